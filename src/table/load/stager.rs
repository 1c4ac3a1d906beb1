//! Judges the rows of one piece of a table, on one thread, and stages them.

use super::compiled::Ruled;
use super::condition::Test;
use super::faults::{Faults, Flaw};
use super::matches::Matches;
use super::options::{Missing, TotalsRow};
use super::plan::Plan;
use super::ruled::Judge;
use super::staged::{self, Fate, Outcomes, Tagged};
use super::style::Style;
use super::trial::Trial;
use crate::format::varint;
use crate::table::cell::text::Decoder;
use crate::table::cell::{Manner, Reading, Refusal, Value, Written};
use crate::table::limits::MAX_CELL;
use crate::table::source::Visitor;

/// A row's number, and its line in the source.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub row: u64,
    pub line: u64,
}

/// What some rows showed, apart from their values.
#[derive(Default)]
pub(super) struct Findings {
    /// For each slot.
    pub styles: Vec<Style>,
    /// For each filter.
    pub matches: Vec<Matches>,
    pub faults: Faults,
    /// The last row that has a number. Notes may follow it.
    pub last: Option<Position>,
    /// The first line on which text that matters was not UTF-8.
    pub guessed: Option<u64>,
}

impl Findings {
    pub fn new(plan: &Plan) -> Self {
        let matches = plan.filters.iter().map(|filter| Matches::new(&filter.test)).collect();
        Self { styles: vec![Style::default(); plan.slots.len()], matches, ..Self::default() }
    }

    /// The line of a last row that is to be left out, whatever it holds.
    pub fn spared(&self, plan: &Plan) -> Option<u64> {
        self.last.filter(|_| plan.options.totals_row == TotalsRow::Skip).map(|last| last.line)
    }

    /// Adds what was found in the rows after the first `rows_before`.
    pub fn merge(&mut self, later: Self, rows_before: u64) {
        self.styles.iter_mut().zip(later.styles).for_each(|(style, later)| style.merge(later));
        self.matches.iter_mut().zip(&later.matches).for_each(|(first, later)| first.merge(later));
        self.faults.merge(later.faults);
        let last = later.last.map(|last| Position { row: rows_before + last.row, ..last });
        self.last = last.or(self.last);
        self.guessed = self.guessed.or(later.guessed);
    }
}

pub(super) struct Stager<'p> {
    pub plan: &'p Plan<'p>,
    pub bytes: Vec<u8>,
    pub rows: u64,
    pub findings: Findings,
    cells: Vec<Tagged>,
    /// For cells that are read as numbers, where a wrong guess at the encoding cannot go unseen.
    numbers: Decoder,
    texts: Decoder,
    judge: Judge,
}

impl<'p> Stager<'p> {
    pub fn new(plan: &'p Plan<'p>, capacity: usize) -> Self {
        Self {
            plan,
            bytes: Vec::with_capacity(capacity),
            rows: 0,
            findings: Findings::new(plan),
            cells: vec![Tagged::ABSENT; plan.summed.len()],
            numbers: Decoder::default(),
            texts: Decoder::default(),
            judge: plan.ruled.as_ref().map(Judge::new).unwrap_or_default(),
        }
    }
}

impl Visitor for Stager<'_> {
    #[inline]
    fn row<'v>(&mut self, line: u64, cell: impl Fn(usize) -> Value<'v>) {
        let plan = self.plan;
        let mut flaw = None;
        let passed =
            if plan.filters.is_empty() { Some(0) } else { self.filter(line, &cell, &mut flaw) };
        let sifting = plan.ruled.as_ref().filter(|ruled| ruled.has_filters());
        if let Some(ruled) = sifting.filter(|_| passed.is_some()) {
            flaw = flaw.or(self.sift(ruled, line, &cell));
        }
        let (mut incomplete, mut absent) = (false, 0);
        for (at, summed) in plan.summed.iter().enumerate() {
            if !summed.always
                && let Some(ruled) = &plan.ruled
                && !(passed.is_some() && self.judge.needs(ruled, at, &plan.texts, &cell))
            {
                // An absent cell in an incomplete row is the one that it lacks.
                self.cells[at] = Tagged::whole(0);
                continue;
            }
            let value = cell(summed.slot);
            if let Some(units) = plan.rules.read_whole(value)
                && self.findings.styles[summed.slot].knows_bare()
            {
                self.cells[at] = Tagged::whole(units);
                continue;
            }
            let read = self.number(summed.slot, line, value, passed.is_some());
            self.cells[at] = read.map_or(Tagged::ABSENT, Tagged::of);
            absent += usize::from(read.is_err() && summed.always);
            match read {
                Ok(_) => {}
                Err(Refusal::Missing) if plan.options.missing != Missing::Error => {
                    incomplete = plan.options.missing == Missing::Skip;
                }
                Err(refusal) => {
                    if refusal == Refusal::NotANumber && passed == Some(0) {
                        self.findings.faults.note_text(line, summed.slot, value);
                    }
                    flaw = flaw.or(Some((summed.slot, Flaw::Refused(refusal))));
                }
            }
        }
        for &slot in &plan.texts {
            if matches!(cell(slot), Value::Text(text) if text.len() > MAX_CELL) {
                flaw = flaw.or(Some((slot, Flaw::TooLong)));
            }
        }

        let fate = match (passed, flaw) {
            (None, _) => Fate::LeftOut,
            (Some(dropped_by), Some((slot, flaw))) => {
                self.findings.faults.note(line, dropped_by, slot, flaw, cell(slot));
                Fate::LeftOut
            }
            (Some(_), None) if incomplete => Fate::Incomplete(line),
            (Some(_), None) => Fate::Used,
        };
        staged::put_row(&mut self.bytes, fate, passed.unwrap_or(0), &self.cells);
        if fate == Fate::Used {
            for &slot in &plan.texts {
                match cell(slot) {
                    // Short, and with nothing to decode or trim: its length is its varint.
                    Value::Text(text @ [b'!'..=b'~', .., b'!'..=b'~'])
                        if text.len() < 0x80 && text.is_ascii() =>
                    {
                        self.bytes.push(text.len() as u8);
                        self.bytes.extend_from_slice(text);
                    }
                    value => varint::put_text(&mut self.bytes, value.text(&mut self.texts)),
                }
            }
            if sifting.is_some() {
                self.judge.put(&mut self.bytes);
            }
        }
        self.rows += 1;
        if absent == 0 || absent < plan.summed.iter().filter(|it| it.always).count() {
            self.findings.last = Some(Position { row: self.rows, line });
        }
        if self.texts.guessed {
            self.findings.guessed.get_or_insert(line);
        }
    }
}

impl Stager<'_> {
    #[inline]
    fn number(
        &mut self,
        slot: usize,
        line: u64,
        value: Value,
        used: bool,
    ) -> Result<Reading, Refusal> {
        let style = &mut self.findings.styles[slot];
        let mut note = |written: Written| {
            if used {
                style.observe(&written, line, value);
            } else {
                style.observe_hint(&written);
            }
            written.reading
        };
        match self.plan.rules.read_plain(value) {
            Some(written) => Ok(note(written)),
            None => self.plan.rules.read(value, &mut self.numbers).map(note),
        }
    }

    /// Judges the row by the conditions of the rules. Gives a cell that they cannot compare.
    fn sift<'v>(
        &mut self,
        question: &Ruled,
        line: u64,
        cell: &impl Fn(usize) -> Value<'v>,
    ) -> Option<(usize, Flaw)> {
        let judged = self.judge.judge(question, cell, |slot, test| {
            let (rules, style) = (&self.plan.rules, &mut self.findings.styles[slot]);
            let decoder = &mut self.texts;
            Trial { value: cell(slot), line, passing: true, rules, style, decoder }
                .run(test, &mut Matches::default())
        });
        judged.err().map(|(slot, test, refusal)| match test {
            Test::Date(..) => (slot, Flaw::NotADate),
            _ => (slot, Flaw::Refused(refusal)),
        })
    }

    /// The outcomes that would drop the row, or `None` if it is dropped whatever they are.
    fn filter<'v>(
        &mut self,
        line: u64,
        cell: &impl Fn(usize) -> Value<'v>,
        flaw: &mut Option<(usize, Flaw)>,
    ) -> Option<Outcomes> {
        let (mut passing, mut dropped_by) = (true, 0);
        for (at, filter) in self.plan.filters.iter().enumerate() {
            let trial = Trial {
                value: cell(filter.slot),
                line,
                passing,
                rules: &self.plan.rules,
                style: &mut self.findings.styles[filter.slot],
                decoder: &mut self.texts,
            };
            match (trial.run(&filter.test, &mut self.findings.matches[at]), &filter.test) {
                (Ok([true, true, true, true]), _) => {}
                (Ok([false, false, false, false]), _) => passing = false,
                (Ok(verdict), _) => {
                    let failed = Manner::ALL.into_iter().filter(|manner| !verdict[manner.index()]);
                    failed.for_each(|manner| dropped_by |= staged::outcome_bit(at, manner));
                }
                (Err(_), Test::Date(..)) => *flaw = flaw.or(Some((filter.slot, Flaw::NotADate))),
                (Err(refusal), _) => *flaw = flaw.or(Some((filter.slot, Flaw::Refused(refusal)))),
            }
        }
        passing.then_some(dropped_by)
    }
}
