//! A record that is reached through several others may be a special one.
//!
//! Its release says nothing about which members a destructor forgets.
//!
//! ```c
//! void close_view(struct window *w) {
//!     free(w->buffer->scratch);  /* its members are not examined */
//! }
//! ```

use super::Heuristic;
use crate::ownership::analysis::Expression;

pub static HEURISTIC: Heuristic =
    Heuristic::new("special-record", "A record that is reached through several others may be a special one.");

pub fn is_special(pointer: &Expression) -> bool {
    pointer.arrows > 1 && HEURISTIC.fires()
}
