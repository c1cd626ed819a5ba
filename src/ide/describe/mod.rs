//! Descriptions: who owns a block, and what is read through a pointer.
//!
//! Unlike a hint, a description is no proof. It is true of the code that was read, and absent when unsure.
//! It needs only the IR and the contracts, so it is there while liveness is not, and where types are guessed.

mod contracts;
mod ends;
mod function;
mod lifetime;
mod marks;
mod member;
mod mention;
mod origin;
mod picture;
mod pointer;
mod prose;
mod proved;
mod read_paths;
mod subject;

pub use contracts::{FunctionOwnership, Handover, LastContracts};
pub use ends::Ending;
pub use lifetime::Lifetime;
pub use marks::Mark;
pub use picture::{Picture, PictureLink, PictureNode};
pub use pointer::Pointer;
pub use prose::{Line, Part};

use self::mention::Mention;
use self::subject::{NoSubject, Subject};
use super::Analysis;
use crate::ir::FuncId;
use crate::source::{FileId, Location, Span};

/// What is said of the thing under the cursor.
pub struct Hover {
    pub location: Location,
    /// The best first. There are at most 12, of at most 100 characters.
    pub lines: Vec<Line>,
}

/// Why a place has no pointer to describe.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoPointer {
    #[error("this is outside any function; name a pointer in a function's parameters or body")]
    OutsideFunction,
    #[error("there is no variable here; name the line and column of a pointer")]
    NoVariable,
    #[error("this code is not compiled in this configuration")]
    Inactive,
    #[error("`{0}` is not a pointer to data")]
    OtherType(String),
    #[error("`{function}` could not be read: {detail}")]
    Unread { function: String, detail: String },
}

impl Analysis {
    /// For a pointer, a function or a member. `offset` is in the word, or just after it.
    pub fn hover(&self, file: FileId, offset: u32) -> Option<Hover> {
        if let Some(pointer) = self.pointer(file, offset).ok().filter(|pointer| !pointer.lines.is_empty()) {
            return Some(Hover { location: pointer.location, lines: pointer.lines });
        }
        let (enclosing, mention) = self.mention(file, offset)?;
        let lines = self
            .describe_member(file, enclosing, &mention)
            .or_else(|| self.describe_function(file, enclosing, &mention))?;
        Some(Hover { location: Location { file, span: mention.word }, lines })
    }

    /// All that is known of the pointer under the cursor.
    pub fn pointer(&self, file: FileId, offset: u32) -> Result<Pointer, NoPointer> {
        Ok(self.describe_pointer(&self.subject(file, offset)?))
    }

    /// Only the life of its block, which costs less.
    pub fn lifetime(&self, file: FileId, offset: u32) -> Option<Lifetime> {
        self.lifetime_of(&self.subject(file, offset).ok()?)
    }

    /// Some words and then a link, for the reader of a file.
    pub fn pointing_to(&self, words: &str, location: Location, reading: FileId) -> Line {
        Line::new(words).then(prose::Places { snapshot: &self.snapshot, reading }.link(location))
    }

    fn subject(&self, file: FileId, offset: u32) -> Result<Subject, NoPointer> {
        let id = self.function_at(file, offset).ok_or(NoPointer::OutsideFunction)?;
        let (_, mention) = self.mention(file, offset).ok_or(NoPointer::NoVariable)?;
        Subject::resolve(self.program(), id, &mention).map_err(|cause| {
            let function = self.program().function(id);
            match (cause, &function.flaw) {
                (NoSubject::OtherType(text), _) => NoPointer::OtherType(text),
                (NoSubject::Inactive, _) => NoPointer::Inactive,
                (NoSubject::NoVariable, Some(flaw)) if function.described().is_unread() => {
                    NoPointer::Unread { function: function.name.to_string(), detail: flaw.detail.clone() }
                }
                (NoSubject::NoVariable, _) => NoPointer::NoVariable,
            }
        })
    }

    /// With the function that it stands in, if any.
    fn mention(&self, file: FileId, offset: u32) -> Option<(Option<FuncId>, Mention)> {
        let (text, program) = (self.snapshot.text(file)?, self.program());
        let enclosing = self.function_at(file, offset);
        // Lexing starts where no comment or string can be open: at a definition, or after one.
        let bounds =
            program.function_ids().map(|id| program.definition(id).location).filter(|it| it.file == file);
        let start = bounds.flat_map(|it| [it.span.start, it.span.end]).filter(|&at| at <= offset).max();
        Some((enclosing, Mention::at(file, text, start.unwrap_or(0), offset)?))
    }

    fn function_at(&self, file: FileId, offset: u32) -> Option<FuncId> {
        let mut around = self.functions_at(Location { file, span: Span::empty(offset) }).into_iter();
        around.find(|&id| self.program().definition(id).location.span.contains(offset))
    }
}
