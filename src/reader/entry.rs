//! A stored answer, borrowed from the map.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use super::{Index, Opened, Query};
use crate::format::entry::StoredEntry;
use crate::format::id_list::IdList;
use crate::format::page::PageId;
use crate::knapsack::{Runs, Set};
use crate::{Decimal, Result, Row, RowId};

/// A rectangle of limits, with the set that answers every query in it. It borrows from the index.
#[derive(Clone, Copy)]
pub struct Entry<'i> {
    index: &'i Opened,
    record: &'i [u8],
}

impl Index {
    /// Every rectangle, in the file's order. They overlap, and many share a set.
    pub fn rectangles(&self) -> impl Iterator<Item = Result<Entry<'_>>> {
        let index = &*self.0;
        index.tree.entries.scan(index.pages.view()).map(|record| Ok(Entry::new(index, record?)))
    }
}

impl<'i> Entry<'i> {
    #[inline]
    pub(super) fn new(index: &'i Opened, record: &'i [u8]) -> Self {
        Self { index, record }
    }

    #[inline]
    pub(super) fn stored(self) -> StoredEntry<'i> {
        StoredEntry::new(self.record, self.index.schema().parameters.len())
    }

    /// The set's total in the objective.
    #[must_use]
    #[inline]
    pub fn objective(&self) -> Decimal {
        self.index.schema().objective_of(self.stored().profit())
    }

    /// A value that no set beats within any limits in the rectangle.
    ///
    /// The objective can be better than this, since the set may use the slack.
    #[must_use]
    #[inline]
    pub fn bound(&self) -> Decimal {
        self.index.schema().objective_of(self.stored().bound())
    }

    /// How many rows the set has, with their copies.
    #[must_use]
    #[inline]
    pub fn count(&self) -> u64 {
        self.stored().list().rows.into()
    }

    /// The set's total in each limited column: the paper's corner vector.
    #[inline]
    pub fn totals(&self) -> impl Iterator<Item = (&'i str, Decimal)> + use<'i> {
        self.index.schema().named(self.stored().corner())
    }

    /// Whether the set passes no limit of `query`, not even by the slack.
    #[must_use]
    #[inline]
    pub fn within_limits(&self, query: &Query<'_>) -> bool {
        query.is_for(self.index) && query.is_reachable() && self.fits(query.limits)
    }

    #[inline]
    pub(super) fn fits(self, limits: impl IntoIterator<Item = i64>) -> bool {
        let (corner, parameters) = (self.stored().corner_words(), &self.index.schema().parameters);
        // With no way to panic, it costs nothing where its result is not used.
        parameters.iter().zip(limits).fold(true, |all, (it, limit)| {
            all & corner.get(it.slot).is_some_and(|total| it.admits(limit, total.get()))
        })
    }

    /// For each parameter, the limits that the entry answers.
    pub fn rectangle(&self) -> impl Iterator<Item = RangeInclusive<Decimal>> + use<'i> {
        self.index.schema().parameters.iter().zip(self.stored().sides()).map(|(parameter, side)| {
            let [low, high] = side.map(|limit| Decimal::scaled(limit, parameter.column.scale));
            low..=high
        })
    }

    /// The set's rows in the order that they are stored, read from the map with no allocation. Each
    /// comes once; [`rows`](Self::rows) has their copies.
    pub fn row_ids(&self) -> impl Iterator<Item = Result<RowId>> + use<'i> {
        let rows = self.index.stored_rows();
        let (list, failure) = split(self.list());
        let positions = list.into_iter().flatten().flat_map(|run| {
            let (run, failure) = split(run);
            run.into_iter().flatten().map(Ok).chain(failure)
        });
        positions.chain(failure).map(move |position| rows.id(position?))
    }

    /// The set's rows with their labels and values, by ascending number.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> + use<'i> {
        let index = self.index;
        let (set, failure) = split(self.set());
        let (runs, repeats) = set.map(|set| (set.runs, set.repeats)).unwrap_or_default();
        index.ascending(runs).map(move |found| index.row(found?, &repeats)).chain(failure)
    }

    /// Where its bytes lie in the file, to be [found again](Opened::entry_at) without a borrow.
    #[inline]
    pub(super) fn place(self) -> Range<usize> {
        let start = self.record.as_ptr().addr() - self.index.pages.bytes().as_ptr().addr();
        start..start + self.record.len()
    }

    /// The page that holds the entry.
    pub(super) fn page(self) -> PageId {
        self.index.pages.view().page_holding(self.record)
    }

    fn list(self) -> Result<IdList<'i>> {
        let (pointer, heap) = (self.stored().list(), self.index.heap);
        let offset = heap.offset_of(pointer.page, pointer.within);
        let offset =
            offset.ok_or_else(|| self.page().damaged("an entry points outside the heap"))?;
        IdList::new(heap.cursor(self.index.pages.view(), offset), self.index.info.rows as u32)
    }

    pub(super) fn set(self) -> Result<Set> {
        let set = self.index.read_set(&mut self.list()?, self.stored().totals())?;
        if set.count() != self.count() {
            return Err(self.page().damaged("an entry's count of rows is not that of its list"));
        }
        Ok(set)
    }
}

impl Opened {
    #[inline]
    pub(super) fn entry_at(&self, place: Range<usize>) -> Entry<'_> {
        Entry::new(self, &self.pages.bytes()[place])
    }

    /// The set in `list`, which is said to have these `totals`.
    pub(super) fn read_set(&self, list: &mut IdList, totals: Vec<i64>) -> Result<Set> {
        let runs = list.by_ref().collect::<Result<Runs>>()?;
        let is_member = |position: u32| runs.covers(&(position..position + 1)) == Some(true);
        let repeats =
            if self.info.copies().is_some() { list.repeats(is_member)? } else { Vec::new() };
        Ok(Set { runs, repeats, totals })
    }
}

/// A result as its value, or as its error ready to be chained to an iterator of other results.
pub(super) fn split<T, U>(result: Result<T>) -> (Option<T>, Option<Result<U>>) {
    match result {
        Ok(value) => (Some(value), None),
        Err(error) => (None, Some(Err(error))),
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry")
            .field("rectangle", &self.rectangle().collect::<Vec<_>>())
            .field("objective", &self.objective())
            .field("bound", &self.bound())
            .field("totals", &self.totals().collect::<Vec<_>>())
            .finish()
    }
}
