//! The incumbent: the best profit that a search has found, and what that lets it rule out.

use super::sums::narrow;
use super::{Aim, Meter};
use crate::model::Tolerance;

/// Below every profit: the bound of a region that holds no set.
pub(super) const NOTHING: i128 = i128::MIN;
/// Above every profit, with room left for arithmetic.
pub(super) const UNBOUNDED: i128 = 1 << 110;

/// The best profit found, and the bounds of the regions that are given up.
#[derive(Clone)]
pub(super) struct Incumbent {
    aim: Aim,
    /// The best profit, or the highest that would not do.
    best: i128,
    has_set: bool,
    /// A region whose bound is no higher is not worth searching.
    pub cutoff: i128,
    /// The highest bound of a region given up. Once all are, no set within the limits beats it.
    pub ceiling: i128,
    /// A bound on the whole question.
    pub bound: i128,
    /// Stands in for the gap in a search that only tries to prove a cutoff.
    leeway: i128,
}

impl Incumbent {
    pub fn new(aim: Aim) -> Self {
        let cutoff = match aim {
            Aim::Gap(_) | Aim::AnySet => NOTHING,
            Aim::Reach(profit) => i128::from(profit) - 1,
        };
        Self {
            aim,
            best: cutoff,
            has_set: false,
            cutoff,
            ceiling: NOTHING,
            bound: UNBOUNDED,
            leeway: 0,
        }
    }

    /// Records a set's profit, and tells whether it is the best so far.
    pub fn offer(&mut self, profit: i128) -> bool {
        if profit <= self.best {
            return false;
        }
        (self.best, self.has_set) = (profit, true);
        self.cutoff = match self.aim {
            Aim::Gap(gap) => profit.max(gap.above(narrow(profit)).into()),
            Aim::Reach(_) | Aim::AnySet => UNBOUNDED,
        };
        true
    }

    /// An incumbent for a relaxation of the question, which may prove that nothing beats the cutoff.
    pub fn for_proof(&self) -> Self {
        Self { leeway: self.leeway() / 2, ..Self::new(Aim::Reach(narrow(self.cutoff + 1))) }
    }

    /// How much higher than a better set's profit a bound may be, at the least, and meet the aim.
    pub fn leeway(&self) -> i128 {
        match self.aim {
            Aim::Gap(gap) if self.has_set => {
                let nearest = narrow(0.max(self.best).min(self.bound));
                i128::from(gap.above(nearest)) - i128::from(nearest)
            }
            _ => self.leeway,
        }
    }

    /// The best profit, or the highest that would not do.
    #[inline]
    pub fn best(&self) -> i128 {
        self.best
    }

    /// The least profit that would meet the aim at the present bound.
    pub fn enough(&self) -> i128 {
        match self.aim {
            Aim::Gap(_) if self.bound > i64::MAX.into() => UNBOUNDED,
            Aim::Gap(gap) => gap.below(narrow(self.bound)).into(),
            Aim::Reach(profit) => profit.into(),
            Aim::AnySet => -UNBOUNDED,
        }
    }

    /// The incumbent of a search that is only after better sets, however little better they are.
    pub fn keener(&self) -> Self {
        match self.aim {
            Aim::Gap(_) => {
                Self { aim: Aim::Gap(Tolerance::ZERO), cutoff: self.best, ..self.clone() }
            }
            Aim::Reach(_) | Aim::AnySet => self.clone(),
        }
    }

    /// The incumbent of a search that acts as if it had a set which rules out all up to about
    /// `cutoff`. `None` unless the aim is a gap.
    pub fn aspiring(&self, cutoff: i128) -> Option<Self> {
        let Aim::Gap(gap) = self.aim else { return None };
        let mut aspiring = self.clone();
        aspiring.offer(gap.below(narrow(cutoff)).into());
        Some(aspiring)
    }

    /// Whether the first set that fits ends the search, whatever its profit.
    pub fn takes_any_set(&self) -> bool {
        matches!(self.aim, Aim::AnySet)
    }

    /// Gives up a region in which no set beats `bound`.
    pub fn close(&mut self, bound: i128) {
        self.ceiling = self.ceiling.max(bound);
    }

    /// Takes a bound on the whole question, and tells whether that meets the aim.
    pub fn tighten(&mut self, bound: i128) -> bool {
        self.bound = self.bound.min(bound);
        self.is_settled()
    }

    /// Whether the aim is met.
    pub fn is_settled(&self) -> bool {
        self.bound <= self.cutoff
    }

    /// Tells the meter's watcher how the search stands.
    #[inline]
    pub fn report(&self, meter: &mut Meter) {
        meter.report(self.has_set.then(|| narrow(self.best)), narrow(self.bound));
    }
}

/// The highest whole profit under a float bound. A bound that is no number proves nothing.
#[inline]
pub(super) fn floor(bound: f64) -> i128 {
    const WIDEST: f64 = (1_u128 << 100) as f64;
    if bound.abs() < 9e18 {
        let toward_zero = bound as i64;
        i128::from(toward_zero) - i128::from(toward_zero as f64 > bound)
    } else if bound < WIDEST {
        bound.max(-WIDEST) as i128
    } else {
        UNBOUNDED
    }
}
