//! One cell: owned, as callers give it, and borrowed, as every format hands it on.

use std::fmt::Write as _;

use super::text::Decoder;
use crate::Decimal;

/// One cell of a table that is held in memory: a number, a text or nothing.
///
/// It is made with `into()` from an integer, a float, a [`Decimal`], a text, a `bool` (as the text
/// `true` or `false`) or an `Option` of one. `None` and NaN are missing values. A cell reads as it
/// would in a CSV file, so the text `"$1,250.50"` is a number too.
#[derive(Clone, Debug, Default)]
pub struct Cell(Owned);

#[derive(Clone, Debug, Default)]
enum Owned {
    #[default]
    Null,
    Int(i64),
    Float(f64),
    Digits(String),
    Text(String),
}

/// A cell as a format holds it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value<'a> {
    Null,
    Int(i64),
    Float(f64),
    /// A number that was typed as one, in ASCII with a decimal point.
    Digits(&'a [u8]),
    /// Text, most likely UTF-8.
    Text(&'a [u8]),
}

impl Cell {
    pub(super) fn value(&self) -> Value<'_> {
        match &self.0 {
            Owned::Null => Value::Null,
            Owned::Int(value) => Value::Int(*value),
            Owned::Float(value) => Value::Float(*value),
            Owned::Digits(text) => Value::Digits(text.as_bytes()),
            Owned::Text(text) => Value::Text(text.as_bytes()),
        }
    }
}

impl<'a> Value<'a> {
    /// The cell as a CSV file would have it, without the spaces around it.
    #[inline]
    pub fn text<'t>(self, decoder: &'t mut Decoder) -> &'t str
    where
        'a: 't,
    {
        let _ = match self {
            Self::Text(bytes) | Self::Digits(bytes) => return decoder.decode(bytes).trim(),
            Self::Null => return "",
            Self::Float(value) if value.is_nan() => return "",
            Self::Int(value) => write!(decoder.cleared(), "{value}"),
            Self::Float(value) if value == 0.0 || (1e-7..1e21).contains(&value.abs()) => {
                write!(decoder.cleared(), "{value}")
            }
            Self::Float(value) => write!(decoder.cleared(), "{value:e}"),
        };
        decoder.written()
    }
}

/// The `f64` that prints as `value` does, so that `0.1_f32` stays one tenth.
pub(super) fn widen(value: f32) -> f64 {
    use std::io::Write as _;
    let mut digits = std::io::Cursor::new([0_u8; 24]);
    let _ = write!(digits, "{value:e}");
    let text = str::from_utf8(&digits.get_ref()[..digits.position() as usize]);
    text.ok().and_then(|text| text.parse().ok()).unwrap_or(value.into())
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Cell {
            #[inline]
            #[allow(clippy::unnecessary_fallible_conversions)] // The wider types need it.
            fn from(value: $integer) -> Self {
                Self(i64::try_from(value).map_or_else(|_| Owned::Digits(value.to_string()), Owned::Int))
            }
        }
    )*};
}
from_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl From<f64> for Cell {
    #[inline]
    fn from(value: f64) -> Self {
        Self(Owned::Float(value))
    }
}

impl From<f32> for Cell {
    fn from(value: f32) -> Self {
        widen(value).into()
    }
}

impl From<bool> for Cell {
    fn from(value: bool) -> Self {
        value.to_string().into()
    }
}

impl From<Decimal> for Cell {
    fn from(value: Decimal) -> Self {
        Self(Owned::Digits(value.to_string()))
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self(Owned::Text(text))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::default, Into::into)
    }
}

impl<T: Clone + Into<Self>> From<&T> for Cell {
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}
