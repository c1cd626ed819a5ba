//! `heaplive stats`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Instant;

use serde::Serialize;

use super::args::{Format, Stats, Variant};
use super::project::Project;
use super::sources::Sources;
use super::terminal::{self, count, printable};
use super::{Error, Outcome, check, json, project, report};
use crate::ide::FunctionStats;
use crate::system;

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    table: Table,
    coverage: json::Coverage<'a>,
}

#[derive(Serialize)]
struct Table {
    variant: Variant,
    depth: u8,
    objects: usize,
    pinned: BTreeMap<&'static str, usize>,
    total: Counts,
    functions: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    function: &'static str,
    file: String,
    line: u32,
    #[serde(flatten)]
    counts: Counts,
}

/// Paths and graphs are those at a function's entry.
#[derive(Clone, Copy, Default, Serialize)]
struct Counts {
    allocated: u64,
    live: u64,
    live_in_lifetime: u64,
    nodes: usize,
    edges: usize,
    contexts: usize,
}

const HEADINGS: [&str; 8] =
    ["function", "allocated", "live", "live %", "in lifetime", "nodes", "edges", "contexts"];

pub fn run(flags: &Stats) -> Result<Outcome, Error> {
    let started = Instant::now();
    let projects = &mut *project::load_uncached(&flags.selection.paths, &flags.project)?;
    let sources = project::sources(projects);
    let (variant, depth) = (flags.measure.variant, flags.measure.depth);
    let mut degraded = Vec::new();
    let (pinned, total, functions) = Default::default();
    let mut table = Table { variant, depth, objects: 0, pinned, total, functions };
    for project in projects.iter() {
        let heap = project.analyse_heap(variant);
        let stats = heap.stats(|location| project.selects(location), depth.into());
        check::add_degraded(&mut degraded, project.degraded(&heap));
        table.objects += stats.objects;
        for (reason, count) in stats.pinned {
            *table.pinned.entry(reason).or_default() += count;
        }
        table.functions.extend(stats.functions.iter().map(|function| Row::new(function, &sources)));
    }
    table.total = table.functions.iter().fold(Counts::default(), |total, row| total.plus(row.counts));
    report_cost(started);
    let output = match flags.format {
        Format::Text => table.render() + &report::coverage(&degraded, &sources),
        Format::Json => {
            let coverage =
                json::coverage(projects.iter().map(Project::function_count).sum(), &degraded, &sources);
            json::pretty(&Report { table, coverage })
        }
    };
    Ok(Outcome { output, status: project::status(projects) })
}

/// On standard error, because standard output is the same on every run.
fn report_cost(started: Instant) {
    let usage = system::usage().map(|usage| {
        format!(" ({:.2} s of CPU) and {} MB of memory", usage.cpu.as_secs_f64(), usage.peak_bytes >> 20)
    });
    terminal::note(format_args!(
        "Took {:.2} s{}.",
        started.elapsed().as_secs_f64(),
        usage.unwrap_or_default()
    ));
}

impl Table {
    fn render(&self) -> String {
        let functions = self
            .functions
            .iter()
            .map(|row| row.counts.cells(printable(&format!("{} ({}:{})", row.function, row.file, row.line))));
        let total = self.total.cells(format!("total of {}", count(self.functions.len(), "function")));
        let rows: Vec<_> = [HEADINGS.map(String::from)].into_iter().chain(functions).chain([total]).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: [usize; HEADINGS.len()] = std::array::from_fn(width);
        let mut text = String::new();
        for row in &rows {
            text += &format!("{:<1$}", row[0], widths[0]);
            text.extend(row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")));
            text.push('\n');
        }
        let objects = count(self.objects, "abstract object");
        text += &format!("\nPaths of up to {} names at each function's entry, over {objects}.\n", self.depth);
        let mut reasons: Vec<_> = self.pinned.iter().collect();
        reasons.sort_by_key(|&(_, count)| Reverse(count));
        if !reasons.is_empty() {
            let counts: Vec<_> = reasons.iter().map(|(reason, count)| format!("{reason} {count}")).collect();
            text += &format!("Pinned, and so always live: {}.\n", counts.join(", "));
        }
        text
    }
}

impl Row {
    fn new(stats: &FunctionStats, sources: &Sources) -> Self {
        let &FunctionStats { function, location, allocated, live, live_in_lifetime, nodes, edges, contexts } =
            stats;
        let place = sources.start(location);
        let counts = Counts { allocated, live, live_in_lifetime, nodes, edges, contexts };
        Self { function: function.as_str(), file: place.file, line: place.line, counts }
    }
}

impl Counts {
    fn plus(self, other: Self) -> Self {
        Self {
            allocated: self.allocated.saturating_add(other.allocated),
            live: self.live.saturating_add(other.live),
            live_in_lifetime: self.live_in_lifetime.saturating_add(other.live_in_lifetime),
            nodes: self.nodes + other.nodes,
            edges: self.edges + other.edges,
            contexts: self.contexts + other.contexts,
        }
    }

    fn cells(self, name: String) -> [String; HEADINGS.len()] {
        let share = match self.allocated {
            0 => "-".into(),
            allocated => format!("{:.0}", 100.0 * self.live as f64 / allocated as f64),
        };
        [
            name,
            self.allocated.to_string(),
            self.live.to_string(),
            share,
            self.live_in_lifetime.to_string(),
            self.nodes.to_string(),
            self.edges.to_string(),
            self.contexts.to_string(),
        ]
    }
}
