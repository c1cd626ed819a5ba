//! Reads and writes files.

use std::fs;
use std::io::{Read, Write};
use std::path::{Component, Path, PathBuf};

use super::Error;
use crate::source::{Encoding, FileId, Text};

const MAX_FILE_BYTES: u64 = 128 << 20;

/// The one name of a file: absolute, and with links resolved as far as the path exists.
pub fn file_id(path: &Path) -> FileId {
    FileId::new(&normalise(path))
}

pub fn normalise(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let existing = path.ancestors().find_map(|folder| Some((folder, fs::canonicalize(folder).ok()?)));
    let (folder, mut normal) = existing.unwrap_or((Path::new(""), PathBuf::new()));
    for component in path.components().skip(folder.components().count()) {
        match component {
            Component::ParentDir => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    without_verbatim_prefix(normal)
}

/// Windows resolves `C:\a` to `\\?\C:\a`, which editors and compilers do not accept.
fn without_verbatim_prefix(path: PathBuf) -> PathBuf {
    let plain =
        path.to_str().and_then(|path| path.strip_prefix(r"\\?\")).filter(|path| !path.starts_with("UNC"));
    plain.map(PathBuf::from).unwrap_or(path)
}

/// In order of their names. A folder that cannot be read has none.
pub fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let is_folder = |entry: &fs::DirEntry| {
        entry.file_type().is_ok_and(|kind| kind.is_dir() || kind.is_symlink() && entry.path().is_dir())
    };
    let mut folders: Vec<_> = entries.filter(is_folder).map(|entry| entry.path()).collect();
    folders.sort();
    folders
}

/// Reads a text file, however it is encoded.
pub fn read_text(path: &Path) -> Result<Text, Error> {
    let (text, _) = decode(path, read_bytes(path)?)?;
    Ok(Text::new(text))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |error| Error::io(path, "read", &error);
    // Opening a pipe would wait for its writer.
    let metadata = fs::metadata(path).map_err(failed)?;
    if !metadata.is_file() {
        return Err(Error::new(path, "it is not a regular file, and only those are read"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Error::new(
            path,
            format!("the file size limit of {limit} MiB is exceeded; split or exclude it"),
        ));
    }
    // Some files of the kernel's claim to be regular and empty, and never end.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    fs::File::open(path)
        .and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes))
        .map_err(failed)?;
    Ok(bytes)
}

fn decode(path: &Path, bytes: Vec<u8>) -> Result<(String, Encoding), Error> {
    Encoding::decode(bytes)
        .map_err(|_| Error::new(path, "it is a binary file, not text; rename or exclude it"))
}

/// Replaces or creates a file. A reader sees all of the old contents or all of the new.
pub fn write_file(path: &Path, contents: &str) -> Result<(), Error> {
    write_bytes(&normalise(path), contents.as_bytes())
}

/// Saves `fixed` as the file was saved before, unless the file is no longer `analysed`.
pub fn write_back(path: &Path, analysed: &str, fixed: &str) -> Result<(), Error> {
    let bytes = read_bytes(path)?;
    let (text, encoding) = decode(path, bytes.clone())?;
    if text != analysed {
        return Err(Error::new(
            path,
            "it changed after it was analysed, and is left alone; run the command again",
        ));
    }
    let encodes_exactly = encoding.encode(&text) == Some(bytes);
    let Some(fixed) = encoding.encode(fixed).filter(|_| encodes_exactly) else {
        return Err(Error::new(
            path,
            "its encoding cannot be kept exactly, so it is left alone; save it as UTF-8",
        ));
    };
    write_bytes(path, &fixed)
}

fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(Error::new(path, "it is not a regular file, and only those are written"));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(Error::new(path, "it is read-only, and is left alone; check its permissions"));
    }
    let write = || {
        let folder = path.parent().unwrap_or(path);
        // Unlike a default temporary file, this one starts with the mode of any new file.
        let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        if let Some(old) = &old {
            keep_owner(file.as_file(), old);
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Error::io(path, "write", &error))
}

/// Only a privileged user may give a file away, so a failure is expected.
#[cfg(unix)]
fn keep_owner(file: &fs::File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, Some(old.uid()), Some(old.gid()));
}

#[cfg(not(unix))]
fn keep_owner(_: &fs::File, _: &fs::Metadata) {}
