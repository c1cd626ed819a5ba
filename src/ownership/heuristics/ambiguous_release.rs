//! A release that the caller cannot be sure of makes no later use a defect.
//!
//! The caller may know more than the summary does, such as that it holds another reference.
//!
//! ```c
//! unref(p);  /* frees it if the count was 1 */
//! use(p);
//! unref(p);
//! ```

use super::Heuristic;
use crate::ownership::domain::{Flags, PrePost, Range, Status, Sym, Term};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "ambiguous-release",
    "A release that the caller cannot be sure of makes no later use a defect.",
);

/// Whether a case that the caller cannot tell from this one leaves the input unreleased.
pub fn is_doubtful(binding: &Binding, case: &PrePost, input: Sym) -> bool {
    let holder = |&sym: &Sym| match binding.summary.terms[sym] {
        Term::Loaded { base, .. } => Some(base),
        _ => None,
    };
    // A caller that passes a flag on can be given either value, and one that is handed a block knows no more of it.
    let is_flag = |sym: Sym| {
        binding
            .summary
            .param(sym)
            .is_some_and(|position| binding.invocation.passes_parameter(position as usize))
    };
    let differs_by_flag = |other: &PrePost| {
        let mut flags = case.heap.ranges().iter().filter(|&(sym, _)| is_flag(sym));
        flags.any(|(sym, range)| other.heap.ranges().get(sym).is_some_and(|it| it.meet(range).is_none()))
    };
    if matches!(binding.summary.terms[input], Term::Block(_))
        && case.result_range.constant().is_some()
        && !binding.invocation.ignores_result
    {
        return false;
    }
    binding.indistinguishable_cases(case).filter(|other| !differs_by_flag(other)).any(|other_case| {
        let is_absent = std::iter::successors(Some(input), holder)
            .any(|sym| other_case.heap.ranges().get(sym) == Some(Range::ZERO));
        let is_only_moved =
            other_case.heap.has_flag(input, Flags::MOVED) && !case.heap.has_flag(input, Flags::MOVED);
        (other_case.heap.marks_of(input).status != Status::Released || is_only_moved) && !is_absent
    }) && HEURISTIC.fires()
}
