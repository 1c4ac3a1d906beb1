//! Lifted covers (Gu, Nemhauser and Savelsbergh). A *cover* is some rows that do not all fit, so
//! one of them must be left. *Lifting* then gives each other row in turn the highest weight in that
//! statement which keeps it true.

use super::inequality::{FRACTIONAL, Inequality};
use crate::knapsack::Meter;

/// A cut whose limit grows past this while it is lifted is given up.
const MOST_VALUE: usize = 512;

/// A lifted cover of `side`, if no variable in it has copies. Those with the smallest reduced
/// `costs` are lifted first, and so get the strongest weights.
pub(super) fn lifted(mut side: Inequality, costs: &[f64], meter: &mut Meter) -> Option<Inequality> {
    side.terms.iter().all(|term| term.width() == 1).then_some(())?;
    for at in 0..side.terms.len() {
        if side.terms[at].weight < 0 {
            side.flip(at);
        }
    }
    let (mut taken, mut partial, mut left) = (Vec::new(), Vec::new(), Vec::new());
    for (at, term) in side.terms.iter().enumerate() {
        match term.distance {
            ..FRACTIONAL => &mut left,
            distance if distance > 1.0 - FRACTIONAL => &mut taken,
            _ => &mut partial,
        }
        .push(at);
    }
    let terms = &mut side.terms;
    partial.sort_by(|&a, &b| terms[b].distance.total_cmp(&terms[a].distance));
    for rows in [&mut taken, &mut left] {
        rows.sort_by_key(|&at| costs[terms[at].id as usize].abs().to_bits());
    }

    let room = side.most - taken.iter().map(|&at| terms[at].weight).sum::<i128>();
    let mut lifting = Lifting::new(i64::try_from(room).ok().filter(|room| *room >= 0)?);
    let (mut rest, mut heavy) = (partial.into_iter(), Vec::new());
    while !lifting.is_cover() {
        lifting.seed(&mut terms[rest.next()?].weight);
    }
    for at in rest {
        if terms[at].weight > room {
            heavy.push(at);
        } else {
            lifting.up(&mut terms[at].weight);
        }
    }
    let is_short = taken.into_iter().all(|at| lifting.down(&mut terms[at].weight));
    if is_short {
        heavy.into_iter().chain(left).for_each(|at| lifting.up(&mut terms[at].weight));
    }
    meter.spend(lifting.steps / 4);
    side.most = lifting.most as i128;
    is_short.then_some(side)
}

/// An inequality over the rows seen so far, true where the others stay as the solution has them.
/// Each method turns a row's weight in the constraint into its *value*, its weight in the cut.
struct Lifting {
    /// What the others leave of the constraint.
    room: i64,
    /// The highest value that fits in that.
    most: usize,
    /// For each value, the least weight of rows that have at least so much together.
    lightest: Vec<i64>,
    steps: usize,
}

impl Lifting {
    fn new(room: i64) -> Self {
        Self { room, most: 0, lightest: vec![0], steps: 0 }
    }

    fn is_cover(&self) -> bool {
        self.most + 1 < self.lightest.len()
    }

    fn best_within(&self, room: i64) -> usize {
        self.lightest[1..].partition_point(|&weight| weight <= room)
    }

    fn seed(&mut self, weight: &mut i128) {
        self.add(weight, 1);
        self.most = self.best_within(self.room);
    }

    /// Frees a row that was left.
    fn up(&mut self, weight: &mut i128) {
        let others = self.best_within(self.room - *weight as i64);
        self.add(weight, self.most - others);
    }

    /// Frees a row that was taken. False if the values have outgrown the table.
    fn down(&mut self, weight: &mut i128) -> bool {
        self.room += *weight as i64;
        let before = self.most;
        self.most = self.best_within(self.room);
        self.add(weight, self.most - before);
        self.most <= MOST_VALUE
    }

    fn add(&mut self, weight: &mut i128, value: usize) {
        let weight = std::mem::replace(weight, value as i128) as i64;
        if value > 0 {
            let length = (self.lightest.len() + value).min(MOST_VALUE + 2);
            self.lightest.resize(length, i64::MAX);
            for total in (1..length).rev() {
                let with = self.lightest[total.saturating_sub(value)].saturating_add(weight);
                self.lightest[total] = self.lightest[total].min(with);
            }
            self.steps += length;
        }
    }
}
