//! Finds the header among the first rows of a CSV file or a sheet, below any title.

use std::collections::HashSet;

use super::input::Job;

/// The first rows that are not blank, as text without the spaces around it.
#[derive(Default)]
pub(super) struct Sample {
    pub rows: Vec<Vec<String>>,
    cells: usize,
}

/// The row of a sample that is most likely its header.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub row: usize,
    /// How many of the names that the job asks for it has.
    pub found: usize,
}

impl Sample {
    pub const ROWS: usize = 100;

    pub fn push(&mut self, row: Vec<String>) {
        self.cells += row.len();
        self.rows.push(row);
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() >= Self::ROWS || self.cells >= 4 * super::MAX_COLUMNS
    }

    /// The first row with most of the names that the job asks for; failing that, the first that is
    /// about as wide as the table.
    pub fn header(&self, job: &Job) -> Option<Choice> {
        let filled = |row: &[String]| row.iter().filter(|cell| !cell.is_empty()).count();
        let mut widths: Vec<usize> = self.rows.iter().map(|row| filled(row)).collect();
        widths.sort_unstable();
        let usual = *widths.get(widths.len() / 2)?;
        let told = job.options.skip_rows.is_some();
        let is_wide = |row: &Vec<String>| told || 2 * filled(row) > usual || filled(row) > 2;
        let by_shape = self.rows.iter().position(is_wide)?;

        let wanted = wanted_names(job);
        let ranked = self.rows.iter().enumerate().map(|(at, row)| {
            // A name like `2024` proves nothing in a row that may be data.
            let is_name = |cell: &&String| at == by_shape || cell.parse::<f64>().is_err();
            let names: HashSet<String> = row.iter().filter(is_name).map(|c| folded(c)).collect();
            let found = wanted.iter().filter(|ways| ways.iter().any(|w| names.contains(w))).count();
            // Nor does `count` alone: it may mean the number of rows.
            let found = found + usize::from(found > 0 && names.contains("count"));
            (found, at >= by_shape, std::cmp::Reverse(at))
        });
        ranked.max().map(|(found, _, row)| Choice { row: row.0, found })
    }

    /// The columns with a plain number just below the `header` row, listed for a message.
    #[cfg(feature = "xlsx")]
    pub fn numeric_columns(&self, header: usize) -> String {
        let cells = self.rows[header].iter().zip(self.rows.get(header + 1).into_iter().flatten());
        super::text::listed(
            cells.filter(|(_, cell)| cell.parse::<f64>().is_ok()).map(|(name, _)| name),
        )
    }

    /// The first column that is not blank, in the `header` row or below it.
    pub fn first_column(&self, header: usize) -> usize {
        let firsts = self.rows[header..].iter().map(|row| row.iter().position(|c| !c.is_empty()));
        firsts.flatten().min().unwrap_or(0)
    }
}

/// For each column that the job names, the ways in which its name can be read.
fn wanted_names(job: &Job) -> Vec<Vec<String>> {
    let (problem, options) = (job.request.problem, job.options);
    let summed = problem.limits.iter().map(|limit| &limit.column).chain([&problem.objective]);
    let names = summed.chain(&options.id).chain(&options.keep).map(|name| folded(name));
    let names = names.filter(|name| !matches!(name.as_str(), "" | "count" | "count(*)"));
    let splits = options.conditions.iter().map(|condition| &condition.splits);
    let filtered = splits.map(|splits| splits.iter().map(|(name, _)| folded(name)).collect());
    names.map(|name| vec![name]).chain(filtered).collect()
}

fn folded(name: &str) -> String {
    crate::model::names::folded(name).collect()
}
