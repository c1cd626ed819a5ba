//! `heaplive hints`, `live` and `stats`.

use serde_json::{Value, json};

use crate::support::{Folder, LATE_FREE, LEAK};

const EXAMPLE: &str = include_str!("../../examples/report.c");

const LIST: &str = "\
#include <stdlib.h>
struct node { struct node *next, *spare; int value; };
static int second(struct node *head)
{
    return head->next->value;
}
int main(void)
{
    struct node *head = calloc(1, sizeof *head);
    head->next = calloc(1, sizeof *head);
    head->spare = calloc(1, sizeof *head);
    return second(head);
}
";

fn hints(report: &Value) -> Vec<String> {
    let hints = report["hints"].as_array().unwrap().iter();
    hints
        .map(|hint| format!("{}:{} {} {}", hint["line"], hint["column"], hint["kind"], hint["path"]))
        .collect()
}

#[test]
fn a_hint_stands_just_after_its_statement() {
    let folder = Folder::new(&[("a.c", LATE_FREE)]);
    assert_eq!(hints(&folder.json("hints")), [r#"12:34 "reclaimable" "text""#]);
    let text = folder.run("hints").stdout;
    assert!(
        text.contains("12 |     size_t length = strlen(text);") && text.contains("reclaimable `text`"),
        "{text}"
    );
}

#[test]
fn all_adds_to_the_default_hints() {
    let folder = Folder::new(&[("a.c", EXAMPLE)]);
    let (default, all) = (hints(&folder.json("hints")), hints(&folder.json("hints --all")));
    assert!(all.len() > default.len() && default.iter().all(|hint| all.contains(hint)), "{all:?}");
}

#[test]
fn live_lists_paths_up_to_a_depth() {
    let folder = Folder::new(&[("a.c", LIST)]);
    assert_eq!(folder.json("live a.c:12"), json!({"live": ["head", "head->next"]}));
    assert_eq!(folder.run("live a.c:12 --depth 1").stdout, "head\n");
}

#[test]
fn dot_tells_live_links_from_dead_ones() {
    let graph = Folder::new(&[("a.c", LIST)]).run("live a.c:12 --format dot").stdout;
    let link =
        |field: &str| graph.lines().find(|line| line.contains(&format!("[label=\"{field}\""))).unwrap();
    assert!(graph.starts_with("digraph \"main\" {"), "{graph}");
    assert!(!link("next").contains("dashed") && link("spare").contains("dashed"), "{graph}");
}

#[test]
fn a_line_outside_every_function_is_an_error() {
    let run = Folder::new(&[("a.c", LIST)]).run("live a.c:2");
    assert!(run.status == 2 && run.stderr.contains("a.c:2") && run.stderr.contains("function"), "{run:?}");
}

#[test]
fn stats_counts_paths_and_keeps_its_cost_out_of_the_table() {
    let folder = Folder::new(&[("a.c", LIST)]);
    let second = &folder.json("stats")["functions"][0];
    assert_eq!([&second["function"], &second["live"]], [&json!("second"), &json!(2)]);
    assert!(second["allocated"].as_u64() > Some(2), "{second}");
    let run = folder.run("stats");
    assert!(run.stdout.contains("second (a.c:3)") && run.stderr.starts_with("Took "), "{run:?}");
}

#[test]
fn stats_lists_the_functions_that_it_approximates() {
    let folder = Folder::new(&[("a.c", "int broken(void) { return +* ; ) }\n")]);
    assert_eq!(folder.json("stats")["coverage"]["degraded"][0]["function"], "broken");
}

#[test]
fn output_is_the_same_for_any_number_of_jobs() {
    let folder = Folder::new(&[("main.c", LIST)]);
    for index in 0..12 {
        folder.write(&format!("leak{index}.c"), LEAK.replace("measure", &format!("measure{index}")));
        folder.write(&format!("late{index}.c"), LATE_FREE.replace("main", &format!("late{index}")));
    }
    for command in ["check --advice --format sarif", "hints --all", "stats"] {
        let [one, many] = [1, 5].map(|jobs| folder.run(&format!("{command} --jobs {jobs}")).stdout);
        assert!(one.contains("11.c"), "{command}: {one}");
        assert_eq!(one, many, "{command}");
    }
}

#[test]
fn the_readme_example_has_a_hint_and_a_leak() {
    let folder = Folder::new(&[("report.c", EXAMPLE)]);
    assert!(
        hints(&folder.json("hints")).iter().any(|hint| hint.ends_with(r#""reclaimable" "report->text""#))
    );
    let findings = &folder.json("check")["findings"];
    assert_eq!((findings.as_array().unwrap().len(), &findings[0]["function"]), (1, &json!("print_heading")));
}
