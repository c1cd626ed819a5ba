//! `mismatched-free`.

use super::support::facts::{Facts, merge_origins};
use super::{Check, Edit, Finding, Fix, Kind, Remedy, Rule, RuleDefinition};
use crate::ir::FuncId;
use crate::models::Returns;
use crate::ownership::{Disposal, Origin};
use crate::source::Span;

pub const RULE: RuleDefinition = RuleDefinition {
    code: "mismatched-free",
    kind: Kind::Finding,
    summary: "A block is released by another allocator's function",
    explanation: "The function that made the block has a partner that releases it, and another one is \
        called. Call the partner.",
    page: PAGE,
    check: Check::Facts(check),
};

const PAGE: &str = r#"
```c
FILE *scratch = tmpfile();
...
free(scratch);                  // `scratch` comes from `tmpfile`, so `fclose` must release it, not `free`
```

This also covers a block that its pool or device will release, such as that of `devm_kzalloc`.

**Fix.** "Call `fclose`" replaces the name in a direct call. It needs review.

**Limits.** Both ends must come down to functions with [models](configuration.md#models), and be reached from one
function. Families that are `malloc` and `free` unless a program replaces them, such as that of `g_free`, may be mixed.
"#;

fn check(facts: &Facts) -> Vec<Finding> {
    let releases =
        facts.functions().flat_map(|(id, analysis)| analysis.releases.iter().map(move |it| (id, it)));
    merge_origins(releases.filter_map(|(id, release)| finding(facts, id, release)).collect())
}

fn finding(facts: &Facts, id: FuncId, release: &Disposal) -> Option<Finding> {
    let Origin::Block { allocated, offset: 0 } = release.origin else { return None };
    let (solution, resolver) = (facts.ownership.solution(), facts.resolver());
    let (allocator, maker) = solution.innermost_model(id, allocated)?;
    let (releaser, taker) = solution.innermost_model(id, release.site)?;
    let (taken, subject) =
        (taker.family_released()?, release.name.map_or("the block".into(), |name| format!("`{name}`")));
    let remedy = match maker.family_made() {
        None if maker.returns == Returns::Managed => {
            format!("so its owner will release it, and `{releaser}` must not")
        }
        // Two destructors differ in their types, which the compiler checks, and may be those of a base and its kin.
        Some(made)
            if made != taken
                && (resolver.is_raw(made) || resolver.is_raw(taken))
                && !(resolver.is_plain(made) && resolver.is_plain(taken)) =>
        {
            format!("so `{made}` must release it, not `{releaser}`")
        }
        _ => return None,
    };
    let message = format!("{subject} comes from `{allocator}`, {remedy}");
    let mut finding = facts.finding(Rule::MismatchedFree, id, release.site.span, message);
    finding.trace.extend(facts.narrator.allocation(id, allocated));
    finding.trace.extend(facts.narrator.descent(id, release.site, "released here"));
    finding.fix = maker
        .family_made()
        .filter(|_| taker.params.len() == 1 && taker.releases())
        .and_then(|made| renaming(facts, id, release, made));
    Some(finding)
}

/// Only for a call that is written out, and that no other block reaches.
fn renaming(facts: &Facts, id: FuncId, release: &Disposal, partner: &str) -> Option<Remedy> {
    let (span, callee) = (release.site.span, release.site.callee.filter(|_| release.site.inside.is_none())?);
    let mut alike =
        facts.ownership.solution().analysis(id)?.releases.iter().filter(|it| it.site == release.site);
    let source = facts.narrator.source(id, span);
    let is_written =
        source.strip_prefix(callee.as_str()).is_some_and(|rest| rest.trim_start().starts_with('('));
    let location =
        facts.program().definition(id).locate(Span::new(span.start, span.start + callee.len() as u32));
    (is_written && alike.nth(1).is_none()).then(|| Remedy {
        fix: Fix { title: format!("Call `{partner}`"), edits: vec![Edit { location, text: partner.into() }] },
        review: Some("other blocks may reach this call"),
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_stream_is_not_freed() {
        check(
            "static void drop(void *p) { free(p); }
            void direct(void) {
                FILE *f = tmpfile();
                free(f); //@ finding: mismatched-free //@ message: `f` comes from `tmpfile`, so `fclose` must release it, not `free`
            }
            void wrapped(void) { drop(tmpfile()); } //@ finding: mismatched-free",
        );
    }

    #[test]
    fn only_families_that_are_malloc_mix() {
        check(
            "void *g_malloc(size_t), *sqlite3_malloc(int), *devm_kzalloc(void *, size_t, unsigned), kfree(const void *);
            void plain(void) { free(g_malloc(8)); }
            void own(void) { free(sqlite3_malloc(8)); } //@ finding: mismatched-free
            void managed(void *device) {
                char *p = devm_kzalloc(device, 8, 0);
                kfree(p); //@ finding: mismatched-free
            }",
        );
    }
}
