//! The way from a pointer to something in its block.

use std::sync::LazyLock;

use crate::ir::{Base, FuncId, MemberRef, Place, Program, Type};
use crate::source::Name;

const ELEMENT: &str = "[*]";
/// Types nest no deeper than this in any real program.
const MAX_NESTING: usize = 16;
/// Casts in a loop could make a step ever longer.
const MAX_LENGTH: usize = 120;

/// The selectors that follow `*pointer`, as in `.inner.rows[*]`. Every subscript is `[*]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step(Name);

impl Default for Step {
    fn default() -> Self {
        static EMPTY: LazyLock<Name> = LazyLock::new(Name::default);
        Self(*EMPTY)
    }
}

impl Step {
    pub fn new(selectors: &str) -> Self {
        Self(selectors.into())
    }

    pub fn element() -> Self {
        Self::new(ELEMENT)
    }

    /// Whether it stays at what the pointer points to.
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub fn has_subscript(self) -> bool {
        self.0.contains(ELEMENT)
    }

    /// `self` and then `next`. Moving along an array twice is moving along it once.
    pub fn then(self, next: Self) -> Option<Self> {
        let rest = if self.0.ends_with(ELEMENT) { next.in_element() } else { next };
        match (self.is_empty(), rest.is_empty()) {
            (true, _) => Some(rest),
            (_, true) => Some(self),
            _ => (self.0.len() < MAX_LENGTH).then(|| Self::new(&format!("{}{}", self.0, rest.0))),
        }
    }

    /// The same step, whether the pointer is subscripted first or not.
    pub fn in_element(self) -> Self {
        self.0.strip_prefix(ELEMENT).map_or(self, Self::new)
    }

    /// The step as it follows a pointer: `->next`, `[*].name`, or `*`.
    pub fn operator(self) -> String {
        match self.0.strip_prefix('.') {
            Some(members) => format!("->{members}"),
            None if self.is_empty() => "*".into(),
            None => self.0.to_string(),
        }
    }

    /// As a picture names a link: `next`, `[*].name`, or `*`.
    pub fn label(self) -> String {
        self.0.strip_prefix('.').map_or_else(|| self.operator(), String::from)
    }

    /// The type that it leads to in an object of another.
    pub fn type_in<'a>(self, program: &'a Program, id: FuncId, object: &'a Type) -> Option<&'a Type> {
        let mut selectors =
            self.in_element().0.as_str().split_inclusive(']').flat_map(|part| part.split(['.', '[']));
        selectors.try_fold(object, |ty, selector| match (selector, ty) {
            ("", _) => Some(ty),
            ("*]", Type::Array { element, .. }) => Some(&**element),
            _ => Some(&program.select(id, ty, selector.into())?.1.ty),
        })
    }

    /// The expression that takes this step from a pointer.
    pub fn through(self, pointer: &str) -> String {
        match (self.is_empty(), pointer.starts_with('*')) {
            (true, _) => format!("*{pointer}"),
            (false, true) => format!("({pointer}){}", self.operator()),
            (false, false) => format!("{pointer}{}", self.operator()),
        }
    }
}

/// Finds the steps of one function's places.
#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub program: &'a Program,
    pub id: FuncId,
}

/// What a place holds.
#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Scalar,
    Bytes(u64),
    Of(&'a Type),
}

impl Speller<'_> {
    /// `None` for a place that is no part of its base, as the result of `container_of` is not.
    pub fn step(self, place: Place, content: Content) -> Option<Step> {
        let ty = self.type_of(place.base);
        let size = ty.and_then(|ty| self.size(ty)).filter(|&size| size > 0);
        let is_record = matches!(ty, Some(Type::Record(_)));
        let offset = match size {
            Some(size) if place.pointer().is_some() => place.offset.rem_euclid(size as i64),
            _ => place.offset,
        };
        let mut selectors = String::from(if offset == place.offset { "" } else { ELEMENT });
        let search = Search { speller: self, member: place.member, content };
        if let (Some(ty), Ok(offset)) = (ty, u64::try_from(offset))
            && (is_record || !search.names_scalar_member())
            && search.descend(ty, offset, None, 0, &mut selectors)
        {
            return Some(Step::new(&selectors));
        }
        // The pointer was cast, or its type is not declared.
        match place.member {
            Some(member) if search.names_scalar_member() || ty.is_none_or(|ty| !is_scalar(ty)) => {
                (place.offset >= 0).then(|| Step::new(&format!(".{}", member.name)))
            }
            _ if place.offset == 0 => Some(Step::default()),
            _ => (!is_record).then(Step::element),
        }
    }

    fn type_of(&self, base: Base) -> Option<&Type> {
        let function = self.program.function(self.id).described();
        match base {
            Base::Pointer(var) => function.vars[var].ty.pointee(),
            Base::Local(var) => Some(&function.vars[var].ty),
            Base::Global(name) => self.program.global(self.id, name).map(|global| &global.ty),
        }
    }

    fn size(self, ty: &Type) -> Option<u64> {
        self.program.size_of(self.id, ty)
    }
}

/// A search for the selectors that lead to a place.
struct Search<'a> {
    speller: Speller<'a>,
    /// The last member on the way, which tells the members of a union apart.
    member: Option<MemberRef>,
    content: Content<'a>,
}

impl Search<'_> {
    /// An element of an array member names that member too, though its base already points into it.
    fn names_scalar_member(&self) -> bool {
        let Speller { program, id } = self.speller;
        self.member.is_some_and(|named| {
            program.member(id, named).is_none_or(|member| !matches!(member.ty, Type::Array { .. }))
        })
    }

    fn descend(
        &self,
        ty: &Type,
        offset: u64,
        last: Option<MemberRef>,
        depth: usize,
        out: &mut String,
    ) -> bool {
        let is_named =
            last == self.member || self.member.is_none() || last.is_none() && !self.names_scalar_member();
        let holds_content = match self.content {
            Content::Scalar => is_scalar(ty),
            Content::Bytes(size) => self.speller.size(ty) == Some(size),
            Content::Of(wanted) => ty == wanted || last.is_some() && last == self.member && is_scalar(ty),
        };
        if offset == 0 && is_named && holds_content {
            return true;
        }
        let length = out.len();
        let mut enter = |selector: &str, ty, offset, last| {
            out.truncate(length);
            out.push_str(selector);
            depth < MAX_NESTING && self.descend(ty, offset, last, depth + 1, out)
        };
        match ty {
            Type::Array { element, .. } => {
                let size = self.speller.size(element).unwrap_or(1).max(1);
                enter(ELEMENT, element, offset % size, last)
            }
            Type::Record(key) => {
                let record = self.speller.program.record(self.speller.id, *key);
                record.into_iter().flat_map(|record| &record.members).any(|member| {
                    let size = self.speller.size(&member.ty).filter(|&size| size > 0).unwrap_or(u64::MAX);
                    let Some(inner) = offset.checked_sub(member.offset).filter(|&inner| inner < size) else {
                        return false;
                    };
                    match member.name {
                        Some(name) => enter(
                            &format!(".{name}"),
                            &member.ty,
                            inner,
                            Some(MemberRef { record: *key, name }),
                        ),
                        None => enter("", &member.ty, inner, last),
                    }
                })
            }
            _ => false,
        }
    }
}

fn is_scalar(ty: &Type) -> bool {
    !matches!(ty, Type::Record(_) | Type::Array { .. } | Type::Void | Type::Function(_))
}
