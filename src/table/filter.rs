//! Conditions that leave rows out: `COLUMN OP VALUE` and `COLUMN in A,B,C`.

use std::cmp::Ordering;

use super::cell::Value;
use super::number::{self, Mark, Refusal, Rules, Written};
use super::style::Style;
use super::text::{Decoder, quoted};
use crate::{Decimal, Error, Result};

#[derive(Clone, Copy, Debug)]
enum Operator {
    Equal,
    Unequal,
    In,
    Order(fn(Ordering) -> bool),
}

/// Longer ones come first, so that `<=` is not taken for `<`.
const OPERATORS: [(&str, Operator); 10] = [
    ("<=", Operator::Order(Ordering::is_le)),
    (">=", Operator::Order(Ordering::is_ge)),
    ("!=", Operator::Unequal),
    ("<>", Operator::Unequal),
    ("==", Operator::Equal),
    ("=", Operator::Equal),
    ("<", Operator::Order(Ordering::is_lt)),
    (">", Operator::Order(Ordering::is_gt)),
    (" in ", Operator::In),
    (" IN ", Operator::In),
];

/// The shape of an ISO date.
const DAY: &str = "0000-00-00";

/// A condition before the header is known.
///
/// A name may itself hold an operator, as `Weight in kg > 5` does, so every way to split the text
/// is kept, and the first that names a column wins.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub text: String,
    pub splits: Vec<(String, Test)>,
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    /// Equal to one of these, as text or as a number.
    Among {
        texts: Vec<String>,
        numbers: Vec<Decimal>,
        negated: bool,
    },
    Number(fn(Ordering) -> bool, Decimal),
    Date(fn(Ordering) -> bool, String),
}

/// Whether a cell passes if its column has a decimal point, and if it has a decimal comma.
pub(super) type Verdict = [bool; 2];

impl Condition {
    pub fn parse(text: &str) -> Result<Self> {
        const MOST_SPLITS: usize = 16;
        let (mut splits, mut fault, mut resume) = (Vec::new(), None, 1);
        for (at, _) in text.char_indices() {
            let found = OPERATORS.iter().find(|(symbol, _)| text[at..].starts_with(symbol));
            let Some((symbol, operator)) = found.filter(|_| at >= resume) else { continue };
            resume = at + symbol.len();
            match Test::new(*operator, text[resume..].trim()) {
                Ok(rule) => splits.push((unquoted(text[..at].trim()).to_owned(), rule)),
                Err(error) => {
                    // The `>` of `=>` is no operator of its own.
                    resume += usize::from(*symbol == "=");
                    fault = Some(error);
                }
            }
            if splits.len() == MOST_SPLITS {
                break;
            }
        }
        if splits.is_empty() {
            let fault = fault.unwrap_or_else(|| {
                Error::invalid("it has no column and operator")
                    .with_hint("write COLUMN=VALUE, with =, !=, <, <=, > or >=, or COLUMN in A,B,C")
            });
            return Err(fault.at(format_args!("the condition {}", quoted(text))));
        }
        Ok(Self { text: text.to_owned(), splits })
    }
}

impl Test {
    fn new(operator: Operator, value: &str) -> Result<Self> {
        let texts = match operator {
            Operator::In => list(value),
            Operator::Equal | Operator::Unequal if value.starts_with(['<', '>']) => {
                return Err(Error::invalid("it has no such operator")
                    .with_hint("write <= or >=, or put quotes around a value that starts so"));
            }
            Operator::Equal | Operator::Unequal => vec![unquoted(value).to_owned()],
            Operator::Order(holds) => {
                let value = unquoted(value);
                if is_date(value) {
                    return Ok(Self::Date(holds, value.to_owned()));
                }
                return Ok(Self::Number(holds, value.parse()?));
            }
        };
        // `007` is a code, and only that text equals it.
        let is_code = |text: &str| matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        let numbers = texts.iter().filter(|text| !is_code(text));
        let numbers = numbers.filter_map(|text| text.parse().ok()).collect();
        Ok(Self::Among { texts, numbers, negated: matches!(operator, Operator::Unequal) })
    }
}

/// One cell to judge, and what judging it needs.
pub(super) struct Trial<'t> {
    pub value: Value<'t>,
    pub line: u64,
    /// Whether the row has passed every condition so far.
    pub passing: bool,
    pub rules: &'t Rules,
    pub style: &'t mut Style,
    pub decoder: &'t mut Decoder,
}

impl Trial<'_> {
    /// A missing value is neither less nor more than anything. Other text that cannot be compared
    /// is refused.
    pub fn run(self, rule: &Test) -> Result<Verdict, Refusal> {
        let Self { value, line, passing, rules, style, decoder } = self;
        let mut judge = |written: &Written, unit_matters: bool, holds: &dyn Fn(Decimal) -> bool| {
            let verdict = Mark::BOTH.map(|mark| holds(written.reading.under(mark).to_decimal()));
            style.observe_hint(written);
            if passing && verdict[0] != verdict[1] {
                style.observe_doubt(written, line, value);
            }
            if passing && (unit_matters || verdict != [false; 2]) {
                style.observe_unit(written, line, value);
            }
            verdict
        };
        match rule {
            Test::Number(holds, limit) => match rules.read(value, decoder) {
                Ok(written) => Ok(judge(&written, true, &|cell| holds(cell.cmp(limit)))),
                Err(Refusal::Missing) => Ok([false; 2]),
                Err(refusal) => Err(refusal),
            },
            Test::Date(holds, limit) => match value.text(decoder) {
                // A day stands for all its moments, so `<= 2024-05-01` takes that evening too.
                text if is_date(text) => {
                    let digits = if limit.len() == DAY.len() { 8 } else { 23 };
                    Ok([holds(moment(text).take(digits).cmp(moment(limit).take(digits))); 2])
                }
                text if rules.is_missing(text) => Ok([false; 2]),
                _ => Err(Refusal::NotANumber),
            },
            Test::Among { texts, numbers, negated } => {
                let text = value.text(decoder);
                let mut verdict = [texts.iter().any(|wanted| same_text(wanted, text)); 2];
                let is_code = is_numbered_code(text);
                if !numbers.is_empty()
                    && !is_code
                    && let Ok(written) = rules.read(value, decoder)
                {
                    let as_number = judge(&written, false, &|cell| numbers.contains(&cell));
                    verdict = [verdict[0] || as_number[0], verdict[1] || as_number[1]];
                }
                Ok(verdict.map(|among| among != *negated))
            }
        }
    }
}

/// Like seat `5A`, which does not equal 5 as `5 kg` and `$5` do.
fn is_numbered_code(text: &str) -> bool {
    let stem = text.trim_end_matches(char::is_alphabetic);
    stem.len() < text.len()
        && stem.ends_with(|letter: char| letter.is_ascii_digit())
        && number::parse(stem).is_ok()
}

/// Each tool writes booleans in its own case, and no one can see that a space is a no-break one.
fn same_text(wanted: &str, text: &str) -> bool {
    let is = |word: &str| word.eq_ignore_ascii_case(wanted) && word.eq_ignore_ascii_case(text);
    let spaced = |letter: char| if letter.is_whitespace() { ' ' } else { letter };
    wanted.chars().map(spaced).eq(text.chars().map(spaced)) || is("true") || is("false")
}

/// Whether `text` starts as an ISO date, which sorts as text.
fn is_date(text: &str) -> bool {
    let fits =
        |(shape, byte): (u8, u8)| if shape == b'-' { byte == b'-' } else { byte.is_ascii_digit() };
    text.len() >= DAY.len() && DAY.bytes().zip(text.bytes()).all(fits)
}

/// The digits of a date and time as written, without its zone, and then zeros without end.
fn moment(text: &str) -> impl Iterator<Item = u8> {
    let (day, time) = text.as_bytes().split_at(DAY.len());
    let time = time.iter().take_while(|byte| !matches!(byte, b'+' | b'-'));
    day.iter().chain(time).copied().filter(u8::is_ascii_digit).chain(std::iter::repeat(b'0'))
}

fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}

/// The items of `A, B, "C, D"`.
fn list(mut text: &str) -> Vec<String> {
    // SQL's brackets, unless they belong to the items, as in `(a),(b)`.
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    text = inside.filter(|inside| !inside.contains(['(', ')'])).unwrap_or(text);
    let mut items = Vec::new();
    loop {
        text = text.trim_start();
        let quote = text.chars().next().filter(|letter| matches!(letter, '"' | '\''));
        let closed = quote.and_then(|quote| text[1..].find(quote)).map_or(0, |at| at + 2);
        let end = text[closed..].find(',').map(|at| closed + at);
        items.push(unquoted(text[..end.unwrap_or(text.len())].trim()).to_owned());
        match end {
            Some(end) => text = &text[end + 1..],
            None => return items,
        }
    }
}
