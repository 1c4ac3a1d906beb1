//! Tables that come through the Arrow C stream.

mod cells;
mod ffi;

use std::sync::{Arc, Mutex, PoisonError};

use opacdb::{Cell, Table};
use pyo3::prelude::*;

use self::ffi::{Batch, Producer};
use crate::error::exception;
use crate::task::Caller;

/// A stream whose schema is known and whose rows are not yet read.
#[pyclass(frozen, module = "opacdb._native")]
pub struct Stream {
    producer: Arc<Mutex<Producer>>,
    /// Each column's name, its type, and whether that type can be read.
    #[pyo3(get)]
    columns: Vec<(String, String, bool)>,
}

#[pymethods]
impl Stream {
    #[new]
    fn new(source: &Bound<PyAny>) -> PyResult<Self> {
        let stream = ffi::take(source.call_method0("__arrow_c_stream__")?.cast()?)?;
        let producer = source.py().detach(|| Producer::new(stream));
        let producer = producer.map_err(|cause| exception("TableError", &cause, None))?;
        let columns = producer.fields.iter().map(|(name, kind)| match kind {
            Ok(kind) => (name.clone(), kind.to_string(), cells::can_read(kind)),
            Err(format) => (name.clone(), format.clone(), false),
        });
        Ok(Self { columns: columns.collect(), producer: Arc::new(Mutex::new(producer)) })
    }
}

/// A stream, with the columns to read from it.
#[derive(FromPyObject)]
pub struct Frame(
    #[pyo3(from_py_with = producer_of)] Arc<Mutex<Producer>>,
    /// Every column of the user's table, with its place in the stream if it is needed. The engine
    /// sees all the names, so that it numbers columns and suggests names as it does for a file.
    Vec<(String, Option<usize>)>,
);

/// The engine's thread holds no Python object, as it could not drop one.
fn producer_of(stream: &Bound<PyAny>) -> PyResult<Arc<Mutex<Producer>>> {
    Ok(Arc::clone(&stream.cast::<Stream>()?.get().producer))
}

impl Frame {
    /// The table, which holds one batch at a time.
    pub fn table(&self, caller: Caller) -> Table<'static> {
        let needed = self.1.iter().rposition(|(_, place)| place.is_some()).map_or(0, |at| at + 1);
        let rows = Rows {
            producer: Arc::clone(&self.0),
            places: self.1[..needed].iter().map(|(_, place)| *place).collect(),
            caller,
            batch: None,
            row: 0,
        };
        Table::try_from_rows(self.1.iter().map(|(name, _)| name), rows)
    }
}

struct Rows {
    producer: Arc<Mutex<Producer>>,
    places: Arc<[Option<usize>]>,
    caller: Caller,
    batch: Option<Batch>,
    row: usize,
}

impl Rows {
    /// The calling thread fetches each batch: a producer, such as a generator over a `sqlite3`
    /// cursor, may be tied to it.
    fn fetch(&self) -> Result<Option<Batch>, String> {
        let (producer, places) = (Arc::clone(&self.producer), Arc::clone(&self.places));
        let fetch = move || producer.lock().unwrap_or_else(PoisonError::into_inner).next(&places);
        self.caller.call(fetch).unwrap_or_else(|| Err("interrupted".to_owned()))
    }
}

impl Iterator for Rows {
    type Item = Result<Vec<Cell>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(cells) = self.batch.as_ref().and_then(|batch| batch.row(self.row)) {
                self.row += 1;
                return Some(Ok(cells));
            }
            (self.batch, self.row) = (None, 0);
            match self.fetch().transpose()? {
                Ok(batch) => self.batch = Some(batch),
                Err(cause) => return Some(Err(cause)),
            }
        }
    }
}
