//! `heaplive ir`.

use super::args::Ir;
use super::{Error, Outcome, project};
use crate::lower;

pub fn run(flags: &Ir) -> Result<Outcome, Error> {
    let projects = &mut *project::load(&flags.selection.paths, &flags.project)?;
    let mut output = String::new();
    for snapshot in projects.iter().map(|project| &project.snapshot) {
        let units = snapshot.program.units.iter().filter(|unit| snapshot.selects(unit.file));
        output.extend(units.map(|unit| lower::dump(unit, flags.points)));
    }
    Ok(Outcome { output, status: project::status(projects) })
}
