//! Plain data that every other part speaks in: numbers, problems and names.

mod cancel;
mod decimal;
pub(crate) mod names;
mod problem;
mod tolerance;

pub use cancel::Cancel;
pub use decimal::Decimal;
pub(crate) use decimal::MAX_SCALE;
pub use problem::{Direction, Problem, Sense};
pub(crate) use problem::{MAX_LIMITS, MAX_PARAMETERS};
pub(crate) use tolerance::Tolerance;
