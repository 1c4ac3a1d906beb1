//! Bytes that are written once and then read in order, from memory while they fit.

use std::fs::File;
use std::io::{Read, Seek, Write};

use super::Disk;
use crate::Result;

/// The size of one read or write, once the bytes are in a file.
const BLOCK: usize = 1 << 20;

/// An append-only buffer that moves to a temporary file when it outgrows its share of memory.
pub(crate) struct Spool {
    disk: Disk,
    memory: usize,
    /// The bytes after those in the file.
    tail: Vec<u8>,
    file: Option<File>,
    in_file: u64,
}

impl Spool {
    /// A spool that holds at most `memory` bytes in memory, or one push if that is longer.
    pub fn new(disk: &Disk, memory: usize) -> Self {
        Self { disk: disk.clone(), memory, tail: Vec::new(), file: None, in_file: 0 }
    }

    pub fn len(&self) -> u64 {
        self.in_file + self.tail.len() as u64
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.len() > self.tail.capacity() - self.tail.len() {
            self.make_room(bytes.len())?;
        }
        self.tail.extend_from_slice(bytes);
        Ok(())
    }

    fn make_room(&mut self, more: usize) -> Result<()> {
        if self.tail.len() + more > self.memory {
            self.flush()?;
            self.memory = self.memory.min(BLOCK);
            self.tail.shrink_to(self.memory);
        }
        // Grow as a vector does, but never past the share.
        let wanted = (self.tail.capacity() * 2).min(self.memory).max(self.tail.len() + more);
        self.tail.reserve_exact(wanted - self.tail.len());
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(self.disk.scratch_file()?),
        };
        self.disk.step("write a temporary file", || file.write_all(&self.tail))?;
        self.in_file += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    /// Shows `visit` every byte in order, in blocks that hold whole records of `record` bytes.
    ///
    /// Every push must have been whole records. A spool can be scanned many times.
    pub fn scan(
        &mut self,
        record: usize,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let block_len = (BLOCK / record).max(1) * record;
        if let Some(file) = &mut self.file {
            self.disk.step("read a temporary file", || file.rewind())?;
            let mut block = vec![0; block_len];
            for start in (0..self.in_file).step_by(block_len) {
                let block = &mut block[..(self.in_file - start).min(block_len as u64) as usize];
                self.disk.step("read a temporary file", || file.read_exact(block))?;
                visit(block)?;
            }
        }
        self.tail.chunks(block_len).try_for_each(visit)
    }

    /// Every byte at once, for a caller that knows that they fit.
    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        if self.file.is_none() {
            return Ok(self.tail);
        }
        let mut bytes = Vec::with_capacity(self.len() as usize);
        self.scan(1, |block| {
            bytes.extend_from_slice(block);
            Ok(())
        })?;
        Ok(bytes)
    }
}
