//! Collects statements into basic blocks, and puts those in order.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::alias::body::{BasicBlock, Register};
use crate::alias::isolation::Isolation;
use crate::alias::{
    Allocation, BasicBlockId, Body, EscapeReason, Extent, Foreign, ObjectId, Offset, Op, Reg, Root,
};
use crate::ir::Idx;
use crate::source::Span;

/// A body under construction.
pub struct Draft {
    pub body: Body,
    pub pointer_size: u32,
    graph: DiGraph<Vec<(Op, Span)>, ()>,
    pub current: NodeIndex,
    /// Given to each statement that is emitted.
    pub span: Span,
    /// Where `setjmp` returns, and the basic blocks from whose end control may go there.
    landings: Vec<NodeIndex>,
    takeoffs: Vec<NodeIndex>,
}

impl Draft {
    pub fn new(pointer_size: u32) -> Self {
        let mut graph = DiGraph::new();
        let current = graph.add_node(Vec::new());
        let (landings, takeoffs) = (Vec::new(), Vec::new());
        Self {
            body: Body::default(),
            pointer_size,
            graph,
            current,
            span: Span::default(),
            landings,
            takeoffs,
        }
    }

    pub fn extent(&self, bytes: u32) -> Extent {
        Extent { bytes, pointer_size: self.pointer_size }
    }

    pub fn temporary(&mut self) -> Reg {
        self.body.regs.push(Register { var: None, is_frame: false })
    }

    pub fn emit(&mut self, op: Op) {
        // A signal handler may jump between any two statements.
        let may_jump = matches!(op, Op::Call(_) | Op::Foreign(_) | Op::Point(_));
        self.graph[self.current].push((op, self.span));
        if may_jump && self.body.calls_setjmp {
            self.takeoffs.push(self.current);
            self.continue_in_new_basic_block();
        }
    }

    pub fn assign(&mut self, to: Reg, from: Option<Root>) {
        self.emit(Op::Assign { to, from, shift: Offset::ZERO });
    }

    pub fn shifted(&mut self, from: Root, shift: Offset) -> Root {
        if shift == Offset::ZERO {
            return from;
        }
        let to = self.temporary();
        self.emit(Op::Assign { to, from: Some(from), shift });
        Root::Reg(to)
    }

    /// A copy that is not certain to be the same pointer, so that following it proves nothing.
    pub fn or_null(&mut self, from: Root) -> Root {
        let to = self.temporary();
        self.assign(to, None);
        self.emit(Op::MaybeAssign { to, from, shift: Offset::ZERO });
        Root::Reg(to)
    }

    pub fn allocate(&mut self, kind: Allocation) -> Root {
        let to = self.temporary();
        self.emit(Op::Allocate { to, kind });
        Root::Reg(to)
    }

    /// A block that a library fills with pointers of its own.
    pub fn allocate_handle(&mut self) -> Root {
        let base = self.allocate(Allocation::Handle);
        self.emit(Op::Store { base, offset: Offset::ANY, value: Some(Root::Object(ObjectId::FOREIGN)) });
        base
    }

    pub fn escape(&mut self, values: impl IntoIterator<Item = Root>, reason: EscapeReason) {
        for value in values {
            self.emit(Op::Escape(value, reason));
        }
    }

    /// Code that may do anything with what it is given.
    pub fn unknown_code(&mut self, given: Vec<Root>, result: Option<Reg>, reason: EscapeReason) {
        self.escape(given, reason);
        self.emit(Op::Foreign(Foreign::Unknown));
        if let Some(result) = result {
            self.assign(result, Some(Root::UNKNOWN));
        }
    }

    pub fn new_basic_block(&mut self) -> NodeIndex {
        self.graph.add_node(Vec::new())
    }

    pub fn connect(&mut self, from: NodeIndex, to: NodeIndex) {
        self.graph.add_edge(from, to, ());
    }

    pub fn continue_in_new_basic_block(&mut self) {
        let next = self.new_basic_block();
        self.connect(self.current, next);
        self.current = next;
    }

    /// What follows is not reached from here.
    pub fn stop(&mut self) {
        self.current = self.new_basic_block();
    }

    /// The program may end here, or go on.
    pub fn maybe_stop(&mut self) {
        let end = self.new_basic_block();
        self.connect(self.current, end);
        self.continue_in_new_basic_block();
    }

    pub fn mark_landing(&mut self) {
        self.continue_in_new_basic_block();
        self.landings.push(self.current);
    }

    pub fn finish(mut self, exit: NodeIndex) -> Body {
        let hub = self.new_basic_block();
        for takeoff in std::mem::take(&mut self.takeoffs) {
            self.connect(takeoff, hub);
        }
        for landing in std::mem::take(&mut self.landings) {
            self.connect(hub, landing);
        }
        let Self { mut body, mut graph, .. } = self;
        let mut search = DfsPostOrder::new(&graph, NodeIndex::new(0));
        let mut order: Vec<_> = std::iter::from_fn(|| search.next(&graph)).collect();
        order.reverse();
        let mut ids = vec![None; graph.node_count()];
        for (index, node) in order.iter().enumerate() {
            ids[node.index()] = Some(BasicBlockId::new(index));
        }
        for node in order {
            let start = body.ops.len() as u32;
            for (op, span) in std::mem::take(&mut graph[node]) {
                body.ops.push(op);
                body.spans.push(span);
                body.basic_block_of.push(BasicBlockId::new(body.basic_blocks.len()));
            }
            let linked = |direction| {
                let mut basic_blocks: Vec<_> =
                    graph.neighbors_directed(node, direction).filter_map(|n| ids[n.index()]).collect();
                basic_blocks.sort_unstable();
                basic_blocks.dedup();
                basic_blocks.into()
            };
            body.basic_blocks.push(BasicBlock {
                ops: start..body.ops.len() as u32,
                successors: linked(petgraph::Outgoing),
                predecessors: linked(petgraph::Incoming),
                in_loop: graph.contains_edge(node, node),
            });
        }
        let in_cycles = kosaraju_scc(&graph).into_iter().filter(|cycle| cycle.len() > 1).flatten();
        for bb in in_cycles.filter_map(|node| ids[node.index()]) {
            body.basic_blocks[bb].in_loop = true;
        }
        body.exit = ids[exit.index()];
        body.isolation = Isolation::new(&body, |_| false);
        body
    }
}
