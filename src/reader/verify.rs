//! Checking a whole file: every checksum, then that its contents mean what they claim.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::{Entry, Index, Opened};
use crate::Result;
use crate::format::id_list::IdList;
use crate::format::page::PageId;
use crate::format::rows::put_node;
use crate::format::rtree::{MOST_LEVELS, Packer};
use crate::knapsack::{Set, Summarizer};

/// The sets whose totals are remembered, so that entries which share one add it up once.
const REMEMBERED_SETS: usize = 1 << 17;

impl Index {
    /// Reads the whole file. Checks every checksum; that the row tree and the R-tree are the ones
    /// that their rows and entries make; and that each stored set adds up to its totals, meets the
    /// fixed limits, is within the slack of its rectangle and within the gap of its bound.
    ///
    /// It does not prove the bounds again: that would be a new build.
    ///
    /// # Errors
    /// The first fault, with its page.
    pub fn verify(&self) -> Result<()> {
        let (index, view) = (&*self.0, self.0.pages.view());
        for id in (0..view.len()).map(PageId) {
            view.read_ahead(id);
            view.page(id)?;
        }
        index.verify_rows()?;
        index.verify_text()?;
        index.verify_heap()?;

        let mut packer = Packer::new(index.info.rectangles, index.schema().parameters.len());
        let (mut done, mut known) = ([0; MOST_LEVELS], HashMap::new());
        for entry in self.rectangles() {
            let entry = entry?;
            if known.len() == REMEMBERED_SETS {
                known.clear();
            }
            let totals = match known.entry(entry.stored().list()) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                std::collections::hash_map::Entry::Vacant(new) => {
                    new.insert(Set::summed(&index.stored_rows(), entry.runs()?)?.totals)
                }
            };
            if let Some(fault) = index.fault_of(entry, totals) {
                return Err(entry.page().damaged(fault));
            }
            packer.push(entry.stored(), |level, node| {
                let at = index.tree.levels[level].0 + done[level];
                done[level] += 1;
                if index.tree.nodes.get(view, at)? == node {
                    return Ok(());
                }
                Err(index
                    .tree
                    .nodes
                    .page_of(at)
                    .damaged("a box is not the one around its children"))
            })?;
        }
        Ok(())
    }
}

impl Opened {
    fn verify_rows(&self) -> Result<()> {
        let (rows, schema) = (self.stored_rows(), self.schema());
        let mut summarizer = Summarizer::new(self.info.rows as u32, schema.width());
        let (mut sizes, mut node) = (vec![0_i128; schema.width()], Vec::new());
        for (position, row) in (0..).zip(rows.scan()) {
            let values = row?.values();
            rows.id(position)?;
            if values[1..].iter().any(|value| value.get() < 0) {
                return Err(self
                    .rows
                    .rows
                    .page_of(position.into())
                    .damaged("a limited value is negative"));
            }
            sizes
                .iter_mut()
                .zip(values)
                .for_each(|(size, value)| *size += i128::from(value.get()).abs());
            summarizer.push(values, |span, summary| {
                node.clear();
                put_node(&mut node, summary);
                let at = self.rows.node_index(span);
                if self.rows.nodes.get(rows.view, at)? == node {
                    return Ok(());
                }
                Err(self
                    .rows
                    .nodes
                    .page_of(at)
                    .damaged("a node of the row tree does not match its rows"))
            })?;
        }
        let adds_up = schema
            .limited
            .iter()
            .zip(&sizes[1..])
            .all(|(column, &size)| size == column.total.into());
        if !adds_up || sizes[0] > i64::MAX.into() {
            return Err(self
                .rows
                .rows
                .page_of(0)
                .damaged("the rows from here on do not add up to their columns' totals"));
        }
        Ok(())
    }

    /// The texts must be well formed, and start exactly where the rows say. Sums of hashes compare
    /// the two sets of offsets without holding either.
    fn verify_text(&self) -> Result<()> {
        let (hasher, mut balance) = (RandomState::new(), 0_u64);
        let mut cursor = self.text.scan(self.pages.view());
        while !cursor.is_at_end() {
            balance = balance.wrapping_add(hasher.hash_one(cursor.offset()));
            self.schema().texts.iter().try_for_each(|_| cursor.text().map(drop))?;
        }
        for row in self.stored_rows().scan() {
            balance = balance.wrapping_sub(hasher.hash_one(row?.text_offset()));
        }
        if balance != 0 {
            return Err(self
                .rows
                .rows
                .page_of(0)
                .damaged("the rows from here on do not each point to a label of their own"));
        }
        Ok(())
    }

    fn verify_heap(&self) -> Result<()> {
        let (mut cursor, mut lists) = (self.heap.scan(self.pages.view()), 0);
        while !cursor.is_at_end() {
            let mut list = IdList::new(cursor, self.info.rows as u32)?;
            list.by_ref().try_for_each(|run| run.map(drop))?;
            (cursor, lists) = (list.cursor, lists + 1);
        }
        if lists != self.info.answers {
            return Err(PageId(0).damaged("its count of sets is not that of the heap"));
        }
        Ok(())
    }

    /// What is wrong with `entry`, whose rows add up to `totals`.
    fn fault_of(&self, entry: Entry, totals: &[i64]) -> Option<&'static str> {
        let (schema, stored) = (self.schema(), entry.stored());
        let sides = || schema.parameters.iter().zip(stored.sides());
        let faults = [
            (stored.totals() != totals, "a set does not add up to its totals"),
            (
                schema.gap.above(stored.profit()) < stored.bound(),
                "a set is not within the gap of its bound",
            ),
            (
                schema.fixed.iter().any(|it| !it.window().holds(totals[it.slot + 1].into())),
                "a set breaks a fixed limit",
            ),
            (
                sides().any(|(it, [low, high])| low < 0 || low > high || high > it.column.total),
                "a rectangle is off its axis",
            ),
            (
                sides().any(|(it, [low, high])| {
                    let tightest = if it.is_upper() { low } else { high };
                    !it.window(it.loosened(tightest, it.slack)).holds(totals[it.slot + 1].into())
                }),
                "a set passes its rectangle by more than the slack",
            ),
        ];
        faults.into_iter().find_map(|(found, fault)| found.then_some(fault))
    }
}
