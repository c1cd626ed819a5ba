use std::path::Path;
use std::sync::Arc;

use super::lexer::Lexer;
use super::*;
use crate::budget::Cancel;
use crate::source::{FileId, Span, Text};

/// Headers by name, and then the built-in ones.
#[derive(Default)]
struct Headers(Vec<Arc<Source>>);

impl Files for Headers {
    fn find(&self, include: &Include) -> Option<Header> {
        let own = self.0.iter().find(|source| source.file.path().ends_with(include.name.as_str()));
        let own = own.map(|source| Header { source: source.clone(), system: false, folder: None });
        own.or_else(|| fallback_header(&include.name))
    }
}

impl Headers {
    fn new(files: &[(&str, &str)]) -> Self {
        Self(files.iter().map(|(name, text)| source(name, text)).collect())
    }

    fn run(&self, text: &str) -> Result<Expanded, Failure> {
        preprocess(&source("test.c", text), &[fallback_macros()], self, &Cancel::default())
    }

    #[track_caller]
    fn check(&self, text: &str, expected: &str) {
        let expanded = self.run(text).unwrap();
        assert_eq!(words(&expanded.tokens), words(&Lexer::tokens_of(expanded.file, expected)));
        assert_eq!(expanded.problems, []);
    }

    fn limit(&self, text: &str) -> Option<Limit> {
        let Err(Failure::Limit { limit, .. }) = self.run(text) else { return None };
        Some(limit)
    }
}

fn source(name: &str, text: &str) -> Arc<Source> {
    Arc::new(Source::new(FileId::new(&Path::new("/").join(name)), Arc::new(Text::new(text.into()))))
}

fn words(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text.as_str()).collect::<Vec<_>>().join(" ")
}

/// Preprocesses the file `/test.c`, which may include the built-in headers.
pub fn snippet(text: &str) -> Expanded {
    Headers::default().run(text).unwrap()
}

#[track_caller]
fn check(text: &str, expected: &str) {
    Headers::default().check(text, expected);
}

#[test]
fn lexes_spliced_lines_digraphs_and_literals() {
    let text = "a\\\r\nb+\\ \n+ <%%>/*\n*\\\n/1e+3 1'000 .5f L'\\''u8\"x\\\ny\" // c\\\n d\r...>>=";
    assert_eq!(words(&snippet(text).tokens), "ab ++ { } 1e+3 1'000 .5f L'\\'' u8\"xy\" ... >>=");
}

#[test]
fn a_macro_is_not_expanded_inside_itself() {
    check("#define a b a\n#define b a\na b", "a a b a");
    check("#define f(x) x f\nf(1)(2) f(f)(3)", "1 f(2) f f(3)");
    check("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2*9*g");
}

#[test]
fn stringifies_and_pastes() {
    let macros = "#define s(x) #x\n#define xs(x) s(x)\n#define cat(a, b, c) a ## b ## c\n#define N 4\n";
    check(&format!("{macros}s( a  +\n\"\\n\" ) s(N) xs(-N) s()"), r#""a + \"\\n\"" "N" "-4" """#);
    check(&format!("{macros}cat(1,,3) cat(,,) cat(,N,) cat(x N,N,) cat(<,<,=)"), "13 4 x NN <<=");
}

#[test]
fn variadic_macros() {
    check("#define f(a, ...) g(a, ## __VA_ARGS__)\nf(1) f(1,) f(1, 2, 3)", "g(1) g(1,) g(1, 2, 3)");
    check("#define f(rest...) g(0, ## rest)\nf() f(1)", "g(0) g(0, 1)");
    check("#define E\n#define f(a, ...) a ## __VA_OPT__(x, #a)\nf(p) f(p, E) f(p, 1)", r#"p p px, "p""#);
}

#[test]
fn conditions_follow_the_rules_of_c() {
    let truths = [
        "-1 < 0 && -1 > 0u",
        "1 || 1 / 0",
        "(0 ? 1 / 0 : 2) == 2",
        "defined __STDC__ && !defined(nothing) && nothing == 0",
        "'a' == 97 && '\\n' == 10 && '\\377' < 0 && L'\\x100' == 256",
        "1 << 2 + 1 == 8 && -8 >> 1 == -4 && 7 % 4 * 2 == 6",
        "0x10 + 010 + 0b10 == 26ULL",
        "__has_include(<stdio.h>) && !__has_include(\"none.h\")",
        "__has_attribute(__cleanup__) && !__has_attribute(none) && __has_builtin(__builtin_expect)",
    ];
    for truth in truths {
        check(&format!("#if {truth}\nyes\n#else\nno\n#endif"), "yes");
        check(&format!("#if !({truth})\nno\n#elif 1\nyes\n#elif 1 / 0\n#endif"), "yes");
    }
}

#[test]
fn skipped_text_need_not_be_c() {
    check("#if 0\ndon't\n#if 1\n#bad\n#else\n#endif\n/*\n#endif */\n#elifndef x\nyes\n#endif", "yes");
}

#[test]
fn directives_may_stand_among_arguments() {
    check("#define f(x) [x]\nf(\n#ifdef f\n1\n#else\n2\n#endif\n)", "[1]");
}

#[test]
fn builtin_macros() {
    check("__LINE__ __COUNTER__ __COUNTER__\n#line 70 \"g.y\"\n__LINE__ __FILE__", "1 0 1 70 \"g.y\"");
    check("#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA _Pragma(\"pop_macro(\\\"A\\\")\") A", "A 1");
}

#[test]
fn tokens_carry_the_packing_in_force() {
    let text = "a\n#pragma pack(2)\nb\n#pragma pack(push, 1)\nc _Pragma(\"pack(pop)\") d\n#pragma pack()\ne";
    assert_eq!(snippet(text).tokens.iter().map(|token| token.pack).collect::<Vec<_>>(), [0, 2, 1, 2, 0]);
}

#[test]
fn an_expansion_stands_at_its_outermost_use() {
    let text = "#define f(x) (x)\n#define g f\na g (1) f";
    let tokens = snippet(text).tokens;
    let written: Vec<_> = tokens.iter().map(|token| &text[token.span.range()]).collect();
    assert_eq!(written, ["a", "g (1)", "g (1)", "g (1)", "f"]);
    let flagged = |flag| tokens.iter().map(|token| u8::from(token.flags.contains(flag))).collect::<Vec<_>>();
    assert_eq!(flagged(TokenFlags::EXPANDED), [0, 1, 1, 1, 0]);
    assert_eq!(flagged(TokenFlags::EXPANSION_START), [0, 1, 0, 0, 0]);
    assert_eq!(flagged(TokenFlags::EXPANSION_END), [0, 0, 0, 1, 0]);
}

#[test]
fn a_header_is_reused_only_where_its_macros_mean_the_same() {
    let headers = Headers::new(&[
        ("a.h", "#pragma once\nA\n#include \"b.h\"\n#define C __COUNTER__"),
        ("b.h", "#ifndef B\n#define B\nb __COUNTER__\n#endif"),
    ]);
    for _ in 0..2 {
        headers.check("#include \"a.h\"\n#include \"a.h\"\n#include \"b.h\"\nC", "A b 0 1");
        headers.check("#define A 1\n#define H <b.h>\n__COUNTER__\n#include H\n#include <a.h>", "0 b 1 1");
    }
}

#[test]
fn faults_are_reported_and_the_rest_is_read() {
    let expanded = snippet("#include <none.h>\n#error no  way\n#if 1 +\n#endif\n#endif\nrest /*");
    let kinds: Vec<_> = expanded.problems.into_iter().map(|problem| problem.kind).collect();
    let expected = [
        ProblemKind::MissingHeader("none.h".into()),
        ProblemKind::Error("no way".into()),
        ProblemKind::Malformed("this condition is taken as false, as an operand is missing".into()),
        ProblemKind::Malformed("this `#endif` has no `#if`".into()),
        ProblemKind::Malformed("this comment has no `*/`".into()),
    ];
    assert_eq!(kinds, expected);
    assert!(expanded.lacks_headers);
    assert_eq!(words(&expanded.tokens), "rest");
}

#[test]
fn a_conditional_that_a_missing_header_may_decide_is_doubtful() {
    let test = |name: &str| format!("#ifdef {name}\n#endif\nafter_{name}\n");
    let text = [test("A"), "#include <none.h>\n#define B\n".into(), test("B"), test("C"), test("_WIN32")];
    let mut tokens = snippet(&text.concat()).tokens;
    tokens.retain(|token| token.flags.contains(TokenFlags::DOUBTFUL));
    assert_eq!(words(&tokens), "after_C");
}

#[test]
fn a_half_typed_use_ends_with_its_block() {
    check("#define f(x) x\nf({ a; }) f(})", "{ a; } }");
    let tokens = snippet("#define f(x) x\n{ f(a; } { f(b); }").tokens;
    assert_eq!(words(&tokens), "{ f ( a ; } { b ; }");
    assert_eq!(tokens[1].kind, TokenKind::Invalid);
    assert!(!tokens[5].flags.contains(TokenFlags::EXPANDED));
}

#[test]
fn runaway_macros_meet_a_limit() {
    let limit = |text: &str| Headers::default().limit(text);
    let doubling: String = (0..60).map(|n| format!("#define m{} m{n} m{n}\n", n + 1)).collect();
    assert_eq!(limit(&format!("{doubling}m60")), Some(Limit::Expansion));
    let long = "x".repeat(1 << 20);
    assert_eq!(limit(&format!("{doubling}#define m0 {long}\nm20")), Some(Limit::Expansion));
    let nested = |depth| format!("{}x{}", "f(".repeat(depth), ")".repeat(depth));
    assert_eq!(
        limit(&format!("#define g(x) x##x\n#define f(x) g(x)\n{}", nested(60))),
        Some(Limit::Expansion)
    );
    assert_eq!(limit(&format!("#define f(x) x\n{}", nested(2_000))), Some(Limit::Nesting));
    assert_eq!(limit(&format!("#if {}", "(".repeat(200_000))), Some(Limit::Nesting));
}

#[test]
fn runaway_includes_meet_a_limit() {
    let twice = |name: &str| format!("#include \"{name}\"\n").repeat(2);
    assert_eq!(Headers::new(&[("a.h", &twice("a.h"))]).limit(&twice("a.h")), Some(Limit::IncludeDepth));
    let chain = (0..40).map(|n| source(&format!("{n}.h"), &twice(&format!("{}.h", n + 1))));
    assert_eq!(Headers(chain.collect()).limit(&twice("0.h")), Some(Limit::Includes));
}

/// The tokens of the function in a file, after its body is replaced.
fn expand_edited(body: &str) -> Option<String> {
    let text = |body| format!("#define A 1\nf() {{ {body} }}\n#undef A\n");
    let (old, new) = (source("test.c", &text("old")), source("test.c", &text(body)));
    let span = Span::new(12, old.text.rfind('}')? as u32 + 1);
    let history = snippet(&old.text).history;
    let (super::history::Edited { tokens, .. }, _) =
        history.expand_edited(&old, &new, span, &Headers::default(), &Cancel::default())?;
    Some(words(&tokens))
}

#[test]
fn a_function_is_expanded_alone_unless_the_edit_reaches_beyond_it() {
    assert_eq!(expand_edited("A\n#if A\nb\n#endif\n").as_deref(), Some("f ( ) { 1 b }"));
    for body in ["/*", "} //", "\n#if 1\n", "\n#define B\n", "__COUNTER__", "\n#include <stdio.h>\n", "\""] {
        assert_eq!(expand_edited(body), None, "{body}");
    }
}

#[test]
fn a_placemarker_survives_va_opt() {
    let text = "#define H4(X, ...) __VA_OPT__(a X ## X) ## b\n#define H(X, ...) a ## __VA_OPT__(X b)\n";
    assert_eq!(
        words(&snippet(&format!("{text}H4(, 1) H4(c, 1) H4(c) H(, 1) H(c, 1)")).tokens),
        "a b a ccb b a b ac b"
    );
}

#[test]
fn a_string_keeps_the_spelling_of_digraphs() {
    let text = "#define S(x) #x\n#define T S(<% [)\nS(<: %: %> %:%:) T";
    assert_eq!(words(&snippet(text).tokens), r#""<: %: %> %:%:" "<% [""#);
}

#[test]
fn a_universal_character_name_is_the_character() {
    assert_eq!(words(&snippet("#define é 1\n#if \\u00e9 == 1\nx\\U000000e9\n#endif").tokens), "xé");
}

#[test]
fn trigraphs_are_replaced_when_asked_for() {
    let text = "??=define A(x) x??(1??)\nA(b??/\nc) ??!??! \"??/\"???-\" // ??/\nd";
    assert_eq!(
        words(&snippet(&format!("#define {TRIGRAPHS}\n#include <stdbool.h>\n{text}")).tokens),
        r#"bc [ 1 ] || "\"?~""#
    );
    assert_eq!(words(&snippet("\"??-\"").tokens), "\"??-\"");
}
