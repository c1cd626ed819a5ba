//! Screens a fix that could not be proved, by executing the function as if the releases were there.

use smallvec::SmallVec;
use smallvec::smallvec;

use super::InsertionPoint;
use crate::ir::{Call, Callee, CompareOp, Operand, Statement, StatementKind, Storage, VarId};
use crate::ownership::analysis::{Defect, Route};
use crate::ownership::domain::{Flags, Range, State, Status, Sym, Term, Value};
use crate::ownership::observers::{Allocations, DefectLog};
use crate::ownership::symex::explore;
use crate::ownership::symex::{
    Context, Event, Executor, History, Instrumentation, Invocation, Memory, Observer, PathView, Target,
    Values,
};
use crate::source::Name;

/// A call `releaser(pointer);`.
#[derive(Clone, Debug)]
pub struct Insertion {
    pub spot: InsertionPoint,
    pub pointer: Route,
    pub releaser: Name,
    pub target: Target,
    /// Whether the call stands under `if (pointer)`.
    pub is_guarded: bool,
}

/// The defects that remain, unless some path would release what it must not.
pub fn try_releases(context: Context, insertions: &[Insertion]) -> Option<Vec<Defect>> {
    let (mut values, mut history) = (Values::new(context.function), History::default());
    let (mut watch, mut validation) = (Watch::default(), FixValidation { insertions, is_safe: true });
    let memory = Memory::new(Context { is_strict: true, ..context }, &mut values, &mut history, &mut watch);
    let is_complete = explore(memory, Some(&mut validation)).ok()?.is_complete;
    (is_complete && validation.is_safe && !watch.is_touched)
        .then(|| watch.defects.finish(&Allocations::default()))
}

/// Sees whether a block that a fix has released is used, kept or lost sight of afterwards.
#[derive(Default)]
struct Watch {
    defects: DefectLog,
    is_touched: bool,
}

impl Observer for Watch {
    fn observe(&mut self, event: Event, path: PathView) {
        self.defects.observe(event, path, &Allocations::default());
        let state = path.state;
        let is_held = |block| state.held_values().any(|value| path.terms().may_point_into(value.sym, block));
        self.is_touched |= match event {
            Event::Escaped { object, .. } | Event::Forgotten { object } => {
                state.heap().has_flag(object, Flags::RELEASED_BY_FIX)
            }
            Event::Diverged { flags, .. } => flags.contains(Flags::RELEASED_BY_FIX),
            Event::Returned => state
                .heap()
                .marks()
                .iter()
                .any(|(block, marks)| marks.flags.contains(Flags::RELEASED_BY_FIX) && is_held(block)),
            _ => false,
        };
    }
}

/// Performs the releases, and sees whether each is of null or of an owned block.
struct FixValidation<'a> {
    insertions: &'a [Insertion],
    is_safe: bool,
}

impl Instrumentation for FixValidation<'_> {
    fn reads(&self, var: VarId) -> bool {
        self.insertions.iter().any(|insertion| insertion.pointer.root == var)
    }

    fn after(&mut self, executor: &mut Executor, states: &mut Vec<State>, statement: &Statement) {
        let points = &executor.memory.context.function.points;
        let follows = |insertion: &&Insertion| match (insertion.spot, &statement.kind) {
            (InsertionPoint::At(point), StatementKind::Point(passed)) => point == *passed,
            (InsertionPoint::InReturn(point), StatementKind::Return) => {
                points[point].span.start == statement.span.start
            }
            (InsertionPoint::AroundCall(..), StatementKind::Call(call)) => {
                call.result == Some(insertion.pointer.root)
            }
            _ => false,
        };
        for insertion in self.insertions.iter().filter(follows) {
            executor.memory.begin_step();
            for state in std::mem::take(states) {
                self.is_safe &= insert_release(executor, state, insertion, states).is_some();
            }
        }
    }
}

/// Adds the states after a release to `outcomes`. `None` if it may do harm.
fn insert_release(
    executor: &mut Executor,
    mut state: State,
    insertion: &Insertion,
    outcomes: &mut Vec<State>,
) -> Option<()> {
    let memory = &mut executor.memory;
    let pointer = follow(memory, &state, &insertion.pointer)?;
    let may_be_null = memory.values.range(&state, pointer).contains(0);
    if may_be_null && !insertion.is_guarded && !accepts_null(&insertion.target) {
        return None;
    }
    if may_be_null {
        let mut without = state.clone();
        if memory.restrict(&mut without, pointer, Range::ZERO) {
            outcomes.push(without);
        }
        if !memory.assume(&mut state, CompareOp::NotEqual, pointer, Value::NULL) {
            return Some(());
        }
    }
    let is_start = pointer.offset == 0 || matches!(insertion.target, Target::Summary(_));
    if !state.heap().owns(pointer.sym)
        || !is_start
        || memory.values.has_written_neighbours(&state, pointer.sym)
    {
        return None;
    }
    let before: SmallVec<[Sym; 8]> = state.heap().with_status(Status::Released).collect();
    let args = vec![Operand::Opaque];
    let call = Call {
        formatting: Default::default(),
        is_unordered: false,
        result: None,
        callee: Callee::Named(insertion.releaser),
        args,
        arg_spans: Vec::new(),
        first_pointee: None,
        format: None,
    };
    let site = memory.history.call_site(Some(insertion.releaser), None, insertion.target.sites());
    let invocation = Invocation {
        function: memory.context.function,
        ignores_result: true,
        call: &call,
        callee: Some(insertion.releaser),
        args: smallvec![pointer],
        site,
        spec: Default::default(),
    };
    let mut after = Vec::new();
    if executor.invoke(&mut state, &invocation, &insertion.target, &mut after) {
        after.push(state);
    }
    if after.is_empty() {
        return None;
    }
    for mut state in after {
        if state.heap().marks_of(pointer.sym).status != Status::Released {
            return None;
        }
        let released: SmallVec<[Sym; 8]> =
            state.heap().with_status(Status::Released).filter(|object| !before.contains(object)).collect();
        for object in released {
            // A destructor must not take with it what the function only borrowed.
            if executor.memory.terms().is_input(object) {
                return None;
            }
            state.heap_mut().add_flags(object, Flags::RELEASED_BY_FIX);
        }
        outcomes.push(state);
    }
    Some(())
}

fn follow(memory: &mut Memory, state: &State, route: &Route) -> Option<Value> {
    let mut value = match memory.context.function.vars[route.root].storage {
        Storage::Register => state.registers().get(route.root)?,
        _ => memory.values.intern(Term::Local(route.root)).into(),
    };
    for &offset in &route.loads {
        if memory.values.range(state, value).contains(0) {
            return None;
        }
        value = memory.load(state, value.plus(offset), true);
    }
    Some(value)
}

pub fn accepts_null(target: &Target) -> bool {
    match target {
        Target::Summary(summary) => summary.cases.iter().any(|case| {
            case.heap.ranges().iter().all(|(sym, range)| summary.param(sym).is_none() || range.contains(0))
        }),
        _ => target.model().is_some_and(|model| model.name == "free"),
    }
}
