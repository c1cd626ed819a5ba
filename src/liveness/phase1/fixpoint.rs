//! Phase 1 within one function: applies the rules backward until nothing changes.
//!
//! That ends because a loop's head only ever grows, and a function has finitely many labels (section 3.2).

use std::collections::BTreeSet;

use crate::alias::{BasicBlockId, Body, Op, OpId};
use crate::budget::{Budget, OverBudget};
use crate::ir::IdxVec;
use crate::liveness::phase1::gen_kill::GenKill;
use crate::liveness::phase1::state::{Holder, State};

/// Work allowed for each statement, and for any function.
const WORK_PER_OP: u64 = 1_500;
const BASE_WORK: u64 = 150_000;
/// A graph that is still growing after this many visits to a loop's head is widened.
const VISITS_BEFORE_WIDENING: u32 = 24;

/// What is live at the start of each basic block.
pub type Starts = IdxVec<BasicBlockId, State>;

impl GenKill<'_, '_> {
    /// Falls back to coarse graphs when the budget runs out, and then `coarse` is set.
    pub fn solve(&mut self) -> Starts {
        let ops = self.solver.alias.body(self.body).ops.len() as u64;
        loop {
            match self.iterate(Budget::new(if self.coarse {
                u64::MAX
            } else {
                BASE_WORK + WORK_PER_OP * ops
            })) {
                Ok(starts) => return starts,
                Err(OverBudget) => self.coarse = true,
            }
        }
    }

    fn iterate(&mut self, mut budget: Budget) -> Result<Starts, OverBudget> {
        let body = self.solver.alias.body(self.body);
        let mut starts: Starts = body.basic_blocks.iter().map(|_| State::default()).collect();
        let mut visits: IdxVec<BasicBlockId, u32> = body.basic_blocks.iter().map(|_| 0).collect();
        let mut pending: BTreeSet<BasicBlockId> = body.basic_blocks.ids().collect();
        let mut last = BasicBlockId(u32::MAX);
        while let Some(&id) = pending.range(..last).next_back().or(pending.last()) {
            pending.remove(&id);
            last = id;
            let work_before = self.solver.own_work();
            self.pass_through(id, &starts, |_, _| {});
            visits[id] += 1;
            // Merging by label is not monotone, so a loop's head keeps what it had. Every cycle has one.
            let changed = if body.basic_blocks[id].predecessors.last().is_some_and(|&from| from >= id) {
                starts[id].grow(&self.state, visits[id] > VISITS_BEFORE_WIDENING, &mut self.solver.graphs)
            } else {
                std::mem::replace(&mut starts[id], std::mem::take(&mut self.state)) != starts[id]
            };
            if changed {
                pending.extend(&body.basic_blocks[id].predecessors);
            }
            budget.spend(self.solver.own_work() - work_before)?;
        }
        Ok(starts)
    }

    /// Goes from the end of a basic block to its start. `observe` sees the state just after each statement.
    pub fn pass_through(
        &mut self,
        id: BasicBlockId,
        starts: &Starts,
        mut observe: impl FnMut(&mut Self, OpId),
    ) {
        let alias = self.solver.alias;
        let body = alias.body(self.body);
        let graphs = &mut self.solver.graphs;
        self.state =
            if body.exit == Some(id) { self.context.at_exit(body, graphs) } else { State::default() };
        for &next in &body.basic_blocks[id].successors {
            self.state.join(&starts[next], graphs);
        }
        for op in body.basic_blocks[id].op_ids().rev() {
            if !alias.may_continue(self.body, op) {
                self.state = State::default();
            }
            if alias.may_jump(self.body, op) {
                self.context.for_callers(&mut self.state, &mut self.solver.graphs);
            }
            if matches!(body.ops[op], Op::Point(_)) {
                self.apply_older_variants(op);
            }
            observe(self, op);
            self.apply(op);
        }
    }

    /// The part of the state at the function's entry that its callers can name.
    pub fn entry(&self, starts: &Starts) -> State {
        let body = self.solver.alias.body(self.body);
        let mut entry = starts[Body::ENTRY].clone();
        entry.update(|holder, graph| match holder {
            Holder::Reg(reg) => body.parameters().any(|param| param == reg).then_some(graph),
            _ => Some(graph),
        });
        entry
    }
}
