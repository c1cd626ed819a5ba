//! The deterministic access graph of a value, across calls.
//!
//! A `State` is a set of nodes of the functions' summaries, as in the subset construction. Expanding one
//! follows its values into callees and back out through their results, and groups the reads by step. Each
//! link is labelled with its set of use sites. Work is bounded, and calls are left out first.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::step::Step;
use super::summary::{Edge, Killed, Summary, Use};
use crate::ir::{Base, Call, Callee, FuncId, Linkage, Position, Program, StatementKind};
use crate::models::{Binding, Effect, Model, Resolver, Returns};
use crate::source::{Name, Span};

/// Statements and edges looked at for one question, and for one state.
const MAX_WORK: usize = 36_000;
const MAX_WORK_IN_STATE: usize = 12_000;
/// A value is followed through this many stores in a row.
const MAX_STORES: usize = 2;

/// Where something is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub function: FuncId,
    pub span: Span,
    /// The expression that leads there in the function that was asked about.
    pub entered: Span,
    /// How many calls lie between.
    pub depth: u32,
    /// The first allocator or destructor among those calls. What it reads tells a reader little.
    pub housekeeper: Option<Name>,
}

/// A use that cannot be followed.
#[derive(Clone, Copy, Debug)]
pub struct Opaque {
    pub site: Site,
    pub cause: OpaqueCause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpaqueCause {
    NoSource(Name),
    Unreadable(Name),
    SeveralDefinitions(Name),
    VariableArgument(Name),
    /// The library keeps it, or passes it to a callback or a thread.
    Library(Name),
    PointerCall,
    Converted,
}

/// All the values that one access path may stand for.
#[derive(Clone, Default)]
pub struct State(Vec<Thread>);

/// A node of a summary, with the way by which it was reached.
#[derive(Clone)]
struct Thread {
    function: FuncId,
    from: Position,
    base: Base,
    /// Where in the path's block the base points.
    shift: Step,
    killed: Killed,
    /// `None` in the function that was asked about.
    entered: Option<Span>,
    depth: u32,
    housekeeper: Option<Name>,
    /// Where the function's result goes, if it is a pointer that is used.
    caller: Option<Rc<Thread>>,
}

/// What is done with the values of a state.
#[derive(Default)]
pub struct Expansion {
    pub links: IndexMap<Step, Link, FxBuildHasher>,
    /// Every use in the function that was asked about, whatever it is.
    pub uses: Vec<Edge>,
    pub opaque: Vec<Opaque>,
    /// Some callees were not looked at.
    pub is_cut_short: bool,
}

#[derive(Clone, Default)]
pub struct Link {
    pub sites: Vec<Site>,
    /// Empty for a number.
    pub below: State,
}

/// Answers questions about reads. It caches, so each thread needs its own.
pub struct Reads<'a> {
    resolver: &'a Resolver,
    pub(super) program: &'a Program,
    summaries: FxHashMap<FuncId, Summary<'a>>,
    names: FxHashMap<FuncId, Rc<Named>>,
    work: usize,
    /// Whether a function's name says that it is an allocator or a destructor.
    is_housekeeper: fn(&str) -> bool,
    housekeepers: FxHashMap<Name, bool>,
}

/// The functions that one calls by name, and the globals that it names.
type Named = (Vec<FuncId>, FxHashSet<Name>);

/// How far values are followed.
#[derive(Clone, Copy)]
struct Reach {
    /// Through this many more stores.
    stores: usize,
    /// Also into callees from which nothing comes back.
    is_deep: bool,
}

impl State {
    /// What a base holds at a position.
    pub fn of(function: FuncId, from: Position, base: Base) -> Self {
        let (shift, killed, entered, housekeeper, caller) = Default::default();
        Self(vec![Thread { function, from, base, shift, killed, entered, depth: 0, housekeeper, caller }])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl Thread {
    fn site(&self, span: Span) -> Site {
        let Self { function, entered, depth, housekeeper, .. } = *self;
        Site { function, span, entered: entered.unwrap_or(span), depth, housekeeper }
    }

    /// Another node of the same function.
    fn at(&self, from: Position, base: Base, shift: Step) -> Self {
        Self { from, base, shift, killed: Killed::new(), ..self.clone() }
    }
}

impl<'a> Reads<'a> {
    pub fn new(resolver: &'a Resolver) -> Self {
        let (summaries, names, housekeepers) = Default::default();
        Self {
            resolver,
            program: resolver.program(),
            summaries,
            names,
            work: 0,
            is_housekeeper: |_| false,
            housekeepers,
        }
    }

    pub fn with_housekeepers(self, is_housekeeper: fn(&str) -> bool) -> Self {
        Self { is_housekeeper, ..self }
    }

    /// Gives the next question a budget of its own.
    pub fn renew_budget(&mut self) {
        self.work = 0;
    }

    /// As `State::of`, but a global is also followed into the functions that are called from there on.
    pub fn root(&mut self, function: FuncId, from: Position, base: Base) -> State {
        let mut state = State::of(function, from, base);
        let Base::Global(name) = base else { return state };
        let program = self.program;
        let is_shared = |id| program.global(id, name).is_some_and(|it| it.linkage == Linkage::External);
        let is_same =
            |id| program.unit_id(id) == program.unit_id(function) || is_shared(id) && is_shared(function);
        for (callee, entered, depth) in self.callees_after(function, from) {
            if self.names(callee).1.contains(&name) && is_same(callee) {
                let from = Position::start_of(program.function(callee).described().entry);
                state.0.push(Thread {
                    function: callee,
                    from,
                    entered: Some(entered),
                    depth,
                    ..state.0[0].clone()
                });
            }
        }
        state
    }

    /// The globals that a function or its callees name.
    pub fn globals(&mut self, function: FuncId) -> FxHashSet<Name> {
        let entry = Position::start_of(self.program.function(function).described().entry);
        let callees = self.callees_after(function, entry).into_iter().map(|(callee, ..)| callee);
        let mut globals = FxHashSet::default();
        for id in callees.chain([function]) {
            globals.extend(&self.names(id).1);
        }
        globals
    }

    /// Each function that may be called from a position on, with the call that leads there and its depth.
    fn callees_after(&mut self, function: FuncId, from: Position) -> Vec<(FuncId, Span, u32)> {
        let body = self.program.function(function).described();
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for statement in body.positions_after(from).filter_map(|at| body.statement(at)) {
            let callees =
                self.definitions(function, &statement.kind).iter().filter(|&&callee| seen.insert(callee));
            found.extend(callees.map(|&callee| (callee, statement.span, 1)));
        }
        let mut next = 0;
        while let Some(&(caller, entered, depth)) = found.get(next) {
            next += 1;
            let names = self.names(caller);
            found.extend(
                names
                    .0
                    .iter()
                    .filter(|&&callee| seen.insert(callee))
                    .map(|&callee| (callee, entered, depth + 1)),
            );
        }
        found
    }

    fn names(&mut self, id: FuncId) -> Rc<(Vec<FuncId>, FxHashSet<Name>)> {
        if let Some(known) = self.names.get(&id) {
            return known.clone();
        }
        let (mut callees, mut globals) = (Vec::new(), FxHashSet::default());
        for statement in self.program.function(id).described().statements() {
            callees.extend(self.definitions(id, &statement.kind));
            globals.extend(statement.kind.places().filter_map(|place| place.base.global()));
        }
        self.names.entry(id).or_insert(Rc::new((callees, globals))).clone()
    }

    fn definitions(&self, caller: FuncId, statement: &StatementKind) -> &'a [FuncId] {
        match statement {
            StatementKind::Call(call) if let Callee::Named(name) = call.callee => {
                match self.binding(caller, name) {
                    Binding::Definitions(definitions) => definitions,
                    _ => &[],
                }
            }
            _ => &[],
        }
    }

    fn binding(&self, caller: FuncId, name: Name) -> Binding<'a> {
        self.resolver.resolve(self.program.unit_id(caller), name).binding
    }

    /// The state that a step leads to.
    pub fn step(&mut self, state: &State, step: Step) -> State {
        self.expand(state).links.swap_remove(&step).unwrap_or_default().below
    }

    /// What the function that was asked about does with the values, or with what callees return of them.
    pub fn own_uses(&mut self, state: &State) -> Vec<Edge> {
        self.expand_within(state, Reach { stores: MAX_STORES, is_deep: false }).uses
    }

    pub fn expand(&mut self, state: &State) -> Expansion {
        self.expand_within(state, Reach { stores: MAX_STORES, is_deep: true })
    }

    fn expand_within(&mut self, state: &State, reach: Reach) -> Expansion {
        let limit = MAX_WORK.min(self.work + MAX_WORK_IN_STATE);
        let (mut expansion, mut seen) = (Expansion::default(), FxHashSet::default());
        let mut pending: VecDeque<Thread> = state.0.iter().cloned().collect();
        while let Some(thread) = pending.pop_front() {
            let caller = thread.caller.as_ref().map(|caller| (caller.function, caller.from));
            if thread.depth > 0 && caller.is_none() && !reach.is_deep {
                continue;
            }
            if !seen.insert((
                thread.function,
                thread.from,
                thread.base,
                thread.shift,
                caller,
                (thread.depth == 0, thread.housekeeper.is_some()),
            )) {
                continue;
            }
            if self.work > if thread.depth > 0 { limit } else { limit.max(MAX_WORK) + MAX_WORK_IN_STATE } {
                expansion.is_cut_short = true;
                continue;
            }
            for edge in self.edges(&thread).iter() {
                if thread.depth == 0 {
                    expansion.uses.push(edge.clone());
                }
                self.follow(&thread, edge, reach, &mut expansion, &mut pending);
            }
        }
        expansion
    }

    fn edges(&mut self, thread: &Thread) -> Rc<[Edge]> {
        let (program, before) = (self.program, self.summaries.get(&thread.function).map_or(0, |it| it.work));
        let summary =
            self.summaries.entry(thread.function).or_insert_with(|| Summary::new(program, thread.function));
        let edges = summary.edges(thread.from, thread.base);
        self.work += 1 + edges.len() + (summary.work - before) / 2;
        edges
    }

    fn follow(
        &mut self,
        thread: &Thread,
        edge: &Edge,
        reach: Reach,
        expansion: &mut Expansion,
        pending: &mut VecDeque<Thread>,
    ) {
        let (site, after) = (thread.site(edge.span), edge.at.next());
        let cause = match edge.kind {
            Use::Read { step, value } => {
                if let Some(step) = thread.shift.then(step).filter(|step| !thread.killed.contains(step)) {
                    let link = expansion.links.entry(step).or_default();
                    link.sites.push(site);
                    link.below
                        .0
                        .extend(value.map(|var| thread.at(after, Base::Pointer(var), Step::default())));
                }
                None
            }
            Use::Pass { position, shift, ref killed } => thread.shift.then(shift).and_then(|shift| {
                let own = killed.iter().filter_map(|&step| thread.shift.then(step));
                let passed =
                    Thread { shift, killed: own.chain(thread.killed.clone()).collect(), ..thread.clone() };
                self.pass(&passed, edge, position, pending)
            }),
            // `x->f = y` generates yσ for each live x->fσ.
            Use::Store { shift, holder, step: Some(step) } if reach.stores > 0 => {
                let holder = State(vec![thread.at(after, holder, Step::default())]);
                let reach = Reach { stores: reach.stores - 1, ..reach };
                let loaded = self.expand_within(&holder, reach).links.swap_remove(&step).unwrap_or_default();
                if let Some(shift) = thread.shift.then(shift) {
                    pending.extend(loaded.below.0.into_iter().map(|value| Thread { shift, ..value }));
                }
                None
            }
            Use::Return { shift } => {
                let result = thread.caller.as_ref().zip(thread.shift.then(shift));
                pending.extend(result.map(|(caller, shift)| Thread { shift, ..Thread::clone(caller) }));
                None
            }
            Use::Convert => Some(OpaqueCause::Converted),
            Use::Write | Use::Test | Use::Store { .. } => None,
        };
        expansion.opaque.extend(cause.map(|cause| Opaque { site, cause }));
    }

    /// Follows an argument into its callee, or says why it cannot.
    fn pass(
        &mut self,
        thread: &Thread,
        edge: &Edge,
        position: usize,
        pending: &mut VecDeque<Thread>,
    ) -> Option<OpaqueCause> {
        let function = self.program.function(thread.function).described();
        let call = function.statement(edge.at)?.kind.call()?;
        let Callee::Named(name) = call.callee else { return Some(OpaqueCause::PointerCall) };
        let result = call.result.filter(|&var| function.vars[var].ty.may_be_pointer());
        let result = result.map(|var| thread.at(edge.at.next(), Base::Pointer(var), thread.shift));
        let definitions = match self.binding(thread.function, name) {
            Binding::Definitions(definitions) => definitions,
            Binding::Library { model, .. } => {
                pending.extend(result.filter(|_| returns_argument(model, position)));
                return keeps_using(model, call, position).then_some(OpaqueCause::Library(name));
            }
            Binding::Declared(_) | Binding::Unknown => return Some(OpaqueCause::NoSource(name)),
        };
        // Of several definitions, a build links one, and nothing here says which.
        let &[id] = definitions else { return Some(OpaqueCause::SeveralDefinitions(name)) };
        let callee = self.program.function(id).described();
        let Some(&parameter) = callee.params.get(position) else {
            return Some(OpaqueCause::VariableArgument(name));
        };
        let is_housekeeper = *self.housekeepers.entry(name).or_insert_with(|| (self.is_housekeeper)(&name));
        pending.push_back(Thread {
            function: id,
            from: Position::start_of(callee.entry),
            base: Base::Pointer(parameter),
            entered: thread.entered.or(Some(edge.span)),
            depth: thread.depth + 1,
            housekeeper: thread.housekeeper.or(is_housekeeper.then_some(name)),
            // What an allocator finds in its pool is a new block, and no part of the pool.
            caller: result.filter(|_| !is_housekeeper).map(Rc::new),
            ..thread.clone()
        });
        self.program.function(id).is_unread().then_some(OpaqueCause::Unreadable(name))
    }
}

fn returns_argument(model: &Model, position: usize) -> bool {
    matches!(model.returns, Returns::Argument(at) | Returns::ArgumentOrFresh(at) | Returns::Within(at) if usize::from(at) == position)
}

/// Whether the library lets the program's code, or its own later calls, see an argument.
fn keeps_using(model: &Model, call: &Call, position: usize) -> bool {
    let hands_on = |effect: &Effect| match *effect {
        Effect::Spawns(at) => usize::from(at) == position,
        Effect::CallsBack(passed) => passed.into_iter().flatten().any(|at| usize::from(at) == position),
        _ => false,
    };
    model.effects(position).iter().any(|effect| matches!(effect, Effect::Keep | Effect::Remember))
        || (0..call.args.len()).flat_map(|other| model.effects(other)).any(hands_on)
}
