//! The worklist of functions in contexts. A call is answered by solving its callee in the value context
//! that reaches it, and is solved again whenever that answer grows, so recursion needs no rule.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::alias::{AliasAnalysis, AliasesAt, BodyId, Listed, ObjectId, Op, OpId, Revision, Root};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{IdxVec, index_type};
use crate::liveness::graph::Graphs;
use crate::liveness::interprocedural::context::Context;
use crate::liveness::phase1::gen_kill::GenKill;
use crate::liveness::phase1::state::State;
use crate::liveness::phase2::reach::Walker;
use crate::liveness::solution::{Liveness, Shortfall, Solution};

/// Functions that call one another in a larger group than this all get `Context::everything`.
const MAX_RECURSION: usize = 12;
/// The work that may go into a function's contexts, for each of its statements. A small program can
/// afford the most, and a large one shares `CONTEXT_ALLOWANCE` down to the least.
const CONTEXT_WORK_PER_OP: RangeInclusive<usize> = 60..=1_500;
const CONTEXT_ALLOWANCE: usize = 20_000_000;
const MIN_CONTEXTS: usize = 3;
/// A deeper call waits in the worklist, so the stack stays small.
const MAX_NESTING: usize = 48;
pub const GROWTHS_BEFORE_WIDENING: u32 = 12;
/// A larger program does not follow paths through memory that is pinned, and so live anyway.
const MAX_DETAILED_PROGRAM: usize = 100_000;

/// The four analyses of section 6.2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Variant {
    /// Greedy and nondeterministic.
    A,
    /// Greedy and deterministic.
    B,
    /// Minimal and nondeterministic.
    C,
    /// Minimal and deterministic.
    #[default]
    D,
}

/// The switches of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Add aliases at every point and propagate them, rather than in phase 2.
    pub greedy: bool,
    pub deterministic: bool,
    /// Two savings that change no answer.
    pub bypass: bool,
    pub memoise: bool,
}

index_type!(struct CallId);

/// A function in one context.
#[derive(Clone)]
struct Solved {
    body: BodyId,
    context: Arc<Context>,
    entry: Arc<State>,
    growths: u32,
    /// Those that used `entry`, and must be solved again if it grows.
    dependents: Vec<CallId>,
}

/// Every context that has been solved.
#[derive(Clone)]
pub struct Calls {
    solved: IdxVec<CallId, Solved>,
    by_context: FxHashMap<(BodyId, Arc<Context>), CallId>,
    /// The work that each function's contexts have taken.
    spent: IdxVec<BodyId, usize>,
}

/// Solves every function in every context that reaches it.
pub struct Solver<'w> {
    pub alias: &'w AliasAnalysis,
    pub settings: Settings,
    pub graphs: Graphs,
    pub walker: Walker,
    pub solutions: IdxVec<BodyId, Solution>,
    calls: Calls,
    in_progress: Vec<CallId>,
    /// By the callee's place in the call graph, so that callees come first.
    stale: BTreeSet<(usize, CallId)>,
    /// Work that was done for callees, and is not charged to the function in hand.
    nested_work: usize,
    within_reach: FxHashMap<(BodyId, OpId), Listed>,
    total_ops: usize,
    cancel: &'w Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self { greedy: false, deterministic: true, bypass: true, memoise: true }
    }
}

impl From<Variant> for Settings {
    fn from(variant: Variant) -> Self {
        let (greedy, deterministic) =
            (matches!(variant, Variant::A | Variant::B), matches!(variant, Variant::B | Variant::D));
        Self { greedy, deterministic, ..Self::default() }
    }
}

impl Liveness {
    pub fn solve(
        alias: &AliasAnalysis,
        settings: Settings,
        cancel: &Cancel,
        progress: impl Fn(usize, usize),
    ) -> Result<Self, Cancelled> {
        let mut solver = Solver::new(alias, settings, cancel);
        let components = &alias.calls.components;
        for (done, component) in components.iter().enumerate() {
            for &body in &component.members {
                solver.entry(body, Context::default());
            }
            solver.settle()?;
            for &body in &component.members {
                solver.solutions[body].lifetime = (*solver.entry(body, Context::default()).1).clone();
            }
            progress(done, 2 * components.len());
        }
        for (done, component) in components.iter().rev().enumerate() {
            solver.solve_for_all_callers(&component.members)?;
            progress(components.len() + done + 1, 2 * components.len());
        }
        Ok(solver.finish())
    }

    /// The liveness after a revision, of which `alias` is the result. `None` if it turns out that another
    /// function would have to be solved again.
    pub fn revised(
        &self,
        alias: &AliasAnalysis,
        revision: &Revision,
        settings: Settings,
        cancel: &Cancel,
    ) -> Option<Self> {
        let (mut graphs, mut solutions, mut calls) =
            (self.graphs.clone(), self.solutions.clone(), self.calls.clone());
        for new in &revision.replacements {
            graphs.sites.follow(new);
            let renumbered = |entry: &State| entry.renumbered(|param| new.regs[&param]);
            solutions[new.id].lifetime = renumbered(&solutions[new.id].lifetime);
            for id in calls.solved.ids() {
                let solved = &mut calls.solved[id];
                if solved.body == new.id {
                    solved.entry = Arc::new(renumbered(&solved.entry));
                }
            }
        }
        let mut solver = Solver::resume(alias, settings, Self { graphs, solutions, calls }, cancel);
        for new in &revision.replacements {
            let Solution { context, shortfall, .. } = solver.solutions[new.id].clone();
            let mut grown = solver.solve_and_record(new.id, &context);
            while solver.settle().ok()? {
                grown.extend(solver.solve_and_record(new.id, &context));
            }
            if !grown.is_empty() || solver.solutions[new.id].shortfall != shortfall {
                tracing::debug!(function = ?alias.name(new.id), "its edit reaches other functions");
                return None;
            }
        }
        Some(solver.finish())
    }
}

impl<'w> Solver<'w> {
    fn new(alias: &'w AliasAnalysis, settings: Settings, cancel: &'w Cancel) -> Self {
        let (solved, by_context) = Default::default();
        let nothing = Liveness {
            graphs: Graphs::new(settings.deterministic),
            solutions: alias.code.bodies.iter().map(|_| Solution::default()).collect(),
            calls: Calls { solved, by_context, spent: alias.code.bodies.iter().map(|_| 0).collect() },
        };
        let mut solver = Self::resume(alias, settings, nothing, cancel);
        for body in alias.code.bodies.ids() {
            if solver.has_one_context(body) {
                tracing::debug!(function = ?alias.name(body), "in too large a recursion for contexts");
                let solution = &mut solver.solutions[body];
                (solution.context, solution.freed_before) = (Context::everything(), Listed::ANY);
            } else if alias.points_to.watchers.contains(&body) {
                // It may interrupt anything.
                let solution = &mut solver.solutions[body];
                (solution.context, solution.freed_before) = (Context::everything(), Listed::ANY);
            } else if alias.points_to.called_unseen[body] {
                // All else that an unseen caller can reach is pinned.
                solver.solutions[body].context.result = Context::everything().result;
            }
        }
        solver
    }

    fn resume(alias: &'w AliasAnalysis, settings: Settings, from: Liveness, cancel: &'w Cancel) -> Self {
        Self {
            alias,
            settings,
            graphs: from.graphs,
            walker: Walker::default(),
            solutions: from.solutions,
            calls: from.calls,
            in_progress: Vec::new(),
            stale: BTreeSet::new(),
            nested_work: 0,
            within_reach: FxHashMap::default(),
            total_ops: 1 + alias.code.bodies.iter().map(|body| body.ops.len()).sum::<usize>(),
            cancel,
        }
    }

    /// Every entry is final, so nothing depends on one any more.
    fn finish(mut self) -> Liveness {
        self.graphs.forget_results();
        for id in self.calls.solved.ids() {
            self.calls.solved[id].dependents = Vec::new();
        }
        Liveness { graphs: self.graphs, solutions: self.solutions, calls: self.calls }
    }

    pub fn own_work(&self) -> usize {
        self.graphs.work + self.walker.work - self.nested_work
    }

    fn is_large(&self) -> bool {
        self.total_ops > MAX_DETAILED_PROGRAM
    }

    pub fn has_one_context(&self, body: BodyId) -> bool {
        self.alias.calls.component(body).members.len() > MAX_RECURSION
    }

    /// What a caller needs is nothing to a call that cannot reach it, though other calls may.
    pub fn within_reach(&mut self, op: OpId, after: AliasesAt) -> Listed {
        let Op::Call(call) = &self.alias.body(after.body).ops[op] else { return Listed::ANY };
        self.within_reach.entry((after.body, op)).or_insert_with(|| after.within_reach(op, call)).clone()
    }

    /// Whether paths that start at this object are worth a graph.
    pub fn is_followed(&self, object: ObjectId) -> bool {
        self.alias.global_name(object).is_some() && !(self.is_large() && self.alias.is_pinned(object))
    }

    /// Whether the paths below a pointer can prove nothing dead, and the program is too large to
    /// follow them just to show them.
    pub fn is_beyond_proof(&self, body: BodyId, op: OpId, base: Root) -> bool {
        let is_live_anyway = |object: ObjectId| object.is_inert() || self.alias.is_pinned(object);
        self.is_large()
            && self
                .alias
                .before(body, op)
                .is_none_or(|aliases| aliases.targets(base).iter().all(|t| is_live_anyway(t.object)))
    }

    /// What is live at a function's entry, so far, and the context that was used for the one asked for.
    pub fn entry(&mut self, body: BodyId, context: Context) -> (Arc<Context>, Arc<State>) {
        let mut context = Arc::new(if self.has_one_context(body) { Context::everything() } else { context });
        if !self.calls.by_context.contains_key(&(body, context.clone())) && !self.can_afford_context(body) {
            self.solutions[body].shortfall.get_or_insert(Shortfall::Contexts);
            context = Arc::new(Context::everything());
        }
        let id = self
            .calls
            .by_context
            .get(&(body, context.clone()))
            .copied()
            .unwrap_or_else(|| self.start(body, context));
        let solved = &mut self.calls.solved[id];
        if let Some(&caller) =
            self.in_progress.last().filter(|&caller| solved.dependents.last() != Some(caller))
        {
            solved.dependents.push(caller);
        }
        (solved.context.clone(), solved.entry.clone())
    }

    fn can_afford_context(&self, body: BodyId) -> bool {
        let per_op = (CONTEXT_ALLOWANCE / self.total_ops)
            .clamp(*CONTEXT_WORK_PER_OP.start(), *CONTEXT_WORK_PER_OP.end());
        let allowance = per_op * (10 + self.alias.body(body).ops.len());
        self.solutions[body].contexts < MIN_CONTEXTS || self.calls.spent[body] < allowance
    }

    fn start(&mut self, body: BodyId, context: Arc<Context>) -> CallId {
        let solved = Solved {
            body,
            context: context.clone(),
            entry: Arc::default(),
            growths: 0,
            dependents: Vec::new(),
        };
        let id = self.calls.solved.push(solved);
        self.calls.by_context.insert((body, context), id);
        self.solutions[body].contexts += 1;
        if self.in_progress.len() < MAX_NESTING && !self.has_one_context(body) && self.cancel.check().is_ok()
        {
            self.solve_call(id);
        } else {
            self.mark_stale(id);
        }
        id
    }

    fn mark_stale(&mut self, id: CallId) {
        self.stale.insert((self.alias.calls.component_of[self.calls.solved[id].body], id));
    }

    fn solve_call(&mut self, id: CallId) {
        let (body, context) = (self.calls.solved[id].body, self.calls.solved[id].context.clone());
        let work_before = self.own_work();
        let caller_overflowed = std::mem::take(&mut self.graphs.overflowed);
        self.in_progress.push(id);
        let mut transfer = self.transfer(body, &context);
        let starts = transfer.solve();
        let (entry, coarse) = (transfer.entry(&starts), transfer.coarse);
        self.in_progress.pop();
        self.note_shortfall(body, coarse);
        self.graphs.overflowed = caller_overflowed;
        let patience = if self.has_one_context(body) { 1 } else { GROWTHS_BEFORE_WIDENING };
        let solved = &mut self.calls.solved[id];
        if Arc::make_mut(&mut solved.entry).grow(&entry, solved.growths >= patience, &mut self.graphs) {
            solved.growths += 1;
            for dependent in std::mem::take(&mut solved.dependents) {
                self.mark_stale(dependent);
            }
        }
        let work = self.own_work() - work_before;
        self.nested_work += work;
        self.calls.spent[body] += work + self.alias.body(body).ops.len();
    }

    pub fn transfer<'s>(&'s mut self, body: BodyId, context: &'s Context) -> GenKill<'s, 'w> {
        let coarse = self.solutions[body].shortfall == Some(Shortfall::Graphs);
        GenKill { solver: self, body, context, coarse, state: State::default() }
    }

    pub fn note_shortfall(&mut self, body: BodyId, coarse: bool) {
        let (overflowed, shortfall) =
            (std::mem::take(&mut self.graphs.overflowed), &mut self.solutions[body].shortfall);
        *shortfall = if coarse {
            Some(Shortfall::Graphs)
        } else {
            shortfall.or(overflowed.then_some(Shortfall::Nodes))
        };
    }

    /// Solves until every context's entry is final. Returns whether any was not.
    pub fn settle(&mut self) -> Result<bool, Cancelled> {
        let was_stale = !self.stale.is_empty();
        let mut last = None;
        // Sweeps each component in turn, so that a function sees many callees' changes at once.
        while let Some(&first) = self.stale.first() {
            self.cancel.check()?;
            let in_sweep =
                last.and_then(|last| self.stale.range(last..).find(|&&next| next != last).copied());
            let next = in_sweep.filter(|next| next.0 == first.0).unwrap_or(first);
            self.stale.remove(&next);
            last = Some(next);
            self.solve_call(next.1);
        }
        self.cancel.check().map(|()| was_stale)
    }
}
