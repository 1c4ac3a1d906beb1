//! Putting records in k-d order, the order of both the row tree and the R-tree.
//!
//! A range is split on the axis where its keys spread most, at the largest power of two below its
//! length, so that every node of a packed tree is one cell. Ties keep the input's order. The result
//! is the same whether a split is made in memory, on any thread, or by passes over a file.

use super::{Disk, Spool};
use crate::workers::Workers;
use crate::{Cancel, Result};

/// Keys beyond this many play no part in the order.
const MOST_AXES: usize = 16;
/// What each half of a split on disk may buffer.
const BUFFER: usize = 1 << 20;

/// Sees each block of a file: its records' keys, and the records.
type Pass<'v, const W: usize> = dyn FnMut(&[[u32; W]], &[u8]) -> Result<()> + 'v;

/// How to arrange records of one kind.
pub(crate) struct Arrangement<'a, K> {
    /// The bytes in a record.
    pub record: usize,
    pub axes: usize,
    /// Fills in a record's keys. It is given room for at most [`MOST_AXES`].
    pub keys: K,
    /// A power of two. Ranges this short are sorted, not split.
    pub leaf: usize,
    pub memory: usize,
    pub disk: &'a Disk,
    pub workers: &'a Workers,
    pub cancel: &'a Cancel,
}

impl<K: Fn(&[u8], &mut [u32]) + Sync> Arrangement<'_, K> {
    /// Shows `visit` each of `records`, in k-d order.
    pub fn run(&self, records: Spool, visit: &mut impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match self.axes {
            ..=3 => self.arrange::<4>(records, visit),
            4 => self.arrange::<5>(records, visit),
            5..=7 => self.arrange::<8>(records, visit),
            _ => self.arrange::<{ MOST_AXES + 1 }>(records, visit),
        }
    }

    /// A record's keys, with a last place left for its number.
    #[inline]
    fn keyed<const W: usize>(&self, record: &[u8]) -> [u32; W] {
        let mut keys = [0; W];
        (self.keys)(record, &mut keys[..self.axes.min(W - 1)]);
        keys
    }

    fn arrange<const W: usize>(
        &self,
        records: Spool,
        visit: &mut impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.cancel.check()?;
        let count = records.len() / self.record as u64;
        let fitting = (self.memory / (self.record + size_of::<[u32; W]>())).max(self.leaf);
        if count > fitting.min(u32::MAX as usize) as u64 {
            let halves = self.split_on_disk::<W>(records, first_half(count))?;
            return halves.into_iter().try_for_each(|half| self.arrange::<W>(half, visit));
        }

        let bytes = records.into_bytes()?;
        let numbered = bytes.chunks_exact(self.record).zip(0..).map(|(record, number)| {
            let mut keys = self.keyed::<W>(record);
            keys[W - 1] = number;
            keys
        });
        let mut keyed: Vec<[u32; W]> = numbered.collect();
        let mut cells = vec![&mut keyed[..]];
        while cells[0].len() > self.leaf.max(1 << 14) {
            self.cancel.check()?;
            cells = self
                .workers
                .map(cells, |cell| split(cell, self.leaf))
                .into_iter()
                .flatten()
                .collect();
            cells.retain(|cell| !cell.is_empty());
        }
        self.workers.map(cells, |cell| order(cell, self.leaf));
        // Gathering a batch before visiting it lets the cache misses overlap.
        let mut batch = Vec::new();
        for keys in keyed.chunks(256) {
            self.cancel.check()?;
            batch.clear();
            for keys in keys {
                batch
                    .extend_from_slice(&bytes[keys[W - 1] as usize * self.record..][..self.record]);
            }
            batch.chunks_exact(self.record).try_for_each(&mut *visit)?;
        }
        Ok(())
    }

    /// Splits off the `wanted` lowest records, in four passes: one finds the axis, two count their
    /// way to the key at the split, and one deals the records out.
    fn split_on_disk<const W: usize>(&self, mut records: Spool, wanted: u64) -> Result<[Spool; 2]> {
        let mut pass = |visit: &mut Pass<W>| {
            let mut keyed = Vec::new();
            records.scan(self.record, |block| {
                self.cancel.check()?;
                keyed.clear();
                keyed.extend(block.chunks_exact(self.record).map(|record| self.keyed::<W>(record)));
                visit(&keyed, block)
            })
        };
        let mut spread = Spread::<W>::NONE;
        pass(&mut |keyed, _| {
            spread.include(keyed);
            Ok(())
        })?;
        let axis = spread.widest();

        let (mut pivot, mut ties) = (0_u64, wanted);
        for shift in [16, 0] {
            let mut counts = vec![0_u64; 1 << 16];
            pass(&mut |keyed, _| {
                let shifted = keyed.iter().map(|keys| u64::from(keys[axis]) >> shift);
                shifted
                    .filter(|key| key >> 16 == pivot)
                    .for_each(|key| counts[key as usize & 0xFFFF] += 1);
                Ok(())
            })?;
            pivot <<= 16;
            for count in counts {
                if count > ties {
                    break;
                }
                (pivot, ties) = (pivot + 1, ties - count);
            }
        }

        let mut halves = [(); 2].map(|()| Spool::new(self.disk, BUFFER.min(self.memory / 16)));
        pass(&mut |keyed, block| {
            keyed.iter().zip(block.chunks_exact(self.record)).try_for_each(|(keys, record)| {
                let tie_goes_low = u64::from(keys[axis]) == pivot && ties > 0;
                ties -= u64::from(tie_goes_low);
                halves[usize::from(u64::from(keys[axis]) >= pivot && !tie_goes_low)].push(record)
            })
        })?;
        Ok(halves)
    }
}

fn first_half(count: u64) -> u64 {
    count.next_power_of_two() / 2
}

/// The lowest and highest key on each axis.
struct Spread<const W: usize>([u32; W], [u32; W]);

impl<const W: usize> Spread<W> {
    const NONE: Self = Self([u32::MAX; W], [0; W]);

    #[inline]
    fn include(&mut self, keyed: &[[u32; W]]) {
        for keys in keyed {
            self.0 = std::array::from_fn(|axis| self.0[axis].min(keys[axis]));
            self.1 = std::array::from_fn(|axis| self.1[axis].max(keys[axis]));
        }
    }

    fn widest(&self) -> usize {
        (0..W - 1).max_by_key(|&axis| self.1[axis].saturating_sub(self.0[axis])).unwrap_or(0)
    }
}

/// Splits a cell in two, or sorts it if it is a leaf and gives it back with an empty half.
fn split<const W: usize>(cell: &mut [[u32; W]], leaf: usize) -> [&mut [[u32; W]]; 2] {
    let mut spread = Spread::NONE;
    spread.include(cell);
    let axis = spread.widest();
    let rank = |keys: &[u32; W]| u64::from(keys[axis]) << 32 | u64::from(keys[W - 1]);
    let half = if cell.len() <= leaf {
        cell.sort_unstable_by_key(rank);
        cell.len()
    } else {
        let half = first_half(cell.len() as u64) as usize;
        cell.select_nth_unstable_by_key(half, rank);
        half
    };
    cell.split_at_mut(half).into()
}

fn order<const W: usize>(cell: &mut [[u32; W]], leaf: usize) {
    let [low, high] = split(cell, leaf);
    if !high.is_empty() {
        order(low, leaf);
        order(high, leaf);
    }
}
