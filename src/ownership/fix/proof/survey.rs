//! Looks for code that reaches a member's bytes other than by its name: copies, casts and offsets.

use super::code::Code;
use super::interpreter::{Frame, Interpreter, Step, Stop};
use crate::ir::{
    Access, Base, Call, Callee, MemberRef, Operand, Place, Rvalue, StatementKind, Type, UnitId, VarId,
};
use crate::models::Effect;
use crate::ownership::fix::Doubt;
use crate::ownership::layout::pointed_record;
use crate::source::Name;

/// Types nest no deeper than this in any real program.
const MAX_NESTING: usize = 16;

impl Interpreter<'_> {
    /// Says whether the function deals with the record.
    pub fn survey(&mut self, frame: Frame, member: MemberRef) -> Step<bool> {
        let (function, record) = (frame.function, member.record);
        let points_to_record =
            |ty: &Type| ty.pointee().is_some_and(|pointee| contains(frame, pointee, record));
        let mut is_user =
            function.vars.iter().any(|var| contains(frame, &var.ty, record) || points_to_record(&var.ty));
        let reads_raw_bytes = || {
            function
                .statements()
                .any(|it| matches!(it.kind, StatementKind::Assign(_, Rvalue::Load(_, Access::Raw { .. }))))
        };
        for statement in function.statements().map(|statement| &statement.kind) {
            is_user |=
                statement.places().any(|place| place.member.is_some_and(|named| named.record == record));
            for (var, to) in conversions(self.code, frame, statement) {
                let from = &function.vars[var];
                is_user |= points_to_record(to);
                let may_be_record =
                    points_to_record(&from.ty) || (is_opaque(&from.ty) && from.name.is_some());
                let is_as_bytes = may_be_record && matches!(to.pointee(), Some(Type::Int { .. }));
                if is_pun(frame, record, &from.ty, to)
                    || is_pun(frame, record, to, &from.ty)
                    || (is_as_bytes && reads_raw_bytes())
                {
                    self.doubt(Doubt::CopiedRecord);
                }
            }
            if reaches_pointer_by_offset(self.code, frame, statement) {
                self.doubt(Doubt::CopiedRecord);
            }
            match *statement {
                StatementKind::Assign(_, Rvalue::Address(place)) if place.member == Some(member) => {
                    self.doubt(Doubt::SharedMember)
                }
                // A compound literal is not seen again after it is copied.
                StatementKind::Copy { from: Place { base: Base::Local(var), .. }, .. }
                    if function.vars[var].name.is_none() => {}
                StatementKind::Copy { to, from, .. } => {
                    let types = [to, from].map(|place| place_type(self.code, frame, place));
                    if types.iter().flatten().any(|ty| contains(frame, ty, record)) {
                        return Err(Stop::Harm);
                    }
                    if types
                        .iter()
                        .all(|ty| ty.is_none_or(|ty| !matches!(ty, Type::Record(_) | Type::Array { .. })))
                        && !from_text(frame, from)
                    {
                        self.doubt(Doubt::CopiedRecord);
                    }
                }
                StatementKind::Call(ref call) => self.survey_call(frame, call, record),
                _ => {}
            }
        }
        Ok(is_user)
    }

    fn survey_call(&mut self, frame: Frame, call: &Call, record: Name) {
        let Some(model) = self.code.model(frame.id, call.callee) else { return };
        let may_be_record = |position: usize| {
            let ty =
                call.args.get(position).and_then(|arg| arg.var()).map(|var| &frame.function.vars[var].ty);
            ty.and_then(Type::pointee)
                .is_some_and(|pointee| *pointee == Type::Void || contains(frame, pointee, record))
        };
        let zeroes = call.args.len() == 2 || call.args.get(1) == Some(&Operand::Int(0));
        for position in 0..call.args.len() {
            for effect in model.effects(position) {
                match *effect {
                    Effect::CopyFrom(source) if may_be_record(source.into()) => {
                        self.doubt(Doubt::CopiedRecord)
                    }
                    Effect::Fill if zeroes => {}
                    Effect::CopyFrom(_) | Effect::ReadBytes | Effect::WriteBytes | Effect::Fill
                        if may_be_record(position) =>
                    {
                        self.doubt(Doubt::CopiedRecord)
                    }
                    Effect::Spawns(_) => self.doubt(Doubt::Parallel),
                    _ => {}
                }
            }
        }
    }
}

/// Whether a unit has code that is not read, or the system's, that may deal with the record.
pub fn is_used_unseen(code: &Code, id: UnitId, record: Name, names: &[Name]) -> bool {
    let unit = &code.program.units[id];
    let is_record = |ty: &Type| pointed_record(ty) == Some(record) || *ty == Type::Record(record);
    let in_library = unit.prototypes.values().filter(|prototype| prototype.system).any(|prototype| {
        matches!(&prototype.ty, Type::Function(it) if it.params.iter().flatten().chain([&it.result]).any(is_record))
    });
    let mut overlays =
        unit.records.values().filter(|record| record.is_union).flat_map(|union| &union.members);
    in_library
        || overlays.any(|member| member.ty == Type::Record(record))
        || unit.inactive_members.iter().chain(unit.unread_mentions.iter()).any(|name| names.contains(name))
        || unit.inactive_mentions.iter().any(|name| names.contains(name))
        // Such code can copy the record under the name of a typedef.
        || (!unit.inactive_mentions.is_empty() && unit.records.contains_key(&record))
}

/// Whether a statement takes untyped bytes for a pointer, as code that uses `offsetof` does.
fn reaches_pointer_by_offset(code: &Code, frame: Frame, statement: &StatementKind) -> bool {
    let vars = &frame.function.vars;
    let leads_to_pointer =
        |ty: &Type| ty.pointee().is_some_and(|it| it.may_be_pointer() || matches!(it, Type::Array { .. }));
    let is_untyped = |place: Place| {
        place.member.is_none() && place.pointer().is_some_and(|var| !leads_to_pointer(&vars[var].ty))
    };
    let is_retyped = |(var, to): (VarId, &Type)| {
        leads_to_pointer(to) && !leads_to_pointer(&vars[var].ty) && !is_call_result(frame, var)
    };
    match *statement {
        StatementKind::Assign(_, Rvalue::Load(place, Access::Pointer))
        | StatementKind::Store { place, access: Access::Pointer, .. }
            if is_untyped(place) =>
        {
            true
        }
        StatementKind::Assign(var, Rvalue::Address(place)) => {
            leads_to_pointer(&vars[var].ty) && is_untyped(place)
        }
        StatementKind::Assign(var, Rvalue::Index { stride: 1 | -1, .. }) => leads_to_pointer(&vars[var].ty),
        _ => conversions(code, frame, statement).into_iter().any(is_retyped),
    }
}

/// Each register that a statement puts somewhere, with the type that it has there.
pub fn conversions<'a>(
    code: &Code<'a>,
    frame: Frame<'a>,
    statement: &StatementKind,
) -> Vec<(VarId, &'a Type)> {
    let vars = &frame.function.vars;
    match *statement {
        StatementKind::Assign(to, Rvalue::Use(Operand::Var(from))) => vec![(from, &vars[to].ty)],
        StatementKind::Store { place, access: Access::Pointer, value: Operand::Var(from) } => {
            place_type(code, frame, place).map(|ty| (from, ty)).into_iter().collect()
        }
        StatementKind::Call(ref call) => {
            let ty = match call.callee {
                Callee::Named(name) => {
                    code.program.prototype(code.program.unit_id(frame.id), name).map(|it| &it.ty)
                }
                Callee::Pointer(var) => vars[var].ty.pointee(),
            };
            let Some(Type::Function(signature)) = ty else { return Vec::new() };
            let args = call.args.iter().skip(matches!(signature.result, Type::Record(_)).into());
            args.zip(signature.params.iter().flatten())
                .filter_map(|(arg, ty)| Some((arg.var()?, ty)))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// The declared type of a place, or of the array that it is in.
fn place_type<'a>(code: &Code<'a>, frame: Frame<'a>, place: Place) -> Option<&'a Type> {
    match (place.member, place.base) {
        (Some(named), _) => Some(&frame.layout.member(named)?.ty),
        (None, Base::Pointer(var)) => frame.function.vars[var].ty.pointee(),
        (None, Base::Local(var)) => Some(&frame.function.vars[var].ty),
        (None, Base::Global(name)) => {
            let mut globals = frame.function.statics.iter().chain(code.program.unit(frame.id).globals.iter());
            Some(&globals.find(|global| global.name == name)?.ty)
        }
    }
}

/// Whether a type is the record, or has one among its bytes.
fn contains(frame: Frame, ty: &Type, record: Name) -> bool {
    fn within(frame: Frame, ty: &Type, record: Name, depth: usize) -> bool {
        match ty {
            _ if depth > MAX_NESTING => true,
            Type::Record(key) => {
                let mut members = frame.layout.record(*key).into_iter().flat_map(|outer| &outer.members);
                *key == record || members.any(|member| within(frame, &member.ty, record, depth + 1))
            }
            Type::Array { element, .. } => within(frame, element, record, depth + 1),
            _ => false,
        }
    }
    within(frame, ty, record, 0)
}

/// Whether one pointer is to the record, and the other to a struct or pointer that is no part of it.
fn is_pun(frame: Frame, record: Name, one: &Type, other: &Type) -> bool {
    pointed_record(one) == Some(record)
        && match other.pointee() {
            Some(inner @ Type::Record(key)) => {
                !contains(frame, inner, record) && !contains(frame, &Type::Record(record), *key)
            }
            inner => inner.is_some_and(Type::may_be_pointer),
        }
}

fn is_opaque(ty: &Type) -> bool {
    ty.pointee() == Some(&Type::Void)
}

fn from_text(frame: Frame, place: Place) -> bool {
    place.pointer().is_some_and(|var| matches!(frame.function.vars[var].ty.pointee(), Some(Type::Int { .. })))
}

pub fn is_call_result(frame: Frame, var: VarId) -> bool {
    frame
        .function
        .statements()
        .any(|it| matches!(&it.kind, StatementKind::Call(call) if call.result == Some(var)))
}
