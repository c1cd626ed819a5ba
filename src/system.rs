//! What both front doors ask of the operating system: threads, and facts about processes.

use std::num::NonZeroUsize;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Only reserved, not touched, until deeply nested source needs it.
const STACK_BYTES: usize = 64 << 20;

/// Threads for analysis: `jobs` of them, or one for each core.
pub fn thread_pool(jobs: Option<NonZeroUsize>) -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(jobs.map_or(0, NonZeroUsize::get)).stack_size(STACK_BYTES).build()
}

/// Makes a write past the limit on the size of files fail, where it would end the process.
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal installs no handler.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// What this process has used so far.
pub struct Usage {
    pub cpu: Duration,
    pub peak_bytes: u64,
}

#[cfg(unix)]
pub fn usage() -> Option<Usage> {
    // SAFETY: `rusage` is plain numbers, and `getrusage` writes only to the one that it is given.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_SELF, &mut usage) == 0).then_some(usage)?
    };
    let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    Some(Usage {
        cpu: duration(usage.ru_utime) + duration(usage.ru_stime),
        peak_bytes: usage.ru_maxrss as u64 * unit,
    })
}

#[cfg(not(unix))]
pub fn usage() -> Option<Usage> {
    None
}

/// Whether a process is known to exist.
#[cfg(unix)]
pub fn is_running(process: u32) -> bool {
    let Ok(process @ 1..) = libc::pid_t::try_from(process) else { return false };
    // SAFETY: signal 0 is never delivered; the call only looks the process up.
    let found = unsafe { libc::kill(process, 0) } == 0;
    found || std::io::Error::last_os_error().raw_os_error() == Some(libc::EPERM)
}

#[cfg(not(unix))]
pub fn is_running(_process: u32) -> bool {
    false
}
