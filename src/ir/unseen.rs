//! Code that some build runs, and that a function's statements do not show as it runs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{BlockId, Cfg, VarId};
use crate::source::{Name, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Unseen {
    pub span: Span,
    /// The identifiers in it, members aside, and those that its macros may expand to in any build.
    pub names: Vec<Name>,
    /// The members that it selects, and the tags that it names.
    pub members: Vec<Name>,
    pub cause: UnseenCause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnseenCause {
    /// The inactive branches of the conditional that the span covers. They may be empty.
    Inactive,
    /// An argument that a macro drops, makes a string of, or only measures.
    DroppedArgument,
    /// The use of a name that inactive code defines as a macro.
    OtherDefinition,
    /// An OpenMP or OpenACC construct.
    Parallel,
    /// Code that a constant condition rules out, where another build may have another constant.
    ConstantCondition,
}

/// The control flow of every build at once: a function's own graph, with *detours* for what other
/// builds run or skip. Proofs are made on it. It has only the points that this build reaches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AllBuilds {
    pub cfg: Cfg,
    pub entry: BlockId,
    pub exit: BlockId,
    /// What runs in these blocks, which have no statements.
    pub code: BTreeMap<BlockId, UnseenCode>,
}

/// Code of which only the names are known.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UnseenCode {
    pub span: Span,
    pub locals: Vec<VarId>,
    /// Globals and functions, and names that the unit does not declare.
    pub names: Vec<Name>,
    pub conduct: Conduct,
}

/// What unseen code may do with all that it reaches from its names, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Conduct {
    Reads,
    /// It also has input or output, or reads a variable that this build lacks.
    ReadsNoisily,
    /// It may keep, change or free it.
    Anything,
}
