//! MSVC's structured exception handling: `__try`, `__except`, `__finally` and `__leave`.
//!
//! An exception may come between any two statements. The graph does not show that, so a function that
//! has a `__try` gets no proofs.

use super::jump::Target;
use crate::ir::{Guard, VarId};
use crate::lower::graph::Flow;
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::source::Span;
use crate::syntax::Node;

/// A `__try` block that is being lowered.
pub struct Guarded {
    /// The innermost variable that stays in scope after it.
    scope: Option<VarId>,
    /// From `__leave`.
    left: Flow,
    /// The `return`s that wait for its `__finally` block. `None` if it has none.
    returns: Option<Vec<(Flow, Span)>>,
}

impl Lowerer<'_> {
    /// The node is rendered as `if (0) BLOCK else BLOCK`, or `if (0) BLOCK else while (FILTER) BLOCK`.
    pub(super) fn try_statement(&mut self, node: Node) -> Outcome {
        let [_, block] = node.parts();
        let Some(clause) = node.child(2) else {
            return refuse(self.span(node), "this `__try` has no `__except` or `__finally`");
        };
        let [handler] = clause.parts();
        if clause.text() == "__finally" {
            self.try_finally(block, handler)
        } else {
            self.try_except(block, handler)
        }
    }

    /// The handler is taken to run in place of the block.
    fn try_except(&mut self, block: Node, handler: Node) -> Outcome {
        let fork = self.graph.fork();
        self.graph.resume(fork.when(Guard::Always));
        self.guarded(block, false)?;
        let done = self.graph.suspend();
        self.graph.resume(fork.when(Guard::Always));
        let [filter, body] = handler.parts();
        self.effect(filter)?;
        self.statement(body, true)?;
        self.graph.join(done);
        Ok(())
    }

    /// Each way out of the block gets its own copy of the handler.
    fn try_finally(&mut self, block: Node, handler: Node) -> Outcome {
        let (scope, span) = (self.frame.innermost, self.span(handler));
        let (first_goto, first_block) = (self.frame.labels.goto_count(), self.frame.block_ends.len());
        self.frame.breaks.push(Target::new(scope));
        self.frame.continues.push(Target::new(scope));
        let returns = self.guarded(block, true)?;
        let loop_exits = [(self.frame.breaks.pop(), true), (self.frame.continues.pop(), false)];
        let done = self.graph.suspend();

        for (flow, span) in returns {
            self.run_finally(flow, handler)?;
            self.leave_function(span)?;
        }
        for (target, is_break) in loop_exits {
            if let Some(target) = target.filter(|target| !target.flow.is_empty()) {
                self.run_finally(target.flow, handler)?;
                self.leave_loop(is_break, span)?;
            }
        }
        for (flow, label, span) in self.take_gotos_out(first_goto, first_block, scope)? {
            self.run_finally(flow, handler)?;
            self.goto(label, span);
        }
        self.graph.resume(done);
        self.statement(handler, true)
    }

    /// Gives the `return`s that wait for a `__finally` block.
    fn guarded(&mut self, block: Node, has_finally: bool) -> Outcome<Vec<(Flow, Span)>> {
        let returns = has_finally.then(Vec::new);
        self.frame.guards.push(Guarded { scope: self.frame.innermost, left: Flow::new(), returns });
        self.statement(block, true)?;
        let guarded = self.frame.guards.pop().expect("it was pushed above");
        self.graph.join(guarded.left);
        Ok(guarded.returns.unwrap_or_default())
    }

    /// A copy has no points, since a place in the text has only one.
    fn run_finally(&mut self, flow: Flow, handler: Node) -> Outcome {
        self.graph.resume(flow);
        let was_in_expression = std::mem::replace(&mut self.frame.in_expression, true);
        self.statement(handler, true)?;
        self.frame.in_expression = was_in_expression;
        Ok(())
    }

    pub(super) fn leave_statement(&mut self, span: Span) -> Outcome {
        let Some(innermost) = self.frame.guards.len().checked_sub(1) else {
            return refuse(span, "`__leave` stands outside any `__try`");
        };
        self.leave_until(self.frame.guards[innermost].scope, span)?;
        let flow = self.graph.suspend();
        self.frame.guards[innermost].left.extend(flow);
        Ok(())
    }

    /// Holds a `return` back if a `__finally` block must run first, and says whether it did.
    pub(super) fn defer_return(&mut self, span: Span) -> Outcome<bool> {
        let Some(index) = self.frame.guards.iter().rposition(|guarded| guarded.returns.is_some()) else {
            return Ok(false);
        };
        self.leave_until(self.frame.guards[index].scope, span)?;
        let flow = self.graph.suspend();
        self.frame.guards[index].returns.get_or_insert_default().push((flow, span));
        Ok(true)
    }
}
