//! Where a local pointer gets its value: its reaching definitions, followed back through copies.

use petgraph::Incoming;
use rustc_hash::FxHashSet;

use super::prose::{Line, Places};
use crate::ide::Analysis;
use crate::ir::{
    Base, Call, Callee, FuncId, Function, Operand, Place, Position, Rvalue, StatementKind, VarId,
};
use crate::ownership::{Effect, When};
use crate::source::{Name, Span};

/// Blocks and statements looked at for one pointer.
const MAX_VISITED: usize = 40_000;

/// Who must release a pointer's block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// This function, unless it hands the block on.
    Owned,
    Borrowed,
    Unknown,
}

#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub source: Source,
    pub owner: Owner,
    /// The variable that has the value first, from this position on.
    pub holder: VarId,
    pub from: Position,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Parameter(usize),
    /// A call's result, or what it stores through the variable's address.
    Call(Option<Name>),
    Load,
    /// The address of a variable, or of a part of some block.
    Address,
    Literal,
    Null,
    Unset,
    Other,
}

impl Owner {
    pub fn code(self) -> &'static str {
        match self {
            Self::Owned => "owned",
            Self::Borrowed => "borrowed",
            Self::Unknown => "unknown",
        }
    }
}

impl Origin {
    pub fn is_nothing(&self) -> bool {
        matches!(self.source, Source::Null | Source::Unset)
    }

    /// What follows "from".
    pub fn describe(&self, analysis: &Analysis, id: FuncId, places: Places) -> Line {
        let location = analysis.program().definition(id).locate(self.span);
        let value = |code: String| code.split_once(" = ").map_or(code.clone(), |(_, value)| value.into());
        let what = match (self.source, places.quote(location).map(value)) {
            (Source::Parameter(_), _) => return Line::new("the caller"),
            // A macro is named as it is written.
            (Source::Call(Some(callee)), _) => {
                let written = places.source(location).and_then(|code| code.split('(').next()).map(str::trim);
                let is_name = |word: &&str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
                Line::default()
                    .code(written.filter(|word| !word.is_empty()).filter(is_name).unwrap_or(&callee))
            }
            (Source::Literal, _) => Line::new("a literal"),
            (Source::Address, Some(code)) => Line::default().code(code.trim_start_matches('&')),
            (_, Some(code)) => Line::default().code(&code),
            (_, None) => Line::new("an expression"),
        };
        what.then(places.in_parentheses(location))
    }
}

/// A backward search from one position.
struct Search<'a> {
    analysis: &'a Analysis,
    id: FuncId,
    function: &'a Function,
    pending: Vec<(VarId, Position)>,
    seen: FxHashSet<(VarId, Position)>,
    origins: Vec<Origin>,
}

impl Analysis {
    /// In the order of the text. Empty if there are too many to find.
    pub(super) fn origins(
        &self,
        id: FuncId,
        var: VarId,
        at: impl IntoIterator<Item = Position>,
    ) -> Vec<Origin> {
        let function = self.program().function(id).described();
        let pending = at.into_iter().map(|at| (var, at)).collect();
        let mut search =
            Search { analysis: self, id, function, pending, seen: FxHashSet::default(), origins: Vec::new() };
        while let Some((var, at)) = search.pending.pop() {
            if search.seen.len() > MAX_VISITED {
                return Vec::new();
            }
            search.step_back(var, at);
        }
        search.origins.sort_by_key(|origin| origin.span);
        search.origins
    }
}

impl Search<'_> {
    /// Goes back to the variable's definition in this block, or else on to the blocks before.
    fn step_back(&mut self, var: VarId, from: Position) {
        let (function, base) = (self.function, self.function.base_of(var));
        if !self.seen.insert((var, from)) {
            return;
        }
        for at in (0..from.index).rev().map(|index| Position { index, ..from }) {
            let statement = &function.cfg[at.block].statements[at.index as usize];
            let found = match statement.kind {
                StatementKind::Enter(entered) if entered == var => Some((Source::Unset, Owner::Unknown)),
                StatementKind::Assign(to, ref rvalue) if to == var => self.assigned(var, rvalue, at),
                StatementKind::Store { place, value, .. }
                    if Some(place.base) == base && base != Some(Base::Pointer(var)) =>
                {
                    self.assigned(var, &Rvalue::Use(value), at)
                }
                StatementKind::Call(ref call) if call.result == Some(var) => Some(self.result(call)),
                StatementKind::Call(ref call) if let Some(position) = self.passes_address(call, var, at) => {
                    Some(self.output(call, position))
                }
                _ => continue,
            };
            if let Some((source, owner)) =
                found.filter(|_| self.origins.iter().all(|it| (it.holder, it.from) != (var, at.next())))
            {
                self.origins.push(Origin {
                    source,
                    owner,
                    holder: var,
                    from: at.next(),
                    span: statement.span,
                });
            }
            return;
        }
        match function.params.iter().position(|&param| param == var) {
            Some(position) if from.block == function.entry => self.add_parameter(var, position),
            _ => {}
        }
        let earlier = function.cfg.neighbors_directed(from.block, Incoming);
        self.pending.extend(earlier.map(|block| (var, function.end_of(block))));
    }

    fn add_parameter(&mut self, var: VarId, position: usize) {
        let claim =
            self.analysis.contract(self.id).and_then(|contract| contract.parameter(position).cloned());
        let owner = match claim {
            Some(claim) if claim.is_certain(Effect::Frees) || claim.effect == Effect::Resizes => Owner::Owned,
            Some(claim) if matches!(claim.effect, Effect::Borrows | Effect::Fills) => Owner::Borrowed,
            _ => Owner::Unknown,
        };
        let (source, from) = (Source::Parameter(position), Position::start_of(self.function.entry));
        if self.origins.iter().all(|origin| origin.source != source) {
            self.origins.push(Origin {
                source,
                owner,
                holder: var,
                from,
                span: self.function.vars[var].span,
            });
        }
    }

    /// `None` for a copy, whose own origins are then looked for.
    fn assigned(&mut self, var: VarId, rvalue: &Rvalue, at: Position) -> Option<(Source, Owner)> {
        let is_temporary = |var: VarId| self.function.vars[var].name.is_none();
        let copied = match *rvalue {
            Rvalue::Use(Operand::Var(from)) => from,
            // A cursor moves along its block.
            Rvalue::Index { base, .. }
                if base == var || is_temporary(base) && self.is_copy_of(base, var, at) =>
            {
                base
            }
            Rvalue::Load(Place { base: Base::Local(from), offset: 0, member: None }, _)
                if self.function.vars[from].ty.may_be_pointer() =>
            {
                from
            }
            Rvalue::Load(..) => return Some((Source::Load, Owner::Borrowed)),
            Rvalue::Use(Operand::Int(0)) => return Some((Source::Null, Owner::Unknown)),
            Rvalue::Use(Operand::Text) => return Some((Source::Literal, Owner::Borrowed)),
            Rvalue::Address(_) | Rvalue::Bytes(_) | Rvalue::Index { .. } => {
                return Some((Source::Address, Owner::Borrowed));
            }
            _ => return Some((Source::Other, Owner::Unknown)),
        };
        self.pending.push((copied, at));
        None
    }

    fn is_copy_of(&self, temporary: VarId, var: VarId, at: Position) -> bool {
        self.function.definition_before(temporary, at) == Some(&Rvalue::Use(Operand::Var(var)))
    }

    fn result(&self, call: &Call) -> (Source, Owner) {
        let owner = match self.analysis.callee(self.id, call.callee).and_then(|(_, contract)| contract.result)
        {
            Some(claim) if claim.is_certain(Effect::New) => Owner::Owned,
            Some(claim) if claim.effect == Effect::Borrowed => Owner::Borrowed,
            _ => Owner::Unknown,
        };
        (Source::Call(name_of(call)), owner)
    }

    fn output(&self, call: &Call, position: usize) -> (Source, Owner) {
        let claim = self
            .analysis
            .callee(self.id, call.callee)
            .and_then(|(_, contract)| contract.parameter(position).cloned());
        // Where it stores nothing it has failed, unless nothing tells when that is.
        let fills = claim.is_some_and(|claim| claim.effect == Effect::Fills && claim.when != When::Sometimes);
        (Source::Call(name_of(call)), if fills { Owner::Owned } else { Owner::Unknown })
    }

    /// Which argument is the variable's address, unless the callee frees what it holds.
    fn passes_address(&self, call: &Call, var: VarId, at: Position) -> Option<usize> {
        let address = Rvalue::Address(Place { base: Base::Local(var), offset: 0, member: None });
        let is_address = |arg: &Operand| {
            arg.var().is_some_and(|it| self.function.definition_before(it, at) == Some(&address))
        };
        call.args.iter().position(is_address)
    }
}

pub(super) fn name_of(call: &Call) -> Option<Name> {
    match call.callee {
        Callee::Named(name) => Some(name),
        Callee::Pointer(_) => None,
    }
}
