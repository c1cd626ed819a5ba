//! Findings as a SARIF 2.1.0 log.

use std::path::{Component, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use super::check::Results;
use super::project::{self, Project};
use super::sources::Sources;
use crate::ide::{Degraded, Finding, Priority, Remedy, Rule};
use crate::source::{FileId, Location, Name};
use crate::workspace;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses more in a run, and in a result.
const MAX_RESULTS: usize = 25_000;
const MAX_LOCATIONS: usize = 999;
const ROOT: &str = "SRCROOT";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

struct Writer<'a> {
    sources: Sources<'a>,
    root: &'a Path,
}

pub fn log(results: &Results, projects: &[Project]) -> String {
    // GitHub takes a relative URI from the repository's root, whatever its base is said to be.
    let root = project::root(projects);
    let writer = Writer {
        sources: project::sources(projects),
        root: workspace::repository_root(root).unwrap_or(root),
    };
    let warnings = projects.iter().flat_map(warnings);
    let (findings, left_out) = results.findings.split_at(results.findings.len().min(MAX_RESULTS));
    let cut = (!left_out.is_empty()).then(|| {
        let text =
            format!("{} more findings are left out, since a log holds at most {MAX_RESULTS}", left_out.len());
        json!({"level": "warning", "message": message(&text)})
    });
    let notifications: Vec<_> = cut
        .into_iter()
        .chain(warnings)
        .chain(results.degraded.iter().map(|one| writer.degraded(one)))
        .collect();
    let mut occurrences = FxHashMap::default();
    let root = uri(writer.root);
    super::json::pretty(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "heaplive",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Rule::ALL.map(describe_rule),
            }},
            "invocations": [{
                "executionSuccessful": project::status(projects) != super::Status::Error,
                "toolExecutionNotifications": notifications,
            }],
            "originalUriBaseIds": {ROOT: {"uri": if root.ends_with('/') { root } else { root + "/" }}},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": findings.iter().map(|finding| writer.result(finding, &mut occurrences)).collect::<Vec<_>>(),
        }],
    }))
}

fn describe_rule(rule: Rule) -> Value {
    json!({
        "id": rule.code(),
        "shortDescription": message(rule.summary()),
        "fullDescription": message(rule.explanation()),
        "help": message(rule.explanation()),
        "defaultConfiguration": {"level": level(rule)},
    })
}

fn level(rule: Rule) -> &'static str {
    if rule.is_advice() { "note" } else { "warning" }
}

fn warnings(project: &Project) -> impl Iterator<Item = Value> {
    project.snapshot.warnings.iter().map(|warning| {
        let level = if project.is_error(warning) { "error" } else { "warning" };
        json!({"level": level, "message": message(&project.describe(warning))})
    })
}

impl Writer<'_> {
    /// `occurrences` counts the fingerprints so far, to tell apart findings that are alike.
    fn result(&self, finding: &Finding, occurrences: &mut FxHashMap<u64, u32>) -> Value {
        let fingerprint = self.fingerprint(finding);
        let occurrence = *occurrences.entry(fingerprint).and_modify(|count| *count += 1).or_insert(1);
        let mut result = json!({
            "ruleId": finding.rule.code(),
            "ruleIndex": Rule::ALL.iter().position(|&rule| rule == finding.rule),
            "level": if finding.priority == Priority::Low { "note" } else { level(finding.rule) },
            "partialFingerprints": {"primaryLocationLineHash": format!("{fingerprint:016x}:{occurrence}")},
            "properties": {"priority": finding.priority.code()},
            "message": message(&finding.message),
            "locations": [self.location(finding.location, finding.function)],
        });
        if !finding.trace.is_empty() {
            result["codeFlows"] = json!([{"threadFlows": [{"locations": self.flow(finding)}]}]);
        }
        if !finding.also.is_empty() {
            let places = finding.also.iter().take(MAX_LOCATIONS);
            result["relatedLocations"] = places.map(|it| self.location(it.location, it.function)).collect();
        }
        if let Some(fix) = &finding.fix {
            result["fixes"] = json!([self.fix(fix)]);
        }
        result
    }

    /// Of what lasts when lines move.
    fn fingerprint(&self, finding: &Finding) -> u64 {
        let Location { file, span } = finding.location;
        let line = self
            .sources
            .text(file)
            .and_then(|text| text.get(text.line(text.line_number(span.start))?.range()));
        let (path, words) = (
            uri(file.path().strip_prefix(self.root).unwrap_or(file.path())),
            line.unwrap_or_default().split_whitespace(),
        );
        let parts: Vec<&str> =
            [finding.rule.code(), &path, &finding.function].into_iter().chain(words).collect();
        xxh3_64(parts.join(" ").as_bytes())
    }

    /// The trace, ending at the finding itself.
    fn flow(&self, finding: &Finding) -> Vec<Value> {
        let steps = finding.trace.iter().map(|step| (step.location, step.function, &step.message));
        let ends_there = finding.trace.last().is_some_and(|step| step.location == finding.location);
        let end = (!ends_there).then_some((finding.location, finding.function, &finding.message));
        let describe = |(location, function, text): (Location, Name, &String)| {
            let mut location = self.location(location, function);
            location["message"] = message(text);
            json!({"location": location})
        };
        steps.chain(end).map(describe).collect()
    }

    fn fix(&self, remedy: &Remedy) -> Value {
        let changes = remedy.fix.edits.chunk_by(|a, b| a.location.file == b.location.file).map(|edits| {
            let replacements = edits.iter().map(|edit| {
                json!({"deletedRegion": self.region(edit.location), "insertedContent": {"text": edit.text}})
            });
            json!({
                "artifactLocation": self.artifact(edits[0].location.file),
                "replacements": replacements.collect::<Vec<_>>(),
            })
        });
        json!({
            "description": message(&remedy.describe()),
            "artifactChanges": changes.collect::<Vec<_>>(),
            "properties": {"safety": remedy.safety()},
        })
    }

    fn degraded(&self, Degraded { location, function, detail, .. }: &Degraded) -> Value {
        json!({
            "level": "note",
            "message": message(&format!("`{function}` was not analysed in full: {detail}")),
            "locations": [self.location(*location, *function)],
        })
    }

    fn location(&self, location: Location, function: Name) -> Value {
        json!({
            "physicalLocation": {"artifactLocation": self.artifact(location.file), "region": self.region(location)},
            "logicalLocations": [{"name": function.as_str(), "kind": "function"}],
        })
    }

    fn artifact(&self, file: FileId) -> Value {
        match file.path().strip_prefix(self.root) {
            Ok(relative) => json!({"uri": uri(relative), "uriBaseId": ROOT}),
            Err(_) => json!({"uri": uri(file.path())}),
        }
    }

    fn region(&self, Location { file, span }: Location) -> Value {
        let [start, end] = [span.start, span.end].map(|offset| self.sources.line_column(file, offset));
        json!({"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1})
    }
}

/// Even in plain text, SARIF reads `{0}` as a placeholder and `[text](target)` as a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({"text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text }})
}

/// A `file:` URI for an absolute path, and a relative reference for any other.
fn uri(path: &Path) -> String {
    let segments = path.components().filter_map(|component| match component {
        Component::RootDir => None,
        Component::Prefix(drive) => Some(drive.as_os_str().to_string_lossy().replace(r"\\?\", "")),
        other => Some(percent_encode(other.as_os_str().as_encoded_bytes(), ESCAPED).to_string()),
    });
    let scheme = if path.has_root() { "file:///" } else { "" };
    scheme.to_owned() + &segments.collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_escaped() {
        assert_eq!(uri(Path::new("/my code/é#1.c")), "file:///my%20code/%C3%A9%231.c");
        assert_eq!(uri(Path::new("src/a:b.c")), "src/a%3Ab.c");
    }

    #[test]
    fn source_text_is_neither_link_nor_placeholder() {
        assert_eq!(message("`rows[*]->name` leaks")["text"], "`rows[*]->name` leaks");
        assert_eq!(message("`table[i](x)` {0}")["text"], r"`table\[i\](x)` {{0}}");
    }
}
