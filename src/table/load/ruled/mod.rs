//! Loading for a question that has rules, copies or expressions.
//!
//! Every column that they read is staged as any summed column is. [`judge`] adds to each staged
//! row the filters that it passes. Two more passes over the staged rows then make the weights:
//!
//! ```text
//! compiled -> judge -> staged -> measure (sizes, scales, labels) -> layout -> write (groups, lists)
//! ```

mod groups;
mod judge;
mod layout;
mod measure;
mod weigh;
mod write;

pub(super) use self::judge::Judge;
pub(super) use self::write::{Settled, settle};
