//! The search of a formulation: small cores find sets, and the complete core proves the bound.
//!
//! A core frees the variables that are nearest to changing sides, and fixes all others. The complete
//! one frees every variable that could be in a set which beats the cutoff. The two take turns, each
//! with more work every time. [`turns`] has their order, and that of the methods for budgets on groups.

mod audit;
mod branching;
mod cores;
mod cutting;
mod decomposed;
pub(in crate::knapsack) mod disjunction;
mod dive;
mod node;
mod node_queue;
mod proof;
mod regroup;
pub(in crate::knapsack) mod root;
mod run;
mod special;
#[cfg(test)]
mod tests;
mod turns;

use std::cell::OnceCell;

use self::root::Root;
use self::run::Run;
use self::turns::Turns;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::heuristic::greedy;
use crate::knapsack::incumbent::{Incumbent, NOTHING};
use crate::knapsack::program::Interval;
use crate::knapsack::{Goal, Meter};
use crate::model::Window;
use crate::workers::Workers;

/// With more weights than this the relaxation can take seconds, so a greedy set comes before it.
const MANY_WEIGHTS: usize = if cfg!(test) { 60 } else { 1 << 22 };

/// A solver for one formulation, which keeps its work while the limits stay the same.
pub(in crate::knapsack) struct ProgramSearch<'f> {
    formulation: &'f Formulation,
    precision: f64,
    /// Prices on the limited columns, from the last limits or from nearby ones.
    pub prices: Vec<f64>,
    limits: Option<Vec<Window>>,
    root: Option<Root<'f>>,
    /// With what they let a set use of each constraint, and the root once they have cut it.
    turns: Option<(Turns, Vec<Interval>, Option<Root<'f>>)>,
    workers: OnceCell<Workers>,
}

impl<'f> ProgramSearch<'f> {
    /// The relaxation is solved to within `precision`, a share of its bound.
    pub fn new(formulation: &'f Formulation, prices: Vec<f64>, precision: f64) -> Self {
        let (limits, root, turns, workers) = Default::default();
        Self { formulation, precision, prices, limits, root, turns, workers }
    }

    /// The last relaxation, unless it showed that no set fits.
    pub fn root(&self) -> Option<&Root<'f>> {
        self.root.as_ref()
    }

    /// The limits of the last relaxation.
    pub fn limits(&self) -> &[Window] {
        self.limits.as_deref().unwrap_or_default()
    }

    /// Solves the relaxation at `limits`, and returns its bound.
    pub fn relax(&mut self, limits: &[Window], meter: &mut Meter) -> i128 {
        if self.limits.as_deref() != Some(limits) {
            (self.root, self.turns) = Default::default();
            self.root = Root::new(self.formulation, limits, (&self.prices, self.precision), meter);
            self.limits = Some(limits.to_vec());
            if let Some(root) = &self.root {
                self.prices = root.prices(limits.len());
            }
        }
        self.root.as_ref().map_or(NOTHING, |root| root.bound)
    }

    /// Searches until the incumbent's aim is met or the meter is out. `best` has the copies of each
    /// variable in the incumbent's set if they are known, and the result says whether they changed.
    pub fn search(
        &mut self,
        goal: Goal,
        incumbent: &mut Incumbent,
        best: &mut Option<Vec<u32>>,
        meter: &mut Meter,
    ) -> bool {
        let (before, program) = (incumbent.best(), &self.formulation.program);
        if before == NOTHING
            && program.entries() > MANY_WEIGHTS
            && self.root.is_none()
            && let Some(domain) = self.formulation.domain(goal.limits)
            && let Some(counts) = greedy::by_efficiency(program, &domain, meter)
            && program.fits(&counts, &domain.limits)
            && incumbent.offer(program.profit(&counts).into())
        {
            *best = Some(counts);
            incumbent.report(meter);
        }
        let bound = self.relax(goal.limits, meter);
        let (false, Some(root), Some(allowed)) =
            (incumbent.tighten(bound), &mut self.root, self.formulation.limits(goal.allowed))
        else {
            return incumbent.best() > before;
        };
        self.turns.take_if(|(_, before, _)| *before != allowed);
        let (turns, allowed, cut) =
            self.turns.get_or_insert_with(|| (Turns::new(program.entries()), allowed, None));
        let (workers, precision) = (&self.workers, self.precision);
        let run = &mut Run { root, cut, allowed, incumbent, best, workers, precision };
        while !run.incumbent.is_settled() {
            run.incumbent.report(meter);
            // As a rounding would, the first turns give a set to a search that has no work to spare.
            let is_first = turns.count() == 0
                || (turns.count() < 3 && run.incumbent.cutoff == NOTHING && !meter.is_overdue());
            let goes_on = if is_first {
                meter.at_least(turns.effort, |meter| turns.take(run, meter))
            } else {
                !meter.is_out() && turns.take(run, meter)
            };
            if !goes_on {
                break;
            }
        }
        incumbent.best() > before
    }
}
