//! The bytes of an index: a memory map, or anything else that holds them.

use std::fs::File;
use std::io;
use std::ops::Range;

use memmap2::Mmap;

pub(crate) enum Bytes {
    Mapped(Mmap),
    Held(Box<dyn AsRef<[u8]> + Send + Sync>),
}

impl Bytes {
    /// Maps a file for scattered reads, so that a fault brings in one page and not megabytes.
    #[allow(unsafe_code)]
    pub fn map(file: &File) -> io::Result<Self> {
        // SAFETY: sound as long as nobody changes or truncates the mapped part of the file. Index
        // files are immutable: a build only appends to its own, and replaces another by renaming.
        // `Index::open` tells the caller of this condition and of `Index::read`, which has none.
        let map = unsafe { Mmap::map(file)? };
        // Advice only changes speed, so its failure is no error.
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        Ok(Self::Mapped(map))
    }

    #[inline]
    pub fn get(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Held(bytes) => (**bytes).as_ref(),
        }
    }

    /// Says that `range` is about to be read in order.
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub fn read_ahead(&self, range: Range<usize>) {
        #[cfg(unix)]
        if let Self::Mapped(map) = self
            && range.start < map.len()
        {
            let _ = map.advise_range(
                memmap2::Advice::WillNeed,
                range.start,
                range.end.min(map.len()) - range.start,
            );
        }
    }
}
