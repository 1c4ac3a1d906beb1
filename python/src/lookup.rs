//! Lookups from Python, where the way in and out costs more than the search.

use opacdb::{Direction, Entry, Index, Query};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString};

use crate::error::Outcome;
use crate::number::Number;

/// The query for dicts of plain numbers under the parameters' exact names. `None` for anything
/// else, which Python then checks and words the errors of.
pub fn plain_query<'i>(index: &'i Index, limits: [&Bound<PyAny>; 2]) -> Option<Query<'i>> {
    let (mut query, parameters) = (index.query(), index.info().parameters());
    for (limits, direction) in limits.into_iter().zip([Direction::AtMost, Direction::AtLeast]) {
        if limits.is_none() {
            continue;
        }
        for (column, value) in limits.cast_exact::<PyDict>().ok()? {
            let column = column.cast_exact::<PyString>().ok()?.to_str().ok()?;
            let mut parameters = parameters.iter();
            let place =
                parameters.position(|it| it.direction() == direction && it.column() == column)?;
            if !(value.is_exact_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>()) {
                return None;
            }
            query = query.set(place, value.extract::<Number>().ok()?.exact().ok()?).ok()?;
        }
    }
    Some(query)
}

/// Slices of the arrays of an `opacdb.Lookups`, to be filled. Booleans are viewed as bytes.
#[derive(FromPyObject)]
pub struct Arrays {
    objectives: PyBuffer<f64>,
    bounds: PyBuffer<f64>,
    totals: Vec<PyBuffer<f64>>,
    sizes: PyBuffer<i64>,
    feasible: PyBuffer<u8>,
    within_limits: PyBuffer<u8>,
}

/// The same columns, which are filled without the GIL.
struct Columns<'a> {
    objectives: &'a mut [f64],
    bounds: &'a mut [f64],
    totals: Vec<&'a mut [f64]>,
    sizes: &'a mut [i64],
    feasible: &'a mut [u8],
    within_limits: &'a mut [u8],
}

impl<'a> Columns<'a> {
    fn new(arrays: &'a mut Arrays) -> PyResult<Self> {
        let rows = arrays.sizes.item_count();
        let totals = arrays.totals.iter_mut().map(|array| elements(array, rows));
        Ok(Self {
            objectives: elements(&mut arrays.objectives, rows)?,
            bounds: elements(&mut arrays.bounds, rows)?,
            totals: totals.collect::<PyResult<_>>()?,
            sizes: elements(&mut arrays.sizes, rows)?,
            feasible: elements(&mut arrays.feasible, rows)?,
            within_limits: elements(&mut arrays.within_limits, rows)?,
        })
    }

    #[inline]
    fn set(&mut self, row: usize, found: Option<(Entry, bool)>) {
        let Some((entry, within_limits)) = found else { return self.set_infeasible(row) };
        self.objectives[row] = entry.objective().to_f64();
        self.bounds[row] = entry.bound().to_f64();
        for (column, (_, total)) in self.totals.iter_mut().zip(entry.totals()) {
            column[row] = total.to_f64();
        }
        self.sizes[row] = entry.count().cast_signed();
        (self.feasible[row], self.within_limits[row]) = (1, within_limits.into());
    }

    fn set_infeasible(&mut self, row: usize) {
        (self.objectives[row], self.bounds[row]) = (f64::NAN, f64::NAN);
        for column in &mut self.totals {
            column[row] = f64::NAN;
        }
        (self.sizes[row], self.feasible[row], self.within_limits[row]) = (0, 0, 0);
    }
}

#[allow(unsafe_code)]
fn elements<T: Element>(array: &mut PyBuffer<T>, rows: usize) -> PyResult<&mut [T]> {
    if array.readonly() || !array.is_c_contiguous() || array.item_count() != rows || rows == 0 {
        return Err(PyBufferError::new_err("the results need writable arrays of one length"));
    }
    // SAFETY: the buffer holds that many aligned elements while it lives. The package has just
    // made the arrays, which do not overlap, and shows them to nobody until they are full.
    Ok(unsafe { std::slice::from_raw_parts_mut(array.buf_ptr().cast(), rows) })
}

/// Looks up as many queries as `found` has room for. `limits` has a column for each parameter: all
/// arrays of `float64`, or else all lists of numbers.
pub fn fill(py: Python, index: &Index, limits: &Bound<PyAny>, mut found: Arrays) -> PyResult<()> {
    let columns = Columns::new(&mut found)?;
    if let Ok(limits) = limits.extract::<Vec<PyBuffer<f64>>>() {
        // These are the caller's, which another thread may change.
        let limits = limits.iter().map(|it| it.to_vec(py)).collect::<PyResult<Vec<_>>>()?;
        py.detach(|| of_floats(index, &limits, columns))?;
    } else {
        let limits: Vec<Vec<Number>> = limits.extract()?;
        py.detach(|| of_numbers(index, &limits, columns))?;
    }
    Ok(())
}

fn of_floats(index: &Index, limits: &[Vec<f64>], mut columns: Columns) -> Outcome<()> {
    let limits: Vec<&[f64]> = limits.iter().map(Vec::as_slice).collect();
    let mut found = index.lookup_columns(&limits)?;
    for row in 0..columns.sizes.len() {
        columns.set(row, found.next().transpose()?.flatten());
    }
    Ok(())
}

fn of_numbers(index: &Index, limits: &[Vec<Number>], mut columns: Columns) -> Outcome<()> {
    let mut queries = vec![index.query(); columns.sizes.len()];
    for (place, values) in limits.iter().enumerate() {
        for (query, value) in queries.iter_mut().zip(values) {
            *query = query.set(place, value.exact()?)?;
        }
    }
    for (row, (query, found)) in queries.iter().zip(index.lookup_many(&queries)).enumerate() {
        columns.set(row, found?.map(|entry| (entry, entry.within_limits(query))));
    }
    Ok(())
}
