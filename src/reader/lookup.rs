//! Finding a rectangle that holds a point: the hot path. It copies and allocates nothing.

#![expect(clippy::inline_always, reason = "all of it must be compiled with one instruction set")]

use super::batch::{Found, Points, find_all};
#[cfg(target_arch = "x86_64")]
use super::kernel::avx2::Avx2;
use super::kernel::{Kernel, Portable, keys};
use super::query::check_ranges;
use super::{Entry, Index, Opened, Query};
use crate::Result;
use crate::dominance::Point;
use crate::format::entry::StoredEntry;
use crate::format::rtree::{LANES, MOST_LEVELS};
use crate::model::MAX_PARAMETERS;

impl Index {
    /// The stored answer to `query`, straight from the map. `None` if no set meets its limits.
    ///
    /// The set may pass each parameter by its slack, and is within the gap of the bound. So an
    /// entry does not prove that the limits can be met, unless it is
    /// [within them](Entry::within_limits).
    ///
    /// # Errors
    /// If a limit is outside its parameter's [range](crate::Parameter::range), a page on the way
    /// is damaged, or the query was made by another index.
    #[inline]
    pub fn lookup(&self, query: &Query<'_>) -> Result<Option<Entry<'_>>> {
        let opened = &*self.0;
        if let Some(point) = query.point(opened)?
            && let Some(entry) = opened.find(point)?
        {
            return Ok(Some(entry));
        }
        check_ranges(opened, &query.limits).map(|()| None)
    }
}

impl Opened {
    #[inline]
    pub(super) fn find(&self, point: &Point) -> Result<Option<Entry<'_>>> {
        Ok(self.finder.find(self, point)?.map(|record| Entry::new(self, record)))
    }
}

/// Gives the first entry, in the file's order, whose rectangle holds the point.
type Find = for<'a> fn(&'a Opened, &Point) -> Result<Option<&'a [u8]>>;

/// Finds the entries of a batch, unless it has to be looked up one query at a time.
type FindAll = for<'a> fn(&'a Opened, &Points, &mut Found<'a>) -> Option<()>;

/// The searches, compiled for one count of parameters and one kernel.
pub(super) struct Finder(Find, FindAll);

macro_rules! for_axes {
    ($find:ident, $all:ident, $axes:expr) => {
        for_axes!($find, $all, $axes, 1 2 3 4 5 6 7)
    };
    ($find:ident, $all:ident, $axes:expr, $($count:literal)*) => {
        match $axes.max(1) {
            $($count => Finder($find::<$count>, $all::<$count>),)*
            _ => Finder($find::<MAX_PARAMETERS>, $all::<MAX_PARAMETERS>),
        }
    };
}

impl Finder {
    #[inline]
    pub fn find<'a>(&self, index: &'a Opened, point: &Point) -> Result<Option<&'a [u8]>> {
        self.0(index, point)
    }

    #[inline]
    pub fn find_all<'a>(&self, index: &'a Opened, batch: &Points, found: &mut Found<'a>) -> bool {
        self.1(index, batch, found).is_some()
    }

    pub fn fastest(axes: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            #[allow(unsafe_code)]
            fn find_vectorized<'a, const N: usize>(
                index: &'a Opened,
                point: &Point,
            ) -> Result<Option<&'a [u8]>> {
                // SAFETY: this function can only be named here, where the features are detected.
                unsafe { find_with_avx2::<N>(index, point) }
            }
            #[allow(unsafe_code)]
            fn find_all_vectorized<'a, const N: usize>(
                index: &'a Opened,
                batch: &Points,
                found: &mut Found<'a>,
            ) -> Option<()> {
                // SAFETY: as above.
                unsafe { find_all_with_avx2::<N>(index, batch, found) }
            }
            return for_axes!(find_vectorized, find_all_vectorized, axes);
        }
        Self::portable(axes)
    }

    pub fn portable(axes: usize) -> Self {
        for_axes!(find_portably, find_all_portably, axes)
    }
}

fn find_all_portably<'a, const N: usize>(
    index: &'a Opened,
    batch: &Points,
    found: &mut Found<'a>,
) -> Option<()> {
    find_all::<N>(index, batch, found, Portable)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn find_all_with_avx2<'a, const N: usize>(
    index: &'a Opened,
    batch: &Points,
    found: &mut Found<'a>,
) -> Option<()> {
    find_all::<N>(index, batch, found, Avx2::new())
}

fn find_portably<'a, const N: usize>(index: &'a Opened, point: &Point) -> Result<Option<&'a [u8]>> {
    find::<N>(index, point, Portable)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn find_with_avx2<'a, const N: usize>(
    index: &'a Opened,
    point: &Point,
) -> Result<Option<&'a [u8]>> {
    find::<N>(index, point, Avx2::new())
}

/// Walks over pages that are checked already, which takes no call and so keeps all in registers.
/// At any other page it starts again with [`find_checking`].
#[inline(always)]
fn find<'a, const N: usize>(
    index: &'a Opened,
    point: &Point,
    kernel: impl Kernel,
) -> Result<Option<&'a [u8]>> {
    let (tree, view, keys) = (&index.tree, index.pages.view(), keys(point));
    let found = under_crown(
        index,
        &keys,
        #[inline(always)]
        |start| {
            walk::<N, ()>(
                start,
                point,
                #[inline(always)]
                |level, node| {
                    let node = tree.checked_nodes::<N>(view, level)(node).ok_or(())?;
                    Ok(kernel.lanes_holding(node, &keys))
                },
                #[inline(always)]
                |entry| tree.entries.get_checked(view, entry).ok_or(()),
            )
        },
    );
    found.or_else(|()| find_checking::<N>(index, point))
}

#[cold]
#[inline(never)]
fn find_checking<'a, const N: usize>(index: &'a Opened, point: &Point) -> Result<Option<&'a [u8]>> {
    let (tree, view, keys) = (&index.tree, index.pages.view(), keys::<N>(point));
    let lanes_holding =
        |level, node| Ok(Portable.lanes_holding(tree.node(view, level, node)?, &keys));
    under_crown(index, &keys, |start| {
        walk::<N, _>(start, point, lanes_holding, |entry| tree.entries.get(view, entry))
    })
}

/// Gives `search` the level and index of each node to start from, until it finds something.
#[inline(always)]
fn under_crown<T, E, const N: usize>(
    index: &Opened,
    keys: &[i32; N],
    search: impl Fn((usize, u64)) -> Result<Option<T>, E>,
) -> Result<Option<T>, E> {
    let (level, [mut nodes, mut later]) =
        match (index.crown.candidates(keys), index.tree.height.checked_sub(1)) {
            (Some(nodes), _) => (index.crown.level, nodes),
            (None, Some(top)) => (top, [1, 0]),
            (None, None) => return Ok(None),
        };
    let mut first = 0;
    loop {
        if nodes == 0 {
            if later == 0 {
                return Ok(None);
            }
            (nodes, later, first) = (later, 0, 128);
        }
        if let Some(found) = search((level, first + u64::from(nodes.trailing_zeros())))? {
            return Ok(Some(found));
        }
        nodes &= nodes - 1;
    }
}

/// Searches under one node: depth first, lowest lane first.
#[inline(always)]
fn walk<'a, const N: usize, E>(
    (top, mut node): (usize, u64),
    point: &Point,
    lanes_holding: impl Fn(usize, u64) -> Result<u32, E>,
    entry: impl Fn(u64) -> Result<&'a [u8], E>,
) -> Result<Option<&'a [u8]>, E> {
    // For each level above the current one, the lanes that are still to be tried.
    let mut untried = [0_u16; MOST_LEVELS];
    let mut level = top;
    loop {
        let mut lanes = lanes_holding(level, node)?;
        loop {
            while lanes == 0 {
                if level == top {
                    return Ok(None);
                }
                (level, node) = (level + 1, node / LANES as u64);
                lanes = untried[level % MOST_LEVELS].into();
            }
            let child = node * LANES as u64 + u64::from(lanes.trailing_zeros());
            lanes &= lanes - 1;
            if level > 0 {
                untried[level % MOST_LEVELS] = lanes as u16;
                (level, node) = (level - 1, child);
                break;
            }
            let record = entry(child)?;
            if StoredEntry::new(record, N).contains(&point[..N]) {
                return Ok(Some(record));
            }
        }
    }
}
