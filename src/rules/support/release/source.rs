//! What may be written at a place in a function, so that it compiles and means what it says.

use crate::ir::{
    Definition, Operand, PointId, PointKind, Rvalue, Statement, StatementKind, Storage, Unit, VarId,
};
use crate::preprocess::Lexer;
use crate::rules::lines::{line_above, line_at};
use crate::source::{Location, Name, Span};

/// A function, and the text of its file.
pub struct Source<'a> {
    pub unit: &'a Unit,
    pub definition: &'a Definition,
    pub text: &'a str,
}

impl Source<'_> {
    /// Whether a function that the unit declares somewhere must have been declared by now: no header is
    /// included further down, and there its name is only used in bodies.
    pub fn has_no_declaration_below(&self, name: Name) -> bool {
        let Location { file, span } = self.definition.location;
        let below =
            self.unit.definitions.iter().filter(|it| it.location.file == file && it.location.span > span);
        let declares = |definition: &Definition| {
            definition.function.name == name
                || definition
                    .function
                    .vars
                    .iter()
                    .any(|var| var.name == Some(name) && var.storage == Storage::Hidden)
        };
        let starts = below.clone().map(|it| it.location.span.start as usize).chain([self.text.len()]);
        let ends = [span.end].into_iter().chain(below.map(|it| it.location.span.end));
        let mut between = ends.zip(starts).filter_map(|(end, start)| self.text.get(end as usize..start));
        file == self.unit.file
            && !self.unit.definitions.iter().any(|it| it.location.file == file && declares(it))
            && !between.any(|code| self.tokens(code).any(|token| token == name || token == "include"))
    }

    fn tokens(&self, code: &str) -> impl Iterator<Item = Name> {
        Lexer::tokens_of(self.definition.location.file, code).into_iter().map(|token| token.text)
    }

    /// A pragma belongs to the statement after it, so nothing can go between them.
    pub fn follows_pragma(&self, point: PointId) -> bool {
        let line = line_at(self.text, self.locate(point).span.start);
        let mut above =
            std::iter::successors(line_above(self.text, &line), |line| line_above(self.text, line));
        let above = above.find(|line| !self.text[line.clone()].trim().is_empty());
        self.definition.function.points[point].kind == PointKind::Before
            && above.is_some_and(|line| matches!(words(&self.text[line]).next(), Some("pragma" | "_Pragma")))
    }

    /// C89 wants a block's declarations before its statements.
    pub fn allows_late_declarations(&self) -> bool {
        self.is_macro("__STDC_VERSION__")
    }

    /// Whether the next statement of the same block declares something.
    pub fn precedes_declaration(&self, point: PointId) -> bool {
        let function = &self.definition.function;
        let here = function.points[point];
        let later =
            function.points.iter().filter(|it| it.kind == PointKind::After && it.span.start >= here.offset());
        later.min_by_key(|next| next.span.start).is_some_and(|next| {
            let gap = self.definition.locate(Span::new(here.offset(), next.span.start)).span;
            next.scope.is_some_and(|var| next.span.contains(function.vars[var].span.start))
                && !self.text[gap.range()].trim_start().starts_with('}')
        })
    }

    pub fn is_macro(&self, word: &str) -> bool {
        self.unit.macro_names.contains(&word.into())
    }

    pub fn locate(&self, point: PointId) -> Location {
        self.definition.locate(self.definition.function.points[point].span)
    }

    pub fn starts_with_macro(&self, span: Span) -> bool {
        words(&self.text[span.range()]).next().is_none_or(|word| {
            self.unit.macro_names.defines(word.into()) || !word.contains(char::is_lowercase)
        })
    }

    /// As it is written before the function's name, ready for a name to follow, if it is plain.
    pub fn result_type(&self) -> Option<String> {
        let function = &self.definition.function;
        let name = self.definition.locate(function.name_span).span;
        let written = self.text.get(self.definition.location.span.start as usize..name.start as usize)?;
        let parts: Vec<_> = written
            .split_whitespace()
            .filter(|word| {
                !["static", "inline", "__inline", "__inline__", "extern", "_Noreturn"].contains(word)
            })
            .collect();
        let means_the_same = |word: &str| {
            (word == "bool" || !self.is_macro(word))
                && function.vars.iter().all(|var| var.name != Some(word.into()))
        };
        let is_plain =
            written.chars().all(|c| c.is_ascii_alphanumeric() || c.is_whitespace() || "_*".contains(c))
                && words(written).all(means_the_same);
        let space = if parts.last()?.starts_with('*') { "" } else { " " };
        is_plain.then(|| parts.join(" ") + space)
    }

    /// Whether a declaration can go before a statement: it has no label, and the dialect allows it.
    pub fn can_declare_before(&self, statement: Span) -> bool {
        let before = &self.text[self.definition.location.span.start as usize..statement.start as usize];
        self.allows_late_declarations()
            && self.tokens(before).last().is_some_and(|last| matches!(last.as_str(), ";" | "{" | "}"))
    }

    /// The first name that hides nothing that the function uses, even through a macro.
    pub fn new_name(&self, names: impl IntoIterator<Item = String>) -> Option<String> {
        let (body, macros) = (&self.text[self.definition.location.span.range()], &self.unit.macro_names);
        names.into_iter().find(|name| {
            words(body).all(|word| word != name)
                && !macros.defines(Name::from(name))
                && !macros.mentions(Name::from(name))
        })
    }

    /// The name by which `origin` writes a number, if it means the same here. `origin` is this function,
    /// which assigns it to `var`, or a callee, which returns it.
    pub fn enumerator(&self, origin: Name, var: VarId, number: i64) -> Option<&str> {
        let here = self.definition.location;
        let is_origin = |it: &&Definition| {
            it.function.name == origin && it.location.file == here.file && it.location.span <= here.span
        };
        let origin = self.unit.definitions.iter().find(is_origin)?;
        let target = if origin.location == here { var } else { origin.function.result? };
        let writes =
            |it: &&Statement| it.kind == StatementKind::Assign(target, Rvalue::Use(Operand::Int(number)));
        let written =
            self.text.get(origin.locate(origin.function.statements().find(writes)?.span).span.range())?;
        let value = written
            .split_once('=')
            .map_or_else(|| written.strip_prefix("return "), |(_, value)| Some(value))?;
        let name = value.trim_end_matches(';').trim();
        let is_local = |it: &Definition| it.function.vars.iter().any(|var| var.name == Some(name.into()));
        (words(name).eq([name]) && !self.is_macro(name) && !is_local(origin) && !is_local(self.definition))
            .then_some(name)
    }
}

pub fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
