//! Cutting planes: constraints that every set obeys and the relaxation's solution does not.
//!
//! Where many budgets each hold a fraction of a row, branching would have to take all of those away
//! at once, and a cut for each takes them away one by one. Cuts are derived in whole numbers, so the
//! bounds that they give are as safe as any other.

mod cover;
mod inequality;
mod point;
mod rounding;
mod select;
mod separator;
#[cfg(test)]
mod tests;

pub(super) use self::separator::{Round, Separator};
