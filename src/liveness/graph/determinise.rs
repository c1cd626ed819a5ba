//! Turns any automaton into an access graph: the subset construction, except that two sets of nodes
//! with the same label become one node. That merging is what keeps the graph of a loop finite.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Field, Graph, GraphId, Graphs, Node, NodeId, Sites, Uses};

/// A deterministic graph can be exponential. Past this size, nodes merge by field alone.
const MAX_NODES: usize = 128;
/// Past this many fields, every path is live.
const MAX_FIELDS: usize = 512;

type Ids = SmallVec<[u32; 4]>;
type Label = (Field, Sites);

/// An automaton under construction, which may be nondeterministic and repeat labels.
#[derive(Default)]
pub struct Draft {
    pub(super) nodes: Vec<DraftNode>,
}

#[derive(Clone)]
pub(super) struct DraftNode {
    pub field: Field,
    pub sites: Sites,
    pub uses: Uses,
    pub edges: Ids,
}

/// A node of the result, and the draft's nodes that it stands for.
struct Merged {
    node: DraftNode,
    members: Ids,
}

impl Draft {
    pub fn add(&mut self, field: Field, sites: Sites, uses: Uses) -> u32 {
        self.nodes.push(DraftNode { field, sites, uses, edges: Ids::new() });
        self.nodes.len() as u32 - 1
    }

    pub fn connect(&mut self, from: u32, to: u32) {
        self.nodes[from as usize].edges.push(to);
    }

    /// Returns the copy of the graph's root. Its other nodes follow in order.
    pub fn import(&mut self, graph: &Graph) -> u32 {
        let root = self.nodes.len() as u32;
        self.nodes.extend(graph.nodes.iter().zip(0..).map(|(node, id)| {
            let edges = graph.successors(id).iter().map(|&next| root + u32::from(next)).collect();
            DraftNode { field: node.field, sites: node.sites, uses: node.uses, edges }
        }));
        root
    }

    pub(super) fn duplicate(&mut self, id: u32) -> u32 {
        self.nodes.push(self.nodes[id as usize].clone());
        self.nodes.len() as u32 - 1
    }
}

impl Graphs {
    /// The graph of all the paths below any of `roots`.
    pub fn finish(&mut self, draft: &mut Draft, roots: &[u32]) -> GraphId {
        let merged = self.merge(draft, roots, MAX_NODES).or_else(|| {
            self.overflowed = true;
            self.label_by_field(draft);
            self.merge(draft, roots, MAX_FIELDS)
        });
        merged.map_or(GraphId::EVERYTHING, |merged| GraphId(self.table.insert_full(number(&merged)).0 as u32))
    }

    fn merge(&mut self, draft: &Draft, roots: &[u32], limit: usize) -> Option<Vec<Merged>> {
        let unlabelled = |(field, sites)| DraftNode { field, sites, uses: Uses::empty(), edges: Ids::new() };
        let mut merged = Vec::with_capacity(draft.nodes.len().min(limit) + 1);
        merged.push(Merged { node: unlabelled((Field::ROOT, Sites::NONE)), members: roots.into() });
        let mut by_label: FxHashMap<Label, u32> =
            FxHashMap::with_capacity_and_hasher(merged.capacity(), Default::default());
        let mut pending = vec![0];
        let mut successors: Vec<(Label, u32)> = Vec::new();
        while let Some(index) = pending.pop() {
            let members = merged[index].members.iter().map(|&member| &draft.nodes[member as usize]);
            let uses = members.clone().fold(Uses::empty(), |uses, member| uses | member.uses);
            successors.clear();
            if !uses.contains(Uses::EVERYTHING) {
                let labelled = |&next: &u32| {
                    ((draft.nodes[next as usize].field, draft.nodes[next as usize].sites), next)
                };
                successors.extend(members.flat_map(|member| &member.edges).map(labelled));
                successors.sort_unstable();
            }
            self.work += 1 + successors.len();
            let mut edges = Ids::new();
            let deterministic = self.deterministic;
            for group in successors.chunk_by(|(a, _), (b, _)| if deterministic { a.0 == b.0 } else { a == b })
            {
                let sites =
                    group.iter().fold(Sites::NONE, |all, ((_, sites), _)| self.sites.union(all, *sites));
                let label = (group[0].0.0, sites);
                let next = *by_label.entry(label).or_insert_with(|| {
                    merged.push(Merged { node: unlabelled(label), members: Ids::new() });
                    merged.len() as u32 - 1
                });
                let members = &mut merged[next as usize].members;
                let known = members.len();
                for &(_, member) in group {
                    if !members.contains(&member) {
                        members.push(member);
                    }
                }
                pending.extend((members.len() > known).then_some(next as usize));
                edges.push(next);
            }
            (merged[index].node.uses, merged[index].node.edges) = (uses, edges);
            if merged.len() > limit {
                return None;
            }
        }
        Some(merged)
    }

    fn label_by_field(&mut self, draft: &mut Draft) {
        let mut by_field: FxHashMap<Field, Sites> = FxHashMap::default();
        for node in &draft.nodes {
            let sites = by_field.entry(node.field).or_insert(Sites::NONE);
            *sites = self.sites.union(*sites, node.sites);
        }
        for node in draft.nodes.iter_mut() {
            node.sites = by_field[&node.field];
        }
    }
}

/// Numbers the reachable nodes in one fixed order, so that equal graphs are equal as data.
fn number(merged: &[Merged]) -> Graph {
    let mut numbers: Vec<Option<NodeId>> = vec![None; merged.len()];
    let mut order = Vec::with_capacity(merged.len());
    order.push(0);
    let (mut nodes, mut edges) = (Vec::with_capacity(merged.len()), Vec::with_capacity(merged.len()));
    while let Some(&index) = order.get(nodes.len()) {
        let DraftNode { field, sites, uses, edges: ref successors } = merged[index as usize].node;
        for &next in successors {
            edges.push(*numbers[next as usize].get_or_insert_with(|| {
                order.push(next);
                (order.len() - 1) as NodeId
            }));
        }
        nodes.push(Node { field, sites, uses, edges_end: edges.len() as u32 });
    }
    Graph { nodes: nodes.into(), edges: edges.into() }
}
