//! Who calls whom, in an order that puts callees first.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::BodyId;
use crate::ir::{Idx, IdxVec};

pub struct CallGraph {
    /// Functions that call one another, after all that they call.
    pub components: Vec<Component>,
    pub component_of: IdxVec<BodyId, usize>,
}

pub struct Component {
    pub members: Vec<BodyId>,
    pub recursive: bool,
}

impl CallGraph {
    pub fn new(bodies: usize, calls: impl Iterator<Item = (BodyId, BodyId)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(bodies, 0);
        for _ in 0..bodies {
            graph.add_node(());
        }
        graph.extend_with_edges(calls.map(|(caller, callee)| (caller.0, callee.0)));
        let mut component_of = IdxVec::from(vec![0; bodies]);
        let calls_itself = |node: NodeIndex| graph.contains_edge(node, node);
        // Unlike `tarjan_scc`, this does not recurse, so a long chain of calls is safe.
        let components = kosaraju_scc(&graph).into_iter().enumerate().map(|(index, nodes)| {
            let members: Vec<_> = nodes.iter().map(|node| BodyId::new(node.index())).collect();
            for &member in &members {
                component_of[member] = index;
            }
            Component { members, recursive: nodes.len() > 1 || calls_itself(nodes[0]) }
        });
        Self { components: components.collect(), component_of }
    }

    pub fn component(&self, body: BodyId) -> &Component {
        &self.components[self.component_of[body]]
    }
}
