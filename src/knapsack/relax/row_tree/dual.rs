//! Prices on the limits, and the bounds that they prove: here, and for other limits nearby.

use super::piece::Piece;
use crate::format::row_tree::Objective;
use crate::knapsack::incumbent::floor;
use crate::knapsack::items::Items;
use crate::knapsack::relax::floats::float;
use crate::knapsack::sums::narrow;
use crate::knapsack::{Meter, Window};

/// Prices, with the bound that they give on the rows of some pieces.
#[derive(Default)]
pub(crate) struct Dual {
    /// The worth of a unit of each stored value of a row, the objective's own worth included.
    pub prices: Vec<f64>,
    pub lagrangian: f64,
    /// The pieces that the plane cuts, each with its doubt.
    doubts: Vec<(usize, f64)>,
}

impl Dual {
    /// Takes the simplex's kind of prices, whose first is for `objective`.
    pub fn set_prices(&mut self, prices: &[f64], objective: Objective) {
        self.prices.clear();
        self.prices.extend_from_slice(prices);
        self.prices[0] = 0.0;
        self.prices[usize::from(objective.value)] += prices[0] * f64::from(objective.sign);
    }

    /// Finds the bound, from the one that holds for `pieces` taken `whole`.
    pub fn weigh(&mut self, whole: f64, pieces: &[Piece], items: &Items, meter: &mut Meter) {
        meter.spend(pieces.len());
        self.doubts.clear();
        let mut sum = 0.0;
        unrolled!(width = self.prices.len(), {
            for (item, (piece, &(_, copies))) in pieces.iter().zip(&items.bounds).enumerate() {
                let doubt = if copies > 0 { piece.doubt(&self.prices[..width]) } else { 0.0 };
                if doubt != 0.0 {
                    self.doubts.push((item, doubt));
                    sum += doubt;
                }
            }
        });
        let error = (whole.abs() + sum * (self.doubts.len() + 1) as f64) * 2.0 * f64::EPSILON;
        self.lagrangian = whole + sum + error;
    }

    pub fn most_doubtful(&self) -> impl Iterator<Item = usize> {
        let mean =
            self.doubts.iter().map(|(_, doubt)| doubt).sum::<f64>() / self.doubts.len() as f64;
        self.doubts.iter().filter(move |(_, doubt)| *doubt >= mean / 2.0).map(|&(item, _)| item)
    }
}

/// The prices of one question, kept for its neighbours. They say which nodes to open first, and
/// give a bound at no cost: the Lagrangian is linear in the limits.
#[derive(Clone, Default)]
pub(crate) struct Hint {
    pub(crate) prices: Vec<f64>,
    pub(crate) lagrangian: f64,
    /// For each column, the limits that the Lagrangian was found for, and the widest at which the
    /// same rows count. Empty if it says nothing of other limits.
    pub(crate) limits: Vec<[Window; 2]>,
    /// The same for two regions that share out the sets, if a search has branched.
    pub(crate) halves: Option<Box<[Hint; 2]>>,
}

impl Hint {
    /// For a region that has no set within `limits`, and so none within tighter ones.
    pub fn infeasible(limits: &[Window]) -> Self {
        let limits = limits.iter().map(|&limit| [limit; 2]).collect();
        Self { lagrangian: f64::NEG_INFINITY, limits, ..Self::default() }
    }

    /// A bound on the profit within `limits`; `i64::MAX` if these prices give none.
    pub fn bound_at(&self, limits: &[Window]) -> i64 {
        self.bound_above(limits, i64::MIN)
    }

    /// The greater of that bound and `floor`, which saves looking at the regions under `floor`.
    fn bound_above(&self, limits: &[Window], floor: i64) -> i64 {
        let own = self.own_bound(limits).max(floor);
        let halves = self.halves.as_deref().filter(|_| own > floor);
        halves.map_or(own, |halves| {
            halves.iter().fold(floor, |floor, half| half.bound_above(limits, floor)).min(own)
        })
    }

    fn own_bound(&self, limits: &[Window]) -> i64 {
        let mut each = self.limits.iter().zip(limits);
        if self.limits.is_empty() || each.any(|(&[_, widest], &new)| new.within(widest) != new) {
            return i64::MAX;
        }
        if self.lagrangian == f64::NEG_INFINITY {
            return i64::MIN;
        }
        let (mut bound, mut size) = (self.lagrangian, self.lagrangian.abs());
        for ((price, &[old, _]), &new) in self.prices[1..].iter().zip(&self.limits).zip(limits) {
            let term =
                |limit: Window| -price * float(if *price > 0.0 { limit.low } else { limit.high });
            bound += term(new) - term(old);
            size += term(new).abs() + term(old).abs();
        }
        narrow(floor(bound + size * 4.0 * (limits.len() + 1) as f64 * f64::EPSILON))
    }
}
