//! The checked models of the C library. They are the same in every project, so work that is cached by
//! function, such as lowering, may ask for them by name. All else asks the `Resolver`.

use std::sync::LazyLock;

use super::table::{Entry, Table};
use super::{Control, Model, Traits, parse};
use crate::source::Name;

macro_rules! data {
    ($($topic:literal),* $(,)?) => {
        [$((concat!($topic, ".models"), include_str!(concat!("data/", $topic, ".models")))),*]
    };
}

/// The name and the text of each file in `data/`.
pub(super) const FILES: &[(&str, &str)] = &data![
    "builtins", "files", "jumps", "loaders", "memory", "numbers", "process", "sockets", "streams", "text",
    "threads", "time",
];

pub(super) static ENTRIES: LazyLock<Table> = LazyLock::new(|| {
    let mut entries = Table::default();
    for (file, text) in FILES {
        parse::add(text, &mut entries).unwrap_or_else(|error| panic!("{file}:{error}"));
    }
    entries
});

fn entry(name: Name) -> Option<&'static Entry> {
    let name = name.as_str();
    ENTRIES.get(name).or_else(|| ENTRIES.get(name.strip_prefix("__builtin_")?))
}

/// The model of the library's function of this name.
pub fn model(name: Name) -> Option<&'static Model> {
    entry(name).filter(|entry| !entry.is_opaque).map(|entry| &*entry.model)
}

/// The traits of the library's function of this name, which may have some though it has no model.
pub fn traits(name: Name) -> Traits {
    entry(name).map_or(Traits::empty(), |entry| entry.model.traits)
}

pub(super) fn returns_twice(name: Name) -> bool {
    entry(name).is_some_and(|entry| entry.model.control == Control::ReturnsTwice)
}

/// The functions that have a trait.
pub(super) fn names_with(wanted: Traits) -> impl Iterator<Item = Name> {
    ENTRIES
        .entries()
        .filter(move |entry| entry.model.traits.contains(wanted))
        .map(|entry| Name::from(entry.model.name))
}
