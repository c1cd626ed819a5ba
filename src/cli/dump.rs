//! `heaplive dump`.

use rustc_hash::FxHashSet;

use super::args::{Dump, DumpKind, Variant};
use super::{Error, Outcome, project};
use crate::ide::{self, HeapDump};
use crate::source::Location;

pub fn run(flags: &Dump) -> Result<Outcome, Error> {
    let projects = project::load(&flags.selection.paths, &flags.project)?;
    if matches!(flags.kind, DumpKind::Summaries | DumpKind::Heuristics) {
        for project in projects.iter_mut() {
            project.analyse_ownership();
        }
    }
    let sources = project::sources(projects);
    let place = |location| {
        let place = sources.start(location);
        format!("{}:{}", place.file, place.line)
    };
    let (mut output, mut is_found) = (String::new(), false);
    for project in projects.iter() {
        let program = &project.snapshot.program;
        let is_named =
            |id: &_| flags.function.as_ref().is_none_or(|name| program.function(*id).name == name.as_str());
        let named = program.function_ids().filter(is_named).map(|id| program.definition(id).location);
        let named: FxHashSet<_> = named.filter(|&location| project.selects(location)).collect();
        let wanted = |location: Location| named.contains(&location);
        is_found |= !named.is_empty();
        let heap = |what| project.analyse_heap(Variant::D).dump(what, wanted, &place);
        output += &match flags.kind {
            DumpKind::PointsTo => heap(HeapDump::PointsTo),
            DumpKind::Pins => heap(HeapDump::Pins),
            DumpKind::Graphs => heap(HeapDump::Graphs),
            DumpKind::Summaries => ide::dump_summaries(&project.ownership, wanted, &place),
            DumpKind::Heuristics => String::new(),
        };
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
