//! Where databases are found, and which one is used.

use super::{Project, Scope};
use crate::workspace::find_root;

/// One that defines `M_NAME` for each file.
fn database(name: &str, files: &[&str]) -> String {
    let entry =
        |file| serde_json::json!({"directory": "$ROOT", "file": file, "command": format!("cc -DM_{name}")});
    serde_json::to_string(&files.iter().map(entry).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_database_is_found_where_tools_put_it() {
    let presets = r#"{"configurePresets": [
        {"name": "base", "binaryDir": "${sourceDir}/.work/${presetName}"}, {"name": "board", "inherits": ["base"]}]}"#;
    for (folder, sign) in [
        ("build/Debug", ("a.txt", "")),
        ("out/build/x64-debug", ("a.txt", "")),
        ("cmake-build-debug", ("a.txt", "")),
        ("builddir", ("a.txt", "")),
        (".pio/build/nucleo", ("a.txt", "")),
        ("build/app/zephyr", (".gitignore", "build")),
        ("linux", ("linux/build.ninja", "")),
        (".work/board", ("CMakePresets.json", presets)),
        ("tools/db", (".clangd", "CompileFlags:\n  CompilationDatabase: tools/db\n")),
    ] {
        let path = format!("{folder}/compile_commands.json");
        let files = [("CMakeLists.txt", ""), ("src/a.c", ""), (&*path, &*database("db", &["src/a.c"])), sign];
        let mut project = Project::new(&files);
        project.check(&["src/a.c db"]);
        assert_eq!(find_root(&project.root().join("src/a.c")), Some(project.root()), "{folder}");
    }
}

#[test]
fn a_build_may_lie_beside_the_project() {
    let mut project = Project::new(&[
        ("app/CMakeLists.txt", ""),
        ("app/a.c", ""),
        ("build-app-Desktop/CMakeCache.txt", "CMAKE_HOME_DIRECTORY:INTERNAL=$ROOT/app\n"),
        ("build-app-Desktop/compile_commands.json", &database("db", &["app/a.c"])),
    ]);
    project.workspace = crate::workspace::fixture::without_compiler(&project.root().join("app"));
    project.check(&["app/a.c db"]);
}

#[test]
fn of_several_the_fullest_is_used_and_named() {
    let mut project = Project::new(&[
        ("a.c", ""),
        ("b.c", ""),
        ("build/Debug/compile_commands.json", &database("debug", &["a.c"])),
        ("build/Release/compile_commands.json", &database("release", &["a.c"])),
    ]);
    project.check_warning(&[
        "build/Debug/compile_commands.json: this database is used",
        "build/Release",
        "`database`",
    ]);
    project.write("build/Release/compile_commands.json", &database("release", &["a.c", "b.c"]));
    assert_eq!(project.units(Scope::Project), ["a.c release", "b.c release"]);
    project.write("compile_commands.json", &database("root", &["a.c"]));
    project.check(&["a.c root"]);
}

#[test]
fn a_project_below_the_root_keeps_its_own() {
    let built = database("db", &["firmware/a.c"]);
    let files = [
        ("firmware/build/compile_commands.json", &*built),
        ("firmware/a.c", ""),
        ("firmware/unused.c", ""),
        ("tool.c", ""),
    ];
    Project::new(&files).check(&["firmware/a.c db", "tool.c"]);
}

#[test]
fn one_without_c_says_so() {
    for text in ["[]".into(), database("db", &["b.cpp"])] {
        let mut project = Project::new(&[("compile_commands.json", &text), ("a.c", "")]);
        project.check_warning(&["compile_commands.json: it lists no C file"]);
        assert_eq!(project.units(Scope::Project), ["a.c"]);
    }
}
