//! `invalid-free`.

use super::support::facts::{Facts, merge_origins};
use super::{Check, Finding, Kind, Priority, Rule, RuleDefinition};
use crate::ir::FuncId;
use crate::ownership::{Disposal, Origin};

pub const RULE: RuleDefinition = RuleDefinition {
    code: "invalid-free",
    kind: Kind::Finding,
    summary: "What is released is not the start of a heap block",
    explanation: "On the path that the trace shows, a variable, a literal or the middle of a block goes to \
        `free` or its kin. Release only the pointer that an allocator returned.",
    page: PAGE,
    check: Check::Facts(check),
};

const PAGE: &str = r#"
```c
char small[32];
char *copy = length < sizeof small ? small : malloc(length + 1);
...
free(copy);                     // `small` is released, but is a local variable
```

Test which one the pointer is, or keep the allocator's result apart.

**Limits.** The release must come down to a function with a model. Nothing is said where a callee releases its
argument only on paths that its caller cannot tell apart, or where paths were blended. The middle of a block
counts only at a constant offset, in a direct call.
"#;

fn check(facts: &Facts) -> Vec<Finding> {
    let releases =
        facts.functions().flat_map(|(id, analysis)| analysis.releases.iter().map(move |it| (id, it)));
    merge_origins(releases.filter_map(|(id, release)| finding(facts, id, release)).collect())
}

fn finding(facts: &Facts, id: FuncId, release: &Disposal) -> Option<Finding> {
    let (solution, narrator) = (facts.ownership.solution(), &facts.narrator);
    let subject = |otherwise: &str| release.name.map_or(otherwise.into(), |name| format!("`{name}`"));
    let (message, allocated) = match release.origin {
        Origin::Local => (format!("{} is released, but is a local variable", subject("a temporary")), None),
        Origin::Global => (format!("{} is released, but is a static variable", subject("a global")), None),
        Origin::Literal => ("a string literal is released".into(), None),
        Origin::Block { allocated, offset } if offset > 0 && release.site.inside.is_none() => {
            solution.innermost_model(id, allocated)?.1.family_made()?;
            (
                format!("the block of {} is released at byte {offset}, not at its start", subject("a call")),
                Some(allocated),
            )
        }
        Origin::Block { .. } => return None,
    };
    // A destructor such as `fclose` or `regfree` may be given what no allocator made.
    let family = solution.innermost_model(id, release.site)?.1.family_released()?;
    if !facts.resolver().is_raw(family) {
        return None;
    }
    let mut finding = facts.finding(Rule::InvalidFree, id, release.site.span, message);
    finding.trace.extend(allocated.iter().flat_map(|&site| narrator.allocation(id, site)));
    finding.trace.extend(narrator.decisions(id, &release.turns));
    finding.trace.extend(narrator.descent(id, release.site, "released here"));
    if release.lacks_memory {
        finding.priority = Priority::Low;
    }
    Some(finding)
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn variables_and_literals_are_not_released() {
        check(
            r#"static char shared[8];
            static void drop(char *p) { free(p); }
            void local(size_t n) {
                char small[8], *p = n < 8 ? small : malloc(n);
                free(p); //@ finding: invalid-free //@ message: `small` is released, but is a local variable
            }
            void global(void) { drop(shared); } //@ finding: invalid-free
            void literal(const char *s) {
                char *p = s ? strdup(s) : "none";
                free(p); //@ finding: invalid-free //@ message: a string literal is released
            }"#,
        );
    }

    #[test]
    fn the_middle_of_a_block_is_not_released() {
        check(
            "void f(void) {
                char *p = malloc(8);
                if (p) free(p + 2); //@ finding: invalid-free
            }",
        );
    }

    #[test]
    fn a_test_or_a_header_makes_it_right() {
        check(
            "static char *make(void) { char *p = malloc(16); return p ? p + 8 : p; }
            static void drop(char *p) { if (p) free(p - 8); }
            void f(size_t n) {
                char small[8], *p = n < 8 ? small : malloc(n);
                if (p != small) free(p);
                drop(make());
            } //@ no-findings",
        );
    }
}
