//! Keeps the generated parts of `docs/rules.md` true to the registry.

use super::Rule;

const MANUAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/rules.md");
const END: &str = "<!-- end of generated text -->";

fn table() -> String {
    let row = |rule: Rule| {
        let kind = if rule.is_advice() { "advice" } else { "finding" };
        format!("| [`{0}`](#{0}) | {kind} | {1}. |\n", rule.code(), rule.summary())
    };
    "| Rule | Kind | Reports |\n| --- | --- | --- |\n".to_string() + &Rule::ALL.map(row).concat()
}

fn pages() -> String {
    Rule::ALL.map(|rule| format!("## {}\n\n{}\n", rule.code(), rule.page())).join("\n")
}

fn replace_part(manual: &str, part: &str, text: &str) -> String {
    let start = format!("<!-- {part}: generated from src/rules -->");
    let (before, rest) = manual.split_once(&start).expect("the part has its start marker");
    let (_, after) = rest.split_once(END).expect("the part has its end marker");
    format!("{before}{start}\n\n{text}\n{END}{after}")
}

#[test]
fn the_manual_is_current() {
    let written = std::fs::read_to_string(MANUAL).unwrap().replace("\r\n", "\n");
    let current = replace_part(&replace_part(&written, "table", &table()), "pages", &pages());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(MANUAL, current).unwrap();
    } else {
        assert!(written == current, "docs/rules.md is stale; run `UPDATE_DOCS=1 cargo test --lib rules::`");
    }
}

#[test]
fn each_code_names_one_rule() {
    for rule in Rule::ALL {
        assert_eq!(Rule::from_code(rule.code()), Some(rule));
    }
}
