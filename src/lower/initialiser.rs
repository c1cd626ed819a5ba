//! Initialisers: designators, elided braces, and arrays that take their length from them.

use std::sync::Arc;

use super::expression::{Lvalue, Value, guessed_offset};
use super::lowerer::{Lowerer, Outcome, refuse};
use super::types::{is_aggregate, is_character};
use crate::ir::{Access, Member, Operand, StatementKind, Type};
use crate::source::Span;
use crate::syntax::{Kind, Node, deeper};

/// One value, and the part of the object that it is for.
pub struct Entry {
    pub target: Lvalue,
    pub value: Value,
    pub span: Span,
}

/// An aggregate that is being filled, and which of its elements is next.
struct Level {
    object: Lvalue,
    next: u64,
}

/// The elements `start..end` of the array at one level, which a GNU range designates.
struct Repeat {
    level: usize,
    start: u64,
    end: u64,
    span: Span,
}

impl Lowerer<'_> {
    /// Fills an automatic object, and gives its completed type.
    pub fn initialise(&mut self, object: Lvalue, node: Node) -> Outcome<Type> {
        let (ty, entries) = self.entries(object.clone(), node)?;
        let span = self.span(node);
        if node.kind() == Kind::InitialiserList && is_aggregate(&ty) {
            let (place, size) = (self.place(&object, span), self.copied_size(&ty, span));
            self.emit(StatementKind::Zero { place, size }, span);
        }
        for Entry { target, value, span } in entries {
            if matches!(target.ty, Type::Array { .. }) {
                self.store_text(&target, &value, span);
            } else {
                self.assign(&target, value, span)?;
            }
        }
        Ok(ty)
    }

    fn store_text(&mut self, array: &Lvalue, text: &Value, span: Span) {
        let size = [&array.ty, &text.ty].map(|ty| self.size_of(ty).unwrap_or(u64::MAX)).into_iter().min();
        let size = size.and_then(|size| u8::try_from(size).ok()).unwrap_or(u8::MAX).max(1);
        let (place, access) = (self.place(array, span), Access::Number { size, bit_field: false });
        self.emit(StatementKind::Store { place, access, value: Operand::Opaque }, span);
    }

    /// Evaluates every value before any is stored.
    pub fn entries(&mut self, object: Lvalue, node: Node) -> Outcome<(Type, Vec<Entry>)> {
        let mut ty = object.ty.clone();
        let (mut entries, mut reached) = (Vec::new(), 0);
        if node.kind() == Kind::InitialiserList {
            reached = self.braces(object, node, &mut entries)?;
        } else {
            entries.push(Entry { target: object, value: self.initial_value(node)?, span: self.span(node) });
        }
        let whole_text = entries.first().filter(|entry| entry.target.ty == ty).map(|entry| &entry.value.ty);
        if let Type::Array { length: length @ None, .. } = &mut ty {
            *length = if let Some(Type::Array { length, .. }) = whole_text { *length } else { Some(reached) };
        }
        Ok((ty, entries))
    }

    /// As `value`, but a string literal stays an array, in case it fills one.
    fn initial_value(&mut self, node: Node) -> Outcome<Value> {
        match self.string_type(node.without_parentheses()) {
            Some(ty) => Ok(Value::new(ty, Operand::Text)),
            None => self.value(node),
        }
    }

    /// Reads a list in braces, and says how many of the object's own elements it reaches.
    fn braces(&mut self, object: Lvalue, list: Node, entries: &mut Vec<Entry>) -> Outcome<u64> {
        if list.child(0).is_none() && !is_aggregate(&object.ty) {
            entries.push(Entry { target: object.clone(), value: Value::int(0), span: self.span(list) });
        }
        let mut levels = vec![Level { object, next: 0 }];
        let mut reached = 0;
        for item in list.children() {
            let mut node = item;
            let mut repeats = Vec::new();
            if item.kind() == Kind::Designated {
                node = item.children().last().expect("a designator has a value");
                repeats = self.designate(&mut levels, item)?;
                reached =
                    reached.max(repeats.first().filter(|repeat| repeat.level == 0).map_or(0, |all| all.end));
            }
            let first = entries.len();
            deeper(|| self.fill_next(&mut levels, node, entries))?;
            reached = reached.max(levels[0].next.saturating_add(u64::from(levels.len() > 1)));
            for repeat in repeats.iter().rev() {
                self.repeat(repeat, &mut levels, entries, first)?;
            }
        }
        Ok(reached)
    }

    fn fill_next(&mut self, levels: &mut Vec<Level>, node: Node, entries: &mut Vec<Entry>) -> Outcome {
        let span = self.span(node);
        let value = if node.kind() == Kind::InitialiserList { None } else { Some(self.initial_value(node)?) };
        if let (Some(value), [Level { object, next: next @ 0 }]) = (&value, &mut levels[..])
            && matches!(object.ty, Type::Array { .. })
            && fills_whole(value, &object.ty)
        {
            *next = u64::MAX;
            entries.push(Entry { target: object.clone(), value: value.clone(), span });
            return Ok(());
        }
        // What is left over is dropped, as compilers do.
        while let Some(target) = self.next_target(levels, span) {
            match &value {
                None => _ = self.braces(target, node, entries)?,
                Some(value) if fills_whole(value, &target.ty) || self.size_of(&target.ty) == Some(0) => {
                    entries.push(Entry { target, value: value.clone(), span });
                }
                Some(_) => {
                    levels.push(Level { object: target, next: 0 });
                    continue;
                }
            }
            self.advance(levels);
            break;
        }
        Ok(())
    }

    /// The next part to fill, after closing the elided braces that are full.
    fn next_target(&mut self, levels: &mut Vec<Level>, span: Span) -> Option<Lvalue> {
        loop {
            if let Some(target) = self.part(levels.last_mut()?, span) {
                return Some(target);
            }
            if levels.len() == 1 {
                return None;
            }
            levels.pop();
            self.advance(levels);
        }
    }

    fn advance(&self, levels: &mut [Level]) {
        let Some(level) = levels.last_mut() else { return };
        let is_union = self.layout_of(&level.object.ty).is_some_and(|layout| layout.record.is_union);
        level.next = if is_union { u64::MAX } else { level.next.saturating_add(1) };
    }

    fn part(&mut self, level: &mut Level, span: Span) -> Option<Lvalue> {
        let object = &level.object;
        match &object.ty {
            Type::Array { element, length } => {
                (level.next < length.unwrap_or(u64::from(u32::MAX))).then(|| {
                    let stride = self.copied_size(element, span);
                    object.element(Arc::clone(element), level.next.wrapping_mul(stride) as i64)
                })
            }
            Type::Record(key) if let Some(layout) = self.layout(*key).cloned() => {
                let members = &layout.record.members;
                let is_padding = |member: &Member| member.name.is_none() && member.bit_width.is_some();
                let index = (usize::try_from(level.next).ok()?..members.len())
                    .find(|&at| !is_padding(&members[at]))?;
                level.next = index as u64;
                Some(self.member_at(object, *key, &layout, index, span))
            }
            Type::Record(_) | Type::Unknown => {
                self.guess(span, || "the members of an initialised type are not known".into());
                Some(object.element(Arc::new(Type::Unknown), level.next.wrapping_mul(8) as i64))
            }
            _ => (level.next == 0).then(|| object.clone()),
        }
    }

    /// Moves to the part that the designators name, and gives the ranges among them.
    fn designate(&mut self, levels: &mut Vec<Level>, item: Node) -> Outcome<Vec<Repeat>> {
        levels.truncate(1);
        let mut repeats = Vec::new();
        let span = self.span(item);
        for (position, designator) in item.children().take(item.children().count() - 1).enumerate() {
            if position > 0 {
                self.descend(levels, span)?;
            }
            if designator.kind() != Kind::IndexDesignator {
                self.designate_member(levels, designator.child(0).unwrap_or(designator))?;
                continue;
            }
            let index = levels.len() - 1;
            let mut bounds = Vec::new();
            for bound in designator.children() {
                bounds.push(self.constant(bound)?.map_or(levels[index].next, |bound| bound as u64));
            }
            levels[index].next = bounds[0];
            if let [start, last] = bounds[..] {
                repeats.push(Repeat { level: index, start, end: last.saturating_add(1), span });
            }
        }
        Ok(repeats)
    }

    fn descend(&mut self, levels: &mut Vec<Level>, span: Span) -> Outcome {
        let Some(object) = levels.last_mut().and_then(|level| self.part(level, span)) else {
            return refuse(span, "a designator names no part of the object");
        };
        levels.push(Level { object, next: 0 });
        Ok(())
    }

    fn designate_member(&mut self, levels: &mut Vec<Level>, member: Node) -> Outcome {
        let (name, span) = (member.name().unwrap_or_default(), self.span(member));
        while let Some(level) = levels.last_mut() {
            let layout = self.layout_of(&level.object.ty);
            let Some((layout, &index)) =
                layout.and_then(|layout| Some((layout, layout.members_by_name.get(&name)?)))
            else {
                self.guess(span, || format!("the member `{name}` is not declared"));
                level.object.ty = Type::Unknown;
                level.next = guessed_offset(name) / 8;
                break;
            };
            level.next = index as u64;
            if layout.record.members[index].name.is_some() {
                break;
            }
            self.descend(levels, span)?;
        }
        Ok(())
    }

    /// Gives the rest of a range `[a ... b]` what its first element was given.
    fn repeat(
        &mut self,
        repeat: &Repeat,
        levels: &mut [Level],
        entries: &mut Vec<Entry>,
        first: usize,
    ) -> Outcome {
        let Some(level) = levels.get_mut(repeat.level) else { return Ok(()) };
        let Type::Array { element, .. } = &level.object.ty else { return Ok(()) };
        let stride = self.copied_size(element, repeat.span);
        let copies = repeat.end.saturating_sub(repeat.start).saturating_sub(1);
        level.next = level.next.saturating_add(copies);
        let matters = |entry: &Entry| !self.in_static_initialiser || entry.value.as_int().is_none();
        let originals: Vec<_> = (first..entries.len()).filter(|&at| matters(&entries[at])).collect();
        self.spend(originals.len().saturating_mul(copies as usize), repeat.span)?;
        for at in originals {
            for copy in 1..=copies {
                let Entry { target, value, span } = &entries[at];
                let target = target.moved(copy.wrapping_mul(stride) as i64);
                entries.push(Entry { target, value: value.clone(), span: *span });
            }
        }
        Ok(())
    }
}

/// Whether a value initialises all of an object of this type, rather than its first part.
fn fills_whole(value: &Value, ty: &Type) -> bool {
    match (ty, &value.ty) {
        (Type::Array { element, .. }, Type::Array { element: unit, .. }) => {
            matches!(**element, Type::Int { .. }) && is_character(element) == is_character(unit)
        }
        (Type::Array { .. }, _) => false,
        (Type::Record(_), other) => other == ty,
        _ => true,
    }
}
