//! A function whose callers release what it leaves in an out-parameter allocates that.
//!
//! `inference::usage` weighs the callers.
//!
//! ```c
//! lookup(a, &s); free(s);  /* in most callers */
//! lookup(b, &s);
//! if (*s == 0) return;  /* a leak */
//! ```

use super::Heuristic;
use crate::ownership::domain::{Cell, Flags, State, Status, Term};
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "inferred-output",
    "A function whose callers release what it leaves in an out-parameter allocates that.",
);

/// Puts a block in each variable that the callee is inferred to fill, if what it left there is obscure.
pub fn presume_outputs(memory: &mut Memory, state: &mut State, invocation: &Invocation) {
    for &slot in invocation.spec.outputs().filter_map(|position| invocation.args.get(position)) {
        if !matches!(memory.terms().get(slot.sym), Term::Local(_)) || slot.offset != 0 {
            continue;
        }
        let left = memory.load(state, slot, true);
        let is_obscure = !memory.terms().is_input(left.sym)
            && state.heap().marks_of(memory.terms().object(left.sym)).status == Status::Unowned
            && !memory.values.is_null(state, left);
        if is_obscure && HEURISTIC.fires() {
            let value = memory.allocate(state, invocation.site);
            state.heap_mut().add_flags(value.sym, Flags::UNSEEN | Flags::PRESUMED | Flags::FALLIBLE);
            state.heap_mut().remove_flags(slot.sym, Flags::HAVOC);
            state.heap_mut().set_cell(slot, Cell { value, is_pointer: true, site: Some(invocation.site) });
        }
    }
}
