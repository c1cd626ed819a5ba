//! From C text to findings. A line that ends in `/* expect: RULE */` must be on the trace of a finding
//! of that rule, and every finding must touch such a line.

mod adoption;
mod advice;
mod beliefs;
mod buffers;
mod contracts;
mod fixes;
mod programs;
mod projects;
mod quiet;
#[cfg(unix)]
mod random;
mod scale;
mod traces;

use std::sync::Arc;

use super::{Cause, Finding, Fix, degraded, findings};
use crate::budget::Cancel;
use crate::ownership::Ownership;
use crate::source::Location;
use crate::workspace::{Snapshot, fixture};

const PRELUDE: &str = "#include <stdlib.h>\n#include <stdio.h>\n#include <string.h>\n";

struct Checked {
    snapshot: Arc<Snapshot>,
    ownership: Ownership,
    /// Advice included.
    findings: Vec<Finding>,
}

impl Checked {
    /// Fails unless every function was analysed in full, since silence would otherwise prove nothing.
    #[track_caller]
    fn project(files: &[(&str, &str)]) -> Self {
        Self::analyse(files, None)
    }

    /// Functions may be approximated, for this cause alone.
    #[track_caller]
    fn tolerating(cause: Cause, files: &[(&str, &str)]) -> Self {
        Self::analyse(files, Some(cause))
    }

    #[track_caller]
    fn analyse(files: &[(&str, &str)], tolerated: Option<Cause>) -> Self {
        let snapshot = fixture::project(files);
        let mut ownership = Ownership::new(snapshot.conventions.clone());
        ownership
            .update(snapshot.program.clone(), snapshot.closed, |_| true, &Cancel::default(), |_, _| ())
            .unwrap();
        let degraded = degraded(&ownership, |_| true);
        assert!(degraded.iter().all(|it| Some(it.cause) == tolerated), "{degraded:#?}");
        let findings = findings(&ownership, |_| true, |file| snapshot.text(file).cloned());
        Self { snapshot, ownership, findings }
    }

    /// With the usual headers included.
    #[track_caller]
    fn snippet(text: &str) -> Self {
        Self::project(&[("test.c", &format!("{PRELUDE}{text}"))])
    }

    fn defects(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.rule.is_advice())
    }

    fn line(&self, location: Location) -> &str {
        let text = self.snapshot.text(location.file).unwrap();
        &text[super::lines::line_at(text, location.span.start)]
    }

    /// Each way in which the defects differ from what the markers in these texts expect.
    fn surprises(&self, texts: &[&str]) -> Vec<String> {
        let marked = |finding: &Finding| {
            let marker = format!("/* expect: {} */", finding.rule.code());
            let places = finding.trace.iter().map(|step| step.location).chain([finding.location]);
            places.map(|place| self.line(place)).filter(|line| line.contains(&marker)).collect::<Vec<_>>()
        };
        let unexpected = self.defects().filter(|finding| marked(finding).is_empty());
        let mut surprises: Vec<_> = unexpected
            .map(|finding| format!("false: {} at `{}`", finding.message, self.line(finding.location).trim()))
            .collect();
        for line in texts.iter().flat_map(|text| text.lines()).filter(|line| line.contains("/* expect: ")) {
            match self.defects().filter(|finding| marked(finding).contains(&line)).count() {
                1 => {}
                count => surprises.push(format!("found {count} times: {}", line.trim())),
            }
        }
        surprises
    }
}

#[track_caller]
fn check(text: &str) {
    assert_eq!(Checked::snippet(text).surprises(&[text]), [""; 0]);
}

/// For a project in which some function cannot be read exactly.
#[track_caller]
fn check_flawed(files: &[(&str, &str)]) {
    let texts: Vec<_> = files.iter().map(|(_, text)| *text).collect();
    assert_eq!(Checked::tolerating(Cause::Syntax, files).surprises(&texts), [""; 0]);
}

#[track_caller]
fn check_project(files: &[(&str, &str)]) {
    let texts: Vec<_> = files.iter().map(|(_, text)| *text).collect();
    assert_eq!(Checked::project(files).surprises(&texts), [""; 0]);
}

fn apply(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.location.span.range(), &edit.text);
    }
    text
}
