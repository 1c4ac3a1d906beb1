//! A formulation at some limits, with its relaxation solved, and the cores that this suggests.

use std::borrow::Cow;
use std::sync::Arc;

use super::audit;
use crate::knapsack::Meter;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::incumbent::{NOTHING, UNBOUNDED, floor};
use crate::knapsack::presolve::propagate::propagate;
use crate::knapsack::presolve::reduced::Reduced;
use crate::knapsack::presolve::restriction::View;
use crate::knapsack::program::{Domain, Interval, Program, scatter};
use crate::knapsack::relax::decomposition::blocks::Blocks;
use crate::knapsack::relax::decomposition::decompose;
use crate::knapsack::relax::revised;
use crate::knapsack::relax::sifting::{self, Relaxation};
use crate::model::Window;

pub(in crate::knapsack) struct Root<'f> {
    pub formulation: &'f Formulation,
    /// The formulation's program, and after it any cuts.
    pub program: Arc<Program>,
    /// What propagation leaves of the formulation's bounds, and the limits.
    pub domain: Domain,
    pub relaxation: Relaxation,
    pub bound: i128,
    /// A bound on the sets that the domain leaves out.
    pub outside: i128,
    /// A set that came with the relaxation, and may not fit.
    pub candidate: Option<Vec<u32>>,
}

impl<'f> Root<'f> {
    /// `start` has prices on the limited columns from nearby limits, or is empty. `None` if no set fits.
    pub fn new(
        formulation: &'f Formulation,
        limits: &[Window],
        (start, precision): (&[f64], f64),
        meter: &mut Meter,
    ) -> Option<Self> {
        let (program, mut reach) = (&*formulation.program, formulation.reach.clone());
        let mut domain = formulation.domain(limits)?;
        meter.spend(program.entries() / 4);
        propagate(program, &mut domain, &mut reach)?;
        let (relaxation, candidate) = Default::default();
        let mut root = Self {
            formulation,
            program: formulation.program.clone(),
            domain,
            relaxation,
            bound: UNBOUNDED,
            outside: NOTHING,
            candidate,
        };
        if let Some(blocks) = formulation.many_groups() {
            root.decompose(blocks, start, precision, meter);
        } else {
            root.relaxation = if formulation.is_tall() && revised::fits(program, meter) {
                revised::relax(program, &root.domain, &reach, meter)?
            } else {
                sifting::relax(program, &root.domain, &reach, precision, meter)?
            };
            root.bound = floor(root.relaxation.lagrangian.bound);
        }
        (root.bound != NOTHING).then_some(root)
    }

    /// Takes the relaxation in which each group of `blocks` makes a whole choice.
    pub fn decompose(&mut self, blocks: &Blocks, start: &[f64], precision: f64, meter: &mut Meter) {
        match decompose((&self.formulation.program, blocks), &self.domain, start, precision, meter)
        {
            Some(found) => {
                self.bound =
                    self.bound.min(floor(found.bound.min(found.relaxation.lagrangian.bound)));
                (self.relaxation, self.candidate) = (found.relaxation, found.candidate);
            }
            None => self.bound = NOTHING,
        }
    }

    /// The prices on the first `columns` constraints.
    pub fn prices(&self, columns: usize) -> Vec<f64> {
        let mut prices = vec![0.0; columns];
        for &(constraint, price) in &self.relaxation.lagrangian.prices {
            if let Some(slot) = prices.get_mut(constraint as usize) {
                *slot = price;
            }
        }
        prices
    }

    /// The domain that reduced-cost fixing leaves to sets which beat `cutoff`, and a bound on the
    /// sets outside it.
    pub fn complete_core(&self, cutoff: i128) -> (Domain, i128) {
        let mut domain = self.domain.clone();
        let outside = self.relaxation.lagrangian.fix(&mut domain.bounds, cutoff).min(self.bound);
        let known = self.optimum();
        let kept = || Some(audit::optimum(self.view(&domain, &domain.limits))?.min(self.bound));
        audit::check(known, outside, kept, "the root's bound or fixing");
        (domain, outside.max(self.outside))
    }

    /// Leaves out all but one in `step` of the variables that the relaxation leaves out.
    ///
    /// In a very large table the rows nearest to paying are nearly alike, so their totals come in
    /// steps that can miss a window. A sample has more kinds of row among its nearest.
    pub fn thin(&self, domain: &mut Domain, step: usize) {
        let Relaxation { point, basic, .. } = &self.relaxation;
        let kept: Vec<_> = basic.iter().map(|&at| domain.bounds[at as usize]).collect();
        for (at, ((least, most), count)) in domain.bounds.iter_mut().zip(point).enumerate() {
            if count == least && scatter(at, 6) * step as f64 > 1.0 {
                *most = *least;
            }
        }
        basic.iter().zip(kept).for_each(|(&at, bounds)| domain.bounds[at as usize] = bounds);
    }

    /// Fixes all variables of `domain` as they are in `centre`, or else in the relaxation, but for
    /// those on which the two differ and the `size` with the smallest reduced costs. A `seed` other
    /// than 0 lets chance play a part.
    pub fn narrow_to_core(
        &self,
        domain: &mut Domain,
        size: usize,
        centre: Option<&[u32]>,
        seed: u64,
    ) {
        let Relaxation { lagrangian, point, basic } = &self.relaxation;
        let centre = centre.unwrap_or(point);
        let mut is_free = vec![false; point.len()];
        // Of very many, the others still come first below, since their reduced costs are 0.
        basic.iter().take(64 + 4 * size).for_each(|&at| is_free[at as usize] = true);
        // The nearest so far, cut back to `size` whenever they are twice as many.
        let (mut nearest, mut farthest) = (Vec::new(), f64::INFINITY);
        let cut_back = |nearest: &mut Vec<(u64, usize)>| {
            let first_out = nearest.select_nth_unstable(size).1.0;
            nearest.truncate(size);
            f64::from_bits(first_out)
        };
        for (at, (cost, (least, most))) in lagrangian.reduced.iter().zip(&domain.bounds).enumerate()
        {
            if least < most
                && !is_free[at]
                && (cost.abs() < farthest || centre[at] != point[at] || seed > 0)
            {
                let chance = scatter(at, seed);
                let weight = if seed > 0 { 0.1 + chance } else { 1.0 + 1e-6 * chance };
                let share = if centre[at] == point[at] { 1.0 } else { 0.25 };
                nearest.push((((cost.abs() + 1e-4) * weight * share).to_bits(), at));
                if nearest.len() > 2 * size + 64 {
                    farthest = cut_back(&mut nearest);
                }
            }
        }
        if nearest.len() > size {
            cut_back(&mut nearest);
        }
        for &(_, at) in &nearest {
            is_free[at] = true;
        }
        for ((bounds, &count), _) in
            domain.bounds.iter_mut().zip(centre).zip(is_free).filter(|it| !it.1)
        {
            let count = count.clamp(bounds.0, bounds.1);
            *bounds = (count, count);
        }
    }

    /// The best profit, in the [test mode](audit) alone.
    pub fn optimum(&self) -> Option<i128> {
        audit::optimum(self.view(&self.domain, &self.domain.limits))
    }

    fn view<'v>(&'v self, domain: &'v Domain, allowed: &'v [Interval]) -> View<'v> {
        View { program: &self.program, domain, allowed, base: 0, unit: 1, postsolve: None }
    }

    /// The program within `domain`, presolved. `None` if no set fits.
    pub fn reduce(
        &self,
        domain: &Domain,
        allowed: &[Interval],
        meter: &mut Meter,
    ) -> Option<Reduced> {
        let mut allowed = Cow::Borrowed(allowed);
        if allowed.len() < domain.limits.len() {
            // A set that uses its slack need not obey the cuts.
            let any = Interval { low: i64::MIN, high: i64::MAX };
            allowed.to_mut().resize(domain.limits.len(), any);
        }
        let view = self.view(domain, &allowed);
        let (known, reduced) = (audit::optimum(view), Reduced::new(view, meter));
        audit::check(
            known,
            NOTHING,
            || audit::optimum(reduced.as_ref()?.problem.view()),
            "presolve",
        );
        reduced
    }
}
