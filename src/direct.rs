//! One question straight from a table: store its rows as a build would, and search them once.

use crate::{Answer, Builder, Index, Problem, Result, Search, Table};

/// Answers one question without an index. Every limit of `problem` must be fixed; there may be 64.
///
/// The gap is 0.01 unless `search` has another. A large table is spilled to the system's
/// temporary folder.
///
/// ```
/// # use opacdb::{Problem, Search, Table};
/// let table = Table::from_rows(["protein", "price"], [[30, 5], [20, 2], [25, 4]]);
/// let problem = Problem::minimize("price").fixed_at_least("protein", 45)?;
/// let answer = opacdb::solve(table, problem, &Search::new().exact())?;
/// assert_eq!(answer.objective(), Some(6.into()));
/// # Ok::<(), opacdb::Error>(())
/// ```
///
/// # Errors
/// If the table cannot be read, the problem does not fit it, a label fits no row or several, or the
/// search is cancelled before the table has been read.
pub fn solve(table: Table<'_>, problem: Problem, search: &Search) -> Result<Answer> {
    const MEMORY: u64 = 256 << 20;
    let (bytes, report) =
        Builder::new(problem).memory(MEMORY).cancel(&search.cancel).store_rows(table)?;
    let index = Index::new(bytes)?;
    let mut answer = index.solve_with(&index.query(), search)?;
    answer.warnings = report.warnings;
    Ok(answer)
}
