//! Tests from C source to answers. `cases` runs the files of `tests/cases`; the others make their
//! programs, or ask what no marker can.

mod cases;
mod findings;
mod hints;
mod incremental;
mod markers;
