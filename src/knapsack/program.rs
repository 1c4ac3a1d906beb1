//! A question as an integer program: a variable for each row or item, and linear constraints.
//!
//! In every constraint, and in the profits, the absolute values times the most copies add up to
//! less than 2^63. So no total, and no difference of two totals, overflows an `i64`.

use std::ops::Range;
use std::sync::Arc;

use crate::model::Window;

/// An inclusive range of totals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    /// The part of `self` that `window` allows. `None` if there is none.
    pub fn within(self, window: Window) -> Option<Self> {
        let Window { low, high } = window.within(self.into());
        (low <= high).then_some(Self { low: low as i64, high: high as i64 })
    }

    #[inline]
    pub fn holds(self, total: i64) -> bool {
        self.low <= total && total <= self.high
    }

    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// Widens a range of reachable totals by a variable.
    #[inline]
    pub fn extend(&mut self, weight: i64, (least, most): Bounds) {
        let (down, up) = if weight < 0 { (most, least) } else { (least, most) };
        self.low += weight * i64::from(down);
        self.high += weight * i64::from(up);
    }

    /// Follows a change of a variable's bounds.
    #[inline]
    pub fn replace(&mut self, weight: i64, old: Bounds, new: Bounds) {
        let changes =
            [(new.0, old.0), (new.1, old.1)].map(|(new, old)| i64::from(new) - i64::from(old));
        self.low += weight * changes[usize::from(weight < 0)];
        self.high += weight * changes[usize::from(weight >= 0)];
    }
}

impl From<Interval> for Window {
    fn from(Interval { low, high }: Interval) -> Self {
        Self { low: low.into(), high: high.into() }
    }
}

/// The fewest and the most copies of a variable.
pub(crate) type Bounds = (u32, u32);

/// Where a search may look: bounds on each variable, and on each constraint's total.
#[derive(Clone, Default)]
pub(crate) struct Domain {
    pub bounds: Vec<Bounds>,
    pub limits: Vec<Interval>,
}

impl Domain {
    /// How many variables are not fixed.
    pub fn free(&self) -> usize {
        self.bounds.iter().filter(|(least, most)| least < most).count()
    }
}

#[derive(Clone)]
enum Stored {
    Dense(Arc<Vec<i64>>),
    Sparse(Range<usize>),
}

/// The weights of one constraint.
#[derive(Clone, Copy)]
pub(crate) enum Weights<'p> {
    Dense(&'p [i64]),
    /// Ascending variables, and their weights.
    Sparse(&'p [u32], &'p [i64]),
}

impl Weights<'_> {
    /// Shows `visit` each variable with its weight. A dense constraint shows its zeros too.
    #[inline]
    pub fn each(self, mut visit: impl FnMut(usize, i64)) {
        match self {
            Self::Dense(all) => all.iter().enumerate().for_each(|(at, &weight)| visit(at, weight)),
            Self::Sparse(variables, weights) => {
                variables.iter().zip(weights).for_each(|(&at, &weight)| visit(at as usize, weight));
            }
        }
    }

    pub fn len(self) -> usize {
        let (Self::Dense(weights) | Self::Sparse(_, weights)) = self;
        weights.len()
    }

    pub fn total(self, counts: &[u32]) -> i64 {
        let mut total = 0;
        self.each(|at, weight| total += weight * i64::from(counts[at]));
        total
    }

    /// The totals that it can reach within `bounds`.
    pub fn reach(self, bounds: &[Bounds]) -> Interval {
        let mut reach = Interval::default();
        self.each(|at, weight| reach.extend(weight, bounds[at]));
        reach
    }
}

/// What is known of a constraint's weights, at the bounds that it was added with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    /// The sum of the absolute weights times the most copies, which bounds rounding errors.
    pub size: f64,
    /// The largest absolute weight, and the most by which one variable can move the total.
    pub largest: i64,
    pub widest: i64,
    /// Every weight is 0 or 1.
    pub is_count: bool,
}

impl Shape {
    /// `None` if the totals could overflow.
    fn of(weights: Weights, bounds: &[Bounds]) -> Option<Self> {
        let (mut size, mut largest, mut widest, mut bits) = (0_u128, 0, 0, 0);
        weights.each(|at, weight| {
            let moved = u128::from(weight.unsigned_abs()) * u128::from(bounds[at].1);
            size += moved;
            widest = widest.max(moved as u64);
            largest = largest.max(weight.unsigned_abs());
            bits |= weight;
        });
        let (size, largest) = (i64::try_from(size).ok()?, i64::try_from(largest).ok()?);
        Some(Self { size: size as f64, largest, widest: widest as i64, is_count: bits == 1 })
    }
}

/// Profits and constraints. Their limits are in a [`Domain`], since searches differ in those.
#[derive(Clone)]
pub(crate) struct Program {
    pub profits: Arc<Vec<i64>>,
    pub profit_shape: Shape,
    pub shapes: Vec<Shape>,
    constraints: Vec<Stored>,
    variables: Vec<u32>,
    weights: Vec<i64>,
    /// The profits and each dense constraint as floats, once [`Self::cache_floats`] has made them.
    floats: Vec<Vec<f64>>,
}

/// The methods that add to it give `None` if a total could overflow within `bounds`.
impl Program {
    pub fn new(profits: Arc<Vec<i64>>, bounds: &[Bounds]) -> Option<Self> {
        let profit_shape = Shape::of(Weights::Dense(&profits), bounds)?;
        let (shapes, constraints, variables, weights, floats) = Default::default();
        Some(Self { profits, profit_shape, shapes, constraints, variables, weights, floats })
    }

    /// Makes room for sparse constraints with this many entries in all.
    pub fn reserve(&mut self, constraints: usize, entries: usize) {
        self.shapes.reserve(constraints);
        self.constraints.reserve(constraints);
        self.variables.reserve(entries);
        self.weights.reserve(entries);
    }

    pub fn push_dense(&mut self, weights: Arc<Vec<i64>>, bounds: &[Bounds]) -> Option<()> {
        self.shapes.push(Shape::of(Weights::Dense(&weights), bounds)?);
        self.constraints.push(Stored::Dense(weights));
        Some(())
    }

    pub fn push_sparse(&mut self, entries: &[(u32, i64)], bounds: &[Bounds]) -> Option<()> {
        let start = self.weights.len();
        self.variables.extend(entries.iter().map(|entry| entry.0));
        self.weights.extend(entries.iter().map(|entry| entry.1));
        let added = Weights::Sparse(&self.variables[start..], &self.weights[start..]);
        self.shapes.push(Shape::of(added, bounds)?);
        self.constraints.push(Stored::Sparse(start..self.weights.len()));
        Some(())
    }

    /// Adds a constraint in whichever form is quicker to go through.
    pub fn push(&mut self, entries: &[(u32, i64)], bounds: &[Bounds]) -> Option<()> {
        if 3 * entries.len() < self.len() {
            return self.push_sparse(entries, bounds);
        }
        let mut weights = vec![0; self.len()];
        for &(at, weight) in entries {
            weights[at as usize] = weight;
        }
        self.push_dense(weights.into(), bounds)
    }

    /// How many variables it has.
    pub fn len(&self) -> usize {
        self.profits.len()
    }

    /// How many constraints it has.
    pub fn height(&self) -> usize {
        self.constraints.len()
    }

    /// How many weights it holds, the profits included.
    pub fn entries(&self) -> usize {
        let dense = self.constraints.iter().filter(|it| matches!(it, Stored::Dense(_))).count();
        (dense + 1) * self.len() + self.weights.len()
    }

    /// About what it holds. Its vectors may be half empty.
    pub fn bytes(&self) -> usize {
        2 * (size_of::<u32>() + size_of::<i64>()) * self.entries()
    }

    /// The mean size of what one variable can add to the profit.
    pub fn usual_profit(&self) -> f64 {
        self.profit_shape.size / self.len() as f64
    }

    #[inline]
    pub fn weights(&self, constraint: usize) -> Weights<'_> {
        match &self.constraints[constraint] {
            Stored::Dense(weights) => Weights::Dense(weights),
            Stored::Sparse(range) => {
                Weights::Sparse(&self.variables[range.clone()], &self.weights[range.clone()])
            }
        }
    }

    pub fn constraints(&self) -> impl ExactSizeIterator<Item = Weights<'_>> {
        (0..self.height()).map(|constraint| self.weights(constraint))
    }

    pub fn profit(&self, counts: &[u32]) -> i64 {
        Weights::Dense(&self.profits).total(counts)
    }

    /// Whether every total of `counts` is within `limits`.
    pub fn fits(&self, counts: &[u32], limits: &[Interval]) -> bool {
        self.constraints().zip(limits).all(|(weights, limit)| limit.holds(weights.total(counts)))
    }

    pub fn reach(&self, bounds: &[Bounds]) -> Vec<Interval> {
        self.constraints().map(|weights| weights.reach(bounds)).collect()
    }

    /// Trades memory for speed, in a program that is priced at every node of a search.
    pub fn cache_floats(&mut self) {
        let all = [Weights::Dense(&self.profits)].into_iter().chain(self.constraints());
        let floats = all.map(|weights| match weights {
            Weights::Dense(all) => all.iter().map(|&weight| weight as f64).collect(),
            Weights::Sparse(..) => Vec::new(),
        });
        self.floats = floats.collect();
    }

    /// A dense constraint's weights as floats, or the profits' for `None`, if they are cached.
    #[inline]
    pub fn floats(&self, constraint: Option<usize>) -> Option<&[f64]> {
        let floats = self.floats.get(constraint.map_or(0, |at| at + 1))?;
        (!floats.is_empty()).then_some(floats)
    }
}

/// A program's weights by variable, without the zeros.
#[derive(Default)]
pub(crate) struct Columns {
    starts: Vec<usize>,
    entries: Vec<(u32, i64)>,
}

impl Columns {
    pub fn new(program: &Program) -> Self {
        Self::within(program, |_| true)
    }

    /// Of the constraints that are `wanted` alone.
    pub fn within(program: &Program, wanted: impl Fn(&Weights) -> bool) -> Self {
        // Each start is counted two places on, so that filling moves it to its own.
        let mut starts = vec![0; program.len() + 2];
        for weights in program.constraints().filter(&wanted) {
            weights.each(|at, weight| starts[at + 2] += usize::from(weight != 0));
        }
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut entries = vec![(0, 0); starts[program.len() + 1]];
        for (weights, constraint) in program.constraints().zip(0..).filter(|it| wanted(&it.0)) {
            weights.each(|at, weight| {
                if weight != 0 {
                    entries[starts[at + 1]] = (constraint, weight);
                    starts[at + 1] += 1;
                }
            });
        }
        Self { starts, entries }
    }

    /// The constraints that `variable` is in, ascending, with its weights.
    #[inline]
    pub fn of(&self, variable: usize) -> &[(u32, i64)] {
        &self.entries[self.starts[variable]..self.starts[variable + 1]]
    }
}

/// A number from 0 to 1 that looks random, and is the same on every machine.
#[inline]
pub(crate) fn scatter(number: usize, seed: u64) -> f64 {
    let mixed = (number as u64 + 1).wrapping_add(seed << 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 40) as f64 / f64::from(1 << 24)
}
