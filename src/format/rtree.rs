//! The R-tree's nodes: 16 boxes each, as columns of 32-bit keys.
//!
//! The tree is packed and complete, so lane `l` of node `n` leads to node `16n + l` one level down,
//! or at the bottom to that entry. With no pointers, no file can make a search loop or run deep.

use zerocopy::little_endian::I32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::entry::{self, StoredEntry};
use super::header::{Header, Kind};
use super::page::{PageId, Records, View};
use crate::Result;
use crate::model::Schema;

pub(crate) const LANES: usize = 16;
/// Enough for any count of entries that a 64-bit length allows.
pub(crate) const MOST_LEVELS: usize = 16;

/// A limit's key: the bits of the nearest `f32`, which are logarithmic, like the rectangles.
///
/// It never falls as the limit rises, so a box of keys may admit a point that its rectangle
/// misses, but never hides one that it holds. Negative limits run down from the key -1 of -1, so
/// that no two keys are 2^31 apart.
#[inline]
pub(crate) fn key(limit: i64) -> i32 {
    key_of_float(limit as f32)
}

/// The [`key`] of a limit that is held as the nearest float, which is not -0.
#[inline]
pub(crate) fn key_of_float(limit: f32) -> i32 {
    const MINUS_ONE: i32 = (-1_f32).to_bits() as i32;
    let bits = limit.to_bits() as i32;
    if bits < 0 { (MINUS_ONE - 1).wrapping_sub(bits) } else { bits }
}

/// A limit on a scale that is logarithmic on both sides of zero, to order entries by.
#[inline]
pub(crate) fn order(limit: i64) -> u32 {
    let from_zero = if limit < 0 { key(limit) } else { key(limit.saturating_add(1)) - key(1) };
    (from_zero + (1 << 30)) as u32
}

/// One axis of a node.
#[derive(Clone, Copy, PartialEq, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Axis {
    pub low: [I32; LANES],
    pub high: [I32; LANES],
}

impl Axis {
    /// No key lies in an unused lane.
    pub const EMPTY: Self =
        Self { low: [I32::new(i32::MAX); LANES], high: [I32::new(i32::MIN); LANES] };
}

pub(crate) const fn node_size(axes: usize) -> usize {
    axes * size_of::<Axis>()
}

/// How many nodes each level has, from the bottom up. An index without entries has no level.
pub(crate) fn level_sizes(entries: u64) -> impl Iterator<Item = u64> {
    let above = |below: u64| below.div_ceil(LANES as u64);
    std::iter::successors((entries > 0).then(|| above(entries)), move |&nodes| {
        (nodes > 1).then(|| above(nodes))
    })
}

/// Packs entries, given in order, into nodes. The nodes of each level come out in order.
pub(crate) struct Packer {
    left: u64,
    /// For each level from the bottom up, its unfinished node and the lanes used in it.
    open: Vec<(Vec<Axis>, usize)>,
}

impl Packer {
    pub fn new(entries: u64, axes: usize) -> Self {
        Self {
            left: entries,
            open: level_sizes(entries).map(|_| (vec![Axis::EMPTY; axes], 0)).collect(),
        }
    }

    /// Takes the next entry, and hands `finished` the level and the bytes of each node it completes.
    pub fn push(
        &mut self,
        entry: StoredEntry,
        mut finished: impl FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.left -= 1;
        let mut sides: Vec<[i32; 2]> = entry.sides().map(|side| side.map(key)).collect();
        for (level, (node, used)) in self.open.iter_mut().enumerate() {
            for (axis, [low, high]) in node.iter_mut().zip(&sides) {
                (axis.low[*used], axis.high[*used]) = (I32::new(*low), I32::new(*high));
            }
            *used += 1;
            if *used < LANES && self.left > 0 {
                break;
            }
            finished(level, node.as_bytes())?;
            for (side, axis) in sides.iter_mut().zip(node) {
                let low = axis.low.iter().fold(i32::MAX, |low, key| low.min(key.get()));
                *side = [low, axis.high.iter().fold(i32::MIN, |high, key| high.max(key.get()))];
                *axis = Axis::EMPTY;
            }
            *used = 0;
        }
        Ok(())
    }
}

/// Where the entries and the nodes over them are.
pub(crate) struct TreeLayout {
    pub entries: Records,
    pub nodes: Records,
    pub height: usize,
    /// For each level from the bottom up, the index of its first node and its count of nodes.
    pub levels: [(u64, u64); MOST_LEVELS],
}

impl TreeLayout {
    pub fn new(header: &Header, schema: &Schema) -> Result<Self> {
        let (axes, part) = (schema.parameters.len(), header.part(Kind::Entries));
        let entries =
            Records::new(part, entry::size(axes, schema.limited.len()), part.items, "entries")?;
        let (mut levels, height) = ([(0, 0); MOST_LEVELS], level_sizes(part.items).count());
        if height != header.height as usize || (axes == 0 && height > 0) {
            return Err(PageId(0).damaged("the tree's height does not fit its entries"));
        }
        // The root comes first in the file, so that the top levels share a page.
        let count: u64 = level_sizes(part.items).sum();
        let mut start = count;
        for (level, size) in levels.iter_mut().zip(level_sizes(part.items)) {
            start -= size;
            *level = (start, size);
        }
        let nodes =
            Records::new(header.part(Kind::Tree), node_size(axes.max(1)), count, "tree's nodes")?;
        Ok(Self { entries, nodes, height, levels })
    }

    /// Node `index` of `level`, in an index of `N` parameters.
    pub fn node<'a, const N: usize>(
        &self,
        view: View<'a>,
        level: usize,
        index: u64,
    ) -> Result<&'a [Axis; N]> {
        let (start, count) = self.levels[level];
        if index < count
            && let Ok(node) = FromBytes::ref_from_bytes(self.nodes.get(view, start + index)?)
        {
            return Ok(node);
        }
        Err(self.nodes.page_of(start).damaged("a box leads to a node that is not there"))
    }

    /// [`Self::node`] for the hot path: gives `None` unless the node's page has been checked already.
    #[expect(clippy::inline_always, reason = "a call would cost a lookup more than this does")]
    #[inline(always)]
    pub fn checked_nodes<'a, const N: usize>(
        &self,
        view: View<'a>,
        level: usize,
    ) -> impl Fn(u64) -> Option<&'a [Axis; N]> + use<'a, N> {
        let (nodes, (start, count)) = (self.nodes, self.levels[level % MOST_LEVELS]);
        #[inline(always)]
        move |index| {
            if index >= count {
                return None;
            }
            FromBytes::ref_from_bytes(nodes.get_sized(view, start + index, node_size(N))?).ok()
        }
    }
}
