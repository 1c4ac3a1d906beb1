//! The options of a search within the limits.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::Opened;
use crate::knapsack::{Meter, Pins};
use crate::model::Tolerance;
use crate::{Cancel, Decimal, Error, Result};

/// When a search stops, and which rows it has no say on.
///
/// By default it proves the index's gap, then spends a little counted work on improving: easy
/// queries come out optimal, and no single row could be added or dropped to advantage.
///
/// Finding the labels of required and excluded rows reads every row once. A `Search` remembers
/// them, so share one among many queries.
#[derive(Clone, Debug)]
#[must_use]
pub struct Search {
    pub(super) gap: Option<Tolerance>,
    time_limit: Duration,
    pub(crate) cancel: Cancel,
    required: Vec<String>,
    excluded: Vec<String>,
    /// The rows that the labels name in the first index that was asked, after its identity.
    found: OnceLock<(u64, Pins)>,
}

impl Default for Search {
    fn default() -> Self {
        let (cancel, required, excluded, found) = Default::default();
        Self { gap: None, time_limit: Duration::from_secs(60), cancel, required, excluded, found }
    }
}

impl Search {
    /// The default search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops as soon as the set is proved to be within `gap`, a fraction, of the best.
    ///
    /// # Errors
    /// If `gap` is not a number of 0 or more.
    pub fn gap(mut self, gap: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Self> {
        self.gap = Some(Tolerance::new(Decimal::from_any(gap)?, "gap")?);
        Ok(self)
    }

    /// Stops when the optimum is proved.
    pub fn exact(mut self) -> Self {
        self.gap = Some(Tolerance::ZERO);
        self
    }

    /// Gives the best set so far after this long, for each query. It is 60 seconds unless given.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = limit;
        self
    }

    /// Gives the best set so far once `cancel` is raised.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self
    }

    /// Puts the row with this label in the set.
    pub fn require(mut self, label: impl Into<String>) -> Self {
        self.required.push(label.into());
        Self { found: OnceLock::new(), ..self }
    }

    /// Keeps the row with this label out of the set.
    pub fn exclude(mut self, label: impl Into<String>) -> Self {
        self.excluded.push(label.into());
        Self { found: OnceLock::new(), ..self }
    }

    /// A meter whose time starts now.
    pub(super) fn meter(&self) -> Meter<'_> {
        Meter::new(Instant::now().checked_add(self.time_limit), &self.cancel)
    }

    pub(super) fn pins(&self, index: &Opened) -> Result<Cow<'_, Pins>> {
        if self.required.is_empty() && self.excluded.is_empty() {
            return Ok(Cow::Borrowed(Pins::NONE));
        }
        if let Some((_, pins)) =
            self.found.get().filter(|(identity, _)| *identity == index.info.identity)
        {
            // A false file could claim another's identity.
            if pins.end() <= index.info.rows {
                return Ok(Cow::Borrowed(pins));
            }
        }
        let pins = index.find_pins(&self.required, &self.excluded)?;
        self.found.get_or_init(|| (index.info.identity, pins.clone()));
        Ok(Cow::Owned(pins))
    }
}
