//! The options that say how to read a table.

use std::path::Path;

use clap::{Args, ValueEnum};
use opacdb::{LessThan, Missing, Table, TotalsRow};

use super::values;
use crate::failure::Result;
use crate::files::{self, Stream};

#[derive(Args)]
#[command(next_help_heading = "Table")]
pub struct TableOptions {
    /// The column that labels rows [default: the first]
    #[arg(long, value_name = "COL")]
    id: Option<String>,
    /// Another column to show with the chosen rows; may be repeated
    #[arg(long, value_name = "COL")]
    keep: Vec<String>,
    /// Use only the rows where `COL OP VALUE` (= != < <= > >=) or `COL in A,B,C` holds; may be
    /// repeated
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<String>,
    /// What to do with a row that lacks a number [default: skip]
    #[arg(long, value_name = "WHAT")]
    missing: Option<MissingChoice>,
    /// A text that stands for a missing value; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    na: Vec<String>,
    /// How to read a cell like `<0.1` [default: error]
    #[arg(long, value_name = "WHAT")]
    less_than: Option<LessThanChoice>,
    /// The character between cells, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = values::delimiter)]
    delimiter: Option<char>,
    /// The text encoding, such as utf-8, utf-16 or windows-1252 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The table's decimal mark: `.` or `,` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = values::decimal_mark)]
    decimal: Option<char>,
    /// How many rows stand above the header [default: detected]
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// The first row is data, and the columns are #1, #2 and so on
    #[arg(long)]
    no_header: bool,
    /// What to do with rows that add up or average the others [default: refuse]
    #[arg(long, value_name = "WHAT")]
    totals_row: Option<TotalsChoice>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME", conflicts_with = "sql")]
    sheet: Option<String>,
    /// The table of a SQLite database, the file in an archive, or the array in a JSON object
    #[arg(long = "table", value_name = "NAME", conflicts_with = "sql")]
    #[allow(clippy::doc_markdown)] // These comments are help text.
    sqlite_table: Option<String>,
    /// A SELECT statement that gives the rows of a SQLite database
    #[arg(long, value_name = "QUERY")]
    #[allow(clippy::doc_markdown)]
    sql: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MissingChoice {
    Skip,
    Zero,
    Error,
}

#[derive(Clone, Copy, ValueEnum)]
enum LessThanChoice {
    Error,
    Zero,
    Bound,
    Missing,
}

#[derive(Clone, Copy, ValueEnum)]
enum TotalsChoice {
    Refuse,
    Skip,
    Keep,
}

impl TableOptions {
    pub fn open(&self, path: &Path) -> Result<Table<'static>> {
        let mut table = open(path)?;
        let missing = self.missing.map(|choice| match choice {
            MissingChoice::Skip => Missing::Skip,
            MissingChoice::Zero => Missing::Zero,
            MissingChoice::Error => Missing::Error,
        });
        let totals_row = self.totals_row.map(|choice| match choice {
            TotalsChoice::Refuse => TotalsRow::Refuse,
            TotalsChoice::Skip => TotalsRow::Skip,
            TotalsChoice::Keep => TotalsRow::Keep,
        });
        let less_than = self.less_than.map(|choice| match choice {
            LessThanChoice::Error => LessThan::Error,
            LessThanChoice::Zero => LessThan::Zero,
            LessThanChoice::Bound => LessThan::Bound,
            LessThanChoice::Missing => LessThan::Missing,
        });
        table = less_than.into_iter().fold(table, Table::less_than);
        table = if self.no_header { table.no_header() } else { table };
        table = self.id.iter().fold(table, Table::id);
        table = self.keep.iter().fold(table, Table::keep);
        table = self.conditions.iter().try_fold(table, |table, text| table.filter(text))?;
        table = missing.into_iter().fold(table, Table::missing);
        table = self.na.iter().fold(table, Table::na);
        table = self.delimiter.into_iter().fold(table, Table::delimiter);
        table = self.encoding.iter().try_fold(table, |table, label| table.encoding(label))?;
        table = self.decimal.into_iter().fold(table, Table::decimal);
        table = self.skip_rows.into_iter().fold(table, Table::skip_rows);
        table = totals_row.into_iter().fold(table, Table::totals_row);
        table = self.sheet.iter().fold(table, Table::sheet);
        table = self.sqlite_table.iter().fold(table, Table::table);
        Ok(self.sql.iter().fold(table, Table::sql))
    }
}

// Those of `TableOptions` that a batch may need. A doc comment would replace the help.
#[derive(Args)]
#[command(next_help_heading = "Batch")]
pub struct BatchOptions {
    /// The character between cells, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = values::delimiter, requires = "batch")]
    delimiter: Option<char>,
    /// The text encoding [default: detected]
    #[arg(long, value_name = "NAME", requires = "batch")]
    encoding: Option<String>,
    /// The decimal mark: `.` or `,` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = values::decimal_mark, requires = "batch")]
    decimal: Option<char>,
    /// How many rows stand above the header [default: detected]
    #[arg(long, value_name = "N", requires = "batch")]
    skip_rows: Option<usize>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME", requires = "batch")]
    sheet: Option<String>,
    /// The table of a database
    #[arg(long = "table", value_name = "NAME", requires = "batch")]
    sqlite_table: Option<String>,
}

impl BatchOptions {
    pub fn open(&self, path: &Path) -> Result<Table<'static>> {
        let mut table = open(path)?;
        table = self.delimiter.into_iter().fold(table, Table::delimiter);
        table = self.encoding.iter().try_fold(table, |table, label| table.encoding(label))?;
        table = self.decimal.into_iter().fold(table, Table::decimal);
        table = self.skip_rows.into_iter().fold(table, Table::skip_rows);
        table = self.sheet.iter().fold(table, Table::sheet);
        Ok(self.sqlite_table.iter().fold(table, Table::table))
    }
}

fn open(path: &Path) -> Result<Table<'static>> {
    if files::is_stream(path) {
        return Ok(Table::from_reader(files::name(path), Stream::open(path)?));
    }
    Ok(Table::open(path)?)
}
