//! The solver's plan: which search a question gets.
//!
//! A question of plain sums starts on the row tree, which settles most without reading every row.
//! One with rules, or one that the tree does not soon settle, is searched as an integer program:
//! presolve, relax, search cores, cut, improve.

use std::borrow::Cow;

use super::formulation::Formulation;
use super::heuristic::{flips, polish::polish};
use super::incumbent::{Incumbent, NOTHING};
use super::instance::Prepared;
use super::search::program::ProgramSearch;
use super::search::program::disjunction;
use super::search::row_tree::RowTreeSearch;
use super::sums::narrow;
use super::{Goal, Hint, Instance, Meter, Outcome, Set, Window};
use crate::Result;
use crate::format::row_tree::{RowTree, Span};
use crate::model::Tolerance;

/// Work on the row tree before the integer program is made, beside about what making it costs.
const TREE_FIRST: u64 = 40_000;
/// With one limit the tree has so many times that, and so many times more in each turn. The program
/// has only its cuts to add, which mostly settle the question within this much work or not at all.
const ONE_LIMIT_WAIT: u64 = 16;
const ONE_LIMIT_TRIAL: u64 = 2_000_000;
/// With more limits and rows than these, the price plane cuts nearly every node of the tree, and even
/// its first relaxation takes longer than the program's.
const MANY_LIMITS: usize = 12;
const MANY_ROWS: u32 = 4096;

/// A solver for limits near one point, which keeps its relaxation from one question to the next.
pub(crate) struct MultiKnapsack<'t, T> {
    instance: &'t Instance<'t, T>,
    /// For a question without rules.
    tree: Option<RowTreeSearch<'t, T>>,
    cores: Option<ProgramSearch<'t>>,
    /// The prices that `cores` starts from.
    start: Vec<f64>,
    precision: f64,
}

/// How near to its optimum a relaxation is solved, to prove `gap`.
pub(super) fn precision(gap: Tolerance) -> f64 {
    (gap.to_f64() / 16.0).clamp(1e-9, 1e-3)
}

impl<'t, T: RowTree> MultiKnapsack<'t, T> {
    /// A solver for limits within `widest`, whose relaxation is fine enough to prove `gap`.
    ///
    /// A side of a window that is open here must stay open in every question.
    pub fn new(
        instance: &'t Instance<'t, T>,
        widest: &[Window],
        hint: &Hint,
        gap: Tolerance,
    ) -> Result<Self> {
        let (mut tree, mut start) = (None, Vec::new());
        if instance.constraints.is_empty() {
            tree = Some(RowTreeSearch::new(instance.tree, instance.pins, widest, hint, gap)?);
        } else {
            start.extend(hint.prices.iter().skip(1).map(|price| -price));
        }
        Ok(Self { instance, tree, cores: None, start, precision: precision(gap) })
    }

    /// The last prices, to start a solver for nearby limits.
    pub fn hint(&self) -> Hint {
        if let Some(tree) = &self.tree {
            return tree.hint();
        }
        let Some(root) = self.cores.as_ref().and_then(ProgramSearch::root) else {
            return Hint::default();
        };
        let columns = self.instance.tree.width() - 1;
        // What propagation has fixed stays so at tighter limits alone.
        let is_narrowed = root.domain.bounds != root.formulation.bounds;
        let asked = self.cores.as_ref().map_or(&[][..], ProgramSearch::limits);
        let limits = root.domain.limits.iter().zip(asked);
        let limits = limits
            .map(|(&used, &asked)| [used.into(), if is_narrowed { asked } else { Window::OPEN }]);
        Hint {
            prices: [1.0]
                .into_iter()
                .chain(root.prices(columns).into_iter().map(|price| -price))
                .collect(),
            lagrangian: root.relaxation.lagrangian.bound,
            limits: limits.collect(),
            halves: None,
        }
    }

    /// The rate at which the last relaxation's profit moves with the limit on a column.
    pub fn price(&self, column: usize) -> f64 {
        match (&self.tree, &self.cores) {
            (Some(tree), _) => tree.price(column),
            (None, cores) => {
                cores.as_ref().and_then(|it| it.prices.get(column)).copied().unwrap_or(0.0)
            }
        }
    }

    /// The relaxation's bound alone. `None` if it proves that no set fits.
    pub fn bound(&mut self, limits: &[Window], meter: &mut Meter) -> Result<Option<i64>> {
        if let Some(tree) = &mut self.tree {
            return tree.bound(limits, meter);
        }
        Ok(match self.instance.prepared(meter)? {
            Some(prepared) if prepared.partial.is_none() => {
                feasible(self.cores(prepared).relax(limits, meter))
            }
            prepared => Some(prepared.and_then(|it| it.partial).unwrap_or(i64::MAX)),
        })
    }

    /// Improves on what is `known` until the goal is met or the meter is out.
    ///
    /// The relaxation is solved and rounded however little the meter has left.
    pub fn search(&mut self, goal: Goal, mut known: Outcome, meter: &mut Meter) -> Result<Outcome> {
        let rows = self.instance.tree;
        let limited = goal.limits.iter().filter(|limit| **limit != Window::OPEN).count();
        let fits = self.bytes(rows.rows() as usize) <= meter.memory();
        let mut effort =
            TREE_FIRST + (u64::from(rows.rows()) * rows.width() as u64).min(64 * TREE_FIRST);
        if limited == 1 && self.tree.as_ref().is_some_and(|tree| !tree.is_exact_sum()) {
            return self.search_one_limit(goal, known, effort, meter);
        }
        // The tree has the dynamic programs, which suit a limit or two, so then it keeps its share.
        // So it does where the rounded program is sure to end, which branching is not.
        // A program of only the rows that fit can find sets, but not prove a bound.
        let share = match (limited, fits) {
            (..=2, _) => 1,
            _ if goal.allowed != goal.limits && self.is_packing(goal.limits)? => 1,
            (_, true) => 64,
            (_, false) => 8,
        };
        let mut skips_tree = fits && limited > MANY_LIMITS && rows.rows() > MANY_ROWS;
        loop {
            let Some(tree) = &mut self.tree else { return self.search_program(goal, known, meter) };
            if limited == 0 || tree.is_exact_sum() {
                return tree.search(goal, known, meter);
            }
            if !std::mem::take(&mut skips_tree) {
                known = meter.capped(effort, |meter| tree.search(goal, known, meter))?;
                if is_over(goal, &known, meter) {
                    return Ok(known);
                }
            }
            let work = effort.saturating_mul(share);
            known = meter.capped(work, |meter| self.search_program(goal, known, meter))?;
            if is_over(goal, &known, meter) {
                return Ok(known);
            }
            effort = effort.saturating_mul(4);
        }
    }

    /// The tree has nearly all the work, and the program a few trials in a quarter of the memory.
    fn search_one_limit(
        &mut self,
        goal: Goal,
        mut known: Outcome,
        mut effort: u64,
        meter: &mut Meter,
    ) -> Result<Outcome> {
        let (quarter, mut held) = (meter.memory() / 4, 0);
        if self.bytes(self.instance.tree.rows() as usize) > quarter / 2 {
            effort = u64::MAX;
        }
        while let Some(tree) = &mut self.tree {
            effort = effort.saturating_mul(ONE_LIMIT_WAIT);
            let search = |meter: &mut Meter| tree.search(goal, known, meter);
            known = meter.holding(held, |meter| meter.capped(effort, search))?;
            if is_over(goal, &known, meter) {
                break;
            }
            let search = |meter: &mut Meter| self.search_program(goal, known, meter);
            let work = ONE_LIMIT_TRIAL + effort / 8;
            known = meter.holding(3 * quarter, |meter| meter.capped(work, search))?;
            if is_over(goal, &known, meter) {
                break;
            }
            held = quarter;
        }
        Ok(known)
    }

    /// Lowers the bound by branching on the few rows that weaken it most. With rules it does nothing.
    pub fn branch(&mut self, goal: Goal, known: Outcome, meter: &mut Meter) -> Result<Outcome> {
        match &mut self.tree {
            Some(tree) => tree.branch(goal, known, meter),
            None => Ok(known),
        }
    }

    /// Whether the last [`branch`](Self::branch) split any region.
    pub fn has_branched(&self) -> bool {
        self.tree.as_ref().is_some_and(|tree| tree.regions.is_split())
    }

    /// The prices of the last [`branch`](Self::branch), if it split any region.
    pub fn branched_hint(&self) -> Option<Hint> {
        self.tree.as_ref()?.regions.hint()
    }

    /// Whether every limit is an upper one, on a column with no negative value.
    pub fn is_packing(&self, limits: &[Window]) -> Result<bool> {
        let root = self.instance.tree.node(Span::root(self.instance.tree.rows()))?;
        let mut each = limits.iter().zip(&root.min[1..]);
        Ok(each.all(|(it, least)| *it == Window::OPEN || (it.low <= 0 && least.get() >= 0)))
    }

    /// What a search of an integer program of so many `rows` holds.
    fn bytes(&self, rows: usize) -> usize {
        rows.saturating_mul(Formulation::bytes_per_row(
            self.instance.tree,
            self.instance.constraints,
        ))
    }

    fn cores(&mut self, prepared: &'t Prepared) -> &mut ProgramSearch<'t> {
        let start = std::mem::take(&mut self.start);
        self.cores
            .get_or_insert_with(|| ProgramSearch::new(&prepared.formulation, start, self.precision))
    }

    fn search_program(&mut self, goal: Goal, known: Outcome, meter: &mut Meter) -> Result<Outcome> {
        let mut incumbent = incumbent(goal, &known);
        if incumbent.is_settled() {
            return Ok(known);
        }
        let Some(prepared @ Prepared { formulation, partial }) = self.instance.prepared(meter)?
        else {
            let (_, bound) = self.instance.without_rules(meter)?;
            return Ok(Outcome { bound: known.bound.min(Some(bound)), ..known });
        };
        let (constraints, precision) = (self.instance.constraints, self.precision);
        let held = self.bytes(formulation.bounds.len()).min(meter.memory() / 4 * 3);
        let mut search = |meter: &mut Meter| {
            if !constraints.disjunctions.is_empty() {
                let problem = (formulation, &constraints.disjunctions[..]);
                return disjunction::search(problem, goal, precision, &mut incumbent, meter);
            }
            let mut best = known.best.as_ref().and_then(|set| formulation.counts(set));
            let is_better = self.cores(prepared).search(goal, &mut incumbent, &mut best, meter);
            Ok(best.filter(|_| is_better))
        };
        let found = meter.holding(held, |meter| {
            if partial.is_some() { meter.quietly(search) } else { search(meter) }
        })?;
        let found = found.map(|counts| formulation.set(&counts));
        debug_assert!(
            found.iter().all(|set| set.fits(goal.allowed)
                && constraints.hold(&set.members().collect::<Vec<_>>()))
        );
        let bound = partial.map_or(feasible(incumbent.bound), |bound| known.bound.min(Some(bound)));
        Ok(Outcome { best: found.or(known.best), bound })
    }

    /// Adds each row that pays and fits, and drops each that costs and is not needed.
    pub fn polish(&mut self, limits: &[Window], set: Set, meter: &mut Meter) -> Result<Set> {
        let Instance { tree, constraints, pins, .. } = self.instance;
        if self.tree.is_some() {
            return polish(*tree, pins, limits, set, meter);
        }
        let Some(prepared) = self.instance.prepared(meter)?.filter(|_| !meter.is_interrupted())
        else {
            return Ok(set);
        };
        // The set stays within the alternatives that it is in.
        let (mut formulation, members) =
            (Cow::Borrowed(&prepared.formulation), set.members().collect::<Vec<_>>());
        let mut open = Vec::from_iter(&constraints.disjunctions);
        while let Some(way) =
            open.pop().and_then(|ways| ways.iter().find(|way| way.totals_hold(&members)))
        {
            formulation.to_mut().extend(way)?;
            open.extend(&way.disjunctions);
        }
        let Some((domain, mut counts)) = formulation.domain(limits).zip(formulation.counts(&set))
        else {
            return Ok(set);
        };
        flips::polish(&formulation.program, &domain, &mut counts, meter);
        Ok(formulation.set(&counts))
    }
}

/// The incumbent of a search for `goal` that starts from what is `known`.
pub(super) fn incumbent(goal: Goal, known: &Outcome) -> Incumbent {
    let mut incumbent = Incumbent::new(goal.aim);
    if let Some(set) = &known.best {
        incumbent.offer(set.profit().into());
    }
    incumbent.tighten(known.bound.map_or(NOTHING, i128::from));
    incumbent
}

fn is_over(goal: Goal, known: &Outcome, meter: &mut Meter) -> bool {
    incumbent(goal, known).is_settled() || meter.is_out()
}

pub(super) fn feasible(bound: i128) -> Option<i64> {
    (bound != NOTHING).then(|| narrow(bound))
}
