//! Who reads, writes and releases each member of each record, anywhere in the program.
//!
//! Code reaches a member by naming it, so this goes by type and needs no points-to analysis. `roles`
//! says what each statement that names one does. The other ways to a member are its record's bytes
//! (`exposure`), text that was not analysed (`spelling`), and the users of a library (`interface`).

mod accesses;
mod declarations;
mod exposure;
mod interface;
mod roles;
mod spelling;
mod unread;

pub use accesses::{Access, AccessKind, Holder, accesses};
pub use roles::Role;
pub use unread::{UnreadMember, unread_members};
