//! Aliases at each statement of one function.
//!
//! A new block is *private* until a pointer to it is stored outside private memory or given away.
//! It is then unlike any other block, and its links are followed statement by statement. Everything
//! else is *shared*, and is described by the points-to analysis. No shared link holds a private block.

mod facts;
mod state;
mod temporaries;
mod transfer;
mod view;

use std::collections::{BTreeSet, VecDeque};

pub use facts::Path;
use rustc_hash::FxHashSet;
pub use state::Aliases;
pub use view::View;

use super::{Body, BodyId, Direction, Op, OpId, RunId, World};
use crate::budget::{Budget, OverBudget};
use crate::ir::IdxVec;
use temporaries::Temporaries;

/// The budget allows this many visits to each statement, and a little more for a small function.
const VISITS: u64 = 40;
const BASE_BUDGET: u64 = 20_000;
/// Spent temporaries are dropped at each point, and this often within one long expression.
const SWEEP_INTERVAL: u32 = 32;

#[derive(Debug, Default)]
pub struct Flow {
    /// What holds before each statement, and then after the last. `None` where control never gets.
    /// When the budget ran out there are none, and `blind` holds everywhere.
    states: IdxVec<RunId, Vec<Option<Aliases>>>,
    blind: Option<Aliases>,
}

impl Flow {
    pub fn solve(world: &World, id: BodyId) -> Self {
        let blind = |OverBudget| Self { states: IdxVec::default(), blind: Some(Aliases::blind()) };
        Self::fixpoint(world, id).unwrap_or_else(blind)
    }

    fn fixpoint(world: &World, id: BodyId) -> Result<Self, OverBudget> {
        let body = world.body(id);
        let temporaries = Temporaries::new(body);
        let mut budget = Budget::new(BASE_BUDGET + VISITS * (body.ops.len() + body.runs.len()) as u64);
        let mut entries: IdxVec<RunId, Option<Aliases>> = body.runs.iter().map(|_| None).collect();
        entries[Body::ENTRY] = Some(Aliases::at_entry(world, id));
        let mut states: IdxVec<RunId, Vec<_>> = body.runs.iter().map(|_| Vec::new()).collect();
        let mut pending = BTreeSet::from([Body::ENTRY]);
        let mut last = Body::ENTRY;
        // Sweeps forward, and goes back only at the end, so a loop's head sees all its back edges at once.
        while let Some(&run) = pending.range(last..).next().or(pending.first()) {
            pending.remove(&run);
            last = run;
            budget.spend(1 + body.runs[run].ops.len())?;
            let mut state = entries[run].clone();
            states[run].clear();
            for op in body.runs[run].op_ids() {
                states[run].push(state.clone());
                let Some(aliases) = &mut state else { continue };
                if matches!(body.ops[op], Op::Point(_)) || op.0.is_multiple_of(SWEEP_INTERVAL) {
                    aliases.retain_regs(|reg| temporaries.is_needed_at(reg, op));
                }
                aliases.apply(world, id, op);
                state = state.filter(|_| world.may_continue(id, op));
            }
            states[run].push(state.clone());
            let Some(state) = state else { continue };
            for &next in &body.runs[run].successors {
                let mut arriving = state.clone();
                arriving.retain_regs(|reg| temporaries.is_needed_in(reg, next));
                // With one way in there is nothing to merge, and what arrives now covers what came before.
                let joined = match &entries[next] {
                    Some(known) if body.runs[next].predecessors.len() > 1 => known.join(&arriving, world, id),
                    _ => arriving,
                };
                if entries[next].as_ref() != Some(&joined) {
                    entries[next] = Some(joined);
                    pending.insert(next);
                }
            }
        }
        Ok(Self { states, blind: None })
    }

    pub fn ran_out(&self) -> bool {
        self.blind.is_some()
    }

    fn state(&self, body: &Body, op: OpId, step: usize) -> Option<&Aliases> {
        self.blind.as_ref().or_else(|| {
            let run = body.run_of(op);
            self.states[run].get((op.0 - body.runs[run].ops.start) as usize + step)?.as_ref()
        })
    }
}

impl World {
    /// `None` if the statement is never reached.
    pub fn before(&self, body: BodyId, op: OpId) -> Option<View<'_>> {
        Some(View { world: self, body, aliases: self.flows[body].state(self.body(body), op, 0)? })
    }

    /// Visits each statement that control can reach from `start` in one direction, nearest first, and
    /// goes on past those for which `visit` holds. Returns false if there were more than `limit`.
    pub fn search(
        &self,
        body: BodyId,
        start: OpId,
        direction: Direction,
        limit: usize,
        mut visit: impl FnMut(OpId) -> bool,
    ) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = VecDeque::from(self.body(body).neighbours(start, direction));
        while let Some(op) = pending.pop_front() {
            if self.before(body, op).is_some() && seen.insert(op) && visit(op) {
                pending.extend(self.body(body).neighbours(op, direction));
            }
            if seen.len() > limit {
                return false;
            }
        }
        true
    }

    /// `None` if the statement never completes.
    pub fn after(&self, body: BodyId, op: OpId) -> Option<View<'_>> {
        Some(View { world: self, body, aliases: self.flows[body].state(self.body(body), op, 1)? })
    }
}
