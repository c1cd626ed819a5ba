//! What is kept once phase 1 is solved.

use std::sync::Arc;

use super::context::Context;
use super::graph::Graphs;
use super::needs::Needs;
use super::state::State;
use crate::alias::{BodyId, Listed, OpId};
use crate::ir::IdxVec;

/// Why a function's answers are coarser than they could be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    /// A graph's nodes were merged by field alone.
    Nodes,
    /// Graphs were given up.
    Graphs,
    Contexts,
}

pub struct Liveness {
    pub graphs: Graphs,
    pub solutions: IdxVec<BodyId, Solution>,
}

/// A function's liveness, for all of its callers at once.
#[derive(Default)]
pub struct Solution {
    pub(super) context: Context,
    /// What the callers need that bypasses the function.
    pub(super) outside: Needs,
    /// What may have been freed before the function is entered.
    pub freed_before: Listed,
    /// The state just after each point, store and call. Sorted.
    pub(super) states: Vec<(OpId, Arc<State>)>,
    /// What is live at its entry on its own account: all that it reads within its lifetime.
    pub lifetime: State,
    pub contexts: usize,
    pub shortfall: Option<Shortfall>,
}

impl Solution {
    pub(super) fn outside(&self, state: &State) -> Needs {
        if state.may_return() { self.outside.clone() } else { Needs::default() }
    }

    pub fn after(&self, op: OpId) -> Option<&Arc<State>> {
        self.states.binary_search_by_key(&op, |entry| entry.0).ok().map(|index| &self.states[index].1)
    }
}
