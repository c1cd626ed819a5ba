//! Gathers, in one function, the evidence of which members own their blocks.

mod invariants;
mod releases;

use std::mem::discriminant;

use invariants::InvariantEvidence;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::MemberRef;
use crate::ownership::analysis::{MemberUse, RecordRelease, ReleaseKind};
use crate::ownership::domain::{Address, Status, Sym, Term, Value};
use crate::ownership::layout::Scalar;
use crate::ownership::observers::Allocations;
use crate::ownership::symex::{Event, PathView};
use crate::source::Name;

/// An observer of how one function treats members, on any path.
#[derive(Default)]
pub struct MemberEvidence {
    members: FxHashMap<Address, MemberRef>,
    /// The cells that vague pointers were read from, which their terms do not say.
    vague_origins: FxHashMap<Sym, Address>,
    uses: Vec<(MemberRef, MemberUse)>,
    unset: Vec<(Name, i64)>,
    /// Cells whose pointer was released, exposed, copied to memory or overwritten.
    handled: FxHashSet<Address>,
    /// Cells whose pointer was released.
    emptied: Vec<Address>,
    /// Cells that were given a pointer other than null.
    refilled: FxHashSet<Address>,
    released: FxHashSet<Sym>,
    exposed: FxHashSet<Sym>,
    /// The objects from which a pointer was read.
    read_holders: FxHashSet<Sym>,
    /// The new records that were given to a function along with a callback.
    parsed: FxHashMap<Sym, ReleaseKind>,
    invariants: InvariantEvidence,
    replacements: Vec<RecordRelease>,
    /// With the record's address, and the members that were not known to be null.
    releases: Vec<(RecordRelease, Value, Vec<Scalar>)>,
}

impl MemberEvidence {
    pub fn observe(&mut self, event: Event, path: PathView, allocations: &Allocations) {
        match event {
            Event::Loaded { address, value } => {
                self.read_holders.insert(address.sym);
                if matches!(path.terms().get(value.sym), Term::Either(..) | Term::Unknown(_)) {
                    self.vague_origins.insert(value.sym, address);
                }
            }
            Event::MemberNamed { address, member } => {
                self.members.insert(address, member);
            }
            Event::MemberAssigned { address, member, value, site } => {
                self.note_replacement(path, address, member, value, site)
            }
            Event::Stored { address, value } => {
                self.note_fill(path, address, value);
                self.note_store(path, address, value);
            }
            Event::Releasing { pointer, site } => self.note_reliance(path, pointer, site),
            Event::Escaped { object, .. } => {
                self.note_unset_members(path, object, allocations);
                self.note_copy(path, object, true);
            }
            Event::HandedOver { pointer } => {
                self.exposed.insert(path.terms().object(pointer.sym));
            }
            Event::Called { invocation, summary } => {
                self.note_parser(path, invocation);
                // A callee that knows no parameter's record reads no member.
                for argument in invocation.args.iter().filter(|_| summary.untyped_params.contains(&false)) {
                    self.note_unset_members(path, argument.sym, allocations);
                }
            }
            Event::PassedToReleaser { invocation, pointer, is_raw: true } => {
                self.note_raw_release(path, invocation, pointer)
            }
            Event::Released { object } => self.note_release(path, object),
            Event::Returned => {
                self.note_exit(path);
                if let Some(result) =
                    path.context.function.result.and_then(|result| path.state.registers().get(result))
                {
                    self.note_copy(path, result.sym, true);
                }
                for block in path.state.heap().with_status(Status::Owned) {
                    self.note_unset_members(path, block, allocations);
                }
            }
            _ => {}
        }
    }

    fn add_use(&mut self, address: Address, kind: MemberUse) {
        if let Some(&member) = self.members.get(&address)
            && !self
                .uses
                .iter()
                .any(|&(known, how)| known == member && discriminant(&how) == discriminant(&kind))
        {
            self.uses.push((member, kind));
        }
    }

    /// The cell that a pointer was read from, if the function did not write it there.
    fn origin(&self, path: PathView, pointer: Sym) -> Option<Address> {
        match path.terms().get(path.terms().object(pointer)) {
            Term::Loaded { base, offset, .. } => Some(Address { sym: base, offset }),
            _ => self.vague_origins.get(&pointer).copied(),
        }
    }

    fn note_store(&mut self, path: PathView, address: Address, value: Value) {
        let object = path.terms().object(value.sym);
        self.handled.insert(address);
        if path.is_null(value) {
            return;
        }
        self.refilled.insert(address);
        let is_lasting = !path.terms().is_local(address.sym);

        if self.origin(path, object) == Some(address) {
            return;
        }
        self.note_copy(path, object, is_lasting);
        let marks = path.state.heap().marks_of(object);
        let mut other_holders = (path.state.heap().pointers()).filter(|&(other, held)| {
            other != address && path.terms().object(held.sym) == object && !path.terms().is_local(other.sym)
        });
        let other = other_holders.next().map(|(other, _)| other);
        drop(other_holders);
        match marks.allocated.filter(|_| marks.status == Status::Owned && value == object.into()) {
            // A block from before a loop would fill the member of a record in each turn.
            Some(site) if other.is_none() && site >= path.history.loop_start() => {
                self.add_use(address, MemberUse::Filled(path.history.site(site)));
                if path.state.heap().owns(address.sym) {
                    self.add_use(address, MemberUse::Born);
                }
            }
            _ => self.add_use(address, MemberUse::Borrowed),
        }
        if let Some(other) = other.filter(|_| is_lasting && value == object.into()) {
            // A record may keep a second pointer to its own member's block, as the key of an index.
            let twin = self.members.get(&address).filter(|_| other.sym == address.sym);
            self.add_use(other, twin.map_or(MemberUse::Borrowed, |&twin| MemberUse::Mirrored(twin)));
        }
    }

    /// A pointer is put in memory, or returned.
    fn note_copy(&mut self, path: PathView, pointer: Sym, is_lasting: bool) {
        if let Some(origin) = self.origin(path, pointer) {
            self.handled.insert(origin);
            if is_lasting {
                self.add_use(origin, MemberUse::Shared);
            }
        }
    }

    /// Other code is about to see a block, and may find members that were never set.
    fn note_unset_members(&mut self, path: PathView, block: Sym, allocations: &Allocations) {
        if !matches!(path.terms().get(block), Term::Block(_)) || path.state.heap().is_zeroed(block.into()) {
            return;
        }
        let Some(record) = path.allocation(block).and_then(|site| allocations.get(site)?.record) else {
            return;
        };
        for member in path.context.pointer_members(record) {
            let key = (record, member.offset);
            if path.state.heap().cells().get(Value::from(block).plus(member.offset)).is_none()
                && !self.unset.contains(&key)
            {
                self.unset.push(key);
            }
        }
    }

    fn note_release(&mut self, path: PathView, object: Sym) {
        self.released.insert(object);
        // A function that releases a block after the record that holds it has gone its own way had only lent it.
        let marks = path.state.heap().marks_of(object);
        if let Some(allocated) = marks.allocated.filter(|_| marks.status == Status::Unowned) {
            let filled = MemberUse::Filled(path.history.site(allocated));
            self.uses
                .iter_mut()
                .filter(|(_, kind)| *kind == filled)
                .for_each(|(_, kind)| *kind = MemberUse::Borrowed);
        }
        if let Some(origin) = self.origin(path, object) {
            self.handled.insert(origin);
            if !self.emptied.contains(&origin) {
                self.emptied.push(origin);
            }
        }
    }
}
