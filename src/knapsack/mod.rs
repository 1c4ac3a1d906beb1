//! `MultiKnapsack`: the best set of rows within limits on their sums, with a proven bound. No I/O.
//!
//! The solver always maximizes a profit of any sign, and holds each other column's total in a
//! [`Window`]. That one form covers both senses, both directions, ranges and equalities.
//!
//! It works from coarse to fine. [`frontier`] relaxes the problem over nodes of the row [`tree`],
//! which alone settles most large questions. Otherwise [`extract`] takes the rows that the
//! relaxation leaves in doubt as a flat [`core`], for [`branch`] or [`one_limit`] to search.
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

mod branch;
mod coarse;
mod core;
mod dual;
mod extract;
mod floats;
mod frontier;
mod meter;
mod one_limit;
mod piece;
mod polish;
mod race;
mod ratio_test;
mod round;
mod set;
mod simplex;
mod solver;
mod states;
mod summary;
mod sums;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

pub(crate) use dual::Hint;
pub(crate) use meter::Meter;
pub(crate) use polish::polish;
pub(crate) use set::{Pins, Runs, Set};
pub(crate) use solver::{Aim, Goal, MultiKnapsack, Outcome};
pub(crate) use summary::{Summarizer, Summary};

use crate::model::Window;
