//! Code that some build runs, and that a function's statements do not show as it runs.

use crate::source::{Name, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unseen {
    pub span: Span,
    /// The identifiers in it, members aside, and those that its macros may expand to in any build.
    pub names: Vec<Name>,
    pub cause: UnseenCause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnseenCause {
    /// The inactive branches of the conditional that the span covers. They may be empty.
    Inactive,
    /// An argument that a macro drops, makes a string of, or only measures.
    DroppedArgument,
    /// The use of a name that inactive code defines as a macro.
    OtherDefinition,
    /// An OpenMP or OpenACC construct.
    Parallel,
}
