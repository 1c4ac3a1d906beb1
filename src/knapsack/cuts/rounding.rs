//! Mixed-integer rounding of one constraint, with the divisor and the ends that Marchand and Wolsey
//! would choose.

use super::inequality::{FRACTIONAL, Inequality};
use crate::knapsack::relax::floats::float;

/// The weights that are tried as a divisor.
const MOST_DIVISORS: usize = 6;

/// The deepest rounding of `side` that divides by the weight of a variable between its bounds.
pub(super) fn deepest(mut side: Inequality) -> Option<Inequality> {
    let inside = (0..side.terms.len()).filter(|&at| side.terms[at].distance > FRACTIONAL);
    let inside: Vec<usize> = inside.take(MOST_DIVISORS).collect();
    let best_of = |divisors: &mut dyn Iterator<Item = i128>| {
        divisors.map(|it| (depth(&side, it), it)).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (_, first) = best_of(&mut inside.iter().map(|&at| side.terms[at].weight.abs()))?;
    let (mut best, divisor) = best_of(&mut (0..4).map(|halvings| (first >> halvings).max(1)))?;
    for at in inside {
        side.flip(at);
        let flipped = depth(&side, divisor);
        if flipped > best {
            best = flipped;
        } else {
            side.flip(at);
        }
    }
    side.round(divisor);
    (best > 0.0).then_some(side)
}

/// About how far the solution is beyond the rounding of `side` by `divisor`.
fn depth(side: &Inequality, divisor: i128) -> f64 {
    let inverse = float(divisor).recip();
    let fraction = float(side.most.rem_euclid(divisor)) * inverse;
    let (mut excess, mut squares) = (-float(side.most.div_euclid(divisor)), 1e-9);
    for term in &side.terms {
        let weight = float(term.weight) * inverse;
        let rounded =
            weight.floor() + (weight - weight.floor() - fraction).max(0.0) / (1.0 - fraction);
        excess += rounded * term.distance;
        squares += rounded * rounded;
    }
    excess / squares.sqrt()
}
