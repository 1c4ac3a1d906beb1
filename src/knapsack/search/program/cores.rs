//! Small cores, which find sets: around the relaxation's solution, and then around the best set.

use super::run::{Explored, FIRST_CORE, Run};
use crate::knapsack::Meter;
use crate::knapsack::heuristic::greedy;
use crate::knapsack::incumbent::NOTHING;
use crate::knapsack::program::Domain;

/// With more free variables than this, those nearest to paying may all be of one kind.
const MANY_VARIABLES: usize = 20_000;

pub(super) struct Cores {
    /// How many turns and cores there have been, which also seeds the next.
    pub count: u64,
    size: usize,
    has_rounded: bool,
}

impl Cores {
    pub const FIRST: Self = Self { count: 0, size: FIRST_CORE, has_rounded: false };

    /// Searches the next larger core around the relaxation's solution, and raises `effort` if that
    /// was too little. Tells whether they have stopped being easy.
    pub fn grow(&mut self, run: &mut Run, effort: &mut u64, meter: &mut Meter) -> bool {
        let (mut domain, _) = run.root.complete_core(run.incumbent.cutoff);
        let (free, basic) = (domain.free(), run.root.relaxation.basic.len());
        meter.spend(domain.bounds.len());
        if free <= 3 * self.size + basic && basic <= 16 * FIRST_CORE {
            return true;
        }
        self.thin(run, &mut domain, free);
        run.root.narrow_to_core(&mut domain, self.size, None, 0);
        let Explored { is_finished, .. } = run.explore(&domain, *effort, meter);
        let has_set = run.incumbent.cutoff > NOTHING;
        if !has_set
            && (self.count >= 3 || !is_finished)
            && !std::mem::replace(&mut self.has_rounded, true)
            && let Some(counts) =
                greedy::round(&run.root.program, &run.root.domain, &run.root.relaxation, meter)
        {
            run.offer(counts);
        }
        self.size *= 2;
        let mut is_hard = false;
        if !is_finished && (self.count >= 3 || has_set && free <= 16 * self.size) {
            *effort *= 2;
            // Without a set nothing is fixed, and a proof would drag every variable along.
            is_hard = has_set || free <= 16 * self.size;
        }
        is_hard || self.size > run.largest_core(meter).min(free)
    }

    /// Large-neighbourhood search until the meter has spent `end`: cores around the best set, of a
    /// size that can just be finished with `work`.
    pub fn improve(&mut self, run: &mut Run, (end, work): (u64, u64), meter: &mut Meter) {
        while run.goes_on(end, meter) {
            let (mut domain, _) = run.guide().complete_core(run.incumbent.best());
            meter.spend(2 * domain.bounds.len());
            self.count += 1;
            let free = domain.free();
            let size = self.size.min(run.largest_core(meter)).min(free);
            self.thin(run, &mut domain, free);
            run.guide().narrow_to_core(&mut domain, size, run.best.as_deref(), self.count);
            self.size = match run.explore(&domain, work, meter) {
                Explored { is_better: true, .. } => size,
                Explored { is_finished: true, .. } => size + size / 4 + 1,
                _ if run.best.is_none() => size + size / 8 + 1,
                _ => (size - size / 5).max(FIRST_CORE),
            };
            run.incumbent.report(meter);
        }
    }

    /// While a large program has no set, lets cores take turns at ever smaller samples of its rows.
    fn thin(&self, run: &Run, domain: &mut Domain, free: usize) {
        let step = (1 << (3 * ((self.count - 1) % 4))).min(free / (16 * self.size.max(1)));
        if run.best.is_none() && free > MANY_VARIABLES && step > 1 {
            run.guide().thin(domain, step);
        }
    }
}
