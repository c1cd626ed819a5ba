//! Expressions about types: `sizeof`, `alignof`, `typeof`, `offsetof` and `_Generic`.

use super::condition::joined_type;
use super::{Expression, Lvalue, Value};
use crate::ir::{Guard, Operand, Type};
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::types::Qualified;
use crate::syntax::{Kind, Node, deeper};

impl Lowerer<'_> {
    /// The type that a type name denotes or an expression has.
    pub fn type_of(&mut self, node: Node) -> Outcome<Qualified> {
        if node.kind() == Kind::TypeName {
            return self.type_name(node);
        }
        if is_type_argument(node) {
            return self.type_name(node.parts::<1>()[0]);
        }
        Ok(match self.unevaluated(|this| this.expression(node))? {
            Expression::Value(value) => Qualified { qualifiers: value.pointee.pointer(), ..value.ty.into() },
            Expression::Object(object) => {
                Qualified { ty: object.ty, qualifiers: object.qualifiers, alignment: None }
            }
        })
    }

    pub(super) fn measure(&mut self, node: Node) -> Outcome<Value> {
        let [operand] = node.parts();
        let ty = self.type_of(operand)?;
        if self.is_guessed(&ty.ty) {
            self.guess(self.span(node), || "the size of a type is not known".into());
            return Ok(Value::new(self.target.size_type(), Operand::Opaque));
        }
        let bytes = match node.text() {
            "" => None,
            "sizeof" => self.size_of(&ty.ty),
            // GNU's spellings give the preferred alignment, which on i386 may be more than the required one.
            "__alignof" | "__alignof__"
                if self.target.wide_align < 8 && !matches!(ty.ty, Type::Record(_)) =>
            {
                None
            }
            _ => Some(self.align_of(&ty).into()),
        };
        // The operand of a variable-length type is evaluated.
        if bytes.is_none() && !node.text().starts_with("__") && operand.kind() != Kind::TypeName {
            self.effect(operand)?;
        }
        Ok(Value::new(
            self.target.size_type(),
            bytes.map_or(Operand::Opaque, |bytes| Operand::Int(bytes as i64)),
        ))
    }

    /// The operand of `alignas`: a number, or a type.
    pub fn requested_alignment(&mut self, node: Node) -> Outcome<Option<i64>> {
        if node.kind() != Kind::TypeName {
            return self.constant(node);
        }
        let ty = self.type_name(node)?;
        Ok(Some(self.align_of(&ty).into()))
    }

    pub(super) fn offset_of(&mut self, ty: Node, designator: Node) -> Outcome<Value> {
        let start = Lvalue::constant(Operand::Int(0), self.type_of(ty)?.ty);
        let is_known = !self.is_guessed(&start.ty);
        let member = self.designated_member(start, designator)?;
        let offset = self.address(&member).as_int().filter(|_| is_known);
        Ok(Value::new(self.target.size_type(), offset.map_or(Operand::Opaque, Operand::Int)))
    }

    fn designated_member(&mut self, record: Lvalue, node: Node) -> Outcome<Lvalue> {
        let span = self.span(node);
        let (Some(outer), Some(last)) = (node.child(0), node.child(1)) else {
            return Ok(self.member_named(record, node.name().unwrap_or_default(), span));
        };
        let outer = deeper(|| self.designated_member(record, outer))?;
        match node.kind() {
            Kind::Member => Ok(self.member_named(outer, last.name().unwrap_or_default(), span)),
            Kind::Subscript => {
                let index = self.value(last)?;
                Ok(self.element(&outer, &index, false, span))
            }
            _ => refuse(span, "this names no member"),
        }
    }

    /// Types that differ only in qualifiers, or as `long` and `long long` do, are equal here. When
    /// that leaves several associations, any of them may be the one.
    pub(super) fn generic(&mut self, node: Node) -> Outcome<Expression> {
        let [control] = node.parts();
        let ty = self.unevaluated(|this| this.value(control))?.ty;
        let (mut matching, mut default) = (Vec::new(), None);
        let mut parts = node.children().skip(1);
        while let (Some(name), Some(result)) = (parts.next(), parts.next()) {
            if name.text() == "default" {
                default = Some(result);
            } else if self.type_name(name)?.ty == ty || ty == Type::Unknown {
                matching.push(result);
            }
        }
        matching.extend(default.filter(|_| matching.is_empty() || !self.target.is_distinct(&ty)));
        match matching[..] {
            [] => refuse(self.span(node), "no association of `_Generic` matches"),
            [only] => self.expression(only),
            _ => Ok(self.any_of(&matching, node)?.into()),
        }
    }

    pub(super) fn any_of(&mut self, choices: &[Node], whole: Node) -> Outcome<Value> {
        let (&first, rest) = choices.split_first().expect("there is a choice");
        if rest.is_empty() {
            return self.value(first);
        }
        let fork = self.graph.fork();
        self.graph.resume(fork.when(Guard::Always));
        let one = (self.value(first)?, self.graph.suspend());
        self.graph.resume(fork.when(Guard::Always));
        let other = (deeper(|| self.any_of(rest, whole))?, self.graph.suspend());
        let ty = if other.0.ty == Type::Void { one.0.ty.clone() } else { joined_type(&one.0, &other.0) };
        Ok(self.select([one, other], None, &ty, self.span(whole)))
    }
}

/// A type that stands among a call's arguments.
pub fn is_type_argument(node: Node) -> bool {
    node.kind() == Kind::Measure && node.token().is_none()
}
