//! Findings, advice and fixes.

mod adoption;
mod advice;
mod buffers;
mod fixes;
mod leaks;
#[cfg(unix)]
mod random;
mod scale;
