//! Types, statements and a control-flow graph for each function. Knows no syntax.

mod data_layout;
mod function;
mod index;
mod position;
mod program;
mod qualifiers;
mod statement;
mod stored;
mod types;
mod unit;
mod unseen;

pub use data_layout::{BitFields, DataLayout, Enums};
pub use function::{Block, BlockId, Cfg, Flaw, Function, Point, PointId, PointKind, Storage, Var, VarId};
pub(crate) use index::index_type;
pub use index::{Idx, IdxVec};
pub use position::Position;
pub use program::{FuncId, Program, UnitId};
pub use qualifiers::Qualifiers;
pub use statement::{
    Access, Base, BinaryOp, Call, Callee, CompareOp, Formatting, Guard, MemberRef, Operand, Place, Rvalue,
    Statement, StatementKind, UnaryOp,
};
pub use stored::StoredUnit;
pub use types::{Member, Record, Records, Signature, Type};
pub use unit::{Attributes, Definition, Global, Initial, Linkage, Prototype, Unit};
pub use unseen::{AllBuilds, Conduct, Unseen, UnseenCause, UnseenCode};
