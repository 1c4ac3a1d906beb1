//! Counted work, which is repeatable, and the clock and the cancel flag, which are not.

use std::time::Instant;

use crate::Cancel;

/// Work between two looks at the clock: some tens of microseconds.
const BETWEEN_LOOKS: u64 = 4096;

/// Tells a search when to stop. One unit of work is about one visit to one item.
pub(crate) struct Meter<'a> {
    spent: u64,
    limit: u64,
    next_look: u64,
    deadline: Option<Instant>,
    cancel: &'a Cancel,
    interrupted: bool,
}

impl<'a> Meter<'a> {
    pub fn new(deadline: Option<Instant>, cancel: &'a Cancel) -> Self {
        Self { spent: 0, limit: u64::MAX, next_look: 0, deadline, cancel, interrupted: false }
    }

    #[inline]
    pub(super) fn spend(&mut self, work: usize) {
        self.spent += work as u64;
    }

    /// Whether the search should end now, for any reason.
    #[inline]
    pub(super) fn is_out(&mut self) -> bool {
        self.spent >= self.limit || self.is_interrupted()
    }

    /// Whether time has run out or the search is cancelled.
    #[inline]
    pub fn is_interrupted(&mut self) -> bool {
        if self.spent >= self.next_look && !self.interrupted {
            self.next_look = self.spent + BETWEEN_LOOKS;
            self.interrupted = self.cancel.is_cancelled()
                || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        }
        self.interrupted
    }

    /// Runs `search` with at most `work` more to spend.
    pub fn capped<R>(&mut self, work: u64, search: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.limit;
        self.limit = outer.min(self.spent.saturating_add(work));
        let result = search(self);
        self.limit = outer;
        result
    }
}
