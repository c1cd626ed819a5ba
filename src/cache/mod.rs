//! Results that are kept by the digest of what they were made from.
//!
//! In memory, a value is *held* for as long as something else uses it, so that all who need it share one.
//! On disk, it is *stored* for later runs. A key may have several values: each then says what else it
//! rests on, and the reader checks that. Any value may be missing, which costs only the time to make it again.

pub mod codec;
mod digest;
mod disk;
mod folder;
mod memory;
mod pack;
mod packed;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use digest::{Digest, DigestCell};
pub use folder::Folder;
pub use packed::Packed;

use self::disk::Disk;
use self::memory::Memory;

/// The cache of one project. By default it has nothing on disk.
#[derive(Default)]
pub struct Cache {
    memory: Memory,
    disk: Option<Disk>,
}

/// A value that is known by its own digest, and is kept once however many others refer to it.
pub trait Shareable: Serialize + DeserializeOwned + Send + Sync + 'static {
    fn digest(&self) -> Digest {
        Digest::of(self)
    }
}

impl Cache {
    pub fn open(folder: Option<&Folder>, root: &Path) -> Self {
        Self { memory: Memory::default(), disk: folder.and_then(|folder| Disk::open(folder, root)) }
    }

    pub fn is_persistent(&self) -> bool {
        self.disk.is_some()
    }

    /// A value in memory that passes a test.
    pub fn held<T: Send + Sync + 'static>(&self, key: Digest, fits: impl Fn(&T) -> bool) -> Option<Arc<T>> {
        self.memory.get(key).find(|value| fits(value))
    }

    pub fn hold<T: Send + Sync + 'static>(&self, key: Digest, value: &Arc<T>) {
        self.memory.insert(key, value);
    }

    /// Like `held`, but holds a new value if there is none.
    pub fn held_or<T: Send + Sync + 'static>(
        &self,
        key: Digest,
        fits: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        self.held(key, fits).unwrap_or_else(|| {
            let value = Arc::new(make());
            self.hold(key, &value);
            value
        })
    }

    /// The values on disk, newest first.
    pub fn stored<T: DeserializeOwned>(&self, key: Digest) -> impl Iterator<Item = T> {
        self.disk.iter().flat_map(move |disk| disk.read(key)).filter_map(|bytes| codec::decode(&bytes))
    }

    /// It can be read after the next `flush`.
    pub fn store(&self, key: Digest, value: &impl Serialize) {
        if let Some(disk) = &self.disk {
            disk.write(key, &codec::encode(value));
        }
    }

    /// The stored value, or else a new one. The key must cover all that it is made from.
    pub fn remember<T: Serialize + DeserializeOwned>(&self, key: Digest, make: impl FnOnce() -> T) -> T {
        self.stored(key).next().unwrap_or_else(|| {
            let value = make();
            self.store(key, &value);
            value
        })
    }

    /// An equal value that is in memory already, or else this one.
    pub fn intern<T: Shareable>(&self, value: &Arc<T>) -> Arc<T> {
        self.memory.get_or_insert(value.digest(), value)
    }

    /// Gives the digest by which `load_shared` finds it.
    pub fn store_shared<T: Shareable>(&self, value: &T) -> Digest {
        let digest = value.digest();
        if self.disk.as_ref().is_some_and(|disk| !disk.has(digest)) {
            self.store(digest, value);
        }
        digest
    }

    pub fn load_shared<T: Shareable>(&self, digest: Digest) -> Option<Arc<T>> {
        self.memory.get(digest).next().or_else(|| {
            let value = Arc::new(self.stored(digest).next()?);
            Some(self.memory.get_or_insert(digest, &value))
        })
    }

    /// Makes what was stored visible to all processes, and takes in what they have stored.
    pub fn flush(&self) {
        if let Some(disk) = &self.disk {
            disk.flush();
        }
    }
}
