//! One group's best choice at given prices: the most that its variables are worth within its own
//! constraint.
//!
//! Each variable starts at the end that its reduced cost prefers. If that breaks the constraint,
//! the cheapest *moves* away from those ends mend it: by falling price in a count, and by a short
//! branch and bound where weights differ.

use crate::knapsack::program::{Bounds, Interval};
use crate::vector::greater;

/// Nodes of one group's search, beside two for each variable. Past them its linear bound stands.
const MOST_NODES: usize = 160;

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub costs: &'a [f64],
    pub weights: &'a [i64],
    pub bounds: &'a [Bounds],
    pub limit: Interval,
    pub is_count: bool,
}

/// Copies of one variable that can leave their preferred end, each mending `relief` for `loss`.
#[derive(Clone, Copy)]
struct Move {
    rate: f64,
    loss: f64,
    relief: i64,
    copies: u32,
    at: usize,
}

/// What a choice shows.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    /// No whole choice within the constraint is worth more, but for rounding errors.
    pub bound: f64,
    /// The best price on the constraint.
    pub price: f64,
}

#[derive(Default)]
pub(super) struct Chooser {
    moves: Vec<Move>,
    trial: Vec<u32>,
    best: Vec<u32>,
    least_loss: f64,
    nodes: usize,
}

impl Chooser {
    /// Writes the choice to `counts`. Where weights differ and the limits are narrow, it may pass
    /// the far one.
    #[inline]
    pub fn choose(&mut self, group: Group, counts: &mut [u32]) -> Choice {
        if group.is_count && group.limit.high == 1 {
            return choose_one(group, counts);
        }
        let (mut profit, mut total) = (0.0, 0);
        for (at, count) in counts.iter_mut().enumerate() {
            *count = if group.costs[at] > 0.0 { group.bounds[at].1 } else { group.bounds[at].0 };
            profit += group.costs[at] * f64::from(*count);
            total += group.weights[at] * i64::from(*count);
        }
        let (excess, sign) = match (total - group.limit.high, group.limit.low - total) {
            (excess @ 1.., _) => (excess, 1),
            (_, lack @ 1..) => (lack, -1),
            _ => return Choice { bound: profit, price: 0.0 },
        };
        self.moves.clear();
        for (at, (&cost, &(least, most))) in group.costs.iter().zip(group.bounds).enumerate() {
            let relief = group.weights[at] * if cost > 0.0 { sign } else { -sign };
            if relief > 0 && least < most {
                let loss = cost.abs();
                self.moves.push(Move {
                    rate: loss / relief as f64,
                    loss,
                    relief,
                    copies: most - least,
                    at,
                });
            }
        }
        self.moves.sort_unstable_by_key(|it| (it.rate.to_bits(), it.at));
        let (linear_loss, rate) = self.linear_loss(0, excess);

        self.trial.clear();
        self.best.clear();
        (self.least_loss, self.nodes) = (f64::INFINITY, 0);
        if group.is_count || self.moves.len() > MOST_NODES {
            self.cover_greedily(excess);
        } else {
            self.cover(excess, 0.0);
        }
        for (it, &copies) in self.moves.iter().zip(&self.best) {
            let count = &mut counts[it.at];
            *count = if group.costs[it.at] > 0.0 { *count - copies } else { *count + copies };
        }
        let is_proved = (1..MOST_NODES + 2 * self.moves.len()).contains(&self.nodes);
        let loss = if is_proved { self.least_loss } else { linear_loss };
        Choice { bound: profit - loss, price: rate * sign as f64 }
    }

    /// The least loss at which fractions of the moves from `first` on mend `excess`, and a rate that
    /// parts those which are made from the rest.
    fn linear_loss(&self, first: usize, mut excess: i64) -> (f64, f64) {
        let mut loss = 0.0;
        for (at, it) in self.moves.iter().enumerate().skip(first) {
            let relief = it.relief * i64::from(it.copies);
            if relief >= excess {
                let next = self.moves.get(at + 1).filter(|_| relief == excess).unwrap_or(it);
                return (loss + it.rate * excess as f64, it.rate.midpoint(next.rate));
            }
            (loss, excess) = (loss + it.loss * f64::from(it.copies), excess - relief);
        }
        (f64::INFINITY, 0.0)
    }

    fn cover_greedily(&mut self, mut excess: i64) {
        for it in &self.moves {
            self.best.push(it.enough_for(excess));
            excess -= it.relief * i64::from(it.enough_for(excess));
            if excess <= 0 {
                break;
            }
        }
    }

    /// Depth first over the moves after those in `trial`, which have lost `loss`.
    fn cover(&mut self, excess: i64, loss: f64) {
        self.nodes += 1;
        if excess <= 0 && loss < self.least_loss {
            self.least_loss = loss;
            self.best.clone_from(&self.trial);
        }
        if excess <= 0 || loss + self.linear_loss(self.trial.len(), excess).0 >= self.least_loss {
            return;
        }
        let it = self.moves[self.trial.len()];
        for copies in (0..=it.enough_for(excess)).rev() {
            if self.nodes >= MOST_NODES + 2 * self.moves.len() {
                return;
            }
            self.trial.push(copies);
            self.cover(excess - it.relief * i64::from(copies), loss + it.loss * f64::from(copies));
            self.trial.pop();
        }
    }
}

impl Move {
    /// The copies that mend `excess`, or all if they cannot.
    fn enough_for(&self, excess: i64) -> u32 {
        ((excess - 1) / self.relief + 1).min(self.copies.into()) as u32
    }
}

/// A count of at most one, in which no weight is 0.
#[inline]
fn choose_one(group: Group, counts: &mut [u32]) -> Choice {
    let none = if group.limit.low > 0 { f64::NEG_INFINITY } else { 0.0 };
    let (mut best, mut second, mut chosen) = (none, none, usize::MAX);
    counts.fill(0);
    for (at, (&cost, &(least, most))) in group.costs.iter().zip(group.bounds).enumerate() {
        if least > 0 {
            (best, second, chosen) = (cost, cost, at);
            break;
        }
        let cost = if most > 0 { cost } else { f64::NEG_INFINITY };
        chosen = if cost > best { at } else { chosen };
        second = greater(second, crate::vector::lesser(cost, best));
        best = greater(cost, best);
    }
    if let Some(count) = counts.get_mut(chosen) {
        *count = 1;
        // A second copy of the best would be the runner-up.
        second = if group.bounds[chosen].1 > 1 { best } else { second };
    }
    // Between the best two, both are equally far from changing sides.
    Choice { bound: best, price: if second.is_finite() { best.midpoint(second) } else { best } }
}
