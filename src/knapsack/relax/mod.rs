//! Linear relaxations, which propose prices, and the safe bounds that prices give.

pub(super) mod activity;
pub(super) mod decomposition;
pub(super) mod floats;
pub(super) mod lagrangian;
pub(super) mod ratio_test;
pub(super) mod revised;
pub(super) mod row_tree;
pub(super) mod sifting;
pub(super) mod simplex;
pub(super) mod tableau;
#[cfg(test)]
mod tests;
