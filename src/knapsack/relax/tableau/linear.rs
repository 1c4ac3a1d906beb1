//! A program's linear relaxation, with sparse constraints added only once they are broken.
//!
//! In the tableau, a variable's ID is its number, and the totals of the constraints come after.

use super::dual_simplex::{End, FEASIBLE, Scratch};
use super::{Place, Tableau, Variable};
use crate::knapsack::Meter;
use crate::knapsack::program::{Bounds, Domain, Interval, Program, Weights, scatter};
use crate::knapsack::relax::lagrangian::Lagrangian;

/// A small program with at most this many constraints has them all from the start.
const FEW_CONSTRAINTS: usize = 16;
const SMALL: usize = 1024;
/// Dense constraints past this many wait to be broken, as sparse ones do.
const MOST_EAGER: usize = 32;

/// Buffers that one solve leaves to the next, and its results.
#[derive(Default)]
pub(crate) struct Workspace {
    pub scratch: Scratch,
    pub lagrangian: Lagrangian,
    /// Each variable's value, after [`Linear::locate`].
    pub point: Vec<f64>,
    broken: Vec<(f64, usize, f64)>,
}

#[derive(Default)]
pub(crate) struct Linear {
    pub tableau: Tableau,
    /// Some constraints may be neither in the tableau nor retired.
    has_absent: bool,
}

/// What a unit of a constraint's total counts for in the tableau.
#[inline]
pub(crate) fn scale(program: &Program, constraint: usize) -> f64 {
    (program.shapes[constraint].largest.max(1) as f64).recip()
}

/// A variable's profit, moved a little, since equal reduced costs would make a simplex stall.
#[inline]
pub(crate) fn nudged(program: &Program, at: usize, (least, most): Bounds) -> f64 {
    let profit = program.profits[at] as f64;
    profit
        - (1e-6 + 1e-11 * profit.abs()) * (1.0 + scatter(at, 0)) / f64::from((most - least).max(1))
}

impl Linear {
    /// The relaxation within `domain`. Constraints whose limits hold all of their `reach` are left out.
    pub fn new(
        program: &Program,
        domain: &Domain,
        reach: &[Interval],
        work: &mut Workspace,
    ) -> Self {
        let (mut columns, mut objective) = (Vec::new(), 0.0);
        for (at, (&(least, most), &profit)) in
            domain.bounds.iter().zip(&*program.profits).enumerate()
        {
            let profit = profit as f64;
            if least == most {
                objective += profit * f64::from(least);
            } else {
                columns.push((
                    at as u32,
                    nudged(program, at, (least, most)),
                    least.into(),
                    most.into(),
                ));
            }
        }
        let tableau = Tableau::new(program.len() + program.height(), &columns, objective);
        let mut linear = Self { tableau, has_absent: false };
        linear.locate(domain, &mut work.point);
        let has_all = program.height() <= FEW_CONSTRAINTS && columns.len() <= SMALL;
        for (constraint, weights) in program.constraints().enumerate() {
            let is_eager = has_all
                || matches!(weights, Weights::Dense(_)) && linear.tableau.rows().len() < MOST_EAGER;
            if domain.limits[constraint].contains(reach[constraint]) {
                linear.tableau.retire(program.len() + constraint);
            } else if is_eager {
                linear.add(program, domain, constraint, total(weights, &work.point));
            } else {
                linear.has_absent = true;
            }
        }
        linear
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.tableau.copy_from(&other.tableau);
        self.has_absent = other.has_absent;
    }

    /// Adds a constraint whose total is now `total`.
    fn add(&mut self, program: &Program, domain: &Domain, constraint: usize, total: f64) {
        let (scale, limit) = (scale(program, constraint), domain.limits[constraint]);
        let total = Variable {
            id: (program.len() + constraint) as u32,
            value: total * scale,
            low: limit.low as f64 * scale,
            high: limit.high as f64 * scale,
        };
        match program.weights(constraint) {
            Weights::Dense(all) => {
                let present = self.tableau.columns().iter().chain(self.tableau.rows());
                let terms = present.filter_map(|it| {
                    Some((it.id as usize, *all.get(it.id as usize)? as f64 * scale))
                });
                let terms: Vec<_> = terms.collect();
                self.tableau.add_row(total, terms.into_iter());
            }
            Weights::Sparse(variables, weights) => {
                let terms = variables.iter().zip(weights);
                self.tableau.add_row(
                    total,
                    terms.map(|(&at, &weight)| (at as usize, weight as f64 * scale)),
                );
            }
        }
    }

    /// Adds a constraint that was left out, so that a search can branch on its total.
    pub fn include(
        &mut self,
        program: &Program,
        domain: &Domain,
        constraint: usize,
        work: &mut Workspace,
    ) {
        self.locate(domain, &mut work.point);
        self.add(program, domain, constraint, total(program.weights(constraint), &work.point));
    }

    /// Writes each variable's present value to `point`.
    pub fn locate(&self, domain: &Domain, point: &mut Vec<f64>) {
        point.clear();
        point.extend(domain.bounds.iter().map(|&(least, _)| f64::from(least)));
        for variable in self.tableau.columns().iter().chain(self.tableau.rows()) {
            if let Some(value) = point.get_mut(variable.id as usize) {
                *value = variable.value;
            }
        }
    }

    /// Solves until the objective is below `cutoff`, with a tableau of at most `memory` bytes, and
    /// leaves the prices in `work`, not yet evaluated.
    pub fn solve(
        &mut self,
        program: &Program,
        domain: &Domain,
        (cutoff, memory): (f64, usize),
        work: &mut Workspace,
        meter: &mut Meter,
    ) -> End {
        loop {
            let end = self.tableau.solve(cutoff, &mut work.scratch, meter);
            if end != End::Optimal
                || !self.has_absent
                || !self.add_broken(program, domain, memory, work, meter)
            {
                self.read_prices(program, end, &mut work.lagrangian);
                return end;
            }
        }
    }

    /// Adds the constraints that the present point breaks most, and tells whether there were any.
    fn add_broken(
        &mut self,
        program: &Program,
        domain: &Domain,
        memory: usize,
        work: &mut Workspace,
        meter: &mut Meter,
    ) -> bool {
        self.locate(domain, &mut work.point);
        work.broken.clear();
        let mut read = 0;
        for (constraint, limit) in domain.limits.iter().enumerate() {
            if self.tableau.place(program.len() + constraint) == Place::Absent {
                let weights = program.weights(constraint);
                let total = total(weights, &work.point);
                let excess = (total - limit.high as f64).max(limit.low as f64 - total);
                if excess > 0.0 && excess * scale(program, constraint) > 10.0 * FEASIBLE {
                    work.broken.push((excess * scale(program, constraint), constraint, total));
                }
                read += weights.len() + 4;
            }
        }
        self.has_absent = read > 0;
        // Mending some often mends the rest, so the tableau at most doubles.
        let count = self.tableau.rows().len().max(32).min(self.tableau.rows_within(memory));
        work.broken.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        work.broken.truncate(count);
        for &(_, constraint, total) in &work.broken {
            self.add(program, domain, constraint, total);
        }
        meter.spend((read + program.len() + work.broken.len() * self.tableau.lanes() * 4) / 6);
        !work.broken.is_empty()
    }

    /// Replaces a ray that has proved nothing by the prices of the present basis, and evaluates those.
    #[inline]
    pub fn forget_ray(&self, program: &Program, domain: &Domain, lagrangian: &mut Lagrangian) {
        if lagrangian.is_ray {
            self.read_prices(program, End::Unfinished, lagrangian);
            lagrangian.evaluate(program, domain);
        }
    }

    /// The prices of the present basis, or the ray that shows it to be infeasible.
    pub fn read_prices(&self, program: &Program, end: End, lagrangian: &mut Lagrangian) {
        let tableau = &self.tableau;
        lagrangian.prices.clear();
        lagrangian.is_ray = matches!(end, End::Infeasible(..));
        let mut note = |id: u32, price: f64| {
            if let Some(constraint) = (id as usize).checked_sub(program.len())
                && price != 0.0
                && price.is_finite()
            {
                lagrangian.prices.push((constraint as u32, price * scale(program, constraint)));
            }
        };
        let columns = tableau.columns().iter().enumerate();
        if let End::Infeasible(row, sign) = end {
            columns.for_each(|(column, it)| note(it.id, sign * tableau.entry(row, column)));
            note(tableau.rows()[row].id, -sign);
        } else {
            columns.for_each(|(column, it)| note(it.id, tableau.reduced_cost(column)));
        }
    }
}

fn total(weights: Weights, point: &[f64]) -> f64 {
    let mut total = 0.0;
    weights.each(|at, weight| total += weight as f64 * point[at]);
    total
}
