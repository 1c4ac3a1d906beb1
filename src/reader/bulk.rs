//! Many lookups at once, from queries or from columns of floats. None of it allocates.

#![expect(clippy::inline_always, reason = "a call would cost a lookup more than these steps do")]

use std::borrow::Borrow;

use super::batch::{BATCH, Found, Points};
use super::query::{another_index, check_ranges};
use super::{Answer, Entry, Index, Opened, Query};
use crate::format::rtree::key_of_float;
use crate::model::Parameter;
use crate::vector::{lesser, vectorized};
use crate::{Decimal, Error, Result};

/// Fewer points than this are not worth setting a batch up for.
const FEWEST: usize = 16;

impl Index {
    /// [`lookup`](Self::lookup) for each of `queries`, with the same results in the same order.
    /// For more than a few it is faster, since their reads of memory overlap.
    ///
    /// It takes about a hundred queries ahead of the results that it has given.
    ///
    /// ```
    /// # use opacdb::{Builder, Index, Problem, Table};
    /// # let table = Table::from_rows(["weight", "price"], [[30, 50], [20, 50], [30, 80]]);
    /// # let builder = Builder::new(Problem::maximize("price").at_most("weight"));
    /// # let index = Index::from_bytes(builder.build_bytes(table)?.0)?;
    /// let queries = [index.query().set(0, 25)?, index.query().set(0, 55)?];
    /// for (found, best) in index.lookup_many(&queries).zip([50, 130]) {
    ///     assert_eq!(found?.map(|entry| entry.objective()), Some(best.into()));
    /// }
    /// # Ok::<(), opacdb::Error>(())
    /// ```
    #[inline]
    pub fn lookup_many<'q>(
        &self,
        queries: impl IntoIterator<Item: Borrow<Query<'q>>>,
    ) -> impl Iterator<Item = Result<Option<Entry<'_>>>> {
        let (mut bulk, mut queries) = (Bulk::new(&self.0), queries.into_iter().fuse());
        std::iter::from_fn(move || {
            if bulk.at == bulk.points.len {
                bulk.take_queries(&mut queries)?;
            }
            Some(bulk.next())
        })
    }

    /// [`lookup_many`](Self::lookup_many) for limits that are held as floats, with a column for each
    /// parameter in the order of [`Info::parameters`](crate::Info::parameters).
    ///
    /// A float stands for the decimal that it prints as, and an infinity is beyond every total. With
    /// each entry comes whether it is [within the limits](Entry::within_limits).
    ///
    /// # Errors
    /// If the columns are too few or too many, differ in length, or hold a NaN.
    #[inline]
    pub fn lookup_columns(
        &self,
        columns: &[&[f64]],
    ) -> Result<impl Iterator<Item = Result<Option<(Entry<'_>, bool)>>>> {
        let (mut bulk, rows) = (Bulk::new(&self.0), self.check_columns(columns)?);
        Ok((0..rows).map(
            #[inline(always)]
            move |row| {
                if bulk.at == bulk.points.len {
                    bulk.take_columns(columns, row);
                }
                let point = bulk.at % BATCH;
                let found = bulk.next()?;
                Ok(found.map(|it| (it, it.fits(bulk.points.limits.iter().map(|axis| axis[point])))))
            },
        ))
    }

    /// [`relaxed`](Self::relaxed) for each of `queries`, by [`lookup_many`](Self::lookup_many).
    #[doc(hidden)]
    pub fn relaxed_many(&self, queries: &[Query<'_>]) -> impl Iterator<Item = Result<Answer>> {
        let found = self.lookup_many(queries);
        queries.iter().zip(found).map(|(query, found)| self.as_answer(query, found?))
    }

    /// Gives their length.
    fn check_columns(&self, columns: &[&[f64]]) -> Result<usize> {
        let parameters = self.info().parameters();
        let rows = columns.first().map_or(0, |column| column.len());
        if columns.len() != parameters.len() || columns.iter().any(|it| it.len() != rows) {
            return Err(Error::invalid(format_args!(
                "the limits must be {} columns of one length, one for each parameter",
                parameters.len()
            )));
        }
        let has_nan = |column: &&[f64]| column.iter().fold(false, |any, it| any | it.is_nan());
        match vectorized(
            #[inline(always)]
            || columns.iter().position(has_nan),
        ) {
            Some(at) => Err(Error::invalid(format_args!(
                "a limit on \"{}\" is NaN, which is not a number",
                parameters[at].column()
            ))),
            None => Ok(rows),
        }
    }
}

/// What is known of a point before it is searched for.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Plain,
    /// A lower limit is beyond what 64 bits can hold.
    Unreachable,
    OfAnotherIndex,
}

/// One batch of points at a time, and what was found for them.
struct Bulk<'i> {
    index: &'i Opened,
    points: Points,
    marks: [Mark; BATCH],
    found: Found<'i>,
    /// The results before `at` have been given.
    at: usize,
    is_searched: bool,
}

impl<'i> Bulk<'i> {
    #[inline]
    fn new(index: &'i Opened) -> Self {
        let (points, marks) = (Points::NONE, [Mark::Plain; BATCH]);
        Self { index, points, marks, found: [&[]; BATCH], at: 0, is_searched: false }
    }

    /// `None` if there are no more.
    #[inline(never)]
    fn take_queries<'q>(&mut self, queries: impl Iterator<Item: Borrow<Query<'q>>>) -> Option<()> {
        let (mut len, axes) = (0, self.index.info.parameters().len());
        for (mark, query) in self.marks.iter_mut().zip(queries) {
            let query = query.borrow();
            for (axis, &limit) in query.limits.iter().enumerate().take(axes) {
                self.points.set(len % BATCH, axis, limit);
            }
            len += 1;
            *mark = match (query.is_for(self.index), query.is_reachable()) {
                (true, true) => Mark::Plain,
                (true, false) => Mark::Unreachable,
                (false, _) => Mark::OfAnotherIndex,
            };
        }
        self.search(len);
        (len > 0).then_some(())
    }

    #[inline(never)]
    fn take_columns(&mut self, columns: &[&[f64]], first: usize) {
        self.marks = [Mark::Plain; BATCH];
        let len = (columns[0].len() - first).min(BATCH);
        let parameters = self.index.info.parameters().iter().zip(columns).enumerate();
        for (axis, (parameter, column)) in parameters {
            let (reader, column) = (FloatReader::new(parameter), &column[first..][..len]);
            let Points { limits, keys, .. } = &mut self.points;
            if !vectorized(
                #[inline(always)]
                || reader.read_all(column, &mut limits[axis], &mut keys[axis]),
            ) {
                for (search, (mark, &limit)) in self.marks.iter_mut().zip(column).enumerate() {
                    self.points.set(search, axis, reader.read(limit, mark));
                }
            }
        }
        self.search(len);
    }

    fn search(&mut self, len: usize) {
        (self.at, self.points.len) = (0, len);
        let is_plain =
            self.marks[..len].iter().fold(true, |all, mark| all & (*mark == Mark::Plain));
        self.is_searched = len >= FEWEST
            && is_plain
            && self.index.finder.find_all(self.index, &self.points, &mut self.found);
        if !self.is_searched {
            self.found = [&[]; BATCH];
        }
    }

    #[inline]
    fn next(&mut self) -> Result<Option<Entry<'i>>> {
        let at = self.at % BATCH;
        self.at += 1;
        match self.found[at] {
            [] => self.not_found(at),
            record => Ok(Some(Entry::new(self.index, record))),
        }
    }

    fn not_found(&self, at: usize) -> Result<Option<Entry<'i>>> {
        match self.marks[at] {
            Mark::OfAnotherIndex => return Err(another_index()),
            Mark::Plain if !self.is_searched => {
                if let Some(entry) = self.index.find(&self.points.get(at))? {
                    return Ok(Some(entry));
                }
            }
            _ => {}
        }
        check_ranges(self.index, &self.points.get(at)).map(|()| None)
    }
}

/// Turns floats into limits in a parameter's units, as [`Query::set`] does.
struct FloatReader<'a> {
    parameter: &'a Parameter,
    /// 1 for `at most` and -1 for `at least`, by which every limit is one to round down.
    sign: f64,
    loosest: f64,
    /// The units in 1, or NaN if no float is exactly that.
    power: f64,
}

/// Adding this to a float of under 15 digits rounds it to a whole number, which is in the sum's bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

impl<'a> FloatReader<'a> {
    fn new(parameter: &'a Parameter) -> Self {
        let (scale, sign) = (parameter.column.scale, if parameter.is_upper() { 1.0 } else { -1.0 });
        let power = if scale <= 22 { 10_i128.pow(scale.into()) as f64 } else { f64::NAN };
        Self { parameter, sign, loosest: sign * parameter.loosest() as f64, power }
    }

    /// The limit in units, and whether that is right.
    ///
    /// A whole number of under 15 digits, over an exact power, rounds to a float that prints as that
    /// quotient and that no other such number has. So comparing floats compares the decimals.
    #[inline]
    fn quickly(&self, limit: f64) -> (f64, bool) {
        let limit = limit * self.sign;
        let nearest = (limit * self.power + ROUNDER) - ROUNDER;
        let floor = nearest - if nearest / self.power > limit { 1.0 } else { 0.0 };
        let units = lesser(self.loosest, floor);
        // Adding 0 turns -0 into 0.
        (units * self.sign + 0.0, units.abs() < 1e14)
    }

    /// Reads `column` in a loop that compiles to vector instructions. False if a limit is too long.
    #[inline(always)]
    fn read_all(&self, column: &[f64], limits: &mut [i64], keys: &mut [i32]) -> bool {
        let mut is_right = true;
        for ((&float, limit), key) in column.iter().zip(limits).zip(keys) {
            let (units, is_short) = self.quickly(float);
            *limit = (units + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
            *key = key_of_float(units as f32);
            is_right &= is_short;
        }
        is_right
    }

    fn read(&self, limit: f64, mark: &mut Mark) -> i64 {
        if let (units, true) = self.quickly(limit) {
            return units as i64;
        }
        if limit * self.sign == f64::INFINITY {
            return self.parameter.loosest();
        }
        let limit = Decimal::try_from(limit.clamp(f64::MIN, f64::MAX)).unwrap_or_default();
        let units = self.parameter.units(limit);
        if units > i64::MAX.into() {
            *mark = Mark::Unreachable;
        }
        units.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
}
