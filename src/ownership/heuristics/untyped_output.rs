//! A callee leaves no block in a variable that is declared as a number.
//!
//! It takes a `void *`, and a name or a tag that the path cannot read tells it what to store.
//!
//! ```c
//! bool wrap;
//! get_setting("wrap", &wrap);  /* copies a text, for a setting that is one */
//! ```

use super::Heuristic;
use crate::ir::Type;
use crate::ownership::domain::{Address, Term};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("untyped-output", "A callee leaves no block in a variable that is declared as a number.");

pub fn is_number(memory: &Memory, address: Address) -> bool {
    let Term::Local(var) = memory.terms().get(address.sym) else { return false };
    let is_number = match &memory.context.function.vars[var].ty {
        Type::Bool | Type::Int { .. } | Type::Float { .. } => true,
        Type::Record(record) => memory.context.layout.record(*record).is_some_and(|record| {
            let mut members =
                record.members.iter().filter(|member| member.offset as i64 == address.offset).peekable();
            members.peek().is_some()
                && members
                    .all(|member| matches!(member.ty, Type::Bool | Type::Int { .. } | Type::Float { .. }))
        }),
        _ => false,
    };
    is_number && HEURISTIC.fires()
}
