//! Reading a batch. It never waits for input while it holds a query, so that another program can
//! write one line and read its answer.

use std::io::{BufRead, BufReader};
use std::path::Path;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use opacdb::{Decimal, Direction, Info};

use crate::failure::{Failure, Result};
use crate::files::{self, Stream};
use crate::interrupt;
use crate::output::text::{counted, with_sign};

const LONGEST_LINE: usize = 1 << 20;
const MOST_CELLS: usize = 1024;

/// Queries that follow one another.
pub struct Share {
    pub ticket: u64,
    /// The number of the first, from 1.
    pub first: u64,
    /// For each query, a limit or none for each parameter.
    pub values: Vec<Option<Decimal>>,
    /// What is wrong with the line after them.
    pub fault: Option<Failure>,
}

pub struct Queries {
    lines: Lines,
    /// The parameter that each cell of a line sets. A column with no name sets none.
    columns: Vec<Option<usize>>,
    parameters: usize,
    tickets: u64,
    count: u64,
    ended: bool,
}

impl Queries {
    pub fn open(path: &Path, info: &Info) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let names: Vec<_> = info.parameters().iter().map(with_sign).collect();
        let hint = format!("its first line names parameters, as in {}", names.join(","));
        if lines.advance(true)? != Step::Line {
            return Err(Failure::new(format_args!("{} is empty", lines.name)).with_hint(hint));
        }
        let mut header: Vec<String> = lines.cells()?.into_iter().map(str::to_owned).collect();
        // Spreadsheets in many countries save with another delimiter.
        if let [only] = header.as_slice()
            && find(only, info).is_err()
            && let Some(delimiter) =
                [b';', b'\t'].into_iter().find(|it| only.as_bytes().contains(it))
        {
            lines.parser = ReaderBuilder::new().delimiter(delimiter).build();
            header = only.split(char::from(delimiter)).map(str::to_owned).collect();
        }
        let mut columns = Vec::new();
        for cell in &header {
            let found = (!cell.trim().is_empty()).then(|| find(cell, info)).transpose();
            let found = found.map_err(|error| lines.blame(error.into()))?;
            if let Some(twice) = found.filter(|_| columns.contains(&found)) {
                let message = format!("the header names {} twice", names[twice]);
                return Err(lines.blame(Failure::new(message)));
            }
            columns.push(found);
        }
        Ok(Self { lines, columns, parameters: names.len(), tickets: 0, count: 0, ended: false })
    }

    /// Up to `most` queries; `None` when all have been taken.
    pub fn take(&mut self, most: usize) -> Option<Share> {
        if self.ended {
            return None;
        }
        let (first, mut values) = (self.count + 1, Vec::new());
        let fault = self.read(most, &mut values).err();
        self.ended |= fault.is_some();
        self.tickets += 1;
        Some(Share { ticket: self.tickets - 1, first, values, fault })
    }

    fn read(&mut self, most: usize, values: &mut Vec<Option<Decimal>>) -> Result {
        for taken in 0..most {
            let step = self.lines.advance(taken == 0)?;
            if step != Step::Line {
                self.ended = step == Step::End;
                break;
            }
            let cells = self.lines.cells()?;
            values.extend(self.parse(&cells).map_err(|fault| self.lines.blame(fault))?);
            self.count += 1;
        }
        Ok(())
    }

    fn parse(&self, cells: &[&str]) -> Result<Vec<Option<Decimal>>> {
        let uneven = || {
            let (found, wanted) = (counted(cells.len() as u64, "cell"), self.columns.len());
            Failure::new(format_args!("it has {found}, and the header has {wanted}")).with_hint(
                "write numbers with a decimal point and no thousands marks, and leave a cell \
                 empty for no limit",
            )
        };
        if self.columns.iter().skip(cells.len()).any(Option::is_some) {
            return Err(uneven());
        }
        let mut values = vec![None; self.parameters];
        for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()) {
            let parameter = self.columns.get(at).ok_or_else(uneven)?.ok_or_else(|| {
                Failure::new(format_args!("the header has no name above \"{cell}\""))
            })?;
            values[parameter] = Some(cell.parse()?);
        }
        Ok(values)
    }
}

/// The parameter that a cell of the header names: `weight`, `weight<=` or `weight>=`.
fn find(cell: &str, info: &Info) -> opacdb::Result<usize> {
    let is_a_name = info.parameters().iter().any(|parameter| parameter.column() == cell);
    let signed = [("<=", Direction::AtMost), (">=", Direction::AtLeast)]
        .into_iter()
        .find_map(|(sign, direction)| Some((cell.trim_end().strip_suffix(sign)?, direction)));
    match signed {
        Some((column, direction)) if !is_a_name => info.parameter(column, Some(direction)),
        _ => info.parameter(cell, None),
    }
}

#[derive(PartialEq)]
enum Step {
    Line,
    /// No whole line has arrived yet.
    Dry,
    End,
}

/// The records of a CSV stream.
struct Lines {
    name: String,
    input: BufReader<Stream>,
    parser: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    /// How much of `text` and of `ends` the record in hand fills, and whether it is whole.
    filled: (usize, usize),
    whole: bool,
    /// The line of the last byte read, and that byte.
    line: u64,
    last: u8,
}

impl Lines {
    fn open(path: &Path) -> Result<Self> {
        Ok(Self {
            name: files::name(path),
            input: BufReader::new(Stream::open(path)?),
            parser: Reader::new(),
            text: vec![0; LONGEST_LINE],
            ends: vec![0; MOST_CELLS],
            filled: (0, 0),
            whole: false,
            line: 1,
            last: 0,
        })
    }

    fn advance(&mut self, may_wait: bool) -> Result<Step> {
        if std::mem::take(&mut self.whole) {
            self.filled = (0, 0);
        }
        while may_wait || !self.input.buffer().is_empty() {
            let input = self.input.fill_buf().map_err(|error| {
                if interrupt::requested() {
                    return super::interrupted();
                }
                Failure::new(format_args!("cannot read {}: {error}", self.name))
            })?;
            let (text, ends) = (&mut self.text[self.filled.0..], &mut self.ends[self.filled.1..]);
            let (result, read, written, cells) = self.parser.read_record(input, text, ends);
            for &byte in &input[..read] {
                self.line += u64::from(self.last == b'\n' || self.last == b'\r' && byte != b'\n');
                self.last = byte;
            }
            self.input.consume(read);
            self.filled = (self.filled.0 + written, self.filled.1 + cells);
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record => {
                    self.whole = true;
                    return Ok(Step::Line);
                }
                ReadRecordResult::End => return Ok(Step::End),
                ReadRecordResult::OutputFull | ReadRecordResult::OutputEndsFull => {
                    let fault = Failure::new("it is far too long for a query");
                    return Err(self.blame(fault.with_hint("look for a quote that never closes")));
                }
            }
        }
        Ok(Step::Dry)
    }

    fn cells(&self) -> Result<Vec<&str>> {
        let ends = &self.ends[..self.filled.1];
        let spans = std::iter::once(&0).chain(ends).zip(ends);
        let cells = spans.map(|(&start, &end)| str::from_utf8(&self.text[start..end]));
        cells.collect::<Result<_, _>>().map_err(|_| {
            self.blame(Failure::new("it is not UTF-8").with_hint("save the queries as UTF-8 CSV"))
        })
    }

    fn blame(&self, fault: Failure) -> Failure {
        fault.at(format_args!("{}, line {}", self.name, self.line))
    }
}
