//! A test case: C files with their markers taken out, and what the markers claim.

use super::marker::{DescriptionClaim, FindingClaim, LivenessClaim, Marker, Setting, Shortfall};
use super::{Project, descriptions, findings, liveness};
use crate::ide::{Cause, Degraded};

const MARKER: &str = "//@";
const NEW_FILE: &str = "//@ file: ";
/// What fixes must add stands between these.
const ADDED: [char; 2] = ['«', '»'];

#[derive(Default)]
pub struct Case {
    pub(super) files: Vec<File>,
    flags: Vec<String>,
    uses_system_headers: bool,
    expected_shortfalls: Vec<Shortfall>,
    pub(super) liveness: Vec<(Place, LivenessClaim)>,
    pub(super) findings: Vec<(Place, FindingClaim)>,
    pub(super) descriptions: Vec<(Place, DescriptionClaim)>,
}

pub(super) struct File {
    pub name: String,
    /// What is analysed. It has no markers, so they cannot sway a result.
    pub text: String,
    /// The text after all fixes, if the case spells that out.
    pub fixed: Option<String>,
}

/// The line of code that a marker speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub file: usize,
    /// From zero.
    pub line: usize,
}

/// What running a case has shown.
#[derive(Default)]
pub(super) struct Verdict {
    pub failures: Vec<String>,
    /// Each with the function that it befell, and its cause.
    pub shortfalls: Vec<(Shortfall, String)>,
}

impl Case {
    /// Each file is a name and a text. The error says what is malformed.
    pub fn parse(files: &[(&str, &str)]) -> Result<Self, String> {
        let mut case = Self::default();
        for &(name, text) in files {
            let mut sections = text.split(NEW_FILE);
            case.add_file(name, sections.next().unwrap_or_default())?;
            for section in sections {
                let (name, text) = section.split_once('\n').unwrap_or((section, ""));
                case.add_file(name.trim(), text)?;
            }
        }
        if case.liveness.is_empty() && case.findings.is_empty() && case.descriptions.is_empty() {
            return Err("the case expects nothing".into());
        }
        Ok(case)
    }

    fn add_file(&mut self, name: &str, marked: &str) -> Result<(), String> {
        let before: String = marked.split(ADDED).step_by(2).collect();
        let mut place = Place { file: self.files.len(), line: 0 };
        for (number, line) in before.lines().enumerate() {
            let mut parts = line.split(MARKER);
            if parts.next().is_some_and(|code| !code.trim().is_empty()) {
                place.line = number;
            }
            for text in parts {
                let malformed = || format!("{name}:{}: `{MARKER}{text}` is no marker here", number + 1);
                Marker::parse(text)
                    .and_then(|marker| self.add_marker(place, marker))
                    .ok_or_else(malformed)?;
            }
        }
        let fixed = marked.contains(ADDED).then(|| without_markers(&marked.replace(ADDED, "")));
        self.files.push(File { name: name.into(), text: without_markers(&before), fixed });
        Ok(())
    }

    /// `None` for a detail that follows no finding.
    fn add_marker(&mut self, place: Place, marker: Marker) -> Option<()> {
        match marker {
            Marker::Setting(Setting::Flags(flags)) => self.flags.push(flags),
            Marker::Setting(Setting::SystemHeaders) => self.uses_system_headers = true,
            Marker::Setting(Setting::Degraded(shortfalls)) => self.expected_shortfalls.extend(shortfalls),
            Marker::Liveness(claim) => self.liveness.push((place, claim)),
            Marker::Findings(claim) => self.findings.push((place, claim)),
            Marker::Description(claim) => self.descriptions.push((place, claim)),
            Marker::Query(query) => match self.descriptions.last_mut()? {
                (_, DescriptionClaim::At(_, queries)) => queries.push(query),
                _ => return None,
            },
            Marker::Detail(detail) => match self.findings.last_mut()? {
                (_, FindingClaim::Finding(_, details)) => details.push(detail),
                _ => return None,
            },
        }
        Some(())
    }

    /// The system's headers must be those of glibc.
    pub fn can_run_here(&self) -> bool {
        !self.uses_system_headers || cfg!(all(target_os = "linux", target_env = "gnu"))
    }

    /// Runs the analyses that the markers speak of. The error has a line for each marker that does not hold.
    pub fn run(&self) -> Result<(), String> {
        let (project, mut verdict) = (self.project(|file| &file.text, ""), Verdict::default());
        if !self.liveness.is_empty() {
            liveness::check(self, &project, &mut verdict);
        }
        if !self.findings.is_empty() || self.files.iter().any(|file| file.fixed.is_some()) {
            findings::check(self, &project, &mut verdict);
        }
        if !self.descriptions.is_empty() {
            descriptions::check(self, &project, &mut verdict);
        }
        let Verdict { mut failures, shortfalls } = verdict;
        for (shortfall, detail) in &shortfalls {
            if !self.expected_shortfalls.contains(shortfall) {
                failures.push(format!("degraded ({shortfall:?}): {detail}"));
            }
        }
        for expected in &self.expected_shortfalls {
            if !shortfalls.iter().any(|(shortfall, _)| shortfall == expected) {
                failures.push(format!("nothing is degraded ({expected:?})"));
            }
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
    }

    pub(super) fn project(&self, text: impl Fn(&File) -> &String, more_flags: &str) -> Project {
        let mut files: Vec<_> = self.files.iter().map(|file| (&*file.name, text(file).as_str())).collect();
        let flags = self.flags.iter().map(String::as_str).chain([more_flags]);
        let flags = flags.flat_map(str::split_whitespace).collect::<Vec<_>>().join("\n");
        if !flags.is_empty() {
            files.push(("compile_flags.txt", &flags));
        }
        Project::on_disk(&files, self.uses_system_headers)
    }

    /// `FILE:LINE: CODE`.
    pub(super) fn describe(&self, place: Place) -> String {
        let File { name, text, .. } = &self.files[place.file];
        format!("{name}:{}: `{}`", place.line + 1, text.lines().nth(place.line).unwrap_or_default().trim())
    }
}

impl Verdict {
    /// Silence proves nothing about a function that the analysis gave up on.
    pub fn add_degraded(&mut self, degraded: Vec<Degraded>) {
        for Degraded { function, cause, detail, .. } in degraded {
            let detail = format!("`{function}`: {detail}");
            match cause {
                Cause::Syntax => self.shortfalls.push((Shortfall::Syntax, detail)),
                Cause::Budget => self.shortfalls.push((Shortfall::Budget, detail)),
                Cause::Internal => self.failures.push(format!("internal fault in {detail}")),
            }
        }
    }
}

/// Every line stays where it is, and keeps its line end.
fn without_markers(text: &str) -> String {
    let unmarked = |line: &str| match line.split_once(MARKER) {
        Some((code, rest)) => {
            format!("{}{}", code.trim_end(), &rest[rest.trim_end_matches(['\r', '\n']).len()..])
        }
        None => line.into(),
    };
    text.split_inclusive('\n').map(unmarked).collect()
}
