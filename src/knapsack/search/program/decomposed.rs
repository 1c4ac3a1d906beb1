//! Lets each group whose weights differ make a whole choice, which gives a bound that branching would
//! never reach, and then searches the patterns of those groups.

use std::ops::Range;

use super::audit;
use super::node_queue::NodeQueue;
use super::run::Run;
use crate::knapsack::Meter;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::incumbent::{NOTHING, UNBOUNDED, floor};
use crate::knapsack::presolve::patterns::Patterns;
use crate::knapsack::presolve::reduced::Reduced;
use crate::knapsack::presolve::restriction::View;
use crate::knapsack::relax::decomposition::blocks::Blocks;

pub(super) struct Decomposed {
    family: Range<usize>,
    /// About the work of its relaxation, which cannot be put down half done.
    pub first_work: u64,
    has_relaxed: bool,
    /// How much more than it must a group may lose, and the search of those patterns.
    margin: Option<f64>,
    patterns: Option<(Patterns, NodeQueue)>,
}

impl Decomposed {
    /// For the largest family whose weights differ, if there is one.
    pub fn new(formulation: &Formulation) -> Option<Self> {
        let family = formulation.largest_weighted_family()?;
        let couplings = (formulation.program.height() - family.len()) as u64;
        let round = formulation.program.entries() as u64 / 4 + couplings.pow(2) / 8;
        let first_work = round.saturating_mul(60 + 10 * couplings);
        Some(Self { family, first_work, has_relaxed: false, margin: None, patterns: None })
    }

    /// Searches until the meter has spent `end`.
    pub fn turn(&mut self, run: &mut Run, end: u64, meter: &mut Meter) {
        let (formulation, start) = (run.root.formulation, meter.spent());
        if !std::mem::replace(&mut self.has_relaxed, true) && formulation.many_groups().is_none() {
            let prices = run.root.prices(self.family.start);
            let blocks = Blocks::new(&formulation.program, self.family.clone());
            run.root.decompose(&blocks, &prices, run.precision / 4.0, meter);
            run.incumbent.tighten(run.root.bound);
            if let Some(counts) = run.root.candidate.take() {
                run.offer(counts);
            }
        }
        let end = end + (meter.spent() - start);
        while run.goes_on(end, meter) && self.search_patterns(run, end, meter).is_some() {}
    }

    /// Searches the patterns within the present margin until the meter has spent `end`, and widens
    /// the margin if that was enough. `None` if there are too many.
    fn search_patterns(&mut self, run: &mut Run, end: u64, meter: &mut Meter) -> Option<()> {
        let (program, lagrangian) = (&*run.root.program, &run.root.relaxation.lagrangian);
        let margin = *self.margin.get_or_insert(program.usual_profit() / 256.0 + 0.25);
        if self.patterns.is_none() {
            let problem = (program, &run.root.domain, run.allowed);
            let patterns =
                Patterns::new(problem, self.family.clone(), (lagrangian, margin), meter)?;
            run.incumbent.tighten(floor(patterns.bound));
            let Patterns { program, domain, allowed, .. } = &patterns;
            (domain.free() <= run.largest_core(meter)).then_some(())?;
            let view = View { program, domain, allowed, base: 0, unit: 1, postsolve: None };
            let known = run.root.optimum().filter(|known| *known > floor(patterns.outside));
            audit::check(known, NOTHING, || audit::optimum(view), "listing patterns");
            let mut queue = NodeQueue::new(Reduced::new(view, meter), run.incumbent.bound);
            queue.close(floor(patterns.outside));
            self.patterns = Some((patterns, queue));
        }
        let (patterns, queue) = self.patterns.as_mut()?;
        let (enough, work) = (run.incumbent.enough(), end.saturating_sub(meter.spent()));
        let search = |meter: &mut Meter| queue.run(run.incumbent, enough, run.workers, meter);
        if let Some(counts) = meter.holding(meter.memory() / 2, |meter| meter.capped(work, search))
        {
            *run.best = Some(patterns.restore(&counts, program.len()));
        }
        run.incumbent.tighten(queue.bound());
        if queue.is_finished() {
            let needed = patterns.bound - run.incumbent.cutoff.max(-UNBOUNDED) as f64 - 0.5;
            self.margin = Some((2.0 * margin).min(needed.max(1.1 * margin)));
            self.patterns = None;
        }
        Some(())
    }
}
