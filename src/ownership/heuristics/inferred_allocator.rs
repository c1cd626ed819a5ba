//! A function whose callers release its result allocates it.
//!
//! `inference::usage` weighs the callers.
//!
//! ```c
//! s = describe(a); free(s);  /* in most callers */
//! s = describe(b);
//! if (failed) return;  /* a leak */
//! ```

use super::{Heuristic, error_output, inferred_borrow};
use crate::ir::{Operand, Type};
use crate::ownership::domain::{Flags, Marks, PrePost, Range, State, Sym, Value};
use crate::ownership::summary::Binding;
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic =
    Heuristic::new("inferred-allocator", "A function whose callers release its result allocates it.");

/// Whether the case knows less of its result than the callers suggest.
pub fn overrides_result(binding: &Binding, case: &PrePost) -> bool {
    let Some(result) = case.result.filter(|result| binding.summary.is_obscure(case, result.sym)) else {
        return false;
    };
    let is_withheld = |(sym, marks): (Sym, Marks)| {
        marks.flags.contains(Flags::ESCAPED) && inferred_borrow::is_lent(binding, sym)
    };
    result.offset == 0
        && case.result_range != Range::ZERO
        && (binding.invocation.spec.allocates || case.heap.marks().iter().any(is_withheld))
}

/// A result that only the callers say anything of. It may be a borrowed argument.
pub fn unknown_result(memory: &mut Memory, state: &mut State, invocation: &Invocation) -> Value {
    if invocation.spec.allocates && !invocation.ignores_result && HEURISTIC.fires() {
        let block = memory.allocate(state, invocation.site);
        state.heap_mut().add_flags(block.sym, Flags::PRESUMED | Flags::FALLIBLE);
        error_output::doubt_result(memory, state, invocation, block);
        return block;
    }
    let is_pointer = invocation
        .call
        .result
        .is_some_and(|var| memory.context.has_type(Operand::Var(var), Type::may_be_pointer));
    let mut result = memory.values.unknown();
    for (position, argument) in invocation.args.iter().enumerate() {
        if is_pointer && inferred_borrow::borrows(invocation, position) {
            result =
                memory.values.either([result.sym, argument.sym].map(|sym| memory.values.source(state, sym)));
        }
    }
    result
}
