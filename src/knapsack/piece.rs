//! What can be said of all the rows under one node without reading them.

use std::ops::Range;

use super::Window;
use super::simplex::priced;
use super::tree::{Node, Span, mass};

/// Covers the rounding of a sum of up to 65 products, many times over.
const ROUNDING: f64 = 1e-13;

/// A row, a node of identical rows, or a node that can be opened.
#[derive(Clone, Copy)]
pub(super) struct Piece<'t> {
    pub span: Span,
    pub node: Node<'t>,
    /// Its rows are all the same, so it is one item with a copy for each.
    pub uniform: bool,
}

impl Piece<'_> {
    pub fn copies(&self, rows: u32) -> u32 {
        if self.uniform { self.span.positions(rows).len() as u32 } else { 1 }
    }

    /// The values of one copy.
    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.node.read(if self.uniform { self.node.min } else { self.node.sum })
    }

    /// The positions of the first `copies`.
    pub fn positions(&self, copies: u32, rows: u32) -> Range<u32> {
        let all = self.span.positions(rows);
        if self.uniform || copies == 0 { all.start..all.start + copies } else { all }
    }

    /// The least and the most that a unit of its rows' mass is worth at `prices`.
    #[inline]
    fn slopes(&self, prices: &[f64]) -> (f64, f64) {
        let (mut least, mut most, mut size) = (0.0, 0.0, 0.0);
        let Node { directions, objective, .. } = self.node;
        let first =
            (prices[0] * f64::from(objective.sign), &directions[usize::from(objective.value)]);
        let others = prices[1..].iter().copied().zip(&directions[1..]);
        std::iter::once(first).chain(others).for_each(|(price, [low, high])| {
            let (a, b) = (price * f64::from(low.get()), price * f64::from(high.get()));
            let (a, b) = if a < b { (a, b) } else { (b, a) };
            least += a;
            most += b;
            size += b.abs() + a.abs();
        });
        (least - size * ROUNDING, most + size * ROUNDING)
    }

    /// How much more its rows could be worth one by one than whole; 0 unless the plane cuts it.
    ///
    /// A row's gain, `max(0, worth)`, is convex in its slope, so the chord between the least and
    /// the most slope lies above it. The node's sums give the total under that chord.
    #[inline]
    pub fn doubt(&self, prices: &[f64]) -> f64 {
        if self.uniform {
            return 0.0;
        }
        let (least, most) = self.slopes(prices);
        if least >= 0.0 || most <= 0.0 {
            return 0.0;
        }
        let (worth, error) = priced(prices, self.values().map(|value| value as f64), ROUNDING);
        let mass = self.node.mass as f64;
        let chord = most * (worth + error - least * mass) / (most - least);
        (chord * (1.0 + ROUNDING) - (worth - error).max(0.0)).max(f64::MIN_POSITIVE)
    }

    /// The least that any of its rows gains (if positive) or loses; `None` if the plane cuts it.
    pub fn margin(&self, prices: &[f64]) -> Option<f64> {
        if self.uniform {
            let (worth, error) = priced(prices, self.values().map(|value| value as f64), ROUNDING);
            return Some((worth.abs() - error).max(0.0).copysign(worth));
        }
        let (low, high) = (self.node.min[0].get(), self.node.max[0].get());
        let lightest = mass(0.min(high).max(low)) as f64 * (1.0 - ROUNDING);
        match self.slopes(prices) {
            (_, most) if most <= 0.0 => Some(-(most * lightest).abs()),
            (least, _) if least >= 0.0 => Some((least * lightest).abs()),
            _ => None,
        }
    }
}

/// Which rows are worth a thought under some limits.
pub(super) struct Sieve {
    /// For each column, the values that one row can have and still fit.
    fitting: Vec<Window>,
    /// For each column, whether its lower and its upper limit can bind.
    pub binding: Vec<(bool, bool)>,
}

impl Sieve {
    pub fn new(limits: &[Window], reach: &[Window]) -> Self {
        let pairs = || limits.iter().zip(reach);
        let fitting = pairs().map(|(limit, reach)| Window {
            low: (limit.low - reach.high).min(0),
            high: (limit.high - reach.low).max(0),
        });
        let binding =
            pairs().map(|(limit, reach)| (limit.low > reach.low, limit.high < reach.high));
        Self { fitting: fitting.collect(), binding: binding.collect() }
    }

    /// False if each of the node's rows is too large, or neither pays nor helps to meet a limit.
    #[inline]
    pub fn passes(&self, node: &Node) -> bool {
        let mut useful = node.best_objective() > 0;
        for (at, (fitting, &(lower, upper))) in self.fitting.iter().zip(&self.binding).enumerate() {
            let (min, max) = (node.min[at + 1].get(), node.max[at + 1].get());
            if i128::from(min) > fitting.high || i128::from(max) < fitting.low {
                return false;
            }
            useful |= (lower && max > 0) || (upper && min < 0);
        }
        useful
    }
}
