//! A function's body. Its positions count from its own start, so an edit elsewhere leaves it equal.

use petgraph::graph::{DiGraph, NodeIndex};
use serde::{Deserialize, Serialize};

use super::{
    AllBuilds, Attributes, Base, Global, Guard, IdxVec, Linkage, Qualifiers, Records, Statement, Type,
    Unseen, UnseenCode, index_type,
};
use crate::cache::{Digest, DigestCell, Packed, Shareable, codec};
use crate::source::{Name, Span};

index_type!(pub struct VarId);
index_type!(pub struct PointId);

pub type BlockId = NodeIndex;
pub type Cfg = DiGraph<Block, Guard>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub name: Name,
    pub name_span: Span,
    pub linkage: Linkage,
    pub attributes: Attributes,
    /// Registers. A parameter that must live in memory is copied there from a temporary.
    pub params: Vec<VarId>,
    pub variadic: bool,
    /// The temporary that every `return` of a scalar assigns.
    pub result: Option<VarId>,
    pub vars: IdxVec<VarId, Var>,
    pub points: IdxVec<PointId, Point>,
    /// Static locals, under names that no other variable of the unit has.
    pub statics: Vec<Global>,
    /// Records that the body declares; the rest are in `Unit::records`.
    #[serde(with = "codec::sorted")]
    pub records: Records,
    /// Every block but `exit` is reachable from `entry`. A call that is declared not to return ends
    /// a block that has no successors.
    pub cfg: Cfg,
    pub entry: BlockId,
    /// Empty.
    pub exit: BlockId,
    pub flaw: Option<Flaw>,
    /// For a body with a syntax error, what is left without the lines at fault. Only descriptions use it.
    pub sketch: Option<Box<Function>>,
    /// Another build declares something that it names in a way that moves pointers, so nothing is proved of it.
    pub varies: bool,
    pub unseen: Vec<Unseen>,
    /// `None` if every build has the control flow of `cfg`, and runs nothing else.
    /// Only proofs need it.
    pub all_builds: Option<Packed<AllBuilds>>,
    /// Each conditional that lies in the definition, from its `#if` to its `#endif`. Two places are in
    /// the same branches if the same of these hold them, as only one branch of each is active.
    pub conditionals: Vec<Span>,
    #[serde(skip)]
    pub digest: DigestCell,
}

impl Shareable for Function {
    fn digest(&self) -> Digest {
        self.digest.get(self)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Block {
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Var {
    /// `None` for a temporary.
    pub name: Option<Name>,
    pub ty: Type,
    /// A temporary has none.
    pub qualifiers: Qualifiers,
    pub storage: Storage,
    /// Where its name is declared.
    pub span: Span,
    /// The named variable that was innermost in scope when this one was declared. Following these
    /// from `Point::scope` lists what is in scope, innermost first.
    pub outer: Option<VarId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Storage {
    /// A scalar whose address is never taken.
    Register,
    /// An aggregate, or a scalar that is `volatile` or has its address taken.
    Memory,
    /// A `static` or `extern` local: a name in scope for this global. Statements use `Base::Global`.
    Global(Name),
    /// A local typedef, enumerator or function declaration, which only hides outer names.
    Hidden,
}

/// A place between C statements. None lies inside a macro's expansion, a statement expression or
/// a file included into the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Point {
    pub kind: PointKind,
    /// The statement or declaration; for `BlockStart`, the `{`.
    pub span: Span,
    /// The statement is the whole body of an `if`, an `else` or a loop, so another needs braces.
    pub unbraced: bool,
    /// The statement follows a label or a `case`, which must have a statement after it.
    pub labelled: bool,
    pub is_declaration: bool,
    /// False inside what another build arranges otherwise, or runs on many threads at once.
    pub is_provable: bool,
    pub scope: Option<VarId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum PointKind {
    /// At `span.start`, after any labels. For a loop, it is passed once, on entry.
    Before,
    /// At `span.end`, when the statement completes normally.
    After,
    /// At `span.end`: the start of any block, the function's body included, but not a `switch`'s.
    BlockStart,
}

/// Why a body says less than its source does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Flaw {
    pub span: Span,
    pub detail: String,
    /// Whether the body is a fair reading that guesses at undeclared types, members or names, as a
    /// missing header forces. Findings may rest on such a body; proofs may not. Otherwise the body
    /// is empty.
    pub guessed: bool,
    /// The cause is a fault in heaplive, not in the source.
    pub internal: bool,
    /// Every identifier in the source of the body: all that it can reach besides its parameters.
    pub mentions: Vec<Name>,
}

impl Point {
    pub fn new(kind: PointKind, span: Span) -> Self {
        Self {
            kind,
            span,
            unbraced: false,
            labelled: false,
            is_declaration: false,
            is_provable: true,
            scope: None,
        }
    }

    pub fn offset(&self) -> u32 {
        match self.kind {
            PointKind::Before => self.span.start,
            PointKind::After | PointKind::BlockStart => self.span.end,
        }
    }
}

impl Function {
    /// The best reading of the body that there is.
    pub fn described(&self) -> &Self {
        self.sketch.as_deref().unwrap_or(self)
    }

    /// Whether the body is empty because it could not be read.
    pub fn is_unread(&self) -> bool {
        self.flaw.as_ref().is_some_and(|flaw| !flaw.guessed)
    }

    /// The named variable of a parameter, which may live in memory.
    pub fn parameter(&self, position: usize) -> Option<VarId> {
        let register = *self.params.get(position)?;
        let is_its = |var: &Var| var.name.is_some() && var.span == self.vars[register].span;
        match self.vars[register].name {
            Some(_) => Some(register),
            None => register
                .0
                .checked_sub(1)
                .map(VarId)
                .filter(|&var| is_its(&self.vars[var]) && self.vars[var].storage == Storage::Memory),
        }
    }

    /// How statements name a variable's value, or its bytes if it lives in memory.
    pub fn base_of(&self, var: VarId) -> Option<Base> {
        match self.vars[var].storage {
            Storage::Register => Some(Base::Pointer(var)),
            Storage::Memory => Some(Base::Local(var)),
            Storage::Global(name) => Some(Base::Global(name)),
            Storage::Hidden => None,
        }
    }

    /// The named variables declared around a point, innermost first, hidden ones included.
    pub fn scope(&self, point: PointId) -> impl Iterator<Item = VarId> {
        std::iter::successors(self.points[point].scope, |&var| self.vars[var].outer)
    }

    /// The graph on which proofs are made, with its entry and exit.
    pub fn cfg_of_all_builds(&self) -> (&Cfg, BlockId, BlockId) {
        match &self.all_builds {
            Some(all) => (&all.cfg, all.entry, all.exit),
            None => (&self.cfg, self.entry, self.exit),
        }
    }

    /// Like `statements`, with those that only another build reaches.
    pub fn statements_of_all_builds(&self) -> impl Iterator<Item = &Statement> {
        self.cfg_of_all_builds().0.node_weights().flat_map(|block| &block.statements)
    }

    pub fn unseen_code(&self) -> impl Iterator<Item = &UnseenCode> {
        self.all_builds.iter().flat_map(|all| all.code.values())
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.cfg.node_weights().flat_map(|block| &block.statements)
    }
}
