//! Reading and writing registers and cells.

use smallvec::SmallVec;

use super::Memory;
use crate::ir::{MemberRef, VarId};
use crate::ownership::domain::{Address, Cell, Flags, Holder, Loss, State, Sym, Term, Terms, Value, Zeros};
use crate::ownership::heuristics::stable_flag;
use crate::ownership::layout::Scalar;
use crate::ownership::symex::{Event, Reason};

impl Memory<'_> {
    /// What a cell holds.
    pub fn load(&mut self, state: &State, address: Address, is_pointer: bool) -> Value {
        let value = self.contents(state, address, is_pointer);
        if is_pointer {
            self.emit(state, Event::Loaded { address, value });
        }
        value
    }

    fn contents(&mut self, state: &State, address: Address, is_pointer: bool) -> Value {
        if let Some(cell) = state.heap().cells().get(address) {
            return cell.value;
        }
        if state.heap().is_zeroed(address) {
            return Value::NULL;
        }
        if address.sym <= Sym::STATIC {
            return self.values.unknown();
        }
        let object = self.terms().object(address.sym);
        if is_pointer && state.heap().has_flag(object, Flags::SELF_CONTAINED) {
            return self.values.somewhere_in(address, 0);
        }
        if self.terms().depth(address.sym) >= Terms::MAX_DEPTH {
            return if is_pointer {
                self.values.reachable_from(state, object)
            } else {
                self.values.unknown()
            };
        }
        let clobbered = state.heap().marks_of(object).epoch;
        let survives = clobbered != 0 && !is_pointer && stable_flag::survives(self, object);
        let epoch = if survives { 0 } else { clobbered };
        self.values
            .intern(Term::Loaded { base: address.sym, offset: address.offset, epoch, is_pointer })
            .into()
    }

    /// A strong update of one cell.
    pub fn store(&mut self, state: &mut State, address: Address, cell: Cell) {
        if address.sym <= Sym::STATIC {
            return self.escape_cell(state, cell);
        }
        let object = self.terms().object(address.sym);
        if object != address.sym {
            state.heap_mut().retain_zeros(|zeros| {
                if zeros.base == object {
                    zeros.end = zeros.end.min(address.offset);
                }
                zeros.start < zeros.end
            });
        }
        if cell.is_pointer {
            self.emit(state, Event::Stored { address, value: cell.value });
        }
        if let Some(old) = state.heap_mut().set_cell(address, cell) {
            self.drop_pointer(state, Holder::Cell(address), old.value, Loss::Overwritten, cell.site);
        }
    }

    /// An element of a local array is read, and may be any that was written at an unknown index.
    pub fn spare_elements(&mut self, state: &mut State, address: Address) {
        if !matches!(self.terms().get(address.sym), Term::Local(_)) {
            return;
        }
        let elements = state
            .heap()
            .pointers()
            .filter(|(at, _)| at.sym != address.sym && self.terms().object(at.sym) == address.sym);
        for element in elements.map(|(_, value)| value).collect::<SmallVec<[Value; 4]>>() {
            self.escape(state, element, Reason::MayAlias);
        }
    }

    pub fn store_pointer(&mut self, state: &mut State, address: Address, value: Value) {
        let site = Some(self.history.here());
        self.store(state, address, Cell { value, is_pointer: true, site });
    }

    pub fn store_number(&mut self, state: &mut State, address: Address, value: Value) {
        let is_pointer = state.heap().owns(self.terms().object(value.sym));
        // A union holds a number now, so its tag cannot have said that it held a pointer.
        if let Some(old) = state.heap().cells().get(address).filter(|old| old.is_pointer && !is_pointer) {
            self.escape(state, old.value, Reason::RawBytes);
        }
        self.store(state, address, Cell { value, is_pointer, site: None });
    }

    fn escape_cell(&mut self, state: &mut State, cell: Cell) {
        if cell.is_pointer {
            self.escape(state, cell.value, Reason::UntrackedHolder);
        }
    }

    /// Tells the observer which member a cell is, if it is one.
    pub fn name_member(&mut self, state: &State, address: Address, member: Option<MemberRef>) {
        if let Some(member) = member {
            self.emit(state, Event::MemberNamed { address, member });
        }
    }

    pub fn assign(&mut self, state: &mut State, var: VarId, value: Value) {
        self.emit(state, Event::Assigned { var, value });
        if let Some(old) = state.set_register(var, value) {
            self.drop_pointer(state, Holder::Register(var), old, Loss::Overwritten, None);
        }
    }

    pub fn clear_register(&mut self, state: &mut State, var: VarId, loss: Loss) {
        if let Some(old) = state.remove_register(var) {
            self.drop_pointer(state, Holder::Register(var), old, loss, None);
        }
    }

    /// Overwrites bytes with zeros, or with something that is no pointer.
    pub fn fill(&mut self, state: &mut State, start: Address, size: i64, zero: bool) {
        let bytes = start.offset..start.offset.saturating_add(size);
        let overwritten: SmallVec<[_; 8]> =
            state.heap().cells_at(start.sym).filter(|(address, _)| bytes.contains(&address.offset)).collect();
        for (address, cell) in overwritten {
            state.heap_mut().remove_cell(address);
            self.drop_pointer(state, Holder::Cell(address), cell.value, Loss::Overwritten, None);
        }
        let filled = Zeros { base: start.sym, start: bytes.start, end: bytes.end };
        let overlaps =
            |zeros: &Zeros| zeros.base == start.sym && zeros.start < bytes.end && bytes.start < zeros.end;
        if !zero {
            state.heap_mut().retain_zeros(|zeros| !overlaps(zeros));
        } else if start.sym > Sym::STATIC && !state.heap().zeros().contains(&filled) {
            state.heap_mut().add_zeros(filled);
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
                self.name_member(state, address, scalar.member);
                self.name_member(state, from.plus(scalar.offset), scalar.member);
                self.store_pointer(state, address, value);
            } else {
                self.store_number(state, address, value);
            }
        }
    }

    /// Copies bytes whose layout is not known.
    pub fn copy_bytes(&mut self, state: &mut State, to: Address, from: Address, size: Option<i64>) {
        let pointer_size = self.context.layout.pointer_size();
        if size == Some(pointer_size) {
            return self.copy(
                state,
                to,
                from,
                pointer_size,
                &[Scalar { offset: 0, is_pointer: true, member: None }],
            );
        }
        self.emit(state, Event::HandedOver { pointer: from });
        self.havoc(state, from.sym, Flags::SPILLED, Reason::RawBytes);
        self.havoc(state, to.sym, Flags::CLOBBERED, Reason::RawBytes);
    }
}
