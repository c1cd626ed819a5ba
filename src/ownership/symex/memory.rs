//! Reading, writing, allocating and releasing.

use smallvec::SmallVec;

use super::machine::Machine;
use crate::ir::{POINTER_SIZE, VarId};
use crate::ownership::analysis::DefectKind;
use crate::ownership::domain::{
    Address, Cell, Dropped, Flags, Holder, Loss, Marks, Range, SiteId, State, Status, Sym, Term, Terms,
    Value, Zeros,
};
use crate::ownership::layout::Scalar;

/// Uses of inputs are noted only this near to the parameters.
const MAX_USE_DEPTH: u8 = 4;

impl Machine<'_> {
    pub fn load(&mut self, state: &State, address: Address, is_pointer: bool) -> Value {
        let value = self.contents(state, address, is_pointer);
        if is_pointer {
            self.note_load(address, value);
        }
        value
    }

    fn contents(&mut self, state: &State, address: Address, is_pointer: bool) -> Value {
        if let Some(cell) = state.heap.cells.get(address) {
            return cell.value;
        }
        if state.heap.is_zeroed(address) {
            return Value::NULL;
        }
        if address.sym <= Sym::STATIC {
            return self.unknown();
        }
        let object = self.terms.object(address.sym);
        if is_pointer && state.heap.has_flag(object, Flags::SELF_CONTAINED) {
            return self.somewhere_in(address, 0);
        }
        if self.terms.depth(address.sym) >= Terms::MAX_DEPTH {
            return if is_pointer { self.reachable_from(state, object) } else { self.unknown() };
        }
        // A caller's flag is taken to survive unknown code, since programs test it again expecting that.
        let survives = !is_pointer && self.terms.is_input(object) && self.trial.is_none();
        let epoch = if survives { 0 } else { state.heap.marks_of(object).epoch };
        self.terms
            .intern(Term::Loaded { base: address.sym, offset: address.offset, epoch, is_pointer })
            .into()
    }

    pub fn store(&mut self, state: &mut State, address: Address, cell: Cell) {
        if address.sym <= Sym::STATIC {
            return self.escape_cell(state, cell);
        }
        let object = self.terms.object(address.sym);
        if object != address.sym {
            state.heap.zeros.retain_mut(|zeros| {
                if zeros.base == object {
                    zeros.end = zeros.end.min(address.offset);
                }
                zeros.start < zeros.end
            });
        }
        if cell.is_pointer {
            self.note_store(state, address, cell.value);
        }
        if let Some(old) = state.heap.cells.insert(address, cell) {
            self.drop_pointer(state, Holder::Cell(address), old.value, Loss::Overwritten, cell.site);
        }
    }

    pub fn store_pointer(&mut self, state: &mut State, address: Address, value: Value) {
        let site = Some(self.here());
        self.store(state, address, Cell { value, is_pointer: true, site });
    }

    pub fn store_number(&mut self, state: &mut State, address: Address, value: Value) {
        let is_pointer = state.heap.owns(self.terms.object(value.sym));
        self.store(state, address, Cell { value, is_pointer, site: None });
    }

    fn escape_cell(&mut self, state: &mut State, cell: Cell) {
        if cell.is_pointer {
            self.escape(state, cell.value);
        }
    }

    pub fn assign(&mut self, state: &mut State, var: VarId, value: Value) {
        self.note_assignment(state, var, value);
        if let Some(old) = state.registers.insert(var, value) {
            self.drop_pointer(state, Holder::Register(var), old, Loss::Overwritten, None);
        }
    }

    pub fn clear_register(&mut self, state: &mut State, var: VarId, loss: Loss) {
        if let Some(old) = state.registers.remove(var) {
            self.drop_pointer(state, Holder::Register(var), old, loss, None);
        }
    }

    /// A pointer that was somewhere in an object or null has turned out to be null.
    pub fn nullify(&mut self, state: &mut State, pointer: Sym) {
        let object = self.terms.object(pointer);
        if !state.heap.owns(object) || self.range(state, object.into()).contains(0) {
            return;
        }
        // Whether a member of such a list can be null is not known, so nothing is said of its loss.
        if state.heap.has_flag(object, Flags::SELF_CONTAINED)
            && !state.held_values().any(|value| value.sym == object)
        {
            return self.escape(state, object.into());
        }
        for (var, value) in state.registers.clone().iter().filter(|(_, value)| value.sym == pointer) {
            state.registers.insert(var, Value::NULL);
            self.drop_pointer(state, Holder::Register(var), value, Loss::Advanced, None);
        }
        for (address, cell) in state.heap.cells.clone().iter().filter(|(_, cell)| cell.value.sym == pointer) {
            state.heap.cells.insert(address, Cell { value: Value::NULL, ..cell });
            self.drop_pointer(state, Holder::Cell(address), cell.value, Loss::Advanced, None);
        }
    }

    fn drop_pointer(
        &self,
        state: &mut State,
        holder: Holder,
        value: Value,
        loss: Loss,
        site: Option<SiteId>,
    ) {
        if value.sym > Sym::STATIC && state.heap.owns(self.terms.object(value.sym)) {
            state.dropped.push(Dropped { holder, value, loss, site });
        }
    }

    /// The cells of an object, at constant offsets or not.
    pub fn cells_of(&self, state: &State, object: Sym) -> SmallVec<[(Address, Cell); 8]> {
        state.heap.cells.iter().filter(|(address, _)| self.terms.object(address.sym) == object).collect()
    }

    /// Ends the life of an object's contents.
    pub fn destroy(&mut self, state: &mut State, object: Sym, loss: Loss, site: Option<SiteId>) {
        self.spare_members_in_use(state, object);
        for (address, cell) in self.cells_of(state, object) {
            state.heap.cells.remove(address);
            self.drop_pointer(state, Holder::Cell(address), cell.value, loss, site);
        }
        state.heap.zeros.retain(|zeros| zeros.base != object);
    }

    /// Overwrites bytes with zeros, or with something that is no pointer.
    pub fn fill(&mut self, state: &mut State, start: Address, size: i64, zero: bool) {
        let bytes = start.offset..start.offset.saturating_add(size);
        let overwritten: SmallVec<[_; 8]> =
            state.heap.cells_at(start.sym).filter(|(address, _)| bytes.contains(&address.offset)).collect();
        for (address, cell) in overwritten {
            state.heap.cells.remove(address);
            self.drop_pointer(state, Holder::Cell(address), cell.value, Loss::Overwritten, None);
        }
        let filled = Zeros { base: start.sym, start: bytes.start, end: bytes.end };
        let overlaps =
            |zeros: &Zeros| zeros.base == start.sym && zeros.start < bytes.end && bytes.start < zeros.end;
        if !zero {
            state.heap.zeros.retain(|zeros| !overlaps(zeros));
        } else if start.sym > Sym::STATIC && !state.heap.zeros.contains(&filled) {
            state.heap.zeros.push(filled);
        }
    }

    /// Copies an object that consists of these scalars, at offsets from its start.
    pub fn copy(&mut self, state: &mut State, to: Address, from: Address, size: i64, scalars: &[Scalar]) {
        let values: SmallVec<[_; 8]> = scalars
            .iter()
            .map(|scalar| self.load(state, from.plus(scalar.offset), scalar.is_pointer))
            .collect();
        self.fill(state, to, size, false);
        for (scalar, value) in scalars.iter().zip(values) {
            let address = to.plus(scalar.offset);
            if scalar.is_pointer {
                self.note_member(address, scalar.member);
                self.note_member(from.plus(scalar.offset), scalar.member);
                self.store_pointer(state, address, value);
            } else {
                self.store_number(state, address, value);
            }
        }
    }

    /// Copies bytes whose layout is not known.
    pub fn copy_bytes(&mut self, state: &mut State, to: Address, from: Address, size: Option<i64>) {
        if size == Some(POINTER_SIZE.into()) {
            return self.copy(
                state,
                to,
                from,
                POINTER_SIZE.into(),
                &[Scalar { offset: 0, is_pointer: true, member: None }],
            );
        }
        self.note_handover(from);
        self.expose(state, from.sym, Flags::SPILLED);
        self.expose(state, to.sym, Flags::CLOBBERED);
    }

    /// A new block, which may be null.
    pub fn allocate(&mut self, state: &mut State, site: SiteId) -> Value {
        let birth = self.birth();
        let block = self.terms.intern(Term::Block(birth));
        self.own(state, block, site);
        block.into()
    }

    pub fn own(&mut self, state: &mut State, block: Sym, site: SiteId) {
        self.note_allocation(state, site);
        state
            .heap
            .marks
            .insert(block, Marks { status: Status::Owned, allocated: Some(site), ..Marks::default() });
    }

    /// Follows a pointer. Says whether the path goes on, which it does not through null.
    pub fn dereference(&mut self, state: &mut State, pointer: Value) -> bool {
        let possible = match self.terms.get(pointer.sym) {
            Term::Param(_) | Term::Block(_) => self.restrict(state, pointer.sym.into(), Range::NON_ZERO),
            Term::Zero => pointer.offset != 0,
            _ => state.heap.ranges.get(pointer.sym) != Some(Range::ZERO),
        };
        self.may_abort |= !possible;
        if possible {
            self.access(state, pointer, None);
        }
        possible
    }

    /// The function reads a pointer, and so believes that its block exists.
    pub fn see(&self, state: &mut State, pointer: Value) {
        let object = self.terms.object(pointer.sym);
        if state.heap.has_flag(object, Flags::UNSEEN) {
            state.heap.marks.entry(object).flags -= Flags::UNSEEN;
        }
    }

    /// Uses the block that a pointer points into, here or at a site of a callee.
    pub fn access(&mut self, state: &mut State, pointer: Value, site: Option<SiteId>) {
        let object = self.terms.object(pointer.sym);
        let marks = state.heap.marks_of(object);
        self.see(state, pointer);
        if let (Status::Released, Some(released)) = (marks.status, marks.released) {
            let kind = DefectKind::UseAfterFree {
                released: self.site(released),
                moved: marks.flags.contains(Flags::MOVED),
            };
            self.report_misuse(state, pointer, kind, site);
        } else if self.terms.is_input(object)
            && !self.terms.is_global(object)
            && self.terms.depth(object) <= MAX_USE_DEPTH
            && matches!(self.terms.get(object), Term::Param(_) | Term::Loaded { .. })
            && (marks.used.is_none() || state.heap.with_status(Status::Released).next().is_some())
        {
            state.heap.marks.entry(object).used = Some(site.unwrap_or_else(|| self.here()));
        }
    }

    pub fn release(&mut self, state: &mut State, pointer: Value, site: SiteId, flags: Flags) {
        let object = self.terms.object(pointer.sym);
        let is_heap =
            !matches!(self.terms.get(object), Term::Zero | Term::Static | Term::Local(_) | Term::Global(_));
        if !is_heap || self.is_null(state, pointer) || self.is_null(state, object.into()) {
            return;
        }
        let marks = state.heap.marks_of(object);
        if let (Status::Released, Some(released)) = (marks.status, marks.released) {
            if !flags.contains(Flags::DOUBTFUL) || marks.flags.contains(Flags::ON_TRIAL) {
                self.report_misuse(
                    state,
                    pointer,
                    DefectKind::DoubleFree { released: self.site(released) },
                    Some(site),
                );
            }
            return;
        }
        self.note_release(state, object, site, flags);
        self.blur(state, object, Flags::ESCAPED);
        if marks.flags.contains(Flags::ESCAPED) || self.has_written_neighbours(state, object) {
            self.detach(state, object);
        }
        self.destroy(state, object, Loss::WithContainer, Some(site));
        let marks = state.heap.marks.entry(object);
        marks.status = Status::Released;
        marks.released = Some(site);
        marks.flags = (marks.flags - Flags::NOT_MOVED - Flags::ESCAPED) | flags;
    }

    /// Whether a pointer was stored through one that was read from the object, as unlinking it from a
    /// list does. That store may have replaced any other pointer to the object.
    pub fn has_written_neighbours(&self, state: &State, object: Sym) -> bool {
        state
            .heap
            .pointers()
            .any(|(address, _)| self.terms.holders(address.sym).any(|holder| holder == object))
    }

    /// A loop that releases what it finds in a container relies on its removal, which may not have been
    /// understood. So the next turn finds something else there.
    pub fn detach_released(&mut self, state: &mut State) {
        self.begin_step();
        let released: SmallVec<[Sym; 8]> = state.heap.with_status(Status::Released).collect();
        for object in released {
            if !self.is_null(state, object.into()) {
                self.detach(state, object);
            }
        }
    }

    /// Forgets that memory points to an object, where other code may have changed that memory.
    pub fn detach(&mut self, state: &mut State, object: Sym) {
        let mut holders: SmallVec<[Address; 4]> = (state.heap.pointers())
            .filter(|(_, value)| self.terms.object(value.sym) == object)
            .map(|(address, _)| address)
            .collect();
        if let Term::Loaded { base, offset, .. } = self.terms.get(object) {
            let origin = Address { sym: base, offset };
            holders.extend(state.heap.cells.get(origin).is_none().then_some(origin));
        }
        for address in holders {
            let holder = self.terms.object(address.sym);
            let is_private = state.heap.marks_of(holder).status != Status::Unowned
                || (self.terms.is_local(holder) && !state.heap.has_flag(holder, Flags::ESCAPED));
            if !is_private {
                self.note_touch_of_trial_block(state.heap.marks_of(object).flags);
                let value = self.unknown();
                state.heap.cells.insert(address, Cell { value, is_pointer: true, site: None });
            }
        }
    }
}
