//! The life of a block in one function, by lines.
//!
//! It is *live* between its origin and a use that needs it. It is *waiting* where the function still holds
//! it, and all that lies ahead is its release or its loss.

use std::collections::BTreeMap;

use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::ends::{End, Ending, Fate};
use super::origin::{Origin, Owner, Source};
use super::subject::Subject;
use crate::ide::Analysis;
use crate::ir::{Function, Guard, PointKind, Position, StatementKind, VarId};
use crate::liveness::reads::Reads;
use crate::source::{Location, Span, Text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lifetime {
    pub subject: String,
    pub owner: Owner,
    /// Where the block is allocated, or where the pointer comes from.
    pub origins: Vec<Location>,
    pub uses: Vec<Location>,
    pub stretches: Vec<Stretch>,
    pub ends: Vec<End>,
}

/// Whole lines, counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub is_live: bool,
    pub first_line: u32,
    pub last_line: u32,
}

impl Stretch {
    pub fn code(self) -> &'static str {
        if self.is_live { "live" } else { "waiting" }
    }
}

/// A local pointer's origins, and what becomes of their values.
pub(super) struct Life {
    pub origins: Vec<Origin>,
    /// What the pointer is now, if that is null or unset, and the origins are those that come later.
    pub for_now: Option<Source>,
    pub owner: Owner,
    pub fate: Fate,
}

/// Ordered so that a line shows the greatest of its statements' states.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Absent,
    Waiting,
    Live,
}

impl Analysis {
    pub(super) fn lifetime_of(&self, subject: &Subject) -> Option<Lifetime> {
        let resolver = self.snapshot.resolver();
        let life = self.life(subject, subject.local()?, &mut Reads::new(&resolver));
        Some(self.lay_out(subject, &life))
    }

    pub(super) fn life(&self, subject: &Subject, var: VarId, reads: &mut Reads) -> Life {
        let (id, function) = (subject.function, self.program().function(subject.function).described());
        let mut origins = self.origins(id, var, [subject.at]);
        let for_now = origins
            .iter()
            .map(|it| it.source)
            .min_by_key(|&it| it != Source::Unset)
            .filter(|_| origins.iter().all(Origin::is_nothing));
        if for_now.is_some() {
            let base = function.base_of(var);
            let may_set = |&at: &Position| {
                function.statement(at).is_some_and(|it| {
                    it.kind.target() == base
                        || it.kind.call().is_some() && base != Some(crate::ir::Base::Pointer(var))
                })
            };
            origins = self.origins(
                id,
                var,
                function.positions_after(subject.at).filter(may_set).map(Position::next),
            );
        }
        origins.retain(|origin| !origin.is_nothing());
        let fate = self.fate(id, &origins, reads);
        let is_disposed = |end: &End| end.how == Ending::Freed;
        let owner = match origins.split_first() {
            Some((first, others)) if others.iter().all(|other| other.owner == first.owner) => first.owner,
            _ => Owner::Unknown,
        };
        // What is read from memory may be taken out of it.
        let is_taken = fate.ends.iter().any(is_disposed)
            || !fate.ends.is_empty() && origins.iter().any(|it| it.source == Source::Load);
        let owner = if owner == Owner::Borrowed && is_taken { Owner::Unknown } else { owner };
        Life { origins, for_now, owner, fate }
    }

    pub(super) fn lay_out(&self, subject: &Subject, life: &Life) -> Lifetime {
        let definition = self.program().definition(subject.function);
        let function = definition.function.described();
        let text = self.snapshot.text(definition.location.file);
        let line = |offset| text.map_or(0, |text| text.line_number(definition.location.span.start + offset));
        let regions = Regions::new(function, life, subject.local());
        let mut lines: BTreeMap<u32, State> = BTreeMap::new();
        let mut mark = |span: Span, state: State| {
            for line in line(span.start)..=line(span.end) {
                let known = lines.entry(line).or_insert(state);
                *known = state.max(*known);
            }
        };
        for (at, statement) in function.positioned_statements() {
            match statement.kind {
                // A jump has no other statement than its point.
                StatementKind::Point(point) if function.points[point].kind == PointKind::Before => {
                    mark(Span::empty(function.points[point].offset()), regions.state(at));
                }
                StatementKind::Point(_) | StatementKind::Leave(_) | StatementKind::Enter(_) => {}
                _ if statement.span.len() > 0 => mark(statement.span, regions.state(at)),
                _ => {}
            }
        }
        for edge in function.cfg.edge_references() {
            if let Guard::Compare { span, .. } = *edge.weight() {
                mark(span, regions.state(function.end_of(edge.source())));
            }
        }
        for origin in &life.origins {
            mark(
                origin.span,
                if regions.state(origin.from) == State::Waiting { State::Waiting } else { State::Live },
            );
        }
        let mut uses: Vec<_> = life.fate.uses.iter().map(|edge| definition.locate(edge.span)).collect();
        uses.sort_unstable();
        uses.dedup();
        let stretches = text.map(|text| stretches(&lines, &life.fate.ends, text)).unwrap_or_default();
        let origins = life.origins.iter().map(|origin| definition.locate(origin.span)).collect();
        Lifetime {
            subject: subject.text.clone(),
            owner: life.owner,
            origins,
            uses,
            stretches,
            ends: life.fate.ends.clone(),
        }
    }
}

/// Lines without code, such as comments and braces, belong to what follows them.
fn stretches(lines: &BTreeMap<u32, State>, ends: &[End], text: &Text) -> Vec<Stretch> {
    let ends: FxHashSet<u32> = ends.iter().map(|end| text.line_number(end.location.span.start)).collect();
    let (mut stretches, mut previous): (Vec<Stretch>, _) = (Vec::new(), None);
    for (&line, &state) in lines {
        let first_line = previous.map_or(line, |previous| previous + 1);
        let is_over = state == State::Waiting && ends.contains(&line);
        previous = (state != State::Absent && !is_over).then_some(line);
        let (is_live, last_line) =
            (state == State::Live, if is_over { line.saturating_sub(1) } else { line });
        match stretches.last_mut() {
            _ if state == State::Absent || last_line < first_line => {}
            Some(last) if last.last_line + 1 == first_line && (last.is_live == is_live || is_over) => {
                last.last_line = last_line
            }
            _ => stretches.push(Stretch { is_live, first_line, last_line }),
        }
    }
    stretches
}

/// Sets of positions, each of which stands for the statement or guard there.
struct Regions {
    /// After an origin, and before the block is certain to be gone.
    present: FxHashSet<Position>,
    /// Of those, before anything has taken it over.
    held: FxHashSet<Position>,
    needed: FxHashSet<Position>,
    /// Before an end that frees or loses it.
    doomed: FxHashSet<Position>,
}

impl Regions {
    fn new(function: &Function, life: &Life, var: Option<VarId>) -> Self {
        let Life { origins, fate, .. } = life;
        let ends = |test: fn(&End) -> bool| {
            fate.ends.iter().filter(|end| test(end)).filter_map(|end| end.at).collect::<FxHashSet<_>>()
        };
        let starts = origins.iter().map(|origin| origin.from).collect::<FxHashSet<_>>();
        let walk = |from: &FxHashSet<Position>, direction, stops: &FxHashSet<Position>| {
            reach(function, from, direction, stops, var)
        };
        let mut last = ends(|end| end.how == Ending::Freed);
        if fate.ends.iter().any(|end| end.how == Ending::Leaks) {
            last.insert(Position::start_of(function.exit));
        }
        let is_waited_for = life.owner != Owner::Borrowed;
        Self {
            present: walk(&starts, Outgoing, &ends(|end| end.how == Ending::Freed && !end.is_conditional)),
            held: walk(&starts, Outgoing, &ends(|_| true)),
            needed: walk(&fate.uses.iter().map(|edge| edge.at).collect(), Incoming, &starts),
            doomed: if is_waited_for { walk(&last, Incoming, &starts) } else { FxHashSet::default() },
        }
    }

    fn state(&self, at: Position) -> State {
        if self.present.contains(&at) && self.needed.contains(&at) {
            State::Live
        } else if self.held.contains(&at) && self.doomed.contains(&at) {
            State::Waiting
        } else {
            State::Absent
        }
    }
}

/// The positions that some lead to, up to and including `stops`. No way is taken on which `var` is null.
fn reach(
    function: &Function,
    from: &FxHashSet<Position>,
    direction: Direction,
    stops: &FxHashSet<Position>,
    var: Option<VarId>,
) -> FxHashSet<Position> {
    let (mut reached, mut pending): (_, Vec<_>) = (from.clone(), from.iter().copied().collect());
    while let Some(at) = pending.pop() {
        let edges = function
            .cfg
            .edges_directed(at.block, direction)
            .filter(|edge| var.is_none() || edge.weight().null() != var);
        let next: Vec<Position> = match direction {
            _ if stops.contains(&at) => continue,
            Outgoing if at == function.end_of(at.block) => {
                edges.map(|edge| Position::start_of(edge.target())).collect()
            }
            Outgoing => vec![at.next()],
            Incoming if at.index == 0 => edges.map(|edge| function.end_of(edge.source())).collect(),
            Incoming => vec![Position { index: at.index - 1, ..at }],
        };
        pending.extend(next.into_iter().filter(|&next| reached.insert(next)));
    }
    reached
}
