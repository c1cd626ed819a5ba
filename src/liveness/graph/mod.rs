//! Access graphs (section 3.2): automata whose words are the live paths below one root.
//!
//! A node stands for a link, and is labelled with its field and the statements that read it. Graphs
//! are interned, so comparing two is comparing their numbers.

mod determinise;
mod operations;
mod sites;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
pub use sites::{Site, SiteSets, Sites};

pub use self::determinise::Draft;
use crate::alias::Offset;
use crate::ir::index_type;

index_type!(pub struct GraphId);

pub type NodeId = u16;

bitflags::bitflags! {
    /// What may happen to a link's value.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Uses: u8 {
        /// It is read, if only to be copied somewhere dead. Hints respect this.
        const READ = 1;
        /// It matters to the program. This is live, in the paper's sense.
        const USED = 1 << 1;
        /// The block that it points to is accessed.
        const TOUCHED = 1 << 2;
        const FREED = 1 << 3;
        /// Every path below it is live too. Such a node has no edges.
        const EVERYTHING = 1 << 4;

        const TEST = Self::READ.bits() | Self::USED.bits();
        const ACCESS = Self::TEST.bits() | Self::TOUCHED.bits();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field {
    /// From where the parent link points.
    pub offset: Offset,
    /// It is read as plain bytes, so there is no link at all if the parent points to text.
    pub raw: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub field: Field,
    pub sites: Sites,
    pub uses: Uses,
    edges_end: u32,
}

/// Nodes are numbered breadth first from the root, which no edge enters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    nodes: Arc<[Node]>,
    edges: Arc<[NodeId]>,
}

#[derive(Clone)]
pub struct Graphs {
    table: IndexSet<Graph, FxBuildHasher>,
    pub sites: SiteSets,
    /// The paper's form. In the older one, a node has a single site and a field may have many nodes.
    deterministic: bool,
    results: FxHashMap<operations::Operation, GraphId>,
    /// Nodes visited so far: the measure of work.
    pub work: usize,
    /// Whether a graph has passed its node budget since this was last cleared.
    pub overflowed: bool,
}

impl Field {
    pub const ROOT: Self = Self::link(Offset::ZERO);

    pub const fn link(offset: Offset) -> Self {
        Self { offset, raw: false }
    }
}

impl GraphId {
    pub const EVERYTHING: Self = Self::leaf(Uses::all());

    /// The graph with only a root.
    pub const fn leaf(uses: Uses) -> Self {
        Self(uses.bits() as u32)
    }

    fn as_leaf(self) -> Option<Uses> {
        (self.0 <= Self::EVERYTHING.0).then(|| Uses::from_bits_retain(self.0 as u8))
    }
}

impl Graph {
    pub const ROOT: NodeId = 0;

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[usize::from(id)]
    }

    pub fn uses(&self) -> Uses {
        self.node(Self::ROOT).uses
    }

    pub fn successors(&self, id: NodeId) -> &[NodeId] {
        let start = id.checked_sub(1).map_or(0, |previous| self.node(previous).edges_end);
        &self.edges[start as usize..self.node(id).edges_end as usize]
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The nodes that the link at `offset` from any of `from` may be.
    pub fn step(&self, from: &[NodeId], offset: Offset) -> Vec<NodeId> {
        let mut reached = Vec::new();
        for &id in from {
            reached.extend(self.node(id).uses.contains(Uses::EVERYTHING).then_some(id));
            reached.extend(
                self.successors(id).iter().filter(|&&next| self.node(next).field.offset.meets(offset)),
            );
        }
        reached.sort_unstable();
        reached.dedup();
        reached
    }
}

impl Graphs {
    pub fn new(deterministic: bool) -> Self {
        let leaf = |bits| {
            let root = Node {
                field: Field::ROOT,
                sites: Sites::NONE,
                uses: Uses::from_bits_retain(bits),
                edges_end: 0,
            };
            Graph { nodes: Arc::new([root]), edges: Arc::new([]) }
        };
        let table = (0..=Uses::all().bits()).map(leaf).collect();
        Self {
            table,
            sites: SiteSets::new(),
            deterministic,
            results: FxHashMap::default(),
            work: 0,
            overflowed: false,
        }
    }

    /// Drops what only saves work.
    pub fn forget_results(&mut self) {
        self.results = FxHashMap::default();
        self.sites.forget_results();
    }
}

impl std::ops::Index<GraphId> for Graphs {
    type Output = Graph;

    fn index(&self, id: GraphId) -> &Graph {
        &self.table[id.0 as usize]
    }
}
