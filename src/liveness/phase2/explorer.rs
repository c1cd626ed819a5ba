//! The live access paths at a point, as C spells them.

use super::Live;
use crate::alias::Root;
use crate::liveness::access_path::{AccessPaths, PathId, PathValue};
use crate::liveness::graph::{Graph, GraphId, NodeId, Uses};
use crate::liveness::phase1::state::State;
use crate::liveness::{FunctionQuery, ProgramPoint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Only the paths through which links will be read.
    One,
    /// Their link aliases too.
    Two,
}

/// A path, and how far its root's access graph follows it.
#[derive(Clone)]
pub struct Cursor {
    pub at: PathValue,
    graph: GraphId,
    nodes: Vec<NodeId>,
}

/// Steps through paths, the abstract heap and a state's access graphs together.
pub struct Explorer<'s, 'a> {
    pub paths: &'s mut AccessPaths<'a>,
    pub live: &'s Live<'a>,
}

impl<'a> FunctionQuery<'a> {
    /// `None` if control never gets to the point.
    pub fn explore<Answer>(
        &mut self,
        point: ProgramPoint,
        question: impl FnOnce(&mut Explorer<'_, 'a>) -> Answer,
    ) -> Option<Answer> {
        let live = self.liveness.live_after(self.body_id, point.op)?;
        Some(question(&mut Explorer { paths: &mut self.paths, live: &live }))
    }
}

impl Explorer<'_, '_> {
    /// The live paths of at most `depth` names, sorted. `None` if more than `limit` would have to be visited.
    pub fn live_paths(
        &mut self,
        point: ProgramPoint,
        phase: Phase,
        depth: usize,
        limit: usize,
    ) -> Option<Vec<String>> {
        let mut pending = self.roots(point, self.live.state);
        let mut paths = Vec::new();
        for _ in 0..limit {
            let Some(cursor) = pending.pop() else {
                paths.sort_unstable();
                return Some(paths);
            };
            let path = &self.paths[cursor.at.path];
            if self.uses(&cursor, phase).contains(Uses::USED) {
                paths.push(path.text.clone());
            }
            let may_have_aliases = phase == Phase::Two && !cursor.at.value.is_empty();
            if path.length < depth && (!cursor.nodes.is_empty() || may_have_aliases) {
                pending.extend(self.children(&cursor));
            }
        }
        None
    }

    pub fn roots(&mut self, point: ProgramPoint, state: &State) -> Vec<Cursor> {
        self.paths.in_scope(point.id).iter().map(|&path| self.root(path, state)).collect()
    }

    fn root(&self, path: PathId, state: &State) -> Cursor {
        let (at, spelled) = (self.paths.step(path, None, self.live.aliases), &self.paths[path]);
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
        self.children_as(parent, is_subscripted || self.paths.points_to_array(&parent.at, self.live.aliases))
    }

    pub fn children_as(&mut self, parent: &Cursor, as_array: bool) -> Vec<Cursor> {
        self.paths.children(parent.at.path, as_array).iter().map(|&path| self.child(parent, path)).collect()
    }

    fn child(&self, parent: &Cursor, path: PathId) -> Cursor {
        let step = |offset| self.live.graphs[parent.graph].step(&parent.nodes, offset);
        Cursor {
            at: self.paths.step(path, Some(&parent.at.value), self.live.aliases),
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
}
