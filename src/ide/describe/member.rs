//! The hover of a record's member, or of a global: whether it owns its block, and who sets, reads and frees it.

use indexmap::IndexMap;

use super::mention::{Mention, opening};
use super::origin::{Origin, Owner};
use super::prose::{Line, Places};
use super::subject::Subject;
use crate::ide::Analysis;
use crate::ir::{FuncId, MemberRef, Record, StatementKind, Type};
use crate::members::{self, Access, AccessKind, Holder};
use crate::ownership::Effect;
use crate::source::{FileId, Location, Name};

/// Stores whose values are traced back.
const MAX_TRACED: usize = 24;

/// Where a member or a global is used, by what is done.
#[derive(Default)]
struct Usage {
    set: Vec<Place>,
    read: Vec<Place>,
    freed: Vec<Place>,
    /// Of the values that it is given.
    owners: Vec<Owner>,
    /// Its address is taken, so more may be done with it.
    is_addressed: bool,
}

type Place = (Name, Location);

impl Usage {
    fn owner(&self) -> Owner {
        let is_all = |owner| !self.owners.is_empty() && self.owners.iter().all(|&it| it == owner);
        match self.freed.is_empty() {
            false if self.owners.contains(&Owner::Owned) => Owner::Owned,
            true if is_all(Owner::Borrowed) && !self.is_addressed => Owner::Borrowed,
            _ => Owner::Unknown,
        }
    }
}

impl Analysis {
    pub(super) fn describe_member(
        &self,
        file: FileId,
        enclosing: Option<FuncId>,
        mention: &Mention,
    ) -> Option<Vec<Line>> {
        let (member, ty) =
            self.selected_member(enclosing, mention).or_else(|| self.declared_member(file, mention))?;
        let (usage, places) =
            (self.usage(Holder::Member(member), &ty), Places { snapshot: &self.snapshot, reading: file });
        let name = Line::default().code(&member.name);
        let first = match usage.owner() {
            _ if matches!(ty, Type::Record(_) | Type::Array { .. }) => return None,
            _ if !ty.is_data_pointer() && usage.read.is_empty() && !usage.is_addressed => {
                name.text(" is not read by name in the code that was analysed.")
            }
            _ if !ty.is_data_pointer() => return None,
            Owner::Owned => name.text(" owns its block."),
            Owner::Borrowed => name.text(" borrows: it is given no new block, and is never freed."),
            Owner::Unknown if usage.freed.is_empty() => name.text(" is never freed by name."),
            Owner::Unknown => name.text(" is freed, and is set to blocks from elsewhere."),
        };
        let rows = [("Set", &usage.set), ("Read", &usage.read), ("Freed", &usage.freed)];
        let rows = rows
            .into_iter()
            .filter(|(_, all)| !all.is_empty())
            .map(|(verb, all)| Line::item().text(verb).then(listing(all, verb.len() + 2, places)));
        Some(std::iter::once(first).chain(rows).map(Line::clipped).collect())
    }

    /// The first line of the hover of a pointer that is a member or a global.
    pub(super) fn holder_line(&self, subject: &Subject, places: Places) -> (Owner, Option<Line>) {
        let global =
            subject.global().map(|name| Holder::Global(self.program().unit_id(subject.function), name));
        let Some(holder) = subject.member.map(Holder::Member).or(global) else {
            return (Owner::Unknown, None);
        };
        let usage = self.usage(holder, &subject.ty);
        let verb = match usage.owner() {
            Owner::Owned => " owns its block:",
            Owner::Borrowed => " borrows its block:",
            Owner::Unknown => " is",
        };
        let (mut line, mut separator) = (Line::default().code(&subject.text).text(verb), " ");
        for (verb, all) in [("set", &usage.set), ("freed", &usage.freed)] {
            let Some(&(function, location)) = all.first() else { continue };
            let more = if all.iter().any(|(other, _)| *other != function) { " and elsewhere" } else { "" };
            let short = Line::new(separator).text(verb).text(" in ").code(&function);
            if line.add_if_fits(short.clone().then(places.in_parentheses(location)).text(more), 1)
                || line.add_if_fits(short, 1)
            {
                separator = ", ";
            }
        }
        (usage.owner(), (separator != " ").then(|| line.text(".")))
    }

    fn usage(&self, holder: Holder, ty: &Type) -> Usage {
        let mut usage = Usage::default();
        for Access { function: id, at, span, kind } in members::accesses(self.program(), holder) {
            let definition = self.program().definition(id);
            let place = (definition.function.name, definition.locate(span));
            match kind {
                AccessKind::Clear => {}
                AccessKind::Address => usage.is_addressed = true,
                AccessKind::Write(value) => {
                    let owners = |var| {
                        self.origins(id, var, [at])
                            .into_iter()
                            .filter(|it| !Origin::is_nothing(it))
                            .map(|it| it.owner)
                    };
                    match value.filter(|_| ty.may_be_pointer()) {
                        Some(var) if usage.set.len() < MAX_TRACED => usage.owners.extend(owners(var)),
                        Some(_) => usage.owners.push(Owner::Unknown),
                        None => usage.owners.push(Owner::Borrowed),
                    }
                    usage.set.push(place);
                }
                AccessKind::Read(passed) => {
                    let frees = |&(callee, position): &(_, usize)| {
                        let claim = self
                            .callee(id, callee)
                            .and_then(|(_, contract)| contract.parameter(position).cloned());
                        claim.is_some_and(|claim| claim.effect == Effect::Frees)
                    };
                    if passed.iter().any(frees) { &mut usage.freed } else { &mut usage.read }.push(place);
                }
            }
        }
        usage
    }

    /// The member that the IR names where the mention ends.
    fn selected_member(&self, enclosing: Option<FuncId>, mention: &Mention) -> Option<(MemberRef, Type)> {
        let id = enclosing.filter(|_| !mention.selectors.is_empty())?;
        let definition = self.program().definition(id);
        let around = definition
            .function
            .described()
            .statements()
            .filter(|it| definition.locate(it.span).span.covers(mention.word));
        let named = around.filter_map(|it| {
            Some((
                it.span.len(),
                StatementKind::places(&it.kind)
                    .find_map(|place| place.member.filter(|it| it.name == mention.name))?,
            ))
        });
        let (_, member) = named.min_by_key(|(length, _)| *length)?;
        Some((member, self.program().member(id, member)?.ty.clone()))
    }

    /// In a declaration: of the records with such a member, the one whose earlier members are all written above it.
    fn declared_member(&self, file: FileId, mention: &Mention) -> Option<(MemberRef, Type)> {
        let before = &mention.tokens[..mention.index];
        let mut at = before.len().checked_sub(1).filter(|_| matches!(mention.next(), ";" | ","))?;
        while before[at].text != "{" {
            at = opening(before, at, ["{", "}"]).unwrap_or(at).checked_sub(1)?;
        }
        let mut head = before[..at].iter().rev().take(2).map(|token| token.text);
        let is_keyword = |word: Name| word == "struct" || word == "union";
        let tag = match head.next()? {
            word if is_keyword(word) => None,
            tag => Some(head.next().is_some_and(is_keyword).then_some(tag)?),
        };
        let declares = |key: Name, record: &Record| {
            let index = record.members.iter().position(|member| member.name == Some(mention.name))?;
            let is_written = |name: Name| before[at..].iter().any(|token| token.text == name);
            let is_this = tag.map_or_else(
                || record.members[..index].iter().filter_map(|it| it.name).all(is_written),
                |tag| tag == key,
            );
            is_this.then(|| {
                (index, MemberRef { record: key, name: mention.name }, record.members[index].ty.clone())
            })
        };
        let units = &self.program().units;
        let own = units.iter().find(|unit| unit.file == file);
        let units = units.iter().filter(|unit| own.is_none_or(|own| own.file == unit.file));
        let mut found: Vec<_> = units
            .flat_map(|unit| unit.records.iter().filter_map(|(&key, record)| declares(key, record)))
            .collect();
        let best = found.iter().map(|(index, ..)| *index).max()?;
        found.retain(|(index, ..)| *index == best);
        found.iter().all(|(_, member, _)| *member == found[0].1).then(|| (found[0].1, found[0].2.clone()))
    }
}

/// " in `a` (line 3), `b` (line 9) and 4 more", after so many characters.
fn listing(all: &[Place], indent: usize, places: Places) -> Line {
    const MORE: usize = " and 1000 more".len();
    let mut functions: IndexMap<Name, Location> = IndexMap::new();
    for &(function, location) in all {
        functions.entry(function).or_insert(location);
    }
    let (mut line, mut listed) = (Line::new(" in "), 0);
    for (function, &location) in &functions {
        let item = Line::new(if listed == 0 { "" } else { ", " })
            .code(function)
            .then(places.in_parentheses(location));
        if !line.add_if_fits(item, indent + MORE) {
            break;
        }
        listed += 1;
    }
    match (listed, functions.len() - listed) {
        (_, 0) => line,
        (0, count) => line.text(&format!("{count} functions")),
        (_, count) => line.text(&format!(" and {count} more")),
    }
}
