//! What every command has in common: help, errors, streams and exit statuses.

use std::process::Stdio;

use crate::support::{Folder, LATE_FREE, LEAK};

#[test]
fn every_command_has_help_and_a_place_in_the_manual() {
    let folder = Folder::new(&[]);
    let manual = folder.run("manual").stdout;
    assert!(manual.contains(".TH heaplive 1"), "{manual}");
    for command in ["check", "hints", "live", "stats", "completions", "manual"] {
        let help = folder.run(&format!("{command} --help"));
        assert_eq!(help.status, 0);
        assert!(help.stdout.contains(&format!("Examples:\n  heaplive {command}")), "{help:?}");
        assert!(manual.contains(&format!("HEAPLIVE {}", command.to_uppercase())), "{command}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            Folder::new(&[]).run(&format!("completions {shell}")).stdout.contains("write-baseline"),
            "{shell}"
        );
    }
}

#[test]
fn a_mistake_is_named_and_exits_with_2() {
    let folder = Folder::new(&[("a.c", LEAK)]);
    for (arguments, cause) in [
        ("check missing.c", "missing.c"),
        ("check -p nowhere", "nowhere"),
        ("check --baseline none.json", "none.json"),
        ("check --frobnicate", "--frobnicate"),
        ("check --jobs 0", "from 1 to 1024"),
        ("hints --format sarif", "sarif"),
        ("live a.c", "a colon and a line"),
        ("live a.c:99", "a.c:99: the file has only 12 lines"),
        ("live a.c:6 --phase 3", "--phase"),
        ("stats --depth 0", "--depth"),
    ] {
        let run = folder.run(arguments);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{arguments}");
        assert!(run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn a_missing_header_is_a_warning_on_standard_error() {
    let folder = Folder::new(&[("a.c", &format!("#include \"absent.h\"\n{LATE_FREE}"))]);
    let run = folder.run("check");
    assert_eq!(run.status, 0);
    assert!(run.stderr.starts_with("warning: a.c:1: ") && run.stderr.contains("absent.h"), "{run:?}");
    assert_eq!(run.stderr.lines().count(), 1);
}

#[test]
fn a_refused_file_is_an_error_when_it_is_named_or_alone() {
    let folder = Folder::new(&[("data/blob.c", "\x7fELF\0\0\0\x01\0\0"), ("a.c", LATE_FREE)]);
    for (arguments, status, level) in
        [("check", 0, "warning"), ("check data", 2, "error"), ("check a.c data/blob.c", 2, "error")]
    {
        let run = folder.run(arguments);
        assert!(
            run.status == status && run.stderr.starts_with(&format!("{level}: data/blob.c: ")),
            "{run:?}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new(&[("a.c", LATE_FREE)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command("check").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
