//! `double-free`.

use super::support::facts::{Facts, subject};
use super::support::misuse;
use super::{Check, Finding, Kind, Rule, RuleDefinition};
use crate::ownership::DefectKind;

pub const RULE: RuleDefinition = RuleDefinition {
    code: "double-free",
    kind: Kind::Finding,
    summary: "A block is released twice",
    explanation: "On the path that the trace shows, a block is released a second time. Give it one owner, \
        or set the pointer to NULL after the first release.",
    page: PAGE,
    check: Check::Facts(check),
};

const PAGE: &str = r#"
```c
if (transmit(packet) < 0)       // frees the packet, whatever the outcome
    free(packet);               // `packet` is released twice
```

Give the block one owner, or set the pointer to `NULL` after the first release. The limits are those
of `use-after-free`.
"#;

fn check(facts: &Facts) -> Vec<Finding> {
    misuse::check(facts, Rule::DoubleFree, "released again here", |defect| {
        matches!(defect.kind, DefectKind::DoubleFree { .. })
            .then(|| format!("{} is released twice", subject(defect)))
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_release_in_a_callee_counts() {
        check(
            "static void drop(char *p) { free(p); }
            void f(char *p) {
                drop(p);
                free(p); //@ finding: double-free //@ message: `p` is released twice
            }",
        );
    }

    #[test]
    fn a_cleared_pointer_may_be_released_again() {
        check("void f(char *p) { free(p); p = NULL; free(p); } //@ no-findings");
    }
}
