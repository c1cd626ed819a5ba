//! What is known on one path through a function, and what a summary keeps of it.

mod range;
mod state;
mod summary;
mod table;
mod term;

pub use range::Range;
pub use state::{
    Address, Cell, Dropped, EventId, Flags, Heap, Holder, Loss, Marks, SiteId, State, Status, Zeros,
};
pub use summary::{Case, Role, Summary};
pub use table::Table;
pub use term::{Birth, GlobalName, Sym, Term, Terms, Value};
