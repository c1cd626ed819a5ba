//! What is known on a set of paths that agree about every tracked block.

use bitflags::bitflags;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::value::{Contents, ObjectId, Offset, Release, Value};
use crate::ir::{Idx, VarId};
use crate::models::Releaser;
use crate::ownership::domain::Table;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// By the depth of the call that they belong to. One that is absent is `Undefined`, or dead.
    pub slots: Table<(usize, Slot), Value>,
    /// `None` once an object is released or has escaped.
    objects: Vec<Option<Object>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Register(VarId),
    /// The address of a local that lives in memory.
    Address(VarId),
    /// What `va_start` gives.
    Arguments,
    /// The result of the call that has just returned.
    Result,
    /// Where `strtok` goes on. It is at depth zero.
    Cursor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub kind: Kind,
    pub contents: Contents,
    /// Its allocation may have failed.
    pub may_be_null: bool,
    pub marks: Marks,
    /// If it is a record of the kind under proof, where the member is.
    pub member: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `site` is a hash of the chain of calls that allocated it.
    Heap {
        releaser: Releaser,
        site: u64,
    },
    Local,
    /// A local of the releaser that a fix calls.
    Scratch,
    /// The variable arguments of a call, one to a cell.
    Arguments,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Marks: u8 {
        /// The fix has written in it, so the program must not read it again.
        const ALTERED = 1;
        /// A stream that may have output to flush.
        const OUTPUT = 1 << 1;
        /// A stream whose descriptor other code has.
        const DESCRIPTOR = 1 << 2;
        /// `strtok` has been given it.
        const TOKENISED = 1 << 3;
    }
}

/// The states that reach one place. Those of the same shape are joined, as in ESP's property simulation.
#[derive(Default)]
pub struct StateSet(IndexMap<State, State, FxBuildHasher>);

impl State {
    pub fn get(&self, depth: usize, slot: Slot) -> Value {
        self.slots.get((depth, slot)).unwrap_or(Value::Undefined)
    }

    pub fn set(&mut self, depth: usize, slot: Slot, value: Value) {
        self.slots.insert((depth, slot), value);
    }

    /// Gives its address.
    pub fn add(&mut self, kind: Kind, contents: Contents) -> Value {
        let may_be_null = matches!(kind, Kind::Heap { .. });
        self.objects.push(Some(Object { kind, contents, may_be_null, marks: Marks::empty(), member: None }));
        Value::Pointer(ObjectId::new(self.objects.len() - 1), Offset::At(0))
    }

    /// The object that a value points into. A copy of a pointer that is held outside the state may have
    /// outlived its object, which has then escaped.
    pub fn object(&self, pointer: Value) -> Option<&Object> {
        let Value::Pointer(id, _) = pointer else { return None };
        self.objects[id.index()].as_ref()
    }

    pub fn object_mut(&mut self, pointer: Value) -> Option<&mut Object> {
        let Value::Pointer(id, _) = pointer else { return None };
        self.objects[id.index()].as_mut()
    }

    /// Each with its address.
    pub fn objects(&self) -> impl Iterator<Item = (Value, &Object)> {
        let address = |index| Value::Pointer(ObjectId::new(index), Offset::At(0));
        self.objects
            .iter()
            .enumerate()
            .filter_map(move |(index, object)| Some((address(index), object.as_ref()?)))
    }

    pub fn mark(&mut self, pointer: Value, marks: Marks) {
        if let Some(object) = self.object_mut(pointer) {
            object.marks |= marks;
        }
    }

    pub fn assume_allocated(&mut self, pointer: Value) {
        if let Some(object) = self.object_mut(pointer) {
            object.may_be_null = false;
        }
    }

    /// Stops tracking an object. Each pointer into it is replaced, according to its offset.
    pub fn remove(&mut self, pointer: Value, replacement: impl Fn(Offset) -> Value) -> Option<Object> {
        let Value::Pointer(id, _) = pointer else { return None };
        let object = self.objects[id.index()].take()?;
        self.rewrite(|value| match value {
            Value::Pointer(other, offset) if other == id => replacement(offset),
            _ => value,
        });
        Some(object)
    }

    pub fn rewrite(&mut self, mut change: impl FnMut(Value) -> Value) {
        let cells = self.objects.iter_mut().flatten().flat_map(|object| object.contents.values_mut());
        for value in self.slots.values_mut().chain(cells) {
            *value = change(*value);
        }
    }

    /// The block of some record's member may have been released.
    pub fn doubt_loans(&mut self) {
        self.rewrite(|value| if value == Value::Lent { Value::Dangling(Release::Possible) } else { value });
    }

    /// A measure of the work that copying it takes.
    pub fn size(&self) -> usize {
        self.slots.len()
            + self.objects().map(|(_, object)| 1 + object.contents.cells().count()).sum::<usize>()
    }

    /// Drops the objects that nothing leads to, and numbers the rest in the order that they are reached.
    fn canonicalise(&mut self) {
        let mut old = std::mem::take(&mut self.objects);
        let mut numbers = vec![None; old.len()];
        let mut renumber = |value: &mut Value, objects: &mut Vec<Option<Object>>| {
            if let Value::Pointer(id, _) = value {
                *id = *numbers[id.index()].get_or_insert_with(|| {
                    objects.push(old[id.index()].take());
                    ObjectId::new(objects.len() - 1)
                });
            }
        };
        for value in self.slots.values_mut() {
            renumber(value, &mut self.objects);
        }
        let mut next = 0;
        while next < self.objects.len() {
            let mut object = self.objects[next].take();
            for value in object.iter_mut().flat_map(|object| object.contents.values_mut()) {
                renumber(value, &mut self.objects);
            }
            self.objects[next] = object;
            next += 1;
        }
    }

    /// The state without what a join may blur.
    fn shape(&self) -> Self {
        let mut shape = self.clone();
        shape.slots.retain(|_, value| value.is_tracked());
        for object in shape.objects.iter_mut().flatten() {
            object.contents.retain(|_, value| value.is_tracked());
            (object.may_be_null, object.marks) = (false, Marks::empty());
        }
        shape
    }

    /// For a state of the same shape.
    fn join(&self, other: &Self) -> Self {
        let slots = self.slots.merged(&other.slots, |(_, slot), mine, theirs| {
            Some(match (slot, mine.unwrap_or(Value::Undefined).join(theirs.unwrap_or(Value::Undefined))) {
                // A local that has escaped on one path must not be taken for a new one.
                (Slot::Address(_), Value::Undefined) => Value::Static,
                (_, value) => value,
            })
        });
        let mut joined = Self { slots, objects: self.objects.clone() };
        for (mine, theirs) in joined.objects.iter_mut().flatten().zip(other.objects.iter().flatten()) {
            mine.contents = mine.contents.join(&theirs.contents);
            mine.may_be_null |= theirs.may_be_null;
            mine.marks |= theirs.marks;
        }
        joined
    }
}

impl StateSet {
    /// Gives the index of the state that now covers it, unless one did already.
    pub fn insert(&mut self, mut state: State) -> Option<usize> {
        state.canonicalise();
        let shape = state.shape();
        let Some((index, _, known)) = self.0.get_full_mut(&shape) else {
            return Some(self.0.insert_full(shape, state).0);
        };
        let joined = known.join(&state);
        (std::mem::replace(known, joined) != *known).then_some(index)
    }

    pub fn get(&self, index: usize) -> &State {
        &self.0[index]
    }

    pub fn into_states(self) -> Vec<State> {
        self.0.into_values().collect()
    }
}

impl FromIterator<State> for StateSet {
    fn from_iter<States: IntoIterator<Item = State>>(states: States) -> Self {
        let mut set = Self::default();
        for state in states {
            set.insert(state);
        }
        set
    }
}
