//! The formats. Each finds its header, has a plan made, and feeds pieces to the loader.

#[cfg(any(feature = "parquet", feature = "xlsx"))]
mod calendar;
#[cfg(feature = "csv")]
pub(super) mod csv;
mod format;
#[cfg(any(feature = "parquet", feature = "sqlite", feature = "xlsx"))]
mod guard;
#[cfg(feature = "gzip")]
mod gzip;
mod memory;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "sqlite")]
mod sqlite;
mod stream;
#[cfg(feature = "xlsx")]
mod xlsx;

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
    #[cfg(feature = "gzip")]
    let (format, stream) =
        if format == Format::Gzip { gzip::unpack(job, stream)? } else { (format, stream) };
    if format != Format::Gzip {
        format.check_options(job)?;
    }
    match format {
        #[cfg(feature = "csv")]
        Format::Csv => csv::load(job, stream),
        #[cfg(feature = "parquet")]
        Format::Parquet => parquet::load(job, stream.into_file(job)?),
        #[cfg(feature = "sqlite")]
        Format::Sqlite => stream.with_path(job, |path| sqlite::load(job, path)),
        #[cfg(feature = "xlsx")]
        Format::Xlsx => xlsx::load(job, stream.into_file(job)?),
        _ => Err(format.not_built(job)),
    }
}
