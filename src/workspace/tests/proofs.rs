//! What a project's files and commands let be proved.

use super::{Project, Scope};
use crate::budget::Cancel;
use crate::ide::{Heap, Variant};

const MAIN: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "hook.h"
char *g;
void hook(void) {}
int main(void) { g = strdup("a"); puts(g); puts("wait"); hook(); SHOW(); return 0; }"#;

/// A project whose database has these commands for `main.c`.
fn project(commands: &[&str], others: &[(&str, &str)]) -> Project {
    let entry = |command| format!(r#"{{"directory": "$ROOT", "file": "main.c", "command": "{command}"}}"#);
    let database = format!("[{}]", commands.iter().map(entry).collect::<Vec<_>>().join(","));
    let hook = "#ifndef SHOW\n#define SHOW() 0\n#endif";
    let files =
        [("compile_commands.json", &*database), ("main.c", MAIN), ("a/hook.h", hook), ("b/hook.h", "")];
    Project::new(&[&files, others].concat())
}

/// Whether a hint stands before the wait.
fn is_hinted(project: &mut Project) -> bool {
    let snapshot = project.snapshot(Scope::Project);
    let heap = Heap::analyse(&snapshot, Variant::D, &Cancel::default(), |_, _| ()).unwrap();
    assert!(heap.degraded(|_| true).is_empty());
    heap.hints(|_| true)
        .iter()
        .any(|hint| hint.location.span.end as usize <= MAIN.find("puts(\"wait").unwrap())
}

#[test]
fn code_that_is_not_read_makes_a_library() {
    let callers =
        ["other.c", "a.cpp", "a.hpp", "src/a.rs", "a.go", "a.zig", "a.F90", "a.sx", "a.y", "link.ld"];
    for file in callers.map(|name| (name, "")).into_iter().chain([("a.py", "import ctypes")]) {
        assert!(!is_hinted(&mut project(&["cc -Ia"], &[file])), "{file:?}");
    }
    let fragment = [("a/hook.h", "#include \"part.c\""), ("a/part.c", "#define SHOW()")];
    let others =
        [("a.py", "print(1)"), ("main.d", "main.o: main.c"), ("build/CMakeFiles/id.c", ""), ("a.txt", "")];
    assert!(is_hinted(&mut project(&["cc -Ia"], &[&fragment[..], &others].concat())));
}

#[test]
fn a_target_in_doubt_gets_no_proofs_and_one_warning() {
    for (commands, cause, setting) in [
        (&["cc -Ia -mx32"][..], "`-mx32`", "`target"),
        (&["cc -Ia -march=armv7-a"], "`-march=armv7-a`", "`target"),
        (&["xtensa-esp32-elf-gcc -Ia"], "`xtensa-esp32-elf-gcc`", "`target"),
        (&["clang -Ia --target=armeb-none-eabi"], "`armeb-none-eabi`", "`target"),
        (&["sdcc -Ia"], "`sdcc`", "`target"),
        (&["acme -Ia"], "`acme`", "`target"),
        (&["cc -Ia", "cc -Ia -fshort-enums"], "different targets", "`database`"),
        (&["cc -Ia", "cc -Ib"], "different headers", "`database`"),
    ] {
        let mut project = project(commands, &[]);
        project.check_warning(&["main.c", cause, "no hints", setting]);
        assert!(!is_hinted(&mut project), "{commands:?}");
    }
    let mut project = Project::new(&[("compile_flags.txt", "-mx32"), ("a.c", ""), ("b.c", "")]);
    project.check_warning(&["a.c", "and 1 more"]);
}

#[test]
fn the_setting_names_an_unknown_compilers_target() {
    let mut project = project(&["acme -Ia"], &[("heaplive.toml", "target = 'armv7a-linux-gnueabihf'")]);
    assert!(is_hinted(&mut project) && project.warnings().is_empty());
    project.write("heaplive.toml", "target = 'acme-none'");
    project.check_warning(&["the target `acme-none` is not supported"]);
}

#[test]
fn one_analysis_has_one_size_of_pointer() {
    let entries = [("a.c", "cc -m32"), ("b.c", "cc -m32"), ("tool.c", "cc")];
    let database = entries.map(|(file, command)| serde_json::json!({"file": file, "command": command}));
    let database = serde_json::to_string(&database).unwrap();
    let mut project =
        Project::new(&[("compile_commands.json", &database), ("a.c", ""), ("b.c", ""), ("tool.c", "")]);
    project.check_warning(&["tool.c", "pointers of another size"]);
    assert_eq!(project.snapshot(Scope::Project).program.pointer_size, 4);
}

#[test]
fn firmware_has_callers_that_no_code_shows() {
    assert!(is_hinted(&mut project(&["arm-linux-gnueabihf-gcc -Ia"], &[])));
    assert!(!is_hinted(&mut project(&["arm-none-eabi-gcc -Ia"], &[])));
}

#[test]
fn a_proof_holds_however_the_build_optimises() {
    let hook = "#ifdef __OPTIMIZE__\n#define SHOW() puts(g)\n#else\n#define SHOW() 0\n#endif";
    assert!(!is_hinted(&mut project(&["cc -Ia -O2"], &[("a/hook.h", hook)])));
}

#[test]
fn a_proof_holds_for_every_entry() {
    assert!(is_hinted(&mut project(&["cc -Ia", "cc -Ia -Ib -DTRACE -fPIC"], &[])));
    assert!(!is_hinted(&mut project(&["cc -Ia", "cc -Ia '-DSHOW()=puts(g)'"], &[])));
}

#[test]
fn the_linker_may_be_told_to_call_another_function() {
    assert!(is_hinted(&mut project(&["cc -Ia -Wl,--as-needed"], &[])));
    for option in ["-Wl,--wrap=hook", "-Wl,-wrap,hook", "-Xlinker --defsym=other=g"] {
        assert!(!is_hinted(&mut project(&[&format!("cc -Ia {option}")], &[])), "{option}");
    }
}

#[test]
fn an_edit_to_what_only_another_build_runs_is_followed() {
    let hook = "#ifdef A\n#include \"debug.h\"\n#else\n#define SHOW() 0\n#endif";
    let mut project = project(&["cc -Ia"], &[("a/hook.h", hook), ("a/debug.h", "")]);
    assert!(is_hinted(&mut project));
    project.edit("a/debug.h", "#define SHOW() puts(g)");
    assert!(!is_hinted(&mut project));
    project.close("a/debug.h");
    for (name, is_expected) in [("h", true), ("g", false), ("h", true)] {
        project.edit(
            "main.c",
            &MAIN.replace("hook(); SHOW();", &format!("\n#ifdef A\nputs({name});\n#endif\n")),
        );
        assert_eq!(is_hinted(&mut project), is_expected, "{name}");
    }
}

#[test]
fn a_proof_holds_for_other_values_of_a_default() {
    let project = |hook: &str| {
        let script = "add_definitions(-DLEVEL=0)\nconfigure_file(hook.h.in hook.h)\nadd_executable(a main.c)";
        Project::new(&[("CMakeLists.txt", script), ("main.c", MAIN), ("hook.h.in", hook)])
    };
    assert!(is_hinted(&mut project("#cmakedefine01 TRACE\n#define SHOW() 0")));
    assert!(!is_hinted(&mut project("#cmakedefine01 TRACE\n#define SHOW() if (TRACE) puts(g)")));
    assert!(!is_hinted(&mut project("#define SHOW() if (LEVEL) puts(g)")));
}
