//! The search for a batch of points, each of which finds the entry that it would find alone.
//!
//! A single search waits for each node before it knows the next, and its branches cannot be
//! foreseen. A batch goes down the tree in *sweeps*, a level at a time and with no branch on what a
//! node holds, so the reads of many searches overlap. A search that finds no lane takes the first,
//! under which nothing can hold its point. So every search comes to an entry, and those whose entry
//! is wrong join the next sweep at the deepest lane that they have not tried.

#![expect(clippy::inline_always, reason = "all of it must be compiled with one instruction set")]

use std::array::from_fn;

use zerocopy::IntoBytes;
use zerocopy::little_endian::U16;

use super::Opened;
use super::kernel::{Kernel, NO_NODE};
use crate::dominance::Point;
use crate::format::entry::StoredEntry;
use crate::format::rtree::{Axis, LANES, key};
use crate::model::MAX_PARAMETERS;

/// Searches in a batch. More would push each other's entries out of the nearest cache.
pub(super) const BATCH: usize = 128;
/// Enough for 2^32 entries.
const MOST_LEVELS: usize = 8;
/// The bytes in a line of the cache.
const LINE: usize = 64;
const LANE_BITS: usize = LANES.ilog2() as usize;

/// For each search of a batch its entry, or no bytes if it has none.
pub(super) type Found<'a> = [&'a [u8]; BATCH];

/// One bit for each search of a batch.
type Searches = [u64; BATCH / 64];

/// The points of a batch, axis by axis.
pub(super) struct Points {
    pub limits: [[i64; BATCH]; MAX_PARAMETERS],
    pub keys: [[i32; BATCH]; MAX_PARAMETERS],
    pub len: usize,
}

impl Points {
    pub const NONE: Self =
        Self { limits: [[0; BATCH]; MAX_PARAMETERS], keys: [[0; BATCH]; MAX_PARAMETERS], len: 0 };

    #[inline]
    pub fn set(&mut self, search: usize, axis: usize, limit: i64) {
        (self.limits[axis][search], self.keys[axis][search]) = (limit, key(limit));
    }

    #[inline]
    pub fn get(&self, search: usize) -> Point {
        from_fn(|axis| self.limits[axis][search])
    }
}

/// Some searches of a batch. Each is in one list at a time.
#[derive(Clone, Copy)]
struct List {
    searches: [u8; 2 * BATCH],
    len: usize,
}

impl List {
    const EMPTY: Self = Self { searches: [0; 2 * BATCH], len: 0 };

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        self.searches[..self.len].iter().map(|&search| usize::from(search) % BATCH)
    }

    /// It writes either way, so that there is no branch.
    #[inline(always)]
    fn push_if(&mut self, wanted: bool, search: usize) {
        self.searches[self.len % BATCH] = search as u8;
        self.len += usize::from(wanted);
    }

    /// Moves all of `other` here, by a copy of one size.
    #[inline(always)]
    fn take_from(&mut self, other: &mut Self) {
        self.searches[self.len..][..BATCH].copy_from_slice(&other.searches[..BATCH]);
        self.len += std::mem::take(&mut other.len);
    }
}

struct Batch<'a, 'p, const N: usize, K> {
    kernel: K,
    index: &'a Opened,
    points: &'p Points,
    /// Each search's node on the level where it is, or its entry.
    places: [u32; BATCH],
    nodes: [&'a [Axis; N]; BATCH],
    /// For each search and each level, the lanes of its node there that it has yet to try.
    untried: [[U16; MOST_LEVELS]; BATCH],
    /// The searches that join the next sweep under each level, and last those that have no lane left.
    joining: [List; MOST_LEVELS + 1],
}

/// Fills `found`. `None` if the points have to be looked up one by one: a page is damaged, or the
/// tree is empty or has over 2^32 entries.
#[inline(always)]
pub(super) fn find_all<'a, const N: usize>(
    index: &'a Opened,
    points: &Points,
    found: &mut Found<'a>,
    kernel: impl Kernel,
) -> Option<()> {
    u32::try_from(index.tree.entries.len()).ok()?;
    let top = index.crown.top().or(index.tree.height.checked_sub(1))?;
    let mut batch = Batch {
        kernel,
        index,
        points,
        places: index.crown.first_candidates::<N, BATCH>(kernel, &points.keys),
        nodes: [&[Axis::EMPTY; N]; BATCH],
        untried: [[U16::ZERO; MOST_LEVELS]; BATCH],
        joining: [List::EMPTY; MOST_LEVELS + 1],
    };
    let levels = (0..=top.min(MOST_LEVELS - 1)).rev();
    // The first sweep is most of the work, and needs no list.
    let all = 0..points.len.min(BATCH);
    for level in levels.clone() {
        batch.descend(level, all.clone())?;
    }
    let mut wrong = batch.check_entries(all, found)?;
    let mut sweep = List::EMPTY;
    while wrong.iter().any(|&searches| searches != 0) {
        batch.turn_back(wrong);
        sweep.len = 0;
        for search in batch.joining[MOST_LEVELS].iter() {
            let last = u64::from(batch.places[search]) >> (LANE_BITS * (top + 1));
            let node = index.crown.next_candidate(&batch.keys(search), last as u32);
            (batch.places[search], found[search]) = (node, &[]);
            sweep.push_if(node < NO_NODE, search);
        }
        batch.joining[MOST_LEVELS].len = 0;
        for level in levels.clone() {
            batch.descend(level, sweep.iter())?;
            sweep.take_from(&mut batch.joining[level]);
        }
        wrong = batch.check_entries(sweep.iter(), found)?;
    }
    Some(())
}

impl<'a, const N: usize, K: Kernel> Batch<'a, '_, N, K> {
    #[inline(always)]
    fn keys(&self, search: usize) -> [i32; N] {
        from_fn(|axis| self.points.keys[axis][search])
    }

    /// Sends each search down the first lane of its node on `level` that holds its point.
    #[inline(always)]
    fn descend(&mut self, level: usize, sweep: impl Iterator<Item = usize> + Clone) -> Option<()> {
        let node = nodes_of(self.index, level);
        // The upper levels are small, and stay in the cache.
        if level > 0 {
            for search in sweep {
                self.step(search, level, node(self.places[search])?);
            }
            return Some(());
        }
        for search in sweep.clone() {
            self.nodes[search] = node(self.places[search])?;
            for byte in self.nodes[search].as_bytes().iter().step_by(LINE) {
                self.kernel.prefetch(byte);
            }
        }
        for search in sweep {
            self.step(search, 0, self.nodes[search]);
        }
        Some(())
    }

    #[inline(always)]
    fn step(&mut self, search: usize, level: usize, node: &[Axis; N]) {
        let lanes = self.kernel.lanes_holding(node, &self.keys(search));
        let first = lanes.trailing_zeros() % LANES as u32;
        self.places[search] = (self.places[search] << LANE_BITS) + first;
        self.untried[search][level].set((lanes & lanes.wrapping_sub(1)) as u16);
    }

    /// Gives each search its entry, and returns those whose point that does not hold.
    #[inline(always)]
    fn check_entries(
        &self,
        sweep: impl Iterator<Item = usize> + Clone,
        found: &mut Found<'a>,
    ) -> Option<Searches> {
        let (entries, view) = (self.index.tree.entries, self.index.pages.view());
        for search in sweep.clone() {
            let place = self.places[search];
            found[search] = match entries.get_checked(view, place.into()) {
                Some(record) => record,
                None => unchecked_entry(self.index, place)?,
            };
            // The rectangle, and the profit after it.
            let head = found[search].get(..=16 * N)?;
            self.kernel.prefetch(&head[0]);
            self.kernel.prefetch(&head[16 * N]);
        }
        // Adding to a list here would be a store whose address waits for the entry, and so would
        // hold up the next entry's read wherever loads may not pass such stores.
        let mut is_wrong = [0_u8; BATCH];
        for search in sweep {
            let point: [i64; N] = from_fn(|axis| self.points.limits[axis][search]);
            let entry = StoredEntry::new(found[search].get(..16 * N)?, N);
            is_wrong[search] = u8::from(!entry.contains(&point));
        }
        // The product gathers the lowest bits of eight bytes in its top byte.
        let eight = |flags: [u8; 8]| {
            (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
        };
        let bytes: [u8; BATCH / 8] = from_fn(|at| eight(is_wrong.as_chunks().0[at]));
        Some(from_fn(|at| u64::from_le_bytes(bytes.as_chunks().0[at])))
    }

    /// Moves each search from its entry to the deepest lane that it has not tried.
    #[inline(always)]
    fn turn_back(&mut self, wrong: Searches) {
        for (word, mut searches) in wrong.into_iter().enumerate() {
            while searches != 0 {
                let search = (64 * word + searches.trailing_zeros() as usize) % BATCH;
                searches &= searches - 1;
                let all = u128::from_le_bytes(zerocopy::transmute!(self.untried[search]));
                let first = all.trailing_zeros() as usize;
                let (level, lane) = (first / LANES, first % LANES);
                let entry = self.places[search];
                let above = (u64::from(entry) >> (LANE_BITS * (level + 1))) as u32;
                let next = above << LANE_BITS | lane as u32;
                self.places[search] = std::hint::select_unpredictable(all == 0, entry, next);
                self.untried[search] =
                    zerocopy::transmute!((all & all.wrapping_sub(1)).to_le_bytes());
                self.joining[level].push_if(true, search);
            }
        }
    }
}

/// Each node of `level` by its place there, unless its page is damaged.
#[inline(always)]
fn nodes_of<'a, const N: usize>(
    index: &'a Opened,
    level: usize,
) -> impl Fn(u32) -> Option<&'a [Axis; N]> {
    let checked = index.tree.checked_nodes(index.pages.view(), level);
    #[inline(always)]
    move |place| match checked(place.into()) {
        Some(node) => Some(node),
        None => unchecked_node(index, level, place),
    }
}

#[cold]
#[inline(never)]
fn unchecked_node<const N: usize>(index: &Opened, level: usize, node: u32) -> Option<&[Axis; N]> {
    index.tree.node(index.pages.view(), level, node.into()).ok()
}

#[cold]
#[inline(never)]
fn unchecked_entry(index: &Opened, entry: u32) -> Option<&[u8]> {
    index.tree.entries.get(index.pages.view(), entry.into()).ok()
}
