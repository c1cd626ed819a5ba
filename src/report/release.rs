//! The fix that adds a missing release.

use super::insertion::{edits, following, insert_statement};
use super::{Edit, Fix};
use crate::ir::{Definition, PointId, Unit};
use crate::ownership::{Release, Spot};
use crate::source::{Location, Span};

const RESULT_NAMES: [&str; 4] = ["result", "ret", "retval", "saved_result"];

/// `text` is that of the definition's file.
pub fn release_fix(unit: &Unit, definition: &Definition, text: &str, releases: &[Release]) -> Option<Fix> {
    let source = Source { unit, definition, text };
    let mut edits: Vec<Edit> =
        releases.iter().filter_map(|release| source.edits(release)).flatten().collect();
    edits.sort();
    let title = match releases.first()? {
        Release { spot: Spot::AroundCall(..), releaser, .. } => format!("Pass the result to `{releaser}`"),
        Release { releaser, pointer, .. } => format!("Add `{releaser}({pointer});`"),
    };
    let overlaps = edits.windows(2).any(|pair| pair[0].location.span.end >= pair[1].location.span.start);
    (!edits.is_empty() && !overlaps).then_some(Fix { title, edits })
}

struct Source<'a> {
    unit: &'a Unit,
    definition: &'a Definition,
    text: &'a str,
}

impl Source<'_> {
    fn edits(&self, Release { spot, releaser, pointer, is_guarded }: &Release) -> Option<Vec<Edit>> {
        let guard = if *is_guarded { format!("if ({pointer}) ") } else { String::new() };
        let statement = format!("{guard}{releaser}({pointer});");
        match *spot {
            Spot::At(point) => insert_statement(self.definition, self.text, point, &statement),
            Spot::InReturn(point) => self.in_return(point, &statement),
            Spot::AroundCall(point, call) => {
                let (whole, call) = (self.locate(point), self.definition.locate(call).span);
                let is_alone = self.text.get(call.end as usize..whole.span.end as usize)?.trim() == ";";
                let insertions = vec![(call.start, format!("{releaser}(")), (call.end, ")".into())];
                edits(self.text, whole, insertions, false)
                    .filter(|_| is_alone && !self.starts_with_macro(call))
            }
        }
    }

    fn locate(&self, point: PointId) -> Location {
        self.definition.locate(self.definition.function.points[point].span)
    }

    fn starts_with_macro(&self, span: Span) -> bool {
        words(&self.text[span.range()]).next().is_none_or(|word| {
            self.unit.macro_names.contains(&word.into()) || !word.contains(char::is_lowercase)
        })
    }

    /// Turns `return value;` into `T result = value; release; return result;`.
    fn in_return(&self, point: PointId, release: &str) -> Option<Vec<Edit>> {
        let whole = self.locate(point);
        let value = self.text.get(whole.span.range())?.strip_prefix("return")?.trim_start();
        let is_labelled = self.text[..whole.span.start as usize].trim_end().ends_with(':');
        if is_labelled || has_comma_operator(value) {
            return None;
        }
        let body = &self.text[self.definition.location.span.range()];
        let is_free = |name: &&str| {
            words(body).all(|word| word != *name) && !self.unit.macro_names.contains(&(*name).into())
        };
        let name = RESULT_NAMES.into_iter().find(is_free)?;
        let declaration = format!("{}{name} = ", self.result_type()?);
        let rest = [release, &format!("return {name};")]
            .map(|statement| following(self.text, whole.span, statement));
        let insertions = [(whole.span.start, declaration)].into_iter().chain(rest).collect();
        let mut edits = edits(self.text, whole, insertions, self.definition.function.points[point].unbraced)?;
        let keyword = edits.iter_mut().find(|edit| edit.location.span.start == whole.span.start)?;
        keyword.location.span.end = whole.span.end - value.len() as u32;
        Some(edits)
    }

    /// As it is written before the function's name, ready for a name to follow, if it is plain.
    fn result_type(&self) -> Option<String> {
        let name = self.definition.locate(self.definition.function.name_span).span;
        let written = self.text.get(self.definition.location.span.start as usize..name.start as usize)?;
        let is_plain =
            written.chars().all(|c| c.is_ascii_alphanumeric() || c.is_whitespace() || "_*".contains(c))
                && words(written).all(|word| word == "bool" || !self.unit.macro_names.contains(&word.into()));
        let parts: Vec<_> = written
            .split_whitespace()
            .filter(|word| !["static", "inline", "extern"].contains(word))
            .collect();
        let space = if parts.last()?.starts_with('*') { "" } else { " " };
        is_plain.then(|| parts.join(" ") + space)
    }
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Errs towards yes, since it does not look into literals.
fn has_comma_operator(expression: &str) -> bool {
    let mut depth = 0;
    let is_outermost_comma = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth <= 0
    };
    expression.chars().any(is_outermost_comma)
}
