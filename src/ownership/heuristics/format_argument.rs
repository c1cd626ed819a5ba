//! A function that is passed a `printf` format only reads the strings that it formats.
//!
//! One call with a literal format is the evidence for all.
//!
//! ```c
//! char *name = strdup(text);
//! log_message("%s", name);  /* not defined here */
//! return;  /* a leak */
//! ```

use super::Heuristic;
use crate::ownership::symex::Invocation;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "format-argument",
    "A function that is passed a `printf` format only reads the strings that it formats.",
);

pub fn is_printed(invocation: &Invocation, position: usize) -> bool {
    invocation.spec.prints(position) && HEURISTIC.fires()
}
