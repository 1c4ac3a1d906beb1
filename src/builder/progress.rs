//! What a build says of itself, while it runs and when it is done.

use std::time::{Duration, Instant};

use crate::Info;
use crate::error::{Warning, Warnings};
use crate::model::Schema;
use crate::partition::Standing;

/// What a build is doing. The stages come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the table.
    Reading,
    /// Putting the rows in the solver's order.
    Arranging,
    /// Solving, and covering the space of limits with rectangles.
    Partitioning,
    /// Packing the rectangles into the R-tree.
    Packing,
}

/// How far a build has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    stage: Stage,
    done: u64,
    fraction: Option<f64>,
    time_left: Option<Duration>,
    advice: Option<&'static str>,
}

impl Progress {
    pub(super) fn new(stage: Stage, done: u64, fraction: Option<f64>) -> Self {
        Self { stage, done, fraction, time_left: None, advice: None }
    }

    /// What it is doing.
    #[must_use]
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The rows, or from [`Stage::Partitioning`] on the rectangles, that the stage has done.
    #[must_use]
    pub fn done(&self) -> u64 {
        self.done
    }

    /// An estimate, from 0 to 1, of how much of the stage is done.
    #[must_use]
    pub fn fraction(&self) -> Option<f64> {
        self.fraction
    }

    /// A rough estimate of how long [`Stage::Partitioning`] will go on.
    #[must_use]
    pub fn time_left(&self) -> Option<Duration> {
        self.time_left
    }

    /// What would help, from the moment that a build is seen to be long or large. Show it once.
    #[must_use]
    pub fn advice(&self) -> Option<&'static str> {
        self.advice
    }
}

/// Turns where the partition stands into its [`Progress`].
pub(super) struct Outlook {
    start: Instant,
    lacks_range: bool,
    latest: Progress,
}

impl Outlook {
    const LONG: Duration = Duration::from_secs(10);
    const LARGE: f64 = 50e6;
    /// Estimates from fewer rectangles than this, made in less time, are not to be acted on.
    const SETTLED: (u64, Duration) = (20_000, Duration::from_secs(1));

    pub fn new(schema: &Schema) -> Self {
        let lacks_range = schema.parameters.iter().any(|it| !it.has_range());
        Self {
            start: Instant::now(),
            lacks_range,
            latest: Progress::new(Stage::Partitioning, 0, None),
        }
    }

    /// The `rectangles` so far take so many `bytes`, with their sets.
    pub fn progress(&mut self, standing: &Standing, rectangles: u64, bytes: u64) -> Progress {
        let (elapsed, progress) = (self.start.elapsed(), &mut self.latest);
        let left = elapsed.as_secs_f64() * (1.0 - standing.fraction) / standing.fraction;
        progress.done = rectangles;
        progress.fraction = Some(standing.fraction);
        progress.time_left = Duration::try_from_secs_f64(left).ok();

        let size = bytes as f64 * (1.0 + standing.rectangles_left / rectangles.max(1) as f64);
        let is_settled = rectangles >= Self::SETTLED.0 || elapsed >= Self::SETTLED.1;
        let is_long = elapsed.saturating_add(progress.time_left.unwrap_or_default()) > Self::LONG;
        if self.lacks_range && is_settled && (is_long || size > Self::LARGE) {
            progress.advice = Some(
                "this index will be large or slow to build, since it covers every limit that a \
                 total can reach; give each parameter the range of limits that will be asked",
            );
        }
        *progress
    }
}

/// What a build made.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) info: Info,
    pub(crate) warnings: Warnings,
}

impl Report {
    /// The new index.
    #[must_use]
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// What the user should know, such as rows that were skipped for a missing value.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The same [`warnings`](Self::warnings), each with its remedy as data.
    #[must_use]
    pub fn warning_details(&self) -> &[Warning] {
        &self.warnings.details
    }
}
