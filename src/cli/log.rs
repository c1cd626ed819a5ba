//! `HEAPLIVE_LOG`, which traces the analyses' decisions on standard error.

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::terminal;

const VARIABLE: &str = "HEAPLIVE_LOG";

/// The variable holds a level, or a list such as `heaplive::alias=trace,heaplive::ownership=debug`.
pub fn start() {
    let Some(setting) = std::env::var(VARIABLE).ok().filter(|setting| !setting.is_empty()) else { return };
    match setting.parse::<Targets>() {
        Ok(filter) => {
            let lines = tracing_subscriber::fmt().with_max_level(Level::TRACE).without_time();
            // It fails only if a program that embeds heaplive has a subscriber already.
            let _ = tracing::subscriber::set_global_default(
                lines.with_writer(std::io::stderr).finish().with(filter),
            );
        }
        Err(cause) => terminal::warning(format_args!("{VARIABLE} is ignored: {cause}; try `debug`")),
    }
}
