//! The def-use chains of one function, and the origins of its pointers.

use std::cell::RefCell;
use std::rc::Rc;

use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{DefUse, Target};
use crate::ir::{
    Base, BlockId, Call, FuncId, Function, Guard, IdxVec, Operand, Place, Position, Rvalue, StatementKind,
    VarId,
};
use crate::models::Returns;
use crate::source::Name;

/// Where each register is set and read.
pub struct Chains<'a> {
    pub id: FuncId,
    pub function: &'a Function,
    pub definitions: IdxVec<VarId, SmallVec<[Position; 1]>>,
    pub uses: IdxVec<VarId, SmallVec<[Position; 2]>>,
    /// The edges whose guards read it, each as its source, its target and its guard.
    pub tests: FxHashMap<VarId, Vec<(BlockId, BlockId, Guard)>>,
    origins: RefCell<FxHashMap<VarId, Rc<[Origin]>>>,
}

/// What a pointer may point into. Null has no origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Literal,
    Local(VarId),
    Global(Name),
    Parameter(usize),
    Loaded(Place),
    /// The result of the call there.
    Call(Position),
    Unknown,
}

impl<'a> Chains<'a> {
    pub(super) fn new(id: FuncId, function: &'a Function) -> Self {
        let mut chains = Self {
            id,
            function,
            definitions: function.vars.iter().map(|_| SmallVec::new()).collect(),
            uses: function.vars.iter().map(|_| SmallVec::new()).collect(),
            tests: FxHashMap::default(),
            origins: RefCell::default(),
        };
        for (at, statement) in function.positioned_statements() {
            if let Some(var) = statement.kind.definition() {
                chains.definitions[var].push(at);
            }
            statement.kind.for_each_use(|var| chains.uses[var].push(at));
        }
        for edge in function.cfg.edge_references() {
            let test = (edge.source(), edge.target(), *edge.weight());
            edge.weight().for_each_use(|var| chains.tests.entry(var).or_default().push(test));
        }
        chains
    }

    /// The statement at a position that one of the chains gives.
    pub fn at(&self, position: Position) -> &'a StatementKind {
        &self.function.cfg[position.block].statements[position.index as usize].kind
    }

    /// Its one definition, if it has no other and is no parameter.
    pub fn sole_definition(&self, var: VarId) -> Option<&'a StatementKind> {
        let &[at] = &self.definitions[var][..] else { return None };
        (!self.function.params.contains(&var)).then(|| self.at(at))
    }

    pub fn tests_of(&self, var: VarId) -> &[(BlockId, BlockId, Guard)] {
        self.tests.get(&var).map_or(&[], Vec::as_slice)
    }

    pub fn calls(&self) -> impl Iterator<Item = (Position, &'a Call)> + use<'a> {
        self.function.positioned_statements().filter_map(|(at, it)| Some((at, it.kind.call()?)))
    }

    /// A register, and those that are only ever given its value or null.
    pub fn copies_of(&self, first: VarId) -> Vec<VarId> {
        let (mut copies, mut next) = (vec![first], 0);
        while let Some(&var) = copies.get(next) {
            next += 1;
            for &at in &self.uses[var] {
                let &StatementKind::Assign(copy, Rvalue::Use(_)) = self.at(at) else { continue };
                let is_same = |&at: &Position| match *self.at(at) {
                    StatementKind::Assign(_, Rvalue::Use(Operand::Var(from))) => copies.contains(&from),
                    StatementKind::Assign(_, Rvalue::Use(value)) => value == Operand::Int(0),
                    _ => false,
                };
                if !copies.contains(&copy)
                    && !self.function.params.contains(&copy)
                    && self.definitions[copy].iter().all(is_same)
                {
                    copies.push(copy);
                }
            }
        }
        copies
    }
}

impl DefUse<'_> {
    pub fn origins(&self, chains: &Chains, value: Operand) -> Rc<[Origin]> {
        let var = match value {
            Operand::Var(var) => var,
            Operand::Int(0) => return Rc::new([]),
            Operand::Text => return Rc::new([Origin::Literal]),
            _ => return Rc::new([Origin::Unknown]),
        };
        if let Some(known) = chains.origins.borrow().get(&var) {
            return known.clone();
        }
        let (mut origins, mut pending, mut seen) = (Vec::new(), vec![var], FxHashSet::from_iter([var]));
        while let Some(var) = pending.pop() {
            origins.extend(chains.function.params.iter().position(|&it| it == var).map(Origin::Parameter));
            for &at in &chains.definitions[var] {
                match self.source_of(chains, at) {
                    Ok(Operand::Var(from)) => pending.extend(seen.insert(from).then_some(from)),
                    Ok(constant) => origins.extend(self.origins(chains, constant).iter()),
                    Err(origin) => origins.push(origin),
                }
            }
        }
        chains.origins.borrow_mut().entry(var).or_insert(origins.into()).clone()
    }

    pub fn origins_of_place(&self, chains: &Chains, place: Place) -> Rc<[Origin]> {
        match place.base {
            Base::Pointer(var) => self.origins(chains, Operand::Var(var)),
            Base::Local(var) => Rc::new([Origin::Local(var)]),
            Base::Global(name) => Rc::new([Origin::Global(name)]),
        }
    }

    /// Whether all of it is memory that the function made itself: its locals and its new blocks.
    pub fn is_own(&self, chains: &Chains, origins: &[Origin]) -> bool {
        origins.iter().all(|&origin| match origin {
            Origin::Local(_) => true,
            Origin::Call(at) => chains.at(at).call().is_some_and(|call| self.is_fresh(chains, call)),
            _ => false,
        })
    }

    /// The pointer that a definition derives its own from, or else its origin.
    fn source_of(&self, chains: &Chains, at: Position) -> Result<Operand, Origin> {
        match *chains.at(at) {
            StatementKind::Assign(_, Rvalue::Use(from)) => Ok(from),
            StatementKind::Assign(_, Rvalue::Index { base, .. }) => Ok(Operand::Var(base)),
            StatementKind::Assign(_, Rvalue::Address(place) | Rvalue::Bytes(place)) => match place.base {
                Base::Pointer(var) => Ok(Operand::Var(var)),
                Base::Local(var) => Err(Origin::Local(var)),
                Base::Global(name) => Err(Origin::Global(name)),
            },
            StatementKind::Assign(_, Rvalue::Load(place, _)) => Err(Origin::Loaded(place)),
            StatementKind::Call(ref call) => {
                if let Target::Model(model) = self.target(chains, call)
                    && let Returns::Argument(position) | Returns::Within(position) = model.returns
                    && let Some(&argument) = call.args.get(usize::from(position))
                {
                    return Ok(argument);
                }
                Err(Origin::Call(at))
            }
            _ => Err(Origin::Unknown),
        }
    }
}
