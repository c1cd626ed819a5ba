//! Finds the project that a path belongs to.

use std::path::{Path, PathBuf};

use super::layout::is_c_file;
use super::{Error, Options, Workspace, config, database, disk};

/// The nearest folder, from `path` up, that has a configuration, a database or a repository.
pub fn find_root(path: &Path) -> Option<PathBuf> {
    let path = disk::normalise(path);
    let is_root = |folder: &&Path| {
        has_database(folder)
            || [config::FILE_NAME, database::FLAGS_FILE_NAME, ".git"]
                .iter()
                .any(|name| folder.join(name).exists())
    };
    path.ancestors().find(is_root).map(PathBuf::from)
}

/// The nearest folder, from `folder` up, that is the top of a Git repository.
pub fn repository_root(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|folder| folder.join(".git").exists())
}

/// A database in a build's folder belongs to a folder above. Only in `build` does it mark a root by
/// itself, since a folder such as `/tmp` may hold anyone's builds.
pub fn has_database(folder: &Path) -> bool {
    let is_in = |folder: &Path| folder.join(database::FILE_NAME).exists();
    if database::is_project(folder) {
        return !folder.ends_with("build") && !database::candidates(folder).is_empty();
    }
    let has_c = || folder.read_dir().into_iter().flatten().flatten().any(|entry| is_c_file(&entry.path()));
    let is_built_here = || {
        folder.ancestors().take(2).any(database::is_build_folder) && !folder.join("src").is_dir() && !has_c()
    };
    is_in(&folder.join("build")) || is_in(folder) && !folder.ends_with("build") && !is_built_here()
}

/// One workspace for each project that the paths lie in, which reports on those paths alone.
pub fn open_paths(paths: &[PathBuf], options: &Options) -> Result<Vec<Workspace>, Error> {
    let working_folder = disk::normalise(Path::new("."));
    let mut workspaces: Vec<Workspace> = Vec::new();
    for path in paths {
        let is_folder = path.metadata().map_err(|error| Error::io(path, "read", &error))?.is_dir();
        let path = disk::normalise(path);
        let root =
            find_root(&path).or_else(|| path.starts_with(&working_folder).then(|| working_folder.clone()));
        // A stray file brings its neighbours, but not all that lies below a folder such as `/tmp`.
        let depth = (root.is_none() && !is_folder).then_some(1);
        let root = root.unwrap_or_else(|| if is_folder { path.clone() } else { path.with_file_name("") });

        let index = workspaces.iter().position(|workspace| workspace.root() == root).unwrap_or_else(|| {
            workspaces.push(Workspace::new(&root, options.clone()));
            workspaces.len() - 1
        });
        let request = &mut workspaces[index].request;
        request.depth = if request.selected.is_empty() { depth } else { request.depth.and(depth) };
        request.selected.push(path);
    }
    for workspace in &mut workspaces {
        if let Some(error) = workspace.layout().errors.first() {
            return Err(error.clone());
        }
    }
    Ok(workspaces)
}
