//! Rows that a caller's iterator gives.

use super::Job;
use crate::Result;
use crate::table::batch::Batch;
use crate::table::cell::{Cell, Value};
use crate::table::options::NextRow;
use crate::table::origin::Origin;
use crate::table::plan::Plan;
use crate::table::{Loaded, loader};

pub(super) fn load(job: &Job, names: &[String], mut next: NextRow) -> Result<Loaded> {
    let plan = Plan::new(job, Origin::rows(job.name), names, 0)?;
    let (mut cells, mut row, mut ended) = (Vec::new(), 0, false);
    loader::run(job, &plan, |bytes| {
        let mut batch = Batch::new(plan.slots.len());
        while !ended && batch.bytes() < bytes {
            cells.clear();
            let Some(outcome) = next(&mut cells) else {
                ended = true;
                break;
            };
            row += 1;
            outcome.map_err(|cause| plan.origin.line_error(row, cause))?;
            if cells.len() > names.len() {
                let message = format!("it has {} cells for {} columns", cells.len(), names.len());
                return Err(plan.origin.line_error(row, message));
            }
            batch.push_line(row);
            for (at, slot) in plan.slots.iter().enumerate() {
                batch.push(at, cells.get(slot.column).map_or(Value::Null, Cell::value));
            }
        }
        Ok(batch.finish(None))
    })
}
