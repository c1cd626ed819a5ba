//! Screens a fix that could not be proved, by analysing the function as if the releases were there.

use smallvec::{SmallVec, smallvec};

use super::call::Invocation;
use super::explore::explore;
use super::machine::{Context, Machine, Target};
use crate::ir::{Call, Callee, CompareOp, Operand, PointId, Statement, StatementKind, Storage, VarId};
use crate::ownership::analysis::{Defect, Route};
use crate::ownership::domain::{Flags, Range, State, Status, Sym, Term, Value};
use crate::source::{Name, Span};

/// Where a release goes. Each is named by the point at or before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InsertionPoint {
    At(PointId),
    /// In the `return` after the point, once its value is computed.
    InReturn(PointId),
    /// Around the call that is the whole statement after the point, and has this span.
    AroundCall(PointId, Span),
}

impl InsertionPoint {
    pub fn point(self) -> PointId {
        let (Self::At(point) | Self::InReturn(point) | Self::AroundCall(point, _)) = self;
        point
    }
}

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

pub struct Trial<'a> {
    insertions: &'a [Insertion],
    is_safe: bool,
}

/// The defects that remain, unless some path would release what it must not.
pub fn try_releases(context: Context, insertions: &[Insertion]) -> Option<Vec<Defect>> {
    let mut machine = Machine::new(context, Some(Trial { insertions, is_safe: true }));
    let is_complete = explore(&mut machine).ok()?.is_complete;
    (is_complete && machine.trial?.is_safe).then(|| machine.findings.into_confirmed())
}

impl Machine<'_> {
    pub fn is_on_trial(&self, var: VarId) -> bool {
        self.trial
            .as_ref()
            .is_some_and(|trial| trial.insertions.iter().any(|insertion| insertion.pointer.root == var))
    }

    /// An object with these flags is used, kept or lost sight of.
    pub fn note_touch_of_trial_block(&mut self, flags: Flags) {
        if flags.contains(Flags::ON_TRIAL) {
            self.reject();
        }
    }

    fn reject(&mut self) {
        if let Some(trial) = &mut self.trial {
            trial.is_safe = false;
        }
    }

    /// Performs the releases that follow a statement.
    pub fn run_trial(&mut self, states: &mut Vec<State>, statement: &Statement) {
        let Some(Trial { insertions, .. }) = self.trial else { return };
        let points = &self.context.function.points;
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
        for insertion in insertions.iter().filter(follows) {
            self.begin_step();
            self.ignores_result = true;
            for state in std::mem::take(states) {
                if self.insert_release(state, insertion, states).is_none() {
                    self.reject();
                }
            }
        }
    }

    fn insert_release(
        &mut self,
        mut state: State,
        insertion: &Insertion,
        outcomes: &mut Vec<State>,
    ) -> Option<()> {
        let pointer = self.follow(&state, &insertion.pointer)?;
        let may_be_null = self.range(&state, pointer).contains(0);
        if may_be_null && !insertion.is_guarded && !accepts_null(&insertion.target) {
            return None;
        }
        if may_be_null {
            let mut without = state.clone();
            if self.restrict(&mut without, pointer, Range::ZERO) {
                outcomes.push(without);
            }
            if !self.assume(&mut state, CompareOp::NotEqual, pointer, Value::NULL) {
                return Some(());
            }
        }
        let is_start = pointer.offset == 0 || matches!(insertion.target, Target::Summary(_));
        (state.heap.owns(pointer.sym) && is_start && !self.has_written_neighbours(&state, pointer.sym))
            .then_some(())?;
        let before: SmallVec<[Sym; 8]> = state.heap.with_status(Status::Released).collect();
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
        let site = self.call_site(Some(insertion.releaser), None, insertion.target.sites());
        let invocation = Invocation {
            call: &call,
            callee: Some(insertion.releaser),
            args: smallvec![pointer],
            site,
            spec: Default::default(),
        };
        let mut after = Vec::new();
        if self.invoke(&mut state, &invocation, &insertion.target, &mut after) {
            after.push(state);
        }
        (!after.is_empty()).then_some(())?;
        for mut state in after {
            (state.heap.marks_of(pointer.sym).status == Status::Released).then_some(())?;
            let released: SmallVec<[Sym; 8]> =
                state.heap.with_status(Status::Released).filter(|object| !before.contains(object)).collect();
            for object in released {
                // A destructor must not take with it what the function only borrowed.
                (!self.terms.is_input(object)).then_some(())?;
                state.heap.marks.entry(object).flags |= Flags::ON_TRIAL;
            }
            outcomes.push(state);
        }
        Some(())
    }

    fn follow(&mut self, state: &State, route: &Route) -> Option<Value> {
        let mut value = match self.context.function.vars[route.root].storage {
            Storage::Register => state.registers.get(route.root)?,
            _ => self.terms.intern(Term::Local(route.root)).into(),
        };
        for &offset in &route.loads {
            (!self.range(state, value).contains(0)).then_some(())?;
            value = self.load(state, value.plus(offset), true);
        }
        Some(value)
    }
}

pub fn accepts_null(target: &Target) -> bool {
    match target {
        Target::Summary(summary) => summary.cases.iter().any(|case| {
            case.heap.ranges.iter().all(|(sym, range)| summary.param(sym).is_none() || range.contains(0))
        }),
        _ => target.model().is_some_and(|model| model.name == "free"),
    }
}
