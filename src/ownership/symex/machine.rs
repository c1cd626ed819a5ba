//! What all the paths through one function share.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::Evidence;
use super::loss::Findings;
use super::trial::Trial;
use crate::ir::{Function, IdxVec, PointId, Storage, Type, Unit, VarId};
use crate::models::Model;
use crate::ownership::analysis::{Site, TraceEvent, TraceEventKind};
use crate::ownership::domain::{
    Birth, Flags, GlobalName, SiteId, State, Summary, Sym, Term, Terms, TrailId, Value,
};
use crate::ownership::inference::usage::InferredSpec;
use crate::ownership::layout::Layout;
use crate::ownership::outline::Outline;
use crate::source::{Name, Span};

/// Everything that the analysis of a function depends on.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub function: &'a Function,
    pub outline: &'a Outline,
    /// One for each of `Outline::callees`.
    pub targets: &'a [Target],
    /// As `targets`.
    pub specs: &'a [InferredSpec],
    pub layout: Layout<'a>,
    pub unit: &'a Unit,
    /// The unit's globals that other units can name too.
    pub shared_globals: &'a FxHashSet<Name>,
}

impl<'a> Context<'a> {
    pub fn global(&self, name: Name) -> GlobalName {
        GlobalName { name, unit: (!self.shared_globals.contains(&name)).then_some(self.unit.file) }
    }

    /// A global's name in the source, and its type if this function can see it.
    pub fn describe_global(&self, global: GlobalName) -> (Name, Option<&'a Type>) {
        let local = self.function.vars.iter().find(|var| var.storage == Storage::Global(global.name));
        let declared = self
            .function
            .statics
            .iter()
            .chain(self.unit.globals.iter())
            .find(|known| known.name == global.name);
        let ty = declared.filter(|_| self.global(global.name) == global).map(|known| &known.ty);
        (local.and_then(|var| var.name).unwrap_or(global.name), ty)
    }
}

/// What a call does.
#[derive(Clone, Debug)]
pub enum Target {
    /// It may keep, change or release all that it can reach.
    Unknown,
    /// One of several functions, which all leave the pointers in their arguments alone.
    Borrower,
    Library(&'static Model),
    /// From attributes, the configuration, or the way the project uses it.
    Declared(Arc<Model>),
    Summary(Arc<Summary>),
}

impl Target {
    /// How many sites the callee has of its own.
    pub fn sites(&self) -> u32 {
        if let Self::Summary(summary) = self { summary.sites } else { 0 }
    }

    pub fn model(&self) -> Option<&Model> {
        match self {
            Self::Library(model) => Some(model),
            Self::Declared(model) => Some(model),
            Self::Unknown | Self::Borrower | Self::Summary(_) => None,
        }
    }
}

/// A step of some path. Paths share their beginnings.
#[derive(Clone, Copy)]
pub struct Event {
    pub previous: Option<TrailId>,
    /// The first site that is later than it.
    pub before: SiteId,
    pub kind: EventKind,
}

#[derive(Clone, Copy)]
pub enum EventKind {
    TraceEvent(TraceEvent),
    Point(PointId),
}

/// The sites of one execution of a statement: its own, and then each of its callee's.
#[derive(Clone, Copy)]
struct SiteRun {
    first: SiteId,
    span: Span,
    callee: Option<Name>,
    link: Option<u32>,
}

pub struct Machine<'a> {
    pub context: Context<'a>,
    pub terms: Terms,
    pub findings: Findings,
    pub evidence: Evidence,
    pub trial: Option<Trial<'a>>,
    /// What was done to objects through pointers that only might lead into them. Within a loop it
    /// stands for all the turns that were not followed.
    pub sweeps: Vec<(Sym, Flags)>,
    /// Some path ended in a call that does not return.
    pub may_abort: bool,
    /// Some path ended in a `longjmp`.
    pub may_jump: bool,
    /// What each loop counter was last compared with.
    pub bounds: FxHashMap<VarId, Value>,
    /// Of the statement being executed.
    pub span: Span,
    /// The point before the statement being executed.
    pub point: Option<PointId>,
    /// Whether the result of the call being executed goes unread.
    pub ignores_result: bool,
    /// Steps of work beyond one a statement, not yet charged to the budget.
    pub work: usize,
    /// The first site in the innermost loop that is being followed.
    pub loop_start: SiteId,
    pub step: u32,
    births: u32,
    events: IdxVec<TrailId, Event>,
    runs: Vec<SiteRun>,
    /// The first site of this step, once it has one.
    current_site: Option<SiteId>,
    next_site: SiteId,
}

impl<'a> Machine<'a> {
    pub fn new(context: Context<'a>, trial: Option<Trial<'a>>) -> Self {
        Self {
            context,
            terms: Terms::new(),
            findings: Findings::default(),
            evidence: Evidence::default(),
            trial,
            sweeps: Vec::new(),
            may_abort: false,
            may_jump: false,
            bounds: FxHashMap::default(),
            span: Span::default(),
            point: None,
            ignores_result: false,
            work: 0,
            loop_start: SiteId(0),
            step: 0,
            births: 0,
            events: IdxVec::default(),
            runs: Vec::new(),
            current_site: None,
            next_site: SiteId(0),
        }
    }

    /// Starts something that several paths do together.
    pub fn begin_step(&mut self) {
        self.step += 1;
        self.births = 0;
        self.current_site = None;
    }

    /// Starts one path's share of the step, so that all paths give the same names to what they make.
    pub fn begin_path(&mut self) {
        self.births = 0;
    }

    pub fn birth(&mut self) -> Birth {
        self.births += 1;
        Birth { step: self.step, index: self.births }
    }

    pub fn unknown(&mut self) -> Value {
        let birth = self.birth();
        self.terms.intern(Term::Unknown(birth)).into()
    }

    /// The site of the current statement.
    pub fn here(&mut self) -> SiteId {
        self.call_site(None, None, 0)
    }

    /// The site of the current statement, which is a call. The callee's own sites follow it.
    pub fn call_site(&mut self, callee: Option<Name>, link: Option<u32>, inner_sites: u32) -> SiteId {
        *self.current_site.get_or_insert_with(|| {
            let first = self.next_site;
            self.runs.push(SiteRun { first, span: self.span, callee, link });
            self.next_site = SiteId(first.0 + 1 + inner_sites);
            first
        })
    }

    pub fn next_site(&self) -> SiteId {
        self.next_site
    }

    pub fn site(&self, id: SiteId) -> Site {
        let run = self.runs[self.runs.partition_point(|run| run.first <= id) - 1];
        let inner = (id.0 - run.first.0).checked_sub(1).map(SiteId);
        Site { span: run.span, callee: run.callee, inside: run.link.zip(inner) }
    }

    pub fn record(&mut self, state: &mut State, kind: EventKind) {
        let event = Event { previous: state.trail, before: self.next_site, kind };
        state.trail = Some(self.events.push(event));
    }

    pub fn record_turn(&mut self, state: &mut State, span: Span, kind: TraceEventKind) {
        self.record(state, EventKind::TraceEvent(TraceEvent { span, kind }));
    }

    /// What the path has done since a site, latest first.
    pub fn events_since(&self, state: &State, site: Option<SiteId>) -> impl Iterator<Item = EventKind> {
        std::iter::successors(state.trail.map(|id| self.events[id]), |event| {
            Some(self.events[event.previous?])
        })
        .take_while(move |event| site.is_some_and(|site| event.before > site))
        .map(|event| event.kind)
    }
}
