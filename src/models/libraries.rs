//! The models of other libraries than C's. They serve findings and descriptions, and never a proof.

use std::sync::LazyLock;

use super::parse;
use super::table::Table;

macro_rules! libraries {
    ($($name:literal),* $(,)?) => {
        [$((concat!($name, ".models"), include_str!(concat!("data/libraries/", $name, ".models")))),*]
    };
}

/// The name and the text of each file in `data/libraries/`.
pub(super) const FILES: &[(&str, &str)] = &libraries![
    "cairo", "cpython", "curl", "freertos", "gio", "glib", "gobject", "jansson", "json-c", "libc",
    "libevent", "libxml2", "linux", "ncurses", "openssl", "sqlite", "windows", "xlib", "zlib",
];

pub(super) static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    for (file, text) in FILES {
        parse::add_versioned(text, &mut table).unwrap_or_else(|error| panic!("{file}:{error}"));
    }
    table
});
