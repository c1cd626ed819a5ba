//! Checks the markers about marks, hovers and lifetimes.

use std::sync::Arc;

use super::Project;
use super::case::{Case, Verdict};
use super::marker::{DescriptionClaim, Query};
use crate::ide::{Analysis, Lifetime, Variant};
use crate::source::Location;

pub fn check(case: &Case, project: &Project, verdict: &mut Verdict) {
    let analysis = project.check().analysis.with_heap(Arc::new(project.heap(Variant::D)));
    verdict.add_degraded(analysis.degraded(|_| true));
    let mut unmarked = analysis.marks(|_| true);
    for (place, claim) in &case.descriptions {
        let file = &case.files[place.file];
        let line = project.line_in(project.file(&file.name), place.line);
        let (found, expected) = match claim {
            DescriptionClaim::Marks(labels) => {
                let here = unmarked.extract_if(.., |mark| mark.location.touches(line));
                (vec![here.map(|mark| mark.label()).collect::<Vec<_>>().join(", ")], vec![labels.clone()])
            }
            DescriptionClaim::At(text, queries) => match file.text[line.span.range()].find(text) {
                Some(column) => answers(project, &analysis, line, line.span.start + column as u32, queries),
                None => (Vec::new(), vec![format!("`{text}` on this line")]),
            },
        };
        if found != expected {
            verdict
                .failures
                .push(format!("{}: expected {expected:#?}, found {found:#?}", case.describe(*place)));
        }
    }
    // A case that speaks of one line's marks must speak of all.
    if case.descriptions.iter().any(|(_, claim)| matches!(claim, DescriptionClaim::Marks(_))) {
        let unexpected = unmarked
            .iter()
            .map(|it| format!("line {} has the mark `{}`", project.line_of(it.location) + 1, it.label()));
        verdict.failures.extend(unexpected);
    }
}

/// What is found at an offset, and what is expected. With no query, no hover is expected.
fn answers(
    project: &Project,
    analysis: &Analysis,
    line: Location,
    offset: u32,
    queries: &[Query],
) -> (Vec<String>, Vec<String>) {
    let (mut found, mut expected) = (Vec::new(), Vec::new());
    for query in queries {
        if let Query::Says(text) = query {
            expected.push(text.clone());
        }
    }
    if !expected.is_empty() || queries.is_empty() {
        found.extend(
            analysis.hover(line.file, offset).iter().flat_map(|hover| &hover.lines).map(ToString::to_string),
        );
    }
    for query in queries {
        if let Query::Lifetime(text) = query {
            expected.push(text.clone());
            found.extend(analysis.lifetime(line.file, offset).map(|lifetime| spell(project, &lifetime)));
        }
    }
    (found, expected)
}

fn spell(project: &Project, lifetime: &Lifetime) -> String {
    let stretches = lifetime
        .stretches
        .iter()
        .map(|it| format!("{} {}-{}", it.code(), it.first_line + 1, it.last_line + 1));
    let ends = lifetime.ends.iter().map(|end| {
        format!(
            "{}{} {}",
            end.how.code(),
            if end.is_conditional { "?" } else { "" },
            project.line_of(end.location) + 1
        )
    });
    stretches.chain(ends).collect::<Vec<_>>().join(", ")
}
