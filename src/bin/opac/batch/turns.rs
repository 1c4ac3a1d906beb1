//! Threads taking turns at standard output, in the order of their tickets.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::failure::{Failure, Result};
use crate::interrupt;

/// How much a thread writes ahead of its turn before it waits.
const AHEAD: usize = 256 << 10;

#[derive(Default)]
pub struct Turns {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// The ticket whose turn it is.
    serving: u64,
    /// The first failure in the order of the queries. Nothing is written after it.
    failure: Option<Failure>,
}

impl Turns {
    pub fn turn(&self, ticket: u64) -> Turn<'_> {
        Turn { turns: self, ticket, held: Vec::new() }
    }

    pub fn outcome(&self) -> Result {
        self.state().failure.take().map_or(Ok(()), Err)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the turn of `ticket`. False if it will never come.
    fn wait_for(&self, ticket: u64) -> bool {
        let early = |state: &mut State| state.serving != ticket && state.failure.is_none();
        let state = self.changed.wait_while(self.state(), early);
        state.unwrap_or_else(PoisonError::into_inner).failure.is_none()
    }

    fn fail(&self, failure: Failure) {
        self.state().failure.get_or_insert(failure);
        self.changed.notify_all();
        // Later searches, and any wait for input, are now of no use.
        interrupt::cancel().cancel();
    }
}

/// One ticket's place in the output.
pub struct Turn<'a> {
    turns: &'a Turns,
    ticket: u64,
    held: Vec<u8>,
}

impl Turn<'_> {
    /// Writes what is held, and passes the turn on. False if the batch has failed.
    pub fn end(mut self, outcome: Result) -> bool {
        let written = self.flush();
        if let Err(failure) = outcome.and(written.map_err(Failure::from)) {
            self.turns.fail(failure);
            return false;
        }
        self.turns.state().serving += 1;
        self.turns.changed.notify_all();
        true
    }
}

impl Write for Turn<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.held.len() + bytes.len() > AHEAD {
            self.flush()?;
        }
        self.held.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.turns.wait_for(self.ticket) {
            return Err(io::Error::other("an earlier query failed"));
        }
        let mut out = io::stdout().lock();
        let written = out.write_all(&self.held).and_then(|()| out.flush());
        self.held.clear();
        written
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        // Otherwise the other threads would wait for this turn for ever.
        if std::thread::panicking() {
            self.turns.fail(Failure::new("a thread of the batch failed"));
        }
    }
}
