//! Which rows of a table give the best total within these limits?

mod error;
mod format;
mod model;
mod spill;
mod table;
mod workers;

pub use error::{Error, ErrorKind, Result};
pub use model::{Cancel, Decimal, Direction, Problem, Sense};
pub use table::{Cell, Missing, Table, TotalsRow};
