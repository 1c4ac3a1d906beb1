//! The dual simplex on a [`Tableau`], with steepest-edge pricing and the bound-flipping ratio test.
//!
//! No pivot is trusted: it only proposes prices, which [`lagrangian`](crate::knapsack::relax::lagrangian) turns into
//! a bound that holds whatever they are.
#![expect(clippy::inline_always, reason = "all of it must be compiled with one instruction set")]

use std::array::from_fn;

use super::{COSTS, DIRECTIONS, FIRST_ROW, Place, Tableau};
use crate::knapsack::Meter;
use crate::knapsack::relax::ratio_test::{Breakpoint, cross};
use crate::vector::{self, Lane, WIDTH, greater, lesser, vectorized};

/// A violation below this counts as none. Constraints are scaled so that their largest weight is 1.
pub(crate) const FEASIBLE: f64 = 1e-9;
/// An entry below this share of its row is taken for rounding noise.
const NOISE: f64 = 1e-11;
/// The step of a column that cannot enter.
const NEVER: f64 = 1e300;
/// Among this many columns or fewer, a step carries its column's number in its last bits.
const NUMBERED: usize = 1 << 12;
/// Breakpoints that are picked one by one, before the rest are split around their median.
const FEW: usize = 8;

/// How a solve ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Optimal,
    /// The objective has fallen below the cutoff.
    Cutoff,
    /// No column can move this row's variable up (1) or down (-1) to its bounds.
    Infeasible(usize, f64),
    /// It was interrupted, or seems to cycle.
    Unfinished,
}

/// Buffers that one solve leaves to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    lanes: Vec<Lane>,
    flips: Vec<usize>,
    breakpoints: Vec<Breakpoint>,
}

impl Tableau {
    /// Pivots until the basic variables are within their bounds or the objective is below `cutoff`.
    pub fn solve(&mut self, cutoff: f64, scratch: &mut Scratch, meter: &mut Meter) -> End {
        vectorized(
            #[inline(always)]
            || {
                for _ in 0..60 + 20 * self.rows.len() {
                    if self.objective < cutoff {
                        return End::Cutoff;
                    }
                    let Some((row, violation, norm)) = self.leaving() else { return End::Optimal };
                    let Some(column) = self.entering(row, violation, norm, scratch) else {
                        return End::Infeasible(row, violation.signum());
                    };
                    let changed = self.pivot(row, column, violation > 0.0, &mut scratch.lanes);
                    meter.spend(6 + self.rows.len() / 2 + self.lanes() * (changed + 8) / 8);
                    if meter.is_overdue() {
                        break;
                    }
                }
                End::Unfinished
            },
        )
    }

    /// The row that is furthest outside its bounds for its length, by how much (positive if it is
    /// too low), and that length.
    #[inline(always)]
    fn leaving(&self) -> Option<(usize, f64, f64)> {
        let (mut worst, mut worst_score) = (None, 0.0);
        for (row, variable) in self.rows.iter().enumerate() {
            let violation =
                lesser(greater(variable.value, variable.low), variable.high) - variable.value;
            let squared = violation * violation;
            if violation.abs() > FEASIBLE && squared > worst_score {
                let norm = 1.0 + vector::squared_norm(self.line(FIRST_ROW + row));
                if squared > worst_score * norm {
                    (worst, worst_score) = (Some((row, violation, norm)), squared / norm);
                }
            }
        }
        worst.map(|(row, violation, norm)| (row, violation, norm.sqrt()))
    }

    /// The ratio test. It flips the columns whose whole range does not mend the violation.
    #[inline(always)]
    fn entering(
        &mut self,
        row: usize,
        violation: f64,
        norm: f64,
        scratch: &mut Scratch,
    ) -> Option<usize> {
        let Scratch { lanes: steps, flips, breakpoints } = scratch;
        let (sign, noise, tie) = (violation.signum(), NOISE * norm, self.tie);
        let is_numbered = self.columns.len() <= NUMBERED;
        let mask = if is_numbered { NUMBERED as u64 - 1 } else { 0 };
        steps.resize(self.lanes(), [0.0; WIDTH]);
        let lines = self.line(FIRST_ROW + row).iter().zip(self.line(COSTS));
        let mut numbers: [u64; WIDTH] = from_fn(|at| at as u64);
        for (step, ((entry, cost), way)) in steps.iter_mut().zip(lines.zip(self.line(DIRECTIONS))) {
            *step = from_fn(|at| {
                let pull = sign * entry[at] * way[at];
                // Adding the tie favours a large pivot among equal steps, as Harris's test does.
                let step = (greater(-cost[at] * way[at], 0.0) + tie) / pull;
                let step = if pull > noise { step } else { NEVER };
                f64::from_bits(step.to_bits() & !mask | numbers[at] & mask)
            });
            numbers = numbers.map(|number| number + WIDTH as u64);
        }

        let relief = |column: usize| {
            self.entry(row, column).abs() * (self.columns[column].high - self.columns[column].low)
        };
        let mut needed = violation.abs() - FEASIBLE;
        flips.clear();
        let entering = loop {
            if !is_numbered || flips.len() == FEW {
                let all = steps.as_flattened().iter().zip(0..);
                breakpoints.clear();
                breakpoints.extend(all.filter(|(step, _)| **step < NEVER / 2.0).map(
                    |(&step, variable)| Breakpoint {
                        step,
                        relief: relief(variable as usize),
                        variable,
                    },
                ));
                let crossed = cross(breakpoints, needed)?;
                flips.extend(breakpoints[..crossed].iter().map(|point| point.variable as usize));
                break breakpoints[crossed].variable as usize;
            }
            let step = vector::least(steps);
            if step > NEVER / 2.0 {
                return None;
            }
            let column = (step.to_bits() & mask) as usize;
            needed -= relief(column);
            if needed <= 0.0 {
                break column;
            }
            steps.as_flattened_mut()[column] = NEVER;
            flips.push(column);
        };
        for &column in flips.iter() {
            let (way, variable) = (-self.cell(DIRECTIONS, column), self.columns[column]);
            *self.cell_mut(DIRECTIONS, column) = way;
            self.shift(column, if way < 0.0 { variable.high } else { variable.low });
        }
        Some(entering)
    }

    /// Swaps the variables of `row` and `column`, and returns how many rows that changed.
    #[inline(always)]
    fn pivot(&mut self, row: usize, column: usize, to_low: bool, line: &mut Vec<Lane>) -> usize {
        let (mut leaving, inverse) = (self.rows[row], self.entry(row, column).recip());
        let target = if to_low { leaving.low } else { leaving.high };
        let change = (target - leaving.value) * inverse;
        let (stride, lanes) = (self.stride, self.lanes());
        line.resize(lanes, [0.0; WIDTH]);
        for (new, old) in line.iter_mut().zip(self.line(FIRST_ROW + row)) {
            *new = old.map(|entry| entry * -inverse);
        }

        let (head, body) = self.cells.split_at_mut(FIRST_ROW * stride);
        let cost = head.as_flattened()[column];
        self.objective += cost * change;
        vector::add_scaled(&mut head[..lanes], line, cost);
        head.as_flattened_mut()[column] = cost * inverse;
        let mut changed = 0;
        for (other, variable) in body.chunks_exact_mut(stride).zip(&mut self.rows) {
            let entry = other.as_flattened()[column];
            // Without this, rounding noise would fill the rows of sparse constraints.
            if entry.abs() > 1e-15 {
                variable.value += entry * change;
                vector::add_scaled(&mut other[..lanes], line, entry);
                other.as_flattened_mut()[column] = entry * inverse;
                changed += 1;
            }
        }
        body[row * stride..][..lanes].copy_from_slice(line);
        *self.cell_mut(FIRST_ROW + row, column) = inverse;

        leaving.value = target;
        let mut entering = std::mem::replace(&mut self.columns[column], leaving);
        entering.value += change;
        self.rows[row] = entering;
        self.places[entering.id as usize] = Place::Row(row as u32);
        self.places[leaving.id as usize] = Place::Column(column as u32);
        let way = if to_low { 1.0 } else { -1.0 };
        *self.cell_mut(DIRECTIONS, column) = if leaving.low < leaving.high { way } else { 0.0 };
        changed
    }

    /// Shows `visit` each of `rows` with what the objective loses, at first, for each unit by which
    /// its variable is pushed down and up: the penalties of Driebeek.
    pub fn penalties(
        &self,
        rows: &[usize],
        scratch: &mut Scratch,
        mut visit: impl FnMut(usize, [f64; 2]),
    ) {
        vectorized(
            #[inline(always)]
            || {
                let ease = &mut scratch.lanes;
                ease.resize(self.lanes(), [0.0; WIDTH]);
                let columns = self.line(COSTS).iter().zip(self.line(DIRECTIONS));
                for (ease, (cost, way)) in ease.iter_mut().zip(columns) {
                    *ease = from_fn(|at| way[at] / (cost[at].abs() + self.tie));
                }
                for &row in rows {
                    let (mut down, mut up) = ([-1e-30; WIDTH], [1e-30; WIDTH]);
                    for (entry, ease) in self.line(FIRST_ROW + row).iter().zip(ease.iter()) {
                        down = from_fn(|at| lesser(entry[at] * ease[at], down[at]));
                        up = from_fn(|at| greater(entry[at] * ease[at], up[at]));
                    }
                    visit(
                        row,
                        [-vector::fold(down, lesser).recip(), vector::fold(up, greater).recip()],
                    );
                }
            },
        );
    }
}
