//! `heaplive check --fix`.
//!
//! A fix is judged only for the function as it was analysed. So each round applies at most one to a
//! function, and the next round analyses the result. A round is written only once the fixed texts have
//! been analysed too, and are no worse.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use similar::TextDiff;

use super::args::Check;
use super::check::{Results, analyse};
use super::project::{self, Project};
use super::sources::shown_path;
use super::terminal::{self, count};
use super::{Outcome, Status};
use crate::ide::{Edit, Finding, Rule};
use crate::source::{FileId, Name, Text};

/// Bounds the work, should fixes keep uncovering new findings.
const MAX_ROUNDS: usize = 100;

#[derive(Default)]
struct Fixer {
    includes_unproved: bool,
    /// No file is written. These are the texts that the changed ones have on disk.
    originals: Option<BTreeMap<FileId, Arc<Text>>>,
    /// The findings that have had their fix, or whose fix made things worse.
    tried: Vec<Tried>,
    applied: usize,
    /// How many of those needed review.
    unproved: usize,
    changed: BTreeSet<FileId>,
    unwritable: BTreeSet<FileId>,
}

/// A finding that must not get the same fix again if it survives.
#[derive(PartialEq)]
struct Tried {
    file: FileId,
    /// Follows the finding through later edits.
    offset: u32,
    message: String,
}

/// Something that a fix must not add.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Problem {
    Finding(Name, Rule),
    Degraded(Name),
    Warning,
}

type Problems = BTreeMap<(FileId, Problem), usize>;

/// Applies the fixes of the findings that `select` keeps, until there are none. The output is the patch
/// that `--diff` asks for.
pub fn all(
    projects: &mut [Project],
    flags: &Check,
    select: impl Fn(&Project, Vec<Finding>) -> Vec<Finding>,
) -> Outcome {
    let originals = flags.diff.then(BTreeMap::new);
    let mut fixer = Fixer { includes_unproved: flags.unsafe_fixes, originals, ..Fixer::default() };
    for project in projects.iter_mut() {
        for _ in 0..MAX_ROUNDS {
            let results = analyse(project, flags.unsafe_fixes && flags.wants_advice());
            let before = problems(project, &results);
            let findings = select(project, results.findings);
            let round = fixer.choose(&findings);
            if round.is_empty() {
                break;
            }
            let harmless = fixer.screen(project, &round, &before);
            for (file, findings) in by_file(harmless) {
                fixer.apply(project, file, &findings);
            }
            project.reload();
        }
    }
    let (findings, files) = (count(fixer.applied, "finding"), count(fixer.changed.len(), "file"));
    let review =
        if fixer.unproved > 0 { format!(" Review {} of the fixes.", fixer.unproved) } else { String::new() };
    let verb = if flags.diff { "Would fix" } else { "Fixed" };
    terminal::note(format_args!("{verb} {findings} in {files}.{review}"));
    let patch = |(&file, original): (&FileId, &Arc<Text>)| {
        let (name, fixed) = (shown_path(file), project::text(projects, file)?);
        let diff = TextDiff::from_lines(&original[..], &fixed[..]);
        Some(diff.unified_diff().header(&format!("a/{name}"), &format!("b/{name}")).to_string())
    };
    let output = fixer.originals.iter().flatten().filter_map(patch).collect();
    Outcome { output, status: if fixer.unwritable.is_empty() { Status::Clean } else { Status::Error } }
}

impl Fixer {
    fn choose<'a>(&self, findings: &'a [Finding]) -> Vec<&'a Finding> {
        let mut functions = FxHashSet::default();
        let mut round: Vec<&Finding> = Vec::new();
        for finding in findings.iter().filter(|finding| self.includes_unproved || !needs_review(finding)) {
            // A file is replaced atomically, but two files are not.
            let Some(file) = only_file(edits(finding)) else { continue };
            if !self.unwritable.contains(&file)
                && !self.tried.contains(&Tried::from(finding))
                && !round.iter().any(|other| collide(edits(finding), edits(other)))
                && functions.insert((file, finding.function))
            {
                round.push(finding);
            }
        }
        round
    }

    /// Some of the fixes, that together add no problem. It bisects, and gives up on each that adds one alone.
    fn screen<'a, 'f>(
        &mut self,
        project: &mut Project,
        round: &'a [&'f Finding],
        before: &Problems,
    ) -> &'a [&'f Finding] {
        let texts =
            by_file(round).into_iter().map(|(file, findings)| (file, fixed_text(project, file, &findings)));
        let after = project.with_texts(texts.collect(), |project| {
            let results = analyse(project, false);
            problems(project, &results)
        });
        if after.iter().all(|(problem, count)| before.get(problem).is_some_and(|earlier| count <= earlier)) {
            return round;
        }
        if let [finding] = *round {
            let (file, function) = (shown_path(finding.location.file), finding.function);
            terminal::warning(format_args!(
                "{file}: the fix for `{function}` would add a problem, and is left out"
            ));
            self.tried.push(Tried::from(finding));
            return &[];
        }
        let (first, second) = round.split_at(round.len() / 2);
        match self.screen(project, first, before) {
            [] => self.screen(project, second, before),
            harmless => harmless,
        }
    }

    fn apply(&mut self, project: &mut Project, file: FileId, findings: &[&Finding]) {
        let text = project.text(file).expect("a fix is made from its file's text");
        let fixed = fixed_text(project, file, findings);
        if let Some(originals) = &mut self.originals {
            originals.entry(file).or_insert(text);
            project.pretend(file, fixed);
        } else if let Err(error) = project.workspace.write_back(file, &text, &fixed) {
            terminal::error(error);
            self.unwritable.insert(file);
            return;
        }
        self.changed.insert(file);
        self.applied += findings.len();
        self.unproved += findings.iter().filter(|finding| needs_review(finding)).count();
        self.tried.extend(findings.iter().map(|&finding| Tried::from(finding)));
        let edits = sorted_edits(findings);
        for tried in self.tried.iter_mut().filter(|tried| tried.file == file) {
            tried.offset = moved(tried.offset, &edits);
        }
    }
}

impl From<&Finding> for Tried {
    fn from(finding: &Finding) -> Self {
        Self {
            file: finding.location.file,
            offset: finding.location.span.start,
            message: finding.message.clone(),
        }
    }
}

fn problems(project: &Project, results: &Results) -> Problems {
    let findings =
        results.findings.iter().map(|it| (it.location.file, Problem::Finding(it.function, it.rule)));
    let degraded = results.degraded.iter().map(|it| (it.location.file, Problem::Degraded(it.function)));
    let warnings = project.snapshot.warnings.iter().map(|warning| (warning.file, Problem::Warning));
    let mut problems = Problems::new();
    for problem in findings.chain(degraded).chain(warnings) {
        *problems.entry(problem).or_default() += 1;
    }
    problems
}

fn by_file<'a>(findings: &[&'a Finding]) -> BTreeMap<FileId, Vec<&'a Finding>> {
    let mut files: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &finding in findings {
        files.entry(edits(finding)[0].location.file).or_default().push(finding);
    }
    files
}

fn fixed_text(project: &Project, file: FileId, findings: &[&Finding]) -> Arc<Text> {
    let text = project.text(file).expect("a fix is made from its file's text");
    Arc::new(Text::new(edited(&text, &sorted_edits(findings))))
}

fn needs_review(finding: &Finding) -> bool {
    finding.fix.as_ref().is_some_and(|remedy| remedy.review.is_some())
}

fn edits(finding: &Finding) -> &[Edit] {
    finding.fix.as_ref().map_or(&[], |remedy| &remedy.fix.edits)
}

fn sorted_edits<'a>(findings: &[&'a Finding]) -> Vec<&'a Edit> {
    let mut edits: Vec<&Edit> = findings.iter().flat_map(|finding| edits(finding)).collect();
    edits.sort_by_key(|edit| edit.location.span);
    edits
}

fn only_file(edits: &[Edit]) -> Option<FileId> {
    let file = edits.first()?.location.file;
    edits.iter().all(|edit| edit.location.file == file).then_some(file)
}

fn collide(these: &[Edit], those: &[Edit]) -> bool {
    let touch = |a: &Edit, b: &Edit| {
        a.location.file == b.location.file
            && a.location.span.start <= b.location.span.end
            && b.location.span.start <= a.location.span.end
    };
    these.iter().any(|a| those.iter().any(|b| touch(a, b)))
}

/// `edits` are in the order of the text.
fn edited(text: &str, edits: &[&Edit]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        let replaced = edit.location.span.range();
        result += &text[copied..replaced.start];
        result += &edit.text;
        copied = replaced.end;
    }
    result + &text[copied..]
}

fn moved(offset: u32, edits: &[&Edit]) -> u32 {
    let before = edits.iter().filter(|edit| edit.location.span.end <= offset);
    before.fold(offset, |offset, edit| {
        offset + edit.text.len() as u32 - edit.location.span.range().len() as u32
    })
}
