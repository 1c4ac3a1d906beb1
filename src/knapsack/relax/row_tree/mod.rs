//! The relaxation over the row tree: nodes stand for their rows until the price plane cuts them.

pub(in crate::knapsack) mod dual;
pub(in crate::knapsack) mod piece;
#[cfg(test)]
mod piece_tests;

use self::dual::{Dual, Hint};
use self::piece::{Piece, RowFilter};
use super::activity::{Shape, activity, scales};
use super::simplex::Simplex;
use crate::Result;
use crate::format::row_tree::{Node, RowTree, Span};
use crate::knapsack::incumbent::{NOTHING, floor};
use crate::knapsack::items::Items;
use crate::knapsack::sums::add;
use crate::knapsack::{Meter, Pins, Set, Window};

/// Refining ends after this many solves, with a bound that is true but may be weak.
const MOST_ROUNDS: usize = 120;
/// With this many values, one pass over the pieces takes about a millisecond.
const LARGE: usize = 1 << 19;

/// An item, and the least and the most copies of it.
pub(crate) type Narrowing = (usize, (u32, u32));

/// How far to open nodes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Detail {
    /// Until the bound is within this share of the relaxation's profit,
    pub precision: f64,
    /// or there are this many pieces.
    pub most_pieces: usize,
    /// Whether only single rows may be left taken in part.
    pub to_rows: bool,
}

/// A cut through the row tree, with each piece an item of one linear relaxation.
pub(crate) struct TreeRelaxation<'t, T> {
    pub tree: &'t T,
    /// The required rows. They are in no piece, and `limits` is what they leave.
    pub required: Set,
    pub limits: Vec<Window>,
    pub filter: RowFilter,
    pub simplex: Simplex,
    /// The best prices for the pieces as they are, which may not be the simplex's.
    pub dual: Dual,
    root: Node<'t>,
    /// The lowest and the highest total that each limited column can have.
    activity: Vec<Window>,
    /// Passes every row that any limits given to [`Self::aim_at`] would.
    widest: RowFilter,
    pieces: Vec<Piece<'t>>,
    opened: Vec<bool>,
    /// The values of each piece, and the copies of it that may be taken.
    pub items: Items,
    spare_dual: Dual,
    /// The last solve at the present limits, with its bound.
    solved: Option<(Detail, i128)>,
}

impl<'t, T: RowTree> TreeRelaxation<'t, T> {
    /// A relaxation for any limits within `widest`, with the nodes open that `hint` leaves in doubt.
    pub fn new(
        tree: &'t T,
        pins: &Pins,
        widest: &[Window],
        hint: &Hint,
        precision: f64,
    ) -> Result<Self> {
        const EXPECTED: usize = 192;
        let root = Span::root(tree.rows());
        let required = Set::summed(tree, pins.required.clone())?;
        let activity = activity(tree.node(root)?, tree.rows());
        let limits = left_by(&required, widest, &activity);
        let scales = scales(&limits, &activity, tree.node(root)?);
        let mut relaxation = Self {
            tree,
            required,
            root: tree.node(root)?,
            filter: RowFilter::new(&limits, &activity),
            widest: RowFilter::new(&limits, &activity),
            simplex: Simplex::new(scales, EXPECTED),
            dual: Dual::default(),
            limits,
            activity,
            pieces: Vec::with_capacity(EXPECTED),
            opened: Vec::with_capacity(EXPECTED),
            items: Items::new(tree.width(), EXPECTED),
            spare_dual: Dual::default(),
            solved: None,
        };
        // Tighter limits may bind where these do not, and then need rows that do not pay.
        for (column, limit) in relaxation.widest.0.iter_mut().zip(widest) {
            column.lower |= limit.low > Window::OPEN.low;
            column.upper |= limit.high < Window::OPEN.high;
        }
        let threshold = precision * hint.lagrangian.abs() / 16.0;
        let mut spans = vec![root];
        while let Some(span) = spans.pop() {
            let piece = relaxation.read(span)?;
            let pinned = pins.touch(&span.positions(tree.rows()));
            let doubtful = || {
                let has_space = relaxation.pieces.len() < 4 * EXPECTED && !hint.prices.is_empty();
                has_space
                    && relaxation.widest.passes(&piece.node)
                    && piece.doubt(&hint.prices) > threshold
            };
            if span.level > 0 && (pinned || span == root || doubtful()) {
                spans.extend(span.children(tree.rows()));
            } else if !pinned {
                relaxation.add(piece);
            }
        }
        Ok(relaxation)
    }

    #[inline]
    pub fn read(&self, span: Span) -> Result<Piece<'t>> {
        let node = self.tree.node(span)?;
        Ok(Piece { span, node, uniform: span.level == 0 || node.min.iter().eq(node.max) })
    }

    #[inline]
    fn add(&mut self, piece: Piece<'t>) {
        if self.widest.passes(&piece.node) {
            let copies =
                if self.filter.passes(&piece.node) { piece.copies(self.tree.rows()) } else { 0 };
            self.items.push(piece.values(), copies);
            self.simplex.push(piece.values(), copies);
            self.pieces.push(piece);
            self.opened.push(false);
        }
    }

    fn allow(&mut self, item: usize, copies: u32) {
        self.items.bounds[item].1 = copies;
        self.simplex.bound_item(item, 0, copies);
    }

    /// Bounds the copies of a uniform piece, and returns the step that undoes that. It must be undone
    /// before the limits change.
    pub fn narrow(&mut self, (item, bounds): Narrowing) -> Narrowing {
        debug_assert!(self.is_uniform(item));
        self.solved = None;
        self.simplex.bound_item(item, bounds.0, bounds.1);
        (item, std::mem::replace(&mut self.items.bounds[item], bounds))
    }

    pub fn is_uniform(&self, item: usize) -> bool {
        self.pieces[item].uniform
    }

    /// Whether `set` is in the region that `steps` lead to.
    pub fn admits(&self, set: &Set, steps: &[Narrowing]) -> bool {
        steps.iter().all(|&(item, (least, most))| {
            let rows = self.pieces[item].span.positions(self.tree.rows());
            let copies = rows.filter(|&at| set.runs.covers(&(at..at + 1)) == Some(true)).count();
            (least..=most).contains(&(copies as u32))
        })
    }

    fn open(&mut self, item: usize) -> Result<()> {
        if !std::mem::replace(&mut self.opened[item], true) {
            self.allow(item, 0);
            for child in self.pieces[item].span.children(self.tree.rows()) {
                self.add(self.read(child)?);
            }
        }
        Ok(())
    }

    /// The pieces that the relaxation may take, each with its number as an item.
    pub fn live(&self) -> impl Iterator<Item = (usize, Piece<'t>)> {
        self.pieces.iter().copied().enumerate().filter(|&(item, _)| self.items.bounds[item].1 > 0)
    }

    pub fn hint(&self) -> Hint {
        if !self.simplex.is_priced() || self.solved.is_none_or(|(_, bound)| bound == NOTHING) {
            return Hint::default();
        }
        let columns =
            self.limits.iter().zip(&self.filter.0).zip(1..).map(|((&limit, column), at)| {
                // The bound leaves out the rows that the filter stopped. It holds for other limits if
                // those that were too large stay so, and those of no use are worth nothing.
                let (min, max, price) =
                    (self.root.min[at].get(), self.root.max[at].get(), self.dual.prices[at]);
                let low = if min < column.fitting.0 { limit.low } else { Window::OPEN.low };
                let high = if max > column.fitting.1 { limit.high } else { Window::OPEN.high };
                let is_harmless =
                    (price <= 0.0 || column.lower) && (price >= 0.0 || column.upper || min >= 0);
                is_harmless.then_some([limit, Window { low, high }])
            });
        let limits = columns.collect::<Option<_>>().filter(|_| self.required.runs.count() == 0);
        Hint {
            prices: self.dual.prices.clone(),
            lagrangian: self.dual.lagrangian,
            limits: limits.unwrap_or_default(),
            halves: None,
        }
    }

    /// What the required rows leave of `limits`.
    pub fn left_of(&self, limits: &[Window]) -> Vec<Window> {
        left_by(&self.required, limits, &self.activity)
    }

    pub fn aim_at(&mut self, limits: &[Window]) {
        let limits = self.left_of(limits);
        if limits != self.limits {
            let old = std::mem::replace(&mut self.filter, RowFilter::new(&limits, &self.activity));
            (self.limits, self.solved) = (limits, None);
            for item in 0..if self.filter.is_like(&old, &self.root) { 0 } else { self.pieces.len() }
            {
                let piece = &self.pieces[item];
                let live = !self.opened[item] && self.filter.passes(&piece.node);
                self.allow(item, if live { piece.copies(self.tree.rows()) } else { 0 });
            }
        }
        for (at, &limit) in self.limits.iter().enumerate() {
            self.simplex.bound_total(at, limit);
        }
    }

    /// Solves the relaxation and returns a bound on the profit, required rows included.
    pub fn relax(&mut self, detail: Detail, meter: &mut Meter) -> Result<i128> {
        if let Some((_, bound)) = self.solved.filter(|(solved, _)| *solved == detail) {
            return Ok(bound);
        }
        let (bound, is_solved) = self.refine(detail, meter)?;
        self.solved = is_solved.then_some((detail, bound));
        Ok(bound)
    }

    /// Solves, and opens the pieces that the plane cuts, in turn. Tells whether it ended on a solve.
    fn refine(&mut self, detail: Detail, meter: &mut Meter) -> Result<(i128, bool)> {
        if self.limits.iter().any(|limit| limit.is_empty()) {
            return Ok((NOTHING, true));
        }
        let mut bound = self.root.most_objective(self.tree.rows());
        let required = self.required.profit();
        for round in 1.. {
            let whole = self.simplex.solve(meter);
            self.dual.set_prices(self.simplex.prices(), self.root.objective);
            self.dual.weigh(whole, &self.pieces, &self.items, meter);
            let mut tolerance = 0.0;
            if self.simplex.is_priced() {
                // Each piece slows every solve, so a large relaxation settles for less.
                let precision =
                    detail.precision * (1.0 + self.pieces.len() as f64 / 200.0).min(4.0);
                tolerance = precision * (whole + required as f64).abs();
                if self.dual.lagrangian - whole > tolerance && detail.precision > 0.0 {
                    self.try_inflated_prices(precision.copysign(whole) * 0.6, meter);
                }
                bound = bound.min(floor(self.dual.lagrangian) + i128::from(required));
            } else if self.dual.lagrangian < 0.0 {
                return Ok((NOTHING, true));
            }
            let before = self.pieces.len();
            let mut chosen: Vec<usize> =
                self.coarse_basics(if detail.to_rows { 0.0 } else { tolerance }).collect();
            if self.dual.lagrangian - whole > tolerance
                && before < detail.most_pieces
                && self.memory() < meter.memory() / 2
            {
                chosen.extend(self.dual.most_doubtful());
            }
            if chosen.is_empty() || round == MOST_ROUNDS || meter.is_overdue() {
                break;
            }
            for (at, item) in chosen.into_iter().enumerate() {
                let pieces = self.pieces.len();
                // The basic pieces come first, and rounding needs them open whatever the memory.
                if at >= self.limits.len() && self.memory() >= meter.memory() / 2 {
                    break;
                }
                self.open(item)?;
                meter.spend(4 * (self.pieces.len() - pieces));
                // A large relaxation takes too long to solve once more.
                if pieces * self.tree.width() > LARGE && meter.is_interrupted() {
                    return Ok((bound, false));
                }
            }
        }
        Ok((bound, true))
    }

    /// Tries prices at which every row is worth a `share` of its profit less.
    ///
    /// Where few rows of many are taken, the plane runs along the surface of the rest, and cuts
    /// nodes that weigh far more than the answer. Moving it a little clears all the small ones,
    /// and raises the bound by at most that share.
    fn try_inflated_prices(&mut self, share: f64, meter: &mut Meter) {
        let (inflated, mut prices) = (&mut self.spare_dual, self.simplex.prices().to_vec());
        prices[1..].iter_mut().for_each(|price| *price *= 1.0 + share);
        inflated.set_prices(&prices, self.root.objective);
        inflated.weigh(self.simplex.bound_at(&prices), &self.pieces, &self.items, meter);
        if inflated.lagrangian < self.dual.lagrangian {
            std::mem::swap(inflated, &mut self.dual);
        }
    }

    /// The nodes taken in part whose rounding could cost more than `tolerance`.
    fn coarse_basics(&self, tolerance: f64) -> impl Iterator<Item = usize> {
        self.simplex.basic_items().map(|(item, _)| item).filter(move |&item| {
            let piece = &self.pieces[item];
            let large = piece.node.mass as f64 * self.limits.len() as f64 > tolerance;
            !piece.uniform && self.items.bounds[item].1 > 0 && large
        })
    }

    /// Whether the simplex's solution is that of the pieces and limits as they are.
    pub fn is_solved(&self) -> bool {
        self.solved.is_some()
    }

    /// The set that has `counts` copies of the pieces, with these `totals`, and the required rows.
    pub fn set(&self, counts: &[u32], totals: &[i128]) -> Set {
        let mut totals = totals.to_vec();
        add(&mut totals, self.required.totals.iter().copied(), 1);
        let taken = self.pieces.iter().zip(counts).filter(|(_, copies)| **copies > 0);
        let taken = taken.map(|(piece, &copies)| piece.positions(copies, self.tree.rows()));
        Set::new(taken.chain(self.required.runs.as_slice().iter().cloned()).collect(), &totals)
    }

    pub fn shape(&self) -> Shape {
        Shape::of(&self.limits, &self.activity, self.root, self.tree.rows())
    }

    /// What one piece takes here, in the simplex, and while a core is chosen, with room to grow.
    pub fn piece_bytes(&self) -> usize {
        400 + 24 * self.tree.width()
    }

    pub fn memory(&self) -> usize {
        self.pieces.len() * self.piece_bytes()
    }
}

fn left_by(required: &Set, limits: &[Window], activity: &[Window]) -> Vec<Window> {
    let columns = limits.iter().zip(&required.totals[1..]).zip(activity);
    columns.map(|((limit, &taken), &activity)| limit.less(taken.into()).within(activity)).collect()
}
