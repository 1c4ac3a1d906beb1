//! A table with its rules as one integer program, with a variable for each row.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::program::{Bounds, Domain, Interval, Program, Weights};
use super::relax::decomposition::blocks::Blocks;
use super::{Meter, Pins, Set, Window};
use crate::format::row_tree::{RowTree, Span};
use crate::model::{Constraints, Dense, Family, Sparse};
use crate::{Error, Result};

/// The first constraints are the limited columns, whose windows come with each question.
#[derive(Clone)]
pub(super) struct Formulation {
    pub program: Arc<Program>,
    pub bounds: Vec<Bounds>,
    /// The totals that each constraint can reach within the bounds.
    pub reach: Vec<Interval>,
    /// The windows of the constraints after the limited columns.
    pub windows: Vec<Window>,
    /// The constraints of each family. They share no variable.
    pub families: Vec<Range<usize>>,
    /// The position of each variable's row, ascending. `None` if every row has one.
    positions: Option<Arc<Vec<u32>>>,
    blocks: OnceLock<Option<Arc<Blocks>>>,
}

impl Formulation {
    /// About how many bytes a search holds for each row, before any branching.
    pub fn bytes_per_row(tree: &impl RowTree, constraints: &Constraints) -> usize {
        let columns = tree.width() + constraints.dense.len();
        let grouped = if constraints.families.is_empty() { 0 } else { 40 + 8 * columns };
        64 + 8 * columns + grouped + 12 * constraints.families.len()
    }

    /// The rows at `positions`, or all. It leaves out the disjunctions of the constraints. `None` if
    /// the meter is interrupted first.
    pub fn new(
        tree: &impl RowTree,
        (constraints, pins): (&Constraints, &Pins),
        positions: Option<Vec<u32>>,
        meter: &mut Meter,
    ) -> Result<Option<Self>> {
        let rows = positions.as_ref().map_or(tree.rows() as usize, Vec::len);
        let mut columns: Vec<Vec<i64>> =
            (0..tree.width()).map(|_| Vec::with_capacity(rows)).collect();
        let (mut bounds, mut is_possible) = (Vec::with_capacity(rows), true);
        for at in 0..rows {
            let index = positions.as_ref().map_or(at as u32, |positions| positions[at]);
            let node = tree.node(Span { level: 0, index })?;
            columns
                .iter_mut()
                .zip(node.read(node.sum))
                .for_each(|(column, value)| column.push(value));
            let [is_required, is_excluded] = [&pins.required, &pins.excluded]
                .map(|rows| rows.covers(&(index..index + 1)) == Some(true));
            let most = if is_excluded { 0 } else { constraints.copies.of(index) };
            bounds.push((most.min(is_required.into()), most));
            is_possible &= most > 0 || !is_required;
            meter.spend(2 + tree.width() / 2);
            if meter.is_overdue() {
                return Ok(None);
            }
        }

        let program = Program::new(columns.remove(0).into(), &bounds).ok_or_else(overflow)?.into();
        let (positions, (reach, windows, families, blocks)) =
            (positions.map(Arc::new), Default::default());
        let mut formulation = Self { program, bounds, reach, windows, families, positions, blocks };
        for column in columns {
            formulation.push_dense(column.into(), Window::OPEN)?;
            meter.spend(rows / 2);
            if meter.is_overdue() {
                return Ok(None);
            }
        }
        formulation.windows.clear();
        formulation.extend(constraints)?;
        if !is_possible {
            formulation.push(&[], Window { low: 1, high: 1 })?;
        }
        Ok(Some(formulation))
    }

    #[inline]
    fn position(&self, variable: u32) -> u32 {
        self.positions.as_ref().map_or(variable, |positions| positions[variable as usize])
    }

    fn variable(&self, position: u32) -> Option<u32> {
        self.positions
            .as_ref()
            .map_or(Some(position), |all| Some(all.binary_search(&position).ok()? as u32))
    }

    /// Adds `constraints`, but for their disjunctions.
    pub fn extend(&mut self, constraints: &Constraints) -> Result<()> {
        for Dense { weights, window } in &constraints.dense {
            let gathered = |all: &Arc<Vec<u32>>| {
                Arc::new(all.iter().map(|&at| weights[at as usize]).collect())
            };
            self.push_dense(
                self.positions.as_ref().map_or_else(|| weights.clone(), gathered),
                *window,
            )?;
        }
        for family in &constraints.families {
            let first = self.program.height();
            let (starts, entries) = self.by_group(family);
            let program = Arc::make_mut(&mut self.program);
            program.reserve(starts.len(), entries.len());
            for ends in starts.windows(2) {
                program
                    .push_sparse(&entries[ends[0]..ends[1]], &self.bounds)
                    .ok_or_else(overflow)?;
            }
            self.families.push(first..self.program.height());
            self.limit_new(family.window);
        }
        for Sparse { entries, window } in &constraints.sparse {
            let entries =
                entries.iter().filter_map(|&(at, weight)| Some((self.variable(at)?, weight)));
            self.push(&entries.collect::<Vec<_>>(), *window)?;
        }
        Ok(())
    }

    /// Where each group's entries start, with the end of the last, and the entries without zeros.
    fn by_group(&self, family: &Family) -> (Vec<usize>, Vec<(u32, i64)>) {
        let entries = || {
            let each = (0..self.bounds.len() as u32).map(|at| (at, self.position(at)));
            let each = each.map(|(at, row)| (at, family.groups[row as usize], family.weight(row)));
            each.filter(|&(_, group, weight)| group < family.count && weight != 0)
        };
        // Each start is counted two places on, so that filling moves it to its own.
        let mut starts = vec![0; family.count as usize + 2];
        entries().for_each(|(_, group, _)| starts[group as usize + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut sorted = vec![(0, 0); starts.pop().unwrap_or(0)];
        for (at, group, weight) in entries() {
            sorted[starts[group as usize + 1]] = (at, weight);
            starts[group as usize + 1] += 1;
        }
        (starts, sorted)
    }

    pub fn push_dense(&mut self, weights: Arc<Vec<i64>>, window: Window) -> Result<()> {
        let added = Arc::make_mut(&mut self.program).push_dense(weights, &self.bounds);
        added.map(|()| self.limit_new(window)).ok_or_else(overflow)
    }

    pub fn push(&mut self, entries: &[(u32, i64)], window: Window) -> Result<()> {
        let added = Arc::make_mut(&mut self.program).push_sparse(entries, &self.bounds);
        added.map(|()| self.limit_new(window)).ok_or_else(overflow)
    }

    /// Gives `window` to the constraints that have just been added.
    fn limit_new(&mut self, window: Window) {
        for constraint in self.reach.len()..self.program.height() {
            self.reach.push(self.program.weights(constraint).reach(&self.bounds));
            self.windows.push(window);
        }
        self.blocks.take();
    }

    /// Whether a simplex tableau could grow too large: it has a row for each constraint that binds.
    pub fn is_tall(&self) -> bool {
        const MOST_CELLS: usize = 1 << 21;
        const FEW_CONSTRAINTS: usize = 160;
        self.program.height() > FEW_CONSTRAINTS
            && self.program.height() * self.program.len() > MOST_CELLS
    }

    /// In a tall program, the blocks of a family that has nearly all of the constraints.
    pub fn many_groups(&self) -> Option<&Blocks> {
        let blocks = self.blocks.get_or_init(|| {
            let family = self.families.iter().max_by_key(|family| family.len())?;
            // The master's work grows with the square of the others, and a simplex's with the groups.
            let others = self.program.height() - family.len();
            let suits = self.is_tall() && others * others <= 2 * family.len();
            suits.then(|| Blocks::new(&self.program, family.clone()).into())
        });
        blocks.as_deref()
    }

    /// The families whose weights differ.
    pub fn weighted_families(&self) -> impl Iterator<Item = Range<usize>> {
        let is_weighted = |family: &&Range<usize>| {
            !self.program.shapes[(*family).clone()].iter().all(|it| it.is_count || it.largest == 0)
        };
        self.families.iter().filter(is_weighted).cloned()
    }

    /// The one that a decomposition keeps whole.
    pub fn largest_weighted_family(&self) -> Option<Range<usize>> {
        self.weighted_families().max_by_key(ExactSizeIterator::len)
    }

    /// Each constraint's limits, with `limits` on the limited columns. `None` if one is out of reach.
    pub fn limits(&self, limits: &[Window]) -> Option<Vec<Interval>> {
        let windows = limits.iter().chain(&self.windows);
        self.reach.iter().zip(windows).map(|(reach, &window)| reach.within(window)).collect()
    }

    pub fn domain(&self, limits: &[Window]) -> Option<Domain> {
        Some(Domain { limits: self.limits(limits)?, bounds: self.bounds.clone() })
    }

    /// The set that has `counts` copies of each row.
    pub fn set(&self, counts: &[u32]) -> Set {
        let members = self.members(counts);
        let limited = self.program.constraints().take(self.program.height() - self.windows.len());
        let totals = [Weights::Dense(&self.program.profits)].into_iter().chain(limited);
        Set {
            runs: members.iter().map(|&(at, _)| at..at + 1).collect(),
            totals: totals.map(|weights| weights.total(counts)).collect(),
            repeats: members.into_iter().filter(|&(_, copies)| copies > 1).collect(),
        }
    }

    /// The position of each row that has copies, with them.
    pub fn members(&self, counts: &[u32]) -> Vec<(u32, u32)> {
        let taken = (0..).zip(counts).filter(|&(_, &copies)| copies > 0);
        taken.map(|(at, &copies)| (self.position(at), copies)).collect()
    }

    /// The copies of each variable in `set`. `None` if it has a row that is not here, or too often.
    pub fn counts(&self, set: &Set) -> Option<Vec<u32>> {
        let mut counts = vec![0; self.bounds.len()];
        for (position, copies) in set.members() {
            let at = self.variable(position)? as usize;
            counts[at] = Some(copies).filter(|copies| *copies <= self.bounds[at].1)?;
        }
        Some(counts)
    }
}

fn overflow() -> Error {
    Error::invalid("a total of the rows, with their copies, overflows 63 bits")
        .with_hint("write the column in a larger unit, or allow fewer copies")
}
