//! Rounding by fixing and propagating: each variable in turn takes the copies nearest to those that
//! the relaxation gives it, and what that forces follows at once. It needs no simplex, so it also
//! suits programs whose relaxation has thousands of fractions.

use crate::knapsack::Meter;
use crate::knapsack::presolve::propagate::Room;
use crate::knapsack::program::{Bounds, Columns, Domain, Interval, Program, Weights};
use crate::knapsack::relax::sifting::Relaxation;

/// Longer constraints are only checked, since going through them at each step would take too long.
const SHORT: usize = 512;

/// A set within `domain` that needs no relaxation: it takes the variables in the order of their profit
/// for their share of the upper limits.
pub(in crate::knapsack) fn by_efficiency(
    program: &Program,
    domain: &Domain,
    meter: &mut Meter,
) -> Option<Vec<u32>> {
    let mut shares = vec![1e-12; program.len()];
    for (weights, limit) in program.constraints().zip(&domain.limits) {
        let scale = (limit.high.max(1) as f64).recip();
        weights.each(|at, weight| shares[at] += weight.max(0) as f64 * scale);
    }
    meter.spend(program.entries() / 2);
    let mut order = Relaxation { point: vec![0; program.len()], ..Relaxation::default() };
    let each = program.profits.iter().zip(shares);
    order.lagrangian.reduced = each.map(|(&profit, share)| profit as f64 / share).collect();
    round(program, domain, &order, meter)
}

/// A set within `domain` near the relaxation's solution, unless it comes to a dead end.
pub(in crate::knapsack) fn round(
    program: &Program,
    domain: &Domain,
    relaxation: &Relaxation,
    meter: &mut Meter,
) -> Option<Vec<u32>> {
    let Relaxation { lagrangian, point, .. } = relaxation;
    let (bounds, reach) = (domain.bounds.clone(), program.reach(&domain.bounds));
    let is_long = |weights: &Weights| matches!(weights, Weights::Dense(all) if all.len() > SHORT);
    let columns = Columns::within(program, |weights| !is_long(weights));
    let dense = program.constraints().enumerate().filter_map(|(at, weights)| match weights {
        Weights::Dense(all) if is_long(&weights) => Some((at, all)),
        _ => None,
    });
    let mut state = Fixing {
        program,
        columns: &columns,
        dense: dense.collect(),
        limits: &domain.limits,
        bounds,
        reach,
        trail: Vec::new(),
    };
    let mut order: Vec<u32> = (0..program.len() as u32).collect();
    // What the relaxation takes comes first, the surest before the rest; then the nearest to paying.
    order.sort_by_cached_key(|&at| {
        let cost = lagrangian.reduced[at as usize];
        let size = (cost.abs() as f32).to_bits() as i32;
        (point[at as usize] == 0, if cost > 0.0 { -size } else { size })
    });
    meter.spend(program.entries() + 8 * program.len());
    for at in order.into_iter().map(|at| at as usize) {
        let (least, most) = state.bounds[at];
        let wanted = point[at].max(u32::from(program.profits[at] > 0)).clamp(least, most);
        let mut tries = [wanted, wanted.saturating_sub(1).max(least), least, most].into_iter();
        if meter.is_overdue() || (least < most && !tries.any(|copies| state.fix(at, copies, meter)))
        {
            return None;
        }
    }
    Some(state.bounds.iter().map(|bounds| bounds.0).collect())
}

struct Fixing<'a> {
    program: &'a Program,
    columns: &'a Columns,
    /// The long dense constraints, which as columns would take twice the program's memory.
    dense: Vec<(usize, &'a [i64])>,
    limits: &'a [Interval],
    bounds: Vec<Bounds>,
    reach: Vec<Interval>,
    /// The variables that the present step has narrowed, with the bounds that they had.
    trail: Vec<(usize, Bounds)>,
}

impl Fixing<'_> {
    fn set(&mut self, at: usize, bounds: Bounds) -> Bounds {
        let old = std::mem::replace(&mut self.bounds[at], bounds);
        for &(constraint, weight) in self.columns.of(at) {
            self.reach[constraint as usize].replace(weight, old, bounds);
        }
        for &(constraint, weights) in &self.dense {
            self.reach[constraint].replace(weights[at], old, bounds);
        }
        old
    }

    /// Fixes a variable with all that follows. False, with nothing changed, if no set would fit.
    fn fix(&mut self, at: usize, copies: u32, meter: &mut Meter) -> bool {
        let old = self.set(at, (copies, copies));
        self.trail.clear();
        self.trail.push((at, old));
        let fits = self.propagate(meter).is_some();
        while !fits && let Some((at, bounds)) = self.trail.pop() {
            self.set(at, bounds);
        }
        fits
    }

    fn propagate(&mut self, meter: &mut Meter) -> Option<()> {
        let (program, columns, mut next) = (self.program, self.columns, 0);
        while let Some(&(changed, _)) = self.trail.get(next) {
            next += 1;
            meter.spend(self.dense.len());
            for &(constraint, _) in &self.dense {
                Room::new(self.limits[constraint], self.reach[constraint])?;
            }
            for constraint in columns.of(changed).iter().map(|entry| entry.0 as usize) {
                let room = Room::new(self.limits[constraint], self.reach[constraint])?;
                let (weights, mut is_empty) = (program.weights(constraint), false);
                meter.spend(1);
                // Two constraints can narrow many copies one at a time, so this stops short.
                if weights.len() > SHORT
                    || room.least() >= program.shapes[constraint].widest
                    || next > program.len()
                {
                    continue;
                }
                meter.spend(weights.len() / 4);
                weights.each(|at, weight| match room.narrow(weight, self.bounds[at]) {
                    Some((least, most)) if least > most => is_empty = true,
                    Some(bounds) => {
                        let old = self.set(at, bounds);
                        self.trail.push((at, old));
                    }
                    None => {}
                });
                (!is_empty).then_some(())?;
            }
        }
        Some(())
    }
}
