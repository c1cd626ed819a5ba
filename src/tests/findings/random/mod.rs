//! Random functions that leak are given their safe fixes, compiled, and run. They must behave as before.

use std::process::Command;

use fastrand::Rng;

use crate::ide::{Cause, Fix};
use crate::testing::{Project, apply};

const FUNCTIONS: usize = 120;
const ROUNDS: usize = 2;
/// As in `driver.c`.
const INPUTS: usize = 32;

/// `P` and `Q` stand for texts, `X` and `Y` for boxes, and `C` for a condition.
const STATEMENTS: &[&str] = &[
    "P = make();",
    "P = make();",
    "P = malloc(2); if (!P) return; strcpy(P, \"p\");",
    "P = either(Q, C);",
    "P = Q;",
    "P = \"literal\";",
    "P = NULL;",
    "if (P && *P) P++;",
    "if (P) Q = strchr(P, 'm');",
    "status = fill(&filled, C); if (status == 0) show(filled);",
    "status = offer(P, C);",
    "status = 1;",
    "show(P);",
    "show(P);",
    "show(make());",
    "make();",
    "printf(\"%d\", count(P));",
    "printf(\"%d\", P == Q);",
    "free(P);",
    "free(P); P = NULL;",
    "kept = P;",
    "X = box_new();",
    "X = box_new(); X->text = make();",
    "X = Y;",
    "if (X) X->text = P;",
    "if (X) P = X->text;",
    "if (X) X->next = Y;",
    "if (X) X->references++;",
    "if (X) { show(X->text); printf(\"%d\", X->references); }",
    "if (X) local = *X;",
    "box_free(X); X = NULL;",
    "box_unref(X); X = NULL;",
    "box_close(X); X = NULL;",
    "box_commit(X); X = NULL;",
    "box_drop(X); X = NULL;",
    "listed = X;",
    "local.text = make();",
    "show(local.text); printf(\"%d\", local.references);",
    "box_clear(&local);",
    "slots[i % 2] = P;",
    "show(slots[input % 2]);",
    "if (C) return;",
    "if (C) goto out;",
    "if (C) exit(3);",
];

const CONDITIONS: &[&str] =
    &["input & 1", "input & 2", "input & 4", "!(input & 8)", "i == 4", "i == 1", "status", "P", "!X"];

fn instantiate(random: &mut Rng, template: &str) -> String {
    let (mut texts, mut boxes) = (["a", "b"], ["x", "y"]);
    if random.u8(..3) == 0 {
        texts.reverse();
        boxes.reverse();
    }
    let text = template.replace('C', CONDITIONS[random.usize(..CONDITIONS.len())]);
    text.replace('P', texts[0]).replace('Q', texts[1]).replace('X', boxes[0]).replace('Y', boxes[1])
}

fn statements(random: &mut Rng, depth: usize, in_loop: bool) -> String {
    let statement = |_| match random.u8(..10) {
        0 | 1 if depth > 0 => {
            format!("{} {{\n{}}}\n", instantiate(random, "if (C)"), statements(random, depth - 1, in_loop))
        }
        2 if depth > 0 && !in_loop => {
            format!("for (i = 0; i < 6; i++) {{\n{}}}\n", statements(random, depth - 1, true))
        }
        3 if in_loop => {
            let jump = ["if (C) continue;\n", "if (C) break;\n"][random.usize(..2)];
            instantiate(random, jump)
        }
        _ => {
            let template = STATEMENTS[random.usize(..STATEMENTS.len())];
            instantiate(random, template) + "\n"
        }
    };
    (0..2 + 2 * depth).map(statement).collect()
}

fn function(random: &mut Rng, number: usize) -> String {
    format!(
        "static void f{number}(int input) {{
        char *a = NULL, *b = NULL, *filled, *slots[2] = {{ NULL, NULL }};
        struct box *x = NULL, *y = NULL, local = {{ NULL, NULL, 5 }};
        int i = 0, status = 0;
        {}out: printf(\"%d\", status);\n}}\n",
        statements(random, 2, false)
    )
}

/// Applies the first safe fix of each function. Gives how many there were.
fn fix(text: &mut String) -> usize {
    let checked = Project::new(&[("test.c", text)]).check().tolerating(Some(Cause::Budget));
    let mut fixes: Vec<_> = (checked.defects())
        .filter_map(|finding| {
            Some((finding.function, finding.fix.as_ref().filter(|it| it.review.is_none())?))
        })
        .collect();
    fixes.dedup_by_key(|(function, _)| *function);
    let edits = fixes.iter().flat_map(|(_, remedy)| remedy.fix.edits.clone()).collect();
    *text = apply(text, &Fix { title: String::new(), edits });
    fixes.len()
}

/// For each function and input, what it prints and how many blocks it leaves.
fn run(text: &str) -> Vec<(String, usize)> {
    let folder = tempfile::tempdir().unwrap();
    let checked: String =
        ["malloc", "calloc", "free", "exit"].map(|it| format!("#define {it} checked_{it}\n")).concat();
    std::fs::write(folder.path().join("program.c"), checked + text).unwrap();
    std::fs::write(folder.path().join("driver.c"), include_str!("driver.c")).unwrap();
    let compiler =
        Command::new("cc").args(["-w", "program.c", "driver.c"]).current_dir(&folder).output().unwrap();
    assert!(compiler.status.success(), "{}", String::from_utf8_lossy(&compiler.stderr));
    let output = Command::new(folder.path().join("a.out")).output().unwrap().stdout;
    let parse =
        |line: &str| line.split_once('\t').map(|(printed, held)| (printed.into(), held.parse().unwrap()));
    String::from_utf8_lossy(&output).lines().filter_map(parse).collect()
}

#[test]
fn safe_fixes_change_nothing_but_what_leaks() {
    let seeds = std::env::var("HEAPLIVE_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    (1..=seeds).for_each(check_seed);
}

fn check_seed(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let functions: String = (0..FUNCTIONS).map(|number| function(&mut random, number)).collect();
    let names: String = (0..FUNCTIONS).map(|number| format!("f{number}, ")).collect();
    let original = format!(
        "{}{functions}void (*const functions[])(int) = {{ {names}NULL }};\n",
        include_str!("prelude.c")
    );
    let mut fixed = original.clone();
    let fixes: usize = (0..ROUNDS).map(|_| fix(&mut fixed)).sum();

    let (before, after) = (run(&original), run(&fixed));
    assert_eq!([before.len(), after.len()], [FUNCTIONS * INPUTS; 2]);
    let mut improved = 0;
    for (index, (old, new)) in
        before.iter().zip(&after).enumerate().filter(|(_, (old, _))| !old.0.contains("FAULT"))
    {
        let source = |text: &str| text.split("static void f").nth(1 + index / INPUTS).unwrap().to_owned();
        let input = index % INPUTS;
        assert!(
            new.0 == old.0 && new.1 <= old.1,
            "input {input}: {old:?} became {new:?} in\n{}\nfrom\n{}",
            source(&fixed),
            source(&original)
        );
        improved += usize::from(new.1 < old.1);
    }
    assert!(
        fixes > FUNCTIONS / 2 && improved > FUNCTIONS * INPUTS / 8,
        "{fixes} fixes improved {improved} runs"
    );
}
