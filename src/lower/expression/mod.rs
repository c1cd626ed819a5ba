//! Expressions. Constants fold as they are lowered, so the same code evaluates constant expressions.

mod atomic;
mod builtin;
mod call;
mod condition;
mod convert;
mod format;
mod literal;
mod measure;
mod operator;
mod place;
mod value;

pub use condition::Branches;
pub use convert::{promoted, wrap};
pub use place::{Home, Lvalue, guessed_offset, unknown_record};
pub use value::{Repr, Value};

use super::attributes::Traits;
use super::lowerer::{Lowerer, Outcome, refuse};
use super::scope::Symbol;
use super::types::{INT, Qualified, array_of, function_returning, pointer_to};
use crate::ir::{Base, Operand, Qualifiers, Storage, Type};
use crate::preprocess::TokenKind;
use crate::source::{Name, Span};
use crate::syntax::{Kind, Node, deeper, is_shouted};

/// An expression before any conversion.
pub enum Expression {
    Value(Value),
    Object(Lvalue),
}

impl From<Value> for Expression {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

impl From<Lvalue> for Expression {
    fn from(object: Lvalue) -> Self {
        Self::Object(object)
    }
}

impl Lowerer<'_> {
    pub fn value(&mut self, node: Node) -> Outcome<Value> {
        let expression = self.expression(node)?;
        Ok(self.read(expression, self.span(node)))
    }

    /// The operands of an operator that does not order them.
    fn values(&mut self, left: Node, right: Node) -> Outcome<(Value, Value)> {
        let since = self.graph.accesses;
        Ok((self.value(left)?, self.unordered(since, |this| this.value(right))?))
    }

    /// The value of an integer constant expression.
    pub fn constant(&mut self, node: Node) -> Outcome<Option<i64>> {
        Ok(self.unevaluated(|this| this.value(node))?.as_int())
    }

    /// Evaluates an expression whose value is not used.
    pub fn effect(&mut self, node: Node) -> Outcome {
        let node = node.without_parentheses();
        match node.kind() {
            Kind::Update => self.update(node, false).map(drop),
            Kind::Comma => node.children().try_for_each(|part| deeper(|| self.effect(part))),
            Kind::Binary if condition::is_logical(node) => {
                let Branches { yes, no, .. } = self.condition(node)?;
                self.graph.resume(yes);
                self.graph.join(no);
                Ok(())
            }
            _ => self.value(node).map(drop),
        }
    }

    pub fn expression(&mut self, node: Node) -> Outcome<Expression> {
        let node = node.without_parentheses();
        if node.kind() == Kind::Leaf {
            return self.leaf(node);
        }
        deeper(|| self.compound(node))
    }

    fn compound(&mut self, node: Node) -> Outcome<Expression> {
        Ok(match node.kind() {
            Kind::Member => self.member(node)?.into(),
            Kind::Subscript => self.subscript(node, false)?.into(),
            Kind::Prefix => self.prefix(node)?,
            Kind::Call => self.call(node)?,
            Kind::Binary => self.binary(node)?.into(),
            Kind::Assignment => self.assignment(node)?.into(),
            Kind::Update => self.update(node, true)?.into(),
            Kind::Conditional => self.conditional(node)?.into(),
            Kind::Cast => self.cast(node)?.into(),
            Kind::Measure => self.measure(node)?.into(),
            Kind::Generic => self.generic(node)?,
            Kind::CompoundLiteral => self.compound_literal(node)?.into(),
            Kind::Parenthesised => self.statement_expression(node.parts::<1>()[0])?.into(),
            Kind::Comma => {
                let [first, second] = node.parts();
                self.effect(first)?;
                self.value(second)?.into()
            }
            _ => return refuse(self.span(node), "an expression is missing"),
        })
    }

    fn leaf(&mut self, node: Node) -> Outcome<Expression> {
        let Some(token) = node.token() else { return Ok(Value::int(1).into()) };
        if let Some(ty) = self.string_type(node) {
            return Ok(Lvalue::constant(Operand::Text, ty).into());
        }
        let value = match token.kind {
            TokenKind::Identifier => return Ok(self.identifier(token.text, self.token_span(node))),
            TokenKind::Number => literal::number(token, &self.target),
            TokenKind::Character => literal::character(&token.text, &self.target),
            _ => {
                self.take_label_address(node);
                Some(Value::new(pointer_to(Type::Void), Operand::Opaque))
            }
        };
        value.map_or_else(
            || refuse(self.span(node), format!("`{}` is no number", token.text)),
            |it| Ok(it.into()),
        )
    }

    pub fn identifier(&mut self, name: Name, span: Span) -> Expression {
        match self.symbol(name).cloned() {
            Some(Symbol::Local(var)) => self.local(var).into(),
            Some(Symbol::Global(key, ty)) => {
                Lvalue::at(Base::Global(key), ty.ty).qualified(ty.qualifiers).into()
            }
            Some(Symbol::Constant(Some(value), ty)) => Value::new(ty, Operand::Int(value)).into(),
            Some(Symbol::Function(_)) => {
                let ty = self.prototype(name).map_or_else(|| function_returning(INT), |it| it.ty.clone());
                let result = self.prototype(name).map_or(Qualifiers::NONE, |it| it.result);
                Lvalue::constant(Operand::Function(name), ty).qualified(result.pointer()).into()
            }
            Some(Symbol::Constant(None, _) | Symbol::Typedef(_)) => {
                self.guess(span, || format!("the value of `{name}` is not known"));
                Value::new(INT, Operand::Opaque).into()
            }
            None => self.undeclared(name, span),
        }
    }

    fn undeclared(&mut self, name: Name, span: Span) -> Expression {
        match name.as_str() {
            "NULL" | "nullptr" => return Value::new(pointer_to(Type::Void), Operand::Int(0)).into(),
            "true" | "false" => return Value::new(Type::Bool, Operand::Int((name == "true").into())).into(),
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                let length = self.function.map_or(0, |function| function.len()) as u64 + 1;
                return Lvalue::constant(Operand::Text, array_of(self.target.char_type(), Some(length)))
                    .into();
            }
            _ => {}
        }
        if let Some(ty) =
            self.library_function(name).filter(|_| name.starts_with("__builtin_") || !self.lacks_headers)
        {
            return Lvalue::constant(Operand::Function(name), ty).into();
        }
        self.guess(span, || format!("`{name}` is not declared"));
        if is_shouted(&name) || self.unevaluated {
            return Value::new(Type::Unknown, Operand::Opaque).into();
        }
        self.assume_global(name).into()
    }

    fn cast(&mut self, node: Node) -> Outcome<Value> {
        let [ty, operand] = node.parts();
        let Qualified { ty, qualifiers, .. } = self.type_name(ty)?;
        if ty == Type::Void {
            self.effect(operand)?;
            return Ok(Value::VOID);
        }
        let value = self.value(operand)?;
        Ok(self.convert(value, &ty, self.span(node)).pointing_to(qualifiers.pointee()))
    }

    fn compound_literal(&mut self, node: Node) -> Outcome<Lvalue> {
        let [ty, list] = node.parts();
        let ty = self.type_name(ty)?;
        if self.in_static_initialiser {
            let index = self.add_static("literal", &ty, &Traits::default());
            let mut global = self.statics[index].clone();
            self.initialise_static(&mut global, list)?;
            self.statics[index] = global.clone();
            return Ok(Lvalue::at(Base::Global(global.name), global.ty));
        }
        let ty = if ty.ty == Type::Unknown { unknown_record() } else { ty.ty };
        let var = self.graph.temporary(ty, Storage::Memory, self.span(node));
        self.initialise_local(var, list)?;
        Ok(self.local(var))
    }
}
