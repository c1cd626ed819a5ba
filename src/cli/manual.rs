//! The manual page and shell completions, both made from the flags' definitions.

use std::io;

use clap::CommandFactory;
use clap_mangen::Man;

use super::args::Arguments;

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "heaplive", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page that covers every command.
pub fn page() -> String {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let man = Man::new(program.clone());
    let mut page = section(|out| {
        man.render_title(out)?;
        man.render_name_section(out)?;
        man.render_synopsis_section(out)
    });
    page += &verbatim("DESCRIPTION", &program.render_long_help().to_string());
    for command in program.get_subcommands_mut().filter(|command| !command.is_hide_set()) {
        let heading = format!("HEAPLIVE {}", command.get_name().to_uppercase());
        page += &verbatim(&heading, &command.render_long_help().to_string());
    }
    page
}

fn section(render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut roff = Vec::new();
    render(&mut roff).expect("writing to memory succeeds");
    String::from_utf8_lossy(&roff).into_owned()
}

/// Keeps the columns of the help text, which roff would otherwise run together.
fn verbatim(heading: &str, text: &str) -> String {
    let mut roff = clap_mangen::roff::Roff::new();
    roff.control("SH", [heading]).control("nf", []);
    for line in text.lines() {
        roff.text([clap_mangen::roff::roman(line)]);
    }
    roff.control("fi", []).to_roff()
}
