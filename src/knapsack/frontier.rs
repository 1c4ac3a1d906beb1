//! The relaxation over the row tree: nodes stand for their rows until the price plane cuts them.

use super::piece::{Piece, Sieve};
use super::race::{NOTHING, UNBOUNDED, floor};
use super::round::{Items, Rounding};
use super::simplex::Simplex;
use super::tree::{Node, RowTree, Span};
use super::{Meter, Pins, Set, Window};
use crate::Result;

/// Refining ends after this many solves, with a bound that is true but may be weak.
const MOST_ROUNDS: usize = 120;

/// Prices from a nearby question, and its bound. They say which nodes to open first.
#[derive(Clone, Default)]
pub(crate) struct Hint {
    prices: Vec<f64>,
    bound: f64,
}

/// A cut through the row tree, with each piece an item of one linear relaxation.
pub(super) struct Frontier<'t, T> {
    pub tree: &'t T,
    /// The required rows. They are in no piece, and `limits` is what they leave.
    pub required: Set,
    pub limits: Vec<Window>,
    pub sieve: Sieve,
    pub simplex: Simplex,
    /// The Lagrangian bound of the pieces at the simplex's prices.
    pub lagrangian: f64,
    /// The totals that the rows can reach.
    reach: Vec<Window>,
    /// Passes every row that any limits given to [`Self::aim_at`] would.
    widest: Sieve,
    pieces: Vec<Piece<'t>>,
    opened: Vec<bool>,
    items: Items,
    doubts: Vec<(usize, f64)>,
    rounding: Rounding,
}

impl<'t, T: RowTree> Frontier<'t, T> {
    /// A frontier for any limits within `widest`, with the nodes open that `hint` leaves in doubt.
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
        let reach = reach(tree.node(root)?, tree.rows());
        let limits = left_by(&required, widest, &reach);
        let scales = limits.iter().zip(&reach).map(|(limit, reach)| {
            let size = if limit.low > reach.low { limit.low } else { limit.high };
            (size as f64).abs().max(1.0)
        });
        let mut frontier = Self {
            tree,
            required,
            sieve: Sieve::new(&limits, &reach),
            widest: Sieve::new(&limits, &reach),
            simplex: Simplex::new(scales.collect(), EXPECTED),
            lagrangian: f64::INFINITY,
            limits,
            reach,
            pieces: Vec::with_capacity(EXPECTED),
            opened: Vec::with_capacity(EXPECTED),
            items: Items::new(tree.width(), EXPECTED),
            doubts: Vec::with_capacity(EXPECTED),
            rounding: Rounding::default(),
        };
        // Tighter limits may bind where these do not, and then need rows that do not pay.
        for (sides, limit) in frontier.widest.binding.iter_mut().zip(widest) {
            *sides = (
                sides.0 || limit.low > Window::OPEN.low,
                sides.1 || limit.high < Window::OPEN.high,
            );
        }
        let threshold = precision * hint.bound.abs() / 16.0;
        let mut spans = vec![root];
        while let Some(span) = spans.pop() {
            let piece = frontier.read(span)?;
            let pinned = pins.touch(&span.positions(tree.rows()));
            let doubtful = || {
                let room = frontier.pieces.len() < 4 * EXPECTED && !hint.prices.is_empty();
                room && frontier.widest.passes(&piece.node) && piece.doubt(&hint.prices) > threshold
            };
            if span.level > 0 && (pinned || span == root || doubtful()) {
                spans.extend(span.children(tree.rows()));
            } else if !pinned {
                frontier.add(piece);
            }
        }
        Ok(frontier)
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
                if self.sieve.passes(&piece.node) { piece.copies(self.tree.rows()) } else { 0 };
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
        if !self.simplex.is_priced() {
            return Hint::default();
        }
        Hint { prices: self.simplex.prices().to_vec(), bound: self.lagrangian }
    }

    /// What the required rows leave of `limits`.
    pub fn left_of(&self, limits: &[Window]) -> Vec<Window> {
        left_by(&self.required, limits, &self.reach)
    }

    pub fn aim_at(&mut self, limits: &[Window]) {
        let limits = self.left_of(limits);
        if limits != self.limits {
            self.sieve = Sieve::new(&limits, &self.reach);
            self.limits = limits;
            for item in 0..self.pieces.len() {
                let piece = &self.pieces[item];
                let live = !self.opened[item] && self.sieve.passes(&piece.node);
                self.allow(item, if live { piece.copies(self.tree.rows()) } else { 0 });
            }
        }
        for (at, &limit) in self.limits.iter().enumerate() {
            self.simplex.bound_total(at, limit);
        }
    }

    /// Solves the relaxation and returns a bound on the profit, required rows included.
    ///
    /// Opens nodes until the doubt is within `precision` of the bound or there are `most_pieces`.
    /// At a precision of 0, only single rows are left taken in part.
    pub fn relax(&mut self, precision: f64, most_pieces: usize, meter: &mut Meter) -> Result<i128> {
        if self.limits.iter().any(|limit| limit.is_empty()) {
            return Ok(NOTHING);
        }
        let mut bound = UNBOUNDED;
        let required = self.required.profit();
        for round in 1.. {
            let whole = self.simplex.solve(meter);
            let doubt = self.weigh_doubts();
            meter.spend(self.pieces.len());
            self.lagrangian = whole + doubt + (whole.abs() + doubt) * f64::EPSILON * 2.0;
            let tolerance = if self.simplex.is_priced() {
                bound = bound.min(floor(self.lagrangian) + i128::from(required));
                precision * (self.lagrangian + required as f64).abs()
            } else if self.lagrangian < 0.0 {
                return Ok(NOTHING);
            } else {
                0.0
            };
            let before = self.pieces.len();
            let mut chosen: Vec<usize> = self.coarse_basics(tolerance).collect();
            if doubt > tolerance && before < most_pieces {
                let threshold = doubt / self.doubts.len() as f64 / 2.0;
                chosen.extend(
                    self.doubts
                        .iter()
                        .filter(|(_, doubt)| *doubt >= threshold)
                        .map(|(item, _)| item),
                );
            }
            if chosen.is_empty() || round == MOST_ROUNDS {
                break;
            }
            for item in chosen {
                self.open(item)?;
            }
            meter.spend(4 * (self.pieces.len() - before));
        }
        Ok(bound)
    }

    fn weigh_doubts(&mut self) -> f64 {
        self.doubts.clear();
        let mut sum = 0.0;
        for (item, (piece, bounds)) in self.pieces.iter().zip(&self.items.bounds).enumerate() {
            if !piece.uniform && bounds.1 > 0 {
                let doubt = piece.doubt(self.simplex.prices());
                if doubt > 0.0 {
                    self.doubts.push((item, doubt));
                    sum += doubt;
                }
            }
        }
        sum * (1.0 + self.doubts.len() as f64 * f64::EPSILON)
    }

    /// The nodes taken in part whose rounding could cost more than `tolerance`.
    fn coarse_basics(&self, tolerance: f64) -> impl Iterator<Item = usize> {
        self.simplex.basic_items().map(|(item, _)| item).filter(move |&item| {
            let piece = &self.pieces[item];
            let large = piece.node.mass as f64 * self.limits.len() as f64 > tolerance;
            !piece.uniform && self.items.bounds[item].1 > 0 && large
        })
    }

    /// The relaxation's solution as a set within `allowed`, if it rounds to one that `is_wanted`.
    pub fn round(
        &mut self,
        allowed: &[Window],
        is_wanted: impl FnOnce(i128) -> bool,
    ) -> Option<Set> {
        if !self.rounding.round(&self.items, &self.simplex, allowed) {
            return None;
        }
        let mut totals = self.rounding.totals.clone();
        super::sums::add(&mut totals, self.required.totals.iter().copied(), 1);
        is_wanted(totals[0]).then(|| {
            let taken =
                self.pieces.iter().zip(&self.rounding.counts).filter(|(_, copies)| **copies > 0);
            let taken = taken.map(|(piece, &copies)| piece.positions(copies, self.tree.rows()));
            Set::new(taken.chain(self.required.runs.as_slice().iter().cloned()).collect(), &totals)
        })
    }
}

/// The totals that each limited column can reach.
fn reach(root: Node, rows: u32) -> Vec<Window> {
    let columns = root.sum.iter().zip(root.min).skip(1);
    let reach = columns.map(|(sum, min)| {
        let low = i128::from(min.get().min(0)) * i128::from(rows);
        Window { low, high: i128::from(sum.get()) - low }
    });
    reach.collect()
}

fn left_by(required: &Set, limits: &[Window], reach: &[Window]) -> Vec<Window> {
    let columns = limits.iter().zip(&required.totals[1..]).zip(reach);
    columns.map(|((limit, &taken), &reach)| limit.less(taken.into()).within(reach)).collect()
}
