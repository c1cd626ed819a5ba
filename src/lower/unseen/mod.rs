//! What other builds run: inactive code, dropped arguments, other definitions of macros, and OpenMP.
//!
//! None of it is parsed. `scan` tells from the tokens what such text may do, `plan` finds the least
//! statements or condition that it may change, and `body::detour` lets control take that way instead.

mod excerpt;
mod file_scope;
mod plan;
mod scan;
mod varying;

pub use excerpt::{Excerpt, asides_within};
pub use file_scope::Inactive;
pub use plan::{Crossing, Plan, Region};
pub use scan::{Features, Scan, member_names, symbols_in, used_names};
pub use varying::Varying;
