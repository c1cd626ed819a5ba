//! How work is stopped: by a newer revision, or by running out of steps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Asks a running analysis to stop. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

/// The work was abandoned, and has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        if self.0.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }
}

/// Counts steps rather than time, so that a result is the same on every machine and run.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
}

/// The budget ran out; the caller falls back to a coarser answer and reports that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverBudget;

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), OverBudget> {
        let left = self.left.checked_sub(steps as u64);
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(OverBudget)
    }
}
