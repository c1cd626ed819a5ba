//! The command line.

use std::process::ExitCode;

/// Runs the command that the process's arguments name, and returns its exit status.
pub fn run() -> ExitCode {
    eprintln!("heaplive has no commands yet");
    ExitCode::from(2)
}
