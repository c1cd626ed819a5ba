//! `switch`, `case` and `default`.

use super::jump::Target;
use crate::ir::{BlockId, Guard, Operand, Type};
use crate::lower::expression::{promoted, wrap};
use crate::lower::graph::Fork;
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::source::Span;
use crate::syntax::{Kind, Node};

pub struct Switch {
    dispatch: Fork,
    value: Operand,
    ty: Type,
    default: Option<(BlockId, Span)>,
    /// The value is a constant, and a case has it.
    is_decided: bool,
}

impl Lowerer<'_> {
    pub(super) fn switch(&mut self, node: Node) -> Outcome {
        let [test, body] = node.parts();
        let span = self.span(test.without_parentheses());
        let tested = self.in_all_builds(test, |this| this.value(test))?;
        let (value, ty) = (self.operand(&tested, span), promoted(&tested.ty));
        let dispatch = self.graph.fork();
        self.frame.switches.push(Switch { dispatch, value, ty, default: None, is_decided: false });
        self.frame.breaks.push(Target::new(self.frame.innermost));
        if body.kind() == Kind::Block {
            self.block(body, false)?
        } else {
            self.statement(body, true)?
        }
        let breaks = self.frame.breaks.pop().expect("pushed above");
        self.graph.join(breaks.flow);
        let switch = self.frame.switches.pop().expect("pushed above");
        let otherwise = |span| {
            dispatch.when(if value.var().is_some() { Guard::Default { value, span } } else { Guard::Always })
        };
        match switch.default {
            Some((start, _)) if switch.is_decided => self.graph.connect(dispatch.detour(), start),
            None if switch.is_decided => self.graph.join(dispatch.detour()),
            Some((start, span)) => self.graph.connect(otherwise(span), start),
            None => self.graph.join(otherwise(span)),
        }
        Ok(())
    }

    /// A `case` or `default`, and the statement after it.
    pub(super) fn case(&mut self, node: Node, unbraced: bool) -> Outcome {
        let [label, statement] = node.parts();
        let label = label.child(0);
        if self.frame.switches.is_empty() {
            return refuse(self.token_span(node), format!("`{}` stands outside any `switch`", node.text()));
        }
        let bounds = label.map(|label| self.bounds(label)).transpose()?;
        let start = self.token_span(node);
        let span = label.map_or(start, |label| Span::new(start.start, self.span(label).end.max(start.end)));
        let switch = self.frame.switches.last_mut().expect("checked above");
        match bounds {
            None => switch.default = Some((self.graph.label(), span)),
            Some(bounds) => match switch.guard(bounds, span) {
                Some(guard) => self.graph.join(switch.dispatch.when(guard)),
                None => self.graph.join(switch.dispatch.detour()),
            },
        }
        self.statement(statement, unbraced)
    }

    /// Lets the innermost `switch` of another build come here.
    pub(super) fn unseen_case(&mut self) {
        if let Some(switch) = self.frame.switches.last() {
            self.graph.join(switch.dispatch.detour());
        }
    }

    /// `None` where a bound is not known.
    fn bounds(&mut self, label: Node) -> Outcome<Option<(i64, i64)>> {
        match (label.child(0), label.child(1)) {
            (Some(low), Some(high)) if low.following_text() == "..." => {
                Ok(self.constant(low)?.zip(self.constant(high)?))
            }
            _ => Ok(self.constant(label)?.map(|value| (value, value))),
        }
    }
}

impl Switch {
    /// `None` for a case that this build never takes.
    fn guard(&mut self, bounds: Option<(i64, i64)>, span: Span) -> Option<Guard> {
        let bounds = bounds.map(|(low, high)| (wrap(low, &self.ty), wrap(high, &self.ty)));
        match (self.value, bounds.filter(|(low, high)| low <= high)) {
            (Operand::Int(value), Some((low, high))) => (low..=high).contains(&value).then(|| {
                self.is_decided = true;
                Guard::Always
            }),
            (value @ Operand::Var(_), Some((low, high))) => Some(Guard::Case { value, low, high, span }),
            _ => Some(Guard::Always),
        }
    }
}
