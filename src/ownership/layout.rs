//! Finds members by offset.

use super::environment::Lookups;
use crate::ir::{FuncId, Member, MemberRef, Program, Record, Records, Type, Unit};
use crate::source::Name;

/// Types nest no deeper than this in any real program.
const MAX_NESTING: usize = 16;

/// The records that one function can see.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    function: Option<&'a Records>,
    unit: &'a Unit,
    lookups: Option<&'a Lookups>,
}

#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    pub offset: i64,
    pub is_pointer: bool,
    pub member: Option<MemberRef>,
}

/// The way from an object to a pointer inside it.
#[derive(Debug)]
pub struct Selection {
    /// Such as `.inner.rows[2]`.
    pub suffix: String,
    /// `None` when the suffix stops short, at a union with several pointers there.
    pub ty: Option<Type>,
    pub member: Option<MemberRef>,
    /// Whether its first step is to a member, and not to an element.
    pub starts_with_member: bool,
    /// Whether it selects a member of an array's element.
    pub enters_element: bool,
}

impl Selection {
    fn whole(ty: Option<Type>) -> Self {
        Self { suffix: String::new(), ty, member: None, starts_with_member: false, enters_element: false }
    }

    /// The C expression that selects it in `pointer[index]`.
    pub fn through(&self, pointer: &str, index: i64) -> String {
        match (index, self.suffix.strip_prefix('.')) {
            (0, Some(member)) => format!("{}->{member}", bracketed(pointer)),
            (0, None) if self.suffix.is_empty() => format!("*{pointer}"),
            _ => format!("{}[{index}]{}", bracketed(pointer), self.suffix),
        }
    }
}

/// An expression, made fit to stand before `->` or `[`.
pub fn bracketed(text: &str) -> String {
    if text.starts_with('*') { format!("({text})") } else { text.into() }
}

impl<'a> Layout<'a> {
    pub fn of_function(program: &'a Program, id: FuncId) -> Self {
        Self { function: Some(&program.function(id).records), unit: program.unit(id), lookups: None }
    }

    pub fn of_unit(unit: &'a Unit) -> Self {
        Self { function: None, unit, lookups: None }
    }

    /// Notes each record that is looked up in the unit.
    pub fn noting(self, lookups: &'a Lookups) -> Self {
        Self { lookups: Some(lookups), ..self }
    }

    pub fn record(self, key: Name) -> Option<&'a Record> {
        if let Some(own) = self.function.and_then(|records| records.get(&key)) {
            return Some(own);
        }
        if let Some(lookups) = self.lookups {
            lookups.note_record(key);
        }
        self.unit.records.get(&key).map(AsRef::as_ref)
    }

    pub fn member(self, named: MemberRef) -> Option<&'a Member> {
        self.record(named.record)?.members.iter().find(|member| member.name == Some(named.name))
    }

    pub fn pointer_size(self) -> i64 {
        self.unit.data_layout.pointer.into()
    }

    pub fn size(self, ty: &Type) -> Option<i64> {
        ty.size(self.unit.data_layout.pointer, &|key| self.record(key))?.try_into().ok()
    }

    /// The scalars within `bytes` of an object, except those in arrays of numbers. `None` when there
    /// are more than `limit`, or the type does not cover the bytes.
    pub fn scalars(self, ty: &Type, bytes: std::ops::Range<i64>, limit: usize) -> Option<Vec<Scalar>> {
        if bytes.start < 0 || self.size(ty)? < bytes.end {
            return None;
        }
        let mut found: Vec<Scalar> = Vec::new();
        let mut todo = vec![(ty, 0i64, None, 0)];
        while let Some((ty, offset, member, depth)) = todo.pop() {
            if depth > MAX_NESTING || found.len() > limit {
                return None;
            }
            if offset >= bytes.end || offset.saturating_add(self.size(ty).unwrap_or(0)) <= bytes.start {
                continue;
            }
            match ty {
                Type::Record(key) => todo.extend(self.record(*key)?.members.iter().map(|member| {
                    let named = member.name.map(|name| MemberRef { record: *key, name });
                    (&member.ty, offset.saturating_add_unsigned(member.offset), named, depth + 1)
                })),
                Type::Array { element, length } if may_hold_pointers(element) => {
                    let (size, length) = (self.size(element)?, length.filter(|&n| n <= limit as u64)?);
                    todo.extend((0..length as i64).map(|n| (&**element, offset + n * size, None, depth + 1)));
                }
                Type::Array { .. } | Type::Float { .. } => {}
                _ => match found.iter_mut().find(|scalar| scalar.offset == offset) {
                    Some(overlapping) => overlapping.is_pointer |= ty.may_be_pointer(),
                    None => found.push(Scalar { offset, is_pointer: ty.may_be_pointer(), member }),
                },
            }
        }
        Some(found)
    }

    /// A struct's own members that are pointers, other than links to more of its kind.
    pub fn pointer_members(self, key: Name) -> impl Iterator<Item = Scalar> {
        let members =
            self.record(key).filter(|record| !record.is_union).into_iter().flat_map(|record| &record.members);
        members
            .filter(move |member| member.ty.pointee().is_some() && pointed_record(&member.ty) != Some(key))
            .filter_map(move |member| {
                let named = MemberRef { record: key, name: member.name? };
                Some(Scalar {
                    offset: i64::try_from(member.offset).ok()?,
                    is_pointer: true,
                    member: Some(named),
                })
            })
    }

    /// The pointer at an offset in an object.
    pub fn select(self, ty: &Type, offset: i64) -> Option<Selection> {
        self.select_within(ty, offset, MAX_NESTING)
    }

    fn select_within(self, ty: &Type, offset: i64, depth: usize) -> Option<Selection> {
        let depth = depth.checked_sub(1)?;
        match ty {
            Type::Array { element, .. } if offset >= 0 => {
                let size = self.size(element).filter(|&size| size > 0)?;
                let inner = self.select_within(element, offset % size, depth)?;
                Some(Selection {
                    suffix: format!("[{}]{}", offset / size, inner.suffix),
                    starts_with_member: false,
                    enters_element: inner.enters_element || inner.starts_with_member,
                    ..inner
                })
            }
            Type::Record(key) => {
                let mut candidates = self.record(*key)?.members.iter().filter_map(|member| {
                    let offset = offset.checked_sub_unsigned(member.offset)?;
                    if !(0..self.size(&member.ty).unwrap_or(i64::MAX)).contains(&offset) {
                        return None;
                    }
                    let inner = self.select_within(&member.ty, offset, depth)?;
                    let Some(name) = member.name else { return Some(inner) };
                    let member = inner.member.or(Some(MemberRef { record: *key, name }));
                    Some(Selection {
                        suffix: format!(".{name}{}", inner.suffix),
                        member,
                        starts_with_member: true,
                        ..inner
                    })
                });
                let first = candidates.next()?;
                Some(match candidates.next() {
                    None => first,
                    Some(_) => Selection::whole(None),
                })
            }
            _ => (offset == 0 && ty.may_be_pointer()).then(|| Selection::whole(Some(ty.clone()))),
        }
    }
}

fn may_hold_pointers(ty: &Type) -> bool {
    match ty {
        Type::Array { element, .. } => may_hold_pointers(element),
        _ => ty.may_be_pointer() || matches!(ty, Type::Record(_)),
    }
}

/// The record that a pointer of this type points to.
pub fn pointed_record(ty: &Type) -> Option<Name> {
    match ty.pointee()? {
        Type::Record(key) => Some(*key),
        _ => None,
    }
}
