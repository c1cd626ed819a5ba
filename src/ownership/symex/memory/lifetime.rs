//! Allocating, using and releasing blocks.

use smallvec::SmallVec;

use super::Memory;
use crate::ownership::analysis::{Site, TraceEventKind};
use crate::ownership::domain::{
    Address, Cell, Flags, Holder, Loss, Marks, Range, SiteId, State, Status, Sym, Term, Value,
};
use crate::ownership::symex::{Event, Misuse};

/// Uses of inputs are noted only this near to the parameters.
const MAX_USE_DEPTH: u8 = 4;

impl Memory<'_> {
    /// A new block, which may be null.
    pub fn allocate(&mut self, state: &mut State, site: SiteId) -> Value {
        let birth = self.values.birth();
        let block = self.values.intern(Term::Block(birth));
        self.own(state, block, site);
        block.into()
    }

    /// Makes a block the path's own.
    pub fn own(&mut self, state: &mut State, block: Sym, site: SiteId) {
        state
            .heap_mut()
            .set_marks(block, Marks { status: Status::Owned, allocated: Some(site), ..Marks::default() });
    }

    pub fn note_allocation(&mut self, result: Sym, site: SiteId) {
        self.allocations.insert(result, site);
    }

    /// A join of an allocation's results is null only for lack of memory too.
    pub(in crate::ownership::symex) fn inherit_allocation(&mut self, joined: Sym, sides: [(&State, Sym); 2]) {
        let allocation = |(state, sym): (&State, Sym)| {
            let marks = state.heap().marks_of(sym);
            self.allocations
                .get(&sym)
                .copied()
                .or(marks.allocated.filter(|_| !marks.flags.contains(Flags::FALLIBLE)))
        };
        let is_accounted_for =
            |side: (&State, Sym)| allocation(side).is_some() || side.0.heap().lacked_memory();
        if let Some(site) =
            sides.into_iter().find_map(allocation).filter(|_| sides.into_iter().all(is_accounted_for))
        {
            self.allocations.insert(joined, site);
        }
    }

    /// The allocation at a site has failed.
    pub fn lack_memory(&mut self, state: &mut State, site: SiteId) {
        state.heap_mut().note_failed_allocation();
        self.trace_failure(state, site);
    }

    pub(super) fn trace_failure(&mut self, state: &mut State, site: SiteId) {
        let Site { span, callee, .. } = self.history.site(site);
        self.history.trace(state, span, TraceEventKind::Failure(callee));
    }

    /// Follows a pointer. Says whether the path goes on, which it does not through null.
    pub fn dereference(&mut self, state: &mut State, pointer: Value) -> bool {
        let possible = match self.terms().get(pointer.sym) {
            Term::Param(_) | Term::Block(_) => self.restrict(state, pointer.sym.into(), Range::NON_ZERO),
            Term::Zero => pointer.offset != 0,
            _ => state.heap().ranges().get(pointer.sym) != Some(Range::ZERO),
        };

        if possible {
            self.access(state, pointer, None);
        }
        possible
    }

    /// The function reads a pointer, and so believes that its block exists.
    pub fn see(&self, state: &mut State, pointer: Value) {
        let object = self.terms().object(pointer.sym);
        if state.heap().has_flag(object, Flags::UNSEEN) {
            state.heap_mut().remove_flags(object, Flags::UNSEEN);
        }
    }

    /// Uses the block that a pointer points into, here or at a site of a callee.
    pub fn access(&mut self, state: &mut State, pointer: Value, site: Option<SiteId>) {
        let object = self.terms().object(pointer.sym);
        let marks = state.heap().marks_of(object);
        self.see(state, pointer);
        if marks.flags.contains(Flags::UNUSED) {
            state.heap_mut().remove_flags(object, Flags::UNUSED);
        }
        if let (Status::Released, Some(released)) = (marks.status, marks.released) {
            let misuse = Misuse::Use { is_moved: marks.flags.contains(Flags::MOVED) };
            self.misuse(state, pointer, misuse, site, released);
        } else if self.terms().is_input(object)
            && !self.terms().is_global(object)
            && self.terms().depth(object) <= MAX_USE_DEPTH
            && matches!(self.terms().get(object), Term::Param(_) | Term::Loaded { .. })
            && (marks.used.is_none() || state.heap().with_status(Status::Released).next().is_some())
        {
            state.heap_mut().marks_mut(object).used = Some(site.unwrap_or_else(|| self.history.here()));
        }
    }

    /// To return a released block is to use it. The callers of a destructor that does so still learn of the release.
    pub fn check_result(&mut self, state: &mut State, pointer: Value) {
        let object = self.terms().object(pointer.sym);
        let marks = state.heap().marks_of(object);
        if marks.status == Status::Released && !marks.flags.contains(Flags::MOVED) {
            self.access(state, pointer, None);
            if self.terms().is_input(object) {
                state.heap_mut().set_marks(object, marks);
            }
        }
    }

    /// Releases what a pointer points into, and adds `flags` to its marks.
    pub fn release(&mut self, state: &mut State, pointer: Value, site: SiteId, flags: Flags) {
        let object = self.terms().object(pointer.sym);
        if !flags.contains(Flags::DOUBTFUL) && !self.values.is_null(state, pointer) {
            self.emit(state, Event::Releasing { pointer, site });
        }
        let is_heap =
            !matches!(self.terms().get(object), Term::Zero | Term::Static | Term::Local(_) | Term::Global(_));
        if !is_heap || self.values.is_null(state, pointer) || self.values.is_null(state, object.into()) {
            return;
        }
        let marks = state.heap().marks_of(object);
        if let (Status::Released, Some(released)) = (marks.status, marks.released) {
            if !flags.contains(Flags::DOUBTFUL) || marks.flags.contains(Flags::RELEASED_BY_FIX) {
                self.misuse(state, pointer, Misuse::Release, Some(site), released);
            }
            return;
        }
        self.emit(state, Event::Released { object });
        self.havoc_aliases(state, object, Flags::ESCAPED);
        if marks.flags.contains(Flags::ESCAPED) || self.values.has_written_neighbours(state, object) {
            self.detach(state, object);
        }
        self.destroy(state, object, Loss::WithContainer, Some(site));
        let marks = state.heap_mut().marks_mut(object);
        marks.status = Status::Released;
        marks.released = Some(site);
        marks.flags = (marks.flags - Flags::NOT_MOVED - Flags::ESCAPED) | flags;
    }

    /// A use or a second release of a released block, which is then forgotten.
    fn misuse(
        &mut self,
        state: &mut State,
        pointer: Value,
        misuse: Misuse,
        site: Option<SiteId>,
        released: SiteId,
    ) {
        let block = self.terms().object(pointer.sym);
        let marks = state.heap().marks_of(block);
        if self.values.is_null(state, pointer) || self.values.is_null(state, block.into()) {
            return;
        }
        self.emit(state, Event::Forgotten { object: block });
        if !marks.flags.contains(Flags::DOUBTFUL) {
            let site = site.unwrap_or_else(|| self.history.here());
            self.emit(state, Event::Misused { pointer, misuse, site, released });
        }
        let marks = state.heap_mut().marks_mut(block);
        marks.status = Status::Unowned;
        marks.flags |= Flags::HAVOC;
    }

    /// A `realloc` has failed, and left the block where it was.
    pub fn fail_resize(&mut self, state: &mut State, pointer: Value, site: SiteId) {
        let object = self.terms().object(pointer.sym);
        if object > Sym::STATIC && !self.values.is_null(state, pointer) {
            let marks = state.heap_mut().marks_mut(object);
            marks.flags |= Flags::NOT_MOVED;
            marks.allocated.get_or_insert(site);
        }
    }

    /// Ends the life of an object's contents.
    pub fn destroy(&mut self, state: &mut State, object: Sym, loss: Loss, site: Option<SiteId>) {
        self.spare_members_in_use(state, object);
        for (address, cell) in self.values.cells_of(state, object) {
            state.heap_mut().remove_cell(address);
            self.drop_pointer(state, Holder::Cell(address), cell.value, loss, site);
        }
        state.heap_mut().retain_zeros(|zeros| zeros.base != object);
    }

    /// Whether an object is a local that has no name in the source.
    pub fn is_temporary(&self, object: Sym) -> bool {
        matches!(self.terms().get(object), Term::Local(var) if self.context.function.vars[var].name.is_none())
    }

    /// Forgets that memory points to an object, where other code may have changed that memory.
    pub fn detach(&mut self, state: &mut State, object: Sym) {
        let mut holders: SmallVec<[Address; 4]> = (state.heap().pointers())
            .filter(|(_, value)| self.terms().object(value.sym) == object)
            .map(|(address, _)| address)
            .collect();
        if let Term::Loaded { base, offset, .. } = self.terms().get(object) {
            let origin = Address { sym: base, offset };
            if state.heap().cells().get(origin).is_none() {
                holders.push(origin);
            }
        }
        for address in holders {
            let holder = self.terms().object(address.sym);
            let is_private = state.heap().marks_of(holder).status != Status::Unowned
                || (self.terms().is_local(holder) && !state.heap().has_flag(holder, Flags::ESCAPED));
            if !is_private {
                self.emit(state, Event::Forgotten { object });
                let value = self.values.unknown();
                state.heap_mut().set_cell(address, Cell { value, is_pointer: true, site: None });
            }
        }
    }
}
