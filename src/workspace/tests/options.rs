//! What each option does to the search path and the macros, as GCC's and Clang's manuals say.

use super::Project;

/// Marks a unit in which a condition holds.
fn marked(condition: &str) -> String {
    format!("#if {condition}\n#define M_yes\n#endif\n")
}

#[test]
fn folders_lie_under_a_sysroot_or_a_prefix() {
    let files = [
        ("a.c", "#include <h.h>"),
        ("r/usr/include/h.h", "#define M_sysroot"),
        ("r/x/h.h", "#define M_x"),
        ("s/h.h", "#define M_s"),
    ];
    for (options, mark) in [
        ("--sysroot=r", "sysroot"),
        ("--sysroot r", "sysroot"),
        ("-isysroot r --sysroot=s", "sysroot"),
        ("-I=/x --sysroot=r", "x"),
        ("-isysroot r -isystem '$SYSROOT/x'", "x"),
        ("-isysroot r -iwithsysroot /x", "x"),
        ("-iprefix r/ -iwithprefix x", "x"),
        ("-iprefix r/ -iwithprefix x -isystem s", "s"),
        ("-isystem s -iprefix r/ -iwithprefixbefore x", "x"),
        ("--include-directory r/x", "x"),
        ("--sysroot=r -nostdlibinc -idirafter s", "s"),
    ] {
        Project::built(&[&format!("cc {options}")], &files).with_compiler().check(&[&format!("a.c {mark}")]);
    }
}

#[test]
fn nostdlibinc_keeps_the_compilers_own_headers() {
    let text = marked("__has_include(<stddef.h>) && !__has_include(<stdio.h>)");
    Project::built(&["cc -nostdlibinc"], &[("a.c", &text)]).with_compiler().check(&["a.c yes"]);
}

#[test]
fn the_old_barrier_splits_the_search_path() {
    let headers = [("h.h", "#define M_beside"), ("q/h.h", "#define M_quoted"), ("i/h.h", "#define M_angled")];
    for (text, mark) in [("#include \"h.h\"", "a.c quoted"), ("#include <h.h>", "a.c angled")] {
        Project::built(&["cc -Iq -I- -Ii"], &[&headers[..], &[("a.c", text)]].concat()).check(&[mark]);
    }
}

#[test]
fn a_forced_header_is_sought_in_the_working_folder_and_then_as_a_quoted_name() {
    let database = r#"[{"directory": "$ROOT/build", "file": "../a.c", "command": "cc -I../x -include h.h"}]"#;
    let mut project = Project::new(&[
        ("build/compile_commands.json", database),
        ("a.c", ""),
        ("h.h", "#define M_root"),
        ("x/h.h", "#define M_x"),
    ]);
    project.check(&["a.c x"]);
    project.write("build/h.h", "#define M_working");
    project.check(&["a.c working"]);
}

#[test]
fn imacros_comes_before_include() {
    let files = [("a.c", ""), ("f.h", &*marked("A")), ("m.h", "#define A 1")];
    for command in [
        "cc -include f.h -imacros m.h",
        "cc --include f.h --define-macro=A",
        "cc --include=f.h --imacros m.h",
    ] {
        Project::built(&[command], &files).check(&["a.c yes"]);
    }
}

#[test]
fn options_have_their_macros() {
    for (command, condition) in [
        ("cc --std=c99", "__STDC_VERSION__ == 199901"),
        ("cc -std=c23 -fopenmp", "__STDC_VERSION__ > 201710 && _OPENMP"),
        ("cc -fopenmp=libomp", "_OPENMP"),
        ("cc -fno-signed-char", "__CHAR_UNSIGNED__"),
        ("gcc -fsanitize=undefined,address", "__SANITIZE_ADDRESS__"),
        ("gcc -fsanitize=address -fno-sanitize=all", "!__SANITIZE_ADDRESS__"),
        ("clang-19 -fsanitize=address", "__clang__ && __has_feature(address_sanitizer)"),
        ("cc -std=c11", "0 ??! 1"),
        #[cfg(target_arch = "x86_64")]
        ("cc -mavx2", "__AVX2__"),
        #[cfg(target_arch = "x86_64")]
        ("cc -mavx2 -mno-avx2", "!__AVX2__"),
    ] {
        let mut project = Project::built(&[command], &[("a.c", &marked(condition))]).with_compiler();
        assert_eq!(
            (project.warnings(), project.units(super::Scope::Project)),
            (vec![], vec!["a.c yes".into()]),
            "{command}"
        );
    }
}

#[test]
fn a_refused_option_is_dropped_alone() {
    for option in ["-march=armv7-a", "-march=tomorrow"] {
        let text = marked("__STDC_VERSION__ == 199901");
        let mut project =
            Project::built(&[&format!("cc {option} -std=c99")], &[("a.c", &text)]).with_compiler();
        project.check_warning(&[option]);
        assert_eq!(project.units(super::Scope::Project), ["a.c yes"]);
    }
}

#[test]
fn has_embed_finds_any_file() {
    let text = marked(
        "__has_embed(\"a.c\") == 1 && __has_embed(\"binary\") == __STDC_EMBED_FOUND__ && !__has_embed(\"none\") \
         && __has_embed(\"empty\") == __STDC_EMBED_EMPTY__ && !__has_embed(\"a.c\" acme::zip)",
    );
    Project::built(&["cc"], &[("a.c", &text), ("binary", "\x7fELF\0\0\0\x01\0\0\x02"), ("empty", "")])
        .check(&["a.c yes"]);
}
