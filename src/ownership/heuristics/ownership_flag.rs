//! A result that is only sometimes new is not followed if the call leaves a flag whose value is unknown.
//!
//! The flag tells the caller whether to release it, and the summary has lost which goes with which.
//!
//! ```c
//! text = expand(source, &must_free);
//! if (must_free) free(text);
//! ```

use super::Heuristic;
use crate::ir::Type;
use crate::ownership::domain::{Flags, PrePost, Range, State};
use crate::ownership::summary::Binding;
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "ownership-flag",
    "A result that is only sometimes new is not followed if the call leaves a flag whose value is unknown.",
);

/// Runs once the case is applied.
pub fn doubt_result(memory: &Memory, state: &mut State, binding: &Binding, case: &PrePost) {
    let Binding { summary, invocation, .. } = *binding;
    let is_borrowed = |other: &PrePost| !summary.returns_fresh(other) && other.result_range != Range::ZERO;
    let Some(result) =
        case.result.filter(|_| summary.returns_fresh(case) && summary.cases.iter().any(is_borrowed))
    else {
        return;
    };
    let is_unknown_flag = |position: usize| {
        let flag = invocation.args[position];
        memory.terms().is_local(flag.sym)
            && invocation.points_to(position, |ty| {
                matches!(ty, Type::Bool | Type::Int { size: 4, .. } | Type::Unknown)
            })
            && state
                .heap()
                .cells()
                .get(flag)
                .is_none_or(|cell| memory.values.range(state, cell.value).contains(0))
    };
    if (0..invocation.args.len()).any(is_unknown_flag) && HEURISTIC.fires() {
        state.heap_mut().add_flags(binding.value(result).sym, Flags::CONJECTURED);
    }
}
