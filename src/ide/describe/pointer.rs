//! The hover of a pointer: who owns its block, what is read next, what is dead, and why no more is known.

use super::ends::{End, Ending};
use super::lifetime::{Life, Lifetime};
use super::origin::{Owner, Source};
use super::prose::{Line, Places};
use super::proved::Sharing;
use super::read_paths::{self, ReadPath, read_paths, reads_in};
use super::subject::Subject;
use crate::ide::Analysis;
use crate::ir::Type;
use crate::liveness::reads::{Opaque, OpaqueCause, Site, Tree, Use};
use crate::source::Location;

/// Lines for the paths that are read. With the others, a hover has at most 12.
const MAX_LISTED: usize = 7;
const MAX_ORIGINS: usize = 2;

pub struct Pointer {
    pub subject: String,
    pub location: Location,
    pub owner: Owner,
    /// The pointer itself first, if it is used.
    pub reads: Vec<ReadPath>,
    pub dead: Vec<String>,
    pub sharing: Option<Sharing>,
    /// Only a local variable has one.
    pub lifetime: Option<Lifetime>,
    /// The hover.
    pub lines: Vec<Line>,
}

impl Analysis {
    pub(super) fn describe_pointer(&self, subject: &Subject) -> Pointer {
        let (resolver, program) = (self.snapshot.resolver(), self.program());
        let (mut reads, places) =
            (reads_in(&resolver), Places { snapshot: &self.snapshot, reading: subject.location.file });
        let life = subject.local().map(|var| self.life(subject, var, &mut reads));
        let is_later = life.as_ref().is_some_and(|life| life.for_now.is_some());
        reads.renew_budget();
        let state = match &life {
            Some(life) if is_later => life.fate.state.clone(),
            _ => subject.state(&mut reads),
        };
        let tree = reads.tree(&state, subject.offset);
        let paths = read_paths(program, &tree, &subject.text, subject.offset);
        let own = self.own_use(subject, &tree, life.as_ref());

        let mut proved = self.proved(subject);
        let is_read =
            |step| tree.branches.iter().any(|it| it.parent.is_none() && it.step.in_element() == step);
        proved.dead.retain(|step| !is_later && !is_read(step.in_element()));
        let dead: Vec<_> = proved.dead.iter().map(|step| step.through(&subject.text)).collect();

        let (owner, mut lines) = match &life {
            Some(life) => (life.owner, self.ownership_lines(subject, life, places)),
            None => {
                let (owner, line) = self.holder_line(subject, places);
                (owner, Vec::from_iter(line))
            }
        };
        let definition = program.definition(subject.function);
        let unread = definition.function.flaw.as_ref().filter(|flaw| !flaw.guessed).map(|flaw| {
            Line::new("More may be read: there is a syntax error near ")
                .then(places.link(definition.locate(flaw.span)))
                .text(".")
        });
        match (&paths[..], &own) {
            ([], _) if is_later => {}
            ([], Some(own)) => {
                lines.push(Line::new("Next used on ").then(places.link(own.location)).text("."))
            }
            ([], None) => lines.extend(self.disuse_line(subject, !state.is_empty(), places)),
            _ => {
                lines.push(Line::new(if is_later { "Read once it is set:" } else { "Read from here on:" }));
                lines.extend(read_paths::list(&paths, tree.is_cut_short, MAX_LISTED, places));
            }
        }
        lines.extend(dead_line(&dead));
        let opaque = tree.opaque.iter().min_by_key(|it| it.site.distance(subject.offset));
        // A reason with no place would stand under nearly every pointer of a library.
        let shared = proved.sharing.as_ref().filter(|sharing| !is_later && sharing.location.is_some());
        let shared = shared.map(|sharing| sharing_line(sharing, places));
        lines.extend(unread.or(opaque.map(|&opaque| self.opaque_line(opaque, places))).or(shared));
        Pointer {
            subject: subject.text.clone(),
            location: subject.location,
            owner,
            reads: own.into_iter().chain(paths).collect(),
            dead,
            sharing: proved.sharing,
            lifetime: life.map(|life| self.lay_out(subject, &life)),
            lines: lines.into_iter().map(Line::clipped).collect(),
        }
    }

    /// For a pointer through which no read was found. It says so only if no use can have been missed.
    fn disuse_line(&self, subject: &Subject, is_loaded: bool, places: Places) -> Option<Line> {
        let text = self.snapshot.text(subject.location.file)?;
        if let Some(unseen) = subject.unseen_mention(self.program(), text) {
            let line = Line::new("It is next named on ").then(places.link(unseen));
            return Some(line.text(", which this build does not evaluate."));
        }
        let is_understood =
            subject.ty != Type::Unknown && self.program().function(subject.function).flaw.is_none();
        (is_understood && (is_loaded || subject.local().is_some()))
            .then(|| Line::new("Nothing is read through ").code(&subject.text).text(" from here on."))
    }

    /// The next use of the pointer itself, other than to test or free it if there is one.
    fn own_use(&self, subject: &Subject, tree: &Tree, life: Option<&Life>) -> Option<ReadPath> {
        let site =
            |span| Site { function: subject.function, span, entered: span, depth: 0, housekeeper: None };
        let is_release = |at| {
            life.is_some_and(|life| {
                life.fate.ends.iter().any(|end| end.at == Some(at) && end.how == Ending::Freed)
            })
        };
        let rank = |edge: &&crate::liveness::reads::Edge| {
            (matches!(edge.kind, Use::Test) || is_release(edge.at), site(edge.span).distance(subject.offset))
        };
        Some(ReadPath::new(
            self.program(),
            subject.text.clone(),
            site(tree.uses.iter().min_by_key(rank)?.span),
        ))
    }

    /// "`job` is owned here: new from `job_parse` (line 12), freed on line 40." Ends that do not all fit get a
    /// line of their own.
    fn ownership_lines(&self, subject: &Subject, life: &Life, places: Places) -> Vec<Line> {
        let mut sources: Vec<_> =
            life.origins.iter().map(|it| it.describe(self, subject.function, places)).collect();
        if sources.len() > MAX_ORIGINS {
            sources.truncate(MAX_ORIGINS - 1);
            sources.push(Line::new(&format!("{} other places", life.origins.len() - sources.len())));
        }
        let is_parameter = life.origins.iter().all(|origin| matches!(origin.source, Source::Parameter(_)));
        let is_address = life.origins.iter().all(|origin| origin.source == Source::Address);
        let verb = match (life.for_now, life.owner) {
            (None, _) if sources.is_empty() => return Vec::new(),
            (Some(Source::Null), _) if sources.is_empty() => " is NULL",
            (Some(_), _) if sources.is_empty() => " has no value",
            (Some(Source::Null), Owner::Owned) => " is NULL here, and later new from ",
            (Some(Source::Null), _) => " is NULL here, and later comes from ",
            (Some(_), Owner::Owned) => " has no value yet, and later is new from ",
            (Some(_), _) => " has no value yet, and later comes from ",
            (None, Owner::Owned) if is_parameter => " is owned here: handed over by ",
            (None, Owner::Owned) if life.origins.iter().all(|it| matches!(it.source, Source::Call(_))) => {
                " is owned here: new from "
            }
            (None, Owner::Owned) => " is owned here: from ",
            (None, Owner::Borrowed) if is_address => " is borrowed: it points into ",
            (None, Owner::Borrowed) => " is borrowed from ",
            (None, Owner::Unknown) => " comes from ",
        };
        let mut line = Line::default().code(&subject.text).text(verb).then(Line::joined(sources, " or "));
        let mut ends = life.fate.ends.clone();
        ends.sort_by_key(|end| (end.how != Ending::Leaks, end.how, end.is_conditional));
        let kinds = ends.chunk_by(|a, b| (a.how, a.is_conditional) == (b.how, b.is_conditional));
        let clauses = Line::joined(kinds.map(|alike| ending(alike, places)).collect(), ", ");
        if clauses.is_empty() || line.add_if_fits(Line::new(", ").then(clauses.clone()), 1) {
            return vec![line.text(".")];
        }
        let subject = if ends[0].how == Ending::Leaks { "It " } else { "It is " };
        vec![line.text("."), Line::new(subject).then(clauses).text(".")]
    }

    fn opaque_line(&self, Opaque { site, cause }: Opaque, places: Places) -> Line {
        let what = match cause {
            OpaqueCause::NoSource(name) => format!("it goes to `{name}`, which has no source"),
            OpaqueCause::Unreadable(name) => format!("it goes to `{name}`, which cannot be followed"),
            OpaqueCause::SeveralDefinitions(name) => {
                format!("it goes to `{name}`, which has several definitions")
            }
            OpaqueCause::VariableArgument(name) => format!("it is a variable argument of `{name}`"),
            OpaqueCause::Library(name) => format!("`{name}` keeps it or passes it on"),
            OpaqueCause::PointerCall => "it goes to a call through a pointer".into(),
            OpaqueCause::Converted => "it is converted".into(),
        };
        let mut line = Line::new(&format!("More may be read: {what}"));
        line.add_if_fits(
            places.in_parentheses(self.program().definition(site.function).locate(site.span)),
            1,
        );
        line.text(".")
    }
}

/// "freed on lines 12 and 40".
fn ending(alike: &[End], places: Places) -> Line {
    let End { how, is_conditional, by, .. } = alike[0];
    let mut line = Line::new(if is_conditional { "perhaps " } else { "" }).text(how.code());
    if let Some(by) = by.filter(|_| how == Ending::Kept && alike.iter().all(|end| end.by == by)) {
        line = line.text(" by ").code(&by);
    }
    line.text(" on ").then(places.lines(&alike.iter().map(|end| end.location).collect::<Vec<_>>()))
}

fn dead_line(dead: &[String]) -> Option<Line> {
    const MORE: &str = " and more";
    let mut line = Line::new("Dead: ").code(dead.first()?);
    let fits = |path: &String| line.add_if_fits(Line::new(", ").code(path), MORE.len());
    Some(if dead[1..].iter().all(fits) { line } else { line.text(MORE) })
}

fn sharing_line(Sharing { reason, location }: &Sharing, places: Places) -> Line {
    let mut line = Line::new(&format!("Other code can reach it too: {reason}"));
    if let Some(location) = *location {
        line.add_if_fits(places.in_parentheses(location), 1);
    }
    line.text(".")
}
