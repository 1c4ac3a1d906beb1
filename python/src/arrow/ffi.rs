//! The Arrow C stream interface, and all of this crate's `unsafe`.
//!
//! Arrow's own stream reader imports every column, and fails if it does not know one's type. This
//! one imports only those that are asked for. As the interface demands, the producer is trusted to
//! give arrays that agree with its schema.
#![allow(unsafe_code)]

use std::ffi::CStr;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::make_array;
use arrow_schema::DataType;
use opacdb::Cell;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::cells::{self, Reader};

/// Moves the stream out of its capsule.
pub fn take(capsule: &Bound<PyCapsule>) -> PyResult<FFI_ArrowArrayStream> {
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds a stream, and `from_raw` leaves a released one there.
    Ok(unsafe { FFI_ArrowArrayStream::from_raw(pointer.as_ptr().cast()) })
}

/// A column's name and type, or the format string of a type that Arrow does not define.
type Field = (String, Result<DataType, String>);

pub struct Producer {
    stream: FFI_ArrowArrayStream,
    pub fields: Vec<Field>,
}

impl Producer {
    pub fn new(mut stream: FFI_ArrowArrayStream) -> Result<Self, String> {
        let get_schema = stream.release().and(stream.get_schema());
        let get_schema = get_schema.ok_or("the Arrow stream has been read already")?;
        let mut schema = FFI_ArrowSchema::empty();
        // SAFETY: the callback is this stream's, which is not released.
        if unsafe { get_schema(&raw mut stream, &raw mut schema) } != 0 {
            return Err(last_error(&mut stream));
        }
        if schema.format() != "+s" {
            return Err("the Arrow stream is a single column, not a table".to_owned());
        }
        let fields = schema.children().map(|field| {
            let kind = match field.format() {
                // Polars' 128-bit integers.
                "_pli128" => Ok(DataType::Decimal128(38, 0)),
                format => DataType::try_from(field).map_err(|_| format.to_owned()),
            };
            (field.name().unwrap_or_default().to_owned(), kind)
        });
        Ok(Self { stream, fields: fields.collect() })
    }

    /// The next batch, with a column for each of `places`: that of the stream, or one of nulls.
    pub fn next(&mut self, places: &[Option<usize>]) -> Result<Option<Batch>, String> {
        let get_next = self.stream.get_next().ok_or("the Arrow stream has no batches")?;
        let mut array = FFI_ArrowArray::empty();
        // SAFETY: the callback is this stream's, which is released only when `self` is dropped.
        if unsafe { get_next(&raw mut self.stream, &raw mut array) } != 0 {
            return Err(last_error(&mut self.stream));
        }
        if array.is_released() {
            return Ok(None);
        }
        if array.num_children() != self.fields.len() {
            return Err("a batch of the Arrow stream does not have its columns".to_owned());
        }
        if array.null_count_opt() != Some(0) && !array.buffer(0).is_null() {
            return Err("the Arrow stream has rows that are null as a whole".to_owned());
        }
        let mut batch = Batch { columns: Vec::new(), array };
        for place in places {
            batch.add(place.map(|place| (place, &self.fields[place])))?;
        }
        Ok(Some(batch))
    }
}

/// Call only after a callback of `stream` has failed.
fn last_error(stream: &mut FFI_ArrowArrayStream) -> String {
    // SAFETY: the callback is this stream's, and gives null or a string that lasts until the next.
    let text = stream.get_last_error().and_then(|last_error| unsafe {
        let text = last_error(stream);
        (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
    });
    let text = text.as_deref().unwrap_or("it gave no reason").trim_end();
    // Of a producer's Python traceback, the last line names the exception.
    let traceback = text.contains("Traceback (most recent call last)");
    let cause = if traceback { text.lines().next_back() } else { text.lines().next() };
    format!("the Arrow stream failed: {}", cause.unwrap_or_default())
}

pub struct Batch {
    /// These borrow the buffers of `array`, so they never leave the batch and are dropped first.
    columns: Vec<Option<Reader>>,
    array: FFI_ArrowArray,
}

impl Batch {
    fn add(&mut self, column: Option<(usize, &Field)>) -> Result<(), String> {
        // Producers disagree on how many buffers a column of nulls has, so it is not imported.
        let Some((place, (name, kind))) = column.filter(|(_, it)| it.1 != Ok(DataType::Null))
        else {
            self.columns.push(None);
            return Ok(());
        };
        let refuse = |cause: &str| format!("cannot read the column \"{name}\": {cause}");
        let kind = kind.clone().map_err(|format| refuse(&format))?;
        // SAFETY: with no release callback the copy only borrows from `self.array`, which outlives
        // `self.columns`. The type is the one that the producer gave for this child.
        let data = unsafe {
            let mut child = std::ptr::read(self.array.child(place));
            child.set_release(None);
            from_ffi_and_data_type(child, kind)
        };
        let column = make_array(data.map_err(|cause| refuse(&cause.to_string()))?);
        if column.len() < self.array.offset() + self.array.len() {
            return Err(refuse("it is shorter than its batch"));
        }
        self.columns.push(Some(cells::reader(&column).ok_or_else(|| refuse("its type"))?));
        Ok(())
    }

    /// `None` past the last row.
    pub fn row(&self, row: usize) -> Option<Vec<Cell>> {
        let cell = |column: &Option<Reader>| {
            column.as_ref().map_or_else(Cell::default, |read| read(self.array.offset() + row))
        };
        (row < self.array.len()).then(|| self.columns.iter().map(cell).collect())
    }
}
