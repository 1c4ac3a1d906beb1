//! Answers for people: the rows, each total beside its limits, and how good the answer is.

use std::io::Write;

use opacdb::{Answer, Decimal, Direction, Info, Sense, Status};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::columns::{Cell, Column};
use super::text::{counted, printable, rough_percent, with_sign};
use crate::failure::Result;

const MOST_ROWS: usize = 200;
const WIDEST_CELL: usize = 60;
/// A batch is printed as it is answered, so its widths are chosen beforehand.
const BATCH_WIDTH: usize = 11;

pub fn answer(
    out: &mut dyn Write,
    answer: &Answer,
    values: &[Option<Decimal>],
    with_rows: bool,
) -> Result {
    if let Some(objective) = answer.objective() {
        if with_rows && answer.count() > 0 {
            rows(out, answer)?;
            writeln!(out)?;
        }
        totals(out, answer, objective, values)?;
        writeln!(out)?;
    }
    Ok(writeln!(out, "{}", printable(&verdict(answer)))?)
}

fn rows(out: &mut dyn Write, answer: &Answer) -> Result {
    let columns = Column::all(answer.info());
    let mut cells: Vec<Vec<String>> = vec![Vec::new(); columns.len() + 1];
    for row in answer.rows().take(MOST_ROWS) {
        let row = row?;
        cells[0].push(row.id().number().to_string());
        for (column, cells) in columns.iter().zip(&mut cells[1..]) {
            cells.push(match column.cell(&row) {
                Cell::Text(text) => shortened(text),
                Cell::Number(number) => number.to_string(),
            });
        }
    }
    let left_out = answer.count().saturating_sub(cells[0].len() as u64);
    let heads = columns.iter().map(|column| (column.name, column.is_number()));
    let mut shown = Vec::new();
    for ((name, is_number), mut cells) in [("row", true)].into_iter().chain(heads).zip(cells) {
        if is_number {
            // A column of ones says nothing about a row.
            if matches!(name, "count" | "count(*)") && cells.iter().all(|cell| cell == "1") {
                continue;
            }
            align_points(&mut cells);
        }
        cells.insert(0, shortened(name));
        shown.push((cells, is_number));
    }
    grid(out, &shown)?;
    if left_out > 0 {
        let more = counted(left_out, "more row");
        writeln!(out, "... and {more}; --format csv or --format json gives all")?;
    }
    Ok(())
}

fn totals(
    out: &mut dyn Write,
    answer: &Answer,
    objective: Decimal,
    values: &[Option<Decimal>],
) -> Result {
    let info = answer.info();
    let asked = info.parameters().iter().zip(values);
    let limits: Vec<_> = asked
        .filter_map(|(parameter, value)| {
            Some((parameter.column(), parameter.direction(), (*value)?))
        })
        .chain(info.fixed_limits().iter().map(|it| (it.column(), it.direction(), it.value())))
        .collect();
    let others = answer.totals().filter(|(column, _)| *column != info.objective());
    let (mut names, mut sums, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for (column, total) in [(info.objective(), objective)].into_iter().chain(others) {
        let mut said = Vec::from_iter(names.is_empty().then(|| format!("{}d", info.sense())));
        for &(_, direction, value) in limits.iter().filter(|limit| limit.0 == column) {
            let passed = match direction {
                Direction::AtMost if total > value => " (over, within the slack)",
                Direction::AtLeast if total < value => " (under, within the slack)",
                _ => "",
            };
            said.push(format!("{direction} {value}{passed}"));
        }
        names.push(shortened(column));
        sums.push(total.to_string());
        notes.push(if said.is_empty() { "no limit".to_owned() } else { said.join(", ") });
    }
    grid(out, &[(names, false), (sums, true), (notes, false)])
}

/// How good the answer is, in plain words.
pub fn verdict(answer: &Answer) -> String {
    let info = answer.info();
    let Some(bound) = answer.bound() else {
        let reason = answer.reason().unwrap_or("no set of rows meets the limits");
        return format!("Infeasible: {}.", reason.trim_end_matches('.'));
    };
    let beyond = if info.sense() == Sense::Maximize { "above" } else { "below" };
    let column = info.objective();
    let proved = format!("within the limits, total {column} cannot go {beyond} {bound}");
    if answer.objective().is_none() {
        return format!("Stopped before a set was found: {proved}. Try a longer --time-limit.");
    }
    let rows = counted(answer.count(), "row");
    let within = answer.gap().map(|gap| format!(", at most {} from the best", rough_percent(gap)));
    let within = within.unwrap_or_default();
    match answer.status() {
        Status::Optimal => {
            format!("{rows}. Optimal: no set within the limits does better.")
        }
        Status::Stopped => format!("{rows}. Stopped early{within}: {proved}."),
        _ if answer.within_limits() => format!("{rows}. Approximate{within}: {proved}."),
        _ => format!("{rows}. Past a limit, as --relaxed allows; {proved}."),
    }
}

pub fn batch_header(out: &mut dyn Write, info: &Info) -> Result {
    let mut cells = vec!["query".to_owned()];
    cells.extend(info.parameters().iter().map(|parameter| shortened(&with_sign(parameter))));
    cells.extend([shortened(info.objective()), "bound".to_owned(), "rows".to_owned()]);
    batch_cells(out, info, &cells, "status")
}

pub fn batch_line(
    out: &mut dyn Write,
    number: u64,
    answer: &Answer,
    values: &[Option<Decimal>],
) -> Result {
    let count = answer.objective().map(|_| answer.count().into());
    let numbers = values.iter().copied().chain([answer.objective(), answer.bound(), count]);
    let mut cells = vec![number.to_string()];
    cells.extend(numbers.map(|number| number.map_or("-".to_owned(), |number| number.to_string())));
    let status = match answer.reason() {
        Some(reason) => format!("{}: {}", answer.status(), printable(reason)),
        None if count.is_some() && !answer.within_limits() => {
            format!("{}, past a limit", answer.status())
        }
        None => answer.status().to_string(),
    };
    batch_cells(out, answer.info(), &cells, &status)
}

fn batch_cells(out: &mut dyn Write, info: &Info, cells: &[String], last: &str) -> Result {
    let names = info.parameters().iter().map(with_sign).chain([info.objective().to_owned()]);
    let fitted = names.map(|name| shortened(&name).width().max(BATCH_WIDTH));
    let widths = ["query".len()].into_iter().chain(fitted).chain([BATCH_WIDTH, 7]);
    for (cell, width) in cells.iter().zip(widths) {
        write!(out, "{}{cell}  ", padding(cell, width))?;
    }
    Ok(writeln!(out, "{last}")?)
}

/// Prints columns of equal length side by side, each to the right or to the left.
fn grid(out: &mut dyn Write, columns: &[(Vec<String>, bool)]) -> Result {
    let widest = |cells: &[String]| cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let widths: Vec<_> = columns.iter().map(|(cells, _)| widest(cells)).collect();
    for at in 0..columns.first().map_or(0, |(cells, _)| cells.len()) {
        let mut line = String::new();
        for ((cells, to_right), &width) in columns.iter().zip(&widths) {
            let (cell, padding) = (cells[at].as_str(), padding(&cells[at], width));
            line.extend(if *to_right { [&padding, cell, "  "] } else { [cell, &padding, "  "] });
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn padding(cell: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(cell.width()))
}

/// Gives all of a column's numbers the same count of decimals.
fn align_points(numbers: &mut [String]) {
    let places = |number: &str| number.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let most = numbers.iter().map(|number| places(number)).max().unwrap_or(0);
    for number in numbers.iter_mut().filter(|_| most > 0) {
        let zeros = "0".repeat(most - places(number));
        number.extend([if number.contains('.') { "" } else { "." }, &zeros]);
    }
}

/// `text` on one line, and no wider than a cell may be.
fn shortened(text: &str) -> String {
    let text = printable(text);
    let mut width = 0;
    let overflow = text.char_indices().find(|(_, letter)| {
        width += letter.width().unwrap_or(0).max(1);
        width > WIDEST_CELL
    });
    overflow.map_or_else(|| text.to_string(), |(at, _)| format!("{}...", &text[..at]))
}
