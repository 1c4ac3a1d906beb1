//! The search of integer programs.

mod brute_force;
mod budgets;
mod case;
mod resources;
