//! Every on-disk struct. Nothing else knows a byte offset.

pub(crate) mod varint;
