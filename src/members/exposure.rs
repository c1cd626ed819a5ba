//! The records whose members may be read without being named: as bytes, under another type, or by
//! code that is not seen. Those of a file or wire format are among them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::def_use::{Chains, DefUse, Handling, Target};
use crate::ir::{Access, Base, Call, FuncId, Operand, Place, Record, Rvalue, StatementKind, Type, VarId};
use crate::source::Name;

/// Casts and copies that are looked through for a pointer's type.
const MAX_STEPS: usize = 4;

pub struct Exposure<'e, 'a> {
    def_use: &'e DefUse<'a>,
    records: &'e FxHashMap<Name, Vec<&'a Record>>,
    /// Only these are asked about. With each record, those that hold it are here.
    wanted: FxHashSet<Name>,
    exposed: FxHashSet<Name>,
    /// Those that travel as `void *` to where they are not followed. Such code often reads the first member alone.
    untyped: FxHashSet<Name>,
}

impl<'e, 'a> Exposure<'e, 'a> {
    /// `records` has each record's layouts in all units.
    pub fn find(
        def_use: &'e DefUse<'a>,
        records: &'e FxHashMap<Name, Vec<&'a Record>>,
        functions: &[FuncId],
        mut wanted: FxHashSet<Name>,
    ) -> Self {
        let mut known = 0;
        while std::mem::replace(&mut known, wanted.len()) != wanted.len() {
            let holders = records.iter().filter(|(_, all)| parts(all).any(|part| wanted.contains(&part)));
            wanted.extend(holders.map(|(&key, _)| key).collect::<Vec<_>>());
        }
        let mut exposure =
            Self { def_use, records, wanted, exposed: FxHashSet::default(), untyped: FxHashSet::default() };
        for (&key, layouts) in records {
            // Bytes have no alignment either, but nobody packs those.
            let is_packed = |it: &&Record| it.align == 1 && it.members.iter().any(|it| is_wide(&it.ty));
            if layouts.iter().any(|layout| layout.is_union || is_packed(layout)) {
                exposure.expose(key);
            }
        }
        for &id in functions {
            let _span =
                tracing::debug_span!("exposure", function = %def_use.program.function(id).name).entered();
            exposure.search(&def_use.chains(id));
        }
        exposure
    }

    pub fn has(&self, record: Name) -> bool {
        self.exposed.contains(&record)
    }

    pub fn has_first_member(&self, record: Name) -> bool {
        self.untyped.contains(&record)
    }

    fn expose(&mut self, record: Name) {
        if self.exposed.insert(record) {
            tracing::debug!(%record, "its members may be read without being named");
            for part in parts(self.records.get(&record).map_or(&[], Vec::as_slice)) {
                self.expose(part);
            }
        }
    }

    fn holds(&self, outer: Name, inner: Name) -> bool {
        let mut pending = vec![outer];
        let mut seen = FxHashSet::default();
        while let Some(record) = pending.pop() {
            let layouts = self.records.get(&record).filter(|_| seen.insert(record));
            pending.extend(parts(layouts.map_or(&[], Vec::as_slice)));
        }
        seen.contains(&inner)
    }

    fn search(&mut self, chains: &Chains<'a>) {
        for statement in chains.function.statements() {
            let known = self.exposed.len();
            match statement.kind {
                // Code that finds a record by a table of offsets may go on into it in the same way.
                StatementKind::Assign(
                    to,
                    Rvalue::Load(Place { base: Base::Pointer(base), member: None, .. }, Access::Pointer),
                ) if let Some(StatementKind::Assign(_, Rvalue::Index { stride: 1, .. })) =
                    chains.sole_definition(base) =>
                {
                    self.view(chains.id, self.pointee(chains, to), Some(&Type::Bool));
                }
                StatementKind::Assign(
                    _,
                    Rvalue::Load(place @ Place { base: Base::Pointer(base), .. }, _),
                ) => {
                    // The base of an element is the array's address, and not the record's.
                    let named = place.member.and_then(|it| self.def_use.program.member(chains.id, it));
                    if named.is_some_and(|member| matches!(member.ty, Type::Array { .. })) {
                        continue;
                    }
                    let seen_as = place.member.map_or(Type::Bool, |member| Type::Record(member.record));
                    self.view(chains.id, self.pointee(chains, base), Some(&seen_as));
                }
                StatementKind::Assign(
                    to,
                    Rvalue::Use(Operand::Var(from)) | Rvalue::Index { base: from, .. },
                ) => {
                    self.view(
                        chains.id,
                        self.pointee(chains, from),
                        chains.function.vars[to].ty.pointee().map(element),
                    );
                }
                StatementKind::Assign(to, Rvalue::Address(place))
                    if place.offset == 0 || place.member.is_some() =>
                {
                    self.view(
                        chains.id,
                        self.type_at(chains, place, MAX_STEPS),
                        chains.function.vars[to].ty.pointee().map(element),
                    );
                }
                StatementKind::Call(ref call) => self.call(chains, call),
                _ => {}
            }
            if self.exposed.len() > known {
                tracing::debug!(statement = ?statement.kind, "this exposes them");
            }
        }
    }

    /// Memory of one type is taken for another.
    fn view(&mut self, id: FuncId, one: Option<&Type>, other: Option<&Type>) {
        match (one, other) {
            (Some(&Type::Record(one)), Some(&Type::Record(other))) if one != other => {
                let is_wanted = self.wanted.contains(&one) || self.wanted.contains(&other);
                let are_known = [one, other].iter().all(|&it| self.def_use.program.record(id, it).is_some());
                if is_wanted && are_known && !self.holds(one, other) && !self.holds(other, one) {
                    self.expose(one);
                    self.expose(other);
                }
            }
            (Some(&Type::Record(record)), Some(Type::Int { .. } | Type::Bool | Type::Pointer(_)))
            | (Some(Type::Int { .. }), Some(&Type::Record(record))) => self.expose(record),
            _ => {}
        }
    }

    fn call(&mut self, chains: &Chains<'a>, call: &Call) {
        let pointees: Vec<_> = call.args.iter().map(|arg| self.pointee(chains, arg.var()?)).collect();
        for (position, &pointee) in pointees.iter().enumerate() {
            let Some(&Type::Record(record)) = pointee else { continue };
            if !self.wanted.contains(&record) || self.has(record) {
                continue;
            }
            let target = self.def_use.target(chains, call);
            let declared = self.def_use.declared_parameter(chains, call, position).and_then(Type::pointee);
            if let Some(declared @ (Type::Record(_) | Type::Int { .. })) = declared {
                self.view(chains.id, pointee, Some(declared));
                // A callee that has been read is searched by itself.
                if matches!(target, Target::Unknown) && self.def_use.callee_name(chains, call).is_some() {
                    self.expose(record);
                }
                continue;
            }
            let handling = self.def_use.handling(chains, call, position);
            let size = self.def_use.program.record(chains.id, record).map(|it| Operand::Int(it.size as i64));
            let comes_with_size = size.is_some_and(|size| call.args.contains(&size));
            let is_copy_to_own_type = pointees.iter().filter(|&&other| other == pointee).count() == 2
                && self.def_use.callee_name(chains, call).is_some_and(|it| it == "memcpy" || it == "memmove");
            let is_opaque = handling.intersects(Handling::UNKNOWN | Handling::KEPT);
            if is_opaque || call.args.iter().any(|arg| matches!(arg, Operand::Function(_))) {
                self.untyped.insert(record);
            }
            if handling.contains(Handling::BYTES) && !is_copy_to_own_type
                || is_opaque && (comes_with_size || self.def_use.is_const_parameter(chains, call, position))
                || is_opaque && declared.is_none() && matches!(target, Target::Model(_))
            {
                self.expose(record);
            }
        }
    }

    /// What a register pointed to before any cast in its expression.
    fn pointee(&self, chains: &Chains<'a>, var: VarId) -> Option<&'a Type> {
        self.pointee_within(chains, var, MAX_STEPS)
    }

    fn pointee_within(&self, chains: &Chains<'a>, var: VarId, steps: usize) -> Option<&'a Type> {
        let register = &chains.function.vars[var];
        let original = match chains.sole_definition(var).filter(|_| register.name.is_none() && steps > 0) {
            Some(&StatementKind::Assign(_, Rvalue::Address(place))) => self.type_at(chains, place, steps - 1),
            Some(&StatementKind::Assign(_, Rvalue::Use(Operand::Var(from)))) => {
                self.pointee_within(chains, from, steps - 1)
            }
            _ => None,
        };
        original.filter(|&ty| *ty != Type::Void).or(register.ty.pointee()).map(element)
    }

    fn type_at(&self, chains: &Chains<'a>, place: Place, steps: usize) -> Option<&'a Type> {
        let program = self.def_use.program;
        let ty = match (place.member, place.base) {
            (Some(member), _) => &program.member(chains.id, member)?.ty,
            (None, Base::Local(var)) => &chains.function.vars[var].ty,
            (None, Base::Global(name)) => &program.global(chains.id, name)?.ty,
            (None, Base::Pointer(var)) if place.offset == 0 => self.pointee_within(chains, var, steps)?,
            (None, Base::Pointer(_)) => return None,
        };
        Some(element(ty))
    }
}

/// The records that lie directly inside any of these.
fn parts<'r>(layouts: &'r [&Record]) -> impl Iterator<Item = Name> + 'r {
    let members = layouts.iter().flat_map(|layout| &layout.members);
    members.filter_map(|member| if let Type::Record(key) = *element(&member.ty) { Some(key) } else { None })
}

fn element(ty: &Type) -> &Type {
    if let Type::Array { element: inner, .. } = ty { element(inner) } else { ty }
}

fn is_wide(ty: &Type) -> bool {
    matches!(element(ty), Type::Int { size: 2.., .. } | Type::Pointer(_))
}
