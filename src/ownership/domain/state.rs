//! The abstract state: what is known at one point of one path.

use super::Table;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Address, Cell, Heap, Range, Sym, Value};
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

const MAX_BLURRED: usize = 6;

/// One disjunct: registers, a heap, and what the path must still account for.
#[derive(Clone, Debug, Default)]
pub struct State {
    registers: Table<VarId, Value>,
    heap: Heap,
    /// The last step of the path, for traces.
    trail: Option<TrailId>,
    /// Leaks that are reported unless the path goes on to abort.
    pending_losses: Vec<PendingLoss>,
    /// The values of which a join has lost what they say about each other, the latest last.
    blurred: SmallVec<[Sym; MAX_BLURRED]>,
    /// The last of them that the path has tested.
    tested: Option<Sym>,
    /// The `return` that the path has passed.
    returning: Option<Span>,
    /// Pointers to owned blocks that the current statement has destroyed.
    dropped: Vec<Dropped>,
}

#[derive(Clone, Debug)]
struct PendingLoss {
    key: LossKey,
    /// After a join: what some registers hold on the paths that have this loss.
    condition: SmallVec<[(VarId, Range); 2]>,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    pub fn joined(
        [a, b]: [&Self; 2],
        registers: Table<VarId, Value>,
        heap: Heap,
        range: impl Fn(&Self, Value) -> Range,
    ) -> Self {
        let mut pending_losses: Vec<PendingLoss> = Vec::new();
        for (side, other) in [(a, b), (b, a)] {
            for loss in &side.pending_losses {
                if let Some(known) = pending_losses.iter_mut().find(|known| known.key == loss.key) {
                    known.condition.clear();
                    continue;
                }
                let differs = |(var, own, others): (VarId, Option<Value>, Option<Value>)| {
                    let own = range(side, own?);
                    let is_new = loss.condition.iter().all(|(known, _)| *known != var);
                    (is_new && !own.includes(range(other, others?))).then_some((var, own))
                };
                let differences = side.registers.beside(&other.registers).filter_map(differs);
                let condition = loss.condition.iter().copied().chain(differences).collect();
                pending_losses.push(PendingLoss { key: loss.key, condition });
            }
        }
        let mut state =
            Self { registers, heap, pending_losses, blurred: a.blurred.clone(), dropped: Vec::new(), ..*a };
        for &sym in &b.blurred {
            state.blur(sym);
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
        for loss in &mut self.pending_losses {
            loss.condition.retain(|(tested, _)| *tested != var);
        }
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
        self.pending_losses.retain(|loss| loss.key != key);
        self.pending_losses.push(PendingLoss { key, condition: SmallVec::new() });
    }

    pub fn take_pending_losses(&mut self) -> impl Iterator<Item = LossKey> + use<> {
        std::mem::take(&mut self.pending_losses).into_iter().map(|loss| loss.key)
    }

    /// Forgets the losses of the joined paths that cannot have come this way.
    pub fn rule_out_losses(&mut self, range: impl Fn(&Self, Value) -> Range) {
        let mut losses = std::mem::take(&mut self.pending_losses);
        let may_hold = |&(var, wanted): &(VarId, Range)| {
            self.registers.get(var).is_none_or(|value| range(self, value).meet(wanted).is_some())
        };
        losses.retain(|loss| loss.condition.iter().all(may_hold));
        self.pending_losses = losses;
    }

    pub fn blur(&mut self, sym: Sym) {
        self.blurred.retain(|known| *known != sym);
        if self.blurred.len() == MAX_BLURRED {
            self.blurred.remove(0);
        }
        self.blurred.push(sym);
    }

    pub fn has_blurs(&self) -> bool {
        !self.blurred.is_empty()
    }

    pub fn is_blurred(&self, sym: Sym) -> bool {
        self.blurred.contains(&sym)
    }

    /// Returns the one that was tested before.
    pub fn test_blurred(&mut self, sym: Sym) -> Option<Sym> {
        self.tested.replace(sym)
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
