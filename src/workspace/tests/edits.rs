//! An edit redoes little, and ends in what a fresh workspace would give.

use std::fmt::Write;
use std::sync::Arc;

use fastrand::Rng;

use super::Project;
use crate::budget::Cancel;
use crate::ir::Unit;
use crate::workspace::{Scope, Snapshot, fixture};

const HEADER: &str = "\
#ifndef LIST_H
#define LIST_H
#include <stdlib.h>
#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
#define EACH(p, list) for (p = (list); p; p = p->next)
#define SIZE 8
struct node { struct node *next; char *name; };
static inline void drop(struct node *n) { free(n->name); free(n); }
int count(struct node *list);
#endif
";

const MAIN: &str = "\
#include <assert.h>
#include \"list.h\"
static struct node *all;
static struct node *make(void)
{
    struct node *n = malloc(sizeof *n);
    assert(n);
#ifdef SIZE
    n->name = malloc(SIZE + __COUNTER__);
#endif
    return n;
}
#undef SIZE
#define SIZE 16
int main(void)
{
    struct node *p;
    all = make();
    EACH(p, all) { p->name[SIZE] = __COUNTER__; }
#define LOCAL drop
    LOCAL(all);
    return count(0);
}
#error at the end
";

const OTHER: &str = "\
#include \"list.h\"
int count(struct node *list)
{
    int n = 0;
    EACH(list, list) n++;
    return n;
}
void last(void)
{
    char *JOIN(line, __LINE__) = malloc(SIZE);
}
";

const FILES: [(&str, &str); 3] = [("main.c", MAIN), ("other.c", OTHER), ("list.h", HEADER)];

#[rustfmt::skip]
const INSERTIONS: &[&str] = &[
    " ", "\n", "x", ";", "{", "}", "(", ")", "/*", "*/", "//", "\"", "\\\n", "é", "} void f(void) {",
    "free(malloc(SIZE));", "all = 0;", "last();", "strtol(0, 0, 0);", "extern int e;", "static char *s;",
    "struct late { int *p; } late;", "__COUNTER__;", "int JOIN(v, __LINE__);", "EACH(", "assert(1);\n",
    "\n#if 0\n", "\n#endif\n", "\n#else\n", "\n#if __LINE__ > 9\n;\n#endif\n", "\n#undef SIZE\n",
    "\n#define free(p)\n", "\n#include <string.h>\n", "\n#include <none.h>\n", "\n#pragma pack(1)\n",
    "\n#line 3\n", "\n#ifdef UNKNOWN\n#endif\n",
];

/// All that later layers can see of a snapshot.
fn contents(snapshot: &Snapshot) -> String {
    fn sorted(items: impl Iterator<Item = impl std::fmt::Debug>) -> Vec<String> {
        let mut items: Vec<_> = items.map(|item| format!("{item:?}")).collect();
        items.sort();
        items
    }
    let mut text = format!("{:?}\n{:?}\n", snapshot.warnings, snapshot.closed);
    for unit in snapshot.program.units.iter() {
        writeln!(text, "{:?} {} {:?}", unit.file, unit.lacks_headers, unit.unread_mentions).unwrap();
        writeln!(text, "{:?}", sorted(unit.macro_names.iter())).unwrap();
        for definition in unit.definitions.iter().filter(|definition| !definition.system) {
            writeln!(text, "{definition:?}").unwrap();
        }
        writeln!(text, "{:?}", sorted(unit.globals.iter().filter(|global| global.defined))).unwrap();
    }
    text
}

fn edit_at_random(random: &mut Rng, text: &mut String) {
    let ends: Vec<_> = text.match_indices(';').map(|(at, _)| at + 1).collect();
    let anywhere = text.floor_char_boundary(random.usize(..=text.len()));
    let start = if random.u8(..4) == 0 { anywhere } else { random.choice(ends).unwrap_or(anywhere) };
    if random.u8(..5) == 0 {
        text.replace_range(start..text.floor_char_boundary(start + random.usize(..20)), "");
    } else {
        text.insert_str(start, random.choice(INSERTIONS).unwrap());
    }
}

#[test]
fn after_any_edits_the_program_is_that_of_a_fresh_workspace() {
    let seeds = std::env::var("HEAPLIVE_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let mut project = Project::new(&FILES);
        let mut texts = FILES.map(|(_, text)| text.to_owned());
        for step in 0..30 {
            let index = random.usize(..FILES.len());
            let ((name, original), text) = (FILES[index], &mut texts[index]);
            if random.u8(..3) == 0 {
                *text = original.into();
            }
            edit_at_random(&mut random, text);
            if random.u8(..5) == 0 {
                project.write(name, text);
                project.close(name);
            } else {
                project.edit(name, text);
            }
            match random.u8(..6) {
                0 => continue,
                1 => _ = project.snapshot(Scope::Open),
                2 => {
                    let cancel = Cancel::default();
                    _ = project.workspace.snapshot(Scope::Project, &cancel, |_, _| cancel.cancel());
                }
                _ => {}
            }

            let mut fresh = fixture::without_compiler(&project.root());
            for ((name, _), text) in FILES.iter().zip(&texts) {
                if project.workspace.store.is_open(project.file(name)) {
                    fixture::edit(&mut fresh, name, text);
                }
            }
            let [edited, fresh] =
                [&mut project.workspace, &mut fresh].map(|it| contents(&fixture::snapshot(it)));
            let difference = edited.lines().zip(fresh.lines()).find(|(edited, fresh)| edited != fresh);
            assert!(edited == fresh, "seed {seed}, step {step}: {difference:#?}\n{}", texts.join("\n----\n"));
        }
    }
}

/// Edits one file, and gives `main.c`'s unit before and after.
fn units_around_edit(name: &str, text: &str) -> [Arc<Unit>; 2] {
    let mut workspace = fixture::workspace(&FILES);
    let before = fixture::snapshot(&mut workspace);
    fixture::edit(&mut workspace, name, text);
    [before, fixture::snapshot(&mut workspace)]
        .map(|snapshot| snapshot.program.units.first().unwrap().clone())
}

fn changed_functions([before, after]: &[Arc<Unit>; 2]) -> Vec<&str> {
    let is_kept = |function| before.definitions.iter().any(|old| Arc::ptr_eq(&old.function, function));
    let functions = after.definitions.iter().map(|definition| &definition.function);
    functions.filter(|function| !is_kept(function)).map(|function| function.name.as_str()).collect()
}

#[test]
fn an_edit_inside_a_function_reads_that_function_alone() {
    let units = units_around_edit("main.c", &MAIN.replace("return n;", "n->next = 0;\nreturn n;"));
    assert_eq!(changed_functions(&units), ["make"]);
    assert!(Arc::ptr_eq(&units[0].macro_names, &units[1].macro_names), "the unit was preprocessed again");
}

#[test]
fn other_edits_keep_the_functions_that_they_do_not_affect() {
    assert_eq!(changed_functions(&units_around_edit("main.c", &format!("\n/* new */\n{MAIN}"))), [""; 0]);
    assert_eq!(
        changed_functions(&units_around_edit("list.h", &HEADER.replace("SIZE 8", "SIZE 9"))),
        ["make"]
    );
}

#[test]
fn an_edited_function_equals_a_fresh_one_after_a_line_directive_or_a_broken_type() {
    for (start, before, after) in [
        ("#line 9 \"other.c\"\n", "return 0;", "return sizeof __FILE__;"),
        ("typedef union { int += x; } Broken;\n", "Broken *b;", "return 0;"),
    ] {
        let text = |body| format!("{start}int f(void) {{ {body} }}\n");
        let mut workspace = fixture::workspace(&[("test.c", &text(before))]);
        fixture::snapshot(&mut workspace);
        fixture::edit(&mut workspace, "test.c", &text(after));
        let [edited, fresh] =
            [fixture::snapshot(&mut workspace), fixture::snippet(&text(after))].map(|snapshot| {
                let unit = snapshot.program.units.first().unwrap();
                (crate::lower::dump(unit, true), unit.unread_mentions.clone())
            });
        assert_eq!(edited, fresh);
    }
}

#[test]
fn old_versions_are_freed() {
    let mut workspace = fixture::workspace(&FILES);
    let first = fixture::snapshot(&mut workspace);
    let texts = FILES.map(|(name, _)| Arc::downgrade(first.text(fixture::file(name)).unwrap()));
    let program = Arc::downgrade(&first.program);
    drop(first);
    FILES.iter().for_each(|(name, text)| {
        fixture::edit(&mut workspace, name, &text.replace("; ", ";  ").replace("int n", "int  n"))
    });
    fixture::snapshot(&mut workspace);
    assert_eq!((texts.map(|text| text.strong_count()), program.strong_count()), ([0; 3], 0));
}
