//! The CPU time and peak memory of a child process.

use std::fmt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Result;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

impl Cost {
    /// The cost of running one after the other.
    pub fn then(self, next: Self) -> Self {
        Self { seconds: self.seconds + next.seconds, megabytes: self.megabytes.max(next.megabytes) }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:8.2} s {:6.0} MB", self.seconds, self.megabytes)
    }
}

pub fn of_heaplive(subcommand: &str, database: &Path, root: &Path, cache: &Path) -> Result<Cost> {
    let mut command = crate::heaplive(cache);
    command.current_dir(root).arg(subcommand).arg("-p").arg(database);
    of(&mut command, &[0, 1])
}

/// Fails unless the exit status is one of `expected`.
pub fn of(command: &mut Command, expected: &[i32]) -> Result<Cost> {
    with_output(command, Stdio::null(), expected)
}

pub fn with_output(command: &mut Command, output: Stdio, expected: &[i32]) -> Result<Cost> {
    let child = command.stdout(output).stderr(Stdio::null()).spawn()?;
    match wait(child.id()) {
        Some((status, cost)) if expected.contains(&status) => Ok(cost),
        _ => Err(format!("{command:?} failed").into()),
    }
}

#[cfg(unix)]
fn wait(process: u32) -> Option<(i32, Cost)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and `wait4` writes only to the two values that it is given.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(process as libc::pid_t, &mut status, 0, &mut usage) > 0).then_some(usage)?
    };
    let seconds = [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6);
    let per_megabyte = if cfg!(target_vendor = "apple") { 1024.0 * 1024.0 } else { 1024.0 };
    let cost = Cost { seconds: seconds.iter().sum(), megabytes: usage.ru_maxrss as f64 / per_megabyte };
    libc::WIFEXITED(status).then(|| (libc::WEXITSTATUS(status), cost))
}

#[cfg(not(unix))]
fn wait(_process: u32) -> Option<(i32, Cost)> {
    unimplemented!("the benchmarks measure with wait4, which only Unix has")
}
