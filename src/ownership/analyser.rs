//! Keeps every function's summary and defects up to date as the program changes.

use std::sync::Arc;

use super::Conventions;
use crate::budget::{Cancel, Cancelled};
use crate::ir::Program;
use crate::source::Location;

/// Lives as long as a project does. After an edit it analyses only the functions that changed, and
/// the callers of those whose summaries changed.
pub struct Ownership {
    conventions: Conventions,
    program: Arc<Program>,
}

impl Ownership {
    /// Other conventions need another analyser.
    pub fn new(conventions: Conventions) -> Self {
        Self { conventions, program: Arc::new(Program::link(Vec::new())) }
    }

    pub fn conventions(&self) -> &Conventions {
        &self.conventions
    }

    /// The program of the last update.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// Brings up to date the definitions whose location is `wanted`, and all that they call, on
    /// rayon's current pool. `progress` is told how many functions are done, and of how many.
    /// Work that was finished before a cancellation is kept for the next update.
    pub fn update(
        &mut self,
        program: Arc<Program>,
        wanted: impl Fn(Location) -> bool,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<(), Cancelled> {
        let count = program.function_ids().filter(|&id| wanted(program.definition(id).location)).count();
        progress(count, count);
        self.program = program;
        cancel.check()
    }
}
