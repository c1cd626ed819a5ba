//! Builds a control-flow graph. A block is made only when something is put in it or jumps back to it.
//!
//! An edge that only another build takes is a *detour*. The function's own graph leaves those out.

mod finish;

use smallvec::{SmallVec, smallvec};

use crate::ir::{
    Block, BlockId, Guard, Idx, Qualifiers, Rvalue, Statement, StatementKind, Storage, Type, UnseenCode, Var,
    VarId,
};
use crate::source::Span;

/// Edges that do not lead anywhere yet. With none, the code that follows is unreachable.
pub type Flow = SmallVec<[Exit; 1]>;

#[derive(Clone, Copy)]
pub struct Exit {
    from: BlockId,
    /// `None` for a block's only exit, which lets the block simply go on.
    guard: Option<Guard>,
    is_detour: bool,
}

#[derive(Clone, Copy)]
struct Edge {
    from: BlockId,
    to: BlockId,
    guard: Guard,
    is_detour: bool,
}

#[derive(Default)]
pub struct Graph {
    pub vars: Vec<Var>,
    blocks: Vec<Block>,
    edges: Vec<Edge>,
    unseen: Vec<(BlockId, UnseenCode)>,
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
        let [Exit { from, guard: None, .. }] = self.flow[..] else { return false };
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
            [Exit { from, guard: None, .. }] => Some(from),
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
        self.flow = smallvec![Exit { from: block, guard: None, is_detour: false }];
        block
    }

    pub fn jump(&mut self, to: BlockId) {
        let flow = self.suspend();
        self.connect(flow, to);
    }

    pub fn connect(&mut self, flow: Flow, to: BlockId) {
        let edge = |Exit { from, guard, is_detour }| Edge {
            from,
            to,
            guard: guard.unwrap_or(Guard::Always),
            is_detour,
        };
        self.edges.extend(flow.into_iter().map(edge));
    }

    /// A flow by which another build leaves from here. This build's flow goes on.
    pub fn detour(&mut self) -> Flow {
        if self.flow.len() > 1 {
            self.label();
        }
        for exit in &mut self.flow {
            exit.guard.get_or_insert(Guard::Always);
        }
        self.flow.iter().map(|&exit| Exit { is_detour: true, ..exit }).collect()
    }

    /// Runs unseen code, in a block of its own. The flow must be a detour.
    pub fn emit_unseen(&mut self, code: UnseenCode) {
        if self.is_reachable() {
            let block = self.label();
            self.unseen.push((block, code));
            self.flow = Fork(Some(block)).detour();
        }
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
}

/// A block that has ended, unless the code was unreachable.
#[derive(Clone, Copy)]
pub struct Fork(Option<BlockId>);

impl Fork {
    pub fn when(self, guard: Guard) -> Flow {
        self.0.map(|from| Exit { from, guard: Some(guard), is_detour: false }).into_iter().collect()
    }

    pub fn detour(self) -> Flow {
        self.0.map(|from| Exit { from, guard: Some(Guard::Always), is_detour: true }).into_iter().collect()
    }
}

/// Appends the shorter to the longer, so that a long chain of `else if` stays linear.
pub fn merged(one: Flow, other: Flow) -> Flow {
    let (mut longer, shorter) = if one.len() >= other.len() { (one, other) } else { (other, one) };
    longer.extend(shorter);
    longer
}
