//! What can be said of all the rows under one node without reading them.
//!
//! Prices here are one for each stored value of a row, as [`Dual`](super::dual::Dual) has them.

use std::ops::Range;

use crate::format::row_tree::{Node, Span, mass};
use crate::knapsack::Window;
use crate::knapsack::relax::floats::priced;
use crate::knapsack::sums::narrow;
use crate::vector::greater;

/// Covers the rounding of a sum of up to 65 products, many times over.
const ROUNDING: f64 = 1e-13;

/// A row, a node of identical rows, or a node that can be opened.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'t> {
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

    /// The least and the most that a unit of its rows' mass is worth at `prices`, and the size of
    /// the terms in them.
    #[inline]
    fn slopes(&self, prices: &[f64]) -> (f64, f64, f64) {
        let (mut least, mut most, mut size) = (0.0, 0.0, 0.0);
        for (price, [low, high]) in prices.iter().zip(&self.node.directions[..prices.len()]) {
            let (a, b) = (price * f64::from(low.get()), price * f64::from(high.get()));
            let (a, b) = if a < b { (a, b) } else { (b, a) };
            least += a;
            most += b;
            size += greater(b, -a);
        }
        (least - size * ROUNDING, most + size * ROUNDING, size)
    }

    /// How much more its rows could be worth one by one than whole; 0 unless the plane cuts it.
    #[inline]
    pub fn doubt(&self, prices: &[f64]) -> f64 {
        if self.uniform {
            return 0.0;
        }
        let (least, most, size) = self.slopes(prices);
        if least >= 0.0 || most <= 0.0 { 0.0 } else { self.doubt_if_cut(prices, least, most, size) }
    }

    /// If the node as a whole loses, the doubt is what its gaining rows gain: the sum of mass times
    /// `max(0, slope)`. A line or a parabola that lies above that function can be summed from the
    /// node's first and second moments alone. A node that gains is the mirror image.
    fn doubt_if_cut(&self, prices: &[f64], least: f64, most: f64, size: f64) -> f64 {
        let mass = self.node.mass as f64;
        let (reduced_cost, _) =
            priced(prices, self.node.sum.iter().map(|sum| sum.get() as f64), 0.0);
        let (least, most) = if reduced_cost > 0.0 { (-most, -least) } else { (least, most) };
        let (mean, error) = (-reduced_cost.abs() / mass, size * ROUNDING);
        let mut gain = most * (mean - least) / (most - least);

        if !self.node.moments.is_empty() {
            let (mut square, mut moments) = (0.0, self.node.moments.iter());
            for (at, &price) in prices.iter().enumerate() {
                let mut row: f64 = prices[..at]
                    .iter()
                    .zip(&mut moments)
                    .map(|(other, moment)| 2.0 * other * moment.get())
                    .sum();
                row += moments.next().map_or(0.0, |moment| price * moment.get());
                square += price * row;
            }
            let square = square / mass + size * error;
            // The parabola touches zero at -contact. Any such point gives a bound, and this is the best.
            let contact = if square <= most * most {
                square.sqrt()
            } else {
                (square - mean * most) / (most - mean)
            };
            let height = if contact <= most {
                0.25 / contact
            } else {
                most / ((most + contact) * (most + contact))
            };
            let spread = square
                + contact * (2.0 * mean + contact)
                + (size + contact) * (size + contact) * ROUNDING;
            if contact > 0.0 && height * spread < gain {
                gain = height * spread;
            }
        }
        greater(f64::MIN_POSITIVE, (gain + 4.0 * error) * mass)
    }

    /// How far its rows are from changing sides, if it is `taken` or if it is left.
    #[inline]
    pub fn margin(&self, prices: &[f64], taken: bool) -> Margin {
        let sign = if taken { 1.0 } else { -1.0 };
        let (reduced_cost, size, mass) = if self.uniform {
            let (reduced_cost, size) =
                priced(prices, self.node.min.iter().map(|value| value.get() as f64), 1.0);
            (sign * reduced_cost - size * ROUNDING, size, 1.0)
        } else {
            let (low, high) = (self.node.min[0].get(), self.node.max[0].get());
            let (least, most, size) = self.slopes(prices);
            (
                if taken { least } else { -most },
                size,
                mass(0.min(high).max(low)) as f64 * (1.0 - ROUNDING),
            )
        };
        Margin {
            loss: (reduced_cost * mass).max(0.0),
            share: reduced_cost / size.max(f64::MIN_POSITIVE),
        }
    }
}

/// How clearly the prices decide every row of a piece.
#[derive(Clone, Copy)]
pub(crate) struct Margin {
    /// The least by which the bound falls when one of its rows changes sides.
    pub loss: f64,
    /// That loss as a share of the row's profit and costs together. Negative where it may be a gain.
    pub share: f64,
}

/// Which rows could be in a best set under some limits: bound propagation and dual fixing, for a
/// whole node at once.
pub(crate) struct RowFilter(pub Vec<ColumnFilter>);

/// A row filter's test on one limited column.
#[derive(Clone, Copy)]
pub(crate) struct ColumnFilter {
    /// The least and the greatest value that one row can have and still fit.
    pub fitting: (i64, i64),
    /// Whether the lower limit can bind, and the upper.
    pub lower: bool,
    pub upper: bool,
}

impl RowFilter {
    pub fn new(limits: &[Window], activity: &[Window]) -> Self {
        let columns = limits.iter().zip(activity).map(|(limit, activity)| ColumnFilter {
            fitting: (
                narrow((limit.low - activity.high).min(0)),
                narrow((limit.high - activity.low).max(0)),
            ),
            lower: limit.low > activity.low,
            upper: limit.high < activity.high,
        });
        Self(columns.collect())
    }

    /// Whether `other` passes the same rows of those under `root`.
    pub fn is_like(&self, other: &Self, root: &Node) -> bool {
        let effect = |column: &ColumnFilter, at: usize| {
            (
                column.fitting.0.max(root.min[at].get()),
                column.fitting.1.min(root.max[at].get()),
                column.lower,
                column.upper,
            )
        };
        self.0.iter().zip(&other.0).zip(1..).all(|((a, b), at)| effect(a, at) == effect(b, at))
    }

    /// False if each of the node's rows is too large, or neither pays nor helps to meet a limit.
    #[inline]
    pub fn passes(&self, node: &Node) -> bool {
        let (mut fits, mut useful) = (true, node.best_objective() > 0);
        for (column, (min, max)) in self.0.iter().zip(node.min[1..].iter().zip(&node.max[1..])) {
            fits &= (min.get() <= column.fitting.1) & (max.get() >= column.fitting.0);
            useful |= (column.lower & (max.get() > 0)) | (column.upper & (min.get() < 0));
        }
        fits & useful
    }
}
