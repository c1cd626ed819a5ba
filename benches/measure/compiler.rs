//! heaplive beside the compiler, on one compilation database.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::cost::{self, Cost};

/// Each command, and the optimisation level whose cost it should stay under.
const YARDSTICKS: [(&str, &str); 2] = [("check", "-O0"), ("hints", "-O2")];

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub fn compare(database: &Path, compiler: &str) -> Result<()> {
    let database = database.canonicalize().map_err(|error| format!("{}: {error}", database.display()))?;
    let folder = database.parent().ok_or("the database must be a file")?;
    let mut entries: Vec<Entry> = serde_json::from_slice(&std::fs::read(&database)?)?;
    entries.retain(|entry| entry.file.extension().is_some_and(|extension| extension == "c"));
    for entry in &mut entries {
        entry.directory = folder.join(&entry.directory);
    }
    let root = common_folder(&entries)?;
    println!("{} C files under {}; CPU time and peak memory", entries.len(), root.display());
    for (subcommand, level) in YARDSTICKS {
        let cache = tempfile::tempdir()?;
        let run = |database: &Path| cost::of_heaplive(subcommand, database, &root, cache.path());
        let (ours, again) = (run(&database)?, run(&database)?);
        let edited = run(&with_edit(&entries, cache.path())?)?;
        let theirs = compile(&entries, compiler, level)?;
        let ratio = ours.seconds / theirs.seconds;
        println!("heaplive {subcommand} {ours}    {compiler} {level} {theirs}    ratio {ratio:.2}");
        println!("    again {again}    after an edit {edited}");
    }
    Ok(())
}

/// A database in which the file of median size has gained a function. The project itself is not written.
fn with_edit(entries: &[Entry], scratch: &Path) -> Result<PathBuf> {
    let mut entries = entries.to_vec();
    entries.sort_by_key(|entry| entry.directory.join(&entry.file).metadata().map_or(0, |file| file.len()));
    let (middle, addition) = ((entries.len() - 1) / 2, scratch.join("addition.h"));
    std::fs::write(&addition, "int heaplive_added(int n) { return n + 1; }\n")?;
    let entry = &mut entries[middle];
    let arguments = words(entry)?.into_iter().chain(["-include".into(), addition.to_string_lossy().into()]);
    (entry.arguments, entry.command) = (Some(arguments.collect()), None);
    let database = scratch.join("compile_commands.json");
    std::fs::write(&database, serde_json::to_vec(&entries)?)?;
    Ok(database)
}

fn common_folder(entries: &[Entry]) -> Result<PathBuf> {
    let files = entries.iter().map(|entry| entry.directory.join(&entry.file).canonicalize());
    let files: Vec<PathBuf> = files.collect::<std::io::Result<_>>()?;
    let mut folders = files.first().ok_or("the database has no C files")?.ancestors().skip(1);
    let common = folders.find(|folder| files.iter().all(|file| file.starts_with(folder)));
    Ok(common.ok_or("the files have no folder in common")?.into())
}

fn compile(entries: &[Entry], compiler: &str, level: &str) -> Result<Cost> {
    let scratch = tempfile::tempdir()?;
    entries.iter().try_fold(Cost::default(), |total, entry| {
        let mut command = Command::new(compiler);
        command.current_dir(&entry.directory).args(flags(entry)?);
        command.args(["-w", "-c", level, "-o"]).arg(scratch.path().join("out.o"));
        Ok(total.then(cost::of(&mut command, &[0])?))
    })
}

fn words(entry: &Entry) -> Result<Vec<String>> {
    let words = entry.arguments.clone().or_else(|| shlex::split(entry.command.as_ref()?));
    Ok(words.ok_or("an entry has no readable command")?)
}

/// The entry's arguments, without those that would write into the project.
fn flags(entry: &Entry) -> Result<Vec<String>> {
    let mut words = words(entry)?.into_iter().skip(1);
    let mut flags = Vec::new();
    while let Some(word) = words.next() {
        match word.as_str() {
            "-o" | "-MF" | "-MT" | "-MQ" => drop(words.next()),
            _ if word.starts_with("-M") || word.starts_with("-o") => {}
            _ => flags.push(word),
        }
    }
    Ok(flags)
}
