//! Statements, and the points between them.

use super::jump::Target;
use crate::ir::{Guard, Point, PointKind, StatementKind};
use crate::lower::expression::{Branches, Value};
use crate::lower::graph::Flow;
use crate::lower::lowerer::{Lowerer, Outcome, refuse, span_within};
use crate::preprocess::{Token, TokenFlags};
use crate::source::Span;
use crate::syntax::{Kind, Node, deeper};

impl Lowerer<'_> {
    /// `unbraced`: it is the whole body of an `if`, an `else` or a loop.
    pub(super) fn statement(&mut self, node: Node, unbraced: bool) -> Outcome {
        self.spend(0, self.span(node))?;
        if !unbraced {
            self.cross(node.range().start)?;
        }
        let is_case =
            matches!(node.kind(), Kind::Labelled | Kind::While) && matches!(node.text(), "case" | "default");
        let labelled =
            std::mem::replace(&mut self.frame.after_label, is_case || node.kind() == Kind::Labelled);
        deeper(|| match node.kind() {
            _ if is_case => self.case(node, unbraced),
            Kind::Labelled => self.labelled(node, unbraced),
            Kind::Block if unbraced => self.block(node, true),
            _ => self.between_points(node, unbraced, labelled),
        })
    }

    fn between_points(&mut self, node: Node, unbraced: bool, labelled: bool) -> Outcome {
        let tokens = node.tokens();
        let starts = tokens.first().is_some_and(|first| self.is_boundary(first, TokenFlags::EXPANSION_START));
        let ends = tokens.last().is_some_and(|last| self.is_boundary(last, TokenFlags::EXPANSION_END));
        // Braces can be put only around a whole statement.
        let is_whole = !unbraced || (starts && ends);
        let is_declaration = is_declaration(node);
        let point =
            Point { unbraced, labelled, is_declaration, ..Point::new(PointKind::Before, self.span(node)) };
        if starts && is_whole {
            let is_provable = self.region_of(node).is_none_or(|region| !region.starts_early);
            self.point(Point { is_provable, ..point });
        }
        self.in_all_builds(node, |this| this.plain_statement(node))?;
        if ends && is_whole {
            self.point(Point { kind: PointKind::After, ..point });
        }
        Ok(())
    }

    /// Whether text can be put at that side of a token.
    fn is_boundary(&self, token: &Token, side: TokenFlags) -> bool {
        let is_in_function = token.file == self.origin.file && self.origin.span.contains(token.span.start);
        is_in_function && (!token.flags.contains(TokenFlags::EXPANDED) || token.flags.contains(side))
    }

    fn point(&mut self, point: Point) {
        if self.graph.is_reachable() && !self.frame.in_expression {
            let is_provable = point.is_provable && self.frame.detours.inexact == 0;
            let id = self.frame.points.push(Point { is_provable, scope: self.frame.innermost, ..point });
            self.emit(StatementKind::Point(id), point.span);
        }
    }

    pub(super) fn block_start(&mut self, block: Node) {
        if block.token().is_some_and(|brace| self.is_boundary(brace, TokenFlags::EXPANSION_END)) {
            self.point(Point::new(PointKind::BlockStart, self.token_span(block)));
        }
    }

    fn plain_statement(&mut self, node: Node) -> Outcome {
        match node.kind() {
            Kind::ExpressionStatement => match (node.child(0), node.text()) {
                (None, _) => Ok(()),
                (Some(_), "__label__") => self.declare_labels(node),
                (Some(_), _) if is_assembly(node) => self.assembly(node),
                (Some(expression), _) => self.effect(expression).map(|()| self.leave_by_macro(expression)),
            },
            _ if is_declaration(node) => self.declaration(node),
            Kind::Block => self.block(node, true),
            Kind::If if node.text() == "__try" => self.try_statement(node),
            Kind::If => self.if_statement(node),
            Kind::While if node.text() == "switch" => self.switch(node),
            Kind::While => self.while_loop(node),
            Kind::Do => self.do_loop(node),
            Kind::For => self.for_loop(node),
            Kind::Return if node.text() == "goto" => self.computed_goto(node),
            Kind::Return => self.return_statement(node),
            Kind::Goto => {
                let [label] = node.parts();
                self.goto(label.name().unwrap_or_default(), self.span(node));
                Ok(())
            }
            Kind::Break if node.text() == "__leave" => self.leave_statement(self.span(node)),
            Kind::Break | Kind::Continue => self.break_or_continue(node),
            _ => refuse(self.span(node), "a statement is missing"),
        }
    }

    pub(super) fn block(&mut self, node: Node, has_start: bool) -> Outcome {
        let open = self.open_block();
        if has_start {
            self.block_start(node);
        }
        self.statements(node)?;
        self.close_block(open, self.last_span(node))
    }

    pub(super) fn statements(&mut self, block: Node) -> Outcome {
        block.children().try_for_each(|statement| self.statement(statement, false))?;
        self.cross(block.range().end - 1)
    }

    pub(super) fn last_span(&self, node: Node) -> Span {
        span_within(self.origin, node.tokens().last().map_or(&[], std::slice::from_ref))
    }

    /// `({ ...; value; })`
    pub fn statement_expression(&mut self, block: Node) -> Outcome<Value> {
        if self.function.is_none() {
            return refuse(self.span(block), "a statement stands outside any function");
        }
        let was_in_expression = std::mem::replace(&mut self.frame.in_expression, true);
        let open = self.open_block();
        let mut value = Value::VOID;
        let mut statements = block.children().peekable();
        while let Some(mut statement) = statements.next() {
            while statement.kind() == Kind::Labelled && statement.text() != "default" {
                statement = self.define_label(statement)?;
            }
            let is_expression = statement.kind() == Kind::ExpressionStatement && !is_assembly(statement);
            match statement.child(0).filter(|_| is_expression && statements.peek().is_none()) {
                Some(last) => value = self.value(last).map(|value| self.snapshot(value, self.span(last)))?,
                None => self.statement(statement, false)?,
            }
        }
        self.close_block(open, self.last_span(block))?;
        self.frame.in_expression = was_in_expression;
        Ok(value)
    }

    /// A macro of a missing header that is named as `Py_RETURN_NONE` is does not come back.
    fn leave_by_macro(&mut self, expression: Node) {
        let head = if expression.kind() == Kind::Call { expression.child(0) } else { Some(expression) };
        let Some(name) = head.filter(|it| it.kind() == Kind::Leaf).and_then(Node::name) else { return };
        let is_conditional = name.split('_').any(|word| matches!(word, "IF" | "ON" | "UNLESS"));
        if name.contains("RETURN") && !is_conditional && self.guess.is_some() && self.symbol(name).is_none() {
            self.graph.suspend();
        }
    }

    fn if_statement(&mut self, node: Node) -> Outcome {
        let [test, consequence] = node.parts();
        let Branches { yes, no, constant } = self.test(test, Self::condition)?;
        self.note_ruled_out(test, constant.and_then(|holds| node.child(if holds { 2 } else { 1 })));
        self.graph.resume(yes);
        self.statement(consequence, true)?;
        let done = self.graph.suspend();
        self.graph.resume(no);
        if let Some(alternative) = node.child(2).and_then(|clause| clause.child(0)) {
            self.statement(alternative, true)?;
        }
        self.graph.join(done);
        Ok(())
    }

    fn while_loop(&mut self, node: Node) -> Outcome {
        let [test, body] = node.parts();
        let start = self.graph.label();
        let Branches { yes, no, .. } = if node.token().is_some() {
            self.test(test, Self::loop_condition)?
        } else {
            self.loop_macro(test)?
        };
        self.graph.resume(yes);
        let breaks = self.loop_body(body)?;
        self.graph.jump(start);
        self.graph.resume(no);
        self.graph.join(breaks);
        Ok(())
    }

    /// A loop that is endless in this build is taken to be so in all, as `while (TRUE)` is.
    fn loop_condition(&mut self, test: Node) -> Outcome<Branches> {
        let branches = self.branch_on(test)?;
        Ok(if branches.constant == Some(true) { branches } else { self.vary(branches, test) })
    }

    /// The head of a loop such as `each(item, list)`, whose macro is not declared.
    fn loop_macro(&mut self, head: Node) -> Outcome<Branches> {
        let call = head.without_parentheses();
        let item = self.value(call)?;
        if let Some(first) = call.child(1).and_then(|arguments| arguments.child(0)) {
            self.overwrite_by_macro(first, &item);
        }
        let fork = self.graph.fork();
        Ok(Branches { yes: fork.when(Guard::Always), no: fork.when(Guard::Always), constant: None })
    }

    fn do_loop(&mut self, node: Node) -> Outcome {
        let [body, test] = node.parts();
        // `do ... while (0)` needs no block of its own.
        let runs_once =
            test.tokens().len() == 3 && test.tokens()[1].text == "0" && self.region_of(test).is_none();
        let start = (!runs_once).then(|| self.graph.label());
        let breaks = self.loop_body(body)?;
        let Branches { yes, no, .. } =
            self.test(test, if runs_once { Self::branch_on } else { Self::loop_condition })?;
        if let Some(start) = start {
            self.graph.connect(yes, start);
        }
        self.graph.resume(no);
        self.graph.join(breaks);
        Ok(())
    }

    fn for_loop(&mut self, node: Node) -> Outcome {
        let [first, test, step, body] = node.parts();
        let open = self.open_block();
        self.in_all_builds(first, |this| match first.kind() {
            Kind::Declaration => this.declaration(first),
            _ => this.effect(first),
        })?;
        let start = self.graph.label();
        let Branches { yes, no, .. } = self.test(test, Self::loop_condition)?;
        self.graph.resume(yes);
        let breaks = self.loop_body(body)?;
        self.in_all_builds(step, |this| this.effect(step))?;
        self.graph.jump(start);
        self.graph.resume(no);
        self.graph.join(breaks);
        self.close_block(open, self.last_span(node))
    }

    /// Leaves the flow where `continue` goes, and gives that of `break`.
    fn loop_body(&mut self, body: Node) -> Outcome<Flow> {
        self.frame.breaks.push(Target::new(self.frame.innermost));
        self.frame.continues.push(Target::new(self.frame.innermost));
        self.statement(body, true)?;
        let continues = self.frame.continues.pop().map(|target| target.flow).unwrap_or_default();
        self.graph.join(continues);
        Ok(self.frame.breaks.pop().map(|target| target.flow).unwrap_or_default())
    }
}

fn is_declaration(statement: Node) -> bool {
    matches!(statement.kind(), Kind::Declaration | Kind::Record | Kind::Enum | Kind::SimpleType)
}

fn is_assembly(statement: Node) -> bool {
    matches!(statement.text(), "asm" | "__asm" | "__asm__")
}
