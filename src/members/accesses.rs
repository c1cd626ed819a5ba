//! The statements that name one member, or one global.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ir::{
    Callee, FuncId, Function, Linkage, MemberRef, Operand, Place, Position, Program, Rvalue, StatementKind,
    UnitId, VarId,
};
use crate::source::{Name, Span};

/// What holds a value from one call to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Member(MemberRef),
    /// As a unit names it.
    Global(UnitId, Name),
}

#[derive(Debug)]
pub struct Access {
    pub function: FuncId,
    pub at: Position,
    pub span: Span,
    pub kind: AccessKind,
}

#[derive(Debug)]
pub enum AccessKind {
    /// With the calls that its value is passed to, and as which argument.
    Read(Passes),
    /// With the register that holds the value, unless that is a constant.
    Write(Option<VarId>),
    /// It is set to zero.
    Clear,
    Address,
}

type Passes = SmallVec<[(Callee, usize); 1]>;

/// In the project's own functions, in the order of the program. A function in a header counts once.
pub fn accesses(program: &Program, holder: Holder) -> Vec<Access> {
    let (mut accesses, mut seen) = (Vec::new(), FxHashSet::default());
    for id in program.function_ids() {
        let (definition, first) = (program.definition(id), accesses.len());
        let function = definition.function.described();
        let is_holder = |place: Place| match holder {
            Holder::Member(member) => place.member == Some(member),
            Holder::Global(unit, name) => {
                let is_shared = || program.global(id, name).is_some_and(|it| it.linkage == Linkage::External);
                place.base.global() == Some(name)
                    && place.offset == 0
                    && (program.unit_id(id) == unit || is_shared())
            }
        };
        let mut passes = None;
        for (at, statement) in function.positioned_statements() {
            let kind = match statement.kind {
                StatementKind::Assign(var, Rvalue::Load(place, _)) if is_holder(place) => AccessKind::Read(
                    passes.get_or_insert_with(|| passes_of(function)).get(&var).cloned().unwrap_or_default(),
                ),
                StatementKind::Assign(_, Rvalue::Address(place)) if is_holder(place) => AccessKind::Address,
                StatementKind::Store { place, value: Operand::Int(0), .. } if is_holder(place) => {
                    AccessKind::Clear
                }
                StatementKind::Store { place, value, .. } if is_holder(place) => {
                    AccessKind::Write(value.var())
                }
                _ => continue,
            };
            accesses.push(Access { function: id, at, span: statement.span, kind });
        }
        if accesses.len() > first && (definition.system || !seen.insert(definition.location)) {
            accesses.truncate(first);
        }
        accesses[first..].sort_by_key(|access| access.span);
    }
    accesses
}

/// The calls that each register is passed to, for those that are given only one value other than null.
fn passes_of(function: &Function) -> FxHashMap<VarId, Passes> {
    let mut definitions: FxHashMap<VarId, u32> = function.params.iter().map(|&param| (param, 1)).collect();
    let mut passes: FxHashMap<VarId, Passes> = FxHashMap::default();
    for statement in function.statements() {
        if !matches!(statement.kind, StatementKind::Assign(_, Rvalue::Use(Operand::Int(0))))
            && let Some(var) = statement.kind.definition()
        {
            *definitions.entry(var).or_default() += 1;
        }
        let Some(call) = statement.kind.call() else { continue };
        for (position, var) in
            call.args.iter().enumerate().filter_map(|(position, it)| Some((position, it.var()?)))
        {
            passes.entry(var).or_default().push((call.callee, position));
        }
    }
    passes.retain(|var, _| definitions.get(var) == Some(&1));
    passes
}
