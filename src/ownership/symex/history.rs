//! Where the execution is, and where each path has been.

use crate::ir::{IdxVec, PointId};
use crate::ownership::analysis::{Site, TraceEvent, TraceEventKind};
use crate::ownership::domain::{SiteId, State, TrailId};
use crate::source::{Name, Span};

/// A step of a trail. Paths share their beginnings.
#[derive(Clone, Copy)]
struct Link {
    previous: Option<TrailId>,
    /// The first site that is later than it.
    before: SiteId,
    entry: TrailEntry,
}

/// What a path remembers of its way, for traces and fixes.
#[derive(Clone, Copy)]
pub enum TrailEntry {
    Decision(TraceEvent),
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

/// The sites and the trails of all the paths through one function.
pub struct History {
    span: Span,
    point: Option<PointId>,
    loop_start: SiteId,
    links: IdxVec<TrailId, Link>,
    runs: Vec<SiteRun>,
    /// The first site of this step, once it has one.
    current_site: Option<SiteId>,
    next_site: SiteId,
}

impl Default for History {
    fn default() -> Self {
        Self {
            span: Span::default(),
            point: None,
            loop_start: SiteId(0),
            links: IdxVec::default(),
            runs: Vec::new(),
            current_site: None,
            next_site: SiteId(0),
        }
    }
}

impl History {
    pub(super) fn begin_step(&mut self) {
        self.current_site = None;
    }

    /// The span of the statement or condition being executed.
    pub fn span(&self) -> Span {
        self.span
    }

    pub(super) fn move_to(&mut self, span: Span) {
        self.span = span;
    }

    /// The point before the statement being executed.
    pub fn point(&self) -> Option<PointId> {
        self.point
    }

    pub(super) fn set_point(&mut self, point: Option<PointId>) {
        self.point = point;
    }

    /// The first site in the innermost loop that is being followed.
    pub fn loop_start(&self) -> SiteId {
        self.loop_start
    }

    /// Returns the one that it replaces.
    pub(super) fn set_loop_start(&mut self, site: SiteId) -> SiteId {
        std::mem::replace(&mut self.loop_start, site)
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

    /// Extends a path's trail.
    pub(super) fn record(&mut self, state: &mut State, entry: TrailEntry) {
        let link = Link { previous: state.trail(), before: self.next_site, entry };
        state.extend_trail(self.links.push(link));
    }

    /// Adds a decision to a path's trail.
    pub fn trace(&mut self, state: &mut State, span: Span, kind: TraceEventKind) {
        self.record(state, TrailEntry::Decision(TraceEvent { span, kind, skipped: None }));
    }

    /// What the path has done since a site, latest first.
    pub fn trail_since(&self, state: &State, site: Option<SiteId>) -> impl Iterator<Item = TrailEntry> {
        std::iter::successors(state.trail().map(|id| self.links[id]), |link| Some(self.links[link.previous?]))
            .take_while(move |link| site.is_some_and(|site| link.before > site))
            .map(|link| link.entry)
    }
}
