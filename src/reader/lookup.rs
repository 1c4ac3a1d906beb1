//! Finding a rectangle that holds a point: the hot path. It copies and allocates nothing.

use super::{Entry, Index, Opened, Query, kernel};
use crate::Result;
use crate::dominance::Point;
use crate::format::entry::StoredEntry;
use crate::format::rtree::{Axis, LANES, MOST_LEVELS, key};

impl Index {
    /// The stored answer to `query`, straight from the map. `None` if no set meets its limits.
    ///
    /// The set may pass each parameter by its slack, and is within the gap of the bound.
    ///
    /// # Errors
    /// If a page on the way is damaged, or the query was made by another index.
    #[inline]
    pub fn lookup(&self, query: &Query<'_>) -> Result<Option<Entry<'_>>> {
        let opened = &*self.0;
        let Some(point) = query.point(opened)? else { return Ok(None) };
        opened.find(point)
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

/// The search, compiled for one count of parameters and one kernel.
pub(super) struct Finder(Find);

macro_rules! for_axes {
    ($find:ident, $axes:expr) => {{
        let each: [Find; 8] = [
            $find::<1>, $find::<2>, $find::<3>, $find::<4>, $find::<5>, $find::<6>, $find::<7>,
            $find::<8>,
        ];
        Finder(each[$axes.saturating_sub(1)])
    }};
}

impl Finder {
    #[inline]
    pub fn find<'a>(&self, index: &'a Opened, point: &Point) -> Result<Option<&'a [u8]>> {
        self.0(index, point)
    }

    pub fn fastest(axes: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[allow(unsafe_code)]
            fn find_vectorized<'a, const N: usize>(
                index: &'a Opened,
                point: &Point,
            ) -> Result<Option<&'a [u8]>> {
                // SAFETY: this function can only be named here, where AVX2 has been detected.
                unsafe { find_with_avx2::<N>(index, point) }
            }
            return for_axes!(find_vectorized, axes);
        }
        Self::portable(axes)
    }

    pub fn portable(axes: usize) -> Self {
        for_axes!(find_portably, axes)
    }
}

fn find_portably<'a, const N: usize>(index: &'a Opened, point: &Point) -> Result<Option<&'a [u8]>> {
    find::<N>(index, point, kernel::portable)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn find_with_avx2<'a, const N: usize>(
    index: &'a Opened,
    point: &Point,
) -> Result<Option<&'a [u8]>> {
    find::<N>(index, point, |node, keys| kernel::avx2(node, keys))
}

#[expect(clippy::inline_always, reason = "it must be compiled with its caller's instruction set")]
#[inline(always)]
fn find<'a, const N: usize>(
    index: &'a Opened,
    point: &Point,
    lanes_holding: impl Fn(&[Axis; N], &[i32; N]) -> u32,
) -> Result<Option<&'a [u8]>> {
    let (tree, view) = (&index.tree, index.pages.view());
    let Some(top) = tree.height.checked_sub(1) else { return Ok(None) };
    let keys: [i32; N] = std::array::from_fn(|axis| key(point[axis]));
    // For each level above the current one, the lanes that are still to be tried.
    let mut untried = [0_u16; MOST_LEVELS];
    let (mut level, mut node) = (top, 0);
    let mut lanes = lanes_holding(tree.node(view, level, node)?, &keys);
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
            lanes = lanes_holding(tree.node(view, level, node)?, &keys);
            continue;
        }
        let record = tree.entries.get(view, child)?;
        if StoredEntry::new(record, N).contains(&point[..N]) {
            return Ok(Some(record));
        }
    }
}
