//! Answering within the limits: start from the index, and search the row tree only as needed.

use super::added::Added;
use super::query::Asked;
use super::question::{OwnRules, Readiness};
use super::{Answer, Entry, Index, Query, Search, infeasible};
use crate::Result;
use crate::dominance::Point;
use crate::format::row_tree::{RowTree, Span};
use crate::knapsack::{Aim, Goal, Hint, Instance, Meter, MultiKnapsack, Outcome, Pins, Set};
use crate::model::{Parameter, Tolerance, Window};

/// The work that a default search spends on improving, once its gap is proved. It is for a table
/// of 1,000 rows, and grows with the root of the rows to four times as much.
const IMPROVING_WORK: u64 = 60_000;

impl Index {
    /// [`lookup`](Self::lookup) as an [`Answer`], which keeps the index open and says why if there is no set.
    ///
    /// # Errors
    /// As [`lookup`](Self::lookup).
    pub fn relaxed(&self, query: &Query<'_>) -> Result<Answer> {
        self.as_answer(query, self.lookup(query)?)
    }

    /// What was `found` for `query`, as an answer.
    pub(super) fn as_answer(&self, query: &Query<'_>, found: Option<Entry>) -> Result<Answer> {
        match found {
            Some(entry) => Ok(Answer::stored(self, entry, entry.fits(query.limits))),
            None => self.explain(&query.asked(), None, Pins::NONE, &mut Search::new().meter()),
        }
    }

    /// A set that passes no limit and is within the index's gap of the best; often the best.
    ///
    /// A search that has not proved that after 60 seconds is [stopped](crate::Status::Stopped).
    ///
    /// # Errors
    /// If a page on the way is damaged, or the query was made by another index.
    pub fn solve(&self, query: &Query<'_>) -> Result<Answer> {
        self.solve_with(query, &Search::new())
    }

    /// [`solve`](Self::solve) to another gap, with a time limit, or with rows required or excluded.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), and if a label fits no row or several.
    pub fn solve_with(&self, query: &Query<'_>, search: &Search) -> Result<Answer> {
        // A stored set that is within the limits and the gap needs no search, nor even decoding.
        if search.has_no_pins()
            && !self.info().parameters().is_empty()
            && let Some(point) = query.point(&self.0)?
            && let Some(entry) = self.0.find(point)?
            && entry.fits(*point)
            && search
                .gap
                .unwrap_or_default()
                .reaches(entry.stored().profit(), entry.stored().bound())
        {
            return Ok(Answer::stored(self, entry, true));
        }
        self.answer(query, None, search)
    }

    /// Answers `query` under the stored rules, and under `rules` of its own.
    pub(super) fn answer(
        &self,
        query: &Query<'_>,
        rules: Option<&OwnRules>,
        search: &Search,
    ) -> Result<Answer> {
        let (schema, tree) = (self.0.schema(), self.0.stored_rows());
        let (gap, mut limits) = (search.gap.unwrap_or(schema.gap), schema.windows(query.limits));
        let mut meter = search.watched_meter(schema);
        let Some(pins) = search.pins(&self.0, &mut meter)? else {
            return Ok(Answer::new(self, self.unsearched()?, gap, false));
        };
        let added = match rules.map(|rules| rules.prepare(self, &mut meter)).transpose()? {
            None => None,
            Some(Readiness::Ready(added)) => added,
            Some(Readiness::Interrupted) => {
                return Ok(Answer::new(self, self.unsearched()?, gap, false));
            }
        };
        let windows = added.as_ref().map_or(&[][..], |added| &added.rules.windows);
        for &(slot, window) in windows {
            limits[slot] = limits[slot].within(window);
        }
        let mut outcome =
            self.stored_outcome(&query.within(windows), &limits, &pins, added.as_deref())?;

        let improves = search.gap.is_none();
        if !outcome.proves(if improves { Tolerance::ZERO } else { gap }) {
            let constraints = self.0.constraints(added.as_deref())?;
            let start = outcome.best.as_ref().filter(|_| !constraints.is_empty());
            if start.is_some_and(|set| !constraints.hold(&set.members().collect::<Vec<_>>())) {
                return Err(self.0.heap.cursor(tree.view, 1).damaged("a set breaks a rule"));
            }
            let instance = Instance::new(&tree, &constraints, &pins, &limits);
            let mut solver = MultiKnapsack::new(&instance, &limits, &Hint::default(), gap)?;
            let goal = |gap| Goal { limits: &limits, allowed: &limits, aim: Aim::Gap(gap) };
            outcome = solver.search(goal(gap), outcome, &mut meter)?;
            outcome = instance.or_empty(outcome, &limits)?;
            if improves && outcome.proves(gap) {
                let work = IMPROVING_WORK * (self.info().rows / 10).isqrt().clamp(10, 40) / 10;
                outcome = meter
                    .capped(work, |meter| solver.search(goal(Tolerance::ZERO), outcome, meter))?;
            }
            if improves && !outcome.proves(Tolerance::ZERO) {
                outcome.best =
                    outcome.best.map(|set| solver.polish(&limits, set, &mut meter)).transpose()?;
            }
        }
        if outcome.bound.is_none() {
            return Ok(self
                .explain(&query.asked(), added.as_deref(), &pins, &mut meter)?
                .with_added(added));
        }
        let has_set = outcome.best.is_some();
        Ok(Answer::new(self, outcome, gap, has_set).with_added(added))
    }

    /// No set, and a bound that takes no search.
    pub(super) fn unsearched(&self) -> Result<Outcome> {
        let rows = self.0.stored_rows();
        let mass = i64::try_from(rows.node(Span::root(rows.rows()))?.mass).ok();
        let bound = mass.filter(|_| self.info().copies().is_none()).unwrap_or(i64::MAX);
        Ok(Outcome { best: None, bound: Some(bound) })
    }

    /// The index's bound, with a stored set that is within the limits if there is one.
    fn stored_outcome(
        &self,
        query: &Query<'_>,
        limits: &[Window],
        pins: &Pins,
        added: Option<&Added>,
    ) -> Result<Outcome> {
        let parameters = self.info().parameters();
        if parameters.is_empty() {
            return Ok(Outcome::UNKNOWN);
        }
        let Some(asked) = query.point(&self.0)? else {
            return Ok(Outcome { best: None, bound: None });
        };
        let indexed = |limit_for: fn(&Parameter, i64) -> i64| {
            let mut point: Point = *asked;
            for (limit, it) in point.iter_mut().zip(parameters) {
                *limit = it.nearest_indexed(limit_for(it, *limit));
            }
            point
        };
        // Outside the ranges, the nearest point inside them bounds the query only if it is looser.
        let nearest = indexed(|_, limit| limit);
        let mut pairs = parameters.iter().zip(nearest).zip(asked);
        let bounds = pairs.all(|((it, nearest), &asked)| it.admits(nearest, asked));
        let Some(entry) = self.0.find(&nearest)? else {
            return Ok(Outcome { best: None, bound: (!bounds).then_some(i64::MAX) });
        };
        let usable = |entry: Entry| -> Result<Option<Set>> {
            let fits = limits
                .iter()
                .zip(entry.stored().corner())
                .all(|(limit, total)| limit.holds(total.into()));
            let more = added.map(|added| &added.sheet.constraints).filter(|more| !more.is_empty());
            let obeys =
                |set: &Set| more.is_none_or(|it| it.hold(&set.members().collect::<Vec<_>>()));
            Ok(fits
                .then(|| entry.set())
                .transpose()?
                .filter(|set| pins.admit(&set.runs) && obeys(set)))
        };
        let mut best = usable(entry)?;
        if best.is_none() {
            // One slack tighter, even a set that uses all of its slack is within the limits.
            let tighter = indexed(Parameter::one_slack_tighter);
            best = self.0.find(&tighter)?.map(usable).transpose()?.flatten();
        }
        Ok(Outcome { best, bound: Some(if bounds { entry.stored().bound() } else { i64::MAX }) })
    }

    pub(super) fn explain(
        &self,
        asked: &[Asked],
        added: Option<&Added>,
        pins: &Pins,
        meter: &mut Meter,
    ) -> Result<Answer> {
        let reason = meter.quietly(|meter| infeasible::reason(&self.0, asked, added, pins, meter));
        Ok(Answer::infeasible(self, reason?))
    }
}
