//! Drives the paths through the control-flow graph, within a budget.
//!
//! The abstract state at a block is a bounded set of disjuncts, one for each path or group of paths.
//! Blocks run in a weak topological order, and each loop a bounded number of times, so it always ends.

mod edges;
mod effort;
mod join;
mod loops;
mod merge;
mod plan;
mod shape;
pub mod shrink;
mod widen;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use self::effort::Effort;
use self::merge::Merger;
use self::plan::{Loop, Plan, Step};
use crate::budget::OverBudget;
use crate::ir::{BlockId, Statement, StatementKind, VarId};
use crate::ownership::domain::{Loss, State, Term, Value};
use crate::ownership::heuristics::{context_parameter, private_static};
use crate::ownership::symex::{Executor, Memory};

/// A path that knows more than this is made to forget some of it.
const MAX_HEAP_FACTS: usize = 112;

/// How a function can end.
pub struct Exploration {
    pub exits: Vec<State>,
    /// False when a loop could not be followed to its end, so that the exits may miss some effect.
    pub is_complete: bool,
    pub may_abort: bool,
    pub may_jump: bool,
}

/// Code that runs as if it were in the function.
pub trait Instrumentation {
    /// Whether it reads a register, which must then outlive the function's own last use.
    fn reads(&self, var: VarId) -> bool;

    /// Runs on the paths that have just executed a statement.
    fn after(&mut self, executor: &mut Executor, states: &mut Vec<State>, statement: &Statement);
}

/// Follows every path from the function's entry.
pub fn explore<'a>(
    memory: Memory<'a>,
    instrumentation: Option<&'a mut dyn Instrumentation>,
) -> Result<Exploration, OverBudget> {
    let function = memory.context.function;
    let mut effort = Effort::new(memory.context);
    let plan = Plan::new(function, &mut effort.budget)?;
    let mut entry = State::default();
    for (position, &param) in function.params.iter().enumerate() {
        entry.set_register(param, memory.values.intern(Term::Param(position as u32)).into());
    }
    let mut explorer = Explorer {
        executor: Executor::new(memory),
        instrumentation,
        plan: &plan,
        effort,
        visited: FixedBitSet::with_capacity(function.cfg.node_count()),
        waiting: vec![Vec::new(); function.cfg.node_count()],
        bounds: Bounds::default(),
        is_complete: true,
    };
    explorer.arrive(entry, function.entry);
    explorer.run(&plan.steps, None, 0)?;
    Ok(explorer.finish())
}

/// What each loop counter was last compared with.
type Bounds = FxHashMap<VarId, Value>;

/// The paths that are under way.
struct Explorer<'e, 'a> {
    executor: Executor<'a>,
    instrumentation: Option<&'a mut dyn Instrumentation>,
    plan: &'e Plan,
    effort: Effort,
    visited: FixedBitSet,
    /// The paths that have arrived at each block.
    waiting: Vec<Vec<State>>,
    bounds: Bounds,
    is_complete: bool,
}

impl Explorer<'_, '_> {
    fn finish(mut self) -> Exploration {
        let memory = &mut self.executor.memory;
        let mut exits = std::mem::take(&mut self.waiting[memory.context.function.exit.index()]);
        context_parameter::havoc_contexts(memory, &mut exits);
        private_static::forget(memory, &mut exits);
        Merger::new(memory, &self.bounds).merge(&mut exits, self.effort.summary_width());
        for state in &mut exits {
            memory.collect_garbage(state);
        }
        Exploration {
            exits,
            is_complete: self.is_complete && self.waiting.iter().all(Vec::is_empty),
            may_abort: self.executor.may_abort(),
            may_jump: self.executor.may_jump(),
        }
    }

    fn merge(&mut self, states: &mut Vec<State>) -> Result<(), OverBudget> {
        if states.len() > 1 {
            self.effort.spend(states.iter().map(State::weight).sum::<usize>() * 4)?;
            let width = self.effort.width(states);
            Merger::new(&mut self.executor.memory, &self.bounds).merge(states, width);
        }
        Ok(())
    }

    fn run(&mut self, steps: &[Step], within: Option<&Loop>, depth: usize) -> Result<(), OverBudget> {
        steps.iter().try_for_each(|step| match step {
            Step::Block(block) => self.run_block(*block, within),
            Step::Loop(inner) => self.run_loop(inner, depth),
        })
    }

    fn run_block(&mut self, block: BlockId, within: Option<&Loop>) -> Result<(), OverBudget> {
        let function = self.executor.memory.context.function;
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
        for state in states.iter_mut().filter(|state| state.heap().len() > MAX_HEAP_FACTS) {
            self.executor.memory.collect_garbage(state);
            shrink::path(&mut self.executor.memory, state);
        }
        for state in &states {
            let terms = self.executor.memory.terms();
            tracing::trace!(block = block.index(), "state\n{}", state.display(function, terms));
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
        let ignores_result =
            statement.kind.definition().is_none_or(|result| dying.iter().any(|&(_, var)| var == result));
        self.executor.begin_statement(statement.span, ignores_result);
        let mut forks = Vec::new();
        states.retain_mut(|state| {
            self.executor.memory.values.begin_path();
            self.executor.execute(state, &statement.kind, &mut forks)
        });
        let forked = forks.iter().map(State::weight).sum::<usize>();
        states.append(&mut forks);
        if let Some(instrumentation) = &mut self.instrumentation {
            instrumentation.after(&mut self.executor, states, statement);
        }
        for state in states.iter_mut() {
            for &(_, var) in dying {
                self.executor.memory.clear_register(state, var, Loss::Discarded);
            }
            self.executor.memory.find_losses(state);
        }
        let work = self.executor.memory.take_work();
        self.effort.spend(states.len() + work + 4 * forked)?;
        if forked > 0 && states.len() > self.effort.width(states).preferred {
            self.merge(states)?;
        }
        Ok(())
    }
}
