//! What each Arrow type is as a cell. Texts are written as the engine writes them from Parquet.

use std::fmt::Write as _;

use arrow_array::cast::AsArray;
use arrow_array::temporal_conversions::{as_datetime, as_time};
use arrow_array::{Array, ArrowPrimitiveType, new_empty_array, types};
use arrow_array::{downcast_dictionary_array, downcast_run_array};
use arrow_schema::{DataType, TimeUnit};
use opacdb::{Cell, Decimal};

/// Gives the cell in a row of one column.
pub type Reader = Box<dyn Fn(usize) -> Cell + Send>;

type Half = <types::Float16Type as ArrowPrimitiveType>::Native;

pub fn can_read(kind: &DataType) -> bool {
    !kind.is_nested() && reader(&new_empty_array(kind)).is_some()
}

/// `None` for a type that is neither a number nor a label: a list, a struct, a duration.
pub fn reader(array: &dyn Array) -> Option<Reader> {
    let read = values(array)?;
    Some(match array.nulls().filter(|nulls| nulls.null_count() > 0).cloned() {
        Some(nulls) => {
            Box::new(move |row| if nulls.is_null(row) { Cell::default() } else { read(row) })
        }
        None => read,
    })
}

/// A reader for the rows that are not null.
fn values(array: &dyn Array) -> Option<Reader> {
    macro_rules! each {
        ($array:expr, $cell:expr) => {{
            let (array, cell) = ($array.clone(), $cell);
            Box::new(move |row| cell(array.value(row)))
        }};
    }
    macro_rules! primitive {
        ($kind:ident, $cell:expr) => {
            each!(array.as_primitive::<types::$kind>(), $cell)
        };
    }
    Some(match *array.data_type() {
        DataType::Null => Box::new(|_| Cell::default()),
        DataType::Boolean => each!(array.as_boolean(), Cell::from),
        DataType::Int8 => primitive!(Int8Type, Cell::from),
        DataType::Int16 => primitive!(Int16Type, Cell::from),
        DataType::Int32 => primitive!(Int32Type, Cell::from),
        DataType::Int64 => primitive!(Int64Type, Cell::from),
        DataType::UInt8 => primitive!(UInt8Type, Cell::from),
        DataType::UInt16 => primitive!(UInt16Type, Cell::from),
        DataType::UInt32 => primitive!(UInt32Type, Cell::from),
        DataType::UInt64 => primitive!(UInt64Type, Cell::from),
        DataType::Float16 => primitive!(Float16Type, half),
        DataType::Float32 => primitive!(Float32Type, Cell::from),
        DataType::Float64 => primitive!(Float64Type, Cell::from),
        DataType::Decimal32(_, scale) => primitive!(Decimal32Type, move |it| decimal(it, scale)),
        DataType::Decimal64(_, scale) => primitive!(Decimal64Type, move |it| decimal(it, scale)),
        DataType::Decimal128(_, scale) => primitive!(Decimal128Type, move |it| decimal(it, scale)),
        DataType::Decimal256(_, scale) => primitive!(Decimal256Type, move |it| wide(it, scale)),
        DataType::Utf8 => each!(array.as_string::<i32>(), text),
        DataType::LargeUtf8 => each!(array.as_string::<i64>(), text),
        DataType::Utf8View => each!(array.as_string_view(), text),
        DataType::Binary => each!(array.as_binary::<i32>(), bytes),
        DataType::LargeBinary => each!(array.as_binary::<i64>(), bytes),
        DataType::BinaryView => each!(array.as_binary_view(), bytes),
        DataType::FixedSizeBinary(_) => each!(array.as_fixed_size_binary(), hex),
        DataType::Date32 => moments::<types::Date32Type>(array),
        DataType::Date64 => moments::<types::Date64Type>(array),
        DataType::Timestamp(unit, _) => match unit {
            TimeUnit::Second => moments::<types::TimestampSecondType>(array),
            TimeUnit::Millisecond => moments::<types::TimestampMillisecondType>(array),
            TimeUnit::Microsecond => moments::<types::TimestampMicrosecondType>(array),
            TimeUnit::Nanosecond => moments::<types::TimestampNanosecondType>(array),
        },
        DataType::Time32(TimeUnit::Second) => moments::<types::Time32SecondType>(array),
        DataType::Time32(_) => moments::<types::Time32MillisecondType>(array),
        DataType::Time64(TimeUnit::Microsecond) => moments::<types::Time64MicrosecondType>(array),
        DataType::Time64(_) => moments::<types::Time64NanosecondType>(array),
        DataType::Dictionary(..) => downcast_dictionary_array! {
            array => {
                let (array, read) = (array.clone(), reader(array.values())?);
                Box::new(move |row| array.key(row).map_or_else(Cell::default, &read))
            },
            _ => return None,
        },
        DataType::RunEndEncoded(..) => downcast_run_array! {
            array => {
                let (array, read) = (array.clone(), reader(array.values())?);
                Box::new(move |row| read(array.get_physical_index(row)))
            },
            _ => return None,
        },
        _ => return None,
    })
}

/// The shortest decimal that reads back as `value`, so that 0.1 stays one tenth.
fn half(value: Half) -> Cell {
    let exact = value.to_f64();
    let mut rounded = (0..5).filter_map(|places| format!("{exact:.places$e}").parse().ok());
    let short = rounded.find(|short| exact.fract() != 0.0 && Half::from_f64(*short) == value);
    short.unwrap_or(exact).into()
}

fn decimal(units: impl Into<i128>, scale: i8) -> Cell {
    Decimal::new(units.into(), scale.into()).into()
}

fn wide(units: impl std::fmt::Display, scale: i8) -> Cell {
    format!("{units}e{}", -i16::from(scale)).parse::<Decimal>().ok().into()
}

/// Nothing has checked that the producer's text is UTF-8.
fn text(text: &str) -> Cell {
    bytes(text.as_bytes())
}

fn bytes(bytes: &[u8]) -> Cell {
    str::from_utf8(bytes).map_or_else(|_| hex(bytes), Cell::from)
}

/// Sixteen bytes are written as a UUID.
fn hex(bytes: &[u8]) -> Cell {
    let mut text = String::new();
    for (at, byte) in bytes.iter().enumerate() {
        let dash = if bytes.len() == 16 && [4, 6, 8, 10].contains(&at) { "-" } else { "" };
        let _ = write!(text, "{dash}{byte:02x}");
    }
    text.into()
}

/// Dates and times in ISO form, in UTC. One beyond the calendar, such as infinity, is missing.
fn moments<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array) -> Reader {
    let array = array.as_primitive::<T>().clone();
    Box::new(move |row| {
        let value = array.value(row).into();
        let moment = as_datetime::<T>(value).map(|moment| moment.to_string());
        let Some(text) = moment.or_else(|| Some(as_time::<T>(value)?.to_string())) else {
            return Cell::default();
        };
        let text = if text.contains('.') { text.trim_end_matches('0') } else { &text };
        text.trim_end_matches(" 00:00:00").into()
    })
}
