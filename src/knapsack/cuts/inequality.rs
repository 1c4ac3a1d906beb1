//! An inequality in whole numbers, over each variable's distance from one of its bounds.
//!
//! A distance is never negative, so lowering a weight keeps an inequality true. Every step here is
//! exact: floats choose which steps to take, and no more.

use crate::knapsack::program::Interval;
use crate::knapsack::sums::gcd;

/// A value nearer than this to a whole number is taken for one.
pub(super) const FRACTIONAL: f64 = 1e-5;
/// A cut's largest weight is about this at most. Its many divisors keep simple fractions exact.
const LARGEST_WEIGHT: i128 = 55_440;

/// A variable or a total, with its weight for each step away from one end of its range.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub id: u32,
    pub weight: i128,
    range: Interval,
    is_from_high: bool,
    /// At the relaxation's solution.
    pub distance: f64,
}

impl Term {
    /// The greatest distance that it can have.
    pub fn width(&self) -> i64 {
        self.range.high - self.range.low
    }
}

/// The terms add up to at most `most`.
#[derive(Clone)]
pub(super) struct Inequality {
    pub terms: Vec<Term>,
    pub most: i128,
}

impl Inequality {
    pub fn at_most(most: i128) -> Self {
        Self { terms: Vec::new(), most }
    }

    /// Adds `weight` times a number in `range`, and counts it from the end nearer to `value`.
    pub fn add(&mut self, id: usize, weight: i128, range: Interval, value: f64) {
        self.most -= weight * i128::from(range.low);
        if weight != 0 && range.low < range.high {
            let distance = value - range.low as f64;
            self.terms.push(Term { id: id as u32, weight, range, is_from_high: false, distance });
            if 2.0 * distance > (range.high - range.low) as f64 {
                self.flip(self.terms.len() - 1);
            }
        }
    }

    /// Counts a term from the other end.
    pub fn flip(&mut self, at: usize) {
        let term = &mut self.terms[at];
        self.most -= term.weight * i128::from(term.width());
        (term.weight, term.is_from_high) = (-term.weight, !term.is_from_high);
        term.distance = term.width() as f64 - term.distance;
    }

    /// The weights of the numbers themselves, and the most that those add up to.
    pub fn plain(&self) -> (impl Iterator<Item = (u32, i128)>, i128) {
        let weight = |term: &Term| if term.is_from_high { -term.weight } else { term.weight };
        let end = |term: &Term| if term.is_from_high { term.range.high } else { term.range.low };
        let at_ends: i128 = self.terms.iter().map(|it| weight(it) * i128::from(end(it))).sum();
        (self.terms.iter().map(move |it| (it.id, weight(it))), self.most + at_ends)
    }

    /// Mixed-integer rounding by `divisor`, times the factor that makes it whole. No weight grows.
    pub fn round(&mut self, divisor: i128) {
        let remainder = self.most.rem_euclid(divisor);
        let rounded = |value: i128| {
            let whole = value.div_euclid(divisor);
            (divisor - remainder) * whole + (value - whole * divisor - remainder).max(0)
        };
        self.terms.iter_mut().for_each(|term| term.weight = rounded(term.weight));
        self.most = rounded(self.most);
    }

    /// Makes the weights small, and leaves out those that come to 0.
    pub fn shorten(&mut self) {
        let largest = self.terms.iter().map(|term| term.weight.abs()).max().unwrap_or(0);
        let unit = (largest / LARGEST_WEIGHT).max(1);
        // A weight just under a multiple is raised to it, and the limit by all that this could add.
        for term in &mut self.terms {
            let units = (term.weight + unit / 1024).div_euclid(unit);
            self.most += (units * unit - term.weight).max(0) * i128::from(term.width());
            term.weight = units;
        }
        self.terms.retain(|term| term.weight != 0);
        let sizes = self.terms.iter().map(|term| term.weight.unsigned_abs() as u64);
        let divisor = sizes.fold(0, gcd).max(1) as i64;
        self.terms.iter_mut().for_each(|term| term.weight = (term.weight as i64 / divisor).into());
        self.most = self.most.div_euclid(unit).div_euclid(divisor.into());
    }
}
