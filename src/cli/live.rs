//! `heaplive live`.

use serde_json::json;

use super::args::{FileLine, Live, LiveFormat};
use super::project::{self, Project};
use super::terminal::{count, printable};
use super::{Error, Outcome, Status, dot, json};
use crate::ide::Phase;
use crate::source::Location;
use crate::workspace;

pub fn run(flags: &Live) -> Result<Outcome, Error> {
    let projects = project::load(std::slice::from_ref(&flags.at.file), &flags.project)?;
    let output = answer(flags, projects).map_err(|cause| Error::NoAnswer {
        place: format!("{}:{}", flags.at.file.display(), flags.at.line),
        cause,
    })?;
    Ok(Outcome { output, status: Status::Clean })
}

fn answer(flags: &Live, projects: &[Project]) -> Result<String, String> {
    let (project, line) = locate(&flags.at, projects)?;
    let heap = project.analyse_heap(flags.measure.variant);
    let phase = if flags.phase == 1 { Phase::One } else { Phase::Two };
    let paths = || heap.live(line, phase, flags.measure.depth.into());
    let output = match flags.format {
        LiveFormat::Text => paths().map(|paths| paths.iter().map(|path| printable(path) + "\n").collect()),
        LiveFormat::Json => paths().map(|paths| json::pretty(&json!({"live": paths}))),
        LiveFormat::Dot => heap.picture(line, phase).map(|picture| dot::graph(&picture)),
    };
    output.map_err(|cause| cause.to_string())
}

fn locate<'a>(at: &FileLine, projects: &'a [Project]) -> Result<(&'a Project, Location), String> {
    let file = workspace::file_id(&at.file);
    let (project, text) = projects
        .iter()
        .find_map(|project| Some((project, project.text(file)?)))
        .ok_or("this is not a C file that the project compiles or includes")?;
    let span = text.line(at.line - 1).ok_or_else(|| {
        let last = text.line_number(text.trim_end().len() as u32);
        format!("the file has only {}", count(last as usize + 1, "line"))
    })?;
    Ok((project, Location { file, span }))
}
