//! Some rows of typed cells, gathered from a source that can only be read on one thread.

use super::cell::Value;
use super::loader::Piece;
use super::stager::Stager;
use crate::Result;

#[derive(Clone, Copy)]
enum Stored {
    Null,
    Int(i64),
    Float(f64),
    Digits(usize, usize),
    Text(usize, usize),
}

/// The cells of a plan's slots, filled by row or by column.
pub(super) struct Batch {
    lines: Vec<u64>,
    slots: Vec<Vec<Stored>>,
    text: Vec<u8>,
    share_read: Option<f64>,
}

impl Batch {
    /// What one cell costs, beside its text.
    pub const CELL_BYTES: usize = size_of::<Stored>();

    pub fn new(slots: usize) -> Self {
        Self {
            lines: Vec::new(),
            slots: vec![Vec::new(); slots],
            text: Vec::new(),
            share_read: None,
        }
    }

    /// Adds a row, which messages call `line`. Each slot must be given one cell for it.
    #[inline]
    pub fn push_line(&mut self, line: u64) {
        self.lines.push(line);
    }

    #[inline]
    pub fn push(&mut self, slot: usize, value: Value) {
        let start = self.text.len();
        if let Value::Digits(bytes) | Value::Text(bytes) = value {
            self.text.extend_from_slice(bytes);
        }
        self.slots[slot].push(match value {
            Value::Null => Stored::Null,
            Value::Int(value) => Stored::Int(value),
            Value::Float(value) => Stored::Float(value),
            Value::Digits(_) => Stored::Digits(start, self.text.len()),
            Value::Text(_) => Stored::Text(start, self.text.len()),
        });
    }

    pub fn bytes(&self) -> usize {
        self.lines.len() * self.slots.len() * Self::CELL_BYTES + self.text.len()
    }

    /// The batch, unless it is empty. `share_read` of the source is behind it.
    pub fn finish(self, share_read: Option<f64>) -> Option<Self> {
        (!self.lines.is_empty()).then_some(Self { share_read, ..self })
    }
}

impl Piece for Batch {
    fn share_read(&self) -> Option<f64> {
        self.share_read
    }

    fn stage(self, stager: &mut Stager) -> Result<()> {
        for (row, line) in self.lines.iter().enumerate() {
            stager.row(*line, |slot| match self.slots[slot][row] {
                Stored::Null => Value::Null,
                Stored::Int(value) => Value::Int(value),
                Stored::Float(value) => Value::Float(value),
                Stored::Digits(start, end) => Value::Digits(&self.text[start..end]),
                Stored::Text(start, end) => Value::Text(&self.text[start..end]),
            });
        }
        Ok(())
    }
}
