//! The k best sets, one after another.
//!
//! Where sets need only differ at all, the region that gave one is split into parts that hold every
//! other set of it (Lawler), and a part is searched only when its bound is the highest. Where they
//! must differ in several rows, each set adds a constraint.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::formulation::Formulation;
use super::incumbent::{Incumbent, NOTHING, UNBOUNDED, floor};
use super::plan::{feasible, precision};
use super::program::Weights;
use super::relax::lagrangian::Lagrangian;
use super::search::program::disjunction;
use super::search::program::root::Root;
use super::sums::narrow;
use super::{Aim, Goal, Hint, Instance, Meter, MultiKnapsack, Outcome, Pins, Set, Window};
use crate::Result;
use crate::format::row_tree::RowTree;
use crate::model::{Constraints, Tolerance};

/// Part `at` of a split: the sets with all the copies of its members before `at`, and fewer of that
/// one. The part after the last member has them all, and more besides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    split: usize,
    at: usize,
}

/// A set that was given, and the part that it came from.
struct Split {
    parent: Option<Part>,
    members: Vec<(u32, u32)>,
}

/// A part whose best set is known.
struct Solved {
    part: Option<Part>,
    set: Set,
    bound: i128,
}

/// What has been given so far. It borrows nothing, so that an iterator can own it.
pub(crate) struct Ranking {
    differ: u32,
    has_begun: bool,
    /// Made for the second set. Its last constraint, if `differ` is 1, counts all copies.
    formulation: Option<Formulation>,
    /// The last set given, until the next is asked for.
    given: Option<Solved>,
    splits: Vec<Split>,
    /// Parts that have not been searched to the end, by their bounds.
    open: BinaryHeap<(i128, Option<Part>)>,
    solved: Vec<Solved>,
    /// The root's prices, which bound every part.
    lagrangian: Option<Lagrangian>,
    /// The first bound, and the [floor](Self::floor_under).
    top: i128,
    floor: i128,
}

impl Ranking {
    /// Each set differs from every earlier one in at least `differ` rows. Over 1 needs single copies.
    pub fn new(differ: u32) -> Self {
        let (has_begun, formulation, given, splits, open, solved) = Default::default();
        Self {
            differ,
            has_begun,
            formulation,
            given,
            splits,
            open,
            solved,
            lagrangian: None,
            top: UNBOUNDED,
            floor: UNBOUNDED,
        }
    }

    /// The best of the sets not yet given, with a bound on all of those; no bound if none is left.
    /// Every call must have the same rows, constraints, pins and limits.
    pub fn next<T: RowTree>(
        &mut self,
        tree: &T,
        constraints: &Constraints,
        pins: &Pins,
        limits: &[Window],
        gap: Tolerance,
        meter: &mut Meter,
    ) -> Result<Outcome> {
        let goal = Goal { limits, allowed: limits, aim: Aim::Gap(gap) };
        if !std::mem::replace(&mut self.has_begun, true) {
            let instance = Instance::new(tree, constraints, pins, limits);
            let mut solver = MultiKnapsack::new(&instance, limits, &Hint::default(), gap)?;
            let outcome = solver.search(goal, Outcome::UNKNOWN, meter)?;
            let Outcome { best, bound } = instance.or_empty(outcome, limits)?;
            self.top = bound.map_or(NOTHING, i128::from);
            self.keep(None, best, self.top);
            return Ok(self.give());
        }
        if self.formulation.is_none() {
            // Dominated rows can be in the runners-up, so it takes them all, and a copy for a part.
            if Formulation::bytes_per_row(tree, constraints) * tree.rows() as usize
                <= meter.memory().max(1 << 20)
            {
                self.formulation = Formulation::new(tree, (constraints, pins), None, meter)?;
            }
            let Some(formulation) = &mut self.formulation else {
                return Ok(Outcome { best: None, bound: feasible(self.bound()) });
            };
            if self.differ <= 1 {
                formulation.push_dense(vec![1; tree.rows() as usize].into(), Window::OPEN)?;
            }
            if let Some(Root { domain, relaxation, .. }) =
                Root::new(formulation, limits, (&[], 1e-9), meter)
            {
                (formulation.bounds, self.lagrangian) =
                    (domain.bounds, Some(relaxation.lagrangian));
            }
        }
        if let Some(given) = self.given.take() {
            self.rule_out(&given, limits, meter)?;
        }

        // Parts that are out of time or memory.
        let mut unfinished = Vec::new();
        while let Some(&(bound, part)) = self.open.peek()
            && self.solved.last().is_none_or(|best| bound > gap.above(best.set.profit()).into())
            && !meter.is_interrupted()
        {
            self.open.pop();
            let mut incumbent = Incumbent::new(goal.aim);
            incumbent.offer(self.floor_under(gap.below(narrow(bound)).into()));
            incumbent.tighten(bound);
            let (region, outside) = self.region(part, incumbent.cutoff);
            let mut found = None;
            if let Some(region) = &region {
                let problem = (region, &constraints.disjunctions[..]);
                let search = |meter: &mut Meter| {
                    disjunction::search(problem, goal, precision(gap), &mut incumbent, meter)
                };
                found = meter.quietly(search)?.map(|counts| region.set(&counts));
            }
            let lower =
                if region.is_some() { incumbent.bound.max(outside) } else { outside }.min(bound);
            match found {
                None if lower > incumbent.cutoff => unfinished.push((lower, part)),
                found => self.keep(part, found, lower),
            }
            meter.report(self.solved.last().map(|best| best.set.profit()), narrow(bound));
        }
        self.open.extend(unfinished);
        Ok(self.give())
    }

    /// A profit below `profit` that sets must beat to be looked for now. It lets a search fix most
    /// rows at once, and is lowered, twice as far each time, when the ranking comes down to it.
    fn floor_under(&mut self, profit: i128) -> i128 {
        if self.floor >= profit {
            let fallen = (self.top - profit).max(0);
            self.floor = profit - 1 - if self.differ > 1 { fallen / 4 } else { fallen };
        }
        if self.floor < -i128::from(i64::MAX) { NOTHING } else { self.floor }
    }

    fn keep(&mut self, part: Option<Part>, best: Option<Set>, bound: i128) {
        match best {
            Some(set) => {
                let at = self.solved.partition_point(|other| other.set.profit() < set.profit());
                self.solved.insert(at, Solved { part, set, bound });
            }
            None if bound != NOTHING => self.open.push((bound, part)),
            None => {}
        }
    }

    /// A bound on every set that has not been given.
    fn bound(&self) -> i128 {
        let solved = self.solved.iter().chain(&self.given).map(|it| it.bound);
        solved.chain(self.open.peek().map(|it| it.0)).max().unwrap_or(NOTHING)
    }

    fn give(&mut self) -> Outcome {
        let bound = feasible(self.bound());
        self.given = self.solved.pop();
        Outcome { best: self.given.as_ref().map(|it| it.set.clone()), bound }
    }

    /// The formulation of the sets of `part`, or of all for `None`, that could beat `cutoff`, unless
    /// there is none; and a bound on its other sets.
    fn region(&self, part: Option<Part>, cutoff: i128) -> (Option<Formulation>, i128) {
        let Some(mut region) = self.formulation.clone() else { return (None, NOTHING) };
        let outside =
            self.lagrangian.as_ref().map_or(NOTHING, |it| it.fix(&mut region.bounds, cutoff));
        for Part { split, at } in std::iter::successors(part, |part| self.splits[part.split].parent)
        {
            let members = &self.splits[split].members;
            for &(row, copies) in &members[..at] {
                let least = &mut region.bounds[row as usize].0;
                *least = copies.max(*least);
            }
            if let Some(&(row, copies)) = members.get(at) {
                let most = &mut region.bounds[row as usize].1;
                *most = (copies - 1).min(*most);
            } else if let Some(count) = region.windows.last_mut() {
                count.low =
                    count.low.max(members.iter().map(|it| i128::from(it.1)).sum::<i128>() + 1);
            }
        }
        if region.bounds.iter().any(|(least, most)| least > most) {
            return (None, outside);
        }
        region.reach = region.program.reach(&region.bounds);
        (Some(region), outside)
    }

    /// Opens what is left of the part that `given` came from.
    fn rule_out(&mut self, given: &Solved, limits: &[Window], meter: &mut Meter) -> Result<()> {
        let mut members: Vec<(u32, u32)> = given.set.members().collect();
        if self.differ > 1 {
            self.open.push((given.bound, None));
            return self
                .formulation
                .as_mut()
                .map_or(Ok(()), |it| keep_away(it, &members, self.differ, limits));
        }
        let (Some(region), _) = self.region(given.part, NOTHING) else { return Ok(()) };
        let Some(root) = Root::new(&region, limits, (&[], 1e-9), meter) else { return Ok(()) };
        // The dearest to leave out come first: their parts' bounds are low, and the rest are small.
        let lagrangian = &root.relaxation.lagrangian;
        members.sort_by(|a, b| {
            lagrangian.reduced[b.0 as usize].total_cmp(&lagrangian.reduced[a.0 as usize])
        });
        let split = self.splits.len();
        for (at, &(row, copies)) in members.iter().enumerate() {
            if copies > root.domain.bounds[row as usize].0 {
                let without =
                    floor((lagrangian.bound - lagrangian.reduced[row as usize].max(0.0)).next_up());
                self.open.push((given.bound.min(without), Some(Part { split, at })));
            }
        }
        self.open.push((given.bound, Some(Part { split, at: members.len() })));
        self.splits.push(Split { parent: given.part, members });
        Ok(())
    }
}

/// Adds the constraint that a set differs from `members` in at least `differ` rows.
fn keep_away(
    formulation: &mut Formulation,
    members: &[(u32, u32)],
    differ: u32,
    limits: &[Window],
) -> Result<()> {
    let (program, size) = (&formulation.program, members.len() as i128);
    let windows = program.constraints().zip(limits.iter().chain(&formulation.windows));
    let has_fixed_count = windows.into_iter().any(|(weights, window)| {
        window.low == window.high
            && matches!(weights, Weights::Dense(all) if all.iter().all(|it| *it == 1))
    });
    // Then each row that is dropped brings in another, and the constraint needs no other rows.
    if has_fixed_count {
        let entries: Vec<_> = members.iter().map(|&(row, _)| (row, 1)).collect();
        return formulation.push(
            &entries,
            Window { high: size - i128::from(differ.div_ceil(2)), ..Window::OPEN },
        );
    }
    let mut weights = vec![1; program.len()];
    for &(row, _) in members {
        weights[row as usize] = -1;
    }
    formulation
        .push_dense(Arc::new(weights), Window { low: i128::from(differ) - size, ..Window::OPEN })
}
