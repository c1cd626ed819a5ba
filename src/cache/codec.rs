//! How values become bytes, and what serde needs to be told of the types that it does not know.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use ustr::Ustr;

/// Text that lives as long as the process. Under this name, serde does not try to borrow it from its input.
pub type Word = &'static str;

pub(super) fn encode(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    postcard::to_extend(value, Vec::with_capacity(256)).expect("every sequence has a known length")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}

pub fn word<'de, D: Deserializer<'de>>(input: D) -> Result<Word, D::Error> {
    Ok(Ustr::deserialize(input)?.as_str())
}

pub fn optional_word<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Word>, D::Error> {
    Ok(Option::<Ustr>::deserialize(input)?.map(|word| word.as_str()))
}

/// An `Arc` as its contents.
pub mod arc {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(value: &Arc<T>, output: S) -> Result<S::Ok, S::Error> {
        T::serialize(value, output)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(input: D) -> Result<Arc<T>, D::Error> {
        T::deserialize(input).map(Arc::new)
    }
}

pub mod optional_arc {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(
        value: &Option<Arc<T>>,
        output: S,
    ) -> Result<S::Ok, S::Error> {
        value.as_deref().serialize(output)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Option<Arc<T>>, D::Error> {
        Ok(Option::deserialize(input)?.map(Arc::new))
    }
}

/// A table by name, in the order of the names, so that equal tables have one digest.
pub mod sorted {
    use std::sync::Arc;

    use rustc_hash::FxHashMap;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use ustr::Ustr;

    type Table<T> = FxHashMap<Ustr, Arc<T>>;

    pub fn serialize<T: Serialize, S: Serializer>(table: &Table<T>, output: S) -> Result<S::Ok, S::Error> {
        let mut entries: Vec<_> = table.iter().map(|(&name, value)| (name, &**value)).collect();
        entries.sort_unstable_by_key(|&(name, _)| name);
        entries.serialize(output)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Table<T>, D::Error> {
        let entries = Vec::<(Ustr, T)>::deserialize(input)?;
        Ok(entries.into_iter().map(|(name, value)| (name, Arc::new(value))).collect())
    }
}

/// Encodes a `bitflags` type as its bits.
macro_rules! encode_as_bits {
    ($flags:ty) => {
        impl serde::Serialize for $flags {
            fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&self.bits(), output)
            }
        }

        impl<'de> serde::Deserialize<'de> for $flags {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                serde::Deserialize::deserialize(input).map(Self::from_bits_retain)
            }
        }
    };
}
pub(crate) use encode_as_bits;
