//! The headers that a library's users include. Those users may read any member that is declared there.

use heck::ToSnakeCase;
use rustc_hash::FxHashSet;

use super::spelling::File;
use crate::source::FileId;
use crate::workspace::{Purpose, Snapshot};

/// Words in the path of a header that is not meant for users.
const PRIVATE: [&str; 7] = ["impl", "int", "internal", "internals", "p", "priv", "private"];

pub fn public_headers(snapshot: &Snapshot, files: &[File]) -> FxHashSet<FileId> {
    let purposes = &snapshot.purposes;
    let is_private = |file: &File| {
        let path = purposes.relative(file.id).to_string_lossy().to_snake_case();
        path.split('_').any(|word| PRIVATE.contains(&word))
    };
    let headers: Vec<_> =
        files.iter().filter(|file| file.is_header() && purposes.of(file.id) == Purpose::Product).collect();
    let is_for_cpp =
        |file: &File| file.tokens.windows(2).any(|it| it[0].text == "extern" && it[1].text == "\"C\"");
    let is_library = is_library(snapshot);
    let is_marked = |file: &File| {
        is_for_cpp(file) || is_library && purposes.relative(file.id).iter().any(|folder| folder == "include")
    };
    let open = || headers.iter().copied().filter(|file| !is_private(file));
    let mut pending: Vec<_> = open().filter(|file| is_marked(file)).collect();
    if pending.is_empty() && is_library {
        pending.extend(open());
    }
    let mut public = FxHashSet::default();
    while let Some(file) = pending.pop() {
        for name in file.includes().filter(|_| !public.contains(&file.id)) {
            pending.extend(headers.iter().filter(|it| it.id.path().ends_with(&name) && it.id != file.id));
        }
        public.insert(file.id);
    }
    public
}

fn is_library(snapshot: &Snapshot) -> bool {
    let program = &snapshot.program;
    let is_product = |&id: &_| snapshot.purposes.of(program.definition(id).location.file) == Purpose::Product;
    !program.exported("main".into()).iter().any(is_product) || snapshot.has_package_file()
}
