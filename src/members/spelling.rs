//! Where the project's text may name a member, whether or not that text was analysed.
//!
//! Inactive code, a function with a syntax error, a file in another language and `offsetof` leave no
//! statement. So every mention of a member must be accounted for by one, or else it counts as a read.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::Declaration;
use crate::preprocess::{Lexer, Token, TokenFlags, TokenKind};
use crate::source::{FileId, Location, Name, Text};
use crate::workspace::Snapshot;

/// Tokens looked at for the start of a declaration, or of a list of arguments.
const LOOKBEHIND: usize = 64;

/// A file's tokens as they are written, directives included.
pub struct File {
    pub id: FileId,
    pub tokens: Vec<Token>,
}

/// All of a project's own text.
pub struct Spelling {
    pub files: Vec<File>,
    /// Each word's files, and its places there.
    words: FxHashMap<Name, Vec<(u32, u32)>>,
    /// Those with parameters.
    macros: FxHashSet<Name>,
    /// The last names in the paths of `#include`s.
    included: FxHashSet<String>,
}

/// The words by which the text can get at one struct.
pub struct Vocabulary {
    /// The file that defines it, if no other can see that.
    only_in: Option<FileId>,
    /// The files that name its type.
    files: FxHashSet<FileId>,
    /// What is declared with its type, and the file in which that holds, unless it is a header.
    holders: FxHashSet<(Name, Option<FileId>)>,
}

impl File {
    /// Empty past the end.
    pub fn text(&self, at: usize) -> &'static str {
        self.tokens.get(at).map_or("", |token| token.text.as_str())
    }

    pub fn word(&self, at: usize) -> Option<Name> {
        self.tokens.get(at).filter(|token| token.kind == TokenKind::Identifier).map(|token| token.text)
    }

    pub fn is_header(&self) -> bool {
        self.id.path().extension().is_none_or(|extension| extension != "c")
    }

    /// The last names in the paths that it includes.
    pub fn includes(&self) -> impl Iterator<Item = String> {
        let directives =
            (1..self.tokens.len()).filter(|&at| self.text(at) == "include" && self.text(at - 1) == "#");
        directives.map(|at| {
            let line =
                self.tokens[at + 1..].iter().take_while(|it| !it.flags.contains(TokenFlags::LINE_START));
            let path: String = line.map(|token| token.text.as_str()).collect();
            path.trim_matches(['"', '<', '>']).rsplit('/').next().unwrap_or_default().into()
        })
    }

    /// The bracket that is open at a token.
    fn enclosing(&self, at: usize, [open, close]: [&str; 2]) -> Option<usize> {
        let mut depth = 0;
        (at.saturating_sub(LOOKBEHIND)..at).rev().find(|&at| {
            depth += i32::from(self.text(at) == close) - i32::from(self.text(at) == open);
            depth < 0
        })
    }

    /// The word in front of the `.` or `->` at a token, less any subscripts.
    fn selected_from(&self, mut at: usize) -> Option<Name> {
        while self.text(at.checked_sub(1)?) == "]" {
            at = self.enclosing(at - 1, ["[", "]"])?;
        }
        self.word(at - 1)
    }

    /// Where a `#define` names its macro, if a token is in one. Spliced lines are one.
    fn defined_macro(&self, at: usize) -> Option<usize> {
        let start =
            self.tokens[..=at].iter().rposition(|token| token.flags.contains(TokenFlags::LINE_START))?;
        (self.text(start) == "#" && self.text(start + 1) == "define").then_some(start + 2)
    }

    fn is_in_typedef(&self, at: usize) -> bool {
        let earlier = (at.saturating_sub(LOOKBEHIND)..at).rev().map(|at| self.text(at));
        earlier.take_while(|text| !matches!(*text, ";" | "{" | "}" | "(")).any(|text| text == "typedef")
    }
}

impl Spelling {
    pub fn new(snapshot: &Snapshot) -> Self {
        let lex = |(id, text): &(FileId, Arc<Text>)| File { id: *id, tokens: Lexer::tokens_of(*id, text) };
        let files: Vec<File> = snapshot.own_sources().par_iter().map(lex).collect();
        let (mut words, mut macros) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for (index, file) in (0..).zip(&files) {
            for at in 0..file.tokens.len() {
                let Some(word) = file.word(at) else { continue };
                words.entry(word).or_default().push((index, at as u32));
                if word == "define" && file.text(at + 2) == "(" {
                    macros.extend(file.word(at + 1));
                }
            }
        }
        Self { included: files.iter().flat_map(File::includes).collect(), files, words, macros }
    }

    fn occurrences(&self, word: Name) -> impl Iterator<Item = (&File, usize)> {
        self.words
            .get(&word)
            .into_iter()
            .flatten()
            .map(|&(file, at)| (&self.files[file as usize], at as usize))
    }

    pub fn vocabulary(&self, home: &File, declaration: &Declaration) -> Vocabulary {
        let name = home.id.path().file_name().unwrap_or_default().to_string_lossy();
        let only_in = (!home.is_header() && !self.included.contains(&*name)).then_some(home.id);
        let holders = declaration.declarators.iter().map(|&name| (name, None)).collect();
        let mut vocabulary = Vocabulary { only_in, files: FxHashSet::from_iter([home.id]), holders };
        let mut types: Vec<_> = declaration.tag.iter().chain(&declaration.declarators).copied().collect();
        let mut next = 0;
        while let Some(&ty) = types.get(next) {
            next += 1;
            for (file, at) in
                self.occurrences(ty).filter(|(file, _)| only_in.is_none_or(|only| only == file.id))
            {
                let declared = file.declarators_from(at + 1);
                let renamed =
                    file.defined_macro(at).filter(|&name| at <= name + 2).and_then(|name| file.word(name));
                let more = declared.iter().copied().filter(|_| file.is_in_typedef(at)).chain(renamed);
                for name in more {
                    types.extend((!types.contains(&name)).then_some(name));
                }
                vocabulary.files.insert(file.id);
                let scope = (!file.is_header()).then_some(file.id);
                vocabulary.holders.extend(declared.into_iter().map(|name| (name, scope)));
            }
        }
        vocabulary
    }

    /// The mentions that may be of a struct's member, and that do not just assign it. With each comes
    /// whether it is a bare word, which may also be a variable.
    pub fn mentions(&self, member: Name, vocabulary: &Vocabulary) -> impl Iterator<Item = (Location, bool)> {
        let visible =
            self.occurrences(member).filter(|(file, _)| vocabulary.only_in.is_none_or(|it| it == file.id));
        visible.filter_map(|(file, at)| {
            let before = at.checked_sub(1)?;
            let is_selected = matches!(file.text(before), "." | "->");
            let may_be_it = match is_selected {
                true => !matches!(file.text(at + 1), "=" | ".") && self.may_select(file, before, vocabulary),
                false => vocabulary.files.contains(&file.id) && self.is_argument_of_macro(file, at),
            };
            may_be_it.then_some((Location { file: file.id, span: file.tokens[at].span }, !is_selected))
        })
    }

    fn may_select(&self, file: &File, operator: usize, vocabulary: &Vocabulary) -> bool {
        let Some(base) = file.selected_from(operator).filter(|_| file.defined_macro(operator).is_none())
        else {
            return true;
        };
        let is_macro = || self.occurrences(base).any(|(file, at)| at > 0 && file.text(at - 1) == "define");
        let has_inferred_types = file.id.path().extension().is_some_and(|it| it != "c" && it != "h");
        [None, Some(file.id)].iter().any(|&scope| vocabulary.holders.contains(&(base, scope)))
            || has_inferred_types
            || is_macro()
    }

    fn is_argument_of_macro(&self, file: &File, at: usize) -> bool {
        let callee = file.enclosing(at, ["(", ")"]).and_then(|open| file.word(open.checked_sub(1)?));
        let is_macro = |name: Name| {
            self.macros.contains(&name)
                || name.ends_with("offsetof")
                || name.ends_with("_of")
                || !name.contains(|letter: char| letter.is_lowercase())
        };
        matches!(file.text(at - 1), "(" | ",")
            && matches!(file.text(at + 1), ")" | ",")
            && callee.is_some_and(is_macro)
    }
}
