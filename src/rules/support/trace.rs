//! The steps of a finding's trace, in words.

use std::sync::Arc;

use super::Step;
use crate::ir::FuncId;
use crate::ownership::{Frame, Loss, Site, Solution, TraceEvent, TraceEventKind};
use crate::source::{FileId, Name, Span, Text};

/// A longer condition is pointed at, but not quoted.
const MAX_QUOTE: usize = 48;

pub struct Narrator<'a> {
    pub solution: &'a Solution,
    pub text: &'a dyn Fn(FileId) -> Option<Arc<Text>>,
}

impl Narrator<'_> {
    pub fn step(&self, id: FuncId, span: Span, message: String) -> Step {
        let definition = self.solution.program.definition(id);
        Step { location: definition.locate(span), function: definition.function.name, message }
    }

    fn step_at(&self, frame: Frame, message: String) -> Step {
        Step { location: frame.location, function: self.name(frame), message }
    }

    fn name(&self, frame: Frame) -> Name {
        self.solution.program.function(frame.function).name
    }

    /// The project's own frames, outermost first.
    fn frames(&self, id: FuncId, site: Site) -> Vec<Frame> {
        let mut frames = self.solution.frames(id, site);
        frames.retain(|frame| !self.solution.program.definition(frame.function).system);
        frames
    }

    /// The allocation, and then each call that hands the block up.
    pub fn allocation(&self, id: FuncId, site: Site) -> Vec<Step> {
        let frames = self.frames(id, site);
        let innermost = frames.last().map(|&frame| self.step_at(frame, "allocated here".into()));
        let handed_up = frames
            .windows(2)
            .rev()
            .map(|pair| self.step_at(pair[0], format!("`{}` hands over the new block", self.name(pair[1]))));
        innermost.into_iter().chain(handed_up).collect()
    }

    /// Each call on the way down to an event, and then the event.
    pub fn descent(&self, id: FuncId, site: Site, event: &str) -> Vec<Step> {
        let frames = self.frames(id, site);
        let calls = frames
            .windows(2)
            .map(|pair| self.step_at(pair[0], format!("`{}` is called", self.name(pair[1]))));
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

    pub fn turns(&self, id: FuncId, turns: &[TraceEvent]) -> impl Iterator<Item = Step> {
        turns.iter().map(move |turn| {
            let mut step = self.step(id, turn.span, String::new());
            let call = |callee: Option<Name>| callee.map_or("the call".into(), |name| format!("`{name}`"));
            step.message = match turn.kind {
                TraceEventKind::Condition(holds) => {
                    format!("{} is {holds}", self.quote(&step, "this condition"))
                }
                TraceEventKind::Case(value) => format!("this case is taken, for the value {value}"),
                TraceEventKind::Default => "no case matches".into(),
                TraceEventKind::Failure(callee) => format!("{} fails", call(callee)),
                TraceEventKind::NotTaken(callee, Some(result)) => {
                    format!("{} returns {result} without taking the block", call(callee))
                }
                TraceEventKind::NotTaken(callee, None) => {
                    format!("{} returns without taking the block", call(callee))
                }
                TraceEventKind::Repeat => "the loop goes round again".into(),
            };
            step
        })
    }

    fn quote(&self, step: &Step, otherwise: &str) -> String {
        let text = (self.text)(step.location.file);
        let code = text.as_ref().and_then(|text| text.get(step.location.span.range())).unwrap_or_default();
        let is_short = (1..=MAX_QUOTE).contains(&code.len()) && !code.contains(['\n', '\r', '`']);
        if is_short { format!("`{code}`") } else { otherwise.into() }
    }
}
