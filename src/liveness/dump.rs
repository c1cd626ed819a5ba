//! Phase 1 as text, for those who work on heaplive.

use super::graph::{Graph, NodeId, Uses};
use super::{FunctionQuery, Live};
use crate::alias::Printer;
use crate::ir::PointKind;

impl FunctionQuery<'_> {
    /// The access graph of each root before each statement. A line is one node: its number, its link's
    /// offset, what happens to the link's value, the nodes that follow it, and where it is read.
    pub fn dump_graphs(&mut self, printer: Printer) -> Vec<String> {
        let mut points: Vec<_> =
            self.points().filter(|point| point.source.kind == PointKind::Before).collect();
        points.sort_by_key(|point| point.source.span.start);
        let mut lines = Vec::new();
        for point in points {
            let Some(live) = self.liveness.live_after(self.body_id, point.op) else { continue };
            lines.push(format!("before {}", (printer.place)(self.locate(point.source.span))));
            for (root, graph) in live.state.roots() {
                let graph = &live.graphs[graph];
                lines.push(format!(
                    "  {}: {}",
                    printer.root(self.body_id, root),
                    node(graph, Graph::ROOT, &live, printer)
                ));
                for id in 1..graph.node_count() as NodeId {
                    let offset = graph.node(id).field.offset;
                    lines.push(format!("    n{id} [{offset}]: {}", node(graph, id, &live, printer)));
                }
            }
        }
        lines
    }
}

fn node(graph: &Graph, id: NodeId, live: &Live, printer: Printer) -> String {
    let uses = graph.node(id).uses;
    let names: Vec<_> = uses.iter_names().map(|(name, _)| name.to_lowercase()).collect();
    let mut text = if uses.contains(Uses::EVERYTHING) { "everything".into() } else { names.join(" ") };
    for (index, next) in graph.successors(id).iter().enumerate() {
        text += &format!("{} n{next}", if index == 0 { " ->" } else { "," });
    }
    let mut sites: Vec<_> =
        live.use_sites(graph.node(id).sites).map(|site| printer.statement(site)).collect();
    sites.dedup();
    sites.iter().fold(text, |text, site| format!("{text}; {site}"))
}
