//! What is known on one path through a function, and what a summary keeps of it.

mod heap;
mod print;
mod range;
mod state;
mod summary;
mod table;
mod term;

pub use heap::{Address, Cell, Flags, Heap, Marks, Status, Zeros};
pub use range::Range;
pub use state::{Dropped, Holder, Loss, LossKey, SiteId, State, TrailId};
pub use summary::{PrePost, Role, Summary};
pub use table::Table;
pub use term::{Birth, GlobalName, Sym, Term, Terms, Value};
