//! A leaf entry of the R-tree: rectangle, profit, bound, a pointer into the heap, corner vector.

use zerocopy::IntoBytes;
use zerocopy::little_endian::I64;

use super::page::PageId;
use super::rows::words;

/// Where an ID list starts, and how many rows it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ListPointer {
    pub page: PageId,
    pub within: u32,
    pub rows: u32,
}

/// Words between the rectangle and the corner vector.
const MIDDLE: usize = 4;

pub(crate) fn size(axes: usize, limited: usize) -> usize {
    8 * (2 * axes + MIDDLE + limited)
}

/// Appends an entry. `sides` has a low and a high limit for each axis; `totals` start with the
/// profit.
pub(crate) fn put(
    out: &mut Vec<u8>,
    sides: impl Iterator<Item = [i64; 2]>,
    bound: i64,
    totals: &[i64],
    list: ListPointer,
) {
    let place = u64::from(list.within) | u64::from(list.rows) << 32;
    let middle: [i64; MIDDLE] = [totals[0], bound, list.page.0 as i64, place as i64];
    let all = sides.flatten().chain(middle).chain(totals[1..].iter().copied());
    all.for_each(|word| out.extend_from_slice(I64::new(word).as_bytes()));
}

/// An entry, read in place.
#[derive(Clone, Copy)]
pub(crate) struct StoredEntry<'a> {
    words: &'a [I64],
    axes: usize,
}

impl<'a> StoredEntry<'a> {
    #[inline]
    pub fn new(record: &'a [u8], axes: usize) -> Self {
        Self { words: words(record), axes }
    }

    /// The lowest and the highest limit that it serves on each axis.
    #[inline]
    pub fn sides(self) -> impl ExactSizeIterator<Item = [i64; 2]> + use<'a> {
        self.words[..2 * self.axes].as_chunks::<2>().0.iter().map(|side| side.map(I64::get))
    }

    #[inline]
    #[expect(clippy::needless_bitwise_bool, reason = "one branch for a rectangle, not one a side")]
    pub fn contains(self, point: &[i64]) -> bool {
        self.sides()
            .zip(point)
            .fold(true, |all, ([low, high], &at)| all & (low <= at) & (at <= high))
    }

    #[inline]
    pub fn profit(self) -> i64 {
        self.words[2 * self.axes].get()
    }

    #[inline]
    pub fn bound(self) -> i64 {
        self.words[2 * self.axes + 1].get()
    }

    #[inline]
    pub fn list(self) -> ListPointer {
        let [page, place] = [2, 3].map(|at| self.words[2 * self.axes + at].get() as u64);
        ListPointer { page: PageId(page), within: place as u32, rows: (place >> 32) as u32 }
    }

    /// The set's total in each limited column.
    #[inline]
    pub fn corner(self) -> impl ExactSizeIterator<Item = i64> + use<'a> {
        self.corner_words().iter().map(|total| total.get())
    }

    #[inline]
    pub fn corner_words(self) -> &'a [I64] {
        self.words.get(2 * self.axes + MIDDLE..).unwrap_or_default()
    }

    /// The profit, then the corner.
    pub fn totals(self) -> Vec<i64> {
        std::iter::once(self.profit()).chain(self.corner()).collect()
    }
}
