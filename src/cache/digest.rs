//! Names for contents.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::codec;

/// A 128-bit hash of a value's encoding. Unlike `Hash`, it is the same in every process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Digest(pub(super) [u8; 16]);

impl Digest {
    pub fn of(value: &(impl Serialize + ?Sized)) -> Self {
        Self::of_bytes(&codec::encode(value))
    }

    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(xxh3_128(bytes).to_le_bytes())
    }

    /// Half of it, for comparing with only a few others.
    pub fn short(self) -> u64 {
        u128::from_le_bytes(self.0) as u64
    }
}

/// The digest of the value that it is part of, once that is known. It takes no part in comparisons, and a
/// clone is empty, since a clone may be changed.
#[derive(Default)]
pub struct DigestCell(OnceLock<Digest>);

impl DigestCell {
    pub fn get(&self, owner: &impl Serialize) -> Digest {
        *self.0.get_or_init(|| Digest::of(owner))
    }
}

impl fmt::Debug for DigestCell {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("_")
    }
}

impl Clone for DigestCell {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for DigestCell {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for DigestCell {}

impl Hash for DigestCell {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
