//! One function's access graph.
//!
//! A node is a value: what a register holds at some position, or a variable's address. Its edges are the
//! uses of that value. The rules of gen and kill say what is live before a statement from what is live
//! after it, so following them forward from a node finds its edges, and only the nodes that are asked
//! about are ever made. There is one for each statement that loads a pointer, which keeps loops finite.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::step::{Content, Speller, Step};
use crate::ir::{
    Access, Base, BlockId, Callee, FuncId, Function, Guard, Operand, Place, Position, Program, Rvalue,
    Statement, StatementKind, VarId,
};
use crate::source::Span;

/// The links that have been overwritten on every way from a node to a position.
pub(super) type Killed = SmallVec<[Step; 2]>;

/// A use of a value. Its steps start at the value, whichever pointer into its block is used.
#[derive(Clone, Debug)]
pub struct Edge {
    pub at: Position,
    pub span: Span,
    pub kind: Use,
}

#[derive(Clone, Debug)]
pub enum Use {
    /// `value` is the register that gets what is read, if that may be a pointer.
    Read {
        step: Step,
        value: Option<VarId>,
    },
    Write,
    /// It is compared, or takes part in arithmetic.
    Test,
    /// The address of `shift` in its block is an argument.
    Pass {
        position: usize,
        shift: Step,
        killed: Killed,
    },
    /// That address is stored at `step` from a holder.
    Store {
        shift: Step,
        holder: Base,
        step: Option<Step>,
    },
    Return {
        shift: Step,
    },
    /// It becomes something that has no name: an integer, or a pointer to what encloses its block.
    Convert,
}

pub(super) struct Summary<'a> {
    speller: Speller<'a>,
    function: &'a Function,
    /// The positions that use or set each base, in order.
    mentions: FxHashMap<Base, Vec<Position>>,
    nodes: FxHashMap<(Position, Base), Rc<[Edge]>>,
    /// The statements and blocks that have been looked at.
    pub work: usize,
}

/// A name for the value, or for a place in its block, from a position on.
struct Copy {
    from: Position,
    base: Base,
    shift: Step,
    killed: Killed,
}

/// The search for one node's edges.
struct Search<'s, 'a> {
    summary: &'s Summary<'a>,
    pending: Vec<Copy>,
    /// The least that has been killed on a way to each position at which a name was followed.
    visited: FxHashMap<(Position, Base, Step), Killed>,
    /// For each name, the blocks that it has entered with nothing killed. No other way in can add anything.
    exhausted: FxHashMap<(Base, Step), FixedBitSet>,
    /// By position, operand and shift.
    edges: IndexMap<(Position, usize, Step), Edge, FxBuildHasher>,
}

impl<'a> Summary<'a> {
    pub fn new(program: &'a Program, id: FuncId) -> Self {
        let function = program.function(id).described();
        let mut mentions: FxHashMap<Base, Vec<Position>> = FxHashMap::default();
        let mut work = 0;
        let mut note = |base, at| {
            let positions = mentions.entry(base).or_default();
            if positions.last() != Some(&at) {
                positions.push(at);
            }
        };
        for block in function.cfg.node_indices() {
            for (at, statement) in function.statements_in(block) {
                work += 1;
                statement.kind.for_each_use(|var| note(Base::Pointer(var), at));
                if let Some(var) = statement.kind.definition() {
                    note(Base::Pointer(var), at);
                }
                for place in statement.kind.places() {
                    note(place.base, at);
                }
                if let StatementKind::Leave(var) = statement.kind {
                    note(Base::Local(var), at);
                    note(Base::Pointer(var), at);
                }
            }
            for edge in function.cfg.edges(block) {
                edge.weight().for_each_use(|var| note(Base::Pointer(var), function.end_of(block)));
            }
        }
        Self { speller: Speller { program, id }, function, mentions, nodes: FxHashMap::default(), work }
    }

    /// The uses of what a base holds at a position.
    pub fn edges(&mut self, from: Position, base: Base) -> Rc<[Edge]> {
        if let Some(edges) = self.nodes.get(&(from, base)) {
            return edges.clone();
        }
        let first = Copy { from, base, shift: Step::default(), killed: Killed::new() };
        let (visited, exhausted, edges) = Default::default();
        let mut search = Search { summary: self, pending: vec![first], visited, exhausted, edges };
        while let Some(copy) = search.pending.pop() {
            search.follow(copy);
        }
        let (work, edges) = (search.visited.len(), search.edges.into_values().collect::<Rc<[Edge]>>());
        self.work += work + edges.len();
        self.nodes.entry((from, base)).or_insert(edges).clone()
    }

    fn is_temporary(&self, base: Base) -> bool {
        matches!(base, Base::Pointer(var) if self.function.vars[var].name.is_none() && !self.function.params.contains(&var))
    }
}

impl Search<'_, '_> {
    /// Follows a name to the end of its block, and leaves the next blocks pending.
    fn follow(&mut self, mut copy: Copy) {
        match self.visited.entry((copy.from, copy.base, copy.shift)) {
            Entry::Vacant(entry) => drop(entry.insert(copy.killed.clone())),
            Entry::Occupied(entry) if entry.get().iter().all(|step| copy.killed.contains(step)) => return,
            Entry::Occupied(mut entry) => {
                copy.killed.retain(|step| entry.get().contains(step));
                entry.insert(copy.killed.clone());
            }
        }
        let summary = self.summary;
        let Some(mentions) = summary.mentions.get(&copy.base) else { return };
        if summary.is_temporary(copy.base) {
            // It belongs to one expression, so control flow has nothing to add.
            for &at in mentions {
                self.visit(&mut copy, at);
            }
            return;
        }
        let key = (copy.base, copy.shift);
        if copy.from.index == 0 && copy.killed.is_empty() {
            self.exhausted.entry(key).or_default().grow_and_insert(copy.from.block.index());
        }
        let later = &mentions[mentions.partition_point(|&at| at < copy.from)..];
        let block = copy.from.block;
        for &at in later.iter().take_while(|at| at.block == block) {
            if !self.visit(&mut copy, at) {
                return;
            }
        }
        let exhausted = self.exhausted.get(&key);
        let is_open = |block: BlockId| exhausted.is_none_or(|blocks| !blocks.contains(block.index()));
        for edge in summary.function.cfg.edges(block).filter(|edge| is_open(edge.target())) {
            // Nothing is read through a null pointer.
            if copy.base.register().is_none_or(|var| edge.weight().null() != Some(var)) {
                let from = Position::start_of(edge.target());
                self.pending.push(Copy { from, killed: copy.killed.clone(), ..copy });
            }
        }
    }

    /// Adds the uses at a position, and says whether the name still holds the value after it.
    fn visit(&mut self, copy: &mut Copy, at: Position) -> bool {
        let Some(statement) = self.summary.function.statement(at) else {
            self.visit_guards(at.block);
            return true;
        };
        self.generate(copy, at, statement);
        match statement.kind {
            StatementKind::Leave(_) => false,
            _ => statement.kind.definition().map(Base::Pointer) != Some(copy.base),
        }
    }

    fn visit_guards(&mut self, block: BlockId) {
        let function = self.summary.function;
        if let Some(span) = function.cfg.edges(block).find_map(|edge| Guard::span(edge.weight())) {
            let at = function.end_of(block);
            self.edges.insert((at, 0, Step::default()), Edge { at, span, kind: Use::Test });
        }
    }

    fn generate(&mut self, copy: &mut Copy, at: Position, statement: &Statement) {
        let (speller, base, shift) = (self.summary.speller, copy.base, copy.shift);
        let is_value = |operand: Operand| operand.var().map(Base::Pointer) == Some(base);
        let step = |place: Place, content| shift.then(speller.step(place, content)?);
        let mut uses: SmallVec<[(usize, Use); 2]> = SmallVec::new();
        match statement.kind {
            StatementKind::Assign(to, ref rvalue) => {
                uses.extend(self.assign(copy, at, to, rvalue).map(|it| (0, it)))
            }
            StatementKind::Store { place, value, .. } => {
                if is_value(value) {
                    let step = speller.step(place, Content::Scalar);
                    uses.push((1, Use::Store { shift, holder: place.base, step }));
                }
                if place.base == base {
                    uses.push((0, Use::Write));
                    // `x->f = y` kills x->fσ. One element of an array does not stand for all.
                    copy.killed.extend(step(place, Content::Scalar).filter(|step| !step.has_subscript()));
                }
            }
            StatementKind::Copy { to, from, size } => {
                if from.base == base {
                    let step = step(from, Content::Bytes(size));
                    uses.push((1, step.map_or(Use::Convert, |step| Use::Read { step, value: None })));
                }
                uses.extend((to.base == base).then_some((0, Use::Write)));
            }
            StatementKind::Zero { .. } => uses.push((0, Use::Write)),
            StatementKind::Call(ref call) => {
                for (position, _) in call.args.iter().enumerate().filter(|&(_, &argument)| is_value(argument))
                {
                    uses.push((position, Use::Pass { position, shift, killed: copy.killed.clone() }));
                }
                if matches!(call.callee, Callee::Pointer(var) if is_value(Operand::Var(var))) {
                    uses.push((call.args.len(), Use::Test));
                }
            }
            StatementKind::Assembly(_) => uses.push((0, Use::Convert)),
            _ => {}
        }
        for (operand, kind) in uses {
            self.edges.insert((at, operand, shift), Edge { at, span: statement.span, kind });
        }
    }

    /// `x = y` generates yσ for each live xσ, and `x = y->f` generates y->fσ.
    fn assign(&mut self, copy: &Copy, at: Position, to: VarId, rvalue: &Rvalue) -> Option<Use> {
        let (speller, function) = (self.summary.speller, self.summary.function);
        let is_value = |var: VarId| Base::Pointer(var) == copy.base;
        let inner = match *rvalue {
            Rvalue::Use(Operand::Var(from)) if is_value(from) => Some(Step::default()),
            Rvalue::Index { base, .. } if is_value(base) => Some(Step::element()),
            Rvalue::Address(place) | Rvalue::Bytes(place) if place.base == copy.base => {
                speller.step(place, function.vars[to].ty.pointee().map_or(Content::Scalar, Content::Of))
            }
            Rvalue::Load(place, access) if place.base == copy.base => {
                let Some(step) = speller.step(place, Content::Scalar).and_then(|step| copy.shift.then(step))
                else {
                    return Some(Use::Convert);
                };
                let value = (access == Access::Pointer).then_some(to);
                return (!copy.killed.contains(&step)).then_some(Use::Read { step, value });
            }
            Rvalue::PointerToInt(Operand::Var(from)) if is_value(from) => None,
            _ => return rvalue.uses().into_iter().flatten().any(is_value).then_some(Use::Test),
        };
        let Some(shift) = inner.and_then(|inner| copy.shift.then(inner)) else { return Some(Use::Convert) };
        if function.result == Some(to) {
            return Some(Use::Return { shift });
        }
        self.pending.push(Copy {
            from: at.next(),
            base: Base::Pointer(to),
            shift,
            killed: copy.killed.clone(),
        });
        None
    }
}
