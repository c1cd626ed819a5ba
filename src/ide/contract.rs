//! What a function does with memory, in words.

use super::Analysis;
use crate::ir::FuncId;
use crate::ownership::{Clause, OwnershipEffect, When};

impl Analysis {
    /// What a function frees, keeps or returns fresh: short sentences, with code in backticks.
    pub fn describe_ownership(&self, function: FuncId) -> Vec<String> {
        let Some(ownership) = &self.ownership else { return Vec::new() };
        let clauses = ownership.solution().contract(function);
        clauses.chunk_by(|a, b| words(a).0 == words(b).0 && a.when == b.when).map(sentence).collect()
    }
}

/// The verb, and its object if that is code.
fn words(clause: &Clause) -> (&'static str, Option<&str>) {
    match &clause.effect {
        OwnershipEffect::NeverReturns => ("Never returns", None),
        OwnershipEffect::ReturnsFresh { or_null: false } => ("Returns a new block", None),
        OwnershipEffect::ReturnsFresh { or_null: true } => ("Returns a new block or NULL", None),
        OwnershipEffect::Fills(code) => ("Stores a new block in", Some(code)),
        OwnershipEffect::Frees(code) => ("Frees", Some(code)),
        OwnershipEffect::Resizes(code) => ("Reallocates", Some(code)),
        OwnershipEffect::Keeps(code) => ("Keeps", Some(code)),
        OwnershipEffect::MayKeep(code) => ("May keep or free", Some(code)),
        OwnershipEffect::Borrows(code) => ("Only borrows", Some(code)),
    }
}

fn sentence(clauses: &[Clause]) -> String {
    let objects: Vec<String> =
        clauses.iter().filter_map(|clause| words(clause).1).map(|code| format!(" `{code}`")).collect();
    let objects = match objects.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and{last}", others.join(",")),
        _ => objects.concat(),
    };
    let condition = match clauses[0].when {
        When::Always => String::new(),
        When::Sometimes => " on some paths".into(),
        When::Returns(result) => format!(" when it returns {result}"),
        When::ReturnsNonZero => " when it returns non-zero".into(),
    };
    format!("{}{objects}{condition}.", words(&clauses[0]).0)
}
