//! The second half of `LocateSolution`: spending a set's spare profit on a larger rectangle.

use super::space::Space;
use crate::Result;
use crate::dominance::Point;
use crate::format::row_tree::RowTree;
use crate::knapsack::{Aim, Goal, Meter, MultiKnapsack, Outcome, Set};
use crate::model::Parameter;

/// Work for one step down the diagonal.
const STEP_WORK: u64 = 1_500;
/// Steps without rules, and with them, when each solves a whole relaxation.
const MOST_STEPS: [usize; 2] = [4, 2];
/// With rules on more rows than this, a step costs as much as the corner that it might save.
const MANY_ROWS: u64 = 20_000;
/// With this few rows in a set, the relaxation says little about where the next set lies.
pub(super) const FEW_ROWS: u64 = 24;

/// Searches down the diagonal from `limits` for the lightest set whose profit is `needed`.
///
/// At a *depth* of d, each limit is tighter by a factor of d. There is no logarithm here, since
/// its last digit differs between systems and would change the file.
pub(super) fn descend<T: RowTree>(
    space: &Space<T>,
    solver: &mut MultiKnapsack<T>,
    limits: &Point,
    floor: &Point,
    mut set: Set,
    needed: i64,
    meter: &mut Meter,
) -> Result<Set> {
    let parameters = &space.schema.parameters;
    let slack = parameters.iter().map(|it| it.slack.to_f64()).fold(f64::INFINITY, f64::min);
    let least_step = 1.0 + ((slack + space.schema.gap.to_f64()) / 16.0).clamp(1e-3, 0.1);
    let (mut tried, mut failed) = (*limits, f64::INFINITY);
    let has_rules = !space.constraints.is_empty();
    let steps =
        if has_rules && space.rows > MANY_ROWS { 0 } else { MOST_STEPS[usize::from(has_rules)] };
    for _ in 0..steps {
        if space.lower_corner(&set, floor) == *floor {
            break;
        }
        let reached = depth(parameters, limits, &set);
        // Newton's step: how much deeper the spare profit pays for, at the last prices.
        let rates = parameters
            .iter()
            .zip(tried)
            .map(|(it, limit)| (solver.price(it.slot) * limit as f64).abs());
        let affordable = 1.0 + (set.profit() as f64 - needed as f64) / rates.sum::<f64>();
        let deepest = failed / (least_step * least_step);
        if reached >= deepest || (affordable < least_step && set.runs.count() > FEW_ROWS) {
            break;
        }
        let step =
            if affordable.is_finite() { affordable.clamp(least_step, 3.0) } else { least_step };
        let next = (reached * step).min((reached * failed).sqrt().max(deepest));
        for ((limit, parameter), &loosest) in tried.iter_mut().zip(parameters).zip(limits) {
            let moved = if shrinks(parameter, loosest) {
                loosest as f64 / next
            } else {
                loosest as f64 * next
            };
            *limit = if parameter.is_upper() {
                (moved.floor() as i64).min(loosest)
            } else {
                (moved.ceil() as i64).max(loosest)
            };
        }
        let windows = space.schema.windows(tried);
        let goal = Goal { limits: &windows, allowed: &windows, aim: Aim::Reach(needed) };
        match meter.capped(STEP_WORK, |meter| solver.search(goal, Outcome::UNKNOWN, meter))?.best {
            Some(lighter) => set = lighter,
            None => failed = next,
        }
    }
    Ok(set)
}

/// Whether `limit` is made tighter by moving it towards zero.
fn shrinks(parameter: &Parameter, limit: i64) -> bool {
    parameter.is_upper() == (limit >= 0)
}

/// The greatest depth at which `set` still fits.
fn depth(parameters: &[Parameter], limits: &Point, set: &Set) -> f64 {
    let each = parameters.iter().zip(limits).map(|(parameter, &limit)| {
        let total = set.totals[parameter.slot + 1] as f64;
        match shrinks(parameter, limit) {
            true if total * (limit as f64) < 0.0 => f64::INFINITY,
            true => (limit as f64 / total).abs(),
            false => (total / limit as f64).abs(),
        }
    });
    // `min` passes over the NaN of a zero limit that is met exactly.
    each.fold(f64::INFINITY, f64::min).max(1.0)
}
