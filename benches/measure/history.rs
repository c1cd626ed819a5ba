//! Real commits, one after another: what the cache saves, and that it changes no answer.

use std::path::Path;
use std::process::Command;

use crate::Result;
use crate::cost::{self, Cost};

const COMMANDS: [&str; 2] = ["check --format json", "hints --all --format json"];

/// Takes the last commits that change a C file. Fails if any answer differs.
pub fn replay(repository: &Path, count: usize) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (project, cache) = (scratch.path().join("project"), scratch.path().join("cache"));
    git(
        scratch.path(),
        &["clone", "-q", "--shared", &repository.canonicalize()?.to_string_lossy(), "project"],
    )?;
    let log =
        git(&project, &["rev-list", "--first-parent", &format!("-{count}"), "HEAD", "--", "*.c", "*.h"])?;
    let (mut totals, mut differences) = ([[Cost::default(); 2]; COMMANDS.len()], 0);
    for commit in log.lines().rev() {
        git(&project, &["checkout", "-q", commit])?;
        for (arguments, [with, without]) in COMMANDS.into_iter().zip(&mut totals) {
            let run = |extra: &[&str], total: &mut Cost| -> Result<_> {
                let (mut command, output) = (crate::heaplive(&cache), tempfile::NamedTempFile::new()?);
                command.current_dir(&project).args(arguments.split(' ')).args(extra);
                *total = total.then(cost::with_output(&mut command, output.reopen()?.into(), &[0, 1])?);
                Ok(std::fs::read(output)?)
            };
            if run(&[], with)? != run(&["--no-cache"], without)? {
                println!("{commit}: `{arguments}` differs");
                differences += 1;
            }
        }
    }
    for (arguments, [with, without]) in COMMANDS.into_iter().zip(totals) {
        println!("{arguments:26} with the cache {with}    without {without}");
    }
    println!("{} commits, {differences} differences", log.lines().count());
    if differences > 0 { Err("the cache changes answers".into()) } else { Ok(()) }
}

fn git(folder: &Path, arguments: &[&str]) -> Result<String> {
    let output = Command::new("git").current_dir(folder).args(arguments).output()?;
    if !output.status.success() {
        return Err(format!("git {arguments:?}: {}", String::from_utf8_lossy(&output.stderr).trim()).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
