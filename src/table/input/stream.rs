//! The bytes of a table, from a file or a pipe: looked at first, then read once.
#![cfg_attr(
    not(all(feature = "csv", feature = "sqlite", feature = "parquet")),
    allow(dead_code, reason = "each format uses its own part")
)]

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Job;
use crate::{Error, Result};

/// Enough to tell the format and to see whether text is UTF-16.
const PEEK: usize = 512;

pub(super) struct Stream<'s> {
    /// Bytes that were looked at, and are read again first.
    start: io::Cursor<Vec<u8>>,
    rest: Box<dyn Read + 's>,
    /// The regular file whose bytes these are, unchanged.
    path: Option<PathBuf>,
    /// The bytes taken from the file beneath any decoding, and its length.
    meter: Option<(Arc<AtomicU64>, u64)>,
}

struct Metered(File, Arc<AtomicU64>);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|read| _ = self.1.fetch_add(*read as u64, Ordering::Relaxed))
    }
}

impl<'s> Stream<'s> {
    pub fn of_reader(reader: impl Read + 's) -> Self {
        Self { start: io::Cursor::default(), rest: Box::new(reader), path: None, meter: None }
    }

    pub fn of_file(path: PathBuf, file: File) -> Self {
        let Some(metadata) = file.metadata().ok().filter(std::fs::Metadata::is_file) else {
            return Self::of_reader(file);
        };
        let taken = Arc::new(AtomicU64::new(0));
        let meter = Some((taken.clone(), metadata.len()));
        Self { path: Some(path), meter, ..Self::of_reader(Metered(file, taken)) }
    }

    /// The stream as `decoder` turns it out.
    pub fn through<R: Read + 's>(self, decoder: impl FnOnce(Self) -> R) -> Self {
        Self { meter: self.meter.clone(), ..Self::of_reader(decoder(self)) }
    }

    /// The first bytes, which are still to be read.
    pub fn peek(&mut self, job: &Job) -> Result<&[u8]> {
        let start = self.start.get_mut();
        let wanted = PEEK.saturating_sub(start.len()) as u64;
        (&mut self.rest).take(wanted).read_to_end(start).map_err(|cause| unreadable(job, cause))?;
        Ok(start)
    }

    /// Appends `length` bytes to `buffer`, and says whether there were that many.
    pub fn append(&mut self, job: &Job, buffer: &mut Vec<u8>, length: usize) -> Result<bool> {
        job.request.cancel.check()?;
        buffer.reserve_exact(length);
        let read = self.take(length as u64).read_to_end(buffer);
        Ok(read.map_err(|cause| unreadable(job, cause))? == length)
    }

    pub fn share_read(&self) -> Option<f64> {
        let (taken, length) = self.meter.as_ref().filter(|(_, length)| *length > 0)?;
        Some((taken.load(Ordering::Relaxed) as f64 / *length as f64).min(1.0))
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.start.read(buffer)? {
            0 => self.rest.read(buffer),
            read => Ok(read),
        }
    }
}

/// A decoder's own complaint travels inside the `io::Error`.
fn unreadable(job: &Job, cause: io::Error) -> Error {
    match cause.downcast::<Error>() {
        Ok(error) => error.at(job.name),
        Err(cause) => Error::io(format_args!("cannot read {}", job.name), cause),
    }
}
