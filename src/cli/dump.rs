//! `heaplive dump`.

use rustc_hash::FxHashSet;

use super::args::{Dump, DumpKind, Variant};
use super::{Error, Outcome, project};
use crate::ide::{self, Analysis};
use crate::source::Location;

pub fn run(flags: &Dump) -> Result<Outcome, Error> {
    let projects = &mut *project::load_uncached(&flags.selection.paths, &flags.project)?;
    let analyse = |project: &mut project::Project| match flags.kind {
        DumpKind::Summaries | DumpKind::Heuristics => project.analyse_ownership(),
        _ => Analysis::new(project.snapshot.clone()).with_heap(project.analyse_heap(Variant::D)),
    };
    let analyses: Vec<_> = projects.iter_mut().map(analyse).collect();
    let sources = project::sources(projects);
    let place = |location| {
        let place = sources.start(location);
        format!("{}:{}", place.file, place.line)
    };
    let (mut output, mut is_found) = (String::new(), false);
    for (project, analysis) in projects.iter().zip(&analyses) {
        let program = &project.snapshot.program;
        let is_named =
            |id: &_| flags.function.as_ref().is_none_or(|name| program.function(*id).name == name.as_str());
        let named = program.function_ids().filter(is_named).map(|id| program.definition(id).location);
        let named: FxHashSet<_> = named.filter(|&location| project.selects(location)).collect();
        let wanted = |location: Location| named.contains(&location);
        is_found |= !named.is_empty();
        let what = match flags.kind {
            DumpKind::PointsTo => ide::DumpKind::PointsTo,
            DumpKind::Pins => ide::DumpKind::Pins,
            DumpKind::Graphs => ide::DumpKind::Graphs,
            DumpKind::Summaries => ide::DumpKind::Summaries,
            DumpKind::Heuristics => continue,
        };
        output += &analysis.dump(what, wanted, &place);
    }
    if matches!(flags.kind, DumpKind::Heuristics) {
        output = ide::dump_heuristics();
    }
    match &flags.function {
        Some(name) if !is_found => {
            let cause = "no function of this name is defined in the selected files".into();
            Err(Error::NoAnswer { place: name.clone(), cause })
        }
        _ => Ok(Outcome { output, status: project::status(projects) }),
    }
}
