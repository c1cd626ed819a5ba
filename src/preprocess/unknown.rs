//! Conditionals that follow a missing header, which might have defined the macros that they test.

use std::sync::{Arc, LazyLock};

use super::features;
use super::macros::Macro;
use super::reader::Reader;
use super::table::Table;
use crate::source::Name;

/// What a translation unit has lacked so far, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lack {
    Header,
    /// A header such as `config.h`, in which a build records what the system has.
    Configuration,
}

static LACK: LazyLock<Name> = LazyLock::new(|| Name::from("#lack"));
/// As `LACK`, for the headers that stand in for those that a build writes.
static STAND_IN: LazyLock<Name> = LazyLock::new(|| Name::from("#stand-in"));

impl Table {
    pub fn note_stand_in(&mut self, presumes: bool) {
        let lack = Some(if presumes { Lack::Configuration } else { Lack::Header }).max(self.stand_in());
        self.set(*STAND_IN, lack.map(|lack| Arc::new(Macro::Lacking(lack))));
    }

    pub fn stand_in(&mut self) -> Option<Lack> {
        self.lack_under(*STAND_IN)
    }

    pub fn note_missing(&mut self, header: Name) {
        let is_configuration = header.rsplit('/').next().is_some_and(|name| name.contains("config"));
        let lack = if is_configuration { Lack::Configuration } else { Lack::Header };
        if self.lack() < Some(lack) {
            self.set(*LACK, Some(Arc::new(Macro::Lacking(lack))));
        }
    }

    pub fn lack(&mut self) -> Option<Lack> {
        self.lack_under(*LACK)
    }

    fn lack_under(&mut self, key: Name) -> Option<Lack> {
        let Macro::Lacking(lack) = **self.get(key)? else { return None };
        Some(lack)
    }
}

impl Reader<'_, '_> {
    pub fn is_defined(&mut self, name: Name) -> bool {
        self.state.macros.get(name).is_some() || self.presume(name).is_some()
    }

    /// The value that a missing header would give to a name that is not defined, where the system
    /// can tell. Where it cannot, the name stays undefined and the next token is marked as doubtful.
    pub fn presume(&mut self, name: Name) -> Option<u32> {
        // Such names belong to the compiler and the system.
        if name.starts_with('_') {
            return None;
        }
        let lack = self.state.macros.lack();
        let value = match lack.max(self.state.macros.stand_in())? {
            Lack::Header => None,
            Lack::Configuration if features::is_had(&name) => Some(1),
            Lack::Configuration => {
                self.state.presumed.push(name);
                self.state.files.presume(name)
            }
        };
        match value {
            // Code may go on to use the macro that the conditional found.
            Some(value) => {
                self.state.macros.set(name, Some(Arc::new(Macro::number(value))));
                self.state.macros.add_rival(name, Arc::new(Macro::number(0)));
            }
            None => self.doubtful |= lack.is_some(),
        }
        value
    }

    /// Whether the next line defines `name`, as after the test of an include guard.
    pub fn is_guard(&self, name: Name) -> bool {
        let mut ahead = self.lexer.clone();
        ["#", "define", &name].into_iter().all(|word| ahead.token().is_some_and(|token| token.text == word))
    }
}
