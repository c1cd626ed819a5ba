//! Whether a program relies on what the library remembers from one function to the next.

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::code::Code;
use crate::ir::{Base, BlockId, Call, Callee, FuncId, Function, Operand, Rvalue, StatementKind, Type};
use crate::models::{Effect, Model, Traits};
use crate::ownership::fix::patch::Patched;

/// What a call does with something that the library remembers.
enum Use {
    Reads,
    Sets,
    /// It may run the fix.
    Disturbs,
}

/// Whether `errno` is read anywhere but right after the library call or the assignment that sets it.
pub fn may_read_stale_errno(code: &Code, patched: &Patched) -> bool {
    code.callers_of(Traits::READS_ERRNO, |_| true).any(|id| {
        let function = if id == patched.id { &patched.function } else { &**code.program.function(id) };
        reads_stale(function, |block, call, rest| {
            let is_fix = id == patched.id && patched.is_inserted(block);
            let Some(model) = code.model(id, call.callee).filter(|_| !is_fix) else {
                return Some(Use::Disturbs);
            };
            let is_assigned = matches!(rest.first(), Some(StatementKind::Store { place, .. })
                if call.result.map(Base::Pointer) == Some(place.base));
            let is_tested = function.cfg.edges(block).count() > 1
                && !rest.iter().any(|later| matches!(later, StatementKind::Call(_)));
            match model.traits.contains(Traits::READS_ERRNO) {
                true if is_assigned => Some(Use::Sets),
                true => Some(Use::Reads),
                false => (is_tested && (!model.quiet || model.failure.is_some())).then_some(Use::Sets),
            }
        })
    })
}

/// Whether `strtok` is asked to go on in a text that another function, or an earlier call, gave it.
pub fn may_continue_strtok(code: &Code, fixed: FuncId) -> bool {
    let is_strtok = |model: &Model| model.traits.contains(Traits::TOKENISES) && model.params.len() == 2;
    code.callers_of(Traits::TOKENISES, is_strtok).any(|id| {
        let function = code.program.function(id);
        let may_be_null = |var| {
            let clears = StatementKind::Assign(var, Rvalue::Use(Operand::Int(0)));
            function.params.contains(&var) || function.statements().any(|statement| statement.kind == clears)
        };
        reads_stale(function, |_, call, _| match (code.model(id, call.callee), call.args.first()) {
            (Some(model), Some(&Operand::Var(text))) if is_strtok(model) && !may_be_null(text) => {
                Some(Use::Sets)
            }
            (Some(model), _) => is_strtok(model).then_some(Use::Reads),
            (None, _) => {
                (id != fixed || call.callee == Callee::Named(function.name)).then_some(Use::Disturbs)
            }
        })
    })
}

/// Whether the program makes a pointer from a number or from text.
pub fn may_forge_pointers(code: &Code) -> bool {
    code.all_functions().any(|id| {
        let function = code.program.function(id);
        let points_to_pointer = |argument: &Operand| {
            argument.var().and_then(|var| function.vars[var].ty.pointee()).is_some_and(Type::may_be_pointer)
        };
        function.statements().any(|statement| match &statement.kind {
            StatementKind::Assign(_, Rvalue::IntToPointer(_)) => true,
            StatementKind::Call(call) => {
                call.args.iter().any(points_to_pointer)
                    && code.model(id, call.callee).is_some_and(|model| model.rest == Some(vec![Effect::Scan]))
            }
            _ => false,
        })
    })
}

/// Whether some path reads before it sets, or after it disturbs. `classify` is given a call, its block
/// and the rest of that block.
fn reads_stale(
    function: &Function,
    classify: impl Fn(BlockId, &Call, &[&StatementKind]) -> Option<Use>,
) -> bool {
    let (mut pending, mut seen) = (vec![(function.entry, true)], FxHashSet::default());
    while let Some((block, mut is_stale)) = pending.pop() {
        if !seen.insert((block, is_stale)) {
            continue;
        }
        let statements: Vec<_> =
            function.cfg[block].statements.iter().map(|statement| &statement.kind).collect();
        for (index, statement) in statements.iter().enumerate() {
            let StatementKind::Call(call) = statement else { continue };
            match classify(block, call, &statements[index + 1..]) {
                Some(Use::Reads) if is_stale => return true,
                Some(Use::Sets) => is_stale = false,
                Some(Use::Disturbs) => is_stale = true,
                _ => {}
            }
        }
        pending.extend(function.cfg.edges(block).map(|edge| (edge.target(), is_stale)));
    }
    function.flaw.is_some()
}
