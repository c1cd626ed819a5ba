//! Keeps every function's summary and defects up to date as the program changes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::models::Models;
use crate::ownership::driver::cache::SummaryCache;
use crate::ownership::driver::solution::Solution;
use crate::ownership::fix::{Repair, Repairs, find_repairs};
use crate::ownership::inference::members::{MemberLeak, find_member_leaks};
use crate::ownership::observers::CheckerFactory;
use crate::source::{Location, Span};

/// Lives as long as a project does. After an edit it analyses only the functions that changed, and
/// the callers of those whose summaries changed.
pub struct Ownership {
    models: Models,
    /// Ahead of the solution's, when an update was cancelled.
    cache: Arc<SummaryCache>,
    solution: Solution,
    checkers: Vec<CheckerFactory>,
    wanted: Vec<FuncId>,
    member_leaks: Vec<MemberLeak>,
    repairs: FxHashMap<FuncId, Arc<Repairs>>,
}

impl Ownership {
    /// Other models need another analyser.
    pub fn new(models: Models, checkers: Vec<CheckerFactory>) -> Self {
        let cache = Arc::new(SummaryCache::default());
        let solution = Solution::new(Arc::new(Program::link(Vec::new())), Arc::clone(&cache), &models);
        Self {
            models,
            cache,
            solution,
            checkers,
            wanted: Vec::new(),
            member_leaks: Vec::new(),
            repairs: FxHashMap::default(),
        }
    }

    pub fn models(&self) -> &Models {
        &self.models
    }

    /// The program of the last update that was not cancelled.
    pub fn program(&self) -> &Arc<Program> {
        &self.solution.program
    }

    /// Brings up to date the definitions whose location is `wanted`, and all that they call, on
    /// rayon's current pool. `progress` is told how many functions are done, and of how many.
    /// `closed` says whether all callers are in the program, unless only the code can tell.
    /// Work that was finished before a cancellation is kept for the next update.
    pub fn update(
        &mut self,
        program: Arc<Program>,
        closed: Option<bool>,
        wanted: impl Fn(Location) -> bool,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<(), Cancelled> {
        let wanted: Vec<FuncId> = distinct_definitions(&program, wanted).collect();
        self.cache = Arc::new(self.cache.revised(&program));
        let mut solution = Solution::new(program, Arc::clone(&self.cache), &self.models);
        solution.closed = closed;
        solution.checkers.clone_from(&self.checkers);
        solution.cover(wanted.iter().copied(), cancel, &progress)?;
        let member_leaks = find_member_leaks(&mut solution, &wanted, cancel)?;
        self.repairs = find_repairs(&mut solution, &wanted, cancel)?;
        (self.solution, self.wanted, self.member_leaks) = (solution, wanted, member_leaks);
        Ok(())
    }

    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The functions that the last update wanted.
    pub fn functions(&self) -> &[FuncId] {
        &self.wanted
    }

    /// The members that those functions forget when they release a record.
    pub fn member_leaks(&self) -> &[MemberLeak] {
        &self.member_leaks
    }

    /// What ends leaks of the block that a function allocates at this span.
    pub fn repair(&self, function: FuncId, allocated: Span) -> Option<&Repair> {
        self.repairs.get(&function)?.by_allocation.get(&allocated)
    }
}

/// The project's own functions that are wanted. One in a header counts once, not once for each unit.
pub fn distinct_definitions(
    program: &Program,
    wanted: impl Fn(Location) -> bool,
) -> impl Iterator<Item = FuncId> {
    let mut seen = FxHashSet::default();
    program.function_ids().filter(move |&id| {
        let definition = program.definition(id);
        !definition.system
            && wanted(definition.location)
            && seen.insert((definition.location, definition.function.name))
    })
}
