//! The two calls that read a table, and the problem and the search that they take.

use std::path::PathBuf;
use std::time::Duration;

use opacdb::{Builder, Cancel, Problem, Search};
use pyo3::prelude::*;

use crate::answer::Reply;
use crate::error::Outcome;
use crate::number::Number;
use crate::table::TableSpec;
use crate::task;

/// `opacdb._arguments.Problem`. A limit without a value is a parameter.
#[derive(FromPyObject)]
pub struct ProblemSpec {
    objective: String,
    minimize: bool,
    at_most: Vec<(String, Option<Number>)>,
    at_least: Vec<(String, Option<Number>)>,
    exactly: Vec<(String, Number)>,
}

impl ProblemSpec {
    fn problem(self) -> Outcome<Problem> {
        let start = if self.minimize { Problem::minimize } else { Problem::maximize };
        let mut problem = start(self.objective);
        for (column, value) in self.at_most {
            problem = match value {
                Some(value) => problem.fixed_at_most(column, value.exact()?)?,
                None => problem.at_most(column),
            };
        }
        for (column, value) in self.at_least {
            problem = match value {
                Some(value) => problem.fixed_at_least(column, value.exact()?)?,
                None => problem.at_least(column),
            };
        }
        for (column, value) in self.exactly {
            problem = problem.exactly(column, value.exact()?)?;
        }
        Ok(problem)
    }
}

/// `opacdb._arguments.Search`.
#[derive(FromPyObject)]
pub struct SearchSpec {
    gap: Option<Number>,
    time_limit: f64,
    require: Vec<String>,
    exclude: Vec<String>,
}

impl SearchSpec {
    pub fn search(self, cancel: &Cancel) -> Outcome<Search> {
        let time_limit = Duration::try_from_secs_f64(self.time_limit).unwrap_or(Duration::MAX);
        let mut search = Search::new().cancel(cancel).time_limit(time_limit);
        if let Some(gap) = self.gap {
            search = search.gap(gap.exact()?)?;
        }
        search = self.require.into_iter().fold(search, Search::require);
        Ok(self.exclude.into_iter().fold(search, Search::exclude))
    }
}

/// `opacdb._arguments.Build`. A slack without a column is the general one.
#[derive(FromPyObject)]
pub struct BuildSpec {
    slacks: Vec<(Option<String>, Number)>,
    gap: Option<Number>,
    memory: Option<u64>,
    max_size: Option<u64>,
    threads: Option<usize>,
}

impl BuildSpec {
    fn builder(self, problem: Problem) -> Outcome<Builder> {
        let mut builder = Builder::new(problem);
        for (column, slack) in self.slacks {
            builder = match column {
                Some(column) => builder.slack_for(column, slack.exact()?)?,
                None => builder.slack(slack.exact()?)?,
            };
        }
        if let Some(gap) = self.gap {
            builder = builder.gap(gap.exact()?)?;
        }
        builder = self.memory.into_iter().fold(builder, Builder::memory);
        builder = self.max_size.into_iter().fold(builder, Builder::max_size);
        Ok(self.threads.into_iter().fold(builder, Builder::threads))
    }
}

/// Writes the index, and gives the table's warnings.
#[pyfunction]
pub fn build(
    py: Python,
    table: TableSpec,
    path: PathBuf,
    problem: ProblemSpec,
    options: BuildSpec,
) -> PyResult<Vec<String>> {
    let cancel = Cancel::new();
    let builder = options.builder(problem.problem()?)?.cancel(&cancel);
    let report =
        task::run(py, Some(&cancel), move |caller| Ok(builder.build(table.open(caller)?, path)?))?;
    Ok(report.warnings().to_vec())
}

/// Answers one question with no index. Gives the table's warnings too.
#[pyfunction]
pub fn solve(
    py: Python,
    table: TableSpec,
    problem: ProblemSpec,
    search: SearchSpec,
) -> PyResult<(Reply, Vec<String>)> {
    let cancel = Cancel::new();
    let (problem, search) = (problem.problem()?, search.search(&cancel)?);
    let answer = task::run(py, Some(&cancel), move |caller| {
        Ok(opacdb::solve(table.open(caller)?, problem, &search)?)
    })?;
    let warnings = answer.warnings().to_vec();
    Ok((Reply(answer), warnings))
}
