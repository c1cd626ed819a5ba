//! Code that ignores running out of memory does not care what that loses.
//!
//! It would take a rewrite of the caller to mend.
//!
//! ```c
//! char *name = strdup(text);
//! list_add(list, name);  /* may fail to allocate a node */
//! return;
//! ```

use super::Handover;
use super::Heuristic;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "ignored-failure",
    "Code that ignores running out of memory does not care what that loses.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { state, binding, .. } = *handover;
    binding.invocation.ignores_result
        && state.heap().lacked_memory()
        && binding.summary.cases.iter().any(|other| handover.is_kept_by(other))
}
