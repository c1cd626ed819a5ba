//! The cache on disk changes no answer, whatever state it is in.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use crate::support::{Folder, LATE_FREE, LEAK};

const COMMANDS: [&str; 4] =
    ["check", "check --advice --format sarif", "hints --all --format json", "ownership"];

fn project() -> Folder {
    Folder::new(&[
        ("leak.c", LEAK),
        ("main.c", LATE_FREE),
        ("odd.c", "#include \"absent.h\"\nint f(T x) { oops( }"),
    ])
}

fn packs(folder: &Folder) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.cache().join("packs")).into_iter().flatten();
    let mut packs: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    packs.sort();
    packs
}

#[track_caller]
fn assert_as_without_cache(folder: &Folder, commands: &[&str]) {
    for command in commands {
        assert_eq!(folder.run(command), folder.run(&format!("{command} --no-cache")), "{command}");
    }
}

#[test]
fn a_second_run_says_the_same_and_stores_nothing_more() {
    let folder = project();
    assert!(folder.run("check --no-cache").status == 1 && packs(&folder).is_empty());
    assert_as_without_cache(&folder, &COMMANDS);
    let stored = packs(&folder);
    assert_as_without_cache(&folder, &COMMANDS);
    assert!(!stored.is_empty() && packs(&folder) == stored);
}

#[test]
fn a_run_after_an_edit_stores_only_what_changed() {
    let body =
        |n| format!("char *f{n}(char *p, int n) {{ while (n-- > {n}) p[n] = p[n + {n}]; return p; }}\n");
    let folder = Folder::new(&[("leak.c", LEAK), ("many.c", &(0..300).map(body).collect::<String>())]);
    folder.run("check");
    folder.write("leak.c", LEAK.replace("return -1;", "early++;"));
    assert_eq!(folder.run("check").status, 0);
    let sizes: Vec<_> = packs(&folder).iter().map(|pack| pack.metadata().unwrap().len()).collect();
    assert!(matches!(sizes[..], [first, second] if second < first / 10), "{sizes:?}");
}

#[test]
fn the_answer_follows_the_selection_the_configuration_and_files_that_no_unit_reads() {
    let unread = "#include <stdlib.h>\nstruct s { int kept; int never; };\n\
        int main(void) { struct s *p = malloc(sizeof *p); p->never = p->kept = 1; int n = p->kept; free(p); return n; }";
    let folder = Folder::new(&[("leak.c", LEAK), ("main.c", unread)]);
    assert_as_without_cache(&folder, &["check", "check main.c", "check -Dstrdup=getenv", "check --advice"]);
    folder.write("user.cpp", "int f(s *p) { return p->never; }");
    assert_as_without_cache(&folder, &["check --advice"]);
    folder.write("heaplive.toml", "exclude = [\"leak.c\"]");
    assert_as_without_cache(&folder, &["check"]);
}

#[test]
fn a_damaged_cache_changes_no_answer() {
    let folder = project();
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.iter_mut().step_by(997).take(30).for_each(|byte| *byte ^= 1),
        |bytes| *bytes = b"from another version".into(),
    ];
    for damage in damages {
        folder.run("check");
        for pack in packs(&folder) {
            let mut bytes = fs::read(&pack).unwrap();
            damage(&mut bytes);
            fs::write(pack, bytes).unwrap();
        }
        assert_as_without_cache(&folder, &["check"]);
    }
}

#[test]
fn a_cache_that_cannot_be_written_changes_no_answer() {
    let folder = project();
    fs::write(folder.cache().join("packs"), "a file, where the folder should be").unwrap();
    assert_as_without_cache(&folder, &["check"]);
}

#[cfg(unix)]
#[test]
fn a_cache_that_fills_up_changes_no_answer() {
    let folder = project();
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -f 1 && exec \"$0\" check", env!("CARGO_BIN_EXE_heaplive")]);
    let output =
        shell.current_dir(folder.path("")).env("HEAPLIVE_CACHE_DIR", folder.cache()).output().unwrap();
    assert_eq!((output.status.code(), packs(&folder)), (Some(1), Vec::new()));
    assert_eq!(String::from_utf8(output.stdout).unwrap(), folder.run("check --no-cache").stdout);
}

#[test]
fn runs_at_the_same_time_agree() {
    let folder = project();
    let start = |_| folder.command("check").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let expected = folder.run("check --no-cache").stdout;
    for run in [(); 4].map(start) {
        assert_eq!(String::from_utf8(run.wait_with_output().unwrap().stdout).unwrap(), expected);
    }
    assert_eq!(folder.run("check").stdout, expected);
}

#[test]
fn a_project_cannot_hold_the_cache() {
    let folder = project();
    let run = folder.command("check").env("HEAPLIVE_CACHE_DIR", ".cache").output().unwrap();
    assert!(run.status.code() == Some(1) && !folder.path(".cache").exists());
}
