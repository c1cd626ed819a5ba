//! The live paths at a point, listed.

use super::Heap;
use super::paths::{Followed, PathId, Paths};
use super::subject::{Spot, Subject};
use crate::alias::Root;
use crate::ir::FuncId;
use crate::liveness::{Graph, GraphId, Live, NodeId, State, Uses};
use crate::source::{Location, Name};

/// Paths looked at for one listing. Their number can be exponential in the depth.
const MOST_VISITED: usize = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Only the paths through which links will be read.
    One,
    /// Their link aliases too.
    Two,
}

#[derive(Debug, thiserror::Error)]
pub enum NoAnswer {
    #[error("this line is outside any function; name a line of a function's body")]
    OutsideFunction,
    #[error("`{function}` could not be analysed: {detail}")]
    Unread { function: Name, detail: String },
    #[error("there are more than {MOST_VISITED} paths this long; ask for a smaller --depth")]
    TooMany,
}

/// A path, and how far its root's access graph follows it.
#[derive(Clone)]
pub struct Cursor {
    pub at: Followed,
    graph: GraphId,
    nodes: Vec<NodeId>,
}

/// Steps through paths, the abstract heap and a state's access graphs together.
pub struct Explorer<'s, 'a> {
    pub paths: &'s mut Paths<'a>,
    pub live: &'s Live<'a>,
}

impl Heap {
    /// The live paths before the first statement that starts on a line or after it, sorted.
    pub fn live(&self, line: Location, phase: Phase, depth: usize) -> Result<Vec<String>, NoAnswer> {
        self.ask_at(line, |explorer, spot| {
            let mut pending = explorer.roots(spot, explorer.live.state);
            let mut paths = Vec::new();
            for _ in 0..MOST_VISITED {
                let Some(cursor) = pending.pop() else {
                    paths.sort_unstable();
                    return Ok(paths);
                };
                let path = &explorer.paths[cursor.at.path];
                paths.extend(explorer.uses(&cursor, phase).contains(Uses::USED).then(|| path.text.clone()));
                if path.length < depth
                    && (!cursor.nodes.is_empty() || !cursor.at.value.is_empty() && phase == Phase::Two)
                {
                    pending.extend(explorer.children(&cursor));
                }
            }
            Err(NoAnswer::TooMany)
        })?
    }

    pub(super) fn ask_at<Answer>(
        &self,
        line: Location,
        question: impl FnOnce(&mut Explorer, Spot) -> Answer,
    ) -> Result<Answer, NoAnswer> {
        let overlaps = |at: Location| {
            at.file == line.file && at.span.start <= line.span.end && line.span.start < at.span.end
        };
        let id = self.definitions(overlaps).first().ok_or(NoAnswer::OutsideFunction)?[0];
        let answer = self.ask(id, |subject| {
            let spot = subject.spot_from(line.span.start)?;
            subject.explore(spot, |explorer| question(explorer, spot))
        });
        answer.flatten().ok_or_else(|| self.unread(id))
    }

    fn unread(&self, id: FuncId) -> NoAnswer {
        let function = self.program.function(id);
        let detail = match &function.flaw {
            Some(flaw) => &flaw.detail,
            None if self.program.unit(id).exact_layout => "it uses names that nothing declares",
            None => "its build may lay types out otherwise",
        };
        NoAnswer::Unread { function: function.name, detail: detail.into() }
    }
}

impl<'a> Subject<'a> {
    pub fn explore<Answer>(
        &mut self,
        spot: Spot,
        question: impl FnOnce(&mut Explorer<'_, 'a>) -> Answer,
    ) -> Option<Answer> {
        let live = self.reader.live_after(self.body_id, spot.op)?;
        Some(question(&mut Explorer { paths: &mut self.paths, live: &live }))
    }
}

impl Explorer<'_, '_> {
    pub fn roots(&mut self, spot: Spot, state: &State) -> Vec<Cursor> {
        self.paths.in_scope(spot.id).iter().map(|&path| self.root(path, state)).collect()
    }

    fn root(&self, path: PathId, state: &State) -> Cursor {
        let (at, spelled) = (self.paths.step(path, None, self.live.view), &self.paths[path]);
        let Some(graph) = state.get(spelled.root.into()) else {
            return Cursor { at, graph: GraphId::EVERYTHING, nodes: Vec::new() };
        };
        let nodes = spelled
            .offset
            .map_or(vec![Graph::ROOT], |offset| self.live.graphs[graph].step(&[Graph::ROOT], offset));
        Cursor { at, graph, nodes }
    }

    pub fn children(&mut self, parent: &Cursor) -> Vec<Cursor> {
        let graph = &self.live.graphs[parent.graph];
        let strides = parent
            .nodes
            .iter()
            .flat_map(|&node| graph.successors(node))
            .map(|&next| graph.node(next).field.offset.stride());
        let is_subscripted = self
            .paths
            .stride(parent.at.path)
            .is_some_and(|stride| strides.into_iter().any(|used| used == stride));
        self.children_as(parent, is_subscripted || self.paths.points_to_array(&parent.at, self.live.view))
    }

    pub fn children_as(&mut self, parent: &Cursor, as_array: bool) -> Vec<Cursor> {
        self.paths.children(parent.at.path, as_array).iter().map(|&path| self.child(parent, path)).collect()
    }

    fn child(&self, parent: &Cursor, path: PathId) -> Cursor {
        let step = |offset| self.live.graphs[parent.graph].step(&parent.nodes, offset);
        Cursor {
            at: self.paths.step(path, Some(&parent.at.value), self.live.view),
            graph: parent.graph,
            nodes: self.paths[path].offset.map(step).unwrap_or_default(),
        }
    }

    /// What the access graph alone says of the path.
    pub fn own_uses(&self, cursor: &Cursor) -> Uses {
        cursor
            .nodes
            .iter()
            .fold(Uses::empty(), |all, &node| all | self.live.graphs[cursor.graph].node(node).uses)
    }

    pub fn uses(&self, cursor: &Cursor, phase: Phase) -> Uses {
        let path = &self.paths[cursor.at.path];
        let is_global = path.parent.is_none() && matches!(path.root, Root::Object(_));
        self.own_uses(cursor)
            | match phase {
                Phase::Two => self.live.link_uses(&cursor.at.links),
                Phase::One if is_global => self.live.callers_need(&cursor.at.links),
                Phase::One => Uses::empty(),
            }
    }

    /// The nodes that can follow the cursor's. Two cursors with the same have the same graph below them.
    pub fn continuation(&self, cursor: &Cursor) -> Vec<NodeId> {
        let graph = &self.live.graphs[cursor.graph];
        let absorbing = cursor.nodes.iter().filter(|&&node| graph.node(node).uses.contains(Uses::EVERYTHING));
        let mut next: Vec<_> =
            cursor.nodes.iter().flat_map(|&node| graph.successors(node)).chain(absorbing).copied().collect();
        next.sort_unstable();
        next.dedup();
        next
    }

    /// Where the link may next be read, in the order of the source.
    pub fn readers(&self, cursor: &Cursor) -> Vec<Location> {
        let (world, graph) = (self.live.view.world, &self.live.graphs[cursor.graph]);
        let mut readers: Vec<_> =
            cursor.nodes.iter().flat_map(|&node| self.live.use_sites(graph.node(node).sites)).collect();
        readers.extend(self.live.readers(&cursor.at.links));
        let locate = |(body, op)| {
            Some(world.program.definition(world.body(body).function?).locate(world.body(body).spans[op]))
        };
        let mut readers: Vec<_> = readers.into_iter().filter_map(locate).collect();
        readers.sort_unstable();
        readers.dedup();
        readers
    }
}

/// The first of some places at or after `here`, or else the first of all.
pub fn next_from(here: Location, places: &[Location]) -> Option<Location> {
    places
        .iter()
        .find(|place| place.file == here.file && place.span.start >= here.span.start)
        .or(places.first())
        .copied()
}
