//! A file of many values. It is written once under a temporary name, and never changed.
//!
//! | Part | Holds |
//! | --- | --- |
//! | Values | Their bytes, one after another. |
//! | Index | A [`Row`] for each value, sorted by key. |
//! | Footer | The length of the index, and its checksum. |
//!
//! Every byte that is read is checked, so a damaged value is only a missing one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::xxh3_64;

use super::Digest;

const ROW_BYTES: usize = 32;
const FOOTER_BYTES: usize = 16;
const BUFFER_BYTES: usize = 1 << 17;

pub struct Pack {
    pub path: PathBuf,
    pub bytes: u64,
    file: File,
    rows: Vec<Row>,
    is_damaged: AtomicBool,
    used: Once,
}

/// Where a value lies.
#[derive(Clone, Copy)]
pub struct Row {
    pub key: Digest,
    pub checksum: u64,
    offset: u32,
    length: u32,
}

pub struct Writer {
    file: BufWriter<NamedTempFile>,
    rows: Vec<Row>,
    keys: FxHashSet<Digest>,
    values: FxHashSet<(Digest, u64)>,
    pub bytes: u32,
}

pub fn checksum(bytes: &[u8]) -> u64 {
    xxh3_64(bytes)
}

impl Pack {
    /// A file that is no whole pack is removed.
    pub fn open(path: PathBuf) -> Option<Self> {
        let file = File::open(&path).ok()?;
        let bytes = file.metadata().ok()?.len();
        let Some(rows) = read_index(&file, bytes) else {
            _ = fs::remove_file(&path);
            return None;
        };
        Some(Self { path, bytes, file, rows, is_damaged: AtomicBool::new(false), used: Once::new() })
    }

    /// Oldest first, among those of one key.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn rows_of(&self, key: Digest) -> &[Row] {
        let rest = &self.rows[self.rows.partition_point(|row| row.key < key)..];
        &rest[..rest.iter().take_while(|row| row.key == key).count()]
    }

    /// A pack that turns out damaged is removed, so that what it held is stored again.
    pub fn read(&self, row: Row) -> Option<Vec<u8>> {
        let value = read_at(&self.file, row.offset.into(), row.length as usize);
        let value = value.filter(|value| checksum(value) == row.checksum);
        if value.is_none() && !self.is_damaged.swap(true, Ordering::Relaxed) {
            _ = fs::remove_file(&self.path);
        }
        value
    }

    pub fn is_damaged(&self) -> bool {
        self.is_damaged.load(Ordering::Relaxed)
    }

    /// Its time stamp says when it was last used, which only decides what is removed first.
    pub fn mark_used(&self) {
        self.used.call_once(|| _ = self.file.set_modified(SystemTime::now()));
    }
}

impl Writer {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let file = tempfile::Builder::new().prefix("").suffix(".partial").tempfile_in(folder)?;
        let (rows, keys, values) = Default::default();
        Ok(Self { file: BufWriter::with_capacity(BUFFER_BYTES, file), rows, keys, values, bytes: 0 })
    }

    pub fn has(&self, key: Digest) -> bool {
        self.keys.contains(&key)
    }

    pub fn add(&mut self, key: Digest, checksum: u64, value: &[u8]) -> io::Result<()> {
        if self.values.insert((key, checksum)) {
            let end = u32::try_from(self.bytes as usize + value.len()).map_err(io::Error::other)?;
            self.file.write_all(value)?;
            self.rows.push(Row { key, checksum, offset: self.bytes, length: end - self.bytes });
            self.keys.insert(key);
            self.bytes = end;
        }
        Ok(())
    }

    /// It is not synced: what a crash leaves of it fails its checksums.
    pub fn finish(mut self, path: &Path) -> io::Result<()> {
        self.rows.sort_unstable_by_key(|row| (row.key, row.offset));
        let index: Vec<u8> = self.rows.iter().flat_map(|row| row.to_bytes()).collect();
        self.file.write_all(&index)?;
        self.file.write_all(&[index.len() as u64, checksum(&index)].map(u64::to_le_bytes).concat())?;
        self.file.into_inner()?.persist(path)?;
        Ok(())
    }
}

impl Row {
    fn to_bytes(self) -> [u8; ROW_BYTES] {
        let mut bytes = [0; ROW_BYTES];
        bytes[..16].copy_from_slice(&self.key.0);
        bytes[16..24].copy_from_slice(&self.checksum.to_le_bytes());
        bytes[24..28].copy_from_slice(&self.offset.to_le_bytes());
        bytes[28..].copy_from_slice(&self.length.to_le_bytes());
        bytes
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (key, rest) = bytes.split_first_chunk()?;
        let (checksum, rest) = rest.split_first_chunk()?;
        let (offset, rest) = rest.split_first_chunk()?;
        Some(Self {
            key: Digest(*key),
            checksum: u64::from_le_bytes(*checksum),
            offset: u32::from_le_bytes(*offset),
            length: u32::from_le_bytes(*rest.first_chunk()?),
        })
    }
}

fn read_index(file: &File, bytes: u64) -> Option<Vec<Row>> {
    let end = bytes.checked_sub(FOOTER_BYTES as u64)?;
    let footer = read_at(file, end, FOOTER_BYTES)?;
    let [length, expected] = [footer.first_chunk()?, footer.last_chunk()?].map(|it| u64::from_le_bytes(*it));
    let start = end.checked_sub(length)?;
    let index = read_at(file, start, length.try_into().ok()?).filter(|index| checksum(index) == expected)?;
    let is_inside = |row: &Row| u64::from(row.offset) + u64::from(row.length) <= start;
    index.chunks(ROW_BYTES).map(|row| Row::from_bytes(row).filter(is_inside)).collect()
}

fn read_at(file: &File, offset: u64, length: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; length];
    #[cfg(unix)]
    let read = std::os::unix::fs::FileExt::read_at(file, &mut bytes, offset);
    #[cfg(windows)]
    let read = std::os::windows::fs::FileExt::seek_read(file, &mut bytes, offset);
    (read.ok()? == length).then_some(bytes)
}
