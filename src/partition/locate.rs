//! `LocateSolution`: for one corner, a light set that is within the gap of its bound.

use std::sync::Arc;

use super::descend::{FEW_ROWS, descend};
use super::front::{Corner, Tightened};
use super::neighbours::{Neighbours, Wish};
use super::space::Space;
use crate::dominance::Point;
use crate::error::{Setting, remedy};
use crate::format::row_tree::RowTree;
use crate::knapsack::{Aim, Goal, Hint, Meter, MultiKnapsack, Outcome, Set};
use crate::model::{Schema, Tolerance, Window};
use crate::{Decimal, Error, ErrorKind, Result};

/// Work for bringing a corner's bound near to its optimum, which makes its rectangle larger: by
/// small cores, and by branching if those leave it further off than the gap.
const TIGHTENING_WORK: u64 = 4_000;
const BRANCHING_WORK: u64 = 50_000;
/// With upper limits alone the relaxation is nearer, and more branching costs more than it saves.
const PACKING_BRANCHING_WORK: u64 = 6_000;
/// Work for proving the gap at one corner: some tens of seconds. Past it the build gives up.
const PROVING_WORK: u64 = if cfg!(test) { 20_000_000 } else { 4_000_000_000 };
/// Each attempt at that, with the part of the slack that is kept for the rectangle, as one in so
/// many, and its work. The rest of the slack makes a set far easier to find.
const ATTEMPTS: [(Attempt, u64, u64); 5] = [
    (Attempt::Ample, 2, 200_000),
    (Attempt::Branch, 2, 200_000),
    (Attempt::Branch, 4, 1_000_000),
    (Attempt::Search, 4, 3_000_000),
    (Attempt::Search, 8, PROVING_WORK),
];

#[derive(Clone, Copy)]
enum Attempt {
    /// A search that does not know what branching has proved. The first set that would do at that
    /// bound is often poor, and serves no other corner.
    Ample,
    Branch,
    Search,
}

pub(super) enum Located {
    /// The corner is infeasible, or its own bound is so much lower that others come first.
    Bound(Option<Tightened>),
    /// The set is within the gap of the bound.
    Set(Tightened, Solution),
}

pub(super) struct Solution {
    pub set: Set,
    /// The prices where the set was found.
    pub hint: Arc<Hint>,
}

fn solver<'a, T: RowTree>(
    space: &Space<'a, T>,
    corner: &Corner,
) -> Result<(MultiKnapsack<'a, T>, Vec<Window>)> {
    space.cancel.check()?;
    let windows = space.windows(&corner.point);
    Ok((MultiKnapsack::new(space.instance, &windows, &corner.hint, space.schema.gap)?, windows))
}

/// The relaxation's bound at a corner. `None` if the corner is infeasible.
pub(super) fn tighten<T: RowTree>(
    space: &Space<T>,
    corner: &Corner,
    meter: &mut Meter,
) -> Result<Option<Tightened>> {
    let (mut solver, windows) = solver(space, corner)?;
    let bound = solver.bound(&windows, meter)?;
    Ok(bound.map(|bound| Tightened(bound, solver.hint().into())))
}

/// A set that serves `corner` and as much below it as could be found.
pub(super) fn locate_solution<T: RowTree>(
    space: &Space<T>,
    corner: &Corner,
    floor: &Point,
    neighbours: &mut Neighbours,
    meter: &mut Meter,
) -> Result<Located> {
    let (schema, limits) = (space.schema, &space.limits(&corner.point));
    let (mut solver, windows) = solver(space, corner)?;
    let Some(relaxed) = solver.bound(&windows, meter)? else { return Ok(Located::Bound(None)) };
    let (bound, hint) = (relaxed.min(corner.bound), Arc::new(solver.hint()));
    if !corner.is_tight && schema.gap.divided_by(8).above(bound) < corner.bound {
        return Ok(Located::Bound(Some(Tightened(bound, hint))));
    }
    let prices: Vec<f64> = (0..schema.limited.len()).map(|slot| solver.price(slot)).collect();
    // The set near `start` that is within the gap of `bound` and has the largest rectangle.
    let mut near = |start: Option<&Set>, bound: Option<i64>, meter: &mut Meter| {
        let start = start.filter(|set| Neighbours::suits(space, set));
        let Some((start, bound)) = start.zip(bound) else { return Ok(None) };
        let profits = [bound, relaxed].map(|bound| schema.gap.below(bound));
        neighbours.search(space, &Wish { limits, floor, profits, prices: &prices }, start, meter)
    };

    let close =
        Goal { limits: &windows, allowed: &windows, aim: Aim::Gap(schema.gap.divided_by(3)) };
    let known = Outcome { best: None, bound: Some(bound) };
    let mut outcome = meter.capped(TIGHTENING_WORK, |meter| solver.search(close, known, meter))?;
    if !outcome.proves(schema.gap) {
        let work =
            if solver.is_packing(&windows)? { PACKING_BRANCHING_WORK } else { BRANCHING_WORK };
        outcome = meter.capped(work, |meter| solver.branch(close, outcome, meter))?;
    }
    let mut nearby = None;
    for start in [corner.source.as_deref(), outcome.best.as_ref()] {
        if nearby.is_none() && !outcome.proves(schema.gap) {
            nearby = near(start, outcome.bound, meter)?;
        }
    }
    let is_enlarged = nearby.is_some();
    outcome.best = nearby.or(outcome.best);
    for (attempt, kept, work) in ATTEMPTS {
        if outcome.proves(schema.gap) {
            break;
        }
        let each = schema.parameters.iter().zip(limits);
        let allowed =
            schema.windows(each.map(|(it, &limit)| it.loosened(limit, it.slack.less_one_in(kept))));
        let enough = Goal { limits: &windows, allowed: &allowed, aim: Aim::Gap(schema.gap) };
        let proved = outcome.bound;
        if matches!(attempt, Attempt::Ample) && solver.has_branched() {
            outcome.bound = Some(relaxed);
        }
        outcome = meter.capped(work, |meter| match attempt {
            Attempt::Branch => solver.branch(enough, outcome, meter),
            Attempt::Ample | Attempt::Search => solver.search(enough, outcome, meter),
        })?;
        outcome.bound = outcome.bound.min(proved);
        if !outcome.proves(schema.gap) {
            outcome.best = near(outcome.best.as_ref(), outcome.bound, meter)?.or(outcome.best);
        }
        space.cancel.check()?;
    }
    if !outcome.proves(schema.gap) {
        return Err(unproved(schema, limits, &outcome));
    }
    let Outcome { best: Some(mut set), bound: Some(bound) } = outcome else {
        return Ok(Located::Bound(None));
    };
    if !is_enlarged {
        set = descend(space, &mut solver, limits, floor, set, schema.gap.below(bound), meter)?;
        if set.runs.count() <= FEW_ROWS {
            set = near(Some(&set), Some(bound), meter)?.unwrap_or(set);
        }
    }
    let hint = solver.branched_hint().map_or(hint, Arc::new);
    Ok(Located::Set(Tightened(bound, hint), Solution { set, hint: solver.hint().into() }))
}

/// Names the corner, and says what would close it.
fn unproved(schema: &Schema, limits: &Point, outcome: &Outcome) -> Error {
    let each = schema.parameters.iter().zip(limits).map(|(it, &limit)| {
        format!("\"{}\" {} {}", it.column(), it.direction, Decimal::scaled(limit, it.column.scale))
    });
    let place = each.collect::<Vec<_>>().join(", ");
    let (standing, remedy) = match (&outcome.best, outcome.bound) {
        (Some(set), Some(bound)) => {
            let [value, most] = [set.profit(), bound].map(|it| schema.objective_of(it));
            // Three digits, rounded up.
            let enough = Tolerance::between(set.profit(), bound).map(|gap| {
                let places = (0..12).find(|&places| gap.floor_at(places) >= 100).unwrap_or(12);
                Decimal::new(gap.ceil_at(places), places.into())
            });
            let gap = enough.map_or_else(|| Setting::named("gap"), |gap| Setting::to("gap", gap));
            (
                format!("its best set has {value} and its bound is {most}"),
                remedy!["pass ", gap, " or more, raise "],
            )
        }
        _ => (
            "it found no set there, and no proof that there is none".to_owned(),
            remedy!["loosen a fixed limit or a rule, raise "],
        ),
    };
    let message =
        format!("the solver could not prove the gap with {place}: {standing}; no file was changed");
    let rest = ", or give the parameters ranges that leave these limits out";
    Error::new(ErrorKind::Unproved, message).with_remedy(remedy![
        remedy,
        Setting::named("slack"),
        rest
    ])
}
