//! What a search has found and ruled out so far.

use super::Aim;
use super::sums::narrow;

/// Below every profit: the bound of a region that holds no set.
pub(super) const NOTHING: i128 = i128::MIN;
/// Above every profit, with room left for arithmetic.
pub(super) const UNBOUNDED: i128 = 1 << 110;

/// The best profit found, raced against the bounds of the regions that are given up.
pub(super) struct Race {
    aim: Aim,
    best: i128,
    /// A region whose bound is no higher is not worth searching.
    pub cutoff: i128,
    /// The highest bound of a region given up. Once all are, no set within the limits beats it.
    pub ceiling: i128,
}

impl Race {
    pub fn new(aim: Aim) -> Self {
        let cutoff = match aim {
            Aim::Gap(_) | Aim::AnySet => NOTHING,
            Aim::Reach(profit) => i128::from(profit) - 1,
        };
        Self { aim, best: cutoff, cutoff, ceiling: NOTHING }
    }

    /// Records a set's profit, and tells whether it is the best so far.
    pub fn offer(&mut self, profit: i128) -> bool {
        if profit <= self.best {
            return false;
        }
        self.best = profit;
        self.cutoff = match self.aim {
            Aim::Gap(gap) => profit.max(gap.above(narrow(profit)).into()),
            Aim::Reach(_) | Aim::AnySet => UNBOUNDED,
        };
        true
    }

    /// Gives up a region in which no set beats `bound`.
    pub fn close(&mut self, bound: i128) {
        self.ceiling = self.ceiling.max(bound);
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
