//! The linear relaxation: a dual simplex with bound flips, for few limits and many items.
//!
//! Each limited total is a variable too, so every variable has two finite bounds. Any basis is then
//! dual feasible, and a solve can follow any change of bounds or new item from where the last ended.
//!
//! No pivot is trusted. The simplex only proposes prices; [`Simplex::solve`] then evaluates their
//! Lagrangian bound with its rounding error added, and that holds for any prices at all.

mod pivot;
#[cfg(test)]
mod tests;

use super::floats::{add_scaled, dot, float, priced};
use super::ratio_test::Breakpoint;
use crate::knapsack::{Meter, Window};
use crate::vector::greater;

/// A pivot below this share of its row and column is taken for rounding noise.
const NOISE: f64 = 1e-12;
/// Pivots after which the inverse is computed afresh.
const REFRESH: usize = 64;

#[derive(Clone, Copy)]
struct Variable {
    low: f64,
    high: f64,
    /// Its reduced cost at the current prices.
    reduced: f64,
    /// Its largest entry, as a share of that entry's limit.
    norm: f64,
    basic: bool,
    at_high: bool,
}

impl Variable {
    #[inline]
    fn resting(&self) -> f64 {
        if self.at_high { self.high } else { self.low }
    }
}

/// Maximizes the items' profit. Variables are the limited totals, then the items.
pub(crate) struct Simplex {
    limits: usize,
    scales: Vec<f64>,
    /// For each variable, its profit and its entry in each limit.
    columns: Vec<f64>,
    variables: Vec<Variable>,
    basis: Vec<usize>,
    inverse: Vec<f64>,
    pivots: usize,
    /// The worth of a unit of profit (0 in a test of feasibility, else 1) and of each column.
    prices: Vec<f64>,
    basic_values: Vec<f64>,
    reduced_costs: Vec<f64>,
    // Scratch space.
    load: Vec<f64>,
    entering: Vec<f64>,
    movable: Vec<(u32, f64)>,
    breakpoints: Vec<Breakpoint>,
}

impl Simplex {
    /// `scales` are the sizes of the limits, by which violations are compared.
    pub fn new(scales: Vec<f64>, expected_items: usize) -> Self {
        let (limits, room) = (scales.len(), scales.len() + expected_items);
        let mut simplex = Self {
            limits,
            scales,
            columns: Vec::with_capacity(room * (limits + 1)),
            variables: Vec::with_capacity(room),
            basis: Vec::new(),
            inverse: vec![0.0; limits * limits],
            pivots: 0,
            prices: vec![0.0; limits + 1],
            basic_values: vec![0.0; limits],
            reduced_costs: Vec::with_capacity(room),
            load: vec![0.0; limits],
            entering: vec![0.0; limits],
            movable: Vec::with_capacity(room),
            breakpoints: Vec::with_capacity(room),
        };
        for limit in 0..limits {
            simplex.push((0..=limits).map(|at| -i64::from(at == limit + 1)), 0);
        }
        simplex.refresh();
        simplex
    }

    /// Adds an item, by its profit and its entries, that may be taken up to `copies` times.
    #[inline]
    pub fn push(&mut self, values: impl Iterator<Item = i64>, copies: u32) {
        let start = self.columns.len();
        self.columns.extend(values.map(|value| value as f64));
        let entries = self.columns[start + 1..].iter().zip(&self.scales);
        let norm = entries.fold(0.0, |norm: f64, (entry, scale)| norm.max(entry.abs() / scale));
        let high = copies.into();
        self.variables.push(Variable {
            low: 0.0,
            high,
            reduced: 0.0,
            norm,
            basic: false,
            at_high: false,
        });
    }

    #[inline]
    pub fn bound_item(&mut self, item: usize, least: u32, most: u32) {
        debug_assert!(least <= most);
        let variable = &mut self.variables[self.limits + item];
        (variable.low, variable.high) = (least.into(), most.into());
    }

    pub fn bound_total(&mut self, limit: usize, window: Window) {
        let variable = &mut self.variables[limit];
        (variable.low, variable.high) = (float(window.low), float(window.high));
    }

    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// Whether the last solve ended with prices that value profit, and not with a failed test of
    /// feasibility.
    pub fn is_priced(&self) -> bool {
        self.prices[0] > 0.0
    }

    /// An item's reduced cost at the last prices, rounded toward zero. The bound falls by at least its
    /// size for each copy by which the item leaves the end that it prefers.
    #[inline]
    pub fn reduced_cost(&self, item: usize) -> f64 {
        self.reduced_costs[self.limits + item]
    }

    /// Whether an item that is not basic rests at its upper bound.
    #[inline]
    pub fn is_taken(&self, item: usize) -> bool {
        self.variables[self.limits + item].at_high
    }

    /// The items that may be taken in part, with how much of each is.
    pub fn basic_items(&self) -> impl Iterator<Item = (usize, f64)> {
        let basics = self.basis.iter().zip(&self.basic_values);
        basics.filter_map(|(variable, &value)| Some((variable.checked_sub(self.limits)?, value)))
    }

    /// An item's profit and its costs at the last prices, together.
    pub fn priced_size(&self, item: usize) -> f64 {
        let values = self.column(self.limits + item).iter().zip(&self.prices);
        values.map(|(value, price)| (value * price).abs()).sum::<f64>() + 1e-9
    }

    /// The largest share of any limit that an item takes.
    pub fn share(&self, item: usize) -> f64 {
        self.variables[self.limits + item].norm
    }

    /// A limited total in the last solution.
    pub fn total(&self, limit: usize) -> f64 {
        let slot = self.basis.iter().position(|&variable| variable == limit);
        slot.map_or(self.variables[limit].resting(), |slot| self.basic_values[slot])
    }

    #[inline]
    fn column(&self, variable: usize) -> &[f64] {
        &self.columns[variable * (self.limits + 1)..][..=self.limits]
    }

    fn inverse_row(&self, slot: usize) -> &[f64] {
        &self.inverse[slot * self.limits..][..self.limits]
    }

    /// Finds good prices, and returns a number that no solution's priced profit exceeds.
    ///
    /// If the simplex [is priced](Self::is_priced) that bounds the profit. If not, a negative
    /// number proves that there is no solution, and any other proves nothing.
    pub fn solve(&mut self, meter: &mut Meter) -> f64 {
        if self.pivots >= REFRESH {
            self.refresh();
        }
        self.price_basis();
        self.rest_variables();
        let patience = 12 + 4 * self.limits;
        let mut priced = true;
        for step in 0..4 * patience {
            meter.spend(
                self.movable.len() * self.limits.div_ceil(4) + self.limits * self.limits / 4,
            );
            let Some((slot, violation)) = self.most_violated() else { break };
            // Every basis is dual feasible, so stopping here only weakens the bound.
            if meter.is_overdue() {
                break;
            }
            if step == patience {
                self.break_ties();
            }
            if !self.dual_pivot(slot, violation) {
                self.prices[0] = 0.0;
                for limit in 0..self.limits {
                    self.prices[limit + 1] = -self.inverse_row(slot)[limit] * violation.signum();
                }
                priced = false;
                break;
            }
        }
        if priced {
            self.price_basis();
        }
        meter.spend(self.variables.len() * self.limits.div_ceil(4) + 8);
        let mut reduced_costs = std::mem::take(&mut self.reduced_costs);
        reduced_costs.resize(self.variables.len(), 0.0);
        let bound =
            self.evaluate(&self.prices, |at, reduced_cost| reduced_costs[at] = reduced_cost);
        self.reduced_costs = reduced_costs;
        bound
    }

    /// Sets the prices at which every basic variable has a reduced cost of 0.
    fn price_basis(&mut self) {
        let limits = self.limits;
        self.prices.fill(0.0);
        self.prices[0] = 1.0;
        for (slot, &variable) in self.basis.iter().enumerate() {
            let profit = self.columns[variable * (limits + 1)];
            add_scaled(&mut self.prices[1..], &self.inverse[slot * limits..][..limits], -profit);
        }
        for (price, total) in self.prices[1..].iter_mut().zip(&self.variables) {
            if total.basic || !price.is_finite() {
                *price = 0.0;
            }
        }
    }

    /// Puts every other variable at the bound that it prefers, and adds up what they weigh.
    fn rest_variables(&mut self) {
        self.load.fill(0.0);
        self.movable.clear();
        unrolled!(width = self.limits + 1, {
            let (prices, load) = (&self.prices[..width], &mut self.load[..width - 1]);
            let columns = self.columns.chunks_exact(width);
            for (at, (variable, column)) in self.variables.iter_mut().zip(columns).enumerate() {
                if variable.low < variable.high {
                    self.movable.push((at as u32, 0.0));
                    variable.reduced = dot(prices, column);
                    // A tie stays where it is, or each solve would undo the last one's flips.
                    let is_tie = variable.reduced.abs() <= NOISE * column[0].abs();
                    variable.at_high =
                        if is_tie { variable.at_high } else { variable.reduced > 0.0 };
                }
                add_scaled(
                    load,
                    &column[1..],
                    if variable.basic { 0.0 } else { variable.resting() },
                );
            }
        });
    }

    /// The most that the variables can be worth at `prices`, rounded up.
    pub fn bound_at(&self, prices: &[f64]) -> f64 {
        self.evaluate(prices, |_, _| {})
    }

    /// [`Self::bound_at`], showing `note` each variable with its reduced cost, rounded toward zero.
    #[inline]
    fn evaluate(&self, prices: &[f64], mut note: impl FnMut(usize, f64)) -> f64 {
        let precision = (self.limits + 4) as f64 * f64::EPSILON;
        let (mut bound, mut size) = (0.0, 0.0);
        unrolled!(width = self.limits + 1, {
            let columns = self.columns.chunks_exact(width);
            for (at, (variable, column)) in self.variables.iter().zip(columns).enumerate() {
                if variable.low == 0.0 && variable.high == 0.0 {
                    continue;
                }
                let (reduced_cost, error) =
                    priced(&prices[..width], column.iter().copied(), precision);
                let end = |amount: f64| reduced_cost * amount + error * amount.abs();
                let most = greater(end(variable.low), end(variable.high));
                bound += most;
                size += most.abs();
                note(at, greater(reduced_cost.abs() - error, 0.0).copysign(reduced_cost));
            }
        });
        bound + size * (self.variables.len() + 4) as f64 * f64::EPSILON
    }
}
