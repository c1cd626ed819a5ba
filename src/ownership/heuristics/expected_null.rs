//! A result that is only compared with null is expected to be null, or is held elsewhere.
//!
//! That is so if the call has a literal text, as in a test of a parser, or runs code that cannot be followed.
//!
//! ```c
//! EXPECT(parse_url("no scheme") == NULL);
//! ```

use super::Heuristic;
use crate::ir::{Base, Operand, Rvalue, StatementKind};
use crate::ownership::domain::{Flags, PrePost, State, Value};
use crate::ownership::symex::Invocation;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "expected-null",
    "A result that is only compared with null is expected to be null, or is held elsewhere.",
);

/// For a call of one of the project's functions.
pub fn doubt_result(state: &mut State, invocation: &Invocation, case: &PrePost, result: Value) {
    let is_only_compared = |var| {
        let mut uses = invocation.function.statements().filter(|it| it.kind.mentions(Base::Pointer(var)));
        uses.all(|it| matches!(it.kind, StatementKind::Assign(_, Rvalue::Compare(..))))
    };
    if state.heap().owns(result.sym)
        && (invocation.call.args.contains(&Operand::Text) || case.heap.ran_unknown_code())
        && !invocation.ignores_result
        && invocation.call.result.is_some_and(is_only_compared)
        && HEURISTIC.fires()
    {
        state.heap_mut().add_flags(result.sym, Flags::CONJECTURED);
    }
}
