//! The solution that cuts are to cut off, and the cuts that there are for it.

use super::inequality::{FRACTIONAL, Inequality};
use super::select::Cut;
use super::{cover, rounding};
use crate::knapsack::Meter;
use crate::knapsack::program::{Domain, Interval, Program};
use crate::knapsack::relax::tableau::Tableau;
use crate::knapsack::relax::tableau::linear::scale;

/// Rows of the tableau that are tried in one round: this many if their cuts are dense, and up to its
/// square if they are sparse.
const DENSE_ROWS: usize = 16;
/// A basic variable nearer than this to a whole number gives a shallow cut with wild weights.
const NEARLY_WHOLE: f64 = 0.02;
/// The multipliers of a tableau's row are whole numbers of this part of 1.
const ONE: i128 = 1 << 60;
/// Multipliers whose constraints could add up to more than this might overflow on the way.
const LARGEST_SUM: f64 = (1_u128 << 118) as f64;

/// The relaxation's solution, with what it is a solution of.
#[derive(Clone, Copy)]
pub(super) struct Point<'p> {
    pub program: &'p Program,
    pub domain: &'p Domain,
    pub tableau: &'p Tableau,
    pub values: &'p [f64],
    pub reduced_costs: &'p [f64],
}

impl Point<'_> {
    /// Adds to `cuts` a lifted cover and a rounding for each limit of `constraint` that is near.
    pub fn cut_constraint(self, constraint: usize, cuts: &mut Vec<Cut>, meter: &mut Meter) {
        let (weights, limit) = (self.program.weights(constraint), self.domain.limits[constraint]);
        let (mut total, mut in_doubt) = (0.0, 0.0);
        weights.each(|at, weight| {
            let value = self.values[at];
            total += weight as f64 * value;
            if (value - f64::from((value + 0.5) as u32)).abs() > FRACTIONAL {
                in_doubt += weight.abs() as f64;
            }
        });
        meter.spend(1 + weights.len() / 2);
        for (sign, most) in [(1, limit.high), (-1, -limit.low)] {
            // With more room than that, the solution lies between sets that are within the limit.
            if most as f64 - sign as f64 * total + FRACTIONAL < in_doubt {
                let mut side = Inequality::at_most(most.into());
                weights.each(|at, weight| self.add(&mut side, at, sign * i128::from(weight)));
                meter.spend(8 * side.terms.len());
                cuts.extend(
                    cover::lifted(side.clone(), self.reduced_costs, meter).and_then(Cut::new),
                );
                cuts.extend(rounding::deepest(side).and_then(Cut::new));
            }
        }
    }

    /// Adds to `cuts` those of Gomory for the basic variables and counts that promise the deepest.
    pub fn cut_tableau(self, cuts: &mut Vec<Cut>, meter: &mut Meter) {
        let (tableau, mut rows) = (self.tableau, Vec::new());
        for (row, variable) in tableau.rows().iter().enumerate() {
            let fraction = variable.value - variable.value.floor();
            if (NEARLY_WHOLE..1.0 - NEARLY_WHOLE).contains(&fraction)
                && self.constraint_of(variable.id).is_none_or(|it| self.program.shapes[it].is_count)
            {
                let entries = (0..tableau.columns().len()).map(|at| tableau.entry(row, at));
                rows.push((
                    fraction * (1.0 - fraction) / entries.map(|it| it * it).sum::<f64>(),
                    row,
                ));
                meter.spend(tableau.lanes());
            }
        }
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut room = DENSE_ROWS * tableau.columns().len();
        for (_, row) in rows {
            if room == 0 || meter.is_interrupted() {
                break;
            }
            let cut = self.gomory(row, meter).and_then(Cut::new);
            let least = tableau.columns().len().div_ceil(DENSE_ROWS);
            room = room.saturating_sub(cut.as_ref().map_or(0, |cut| cut.entries.len()).max(least));
            cuts.extend(cut);
        }
    }

    /// The rounding of the sum of constraints that `row` stands for.
    ///
    /// The tableau only proposes the multipliers. Their constraints are added up afresh, each as its
    /// weights less its total, which is a whole number as a variable is. Any such sum is 0.
    fn gomory(self, row: usize, meter: &mut Meter) -> Option<Inequality> {
        let Self { program, domain, tableau, .. } = self;
        let entries = (0..tableau.columns().len()).map(|column| tableau.entry(row, column));
        let all = tableau.columns().iter().zip(entries).chain([(&tableau.rows()[row], -1.0)]);
        let totals =
            all.filter(|(_, entry)| entry.abs() > 1e-10).filter_map(|(variable, entry)| {
                let constraint = self.constraint_of(variable.id)?;
                let scale = scale(program, constraint);
                Some((constraint, entry * scale * ONE as f64, variable.value / scale))
            });
        let totals: Vec<(usize, f64, f64)> = totals.collect();
        let sizes = totals.iter().map(|&(constraint, multiplier, _)| {
            let shape = program.shapes[constraint];
            multiplier.abs() * (shape.size + shape.largest as f64)
        });
        (sizes.sum::<f64>() < LARGEST_SUM).then_some(())?;

        let (mut sum, mut weights) = (Inequality::at_most(0), vec![0; program.len()]);
        let mut spread = |constraint: usize, times: i128, weights: &mut [i128]| {
            program.weights(constraint).each(|at, it| weights[at] += times * i128::from(it));
            meter.spend(program.weights(constraint).len() / 2);
        };
        for (constraint, multiplier, total) in totals {
            spread(constraint, multiplier as i128, &mut weights);
            let id = program.len() + constraint;
            sum.add(id, -(multiplier as i128), domain.limits[constraint], total);
        }
        for (at, weight) in weights.iter_mut().enumerate() {
            self.add(&mut sum, at, std::mem::take(weight));
        }
        sum.round(ONE);

        let (terms, most) = sum.plain();
        for (id, weight) in terms {
            match self.constraint_of(id) {
                Some(constraint) => spread(constraint, weight, &mut weights),
                None => weights[id as usize] += weight,
            }
        }
        let mut cut = Inequality::at_most(most);
        weights.into_iter().enumerate().for_each(|(at, weight)| self.add(&mut cut, at, weight));
        meter.spend(program.len() / 2 + 4 * cut.terms.len());
        Some(cut)
    }

    fn constraint_of(self, id: u32) -> Option<usize> {
        (id as usize).checked_sub(self.program.len())
    }

    #[inline]
    fn add(self, sum: &mut Inequality, variable: usize, weight: i128) {
        if weight != 0 {
            let (least, most) = self.domain.bounds[variable];
            let range = Interval { low: least.into(), high: most.into() };
            sum.add(variable, weight, range, self.values[variable]);
        }
    }
}
