//! The formats. Each finds its header, has a plan made, and feeds pieces to the loader.

#[cfg(feature = "csv")]
pub(super) mod csv;
mod format;
mod memory;
mod stream;

use self::format::Format;
use self::stream::Stream;
use super::options::{Options, Source};
use super::{Loaded, Request};
use crate::{Error, ErrorKind, Result};

/// One table to load.
pub(super) struct Job<'j> {
    /// What messages call the table.
    pub name: &'j str,
    pub options: &'j Options,
    pub request: &'j Request<'j>,
}

impl Job<'_> {
    fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Table, message).at(self.name)
    }
}

pub(super) fn load(source: Source, job: &Job) -> Result<Loaded> {
    match source {
        Source::Rows(names, next) => {
            Format::Rows.check_options(job)?;
            memory::load(job, &names, next)
        }
        Source::File(path, file) => load_stream(job, Stream::of_file(path, file)),
        Source::Stream(reader) => load_stream(job, Stream::of_reader(reader)),
    }
}

fn load_stream(job: &Job, mut stream: Stream) -> Result<Loaded> {
    let format = Format::of(job, stream.peek(job)?)?;
    if format != Format::Gzip {
        format.check_options(job)?;
    }
    match format {
        #[cfg(feature = "csv")]
        Format::Csv => csv::load(job, stream),
        _ => Err(format.not_built(job)),
    }
}
