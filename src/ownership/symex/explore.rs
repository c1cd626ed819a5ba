//! Drives the paths through the control-flow graph, within a budget.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use petgraph::visit::EdgeRef;

use super::effort::Effort;
use super::machine::{Context, Machine};
use super::plan::{Loop, Plan, Step};
use crate::budget::OverBudget;
use crate::ir::{BlockId, CompareOp, Guard, Operand, Statement, StatementKind, VarId};

use crate::ownership::analysis::{Analysis, Shortfall, TraceEventKind};
use crate::ownership::domain::{Loss, Range, State, Status, Term, Value};

/// A path that knows more than this is made to forget some of it.
const MAX_HEAP_FACTS: usize = 112;

pub fn analyse(context: Context) -> Analysis {
    let mut machine = Machine::new(context, None);
    let outcome = explore(&mut machine);
    let mut defects = std::mem::take(&mut machine.findings).into_confirmed();
    defects.iter_mut().for_each(|defect| machine.add_releasers(defect));
    let Ok(Exploration { exits, is_complete }) = outcome else {
        return Analysis { defects, shortfall: Some(Shortfall::Budget), ..Analysis::default() };
    };
    let mut analysis = Analysis { defects, members: machine.member_facts(), ..Analysis::default() };
    if is_complete {
        analysis.stack_candidates = machine.stack_candidates();
        let (summary, sites) = machine.summarise(exits);
        analysis.fingerprint = summary.fingerprint();
        analysis.summary = Some(Arc::new(summary));
        analysis.sites = sites;
    }
    analysis
}

pub struct Exploration {
    pub exits: Vec<State>,
    /// False when a loop could not be followed to its end, so that the exits may miss some effect.
    pub is_complete: bool,
}

pub fn explore(machine: &mut Machine) -> Result<Exploration, OverBudget> {
    let function = machine.context.function;
    let mut effort = Effort::new(machine.context);
    let plan = Plan::new(function, &mut effort.budget)?;
    let mut entry = State::default();
    for (position, &param) in function.params.iter().enumerate() {
        entry.registers.insert(param, machine.terms.intern(Term::Param(position as u32)).into());
    }
    let mut explorer = Explorer {
        machine,
        plan: &plan,
        effort,
        visited: FixedBitSet::with_capacity(function.cfg.node_count()),
        waiting: vec![Vec::new(); function.cfg.node_count()],
        scratch: FixedBitSet::new(),
        is_complete: true,
    };
    explorer.arrive(entry, function.entry);
    explorer.run(&plan.steps, None, 0)?;
    let mut exits = std::mem::take(&mut explorer.waiting[function.exit.index()]);
    explorer.machine.blur_contexts(&mut exits);
    let width = explorer.effort.summary_width();
    explorer.machine.merge(&mut exits, width, &mut explorer.scratch);
    for state in &mut exits {
        explorer.machine.collect_garbage(state, &mut explorer.scratch);
    }
    Ok(Exploration { exits, is_complete: explorer.is_complete && explorer.waiting.iter().all(Vec::is_empty) })
}

struct Explorer<'e, 'a> {
    machine: &'e mut Machine<'a>,
    plan: &'e Plan,
    effort: Effort,
    visited: FixedBitSet,
    /// The paths that have arrived at each block.
    waiting: Vec<Vec<State>>,
    scratch: FixedBitSet,
    is_complete: bool,
}

impl Explorer<'_, '_> {
    fn merge(&mut self, states: &mut Vec<State>) -> Result<(), OverBudget> {
        if states.len() > 1 {
            self.effort.spend(states.iter().map(State::weight).sum::<usize>() * 4)?;
            let width = self.effort.width(states);
            self.machine.merge(states, width, &mut self.scratch);
        }
        Ok(())
    }

    fn run(&mut self, steps: &[Step], within: Option<&Loop>, depth: usize) -> Result<(), OverBudget> {
        steps.iter().try_for_each(|step| match step {
            Step::Block(block) => self.run_block(*block, within),
            Step::Loop(inner) => self.run_loop(inner, depth),
        })
    }

    fn run_loop(&mut self, this: &Loop, depth: usize) -> Result<(), OverBudget> {
        let (first_sweep, first_site) = (self.machine.sweeps.len(), self.machine.next_site());
        let outer_start = std::mem::replace(&mut self.machine.loop_start, first_site);
        let already_out: Vec<usize> =
            this.exits.iter().map(|exit| self.waiting[exit.index()].len()).collect();
        let mut states = std::mem::take(&mut self.waiting[this.head.index()]);
        let known_before: Vec<_> =
            states.iter().flat_map(|state| state.heap.ranges.iter()).map(|(sym, _)| sym).collect();
        let mut earlier: Vec<State> = Vec::new();
        let mut stored = Vec::new();
        for turn in 0..self.effort.turns(depth).exact {
            if turn == 0 || (!states.is_empty() && !self.effort.is_pressed()) {
                self.start_turn(this, states, &mut earlier)?;
                self.run(&this.body, Some(this), depth + 1)?;
                states = self.end_turn(this);
            }
            if turn == 0 {
                stored = self.machine.stored_by_every_turn(&earlier, &states);
            }
        }
        if !states.is_empty() {
            // A block that one turn leaves in a variable is what the next may overwrite.
            let is_hasty = self.effort.turns(depth).is_hasty
                && !(depth == 0
                    && states.iter().any(|state| self.machine.holds_block_since(state, first_site)));
            self.merge(&mut states)?;
            for state in &mut states {
                if is_hasty {
                    self.machine.presume_sweeps(state, &earlier);
                }
                self.machine.widen(state, &earlier, self.plan, first_site);
                self.machine.unsettle(state, &known_before);
            }
            self.start_turn(this, states, &mut earlier)?;
            self.run_general_turn(this, depth, is_hasty)?;
            states = self.end_turn(this);
        }
        let mut left: Vec<Vec<State>> = this
            .exits
            .iter()
            .zip(already_out)
            .map(|(exit, before)| self.waiting[exit.index()].split_off(before))
            .collect();
        let mut exits: Vec<&mut State> = left.iter_mut().flatten().collect();
        self.effort.spend(exits.len() + states.len())?;
        self.is_complete &= states.is_empty() || this.exits.is_empty() || !exits.is_empty();
        self.machine.finish_loop(&mut exits, &states, first_sweep);
        exits.iter_mut().for_each(|exit| self.machine.excuse_empty_loop(exit, &stored));
        for (exit, mut states) in this.exits.iter().zip(left) {
            self.waiting[exit.index()].append(&mut states);
        }
        self.machine.loop_start = outer_start;
        Ok(())
    }

    /// Sends on the states that are not among the `earlier` ones, which they then replace.
    fn start_turn(
        &mut self,
        this: &Loop,
        mut states: Vec<State>,
        earlier: &mut Vec<State>,
    ) -> Result<(), OverBudget> {
        self.merge(&mut states)?;
        states.retain(|state| {
            !earlier.iter().any(|old| old.holds_the_same_as(state) && old.heap == state.heap)
        });
        earlier.clone_from(&states);
        self.waiting[this.head.index()] = states;
        Ok(())
    }

    /// The states that have come round to the head.
    fn end_turn(&mut self, this: &Loop) -> Vec<State> {
        let condition =
            self.machine.context.function.cfg.edges(this.head).find_map(|edge| match *edge.weight() {
                Guard::Compare { span, .. } => Some(span),
                _ => None,
            });
        let mut states = std::mem::take(&mut self.waiting[this.head.index()]);
        for state in &mut states {
            self.machine.findings.confirm(state);
            self.machine.detach_released(state);
            if let Some(span) = condition {
                self.machine.record_turn(state, span, TraceEventKind::Repeat);
            }
        }
        states
    }

    fn run_general_turn(&mut self, this: &Loop, depth: usize, is_hasty: bool) -> Result<(), OverBudget> {
        if !is_hasty {
            return self.run(&this.body, Some(this), depth + 1);
        }
        let left = |explorer: &Self| {
            this.exits.iter().map(|exit| explorer.waiting[exit.index()].len()).sum::<usize>()
        };
        let before = left(self);
        for step in this.body.chunks(1) {
            self.run(step, Some(this), depth + 1)?;
            if left(self) > before || this.exits.is_empty() {
                break;
            }
        }
        this.blocks.iter().for_each(|block| self.waiting[block.index()].clear());
        Ok(())
    }

    fn run_block(&mut self, block: BlockId, within: Option<&Loop>) -> Result<(), OverBudget> {
        let function = self.machine.context.function;
        if block == function.exit || self.waiting[block.index()].is_empty() {
            return Ok(());
        }
        let mut states = std::mem::take(&mut self.waiting[block.index()]);
        let statements = &function.cfg[block].statements;
        if !self.visited.put(block.index()) {
            self.effort.advance(statements.len() + 1);
        }
        let is_join = function.cfg.neighbors_directed(block, petgraph::Incoming).nth(1).is_some();
        // The reasons for `if (!a || !b) return` are worth keeping apart for the summary.
        let only_returns = function.cfg.contains_edge(block, function.exit)
            && states.len() <= 4
            && !statements.iter().any(|statement| matches!(statement.kind, StatementKind::Call(_)));
        if is_join && !only_returns && within.is_none_or(|within| within.head != block) {
            self.merge(&mut states)?;
        }
        for state in states.iter_mut().filter(|state| state.heap.len() > MAX_HEAP_FACTS) {
            self.machine.collect_garbage(state, &mut self.scratch);
            self.machine.shrink(state);
        }
        let mut dying = self.plan.dying(block);
        for (index, statement) in statements.iter().enumerate() {
            let (later, now) = dying.split_at(dying.partition_point(|&(at, _)| at > index));
            dying = later;
            self.run_statement(&mut states, statement, now)?;
        }
        self.leave_block(states, block, within)
    }

    fn run_statement(
        &mut self,
        states: &mut Vec<State>,
        statement: &Statement,
        dying: &[(usize, VarId)],
    ) -> Result<(), OverBudget> {
        let machine = &mut *self.machine;
        machine.begin_step();
        machine.span = statement.span;
        machine.ignores_result =
            statement.kind.definition().is_none_or(|result| dying.iter().any(|&(_, var)| var == result));
        let mut forks = Vec::new();
        states.retain_mut(|state| {
            machine.begin_path();
            machine.execute(state, &statement.kind, &mut forks)
        });
        let forked = forks.iter().map(State::weight).sum::<usize>();
        states.append(&mut forks);
        machine.run_trial(states, statement);
        for state in states.iter_mut() {
            for &(_, var) in dying {
                machine.clear_register(state, var, Loss::Discarded);
            }
            machine.settle(state);
        }
        let work = std::mem::take(&mut machine.work);
        self.effort.spend(states.len() + work + 4 * forked)?;
        if forked > 0 && states.len() > self.effort.width(states).preferred {
            self.merge(states)?;
        }
        Ok(())
    }

    fn leave_block(
        &mut self,
        mut states: Vec<State>,
        block: BlockId,
        within: Option<&Loop>,
    ) -> Result<(), OverBudget> {
        let cfg = &self.machine.context.function.cfg;
        let mut edges: smallvec::SmallVec<[_; 2]> = cfg.edges(block).collect();
        edges.reverse();
        self.machine.may_abort |= edges.is_empty() && !states.is_empty();
        for (index, edge) in edges.iter().enumerate() {
            self.machine.begin_step();
            let leaves_loop = within.is_some_and(|within| within.exits.binary_search(&edge.target()).is_ok());
            let taking = if index + 1 == edges.len() { std::mem::take(&mut states) } else { states.clone() };
            self.effort.spend(taking.iter().map(State::weight).sum())?;
            for mut state in taking {
                self.machine.begin_path();
                if self.pass(&mut state, *edge.weight(), block, leaves_loop) {
                    self.arrive(state, edge.target());
                }
            }
        }
        Ok(())
    }

    /// Assumes an edge's guard, and says whether it can hold.
    fn pass(&mut self, state: &mut State, guard: Guard, from: BlockId, leaves_loop: bool) -> bool {
        let machine = &mut *self.machine;
        let (span, turn, possible) = match guard {
            Guard::Always => return true,
            Guard::Compare { op, left, right, span, holds } => {
                let mut is_counted = false;
                for (counter, bound) in [(left, right), (right, left)].into_iter().filter(|_| leaves_loop) {
                    if let Some(counter) = self.plan.counter(counter) {
                        let bound = machine.operand(state, bound);
                        machine.bounds.insert(counter, bound);
                        is_counted = true;
                    }
                }
                (
                    span,
                    TraceEventKind::Condition(holds),
                    machine.pass_comparison(state, op, [left, right], is_counted),
                )
            }
            Guard::Case { value, low, high, span } => {
                let value = machine.operand(state, value);
                let possible = machine.assume(state, CompareOp::GreaterOrEqual, value, Value::number(low))
                    && machine.assume(
                        state,
                        if low == high { CompareOp::Equal } else { CompareOp::LessOrEqual },
                        value,
                        Value::number(high),
                    );
                (span, TraceEventKind::Case(low), possible)
            }
            Guard::Default { value, span } => {
                let value = machine.operand(state, value);
                let known = machine.range(state, value);
                let possible = machine.context.function.cfg.edges(from).all(|edge| match *edge.weight() {
                    Guard::Case { low, high, .. } if low == high && Range::can_exclude(low) => {
                        machine.assume(state, CompareOp::NotEqual, value, Value::number(low))
                    }
                    Guard::Case { low, high, .. } => low > high || !Range::between(low, high).includes(known),
                    _ => true,
                });
                (span, TraceEventKind::Default, possible)
            }
        };
        if possible && state.heap.marks.iter().any(|(_, marks)| marks.status != Status::Unowned) {
            machine.record_turn(state, span, turn);
        }
        machine.span = span;
        possible
    }

    /// Drops the registers that are dead at a block, but for variables in scope that hold a block.
    fn arrive(&mut self, mut state: State, block: BlockId) {
        let machine = &mut *self.machine;
        let function = machine.context.function;
        let is_exit = block == function.exit;
        let is_dead = |&(var, value): &(VarId, Value)| {
            let holds_block =
                || function.vars[var].name.is_some() && state.heap.owns(machine.terms.object(value.sym));
            !self.plan.is_live_in(block, var) && (is_exit || !(holds_block() || machine.is_on_trial(var)))
        };
        let dead: smallvec::SmallVec<[_; 8]> = state.registers.iter().filter(is_dead).collect();
        for (var, _) in dead {
            machine.clear_register(&mut state, var, if is_exit { Loss::Returned } else { Loss::Discarded });
        }
        if is_exit {
            machine.end_frame(&mut state);
        } else {
            machine.settle(&mut state);
        }
        self.waiting[block.index()].push(state);
    }
}

impl Machine<'_> {
    /// A loop that counts by one stops exactly at its bound, which a vague counter would not show.
    fn pass_comparison(
        &mut self,
        state: &mut State,
        op: CompareOp,
        operands: [Operand; 2],
        is_counted: bool,
    ) -> bool {
        let [left, right] = operands.map(|operand| self.operand(state, operand));
        let bound = match op {
            CompareOp::LessOrEqual | CompareOp::GreaterOrEqual => Some(right),
            CompareOp::Less => Some(right.plus(-1)),
            CompareOp::Greater => Some(right.plus(1)),
            CompareOp::Equal | CompareOp::NotEqual => None,
        };
        match bound.filter(|&bound| is_counted && self.decide(state, CompareOp::Equal, left, bound).is_none())
        {
            Some(bound) => self.assume(state, CompareOp::Equal, left, bound),
            None if self.is_unsigned(operands) => self.assume_unsigned(state, op, left, right),
            None => self.assume(state, op, left, right),
        }
    }
}
