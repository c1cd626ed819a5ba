//! `leak`.

use rustc_hash::FxHashSet;

use super::support::facts::{Facts, merge_origins, subject};
use super::{Check, Finding, Kind, Rule, RuleDefinition};
use crate::ir::FuncId;
use crate::ownership::{Defect, DefectKind, Loss, MemberLeak, ReleaseKind};
use crate::source::Location;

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

A leak is reported once for each allocation, where its last pointer dies. Other paths that lose the
same block are the last steps of the trace.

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
| A reference is not dropped | `ref(b); if (!online) return;` |

A forgotten member is reported in the destructor itself when the whole project only ever fills that
member with new blocks that nothing else holds. A function such as `server_fini`, which releases some
members and leaves the record, is blamed for a member that nothing in the project releases. So is a
function that either adds a record or finds it, and then replaces a member without reading it.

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

/// How many other allocations or exits a trace lists.
const MAX_ALTERNATIVES: usize = 4;

fn check(facts: &Facts) -> Vec<Finding> {
    let mut reporter = Reporter { facts, blamed: FxHashSet::default() };
    let members = facts.ownership.member_leaks().iter().filter(|leak| facts.is_wanted(leak.function));
    let mut findings: Vec<Finding> = members.map(|leak| reporter.member_leak(leak)).collect();
    for (id, analysis) in facts.functions() {
        findings.extend(reporter.leaks(id, &analysis.defects));
    }
    findings
}

struct Reporter<'a> {
    facts: &'a Facts<'a>,
    /// A fault in a callee is reported once, however many callers show it. These are the place where
    /// each block is lost, and where it is allocated, if that matters.
    blamed: FxHashSet<(Location, Option<Location>)>,
}

impl Reporter<'_> {
    /// One finding for each allocation that a function loses.
    fn leaks(&mut self, id: FuncId, defects: &[Defect]) -> Vec<Finding> {
        let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
        for defect in defects {
            if let DefectKind::Leak(leak) = &defect.kind
                && !self.is_blamed(id, defect)
                && reported.insert(defect.allocated.unwrap_or(defect.site).span)
            {
                findings.push(self.leak(id, defect, leak.loss, defects));
            }
        }
        merge_origins(findings)
    }

    fn member_leak(&mut self, leak: &MemberLeak) -> Finding {
        let MemberLeak { function, site, record, member, .. } = leak;
        let (message, event) = match leak.kind {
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
        let mut finding = self.facts.finding(Rule::Leak, *function, site.span, message);
        for &(filler, site) in leak.fills.iter().take(MAX_ALTERNATIVES) {
            finding.trace.extend(self.facts.narrator.allocation(filler, site));
        }
        finding.trace.push(self.facts.narrator.step(*function, site.span, event));
        finding.fix = leak.repair.as_ref().and_then(|repair| self.facts.fix(*function, repair));
        self.blamed.insert((finding.location, None));
        finding
    }

    /// Whether a callee loses the block, in a way that is reported already.
    fn is_blamed(&mut self, id: FuncId, defect: &Defect) -> bool {
        let solution = self.facts.narrator.solution;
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
        let mut finding = self.facts.defect(Rule::Leak, id, defect, message);
        finding.trace.extend(self.facts.narrator.turns(id, &defect.turns));
        finding.trace.extend(self.facts.narrator.loss(id, defect.site, loss, &subject));
        let block = defect.allocated.map(|site| site.span);
        let is_sibling = |other: &&Defect| {
            matches!(other.kind, DefectKind::Leak(_))
                && block.is_some()
                && other.allocated.map(|site| site.span) == block
                && other.site.span > defect.site.span
        };
        let elsewhere = all.iter().filter(is_sibling).take(MAX_ALTERNATIVES).map(|other| {
            self.facts.narrator.step(id, other.site.span, "on another path, it leaks here".into())
        });
        finding.trace.extend(elsewhere);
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
