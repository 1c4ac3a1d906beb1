//! A bound for questions in which few rows fit and very many are about as good.
//!
//! There the linear bound is weak, because it takes rows in part, and a complete core is huge. So
//! each node stands in as copies of a row that is at least as good as all of its own. The best
//! whole set of such items bounds the real one, and a few hundred of them are enough.

use std::collections::BinaryHeap;

use super::core::Core;
use super::frontier::Frontier;
use super::piece::Piece;
use super::race::{Race, floor};
use super::round::Items;
use super::sums::narrow;
use super::tree::{RowTree, Span};
use super::{Aim, Meter, Window, branch};
use crate::Result;

/// A bound on the profit from about `size` items; at most `cutoff` if they can prove that.
pub(super) fn bound<T: RowTree>(
    frontier: &Frontier<T>,
    size: usize,
    cutoff: i128,
    meter: &mut Meter,
) -> Result<i128> {
    let (rows, prices) = (frontier.tree.rows(), frontier.simplex.prices());
    let required = i128::from(frontier.required.profit());
    let mut race = Race::new(Aim::Reach(narrow(cutoff + 1)));
    let mut singles = Vec::new();
    let mut nodes: BinaryHeap<(i64, Span)> = BinaryHeap::new();
    let mut fresh: Vec<Piece> = frontier.live().map(|(_, piece)| piece).collect();
    loop {
        meter.spend(4 * fresh.len());
        for piece in fresh.drain(..).filter(|piece| frontier.sieve.passes(&piece.node)) {
            let loss = piece.margin(prices).filter(|margin| *margin < 0.0);
            let with_it = loss.map(|loss| floor((frontier.lagrangian + loss).next_up()) + required);
            match with_it {
                Some(bound) if bound <= cutoff => race.close(bound),
                _ if piece.uniform => singles.push(piece),
                _ => nodes.push((best_case(&piece, prices) as i64, piece.span)),
            }
        }
        if singles.len() + nodes.len() >= size {
            break;
        }
        let Some((_, span)) = nodes.pop() else { break };
        for child in span.children(rows) {
            fresh.push(frontier.read(child)?);
        }
    }
    for (_, span) in nodes {
        singles.push(frontier.read(span)?);
    }

    // An upper limit sees a node's least value and a lower limit its greatest.
    let mut sides = Vec::new();
    for (at, (limit, &(lower, upper))) in
        frontier.limits.iter().zip(&frontier.sieve.binding).enumerate()
    {
        sides.extend(lower.then_some((at + 1, true, Window { low: limit.low, ..Window::OPEN })));
        sides.extend(upper.then_some((at + 1, false, Window { high: limit.high, ..Window::OPEN })));
    }
    let mut items = Items::new(sides.len() + 2, singles.len());
    for Piece { node, span, .. } in &singles {
        let entries = sides
            .iter()
            .map(|&(at, lower, _)| if lower { node.max[at] } else { node.min[at] }.get());
        items.push(
            [node.best_objective()].into_iter().chain(entries).chain([1]),
            span.positions(rows).len() as u32,
        );
    }
    let limits: Vec<Window> = sides.iter().map(|&(_, _, limit)| limit).collect();
    branch::search(&Core::new(items, required, limits.clone(), limits), &mut race, meter);
    Ok(race.ceiling)
}

/// The most that a row within the node's least and greatest values could be worth.
fn best_case(piece: &Piece, prices: &[f64]) -> f64 {
    /// Keeps small profits apart when the worth is rounded to a whole number.
    const RESOLUTION: f64 = 256.0;
    let columns = prices.iter().zip(piece.node.min.iter().zip(piece.node.max)).skip(1);
    let worth = columns
        .map(|(&price, (min, max))| price * if price > 0.0 { max } else { min }.get() as f64);
    (piece.node.best_objective() as f64 + worth.sum::<f64>()) * RESOLUTION
}
