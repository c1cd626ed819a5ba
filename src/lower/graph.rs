//! Builds a control-flow graph. A block is made only when something is put in it or jumps back to it.

use smallvec::{SmallVec, smallvec};

use crate::ir::{
    Block, BlockId, Cfg, Guard, Idx, Qualifiers, Rvalue, Statement, StatementKind, Storage, Type, Var, VarId,
};
use crate::source::Span;

/// Edges that do not lead anywhere yet. With none, the code that follows is unreachable.
pub type Flow = SmallVec<[Exit; 1]>;

#[derive(Clone, Copy)]
pub struct Exit {
    from: BlockId,
    /// `None` for a block's only exit, which lets the block simply go on.
    guard: Option<Guard>,
}

#[derive(Default)]
pub struct Graph {
    pub vars: Vec<Var>,
    blocks: Vec<Block>,
    edges: Vec<(BlockId, BlockId, Guard)>,
    flow: Flow,
    /// Statements emitted, and other work that must stay bounded with them.
    pub size: usize,
    /// How many statements so far call or use memory.
    pub accesses: usize,
}

impl Graph {
    pub fn add_var(&mut self, var: Var) -> VarId {
        self.vars.push(var);
        VarId::new(self.vars.len() - 1)
    }

    pub fn var(&self, id: VarId) -> &Var {
        &self.vars[id.index()]
    }

    pub fn temporary(&mut self, ty: Type, storage: Storage, span: Span) -> VarId {
        self.add_var(Var { name: None, ty, qualifiers: Qualifiers::NONE, storage, span, outer: None })
    }

    pub fn is_reachable(&self) -> bool {
        !self.flow.is_empty()
    }

    pub fn emit(&mut self, kind: StatementKind, span: Span) {
        self.size += 1;
        if let Some(block) = self.current() {
            let is_local =
                matches!(&kind, StatementKind::Assign(_, rvalue) if !matches!(rvalue, Rvalue::Load(..)));
            self.accesses += usize::from(!is_local);
            self.blocks[block.index()].statements.push(Statement { kind, span });
        }
    }

    /// Makes the statement that has just computed `temporary` assign `target` instead, if it can.
    pub fn redirect(&mut self, temporary: VarId, target: VarId) -> bool {
        let [Exit { from, guard: None }] = self.flow[..] else { return false };
        let (from_var, to_var) = (self.var(temporary), self.var(target));
        let is_alike =
            from_var.ty == to_var.ty || (from_var.ty.may_be_pointer() && to_var.ty.may_be_pointer());
        if !is_alike || from_var.name.is_some() || temporary.index() + 1 != self.vars.len() {
            return false;
        }
        match self.blocks[from.index()].statements.last_mut().map(|last| &mut last.kind) {
            Some(StatementKind::Assign(assigned, _)) if *assigned == temporary => *assigned = target,
            _ => return false,
        }
        self.vars.pop();
        true
    }

    /// The block that takes the next statement.
    pub fn current(&mut self) -> Option<BlockId> {
        match self.flow[..] {
            [] => None,
            [Exit { from, guard: None }] => Some(from),
            _ => Some(self.label()),
        }
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId::new(self.blocks.len() - 1)
    }

    /// Starts a block that may be jumped to.
    pub fn label(&mut self) -> BlockId {
        let block = self.new_block();
        self.jump(block);
        self.flow = smallvec![Exit { from: block, guard: None }];
        block
    }

    pub fn jump(&mut self, to: BlockId) {
        let flow = self.suspend();
        self.connect(flow, to);
    }

    pub fn connect(&mut self, flow: Flow, to: BlockId) {
        self.edges.extend(flow.iter().map(|exit| (exit.from, to, exit.guard.unwrap_or(Guard::Always))));
    }

    /// Takes the flow away; what follows is unreachable.
    pub fn suspend(&mut self) -> Flow {
        std::mem::take(&mut self.flow)
    }

    /// Replaces the flow.
    pub fn resume(&mut self, flow: Flow) {
        self.flow = flow;
    }

    /// Lets another flow run into the current one.
    pub fn join(&mut self, flow: Flow) {
        self.flow = merged(self.suspend(), flow);
    }

    /// Ends the current block, so that guarded edges can leave it.
    pub fn fork(&mut self) -> Fork {
        let block = self.current();
        self.flow.clear();
        Fork(block)
    }

    /// The graph of the blocks that the first one reaches, with its entry and exit.
    pub fn finish(&mut self, exit: BlockId) -> (Cfg, BlockId, BlockId) {
        self.edges.sort_by_key(|&(from, ..)| from);
        let mut is_kept = self.reached();
        is_kept[exit.index()] = true;
        let mut cfg = Cfg::with_capacity(self.blocks.len(), self.edges.len());
        let mut keep = |(mut block, is_kept): (Block, bool)| {
            block.statements.shrink_to_fit();
            is_kept.then(|| cfg.add_node(block))
        };
        let renamed: Vec<_> = self.blocks.drain(..).zip(is_kept).map(&mut keep).collect();
        for &(from, to, guard) in &self.edges {
            if let (Some(from), Some(to)) = (renamed[from.index()], renamed[to.index()]) {
                cfg.add_edge(from, to, guard);
            }
        }
        (cfg, BlockId::new(0), renamed[exit.index()].expect("the exit is kept"))
    }

    fn reached(&self) -> Vec<bool> {
        let mut reached = vec![false; self.blocks.len()];
        let mut pending = vec![BlockId::new(0)];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block.index()], true) {
                let first = self.edges.partition_point(|&(from, ..)| from < block);
                pending
                    .extend(self.edges[first..].iter().take_while(|edge| edge.0 == block).map(|edge| edge.1));
            }
        }
        reached
    }
}

/// A block that has ended, unless the code was unreachable.
#[derive(Clone, Copy)]
pub struct Fork(Option<BlockId>);

impl Fork {
    pub fn when(self, guard: Guard) -> Flow {
        self.0.map(|from| Exit { from, guard: Some(guard) }).into_iter().collect()
    }
}

/// Appends the shorter to the longer, so that a long chain of `else if` stays linear.
pub fn merged(one: Flow, other: Flow) -> Flow {
    let (mut longer, shorter) = if one.len() >= other.len() { (one, other) } else { (other, one) };
    longer.extend(shorter);
    longer
}
