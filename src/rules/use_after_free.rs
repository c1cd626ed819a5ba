//! `use-after-free`.

use super::support::facts::{Facts, subject};
use super::support::misuse;
use super::{Check, Finding, Kind, Rule, RuleDefinition};
use crate::ownership::DefectKind;

pub const RULE: RuleDefinition = RuleDefinition {
    code: "use-after-free",
    kind: Kind::Finding,
    summary: "A block is used after its release",
    explanation: "On the path that the trace shows, a block is read or written after `free`, `realloc` or \
        a destructor has released it. Finish with the block first, or copy what is still needed.",
    page: PAGE,
    check: Check::Facts(check),
};

const PAGE: &str = r#"
```c
const char *ext = strrchr(lower, '.');
free(lower);
return strcmp(ext, ".c") == 0;  // `ext` is used after it is released
```

This covers pointers into the middle of a block, a pointer kept across a `realloc`, and a callee
that is given the same block under two names. To return a released block is to use it, and so is to pass it to
a function with no source, unless as a `void *`. See also [between calls](#between-calls). Finish with the block first, or copy what is needed.

**Limits.** Comparing or copying a dangling pointer is not reported. A call that releases only on
paths that its caller cannot tell apart, as with an unknown reference count, counts as no release,
unless a flag decides that the caller passes on. So does a library's `unref`.
A `realloc` of a member counts in the function that does it and in its direct callers. In the next
turn of a loop, a released block is recognised in a variable, but not when it is read again from
memory that other code can reach.
"#;

fn check(facts: &Facts) -> Vec<Finding> {
    misuse::check(facts, Rule::UseAfterFree, "used here", |defect| {
        let DefectKind::UseAfterFree { moved, .. } = defect.kind else { return None };
        let cause = if moved { "`realloc` may have moved its block" } else { "it is released" };
        Some(format!("{} is used after {cause}", subject(defect)))
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn only_the_first_use_is_reported() {
        check(
            "int f(char *p) {
                free(p);
                p[0] = 1; //@ finding: use-after-free //@ message: `p` is used after it is released
                return p[1];
            }",
        );
    }

    #[test]
    fn comparing_a_dangling_pointer_is_no_use() {
        check("int f(char *p, char *q) { free(p); return p == q; } //@ no-findings");
    }
}
