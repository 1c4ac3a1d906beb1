//! The compact copy of a table between reading and settling. It never outlives a build.
//!
//! A row is a [`Fate`], then a tag and a varint for each summed column, then, if it may be used,
//! its texts as the builder wants them.

use super::Request;
use super::number::{MAX_PLACES, Mark, Number, Reading};
use crate::Result;
use crate::format::varint;
use crate::spill::Spool;

/// Tags up to [`MAX_PLACES`] are the scale of a sure number.
const DOUBTFUL_POINT: u8 = MAX_PLACES + 1;
const DOUBTFUL_COMMA: u8 = MAX_PLACES + 2;
const ABSENT: u8 = MAX_PLACES + 3;

/// What becomes of a row, unless a condition that hangs on a decimal mark drops it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Used,
    LeftOut,
    /// It lacks a value, and is on this line.
    Incomplete(u64),
}

/// The bit of a row's `dropped_by` that says: condition `filter` drops the row if its column's
/// decimal mark is `mark`.
pub(super) fn outcome_bit(filter: usize, mark: Mark) -> u64 {
    1 << (2 * filter + mark as usize)
}

#[inline]
pub(super) fn put_row(out: &mut Vec<u8>, fate: Fate, dropped_by: u64, cells: &[Option<Reading>]) {
    let code = match fate {
        Fate::Used => 0,
        Fate::LeftOut => 1,
        Fate::Incomplete(line) => 2 + line,
    };
    varint::put(out, code);
    varint::put(out, dropped_by);
    for cell in cells {
        let (tag, digits) = match *cell {
            Some(Reading::Sure(Number { units, scale })) => (scale, units),
            Some(Reading::Doubtful { digits, mark }) => (DOUBTFUL_POINT + mark as u8, digits),
            None => (ABSENT, 0),
        };
        out.push(tag);
        varint::put(out, ((digits << 1) ^ (digits >> 63)) as u64);
    }
}

/// How to read staged rows, once the decimal marks are decided.
pub(super) struct Decisions {
    /// For each summed column.
    pub marks: Vec<Mark>,
    /// The [`outcome_bit`]s that came true.
    pub outcomes: u64,
    pub text_columns: usize,
}

pub(super) struct Row<'r> {
    pub number: u64,
    pub fate: Fate,
    pub cells: &'r [Option<Number>],
    pub texts: &'r [u8],
}

impl Row<'_> {
    pub fn label(&self) -> String {
        let mut rest = self.texts;
        let length = if rest.is_empty() { 0 } else { take_varint(&mut rest) as usize };
        String::from_utf8_lossy(&rest[..length]).into_owned()
    }
}

/// Some whole rows.
pub(super) struct Block<'b> {
    bytes: &'b [u8],
    rows_before: u64,
}

impl Block<'_> {
    #[inline]
    pub fn each_row(&self, decisions: &Decisions, mut visit: impl FnMut(&Row)) {
        let (mut rest, mut number) = (self.bytes, self.rows_before);
        let mut cells = vec![None; decisions.marks.len()];
        while !rest.is_empty() {
            let mut fate = match take_varint(&mut rest) {
                0 => Fate::Used,
                1 => Fate::LeftOut,
                code => Fate::Incomplete(code - 2),
            };
            let dropped_by = take_varint(&mut rest);
            for (cell, decimal) in cells.iter_mut().zip(&decisions.marks) {
                let tag = take_varint(&mut rest) as u8;
                let folded = take_varint(&mut rest);
                let digits = (folded >> 1) as i64 ^ -((folded & 1) as i64);
                let doubtful = |mark| Some(Reading::Doubtful { digits, mark }.under(*decimal));
                *cell = match tag {
                    ABSENT => None,
                    DOUBTFUL_POINT => doubtful(Mark::Point),
                    DOUBTFUL_COMMA => doubtful(Mark::Comma),
                    scale => Some(Number { units: digits, scale }),
                };
            }
            let start = rest;
            if fate == Fate::Used {
                for _ in 0..decisions.text_columns {
                    let length = take_varint(&mut rest) as usize;
                    rest = &rest[length..];
                }
            }
            if dropped_by & decisions.outcomes != 0 {
                fate = Fate::LeftOut;
            }
            number += 1;
            visit(&Row { number, fate, cells: &cells, texts: &start[..start.len() - rest.len()] });
        }
    }
}

#[inline]
fn take_varint(bytes: &mut &[u8]) -> u64 {
    let (mut value, mut shift) = (0, 0);
    while let [byte, rest @ ..] = *bytes {
        *bytes = rest;
        value |= u64::from(byte & 0x7f) << shift;
        if *byte < 0x80 {
            break;
        }
        shift += 7;
    }
    value
}

/// Every staged row, in blocks that threads can read apart.
pub(super) struct Staged {
    spool: Spool,
    /// The bytes in each block, and the rows before it.
    blocks: Vec<(usize, u64)>,
    pub rows: u64,
}

impl Staged {
    pub fn new(spool: Spool) -> Self {
        Self { spool, blocks: Vec::new(), rows: 0 }
    }

    pub fn push(&mut self, bytes: &[u8], rows: u64) -> Result<()> {
        if rows > 0 {
            self.blocks.push((bytes.len(), self.rows));
            self.rows += rows;
        }
        self.spool.push(bytes)
    }

    /// Runs `work` on every block, `wave` of them at once, and gives `gather` the results in order.
    pub fn scan<R: Send>(
        &mut self,
        request: &Request,
        wave: usize,
        work: impl Fn(Block) -> R + Sync,
        mut gather: impl FnMut(R) -> Result<()>,
    ) -> Result<()> {
        let length = |blocks: &[(usize, u64)]| blocks.iter().map(|block| block.0).sum::<usize>();
        let mut waves = self.blocks.chunks(wave).peekable();
        let mut held = Vec::new();
        self.spool.scan(1, |mut bytes| {
            while let Some(blocks) = waves.peek() {
                let (taken, rest) = bytes.split_at(bytes.len().min(length(blocks) - held.len()));
                held.extend_from_slice(taken);
                bytes = rest;
                if held.len() < length(blocks) {
                    break;
                }
                request.cancel.check()?;
                let mut start = 0;
                let jobs = blocks.iter().map(|&(length, rows_before)| {
                    start += length;
                    Block { bytes: &held[start - length..start], rows_before }
                });
                request.workers.map(jobs.collect(), &work).into_iter().try_for_each(&mut gather)?;
                held.clear();
                waves.next();
            }
            Ok(())
        })
    }
}
