//! Absurd input gets an answer, or a refusal that names the file and the limit. It never gets a crash.

use serde_json::Value;

use crate::support::{Folder, LEAK};

const PRELUDE: &str = "\
void *malloc(unsigned long);
void free(void *);
struct node { struct node *f, *g; int value; };
";

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn in_function(body: &str) -> String {
    format!("{PRELUDE}int run(struct node *p, int *n)\n{{\n{body}\nreturn 0;\n}}\n")
}

/// Runs `check` and `hints` on `bad.c`, beside a file whose leak must still be found.
fn survives(folder: &Folder) -> String {
    folder.write("good.c", LEAK);
    let mut complaints = String::new();
    for command in ["check", "hints --all"] {
        let run = folder.run(&format!("{command} --format json"));
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
        let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
        let degraded = report["coverage"]["degraded"].as_array().unwrap();
        assert!(degraded.iter().all(|function| function["cause"] != "internal"), "{degraded:?}");
        assert!(run.status < 2 || run.stderr.contains("bad.c"), "{}", run.stderr);
        if let Some(findings) = report["findings"].as_array() {
            assert!(findings.iter().any(|finding| finding["file"] == "good.c"), "{findings:?}");
        }
        complaints = format!("{} {degraded:?}", run.stderr);
    }
    complaints
}

fn source_survives(source: &str) -> String {
    survives(&Folder::new(&[("bad.c", source)]))
}

fn assert_names(complaints: &str, cause: &str) {
    assert!(complaints.contains("bad.c") && complaints.contains(cause), "{complaints}");
}

#[test]
fn deeply_nested_parentheses() {
    source_survives(&in_function(&format!("*n = {}1{};", "(".repeat(200_000), ")".repeat(200_000))));
}

#[test]
fn deeply_nested_blocks() {
    source_survives(&in_function(&format!("{}p = p->f;{}", "{".repeat(100_000), "}".repeat(100_000))));
}

#[test]
fn a_long_chain_of_else_ifs() {
    source_survives(&in_function(
        &(numbered(20_000, |case| format!("if (*n == {case}) p = p->f; else\n")) + "p = 0;"),
    ));
}

#[test]
fn a_path_of_many_fields() {
    source_survives(&in_function(&format!("*n = p{}->value;", "->f".repeat(50_000))));
}

#[test]
fn a_macro_that_keeps_doubling() {
    let macros = numbered(60, |level| format!("#define M{} M{level} M{level}\n", level + 1));
    assert_names(&source_survives(&format!("#define M0 ++*n;\n{macros}{}", in_function("M60"))), "limit");
}

#[test]
fn a_file_that_includes_itself_twice() {
    assert_names(&source_survives("#include \"bad.c\"\n#include \"bad.c\"\n"), "limit");
}

#[cfg(unix)]
#[test]
fn an_include_that_is_a_pipe() {
    let folder = Folder::new(&[("bad.c", "#include \"pipe.h\"\n")]);
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe.h")).status().unwrap().success());
    assert_names(&survives(&folder), "pipe.h");
}

#[test]
fn a_deep_chain_of_calls() {
    let chain = numbered(30_000, |depth| {
        format!("static int f{}(struct node *p) {{ return f{depth}(p->f); }}\n", depth + 1)
    });
    let main =
        "int main(void) { struct node *p = malloc(sizeof *p); p->f = p; p->value = 0; return f30000(p); }";
    source_survives(&format!(
        "{PRELUDE}static int f0(struct node *p) {{ return p->value; }}\n{chain}{main}\n"
    ));
}

#[test]
fn an_exponential_automaton() {
    let branches = numbered(40, |branch| format!("if (n[{branch}]) p = p->f; else p = p->g;\n"));
    let walk =
        format!("while (*n++) {{ if (*n) p = p->f; else p = p->g; }}\np = p->f;\n{branches}*n = p->value;");
    let main = "int main(int n) { struct node *p = malloc(sizeof *p); p->f = p->g = p; return run(p, &n); }";
    source_survives(&(in_function(&walk) + main));
}

#[test]
fn many_independent_branches_that_allocate() {
    let allocate =
        numbered(200, |branch| format!("char *p{branch} = 0; if (n[{branch}]) p{branch} = malloc(8);\n"));
    source_survives(&in_function(&(allocate + &numbered(200, |branch| format!("free(p{branch});\n")))));
}

#[test]
fn a_binary_file() {
    let mut random = fastrand::Rng::with_seed(7);
    let folder = Folder::new(&[]);
    folder.write(
        "bad.c",
        b"\x7fELF\x02\x01\x01\0\0\0"
            .iter()
            .copied()
            .chain((0..1 << 20).map(|_| random.u8(..)))
            .collect::<Vec<_>>(),
    );
    assert_names(&survives(&folder), "binary");
}
