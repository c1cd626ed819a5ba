//! End-to-end tests of the built binary. They share one test program, because each costs a link.

mod support;
mod triage;

mod bad_input;
mod cache;
mod check_command;
mod command_line;
mod descriptions;
mod fixes;
mod heap_commands;
mod layers;
mod observing;
mod rendering;
mod saved_forms;
mod server;
