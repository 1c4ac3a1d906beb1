//! The public [`Table`]: a source of rows, and how to read it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::filter::Condition;
use super::{Cell, MAX_FILTERS};
use crate::{Error, ErrorKind, Result};

/// What to do with a row that lacks a value in the objective or a limited column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// Leave the row out, with one warning for all such rows.
    #[default]
    Skip,
    /// Read the value as 0.
    Zero,
    /// Refuse the table.
    Error,
}

/// What to do with a last row that holds the totals of the rows above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TotalsRow {
    /// Refuse a table that plainly ends in one, and warn of a row that only might be one.
    #[default]
    Refuse,
    /// The last row holds totals: leave it out.
    Skip,
    /// The last row is a row like any other, however it looks.
    Keep,
}

/// A source of rows, and how to read it. Nothing is read until it is built or solved.
///
/// Dialect, encoding, header and number style are found from the content. Where they are truly
/// ambiguous, the error names the option that settles it.
///
/// ```
/// # use opacdb::{Cell, Missing, Table};
/// let rows: [[Cell; 3]; 2] =
///     [["thin".into(), 30.into(), 12.5.into()], ["thick".into(), 45.into(), 20.into()]];
/// let table = Table::from_rows(["cable", "weight", "price"], rows)
///     .filter("weight < 40")?
///     .missing(Missing::Error);
/// # Ok::<(), opacdb::Error>(())
/// ```
#[must_use]
pub struct Table<'a> {
    pub(super) name: String,
    pub(super) source: Source<'a>,
    pub(super) options: Options,
}

/// Appends the next row's cells, or gives `None` after the last row.
pub(super) type NextRow<'a> =
    Box<dyn FnMut(&mut Vec<Cell>) -> Option<Result<(), String>> + Send + 'a>;

pub(super) enum Source<'a> {
    File(PathBuf, File),
    Stream(Box<dyn Read + Send + 'a>),
    Rows(Vec<String>, NextRow<'a>),
}

#[derive(Debug, Default)]
pub(super) struct Options {
    pub id: Option<String>,
    pub keep: Vec<String>,
    pub conditions: Vec<Condition>,
    pub missing: Missing,
    pub na: Vec<String>,
    pub delimiter: Option<char>,
    pub encoding: Option<String>,
    pub decimal: Option<char>,
    pub skip_rows: Option<usize>,
    pub totals_row: TotalsRow,
    pub sheet: Option<String>,
    pub table: Option<String>,
    pub sql: Option<String>,
}

impl Table<'static> {
    /// The table in a file: CSV, gzipped CSV, Parquet, SQLite or xlsx, told apart by content.
    ///
    /// # Errors
    /// If the file cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let opened = if path.is_dir() {
            Err(std::io::ErrorKind::IsADirectory.into())
        } else {
            File::open(path)
        };
        let file = opened.map_err(|cause| Error::io(format_args!("cannot open {name}"), cause))?;
        Ok(Self::new(name, Source::File(path.to_owned(), file)))
    }
}

impl<'a> Table<'a> {
    fn new(name: String, source: Source<'a>) -> Self {
        Self { name, source, options: Options::default() }
    }

    /// The table in a stream, in any format that [`open`](Table::open) reads. Messages call it
    /// `name`.
    pub fn from_reader(name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        Self::new(name.into(), Source::Stream(Box::new(reader)))
    }

    /// A table of `rows` under the column `names`. The rows are streamed, not collected.
    pub fn from_rows<I>(names: impl IntoIterator<Item: Into<String>>, rows: I) -> Self
    where
        I: IntoIterator<Item: IntoIterator<Item: Into<Cell>>, IntoIter: Send + 'a>,
    {
        let mut rows = rows.into_iter();
        Self::from_next_row(names, move |cells| {
            cells.extend(rows.next()?.into_iter().map(Into::into));
            Some(Ok(()))
        })
    }

    /// Like [`from_rows`](Table::from_rows), for a source that can fail. Its first error ends the
    /// build.
    pub fn try_from_rows<I, R, E>(names: impl IntoIterator<Item: Into<String>>, rows: I) -> Self
    where
        I: IntoIterator<Item = Result<R, E>, IntoIter: Send + 'a>,
        R: IntoIterator<Item: Into<Cell>>,
        E: fmt::Display,
    {
        let mut rows = rows.into_iter();
        Self::from_next_row(names, move |cells| {
            let row = rows.next()?.map_err(|cause| cause.to_string());
            Some(row.map(|row| cells.extend(row.into_iter().map(Into::into))))
        })
    }

    fn from_next_row(
        names: impl IntoIterator<Item: Into<String>>,
        next: impl FnMut(&mut Vec<Cell>) -> Option<Result<(), String>> + Send + 'a,
    ) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self::new("the table".to_owned(), Source::Rows(names, Box::new(next)))
    }

    /// Labels rows by `column`, not by the first column.
    pub fn id(mut self, column: impl Into<String>) -> Self {
        self.options.id = Some(column.into());
        self
    }

    /// Stores one more column as text, to show beside the chosen rows.
    pub fn keep(mut self, column: impl Into<String>) -> Self {
        self.options.keep.push(column.into());
        self
    }

    /// Uses only the rows that meet `condition`, and every condition given before it.
    ///
    /// A condition is `COLUMN OP VALUE`, with `=`, `!=`, `<`, `<=`, `>` or `>=`, or
    /// `COLUMN in A,B,C`. Rows that are left out keep their numbers.
    ///
    /// # Errors
    /// If `condition` has no such form, or is the 33rd.
    pub fn filter(mut self, condition: &str) -> Result<Self> {
        if self.options.conditions.len() == MAX_FILTERS {
            let message = format_args!("a table takes at most {MAX_FILTERS} conditions");
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        self.options.conditions.push(Condition::parse(condition)?);
        Ok(self)
    }

    /// Says what to do with a row that lacks a value.
    pub fn missing(mut self, missing: Missing) -> Self {
        self.options.missing = missing;
        self
    }

    /// Reads `text` as a missing value, like an empty cell, `NA`, `N/A`, `NaN` and `null`.
    pub fn na(mut self, text: impl Into<String>) -> Self {
        self.options.na.push(text.into().trim().to_owned());
        self
    }

    /// Sets the ASCII character between the cells of a CSV file.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.options.delimiter = Some(delimiter);
        self
    }

    /// Sets the encoding of a CSV file, by a label such as `utf-16`, `windows-1250` or `shift_jis`.
    ///
    /// # Errors
    /// If no encoding has that label.
    pub fn encoding(mut self, label: &str) -> Result<Self> {
        #[cfg(feature = "csv")]
        super::input::csv::encoding_named(label)?;
        self.options.encoding = Some(label.to_owned());
        Ok(self)
    }

    /// Sets the decimal mark of numbers that are written as text: `'.'` or `','`.
    pub fn decimal(mut self, mark: char) -> Self {
        self.options.decimal = Some(mark);
        self
    }

    /// Passes over the first lines of a CSV file, or rows of a sheet, before the header.
    pub fn skip_rows(mut self, rows: usize) -> Self {
        self.options.skip_rows = Some(rows);
        self
    }

    /// Says what to do with a last row of totals.
    pub fn totals_row(mut self, totals_row: TotalsRow) -> Self {
        self.options.totals_row = totals_row;
        self
    }

    /// Reads this sheet of an xlsx workbook, not the first that has the columns.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.options.sheet = Some(name.into());
        self
    }

    /// Reads this table or view of a SQLite database. A lone table needs no name.
    pub fn table(mut self, name: impl Into<String>) -> Self {
        self.options.table = Some(name.into());
        self
    }

    /// Reads the result of a query on a SQLite database, which is opened read-only.
    pub fn sql(mut self, query: impl Into<String>) -> Self {
        self.options.sql = Some(query.into());
        self
    }

    /// The file that [`open`](Table::open) was given.
    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.source {
            Source::File(path, _) => Some(path),
            _ => None,
        }
    }
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = f.debug_struct("Table");
        table.field("name", &self.name).field("options", &self.options).finish_non_exhaustive()
    }
}
