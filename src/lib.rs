//! Which rows of a table give the best total within these limits?

mod builder;
mod direct;
mod dominance;
mod error;
mod format;
mod knapsack;
mod model;
mod partition;
mod reader;
mod spill;
mod table;
mod workers;

pub use builder::{Builder, Progress, Report, Stage};
pub use direct::solve;
pub use error::{Error, ErrorKind, Result};
pub use model::{
    Cancel, Decimal, Direction, FixedLimit, Info, Parameter, Problem, Row, RowId, Sense,
};
pub use reader::{Answer, Entry, Index, Query, Search, Status};
pub use table::{Cell, Missing, Table, TotalsRow};
