//! What a rule may ask about the program and its ownership.

use std::sync::Arc;

use super::release::release_fix;
use super::removal::remove_release;
use super::trace::Narrator;
use super::{Edit, Finding, Fix, Priority, Remedy, Rule};
use crate::def_use::Chains;
use crate::ir::{FuncId, Position, Program};
use crate::models::Resolver;
use crate::ownership::{Analysis, Defect, Ownership, Repair};
use crate::source::{FileId, Location, Span, Text};
use crate::workspace::Purpose;

pub struct Facts<'a> {
    pub ownership: &'a Ownership,
    pub narrator: Narrator<'a>,
    wanted: &'a dyn Fn(Location) -> bool,
}

impl<'a> Facts<'a> {
    pub fn new(
        ownership: &'a Ownership,
        wanted: &'a dyn Fn(Location) -> bool,
        text: &'a dyn Fn(FileId) -> Option<Arc<Text>>,
    ) -> Self {
        Self { ownership, narrator: Narrator { solution: ownership.solution(), text }, wanted }
    }

    pub fn program(&self) -> &'a Program {
        self.resolver().program()
    }

    /// Says what a name calls: a definition, the C library, or unknown code.
    pub fn resolver(&self) -> &'a Resolver {
        self.ownership.solution().resolver()
    }

    pub fn is_wanted(&self, id: FuncId) -> bool {
        (self.wanted)(self.program().definition(id).location)
    }

    /// The functions to check.
    pub fn functions(&self) -> impl Iterator<Item = (FuncId, &'a Analysis)> {
        let wanted = self.ownership.functions().iter().copied().filter(|&id| self.is_wanted(id));
        wanted.filter_map(|id| Some((id, self.ownership.solution().analysis(id)?)))
    }

    /// A finding with no trace and no fix yet.
    pub fn finding(&self, rule: Rule, id: FuncId, span: Span, message: String) -> Finding {
        let mut finding = Finding::new(rule, self.narrator.place(id, span), message);
        let defined_by = self.program().function(id).name;
        finding.kinship.defined_by = (defined_by != finding.function).then_some(defined_by);
        if self.ownership.solution().purpose(id) != Purpose::Product {
            finding.priority = Priority::Low;
        }
        finding
    }

    /// The finding of a defect, with no trace yet.
    pub fn defect(&self, rule: Rule, id: FuncId, defect: &Defect, message: String) -> Finding {
        let mut finding = self.finding(rule, id, defect.site.span, message);
        if defect.lacks_memory {
            finding.priority = Priority::Low;
        }
        finding
    }

    /// A fix for review that puts a text in place of a call, and removes the releases of its block.
    pub fn replacement(
        &self,
        chains: &Chains,
        title: String,
        edits: Vec<(Span, String)>,
        releases: &[Position],
    ) -> Option<Remedy> {
        let definition = self.program().definition(chains.id);
        let text = (self.narrator.text)(definition.location.file)?;
        let edit = |(span, text)| Edit { location: definition.locate(span), text };
        let mut edits: Vec<_> = edits.into_iter().map(edit).collect();
        for &release in releases {
            edits.push(remove_release(definition, chains, &text, release)?);
        }
        edits.sort_unstable();
        let is_apart = edits.windows(2).all(|pair| pair[0].location.span.end <= pair[1].location.span.start);
        let review = Some("it follows advice, which is not proved");
        (is_apart && chains.function.conditionals.is_empty())
            .then_some(Remedy { fix: Fix { title, edits }, review })
    }

    /// The edits of a repair, if they can be written so that they compile.
    pub fn fix(&self, id: FuncId, repair: &Repair) -> Option<Remedy> {
        let text = (self.narrator.text)(self.program().definition(id).location.file)?;
        release_fix(self.program(), id, &text, repair)
    }
}

/// How a message names a defect's block.
pub fn subject(defect: &Defect) -> String {
    match (&defect.pointer, defect.allocated.and_then(|site| site.callee)) {
        (Some(pointer), _) => format!("`{}`", pointer.text),
        (None, Some(allocator)) => format!("the block from `{allocator}`"),
        (None, None) => "a block".into(),
    }
}

/// Makes one finding of those in a function that differ only in where their blocks come from.
pub fn merge_origins(mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by(|a, b| {
        (a.location, &a.message, a.priority, a).cmp(&(b.location, &b.message, b.priority, b))
    });
    findings.dedup_by(|other, kept| {
        let is_same = (other.location, &other.message) == (kept.location, &kept.message);
        if is_same {
            let others: Vec<_> = other.also.iter().filter(|place| !kept.also.contains(place)).collect();
            kept.also.extend(others);
        }
        is_same
    });
    findings
}
