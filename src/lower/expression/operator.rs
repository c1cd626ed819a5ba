//! Arithmetic, comparison and assignment.

use super::condition::is_logical;
use super::convert::{common_type, promoted, wrap};
use super::place::displaced;
use super::{Expression, Lvalue, Repr, Value};
use crate::ir::{BinaryOp, CompareOp, Operand, Place, Rvalue, Type, UnaryOp};
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::types::{DOUBLE, INT, is_aggregate, is_character};
use crate::source::Span;
use crate::syntax::Node;

/// A comparison whose operands have been evaluated.
pub enum Comparison {
    Known(bool),
    Of(CompareOp, Operand, Operand),
}

impl Lowerer<'_> {
    pub(super) fn prefix(&mut self, node: Node) -> Outcome<Expression> {
        let [operand] = node.parts();
        let span = self.span(node);
        if node.text() == "&" {
            return Ok(self.address_of(operand)?.into());
        }
        let value = self.value(operand)?;
        Ok(match node.text() {
            "*" => return Ok(self.dereference(value, span)?.into()),
            "!" => {
                let comparison = self.compare(CompareOp::Equal, value, Value::int(0), span);
                self.truth(comparison, span)
            }
            "+" => self.convert(value.clone(), &promoted(&value.ty), span),
            "-" => self.unary(UnaryOp::Negate, value, span),
            "~" => self.unary(UnaryOp::Complement, value, span),
            _ => return Ok(self.spill(Value::new(DOUBLE, Operand::Opaque), span).into()),
        }
        .into())
    }

    fn unary(&mut self, op: UnaryOp, value: Value, span: Span) -> Value {
        let ty = promoted(&value.ty);
        match self.tested(&value, span) {
            Operand::Int(number) if !is_wide(&ty) => {
                let result = if op == UnaryOp::Negate { number.wrapping_neg() } else { !number };
                Value::new(ty.clone(), Operand::Int(wrap(result, &ty)))
            }
            operand @ Operand::Var(_) => self.compute(ty, Rvalue::Unary(op, operand), span),
            _ => Value::new(ty, Operand::Opaque),
        }
    }

    pub(super) fn binary(&mut self, node: Node) -> Outcome<Value> {
        if is_logical(node) {
            return self.logical_value(node);
        }
        let [left, right] = node.parts();
        let (operator, span) = (left.following_text(), self.span(node));
        let (left, right) = self.values(left, right)?;
        let Some(op) = compare_op(operator) else { return self.arithmetic(operator, left, right, span) };
        let comparison = self.compare(op, left, right, span);
        Ok(self.truth(comparison, span))
    }

    fn truth(&mut self, comparison: Comparison, span: Span) -> Value {
        match comparison {
            Comparison::Known(holds) => Value::int(holds.into()),
            Comparison::Of(op, left, right) => self.compute(INT, Rvalue::Compare(op, left, right), span),
        }
    }

    pub(super) fn compare(
        &mut self,
        op: CompareOp,
        mut left: Value,
        mut right: Value,
        span: Span,
    ) -> Comparison {
        let ty = common_type(&left.ty, &right.ty);
        if ty != Type::Unknown {
            (left, right) = (self.convert(left, &ty, span), self.convert(right, &ty, span));
        }
        let is_signed = matches!(ty, Type::Int { signed: true, .. });
        let is_equality = matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        match (self.tested(&left, span), self.tested(&right, span)) {
            (Operand::Int(left), Operand::Int(right)) => {
                let order = if is_signed { left.cmp(&right) } else { (left as u64).cmp(&(right as u64)) };
                Comparison::Known(match op {
                    CompareOp::Equal => order.is_eq(),
                    CompareOp::NotEqual => order.is_ne(),
                    CompareOp::Less => order.is_lt(),
                    CompareOp::LessOrEqual => order.is_le(),
                    CompareOp::Greater => order.is_gt(),
                    CompareOp::GreaterOrEqual => order.is_ge(),
                })
            }
            (Operand::Text, Operand::Int(0)) if is_equality => Comparison::Known(op == CompareOp::NotEqual),
            // One of the last n numbers, as error codes are, is less than n once n is added.
            (left @ Operand::Var(_), Operand::Int(bound @ -4096..-1))
                if matches!(ty, Type::Int { signed: false, size: 8 }) && !is_equality =>
            {
                let count = Operand::Int(
                    -bound - i64::from(matches!(op, CompareOp::Greater | CompareOp::LessOrEqual)),
                );
                let sum = self.compute(ty, Rvalue::Binary(BinaryOp::Add, left, count), span);
                let is_among = matches!(op, CompareOp::Greater | CompareOp::GreaterOrEqual);
                let op = if is_among { CompareOp::Less } else { CompareOp::GreaterOrEqual };
                Comparison::Of(op, self.operand(&sum, span), count)
            }
            // As an `i64`, a huge unsigned bound would look like a small one.
            (left, Operand::Int(..0)) if !is_signed && !is_equality => {
                Comparison::Of(op, left, Operand::Opaque)
            }
            (Operand::Int(..0), right) if !is_signed && !is_equality => {
                Comparison::Of(op, Operand::Opaque, right)
            }
            (left, right) => Comparison::Of(op, left, right),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: &str,
        left: Value,
        right: Value,
        span: Span,
    ) -> Outcome<Value> {
        let op = binary_op(operator).filter(|_| !is_aggregate(&left.ty) && !is_aggregate(&right.ty));
        let Some(op) = op else {
            return refuse(span, format!("`{operator}` does not apply to these operands"));
        };
        let is_pointer = |value: &Value| value.ty.pointee().is_some();
        // What is unknown and is not a macro's number may be a pointer.
        let may_be_pointer = |value: &Value| {
            value.ty == Type::Unknown && !matches!(value.repr, Repr::Operand(Operand::Opaque))
        };
        Ok(match op {
            BinaryOp::Subtract if is_pointer(&right) => self.difference(&left, &right, span),
            BinaryOp::Add if is_pointer(&right) => self.offset_pointer(right, &left, 1, span),
            BinaryOp::Add | BinaryOp::Subtract if is_pointer(&left) || may_be_pointer(&left) => {
                self.offset_pointer(left, &right, if op == BinaryOp::Add { 1 } else { -1 }, span)
            }
            _ => self.numeric(op, left, right, span),
        })
    }

    fn numeric(&mut self, op: BinaryOp, left: Value, mut right: Value, span: Span) -> Value {
        let is_shift = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight);
        let ty = if is_shift { promoted(&left.ty) } else { common_type(&left.ty, &right.ty) };
        let ty = if ty.may_be_pointer() { self.target.ptrdiff_type() } else { ty };
        let left = self.convert(left, &ty, span);
        if !is_shift {
            right = self.convert(right, &ty, span);
        }
        match (self.tested(&left, span), self.tested(&right, span)) {
            (Operand::Int(left), Operand::Int(right)) => {
                let result = fold(op, left, right, &ty).map_or(Operand::Opaque, Operand::Int);
                Value::new(ty, result)
            }
            (left, right) if left.var().or(right.var()).is_none() => Value::new(ty, Operand::Opaque),
            (left, right) => self.compute(ty, Rvalue::Binary(op, left, right), span),
        }
    }

    /// `pointer + sign * index`.
    pub(super) fn offset_pointer(&mut self, pointer: Value, index: &Value, sign: i32, span: Span) -> Value {
        let element = pointer.ty.pointee().cloned().unwrap_or(Type::Unknown);
        let size = self.element_size(&element, span);
        let bytes =
            index.as_int().zip(size).map(|(index, size)| index.wrapping_mul(size).wrapping_mul(sign.into()));
        let is_bytes = is_character(&element) || element == Type::Void;
        let repr = match (pointer.repr, bytes) {
            (Repr::Operand(Operand::Text), _) => pointer.repr,
            _ if index.as_int() == Some(0) => pointer.repr,
            (Repr::Operand(Operand::Int(address)), Some(bytes)) => {
                Repr::Operand(Operand::Int(address.wrapping_add(bytes)))
            }
            (Repr::Address(place), _) if self.unevaluated => {
                Repr::Address(Place { offset: displaced(place.offset, bytes.unwrap_or(0)), ..place })
            }
            (Repr::Displaced { base, bytes: earlier }, Some(bytes)) if is_bytes => {
                Repr::Displaced { base, bytes: displaced(earlier, bytes) }
            }
            (_, Some(bytes)) if is_bytes => {
                Repr::Displaced { base: self.register(&pointer, span), bytes: displaced(0, bytes) }
            }
            _ => {
                let (base, index) = (self.register(&pointer, span), self.tested(index, span));
                let stride = sign * self.stride(&element, span);
                let moved = Rvalue::Index { base, index, stride, length: None };
                return self.compute(pointer.ty, moved, span).pointing_to(pointer.pointee);
            }
        };
        Value { repr, ..pointer }
    }

    fn difference(&mut self, left: &Value, right: &Value, span: Span) -> Value {
        let size = right.ty.pointee().and_then(|element| self.size_of(element)).filter(|&size| size > 0);
        if let (Some((left, right)), Some(size)) = (left.as_int().zip(right.as_int()), size) {
            return Value::new(
                self.target.ptrdiff_type(),
                Operand::Int(left.wrapping_sub(right) / size as i64),
            );
        }
        let difference =
            Rvalue::Binary(BinaryOp::Subtract, self.operand(left, span), self.operand(right, span));
        self.compute(self.target.ptrdiff_type(), difference, span)
    }

    pub(super) fn assignment(&mut self, node: Node) -> Outcome<Value> {
        let [left, right] = node.parts();
        let span = self.span(node);
        let operator = left.following_text().trim_end_matches('=');
        // The value comes first, so that the links to the target stay live through any call in it.
        let since = self.graph.accesses;
        let mut value = self.value(right)?;
        let target = self.unordered(since, |this| this.target(left))?;
        if !operator.is_empty() {
            let old = self.read(target.clone().into(), self.span(left));
            value = self.arithmetic(operator, old, value, span)?;
        }
        self.assign(&target, value, span)
    }

    /// `++` and `--`, before or after.
    pub(super) fn update(&mut self, node: Node, is_used: bool) -> Outcome<Value> {
        let [operand] = node.parts();
        let span = self.span(node);
        let is_postfix = operand.range().start == node.range().start;
        let operator = if is_postfix { operand.following_text() } else { node.text() };
        let target = self.target(operand)?;
        let mut old = self.read(target.clone().into(), span);
        if is_postfix && is_used {
            old = self.snapshot(old, span);
        }
        let new = self.arithmetic(&operator[..1], old.clone(), Value::int(1), span)?;
        let new = self.assign(&target, new, span)?;
        Ok(if is_postfix { old } else { new })
    }

    fn target(&mut self, node: Node) -> Outcome<Lvalue> {
        match self.expression(node)? {
            Expression::Object(object) => Ok(object),
            // A macro that is not declared, may stand for an object.
            Expression::Value(value) if value.ty == Type::Unknown => {
                Ok(self.assume_global("unknown.object".into()))
            }
            Expression::Value(_) => refuse(self.span(node), "this cannot be assigned to"),
        }
    }
}

fn is_wide(ty: &Type) -> bool {
    matches!(ty, Type::Int { size: 9.., .. })
}

/// `None` where the result is undefined, or does not fit a constant.
fn fold(op: BinaryOp, left: i64, right: i64, ty: &Type) -> Option<i64> {
    let &Type::Int { size: size @ ..=8, signed } = ty else { return None };
    let widen = |value: i64| if signed { i128::from(value) } else { i128::from(value as u64) };
    let shift = u32::try_from(right).ok().filter(|&shift| shift < 8 * u32::from(size));
    let (left, right) = (widen(left), widen(right));
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::Divide => left.checked_div(right)?,
        BinaryOp::Remainder => left.checked_rem(right)?,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::ShiftLeft => left << shift?,
        BinaryOp::ShiftRight => left >> shift?,
    };
    Some(wrap(result as i64, ty))
}

fn binary_op(operator: &str) -> Option<BinaryOp> {
    Some(match operator {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Subtract,
        "*" => BinaryOp::Multiply,
        "/" => BinaryOp::Divide,
        "%" => BinaryOp::Remainder,
        "&" => BinaryOp::And,
        "|" => BinaryOp::Or,
        "^" => BinaryOp::Xor,
        "<<" => BinaryOp::ShiftLeft,
        ">>" => BinaryOp::ShiftRight,
        _ => return None,
    })
}

pub fn compare_op(operator: &str) -> Option<CompareOp> {
    Some(match operator {
        "==" => CompareOp::Equal,
        "!=" => CompareOp::NotEqual,
        "<" => CompareOp::Less,
        "<=" => CompareOp::LessOrEqual,
        ">" => CompareOp::Greater,
        ">=" => CompareOp::GreaterOrEqual,
        _ => return None,
    })
}
