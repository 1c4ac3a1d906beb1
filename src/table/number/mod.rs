//! A cell as an exact number, with what its spelling says about the column's style.

mod written;

use std::io::Write as _;

pub(super) use written::parse;

use super::cell::Value;
use super::text::Decoder;
use crate::Decimal;

/// The most decimal places that a cell keeps. It is far enough past any column's scale that
/// rounding gives the same.
pub(super) const MAX_PLACES: u8 = 100;
/// A fraction keeps this many significant digits, which drops the noise of binary floats.
const SIGNIFICANT_DIGITS: u32 = 15;

/// `units × 10^-scale`, at the coarsest scale that is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Number {
    pub units: i64,
    pub scale: u8,
}

/// A decimal mark. The other one may then mark thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The value of a cell, as far as the cell alone can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Sure(Number),
    /// Like `1,234`: these digits, or a thousandth of them if `mark` is the decimal mark.
    Doubtful {
        digits: i64,
        mark: Mark,
    },
}

/// A cell that is a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Written<'a> {
    pub reading: Reading,
    /// The decimal mark that the spelling proves.
    pub proves: Option<Mark>,
    /// The currency before the digits, or nothing.
    pub prefix: &'a str,
    /// The unit after the digits, or nothing.
    pub suffix: &'a str,
}

/// Why a cell gives no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Missing,
    NotANumber,
    TooLarge,
    /// It is spelled with another decimal mark than the one that was set.
    OtherMark,
}

impl Mark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub fn of(letter: char) -> Option<Self> {
        match letter {
            '.' => Some(Self::Point),
            ',' => Some(Self::Comma),
            _ => None,
        }
    }

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    pub fn name(self) -> &'static str {
        ["point", "comma"][self as usize]
    }
}

impl Number {
    /// `digits × 10^-scale`, with a fraction rounded to its significant digits.
    fn rounded(negative: bool, mut digits: u128, mut scale: i64) -> Result<Self, Refusal> {
        let Some(length) = digits.checked_ilog10().map(|log| log + 1) else {
            return Ok(Self::default());
        };
        let dropped = i64::from(length.saturating_sub(SIGNIFICANT_DIGITS)).min(scale);
        if dropped > 0 {
            let power = 10_u128.pow(dropped as u32);
            // Dividing in 64 bits is several times faster, and enough for any float.
            digits = match (u64::try_from(digits + power / 2), u64::try_from(power)) {
                (Ok(digits), Ok(power)) => (digits / power).into(),
                _ => (digits + power / 2) / power,
            };
            scale -= dropped;
        }
        if scale < 0 {
            let power = u32::try_from(-scale).ok().and_then(|zeros| 10_u128.checked_pow(zeros));
            digits = power.and_then(|power| digits.checked_mul(power)).ok_or(Refusal::TooLarge)?;
        }
        let size = i64::try_from(digits).map_err(|_| Refusal::TooLarge)?;
        let scale = scale.clamp(0, MAX_PLACES.into()) as u8;
        Ok(Self::reduced(if negative { -size } else { size }, scale))
    }

    #[inline]
    fn reduced(mut units: i64, mut scale: u8) -> Self {
        while scale > 0 && units % 10 == 0 {
            units /= 10;
            scale -= 1;
        }
        Self { units, scale }
    }

    /// The number that the float's shortest text is, as that text would be read from a CSV file.
    fn from_float(value: f64) -> Result<Self, Refusal> {
        // No two decimals of 15 digits share a float, so one that reads back is the shortest.
        let millionths = (value * 1e6) + 0.5_f64.copysign(value);
        if value.abs() < 1e9 && (millionths as i64 as f64 / 1e6).to_bits() == value.to_bits() {
            return Ok(Self::reduced(millionths as i64, 6));
        }
        let mut digits = std::io::Cursor::new([0_u8; 32]);
        let _ = write!(digits, "{value:e}");
        Self::from_digits(&digits.get_ref()[..digits.position() as usize])
    }

    fn from_digits(digits: &[u8]) -> Result<Self, Refusal> {
        let text = str::from_utf8(digits).map_err(|_| Refusal::NotANumber)?;
        Ok(parse(text)?.reading.under(Mark::Point))
    }

    pub fn to_decimal(self) -> Decimal {
        Decimal::scaled(self.units, self.scale)
    }

    /// Roughly the value.
    #[inline]
    pub fn estimate(self) -> f64 {
        const UNITS: [f64; MAX_PLACES as usize + 1] = {
            let (mut units, mut scale) = ([1.0; MAX_PLACES as usize + 1], 1);
            while scale < units.len() {
                units[scale] = units[scale - 1] / 10.0;
                scale += 1;
            }
            units
        };
        self.units as f64 * UNITS[usize::from(self.scale)]
    }
}

impl Reading {
    /// The value in a column whose decimal mark is `decimal`.
    #[inline]
    pub fn under(self, decimal: Mark) -> Number {
        match self {
            Self::Sure(number) => number,
            Self::Doubtful { digits, mark } => {
                Number::reduced(digits, if mark == decimal { 3 } else { 0 })
            }
        }
    }

    /// Zero or of the same sign as the value.
    #[inline]
    pub fn digits(self) -> i64 {
        match self {
            Self::Sure(Number { units: digits, .. }) | Self::Doubtful { digits, .. } => digits,
        }
    }
}

impl Written<'_> {
    #[inline]
    fn bare(reading: Reading, proves: Option<Mark>) -> Self {
        Self { reading, proves, prefix: "", suffix: "" }
    }

    #[inline]
    pub fn has_unit(&self) -> bool {
        !(self.prefix.is_empty() && self.suffix.is_empty())
    }
}

/// The table's own rules for reading a cell as a number.
pub(super) struct Rules {
    pub decimal: Option<Mark>,
    na_texts: Vec<String>,
    /// So that `--na -999` also fits `-999.0`, and a typed number.
    na_numbers: Vec<Number>,
}

impl Rules {
    pub fn new(decimal: Option<Mark>, na: &[String]) -> Self {
        let numbers = na.iter().filter_map(|text| plain(text.as_bytes()));
        let na_numbers = numbers.map(|na| na.reading.under(decimal.unwrap_or(Mark::Point)));
        Self { decimal, na_texts: na.to_vec(), na_numbers: na_numbers.collect() }
    }

    pub fn is_missing(&self, text: &str) -> bool {
        ["", "NA", "N/A", "NaN", "null"].iter().any(|word| word.eq_ignore_ascii_case(text))
            || self.na_texts.iter().any(|word| word == text)
    }

    /// The shortest way, for a whole number of bare digits. `None` says only that it does not apply.
    #[inline]
    pub fn read_whole(&self, value: Value) -> Option<i64> {
        let whole = match value {
            Value::Int(whole @ 0..) => whole,
            Value::Text(bytes) => digits(bytes)?,
            _ => return None,
        };
        self.na_numbers.is_empty().then_some(whole)
    }

    /// The next shortest, for a number with a minus or a decimal mark.
    #[inline]
    pub fn read_plain(&self, value: Value) -> Option<Written<'static>> {
        match value {
            Value::Text(bytes) if self.na_numbers.is_empty() => self.obey(plain(bytes)?).ok(),
            _ => None,
        }
    }

    pub fn read<'t>(
        &self,
        value: Value<'t>,
        decoder: &'t mut Decoder,
    ) -> Result<Written<'t>, Refusal> {
        let typed = |number| Written::bare(Reading::Sure(number), None);
        let written = match value {
            Value::Null => return Err(Refusal::Missing),
            Value::Int(i64::MIN) => return Err(Refusal::TooLarge),
            Value::Int(units) => typed(Number { units, scale: 0 }),
            Value::Float(float) if float.is_finite() => typed(Number::from_float(float)?),
            Value::Digits(digits) => typed(Number::from_digits(digits)?),
            Value::Text(_) | Value::Float(_) => {
                let text = value.text(decoder);
                if self.is_missing(text) {
                    return Err(Refusal::Missing);
                }
                self.obey(plain(text.as_bytes()).map_or_else(|| parse(text), Ok)?)?
            }
        };
        match written.reading {
            Reading::Sure(number) if self.na_numbers.contains(&number) => Err(Refusal::Missing),
            _ => Ok(written),
        }
    }

    #[inline]
    fn obey<'t>(&self, mut written: Written<'t>) -> Result<Written<'t>, Refusal> {
        if let Some(decimal) = self.decimal {
            if written.proves == Some(decimal.other()) {
                return Err(Refusal::OtherMark);
            }
            written.reading = Reading::Sure(written.reading.under(decimal));
        }
        Ok(written)
    }
}

/// One to 18 digits, which cannot overflow.
#[inline]
fn digits(bytes: &[u8]) -> Option<i64> {
    if !(1..=18).contains(&bytes.len()) {
        return None;
    }
    bytes.iter().try_fold(0, |sum, byte| {
        let digit = byte.wrapping_sub(b'0');
        (digit < 10).then(|| sum * 10 + i64::from(digit))
    })
}

/// A number that is only a minus, at most 18 digits that count and one mark between them.
#[inline]
fn plain(bytes: &[u8]) -> Option<Written<'static>> {
    let unsigned = bytes.strip_prefix(b"-").unwrap_or(bytes);
    let negative = unsigned.len() < bytes.len();
    // The zeros of `0.00123` add nothing, and floats are written with 17 digits after them.
    let zeros = unsigned.iter().take_while(|byte| matches!(byte, b'0' | b'.')).take(8).count();
    if !(1..=18 + zeros).contains(&unsigned.len()) {
        return None;
    }
    let (mut size, mut mark_at) = (0_i64, 0);
    for (at, byte) in unsigned.iter().enumerate() {
        match byte {
            b'0'..=b'9' => size = size * 10 + i64::from(byte - b'0'),
            b'.' | b',' if mark_at == 0 && at > 0 && at + 1 < unsigned.len() => mark_at = at,
            _ => return None,
        }
    }
    let digits = if negative { -size } else { size };
    if mark_at == 0 {
        return Some(Written::bare(Reading::Sure(Number { units: digits, scale: 0 }), None));
    }
    let mark = Mark::of(unsigned[mark_at].into())?;
    let places = (unsigned.len() - mark_at - 1) as u8;
    if places == 3 && mark_at <= 3 && unsigned[0] != b'0' {
        return Some(Written::bare(Reading::Doubtful { digits, mark }, None));
    }
    let number = if size < 10_i64.pow(SIGNIFICANT_DIGITS) {
        Number::reduced(digits, places)
    } else {
        Number::rounded(negative, size as u128, places.into()).ok()?
    };
    Some(Written::bare(Reading::Sure(number), Some(mark)))
}
