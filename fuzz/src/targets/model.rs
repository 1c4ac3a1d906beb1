//! A small table with a problem on it, drawn from a fuzzer's bytes, and its brute-force optimum.

use opacdb::{Builder, Cell, Decimal, Direction, Problem, Result, Table, TotalsRow};

use super::dice::Dice;

/// The last is no column of the table: it has 1 in every row.
pub const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "count"];
const COUNT: usize = NAMES.len() - 1;
/// A slack or gap of 1, in its units.
pub const ONE: i128 = 1_000_000_000_000;

#[derive(Debug)]
pub struct Model {
    /// For each of `NAMES`, its values in units. Only the first may have negative ones.
    pub columns: Vec<Vec<i64>>,
    pub scales: Vec<u64>,
    pub objective: usize,
    /// 1 to maximize, -1 to minimize.
    pub sign: i128,
    pub gap: i128,
    /// Each with its slack. Their values are those of the query at hand.
    pub parameters: Vec<(Limit, i128)>,
    pub fixed: Vec<Limit>,
    /// No set of more rows meets the fixed limits.
    most: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub column: usize,
    pub direction: Direction,
    /// The value in half units, so that it can lie between two totals. `None` is unlimited.
    pub halves: Option<i128>,
}

impl Limit {
    pub fn holds(self, total: i128, slack: i128) -> bool {
        self.halves.is_none_or(|halves| match self.direction {
            Direction::AtMost => 2 * total * ONE <= halves.saturating_mul(ONE + slack),
            Direction::AtLeast => (2 * total).saturating_mul(ONE + slack) >= halves * ONE,
            _ => 2 * total == halves,
        })
    }
}

pub fn tolerance(dice: &mut Dice) -> i128 {
    match dice.below(8) {
        0..3 => 0,
        3..6 => dice.pick(&[1, 5, 10, 25, 50, 100, 300]) * ONE / 100,
        6 => dice.up_to(ONE as u64).into(),
        _ => dice.pick(&[1, 1000, 1000 * ONE, 1_000_000 * ONE]),
    }
}

/// A column's values, whose sizes add up to 63 bits at most, and its scale.
fn column(dice: &mut Dice, rows: usize) -> (Vec<i64>, u64) {
    let (shape, mut left) = (dice.below(8), i64::MAX as u64);
    let base = if shape == 4 || shape == 5 { (left / rows as u64) >> dice.up_to(50) } else { 0 };
    let values = (0..rows).map(|_| {
        let value = match shape {
            0 => dice.up_to(3),
            1 | 2 => dice.up_to(30),
            3 => dice.up_to(1_000_000),
            // Floats cannot tell these apart.
            4 => base - dice.up_to(3),
            5 => base / 4 * dice.up_to(4),
            6 => 1 << dice.up_to(63),
            _ => dice.up_to(u64::MAX) >> dice.up_to(63),
        };
        let value = value.min(left);
        left -= value;
        value as i64
    });
    // A fraction keeps 15 digits, so only short numbers get a scale.
    (values.collect(), if shape < 4 { dice.pick(&[0, 0, 1, 7]) } else { 0 })
}

impl Model {
    pub fn new(dice: &mut Dice) -> Self {
        let shape = dice.below(256);
        let axes = [1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5, 8][shape % 12];
        // Rectangles grow exponentially with rows and axes. A long table, which the solver cannot
        // take in at once, stays within reach by a limit on the count and some tolerance.
        let is_long = shape >= 192 && axes <= 2;
        let rows = 1 + dice.below(if is_long { 63 } else { [12, 10, 7, 5, 4, 3, 3, 3][axes - 1] });
        let most = if is_long { 2 + usize::from(rows <= 32) } else { rows };
        let tolerance = |dice: &mut Dice| tolerance(dice).max(i128::from(is_long) * ONE / 20);
        let (sign, objective) = (dice.pick(&[1, -1]), dice.pick(&[0, 0, 0, 0, 0, 0, 1, COUNT]));
        let (gap, slack) = (tolerance(dice), tolerance(dice));
        let slacks = NAMES.map(|_| if dice.below(4) == 3 { tolerance(dice) } else { slack });
        let mut free: Vec<Limit> = [Direction::AtMost, Direction::AtLeast]
            .into_iter()
            .flat_map(|direction| {
                (1..=COUNT).map(move |column| Limit { column, direction, halves: None })
            })
            .collect();
        let parameters: Vec<_> = (0..axes)
            .map(|_| free.remove(dice.below(free.len())))
            .map(|limit| (limit, slacks[limit.column]))
            .collect();
        let directions = [Direction::AtMost, Direction::AtLeast, Direction::Exactly];
        let fixed: Vec<_> = (0..dice.pick(&[0, 0, 0, 1, 1, 2, 3]))
            .map(|_| Limit {
                column: 1 + dice.below(COUNT),
                direction: dice.pick(&directions),
                halves: None,
            })
            .collect();

        let (mut columns, mut scales) = (vec![vec![1; rows]; NAMES.len()], vec![0; NAMES.len()]);
        let limits = || parameters.iter().map(|it| it.0).chain(fixed.iter().copied());
        for at in (0..COUNT).filter(|at| *at == objective || limits().any(|it| it.column == *at)) {
            (columns[at], scales[at]) = column(dice, rows);
        }
        let negative = [0, 0, dice.up_to(0xFFFF) * 0x0001_0001_0001_0001, u64::MAX][dice.below(4)];
        for (row, value) in columns[0].iter_mut().enumerate() {
            *value *= if negative >> row & 1 == 1 { -1 } else { 1 };
        }
        let mut model = Self { columns, scales, objective, sign, gap, parameters, fixed, most };
        for at in 0..model.fixed.len() {
            model.fixed[at].halves = Some(model.halves(dice, model.fixed[at].column));
        }
        if is_long {
            let (direction, halves) = (directions[2 * dice.below(2)], Some(2 * most as i128));
            model.fixed.push(Limit { column: COUNT, direction, halves });
        }
        model
    }

    pub fn rows(&self) -> usize {
        self.columns[0].len()
    }

    /// A limit on `column`: most often at or beside the total of some set, where answers change.
    pub fn halves(&self, dice: &mut Dice, column: usize) -> i128 {
        let set = if self.most < self.rows() {
            (0..self.most).fold(0, |set, _| set | 1 << dice.below(self.rows()))
        } else {
            dice.up_to((1 << self.rows()) - 1)
        };
        let total = 2 * self.total(column, set);
        match dice.below(8) {
            0..6 => total + dice.pick(&[0, 0, 0, -2, -1, 1, 2]),
            6 => total * i128::from(dice.up_to(255)) / 128,
            _ => dice.pick(&[0, -2, 1 << 64, 1 << 70]),
        }
    }

    /// A set has one bit for each row.
    pub fn total(&self, column: usize, mut set: u64) -> i128 {
        let mut total = 0;
        while set != 0 {
            total += i128::from(self.columns[column][set.trailing_zeros() as usize]);
            set &= set - 1;
        }
        total
    }

    pub fn profit(&self, set: u64) -> i128 {
        self.sign * self.total(self.objective, set)
    }

    pub fn fits(&self, set: u64, with_slack: bool) -> bool {
        let mut limits =
            self.fixed.iter().map(|&it| (it, 0)).chain(self.parameters.iter().copied());
        limits
            .all(|(it, slack)| it.holds(self.total(it.column, set), slack * i128::from(with_slack)))
    }

    /// Every set that passes no limit.
    pub fn feasible(&self) -> Vec<u64> {
        let mut sets = vec![0_u64];
        for row in 0..self.rows() {
            let with_room = sets.iter().filter(|set| (set.count_ones() as usize) < self.most);
            sets.extend(with_room.map(|set| set | 1 << row).collect::<Vec<_>>());
        }
        sets.retain(|&set| self.fits(set, false));
        sets
    }

    pub fn value(&self, limit: Limit) -> Option<Decimal> {
        limit.halves.map(|halves| Decimal::new(5 * halves, self.scales[limit.column] as i16 + 1))
    }

    /// Row `n`, from 0, has the label `row n`.
    pub fn table(&self) -> Table<'_> {
        let rows = (0..self.rows()).map(move |row| {
            let value =
                move |at: usize| Decimal::new(self.columns[at][row].into(), self.scales[at] as i16);
            [Cell::from(format!("row {row}"))]
                .into_iter()
                .chain((0..COUNT).map(value).map(Cell::from))
        });
        Table::from_rows(["label"].iter().chain(&NAMES[..COUNT]).copied(), rows)
            .totals_row(TotalsRow::Keep)
    }

    /// The problem with the fixed limits, and those of `more` that have a value.
    pub fn problem(&self, more: impl Iterator<Item = Limit>) -> Result<Problem> {
        let name = NAMES[self.objective];
        let problem = if self.sign > 0 { Problem::maximize(name) } else { Problem::minimize(name) };
        self.fixed.iter().copied().chain(more).try_fold(problem, |problem, limit| {
            match (self.value(limit), limit.direction) {
                (None, _) => Ok(problem),
                (Some(value), Direction::AtMost) => {
                    problem.fixed_at_most(NAMES[limit.column], value)
                }
                (Some(value), Direction::AtLeast) => {
                    problem.fixed_at_least(NAMES[limit.column], value)
                }
                (Some(value), _) => problem.exactly(NAMES[limit.column], value),
            }
        })
    }

    pub fn builder(&self) -> Result<Builder> {
        let problem = self.problem(std::iter::empty())?;
        let problem = self.parameters.iter().fold(problem, |problem, (it, _)| match it.direction {
            Direction::AtMost => problem.at_most(NAMES[it.column]),
            _ => problem.at_least(NAMES[it.column]),
        });
        let builder = Builder::new(problem).threads(1).gap(Decimal::new(self.gap, 12))?;
        self.parameters.iter().try_fold(builder, |builder, (it, slack)| {
            builder.slack_for(NAMES[it.column], Decimal::new(*slack, 12))
        })
    }
}
