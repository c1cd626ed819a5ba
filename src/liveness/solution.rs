//! What is kept once phase 1 is solved.

use std::sync::Arc;

use crate::alias::{AliasesAt, BodyId, Call, Listed, ObjectId, OpId, Root};
use crate::ir::IdxVec;
use crate::liveness::graph::{GraphId, Graphs};
use crate::liveness::interprocedural::context::Context;
use crate::liveness::interprocedural::solver::Calls;
use crate::liveness::phase1::state::{Holder, State};
use crate::liveness::phase2::locations::LiveLocations;

/// Why a function's answers are coarser than they could be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    /// A graph's nodes were merged by field alone.
    Nodes,
    /// Graphs were given up.
    Graphs,
    Contexts,
}

/// Phase 1 of a whole program.
pub struct Liveness {
    pub graphs: Graphs,
    pub solutions: IdxVec<BodyId, Solution>,
    /// Kept so that one function can be solved again.
    pub(super) calls: Calls,
}

/// A function's liveness, for all of its callers at once.
#[derive(Clone, Default)]
pub struct Solution {
    pub(super) context: Context,
    /// What the callers need that bypasses the function.
    pub(super) outside: LiveLocations,
    /// What may have been freed before the function is entered.
    pub(super) freed_before: Listed,
    /// The state just after each point, store and call. Sorted.
    pub(super) states: Arc<[(OpId, Arc<State>)]>,
    /// What is live at its entry on its own account: all that it reads within its lifetime.
    pub lifetime: State,
    pub contexts: usize,
    pub shortfall: Option<Shortfall>,
}

impl Solution {
    pub(super) fn outside(&self, state: &State) -> LiveLocations {
        if state.may_return() { self.outside.clone() } else { LiveLocations::default() }
    }

    /// Whether a block may be gone already, by this function's doing or a caller's.
    pub(super) fn may_be_freed(&self, aliases: AliasesAt, block: ObjectId) -> bool {
        // What callers free is not recorded once they need everything.
        let by_caller = self.context.everything || self.freed_before.has(block);
        aliases.may_have_freed(block) || (by_caller && !block.is_private())
    }

    pub fn after(&self, op: OpId) -> Option<&Arc<State>> {
        self.states.binary_search_by_key(&op, |entry| entry.0).ok().map(|index| &self.states[index].1)
    }
}

/// The graphs of what a call's callees read in their lifetimes, under the caller's roots.
pub fn lifetime_of_call(
    solutions: &IdxVec<BodyId, Solution>,
    aliases: AliasesAt,
    op: OpId,
    call: &Call,
) -> Vec<(Root, GraphId)> {
    let callees = aliases.alias.points_to.callees(aliases.body, op);
    let mut roots = Vec::new();
    for &callee in &callees.bodies {
        let lifetime = &solutions[callee].lifetime;
        roots.extend(call.args.iter().enumerate().filter_map(|(position, &arg)| {
            Some((arg?, lifetime.get(Holder::Reg(aliases.alias.body(callee).parameter(position)?))?))
        }));
        roots.extend(lifetime.roots().filter(|(root, _)| matches!(root, Root::Object(_))));
    }
    roots.extend(
        call.args.iter().flatten().filter(|_| callees.unknown).map(|&arg| (arg, GraphId::EVERYTHING)),
    );
    roots
}
