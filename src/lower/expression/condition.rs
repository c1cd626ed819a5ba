//! Expressions that branch: `&&`, `||`, `!` and `?:`.

use super::convert::common_type;
use super::operator::{Comparison, compare_op};
use super::{Repr, Value};
use crate::ir::{CompareOp, Guard, Storage, Type};
use crate::lower::graph::{Flow, merged};
use crate::lower::lowerer::{Lowerer, Outcome};
use crate::lower::types::{INT, is_aggregate};
use crate::source::Span;
use crate::syntax::{Kind, Node, deeper};

/// Where control goes after a condition.
pub struct Branches {
    pub yes: Flow,
    pub no: Flow,
    /// The value of a constant condition. The flows cannot tell it in unreachable code.
    pub constant: Option<bool>,
}

/// The text that traces quote for a comparison.
#[derive(Clone, Copy)]
struct Written {
    span: Span,
    /// It is true when the comparison is false.
    is_negated: bool,
}

impl Branches {
    fn negated(self) -> Self {
        Self { yes: self.no, no: self.yes, constant: self.constant.map(|holds| !holds) }
    }

    fn negated_if(self, negate: bool) -> Self {
        if negate { self.negated() } else { self }
    }
}

pub fn is_logical(binary: Node) -> bool {
    matches!(binary.parts::<1>()[0].following_text(), "&&" | "||")
}

impl Lowerer<'_> {
    pub fn condition(&mut self, node: Node) -> Outcome<Branches> {
        self.condition_in(node, None)
    }

    /// Like `condition`, where a constant is the same in every build.
    pub fn branch_on(&mut self, node: Node) -> Outcome<Branches> {
        self.branch_in(node, None)
    }

    fn condition_in(&mut self, node: Node, outer: Option<Written>) -> Outcome<Branches> {
        let branches = deeper(|| self.branch_in(node, outer))?;
        Ok(self.vary(branches, node))
    }

    /// A part of a condition is quoted by itself, unless a macro has made both.
    fn condition_part(&mut self, node: Node, whole: Option<Written>) -> Outcome<Branches> {
        self.condition_in(node, whole.filter(|whole| whole.span == self.span(node)))
    }

    fn branch_in(&mut self, node: Node, outer: Option<Written>) -> Outcome<Branches> {
        let node = node.without_parentheses();
        let span = self.span(node);
        let written = outer.unwrap_or(Written { span, is_negated: false });
        let (op, (left, right)) = match (node.kind(), node.child(0), node.child(1)) {
            (Kind::Prefix, Some(operand), _) if node.text() == "!" => {
                return Ok(self
                    .condition_in(operand, Some(Written { is_negated: !written.is_negated, ..written }))?
                    .negated());
            }
            (Kind::Binary, ..) if is_logical(node) => return self.logical(node, outer),
            (Kind::Binary, Some(left), Some(right)) if let Some(op) = compare_op(left.following_text()) => {
                (op, self.values(left, right)?)
            }
            (Kind::Comma, Some(first), Some(second)) => {
                self.effect(first)?;
                return self.condition_part(second, outer);
            }
            (Kind::Call, Some(callee), Some(arguments)) if callee.text().starts_with("__builtin_expect") => {
                return self.condition_part(arguments.child(0).unwrap_or(arguments), outer);
            }
            _ => (CompareOp::NotEqual, (self.value(node)?, Value::int(0))),
        };
        let comparison = self.compare(op, left, right, span);
        Ok(self.branch(comparison, written))
    }

    fn branch(&mut self, comparison: Comparison, Written { span, is_negated }: Written) -> Branches {
        match comparison {
            Comparison::Known(holds) => {
                Branches { yes: self.graph.suspend(), no: Flow::new(), constant: Some(true) }
                    .negated_if(!holds)
            }
            Comparison::Of(op, left, right) => {
                let fork = self.graph.fork();
                let edge = |op, holds| fork.when(Guard::Compare { op, left, right, span, holds });
                Branches { yes: edge(op, !is_negated), no: edge(op.negated(), is_negated), constant: None }
            }
        }
    }

    /// `a || b` is `!(!a && !b)`.
    fn logical(&mut self, node: Node, outer: Option<Written>) -> Outcome<Branches> {
        let [left, right] = node.parts();
        let is_or = left.following_text() == "||";
        let first = self.condition_part(left, outer)?.negated_if(is_or);
        self.note_ruled_out(left, Some(right).filter(|_| first.constant == Some(false)));
        self.graph.resume(first.yes);
        let second = self.condition_part(right, outer)?.negated_if(is_or);
        let constant = first.constant.and_then(|holds| if holds { second.constant } else { Some(false) });
        Ok(Branches { yes: second.yes, no: merged(first.no, second.no), constant }.negated_if(is_or))
    }

    pub(super) fn logical_value(&mut self, node: Node) -> Outcome<Value> {
        let Branches { yes, no, constant } = self.condition(node)?;
        Ok(self.select([(Value::int(1), yes), (Value::int(0), no)], constant, &INT, self.span(node)))
    }

    pub(super) fn conditional(&mut self, node: Node) -> Outcome<Value> {
        let [test, second] = node.parts();
        let span = self.span(node);
        let (branches, first, otherwise) = match node.child(2) {
            Some(third) => {
                let mut branches = self.condition(test)?;
                self.note_ruled_out(test, branches.constant.map(|holds| if holds { third } else { second }));
                self.graph.resume(std::mem::take(&mut branches.yes));
                let value = self.value(second)?;
                (Branches { yes: self.graph.suspend(), ..branches }, value, third)
            }
            None => {
                let value = self.value(test)?;
                let comparison = self.compare(CompareOp::NotEqual, value.clone(), Value::int(0), span);
                let branches = self.branch(comparison, Written { span: self.span(test), is_negated: false });
                (self.vary(branches, test), value, second)
            }
        };
        self.graph.resume(branches.no);
        let other = self.value(otherwise)?;
        let ty = joined_type(&first, &other);
        let pointee = first.pointee | other.pointee;
        let arms = [(first, branches.yes), (other, self.graph.suspend())];
        Ok(self.select(arms, branches.constant, &ty, span).pointing_to(pointee))
    }

    /// Joins two flows, each of which has a value.
    pub(super) fn select(
        &mut self,
        arms: [(Value, Flow); 2],
        constant: Option<bool>,
        ty: &Type,
        span: Span,
    ) -> Value {
        let [(first, first_flow), (second, second_flow)] = arms;
        // Another build may choose the other pointer. Its numbers do not matter.
        let has_both = !first_flow.is_empty() && !second_flow.is_empty();
        let constant = constant.filter(|_| !(has_both && (ty.may_be_pointer() || is_aggregate(ty))));
        if constant.is_some() || *ty == Type::Void {
            self.graph.resume(merged(first_flow, second_flow));
            return self.convert(if constant == Some(true) { first } else { second }, ty, span);
        }
        let storage = if is_aggregate(ty) { Storage::Memory } else { Storage::Register };
        let result = self.graph.temporary(ty.clone(), storage, span);
        let result = self.local(result);
        let mut done = Flow::new();
        for (value, flow) in [(first, first_flow), (second, second_flow)] {
            self.graph.resume(flow);
            let value = self.convert(value, ty, span);
            self.write(&result, value, span);
            done = merged(done, self.graph.suspend());
        }
        self.graph.resume(done);
        self.read(result.into(), span)
    }
}

pub fn joined_type(first: &Value, second: &Value) -> Type {
    let is_null =
        |value: &Value| value.as_int() == Some(0) && value.ty.pointee().is_none_or(|it| *it == Type::Void);
    match (&first.ty, &second.ty) {
        (Type::Void, _) | (_, Type::Void) => Type::Void,
        _ if matches!(first.repr, Repr::Object(_)) => first.ty.clone(),
        _ if matches!(second.repr, Repr::Object(_)) => second.ty.clone(),
        (Type::Pointer(_), Type::Pointer(_)) if is_null(first) => second.ty.clone(),
        (Type::Pointer(_), Type::Pointer(pointee)) if **pointee == Type::Void && !is_null(second) => {
            second.ty.clone()
        }
        (pointer @ (Type::Pointer(_) | Type::VaList), _) | (_, pointer @ Type::Pointer(_)) => pointer.clone(),
        (first, second) => common_type(first, second),
    }
}
