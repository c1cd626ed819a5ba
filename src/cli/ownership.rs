//! `heaplive ownership`.

use serde_json::{Value, json};

use super::args::{Ownership, OwnershipFormat};
use super::sources::{Sources, shown_path};
use super::terminal::{count, printable};
use super::{Error, Outcome, check, json, project, report};
use crate::ide::{Effect, FunctionOwnership, Handover};
use crate::source::Name;

/// A longer name pushes its own row to the right, and no other.
const MAX_NAME_WIDTH: usize = 36;

pub fn run(flags: &Ownership) -> Result<Outcome, Error> {
    let projects = &mut *project::load(&flags.selection.paths, &flags.project)?;
    let (mut rows, mut degraded, mut functions) = (Vec::new(), Vec::new(), 0);
    let mut lines = Vec::new();
    for project in projects.iter_mut() {
        let analysis = project.analyse_all_ownership();
        rows.extend(analysis.function_ownership(|location| project.selects(location)));
        if matches!(flags.format, OwnershipFormat::Models) {
            lines.extend(analysis.model_lines(|location| project.selects(location)));
        }
        check::add_degraded(&mut degraded, analysis.degraded(|location| project.selects(location)));
        functions += project.function_count();
    }
    let sources = project::sources(projects);
    let output = match flags.format {
        OwnershipFormat::Models => model_file(lines),
        OwnershipFormat::Text => table(&rows, &sources) + &report::coverage(&degraded, &sources),
        OwnershipFormat::Json => {
            let rows: Vec<_> = rows.iter().map(|row| as_json(row, &sources)).collect();
            json::pretty(
                &json!({"functions": rows, "coverage": json::coverage(functions, &degraded, &sources)}),
            )
        }
    };
    Ok(Outcome { output, status: project::status(projects) })
}

/// A name whose definitions disagree is left out.
fn model_file(mut lines: Vec<(Name, String)>) -> String {
    lines.sort_by(|a, b| a.1.cmp(&b.1));
    lines.dedup();
    let agreed = lines.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() == 1);
    let head =
        format!("# Written by `heaplive ownership --format models`.\nversion {}\n\n", crate::models::VERSION);
    agreed.fold(head, |text, alike| text + &alike[0].1 + "\n")
}

fn as_json(row: &FunctionOwnership, sources: &Sources) -> Value {
    let handover = |Handover { effect, when, releaser }: &Handover| json!({"effect": effect.code(), "when": when, "releaser": releaser.map(|name| name.as_str())});
    let parameters = row.parameters.iter().map(|(name, it)| {
        let mut value = json!({"name": name.as_str(), "effect": it.effect.code(), "when": it.when});
        if it.effect == Effect::Fills {
            value["releaser"] = it.releaser.map(|name| name.as_str()).into();
        }
        value
    });
    let place = sources.start(row.location);
    json!({
        "function": row.function.as_str(),
        "file": place.file,
        "line": place.line,
        "result": row.result.as_ref().map(handover),
        "parameters": parameters.collect::<Vec<_>>(),
    })
}

fn table(rows: &[FunctionOwnership], sources: &Sources) -> String {
    let mut text = String::new();
    for in_file in rows.chunk_by(|a, b| a.location.file == b.location.file) {
        let width = in_file.iter().map(|row| row.function.len()).max().unwrap_or(0).min(MAX_NAME_WIDTH);
        text += &(printable(&shown_path(in_file[0].location.file)) + "\n");
        for row in in_file {
            let line = sources.start(row.location).line;
            text += &(printable(&format!("{line:>7}  {:width$}  {}", row.function.as_str(), summary(row)))
                + "\n");
        }
        text.push('\n');
    }
    text + &format!("{} with a pointer for a result or a parameter.\n", count(rows.len(), "function"))
}

/// "returns new (free); keeps key when it returns 0; borrows set, name".
fn summary(row: &FunctionOwnership) -> String {
    let details = |handover: &Handover| {
        let releaser = handover.releaser.map(|name| format!(" ({name})"));
        releaser.unwrap_or_default()
            + &handover.when.as_ref().map(|when| format!(" when {when}")).unwrap_or_default()
    };
    let mut clauses: Vec<_> =
        row.result.iter().map(|it| format!("returns {}{}", it.effect.code(), details(it))).collect();
    let mut parameters: Vec<_> = row.parameters.iter().collect();
    parameters.sort_by_key(|(_, it)| (it.effect == Effect::Unknown, std::cmp::Reverse(it.effect)));
    for alike in parameters
        .chunk_by(|a, b| (a.1.effect, &a.1.when, a.1.releaser) == (b.1.effect, &b.1.when, b.1.releaser))
    {
        let (names, first) =
            (alike.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", "), &alike[0].1);
        clauses.push(match first.effect {
            Effect::Unknown => format!("unknown for {names}"),
            effect => format!("{} {names}{}", effect.code(), details(first)),
        });
    }
    clauses.join("; ")
}
