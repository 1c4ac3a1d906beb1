//! Working on more data than fits in memory, in long sequential passes over temporary files.

mod disk;
mod spool;

pub(crate) use disk::Disk;
pub(crate) use spool::Spool;
