//! Tells the numbers that are only numbers from those that may be the bytes of a link.

use rustc_hash::FxHashMap;

use super::statements::Normaliser;
use crate::alias::offset::TEXT_LINK_SIZE;
use crate::alias::{Offset, Root};
use crate::ir::{Access, Base, Function, Member, Operand, Place, StatementKind, Type, VarId};

impl<'a> Normaliser<'_, 'a> {
    /// The declaration of the member that the source names at a place.
    pub fn member_at(&self, place: Place) -> Option<&'a Member> {
        let named = place.member?;
        let record = self.linker.program.record(self.id, named.record)?;
        record.members.iter().find(|member| member.name == Some(named.name))
    }

    /// A number that is not read as a member of its own type may be a word of anything.
    pub fn as_declared(&self, place: Place, access: Access) -> Access {
        match access {
            Access::Number { size, .. }
                if self.member_at(place).is_none_or(|it| number_size(&it.ty).is_none()) =>
            {
                Access::Raw { size }
            }
            _ => access,
        }
    }

    /// Whether the struct at a place has only members that are numbers, and too narrow to be a link.
    /// Assigning it reads each as its own type. Characters may be the bytes of anything.
    pub fn holds_only_numbers(&self, place: Place, size: u64) -> bool {
        let program = self.linker.program;
        let whole = match (self.member_at(place), place.base) {
            (Some(member), _) => Some(&member.ty),
            (None, Base::Pointer(var)) if place.offset == 0 => self.pointees[var],
            (None, _) => None,
        };
        let is_whole =
            |ty: &&Type| matches!(ty, Type::Record(_)) && program.size_of(self.id, ty) == Some(size);
        let mut pending: Vec<_> = whole.filter(is_whole).into_iter().collect();
        let mut has_numbers = false;
        while let Some(ty) = pending.pop() {
            match *ty {
                Type::Array { ref element, .. } => pending.push(element),
                Type::Record(key) => match program.record(self.id, key) {
                    Some(record) if !record.is_union => {
                        pending.extend(record.members.iter().map(|it| &it.ty))
                    }
                    _ => return false,
                },
                Type::Int { size: size @ 2.., .. } if u32::from(size) < self.draft.pointer_size => {
                    has_numbers = true
                }
                Type::Float { size: ..=8 } => has_numbers = true,
                _ => return false,
            }
        }
        has_numbers
    }

    /// How far the address of a place, kept in `var`, lies from its base.
    ///
    /// A pointer into a member that is an array of numbers stays inside it. Not so if it is the first
    /// member, whose address is also the record's, or is passed with a size that exceeds the array.
    pub fn shift_to(&mut self, place: Place, base: Root, var: VarId) -> Offset {
        let exact = Offset::exact(place.offset);
        let Some(Member { ty: ty @ Type::Array { .. }, offset: 1.., .. }) = self.member_at(place) else {
            return exact;
        };
        let Some(size) = number_size(ty) else { return exact };
        let is_exceeded =
            |size| size == 0 || self.sizes_passed.get(&var).is_some_and(|&passed| passed as u64 > size);
        if size.is_some_and(is_exceeded) || self.draft.pointer_size != TEXT_LINK_SIZE {
            return exact;
        }
        let links = Offset::links_across(place.offset, size, self.draft.pointer_size);
        self.draft.body.number_arrays.push((base, links));
        Offset::TEXT
    }
}

/// For a number or an array of them, its size if that is known.
fn number_size(ty: &Type) -> Option<Option<u64>> {
    match *ty {
        Type::Bool => Some(Some(1)),
        Type::Int { size, .. } => Some(Some(size.into())),
        Type::Float { size } => Some(Some(size.into())),
        // An array of one is the old way to write a flexible array.
        Type::Array { ref element, length } => {
            let length = length.filter(|&length| length != 1);
            Some(number_size(element)?.zip(length).and_then(|(size, length)| size.checked_mul(length)))
        }
        _ => None,
    }
}

/// For each variable that is an argument, the largest positive constant among the others.
pub fn sizes_passed(function: &Function) -> FxHashMap<VarId, i64> {
    let mut sizes = FxHashMap::default();
    for statement in function.statements_of_all_builds() {
        let StatementKind::Call(call) = &statement.kind else { continue };
        let constant = |arg: &Operand| if let Operand::Int(size @ 1..) = *arg { Some(size) } else { None };
        let Some(size) = call.args.iter().filter_map(constant).max() else { continue };
        for var in call.args.iter().filter_map(|arg| arg.var()) {
            let largest = sizes.entry(var).or_insert(size);
            *largest = size.max(*largest);
        }
    }
    sizes
}
