//! The bound that any prices on a program's constraints give, with its rounding error added.
//!
//! For prices `y`, the profit `c·x` equals `(c - yA)·x + y·(Ax)`. Each term is at most its value at
//! one end of its variable's bounds or its constraint's limits, and the sum of those is the bound.
#![expect(clippy::inline_always, reason = "all of it must be compiled with one instruction set")]

use std::array::from_fn;

use crate::knapsack::incumbent::{NOTHING, UNBOUNDED, floor};
use crate::knapsack::program::{Domain, Program, Weights};
use crate::vector::{WIDTH, fold, greater, vectorized};

/// Prices, and what they show.
#[derive(Clone, Default)]
pub(crate) struct Lagrangian {
    /// The constraints that have a price, with the price of a unit of their totals.
    pub prices: Vec<(u32, f64)>,
    /// The prices are a ray: the profits count for nothing, and a negative bound proves that no set
    /// fits.
    pub is_ray: bool,
    /// Each variable's reduced cost. The bound falls by its size for each copy by which the
    /// variable is kept from the end that it prefers.
    pub reduced: Vec<f64>,
    pub bound: f64,
}

impl Lagrangian {
    /// Finds the reduced costs and the bound within `domain`, and returns the work that this took.
    pub fn evaluate(&mut self, program: &Program, domain: &Domain) -> usize {
        vectorized(
            #[inline(always)]
            || {
                let (size, work) = self.price(program);
                let (mut bound, mut terms) = self.most_of_variables(domain);
                for &(constraint, price) in &self.prices {
                    let limit = domain.limits[constraint as usize];
                    let term = price * if price > 0.0 { limit.high } else { limit.low } as f64;
                    bound += term;
                    terms += term.abs();
                }
                // A reduced cost is off by at most one rounding for each operation on it, relative
                // to the sizes that went in; the sum, likewise for each of its terms. The epsilon
                // is twice a rounding, which also covers what callers subtract.
                let steps = self.prices.len() as f64 + 4.0;
                let error = steps * size + (steps + program.len() as f64) * terms;
                self.bound = bound + error * f64::EPSILON + f64::MIN_POSITIVE;
                if self.bound.is_nan() {
                    self.bound = f64::INFINITY;
                }
                work / 12 + 4
            },
        )
    }

    /// Returns the size of all that went into the reduced costs, and the weights that were read.
    #[inline(always)]
    fn price(&mut self, program: &Program) -> (f64, usize) {
        let reduced = &mut self.reduced;
        reduced.clear();
        match program.floats(None) {
            _ if self.is_ray => reduced.resize(program.len(), 0.0),
            Some(profits) => reduced.extend_from_slice(profits),
            None => reduced.extend(program.profits.iter().map(|&profit| profit as f64)),
        }
        let mut size = if self.is_ray { 0.0 } else { program.profit_shape.size };
        let mut work = 3 * program.len();
        for &(constraint, price) in &self.prices {
            let (constraint, weights) = (constraint as usize, program.weights(constraint as usize));
            size += price.abs() * program.shapes[constraint].size;
            work += weights.len();
            match (program.floats(Some(constraint)), weights) {
                (Some(all), _) => {
                    reduced.iter_mut().zip(all).for_each(|(cost, weight)| *cost -= price * weight);
                }
                (None, Weights::Dense(all)) => {
                    let pairs = reduced.iter_mut().zip(all);
                    pairs.for_each(|(cost, &weight)| *cost -= price * weight as f64);
                }
                (None, sparse) => sparse.each(|at, weight| reduced[at] -= price * weight as f64),
            }
        }
        (size, work)
    }

    /// The most that the variables give at their reduced costs, and the size of that sum's terms.
    #[inline(always)]
    fn most_of_variables(&self, domain: &Domain) -> (f64, f64) {
        let most = |cost: f64, (least, most): (u32, u32)| {
            greater(cost * f64::from(least), cost * f64::from(most))
        };
        let (costs, last_costs) = self.reduced.as_chunks::<WIDTH>();
        let (bounds, last_bounds) = domain.bounds.as_chunks::<WIDTH>();
        let (mut sum, mut size) = ([0.0; WIDTH], [0.0; WIDTH]);
        for (costs, bounds) in costs.iter().zip(bounds) {
            let terms: [f64; WIDTH] = from_fn(|at| most(costs[at], bounds[at]));
            sum = from_fn(|at| sum[at] + terms[at]);
            size = from_fn(|at| size[at] + terms[at].abs());
        }
        let (mut sum, mut size) = (fold(sum, |a, b| a + b), fold(size, |a, b| a + b));
        for (&cost, &bounds) in last_costs.iter().zip(last_bounds) {
            sum += most(cost, bounds);
            size += most(cost, bounds).abs();
        }
        (sum, size)
    }

    /// Whether the prices prove that no set fits.
    pub fn proves_infeasible(&self) -> bool {
        self.is_ray && self.bound < 0.0
    }

    /// Narrows `bounds`, which are those that it was evaluated within, to the sets that could beat
    /// `cutoff`. Returns a bound on the others.
    pub fn fix(&self, bounds: &mut [(u32, u32)], cutoff: i128) -> i128 {
        let wanted = ((cutoff.max(-UNBOUNDED) + 1) as f64).next_down();
        let mut outside = None;
        for (at, bounds) in bounds.iter_mut().enumerate() {
            if let Some((narrower, beyond)) = self.affordable(at, *bounds, wanted) {
                (*bounds, outside) = (narrower, Some(greater(beyond, outside.unwrap_or(beyond))));
            }
        }
        outside.map_or(NOTHING, floor)
    }

    /// Reduced-cost fixing: the bounds within which a variable must stay for a set to be worth
    /// `wanted`, and the highest bound on the sets that this rules out. `None` if it rules out none.
    #[inline]
    pub fn affordable(
        &self,
        variable: usize,
        (least, most): (u32, u32),
        wanted: f64,
    ) -> Option<((u32, u32), f64)> {
        let (cost, room) = (self.reduced[variable], self.bound - wanted);
        if least == most || cost.abs() * f64::from(most - least) <= room {
            return None;
        }
        let copies =
            if most - least == 1 { 0 } else { ((room / cost.abs()) as u32).min(most - least - 1) };
        // `room` only steers; this test decides.
        let beyond = (self.bound - (cost.abs() * f64::from(copies + 1)).next_down()).next_up();
        let bounds = if cost > 0.0 { (most - copies, most) } else { (least, least + copies) };
        (beyond < wanted).then_some((bounds, beyond))
    }
}
