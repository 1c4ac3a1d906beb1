//! Answering many queries on many threads, in their order and in bounded memory.
//!
//! Each thread takes a few queries and a ticket, answers them into a small buffer, and writes that
//! when the ticket's turn has come.

mod queries;
mod turns;

use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use opacdb::Table;

use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::output::{self, OutputOptions};
use crate::query::Asker;
use queries::{Queries, Share, interrupted};
use turns::Turns;

const MOST_THREADS: usize = if cfg!(feature = "threads") { 256 } else { 1 };
/// Stacks count against `ulimit -d`, and a search does not recurse deeply.
const STACK: usize = 512 << 10;
/// A share grows until it is about this much work: long enough to make taking turns cheap, and
/// short enough to keep slow queries spread over the threads.
const SHARE_TIME: Duration = Duration::from_millis(5);
const LARGEST_SHARE: usize = 1024;

/// How many threads answer a batch, if so many are asked for. 0 is one for each core.
pub fn threads(asked: usize) -> usize {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    if asked == 0 { cores() } else { asked }.min(MOST_THREADS)
}

pub fn run(asker: &Asker, table: Table<'static>, format: OutputOptions, threads: usize) -> Result {
    let queries = Mutex::new(Queries::open(table, asker.index.info())?);
    output::print(|out| format.batch_header(out, asker.index.info(), asker.top.is_some()))?;
    let turns = Turns::default();
    let work = || {
        let mut size = 1;
        loop {
            let share = queries.lock().unwrap_or_else(PoisonError::into_inner).take(size);
            let Some(share) = share else { return };
            let mut turn = turns.turn(share.ticket);
            let started = Instant::now();
            let outcome = answer(asker, share, format, &mut turn);
            let quick = started.elapsed() < SHARE_TIME;
            size = if quick { size * 2 } else { size / 2 }.clamp(1, LARGEST_SHARE);
            if !turn.end(outcome) {
                return;
            }
        }
    };
    thread::scope(|scope| {
        // A thread that the system refuses leaves its work to the others.
        for _ in 1..threads {
            let _ = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        }
        work();
    });
    turns.outcome()
}

fn answer(asker: &Asker, share: Share, format: OutputOptions, out: &mut dyn Write) -> Result {
    let parameters = asker.index.info().parameters().len();
    // Lookups are quicker together. From the first that cannot be made, they are asked one by one.
    let relaxed = share.values.chunks(parameters).take_while(|_| asker.is_relaxed());
    let queries: Vec<_> = relaxed.map_while(|values| asker.query(values).ok()).collect();
    let mut found = asker.index.relaxed_many(&queries);
    for (number, values) in (share.first..).zip(share.values.chunks(parameters)) {
        if interrupt::requested() {
            return Err(interrupted());
        }
        let placed = |failure: Failure| failure.at(format_args!("query {number}"));
        let Some(most) = asker.top else {
            let answer = found.next().map_or_else(|| asker.ask(values), |found| Ok(found?));
            format.batch_answer(out, number, false, &answer.map_err(placed)?, values)?;
            continue;
        };
        for answer in asker.rank(values).map_err(placed)?.take(most as usize) {
            let answer = answer.map_err(|error| placed(error.into()))?;
            format.batch_answer(out, number, true, &answer, values)?;
        }
    }
    share.fault.map_or(Ok(()), Err)
}
