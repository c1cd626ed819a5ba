//! The steps of a finding's trace, in words.

use std::sync::Arc;

use super::{Place, Step};
use crate::ir::FuncId;
use crate::ownership::{Frame, Loss, Site, Solution, is_allocator};
use crate::source::{FileId, Location, Name, Span, Text};

/// Calls that are shown on the way down to an event.
const MAX_CALLS: usize = 3;

pub struct Narrator<'a> {
    pub solution: &'a Solution,
    pub text: &'a dyn Fn(FileId) -> Option<Arc<Text>>,
}

impl Narrator<'_> {
    pub fn place(&self, id: FuncId, span: Span) -> Place {
        Place { location: self.solution.program.definition(id).locate(span), function: self.name(id) }
    }

    pub fn step(&self, id: FuncId, span: Span, message: String) -> Step {
        let Place { location, function } = self.place(id, span);
        Step { location, function, message }
    }

    pub fn source(&self, id: FuncId, span: Span) -> String {
        let Location { file, span } = self.solution.program.definition(id).locate(span);
        (self.text)(file).and_then(|text| text.get(span.range()).map(String::from)).unwrap_or_default()
    }

    fn step_at(&self, frame: Frame, message: String) -> Step {
        Step { location: frame.location, function: self.name(frame.function), message }
    }

    /// `TEST(parse) { … }` defines `parse`, though a missing header makes it look like a function `TEST`.
    fn name(&self, id: FuncId) -> Name {
        let definition = self.solution.program.definition(id);
        let function = &definition.function;
        if function.name_span.start > 0 || function.name.bytes().any(|byte| byte.is_ascii_lowercase()) {
            return function.name;
        }
        let source = self.source(id, Span::new(0, definition.location.span.len()));
        let head = source.split_once('(').and_then(|(_, rest)| rest.split([')', ',']).next()).map(str::trim);
        let is_word = |word: &&str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
        head.filter(is_word).filter(|&word| word != "void").map_or(function.name, Name::from)
    }

    /// The project's own frames, outermost first, down to the call of an allocator's interface.
    fn frames(&self, id: FuncId, site: Site) -> Vec<Frame> {
        let (mut frames, program) = (self.solution.frames(id, site), &self.solution.program);
        frames.retain(|frame| !program.definition(frame.function).system);
        let is_wrapper = |frame: &Frame| is_allocator(program.function(frame.function));
        frames.truncate(frames.iter().skip(1).position(is_wrapper).map_or(frames.len(), |inner| inner + 1));
        frames
    }

    /// The allocation, and then the call that hands the block to this function.
    pub fn allocation(&self, id: FuncId, site: Site) -> Vec<Step> {
        let frames = self.frames(id, site);
        let innermost = frames.last().map(|&frame| self.step_at(frame, "allocated here".into()));
        let handed_up = frames.get(1).map(|callee| {
            self.step_at(frames[0], format!("`{}` hands over the new block", self.name(callee.function)))
        });
        innermost.into_iter().chain(handed_up).collect()
    }

    /// The first calls on the way down to an event, and then the event.
    pub fn descent(&self, id: FuncId, site: Site, event: &str) -> Vec<Step> {
        let frames = self.frames(id, site);
        let call =
            |pair: &[Frame]| self.step_at(pair[0], format!("`{}` is called", self.name(pair[1].function)));
        let calls = frames.windows(2).take(MAX_CALLS).map(call);
        calls.chain(frames.last().map(|&frame| self.step_at(frame, event.into()))).collect()
    }

    pub fn loss(&self, id: FuncId, site: Site, loss: Loss, subject: &str) -> Vec<Step> {
        let event = match loss {
            Loss::Discarded => "no pointer to it is kept".into(),
            Loss::Overwritten => "the last pointer to it is overwritten".into(),
            Loss::FailedResize => "the null result overwrites the last pointer to the old block".into(),
            Loss::Advanced => "the last pointer into it has become null".into(),
            Loss::OutOfScope => format!("{subject} goes out of scope"),
            Loss::Returned => format!("the function returns without releasing {subject}"),
            Loss::WithContainer => "the block that holds the last pointer to it is released".into(),
        };
        self.descent(id, site, &event)
    }
}
