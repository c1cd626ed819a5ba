//! What changes from one binary to another: findings, hints, coverage and cost.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::Result;
use crate::cost::{self, Cost};

/// Each command, and the key of its results. `--advice` and `--all` give the most to compare.
const COMMANDS: [(&str, &str); 4] =
    [("check", "findings"), ("check --advice", "findings"), ("hints", "hints"), ("hints --all", "hints")];

/// Results by their one-line descriptions, which say what and where and nothing more.
type Results = BTreeMap<String, Vec<Value>>;

/// Fails if any result differs. At most `shown` differences are printed for each command.
pub fn compare(old: &Path, projects: &[PathBuf], only: Option<&str>, shown: usize) -> Result<()> {
    let old = old.canonicalize().map_err(|error| format!("{}: {error}", old.display()))?;
    if only.is_some_and(|only| COMMANDS.iter().all(|(arguments, _)| *arguments != only)) {
        return Err(format!("--only takes one of {:?}", COMMANDS.map(|(arguments, _)| arguments)).into());
    }
    let (mut differences, mut totals) = (0, [Cost::default(); 2]);
    for project in projects {
        println!("{}", project.display());
        for (arguments, key) in
            COMMANDS.into_iter().filter(|(arguments, _)| only.is_none_or(|it| it == *arguments))
        {
            let (cache, mut old) = (tempfile::tempdir()?, Command::new(&old));
            old.env("HEAPLIVE_CACHE_DIR", cache.path().join("old"));
            let (before, old_cost) = run(old, project, arguments, key)?;
            let (after, new_cost) = run(crate::heaplive(cache.path()), project, arguments, key)?;
            let changes = changes(&before, &after);
            let counts = format!("{} -> {}", count(&before), count(&after));
            println!("  {arguments:14} {counts:>16}, {:5} changed  {old_cost} -> {new_cost}", changes.len());
            for change in changes.iter().take(shown) {
                println!("    {change}");
            }
            differences += changes.len();
            totals = [totals[0].then(old_cost), totals[1].then(new_cost)];
        }
    }
    let [old, new] = totals;
    println!("{differences} differences; CPU time is {:.2} of what it was", new.seconds / old.seconds);
    if differences > 0 { Err("the results differ".into()) } else { Ok(()) }
}

fn run(mut binary: Command, project: &Path, arguments: &str, key: &str) -> Result<(Results, Cost)> {
    let output = tempfile::NamedTempFile::new()?;
    binary.current_dir(project).args(arguments.split(' ')).args(["--format", "json"]);
    let cost = cost::with_output(&mut binary, output.reopen()?.into(), &[0, 1])?;
    let report: Value = serde_json::from_slice(&std::fs::read(output.path())?)?;
    let mut results = Results::new();
    for result in
        [&report[key], &report["coverage"]["degraded"]].into_iter().filter_map(Value::as_array).flatten()
    {
        results.entry(describe(result)).or_default().push(result.clone());
    }
    Ok((results, cost))
}

fn describe(result: &Value) -> String {
    let parts = |keys: &[&str], separator| {
        let values = keys.iter().filter_map(|&key| result.get(key));
        values
            .map(|value| value.as_str().map_or(value.to_string(), str::to_owned))
            .collect::<Vec<_>>()
            .join(separator)
    };
    format!(
        "{}: {}",
        parts(&["file", "line", "column"], ":"),
        parts(&["rule", "kind", "cause", "path", "function"], " ")
    )
}

fn count(results: &Results) -> usize {
    results.values().map(Vec::len).sum()
}

/// A line for each result that is gone (`-`), new (`+`) or different (`~`).
fn changes(before: &Results, after: &Results) -> Vec<String> {
    let descriptions: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    let change = |description| match (before.get(description), after.get(description)) {
        (Some(old), Some(new)) if old == new => None,
        (Some(old), Some(new)) => Some(format!("~ {description} ({})", differing_keys(old, new))),
        (Some(_), None) => Some(format!("- {description}")),
        _ => Some(format!("+ {description}")),
    };
    descriptions.into_iter().filter_map(change).collect()
}

fn differing_keys(old: &[Value], new: &[Value]) -> String {
    if old.len() != new.len() {
        return format!("{} here, was {}", new.len(), old.len());
    }
    let mut keys = BTreeSet::new();
    for (old, new) in old.iter().zip(new) {
        let all = [old, new].into_iter().filter_map(Value::as_object).flat_map(|object| object.keys());
        keys.extend(all.map(String::as_str).filter(|&key| old[key] != new[key]));
    }
    Vec::from_iter(keys).join(", ")
}
