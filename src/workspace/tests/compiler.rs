//! The preprocessor's tokens must equal those of `cc -E`.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use super::Project;
use crate::budget::Cancel;
use crate::preprocess::{Source, Token, TokenKind, preprocess};
use crate::source::Text;
use crate::workspace::inputs::Finder;
use crate::workspace::{Options, Workspace, arguments, file_id};

/// Compares every C file of a database. Unlike heaplive, this does pass its options to a compiler.
fn compare(root: &Path) {
    let mut workspace = Workspace::new(root, Options::default());
    let mut units = workspace.layout().units.clone();
    let database = std::fs::read_to_string(&crate::workspace::database::candidates(root)[0]).unwrap();
    let (mut files, mut tokens, mut differences) = (0, 0, Vec::new());
    for entry in serde_json::from_str::<Vec<serde_json::Value>>(&database).unwrap() {
        let folder = root.join(entry["directory"].as_str().unwrap());
        let file = file_id(&folder.join(entry["file"].as_str().unwrap()));
        let Some(context) = units.remove(&file) else { continue };
        let finder = Finder::new(&context, &workspace.store);
        let expand =
            |source, preludes| preprocess(&source, preludes, &finder, &Cancel::default()).unwrap().tokens;
        let ours = expand(workspace.store.source(file).unwrap(), &context.preludes[..]);
        let theirs = expand(Arc::new(Source::new(file, Arc::new(compiler_output(&entry, &folder)))), &[]);
        differences.extend(difference(&ours, &theirs).map(|difference| format!("{file:?}: {difference}")));
        (files, tokens) = (files + 1, tokens + ours.len());
    }
    println!("{}: {files} files, {tokens} tokens, {} files differ", root.display(), differences.len());
    assert!(files > 0 && differences.is_empty(), "{}", differences.join("\n"));
}

fn compiler_output(entry: &serde_json::Value, folder: &Path) -> Text {
    let mut arguments = match entry["command"].as_str() {
        Some(command) => arguments::split(command),
        None => serde_json::from_value(entry["arguments"].clone()).unwrap(),
    };
    while let Some(index) =
        arguments.iter().position(|word| ["-o", "-MF", "-MT", "-MQ"].contains(&word.as_str()))
    {
        arguments.drain(index..index + 2);
    }
    // heaplive reads every file as an unoptimised build does.
    arguments.retain(|word| !word.starts_with("-O") && !word.starts_with("-M"));
    let mut command = Command::new("cc");
    command.args(&arguments[1..]).args(["-E", "-P"]).current_dir(folder).env("SOURCE_DATE_EPOCH", "0");
    let output = command.output().expect("this test needs `cc`");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Text::new(String::from_utf8_lossy(&output.stdout).into())
}

fn difference(ours: &[Token], theirs: &[Token]) -> Option<String> {
    // `__FILE__` is an absolute path here, and there the path that the command happens to spell.
    let same_file = |ours: &Token, theirs: &Token| {
        ours.kind == TokenKind::String
            && ours.text.starts_with("\"/")
            && Path::new(ours.text.trim_matches('"')).file_name()
                == Path::new(theirs.text.trim_matches('"')).file_name()
    };
    let equal = ours.iter().zip(theirs).take_while(|(a, b)| a.text == b.text || same_file(a, b)).count();
    let around = |tokens: &[Token]| {
        tokens
            .iter()
            .skip(equal.saturating_sub(5))
            .take(10)
            .map(|token| token.text.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    (equal < ours.len().max(theirs.len()))
        .then(|| format!("\n  ours:   {}\n  theirs: {}", around(ours), around(theirs)))
}

fn compare_texts(texts: &[(&str, &str)], headers: &[(&str, &str)]) {
    let mut project = Project::new(headers);
    let mut entries = Vec::new();
    for (index, (options, text)) in texts.iter().enumerate() {
        let file = format!("{index}.c");
        project.write(&file, text);
        entries.push(
            serde_json::json!({"directory": ".", "file": file, "command": format!("cc {options} {file}")}),
        );
    }
    project.write("compile_commands.json", &serde_json::to_string(&entries).unwrap());
    compare(&project.root());
}

#[test]
fn tricky_macros() {
    let text = include_str!("macros.c");
    compare_texts(&[("", text), ("-std=c11", text)], &[]);
}

#[test]
fn the_search_path() {
    let headers = [
        ("q/a.h", "quoted\n#include_next <a.h>\n"),
        ("i/a.h", "listed\n#include \"b.h\"\n#if __has_include_next(<a.h>)\n#include_next \"a.h\"\n#endif\n"),
        ("i/b.h", "#pragma once\nbeside __INCLUDE_LEVEL__\n"),
        ("s/a.h", "system\n#if __has_include_next(<a.h>)\nmore\n#endif\n"),
        ("b.h", "own\n"),
        ("forced.h", "forced A B\n"),
        ("options", "-Ii\n-DA=1 '-DB=a b' -UA"),
    ];
    let text = "#include \"a.h\"\n#include <a.h>\n#include \"b.h\"\n#include \"q/../i/b.h\"\n";
    compare_texts(&[("-Is -isystem s -iquote q @options -include forced.h", text)], &headers);
}

#[test]
fn the_system_headers() {
    let names = "assert complex ctype dirent dlfcn errno fcntl fenv float glob grp inttypes iso646 limits locale \
        math netdb netinet/in poll pthread pwd regex setjmp signal stdalign stdarg stdatomic stdbool stddef stdint \
        stdio stdlib string sys/ioctl sys/mman sys/queue sys/socket sys/stat sys/wait termios tgmath time unistd wchar";
    let includes: Vec<_> = names.split_whitespace().map(|name| format!("#include <{name}.h>\n")).collect();
    let uses =
        "assert(errno == EINTR); sqrt(INT64_C(1)); FD_SET(1, p); TAILQ_INSERT_TAIL(h, e, f); WEXITSTATUS(s);";
    let forwards = includes.concat() + uses;
    let backwards = includes.into_iter().rev().collect::<String>() + uses;
    compare_texts(
        &[("", &forwards), ("", &backwards), ("-D_GNU_SOURCE", &forwards), ("-std=c11", &backwards)],
        &[],
    );
}

#[test]
#[ignore = "set HEAPLIVE_PROJECTS to a list of folders with compilation databases, separated as in PATH"]
fn whole_projects() {
    for root in std::env::split_paths(&std::env::var_os("HEAPLIVE_PROJECTS").unwrap()) {
        compare(&root);
    }
}
