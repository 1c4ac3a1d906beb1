//! Writing an index once: read the table, store its rows, partition, pack, commit.

mod output;
mod plan;
mod progress;
mod rectangles;
mod remote;
mod rows;
mod sheet;
mod space;
mod target;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use self::output::Output;
pub use self::progress::{Progress, Report, Stage};
pub use self::remote::{Executor, Worker};
use self::target::Target;
use crate::format::header::{Header, Kind};
use crate::format::{self, Bytes};
use crate::model::Tolerance;
use crate::spill::Disk;
use crate::table::{Loaded, Request, Wanted};
use crate::workers::Workers;
use crate::{Cancel, Decimal, Error, Problem, Result, Table, Warning};

const GIB: u64 = 1 << 30;

/// Solves a [`Problem`] for every value of its parameters, and writes the index.
///
/// The same table and options give the same bytes, whatever the threads and the memory.
///
/// ```
/// # use opacdb::{Builder, Problem, Table};
/// let table = Table::from_rows(["weight", "price"], [[30, 50], [20, 50], [30, 80]]);
/// let builder = Builder::new(Problem::maximize("price").at_most("weight")).gap(0)?;
/// let (bytes, report) = builder.build_bytes(table)?;
/// assert_eq!(report.info().bytes(), bytes.len() as u64);
/// # Ok::<(), opacdb::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Builder {
    problem: Problem,
    slack: Option<Tolerance>,
    slacks: Vec<(String, Tolerance)>,
    gap: Option<Tolerance>,
    memory: u64,
    max_size: u64,
    threads: usize,
    cancel: Cancel,
    on_progress: Arc<dyn Fn(Progress) + Send + Sync>,
}

impl Builder {
    /// A builder for a problem with 1 to 8 parameters.
    ///
    /// Slack and gap start at 0.01, 0.05, 0.1 and 0.25 for 1 to 4 parameters, and 0.5 for more.
    pub fn new(problem: Problem) -> Self {
        Self {
            problem,
            slack: None,
            slacks: Vec::new(),
            gap: None,
            memory: GIB,
            max_size: GIB,
            threads: 0,
            cancel: Cancel::new(),
            on_progress: Arc::new(|_| {}),
        }
    }

    /// How far a looked-up set may pass a parameter, as a fraction: 0.05 is 5%.
    ///
    /// # Errors
    /// If `slack` is not a number of 0 or more.
    pub fn slack(mut self, slack: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Self> {
        self.slack = Some(Tolerance::new(Decimal::from_any(slack)?, "slack")?);
        Ok(self)
    }

    /// The slack of the parameters on `column`, in place of the general one.
    ///
    /// # Errors
    /// If `slack` is not a number of 0 or more.
    pub fn slack_for(
        mut self,
        column: impl Into<String>,
        slack: impl TryInto<Decimal, Error: Into<Error>>,
    ) -> Result<Self> {
        self.slacks.push((column.into(), Tolerance::new(Decimal::from_any(slack)?, "slack")?));
        Ok(self)
    }

    /// How far a set's objective may fall short of its bound, as a fraction.
    ///
    /// # Errors
    /// If `gap` is not a number of 0 or more.
    pub fn gap(mut self, gap: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Self> {
        self.gap = Some(Tolerance::new(Decimal::from_any(gap)?, "gap")?);
        Ok(self)
    }

    /// The memory to build in, 1 GiB unless given. The rest spills to files beside the output.
    ///
    /// The corners that are still to be covered cannot spill. With many parameters they can outgrow
    /// it, and the build fails with [`ErrorKind::TooLarge`](crate::ErrorKind::TooLarge).
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = bytes;
        self
    }

    /// The size of rectangles and ID lists at which the build stops, 1 GiB unless given.
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.max_size = bytes;
        self
    }

    /// The threads to build on; 0, the default, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Stops the build, with nothing left behind, once `cancel` is raised.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self
    }

    /// Calls `show` often, from any thread, while the build runs.
    pub fn on_progress(mut self, show: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.on_progress = Arc::new(show);
        self
    }

    /// Builds the index of `table` at `path`.
    ///
    /// At every moment `path` holds the old file or the whole new one. Readers that have the old
    /// file open keep it.
    ///
    /// # Errors
    /// If the table cannot be read, the problem does not fit it, `path` is the table itself or
    /// cannot be written, the index passes its size cap, a corner cannot be proved, or the build is
    /// cancelled.
    pub fn build(&self, table: Table<'_>, path: impl AsRef<Path>) -> Result<Report> {
        self.build_at(table, &Target::new(path.as_ref())?, None)
    }

    /// [`build`](Self::build), with the solving done by `executor`. It gives the same bytes.
    ///
    /// The table is read and the file is written here. Each worker is sent the stored rows.
    ///
    /// # Errors
    /// As [`build`](Self::build), and with [`ErrorKind::Io`](crate::ErrorKind::Io) if the executor fails.
    #[doc(hidden)]
    pub fn build_on(
        &self,
        table: Table<'_>,
        path: impl AsRef<Path>,
        executor: &mut dyn Executor,
    ) -> Result<Report> {
        self.build_at(table, &Target::new(path.as_ref())?, Some(executor))
    }

    fn build_at(
        &self,
        table: Table<'_>,
        target: &Target,
        executor: Option<&mut dyn Executor>,
    ) -> Result<Report> {
        plan::check_counts(&self.problem, true)?;
        target.refuse_input(table.path())?;
        let draft = target.draft()?;
        let output = Output::to_file(&target.disk, draft.file(&target.disk)?);
        let (_, report) = Job::new(self, &target.disk).run(table, executor, |_| Ok(output))?;
        target.commit(draft, &self.cancel)?;
        Ok(report)
    }

    /// Builds the index of `table` in memory, for [`Index::from_bytes`](crate::Index::from_bytes).
    ///
    /// # Errors
    /// As [`build`](Self::build). What spills goes to the system's temporary folder.
    pub fn build_bytes(&self, table: Table<'_>) -> Result<(Vec<u8>, Report)> {
        plan::check_counts(&self.problem, true)?;
        let disk = Disk::new(&std::env::temp_dir());
        let (output, report) =
            Job::new(self, &disk).run(table, None, |_| Ok(Output::to_memory(&disk)))?;
        Ok((output.into_memory(), report))
    }

    /// Stores the rows of a problem without parameters, for one search.
    pub(crate) fn store_rows(&self, table: Table<'_>) -> Result<(Bytes, Report)> {
        /// Larger tables go to a temporary file.
        const IN_MEMORY: u64 = 16 << 20;
        plan::check_counts(&self.problem, false)?;
        let disk = Disk::new(&std::env::temp_dir());
        let (output, report) = Job::new(self, &disk).run(table, None, |loaded| {
            if loaded.records.len() + loaded.text.len() <= IN_MEMORY {
                return Ok(Output::to_memory(&disk));
            }
            Ok(Output::to_file(&disk, disk.scratch_file()?))
        })?;
        Ok((output.into_bytes()?, report))
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("problem", &self.problem).finish_non_exhaustive()
    }
}

/// One run of a builder.
struct Job<'a> {
    builder: &'a Builder,
    disk: &'a Disk,
    workers: Workers,
    memory: usize,
}

impl<'a> Job<'a> {
    fn new(builder: &'a Builder, disk: &'a Disk) -> Self {
        /// Below this, buffers would be too small to be worth a write.
        const LEAST_MEMORY: u64 = 64 << 10;
        let memory = usize::try_from(builder.memory.max(LEAST_MEMORY)).unwrap_or(usize::MAX);
        Self { builder, disk, workers: Workers::new(builder.threads), memory }
    }

    fn show(&self, stage: Stage, done: u64, fraction: Option<f64>) {
        (self.builder.on_progress)(Progress::new(stage, done, fraction));
    }

    fn run(
        &self,
        table: Table<'_>,
        executor: Option<&mut dyn Executor>,
        output: impl FnOnce(&Loaded) -> Result<Output>,
    ) -> Result<(Output, Report)> {
        let mut loaded = table.load(&Request {
            wanted: &Wanted::of(&self.builder.problem),
            disk: self.disk,
            memory: self.memory / 4,
            workers: &self.workers,
            cancel: &self.builder.cancel,
            progress: &|rows, fraction| self.show(Stage::Reading, rows, fraction),
        })?;
        let mut output = output(&loaded)?;
        let (schema, identity) = plan::resolve(self.builder, &mut loaded)?;
        let Loaded { records, text, lists, mut warnings, .. } = loaded;

        let mut header = Header::default();
        header.identity = identity;
        output.begin(identity)?;
        output.write_bytes(&format::schema::encode(&schema))?;
        header.set_part(Kind::Schema, output.end_part()?);
        if let Some(axes) = format::axes::encode(&schema) {
            output.write_bytes(&axes)?;
            header.set_part(Kind::Axes, output.end_part()?);
        }
        if !schema.rules.is_empty() {
            output.write_bytes(&format::rules::encode(&schema.rules))?;
            header.set_part(Kind::Rules, output.end_part()?);
        }
        self.workers
            .enter(|| self.write_rows(&schema, records, text, lists, &mut output, &mut header))?;
        self.write_rectangles(&schema, &mut output, &mut header, executor)?;
        output.finish(&mut header)?;

        let info = header.info(schema);
        if info.rectangles == 0 && !info.parameters().is_empty() {
            let rules = if info.rules().len() == 0 { "" } else { " and the rules" };
            warnings.push(Warning::new(if info.parameters().iter().any(crate::Parameter::has_range) {
                format!("no set of rows meets any limits in the ranges{rules}, so the index holds none")
            } else {
                format!("no set of rows meets the fixed limits{rules}, so every query is infeasible")
            }));
        }
        Ok((output, Report { info, warnings: warnings.into() }))
    }
}
