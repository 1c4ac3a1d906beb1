//! Running independent jobs on several threads, or on one without the `threads` feature.
//!
//! Results keep the order of their jobs, so nothing depends on the number of threads.

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// The threads of one build.
pub(crate) struct Workers {
    #[cfg(feature = "threads")]
    pool: Option<rayon::ThreadPool>,
}

#[cfg(feature = "threads")]
impl Workers {
    /// `threads` of them, or one for each core if that is 0. One, if the system gives no more.
    pub fn new(threads: usize) -> Self {
        const MOST: usize = 256;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { cores() } else { threads }.min(MOST);
        let pool = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        Self { pool: (threads > 1).then(pool).flatten() }
    }

    pub fn count(&self) -> usize {
        self.pool.as_ref().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    pub fn map<J: Send, R: Send>(&self, jobs: Vec<J>, run: impl Fn(J) -> R + Sync) -> Vec<R> {
        match &self.pool {
            Some(pool) if jobs.len() > 1 => {
                pool.install(|| jobs.into_par_iter().with_max_len(1).map(&run).collect())
            }
            _ => jobs.into_iter().map(run).collect(),
        }
    }

    /// Runs `work` on one of the threads, from where handing out small jobs costs least.
    pub fn enter<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

#[cfg(not(feature = "threads"))]
#[expect(clippy::unused_self, reason = "the same calls as with threads")]
impl Workers {
    pub fn new(_threads: usize) -> Self {
        Self {}
    }

    pub fn count(&self) -> usize {
        1
    }

    pub fn map<J, R>(&self, jobs: Vec<J>, run: impl Fn(J) -> R) -> Vec<R> {
        jobs.into_iter().map(run).collect()
    }

    pub fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
