//! Runs the rules.

use super::definition::Check;
use super::facts::Facts;
use super::{Finding, Rule};
use crate::def_use::DefUse;
use crate::ir::FuncId;
use crate::liveness::FunctionQuery;
use crate::ownership::Ownership;
use crate::source::Location;
use crate::workspace::{Purpose, Snapshot};

/// What the rules on ownership find in the definitions whose location is `wanted`.
pub fn check_ownership(
    ownership: &Ownership,
    snapshot: &Snapshot,
    wanted: &dyn Fn(Location) -> bool,
) -> Vec<Finding> {
    let text = |file| snapshot.text(file).cloned();
    let facts = Facts::new(ownership, wanted, &text);
    let check = |rule: Rule| match rule.definition().check {
        Check::Facts(check) => check(&facts),
        _ => Vec::new(),
    };
    Rule::ALL.into_iter().flat_map(check).collect()
}

/// What the rules on liveness find in one function.
pub fn check_liveness(query: &mut FunctionQuery) -> Vec<Finding> {
    let check = |rule: Rule| match rule.definition().check {
        Check::Liveness(check) => check(query),
        _ => Vec::new(),
    };
    Rule::ALL.into_iter().flat_map(check).collect()
}

/// What the rules on def-use chains find in the definitions whose location is `wanted`, and perhaps those
/// on the whole project.
pub fn check_def_use(
    ownership: &Ownership,
    snapshot: &Snapshot,
    wanted: &dyn Fn(Location) -> bool,
    with_project: bool,
) -> Vec<Finding> {
    let text = |file| snapshot.text(file).cloned();
    let facts = Facts::new(ownership, wanted, &text);
    let def_use = DefUse::new(facts.resolver());
    // Nobody tunes a test, or a copy of another project.
    let is_product = |&id: &FuncId| ownership.solution().purpose(id) == Purpose::Product;
    let functions: Vec<_> =
        facts.functions().map(|(id, _)| id).filter(is_product).map(|id| def_use.chains(id)).collect();
    let check = |rule: Rule| match rule.definition().check {
        Check::Chains(check) => functions.iter().flat_map(|chains| check(&facts, &def_use, chains)).collect(),
        Check::Project(check) if with_project => check(&facts, &def_use, snapshot),
        _ => Vec::new(),
    };
    Rule::ALL.into_iter().flat_map(check).collect()
}
