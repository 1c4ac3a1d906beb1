//! Delimited text. One thread cuts it between records, and all of them split the cells.
//!
//! The `csv` crate would read a quote that never closes as one long cell, keeps the quotes of a
//! cell after `, `, and cannot start in the middle of a file. Hence this reader.

mod chunks;
mod dialect;
mod encoding;
mod records;

pub(in crate::table) use encoding::encoding_named;

use self::chunks::{Chunk, Chunks};
use self::records::Records;
use super::Job;
use super::stream::Stream;
use crate::Result;
use crate::table::Loaded;
use crate::table::cell::Value;
use crate::table::loader::{self, Piece};
use crate::table::origin::{Custom, Origin};
use crate::table::plan::Plan;
use crate::table::stager::Stager;

/// The most bytes in one record.
const MAX_RECORD: usize = 16 << 20;

pub(super) fn load(job: &Job, stream: Stream) -> Result<Loaded> {
    let mut origin = Origin { name: job.name.to_owned(), position: "line", custom: Custom::Point };
    let mut chunks = Chunks::new(job, encoding::to_utf8(job, stream)?);
    let dialect = dialect::detect(job, &origin, &mut chunks)?;
    origin.custom = match dialect.delimiter {
        _ if dialect.header.len() == 1 => Custom::Neutral,
        b',' => Custom::Point,
        b';' => Custom::Semicolons,
        _ => Custom::Neutral,
    };
    let plan = Plan::new(job, origin, &dialect.header, dialect.first_column)?;
    let shape = Shape {
        delimiter: dialect.delimiter,
        width: dialect.header.len(),
        named: dialect.header.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1),
    };
    loader::run(job, &plan, |bytes| {
        let chunk = chunks.next(&plan.origin, shape.delimiter, bytes)?;
        Ok(chunk.map(|chunk| Text { chunk, shape }))
    })
}

#[derive(Clone, Copy)]
struct Shape {
    delimiter: u8,
    /// The header's cells.
    width: usize,
    /// Those up to its last name.
    named: usize,
}

struct Text {
    chunk: Chunk,
    shape: Shape,
}

impl Piece for Text {
    fn share_read(&self) -> Option<f64> {
        self.chunk.share_read
    }

    fn stage(mut self, stager: &mut Stager) -> Result<()> {
        let plan = stager.plan;
        let Shape { delimiter, width, named } = self.shape;
        let mut records = Records::new(&mut self.chunk.bytes, delimiter, self.chunk.line);
        while let Some(line) = records.next().map_err(|fault| fault.error(&plan.origin))? {
            // A row that is longer than the header may have been shifted by a stray delimiter,
            // even if all that it pushed out is the empty cell after a trailing one.
            if records.len() > width && (named..records.len()).any(|at| !records.is_blank(at)) {
                let filled = (0..records.len()).rfind(|at| !records.is_blank(*at)).unwrap_or(0) + 1;
                let message = format!("the row has {filled} cells, and the header has {named}");
                return Err(plan.origin.line_error(line, message).with_hint(
                    "put quotes around a cell that holds the delimiter, or pass --delimiter or \
                     --skip-rows",
                ));
            }
            stager.row(line, |slot| Value::Text(records.cell(plan.slots[slot].column)));
        }
        Ok(())
    }
}
