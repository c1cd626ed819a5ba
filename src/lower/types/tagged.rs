//! Struct, union and enum specifiers.

use std::sync::Arc;

use super::layout::{Field, Rules};
use super::{INT, LONG_LONG, UNSIGNED};
use crate::ir::{Enums, Type};
use crate::lower::attributes::Traits;
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::scope::Symbol;
use crate::source::Name;
use crate::syntax::{Kind, Node, Specifiers, UNALIGNED, deeper};

/// How deep records may hold records. Every layer may recurse over their members.
const MAX_RECORD_DEPTH: u32 = 256;

impl Lowerer<'_> {
    fn tag(&self, tag: Name) -> Option<Type> {
        self.scope.tags.get(tag).or_else(|| self.file.tags.get(tag)).cloned()
    }

    pub(super) fn record(&mut self, node: Node, specifiers: &Specifiers) -> Outcome<Type> {
        let tag = node.find(Kind::Leaf).and_then(Node::name);
        let Some(body) = node.find(Kind::Body) else {
            let tag = tag.expect("a record has a tag or a body");
            let known = self.tag(tag).filter(|ty| matches!(ty, Type::Record(_)));
            return Ok(known.unwrap_or_else(|| Type::Record(self.declare_tag(tag))));
        };
        let key = tag.map(|tag| self.declare_tag(tag));
        let mut fields = Vec::new();
        for declaration in body.children() {
            deeper(|| self.unevaluated(|this| this.add_fields(&mut fields, declaration)))?;
        }
        if !self.unevaluated {
            self.evaluate_sizes(body.tokens(), self.span(node))?;
        }
        let mut traits = Traits::default();
        self.add_attributes(&mut traits, &specifiers.tag_attributes, node)?;
        traits.packed |= specifiers.tag_attributes.iter().any(|attribute| attribute.name == UNALIGNED);
        let pack = body.tokens().last().map(|brace| u32::from(brace.pack)).filter(|&pack| pack > 0);
        let pack = pack.or(self.target.pack.map(u32::from));
        let layout = self.lay_out(fields, &Rules { is_union: node.text() == "union", traits: &traits, pack });
        if layout.depth > MAX_RECORD_DEPTH {
            return refuse(
                self.span(node),
                format!("records nest more than {MAX_RECORD_DEPTH} deep, the limit"),
            );
        }
        let key = key.unwrap_or_else(|| format!("anonymous.{:016x}", layout.digest).into());
        self.scope.layouts.insert(key, Arc::new(layout));
        Ok(Type::Record(key))
    }

    /// The key of a record that is not complete yet: its tag, unless another record has that.
    pub fn declare_tag(&mut self, tag: Name) -> Name {
        if let Some(&Type::Record(key)) = self.scope.tags.get(tag)
            && self.layout(key).is_none()
        {
            return key;
        }
        let is_taken = self.layout(tag).is_some();
        let key = if is_taken { self.made_up_name(&tag, self.scope.layouts.len()) } else { tag };
        self.scope.tags.declare(tag, Type::Record(key));
        key
    }

    fn add_fields(&mut self, fields: &mut Vec<Field>, declaration: Node) -> Outcome {
        let [specifiers] = declaration.parts();
        let specified = self.specified(specifiers)?;
        let mut parts = declaration.children().skip(1).peekable();
        let is_anonymous = specifiers.kind() == Kind::Record && specifiers.find(Kind::Leaf).is_none()
            || self.target.has_tagged_anonymous_members && matches!(specified.ty.ty, Type::Record(_));
        if parts.peek().is_none() && (is_anonymous || specified.ty.ty == Type::Unknown) {
            fields.push(Field { declared: self.declared(&specified, None)?, width: None });
        }
        while let Some(declarator) = parts.next() {
            let earlier_guess = self.guess.take();
            let declared = self.declared(&specified, Some(declarator))?;
            let width = parts
                .next_if(|next| next.kind() == Kind::Width)
                .map(|width| self.width(width))
                .transpose()?;
            // An unknown length must not pass for a flexible member's.
            self.skipped_macro |= self.guess.is_some() && matches!(declared.ty.ty, Type::Array { .. });
            self.guess = earlier_guess.or(self.guess.take());
            fields.push(Field { declared, width });
        }
        Ok(())
    }

    fn width(&mut self, clause: Node) -> Outcome<u8> {
        let [width] = clause.parts();
        let width = self.constant(width)?.and_then(|width| u8::try_from(width).ok());
        self.skipped_macro |= width.is_none();
        Ok(width.unwrap_or(8))
    }

    pub(super) fn enumeration(&mut self, node: Node, specifiers: &Specifiers) -> Outcome<Type> {
        let tag = node.find(Kind::Leaf).and_then(Node::name);
        let fixed =
            specifiers.underlying.clone().map(|tokens| self.with_operand(node, tokens, Self::type_of));
        let fixed = fixed.transpose()?.map(|fixed| fixed.ty);
        let ty = match node.find(Kind::Body) {
            Some(body) => {
                let mut traits = Traits::default();
                self.add_attributes(&mut traits, &specifiers.tag_attributes, node)?;
                let (lowest, highest) = self.enumerators(body, fixed.as_ref())?;
                fixed.unwrap_or_else(|| smallest_type(lowest, highest, &traits, self.target.enums))
            }
            None => match fixed {
                Some(fixed) => fixed,
                None => return Ok(tag.and_then(|tag| self.tag(tag)).unwrap_or(UNSIGNED)),
            },
        };
        if let Some(tag) = tag {
            self.scope.tags.declare(tag, ty.clone());
        }
        Ok(ty)
    }

    /// Declares them, and gives the range of their values.
    fn enumerators(&mut self, body: Node, fixed: Option<&Type>) -> Outcome<(i64, i64)> {
        let (mut lowest, mut highest) = (0, 0);
        let mut next = Some(0);
        for enumerator in body.children() {
            let [name] = enumerator.parts();
            let value = enumerator.child(1).map_or(Ok(next), |value| self.constant(value))?;
            let number = value.unwrap_or(0);
            (lowest, highest) = (lowest.min(number), highest.max(number));
            let fitting = match (i32::try_from(number), u32::try_from(number)) {
                (Ok(_), _) => INT,
                (_, Ok(_)) => UNSIGNED,
                _ => LONG_LONG,
            };
            let symbol = Symbol::Constant(value, fixed.cloned().unwrap_or(fitting));
            self.declare_name(name.name().expect("an enumerator has a name"), symbol, self.token_span(name));
            next = value.map(|value| value.wrapping_add(1));
        }
        Ok((lowest, highest))
    }
}

fn smallest_type(lowest: i64, highest: i64, traits: &Traits, enums: Enums) -> Type {
    if enums == Enums::Int {
        return INT;
    }
    let signed = lowest < 0;
    let fits = |size: &u8| {
        let bound = 1i64 << (8 * size - u8::from(signed));
        -bound <= lowest && highest < bound
    };
    let sizes: &[u8] = if traits.packed || enums == Enums::Short { &[1, 2, 4] } else { &[4] };
    Type::Int { size: traits.integer_size.or(sizes.iter().copied().find(fits)).unwrap_or(8), signed }
}
