//! Pages, their checksums, and arrays of records laid over them.

use std::fmt;
use std::sync::atomic::{AtomicU8, Ordering};

use byteorder::{ByteOrder, LittleEndian};
use zerocopy::FromZeros;

use super::Bytes;
use crate::{Error, Result};

pub(crate) const PAGE: usize = 4096;
/// What a page holds before its checksum.
pub(crate) const PAYLOAD: usize = PAGE - 4;
/// Pages that a scan asks the system for at a time.
const READ_AHEAD: u64 = 256;

/// A page's number, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PageId(pub u64);

impl PageId {
    #[cold]
    pub fn damaged(self, fault: impl fmt::Display) -> Error {
        Error::damaged(self.0, fault)
    }
}

/// The seed ties a page to its place and its file, so that a sound page elsewhere is caught too.
fn checksum(identity: u64, id: PageId, payload: &[u8]) -> u32 {
    let mut seed = [0; 16];
    LittleEndian::write_u64_into(&[identity, id.0], &mut seed);
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&seed);
    hasher.update(payload);
    hasher.finalize()
}

/// Writes the checksum at the end of `page`.
pub(crate) fn seal(identity: u64, id: PageId, page: &mut [u8]) {
    let (payload, end) = page.split_at_mut(PAYLOAD);
    LittleEndian::write_u32(end, checksum(identity, id, payload));
}

pub(super) fn is_sealed(identity: u64, id: PageId, page: &[u8; PAGE]) -> bool {
    checksum(identity, id, &page[..PAYLOAD]) == LittleEndian::read_u32(&page[PAYLOAD..])
}

/// A file's pages, each checked the first time that it is touched.
pub(crate) struct Pages {
    bytes: Bytes,
    identity: u64,
    /// A byte for each page, which is quicker to read than a bit. Zeroed memory is mapped lazily, so
    /// its size costs nothing up front.
    checked: Box<[AtomicU8]>,
}

impl Pages {
    pub fn new(bytes: Bytes, identity: u64) -> Result<Self> {
        let checked =
            <[AtomicU8]>::new_box_zeroed_with_elems(bytes.get().len() / PAGE).map_err(|_| {
                Error::io("cannot open the index", std::io::ErrorKind::OutOfMemory.into())
            })?;
        Ok(Self { bytes, identity, checked })
    }

    #[expect(clippy::inline_always, reason = "a call would cost a lookup more than this does")]
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        // With one length for both, one test serves a page and its flag.
        let pages = self.bytes.get().as_chunks().0;
        let len = pages.len().min(self.checked.len());
        View { pages: &pages[..len], checked: &self.checked[..len], owner: self }
    }

    /// All of them, unchecked.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.bytes.get()
    }

    #[cfg(test)]
    pub fn touched(&self) -> u32 {
        self.checked.iter().map(|flag| u32::from(flag.load(Ordering::Relaxed))).sum()
    }
}

/// A borrow of the pages.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pages: &'a [[u8; PAGE]],
    checked: &'a [AtomicU8],
    owner: &'a Pages,
}

impl<'a> View<'a> {
    pub fn len(self) -> u64 {
        self.pages.len() as u64
    }

    #[inline]
    pub fn page(self, id: PageId) -> Result<&'a [u8; PAGE]> {
        self.checked_page(id).map_or_else(|| self.check(id), Ok)
    }

    #[inline]
    fn checked_page(self, id: PageId) -> Option<&'a [u8; PAGE]> {
        let at = usize::try_from(id.0).ok()?;
        // Relaxed is enough: the flag guards no write, and two threads may both check a page.
        self.pages.get(at).filter(|_| self.checked[at].load(Ordering::Relaxed) != 0)
    }

    #[cold]
    fn check(self, id: PageId) -> Result<&'a [u8; PAGE]> {
        let at = usize::try_from(id.0).unwrap_or(usize::MAX);
        let (Some(page), Some(flag)) = (self.pages.get(at), self.checked.get(at)) else {
            return Err(id.damaged("it is past the end of the file"));
        };
        if !is_sealed(self.owner.identity, id, page) {
            return Err(id.damaged("its checksum does not match"));
        }
        flag.store(1, Ordering::Relaxed);
        Ok(page)
    }

    /// The page that `bytes`, which were read from this view, lie on.
    pub fn page_holding(self, bytes: &[u8]) -> PageId {
        PageId((bytes.as_ptr().addr().wrapping_sub(self.pages.as_ptr().addr()) / PAGE) as u64)
    }

    /// Asks the system for `count` pages from `first` on, which are about to be read.
    pub fn prefetch(self, first: PageId, count: u64) {
        self.owner
            .bytes
            .read_ahead(first.0 as usize * PAGE..((first.0 + count) as usize).saturating_mul(PAGE));
    }

    /// For a scan that has come to `id`: asks the system for the pages ahead, now and then.
    pub fn read_ahead(self, id: PageId) {
        if id.0.is_multiple_of(READ_AHEAD) {
            self.prefetch(id, 2 * READ_AHEAD);
        }
    }
}

/// Where a part of the file lies, and how many records or bytes it has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Part {
    pub first: PageId,
    pub pages: u64,
    pub items: u64,
}

/// Records of one size, as many to a page as fit whole.
#[derive(Clone, Copy)]
pub(crate) struct Records {
    part: Part,
    size: usize,
    per_page: u64,
    /// 2^63 over `per_page`, rounded up.
    reciprocal: u64,
}

#[expect(clippy::inline_always, reason = "a call would cost a lookup more than the access does")]
impl Records {
    /// Fails unless `part` has exactly `count` records and the pages for them.
    pub fn new(part: Part, size: usize, count: u64, name: &str) -> Result<Self> {
        let per_page = (PAYLOAD / size) as u64;
        if part.items != count || count.div_ceil(per_page) != part.pages {
            return Err(
                PageId(0).damaged(format_args!("the size of the {name} does not fit their count"))
            );
        }
        Ok(Self { part, size, per_page, reciprocal: (1_u64 << 63).div_ceil(per_page) })
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.part.items
    }

    /// The whole pages before record `index`. Dividing by multiplication is exact up to 2^53
    /// records, which no file can hold.
    #[inline]
    fn pages_before(&self, index: u64) -> u64 {
        ((u128::from(index << 1) * u128::from(self.reciprocal)) >> 64) as u64
    }

    #[inline]
    pub fn page_of(&self, index: u64) -> PageId {
        PageId(self.part.first.0 + self.pages_before(index))
    }

    #[inline]
    pub fn get<'a>(&self, view: View<'a>, index: u64) -> Result<&'a [u8]> {
        if index >= self.part.items {
            return Err(self.part.first.damaged("a record past the end of its part is asked for"));
        }
        let start = (index - self.pages_before(index) * self.per_page) as usize * self.size;
        Ok(&view.page(self.page_of(index))?[start..start + self.size])
    }

    /// [`Self::get`] for the hot path: `None` unless the record's page has been checked already.
    #[inline(always)]
    pub fn get_checked<'a>(&self, view: View<'a>, index: u64) -> Option<&'a [u8]> {
        if index >= self.part.items {
            return None;
        }
        self.on_checked_page(view, index, self.pages_before(index), self.size, self.per_page)
    }

    /// [`Self::get_checked`] for an `index` that is in range, and a `size` that is known when it is
    /// compiled.
    #[inline(always)]
    pub(super) fn get_sized<'a>(
        &self,
        view: View<'a>,
        index: u64,
        size: usize,
    ) -> Option<&'a [u8]> {
        let per_page = (PAYLOAD / size) as u64;
        self.on_checked_page(view, index, index / per_page, size, per_page)
    }

    #[inline(always)]
    fn on_checked_page<'a>(
        &self,
        view: View<'a>,
        index: u64,
        pages: u64,
        size: usize,
        per_page: u64,
    ) -> Option<&'a [u8]> {
        let page = view.checked_page(PageId(self.part.first.0 + pages))?;
        let start = (index - pages * per_page) as usize * size;
        if start > PAGE.checked_sub(size)? { None } else { page.get(start..)?.get(..size) }
    }

    /// Every record, in order.
    pub fn scan(self, view: View<'_>) -> impl Iterator<Item = Result<&[u8]>> {
        (0..self.len()).map(move |index| {
            if index.is_multiple_of(self.per_page) {
                view.read_ahead(self.page_of(index));
            }
            self.get(view, index)
        })
    }
}
