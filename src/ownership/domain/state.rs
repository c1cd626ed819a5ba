//! The abstract state: what is known at one point of one path.

use super::Table;
use super::{Address, Cell, Heap, Sym, Value};
use crate::ir::VarId;
use crate::ir::index_type;
use crate::source::Span;

index_type!(
    /// Where something happened to a block. Along a path, later sites have greater numbers.
    pub struct SiteId
);
index_type!(
    /// A step of some path's trail.
    pub struct TrailId
);

/// One disjunct: registers, a heap, and what the path must still account for.
#[derive(Clone, Debug, Default)]
pub struct State {
    registers: Table<VarId, Value>,
    heap: Heap,
    /// The last step of the path, for traces.
    trail: Option<TrailId>,
    /// Leaks that are reported unless the path goes on to abort.
    pending_losses: Vec<LossKey>,
    /// The `return` that the path has passed.
    returning: Option<Span>,
    /// Pointers to owned blocks that the current statement has destroyed.
    dropped: Vec<Dropped>,
}

/// Identifies the loss of a block, on whichever path it happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LossKey {
    pub lost: Span,
    pub allocated: Span,
}

/// A pointer to an owned block that no longer exists.
#[derive(Clone, Copy, Debug)]
pub struct Dropped {
    pub holder: Holder,
    pub value: Value,
    pub loss: Loss,
    /// Where in a callee it happened.
    pub site: Option<SiteId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Holder {
    Register(VarId),
    Cell(Address),
}

/// What becomes of a pointer to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// It was never stored.
    Discarded,
    Overwritten,
    /// It is overwritten by the null that a failed `realloc` returns.
    FailedResize,
    /// It is moved along the block until it becomes null.
    Advanced,
    OutOfScope,
    Returned,
    /// It is a member of a block that is released.
    WithContainer,
}

impl State {
    /// The join of two states, given that of their registers and heaps. The trail is `a`'s.
    pub fn joined(a: &Self, b: &Self, registers: Table<VarId, Value>, heap: Heap) -> Self {
        let pending_losses = a.pending_losses.clone();
        let mut state = Self { registers, heap, pending_losses, dropped: Vec::new(), ..*a };
        for &key in &b.pending_losses {
            state.add_pending_loss(key);
        }
        state
    }

    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }

    pub fn registers(&self) -> &Table<VarId, Value> {
        &self.registers
    }

    /// Returns the value that it replaces.
    pub fn set_register(&mut self, var: VarId, value: Value) -> Option<Value> {
        self.registers.insert(var, value)
    }

    pub fn remove_register(&mut self, var: VarId) -> Option<Value> {
        self.registers.remove(var)
    }

    pub fn trail(&self) -> Option<TrailId> {
        self.trail
    }

    pub fn extend_trail(&mut self, last: TrailId) {
        self.trail = Some(last);
    }

    pub fn returning(&self) -> Option<Span> {
        self.returning
    }

    pub fn start_returning(&mut self, span: Span) {
        self.returning = Some(span);
    }

    pub fn dropped(&self) -> &[Dropped] {
        &self.dropped
    }

    pub fn add_dropped(&mut self, dropped: Dropped) {
        self.dropped.push(dropped);
    }

    pub fn clear_dropped(&mut self) {
        self.dropped.clear();
    }

    pub fn add_pending_loss(&mut self, key: LossKey) {
        if !self.pending_losses.contains(&key) {
            self.pending_losses.push(key);
        }
    }

    pub fn take_pending_losses(&mut self) -> Vec<LossKey> {
        std::mem::take(&mut self.pending_losses)
    }

    /// Replaces every symbol in it.
    pub fn rename(&mut self, mut sym: impl FnMut(Sym) -> Sym) {
        self.heap.rename(&mut sym);
        self.registers =
            self.registers.iter().map(|(var, value)| (var, Value { sym: sym(value.sym), ..value })).collect();
    }

    /// What the registers hold, and the pointers in memory.
    pub fn held_values(&self) -> impl Iterator<Item = Value> {
        self.registers.iter().map(|(_, value)| value).chain(self.heap.pointers().map(|(_, value)| value))
    }

    /// Whether the registers and memory of both hold the same symbols.
    pub fn holds_the_same_as(&self, other: &Self) -> bool {
        let contents = |(address, cell): (Address, Cell)| (address, cell.value);
        self.registers == other.registers
            && self.heap.zeros() == other.heap.zeros()
            && self.heap.cells().iter().map(contents).eq(other.heap.cells().iter().map(contents))
    }

    /// What copying or comparing it costs, in the budget's steps.
    pub fn weight(&self) -> usize {
        1 + (self.registers.len() + self.heap.len()) / 8
    }
}
