//! What is known on one path through a function, and what a summary keeps of it.

mod range;
mod state;
mod summary;
mod table;
mod term;

pub use range::Range;
pub use state::{
    Address, Cell, Dropped, Flags, Heap, Holder, Loss, Marks, SiteId, State, Status, TrailId, Zeros,
};
pub use summary::{PrePost, Role, Summary};
pub use table::Table;
pub use term::{Birth, GlobalName, Sym, Term, Terms, Value};
