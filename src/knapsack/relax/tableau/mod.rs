//! A simplex tableau that holds only what is undecided: a column for each variable that is not
//! basic and can still move, and a row for each constraint that has been asked for.
//!
//! Each constraint's total is a variable too, so every variable has two finite bounds and any basis
//! can be made dual feasible. A node of a search copies its parent's tableau, which shrinks as
//! variables are fixed; that is far quicker than keeping a factorization.

pub(in crate::knapsack) mod dual_simplex;
pub(in crate::knapsack) mod linear;

use crate::vector::{Lane, WIDTH, add_scaled};

/// The two rows of `cells` before the basic variables': each column's reduced cost, and the way in
/// which it can move, 1 or -1, or 0 if it is fixed.
pub(super) const COSTS: usize = 0;
pub(super) const DIRECTIONS: usize = 1;
pub(super) const FIRST_ROW: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub id: u32,
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// A variable that is fixed, or a constraint that has not been added.
    Absent,
    /// A constraint that has been taken out, since it cannot bind within the present bounds.
    Retired,
    Row(u32),
    Column(u32),
}

/// A change of the columns' variables moves each row's variable by the row's entries times it.
#[derive(Default)]
pub(crate) struct Tableau {
    /// Lanes from one row to the next. Entries past the last column are 0.
    pub(super) stride: usize,
    pub(super) cells: Vec<Lane>,
    pub(super) rows: Vec<Variable>,
    pub(super) columns: Vec<Variable>,
    pub(super) places: Vec<Place>,
    /// The objective at the present values, which bounds it while the basis is dual feasible.
    pub objective: f64,
    /// A reduced cost this small counts as a tie.
    pub(super) tie: f64,
}

impl Tableau {
    /// A tableau without constraints over `columns`, each an ID below `ids` with its cost and its
    /// bounds. `objective` is what all other variables give.
    pub fn new(ids: usize, columns: &[(u32, f64, f64, f64)], objective: f64) -> Self {
        let stride = columns.len().div_ceil(WIDTH);
        let mut tableau = Self {
            stride,
            cells: vec![[0.0; WIDTH]; FIRST_ROW * stride],
            rows: Vec::new(),
            columns: Vec::with_capacity(columns.len()),
            places: vec![Place::Absent; ids],
            objective,
            tie: 1e-10,
        };
        for (column, &(id, cost, low, high)) in columns.iter().enumerate() {
            let (value, direction) = if cost > 0.0 { (high, -1.0) } else { (low, 1.0) };
            tableau.columns.push(Variable { id, value, low, high });
            tableau.places[id as usize] = Place::Column(column as u32);
            *tableau.cell_mut(COSTS, column) = cost;
            *tableau.cell_mut(DIRECTIONS, column) = direction;
            tableau.objective += cost * value;
            tableau.tie = tableau.tie.max(cost.abs() * 1e-14);
        }
        tableau
    }

    /// Becomes a copy of `other` without its spare room.
    pub fn copy_from(&mut self, other: &Self) {
        self.stride = other.lanes();
        self.cells.clear();
        if self.stride == other.stride {
            self.cells.extend_from_slice(&other.cells);
        } else {
            for row in other.cells.chunks_exact(other.stride) {
                self.cells.extend_from_slice(&row[..self.stride]);
            }
        }
        self.rows.clone_from(&other.rows);
        self.columns.clone_from(&other.columns);
        self.places.clone_from(&other.places);
        (self.objective, self.tie) = (other.objective, other.tie);
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<Lane>()
            + (self.rows.capacity() + self.columns.capacity()) * size_of::<Variable>()
            + self.places.capacity() * size_of::<Place>()
    }

    /// How many more rows fit in `bytes`.
    pub fn rows_within(&self, bytes: usize) -> usize {
        (bytes / size_of::<Lane>() / self.stride.max(1)).saturating_sub(self.rows.len())
    }

    /// The lanes in use in each row.
    #[inline]
    pub fn lanes(&self) -> usize {
        self.columns.len().div_ceil(WIDTH)
    }

    /// The basic variables.
    pub fn rows(&self) -> &[Variable] {
        &self.rows
    }

    /// The variables that rest at a bound.
    pub fn columns(&self) -> &[Variable] {
        &self.columns
    }

    #[inline]
    pub fn place(&self, id: usize) -> Place {
        self.places[id]
    }

    #[inline]
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.cell(COSTS, column)
    }

    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.cell(FIRST_ROW + row, column)
    }

    #[inline]
    pub(super) fn line(&self, line: usize) -> &[Lane] {
        &self.cells[line * self.stride..][..self.lanes()]
    }

    #[inline]
    pub(super) fn cell(&self, line: usize, column: usize) -> f64 {
        self.cells.as_flattened()[line * self.stride * WIDTH + column]
    }

    #[inline]
    pub(super) fn cell_mut(&mut self, line: usize, column: usize) -> &mut f64 {
        &mut self.cells.as_flattened_mut()[line * self.stride * WIDTH + column]
    }

    /// Adds a basic variable that is a weighted sum of others. Those that are absent may be given
    /// or not, since its value is given too.
    pub fn add_row(&mut self, total: Variable, terms: impl Iterator<Item = (usize, f64)>) {
        let (start, lanes) = (self.cells.len(), self.lanes());
        self.cells.resize(start + self.stride, [0.0; WIDTH]);
        let (old, new) = self.cells.split_at_mut(start);
        for (id, weight) in terms {
            match self.places[id] {
                Place::Column(column) => new.as_flattened_mut()[column as usize] += weight,
                Place::Row(row) if weight != 0.0 => {
                    add_scaled(
                        new,
                        &old[(FIRST_ROW + row as usize) * self.stride..][..lanes],
                        weight,
                    );
                }
                _ => {}
            }
        }
        self.places.resize(self.places.len().max(total.id as usize + 1), Place::Absent);
        self.places[total.id as usize] = Place::Row(self.rows.len() as u32);
        self.rows.push(total);
    }

    /// Takes out a constraint that cannot bind, unless its total rests at a bound.
    pub fn retire(&mut self, id: usize) {
        match self.places[id] {
            Place::Row(row) => {
                let last = self.cells.len() - self.stride;
                self.cells.copy_within(last.., (FIRST_ROW + row as usize) * self.stride);
                self.cells.truncate(last);
                self.rows.swap_remove(row as usize);
                if let Some(moved) = self.rows.get(row as usize) {
                    self.places[moved.id as usize] = Place::Row(row);
                }
            }
            Place::Column(_) => return,
            Place::Absent | Place::Retired => {}
        }
        self.places[id] = Place::Retired;
    }

    /// Narrows a variable's bounds.
    #[inline]
    pub fn narrow(&mut self, id: usize, low: f64, high: f64) {
        match self.places[id] {
            Place::Row(row) => {
                let variable = &mut self.rows[row as usize];
                (variable.low, variable.high) = (low, high);
            }
            Place::Column(column) => {
                let column = column as usize;
                (self.columns[column].low, self.columns[column].high) = (low, high);
                self.shift(column, if self.cell(DIRECTIONS, column) < 0.0 { high } else { low });
                if low >= high {
                    *self.cell_mut(DIRECTIONS, column) = 0.0;
                }
            }
            Place::Absent | Place::Retired => {}
        }
    }

    /// Moves the variable of `column` to `value`, and the basic ones with it.
    #[inline]
    pub(super) fn shift(&mut self, column: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.columns[column].value, value);
        if change != 0.0 {
            self.objective += change * self.cell(COSTS, column);
            let lines = self.cells[FIRST_ROW * self.stride..].chunks_exact(self.stride);
            for (row, line) in self.rows.iter_mut().zip(lines) {
                row.value += change * line.as_flattened()[column];
            }
        }
    }

    /// Takes out the columns of fixed variables with IDs below `first_total`. A total's column stays,
    /// since it holds the constraint's price.
    pub fn drop_fixed(&mut self, first_total: usize) {
        for column in (0..self.columns.len()).rev() {
            let Variable { id, low, high, .. } = self.columns[column];
            if low < high || id as usize >= first_total {
                continue;
            }
            let last = self.columns.len() - 1;
            for line in self.cells.chunks_exact_mut(self.stride) {
                let line = line.as_flattened_mut();
                line[column] = line[last];
                line[last] = 0.0;
            }
            self.places[self.columns[last].id as usize] = Place::Column(column as u32);
            self.places[id as usize] = Place::Absent;
            self.columns.swap_remove(column);
        }
    }
}
