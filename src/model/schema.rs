//! A problem whose names have been found in a table: columns with scales, and limits on them.

use std::sync::Arc;

use super::{Decimal, Direction, Sense, Tolerance, Window};

/// The most columns that are stored only to be shown.
pub(crate) const MAX_KEPT: usize = 255;

/// A column of exact integers, each `10^-scale` of a unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Column {
    /// Shared with each limit on the column, so that a file cannot multiply a long name in memory.
    pub name: Arc<String>,
    pub scale: u8,
    /// The sum over all rows.
    pub total: i64,
}

/// A limit whose value comes with the query: one dimension of the index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub(crate) column: Column,
    /// The column's place among the limited columns.
    pub(crate) slot: usize,
    pub(crate) direction: Direction,
    pub(crate) slack: Tolerance,
}

impl Parameter {
    /// The table's exact name for the column.
    #[must_use]
    pub fn column(&self) -> &str {
        &self.column.name
    }

    /// At most or at least.
    #[must_use]
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// How far a looked-up set may pass the limit, as a fraction.
    #[must_use]
    pub fn slack(&self) -> Decimal {
        self.slack.to_decimal()
    }

    /// The sum of the whole column. The index's axis runs from 0 to it.
    #[must_use]
    pub fn total(&self) -> Decimal {
        Decimal::scaled(self.column.total, self.column.scale)
    }

    pub(crate) fn is_upper(&self) -> bool {
        self.direction == Direction::AtMost
    }

    /// The limit that every set meets.
    pub(crate) fn loosest(&self) -> i64 {
        if self.is_upper() { self.column.total } else { 0 }
    }

    /// The totals that meet `limit`.
    pub(crate) fn window(&self, limit: i64) -> Window {
        if self.is_upper() {
            Window { high: limit.into(), ..Window::OPEN }
        } else {
            Window { low: limit.into(), ..Window::OPEN }
        }
    }

    /// `limit` once it has given way by `slack`.
    pub(crate) fn loosened(&self, limit: i64, slack: Tolerance) -> i64 {
        if self.is_upper() { slack.above(limit) } else { slack.below(limit) }
    }

    /// The tightest limit on the axis that `total` passes by no more than the slack.
    pub(crate) fn tightest_for(&self, total: i64) -> i64 {
        if self.is_upper() {
            self.slack.below(total)
        } else {
            self.slack.above(total).min(self.column.total)
        }
    }
}

/// A limit whose value was given when the index was built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FixedLimit {
    pub(crate) column: Column,
    /// The column's place among the limited columns.
    pub(crate) slot: usize,
    pub(crate) direction: Direction,
    pub(crate) value: Decimal,
}

impl FixedLimit {
    /// The table's exact name for the column.
    #[must_use]
    pub fn column(&self) -> &str {
        &self.column.name
    }

    /// At most, at least or exactly.
    #[must_use]
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// The limit.
    #[must_use]
    pub fn value(&self) -> Decimal {
        self.value
    }

    pub(crate) fn window(&self) -> Window {
        // One step beyond every total is as good as any further.
        let near = |units: i128| units.clamp(-1, i128::from(self.column.total) + 1);
        let (low, high) = (
            near(self.value.ceil_at(self.column.scale)),
            near(self.value.floor_at(self.column.scale)),
        );
        match self.direction {
            Direction::AtMost => Window { high, ..Window::OPEN },
            Direction::AtLeast => Window { low, ..Window::OPEN },
            Direction::Exactly => Window { low, high },
        }
    }
}

/// All that an index says of its problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Schema {
    pub sense: Sense,
    pub gap: Tolerance,
    pub objective: Column,
    pub limited: Vec<Column>,
    pub parameters: Vec<Parameter>,
    pub fixed: Vec<FixedLimit>,
    /// The ID column, then the kept ones.
    pub texts: Vec<String>,
}

impl Schema {
    /// The numbers in a row: its profit and its limited columns.
    pub fn width(&self) -> usize {
        1 + self.limited.len()
    }

    /// The totals that each limited column may have, with the parameters at `limits`.
    pub fn windows(&self, limits: impl IntoIterator<Item = i64>) -> Vec<Window> {
        let mut windows = vec![Window::OPEN; self.limited.len()];
        let parameters =
            self.parameters.iter().zip(limits).map(|(it, limit)| (it.slot, it.window(limit)));
        for (slot, window) in parameters.chain(self.fixed.iter().map(|it| (it.slot, it.window()))) {
            windows[slot] = windows[slot].within(window);
        }
        windows
    }

    /// A profit as the objective that it stands for.
    #[inline]
    pub fn objective_of(&self, profit: i64) -> Decimal {
        Decimal::scaled(self.sense.orient(profit), self.objective.scale)
    }

    /// The limited columns' `totals`, by name.
    pub fn named(
        &self,
        totals: impl Iterator<Item = i64>,
    ) -> impl Iterator<Item = (&str, Decimal)> {
        let columns = self.limited.iter().zip(totals);
        columns.map(|(column, total)| (column.name.as_str(), Decimal::scaled(total, column.scale)))
    }
}
