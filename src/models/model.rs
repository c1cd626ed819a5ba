//! The vocabulary of models. `data/README.md` explains how a model is written.

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use crate::cache::codec::{self, Word, encode_as_bits};
use crate::ir::{Signature, Type};

/// A family of blocks, by the function that releases them, such as `free` or `fclose`. Empty if it is not known.
pub type Releaser = &'static str;

/// What a function does with the pointers that it takes and returns.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Model {
    #[serde(deserialize_with = "codec::word")]
    pub name: Word,
    /// What happens to each argument. An argument with no effects is a number, or is ignored.
    pub params: Vec<Vec<Effect>>,
    /// What happens to each further argument; `None` unless the function is variadic.
    pub rest: Option<Vec<Effect>>,
    pub returns: Returns,
    pub failure: Option<Failure>,
    pub control: Control,
    /// It has no effect but on its arguments and result: no input, output or hidden state.
    pub quiet: bool,
    pub traits: Traits,
}

bitflags! {
    /// What a function does that its effects do not say.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Traits: u32 {
        /// It leaves no output waiting in a stream that it is given.
        const NO_OUTPUT = 1;
        /// The caller has the descriptor of the stream that it takes or returns, and closing one closes both.
        const SHARES_DESCRIPTOR = 1 << 1;
        /// Besides releasing a stream, it only flushes it, closes its descriptor, and may set `errno`.
        const ONLY_CLOSES = 1 << 2;
        const READS_ERRNO = 1 << 3;
        /// Its result points into the text that it was last given, as that of `strtok` does.
        const TOKENISES = 1 << 4;
        /// It locks, unlocks or gives back a resource, as a destructor may.
        const BOOKKEEPING = 1 << 5;
        /// It takes a `printf` format.
        const FORMATS = 1 << 6;
        /// It gives a conversion of `printf` a function of the program's.
        const EXTENDS_FORMATS = 1 << 7;
        /// It may turn the text of an address into a number or a pointer.
        const PARSES_ADDRESS = 1 << 8;
        /// It loads code, or finds the program's own symbols by name.
        const LOADS_CODE = 1 << 9;
        /// It starts a child that runs in its parent's memory, as `vfork` does.
        const SHARES_MEMORY = 1 << 10;
        /// It runs another program in this process, as `exec` does.
        const REPLACES_PROCESS = 1 << 11;
        /// It reports a failed assertion.
        const ASSERTS = 1 << 12;
        /// It starts a child that shares the offsets of its parent's files.
        const FORKS = 1 << 13;
        /// In practice it does not fail: a pointer that it returns is not null, and a number not negative.
        /// No proof relies on that.
        const INFALLIBLE = 1 << 14;
        /// What it releases may live on, as a block does that has other references.
        const COUNTED = 1 << 15;
        /// It is the C library's `free` unless a program replaces it, so the two families mix.
        const PLAIN = 1 << 16;
        /// It releases blocks of any type, which `free` cannot.
        const RAW = 1 << 18;
        /// The model was not checked to be all that the function does. Unless it is quiet, any code may run.
        const UNCHECKED = 1 << 17;
    }
}

encode_as_bits!(Traits);

/// Every effect also counts as an access to the block that the argument points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Effect {
    /// Reads or writes text or numbers, never pointers.
    Touch,
    /// Accesses everything reachable from it, during the call only.
    TouchDeep,
    /// Reads bytes that may be pointers, and sends them where they cannot be followed.
    ReadBytes,
    /// Writes bytes that may be pointers from anywhere.
    WriteBytes,
    /// As `Touch` where it points to numbers or characters. Otherwise it may be given a pointer
    /// from anywhere, as by `%ms` and `%p`.
    Scan,
    /// Reads every byte, but lets no pointer out.
    Inspect,
    /// Overwrites with bytes that are no pointer. The last argument is the size.
    Fill,
    /// Receives the bytes of that argument. The last argument is the size.
    CopyFrom(u8),
    /// Reorders the elements of an array.
    Shuffle,
    Release(#[serde(deserialize_with = "codec::word")] Releaser),
    /// Moves the block's contents to the result, and releases it unless the call fails.
    Resize,
    /// The library holds on to it, and may use, change or release all that it reaches at any time.
    Keep,
    /// The library may use the block in later calls, but it stays the caller's to release.
    Remember,
    /// Stores a new block through it.
    StoreFresh(#[serde(deserialize_with = "codec::word")] Releaser),
    /// Resizes or allocates the block stored there, even when the call fails.
    StoreResized,
    /// Stores through it a pointer into that argument.
    StoreWithin(u8),
    /// Stores through it pointers to memory that is not the caller's to release.
    StoreForeign,
    /// Stores through it a pointer that may be anything, such as a thread's result.
    StoreUnknown,
    /// Moves the pointer stored there forward in its block, or to null. The result is its old value.
    Advance,
    /// A function called before the return. Its parameters are pointers into these arguments.
    CallsBack([Option<u8>; 3]),
    /// A function that runs on a new thread, and is passed that argument.
    Spawns(u8),
    /// Beside `Remember`: it is used only until that argument is released.
    HeldBy(u8),
    /// Whatever its type, it is not kept, unless the call is also given a function. What it holds may change.
    Lend,
    /// The caller gets one more reference to it.
    Reference,
    /// Stores a new block through it if the call fails.
    StoreError(#[serde(deserialize_with = "codec::word")] Releaser),
    /// Stores through it a copy of a text, or else a pointer that may be anything.
    Unpack(#[serde(deserialize_with = "codec::word")] Releaser),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Returns {
    /// A number, or nothing.
    Number,
    /// A new block whose contents are not initialised, or are text.
    Fresh(#[serde(deserialize_with = "codec::word")] Releaser),
    /// A new block of zeros.
    Zeroed(#[serde(deserialize_with = "codec::word")] Releaser),
    /// A new block that a pool, a device or a parent will release.
    Managed,
    /// That argument.
    Argument(u8),
    /// That argument, or a new block when it is null.
    ArgumentOrFresh(u8),
    /// A pointer into that argument.
    Within(u8),
    /// Memory that is not the caller's to release, and holds none of the program's pointers.
    Foreign,
    /// May be anything that the library was given to keep or remember.
    Unknown,
    /// Whether that argument is an error pointer, or with `or_null` one or null.
    IsError { argument: u8, or_null: bool },
}

/// The results that mean failure, in which case nothing was allocated, kept or started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Failure {
    Null,
    Negative,
    /// A count, of which zero means that there is nothing to release.
    NotPositive,
    NonZero,
    /// And zero is success.
    MinusOne,
    /// And one is success.
    Zero,
    /// A negative `errno` in place of a pointer, as in Linux.
    ErrorPointer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Control {
    Returns,
    /// Ends the process or thread.
    Exits,
    /// Ends the process unless its first argument is zero.
    ExitsUnlessZero,
    /// May end the process or never return, as `exec` and `raise` may.
    MayExit,
    /// `setjmp` and its kin.
    ReturnsTwice,
    /// `longjmp` and its kin.
    Jumps,
}

impl Model {
    /// A function that takes nothing, and returns a number.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            params: Vec::new(),
            rest: None,
            returns: Returns::Number,
            failure: None,
            control: Control::Returns,
            quiet: false,
            traits: Traits::empty(),
        }
    }

    pub fn effects(&self, argument: usize) -> &[Effect] {
        self.params.get(argument).or(self.rest.as_ref()).map_or(&[], |effects| effects)
    }

    /// The function that releases the block which this one returns or stores.
    pub fn partner(&self) -> Option<Releaser> {
        let stored = self.all_effects().find_map(|effect| match effect {
            Effect::StoreFresh(releaser) | Effect::StoreError(releaser) | Effect::Unpack(releaser) => {
                Some(*releaser)
            }
            _ => None,
        });
        if let Returns::Fresh(releaser) | Returns::Zeroed(releaser) = self.returns {
            Some(releaser)
        } else {
            stored
        }
        .filter(|it| !it.is_empty())
    }

    pub fn all_effects(&self) -> impl Iterator<Item = &Effect> {
        self.params.iter().chain(&self.rest).flatten()
    }

    /// The family of all the blocks that it makes, if they have one.
    pub fn family_made(&self) -> Option<Releaser> {
        let is_other = |effect: &Effect| matches!(*effect, Effect::StoreFresh(it) | Effect::StoreError(it) if Some(it) != self.partner());
        let has_buffer = self.all_effects().any(|&effect| effect == Effect::Remember);
        self.partner().filter(|_| !has_buffer && !self.all_effects().any(is_other))
    }

    /// The family of the blocks that it releases or resizes, if it takes only one.
    pub fn family_released(&self) -> Option<Releaser> {
        let mut families = self.all_effects().filter_map(|effect| match *effect {
            Effect::Release(family) => Some(family),
            Effect::Resize => self.partner(),
            _ => None,
        });
        families.next().filter(|&first| !first.is_empty() && families.all(|other| other == first))
    }

    pub fn releases(&self) -> bool {
        self.params.iter().flatten().any(|effect| matches!(effect, Effect::Release(_)))
    }

    pub fn returns_pointer(&self) -> bool {
        !matches!(self.returns, Returns::Number | Returns::IsError { .. })
            || self.params.iter().any(|effects| effects.contains(&Effect::Advance))
    }

    /// Whether it takes a `printf` format.
    pub fn formats(&self) -> bool {
        self.traits.contains(Traits::FORMATS)
    }

    /// Whether it can be about a function of this type. What could not be read agrees with anything.
    pub fn fits(&self, signature: &Signature) -> bool {
        let is_number =
            |ty: &Type| matches!(ty, Type::Void | Type::Bool | Type::Int { .. } | Type::Float { .. });
        let fits = |(ty, effects): (&Type, &Vec<Effect>)| match effects[..] {
            [] => !matches!(ty, Type::Pointer(_)),
            [Effect::Lend | Effect::Keep] => true,
            _ => !is_number(ty),
        };
        let Some(params) = &signature.params else { return true };
        // The address of a struct's result would come before the arguments.
        !matches!(signature.result, Type::Record(_))
            && self.accepts(params.len())
            && (!signature.variadic || self.rest.is_some())
            && params.iter().zip(&self.params).all(fits)
            && !(self.returns_pointer() && self.returns != Returns::Unknown && is_number(&signature.result))
    }

    /// A call with another number of arguments is to some other function of the same name.
    pub fn accepts(&self, arguments: usize) -> bool {
        arguments == self.params.len() || (self.rest.is_some() && arguments > self.params.len())
    }
}
