//! Preprocesses a translation unit: follows its includes, and reuses what headers gave before.

use std::sync::Arc;

use super::aside::pair_conditionals;
use super::counter::Counting;
use super::history::History;
use super::macros::Macro;
use super::names::NameList;
use super::reader::{Reader, State};
use super::source::{Cursor, Directive, Segment};
use super::{
    Aside, Definitions, Failure, Files, Header, Include, Limit, MacroNames, Problem, ProblemKind, Source,
    Token,
};
use crate::budget::Cancel;
use crate::source::FileId;

pub struct Expanded {
    pub file: FileId,
    pub tokens: Vec<Token>,
    /// In order of their first tokens.
    pub asides: Vec<Aside>,
    pub definitions: Arc<Definitions>,
    pub macro_names: Arc<MacroNames>,
    pub lacks_headers: bool,
    pub problems: Vec<Problem>,
    pub history: History,
}

/// `preludes` are read first: they hold the predefined macros and those of the command line.
pub fn preprocess(
    main: &Arc<Source>,
    preludes: &[Arc<Source>],
    files: &dyn Files,
    cancel: &Cancel,
) -> Result<Expanded, Failure> {
    let mut unit = Unit { state: State::new(main.file, files, cancel), includes: 0, main_offset: 0 };
    unit.state.tokens.reserve(main.text.len() / 8);

    let header = |source: &Arc<Source>| Header { source: source.clone(), system: false, folder: None };
    for prelude in preludes {
        unit.read_file(&header(prelude), 1)?;
    }
    unit.read_file(&header(main), 0)?;

    let lacks_headers = unit.state.macros.lack().or(unit.state.macros.stand_in()).is_some();
    let State { tokens, asides, problems, history, header_names, own_writes, .. } = unit.state;
    let own_names = Arc::new(NameList::new(own_writes.iter()));
    let macro_names = Arc::new(MacroNames::new(header_names.into_iter().chain([own_names])));
    let (asides, definitions) = (pair_conditionals(asides), Arc::new(history.definitions()));
    Ok(Expanded {
        file: main.file,
        tokens,
        asides,
        definitions,
        macro_names,
        lacks_headers,
        problems,
        history,
    })
}

struct Unit<'a> {
    state: State<'a>,
    includes: usize,
    /// How far the main file has been read.
    main_offset: u32,
}

impl Unit<'_> {
    fn read_file(&mut self, header: &Header, depth: usize) -> Result<(), Failure> {
        let mut cursor = Cursor { system: header.system, ..Cursor::default() };
        loop {
            self.state.cancel.check()?;
            let include = if depth == 0 {
                let include = Reader::new(&mut self.state, header, &mut cursor, depth).read_segment()?;
                self.main_offset = cursor.offset;
                include
            } else {
                self.read_shared_segment(header, &mut cursor, depth)?
            };
            let Some(directive) = include else { return Ok(()) };
            self.include(directive, header, cursor.system, depth + 1)?;
        }
    }

    fn read_shared_segment(
        &mut self,
        header: &Header,
        cursor: &mut Cursor,
        depth: usize,
    ) -> Result<Option<Directive>, Failure> {
        let state = &mut self.state;
        if let Some(segment) = header.source.recall(cursor, &state.macros)
            && state.can_afford(&segment)
        {
            state.macros.replay(&segment.writes);
            state.history.record(self.main_offset, segment.writes.clone());
            state.header_names.extend(segment.names.clone());
            if let (Some(value), Some(counted @ 1..)) = (state.macros.counter(), segment.counted) {
                state.macros.set_counter(value + counted);
                state.record_writes(self.main_offset);
            }
            for &name in &segment.presumed {
                state.files.presume(name);
            }
            state.asides.extend(segment.asides.iter().map(|aside| aside.moved(0, state.tokens.len())));
            state.tokens.extend_from_slice(&segment.tokens);
            state.problems.extend_from_slice(&segment.problems);
            state.work += segment.work;
            cursor.clone_from(&segment.end);
            return Ok(segment.include);
        }

        let start = cursor.clone();
        let (first_token, first_problem, work_before) =
            (state.tokens.len(), state.problems.len(), state.work);
        let first_aside = state.asides.len();
        state.macros.record_reads();
        (state.reusable, state.counting) = (true, Counting::default());
        state.presumed.clear();
        let include = Reader::new(state, header, cursor, depth).read_segment()?;
        let (mut reads, mut writes) = (state.macros.take_reads(), state.macros.take_writes());
        let counted = std::mem::take(&mut state.counting).detach(&mut reads, &mut writes);
        let names = (!writes.is_empty()).then(|| Arc::new(NameList::new(writes.iter())));
        let writes: Arc<[_]> = writes.into();
        state.history.record(self.main_offset, writes.clone());
        state.header_names.extend(names.clone());
        if let (Some(value), Some(1..)) = (state.macros.counter(), counted) {
            state.macros.set_counter(value);
            state.record_writes(self.main_offset);
        }
        if state.reusable {
            header.source.remember(Segment {
                start,
                reads: reads.into(),
                writes,
                names,
                counted,
                presumed: state.presumed[..].into(),
                tokens: state.tokens[first_token..].into(),
                asides: state.asides[first_aside..].iter().map(|aside| aside.moved(first_token, 0)).collect(),
                problems: state.problems[first_problem..].into(),
                work: state.work - work_before,
                end: cursor.clone(),
                include,
                is_reused: false.into(),
            });
        }
        Ok(include)
    }

    fn include(
        &mut self,
        directive: Directive,
        from: &Header,
        system: bool,
        depth: usize,
    ) -> Result<(), Failure> {
        let location = directive.location;
        self.includes += 1;
        Limit::Includes.check(self.includes, location)?;
        Limit::IncludeDepth.check(depth, location)?;
        let Some(mut header) = self.state.files.find(&directive.request(from)) else {
            self.state.report(Problem { location, kind: ProblemKind::MissingHeader(directive.name) });
            self.state.record_writes(self.main_offset);
            return Ok(());
        };
        let once = header.source.once_key;
        if self.state.macros.get(once).is_some() {
            return Ok(());
        }
        if directive.once {
            self.state.macros.replay(&[(once, Some(Arc::new(Macro::Once)))]);
        }
        header.system |= system;
        self.read_file(&header, depth)
    }
}

impl Directive {
    pub fn request(&self, from: &Header) -> Include {
        // A file that was not found through the search path continues from its start.
        let angled = self.angled || self.next;
        Include { name: self.name, angled, from: from.source.file, after: from.folder.filter(|_| self.next) }
    }
}
