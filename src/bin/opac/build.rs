//! `opac build`: a table in, an index out.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use clap::Args;
use opacdb::{Builder, Decimal, Progress, Stage};

use crate::args::{Limits, Objective, ProblemRules, TableOptions, values};
use crate::failure::{Failure, Result, warn};
use crate::interrupt::{self, Caught};
use crate::output::text::{counted, printable, rough_time, size};
use crate::progress::{self, Activity, Meter};
use crate::{files, output};

const EXAMPLES: &str = "\
A limit without a value is a parameter, whose value comes with each query; an index has 1 to 8.
COL=LOW..HIGH is a parameter that is indexed over that range alone, which is far smaller and quicker
to build. A limit with one value is fixed. Slack and gap default to 1%, 5%, 10% and 25% for one to
four parameters, and to 50% for more. Rules are stored, and hold for every answer.

Examples:
  opac build cables.csv -o cables.opac --maximize price --at-most weight --at-most length
  opac build foods.xlsx -o diet.opac --minimize calories --at-least protein=40..120
  opac build players.csv -o team.opac --maximize points --at-most salary --rules league.txt";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// A CSV, JSON, Markdown, spreadsheet, Parquet or SQLite file, or - for standard input
    #[arg(value_name = "TABLE")]
    #[allow(clippy::doc_markdown)] // This comment is help text.
    input: PathBuf,
    /// Where to write the index. A file there is replaced only when the new one is whole
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    objective: Objective,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    rules: ProblemRules,
    #[command(flatten)]
    index: IndexOptions,
    #[command(flatten)]
    table: TableOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Index")]
struct IndexOptions {
    /// How far a stored set may pass a parameter, as 0.05 or 5%; with COL=, for that one alone
    #[arg(long, value_name = "[COL=]X", value_parser = values::slack, allow_hyphen_values = true)]
    slack: Vec<(Option<String>, Decimal)>,
    /// How far a stored set may fall short of the best, as 0.05 or 5%
    #[arg(long, value_name = "X", value_parser = values::ratio, allow_hyphen_values = true)]
    gap: Option<Decimal>,
    /// The most memory to use, such as 256M; the rest goes to files beside the output
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory: Option<u64>,
    /// Give up if the rectangles and their sets grow past this [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    max_size: Option<u64>,
    /// How many threads to use; the file is the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl IndexOptions {
    fn apply(&self, mut builder: Builder) -> Result<Builder> {
        for (column, slack) in &self.slack {
            builder = match column {
                Some(column) => builder.slack_for(column, *slack)?,
                None => builder.slack(*slack)?,
            };
        }
        builder = self.gap.into_iter().try_fold(builder, Builder::gap)?;
        builder = self.memory.into_iter().fold(builder, Builder::memory);
        builder = self.max_size.into_iter().fold(builder, Builder::max_size);
        Ok(self.threads.into_iter().fold(builder, Builder::threads))
    }
}

pub fn run(options: &Options) -> Result {
    let started = Instant::now();
    let problem = options.objective.problem().ok_or_else(|| {
        Failure::wrong_call("an index needs an objective")
            .with_hint("add --maximize COL or --minimize COL")
    })?;
    if options.limits.0.iter().all(|limit| limit.value.is_some()) {
        return Err(Failure::wrong_call("an index needs a parameter: a limit without a value")
            .with_hint(
                "add --at-most COL or --at-least COL, or ask one question with opac solve",
            ));
    }
    files::check_output(&options.output, &options.input)?;
    let rule_files = &options.rules.rules.files;
    rule_files.iter().try_for_each(|rules| files::check_output(&options.output, rules))?;
    options.rules.rules.check_input(Some(&options.input))?;
    let problem = options.rules.add_to(options.limits.add_to(problem)?)?;
    let builder = options.index.apply(Builder::new(problem))?.cancel(interrupt::cancel());

    let latest = Arc::new(Mutex::new(None));
    let (shared, advised) = (Arc::clone(&latest), Once::new());
    let builder = builder.on_progress(move |progress| {
        *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some((progress, Instant::now()));
        if let Some(advice) = progress.advice() {
            let example = "as in --at-most COL=LOW..HIGH";
            advised.call_once(|| progress::warn_above(&format!("{advice}, {example}")));
        }
    });
    let built = {
        let _caught = Caught::interrupt_and_terminate();
        let _meter =
            Meter::start(move || activity(*latest.lock().unwrap_or_else(PoisonError::into_inner)));
        builder.build(options.table.open(&options.input)?, &options.output)
    };
    if built.is_err() && interrupt::requested() {
        return Err(Failure::interrupted("interrupted; no file was changed"));
    }
    let report = built?;
    report.warnings().iter().for_each(warn);

    let info = report.info();
    output::print(|out| {
        Ok(writeln!(
            out,
            "Built {} in {:.1} s: {}, {}, {}, {}.",
            printable(&options.output.to_string_lossy()),
            started.elapsed().as_secs_f64(),
            counted(info.rows(), "row"),
            counted(info.rectangles(), "rectangle"),
            counted(info.answers(), "set"),
            size(info.bytes()),
        )?)
    })
}

/// From the `latest` report, and when that came.
fn activity(latest: Option<(Progress, Instant)>) -> Activity {
    /// A turn on a tile is seldom longer, unless it is held up by one corner.
    const LONG_TURN: Duration = Duration::from_secs(3);
    let Some((progress, when)) = latest else { return ("reading the table".to_owned(), None) };
    let message = match progress.stage() {
        Stage::Reading => format!("reading the table: {}", counted(progress.done(), "row")),
        Stage::Arranging => "arranging the rows".to_owned(),
        Stage::Partitioning => format!("solving: {}", counted(progress.done(), "rectangle")),
        _ => "writing the index".to_owned(),
    };
    let is_held_up = progress.stage() == Stage::Partitioning && when.elapsed() > LONG_TURN;
    let left = match progress.time_left() {
        _ if is_held_up => ", at limits that are hard to prove".to_owned(),
        Some(left) => format!(", about {} left", rough_time(left)),
        None => String::new(),
    };
    // What is not done must not round to 100%.
    (message + &left, progress.fraction().map(|done| done.min(0.99)))
}
