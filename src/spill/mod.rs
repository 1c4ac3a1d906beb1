//! Working on more data than fits in memory, in long sequential passes over temporary files.

mod arrange;
mod disk;
mod spool;

pub(crate) use arrange::Arrangement;
pub(crate) use disk::Disk;
pub(crate) use spool::Spool;
