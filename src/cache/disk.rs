//! The packs of one project. Processes share them without locks, since each only adds and removes whole files.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::SystemTime;
use std::{fs, io, mem};

use smallvec::SmallVec;

use super::pack::{Pack, Writer, checksum};
use super::{Digest, Folder};

/// The version of the layout of packs. What they hold is told apart by the build that wrote it.
const FORMAT: u32 = 1;
/// A pack is closed at this size, or at this share of the limit, so that the limit removes little at once.
const MAX_PACK_BYTES: u64 = 64 << 20;
const MIN_PACKS_IN_LIMIT: u64 = 8;
/// Of one project. Those that were used longer ago are removed.
const MAX_PACKS: usize = 32;
/// Each run after an edit adds a small pack. So many of them are merged into one.
const MAX_SMALL_PACKS: usize = 8;
const SMALL_PACKS_IN_FULL: u64 = 16;
/// Older values of one key are not looked at.
const MAX_VALUES: usize = 16;

pub struct Disk {
    folder: Folder,
    /// What the names of its packs start with.
    prefix: String,
    /// Newest first.
    packs: RwLock<Vec<Arc<Pack>>>,
    output: Mutex<Output>,
}

#[derive(Default)]
enum Output {
    #[default]
    Idle,
    Open(Writer),
    /// The folder is full or read-only. Nothing is tried again until the next flush.
    Failed,
}

impl Disk {
    pub fn open(folder: &Folder, root: &Path) -> Option<Self> {
        if folder.max_bytes == 0 || folder.is_inside(root) {
            return None;
        }
        let scope = Digest::of(&(env!("HEAPLIVE_BUILD"), root.as_os_str().as_encoded_bytes()));
        let prefix = format!("v{FORMAT}-{:016x}-", scope.short());
        let disk =
            Self { folder: folder.clone(), prefix, packs: RwLock::default(), output: Mutex::default() };
        disk.scan();
        Some(disk)
    }

    /// Newest first.
    pub fn read(&self, key: Digest) -> impl Iterator<Item = Vec<u8>> + use<> {
        let packs = self.packs.read().unwrap_or_else(PoisonError::into_inner);
        let rows =
            packs.iter().flat_map(|pack| pack.rows_of(key).iter().rev().map(|&row| (pack.clone(), row)));
        let rows: SmallVec<[_; 1]> = rows.take(MAX_VALUES).collect();
        rows.into_iter().filter_map(|(pack, row)| {
            pack.mark_used();
            pack.read(row)
        })
    }

    /// Whether a key has been given a value.
    pub fn has(&self, key: Digest) -> bool {
        self.is_in_packs(key, None)
            || match &*self.output() {
                Output::Idle => false,
                Output::Open(writer) => writer.has(key),
                Output::Failed => true,
            }
    }

    pub fn write(&self, key: Digest, value: &[u8]) {
        let checksum = checksum(value);
        if self.is_in_packs(key, Some(checksum)) {
            return;
        }
        let mut output = self.output();
        if matches!(*output, Output::Idle) {
            let writer = self.folder.create().and_then(|()| Writer::new(&self.folder.packs()));
            *output = writer.map_or(Output::Failed, Output::Open);
        }
        let Output::Open(writer) = &mut *output else { return };
        if writer.add(key, checksum, value).is_err() {
            *output = Output::Failed;
        } else if u64::from(writer.bytes) >= self.full_pack_bytes() {
            self.close(&mut output);
        }
    }

    pub fn flush(&self) {
        self.close(&mut self.output());
    }

    fn is_in_packs(&self, key: Digest, checksum: Option<u64>) -> bool {
        let packs = self.packs.read().unwrap_or_else(PoisonError::into_inner);
        let has = |pack: &&Arc<Pack>| {
            !pack.is_damaged()
                && pack.rows_of(key).iter().any(|row| checksum.is_none_or(|it| it == row.checksum))
        };
        packs.iter().find(has).inspect(|pack| pack.mark_used()).is_some()
    }

    fn close(&self, output: &mut Output) {
        if let Output::Open(writer) = mem::take(output) {
            if let Err(error) = self.merge_small_packs().and_then(|()| writer.finish(&self.new_path())) {
                tracing::debug!(%error, "the cache is not written");
            }
            self.folder.trim();
        }
        self.scan();
    }

    fn merge_small_packs(&self) -> io::Result<()> {
        let mut small = self.packs.read().unwrap_or_else(PoisonError::into_inner).clone();
        small.retain(|pack| pack.bytes < self.full_pack_bytes() / SMALL_PACKS_IN_FULL);
        if small.len() < MAX_SMALL_PACKS {
            return Ok(());
        }
        let mut writer = Writer::new(&self.folder.packs())?;
        for pack in small.iter().rev() {
            for (row, value) in pack.rows().iter().filter_map(|&row| Some((row, pack.read(row)?))) {
                writer.add(row.key, row.checksum, &value)?;
            }
        }
        writer.finish(&self.new_path())?;
        for pack in small {
            _ = fs::remove_file(&pack.path);
        }
        Ok(())
    }

    /// Opens the packs that are new, and lets go of those that are gone.
    fn scan(&self) {
        let mut paths: Vec<_> = self.folder.list(&self.prefix).into_iter().map(|file| file.path).collect();
        for unused in paths.split_off(MAX_PACKS.min(paths.len())) {
            _ = fs::remove_file(unused);
        }
        paths.sort_by(|a, b| b.cmp(a));
        let mut packs = self.packs.write().unwrap_or_else(PoisonError::into_inner);
        let open = |path: PathBuf| {
            packs.iter().find(|pack| pack.path == path).cloned().or_else(|| Pack::open(path).map(Arc::new))
        };
        *packs = paths.into_iter().filter_map(open).collect();
    }

    /// Later names sort later.
    fn new_path(&self) -> PathBuf {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        self.folder.packs().join(format!("{}{now:020}-{}.pack", self.prefix, std::process::id()))
    }

    fn full_pack_bytes(&self) -> u64 {
        MAX_PACK_BYTES.min(self.folder.max_bytes / MIN_PACKS_IN_LIMIT)
    }

    fn output(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
