//! Timing rivals fairly: in turns, so that a change in the machine's load falls on all of them.

use std::time::Instant;

use super::Result;

/// What `work` gives, and the seconds that it takes.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    let value = work()?;
    Ok((value, start.elapsed().as_secs_f64()))
}

/// Runs `work(0)` to `work(rivals - 1)` in turn, `rounds` times over. Gives each one's median
/// seconds.
pub fn race(
    rounds: usize,
    rivals: usize,
    mut work: impl FnMut(usize) -> Result,
) -> Result<Vec<f64>> {
    let mut times = vec![Vec::new(); rivals];
    for _ in 0..rounds {
        for (rival, times) in times.iter_mut().enumerate() {
            times.push(timed(|| work(rival))?.1);
        }
    }
    Ok(times.into_iter().map(median).collect())
}

/// The middle value; of two, the higher.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
