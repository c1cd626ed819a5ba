//! Reading, writing, allocating and releasing, and giving up on a block.

use super::interpreter::{Interpreter, Step, Stop};
use super::state::{Kind, Marks, State};
use super::value::{Bytes, Contents, Offset, Release, Value};
use crate::models::{self, Releaser, Traits};
use crate::ownership::domain::Range;
use crate::ownership::fix::Doubt;
use crate::source::Span;

/// Once this many blocks from one allocation are alive, they escape. This bounds what a loop can build.
const MAX_BLOCKS_PER_SITE: usize = 4;

impl Interpreter<'_> {
    /// Code that is not followed gets a value, and with it all that the value leads to.
    pub fn pointer_size(&self) -> i64 {
        self.code.program.pointer_size.into()
    }

    pub fn escape(&mut self, state: &mut State, value: Value) -> Step {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            self.use_pointer(state, value)?;
            if value == Value::Lent {
                self.doubt(Doubt::SharedMember);
            }
            let may_be_null = state.object(value).is_some_and(|object| object.may_be_null);
            let untracked = |offset| match offset {
                Offset::At(_) if !may_be_null => Value::Number(Range::NON_ZERO),
                _ => Value::UNKNOWN,
            };
            if let Some(object) = state.remove(value, untracked) {
                self.check_member_is_set(&object);
                pending.extend(object.contents.cells().map(|(_, value)| value));
            }
        }
        Ok(())
    }

    /// The program relies on what a pointer points to. Its own misuses are no concern of a fix.
    pub fn use_pointer(&mut self, state: &State, pointer: Value) -> Step {
        match pointer {
            Value::Dangling(Release::ByFix) => return Err(Stop::Harm),
            Value::Dangling(Release::ByProgram) | Value::Undefined if self.in_fix => return Err(Stop::Harm),
            Value::Dangling(Release::Possible) => self.doubt(Doubt::SharedMember),
            Value::Dangling(Release::Unsure) if self.in_fix => self.doubt(Doubt::MayBeReleased),
            _ if !self.in_fix
                && state.object(pointer).is_some_and(|it| it.marks.contains(Marks::ALTERED)) =>
            {
                self.doubt(Doubt::ReleaserDoesMore)
            }
            _ => {}
        }
        Ok(())
    }

    /// The pointers that pass a test, of those in an object's cells, escape.
    fn spill_where(&mut self, state: &mut State, pointer: Value, test: impl Fn(Bytes) -> bool) -> Step {
        let cells = state.object(pointer).into_iter().flat_map(|object| object.contents.cells());
        let spilled: Vec<_> = cells.filter(|&(bytes, value)| value.is_tracked() && test(bytes)).collect();
        spilled.into_iter().try_for_each(|(_, value)| self.escape(state, value))
    }

    /// At most `size` bytes are read in a way that is not followed.
    pub fn spill(&mut self, state: &mut State, pointer: Value, size: i64) -> Step {
        let Value::Pointer(_, offset) = pointer else { return Ok(()) };
        self.spill_where(state, pointer, |cell| cell.overlaps(offset.reach(size)))
    }

    /// At most `size` bytes may be overwritten with anything that is not tracked.
    pub fn clobber(&mut self, state: &mut State, pointer: Value, size: i64) -> Step {
        self.spill(state, pointer, size)?;
        self.overwrite_weakly(state, pointer, size, |_| true);
        Ok(())
    }

    /// As `clobber`, where the bytes that are written belong to no pointer.
    pub fn clobber_numbers(&mut self, state: &mut State, pointer: Value, size: i64) {
        self.overwrite_weakly(state, pointer, size, |value| matches!(value, Value::Number(_)));
    }

    fn overwrite_weakly(&mut self, state: &mut State, pointer: Value, size: i64, test: fn(Value) -> bool) {
        self.note_write(state, pointer);
        if let (Value::Pointer(_, offset), Some(object)) = (pointer, state.object_mut(pointer)) {
            object.contents.forget(offset.reach(size), test);
        }
    }

    fn note_write(&mut self, state: &mut State, pointer: Value) {
        match state.object_mut(pointer) {
            _ if !self.in_fix => {}
            Some(object) if object.kind == Kind::Scratch => {}
            Some(object) if matches!(pointer, Value::Pointer(_, Offset::At(_))) => {
                object.marks |= Marks::ALTERED
            }
            _ => self.doubt(Doubt::ReleaserDoesMore),
        }
    }

    pub fn load_pointer(&mut self, state: &mut State, address: Value) -> Step<Value> {
        match (address, state.object(address)) {
            // What the library has built points into itself, as the list of `getaddrinfo` does.
            (_, Some(object)) if matches!(object.kind, Kind::Heap { releaser, .. } if releaser != "free") => {
                Ok(address.anywhere())
            }
            (Value::Pointer(_, Offset::At(at)), Some(_)) => {
                let bytes = Bytes::new(at, self.pointer_size());
                self.spill_where(state, address, |cell| cell.overlaps(bytes) && cell != bytes)?;
                Ok(read(state, address, self.pointer_size()))
            }
            _ => self.spill(state, address, self.pointer_size()).map(|()| Value::UNKNOWN),
        }
    }

    pub fn store(&mut self, state: &mut State, address: Value, size: i64, value: Value) -> Step {
        self.store_cells(state, address, size, &[(Bytes::new(0, size), value)])
    }

    pub fn copy(&mut self, state: &mut State, to: Value, from: Value, size: i64) -> Step {
        let Value::Pointer(_, Offset::At(at)) = from else {
            self.spill(state, from, size)?;
            return self.store(state, to, size, Value::UNKNOWN);
        };
        let bytes = Bytes::new(at, size);
        self.spill_where(state, from, |cell| cell.overlaps(bytes) && !bytes.covers(cell))?;
        let Some(source) = state.object(from) else { return self.store(state, to, size, Value::UNKNOWN) };
        if matches!(source.kind, Kind::Heap { releaser, .. } if releaser != "free") {
            self.escape(state, from)?;
            return self.store(state, to, size, Value::UNKNOWN);
        }
        let relative =
            |(cell, value): (Bytes, Value)| (Bytes { start: cell.start - at, end: cell.end - at }, value);
        let cells: Vec<_> = source.contents.slice(bytes).map(relative).collect();
        self.store_cells(state, to, size, &cells)
    }

    /// Overwrites `size` bytes with cells whose offsets count from the address.
    fn store_cells(
        &mut self,
        state: &mut State,
        address: Value,
        size: i64,
        cells: &[(Bytes, Value)],
    ) -> Step {
        if let Value::Pointer(_, Offset::At(at)) = address {
            let bytes = Bytes::new(at, size);
            self.spill_where(state, address, |cell| cell.overlaps(bytes) && !bytes.covers(cell))?;
            self.note_write(state, address);
            let cells: Vec<_> = cells.iter().map(|&(cell, value)| (cell, current(state, value))).collect();
            if let Some(object) = state.object_mut(address) {
                object.contents.write(bytes, Value::Undefined);
                for (cell, value) in cells {
                    object
                        .contents
                        .write(Bytes::new(at.saturating_add(cell.start), cell.end - cell.start), value);
                }
                return Ok(());
            }
        }
        cells.iter().try_for_each(|&(_, value)| self.escape(state, value))?;
        self.clobber(state, address, size)
    }

    /// A new block, or null.
    pub fn allocate(
        &mut self,
        state: &mut State,
        releaser: Releaser,
        contents: Contents,
        call: Span,
    ) -> Step<Value> {
        let kind = Kind::Heap { releaser, site: self.site(call) };
        let mut siblings: Vec<Value> =
            state.objects().filter(|(_, object)| object.kind == kind).map(|(address, _)| address).collect();
        if siblings.len() < MAX_BLOCKS_PER_SITE {
            siblings.clear();
        }
        let block = state.add(kind, contents);
        siblings.into_iter().try_for_each(|sibling| self.escape(state, sibling))?;
        Ok(block)
    }

    pub fn release(&mut self, state: &mut State, pointer: Value, releaser: Releaser) -> Step {
        if self.in_fix {
            return self.release_in_fix(state, pointer, releaser);
        }
        match pointer {
            Value::Dangling(Release::ByFix | Release::Possible) | Value::Lent => return Err(Stop::Harm),
            _ => _ = state.remove(pointer, |_| Value::Dangling(Release::ByProgram)),
        }
        Ok(())
    }

    /// The heart of the proof: the pointer must be null, or the start of a block that this releaser takes.
    fn release_in_fix(&mut self, state: &mut State, pointer: Value, releaser: Releaser) -> Step {
        self.use_pointer(state, pointer)?;
        let takes_null = releaser == "free";
        match (pointer, state.object(pointer)) {
            (Value::ZERO, _) if takes_null => {}
            (Value::Lent, _) if takes_null => state.doubt_loans(),
            (Value::Pointer(_, offset), Some(object)) => {
                let is_partner =
                    matches!(object.kind, Kind::Heap { releaser: partner, .. } if partner == releaser);
                let is_inside = matches!(offset, Offset::At(at) if at != 0);
                if !is_partner || is_inside || (object.may_be_null && !takes_null) {
                    return Err(Stop::Harm);
                }
                if offset != Offset::At(0) {
                    self.doubt(Doubt::NotOwned);
                }
                self.released |= object.marks;
                state.remove(pointer, |_| Value::Dangling(Release::ByFix));
            }
            (Value::ZERO | Value::Static | Value::Function(..), _) => return Err(Stop::Harm),
            _ => self.doubt(Doubt::NotOwned),
        }
        match models::model(releaser.into()) {
            Some(model) if model.quiet => {}
            Some(model) if model.traits.contains(Traits::ONLY_CLOSES) => self.sets_errno = true,
            _ => self.doubt(Doubt::ReleaserDoesMore),
        }
        Ok(())
    }
}

/// What is stored at an address, if that is known exactly.
pub fn read(state: &State, address: Value, size: i64) -> Value {
    match (address, state.object(address)) {
        (Value::Pointer(_, Offset::At(at)), Some(object)) => object.contents.read(Bytes::new(at, size)),
        _ => Value::UNKNOWN,
    }
}

/// A value that was read from a state earlier. Its object may have escaped since.
pub fn current(state: &State, value: Value) -> Value {
    if matches!(value, Value::Pointer(..)) && state.object(value).is_none() { Value::UNKNOWN } else { value }
}
