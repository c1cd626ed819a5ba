//! Expressions that designate objects: variables, `*`, `[]`, `.` and `->`.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use super::{Expression, Repr, Value};
use crate::ir::{Base, MemberRef, Operand, Place, Qualifiers, Rvalue, Storage, Type, VarId};
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::types::{INT, Layout, is_character, pointer_to};
use crate::source::{Name, Span};
use crate::syntax::{Kind, Node};

const UNKNOWN_RECORD: &str = "unknown.record";

#[derive(Clone, Debug)]
pub struct Lvalue {
    pub ty: Type,
    pub home: Home,
    pub qualifiers: Qualifiers,
    /// It was reached by `*` or `[]`, not as a member or a variable.
    pub is_element: bool,
    /// It is a record's last member, so as an array it may be longer than declared.
    pub is_last: bool,
    /// For a bit-field, how many bytes it touches.
    pub bit_field: Option<u8>,
    pub overlay: Option<Overlay>,
}

#[derive(Clone, Copy, Debug)]
pub enum Home {
    Register(VarId),
    Memory(Place),
    /// At a constant address: a function, a string literal, or `*(T *)0` as `offsetof` has it.
    Constant(Operand),
}

/// The outermost union that an object was reached through.
#[derive(Clone, Copy, Debug)]
pub struct Overlay {
    pub union: Name,
    /// Unknown after a variable subscript.
    pub offset: Option<u64>,
}

impl Lvalue {
    fn new(home: Home, ty: Type) -> Self {
        let qualifiers = Qualifiers::NONE;
        Self { ty, home, qualifiers, is_element: false, is_last: false, bit_field: None, overlay: None }
    }

    pub fn at(base: Base, ty: Type) -> Self {
        Self::new(Home::Memory(Place { base, offset: 0, member: None }), ty)
    }

    pub fn constant(address: Operand, ty: Type) -> Self {
        Self::new(Home::Constant(address), ty)
    }

    pub fn qualified(self, qualifiers: Qualifiers) -> Self {
        Self { qualifiers, ..self }
    }

    pub fn moved(&self, bytes: i64) -> Self {
        let home = match self.home {
            Home::Memory(place) => Home::Memory(Place { offset: displaced(place.offset, bytes), ..place }),
            Home::Constant(Operand::Int(address)) => {
                Home::Constant(Operand::Int(address.wrapping_add(bytes)))
            }
            other => other,
        };
        let overlay = self
            .overlay
            .map(|it| Overlay { offset: it.offset.and_then(|at| at.checked_add_signed(bytes)), ..it });
        Self { home, overlay, ..self.clone() }
    }

    pub fn element(&self, ty: Arc<Type>, offset: i64) -> Self {
        Self { ty: Arc::unwrap_or_clone(ty), is_element: true, ..self.moved(offset) }
    }

    fn named(mut self, member: MemberRef) -> Self {
        if let Home::Memory(place) = &mut self.home {
            place.member = Some(member);
        }
        self
    }
}

/// Offsets stay far enough from overflow for every layer to add them.
pub fn displaced(offset: i64, bytes: i64) -> i64 {
    offset.saturating_add(bytes).clamp(-1 << 56, 1 << 56)
}

/// The type of a variable that is not declared as anything known, but has members.
pub fn unknown_record() -> Type {
    Type::Record(UNKNOWN_RECORD.into())
}

/// Where a member that is not declared is taken to be. Different names seldom share an offset.
pub fn guessed_offset(member: Name) -> u64 {
    8 * (1 + BuildHasherDefault::<DefaultHasher>::default().hash_one(member.as_str()) % (1 << 16))
}

impl Lowerer<'_> {
    pub fn local(&self, var: VarId) -> Lvalue {
        let ty = self.graph.var(var).ty.clone();
        match self.graph.var(var).storage {
            Storage::Register => Lvalue::new(Home::Register(var), ty),
            _ => Lvalue::at(Base::Local(var), ty),
        }
        .qualified(self.graph.var(var).qualifiers)
    }

    /// The object that an expression designates. A value that designates none is put in one.
    pub fn object(&mut self, node: Node) -> Outcome<Lvalue> {
        Ok(match self.expression(node)? {
            Expression::Object(object) => object,
            Expression::Value(Value { ty, repr: Repr::Object(place), .. }) => {
                Lvalue::new(Home::Memory(place), ty)
            }
            Expression::Value(value) => self.spill(value, self.span(node)),
        })
    }

    pub fn place(&mut self, object: &Lvalue, span: Span) -> Place {
        let base = match object.home {
            Home::Memory(place) => return place,
            Home::Register(var) => {
                self.move_to_memory(var, None);
                Base::Local(var)
            }
            Home::Constant(address) => {
                Base::Pointer(self.register(&Value::new(pointer_to(object.ty.clone()), address), span))
            }
        };
        Place { base, offset: 0, member: None }
    }

    pub fn address(&mut self, object: &Lvalue) -> Value {
        let repr = match object.home {
            Home::Constant(address) => Repr::Operand(address),
            _ => Repr::Address(self.place(object, Span::default())),
        };
        Value { ty: pointer_to(object.ty.clone()), repr, pointee: object.qualifiers }
    }

    pub fn address_of(&mut self, node: Node) -> Outcome<Value> {
        let node = node.without_parentheses();
        let object =
            if node.kind() == Kind::Subscript { self.subscript(node, true)? } else { self.object(node)? };
        Ok(self.address(&object))
    }

    pub fn dereference(&mut self, pointer: Value, span: Span) -> Outcome<Lvalue> {
        let ty = match &pointer.ty {
            Type::Pointer(pointee) => Type::clone(pointee),
            Type::Unknown | Type::VaList => Type::Unknown,
            // Macros from a missing header may have stood in for the real type.
            _ if self.guess.is_some() || self.lacks_headers => {
                let pointer = self.convert(pointer, &Type::Unknown, span);
                return self.dereference(pointer, span);
            }
            _ => return refuse(span, "this is no pointer"),
        };
        let object = match pointer.repr {
            Repr::Address(place) => Lvalue::new(Home::Memory(place), ty),
            Repr::Operand(address) if address.var().is_none() => Lvalue::constant(address, ty),
            _ => Lvalue::at(Base::Pointer(self.register(&pointer, span)), ty),
        };
        Ok(Lvalue { is_element: true, qualifiers: pointer.pointee, ..object })
    }

    pub(super) fn member(&mut self, node: Node) -> Outcome<Lvalue> {
        let [operand, member] = node.parts();
        let span = self.span(node);
        let object = if operand.following_text() == "->" {
            let pointer = self.value(operand)?;
            self.dereference(pointer, span)?
        } else {
            self.object(operand)?
        };
        Ok(self.member_named(object, member.name().unwrap_or_default(), span))
    }

    pub fn member_named(&mut self, mut object: Lvalue, name: Name, span: Span) -> Lvalue {
        while let Type::Record(key) = object.ty
            && let Some(layout) = self.layout(key).cloned()
            && let Some(&index) = layout.members_by_name.get(&name)
        {
            object = self.member_at(&object, key, &layout, index, span);
            if layout.record.members[index].name.is_some() {
                return object;
            }
        }
        self.guess(span, || format!("the member `{name}` is not declared"));
        if let Home::Register(var) = object.home {
            self.move_to_memory(var, Some(unknown_record()));
        }
        let record = if let Type::Record(key) = object.ty { key } else { UNKNOWN_RECORD.into() };
        let member = Lvalue { ty: Type::Unknown, ..object.moved(guessed_offset(name) as i64) };
        member.named(MemberRef { record, name })
    }

    pub fn member_at(
        &mut self,
        object: &Lvalue,
        key: Name,
        layout: &Layout,
        index: usize,
        span: Span,
    ) -> Lvalue {
        if layout.is_guessed {
            self.guess(span, || "a member's offset depends on something that is not declared".into());
        }
        let (record, detail) = (&layout.record, layout.details[index]);
        let member = &record.members[index];
        let moved = object.moved(member.offset as i64);
        let part = Lvalue {
            ty: member.ty.clone(),
            home: moved.home,
            qualifiers: object.qualifiers.outermost() | member.qualifiers,
            is_element: false,
            is_last: record.is_union || index + 1 == record.members.len(),
            bit_field: detail.bytes,
            overlay: moved.overlay.or(record.is_union.then_some(Overlay { union: key, offset: Some(0) })),
        };
        match member.name {
            Some(name) => part.named(MemberRef { record: key, name }),
            None => part,
        }
    }

    pub(super) fn subscript(&mut self, node: Node, for_address: bool) -> Outcome<Lvalue> {
        let [left, right] = node.parts();
        let span = self.span(node);
        let since = self.graph.accesses;
        let base = match self.expression(left)? {
            Expression::Object(array) if matches!(array.ty, Type::Array { .. }) => {
                let index = self.unordered(since, |this| this.value(right))?;
                let index = self.in_any_build(index, right);
                return Ok(self.element(&array, &index, for_address, span));
            }
            other => self.read(other, self.span(left)),
        };
        let index = self.unordered(since, |this| this.value(right))?;
        let index = self.in_any_build(index, right);
        if matches!(base.ty, Type::Float { .. }) {
            // A lane of a vector, whose numbers are not followed.
            return Ok(self.spill(Value::new(INT, Operand::Opaque), span));
        }
        let (pointer, index) = if index.ty.pointee().is_some() { (index, base) } else { (base, index) };
        let pointer = self.offset_pointer(pointer, &index, 1, span);
        self.dereference(pointer, span)
    }

    /// An element of a declared array. An address in an array of characters is made by arithmetic,
    /// so that it is known to stay inside.
    pub(super) fn element(&mut self, array: &Lvalue, index: &Value, for_address: bool, span: Span) -> Lvalue {
        let Type::Array { element, length } = &array.ty else { return array.clone() };
        let as_bytes = for_address && is_character(element) && !self.unevaluated;
        if let (Some(index), Some(size), false) = (index.as_int(), self.element_size(element, span), as_bytes)
        {
            return Lvalue { is_last: false, ..array.element(element.clone(), index.saturating_mul(size)) };
        }
        let start = self.read(array.clone().into(), span);
        let length =
            length.filter(|&length| length > 0 && !array.is_last).and_then(|it| u32::try_from(it).ok());
        let address = Rvalue::Index {
            base: self.register(&start, span),
            index: self.operand(index, span),
            stride: self.stride(element, span),
            length: Some(length.unwrap_or(u32::MAX)),
        };
        let address = self.compute(start.ty, address, span);
        let member =
            if let (Home::Memory(place), false) = (array.home, for_address) { place.member } else { None };
        Lvalue {
            home: Home::Memory(Place {
                base: Base::Pointer(self.register(&address, span)),
                offset: 0,
                member,
            }),
            overlay: array.overlay.map(|overlay| Overlay { offset: None, ..overlay }),
            is_last: false,
            ..array.element(element.clone(), 0)
        }
    }

    pub(super) fn element_size(&mut self, element: &Type, span: Span) -> Option<i64> {
        if self.is_guessed(element) {
            self.guess(span, || "the size of an element is not known".into());
        }
        self.size_of(element).map(|size| size as i64)
    }

    pub(super) fn stride(&mut self, element: &Type, span: Span) -> i32 {
        self.element_size(element, span).and_then(|size| i32::try_from(size).ok()).unwrap_or(1).max(1)
    }
}
