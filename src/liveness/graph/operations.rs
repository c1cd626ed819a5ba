//! The operations on access graphs that the transfer rules are made of. Each is remembered.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Draft, Field, Graph, GraphId, Graphs, NodeId, Sites, Uses};
use crate::alias::Offset;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Operation {
    Union(GraphId, GraphId),
    Prepend(Field, Sites, GraphId),
    Below(GraphId, NodeId),
    Shift(GraphId, Offset),
    Remove(GraphId, SmallVec<[i32; 4]>, Offset),
}

impl Graphs {
    /// `build` returns the roots of its draft.
    fn remembered<const ROOTS: usize>(
        &mut self,
        operation: Operation,
        build: impl FnOnce(&Self, &mut Draft) -> [u32; ROOTS],
    ) -> GraphId {
        if let Some(&known) = self.results.get(&operation) {
            return known;
        }
        let mut draft = Draft::default();
        let roots = build(self, &mut draft);
        let result = self.finish(&mut draft, &roots);
        self.results.insert(operation, result);
        result
    }

    pub fn union(&mut self, a: GraphId, b: GraphId) -> GraphId {
        let (a, b) = (a.min(b), a.max(b));
        match (a.as_leaf(), b.as_leaf()) {
            _ if a == b || a == GraphId::EVERYTHING => a,
            (Some(a), Some(b)) => GraphId::leaf(a | b),
            (Some(uses), None) if self[b].uses().contains(uses) => b,
            _ => self
                .remembered(Operation::Union(a, b), |this, draft| [a, b].map(|id| draft.import(&this[id]))),
        }
    }

    /// `field`σ for each σ of the graph, below a root that is dereferenced.
    pub fn prepend(&mut self, field: Field, sites: Sites, graph: GraphId) -> GraphId {
        self.remembered(Operation::Prepend(field, sites, graph), |this, draft| {
            let (link, root) =
                (draft.import(&this[graph]), draft.add(Field::ROOT, Sites::NONE, Uses::ACCESS));
            let node = &mut draft.nodes[link as usize];
            (node.field, node.sites) = (field, sites);
            draft.connect(root, link);
            [root]
        })
    }

    /// σ for each ρσ of the graph where ρ ends at the node.
    pub fn below(&mut self, graph: GraphId, node: NodeId) -> GraphId {
        if self[graph].successors(node).is_empty() {
            return GraphId::leaf(self[graph].node(node).uses);
        }
        self.remembered(Operation::Below(graph, node), |this, draft| {
            [draft.import(&this[graph]) + u32::from(node)]
        })
    }

    /// The same links, seen from a pointer that is `shift` bytes earlier.
    pub fn shift(&mut self, graph: GraphId, shift: Offset) -> GraphId {
        if shift == Offset::ZERO || graph.as_leaf().is_some() {
            return graph;
        }
        self.remembered(Operation::Shift(graph, shift), |this, draft| {
            let root = draft.import(&this[graph]);
            for first in std::mem::take(&mut draft.nodes[root as usize].edges) {
                let Field { offset, raw } = draft.nodes[first as usize].field;
                if !(raw && shift == Offset::TEXT) || offset.steps_back() {
                    let moved = draft.duplicate(first);
                    draft.nodes[moved as usize].field.offset = offset.plus(shift).or_any();
                    draft.connect(root, moved);
                }
            }
            [root]
        })
    }

    /// Without the paths that follow `links` and then cross a link that certainly starts in `window`.
    pub fn remove(&mut self, graph: GraphId, links: &[i32], window: Offset) -> GraphId {
        let is_overwritten = |field: Field| field.offset.as_exact().is_some() && field.offset.meets(window);
        let is_link = |field: Field, link: i32| field.offset.as_exact() == Some(link);
        let original = &self[graph];
        let step = |from: SmallVec<[NodeId; 4]>, &link| {
            let next = from.iter().flat_map(|&id| original.successors(id)).copied();
            next.filter(|&id| is_link(original.node(id).field, link)).collect()
        };
        let parents = links.iter().fold(SmallVec::from_iter([Graph::ROOT]), step);
        if !parents
            .iter()
            .flat_map(|&id| original.successors(id))
            .any(|&id| is_overwritten(original.node(id).field))
        {
            return graph;
        }
        // Other paths may share the nodes on the way, so those are copied before they are changed.
        self.remembered(Operation::Remove(graph, links.into(), window), |this, draft| {
            let root = draft.import(&this[graph]);
            let mut parents = vec![root];
            for &link in links {
                for parent in std::mem::take(&mut parents) {
                    for next in std::mem::take(&mut draft.nodes[parent as usize].edges) {
                        let is_on_path = is_link(draft.nodes[next as usize].field, link);
                        let next = if is_on_path { draft.duplicate(next) } else { next };
                        parents.extend(is_on_path.then_some(next));
                        draft.connect(parent, next);
                    }
                }
            }
            for parent in parents {
                let mut edges = std::mem::take(&mut draft.nodes[parent as usize].edges);
                edges.retain(|next| !is_overwritten(draft.nodes[*next as usize].field));
                draft.nodes[parent as usize].edges = edges;
            }
            [root]
        })
    }

    /// Makes nodes with one label the same node in all of the graphs, as the older form has them.
    pub fn share_nodes(&mut self, graphs: &mut [GraphId]) {
        let mut draft = Draft::default();
        let roots: Vec<_> = graphs.iter().map(|&id| draft.import(&self[id])).collect();
        let mut first_with_label = FxHashMap::default();
        for id in (0..draft.nodes.len()).filter(|&id| roots.binary_search(&(id as u32)).is_err()) {
            let node = draft.nodes[id].clone();
            let first = &mut draft.nodes[*first_with_label.entry((node.field, node.sites)).or_insert(id)];
            first.uses |= node.uses;
            first.edges.extend(node.edges);
        }
        let shared: Vec<_> =
            draft.nodes.iter().map(|node| first_with_label.get(&(node.field, node.sites)).copied()).collect();
        for next in draft.nodes.iter_mut().flat_map(|node| &mut node.edges) {
            *next = shared[*next as usize].map_or(*next, |first| first as u32);
        }
        for (graph, root) in graphs.iter_mut().zip(roots) {
            *graph = self.finish(&mut draft, &[root]);
        }
    }

    /// Keeps only whether anything is live below the root.
    pub fn coarsen(&self, graph: GraphId) -> GraphId {
        if graph.as_leaf().is_some() { graph } else { GraphId::EVERYTHING }
    }
}
