//! A module imports only from those that `src/lib.rs` lists before it.

use std::path::Path;

/// The top-level modules, in order.
fn layers(lib: &str) -> Vec<&str> {
    lib.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect()
}

/// The top-level modules that a file names, outside its tests, and that come after its own.
fn upward_imports<'a>(source: &'a str, own: &str, layers: &[&str]) -> Vec<&'a str> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut named = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(group) => named.extend(group.split('}').next().unwrap().split(|c| !is_word(c))),
            None => named.extend(path.split(|c| !is_word(c)).next()),
        }
    }
    let above = &layers[layers.iter().position(|&layer| layer == own).unwrap() + 1..];
    named.retain(|name| above.contains(name));
    named
}

#[test]
fn no_module_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = std::fs::read_to_string(root.join("lib.rs")).unwrap();
    let (layers, mut checked) = (layers(&lib), 0);
    for entry in ignore::Walk::new(&root) {
        let path = entry.unwrap().into_path();
        let parts: Vec<_> = path
            .strip_prefix(&root)
            .unwrap()
            .with_extension("")
            .iter()
            .map(|part| part.to_str().unwrap().to_owned())
            .collect();
        let is_source =
            path.extension().is_some_and(|it| it == "rs") && !parts.iter().any(|part| part == "tests");
        if is_source && layers.contains(&parts[0].as_str()) {
            let source = std::fs::read_to_string(&path).unwrap();
            assert_eq!(upward_imports(&source, &parts[0], &layers), [""; 0], "in {}", path.display());
            checked += 1;
        }
    }
    assert!(checked > layers.len());
}

#[test]
fn an_upward_import_is_noticed_however_it_is_written() {
    let layers = layers("mod low;\n\nmod middle;\nmod high;\n");
    assert_eq!(upward_imports("use crate::low::A; crate::high::f();", "middle", &layers), ["high"]);
    assert_eq!(upward_imports("use crate::{low, middle};", "low", &layers), ["middle"]);
}
