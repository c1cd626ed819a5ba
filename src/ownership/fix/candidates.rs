//! The releases that might end a leak, from the plainest to the most elaborate.

use super::patch::Hop;
use super::releasers::Releaser;
use super::subject::{Subject, is_in_scope};
use super::validation::accepts_null;
use super::{Condition, InsertionPoint, Preparation, Release};
use crate::ir::{
    Callee, FuncId, Function, Operand, Program, Qualifiers, Rvalue, StatementKind, Storage, Type, VarId,
};

/// Conditions on a status are tried this many at a time, and only at the latest spots.
const MAX_STATUS_TESTS: usize = 16;
const MAX_TESTED_SPOTS: usize = 2;

#[derive(Clone)]
pub struct Candidate<'a> {
    pub release: Release,
    pub releaser: &'a Releaser,
    /// Whether it is simple enough to be offered without a proof.
    pub is_plain: bool,
}

/// An unconditional release. `None` if the call would not compile.
pub fn release(subject: &Subject, releaser: &Releaser, spot: InsertionPoint) -> Option<Release> {
    let Hop { ty, pointee: qualifiers, .. } = &subject.end;
    let pointee = ty.pointee()?;
    let fits = *pointee == Type::Void || releaser.pointee.as_ref().is_none_or(|wanted| wanted == pointee);
    // A typed parameter must also agree about what its pointers point to.
    let compared = |all: Qualifiers| if releaser.pointee.is_some() { all } else { all.outermost() };
    let wanted = compared(releaser.qualifiers);
    // A new variable has no qualifiers.
    let can_be_named = subject.preparation.is_none() || *qualifiers == Qualifiers::NONE;
    (fits && can_be_named).then(|| Release {
        spot,
        releaser: releaser.name,
        is_declared_above: releaser.is_declared_above,
        pointer: subject.text.clone(),
        route: subject.route.clone(),
        is_cast: compared(*qualifiers) | wanted.outermost() != wanted,
        condition: Condition::Always,
        preparation: subject.preparation,
    })
}

/// Best first. `tests` are the function's `status_tests`.
pub fn candidates<'a>(
    function: &Function,
    tests: &[Condition],
    subject: &Subject,
    releaser: &'a Releaser,
) -> Vec<Candidate<'a>> {
    let mut releases = Vec::new();
    for release in subject.spots.iter().filter_map(|&spot| release(subject, releaser, spot)) {
        let may_need_guard = !subject.is_holder && !matches!(release.spot, InsertionPoint::AroundCall(..));
        let guarded = (may_need_guard && !accepts_null(&releaser.target))
            .then(|| Release { condition: Condition::NotNull, ..release.clone() });
        releases.extend([release].into_iter().chain(guarded));
    }
    let is_plain = !subject.is_holder && subject.preparation.is_none() && !releaser.has_other_work;
    let mut all: Vec<_> =
        releases.iter().map(|it| Candidate { release: it.clone(), releaser, is_plain }).collect();
    if subject.text.is_empty() {
        return all;
    }
    let mut add = |release| all.push(Candidate { release, releaser, is_plain: false });
    let root = &function.vars[subject.route.root];
    if root.ty.pointee().is_some()
        && subject.route.loads.len() == usize::from(root.storage == Storage::Memory)
    {
        for release in &releases {
            add(Release { preparation: Some(Preparation::Initialise), ..release.clone() });
        }
    }
    for release in releases.iter().filter(|it| it.condition == Condition::Always).take(MAX_TESTED_SPOTS) {
        let is_visible = |test: &&Condition| matches!(test, Condition::Status { var, .. } if is_in_scope(function, *var, release.spot.point()));
        for &condition in tests.iter().filter(is_visible).take(MAX_STATUS_TESTS) {
            add(Release { condition, ..release.clone() });
        }
    }
    all
}

/// The comparisons of each variable that is only ever given constants, directly or by a callee. One may
/// tell the paths that lose a block from those that have released it or handed it over.
pub fn status_tests(program: &Program, id: FuncId) -> Vec<Condition> {
    let function = program.function(id);
    let mut tests = Vec::new();
    for (var, _) in
        function.vars.entries().filter(|(_, var)| var.name.is_some() && var.storage == Storage::Register)
    {
        if !matches!(function.vars[var].ty, Type::Bool | Type::Int { .. }) || function.params.contains(&var) {
            continue;
        }
        let Some(mut values) = constants(program, id, var, true) else { continue };
        values.sort_unstable_by_key(|&(value, _)| value);
        values.dedup_by_key(|&mut (value, _)| value);
        for is_equal in [true, false].into_iter().take(values.len().saturating_sub(1)) {
            let origin = |id| program.function(id).name;
            tests.extend(values.iter().map(|&(value, id)| Condition::Status {
                var,
                is_equal,
                value,
                origin: origin(id),
            }));
        }
    }
    tests
}

/// What a register is given, with the function that writes each number. `None` if not all are constants.
fn constants(program: &Program, id: FuncId, var: VarId, may_call: bool) -> Option<Vec<(i64, FuncId)>> {
    let function = program.function(id);
    let mut values = Vec::new();
    for statement in function.statements().filter(|statement| statement.kind.definition() == Some(var)) {
        match statement.kind {
            StatementKind::Assign(_, Rvalue::Use(Operand::Int(value))) => values.push((value, id)),
            StatementKind::Assign(_, Rvalue::Use(Operand::Var(from))) if may_call => {
                let callee = function.statements().find_map(|statement| match &statement.kind {
                    StatementKind::Call(call) if call.result == Some(from) => Some(call.callee),
                    _ => None,
                });
                let Callee::Named(name) = callee? else { return None };
                let &callee = program.functions_named(program.unit_id(id), name).first()?;
                values.extend(constants(program, callee, program.function(callee).result?, false)?);
            }
            _ => return None,
        }
    }
    Some(values)
}
