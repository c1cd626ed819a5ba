//! Reads by name: what a function and its callees read through a pointer, from some position on.
//!
//! This is phase 1 of the paper within one lifetime (section 4.4), less its aliases: a store passes
//! liveness on only to the name that it is written through. So it says as much of pinned memory as of
//! private memory, and of a function whose types are guessed. It describes, and proves nothing.
//!
//! | Module | Job |
//! | --- | --- |
//! | `step` | The labels of links: members as C spells them, numbers included. |
//! | `summary` | One function's access graph, by gen and kill (section 4.2). It depends on that function alone. |
//! | `automaton` | Joins the summaries at calls, and makes the graph deterministic (section 3.2), on demand. |
//! | `tree` | A finite outline of that graph, with each loop summed up as `(->next)*`. |

mod automaton;
mod step;
mod summary;
mod tree;

pub use automaton::{Opaque, OpaqueCause, Reads, Site, State};
pub use step::Step;
pub use summary::{Edge, Use};
pub use tree::{Repeat, Tree};
