//! A value for each parameter, with the names resolved and the numbers in the columns' units.

use std::fmt;

use super::{Index, Opened};
use crate::dominance::Point;
use crate::model::{MAX_PARAMETERS, Parameter, Window};
use crate::{Decimal, Direction, Error, Result};

/// One question to one index, made by [`Index::query`]. A parameter left out is unlimited.
#[derive(Clone, Copy)]
#[must_use]
// What a lookup reads lies together.
#[repr(C)]
pub struct Query<'i> {
    index: &'i Opened,
    /// One bit for each lower limit that is beyond what 64 bits can hold.
    unreachable: u8,
    /// Rounded to whole units on the strict side, and no looser than the end of the axis.
    pub(super) limits: Point,
    pub(super) owner: &'i Index,
    /// The limits as they were given, for a reason to quote.
    typed: [Typed; MAX_PARAMETERS],
}

/// A number of up to 17 digits in one word: its units, then six bits of scale. 0 is any other.
#[derive(Clone, Copy, Default)]
struct Typed(i64);

/// A parameter that a query limits.
#[derive(Clone, Copy)]
pub(super) struct Asked {
    pub slot: usize,
    pub direction: Direction,
    pub value: Decimal,
    pub window: Window,
}

impl Typed {
    #[inline]
    fn new(value: Decimal) -> Self {
        let (units, scale) = value.parts();
        let word = (units as i64) << 6 | i64::from(scale & 63);
        Self(if Self(word).parts() == (units, scale) { word } else { 0 })
    }

    #[inline]
    fn parts(self) -> (i128, i32) {
        ((self.0 >> 6).into(), (self.0 << 58 >> 58) as i32)
    }

    fn value(self) -> Option<Decimal> {
        (self.0 != 0).then(|| Decimal::new(self.parts().0, self.parts().1 as i16))
    }
}

impl Index {
    /// A query in which every parameter is unlimited, to set limits on.
    pub fn query(&self) -> Query<'_> {
        let parameters = self.info().parameters();
        let limits = std::array::from_fn(|axis| parameters.get(axis).map_or(0, Parameter::loosest));
        Query { index: &self.0, owner: self, limits, unreachable: 0, typed: Default::default() }
    }
}

impl Query<'_> {
    /// Keeps the total of `column` at or below `value`.
    ///
    /// # Errors
    /// If that is no parameter of the index, or `value` is not a finite number.
    pub fn at_most(
        self,
        column: &str,
        value: impl TryInto<Decimal, Error: Into<Error>>,
    ) -> Result<Self> {
        self.set(self.index.info.parameter(column, Some(Direction::AtMost))?, value)
    }

    /// Keeps the total of `column` at or above `value`.
    ///
    /// # Errors
    /// If that is no parameter of the index, or `value` is not a finite number.
    pub fn at_least(
        self,
        column: &str,
        value: impl TryInto<Decimal, Error: Into<Error>>,
    ) -> Result<Self> {
        self.set(self.index.info.parameter(column, Some(Direction::AtLeast))?, value)
    }

    /// Sets a parameter by its place in [`Info::parameters`](crate::Info::parameters), which saves
    /// finding its name again for each of many queries.
    ///
    /// # Errors
    /// If the index has fewer parameters, or `value` is not a finite number.
    #[inline]
    pub fn set(
        mut self,
        parameter: usize,
        value: impl TryInto<Decimal, Error: Into<Error>>,
    ) -> Result<Self> {
        let all = self.index.info.parameters();
        let Some(found) = all.get(parameter) else {
            return Err(Error::invalid(format_args!(
                "there is no parameter {parameter}; the index has {}",
                all.len()
            )));
        };
        let value = Decimal::from_any(value)?;
        let units = found.units(value);
        self.typed[parameter] = Typed::new(value);
        self.limits[parameter] = units.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        self.unreachable =
            self.unreachable & !(1 << parameter) | u8::from(units > i64::MAX.into()) << parameter;
        Ok(self)
    }

    /// The parameters that are not unlimited.
    pub(super) fn asked(&self) -> Vec<Asked> {
        let all = self.index.info.parameters().iter().enumerate().map(|(at, it)| {
            let (limit, mut window) = (self.limits[at], it.window(self.limits[at]));
            window.low += i128::from(self.unreachable >> at & 1);
            let value = self.typed[at].value().unwrap_or(Decimal::scaled(limit, it.column.scale));
            let asked = Asked { slot: it.slot, direction: it.direction, value, window };
            (window != it.window(it.loosest())).then_some(asked)
        });
        all.flatten().collect()
    }

    /// This query with each parameter as tight as the `windows` on its column are.
    pub(super) fn within(mut self, windows: &[(usize, Window)]) -> Self {
        for (at, parameter) in self.index.info.parameters().iter().enumerate() {
            for (_, window) in windows.iter().filter(|(slot, _)| *slot == parameter.slot) {
                let (limit, end) = (
                    i128::from(self.limits[at]),
                    if parameter.is_upper() { window.high } else { window.low },
                );
                if if parameter.is_upper() { end < limit } else { end > limit } {
                    self = self
                        .set(at, Decimal::new(end, parameter.column.scale.into()))
                        .unwrap_or(self);
                }
            }
        }
        self
    }

    /// The point to look up in `index`; `None` if it is off the axes.
    #[inline]
    pub(super) fn point(&self, index: &Opened) -> Result<Option<&Point>> {
        if !self.is_for(index) {
            return Err(another_index());
        }
        Ok(self.is_reachable().then_some(&self.limits))
    }

    #[inline]
    pub(super) fn is_for(&self, index: &Opened) -> bool {
        std::ptr::eq(self.index, index) || self.index.info.identity == index.info.identity
    }

    #[inline]
    pub(super) fn is_reachable(&self) -> bool {
        self.unreachable == 0
    }
}

/// For a point that no rectangle holds: fails unless that proves it infeasible, as it does within
/// the ranges.
#[inline]
pub(super) fn check_ranges(index: &Opened, point: &Point) -> Result<()> {
    let mut limits = index.info.parameters().iter().zip(point);
    match limits.find(|(it, limit)| it.nearest_indexed(**limit) != **limit) {
        Some((parameter, &limit)) => Err(outside_range(parameter, limit)),
        None => Ok(()),
    }
}

#[cold]
pub(super) fn another_index() -> Error {
    Error::invalid("the query was made by another index")
}

#[cold]
fn outside_range(parameter: &Parameter, limit: i64) -> Error {
    let [low, high] = parameter.ends().map(|end| end.map(|it| it.to_string()).unwrap_or_default());
    let asked = if limit == parameter.loosest() {
        "leaves it unlimited, or sets a limit that no total can pass".to_owned()
    } else if limit == i64::MIN || limit == i64::MAX {
        "sets a limit that no total can meet".to_owned()
    } else {
        format!("has {}, to the column's places", Decimal::scaled(limit, parameter.column.scale))
    };
    Error::invalid(format_args!(
        "\"{}\" {} is indexed over the range {low}..{high} alone, and the query {asked}",
        parameter.column(),
        parameter.direction
    ))
    .with_hint(
        "only a query that searches the rows can answer outside it; or build with a wider range",
    )
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limits = self.index.info.parameters().iter().zip(self.limits);
        let limits = limits.map(|(it, limit)| {
            (it.column(), it.direction, Decimal::scaled(limit, it.column.scale))
        });
        f.debug_list().entries(limits).finish()
    }
}
