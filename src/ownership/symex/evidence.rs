//! What is noticed along the way, on any path: how each allocation and each member is treated.

use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::call::Invocation;
use super::machine::Machine;
use crate::ir::{MemberRef, VarId};
use crate::models::Releaser;
use crate::ownership::analysis::{
    Defect, DefectKind, Expression, MemberUse, RecordRelease, Site, StackCandidate,
};
use crate::ownership::domain::{Address, Flags, SiteId, State, Status, Summary, Sym, Term, Value};
use crate::ownership::layout::{Scalar, pointed_record};
use crate::source::Name;

/// The largest block that is suggested for the stack.
const MAX_STACK_BYTES: i64 = 1024;
const MAX_MEMBERS: usize = 256;

#[derive(Default)]
pub struct Evidence {
    allocations: FxHashMap<Site, Allocation>,
    pub members: FxHashMap<Address, MemberRef>,
    /// The cells that vague pointers were read from, which their terms do not say.
    vague_origins: FxHashMap<Sym, Address>,
    pub uses: Vec<(MemberRef, MemberUse)>,
    pub unset: Vec<(Name, i64)>,
    /// Cells whose pointer was released, exposed, copied to memory or overwritten.
    pub handled: FxHashSet<Address>,
    /// Cells whose pointer was released.
    pub emptied: Vec<Address>,
    /// Cells that were given a pointer other than null.
    pub refilled: FxHashSet<Address>,
    pub released: FxHashSet<Sym>,
    pub exposed: FxHashSet<Sym>,
    pub replacements: Vec<RecordRelease>,
    /// With the record's address, and the members that were not known to be null.
    pub releases: Vec<(RecordRelease, Value, Vec<Scalar>)>,
}

#[derive(Default)]
struct Allocation {
    variable: Option<VarId>,
    record: Option<Name>,
    size: Option<Value>,
    released: Option<Site>,
    /// It may be needed after its function returns, or while another from the same site is.
    outlives: bool,
    releasers: Vec<Name>,
    library_releaser: Option<Releaser>,
}

impl Evidence {
    pub fn add_use(&mut self, address: Address, kind: MemberUse) {
        if let Some(&member) = self.members.get(&address)
            && !self
                .uses
                .iter()
                .any(|&(known, how)| known == member && discriminant(&how) == discriminant(&kind))
        {
            self.uses.push((member, kind));
        }
    }
}

impl Machine<'_> {
    fn allocation(&mut self, site: SiteId) -> &mut Allocation {
        self.evidence.allocations.entry(self.site(site)).or_default()
    }

    fn allocation_of(&mut self, state: &State, object: Sym) -> Option<&mut Allocation> {
        let marks = state.heap.marks.get(object).filter(|marks| marks.status == Status::Owned)?;
        Some(self.allocation(marks.allocated?))
    }

    /// The cell that a pointer was read from, if the function did not write it there.
    fn origin(&self, pointer: Sym) -> Option<Address> {
        match self.terms.get(self.terms.object(pointer)) {
            Term::Loaded { base, offset, .. } => Some(Address { sym: base, offset }),
            _ => self.evidence.vague_origins.get(&pointer).copied(),
        }
    }

    pub fn note_load(&mut self, address: Address, pointer: Value) {
        if matches!(self.terms.get(pointer.sym), Term::Either(..) | Term::Unknown(_)) {
            self.evidence.vague_origins.insert(pointer.sym, address);
        }
    }

    pub fn note_member(&mut self, address: Address, member: Option<MemberRef>) {
        if let Some(member) = member {
            self.evidence.members.insert(address, member);
        }
    }

    pub fn note_allocation(&mut self, state: &State, site: SiteId) {
        let new = self.site(site);
        let mut earlier = state
            .heap
            .marks
            .iter()
            .filter(|(_, marks)| marks.status == Status::Owned)
            .filter_map(|(_, marks)| marks.allocated);
        if earlier.any(|earlier| self.site(earlier) == new) {
            self.allocation(site).outlives = true;
        }
    }

    pub fn note_size(&mut self, state: &State, block: Value, size: Value) {
        let size = self.resolve(state, size);
        if let Some(allocation) = self.allocation_of(state, block.sym) {
            allocation.outlives |= allocation.size.replace(size).is_some_and(|other| other != size);
        }
    }

    pub fn size_of(&self, site: SiteId) -> Option<Value> {
        self.evidence.allocations.get(&self.site(site))?.size
    }

    pub fn note_library_releaser(&mut self, site: SiteId, releaser: Releaser) {
        self.allocation(site).library_releaser = Some(releaser);
    }

    pub fn note_assignment(&mut self, state: &State, var: VarId, value: Value) {
        let variable = &self.context.function.vars[var];
        if matches!(self.terms.get(value.sym), Term::Block(_))
            && let Some(allocation) = self.allocation_of(state, value.sym)
        {
            allocation.variable = allocation.variable.or(variable.name.map(|_| var));
            allocation.record =
                allocation.record.or(pointed_record(&variable.ty).filter(|_| value.offset == 0));
        }
    }

    /// The variable that first held a block.
    pub fn former_name(&self, allocated: Site) -> Option<Expression> {
        let name = self.context.function.vars[self.evidence.allocations.get(&allocated)?.variable?].name?;
        Some(Expression { text: name.to_string(), route: None, record: None })
    }

    pub fn note_outliving(&mut self, state: &State, object: Sym) {
        if let Some(allocation) = self.allocation_of(state, object) {
            allocation.outlives = true;
        }
    }

    pub fn note_outliving_at(&mut self, site: Option<SiteId>) {
        if let Some(site) = site {
            self.allocation(site).outlives = true;
        }
    }

    pub fn note_store(&mut self, state: &State, address: Address, value: Value) {
        let object = self.terms.object(value.sym);
        self.evidence.handled.insert(address);
        if self.is_null(state, value) {
            return;
        }
        self.evidence.refilled.insert(address);
        let is_lasting = !self.terms.is_local(address.sym);
        if is_lasting {
            self.note_outliving(state, object);
        }
        if self.origin(object) == Some(address) {
            return;
        }
        self.note_copy(object, is_lasting);
        let marks = state.heap.marks_of(object);
        let mut other_holders = (state.heap.pointers()).filter(|&(other, held)| {
            other != address && self.terms.object(held.sym) == object && !self.terms.is_local(other.sym)
        });
        let other = other_holders.next().map(|(other, _)| other);
        drop(other_holders);
        match marks.allocated.filter(|_| marks.status == Status::Owned && value == object.into()) {
            // A block from before a loop would fill the member of a record in each turn.
            Some(site) if other.is_none() && site >= self.loop_start => {
                self.evidence.add_use(address, MemberUse::Filled(self.site(site)));
                if state.heap.owns(address.sym) {
                    self.evidence.add_use(address, MemberUse::Born);
                }
            }
            _ => self.evidence.add_use(address, MemberUse::Borrowed),
        }
        if let Some(other) = other.filter(|_| is_lasting && value == object.into()) {
            self.evidence.add_use(other, MemberUse::Borrowed);
        }
    }

    /// A pointer is put in memory, or returned.
    pub fn note_copy(&mut self, pointer: Sym, is_lasting: bool) {
        if let Some(origin) = self.origin(pointer) {
            self.evidence.handled.insert(origin);
            if is_lasting {
                self.evidence.add_use(origin, MemberUse::Shared);
            }
        }
    }

    pub fn note_escape(&mut self, state: &State, object: Sym) {
        self.note_touch_of_trial_block(state.heap.marks_of(object).flags);
        self.note_outliving(state, object);
        self.note_unset_members(state, object);
        self.note_copy(object, true);
    }

    /// A callee may do anything with the members of what a pointer points to.
    pub fn note_handover(&mut self, pointer: Value) {
        self.evidence.exposed.insert(self.terms.object(pointer.sym));
    }

    pub fn note_call(&mut self, state: &State, invocation: &Invocation, summary: &Summary) {
        let only_releases_itself = summary.untyped_params.iter().all(|&untyped| untyped);
        for argument in invocation.args.iter().filter(|_| !only_releases_itself) {
            self.note_unset_members(state, argument.sym);
        }
    }

    /// Other code is about to see a block, and may find members that were never set.
    pub fn note_unset_members(&mut self, state: &State, block: Sym) {
        if !matches!(self.terms.get(block), Term::Block(_)) || state.heap.is_zeroed(block.into()) {
            return;
        }
        let Some(record) = self.allocation_of(state, block).and_then(|allocation| allocation.record) else {
            return;
        };
        for member in self.pointer_members(record) {
            let key = (record, member.offset);
            if state.heap.cells.get(Value::from(block).plus(member.offset)).is_none()
                && !self.evidence.unset.contains(&key)
            {
                self.evidence.unset.push(key);
            }
        }
    }

    pub fn pointer_members(&self, record: Name) -> Vec<Scalar> {
        self.context.layout.pointer_members(record).take(MAX_MEMBERS).collect()
    }

    pub fn note_release(&mut self, state: &State, object: Sym, site: SiteId, flags: Flags) {
        let site = self.site(site);
        if let Some(allocation) = self.allocation_of(state, object) {
            allocation.released.get_or_insert(site);
            allocation.outlives |= flags.contains(Flags::MOVED);
        }
        self.evidence.released.insert(object);
        // A function that releases a block after the record that holds it has gone its own way had only lent it.
        let marks = state.heap.marks_of(object);
        if let Some(allocated) = marks.allocated.filter(|_| marks.status == Status::Unowned) {
            let filled = MemberUse::Filled(self.site(allocated));
            self.evidence
                .uses
                .iter_mut()
                .filter(|(_, kind)| *kind == filled)
                .for_each(|(_, kind)| *kind = MemberUse::Borrowed);
        }
        if let Some(origin) = self.origin(object) {
            self.evidence.handled.insert(origin);
            if !self.evidence.emptied.contains(&origin) {
                self.evidence.emptied.push(origin);
            }
        }
    }

    pub fn note_releaser(&mut self, state: &State, invocation: &Invocation, object: Sym) {
        if let (Some(callee), [_], Some(allocation)) =
            (invocation.callee, &invocation.args[..], self.allocation_of(state, object))
            && !allocation.releasers.contains(&callee)
        {
            allocation.releasers.push(callee);
        }
    }

    pub fn stack_candidates(&self) -> Vec<StackCandidate> {
        let candidate = |(&allocated, allocation): (&Site, &Allocation)| {
            let size = allocation
                .size?
                .constant()
                .filter(|size| (1..=MAX_STACK_BYTES).contains(size) && !allocation.outlives)?;
            let variable = self.context.function.vars[allocation.variable?].name?;
            Some(StackCandidate { allocated, released: allocation.released?, variable, size: size as u64 })
        };
        let mut candidates: Vec<_> = self.evidence.allocations.iter().filter_map(candidate).collect();
        candidates.sort_by_key(|candidate| candidate.allocated);
        candidates.dedup_by_key(|candidate| candidate.allocated.span);
        candidates
    }

    /// Tells a leak how its block is released on other paths.
    pub fn add_releasers(&self, defect: &mut Defect) {
        if let (DefectKind::Leak(leak), Some(allocation)) =
            (&mut defect.kind, defect.allocated.and_then(|site| self.evidence.allocations.get(&site)))
        {
            leak.releasers.clone_from(&allocation.releasers);
            leak.library_releaser = allocation.library_releaser;
        }
    }
}
