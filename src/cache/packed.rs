//! A value that stays encoded until it is needed.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::codec;

/// For what is large, and what many runs never look at. Its encoding takes a fraction of the memory.
#[derive(Clone)]
pub struct Packed<T> {
    bytes: Box<[u8]>,
    value: OnceLock<Box<T>>,
}

impl<T: Serialize> Packed<T> {
    pub fn new(value: &T) -> Self {
        Self { bytes: codec::encode(value)[..].into(), value: OnceLock::new() }
    }
}

impl<T: DeserializeOwned> Deref for Packed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.get_or_init(|| codec::decode(&self.bytes).expect("this build has encoded it"))
    }
}

impl<T: DeserializeOwned + fmt::Debug> fmt::Debug for Packed<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T> Serialize for Packed<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_bytes(&self.bytes)
    }
}

impl<'de, T> Deserialize<'de> for Packed<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(Self { bytes: <&[u8]>::deserialize(input)?.into(), value: OnceLock::new() })
    }
}
