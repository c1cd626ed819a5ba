//! The harness itself: a marker that does not hold must fail its case.

use crate::testing::{Case, PRELUDE, SNIPPET, check};

const LEAK: &str = "void f(void) { char *p = malloc(1); puts(p); }";
const LATE: &str = "int main(void) { char *p = strdup(\"a\");\nputs(p); @\nputs(\"\");\nfree(p); }";
const BROKEN: &str = "void f(char *p) { p +* ; ) }";

#[track_caller]
fn fails(snippet: &str, reason: &str) {
    let outcome = Case::parse(&[(SNIPPET, &format!("{PRELUDE}{snippet}"))]).and_then(|case| case.run());
    assert!(outcome.as_ref().is_err_and(|failure| failure.contains(reason)), "{snippet}: {outcome:?}");
}

#[test]
fn a_malformed_or_empty_case_fails() {
    for marker in
        ["finding: leek", "advice: leak", "hint: late p", "fix: none", "--phase 3 | live: p", "hunt", ""]
    {
        fails(&format!("{LEAK} //@ {marker}"), "is no marker");
    }
    fails(LEAK, "expects nothing");
    fails(&format!("{LEAK} //@ flags: -DA"), "expects nothing");
}

#[test]
fn each_claim_about_findings_can_fail() {
    check(&format!("{LEAK} //@ finding: leak //@ message: `p` leaks here //@ fix: safe"));
    for (markers, reason) in [
        ("no-findings", "unexpected leak"),
        ("finding: double-free", "no `double-free`"),
        ("finding: leak //@ finding: leak", "no `leak`"),
        ("finding: leak //@ message: other", "the message is"),
        ("finding: leak //@ step: f: allocated here", "the trace is"),
        ("finding: leak //@ fix: none", "the fix is safe"),
        ("finding: leak //@ review: errno", "reason for review"),
        ("finding: leak //@ also: 9", "it is also at"),
        ("finding: leak //@ priority: low", "the priority is normal"),
        ("clean-with: -DFIXED", "with -DFIXED, leak"),
        ("contract: Never returns.", "the contract is"),
    ] {
        fails(&format!("{LEAK} //@ {markers}"), reason);
    }
    fails(&format!("{LEAK}« » //@ finding: leak"), "the fixes make this");
    fails(
        "void f(void) { char *p = malloc(1); puts(p); free(p); } //@ no-advice",
        "unexpected stack-candidate",
    );
}

#[test]
fn each_claim_about_liveness_can_fail() {
    check(&LATE.replace('@', "//@ hint: reclaimable p //@ action: reclaimable p //@ | live: p"));
    for demand in ["no", "never", "quiet", "no-action"] {
        fails(&LATE.replace('@', &format!("//@ {demand}: reclaimable p")), "the hints are");
    }
    for demand in ["hint", "true", "action"] {
        fails(&LATE.replace('@', &format!("//@ {demand}: idle p")), "the hints are");
    }
    fails(&LATE.replace('@', "//@ | dead: p"), "should be dead");
}

#[test]
fn each_claim_about_descriptions_can_fail() {
    let loader = "char *load(void) { char *p = malloc(1); return p; }";
    check(&format!("{loader} //@ marks: → new"));
    for (markers, reason) in [
        ("marks: frees:", "→ new"),
        ("at: p =", "is owned here"),
        ("at: absent", "on this line"),
        ("at: p = //@ says: other", "is owned here"),
        ("at: p = //@ lifetime: live 1-1", "returned"),
    ] {
        fails(&format!("{loader} //@ {markers}"), reason);
    }
    fails(&format!("{loader}\nvoid f(void) {{ free(load()); }} //@ marks: new"), "has the mark");
}

#[test]
fn silence_counts_only_where_the_function_was_analysed() {
    for marker in ["no-findings", "never: dead p"] {
        fails(&format!("{BROKEN} //@ {marker}"), "degraded (Syntax)");
        check(&format!("{BROKEN} //@ {marker} //@ degraded: syntax"));
    }
    fails(&LATE.replace('@', "//@ never: reclaimable p //@ flags: -mx32"), "degraded (Unprovable)");
    fails("void f(void) {} //@ no-findings //@ degraded: budget", "nothing is degraded");
}

#[test]
fn a_snippet_may_have_several_files() {
    check(
        "char *make(void); void f(void) { make(); } //@ finding: leak
        //@ file: make.c
        #include <stdlib.h>
        char *make(void) { return malloc(SIZE); } //@ flags: -DSIZE=1",
    );
}
