//! Takes paths along the edges between blocks.

use petgraph::visit::EdgeRef;

use super::Explorer;
use super::plan::Loop;
use crate::budget::OverBudget;
use crate::ir::{BlockId, CompareOp, Guard, Operand, VarId};
use crate::ownership::analysis::TraceEventKind;
use crate::ownership::domain::{Loss, Range, State, Sym, Value};
use crate::ownership::heuristics::{blurred_tests, counted_loop};

impl Explorer<'_, '_> {
    pub(super) fn leave_block(
        &mut self,
        mut states: Vec<State>,
        block: BlockId,
        within: Option<&Loop>,
    ) -> Result<(), OverBudget> {
        let cfg = &self.executor.memory.context.function.cfg;
        let mut edges: smallvec::SmallVec<[_; 2]> = cfg.edges(block).collect();
        edges.reverse();
        if edges.is_empty() && !states.is_empty() {
            self.executor.note_abort();
        }
        for (index, edge) in edges.iter().enumerate() {
            self.executor.memory.begin_step();
            let leaves_loop = within.is_some_and(|within| within.exits.binary_search(&edge.target()).is_ok());
            let taking = if index + 1 == edges.len() { std::mem::take(&mut states) } else { states.clone() };
            self.effort.spend(taking.iter().map(State::weight).sum())?;
            for mut state in taking {
                self.executor.memory.values.begin_path();
                if self.pass(&mut state, *edge.weight(), block, leaves_loop) {
                    self.arrive(state, edge.target());
                }
            }
        }
        Ok(())
    }

    /// Assumes an edge's guard, and says whether it can hold.
    fn pass(&mut self, state: &mut State, guard: Guard, from: BlockId, leaves_loop: bool) -> bool {
        let (span, turn, possible) = match guard {
            Guard::Always => return true,
            Guard::Compare { op, left, right, span, holds } => {
                let mut is_counted = false;
                for (counter, bound) in [(left, right), (right, left)].into_iter().filter(|_| leaves_loop) {
                    if let Some(counter) = self.plan.counter(counter) {
                        let bound = self.executor.operand(state, bound);
                        self.bounds.insert(counter, bound);
                        is_counted = true;
                    }
                }
                (
                    span,
                    TraceEventKind::Condition(holds),
                    self.pass_comparison(state, op, [left, right], is_counted),
                )
            }
            Guard::Case { value, low, high, span } => {
                let value = self.executor.operand(state, value);
                let possible =
                    self.executor.memory.assume(state, CompareOp::GreaterOrEqual, value, Value::number(low))
                        && self.executor.memory.assume(
                            state,
                            if low == high { CompareOp::Equal } else { CompareOp::LessOrEqual },
                            value,
                            Value::number(high),
                        );
                (span, TraceEventKind::Case(low), possible)
            }
            Guard::Default { value, span } => {
                let value = self.executor.operand(state, value);
                let known = self.executor.memory.values.range(state, value);
                let possible = self.executor.memory.context.function.cfg.edges(from).all(|edge| match *edge
                    .weight()
                {
                    Guard::Case { low, high, .. } if low == high && Range::can_exclude(low) => {
                        self.executor.memory.assume(state, CompareOp::NotEqual, value, Value::number(low))
                    }
                    Guard::Case { low, high, .. } => low > high || !Range::between(low, high).includes(known),
                    _ => true,
                });
                (span, TraceEventKind::Default, possible)
            }
        };
        state.rule_out_losses(|state, value| self.executor.memory.values.range(state, value));
        if possible && state.heap().tracks_any() {
            self.executor.memory.history.trace(state, span, turn);
        }
        self.executor.memory.history.move_to(span);
        possible
    }

    /// `is_counted` when an operand is the counter of the loop that the edge leaves.
    fn pass_comparison(
        &mut self,
        state: &mut State,
        op: CompareOp,
        operands: [Operand; 2],
        is_counted: bool,
    ) -> bool {
        let [left, right] = operands.map(|operand| self.executor.operand(state, operand));
        let values = &*self.executor.memory.values;
        if state.has_blurs() && values.decide(state, op, left, right).is_none() {
            blurred_tests::note_test(values.terms(), state, if left.sym == Sym::ZERO { right } else { left });
        }
        let bound = if is_counted {
            counted_loop::last_value(self.executor.memory.values, state, op, left, right)
        } else {
            None
        };
        match bound {
            Some(bound) => self.executor.memory.assume(state, CompareOp::Equal, left, bound),
            None if self.executor.memory.context.is_unsigned(operands) => {
                self.executor.memory.assume_unsigned(state, op, left, right)
            }
            None => self.executor.memory.assume(state, op, left, right),
        }
    }

    /// Drops the registers that are dead at a block, but for variables in scope that hold a block.
    pub(super) fn arrive(&mut self, mut state: State, block: BlockId) {
        let function = self.executor.memory.context.function;
        let is_exit = block == function.exit;
        let is_instrumented = |var| self.instrumentation.as_ref().is_some_and(|code| code.reads(var));
        let is_dead = |&(var, value): &(VarId, Value)| {
            let holds_block = || {
                function.vars[var].name.is_some()
                    && state.heap().owns(self.executor.memory.terms().object(value.sym))
            };
            !self.plan.is_live_in(block, var) && (is_exit || !(holds_block() || is_instrumented(var)))
        };
        let dead: smallvec::SmallVec<[_; 8]> = state.registers().iter().filter(is_dead).collect();
        for (var, _) in dead {
            self.executor.memory.clear_register(
                &mut state,
                var,
                if is_exit { Loss::Returned } else { Loss::Discarded },
            );
        }
        if is_exit {
            self.executor.end_frame(&mut state);
        } else {
            self.executor.memory.find_losses(&mut state);
        }
        self.waiting[block.index()].push(state);
    }
}
