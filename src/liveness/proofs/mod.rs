//! What a hint needs besides liveness. A hint tells the user to do something at a point, so that must
//! be safe there, on every path that gets there.

mod destructor;
mod outlook;
mod validity;

pub use outlook::Outlook;
pub use validity::Validity;
