//! Reads one segment of a file: obeys its directives, and expands its text.

use std::sync::Arc;

use super::counter::Counting;
use super::expand::Expansion;
use super::history::History;
use super::lexer::Lexer;
use super::names::NameList;
use super::source::{Cursor, Directive, Segment};
use super::table::{Binding, Table};
use super::{
    Aside, Failure, Files, Header, Limit, Problem, ProblemKind, TRIGRAPHS, Token, TokenFlags, TokenKind,
};
use crate::budget::Cancel;
use crate::source::{FileId, Location, Name, Span};

/// Reading or making this many bytes counts as one step of work.
pub const BYTES_PER_STEP: usize = 4;

/// What a pragma or `__COUNTER__` costs: each change that they make stays in the history.
pub const STEPS_PER_CHANGE: usize = 200;

/// How many steps pass between two looks at the cancellation flag.
const STEPS_PER_POLL: usize = 1 << 14;

/// Further problems in a unit go unreported.
const MAX_PROBLEMS: usize = 1_000;

/// What lasts for a whole translation unit.
pub struct State<'a> {
    pub main: FileId,
    pub files: &'a dyn Files,
    pub cancel: &'a Cancel,
    pub macros: Table,
    pub tokens: Vec<Token>,
    pub asides: Vec<Aside>,
    pub problems: Vec<Problem>,
    pub history: History,
    /// The names that each segment of a header has defined.
    pub header_names: Vec<Arc<NameList>>,
    /// What the main file has defined.
    pub own_writes: Vec<Binding>,
    /// The names that were presumed in the segment that is being read.
    pub presumed: Vec<Name>,
    pub counting: Counting,
    pub work: usize,
    /// Cleared when the text depends on more than macros, as `__has_include` does.
    pub reusable: bool,
}

impl<'a> State<'a> {
    pub fn new(main: FileId, files: &'a dyn Files, cancel: &'a Cancel) -> Self {
        let (tokens, asides, problems, history) = Default::default();
        let macros = Table::new();
        let (header_names, own_writes, presumed, counting) = Default::default();
        Self {
            main,
            files,
            cancel,
            macros,
            tokens,
            asides,
            problems,
            history,
            header_names,
            own_writes,
            presumed,
            counting,
            work: 0,
            reusable: true,
        }
    }

    /// Records the changes to the macros that no segment of a header holds.
    pub fn record_writes(&mut self, offset: u32) {
        let writes = self.macros.take_writes();
        self.own_writes.extend_from_slice(&writes);
        self.history.record(offset, writes.into());
    }

    pub fn report(&mut self, problem: Problem) {
        if let ProblemKind::MissingHeader(name) = problem.kind {
            self.macros.note_missing(name);
        }
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem);
        } else {
            self.reusable = false;
        }
    }

    /// If not, the segment is read again, to find the very place at which a limit is passed.
    pub fn can_afford(&self, segment: &Segment) -> bool {
        self.work + segment.work <= Limit::Work.value()
            && self.tokens.len() + segment.tokens.len() <= Limit::Tokens.value()
            && self.problems.len() + segment.problems.len() <= MAX_PROBLEMS
    }
}

pub struct Reader<'a, 'unit> {
    pub state: &'a mut State<'unit>,
    pub header: &'a Header,
    pub cursor: &'a mut Cursor,
    /// How many includes lead to this file.
    pub depth: usize,
    pub lexer: Lexer<'a>,
    pub expansion: Expansion,
    /// The outermost macro use or directive that is being worked on, and `State::work` at its start.
    pub site: (Span, usize),
    /// The `#include` that has ended the segment.
    pub include: Option<Directive>,
    /// `Token::pack`, once it has been looked up.
    pub pack: Option<u8>,
    /// Whether the next token is `DOUBTFUL`.
    pub doubtful: bool,
}

impl<'a, 'unit> Reader<'a, 'unit> {
    pub fn new(
        state: &'a mut State<'unit>,
        header: &'a Header,
        cursor: &'a mut Cursor,
        depth: usize,
    ) -> Self {
        let mut lexer = Lexer::new(header.source.file, &header.source.text, cursor.offset);
        lexer.has_trigraphs =
            header.source.may_have_trigraphs && state.macros.get(TRIGRAPHS.into()).is_some();
        let site = (Span::empty(cursor.offset), state.work);
        Self {
            state,
            header,
            cursor,
            depth,
            lexer,
            expansion: Expansion::default(),
            site,
            include: None,
            pack: None,
            doubtful: false,
        }
    }

    /// Reads as if the file ended at `end`.
    pub fn until(mut self, end: u32) -> Self {
        self.lexer.end_at(end);
        self
    }

    /// Reads up to the end of the file, or through the next `#include`, which it returns.
    pub fn read_segment(mut self) -> Result<Option<Directive>, Failure> {
        while let Some(token) = self.file_token()? {
            if token.kind == TokenKind::Identifier && self.state.macros.in_any_build(token.text).is_some() {
                self.expand_outermost(token)?;
            } else {
                self.emit(token)?;
            }
        }
        let end = self.lexer.offset();
        self.state.work += (end - self.cursor.offset) as usize / BYTES_PER_STEP;
        // A remembered segment holds two copies of the open conditionals.
        self.state.work += 2 * size_of_val(&self.cursor.conditionals[..]) / BYTES_PER_STEP;
        self.site = (Span::empty(end), self.state.work);
        self.spend(1)?;
        self.cursor.offset = end;
        if let Some(start) = self.lexer.open_comment {
            self.malformed(Span::empty(start), "this comment has no `*/`".into());
        }
        if self.include.is_none() {
            for open in std::mem::take(&mut self.cursor.conditionals) {
                self.malformed(open.span, "this conditional has no `#endif`".into());
            }
        }
        Ok(self.include)
    }

    /// The file's next token that is not part of a directive, unexpanded.
    pub fn file_token(&mut self) -> Result<Option<Token>, Failure> {
        while self.include.is_none()
            && let Some(token) = self.lexer.token()
        {
            if !token.begins_directive() {
                return Ok(Some(token));
            }
            let issued = self.state.counting.issued;
            self.directive(token)?;
            self.state.counting.is_shown |= self.state.counting.issued != issued;
            self.record_history();
        }
        Ok(None)
    }

    pub fn rest_of_line(&mut self) -> Result<Vec<Token>, Failure> {
        let mut line = self.expansion.buffer();
        while let Some(token) = self.lexer.token_in_line() {
            self.spend(1)?;
            line.push(token);
        }
        Ok(line)
    }

    pub fn emit(&mut self, mut token: Token) -> Result<(), Failure> {
        token.flags.set(TokenFlags::SYSTEM, self.cursor.system);
        token.flags.set(TokenFlags::DOUBTFUL, std::mem::take(&mut self.doubtful));
        token.pack = self.pack();
        self.state.tokens.push(token);
        Limit::Tokens.check(self.state.tokens.len(), self.locate(token.span))
    }

    /// Expands a use of a macro in the file's text, and gives all that comes of it that use's span.
    fn expand_outermost(&mut self, name: Token) -> Result<(), Failure> {
        self.site = (name.span, self.state.work);
        self.expansion.file_end = name.span.end;
        let (first, first_aside) = (self.state.tokens.len(), self.state.asides.len());
        let issued = self.state.counting.issued;
        if !self.enter_macro(name)? {
            self.emit(name)?;
            self.place_asides(first_aside, name.span, first);
            return Ok(());
        }
        while let Some(token) = self.expanded_token()? {
            self.emit(token)?;
        }
        let span = Span::new(name.span.start, self.expansion.file_end);
        self.place_asides(first_aside, span, first);
        if self.state.counting.issued != issued {
            self.hide_counter(first, first_aside);
        }
        let tokens = &mut self.state.tokens[first..];
        for token in tokens.iter_mut() {
            token.span = span;
            token.flags.remove(TokenFlags::LINE_START | TokenFlags::PAINTED);
            token.flags.insert(TokenFlags::EXPANDED);
        }
        if let Some(token) = tokens.first_mut() {
            token.flags.remove(TokenFlags::SPACING);
            token.flags.insert(TokenFlags::EXPANSION_START | (name.flags & TokenFlags::SPACING));
        }
        if let Some(token) = tokens.last_mut() {
            token.flags.insert(TokenFlags::EXPANSION_END);
        }
        self.record_history();
        Ok(())
    }

    /// A header's changes are recorded for its whole segment at once.
    fn record_history(&mut self) {
        if self.depth == 0 && self.state.macros.has_writes() {
            self.state.record_writes(self.lexer.offset());
        }
    }

    /// Notes that the meaning of the text here changes when a line is added above it.
    pub fn depend_on_line(&mut self) {
        if self.depth == 0 {
            self.state.history.last_line_dependence = Some(self.lexer.offset());
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        let before = self.state.work;
        self.state.work += steps;
        if before / STEPS_PER_POLL != self.state.work / STEPS_PER_POLL {
            self.state.cancel.check()?;
        }
        let (span, work_at_site) = self.site;
        Limit::Expansion.check(self.state.work - work_at_site, self.locate(span))?;
        Limit::Work.check(self.state.work, self.locate(span))
    }

    pub fn locate(&self, span: Span) -> Location {
        Location { file: self.header.source.file, span }
    }

    pub fn report(&mut self, span: Span, kind: ProblemKind) {
        self.state.report(Problem { location: self.locate(span), kind });
    }

    pub fn malformed(&mut self, span: Span, how: String) {
        self.report(span, ProblemKind::Malformed(how));
    }
}
