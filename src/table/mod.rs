//! Turns a table, in any format and as people save it, into exact integer columns.
//!
//! The input is read once, since it may be a pipe. Yet whether `1,234` has a decimal comma, which
//! scale a column needs and whether the last row holds totals depend on the whole table. So rows
//! are first *staged*, with every doubt left open, and then *settled* from the staged copy:
//!
//! ```text
//! input -> plan -> stager (number, filter, style) -> staged -> settle (tally, totals, scale) -> Loaded
//! ```

#![allow(clippy::doc_markdown, reason = "SQLite is a name, not code")]

mod batch;
mod cell;
mod filter;
#[cfg(any(feature = "csv", feature = "xlsx"))]
mod header;
mod input;
mod loader;
mod number;
mod options;
mod origin;
mod plan;
mod scale;
mod settle;
mod staged;
mod stager;
mod style;
mod tally;
#[cfg(test)]
mod tests;
mod text;
mod totals;

pub use cell::Cell;
pub use options::{Missing, Table, TotalsRow};

use crate::spill::{Disk, Spool};
use crate::workers::Workers;
use crate::{Cancel, Problem, Result};

/// The most rows in a table.
const MAX_ROWS: u64 = u32::MAX as u64;
/// The most columns in a table.
const MAX_COLUMNS: usize = 1 << 16;
/// The most bytes in a cell.
const MAX_CELL: usize = 1 << 20;
/// The most conditions on a table. Each takes two bits of a staged row's word.
const MAX_FILTERS: usize = 32;

/// What a build wants from a table, and what it may use to get it.
pub(crate) struct Request<'r> {
    pub problem: &'r Problem,
    pub disk: &'r Disk,
    /// All that loading may hold in memory at once, its returned spools included.
    pub memory: usize,
    pub workers: &'r Workers,
    pub cancel: &'r Cancel,
    /// Told the rows read so far and, where it is known, their share of the whole.
    pub progress: &'r (dyn Fn(u64, Option<f64>) + Sync),
}

/// A column of integers that count units of `10^-scale`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Column {
    /// The table's own name. The row count is `count`, or `count(*)` if the table has a `count`.
    pub name: String,
    pub scale: u8,
}

/// The usable rows of a table: at least one, and the same bytes for any threads and memory.
///
/// Limited values are zero or more, and each column's sum of absolute values fits an `i64`.
pub(crate) struct Loaded {
    /// The objective, then the distinct limited columns in order of first mention. One of those
    /// may be the objective's column again.
    pub columns: Vec<Column>,
    /// For each of the problem's limits, its index in `columns[1..]`.
    pub limit_columns: Vec<usize>,
    /// The id column, then the kept ones.
    pub text_columns: Vec<String>,
    /// Each row as little-endian `i64`: its `columns`, its number from 1, its offset in `text`.
    pub records: Spool,
    /// Each row's `text_columns`, every one after its length as a varint.
    pub text: Spool,
    /// Safe to print.
    pub warnings: Vec<String>,
}

impl Table<'_> {
    pub(crate) fn load(self, request: &Request) -> Result<Loaded> {
        input::load(self.source, &input::Job { name: &self.name, options: &self.options, request })
    }
}
