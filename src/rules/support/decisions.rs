//! Which decisions on the way to a defect a trace shows, and in what words.

use super::Step;
use super::trace::Narrator;
use crate::ir::{FuncId, PointKind};
use crate::ownership::{Defect, TraceEvent, TraceEventKind, names};
use crate::preprocess::Lexer;
use crate::source::{Name, Span};

/// The last so many conditions are shown, besides what calls do.
const MAX_CONDITIONS: usize = 3;
/// A longer condition is pointed at, but not quoted.
const MAX_QUOTE: usize = 72;

/// What a path leads to.
#[derive(Clone, Copy, Default)]
struct Goal<'a> {
    span: Option<Span>,
    pointer: Option<&'a str>,
    lacks_memory: bool,
}

impl Narrator<'_> {
    pub fn turns(&self, id: FuncId, defect: &Defect) -> Vec<Step> {
        let pointer = defect.pointer.as_ref().map(|it| it.text.as_str());
        self.way_to(
            id,
            &defect.turns,
            Goal { span: Some(defect.site.span), pointer, lacks_memory: defect.lacks_memory },
        )
    }

    /// The branches that a path takes.
    pub fn decisions(&self, id: FuncId, turns: &[TraceEvent]) -> Vec<Step> {
        self.way_to(id, turns, Goal::default())
    }

    fn way_to(&self, id: FuncId, turns: &[TraceEvent], goal: Goal) -> Vec<Step> {
        let is_condition = |turn: &TraceEvent| {
            matches!(
                turn.kind,
                TraceEventKind::Condition(_) | TraceEventKind::Case(_) | TraceEventKind::Default
            )
        };
        let (mut shown, mut conditions): (Vec<&TraceEvent>, _) = (Vec::new(), 0);
        // Where paths were joined, the trail may be that of one which lacks memory although others do not.
        let is_beside_the_point = |turn: &TraceEvent| match turn.kind {
            TraceEventKind::LacksMemory(_) => !goal.lacks_memory,
            TraceEventKind::Failure(Some(callee)) => !goal.lacks_memory && names::fails_for_memory(&callee),
            _ => false,
        };
        for turn in turns.iter().rev().filter(|turn| !is_beside_the_point(turn)) {
            // A macro is one step, and a call says once how it ends.
            let is_said = shown.iter().any(|later| {
                later.span == turn.span
                    && (is_condition(later) == is_condition(turn) || self.is_statement(id, turn.span))
                    || later.kind == TraceEventKind::Repeat && turn.kind == TraceEventKind::Repeat
            });
            if is_said
                || is_condition(turn) && (conditions == MAX_CONDITIONS || !self.matters(id, turn, goal))
            {
                continue;
            }
            conditions += usize::from(is_condition(turn));
            shown.push(turn);
        }
        shown.iter().rev().map(|turn| self.step(id, turn.span, self.words(id, turn))).collect()
    }

    /// A branch that is not taken matters only if it would have dealt with the block and then gone on.
    fn matters(&self, id: FuncId, turn: &TraceEvent, goal: Goal) -> bool {
        if self.is_statement(id, turn.span) {
            return turn.skipped.is_none() && Some(turn.span) != goal.span;
        }
        let Some(skipped) = turn.skipped else { return true };
        let file = self.place(id, skipped).location.file;
        let words =
            |code: &str| Lexer::tokens_of(file, code).into_iter().map(|token| token.text).collect::<Vec<_>>();
        let body = words(&self.source(id, Span::new(turn.span.end, skipped.end)));
        let variable = goal
            .pointer
            .and_then(|pointer| words(pointer).into_iter().find(|word| !matches!(word.as_str(), "*" | "(")));
        variable.is_some_and(|variable| body.contains(&variable))
            && !body.iter().any(|word| matches!(word.as_str(), "return" | "goto" | "break" | "continue"))
    }

    /// Whether a condition lies in a macro that is a whole statement.
    fn is_statement(&self, id: FuncId, span: Span) -> bool {
        let mut points = self.solution.program.function(id).points.iter();
        points.any(|it| {
            it.kind == PointKind::Before && it.span.start == span.start && it.span.len() <= span.len() + 1
        })
    }

    fn words(&self, id: FuncId, turn: &TraceEvent) -> String {
        let call = |callee: Option<Name>| callee.map_or("the call".into(), |name| format!("`{name}`"));
        let code = self.source(id, turn.span).split_whitespace().collect::<Vec<_>>().join(" ");
        match turn.kind {
            TraceEventKind::Condition(_) if self.is_statement(id, turn.span) => {
                format!("`{}` jumps", code.split('(').next().unwrap_or_default().trim())
            }
            TraceEventKind::Condition(holds)
                if (1..=MAX_QUOTE).contains(&code.len()) && !code.contains('`') =>
            {
                format!("`{code}` is {holds}")
            }
            TraceEventKind::Condition(holds) => format!("this condition is {holds}"),
            TraceEventKind::Case(value) => format!("this case is taken, for the value {value}"),
            TraceEventKind::Default => "no case matches".into(),
            TraceEventKind::Failure(callee) => format!("{} fails", call(callee)),
            TraceEventKind::LacksMemory(callee) => format!("an allocation fails in {}", call(callee)),
            TraceEventKind::NotTaken(callee, Some(result)) => {
                format!("{} returns {result} without taking the block", call(callee))
            }
            TraceEventKind::NotTaken(callee, None) => {
                format!("{} returns without taking the block", call(callee))
            }
            TraceEventKind::Repeat => "the loop goes round again".into(),
        }
    }
}
