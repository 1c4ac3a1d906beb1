//! A table with its rules, made ready once for many searches.

use std::sync::OnceLock;

use super::formulation::Formulation;
use super::presolve::selection::{promising, undominated};
use super::search::row_tree::RowTreeSearch;
use super::{Hint, Meter, Outcome, Pins, Runs, Set, Window};
use crate::format::row_tree::{RowTree, Span};
use crate::model::{Constraints, Copies, Tolerance};
use crate::{Cancel, Result};

/// The rows and all that is asked of them, but for the limits. Threads can share it.
pub(crate) struct Instance<'t, T> {
    pub(super) tree: &'t T,
    pub(super) constraints: &'t Constraints,
    pub(super) pins: &'t Pins,
    widest: Vec<Window>,
    prepared: OnceLock<Prepared>,
}

/// The integer program of an instance.
pub(super) struct Prepared {
    pub formulation: Formulation,
    /// If memory held only some of the rows that matter: a bound on the sets of all rows.
    pub partial: Option<i64>,
}

impl<'t, T: RowTree> Instance<'t, T> {
    /// For limits within `widest`. A side of a window that is open here must stay open in every
    /// question, and one that is not may be tightened at will.
    pub fn new(
        tree: &'t T,
        constraints: &'t Constraints,
        pins: &'t Pins,
        widest: &[Window],
    ) -> Self {
        Self { tree, constraints, pins, widest: widest.to_vec(), prepared: OnceLock::new() }
    }

    /// Whether the rows that its rules need fit in `memory`, or it is cancelled before that is known.
    pub fn fits(&self, memory: usize, cancel: &Cancel) -> Result<bool> {
        let meter = Meter::new(None, cancel).with_resources(memory, 1);
        Ok(self.constraints.is_empty()
            || self.prepared(&meter)?.is_none_or(|it| it.partial.is_none()))
    }

    /// `outcome`, with the empty set if that fits and its search was stopped before finding any.
    pub fn or_empty(&self, mut outcome: Outcome, limits: &[Window]) -> Result<Outcome> {
        if outcome.best.is_none() && outcome.bound.is_some() && self.pins.required.count() == 0 {
            let empty = Set::summed(self.tree, Runs::default())?;
            outcome.best = (empty.fits(limits) && self.constraints.hold(&[])).then_some(empty);
        }
        Ok(outcome)
    }

    /// Its integer program, made when it is first asked for. `None` if the meter is interrupted first.
    pub(super) fn prepared(&self, meter: &Meter) -> Result<Option<&Prepared>> {
        if self.prepared.get().is_none() {
            // On a meter of its own, so that no search's work depends on which came first.
            if let Some(prepared) = self.prepare(&mut meter.fork(1, 0))? {
                self.prepared.get_or_init(|| prepared);
            }
        }
        Ok(self.prepared.get())
    }

    fn prepare(&self, meter: &mut Meter) -> Result<Option<Prepared>> {
        /// So few rows are searched whatever the memory.
        const LEAST_ROWS: usize = 4096;
        let Self { tree, constraints, pins, .. } = *self;
        let mut positions = undominated(tree, (constraints, pins), &self.widest, meter)?;
        let fitting =
            (meter.memory() / Formulation::bytes_per_row(tree, constraints)).max(LEAST_ROWS);
        let mut partial = None;
        if positions.as_ref().map_or(tree.rows() as usize, Vec::len) > fitting
            && !meter.is_overdue()
        {
            let (prices, bound) = self.without_rules(meter)?;
            // Without rules the row tree's search goes on beside it, and needs most of the memory.
            let count = fitting / if constraints.is_empty() { 16 } else { 2 };
            positions = Some(promising(tree, positions.as_deref(), pins, (&prices, count))?);
            partial = Some(bound);
        }
        let formulation = Formulation::new(tree, (constraints, pins), positions, meter)?;
        Ok(formulation.map(|formulation| Prepared { formulation, partial }))
    }

    /// Prices on the stored values at the widest limits, and a bound that needs none of the rules.
    pub(super) fn without_rules(&self, meter: &mut Meter) -> Result<(Vec<f64>, i64)> {
        let most = match &self.constraints.copies {
            Copies::Same(copies) => *copies,
            Copies::Each(all) => all.iter().copied().max().unwrap_or(0),
        };
        let (hint, gap) = (Hint::default(), Tolerance::percent(1));
        let mut search = RowTreeSearch::new(self.tree, self.pins, &self.widest, &hint, gap)?;
        let bound = search.bound(&self.widest, meter)?.filter(|_| most <= 1);
        let gains = self.tree.node(Span::root(self.tree.rows()))?.most_objective(self.tree.rows());
        Ok((
            search.hint().prices,
            bound.unwrap_or(super::sums::narrow(gains.saturating_mul(most.into()))),
        ))
    }
}
