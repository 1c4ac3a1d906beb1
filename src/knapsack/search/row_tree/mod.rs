//! The search over the row tree: relax, round, then search ever larger cores until the aim is met.

mod best_bound;
mod branch;
mod coarse;
pub(in crate::knapsack) mod core;
mod extract;
mod schedule;
#[cfg(test)]
mod tests;

use self::best_bound::BestBound;
use self::extract::Extract;
use self::schedule::{Schedule, core_row_bytes};
use crate::Result;
use crate::format::row_tree::RowTree;
use crate::knapsack::heuristic::round::{ALL_WAYS, Rounding, with_room_to_round};
use crate::knapsack::incumbent::{Incumbent, NOTHING};
use crate::knapsack::relax::activity::Shape;
use crate::knapsack::relax::row_tree::dual::Hint;
use crate::knapsack::relax::row_tree::{Detail, TreeRelaxation};
use crate::knapsack::sums::narrow;
use crate::knapsack::{Goal, Meter, Outcome, Pins, Set, Window, debug_solution};
use crate::model::Tolerance;

/// With this few rows in a set, rows taken in part make the linear bound weak. Once
/// large cores have failed, it is suspected with more.
const FEW_ROWS: u64 = 24;
/// Pieces of the relaxation before any core.
const FIRST_PIECES: usize = 2048;
/// An amount this near to a whole number is taken for one.
const WHOLE: f64 = 1e-7;

/// A solver for limits near one point, which keeps its relaxation from one question to the next.
pub(crate) struct RowTreeSearch<'t, T> {
    relaxation: TreeRelaxation<'t, T>,
    rounding: Rounding,
    precision: f64,
    pub regions: BestBound,
}

impl<'t, T: RowTree> RowTreeSearch<'t, T> {
    /// A solver for limits within `widest`, whose relaxation is fine enough to prove `gap`.
    ///
    /// A side of a window that is open here must stay open in every question.
    pub fn new(
        tree: &'t T,
        pins: &Pins,
        widest: &[Window],
        hint: &Hint,
        gap: Tolerance,
    ) -> Result<Self> {
        let precision = (gap.to_f64() / 12.0).clamp(1e-4, 0.02);
        let relaxation = TreeRelaxation::new(tree, pins, widest, hint, precision)?;
        Ok(Self {
            relaxation,
            rounding: Rounding::default(),
            precision,
            regions: BestBound::default(),
        })
    }

    /// The last prices, to start a solver for nearby limits.
    pub fn hint(&self) -> Hint {
        self.relaxation.hint()
    }

    /// The rate at which the last relaxation's profit moves with the limit on a column.
    pub fn price(&self, column: usize) -> f64 {
        let simplex = &self.relaxation.simplex;
        if simplex.is_priced() { -simplex.prices()[column + 1] } else { 0.0 }
    }

    /// Whether the question is one of exact sums, which no other search suits better.
    pub fn is_exact_sum(&self) -> bool {
        self.relaxation.shape() == Shape::ExactSum
    }

    /// The relaxation's bound alone. `None` if it proves that no set fits.
    pub fn bound(&mut self, limits: &[Window], meter: &mut Meter) -> Result<Option<i64>> {
        self.relaxation.aim_at(limits);
        Ok(feasible(self.relaxation.relax(first_detail(self.precision), meter)?))
    }

    /// Improves on what is `known` until the goal is met or the meter is out.
    ///
    /// The relaxation is solved and rounded however little the meter has left.
    pub fn search(&mut self, goal: Goal, known: Outcome, meter: &mut Meter) -> Result<Outcome> {
        let Outcome { best, bound: Some(bound) } = known else { return Ok(known) };
        let first = first_detail(self.precision);
        let mut run = Run::new(self, goal, best, bound, meter);
        if !run.incumbent.is_settled() {
            run.relax_and_round(first)?;
        }
        if !run.is_over() {
            let mut schedule = Schedule::new(run.relaxation, first, goal.aim, run.meter);
            while !run.is_over() {
                let is_complete = run.iterate(&schedule)?;
                schedule.advance(is_complete);
            }
        }
        Ok(Outcome { best: run.best, bound: feasible(run.incumbent.bound) })
    }

    /// Like [`search`](Self::search), but by [branching](best_bound) alone, which may end sooner.
    pub fn branch(&mut self, goal: Goal, known: Outcome, meter: &mut Meter) -> Result<Outcome> {
        let Outcome { best, bound: Some(bound) } = known else { return Ok(known) };
        let detail = Detail { to_rows: true, ..first_detail(self.precision / 2.0) };
        let mut regions = std::mem::take(&mut self.regions);
        let mut run = Run::new(self, goal, best, bound, meter);
        regions.search(&mut run, detail)?;
        let outcome = Outcome { best: run.best, bound: feasible(run.incumbent.bound) };
        self.regions = regions;
        Ok(outcome)
    }
}

/// One search, with its steps.
struct Run<'r, 't, 'm, T> {
    relaxation: &'r mut TreeRelaxation<'t, T>,
    rounding: &'r mut Rounding,
    meter: &'r mut Meter<'m>,
    limits: &'r [Window],
    /// What the required rows leave of the limits that a set may use.
    allowed: Vec<Window>,
    incumbent: Incumbent,
    best: Option<Set>,
}

impl<'r, 't, 'm, T: RowTree> Run<'r, 't, 'm, T> {
    fn new(
        search: &'r mut RowTreeSearch<'t, T>,
        goal: Goal<'r>,
        best: Option<Set>,
        bound: i64,
        meter: &'r mut Meter<'m>,
    ) -> Self {
        let RowTreeSearch { relaxation, rounding, .. } = search;
        let mut incumbent = Incumbent::new(goal.aim);
        incumbent.tighten(bound.into());
        if let Some(set) = &best {
            incumbent.offer(set.profit().into());
        }
        relaxation.aim_at(goal.limits);
        let allowed = relaxation.left_of(goal.allowed);
        Self { relaxation, rounding, meter, limits: goal.limits, allowed, incumbent, best }
    }

    fn is_over(&mut self) -> bool {
        self.incumbent.is_settled() || self.meter.is_out()
    }

    /// One pass of the plan. Tells whether its core left out no row that could matter.
    fn iterate(&mut self, schedule: &Schedule) -> Result<bool> {
        self.relax_and_round(schedule.detail)?;
        if !self.is_over() && self.limits.len() > ALL_WAYS {
            self.round_with_room(schedule.detail)?;
        }
        let is_complete = !self.is_over() && self.search_core(schedule)?;
        if !self.is_over() && !is_complete && self.few_rows_fit(schedule.size) {
            self.bound_coarsely(schedule)?;
        }
        Ok(is_complete)
    }

    fn tighten(&mut self, bound: i128, step: &str) {
        debug_solution::check(debug_solution::known().map(|it| it.profit().into()), bound, step);
        self.incumbent.tighten(bound);
        self.incumbent.report(self.meter);
    }

    fn relax(&mut self, detail: Detail) -> Result<()> {
        let bound = self.relaxation.relax(detail, self.meter)?;
        self.tighten(bound, "the relaxation over the row tree");
        Ok(())
    }

    fn relax_and_round(&mut self, detail: Detail) -> Result<()> {
        self.relax(detail)?;
        if !self.incumbent.is_settled() {
            self.round_relaxation();
        }
        Ok(())
    }

    fn round_relaxation(&mut self) {
        let Self { relaxation, rounding, allowed, .. } = self;
        let (items, simplex) =
            (&relaxation.items, relaxation.is_solved().then_some(&relaxation.simplex));
        let is_overdue = self.meter.is_overdue();
        if is_overdue && self.best.is_some() {
            return;
        }
        // A simplex that was cut short may be far from any set.
        let has_set = simplex.is_some_and(|simplex| rounding.round(items, simplex, allowed))
            || (is_overdue && rounding.greedy(items, simplex, allowed));
        let required = i128::from(relaxation.required.profit());
        if has_set && self.incumbent.offer(rounding.totals[0] + required) {
            self.best = Some(relaxation.set(&rounding.counts, &rounding.totals));
            self.incumbent.report(self.meter);
        }
    }

    /// With many limits of both directions, neither all up nor all down is likely to fit. So this
    /// rounds the solution for limits that leave room to round down.
    fn round_with_room(&mut self, detail: Detail) -> Result<()> {
        let Some(inner) = with_room_to_round(self.relaxation, self.limits) else { return Ok(()) };
        self.relaxation.aim_at(&inner);
        if self.relaxation.relax(detail, self.meter)? != NOTHING {
            self.round_relaxation();
        }
        if self.meter.is_interrupted() {
            return Ok(());
        }
        self.relaxation.aim_at(self.limits);
        self.relax(detail)
    }

    /// Searches the rows nearest to the price plane. Tells whether no other row could matter.
    fn search_core(&mut self, schedule: &Schedule) -> Result<bool> {
        let Self { relaxation, incumbent, meter, allowed, .. } = self;
        let extract = Extract::new(relaxation, allowed, schedule.size, incumbent.cutoff, meter)?;
        let Some(extract) = extract else { return Ok(false) };
        let work = schedule.core_work(extract.outside <= incumbent.cutoff);
        let held = relaxation.memory()
            + extract.core.items.len() * core_row_bytes(relaxation.tree.width());
        incumbent.ceiling = extract.outside;
        let search = |meter: &mut Meter| core::search(&extract.core, incumbent, meter);
        if let Some(counts) = meter.capped(work, |meter| meter.holding(held, search)) {
            self.best = Some(extract.set(&counts));
        }
        self.tighten(self.incumbent.ceiling, "the search of a core");
        Ok(extract.outside <= self.incumbent.cutoff)
    }

    fn few_rows_fit(&self, core_size: usize) -> bool {
        let few = FEW_ROWS.max(core_size as u64 / 8);
        self.best.as_ref().is_none_or(|set| set.runs.count() <= few)
    }

    fn bound_coarsely(&mut self, schedule: &Schedule) -> Result<()> {
        if self.relaxation.simplex.is_priced() {
            let ((size, work), proof) = (schedule.coarse(), self.incumbent.for_proof());
            let relaxation = &*self.relaxation;
            let held = relaxation.memory() + size * core_row_bytes(relaxation.tree.width());
            let coarse = |meter: &mut Meter| coarse::bound(relaxation, size, proof, meter);
            let bound = self.meter.capped(work, |meter| meter.holding(held, coarse))?;
            self.tighten(bound, "the coarse bound");
        }
        Ok(())
    }
}

fn first_detail(precision: f64) -> Detail {
    Detail { precision, most_pieces: FIRST_PIECES, to_rows: false }
}

fn feasible(bound: i128) -> Option<i64> {
    (bound != NOTHING).then(|| narrow(bound))
}
