//! `heaplive hints`.

use annotate_snippets::{Group, Level};

use super::args::{Format, Hints, Variant};
use super::excerpt::{self, Mark};
use super::sources::Sources;
use super::terminal::{count, printable};
use super::{Error, Outcome, check, json, project, report};
use crate::ide::{self, Hint};

pub fn run(flags: &Hints) -> Result<Outcome, Error> {
    let projects = &mut *project::load(&flags.selection.paths, &flags.project)?;
    let (mut hints, mut marks, mut degraded, mut functions) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for project in projects.iter_mut() {
        let owned = flags.ownership.then(|| project.analyse_all_ownership());
        let selected = |location| project.selects(location);
        let (all, approximated) = project.snapshot.remember("hints", || {
            let heap = project.analyse_heap(Variant::D);
            (heap.hints(selected), project.degraded(&heap))
        });
        hints.extend(all.into_iter().filter(|hint| flags.all || hint.notable));
        marks.extend(owned.iter().flat_map(|analysis| analysis.marks(selected)));
        check::add_degraded(&mut degraded, approximated);
        functions += project.function_count();
    }

    let sources = project::sources(projects);
    let output = match flags.format {
        Format::Json => {
            json::hints(&hints, flags.ownership.then_some(&marks), functions, &degraded, &sources)
        }
        Format::Text => {
            let mut labels: Vec<_> = hints.iter().map(of_hint).chain(marks.iter().map(of_mark)).collect();
            labels.sort_by_key(|label| label.location);
            let by_function =
                labels.chunk_by(|a, b| (a.location.file, a.function) == (b.location.file, b.function));
            let excerpts = by_function.map(|labels| excerpt::render(&[describe(labels, &sources)]));
            let marks =
                if flags.ownership { format!(" and {}", count(marks.len(), "mark")) } else { String::new() };
            let summary =
                format!("{}{marks} in {}.\n", count(hints.len(), "hint"), count(functions, "function"));
            excerpts.chain([summary, report::coverage(&degraded, &sources)]).collect()
        }
    };
    Ok(Outcome { output, status: project::status(projects) })
}

fn of_hint(hint: &Hint) -> Mark {
    let label = format!("{} `{}`", hint.kind.code(), hint.path);
    Mark { location: hint.location, function: hint.function, label, primary: true }
}

fn of_mark(mark: &ide::Mark) -> Mark {
    let when = mark.when.as_ref().map(|when| format!(" when {when}")).unwrap_or_default();
    Mark {
        location: mark.location,
        function: mark.function,
        label: format!("{}{when}", mark.effect.code()),
        primary: false,
    }
}

/// `labels` are those of one function.
fn describe(labels: &[Mark], sources: &Sources) -> Group<'static> {
    let title =
        Level::HELP.with_name("hints").primary_title(printable(&format!("in `{}`", labels[0].function)));
    title.elements(excerpt::snippets(labels, sources))
}
