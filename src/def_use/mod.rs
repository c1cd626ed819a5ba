//! Where a pointer comes from and what is done with it, read off the statements alone.
//!
//! It follows definitions and uses of registers, ignoring their order, and needs no aliases. So it also
//! works on a body that a missing header has degraded. Advice rests on it, and no proof does.

mod allocation;
mod bound;
mod callee;
mod callers;
mod chains;
mod handling;
mod interference;
mod paths;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

pub use allocation::Allocation;
pub use callee::Target;
pub use chains::{Chains, Origin};
pub use handling::{Handling, Spread};
pub use paths::{Direction, reach};
use rustc_hash::FxHashMap;

use crate::ir::{FuncId, Program, UnitId};
use crate::models::Resolver;
use crate::source::Name;

/// Calls that one question may lead into, one inside the other.
const MAX_DEPTH: usize = 16;

/// Answers questions about one version of a program. It caches, so each thread needs its own.
pub struct DefUse<'a> {
    resolver: &'a Resolver,
    pub program: &'a Program,
    chains: RefCell<FxHashMap<FuncId, Rc<Chains<'a>>>>,
    targets: RefCell<FxHashMap<(UnitId, Name), Target<'a>>>,
    /// The function that each exported function pointer starts as.
    hooks: OnceCell<FxHashMap<Name, (UnitId, Name)>>,
    calls: OnceCell<callers::Calls>,
    handling: Memo<(FuncId, usize), Handling>,
    allocators: Memo<FuncId, Option<Allocation>>,
    interferers: Memo<FuncId, bool>,
    constructors: Memo<FuncId, bool>,
}

/// The answers to a question that may lead to itself.
struct Memo<Key, Answer> {
    known: RefCell<FxHashMap<Key, Answer>>,
    open: RefCell<Vec<Key>>,
}

impl<'a> DefUse<'a> {
    pub fn new(resolver: &'a Resolver) -> Self {
        Self {
            resolver,
            program: resolver.program(),
            chains: RefCell::default(),
            targets: RefCell::default(),
            hooks: OnceCell::new(),
            calls: OnceCell::new(),
            handling: Memo::new(),
            allocators: Memo::new(),
            interferers: Memo::new(),
            constructors: Memo::new(),
        }
    }

    pub fn chains(&self, id: FuncId) -> Rc<Chains<'a>> {
        let new = || Rc::new(Chains::new(id, self.program.function(id)));
        self.chains.borrow_mut().entry(id).or_insert_with(new).clone()
    }
}

impl<Key: Copy + Eq + std::hash::Hash, Answer: Clone> Memo<Key, Answer> {
    fn new() -> Self {
        Self { known: RefCell::default(), open: RefCell::default() }
    }

    /// A question that asks itself directly adds `nothing`. A longer cycle, or too deep a one, gets the `worst`.
    fn get(&self, key: Key, [nothing, worst]: [Answer; 2], work_out: impl FnOnce() -> Answer) -> Answer {
        if let Some(known) = self.known.borrow().get(&key) {
            return known.clone();
        }
        let mut open = self.open.borrow_mut();
        if open.last() == Some(&key) {
            return nothing;
        }
        if open.len() == MAX_DEPTH || open.contains(&key) {
            return worst;
        }
        open.push(key);
        drop(open);
        let answer = work_out();
        self.open.borrow_mut().pop();
        self.known.borrow_mut().insert(key, answer.clone());
        answer
    }
}
