//! An answer that owns its set.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::added::Added;
use super::entry::split;
use super::gauge::Gauging;
use super::rows::copies_at;
use super::{Entry, Index, RuleReport};
use crate::error::{Warning, Warnings};
use crate::knapsack::{Outcome, Set};
use crate::model::Tolerance;
use crate::{Decimal, Info, Result, Row, RowId};

/// How good an answer is. Displays in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Within the limits, and proved best.
    Optimal,
    /// Within the gap of the bound.
    Approximate,
    /// Time ran out or the search was cancelled. The set, if there is one yet, fits and the bound
    /// is true, but the gap may be wider than was asked.
    Stopped,
    /// Proved: no set meets the limits.
    Infeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Approximate => "approximate",
            Self::Stopped => "stopped",
            Self::Infeasible => "infeasible",
        })
    }
}

/// A set of rows with a proven bound, or the reason why there is none.
///
/// It keeps its index open, and reads the rows from it when they are asked for.
#[derive(Clone)]
pub struct Answer {
    index: Index,
    status: Status,
    chosen: Chosen,
    bound: Option<i64>,
    within_limits: bool,
    reason: Option<String>,
    /// The rules that its question added to those of the index.
    added: Option<Arc<Added>>,
    pub(super) rank: Option<u64>,
    pub(crate) warnings: Warnings,
}

#[derive(Clone)]
enum Chosen {
    Nothing,
    Found(Set),
    /// The place of an entry, whose list of rows is decoded only when they are asked for.
    Stored(Range<usize>),
}

impl Answer {
    /// `outcome` has a bound. `gap` is what it was meant to prove.
    pub(super) fn new(
        index: &Index,
        outcome: Outcome,
        gap: Tolerance,
        within_limits: bool,
    ) -> Self {
        let status = if within_limits && outcome.proves(Tolerance::ZERO) {
            Status::Optimal
        } else if outcome.proves(gap) {
            Status::Approximate
        } else {
            Status::Stopped
        };
        let chosen = outcome.best.map_or(Chosen::Nothing, Chosen::Found);
        Self::of(index, status, chosen, outcome.bound, within_limits)
    }

    /// The set of `entry`, which is within the gap that was asked for. It allocates nothing.
    #[inline]
    pub(super) fn stored(index: &Index, entry: Entry, within_limits: bool) -> Self {
        let (profit, bound) = (entry.stored().profit(), entry.stored().bound());
        let status =
            if within_limits && profit >= bound { Status::Optimal } else { Status::Approximate };
        Self::of(index, status, Chosen::Stored(entry.place()), Some(bound), within_limits)
    }

    #[inline]
    fn of(
        index: &Index,
        status: Status,
        chosen: Chosen,
        bound: Option<i64>,
        within_limits: bool,
    ) -> Self {
        Self {
            index: index.clone(),
            status,
            chosen,
            bound,
            within_limits,
            reason: None,
            added: None,
            rank: None,
            warnings: Warnings::default(),
        }
    }

    pub(super) fn infeasible(index: &Index, reason: String) -> Self {
        let nothing = Self::new(index, Outcome { best: None, bound: None }, Tolerance::ZERO, false);
        Self { status: Status::Infeasible, reason: Some(reason), ..nothing }
    }

    pub(super) fn with_added(mut self, added: Option<Arc<Added>>) -> Self {
        if let Some(added) = &added {
            self.warnings = added.warnings.clone();
        }
        Self { added, ..self }
    }

    /// Its place among the [best sets](crate::Top), from 1. `None` for any other answer.
    #[must_use]
    pub fn rank(&self) -> Option<u64> {
        self.rank
    }

    /// How good the answer is.
    #[must_use]
    pub fn status(&self) -> Status {
        self.status
    }

    /// The set's total in the objective. `None` if there is no set.
    #[must_use]
    #[inline]
    pub fn objective(&self) -> Option<Decimal> {
        self.profit().map(|profit| self.index.0.schema().objective_of(profit))
    }

    /// A value that no set within the limits beats. `None` if the query is infeasible.
    #[must_use]
    pub fn bound(&self) -> Option<Decimal> {
        self.bound.map(|bound| self.info().schema.objective_of(bound))
    }

    /// How far the objective falls short of the bound, as a fraction of whichever is nearer to
    /// zero, rounded up to 12 places. `None` if there is no set, or if they differ and one is zero.
    #[must_use]
    pub fn gap(&self) -> Option<Decimal> {
        Tolerance::between(self.profit()?, self.bound?)
    }

    /// Whether there is a set and it passes no limit. Only [`Index::relaxed`] gives one that does.
    #[must_use]
    pub fn within_limits(&self) -> bool {
        self.within_limits
    }

    /// How many rows the set has, with their copies.
    #[must_use]
    pub fn count(&self) -> u64 {
        match &self.chosen {
            Chosen::Nothing => 0,
            Chosen::Found(set) => set.count(),
            Chosen::Stored(place) => self.entry(place).count(),
        }
    }

    /// The set's total in each limited column. Nothing if there is no set.
    pub fn totals(&self) -> impl Iterator<Item = (&str, Decimal)> {
        let total = |slot: usize| match &self.chosen {
            Chosen::Nothing => None,
            Chosen::Found(set) => set.totals.get(1 + slot).copied(),
            Chosen::Stored(place) => self.entry(place).stored().corner().nth(slot),
        };
        let schema = &self.info().schema;
        schema.named((0..schema.limited.len()).map_while(total))
    }

    /// The set's rows, by ascending number.
    pub fn row_ids(&self) -> impl Iterator<Item = Result<RowId>> {
        self.each_row(|(id, _), _| Ok(id))
    }

    /// The set's rows with their labels and values, by ascending number.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> {
        self.each_row(|found, repeats| self.index.0.row(found, repeats))
    }

    /// How often the set takes each of its [rows](Self::row_ids), in their order.
    pub fn copies(&self) -> impl Iterator<Item = Result<u32>> {
        self.each_row(|(_, position), repeats| Ok(copies_at(repeats, position)))
    }

    /// What each rule came to: the stored ones, then those of the question. None if there is no set.
    ///
    /// # Errors
    /// If a page that has the set's rows is damaged.
    pub fn rules(&self) -> Result<Vec<RuleReport>> {
        let (index, mut reports) = (&*self.index.0, Vec::new());
        if index.schema().rules.list.is_empty() && self.added.is_none() {
            return Ok(reports);
        }
        let Some(set) = &self.set()? else { return Ok(reports) };
        let stored = (&index.schema().rules, index.sheet()?);
        for (rules, sheet) in
            [stored].into_iter().chain(self.added.as_ref().map(|it| (&it.rules, &it.sheet)))
        {
            for rule in &rules.list {
                reports.push(Gauging { index, rules, sheet, set }.report(rule)?);
            }
        }
        Ok(reports)
    }

    /// For an infeasible query: a small set of limits and rules that clash, the group in which they
    /// do, and how far one could go.
    #[must_use]
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// What [`solve`](crate::solve) noticed in its table, such as rows that it skipped.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The same [`warnings`](Self::warnings), each with its remedy as data.
    #[must_use]
    pub fn warning_details(&self) -> &[Warning] {
        &self.warnings.details
    }

    /// The problem that was answered, with its columns' names.
    #[must_use]
    pub fn info(&self) -> &Info {
        self.index.info()
    }

    #[inline]
    fn entry(&self, place: &Range<usize>) -> Entry<'_> {
        self.index.0.entry_at(place.clone())
    }

    #[inline]
    fn profit(&self) -> Option<i64> {
        match &self.chosen {
            Chosen::Nothing => None,
            Chosen::Found(set) => Some(set.profit()),
            Chosen::Stored(place) => Some(self.entry(place).stored().profit()),
        }
    }

    fn set(&self) -> Result<Option<Cow<'_, Set>>> {
        Ok(match &self.chosen {
            Chosen::Nothing => None,
            Chosen::Found(set) => Some(Cow::Borrowed(set)),
            Chosen::Stored(place) => Some(Cow::Owned(self.entry(place).set()?)),
        })
    }

    /// Gives `read` each row's number and position, by ascending number, with the set's repeats.
    fn each_row<T>(
        &self,
        read: impl Fn((RowId, u32), &[(u32, u32)]) -> Result<T>,
    ) -> impl Iterator<Item = Result<T>> {
        let (set, failure) = split(self.set());
        let (runs, repeats) = match set.flatten() {
            None => Default::default(),
            Some(Cow::Borrowed(set)) => (Cow::Borrowed(&set.runs), Cow::Borrowed(&set.repeats)),
            Some(Cow::Owned(set)) => (Cow::Owned(set.runs), Cow::Owned(set.repeats)),
        };
        self.index.0.ascending(runs).map(move |found| read(found?, &repeats)).chain(failure)
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer")
            .field("status", &self.status)
            .field("objective", &self.objective())
            .field("bound", &self.bound())
            .field("totals", &self.totals().collect::<Vec<_>>())
            .field("reason", &self.reason)
            .finish_non_exhaustive()
    }
}
