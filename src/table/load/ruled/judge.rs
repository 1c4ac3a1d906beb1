//! Judges each row by the conditions of the rules, and so says which of its numbers are needed.
//!
//! A row's *passes* are, for each filter that it may pass: the filter, a count, and that many
//! conditions which hold in some manners alone, each followed by the four bits of its verdict.

use std::collections::HashMap;

use crate::format::varint;
use crate::rules::Rows;
use crate::table::cell::text::Decoder;
use crate::table::cell::{Refusal, Value};
use crate::table::load::compiled::Ruled;
use crate::table::load::condition::Test;
use crate::table::load::staged::take_varint;
use crate::table::load::trial::Verdict;

/// With more conditions than this, the passes of rows with the same cells are remembered.
const FEW_CONDITIONS: usize = 4;
/// The most bytes that are remembered.
const MEMORY: usize = 1 << 20;

/// The state of one thread's judging.
#[derive(Default)]
pub(in crate::table::load) struct Judge {
    /// Those of the row at hand.
    passes: Vec<u8>,
    /// For each filter, the last row that may pass it. Rows count from 1.
    passed: Vec<u64>,
    /// For each condition, the last row that it judged, and the outcome.
    verdicts: Vec<(u64, Result<Verdict, Refusal>)>,
    row: u64,
    /// The slots that conditions read, if passes are remembered.
    slots: Vec<usize>,
    known: HashMap<Vec<u8>, Vec<u8>>,
    known_bytes: usize,
    key: Vec<u8>,
    decoder: Decoder,
}

impl Judge {
    pub fn new(ruled: &Ruled) -> Self {
        let mut slots = ruled.condition_slots.clone();
        slots.sort_unstable();
        slots.dedup();
        if ruled.tests.len() <= FEW_CONDITIONS {
            slots.clear();
        }
        Self {
            passed: vec![0; ruled.program.filters.len()],
            verdicts: vec![(0, Ok([false; 4])); ruled.tests.len()],
            slots,
            ..Self::default()
        }
    }

    /// Judges the next row, whose cell in a slot `trial` holds to a test.
    ///
    /// Fails with a cell that a filter has to compare and cannot: its slot, the test and the cause.
    pub fn judge<'r, 'v>(
        &mut self,
        ruled: &'r Ruled,
        cell: &impl Fn(usize) -> Value<'v>,
        mut trial: impl FnMut(usize, &Test) -> Result<Verdict, Refusal>,
    ) -> Result<(), (usize, &'r Test, Refusal)> {
        self.row += 1;
        self.passes.clear();
        self.key.clear();
        for &slot in &self.slots {
            self.key.push(u8::from(matches!(cell(slot), Value::Text(_))));
            varint::put_text(&mut self.key, cell(slot).text(&mut self.decoder));
        }
        if let Some(passes) = self.known.get(&self.key) {
            self.passes.extend_from_slice(passes);
        } else {
            for (filter, conditions) in ruled.program.filters.iter().enumerate() {
                self.try_filter(ruled, filter, conditions, &mut trial)?;
            }
            if !self.slots.is_empty() && self.known_bytes < MEMORY {
                self.known_bytes += self.key.len() + self.passes.len() + 64;
                self.known.insert(self.key.clone(), self.passes.clone());
            }
        }
        each_pass(&self.passes, |_, _| true, |filter| self.passed[filter] = self.row);
        Ok(())
    }

    fn try_filter<'r>(
        &mut self,
        ruled: &'r Ruled,
        filter: usize,
        conditions: &[usize],
        trial: &mut impl FnMut(usize, &Test) -> Result<Verdict, Refusal>,
    ) -> Result<(), (usize, &'r Test, Refusal)> {
        let (mut doubts, mut fault) = (0, None);
        for &at in conditions {
            let (slot, test) = (ruled.condition_slots[at], &ruled.tests[at]);
            if self.verdicts[at].0 != self.row {
                self.verdicts[at] = (self.row, trial(slot, test));
            }
            match self.verdicts[at].1 {
                Ok([false, false, false, false]) => return Ok(()),
                Ok(verdict) => doubts += u64::from(verdict != [true; 4]),
                Err(refusal) => fault = fault.or(Some((slot, test, refusal))),
            }
        }
        fault.map_or(Ok(()), Err)?;
        varint::put(&mut self.passes, filter as u64);
        varint::put(&mut self.passes, doubts);
        for &at in conditions {
            if let Ok(verdict) = self.verdicts[at].1
                && verdict != [true; 4]
            {
                let bits = verdict.iter().rfold(0, |bits, holds| bits << 1 | u64::from(*holds));
                varint::put(&mut self.passes, (at as u64) << 4 | bits);
            }
        }
        Ok(())
    }

    /// Whether the row at hand adds its `operand` to any total. `texts` are the slots of its texts.
    pub fn needs<'v>(
        &mut self,
        ruled: &Ruled,
        operand: usize,
        texts: &[usize],
        cell: &impl Fn(usize) -> Value<'v>,
    ) -> bool {
        ruled.program.needs[operand].iter().any(|selection| {
            let mut group = selection.grouping.iter().flat_map(|&at| &ruled.group_texts[at]);
            !matches!(selection.rows, Rows::Filter(filter) if self.passed[filter] != self.row)
                && group.all(|&text| !cell(texts[text]).text(&mut self.decoder).is_empty())
        })
    }

    /// Appends the passes of the row at hand, as a text.
    pub fn put(&self, out: &mut Vec<u8>) {
        varint::put(out, self.passes.len() as u64);
        out.extend_from_slice(&self.passes);
    }
}

/// Shows `visit` each filter of `passes`, if each condition in doubt `is_met`, given the bits of
/// its verdict, in the manner that its column is read in.
#[inline]
pub(super) fn each_pass(
    mut passes: &[u8],
    is_met: impl Fn(usize, usize) -> bool,
    mut visit: impl FnMut(usize),
) {
    while !passes.is_empty() {
        let (filter, mut holds) = (take_varint(&mut passes) as usize, true);
        for _ in 0..take_varint(&mut passes) {
            let doubt = take_varint(&mut passes) as usize;
            holds &= is_met(doubt >> 4, doubt & 15);
        }
        if holds {
            visit(filter);
        }
    }
}
