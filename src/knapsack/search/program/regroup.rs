//! Large-neighbourhood search by groups: a few budgets are filled afresh, and all else stays.
//!
//! Where a row would do as well in one group as in another, reduced costs cannot say which to free.

use std::ops::Range;

use super::root::Root;
use super::run::{Explored, Run};
use crate::knapsack::Meter;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::program::scatter;

/// The least work for one neighbourhood.
const LEAST_WORK: u64 = 30_000;
/// Each group's chance of being drawn is its loss, and this share of the mean loss.
const EVENNESS: f64 = 0.3;

pub(super) struct Regrouping {
    /// The constraints of each family of budgets.
    families: Vec<Range<usize>>,
    /// How many groups can just be searched to the end together.
    groups: f64,
    draws: u64,
    /// Turns since it last found a better set.
    idle: u32,
}

impl Regrouping {
    /// `None` if no family has more budgets than a neighbourhood starts with.
    pub fn new(formulation: &Formulation) -> Option<Self> {
        let families: Vec<_> = formulation.weighted_families().filter(|it| it.len() > 2).collect();
        (!families.is_empty()).then_some(Self { families, groups: 2.0, draws: 0, idle: 0 })
    }

    /// Its work in a turn of `effort`, which falls while it finds nothing.
    pub fn share_of(&mut self, effort: u64) -> u64 {
        self.idle += 1;
        (2 * effort) >> self.idle.saturating_sub(2).min(3)
    }

    /// Searches until the meter has spent `end`.
    pub fn turn(&mut self, run: &mut Run, end: u64, meter: &mut Meter) {
        let work = (end.saturating_sub(meter.spent()) / 16).max(LEAST_WORK);
        while run.goes_on(end, meter)
            && let Some(best) = run.best.as_deref()
        {
            self.draws += 1;
            let family = self.families[self.draws as usize % self.families.len()].clone();
            let most = family.len() as f64;
            let (core, _) = run.guide().complete_core(run.incumbent.best());
            let mut domain = core.clone();
            for (bounds, &count) in domain.bounds.iter_mut().zip(best) {
                let count = count.clamp(bounds.0, bounds.1);
                *bounds = (count, count);
            }
            for group in draw(run.root, best, family, self.draws).take(self.groups as usize) {
                run.root.program.weights(group).each(|at, _| domain.bounds[at] = core.bounds[at]);
            }
            meter.spend(3 * domain.bounds.len());
            let explored = if domain.free() <= run.largest_core(meter) {
                run.explore(&domain, work, meter)
            } else {
                Explored { is_finished: false, is_better: false }
            };
            let growth = match (explored.is_finished, explored.is_better) {
                (true, false) => 1.1,
                (true, true) => 1.0,
                (false, true) => 0.95,
                (false, false) => 0.85,
            };
            self.groups = (self.groups * growth).clamp(1.0, most);
            if explored.is_better {
                self.idle = 0;
            }
            run.incumbent.report(meter);
        }
    }
}

/// The groups of `family` in a random order. Those in which `best` falls furthest short of the
/// relaxation tend to come first.
fn draw(
    root: &Root,
    best: &[u32],
    family: Range<usize>,
    seed: u64,
) -> impl Iterator<Item = usize> + use<> {
    let (prices, reduced) = (root.prices(family.end), &root.relaxation.lagrangian.reduced);
    let loss = |group: usize| {
        let (weights, limit) = (root.program.weights(group), root.domain.limits[group]);
        let end = if prices[group] > 0.0 { limit.high } else { limit.low };
        let mut loss = prices[group] * (end - weights.total(best)) as f64;
        weights.each(|at, _| {
            let (least, most) = root.domain.bounds[at];
            let preferred = if reduced[at] > 0.0 { most } else { least };
            loss += reduced[at] * (f64::from(preferred) - f64::from(best[at]));
        });
        (loss.max(0.0), group)
    };
    let mut groups: Vec<(f64, usize)> = family.map(loss).collect();
    let mean = groups.iter().map(|it| it.0).sum::<f64>() / groups.len() as f64;
    for (key, group) in &mut groups {
        *key = scatter(*group, seed) / (*key + EVENNESS * mean + 1e-9);
    }
    groups.sort_by(|a, b| a.0.total_cmp(&b.0));
    groups.into_iter().map(|(_, group)| group)
}
