//! `opac query`: one question, or a batch of them, to an index.

use std::path::PathBuf;

use clap::Args;
use opacdb::{Answer, Decimal, Index, Query, Question, Search, Top};

use crate::args::{BatchOptions, IndexFile, Limits, Rules, SearchOptions};
use crate::batch;
use crate::failure::{Exit, Failure, Result};
use crate::interrupt::Caught;
use crate::output::OutputOptions;
use crate::progress::SearchMeter;

const EXAMPLES: &str = "\
A parameter that is left out is unlimited. Unless --relaxed is given, the answer never passes a
limit, and is within the index's gap of the best. A rule is added to those that the index stores,
and may use the columns that it holds, kept ones too.

Examples:
  opac query cables.opac --at-most weight=50 --at-most length=90
  opac query cables.opac --at-most weight=50 --exact --require C-0042 --format json
  opac query cables.opac --at-most weight=50 --rule 'count <= 1 per kind' --top 3
  printf 'weight,length\\n50,90\\n80,\\n' | opac query cables.opac --batch - --relaxed";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    file: IndexFile,
    /// Answer from the index alone: fastest, but may pass a parameter by its slack
    #[arg(long, conflicts_with_all = SearchOptions::IDS)]
    relaxed: bool,
    /// A table, or - for standard input, with parameters as its header and a query in each row
    #[arg(long, value_name = "QUERIES", conflicts_with_all = Limits::IDS)]
    batch: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    rules: Rules,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    layout: BatchOptions,
}

/// An index, and the way to ask it. Each list of `values` has a limit, or none, for each parameter.
pub struct Asker<'i> {
    pub index: &'i Index,
    /// With the call's own rules, if it has any.
    question: Option<Question<'i>>,
    /// `None` asks the index alone.
    search: Option<Search>,
    /// How many sets are wanted of each query, if they are ranked.
    pub top: Option<u32>,
}

impl<'i> Asker<'i> {
    pub fn ask(&self, values: &[Option<Decimal>]) -> Result<Answer> {
        Ok(match (&self.search, &self.question) {
            (Some(search), Some(_)) => self.question(values)?.solve(search),
            (Some(search), None) => self.index.solve_with(&self.query(values)?, search),
            (None, _) => self.index.relaxed(&self.query(values)?),
        }?)
    }

    pub fn rank(&self, values: &[Option<Decimal>]) -> Result<Top> {
        Ok(self.question(values)?.top(&self.search.clone().unwrap_or_default()))
    }

    fn question(&self, values: &[Option<Decimal>]) -> Result<Question<'i>> {
        let question = self.question.clone().unwrap_or_else(|| self.index.query().into());
        Ok(given(values).try_fold(question, |question, (at, value)| question.set(at, value))?)
    }

    pub fn is_relaxed(&self) -> bool {
        self.search.is_none()
    }

    /// What the index alone can answer.
    pub fn query(&self, values: &[Option<Decimal>]) -> Result<Query<'i>> {
        if self.question.is_none() {
            let query = self.index.query();
            return Ok(given(values).try_fold(query, |query, (at, value)| query.set(at, value))?);
        }
        self.question(values)?.query().ok_or_else(|| {
            Failure::wrong_call("--relaxed takes only rules that are plain limits on parameters")
                .with_hint("leave it out, or give the rule to opac build, which stores it")
        })
    }
}

fn given(values: &[Option<Decimal>]) -> impl Iterator<Item = (usize, Decimal)> {
    values.iter().enumerate().filter_map(|(at, value)| Some((at, (*value)?)))
}

pub fn run(options: &Options) -> Result<Exit> {
    options.limits.require_values()?;
    options.rules.check_input(options.batch.as_ref())?;
    let (index, search) = (options.file.open()?, options.search.search()?);
    let question = (!options.rules.is_empty())
        .then(|| options.rules.add_to(index.query().into(), Question::rule))
        .transpose()?;
    let asker = |search| {
        let search = (!options.relaxed).then_some(search);
        Asker { index: &index, question, search, top: options.search.top }
    };
    if let Some(queries) = &options.batch {
        // The batch's threads are all that there are, and their searches share the memory.
        let threads = batch::threads(options.search.threads);
        let share = options.search.memory.map(|memory| memory / threads as u64);
        let search = share.into_iter().fold(search.threads(1), Search::memory);
        let _caught = Caught::interrupt();
        batch::run(&asker(search), options.layout.open(queries)?, options.output, threads)?;
        return Ok(Exit::Done);
    }
    let (search, meter) = SearchMeter::attach(search);
    let (asker, values) = (asker(search), options.limits.values(index.info()));
    let values = values.map_err(|it| it.and_hint("any other limit can be given as a --rule"))?;
    let caught = (!options.relaxed).then(Caught::interrupt);
    let Some(most) = asker.top else {
        let answer = meter.during(|| asker.ask(&values))?;
        drop(caught);
        return options.output.print(&answer, &values);
    };
    let mut top = asker.rank(&values)?;
    options.output.print_top(|| meter.during(|| top.next()), most, &values)
}
