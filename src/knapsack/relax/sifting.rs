//! The relaxation of a whole program. Where it has very many variables, by *sifting*: the simplex
//! sees only those that the prices leave in doubt, and more as long as its prices disagree with how
//! the others were fixed.

use super::lagrangian::Lagrangian;
use super::tableau::dual_simplex::End;
use super::tableau::linear::{Linear, Workspace};
use crate::knapsack::Meter;
use crate::knapsack::program::{Domain, Interval, Program, scatter};

/// Variables in the first sample and the first working set: this many, and more for each
/// constraint. Fewer would take more passes over all the variables, and more would slow each pivot.
const FIRST_SIZE: usize = 512;
const PER_CONSTRAINT: usize = 32;
const MOST_CONSTRAINTS: usize = 256;

/// Prices with their bound, and a solution that is about as good.
#[derive(Default)]
pub(crate) struct Relaxation {
    pub lagrangian: Lagrangian,
    /// The solution, rounded to whole copies.
    pub point: Vec<u32>,
    /// The variables that it may have between their bounds.
    pub basic: Vec<u32>,
}

impl Relaxation {
    /// From a simplex's `values` and the `ids` in its basis, among which the variables come first.
    pub fn new(
        lagrangian: Lagrangian,
        values: &[f64],
        ids: impl Iterator<Item = u32>,
        domain: &Domain,
    ) -> Self {
        /// Past this many, basic variables that are whole would only crowd a core.
        const MOST_WHOLE: usize = 128;
        let each = values.iter().zip(&domain.bounds);
        let point: Vec<u32> =
            each.map(|(value, &(least, most))| ((value + 0.5) as u32).clamp(least, most)).collect();
        let mut basic: Vec<u32> = ids.filter(|&id| (id as usize) < point.len()).collect();
        if basic.len() > MOST_WHOLE {
            basic.retain(|&id| (values[id as usize] - f64::from(point[id as usize])).abs() > 1e-6);
        }
        Self { lagrangian, point, basic }
    }
}

/// The relaxation, solved until its bound is within `precision` of it. `None` if it proves that no
/// set fits.
pub(crate) fn relax(
    program: &Program,
    domain: &Domain,
    reach: &[Interval],
    precision: f64,
    meter: &mut Meter,
) -> Option<Relaxation> {
    let mut sifting = Sifting { program, reach, work: Workspace::default() };
    let free = domain.free();
    let mut size =
        FIRST_SIZE + PER_CONSTRAINT * program.height().min(MOST_CONSTRAINTS) + 2 * free.isqrt();
    let mut working = domain.clone();
    let fitting = meter.memory() / (16 * program.height().min(64) + 128);
    let mut is_last = free <= 4 * size && free <= fitting.max(size);
    if !is_last {
        sifting.start_from_sample(domain, &mut working, size, free, meter);
    }
    loop {
        let (linear, end) = sifting.solve(&working, meter);
        let lagrangian = &mut sifting.work.lagrangian;
        meter.spend(lagrangian.evaluate(program, domain));
        if lagrangian.proves_infeasible() {
            return None;
        }
        let objective = linear.tableau.objective;
        let is_close =
            end == End::Optimal && lagrangian.bound - objective <= precision * objective.abs();
        if is_last
            || is_close
            || meter.is_overdue()
            || !widen(lagrangian, domain, &mut working, size)
        {
            linear.forget_ray(program, domain, lagrangian);
            let Workspace { lagrangian, mut point, .. } = sifting.work;
            linear.locate(&working, &mut point);
            let basis = linear.tableau.rows().iter().map(|row| row.id);
            return Some(Relaxation::new(lagrangian, &point, basis, domain));
        }
        size += size / 2;
        if 3 * size > fitting {
            is_last = true;
        } else if size > free / 2 {
            (working, is_last) = (domain.clone(), true);
        }
    }
}

struct Sifting<'p> {
    program: &'p Program,
    reach: &'p [Interval],
    work: Workspace,
}

impl Sifting<'_> {
    fn solve(&mut self, working: &Domain, meter: &mut Meter) -> (Linear, End) {
        meter.spend(self.program.entries() / 4);
        let mut linear = Linear::new(self.program, working, self.reach, &mut self.work);
        let caps = (f64::NEG_INFINITY, meter.memory() / 4);
        let end = linear.solve(self.program, working, caps, &mut self.work, meter);
        (linear, end)
    }

    /// Takes prices from a sample in which each variable stands for many, leaves free the `size`
    /// variables that are nearest to changing sides at those, and fixes the others.
    fn start_from_sample(
        &mut self,
        domain: &Domain,
        working: &mut Domain,
        size: usize,
        free: usize,
        meter: &mut Meter,
    ) {
        let (share, times) = (size as f64 / free as f64, (free / size) as u32);
        for (at, (least, most)) in working.bounds.iter_mut().enumerate() {
            let copies =
                if scatter(at, 1) < share { (*most - *least).saturating_mul(times) } else { 0 };
            *most = least.saturating_add(copies);
        }
        let (linear, _) = self.solve(working, meter);
        let lagrangian = &mut self.work.lagrangian;
        linear.read_prices(self.program, End::Unfinished, lagrangian);
        meter.spend(lagrangian.evaluate(self.program, domain));

        // Where few variables pay, which is when they would be fixed at their most, all are free.
        let paying = lagrangian.reduced.iter().filter(|cost| **cost > 0.0).count();
        let doubt = |at: usize| match (lagrangian.reduced[at], domain.bounds[at]) {
            (_, (least, most)) if least == most => f64::INFINITY,
            (cost, _) if cost > 0.0 && paying <= 2 * size => 0.0,
            (cost, _) => {
                cost.abs() / (self.program.profits[at].unsigned_abs() + 1) as f64
                    + 1e-12 * scatter(at, 2)
            }
        };
        let threshold = quantile(domain.bounds.len(), size, doubt);
        for (at, (bounds, &(least, most))) in
            working.bounds.iter_mut().zip(&domain.bounds).enumerate()
        {
            let preferred = if lagrangian.reduced[at] > 0.0 { most } else { least };
            *bounds = if doubt(at) <= threshold { (least, most) } else { (preferred, preferred) };
        }
    }
}

/// About the `count`th lowest of `key` over the numbers below `all`, from a sample.
fn quantile(all: usize, count: usize, key: impl Fn(usize) -> f64) -> f64 {
    let step = (count / 64).max(1);
    let mut sample: Vec<f64> = (0..all).step_by(step).map(key).collect();
    let rank = (count / step).min(sample.len() - 1);
    *sample.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// Frees up to `count` fixed variables that the prices would move most. False if they would move none.
fn widen(lagrangian: &Lagrangian, domain: &Domain, working: &mut Domain, count: usize) -> bool {
    let each = lagrangian.reduced.iter().zip(working.bounds.iter().zip(&domain.bounds)).enumerate();
    let mut gains: Vec<(f64, usize)> = each
        .filter(|&(_, (&cost, (now, &(least, most))))| {
            (cost > 0.0 && now.1 < most) || (cost < 0.0 && now.0 > least)
        })
        .map(|(at, (cost, _))| (cost.abs() * (1.0 + 1e-9 * scatter(at, 3)), at))
        .collect();
    if gains.len() > count {
        gains.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        gains.truncate(count);
    }
    for &(_, at) in &gains {
        working.bounds[at] = domain.bounds[at];
    }
    !gains.is_empty()
}
