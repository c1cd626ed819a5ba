//! Half-typed code and absurd sizes.

use super::{function, lowered};
use crate::ir::Flaw;
use crate::lower::snippet;

fn flaw_of(body: &str) -> Flaw {
    let unit = lowered(&format!("void f(int n) {{ {body} }}"));
    function(&unit, "f").flaw.clone().expect("a flaw")
}

#[test]
fn a_mistake_costs_only_its_function() {
    let mistakes = [
        "if (n) {",
        "{ { (",
        "g(n;",
        "g(\"open);",
        "n = ;",
        "}",
        "} else { n = 1; }",
        "int int(",
        "'",
        "@",
        "n +* ,",
        "a[",
        ")",
    ];
    for mistake in mistakes {
        let unit = lowered(&format!(
            "void before(void) {{}}\nvoid broken(int n)\n{{\n    {mistake}\n    n = 2;\n}}\nint g;\nstatic int\nafter(void)\n{{\n    return g;\n}}\n"
        ));
        let is_sound = ["before", "broken", "after"].map(|name| function(&unit, name).flaw.is_none());
        assert_eq!(is_sound, [true, false, true], "{mistake}");
    }
}

#[test]
fn an_unfinished_declaration_costs_no_function() {
    for unfinished in [
        "struct s { int a;",
        "void g(int a,",
        "int g(void)",
        "int t[] = { 1,",
        "int n =",
        "void g(void) {",
        "}",
    ] {
        let unit = lowered(&format!("{unfinished}\nvoid after(void)\n{{\n}}\n"));
        assert_eq!(function(&unit, "after").flaw, None, "{unfinished}");
    }
}

#[test]
fn what_is_unread_lists_the_names_that_it_may_reach() {
    assert_eq!(flaw_of("g(table, n) + ; return;").mentions, ["g", "table", "n"]);
    assert_eq!(*lowered("int a; int *p = &a +;").unread_mentions, ["p", "a"]);
    let unit = lowered("void f(int n,, int m) { g(); }");
    assert!(function(&unit, "f").flaw.as_ref().is_some_and(|flaw| !flaw.guessed && flaw.mentions == ["g"]));
}

#[test]
fn a_flaw_says_what_is_wrong() {
    assert_eq!(flaw_of("n = 1; n++").detail, "a `;` is missing near `++`");
    assert_eq!(flaw_of("int g(void) { return 1; }").detail, "nested functions are not supported near `g`");
    assert_eq!(flaw_of("goto nowhere;").detail, "the label `nowhere` is not defined");
    assert_eq!(flaw_of("n = 1 __LINE__;").detail, "syntax error near `__LINE__`");
    assert_eq!(flaw_of("__LINE__(n);").detail, "this is no function");
    assert_eq!(flaw_of("break;").detail, "`break` stands outside any loop");
}

#[test]
fn deep_nesting_is_lowered_on_a_small_stack() {
    const DEPTH: usize = 20_000;
    let nested =
        |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH));
    for body in [
        nested("(", "n", ")") + ";",
        nested("{", "", "}"),
        nested("if (n) n = 1; else ", ";", ""),
        nested("", "p", "->p") + " = 0;",
        nested("", "n", " + n") + ";",
        nested("n = ", "1", "") + ";",
        nested("", "n", " && n") + ";",
        nested("n ? 1 : ", "1", "") + ";",
        nested("!", "n", "") + ";",
        nested("(int)", "n", "") + ";",
        nested("f(p, ", "n", ")") + ";",
        nested("({", "n;", "});"),
        format!("int a = {};", nested("{", "1", "}")),
        format!("int {};", nested("(", "a", ")")),
    ] {
        let unit = snippet(&format!("struct s {{ struct s *p; }}; int f(struct s *p, int n) {{ {body} }}"));
        assert_eq!(function(&unit, "f").flaw, None, "{}", &body[..40]);
    }
}

#[test]
fn past_a_limit_the_flaw_names_it() {
    let doubling = (0..40).map(|i| format!("typedef void (*t{})(t{i}, t{i});", i + 1)).collect::<String>();
    let returns = "int a; if (n) return; {".repeat(2100) + &"}".repeat(2100);
    for body in [
        format!("int {}p;", "*".repeat(5000)),
        format!("typedef int t0; {doubling}"),
        format!("{}int a;{}", "struct {".repeat(300), "} a;".repeat(300)),
        format!("{}n{} a;", "__typeof__(".repeat(100), ")".repeat(100)),
        "void *a[] = { [0 ... 2000000000] = &n };".into(),
        format!("void g{};", "(int ".repeat(20_000) + &")".repeat(20_000)),
        returns,
        ";".repeat(1_000_001),
    ] {
        assert!(flaw_of(&body).detail.ends_with("the limit"), "{}", &body[..40]);
    }
}

#[test]
fn types_that_cannot_exist_are_flaws() {
    for body in ["struct { struct : 3; } s;", "enum const e;", "int g(void)(int); g();", "int a[2](int);"] {
        assert!(!flaw_of(body).internal, "{body}");
    }
}

#[test]
fn a_mistake_under_deep_nesting_is_found() {
    for open in ["(", "({ g(", "a["] {
        assert!(!flaw_of(&open.repeat(20_000)).guessed, "{open}");
    }
}

#[test]
fn a_record_that_is_used_as_a_number_is_a_guess() {
    for misuse in ["-s", "s[n]", "~s", "*s"] {
        assert!(flaw_of(&format!("struct {{ int a; }} s; Guess g; n = {misuse};")).guessed, "{misuse}");
    }
}
