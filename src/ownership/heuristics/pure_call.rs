//! A function without effects gives the same number for the same arguments.
//!
//! What it reads might have changed in between, but programs that ask twice expect not.
//!
//! ```c
//! if (is_long(s)) t = strdup(s);
//! use(t);
//! if (is_long(s)) free(t);
//! ```

use super::Heuristic;
use crate::ir::{Operand, Type};
use crate::ownership::domain::{Sym, Term, Value};
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic =
    Heuristic::new("pure-call", "A function without effects gives the same number for the same arguments.");

/// The result of a function without effects, named so that asking again gets the same answer.
pub fn repeatable_result(memory: &mut Memory, invocation: &Invocation) -> Option<Value> {
    let is_number = !memory.context.has_type(Operand::Var(invocation.call.result?), Type::may_be_pointer);
    let argument = |position| invocation.args.get(position).copied().unwrap_or(Value::NULL);
    let is_identified =
        invocation.args.len() <= 2 && invocation.args.iter().all(|arg| arg.sym != Sym::STATIC);
    let term = Term::Applied(invocation.callee?, argument(0), argument(1));
    (is_number && is_identified && !memory.context.is_strict && HEURISTIC.fires())
        .then(|| memory.values.compose(term))
}
