//! Turns the ownership analysis's defects into findings.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::release::release_fix;
use super::trace::Narrator;
use super::{Finding, Remedy, Rule, Step, is_suppressed};
use crate::ir::FuncId;
use crate::ownership::{
    Defect, DefectKind, Loss, MemberLeak, Ownership, ReleaseKind, Repair, StackCandidate,
};
use crate::source::{FileId, Location, Span, Text};

/// How many other allocations or exits a trace lists.
const MAX_ALTERNATIVES: usize = 4;

/// The findings and `stack-candidate` advice in the definitions whose location is `wanted`, which
/// the last update must have covered. They are sorted, and none is suppressed by a comment.
pub fn findings(
    ownership: &Ownership,
    wanted: impl Fn(Location) -> bool,
    text: impl Fn(FileId) -> Option<Arc<Text>>,
) -> Vec<Finding> {
    let is_wanted = |id| wanted(ownership.program().definition(id).location);
    let narrator = Narrator { solution: ownership.solution(), text: &text };
    let mut reporter = Reporter { ownership, narrator, blamed: FxHashSet::default(), findings: Vec::new() };
    ownership
        .member_leaks()
        .iter()
        .filter(|neglect| is_wanted(neglect.function))
        .for_each(|neglect| reporter.add_neglect(neglect));
    for id in ownership.functions().iter().copied().filter(|&id| is_wanted(id)) {
        let Some(analysis) = ownership.solution().analysis(id) else { continue };
        reporter.add_defects(id, &analysis.defects);
        analysis.stack_candidates.iter().for_each(|candidate| reporter.add_advice(id, candidate));
    }
    let mut findings = reporter.findings;
    findings.retain(|finding| !reporter.narrator.is_suppressed(finding));
    findings.sort();
    findings
}

struct Reporter<'a> {
    ownership: &'a Ownership,
    narrator: Narrator<'a>,
    /// A fault in a callee is reported once, however many callers show it. These are the place where
    /// each block is lost, and where it is allocated, if that matters.
    blamed: FxHashSet<(Location, Option<Location>)>,
    findings: Vec<Finding>,
}

impl Narrator<'_> {
    fn is_suppressed(&self, finding: &Finding) -> bool {
        (self.text)(finding.location.file).is_some_and(|text| is_suppressed(finding, &text))
    }
}

impl Reporter<'_> {
    fn finding(&self, id: FuncId, span: Span, rule: Rule, message: String) -> Finding {
        let definition = self.ownership.program().definition(id);
        Finding {
            location: definition.locate(span),
            rule,
            function: definition.function.name,
            message,
            trace: Vec::new(),
            fix: None,
        }
    }

    fn add_neglect(&mut self, neglect: &MemberLeak) {
        let MemberLeak { function, site, record, member, .. } = neglect;
        let (message, event) = match neglect.kind {
            ReleaseKind::Whole | ReleaseKind::Shallow => (
                format!("`{member}` leaks when `{record}` is released"),
                format!("`{record}` is released, but `{member}` is not"),
            ),
            ReleaseKind::Members => (
                format!("`{member}` is never released"),
                format!("other members of `{record}` are released here, but `{member}` is not"),
            ),
            ReleaseKind::Replaced => (
                format!("`{member}` leaks when it is overwritten"),
                format!("`{member}` gets a new block, but its old one is not released"),
            ),
        };
        let mut finding = self.finding(*function, site.span, Rule::Leak, message);
        for &(filler, site) in neglect.fills.iter().take(MAX_ALTERNATIVES) {
            finding.trace.extend(self.narrator.allocation(filler, site));
        }
        finding.trace.push(self.narrator.step(*function, site.span, event));
        finding.fix = neglect.repair.as_ref().and_then(|repair| self.fix(*function, repair));
        self.blamed.insert((finding.location, None));
        self.findings.push(finding);
    }

    fn add_defects(&mut self, id: FuncId, defects: &[Defect]) {
        let mut reported = FxHashSet::default();
        let first = self.findings.len();
        for defect in defects {
            let finding = match &defect.kind {
                DefectKind::Leak(leak) => {
                    let block = defect.allocated.unwrap_or(defect.site).span;
                    let is_new = !self.is_blamed(id, defect) && reported.insert((Rule::Leak, block));
                    is_new.then(|| self.leak(id, defect, leak.loss, defects))
                }

                DefectKind::UseAfterFree { released, .. } | DefectKind::DoubleFree { released } => {
                    reported.insert((Rule::UseAfterFree, released.span)).then(|| self.misuse(id, defect))
                }
            };
            self.findings.extend(finding);
        }
        // Blocks from several allocations that are lost under one name at one place are one finding.
        let mut own = self.findings.split_off(first);
        own.sort();
        own.dedup_by(|other, kept| {
            let is_same = (other.location, &other.message) == (kept.location, &kept.message);
            if let Some(origin) = other.trace.first().filter(|origin| is_same && !kept.trace.contains(origin))
            {
                kept.trace.insert(
                    0,
                    Step { message: "on another path, it is allocated here".into(), ..origin.clone() },
                );
            }
            is_same
        });
        self.findings.append(&mut own);
    }

    /// Whether a callee loses the block, in a way that is reported already.
    fn is_blamed(&mut self, id: FuncId, defect: &Defect) -> bool {
        let solution = self.narrator.solution;
        let lost = solution.frames(id, defect.site);
        let allocated = defect.allocated.map(|site| solution.frames(id, site)).unwrap_or_default();
        let [_, inner, ..] = lost[..] else { return self.blamed.contains(&(lost[0].location, None)) };
        let maker = allocated.get(1).or(allocated.first()).map(|frame| frame.location);
        let origin = allocated.last().map(|frame| frame.location);
        let loses_its_own = |function| {
            let mut leaks = solution
                .analysis(function)
                .into_iter()
                .flat_map(|analysis| &analysis.defects)
                .filter(|own| matches!(own.kind, DefectKind::Leak(_)));
            leaks.any(|own| {
                own.allocated.and_then(|site| Some(solution.frames(function, site).last()?.location))
                    == origin
            })
        };
        (inner.function != id && loses_its_own(inner.function))
            || lost.iter().any(|frame| self.blamed.contains(&(frame.location, None)))
            || !self.blamed.insert((inner.location, maker))
    }

    fn leak(&self, id: FuncId, defect: &Defect, loss: Loss, all: &[Defect]) -> Finding {
        let subject = subject(defect);
        let message = match loss {
            Loss::Discarded => format!("{subject} is never released"),
            Loss::Overwritten => format!("{subject} leaks when it is overwritten"),
            Loss::FailedResize => format!("{subject} leaks when `realloc` fails"),
            Loss::Advanced => format!("{subject} is advanced until its block is lost"),
            Loss::WithContainer => format!("{subject} leaks when its container is released"),
            Loss::OutOfScope | Loss::Returned => format!("{subject} leaks here"),
        };
        let mut finding = self.finding(id, defect.site.span, Rule::Leak, message);
        finding
            .trace
            .extend(defect.allocated.into_iter().flat_map(|site| self.narrator.allocation(id, site)));
        finding.trace.extend(self.narrator.turns(id, &defect.turns));
        finding.trace.extend(self.narrator.loss(id, defect.site, loss, &subject));
        let block = defect.allocated.map(|site| site.span);
        let is_sibling = |other: &&Defect| {
            matches!(other.kind, DefectKind::Leak(_))
                && block.is_some()
                && other.allocated.map(|site| site.span) == block
                && other.site.span > defect.site.span
        };
        let elsewhere =
            all.iter().filter(is_sibling).take(MAX_ALTERNATIVES).map(|other| {
                self.narrator.step(id, other.site.span, "on another path, it leaks here".into())
            });
        finding.trace.extend(elsewhere);
        finding.fix = block.and_then(|block| self.fix(id, self.ownership.repair(id, block)?));
        finding
    }

    fn misuse(&self, id: FuncId, defect: &Defect) -> Finding {
        let subject = subject(defect);
        let (rule, released, message, last) = match defect.kind {
            DefectKind::UseAfterFree { released, moved: true } => (
                Rule::UseAfterFree,
                released,
                format!("{subject} is used after `realloc` may have moved its block"),
                "used here",
            ),
            DefectKind::UseAfterFree { released, .. } => {
                (Rule::UseAfterFree, released, format!("{subject} is used after it is released"), "used here")
            }
            DefectKind::DoubleFree { released } => {
                (Rule::DoubleFree, released, format!("{subject} is released twice"), "released again here")
            }
            DefectKind::Leak(_) => unreachable!("a leak is no misuse"),
        };
        let mut finding = self.finding(id, defect.site.span, rule, message);
        finding
            .trace
            .extend(defect.allocated.into_iter().flat_map(|site| self.narrator.allocation(id, site)));
        finding.trace.extend(self.narrator.descent(id, released, "released here"));
        finding.trace.extend(self.narrator.turns(id, &defect.turns));
        finding.trace.extend(self.narrator.descent(id, defect.site, last));
        finding
    }

    fn add_advice(&mut self, id: FuncId, candidate: &StackCandidate) {
        let StackCandidate { allocated, released, variable, size } = candidate;
        let bytes = if *size == 1 { "byte" } else { "bytes" };
        let message =
            format!("`{variable}` ({size} {bytes}) never outlives its function, and could be on the stack");
        let mut finding = self.finding(id, allocated.span, Rule::StackCandidate, message);
        finding.trace.push(self.narrator.step(id, allocated.span, "allocated here".into()));
        finding.trace.push(self.narrator.step(id, released.span, "released here".into()));
        self.findings.push(finding);
    }

    fn fix(&self, id: FuncId, repair: &Repair) -> Option<Remedy> {
        let program = self.ownership.program();
        release_fix(program, id, &(self.narrator.text)(program.definition(id).location.file)?, repair)
    }
}

fn subject(defect: &Defect) -> String {
    match (&defect.pointer, defect.allocated.and_then(|site| site.callee)) {
        (Some(pointer), _) => format!("`{}`", pointer.text),
        (None, Some(allocator)) => format!("the block from `{allocator}`"),
        (None, None) => "a block".into(),
    }
}
