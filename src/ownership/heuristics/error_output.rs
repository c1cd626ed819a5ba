//! An unseen allocator that also fills a pointer may return null when it sets that.
//!
//! Its result counts as a block only once the function has used it.
//!
//! ```c
//! reply = get_reply(cookie, &error);
//! if (error) return;
//! ```

use super::Heuristic;
use crate::ir::Type;
use crate::ownership::domain::{Flags, State, Value};
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "error-output",
    "An unseen allocator that also fills a pointer may return null when it sets that.",
);

pub fn doubt_result(memory: &Memory, state: &mut State, invocation: &Invocation, block: Value) {
    let is_output = |(position, argument): (usize, &Value)| {
        memory.terms().is_local(argument.sym) && invocation.points_to(position, Type::may_be_pointer)
    };
    if invocation.args.iter().enumerate().any(is_output) && HEURISTIC.fires() {
        state.heap_mut().add_flags(block.sym, Flags::UNUSED);
    }
}
