//! Where the members of a struct or union lie, by the rules of the target's ABI as its compilers apply them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Declared, innermost_element};
use crate::cache::DigestCell;
use crate::ir::{BitFields, Member, Record, Type};
use crate::lower::attributes::Traits;
use crate::lower::dump::TypeName;
use crate::lower::lowerer::Lowerer;
use crate::source::Name;

/// Anything larger counts as being of unknown size, which keeps sums of offsets from overflowing.
pub const MAX_OBJECT_SIZE: u64 = 1 << 48;
/// The room given to an array or record member whose size is unknown.
const GUESSED_MEMBER_SIZE: u64 = 1 << 20;
const MAX_POINTER_RANGES: usize = 64;

pub struct Layout {
    pub record: Arc<Record>,
    /// One for each of the record's members.
    pub details: Vec<Detail>,
    /// The member that has a name, or the anonymous member in which it is found.
    pub members_by_name: FxHashMap<Name, usize>,
    /// At least the bytes that may hold pointers.
    pointers: Vec<Range<u64>>,
    /// How many records deep its members go.
    pub depth: u32,
    pub is_guessed: bool,
    /// An attribute sets the alignment of it, or of something in it.
    has_asked_alignment: bool,
    /// Equal for equal layouts, in every unit and run.
    pub digest: u64,
}

#[derive(Clone, Copy, Hash)]
pub struct Detail {
    /// For a bit-field, how many bytes it touches.
    pub bytes: Option<u8>,
}

pub struct Field {
    pub declared: Declared,
    pub width: Option<u8>,
}

/// The integer that holds some neighbouring bit-fields.
struct StorageUnit {
    size: u64,
    /// The bits that are left.
    free: Range<u64>,
}

/// What a record says about all of its members.
pub struct Rules<'a> {
    pub is_union: bool,
    pub traits: &'a Traits,
    /// From `#pragma pack`.
    pub pack: Option<u32>,
}

impl Layout {
    /// Whether a pointer may lie in these bytes, or anywhere when they are not known.
    pub fn overlaps_pointer(&self, bytes: Option<Range<u64>>) -> bool {
        let overlaps = |pointer: &Range<u64>| {
            bytes.as_ref().is_none_or(|bytes| pointer.start < bytes.end && bytes.start < pointer.end)
        };
        self.pointers.iter().any(overlaps)
    }

    fn add_pointers(&mut self, bytes: Range<u64>) {
        let is_full = self.pointers.len() >= MAX_POINTER_RANGES;
        match self.pointers.last_mut() {
            Some(last) if is_full || last.end == bytes.start => {
                *last = last.start.min(bytes.start)..last.end.max(bytes.end);
            }
            _ => self.pointers.push(bytes),
        }
    }
}

impl Lowerer<'_> {
    pub fn lay_out(&self, fields: Vec<Field>, rules: &Rules) -> Layout {
        let mut record = Record {
            is_union: rules.is_union,
            size: 0,
            align: 1,
            members: Vec::new(),
            digest: DigestCell::default(),
        };
        let mut layout = Layout {
            record: Arc::new(record.clone()),
            details: Vec::new(),
            members_by_name: FxHashMap::default(),
            pointers: Vec::new(),
            depth: 1,
            is_guessed: self.skipped_macro,
            has_asked_alignment: rules.traits.aligned.is_some(),
            digest: 0,
        };
        let count = fields.len();
        let (mut end_bit, mut unit) = (0, None);
        for (index, field) in fields.into_iter().enumerate() {
            let size = self.member_size(&field.declared.ty.ty, index + 1 == count || rules.is_union);
            layout.is_guessed |= size.is_none() || self.is_guessed(&field.declared.ty.ty);
            let is_scalar = field.declared.ty.ty == Type::Unknown;
            let size =
                size.unwrap_or(if is_scalar { self.target.pointer.into() } else { GUESSED_MEMBER_SIZE });
            let first_free = if rules.is_union { 0 } else { end_bit };
            let (bits, align) = match self.target.bit_fields {
                BitFields::Microsoft => {
                    layout.is_guessed |= self.is_disputed(&field, rules);
                    self.microsoft_position(&field, size, first_free, rules, &mut unit)
                }
                _ => self.position(&field, size, first_free, rules),
            };
            layout.has_asked_alignment |= self.has_asked_alignment(&field.declared);
            end_bit = end_bit.max(unit.as_ref().map_or(0, |unit| unit.free.end));
            end_bit = end_bit.max(bits.end).min(8 * MAX_OBJECT_SIZE);
            record.align = record.align.max(align);

            let Declared { name, ty, .. } = field.declared;
            let member = Member {
                name,
                ty: ty.ty,
                qualifiers: ty.qualifiers,
                offset: bits.start / 8,
                bit_width: field.width,
            };
            let bytes = field.width.map(|_| (bits.end.div_ceil(8) - member.offset) as u8);
            layout.details.push(Detail { bytes });
            self.index_member(&mut layout, &member, index, size);
            record.members.push(member);
        }
        record.align = record.align.max(rules.traits.aligned.unwrap_or(1));
        record.size = end_bit.div_ceil(8).next_multiple_of(record.align.into());
        layout.is_guessed |= record.size == 0 && self.target.bit_fields == BitFields::Microsoft;
        layout.digest = digest(&record, &layout);
        layout.record = Arc::new(record);
        layout
    }

    fn member_size(&self, ty: &Type, may_be_flexible: bool) -> Option<u64> {
        match ty {
            Type::Array { length: None, .. } if may_be_flexible => Some(0),
            _ => self.size_of(ty),
        }
    }

    /// The bits of a member that may start at `first_free`, and the alignment that it asks of its record.
    fn position(&self, field: &Field, size: u64, first_free: u64, rules: &Rules) -> (Range<u64>, u32) {
        let traits = &field.declared.traits;
        let natural = self.align_of(&field.declared.ty);
        let is_packed = traits.packed || rules.traits.packed;
        let capped = |align: u32| rules.pack.map_or(align, |pack| align.min(pack));
        let asked = capped(traits.aligned.unwrap_or(1));
        let align = capped(if is_packed { 1 } else { natural }).max(asked);
        let round = |bit: u64, align: u32| bit.next_multiple_of(8 * u64::from(align));
        let Some(width) = field.width.map(u64::from) else {
            let start = round(first_free, align);
            return (start..start + 8 * size, align);
        };
        let mut start = if traits.aligned.is_some() { round(first_free, asked) } else { first_free };
        let straddles = start % (8 * u64::from(natural)) + width > 8 * size;
        if width == 0 || (straddles && !is_packed && rules.pack.is_none()) {
            start = round(start, natural);
        }
        let align = if rules.pack.is_some() { capped(natural).max(asked) } else { align };
        let align = match self.target.bit_fields {
            BitFields::Aapcs if width == 0 => natural,
            BitFields::Aapcs => align,
            _ if field.declared.name.is_some() => align,
            _ => 1,
        };
        (start..start + width, align)
    }

    /// As `position`. `unit` is that of the member before, if it is a bit-field.
    fn microsoft_position(
        &self,
        field: &Field,
        size: u64,
        first_free: u64,
        rules: &Rules,
        unit: &mut Option<StorageUnit>,
    ) -> (Range<u64>, u32) {
        let whole = Field { declared: field.declared.clone(), width: None };
        let (bits, align) = self.position(&whole, size, first_free, rules);
        let previous = unit.take().filter(|_| !rules.is_union);
        match (field.width.map(u64::from), previous) {
            (None, _) => (bits, align),
            (Some(0), None) => (first_free..first_free, 1),
            (Some(0), Some(_)) => (bits.start..bits.start, align),
            (Some(width), previous) => {
                let shared = previous.filter(|it| it.size == size && it.free.start + width <= it.free.end);
                let Range { start, end } = shared.map_or(bits, |shared| shared.free);
                *unit = Some(StorageUnit { size, free: start + width..end });
                (start..start + width, align)
            }
        }
    }

    /// Whether the compilers for Windows disagree on where a member lies.
    fn is_disputed(&self, field: &Field, rules: &Rules) -> bool {
        let is_packed = field.declared.traits.packed || rules.traits.packed;
        let is_capped = is_packed || rules.pack.is_some();
        match field.width {
            Some(0) if is_capped => true,
            Some(_) => rules.is_union || is_packed || self.has_asked_alignment(&field.declared),
            None => {
                let wanted =
                    self.align_of(&field.declared.ty).max(field.declared.traits.aligned.unwrap_or(1));
                self.has_asked_alignment(&field.declared)
                    && (is_packed || rules.pack.is_some_and(|pack| pack < wanted))
            }
        }
    }

    fn has_asked_alignment(&self, member: &Declared) -> bool {
        member.traits.aligned.is_some()
            || member.ty.alignment.is_some()
            || self.layout_of(innermost_element(&member.ty.ty)).is_some_and(|inner| inner.has_asked_alignment)
    }

    fn index_member(&self, layout: &mut Layout, member: &Member, index: usize, size: u64) {
        layout.members_by_name.extend(member.name.map(|name| (name, index)));
        let is_array = matches!(member.ty, Type::Array { .. });
        let whole = member.offset..if size == 0 { MAX_OBJECT_SIZE } else { member.offset + size };
        let inner = match innermost_element(&member.ty) {
            Type::Record(key) => self.layout(*key),
            scalar if scalar.may_be_pointer() => None,
            _ => return,
        };
        let Some(inner) = inner else { return layout.add_pointers(whole) };
        layout.depth = layout.depth.max(inner.depth + 1);
        if member.name.is_none() {
            layout.members_by_name.extend(inner.members_by_name.keys().map(|&name| (name, index)));
        }
        if is_array && !inner.pointers.is_empty() {
            layout.add_pointers(whole);
        } else {
            for bytes in &inner.pointers {
                layout.add_pointers(member.offset + bytes.start..member.offset + bytes.end);
            }
        }
    }
}

fn digest(record: &Record, layout: &Layout) -> u64 {
    let mut hasher = DefaultHasher::new();
    (record.is_union, record.size, record.align, layout.is_guessed, &layout.details, &layout.pointers)
        .hash(&mut hasher);
    for member in &record.members {
        let name = member.name.map(|name| name.as_str());
        (name, member.qualifiers, member.offset, member.bit_width, TypeName(&member.ty).to_string())
            .hash(&mut hasher);
    }
    hasher.finish()
}
