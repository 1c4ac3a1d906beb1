//! Draws pieces from a source, stages a wave of them at a time on every core, and settles them.

use super::input::Job;
use super::plan::Plan;
use super::staged::Staged;
use super::stager::{Findings, Stager};
use super::{Loaded, MAX_ROWS, Request, TotalsRow, settle};
use crate::Result;
use crate::spill::Spool;

/// Whole rows, which any thread can stage.
pub(super) trait Piece: Send {
    /// How much of the source had been read by the end of this piece, if that is known.
    fn share_read(&self) -> Option<f64>;

    /// Fails if the rows themselves cannot be told apart.
    fn stage(self, stager: &mut Stager) -> Result<()>;
}

/// How loading shares out its memory. A wave takes the rest, with room for its rows to widen.
pub(super) struct Budget {
    /// The bytes of input in one piece.
    pub piece: usize,
    /// The pieces in one wave.
    pub wave: usize,
    pub staged: usize,
    pub records: usize,
    pub text: usize,
}

impl Budget {
    pub fn new(request: &Request) -> Self {
        let memory = request.memory;
        let wave = 4 * request.workers.count();
        let piece = (memory / 64 / wave).clamp(4 << 10, 256 << 10);
        Self { piece, wave, staged: memory / 4, records: memory / 8 * 3, text: memory / 8 }
    }
}

/// Loads the pieces that `next` gives, each of about the size that it is told.
pub(super) fn run<P: Piece>(
    job: &Job,
    plan: &Plan,
    mut next: impl FnMut(usize) -> Result<Option<P>>,
) -> Result<Loaded> {
    let request = job.request;
    let budget = Budget::new(request);
    let mut staged = Staged::new(Spool::new(request.disk, budget.staged));
    let mut findings = Findings::new(plan);
    let mut more = Ok(true);
    while more? {
        request.cancel.check()?;
        // An error from the source waits for the rows before it, so that the error reported is
        // the first in the table, however large a wave is.
        let mut pieces = Vec::new();
        more = Ok(true);
        while pieces.len() < budget.wave && matches!(more, Ok(true)) {
            more = next(budget.piece).map(|piece| piece.map(|piece| pieces.push(piece)).is_some());
        }
        let share_read = pieces.last().and_then(Piece::share_read);
        let results = request.workers.map(pieces, |piece| {
            let mut rows = Stager::new(plan, budget.piece);
            let outcome = piece.stage(&mut rows);
            (rows, outcome)
        });
        for (rows, outcome) in results {
            findings.merge(rows.findings, staged.rows);
            report_sure_fault(&mut findings, job.options.totals_row)?;
            outcome?;
            staged.push(&rows.bytes, rows.rows)?;
        }
        if staged.rows > MAX_ROWS {
            return Err(plan.origin.error(format_args!("the table has over {MAX_ROWS} rows")));
        }
        (request.progress)(staged.rows, share_read);
    }
    settle::run(job, plan, staged, findings)
}

/// Stops at a bad cell that nothing later in the table could excuse.
fn report_sure_fault(findings: &mut Findings, totals_row: TotalsRow) -> Result<()> {
    let last_line = findings.last.map(|last| last.line);
    let sure = findings.faults.iter().position(|fault| {
        fault.dropped_by == 0 && (totals_row != TotalsRow::Skip || Some(fault.line) != last_line)
    });
    sure.map_or(Ok(()), |at| Err(findings.faults.swap_remove(at).error))
}
