//! Keeps every function's summary and defects up to date as the program changes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::models::Models;
use crate::ownership::driver::cache::SummaryCache;
use crate::ownership::driver::solution::Solution;
use crate::ownership::fix::{Repair, Repairs, find_repairs};
use crate::ownership::inference::invariants::{BrokenInvariant, find_broken_invariants};
use crate::ownership::inference::members::{MemberLeak, find_member_leaks};
use crate::ownership::inference::opaque::{BypassedDestructor, find_bypassed_destructors};
use crate::source::{Location, Span};
use crate::workspace::Snapshot;

/// Lives as long as a project does. After an edit it analyses only the functions that changed, and
/// the callers of those whose summaries changed.
/// A clone shares what has been worked out, both ways.
#[derive(Clone, Default)]
pub struct OwnershipAnalyser {
    /// What the cache was filled with.
    models: Models,
    cache: Arc<SummaryCache>,
}

/// The summaries, defects and repairs of one version of a program.
pub struct Ownership {
    solution: Solution,
    wanted: Vec<FuncId>,
    member_leaks: Vec<MemberLeak>,
    broken_invariants: Vec<BrokenInvariant>,
    bypassed_destructors: Vec<BypassedDestructor>,
    repairs: FxHashMap<FuncId, Arc<Repairs>>,
}

impl OwnershipAnalyser {
    /// Analyses the definitions whose location is `wanted`, and all that they call, on rayon's current
    /// pool. `progress` is told how many functions are done, and of how many. Work that was finished
    /// before a cancellation is kept for the next call.
    pub fn analyse(
        &mut self,
        snapshot: &Snapshot,
        wanted: impl Fn(Location) -> bool,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Ownership, Cancelled> {
        if self.models != snapshot.models {
            (self.models, self.cache) = (snapshot.models.clone(), Arc::default());
        }
        let wanted: Vec<FuncId> = distinct_definitions(&snapshot.program, wanted).collect();
        self.cache = Arc::new(self.cache.revised(&snapshot.program, &snapshot.cache));
        let mut solution = Solution::new(snapshot, Arc::clone(&self.cache));
        solution.cover(wanted.iter().copied(), cancel, &progress)?;
        // The calls of a half-typed function still have their marks.
        let unread = wanted.iter().filter_map(|&id| Some((id, snapshot.program.function(id).flaw.as_ref()?)));
        let named = unread.filter(|(_, flaw)| !flaw.guessed).flat_map(|(id, flaw)| {
            let unit = snapshot.program.unit_id(id);
            flaw.mentions.iter().flat_map(move |&name| snapshot.program.functions_named(unit, name))
        });
        solution.cover(named.copied(), cancel, &|_, _| {})?;
        let member_leaks = find_member_leaks(&mut solution, &wanted, cancel)?;
        let broken_invariants = find_broken_invariants(&mut solution, &wanted, cancel)?;
        let bypassed_destructors = find_bypassed_destructors(&mut solution, &wanted, cancel)?;
        let repairs = find_repairs(&mut solution, &wanted, cancel)?;
        Ok(Ownership { solution, wanted, member_leaks, broken_invariants, bypassed_destructors, repairs })
    }
}

impl Ownership {
    pub fn program(&self) -> &Arc<Program> {
        &self.solution.program
    }

    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The functions that were wanted.
    pub fn functions(&self) -> &[FuncId] {
        &self.wanted
    }

    /// The members that those functions forget when they release a record.
    pub fn member_leaks(&self) -> &[MemberLeak] {
        &self.member_leaks
    }

    /// The members and statics that those functions leave as other code does not expect them.
    pub fn broken_invariants(&self) -> &[BrokenInvariant] {
        &self.broken_invariants
    }

    pub fn bypassed_destructors(&self) -> &[BypassedDestructor] {
        &self.bypassed_destructors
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
