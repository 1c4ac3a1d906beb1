//! The pages that a cold query really brings in from the disk, read-ahead included.
//!
//! Before each query the file is dropped from the page cache with `posix_fadvise` and opened anew.
//! `mincore` then counts its resident pages, after opening and again after the query.

#![allow(unsafe_code, reason = "the standard library has neither call")]

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;

use memmap2::Mmap;
use opacdb::{Index, Query};

use crate::common::Result;
use crate::common::lookups::{self, Spread};
use crate::common::sheet::Sheet;
use crate::common::timing::{median, timed};

/// The index's page, which counts are given in whatever the system's is.
const PAGE: usize = 4096;

type Call = fn(&Index, &Query) -> opacdb::Result<()>;

const CALLS: [(&str, Call); 2] = [
    ("lookup", |index, query| index.lookup(query).map(drop)),
    ("solve", |index, query| index.solve(query).map(drop)),
];

/// Nothing else may have `path` mapped, since a mapped page cannot be dropped.
pub fn run(path: &Path, queries: usize) -> Result {
    let (file, index) = (File::open(path)?, Index::open(path)?);
    let (height, all) = (index.info().height(), index.info().bytes() as usize / PAGE);
    let spreads = Spread::ALL.map(|spread| (spread.name(), spread.points::<2>(&index, queries)));
    drop(index);
    let mut sheet = Sheet::new("cold", "call,queries,height,file_pages,open_pages,pages,seconds");
    for (name, call) in CALLS {
        for (spread, points) in &spreads {
            let (mut counts, mut times, mut opening) = (Vec::new(), Vec::new(), 0);
            for point in points {
                evict(&file)?;
                if resident_pages(&file)? > 0 {
                    eprintln!("cold pages are left out: this file system keeps the file in memory");
                    return Ok(());
                }
                let index = Index::open(path)?;
                let query = lookups::query(&index, point)?;
                opening = resident_pages(&file)?;
                let ((), seconds) = timed(|| Ok(call(&index, &query)?))?;
                let pages = resident_pages(&file)?.saturating_sub(opening);
                sheet.push(&[&name, spread, &height, &all, &opening, &pages, &seconds])?;
                counts.push(pages as f64);
                times.push(seconds * 1e3);
            }
            let most = counts.iter().copied().fold(0.0, f64::max);
            let (pages, time) = (median(counts), median(times));
            println!("cold {name} ({spread}): {pages} pages and {time:.2} ms in the median");
            println!("    at most {most} of {all} pages, after {opening} to open; height {height}");
        }
    }
    Ok(())
}

fn evict(file: &File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and the call touches none of this process's memory.
    match unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) } {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code)),
    }
}

fn resident_pages(file: &File) -> io::Result<usize> {
    // SAFETY: the map is never read, and the file is this benchmark's own.
    let map = unsafe { Mmap::map(file)? };
    // SAFETY: the call only returns a constant of the system.
    let system_page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let mut flags = vec![0_u8; map.len().div_ceil(system_page)];
    // SAFETY: the range is mapped, and `flags` has a byte for each of its pages.
    if unsafe { libc::mincore(map.as_ptr().cast_mut().cast(), map.len(), flags.as_mut_ptr()) } != 0
    {
        return Err(io::Error::last_os_error());
    }
    Ok(flags.iter().filter(|&flag| flag & 1 == 1).count() * system_page / PAGE)
}
