//! Finds subtotals and averages whose labels say nothing, as in a pivot table.
//!
//! One such row may be chance. The sign is that the whole table falls into groups, from its first
//! row on, each with a row that sums it up in the same way.

use crate::table::cell::Number;

/// A total is often rounded, or made from cells that were rounded later.
pub(super) const ROUGHLY: f64 = 5e-3;
pub(super) const EXACTLY: f64 = 1e-9;
/// Groups that data would fall into more often than this are taken for data.
const MOST_CHANCE: f64 = 2e-3;

/// How a row sums up its group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pattern {
    TotalFirst,
    TotalLast,
    AverageLast,
}

/// One column of a group's rows.
#[derive(Clone, Copy, Default)]
struct Spread {
    sum: f64,
    cells: u32,
    least: f64,
    greatest: f64,
}

impl Spread {
    fn add(&mut self, value: f64) {
        if self.cells == 0 {
            (self.least, self.greatest) = (value, value);
        }
        (self.least, self.greatest) = (self.least.min(value), self.greatest.max(value));
        self.sum += value;
        self.cells += 1;
    }
}

/// The groups so far, were the table of this `pattern`. `T` stands for a row.
pub(super) struct Outline<T> {
    pub pattern: Pattern,
    summaries: Vec<T>,
    /// The row above the open group, where totals come first.
    head: Option<(T, Vec<Option<Number>>)>,
    open: Vec<Spread>,
    open_rows: u32,
    closed_rows: u32,
    /// Roughly how likely data is to have the closed groups.
    chance: f64,
}

impl<T> Outline<T> {
    pub fn of_each_pattern(columns: usize) -> [Self; 3] {
        [Pattern::TotalFirst, Pattern::TotalLast, Pattern::AverageLast].map(|pattern| Self {
            pattern,
            summaries: Vec::new(),
            head: None,
            open: vec![Spread::default(); columns],
            open_rows: 0,
            closed_rows: 0,
            chance: 1.0,
        })
    }

    /// Takes the next row. None may be passed over.
    pub fn push(&mut self, cells: &[Option<Number>], row: impl FnOnce() -> T) {
        if self.pattern != Pattern::AverageLast && cells.iter().flatten().all(|it| it.units == 0) {
            return;
        }
        if self.pattern != Pattern::TotalFirst {
            match self.chance_of(cells) {
                Some(chance) => self.close(row(), chance),
                None => self.add(cells),
            }
        } else if self.head.is_none() {
            self.head = Some((row(), cells.to_vec()));
        } else {
            self.add(cells);
            if let Some(chance) = self.head.as_ref().and_then(|(_, head)| self.chance_of(head))
                && let Some((head, _)) = self.head.take()
            {
                self.close(head, chance);
            }
        }
    }

    /// The rows that sum up the groups, if chance does not explain them. A lone row may follow the
    /// groups, as their total does, and so may a part of a group unless the table was seen `whole`.
    pub fn summaries(self, whole: bool) -> Option<Vec<T>> {
        let left = self.open_rows + u32::from(self.head.is_some());
        let covers = if whole { left <= 1 } else { left < self.closed_rows };
        (covers && self.summaries.len() >= 2 && self.chance < MOST_CHANCE).then_some(self.summaries)
    }

    fn add(&mut self, cells: &[Option<Number>]) {
        self.open_rows += 1;
        for (spread, cell) in self.open.iter_mut().zip(cells) {
            if let Some(cell) = cell {
                spread.add(cell.estimate());
            }
        }
    }

    fn close(&mut self, summary: T, chance: f64) {
        // A row that is there twice proves nothing, and each row of a group had its chance.
        if self.open_rows > 1 {
            self.chance *= (chance * f64::from(self.open_rows)).min(1.0);
        }
        // Data meets its running mean again and again, and a product of many chances is always small.
        if self.pattern == Pattern::AverageLast && self.summaries.len() >= 4 {
            self.chance *= 4.0;
        }
        self.summaries.push(summary);
        self.closed_rows += std::mem::take(&mut self.open_rows);
        self.open.fill(Spread::default());
    }

    /// If `cells` sum up the open group, roughly how likely a row of data is to do so.
    fn chance_of(&self, cells: &[Option<Number>]) -> Option<f64> {
        let pairs = cells.iter().zip(&self.open).filter_map(|(cell, it)| Some(((*cell)?, it)));
        let pairs = || pairs.clone();
        if self.pattern == Pattern::AverageLast {
            let chance = |(cell, spread): (Number, &Spread)| {
                let (mean, step) = (spread.sum / f64::from(spread.cells), last_place(cell));
                let is_mean = (mean - cell.estimate()).abs() <= step / 2.0 + EXACTLY * mean.abs();
                is_mean.then(|| step / (spread.greatest - spread.least).max(step))
            };
            return pairs().next().and_then(|_| pairs().map(chance).product());
        }
        let is_within = |tolerance: f64| {
            move |(cell, spread): (Number, &Spread)| {
                (cell.estimate() - spread.sum).abs() <= tolerance * spread.sum.abs()
            }
        };
        let adds_up = pairs().all(is_within(ROUGHLY))
            && pairs().filter(|(cell, _)| cell.units != 0).any(is_within(EXACTLY));
        adds_up.then(|| 0.1_f64.powf(digits(cells) as f64))
    }
}

/// What one in the last place that `number` shows is worth.
pub(super) fn last_place(number: Number) -> f64 {
    Number { units: 1, ..number }.estimate()
}

/// The digits of a row's numbers, but for the zeros that they end in.
pub(super) fn digits(cells: &[Option<Number>]) -> usize {
    let digits = |cell: &Number| cell.units.unsigned_abs().to_string().trim_end_matches('0').len();
    cells.iter().flatten().map(digits).sum()
}
