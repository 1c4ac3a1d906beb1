//! Makes the decisions that need the whole table, and writes the rows that the builder gets.

use super::input::Job;
use super::loader::Budget;
use super::number::Number;
use super::plan::Plan;
use super::scale::{self, Sizes};
use super::staged::{self, Block, Decisions, Fate, Row, Staged};
use super::stager::{Findings, Position};
use super::text::{listed, quoted};
use super::totals::{self, Above, Likeness};
use super::{Column, Loaded, TotalsRow, style};
use crate::error::printable;
use crate::spill::Spool;
use crate::{Error, Result};

pub(super) fn run(job: &Job, plan: &Plan, mut staged: Staged, found: Findings) -> Result<Loaded> {
    let budget = Budget::new(job.request);
    let mut warnings = Vec::new();
    let (last, guessed) = (found.last, found.guessed);
    let decisions = decide(job, plan, found, &mut warnings)?;

    let mut tally = Tally::new(plan);
    let measure = |block: Block| Tally::of(plan, &block, &decisions, last);
    staged.scan(job.request, budget.wave, measure, |later| {
        tally.merge(later);
        Ok(())
    })?;
    let mut totals_row = None;
    if let Some((last, row)) = last.zip(tally.last.take()) {
        let likeness = totals::likeness(&row.label, &row.cells, &tally.above);
        if is_totals_row(job, plan, (last, &row), likeness, staged.rows, &mut warnings)? {
            totals_row = Some(last.row);
        } else {
            tally.count(row.fate, &row.cells);
        }
    }
    if tally.used == 0 {
        return Err(no_rows(job, plan, staged.rows, &tally));
    }
    warnings.extend(tally.skipped(plan));
    if let Some(line) = guessed {
        warnings.push(format!(
            "{}: the text is not UTF-8 and is read as Windows-1252; pass --encoding if it is not",
            plan.origin.line(line)
        ));
    }

    let scales = scales(plan, &tally, &mut warnings)?;
    let mut records = Spool::new(job.request.disk, budget.records);
    let mut text = Spool::new(job.request.disk, budget.text);
    let write = |block: Block| write_rows(plan, &block, &decisions, &scales, totals_row);
    staged.scan(job.request, budget.wave, write, |(mut words, texts)| {
        for record in words.chunks_exact_mut(plan.outputs.len() + 2) {
            let offset = &mut record[plan.outputs.len() + 1];
            *offset = (u64::from_le_bytes(*offset) + text.len()).to_le_bytes();
        }
        records.push(words.as_flattened())?;
        text.push(&texts)
    })?;

    let columns = plan.outputs.iter().map(|output| match *output {
        Some(at) => Column { name: plan.summed_name(at).to_owned(), scale: scales[at] },
        None => Column { name: plan.count_name.to_owned(), scale: 0 },
    });
    Ok(Loaded {
        columns: columns.collect(),
        limit_columns: plan.limit_columns.clone(),
        text_columns: plan.texts.iter().map(|slot| plan.slots[*slot].name.clone()).collect(),
        records,
        text,
        warnings: warnings.into_iter().map(printable).collect(),
    })
}

/// Decides each column's decimal mark, and so which rows pass and which faults count.
fn decide(
    job: &Job,
    plan: &Plan,
    found: Findings,
    warnings: &mut Vec<String>,
) -> Result<Decisions> {
    let skips_last = job.options.totals_row == TotalsRow::Skip;
    let spared = found.last.filter(|_| skips_last).map(|last| last.line);
    let neighbours = style::agreed(&found.styles);
    let mut marks = Vec::new();
    for (slot, style) in plan.slots.iter().zip(&found.styles) {
        style.check(&plan.origin, &slot.name, spared)?;
        marks.push(style.decide(&plan.origin, &slot.name, neighbours, warnings)?);
    }
    let filters = plan.filters.iter().enumerate();
    let outcomes = filters.map(|(at, filter)| staged::outcome_bit(at, marks[filter.slot])).sum();
    let mut faults = found.faults.into_iter();
    match faults.find(|fault| fault.dropped_by & outcomes == 0 && Some(fault.line) != spared) {
        Some(fault) => Err(fault.error),
        None => Ok(Decisions {
            marks: plan.summed.iter().map(|summed| marks[summed.slot]).collect(),
            outcomes,
            text_columns: plan.texts.len(),
        }),
    }
}

/// The last row that has a number, held back from the tally until it is judged.
struct LastRow {
    fate: Fate,
    label: String,
    cells: Vec<Option<Number>>,
}

struct Tally {
    used: u64,
    incomplete: u64,
    /// The line of the first incomplete row, and the summed column that it lacks.
    first_incomplete: Option<(u64, usize)>,
    sizes: Vec<Sizes>,
    above: Vec<Above>,
    last: Option<LastRow>,
}

impl Tally {
    fn new(plan: &Plan) -> Self {
        Self {
            used: 0,
            incomplete: 0,
            first_incomplete: None,
            sizes: vec![Sizes::default(); plan.summed.len()],
            above: vec![Above::default(); plan.summed.len()],
            last: None,
        }
    }

    fn of(plan: &Plan, block: &Block, decisions: &Decisions, last: Option<Position>) -> Self {
        let mut tally = Self::new(plan);
        let last_row = last.map_or(0, |last| last.row);
        block.each_row(decisions, |row @ &Row { fate, cells, .. }| {
            if row.number == last_row {
                tally.last = Some(LastRow { fate, label: row.label(), cells: cells.to_vec() });
                return;
            }
            for (above, cell) in tally.above.iter_mut().zip(cells) {
                above.add(cell.unwrap_or_default());
            }
            tally.count(fate, cells);
        });
        tally
    }

    #[inline]
    fn count(&mut self, fate: Fate, cells: &[Option<Number>]) {
        match fate {
            Fate::Used => {
                self.used += 1;
                for (sizes, cell) in self.sizes.iter_mut().zip(cells) {
                    sizes.add(cell.unwrap_or_default());
                }
            }
            Fate::Incomplete(line) => {
                let column = cells.iter().position(Option::is_none).unwrap_or(0);
                self.note_incomplete(1, Some((line, column)));
            }
            Fate::LeftOut => {}
        }
    }

    fn note_incomplete(&mut self, rows: u64, first: Option<(u64, usize)>) {
        self.incomplete += rows;
        self.first_incomplete = self.first_incomplete.into_iter().chain(first).min();
    }

    fn merge(&mut self, later: Self) {
        self.used += later.used;
        self.note_incomplete(later.incomplete, later.first_incomplete);
        self.sizes.iter_mut().zip(&later.sizes).for_each(|(sizes, later)| sizes.merge(later));
        self.above.iter_mut().zip(later.above).for_each(|(above, later)| above.merge(later));
        self.last = later.last.or(self.last.take());
    }

    fn skipped(&self, plan: &Plan) -> Option<String> {
        let (line, column) = self.first_incomplete?;
        let place = plan.origin.cell(line, plan.summed_name(column));
        Some(match self.incomplete {
            1 => format!("skipped 1 row with a missing value: {place}"),
            rows => format!("skipped {rows} rows with a missing value; the first is {place}"),
        })
    }
}

fn is_totals_row(
    job: &Job,
    plan: &Plan,
    (position, row): (Position, &LastRow),
    likeness: Likeness,
    rows: u64,
    warnings: &mut Vec<String>,
) -> Result<bool> {
    const HINT: &str = "pass --totals-row skip to leave it out, or --totals-row keep if it is data";
    let label =
        if row.label.is_empty() { String::new() } else { format!(", {},", quoted(&row.label)) };
    match (job.options.totals_row, likeness) {
        // What follows may be the row that was meant, with no number in these columns.
        (TotalsRow::Skip, _) => return Ok(position.row == rows || likeness != Likeness::None),
        _ if row.fate != Fate::Used || rows == 1 => {}
        (TotalsRow::Refuse, Likeness::Plain) => {
            let message = format!("the last row{label} looks like the totals of the rows above");
            return Err(plan.origin.line_error(position.line, message).with_hint(HINT));
        }
        (TotalsRow::Refuse, Likeness::Possible) => warnings.push(format!(
            "{}: the last row{label} may hold the totals of the rows above; {HINT}",
            plan.origin.line(position.line)
        )),
        _ => {}
    }
    Ok(false)
}

fn no_rows(job: &Job, plan: &Plan, rows: u64, tally: &Tally) -> Error {
    let conditions = &job.options.conditions;
    match tally.skipped(plan) {
        Some(skipped) => plan
            .origin
            .error(format_args!("no rows are left: {skipped}"))
            .with_hint("pass --missing zero to read missing values as 0"),
        None if rows > 0 && !conditions.is_empty() => {
            let conditions = listed(conditions.iter().map(|condition| &condition.text));
            let error = plan.origin.error(format_args!("no rows are left by --where {conditions}"));
            error.with_hint("every condition must hold, and text is compared with its case")
        }
        None => plan.origin.error("the table is empty: it has a header and no rows"),
    }
}

fn scales(plan: &Plan, tally: &Tally, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    let scales = tally.sizes.iter().enumerate().map(|(at, sizes)| {
        let column = quoted(plan.summed_name(at));
        let scale = sizes.fitting_scale().ok_or_else(|| {
            let message =
                format!("the total of column {column} is too large: it overflows 63 bits");
            plan.origin.error(message).with_hint("write the column in a larger unit")
        })?;
        if scale < sizes.exact_scale() {
            warnings.push(format!(
                "{}: column {column} is rounded to {scale} decimal places, so that its total fits \
                 in 63 bits",
                plan.origin.name
            ));
        }
        Ok(scale)
    });
    scales.collect()
}

/// A block's records and texts. Text offsets count from the start of the block.
fn write_rows(
    plan: &Plan,
    block: &Block,
    decisions: &Decisions,
    scales: &[u8],
    totals_row: Option<u64>,
) -> (Vec<[u8; 8]>, Vec<u8>) {
    let mut words = vec![[0; 8]; block.rows * (plan.outputs.len() + 2)];
    let (mut filled, mut texts) = (0, Vec::new());
    block.each_row(decisions, |row| {
        if row.fate == Fate::Used && Some(row.number) != totals_row {
            let value = |at: usize| scale::units_at(row.cells[at].unwrap_or_default(), scales[at]);
            for output in &plan.outputs {
                words[filled] = output.map_or(1, value).to_le_bytes();
                filled += 1;
            }
            words[filled] = row.number.to_le_bytes();
            words[filled + 1] = (texts.len() as u64).to_le_bytes();
            filled += 2;
            texts.extend_from_slice(row.texts);
        }
    });
    words.truncate(filled);
    (words, texts)
}
