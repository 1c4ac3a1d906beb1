//! Ctrl-C as a request to stop. It is caught only while there is a file to clear away or a set to
//! show; at other times, and when pressed again a second later, it ends the program as usual.

use std::ffi::c_int;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use opacdb::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level;

/// How often a waiting thread looks for a signal.
pub const POLL: Duration = Duration::from_millis(10);
/// Signals this close together are one request: `timeout` and some shells send theirs twice.
const GRACE: Duration = Duration::from_secs(1);

static CANCEL: LazyLock<Cancel> = LazyLock::new(Cancel::new);
static FATAL: AtomicBool = AtomicBool::new(false);

/// While it lives, a signal raises [`cancel`] and the program goes on.
#[must_use]
pub struct Caught(());

impl Caught {
    /// Catches Ctrl-C, for a search.
    pub fn interrupt() -> Self {
        Self::signals(&[SIGINT])
    }

    /// Catches a plain `kill` and a closed terminal too, for work that has a temporary file.
    pub fn interrupt_and_terminate() -> Self {
        Self::signals(&[
            SIGINT,
            SIGTERM,
            #[cfg(unix)]
            signal_hook::consts::SIGHUP,
        ])
    }

    fn signals(signals: &[c_int]) -> Self {
        FATAL.store(false, SeqCst);
        signals.iter().filter(|signal| !is_ignored(**signal)).for_each(|&signal| catch(signal));
        Self(())
    }
}

impl Drop for Caught {
    fn drop(&mut self) {
        if !requested() {
            FATAL.store(true, SeqCst);
        }
    }
}

/// Whether the parent has this signal ignored, as `nohup` and a script's `&` do.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}

/// Where the system refuses a handler, the signal keeps its usual effect.
#[allow(unsafe_code)]
fn catch(signal: c_int) {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    /// When the first signal came, in milliseconds from the start.
    static FIRST: AtomicU64 = AtomicU64::new(u64::MAX);
    let (cancel, start) = (cancel(), *START);
    let handle = move || {
        let now = start.elapsed().as_millis() as u64;
        let waited = Duration::from_millis(now.saturating_sub(FIRST.fetch_min(now, SeqCst)));
        if FATAL.load(SeqCst) || waited >= GRACE {
            let _ = low_level::emulate_default_handler(signal);
        }
        cancel.cancel();
    };
    // SAFETY: the handler reads the monotonic clock, touches atomics and may raise the signal again.
    // All of that is async-signal-safe, and none of it can panic.
    let _ = unsafe { low_level::register(signal, handle) };
}

/// The flag to hand to the engine.
pub fn cancel() -> &'static Cancel {
    &CANCEL
}

/// Whether the work is to stop.
pub fn requested() -> bool {
    CANCEL.is_cancelled()
}

/// Makes a write past `ulimit -f` fail like any other, so that it is reported and cleared away.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
}
