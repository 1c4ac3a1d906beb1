//! The relaxation of a program with thousands of sparse constraints, for which a tableau would be too
//! large: a revised dual simplex on [sparse factors](self::factors), with the steepest-edge weights
//! of Forrest and Goldfarb and the bound-flipping ratio test.
//!
//! Each constraint reads `weights·x + t = 0`, so `t` is the negative of its total.

mod factors;

use self::factors::{Factors, Matrix, TINY};
use super::lagrangian::Lagrangian;
use super::ratio_test::{Breakpoint, cross};
use super::sifting::Relaxation;
use super::tableau::dual_simplex::FEASIBLE;
use super::tableau::linear::{nudged, scale};
use crate::knapsack::Meter;
use crate::knapsack::program::{Domain, Interval, Program};

/// Pivots after which the basis is factored afresh.
const REFRESH: usize = 100;
/// An entry of the pivot row below this cannot be a pivot.
const LEAST_PIVOT: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Variable {
    cost: f64,
    reduced: f64,
    low: f64,
    high: f64,
    /// Unless it is basic.
    at_high: bool,
    is_basic: bool,
    /// Its squared length in the inverse, while it is basic.
    edge: f64,
}

impl Variable {
    fn new(cost: f64, low: f64, high: f64) -> Self {
        Self { cost, reduced: cost, low, high, at_high: false, is_basic: false, edge: 1.0 }
    }

    fn resting(&self) -> f64 {
        if self.at_high { self.high } else { self.low }
    }
}

/// The variables are the program's, then one for each constraint that can bind.
struct Revised {
    constraints: Vec<usize>,
    by_row: Matrix,
    by_column: Matrix,
    variables: Vec<Variable>,
    basis: Vec<u32>,
    /// For each row, its basic variable's value, bounds and edge.
    rows: Vec<[f64; 4]>,
    factors: Factors,
    /// The pivot row, with the variables at which it may not be 0.
    slopes: Vec<f64>,
    moving: Vec<u32>,
    breakpoints: Vec<Breakpoint>,
}

/// Whether there is memory for it, and its set-up is over between two looks at the clock.
pub(crate) fn fits(program: &Program, meter: &Meter) -> bool {
    /// A weight is held by its row and by its column, and the first of those lists grows by doubling.
    const BYTES_PER_WEIGHT: usize = 48;
    const MOST_WEIGHTS: usize = 1 << 22;
    program.entries() <= (meter.memory() / BYTES_PER_WEIGHT).min(MOST_WEIGHTS)
}

/// The relaxation. `None` if it proves that no set fits.
pub(crate) fn relax(
    program: &Program,
    domain: &Domain,
    reach: &[Interval],
    meter: &mut Meter,
) -> Option<Relaxation> {
    let mut simplex = Revised::new(program, domain, reach);
    meter.spend(2 * program.entries());
    let mut vectors = [(); 3].map(|()| vec![0.0; simplex.basis.len()]);
    for pivots in 0..1000 + 20 * simplex.basis.len() {
        if pivots % REFRESH == 0 {
            simplex.refresh(meter);
        }
        let Some((row, violation)) = simplex.leaving().filter(|_| !meter.is_overdue()) else {
            break;
        };
        if !simplex.pivot(row, violation, &mut vectors, meter) {
            let ray = vectors[0].iter().map(|entry| entry * violation.signum());
            if simplex.lagrangian(program, domain, ray, true).proves_infeasible() {
                return None;
            }
            break;
        }
    }
    let lagrangian = simplex.lagrangian(program, domain, simplex.prices().into_iter(), false);
    let mut values: Vec<f64> = simplex.variables.iter().map(Variable::resting).collect();
    simplex.basis.iter().zip(&simplex.rows).for_each(|(&id, row)| values[id as usize] = row[0]);
    Some(Relaxation::new(lagrangian, &values, simplex.basis.into_iter(), domain))
}

impl Revised {
    fn new(program: &Program, domain: &Domain, reach: &[Interval]) -> Self {
        let each = domain.bounds.iter().enumerate();
        let mut variables: Vec<Variable> = each
            .map(|(at, &bounds)| {
                Variable::new(nudged(program, at, bounds), bounds.0.into(), bounds.1.into())
            })
            .collect();
        let constraints: Vec<usize> =
            (0..program.height()).filter(|&at| !domain.limits[at].contains(reach[at])).collect();
        let (mut by_row, mut entries) = (Matrix::default(), Vec::new());
        for &constraint in &constraints {
            let (scale, limit) = (scale(program, constraint), domain.limits[constraint]);
            program.weights(constraint).each(|at, weight| {
                entries.extend(
                    (weight != 0 && domain.bounds[at].1 > 0)
                        .then_some((at as u32, weight as f64 * scale)),
                );
            });
            by_row.push(entries.drain(..).chain([(variables.len() as u32, 1.0)]));
            variables.push(Variable::new(
                0.0,
                -limit.high as f64 * scale,
                -limit.low as f64 * scale,
            ));
        }
        let (rows, factors, moving, breakpoints) = Default::default();
        let (by_column, slopes) = (by_row.transposed(variables.len()), vec![0.0; variables.len()]);
        let basis = (program.len() as u32..variables.len() as u32).collect();
        Self {
            constraints,
            by_row,
            by_column,
            variables,
            basis,
            rows,
            factors,
            slopes,
            moving,
            breakpoints,
        }
    }

    fn prices(&self) -> Vec<f64> {
        let mut prices: Vec<f64> =
            self.basis.iter().map(|&id| self.variables[id as usize].cost).collect();
        self.factors.solve_transposed(&mut prices);
        prices
    }

    fn lagrangian(
        &self,
        program: &Program,
        domain: &Domain,
        prices: impl Iterator<Item = f64>,
        is_ray: bool,
    ) -> Lagrangian {
        let prices = self
            .constraints
            .iter()
            .zip(prices)
            .filter(|(_, price)| price.abs() > TINY && price.is_finite());
        let prices = prices.map(|(&at, price)| (at as u32, price * scale(program, at))).collect();
        let mut lagrangian = Lagrangian { prices, is_ray, ..Lagrangian::default() };
        lagrangian.evaluate(program, domain);
        lagrangian
    }

    /// Factors the basis, and computes the reduced costs and the values from it.
    fn refresh(&mut self, meter: &mut Meter) {
        self.basis
            .iter()
            .zip(&self.rows)
            .for_each(|(&id, row)| self.variables[id as usize].edge = row[3]);
        self.factors =
            Factors::new(&self.by_column, self.variables.len() - self.basis.len(), &mut self.basis);
        self.variables.iter_mut().for_each(|variable| variable.is_basic = false);
        self.basis.iter().for_each(|&id| self.variables[id as usize].is_basic = true);
        let (prices, mut values) = (self.prices(), vec![0.0; self.basis.len()]);
        for (id, variable) in self.variables.iter_mut().enumerate().filter(|(_, it)| !it.is_basic) {
            let column = self.by_column.get(id);
            variable.reduced = variable.cost
                - column.iter().map(|&(row, entry)| prices[row as usize] * entry).sum::<f64>();
            // A tie stays where it is, or each refresh would undo the flips before it.
            if variable.reduced.abs() > 1e-9 + 1e-12 * variable.cost.abs() {
                variable.at_high = variable.reduced > 0.0;
            }
            for &(row, entry) in column {
                values[row as usize] -= entry * variable.resting();
            }
        }
        self.factors.solve(&mut values);
        let basic = self.basis.iter().map(|&id| self.variables[id as usize]);
        self.rows =
            basic.zip(values).map(|(it, value)| [value, it.low, it.high, it.edge]).collect();
        meter.spend(self.by_column.entries() / 2 + 8 * self.factors.entries());
    }

    /// The row that is furthest outside its bounds for its edge, and by how much: positive if low.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut worst, mut worst_score) = (None, 0.0);
        for (row, &[value, low, high, edge]) in self.rows.iter().enumerate() {
            let excess = crate::vector::greater(low - value, value - high);
            if excess > 10.0 * FEASIBLE && excess * excess > worst_score * edge {
                (worst, worst_score) =
                    (Some((row, excess.copysign(low - value))), excess * excess / edge);
            }
        }
        worst
    }

    /// Takes the variable of `row` out of the basis. False if none can enter, with that row of the
    /// inverse left in the first of `vectors`.
    fn pivot(
        &mut self,
        row: usize,
        violation: f64,
        vectors: &mut [Vec<f64>; 3],
        meter: &mut Meter,
    ) -> bool {
        let [inverse, column, moved] = vectors;
        inverse.fill(0.0);
        inverse[row] = 1.0;
        self.factors.solve_transposed(inverse);
        let edge = self.price_row(inverse, violation.signum());
        meter.spend(self.basis.len() / 2 + self.factors.entries() / 2 + self.moving.len());
        let Some(crossed) = cross(&mut self.breakpoints, violation.abs() - FEASIBLE) else {
            return false;
        };
        let Breakpoint { step, variable: entering, .. } = self.breakpoints[crossed];
        let (entering, leaving) = (entering as usize, self.basis[row] as usize);
        for &id in &self.moving {
            self.variables[id as usize].reduced += step * self.slopes[id as usize];
        }

        if crossed > 0 {
            moved.fill(0.0);
            for point in &self.breakpoints[..crossed] {
                let variable = &mut self.variables[point.variable as usize];
                let before = variable.resting();
                variable.at_high = !variable.at_high;
                let (entries, change) =
                    (self.by_column.get(point.variable as usize), variable.resting() - before);
                for &(at, entry) in entries {
                    moved[at as usize] += entry * change;
                }
            }
            self.factors.solve(moved);
            self.rows.iter_mut().zip(&*moved).for_each(|(row, change)| row[0] -= change);
        }
        column.fill(0.0);
        self.by_column.get(entering).iter().for_each(|&(at, entry)| column[at as usize] = entry);
        self.factors.solve(column);
        self.factors.solve(inverse);

        let variable = &mut self.variables[leaving];
        (variable.is_basic, variable.at_high, variable.reduced) =
            (false, violation < 0.0, -violation.signum() * step);
        let (pivot, excess) = (column[row], self.rows[row][0] - variable.resting());
        for ((other, &entry), &product) in self.rows.iter_mut().zip(&*column).zip(&*inverse) {
            if entry != 0.0 {
                let ratio = entry / pivot;
                other[0] -= ratio * excess;
                other[3] = (other[3] + ratio * (ratio * edge - 2.0 * product)).max(1e-4);
            }
        }
        let variable = &mut self.variables[entering];
        variable.is_basic = true;
        self.rows[row] = [
            variable.resting() + excess / pivot,
            variable.low,
            variable.high,
            edge / (pivot * pivot),
        ];
        self.basis[row] = entering as u32;
        self.factors.update(row, column);
        true
    }

    /// Finds how each reduced cost moves as the prices follow a row of the `inverse` in the direction
    /// `sign`, and where it changes sides. Returns that row's squared length.
    fn price_row(&mut self, inverse: &[f64], sign: f64) -> f64 {
        self.moving.drain(..).for_each(|id| self.slopes[id as usize] = 0.0);
        let mut edge = 0.0;
        for (row, &share) in inverse.iter().enumerate().filter(|(_, share)| share.abs() > TINY) {
            edge += share * share;
            for &(id, entry) in self.by_row.get(row) {
                let slope = &mut self.slopes[id as usize];
                if *slope == 0.0 {
                    self.moving.push(id);
                }
                // Never exactly 0, so that it is listed once.
                let sum = *slope - sign * share * entry;
                *slope = if sum == 0.0 { f64::MIN_POSITIVE } else { sum };
            }
        }
        self.breakpoints.clear();
        for &id in &self.moving {
            let variable = &self.variables[id as usize];
            let way = if variable.at_high { -1.0 } else { 1.0 };
            let pull = self.slopes[id as usize] * way;
            if pull > LEAST_PIVOT && !variable.is_basic && variable.low < variable.high {
                let step = ((-variable.reduced * way).max(0.0) + 1e-11) / pull;
                self.breakpoints.push(Breakpoint {
                    step,
                    relief: pull * (variable.high - variable.low),
                    variable: id,
                });
            }
        }
        edge
    }
}
