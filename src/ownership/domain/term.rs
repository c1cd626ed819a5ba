//! Names for the values that a function computes. Equal terms are one symbol on every path, so
//! paths can be compared and joined without a search.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::ir::{BinaryOp, CompareOp, IdxVec, VarId, index_type};
use crate::source::{FileId, Name};

index_type!(
/// A symbol: the number of an interned `Term`.
pub struct Sym
);

impl Sym {
    pub const ZERO: Self = Self(0);
    pub const STATIC: Self = Self(1);
}

/// A symbol plus a constant: a number, or a pointer into what the symbol points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Value {
    pub sym: Sym,
    pub offset: i64,
}

impl Value {
    pub const NULL: Self = Self::number(0);

    pub const fn number(number: i64) -> Self {
        Self { sym: Sym::ZERO, offset: number }
    }

    pub fn constant(self) -> Option<i64> {
        (self.sym == Sym::ZERO).then_some(self.offset)
    }

    pub fn plus(self, offset: i64) -> Self {
        Self { sym: self.sym, offset: self.offset.wrapping_add(offset) }
    }
}

impl From<Sym> for Value {
    fn from(sym: Sym) -> Self {
        Self { sym, offset: 0 }
    }
}

/// Tells apart the values that nothing else identifies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Birth {
    /// Which execution of a statement made it. All paths that run a statement together share this.
    pub step: u32,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct GlobalName {
    pub name: Name,
    /// The unit that a `static` belongs to.
    pub unit: Option<FileId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Term {
    Zero,
    /// The address of some string literal or function.
    Static,
    Param(u32),
    /// Stands for every variable argument.
    VarArgs,
    /// The address of a global.
    Global(GlobalName),
    /// The address of a local that lives in memory.
    Local(VarId),
    /// A new block, or null.
    Block(Birth),
    Unknown(Birth),
    /// What a cell held on entry, or since the step `epoch` at which its object was clobbered.
    Loaded {
        base: Sym,
        offset: i64,
        epoch: u32,
        is_pointer: bool,
    },
    /// `base + index * stride`: a pointer into the same object as `base`. With a stride of zero it
    /// is anywhere in that object, or null.
    Element {
        base: Sym,
        index: Sym,
        stride: i32,
    },
    /// A pointer that may be, or be reachable from, either of these.
    Either(Birth, Sym, Sym),
    Binary(BinaryOp, Value, Value),
    Compare(CompareOp, Value, Value),
    /// The result of a function without effects, which is taken to answer the same each time.
    Applied(Name, Value, Value),
}

impl Term {
    /// The same term over other symbols.
    pub fn map(self, mut rename: impl FnMut(Sym) -> Sym) -> Self {
        let mut value = |value: Value| Value { sym: rename(value.sym), ..value };
        match self {
            Self::Binary(op, left, right) => Self::Binary(op, value(left), value(right)),
            Self::Compare(op, left, right) => Self::Compare(op, value(left), value(right)),
            Self::Applied(name, left, right) => Self::Applied(name, value(left), value(right)),
            Self::Loaded { base, offset, epoch, is_pointer } => {
                Self::Loaded { base: rename(base), offset, epoch, is_pointer }
            }
            Self::Element { base, index, stride } => {
                Self::Element { base: rename(base), index: rename(index), stride }
            }
            Self::Either(birth, left, right) => Self::Either(birth, rename(left), rename(right)),
            leaf => leaf,
        }
    }

    /// Whether it, or any term that it is made of, passes a test. `get` gives each symbol's term.
    pub fn mentions(self, get: &impl Fn(Sym) -> Self, test: &impl Fn(Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part != Sym::ZERO && get(part).mentions(get, test))
    }

    /// The symbols that it is made of, padded with `Sym::ZERO`.
    #[inline]
    pub fn parts(self) -> [Sym; 2] {
        match self {
            Self::Loaded { base, .. } => [base, Sym::ZERO],
            Self::Element { base: left, index: right, .. } | Self::Either(_, left, right) => [left, right],
            Self::Binary(_, left, right) | Self::Compare(_, left, right) | Self::Applied(_, left, right) => {
                [left.sym, right.sym]
            }
            _ => [Sym::ZERO; 2],
        }
    }
}

/// What is often asked of a term. It is kept apart from the terms, which are large.
#[derive(Clone, Copy, Debug)]
struct Entry {
    object: Sym,
    /// `Sym::ZERO` unless the object was loaded.
    holder: Sym,
    depth: u8,
    is_input: bool,
    is_global: bool,
    /// Some `Term::Element` points into it.
    has_elements: bool,
}

/// The interned terms of one function.
#[derive(Debug)]
pub struct Terms {
    terms: IdxVec<Sym, Term>,
    entries: IdxVec<Sym, Entry>,
    /// Each with its hash. Blocks and unknown values are not here: only their own step can name them again.
    known: HashTable<(Sym, u32)>,
    /// The blocks and unknown values of the latest step that made any, each with its index.
    newborn: Vec<(u32, Sym)>,
    newborn_step: u32,
}

fn hash(term: Term) -> u32 {
    FxBuildHasher.hash_one(term) as u32
}

/// The table takes some bits from each end.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    /// Deeper terms are not made, which bounds every recursion over them.
    pub const MAX_DEPTH: u8 = 7;

    pub fn new() -> Self {
        let constant = |object| Entry {
            object,
            holder: Sym::ZERO,
            depth: 0,
            is_input: true,
            is_global: false,
            has_elements: false,
        };
        Self {
            terms: vec![Term::Zero, Term::Static].into(),
            entries: vec![constant(Sym::ZERO), constant(Sym::STATIC)].into(),
            known: HashTable::with_capacity(48),
            newborn: Vec::new(),
            newborn_step: 0,
        }
    }

    #[inline]
    pub fn intern(&mut self, term: Term) -> Sym {
        match term {
            Term::Zero => Sym::ZERO,
            Term::Static => Sym::STATIC,
            Term::Block(birth) | Term::Unknown(birth) => self.intern_newborn(birth, term),
            _ => {
                let hash = hash(term);
                self.find_hashed(term, hash).unwrap_or_else(|| {
                    let sym = self.add(term);
                    self.known.insert_unique(widened(hash), (sym, hash), |&(_, hash)| widened(hash));
                    sym
                })
            }
        }
    }

    fn intern_newborn(&mut self, birth: Birth, term: Term) -> Sym {
        debug_assert!(birth.step >= self.newborn_step, "a birth belongs to the step that is being executed");
        if std::mem::replace(&mut self.newborn_step, birth.step) != birth.step {
            self.newborn.clear();
        }
        let known =
            self.newborn.iter().find(|&&(index, sym)| index == birth.index && self.terms[sym] == term);
        known.map(|&(_, sym)| sym).unwrap_or_else(|| {
            let sym = self.add(term);
            self.newborn.push((birth.index, sym));
            sym
        })
    }

    fn add(&mut self, term: Term) -> Sym {
        let [first, second] = term.parts();
        let [first, second] = [self.entries[first], self.entries[second]];
        let is_input = match term {
            Term::Local(_) | Term::Block(_) | Term::Unknown(_) | Term::Either(..) => false,
            Term::Loaded { epoch, .. } => epoch == 0 && first.is_input,
            _ => first.is_input && second.is_input,
        };
        let sym = self.terms.push(term);
        let (object, holder, is_global) = match term {
            Term::Loaded { .. } => (sym, first.object, first.is_global),
            Term::Element { .. } => (first.object, first.holder, first.is_global),
            _ => (sym, Sym::ZERO, matches!(term, Term::Global(_))),
        };
        let depth = first.depth.max(second.depth).saturating_add(1);
        self.entries.push(Entry { object, holder, depth, is_input, is_global, has_elements: false });
        self.entries[object].has_elements |= object != sym;
        sym
    }

    /// For a term that is made of others.
    pub fn find(&self, term: Term) -> Option<Sym> {
        self.find_hashed(term, hash(term))
    }

    #[inline]
    fn find_hashed(&self, term: Term, hash: u32) -> Option<Sym> {
        Some(self.known.find(widened(hash), |&(sym, known)| known == hash && self.terms[sym] == term)?.0)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, sym: Sym) -> Term {
        self.terms[sym]
    }

    /// Whether any pointer into an object has been made, other than at a constant offset.
    pub fn has_elements(&self, object: Sym) -> bool {
        self.entries[object].has_elements
    }

    /// Whether an object is among a pointer's `holders`.
    #[inline]
    pub fn is_held_by(&self, pointer: Sym, object: Sym) -> bool {
        // A holder is older than what was loaded from it.
        self.holders(pointer).find(|&holder| holder <= object) == Some(object)
    }

    /// The symbol of the object that a pointer points into.
    #[inline]
    pub fn object(&self, sym: Sym) -> Sym {
        self.entries[sym].object
    }

    #[inline]
    pub fn depth(&self, sym: Sym) -> u8 {
        self.entries[sym].depth
    }

    /// Whether a caller can tell its value before the call.
    #[inline]
    pub fn is_input(&self, sym: Sym) -> bool {
        self.entries[sym].is_input
    }

    /// Whether it is a global's address, or was reached from one.
    #[inline]
    pub fn is_global(&self, sym: Sym) -> bool {
        self.entries[sym].is_global
    }

    pub fn is_local(&self, sym: Sym) -> bool {
        matches!(self.get(self.object(sym)), Term::Local(_))
    }

    pub fn is_param(&self, sym: Sym) -> bool {
        matches!(self.get(sym), Term::Param(_))
    }

    /// The object that a pointer was loaded from.
    #[inline]
    pub fn holder(&self, sym: Sym) -> Option<Sym> {
        Some(self.entries[sym].holder).filter(|&holder| holder != Sym::ZERO)
    }

    /// Whether a symbol can be the address of memory that changes.
    pub fn may_be_object(&self, sym: Sym) -> bool {
        !matches!(
            self.get(sym),
            Term::Zero | Term::Static | Term::Binary(..) | Term::Compare(..) | Term::Applied(..)
        )
    }

    pub fn may_point_into(&self, pointer: Sym, block: Sym) -> bool {
        self.object(pointer) == block || self.derives_from(pointer, block)
    }

    /// Whether a vague pointer might be, or lead to, a block.
    pub fn derives_from(&self, pointer: Sym, block: Sym) -> bool {
        match self.get(self.object(pointer)) {
            Term::Either(_, left, right) => {
                self.may_point_into(left, block) || self.may_point_into(right, block)
            }
            Term::Loaded { base, is_pointer: true, .. } => self.derives_from(base, block),
            _ => false,
        }
    }

    /// The objects that were followed to reach a pointer, nearest first.
    pub fn holders(&self, sym: Sym) -> impl Iterator<Item = Sym> {
        std::iter::successors(self.holder(sym), |&holder| self.holder(holder))
    }
}
