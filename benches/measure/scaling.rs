//! How cost grows with the size of the program.

use crate::cost::{self, Cost};
use crate::{Result, generate};

pub const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];

pub fn measure(sizes: &[usize]) -> Result<()> {
    println!("CPU time and peak memory, and their growth from the size before");
    for subcommand in ["check", "hints"] {
        let mut previous: Option<Cost> = None;
        for &size in sizes {
            let (folder, cache) = (tempfile::tempdir()?, tempfile::tempdir()?);
            let lines = generate::program(size, folder.path())?;
            let cost =
                cost::of_heaplive(subcommand, "compile_commands.json".as_ref(), folder.path(), cache.path())?;
            let growth = previous.replace(cost).map(|previous| {
                let (time, memory) = (cost.seconds / previous.seconds, cost.megabytes / previous.megabytes);
                format!("    {time:.1} times the time, {memory:.1} times the memory")
            });
            println!("{subcommand} {lines:8} lines {cost}{}", growth.unwrap_or_default());
        }
    }
    Ok(())
}
