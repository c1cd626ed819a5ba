//! A released pointer that is read as another member of its union is not that pointer.
//!
//! Some count or tag says which member is in use, and the path has not kept the two apart.
//!
//! ```c
//! if (s->alias_length) free(s->u.alias);
//! if (s->platforms) free(s->u.platform);
//! ```

use super::Heuristic;
use crate::ir::MemberRef;
use crate::ownership::domain::{Flags, State, Status, Value};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "other-variant",
    "A released pointer that is read as another member of its union is not that pointer.",
);

/// For a pointer that was just read from a member.
pub fn doubt_release(memory: &Memory, state: &mut State, member: MemberRef, value: Value) {
    let (context, object) = (&memory.context, memory.terms().object(value.sym));
    let is_sibling = |other: &MemberRef| other.record == member.record && other.name != member.name;
    if state.heap().marks_of(object).status == Status::Released
        && context.layout.record(member.record).is_some_and(|record| record.is_union)
        && context.outline.read_members.iter().any(is_sibling)
        && HEURISTIC.fires()
    {
        state.heap_mut().add_flags(object, Flags::DOUBTFUL);
    }
}
