//! Aliases at each statement of one function.
//!
//! A new block is *private* until a pointer to it is stored outside private memory or given away.
//! It is then unlike any other block, and its links are followed statement by statement. Everything
//! else is *shared*, and is described by the points-to analysis. No shared link holds a private block.
//!
//! Private blocks use the recency abstraction: the newest from each site is one object, which is updated
//! strongly, and all older ones are another.

mod aliases_at;
mod facts;
mod state;
mod temporaries;
mod transfer;

use std::collections::{BTreeSet, VecDeque};

pub use aliases_at::AliasesAt;
pub use facts::Path;
use rustc_hash::FxHashSet;
pub use state::AliasState;

use super::{AliasAnalysis, BasicBlockId, Body, BodyId, Direction, Op, OpId};
use crate::budget::{Budget, OverBudget};
use crate::ir::IdxVec;
use temporaries::Temporaries;

/// The budget allows this many visits to each statement, and a little more for a small function.
const VISITS: u64 = 40;
const BASE_BUDGET: u64 = 20_000;
/// Spent temporaries are dropped at each point, and this often within one long expression.
const SWEEP_INTERVAL: u32 = 32;

/// The solution for one function.
#[derive(Debug, Default)]
pub struct Flow {
    /// What holds before each statement, and then after the last. `None` where control never gets.
    /// When the budget ran out there are none, and `blind` holds everywhere.
    states: IdxVec<BasicBlockId, Vec<Option<AliasState>>>,
    blind: Option<AliasState>,
}

impl Flow {
    pub fn solve(alias: &AliasAnalysis, id: BodyId) -> Self {
        let blind = |OverBudget| Self { states: IdxVec::default(), blind: Some(AliasState::blind()) };
        Self::fixpoint(alias, id).unwrap_or_else(blind)
    }

    fn fixpoint(alias: &AliasAnalysis, id: BodyId) -> Result<Self, OverBudget> {
        let body = alias.body(id);
        let temporaries = Temporaries::new(body);
        let mut budget =
            Budget::new(BASE_BUDGET + VISITS * (body.ops.len() + body.basic_blocks.len()) as u64);
        let mut entries: IdxVec<BasicBlockId, Option<AliasState>> =
            body.basic_blocks.iter().map(|_| None).collect();
        entries[Body::ENTRY] = Some(AliasState::at_entry(alias, id));
        let mut states: IdxVec<BasicBlockId, Vec<_>> = body.basic_blocks.iter().map(|_| Vec::new()).collect();
        let mut pending = BTreeSet::from([Body::ENTRY]);
        let mut last = Body::ENTRY;
        // Sweeps forward, and goes back only at the end, so a loop's head sees all its back edges at once.
        while let Some(&bb) = pending.range(last..).next().or(pending.first()) {
            pending.remove(&bb);
            last = bb;
            budget.spend(1 + body.basic_blocks[bb].ops.len())?;
            let mut state = entries[bb].clone();
            states[bb].clear();
            for op in body.basic_blocks[bb].op_ids() {
                states[bb].push(state.clone());
                let Some(aliases) = &mut state else { continue };
                if matches!(body.ops[op], Op::Point(_)) || op.0.is_multiple_of(SWEEP_INTERVAL) {
                    aliases.retain_regs(|reg| temporaries.is_needed_at(reg, op));
                }
                aliases.apply(alias, id, op);
                state = state.filter(|_| alias.may_continue(id, op));
            }
            states[bb].push(state.clone());
            let Some(state) = state else { continue };
            for &next in &body.basic_blocks[bb].successors {
                let mut arriving = state.clone();
                arriving.retain_regs(|reg| temporaries.is_needed_in(reg, next));
                // With one way in there is nothing to merge, and what arrives now covers what came before.
                let joined = match &entries[next] {
                    Some(known) if body.basic_blocks[next].predecessors.len() > 1 => {
                        known.join(&arriving, alias, id)
                    }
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

    fn state(&self, body: &Body, op: OpId, step: usize) -> Option<&AliasState> {
        self.blind.as_ref().or_else(|| {
            let bb = body.basic_block_of(op);
            self.states[bb].get((op.0 - body.basic_blocks[bb].ops.start) as usize + step)?.as_ref()
        })
    }
}

impl AliasAnalysis {
    /// `None` if the statement is never reached.
    pub fn before(&self, body: BodyId, op: OpId) -> Option<AliasesAt<'_>> {
        Some(AliasesAt { alias: self, body, state: self.flows[body].state(self.body(body), op, 0)? })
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
    pub fn after(&self, body: BodyId, op: OpId) -> Option<AliasesAt<'_>> {
        Some(AliasesAt { alias: self, body, state: self.flows[body].state(self.body(body), op, 1)? })
    }
}
