//! Orders functions so that callees come first, without recursing along the call graph.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::ir::FuncId;

/// Functions that may all call each other, or one that calls none of its callers.
pub struct Component {
    /// Callees first, where the cycles allow. The order depends only on the component itself.
    pub functions: Vec<FuncId>,
    pub is_recursive: bool,
}

/// The components of a call graph, callees first.
pub fn components(graph: &DiGraph<FuncId, ()>) -> Vec<Component> {
    let mut pending = vec![false; graph.node_count()];
    let component = |nodes: Vec<NodeIndex>| match nodes[..] {
        [only] => Component { functions: vec![graph[only]], is_recursive: graph.contains_edge(only, only) },
        _ => Component { functions: postorder(graph, &nodes, &mut pending), is_recursive: true },
    };
    kosaraju_scc(graph).into_iter().map(component).collect()
}

fn postorder(graph: &DiGraph<FuncId, ()>, nodes: &[NodeIndex], pending: &mut [bool]) -> Vec<FuncId> {
    for node in nodes.iter() {
        pending[node.index()] = true;
    }
    let start = *nodes.iter().min_by_key(|&&node| graph[node]).expect("a component is not empty");
    pending[start.index()] = false;
    let mut stack = vec![(start, graph.neighbors(start))];
    let mut order = Vec::with_capacity(nodes.len());
    while let Some((node, callees)) = stack.last_mut() {
        if let Some(callee) = callees.find(|callee| std::mem::take(&mut pending[callee.index()])) {
            stack.push((callee, graph.neighbors(callee)));
        } else {
            order.push(graph[*node]);
            stack.pop();
        }
    }
    order
}
