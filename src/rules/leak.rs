//! `leak`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::support::facts::{Facts, merge_origins, subject};
use super::support::invariants;
use super::support::minor::{follows_failed_write, is_bounded, is_unheeded_refusal};
use super::{Check, Finding, Kind, Priority, Rule, RuleDefinition};
use crate::ir::{Callee, FuncId};
use crate::ownership::{
    BypassedDestructor, Defect, DefectKind, Leak, Loss, MemberLeak, Reached, ReleaseKind, TraceEventKind,
};
use crate::source::{Location, Name};

pub const RULE: RuleDefinition = RuleDefinition {
    code: "leak",
    kind: Kind::Finding,
    summary: "A block is lost without being released",
    explanation: "On the path that the trace shows, the last pointer to a block is overwritten, goes out \
        of scope or is freed with its container. Release the block before that, or hand it to \
        something that will.",
    page: PAGE,
    check: Check::Facts(check),
};

const PAGE: &str = r#"
```c
int print_upper(const char *word, size_t width)
{
    char *out = malloc(strlen(word) + 1);
    if (out == NULL)
        return -1;
    if (strlen(word) > width)
        return -1;              // `out` leaks here
    ...
```

A leak is reported once for each allocation, where its last pointer dies. Other exits that lose the same
block are [listed with it](#one-cause-one-finding).

| Shape | Example |
| --- | --- |
| An early `return`, `break`, `continue`, `goto` or `longjmp` | as above |
| A variable, member or static is overwritten, also by the next turn of a loop | `s->name = strdup(name);` |
| A new block is ignored, or passed to a function that only borrows it | `puts(strdup(name));` |
| A callee declines it | `set_add(set, key)` returns `DUPLICATE` |
| `realloc` fails | `s->data = realloc(s->data, n);` |
| A container is released without its members, or the members without it | `free(rows);` |
| A destructor forgets a member | `free(user->name); free(user);` |
| A pointer is advanced until its base is lost | `while (strsep(&copy, ","))` |
| A record goes to `free` where its members cannot be seen, and not to its destructor | `free(options);` |
| A record is released without what a parser's callback put in it | `if (parse(words, o, on_word) < 0) free(o);` |
| A reference is not dropped | `ref(b); if (!online) return;` |

A forgotten member is reported in the destructor itself when the whole project only ever fills that
member with new blocks that nothing else holds. A function such as `server_fini`, which releases some
members and leaves the record, is blamed for a member that nothing in the project releases. So is a
function that either adds a record or finds it, and then replaces a member without reading it. See also
[between calls](#between-calls).

These are not leaks: a failed allocation; a block that a global or `main` still holds at exit; a
block lost on the way to `abort` or to an `exit` with a failure status; a block from an arena. Nor is a
block reported that a callee declines for lack of memory, when the caller ignores the callee's result.

**Fix.** "Add `free(out);`" inserts the release on each path that lacks one. See [Fixes](#fixes).

**Limits.** When ownership is unknown, nothing is said. That is so once a block has been passed to
an unknown function, turned into an integer, or stored in memory that is not the function's. Loops
are followed for up to two turns exactly and one in general. Where a function has very many paths,
some are blended, and the blocks that they differ on are given up. Conditions are understood when they compare
two values, or a value and a constant, so a path that only some other invariant rules out can be
reported. File descriptors are not tracked. Nor is a leak reported that needs an unlikely guess: that a
pointer argument is null, that a buffer which has grown is empty, that a global flag turns off a
release, or that a call filled an out-parameter which its caller never reads.
"#;

/// How many of the allocations that fill a member a trace lists.
const MAX_FILLS: usize = 2;

fn check(facts: &Facts) -> Vec<Finding> {
    let (findings, blamed, calls) = Default::default();
    let mut reporter = Reporter { facts, findings, blamed, calls };
    for leak in facts.ownership.member_leaks().iter().filter(|leak| facts.is_wanted(leak.function)) {
        reporter.member_leak(leak);
    }
    for (id, analysis) in facts.functions() {
        reporter.leaks(id, &analysis.defects);
    }
    reporter.findings.extend(invariants::check(facts, Rule::Leak));
    let bypassed = facts.ownership.bypassed_destructors().iter().filter(|it| facts.is_wanted(it.function));
    reporter.findings.extend(bypassed.map(|it| bypassed_destructor(facts, it)));
    merge_origins(reporter.findings)
}

fn bypassed_destructor(facts: &Facts, bypassed: &BypassedDestructor) -> Finding {
    let &BypassedDestructor { function, call, argument, destructor } = bypassed;
    let (record, defined) = (facts.narrator.source(function, argument), facts.program().function(destructor));
    let message =
        format!("the members of `{record}` leak, as it goes to `free` and not to `{}`", defined.name);
    let mut finding = facts.finding(Rule::Leak, function, call, message);
    finding.trace = vec![
        facts.narrator.step(destructor, defined.name_span, "this releases the record and its members".into()),
        facts.narrator.step(function, call, "only the record is released here".into()),
    ];
    finding
}

struct Reporter<'a> {
    facts: &'a Facts<'a>,
    findings: Vec<Finding>,
    /// A fault in a callee is one finding, however many callers show it. Each is known by the place where
    /// the block is lost, and where it is allocated, if that matters.
    blamed: FxHashMap<(Location, Option<Location>), usize>,
    calls: FxHashMap<Name, usize>,
}

/// Whose fault a loss is.
enum Blame {
    /// It is reported already, as a callee's own.
    Elsewhere,
    /// A callee loses the block, perhaps for several callers.
    Callee(Location, Option<Location>),
    Here,
}

impl Reporter<'_> {
    /// One finding for each allocation that a function loses, at the first exit that needs no failed allocation.
    fn leaks(&mut self, id: FuncId, defects: &[Defect]) {
        // One call may hand over a record and its members, which are lost apart.
        let is_member = |defect: &Defect| defect.pointer.as_ref().is_some_and(|it| it.arrows > 0);
        let block = |defect: &Defect| {
            (
                defect.allocated.unwrap_or(defect.site).span,
                defect.allocated.is_some_and(|it| it.inside.is_some()) && is_member(defect),
            )
        };
        let mut leaks: Vec<_> =
            defects.iter().filter_map(|defect| Some((defect, defect.kind.leak()?))).collect();
        leaks.sort_by_key(|(defect, _)| defect.lacks_memory);
        let mut reported = FxHashSet::default();
        for &(defect, leak) in &leaks {
            let key = match self.blame(id, defect) {
                Blame::Elsewhere => continue,
                Blame::Callee(lost, allocated) => Some((lost, allocated)),
                Blame::Here => None,
            };
            let place = self.facts.narrator.place(id, defect.site.span);
            if let Some(&known) = key.and_then(|key| self.blamed.get(&key)) {
                let finding = &mut self.findings[known];
                if finding.places().all(|it| it != place) {
                    finding.also.push(place);
                }
            } else if reported.insert(block(defect)) {
                let mut finding = self.leak(id, defect, leak);
                let exits = leaks.iter().filter(|(other, _)| block(other) == block(defect));
                finding.also =
                    exits.map(|(other, _)| self.facts.narrator.place(id, other.site.span)).collect();
                finding.also.retain(|&other| other != place);
                finding.also.sort_unstable();
                finding.also.dedup();
                self.blamed.extend(key.map(|key| (key, self.findings.len())));
                self.findings.push(finding);
            }
        }
    }

    fn member_leak(&mut self, leak: &MemberLeak) {
        let MemberLeak { function, site, record, member, .. } = leak;
        let (message, event) = match leak.kind {
            ReleaseKind::Whole | ReleaseKind::Shallow | ReleaseKind::Parsed { .. } => (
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
        let mut finding = self.facts.finding(Rule::Leak, *function, site.span, message);
        for &(filler, site) in leak.fills.iter().take(MAX_FILLS) {
            finding.trace.extend(self.facts.narrator.allocation(filler, site));
        }
        finding.trace.push(self.facts.narrator.step(*function, site.span, event));
        finding.fix = leak.repair.as_ref().and_then(|repair| self.facts.fix(*function, repair));
        finding.kinship.loss = match leak.kind {
            ReleaseKind::Whole | ReleaseKind::Shallow | ReleaseKind::Parsed { .. } => {
                Some(format!("leak when `{record}` is released"))
            }
            ReleaseKind::Members => Some("are never released".into()),
            ReleaseKind::Replaced => None,
        }
        .map(|how| (format!("`{member}`"), how));
        self.blamed.insert((finding.location, None), self.findings.len());
        self.findings.push(finding);
    }

    fn blame(&self, id: FuncId, defect: &Defect) -> Blame {
        let solution = self.facts.narrator.solution;
        let lost = solution.frames(id, defect.site);
        let allocated = defect.allocated.map(|site| solution.frames(id, site)).unwrap_or_default();
        if lost.iter().any(|frame| self.blamed.contains_key(&(frame.location, None))) {
            return Blame::Elsewhere;
        }
        let [_, inner, ..] = lost[..] else { return Blame::Here };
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
        if inner.function != id && loses_its_own(inner.function) {
            Blame::Elsewhere
        } else {
            Blame::Callee(inner.location, maker)
        }
    }

    /// The project's function that declines the block, or else that makes it, if nothing here ever releases it.
    fn suspect(&mut self, id: FuncId, defect: &Defect, leak: &Leak) -> Option<(Name, usize)> {
        let solution = self.facts.narrator.solution;
        let decliner = defect.turns.iter().rev().find_map(|turn| match turn.kind {
            TraceEventKind::NotTaken(callee, _) => callee,
            _ => None,
        });
        let name = decliner.or_else(|| defect.allocated?.callee.filter(|_| !leak.is_ever_released))?;
        let Reached::Function(_) = solution.reached(id, Callee::Named(name))? else { return None };
        Some((name, *self.calls.entry(name).or_insert_with(|| solution.call_count(name))))
    }

    /// The allocation in a callee that returns a status, if its caller loses the block at the test of that.
    fn left_by_failure(&self, id: FuncId, defect: &Defect) -> Option<Location> {
        let callee = *self.facts.narrator.solution.frames(id, defect.allocated?).get(1)?;
        let function = self.facts.program().function(callee.function);
        let has_status = function.result.is_some_and(|result| !function.vars[result].ty.may_be_pointer());
        let conditions = defect.turns.iter().filter(|turn| matches!(turn.kind, TraceEventKind::Condition(_)));
        (has_status && conditions.count() == 1).then_some(callee.location)
    }

    fn leak(&mut self, id: FuncId, defect: &Defect, leak: &Leak) -> Finding {
        let (loss, narrator) = (leak.loss, &self.facts.narrator);
        let subject = subject(defect);
        let message = match loss {
            Loss::Discarded => format!("{subject} is never released"),
            Loss::Overwritten => format!("{subject} leaks when it is overwritten"),
            Loss::FailedResize => format!("{subject} leaks when `realloc` fails"),
            Loss::Advanced => format!("{subject} is advanced until its block is lost"),
            Loss::WithContainer => format!("{subject} leaks when its container is released"),
            Loss::OutOfScope | Loss::Returned => format!("{subject} leaks here"),
        };
        let mut finding = self.facts.defect(Rule::Leak, id, defect, message);
        finding.trace.extend(defect.allocated.iter().flat_map(|&site| narrator.allocation(id, site)));
        finding.trace.extend(narrator.turns(id, defect));
        finding.trace.extend(narrator.loss(id, defect.site, loss, &subject));
        let function = self.facts.program().function(id);
        if is_bounded(function, defect, loss)
            || is_unheeded_refusal(function, defect)
            || follows_failed_write(function, defect)
        {
            finding.priority = Priority::Low;
        }
        finding.kinship.cause = self.left_by_failure(id, defect);
        finding.kinship.suspect = self.suspect(id, defect, leak);
        finding.kinship.loss = match loss {
            Loss::OutOfScope | Loss::Returned => Some((subject, "leak here".into())),
            Loss::WithContainer => Some((subject, "leak when their container is released".into())),
            _ => None,
        };
        let block = defect.allocated.map(|site| site.span);
        finding.fix = block.and_then(|block| self.facts.fix(id, self.facts.ownership.repair(id, block)?));
        finding
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn an_early_return_leaks_and_is_fixed() {
        check(
            "int f(int early) {
                char *p = malloc(8);
                if (early)
                    return 1; //@ finding: leak //@ message: `p` leaks here //@ fix: safe
                free(p);
                return 0;
            }",
        );
    }

    #[test]
    fn an_overwritten_pointer_leaks() {
        check(
            "void f(void) {
                char *p = malloc(8);
                p = malloc(9); //@ finding: leak //@ message: `p` leaks when it is overwritten
                free(p);
            }",
        );
    }

    #[test]
    fn a_block_that_unknown_code_may_keep_is_no_leak() {
        check(
            "void keep(char *);
            void f(void) { keep(malloc(8)); } //@ no-findings",
        );
    }
}
