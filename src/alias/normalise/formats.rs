//! What the `printf` family may do with a pointer, besides reading text through it.

use crate::ir::{Callee, Function, Operand, Program, Rvalue, StatementKind, Type};
use crate::models::{self, Effect, Resolver, Traits};

/// Facts about the whole program.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Formats {
    /// It may turn text into a pointer, so printing an address passes that on.
    pub are_read_back: bool,
    /// It may give a conversion a function of its own, which can follow the argument.
    pub are_extended: bool,
}

impl Formats {
    pub fn new(resolver: &Resolver, are_read_back: bool) -> Self {
        Self { are_read_back, are_extended: resolver.declares_any(Traits::EXTENDS_FORMATS) }
    }
}

pub fn may_read_back(program: &Program) -> bool {
    program.function_ids().any(|id| may_parse_addresses(program.function(id), program.pointer_size))
}

/// Whether a function has a part in making a pointer out of text. The other parts may be anywhere.
pub fn may_parse_addresses(function: &Function, pointer_size: u32) -> bool {
    let may_hold_address = |arg: &Operand| match arg.var().and_then(|var| function.vars[var].ty.pointee()) {
        Some(Type::Pointer(pointee)) => !matches!(**pointee, Type::Int { size: 1, .. }),
        target => {
            matches!(target, Some(&Type::Int { size, signed: false }) if u32::from(size) >= pointer_size)
        }
    };
    function.statements_of_all_builds().any(|statement| match &statement.kind {
        StatementKind::Assign(_, Rvalue::IntToPointer(_)) => true,
        StatementKind::Call(call)
            if let Callee::Named(name) = call.callee
                && let Some(model) = models::model(name) =>
        {
            let scans =
                |(position, arg)| model.effects(position).contains(&Effect::Scan) && may_hold_address(arg);
            model.traits.contains(Traits::PARSES_ADDRESS) || call.args.iter().enumerate().any(scans)
        }
        _ => false,
    })
}
