//! `heaplive hints`.

use annotate_snippets::{Group, Level};

use super::args::{Format, Hints, Variant};
use super::excerpt::{self, Mark};
use super::sources::Sources;
use super::terminal::{count, printable};
use super::{Error, Outcome, check, json, project};
use crate::ide::Hint;

pub fn run(flags: &Hints) -> Result<Outcome, Error> {
    let projects = project::load(&flags.selection.paths, &flags.project)?;
    let (mut hints, mut degraded, mut functions) = (Vec::new(), Vec::new(), 0);
    for project in projects.iter() {
        let selected = |location| project.selects(location);
        let heap = project.analyse_heap(Variant::D);
        hints.extend(heap.hints(selected).into_iter().filter(|hint| flags.all || hint.notable));
        check::add_degraded(&mut degraded, project.degraded(&heap));
        functions += project.function_count();
    }

    let sources = project::sources(projects);
    let output = match flags.format {
        Format::Json => json::hints(&hints, functions, &degraded, &sources),
        Format::Text => {
            let by_function =
                hints.chunk_by(|a, b| (a.location.file, a.function) == (b.location.file, b.function));
            let excerpts = by_function.map(|hints| excerpt::render(&[describe(hints, &sources)]));
            let summary = format!("{} in {}.\n", count(hints.len(), "hint"), count(functions, "function"));
            excerpts.chain([summary, check::coverage(&degraded, &sources)]).collect()
        }
    };
    Ok(Outcome { output, status: project::status(projects) })
}

/// `hints` are those of one function.
fn describe(hints: &[Hint], sources: &Sources) -> Group<'static> {
    let mark = |hint: &Hint| Mark {
        location: hint.location,
        function: hint.function,
        label: format!("{} `{}`", hint.kind.code(), hint.path),
        primary: true,
    };
    let title =
        Level::HELP.with_name("hints").primary_title(printable(&format!("in `{}`", hints[0].function)));
    title.elements(excerpt::snippets(&hints.iter().map(mark).collect::<Vec<_>>(), sources))
}
