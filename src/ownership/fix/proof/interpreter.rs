//! The fixpoint over one function's blocks, and calls, which interpret the callee in place.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::rc::Rc;

use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::borrowing::only_borrows;
use super::code::{Code, Definition};
use super::schedule::Schedule;
use super::state::{Kind, Marks, Object, Slot, State, StateSet};
use super::value::{Bytes, Contents, Value};
use crate::ir::{BlockId, Call, Callee, FuncId, Function, MemberRef, Statement, StatementKind};
use crate::ownership::fix::Doubt;
use crate::ownership::fix::patch::Patched;
use crate::ownership::layout::Layout;
use crate::source::Span;

/// A call that is deeper or costlier than this is taken for one of unknown code.
const MAX_DEPTH: usize = 12;
const MAX_RECURSION: usize = 3;
const MAX_CALL_STEPS: usize = 20_000;
/// A callee that can see no tracked block is followed only if it is this small, as `die` is.
const MAX_UNRELATED_VARS: usize = 24;

/// Why interpretation ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// On some path, which may not be feasible, the fix breaks the program.
    Harm,
    OverBudget,
}

pub type Step<T = ()> = Result<T, Stop>;

/// One call of a function.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub id: FuncId,
    pub function: &'a Function,
    pub depth: usize,
    pub layout: Layout<'a>,
}

pub struct Interpreter<'a> {
    pub code: &'a Code<'a>,
    pub patched: &'a Patched,
    /// The member whose ownership is under proof, and its offset.
    pub member: Option<(MemberRef, i64)>,
    /// The first thing that could not be proved. Interpretation goes on, to look for harm.
    pub doubt: Option<Doubt>,
    /// Whether the code at hand is the fix, or is called by it.
    pub in_fix: bool,
    /// All the marks of the blocks that the fix releases.
    pub released: Marks,
    /// Whether the fix calls a function that may set `errno`.
    pub sets_errno: bool,
    pub steps: usize,
    deadline: usize,
    /// The calls in progress: each callee, and where it is called.
    stack: Vec<(FuncId, Span)>,
    schedules: FxHashMap<FuncId, Rc<Schedule>>,
    too_costly: FxHashSet<FuncId>,
}

impl<'a> Interpreter<'a> {
    pub fn new(code: &'a Code<'a>, patched: &'a Patched, max_steps: usize) -> Self {
        Self {
            code,
            patched,
            member: None,
            doubt: None,
            in_fix: false,
            released: Marks::empty(),
            sets_errno: false,
            steps: 0,
            deadline: max_steps,
            stack: Vec::new(),
            schedules: FxHashMap::default(),
            too_costly: FxHashSet::default(),
        }
    }

    pub fn doubt(&mut self, doubt: Doubt) {
        self.doubt.get_or_insert(doubt);
    }

    pub fn frame(&self, id: FuncId, depth: usize) -> Frame<'a> {
        let program = self.code.program;
        let function = if id == self.patched.id { &self.patched.function } else { &**program.function(id) };
        Frame { id, function, depth, layout: Layout::of_function(program, id) }
    }

    /// Covers every call of a function: nothing is assumed of its arguments, and its result escapes.
    pub fn run_from_any_caller(&mut self, id: FuncId) -> Step {
        let frame = self.frame(id, 0);
        for mut state in self.run(frame, State::default(), &[], Span::default())? {
            let result = state.get(0, Slot::Result);
            self.escape(&mut state, result)?;
        }
        Ok(())
    }

    /// Identifies an allocation by the calls that lead to it.
    pub fn site(&self, call: Span) -> u64 {
        FxBuildHasher.hash_one((&self.stack, call))
    }

    pub fn spend(&mut self, steps: usize) -> Step {
        self.steps += steps;
        if self.steps > self.deadline { Err(Stop::OverBudget) } else { Ok(()) }
    }

    /// The states in which a function returns. Each has nothing left of its frame but `Slot::Result`.
    fn run(&mut self, frame: Frame<'a>, mut state: State, args: &[Value], call: Span) -> Step<Vec<State>> {
        let Frame { function, depth, .. } = frame;
        for (position, &param) in function.params.iter().enumerate() {
            state.set(depth, Slot::Register(param), args.get(position).copied().unwrap_or(Value::UNKNOWN));
        }
        let mut rest = Contents::default();
        for (position, &value) in (0..).zip(args.iter().skip(function.params.len())) {
            rest.write(Bytes::new(position * self.pointer_size(), self.pointer_size()), value);
        }
        if function.variadic {
            let list = state.add(Kind::Arguments, rest);
            state.set(depth, Slot::Arguments, list.anywhere());
        }
        let was_in_fix = self.in_fix;
        self.stack.push((frame.id, call));
        let exits = self.solve(frame, state);
        self.stack.pop();
        self.in_fix = was_in_fix;
        let leave = |mut state: State| {
            let result = function.result.map_or(Value::UNKNOWN, |var| state.get(depth, Slot::Register(var)));
            state.slots.retain(|(other, slot), _| other < depth || slot == Slot::Cursor);
            state.set(depth, Slot::Result, result);
            state
        };
        Ok(exits?.into_iter().map(leave).collect())
    }

    /// Ends because a join only widens ranges over the program's constants, and shapes are bounded by
    /// `MAX_BLOCKS_PER_SITE`; the budget covers what remains.
    fn solve(&mut self, frame: Frame<'a>, entry: State) -> Step<Vec<State>> {
        let (function, schedule) = (frame.function, self.schedule(frame)?);
        let called_by_fix = self.in_fix;
        let mut reaching: FxHashMap<BlockId, StateSet> = FxHashMap::default();
        let mut pending = BTreeSet::new();
        let mut arrivals = vec![(function.entry, entry, false)];
        loop {
            for (block, mut state, repeats) in arrivals.drain(..) {
                state.slots.retain(|(depth, slot), _| match slot {
                    Slot::Register(var) | Slot::Address(var) if depth == frame.depth => {
                        schedule.is_live_in(block, var)
                    }
                    _ => true,
                });
                self.spend(1 + state.size() / 4)?;
                let changed = reaching.entry(block).or_default().insert(state);
                // A loop that comes back to a state that it was in may never end.
                if called_by_fix && repeats && changed.is_none() {
                    self.doubt(Doubt::ReleaserDoesMore);
                }
                pending.extend(changed.map(|index| (schedule.rank[block.index()], index)));
            }
            let Some((rank, index)) = pending.pop_first() else { break };
            let block = schedule.order[rank];
            self.in_fix = called_by_fix || (frame.id == self.patched.id && self.patched.is_inserted(block));
            let mut states = vec![reaching[&block].get(index).clone()];
            for statement in &function.cfg[block].statements {
                states = self.execute_all(frame, states, statement)?;
            }
            for (state, edge) in
                states.iter().flat_map(|state| function.cfg.edges(block).map(move |edge| (state, edge)))
            {
                let mut state = state.clone();
                if self.follow_edge(frame, &mut state, block, edge.weight())? {
                    arrivals.push((edge.target(), state, schedule.rank[edge.target().index()] <= rank));
                }
            }
            if self.in_fix
                && !states.is_empty()
                && block != function.exit
                && function.cfg.edges(block).count() == 0
            {
                self.doubt(Doubt::ReleaserDoesMore);
            }
        }
        Ok(reaching.remove(&function.exit).unwrap_or_default().into_states())
    }

    fn schedule(&mut self, frame: Frame) -> Step<Rc<Schedule>> {
        if !self.schedules.contains_key(&frame.id) {
            self.spend(Schedule::cost(frame.function))?;
            self.schedules.insert(frame.id, Rc::new(Schedule::new(frame.function)));
        }
        Ok(Rc::clone(&self.schedules[&frame.id]))
    }

    fn execute_all(
        &mut self,
        frame: Frame<'a>,
        states: Vec<State>,
        statement: &Statement,
    ) -> Step<Vec<State>> {
        let mut after = Vec::with_capacity(states.len());
        for mut state in states {
            self.spend(1)?;
            self.note_records(frame, &mut state, &statement.kind);
            if let StatementKind::Call(call) = &statement.kind {
                self.retire_member(frame, &mut state, call);
                after.extend(self.call(frame, state, call, statement.span)?);
            } else if self.execute(frame, &mut state, &statement.kind)? {
                after.push(state);
            }
        }
        let may_fork = matches!(statement.kind, StatementKind::Call(_)) && after.len() > 1;
        Ok(if may_fork { StateSet::from_iter(after).into_states() } else { after })
    }

    pub fn call(&mut self, frame: Frame<'a>, mut state: State, call: &Call, span: Span) -> Step<Vec<State>> {
        for (position, &argument) in call.args.iter().enumerate() {
            let argument = self.operand(frame, &state, argument);
            if argument.is_tracked() && self.code.may_read_back(call, position) {
                self.escape(&mut state, argument)?;
            }
        }
        let args: Vec<Value> = call.args.iter().map(|&arg| self.operand(frame, &state, arg)).collect();
        let callee = match call.callee {
            Callee::Named(name) => Value::Function(self.code.program.unit_id(frame.id), name),
            Callee::Pointer(var) => state.get(frame.depth, Slot::Register(var)),
        };
        let is_fix = self.in_fix && frame.id == self.patched.id && self.patched.is_release(call);
        if self.in_fix && matches!(call.callee, Callee::Pointer(_)) {
            self.doubt(Doubt::ReleaserDoesMore);
        }
        let mut states = match self.code.definition(callee) {
            Definition::Model(model)
                if model.accepts(args.len()) && !(model.formats() && call.formatting.is_custom) =>
            {
                self.call_model(frame, state, call, model, span)?
            }
            _ => {
                let returns_pointer =
                    call.result.is_some_and(|var| frame.function.vars[var].ty.may_be_pointer());
                self.call_function(frame, state, callee, &args, returns_pointer, span)?
            }
        };
        for state in &mut states {
            let result = state.slots.remove((frame.depth + 1, Slot::Result)).unwrap_or(Value::UNKNOWN);
            if let Some(var) = call.result {
                self.assign(frame, state, var, result);
            }
            if is_fix {
                self.check_alterations(state, self.operand(frame, state, call.args[0]));
            }
        }
        Ok(states)
    }

    /// A releaser may write only in what it frees, and in the object that it is given.
    fn check_alterations(&mut self, state: &State, argument: Value) {
        let given = state.object(argument).map(std::ptr::from_ref);
        let mut altered = state.objects().filter(|(_, object)| object.marks.contains(Marks::ALTERED));
        if altered.any(|(_, object)| Some(std::ptr::from_ref(object)) != given) {
            self.doubt(Doubt::ReleaserDoesMore);
        }
    }

    /// Calls what has no model. The result is left in `Slot::Result`, one frame deeper.
    pub fn call_function(
        &mut self,
        frame: Frame<'a>,
        mut state: State,
        callee: Value,
        args: &[Value],
        returns_pointer: bool,
        span: Span,
    ) -> Step<Vec<State>> {
        match self.code.definition(callee) {
            Definition::Function(id) if self.is_followed(id, args, returns_pointer) => {
                let outer = self.deadline;
                self.deadline = outer.min(self.steps + MAX_CALL_STEPS);
                let returned = self.run(self.frame(id, frame.depth + 1), state.clone(), args, span);
                self.deadline = outer;
                if !matches!(returned, Err(Stop::OverBudget)) {
                    return returned;
                }
                self.spend(0)?;
                self.too_costly.insert(id);
            }
            Definition::ReturnsTwice => self.doubt(Doubt::ReturnsTwice),
            _ => {}
        }
        if self.in_fix {
            self.doubt(Doubt::ReleaserDoesMore);
        }
        for (position, &argument) in args.iter().enumerate() {
            let is_plain =
                |object: &Object| matches!(object.kind, Kind::Local | Kind::Heap { releaser: "free", .. });
            if let Definition::Function(id) = self.code.definition(callee)
                && state.object(argument).is_some_and(is_plain)
                && only_borrows(self.code, id, position)
            {
                self.use_pointer(&state, argument)?;
                self.clobber(&mut state, argument.anywhere(), Bytes::UNBOUNDED)?;
            } else {
                self.escape(&mut state, argument)?;
            }
        }
        // It may call the destructor that the fix has changed.
        state.doubt_loans();
        Ok(vec![state])
    }

    fn is_followed(&self, id: FuncId, args: &[Value], returns_pointer: bool) -> bool {
        let matters = self.in_fix || returns_pointer || args.iter().any(|argument| argument.is_tracked());
        let function = self.code.program.function(id);
        let is_small = function.vars.len() <= MAX_UNRELATED_VARS && self.stack.len() < MAX_RECURSION;
        let fits =
            args.len() == function.params.len() || (function.variadic && args.len() > function.params.len());
        (matters || is_small)
            && fits
            && self.stack.len() < MAX_DEPTH
            && self.stack.iter().filter(|&&(active, _)| active == id).count() < MAX_RECURSION
            && !self.too_costly.contains(&id)
    }
}
