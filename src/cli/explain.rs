//! `heaplive explain`.

use serde_json::{Value, json};

use super::args::{Explain, FileLine, Format, Variant};
use super::sources::Sources;
use super::terminal::printable;
use super::{Error, Outcome, Status, json, margin, project};
use crate::ide::{Pointer, Rule};
use crate::source::{Columns, LineColumn};

pub fn run(flags: &Explain) -> Result<Outcome, Error> {
    let no_answer = |cause| Error::NoAnswer { place: flags.subject.clone(), cause };
    let output = match (Rule::from_code(&flags.subject), place(&flags.subject)) {
        (Some(rule), _) => describe_rule(rule, flags.format),
        (None, Some((at, column))) => {
            let projects = &mut *project::load(std::slice::from_ref(&at.file), &flags.project)?;
            describe_pointer(projects, &at, column, flags.format).map_err(no_answer)?
        }
        (None, None) if flags.subject.contains(':') => {
            return Err(no_answer(
                "expected a file, a line and a column that count from 1, as in main.c:12:5".into(),
            ));
        }
        (None, None) => {
            let rules = Rule::ALL.map(Rule::code).join(", ");
            return Err(no_answer(format!("there is no such rule; the rules are {rules}")));
        }
    };
    Ok(Outcome { output, status: Status::Clean })
}

fn place(text: &str) -> Option<(FileLine, u32)> {
    let (line, column) = text.rsplit_once(':')?;
    Some((line.parse().ok()?, column.parse().ok().filter(|&column| column > 0)?))
}

fn describe_rule(rule: Rule, format: Format) -> String {
    match format {
        Format::Text => rule.manual_page(),
        Format::Json => json::pretty(
            &json!({"rule": rule.code(), "advice": rule.is_advice(), "summary": rule.summary(), "page": rule.page()}),
        ),
    }
}

fn describe_pointer(
    projects: &mut [project::Project],
    at: &FileLine,
    column: u32,
    format: Format,
) -> Result<String, String> {
    let (index, line) = project::locate(at, projects)?;
    let analysis =
        projects[index].analyse_all_ownership().with_heap(projects[index].analyse_heap(Variant::D));
    let sources = project::sources(projects);
    let text = sources.text(line.file).expect("the line was found in it");
    let offset = text.offset(LineColumn { line: at.line - 1, column: column - 1 }, Columns::Chars);
    let pointer = analysis.pointer(line.file, offset).map_err(|cause| cause.to_string())?;
    Ok(match format {
        Format::Json => json::pretty(&as_json(&pointer, &sources)),
        Format::Text => {
            let hover: String =
                pointer.lines.iter().map(|line| printable(&line.to_string()) + "\n").collect();
            let hover = if hover.is_empty() {
                format!("Nothing is known of `{}`.\n", pointer.subject)
            } else {
                hover
            };
            hover + &pointer.lifetime.map(|lifetime| margin::draw(&lifetime, text)).unwrap_or_default()
        }
    })
}

fn as_json(pointer: &Pointer, sources: &Sources) -> Value {
    let reads = pointer.reads.iter().map(|read| {
        let place = sources.start(read.location);
        json!({"path": read.path, "file": place.file, "line": place.line, "function": read.function.as_str()})
    });
    let shared = pointer.sharing.as_ref().map(|sharing| {
        let place = sharing.location.map(|location| sources.start(location));
        json!({"reason": sharing.reason, "file": place.as_ref().map(|it| &it.file), "line": place.as_ref().map(|it| it.line)})
    });
    let stretches = pointer.lifetime.iter().flat_map(|lifetime| &lifetime.stretches);
    let stretches = stretches.map(
        |it| json!({"state": it.code(), "first_line": it.first_line + 1, "last_line": it.last_line + 1}),
    );
    let ends = pointer.lifetime.iter().flat_map(|lifetime| &lifetime.ends).map(|end| {
        let mut value = json!({"how": end.how.code(), "line": sources.start(end.location).line});
        if end.is_conditional {
            value["conditional"] = true.into();
        }
        value
    });
    json!({
        "subject": pointer.subject,
        "ownership": pointer.owner.code(),
        "reads": reads.collect::<Vec<_>>(),
        "dead": pointer.dead,
        "shared": shared,
        "lifetime": stretches.collect::<Vec<_>>(),
        "ends": ends.collect::<Vec<_>>(),
    })
}
