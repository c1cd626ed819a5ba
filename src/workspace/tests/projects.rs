//! Every form of project, and changes to it.

use std::fs;

use super::Project;
use crate::workspace::{Options, Scope, disk, find_root, open_paths};

/// Marks a unit in which the macro `A` is 1.
const IF_A: &str = "#if A == 1\n#define M_a\n#endif\n";

#[test]
fn a_database_in_all_its_spellings() {
    let database = r#"[
        {"directory": "$ROOT/build", "file": "../src/a.c", "command": "/usr/bin/cc -I'../my inc' -DA=1 -o a.o -c ../src/a.c"},
        {"directory": "$ROOT/build", "file": "$ROOT/src/a.c", "command": "cc -DA=2 -c ../src/a.c", "output": "b.o"},
        {"directory": ".", "file": "../src/b.c", "arguments": ["ccache", "cc", "@b.rsp", "../src/b.c"]},
        {"directory": "$ROOT", "file": "c.cpp", "command": "c++ -c c.cpp"},
        {"directory": "$ROOT", "file": "unlisted.c", "command": "g++ -c unlisted.c"}]"#;
    let mut project = Project::new(&[
        ("build/compile_commands.json", database),
        ("build/b.rsp", "-D A\r\n@b.rsp"),
        ("src/a.c", &format!("#include <h.h>\n{IF_A}")),
        ("src/b.c", IF_A),
        ("my inc/h.h", "#define M_h"),
        ("unlisted.c", ""),
    ]);
    project.check(&["src/a.c a h", "src/b.c a"]);
    assert_eq!(project.snapshot(Scope::Project).closed, Some(false), "the C++ may call the C");

    project.edit("src/new.c", &format!("#include <h.h>\n{IF_A}"));
    project.check(&["src/a.c a h", "src/b.c a", "src/new.c a h"]);
    project.close("src/new.c");
    project.check(&["src/a.c a h", "src/b.c a"]);
}

#[test]
fn a_flags_file_and_a_configuration() {
    let mut project = Project::new(&[("compile_flags.txt", "-D\r\nA=1\r\n"), ("a.c", IF_A), ("old/b.c", "")]);
    project.check(&["a.c a", "old/b.c"]);
    project.write("heaplive.toml", "exclude = ['old']\ndefines = ['A=2', 'M_d']");
    project.check(&["a.c d"]);
    project.write(
        "out/compile_commands.json",
        r#"[{"directory": "..", "file": "a.c", "command": "cc -DM_db"}]"#,
    );
    project.write("heaplive.toml", "database = 'out'");
    project.check(&["a.c db"]);
    project.write("heaplive.toml", "\ninclued = []");
    project.check_warning(&["heaplive.toml:2: unknown key `inclued`"]);
    assert!(open_paths(&[project.root()], &Options::default()).is_err());
}

#[test]
fn with_nothing_at_all_the_own_headers_are_found() {
    let main = "#include <lib/api.h>\n#include \"util.h\"\n#include \"config.h\"\n#include <string.h>";
    let mut project = Project::new(&[
        (".gitignore", "/out\n"),
        ("src/tool/main.c", main),
        ("include/lib/api.h", "#define M_api"),
        ("src/common/util.h", "#define M_near"),
        ("other/util.h", "#define M_far"),
        ("out/config.h", "#define M_generated"),
        ("out/probe.c", ""),
        ("src/win32/config.h", "#define M_windows"),
        ("src/string.h", "#define M_shadow"),
    ]);
    project.check(&["src/tool/main.c api generated near"]);
}

#[test]
fn a_broken_or_stale_database_draws_one_warning() {
    let mut project = Project::new(&[("compile_commands.json", "[\n{\"file\": }"), ("a.c", ""), ("b.c", "")]);
    project
        .check_warning(&["compile_commands.json:2: it is not a compilation database", "generate it again"]);
    assert_eq!(project.units(Scope::Project), ["a.c", "b.c"]);

    project.write("compile_commands.json", r#"[{"file": "a.c"}]"#);
    project.check_warning(&["compile_commands.json: its entry for a.c has no `command`"]);

    let entries = ["a.c", "x.c", "y.c"].map(|file| serde_json::json!({"file": file, "command": "cc"}));
    project.write("compile_commands.json", &serde_json::to_string(&entries).unwrap());
    project.check_warning(&["compile_commands.json: it is stale: it lists x.c and 1 more"]);
    assert_eq!(project.units(Scope::Project), ["a.c"]);
}

#[test]
fn a_missing_header_draws_one_warning_until_it_appears() {
    let text = "#include \"config.h\"\n#if HAVE(x)\n#endif\n";
    let mut project = Project::new(&[("a.c", text), ("b.c", text)]);
    project.check_warning(&["a.c:1: the header `config.h` is not found", "generate it"]);
    project.write("config.h", "#define HAVE(x) 1\n#define M_1");
    project.check(&["a.c 1", "b.c 1"]);
    project.write("config.h", "#define HAVE(x) 1\n#define M_2");
    project.check(&["a.c 2", "b.c 2"]);
    project.edit("config.h", "#define HAVE(x) 1\n#error unsaved");
    project.check_warning(&["config.h:2: `#error unsaved`"]);
    project.close("config.h");
    project.remove("b.c");
    project.check(&["a.c 2"]);
}

#[test]
fn an_unconfigured_checkout_is_read_as_configure_would_leave_it() {
    let tests = [
        "UNIX",
        "LATER",
        "HAVE_SYS_TYPES_H",
        "HAVE_WINDOWS_H",
        "HAVE_STRDUP",
        "HAVE_PLEDGE",
        "SIZEOF_LONG == 8",
        "HAVE_ATTRIBUTE__NONNULL__",
    ];
    let marks: String =
        tests.iter().enumerate().map(|(n, test)| format!("#if {test}\n#define M_{n}\n#endif\n")).collect();
    let mut project = Project::new(&[
        ("Makefile", "DEFS = -DHAVE_CONFIG_H -DUNIX"),
        ("a.c", &format!("#ifdef HAVE_CONFIG_H\n#include <config.h>\n#endif\n#include \"time.h\"\n{marks}")),
        ("time.h", "#ifndef HAVE_TIME_H\n#define HAVE_TIME_H\n#define M_guarded\n#endif"),
    ]);
    project.check_warning(&["`config.h` is not found"]);
    assert_eq!(project.units(Scope::Project), ["a.c 0 2 4 6 7 guarded"]);
    project.write("config.h", "#define HAVE_PLEDGE 1");
    project.check(&["a.c 0 5 guarded"]);
}

#[test]
fn an_open_header_or_fragment_borrows_the_unit_that_includes_it() {
    let files = [
        ("a.c", ""),
        ("b.c", "#define A 1\n#include \"b.h\"\n#include \"part.c\"\nint main(void) { return part(); }"),
        ("b.h", IF_A),
        ("part.c", "static int part(void) { return A; }"),
        ("lone.h", "#define M_lone"),
    ];
    for (name, text) in &files[2..4] {
        let mut project = Project::new(&files);
        project.edit(name, text);
        assert_eq!(project.units(Scope::Open), ["b.c a"]);
        project.check(&["a.c", "b.c a"]);
    }
    let mut project = Project::new(&files);
    project.edit("lone.h", "#define M_unsaved");
    project.check(&["a.c", "b.c a", "lone.h unsaved"]);
}

#[test]
fn an_unused_inline_function_is_held_by_one_unit() {
    let header = "static inline void both(void) {}\n#ifdef C\nstatic inline void some(void) {}\n#endif";
    let include = "#include \"h.h\"";
    let mut project = Project::new(&[
        ("b.c", include),
        ("c.c", &format!("#define C\n{include}")),
        ("d.c", include),
        ("h.h", header),
    ]);
    let counts = |project: &mut Project, scope| {
        project.snapshot(scope).program.units.iter().map(|unit| unit.definitions.len()).collect::<Vec<_>>()
    };
    project.edit("h.h", header);
    assert_eq!(counts(&mut project, Scope::Open), [1]);
    assert_eq!(counts(&mut project, Scope::Project), [1, 2, 0]);
    project.write("a.c", include);
    assert_eq!(counts(&mut project, Scope::Project), [1, 0, 2, 0]);
}

#[test]
fn open_files_come_first_and_no_stale_unit_is_shown() {
    let text = "#include \"h.h\"";
    let mut project = Project::new(&[("a.c", text), ("b.c", text), ("c.c", ""), ("h.h", "#define M_old")]);
    project.edit("b.c", text);
    assert_eq!(project.units(Scope::Open), ["b.c old"]);
    let partial = project.snapshot(Scope::Open);
    assert_eq!((partial.complete, partial.closed), (false, Some(false)));

    let whole = project.snapshot(Scope::Project);
    assert_eq!((whole.complete, whole.closed), (true, None));
    project.edit("h.h", "#define M_old");
    project.workspace.check_disk();
    assert!(std::sync::Arc::ptr_eq(&project.snapshot(Scope::Open).program, &whole.program));

    project.edit("h.h", "#define M_new");
    assert_eq!(project.units(Scope::Open), ["b.c new", "c.c"]);
}

#[test]
fn the_root_is_the_nearest_marked_folder() {
    let project = Project::new(&[(".git/HEAD", ""), ("x/a.c", ""), ("p/build/compile_commands.json", "[]")]);
    let root = |path: &str| find_root(&project.root().join(path)).unwrap();
    assert_eq!([root("x/a.c"), root("p/build/a.c")], [project.root(), project.root().join("p")]);
}

#[test]
fn a_fix_keeps_the_encoding_and_spares_a_changed_file() {
    let project = Project::new(&[]);
    let path = project.root().join("a.c");
    fs::write(&path, b"/* \xe9 */\r\n").unwrap();
    disk::write_back(&path, "/* é */\r\n", "/* é */\r\nx;\r\n").unwrap();
    assert!(disk::write_back(&path, "/* é */\r\n", "").unwrap_err().to_string().contains("it changed"));
    assert_eq!(fs::read(&path).unwrap(), b"/* \xe9 */\r\nx;\r\n");
}

#[cfg(unix)]
#[test]
fn a_fix_keeps_the_mode_and_follows_a_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let project = Project::new(&[("a.c", "old")]);
    let (file, link) = (project.root().join("a.c"), project.root().join("link.c"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
    symlink(&file, &link).unwrap();
    disk::write_back(disk::file_id(&link).path(), "old", "new").unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert!(link.is_symlink());
}
