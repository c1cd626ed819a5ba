//! A page for each rule, for diagnostics to link to. They are files, so they match this release and need no network.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::Uri;

use crate::ide::Rule;
use crate::{cache, workspace};

static PAGES: LazyLock<FxHashMap<Rule, Uri>> =
    LazyLock::new(|| Rule::ALL.into_iter().filter_map(|rule| Some((rule, write(rule)?))).collect());

/// `None` if the cache's folder cannot be written.
pub fn link(rule: Rule) -> Option<Uri> {
    PAGES.get(&rule).cloned()
}

fn write(rule: Rule) -> Option<Uri> {
    let folder = cache::Folder::of_user()?.path.join("rules");
    let (file, page) = (folder.join(rule.code()).with_extension("md"), rule.manual_page());
    if std::fs::read_to_string(&file).ok().as_ref() != Some(&page) {
        std::fs::create_dir_all(&folder).ok()?;
        workspace::write_file(&file, &page).ok()?;
    }
    Uri::from_file_path(file)
}
