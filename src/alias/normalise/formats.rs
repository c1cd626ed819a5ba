//! What the `printf` family may do with a pointer, besides reading text through it.

use crate::ir::{Callee, Function, Operand, Rvalue, StatementKind, Type};
use crate::models::{self, Effect, Resolver, Traits};

/// Facts about the whole program.
#[derive(Clone, Copy)]
pub struct Formats {
    /// It may turn text into a pointer, so printing an address passes that on.
    pub are_read_back: bool,
    /// It may give a conversion a function of its own, which can follow the argument.
    pub are_extended: bool,
}

impl Formats {
    /// Unless `is_whole`, the answers hold whatever the bodies of functions say.
    pub fn new(resolver: &Resolver, is_whole: bool) -> Self {
        let program = resolver.program();
        Self {
            are_read_back: !is_whole
                || program
                    .function_ids()
                    .any(|id| may_parse_addresses(program.function(id), program.pointer_size)),
            are_extended: resolver.declares_any(Traits::EXTENDS_FORMATS),
        }
    }
}

/// Whether a function has a part in making a pointer out of text. The other parts may be anywhere.
fn may_parse_addresses(function: &Function, pointer_size: u32) -> bool {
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
