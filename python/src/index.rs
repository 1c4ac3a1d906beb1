//! An open index. A limit comes as its parameter's place and its value.

use std::path::PathBuf;

use opacdb::{Direction, MaxCopies, Query, Question};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::answer::{Replies, Reply, Stored, replies, selections};
use crate::error::{Failure, Outcome};
use crate::lookup::{self, Arrays};
use crate::number::{Number, Total};
use crate::search::SearchSpec;
use crate::task;

type Limits = Vec<(usize, Number)>;

#[pyclass(frozen, module = "opacdb._native")]
pub struct Index(opacdb::Index);

#[pymethods]
impl Index {
    #[new]
    fn new(py: Python, path: PathBuf, in_memory: bool) -> PyResult<Self> {
        let open = if in_memory { opacdb::Index::read } else { opacdb::Index::open };
        Ok(Self(py.detach(|| open(path)).map_err(Failure::from)?))
    }

    /// The fields of an `opacdb.Info`, with tuples for the parameters and the fixed limits.
    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (info, fields) = (self.0.info(), PyDict::new(py));
        let keyword = |direction: Direction| direction.to_string().replace(' ', "_");
        let parameters = info.parameters().iter().map(|it| {
            let range = (it.range().0.map(Total), it.range().1.map(Total));
            (it.column(), keyword(it.direction()), it.slack().to_f64(), Total(it.total()), range)
        });
        let fixed = info.fixed_limits().iter();
        let fixed = fixed.map(|it| (it.column(), keyword(it.direction()), Total(it.value())));
        fields.set_item("sense", info.sense().to_string())?;
        fields.set_item("objective", info.objective())?;
        fields.set_item("parameters", parameters.collect::<Vec<_>>())?;
        fields.set_item("fixed_limits", fixed.collect::<Vec<_>>())?;
        fields.set_item("gap", info.gap().to_f64())?;
        fields.set_item("id_column", info.id_column())?;
        fields.set_item("kept_columns", info.kept_columns().collect::<Vec<_>>())?;
        fields.set_item("rows", info.rows())?;
        fields.set_item("rectangles", info.rectangles())?;
        fields.set_item("answers", info.answers())?;
        fields.set_item("height", info.height())?;
        fields.set_item("bytes", info.bytes())?;
        fields.set_item("format_version", info.format_version())?;
        fields.set_item("identity", info.identity())?;
        fields.set_item("rules", info.rules().collect::<Vec<_>>())?;
        match info.copies() {
            Some(MaxCopies::Each(copies)) => fields.set_item("copies", copies),
            other => fields.set_item("copies", other.map(MaxCopies::to_string)),
        }?;
        Ok(fields)
    }

    fn limited_columns(&self) -> Vec<&str> {
        self.0.info().limited_columns().collect()
    }

    fn parameter(&self, column: &str, at_most: bool) -> Outcome<usize> {
        let direction = if at_most { Direction::AtMost } else { Direction::AtLeast };
        Ok(self.0.info().parameter(column, Some(direction))?)
    }

    fn lookup(&self, py: Python, limits: Limits) -> PyResult<Reply> {
        let found = py.detach(|| -> Outcome<_> {
            let query = query(&self.0, &limits)?;
            Ok(self.0.lookup(&query)?.map(|_| self.0.relaxed(&query)).transpose()?)
        })?;
        // Finding out why a query is infeasible is a search, which Ctrl-C must be able to stop.
        let explain = || {
            let index = self.0.clone();
            SearchSpec::default()
                .run(py, move |_, search| Ok(index.solve_with(&query(&index, &limits)?, search)?))
        };
        found.map_or_else(explain, Ok).map(Reply)
    }

    /// [`Self::lookup`] for plain dicts whose query has a stored set, and otherwise `None`. It is
    /// over too soon to be worth releasing the GIL.
    fn lookup_plain(&self, at_most: &Bound<PyAny>, at_least: &Bound<PyAny>) -> Option<Reply> {
        let query = lookup::plain_query(&self.0, [at_most, at_least])?;
        self.0.lookup(&query).ok()??;
        self.0.relaxed(&query).ok().map(Reply)
    }

    fn lookup_many(&self, py: Python, limits: &Bound<PyAny>, found: Arrays) -> PyResult<()> {
        lookup::fill(py, &self.0, limits, found)
    }

    fn solve(
        &self,
        py: Python,
        limits: Limits,
        rules: Vec<String>,
        search: SearchSpec,
    ) -> PyResult<Replies> {
        let (index, top) = (self.0.clone(), search.top);
        search.run(py, move |_, search| {
            let question = Question::from(query(&index, &limits)?);
            let question = rules.iter().try_fold(question, |question, rule| question.rule(rule))?;
            match top {
                Some(most) => replies(question.top(search).take(most)),
                None => replies([question.solve(search)]),
            }
        })
    }

    fn pareto<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let index = self.0.clone();
        let find = |_| Stored::try_new(index, |index| Ok(index.pareto()?.collect()));
        selections(py, task::run(py, None, find)?)
    }

    fn verify(&self, py: Python) -> PyResult<()> {
        let index = self.0.clone();
        task::run(py, None, move |_| Ok(index.verify()?))
    }
}

fn query<'i>(index: &'i opacdb::Index, limits: &Limits) -> Outcome<Query<'i>> {
    let mut limits = limits.iter();
    limits.try_fold(index.query(), |query, (place, value)| Ok(query.set(*place, value.exact()?)?))
}
