//! `MultiKnapsack`: the best set of rows within limits on their sums, with a proven bound. No I/O.
//!
//! The solver always maximizes a profit of any sign, and holds each other column's total in a
//! [`Window`]. That one form covers both senses, both directions, ranges and equalities.
//!
//! [`plan`] says which of two searches a question gets. [`search::row_tree`] relaxes plain sums over
//! nodes of the row tree, which alone settles most large questions. [`search::program`] takes rules,
//! copies and many limits as an integer [`program`]. Both go the same way: [`presolve`], [`relax`],
//! round by a [`heuristic`], and search cores, by branching or by a [`dynamic`] program. The
//! second also has [`cuts`].
//!
//! Floats only steer. Sets are added up in integers, and bounds are rounded outward.

/// Runs `body` with `width` as a constant where it is small, so that the loops over it unroll.
macro_rules! unrolled {
    ($width:ident = $value:expr, $body:block) => {
        unrolled!(@ $width = $value, $body, 2 3 4 5)
    };
    (@ $width:ident = $value:expr, $body:block, $($small:literal)*) => {
        match $value {
            $($small => {
                let $width: usize = $small;
                $body
            })*
            $width => $body,
        }
    };
}

mod cuts;
mod debug_solution;
mod dynamic;
mod formulation;
mod goal;
mod heuristic;
mod incumbent;
mod instance;
mod items;
mod meter;
mod plan;
mod presolve;
mod program;
mod ranking;
mod relax;
mod search;
mod set;
mod sums;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use dynamic::{pareto, trimmed};
pub(crate) use goal::{Aim, Goal, Outcome};
pub(crate) use instance::Instance;
pub(crate) use meter::Meter;
pub(crate) use plan::MultiKnapsack;
pub(crate) use ranking::Ranking;
pub(crate) use relax::row_tree::dual::Hint;
pub(crate) use set::{Pins, Runs, Set};

use crate::model::Window;
