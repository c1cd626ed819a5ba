//! Who must free what, along which paths.
