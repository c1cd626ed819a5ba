//! What the program as a whole suggests: its call sites, its members and its function pointers.

pub mod call_sites;
pub mod indirect_calls;
pub mod invariants;
pub mod member_evidence;
pub mod members;
pub mod opaque;
pub mod usage;
