//! Obeys the pragmas that change what code means. No pragma leaves a token.

use std::sync::{Arc, LazyLock};

use super::lexer::Lexer;
use super::macros::Macro;
use super::reader::{Reader, STEPS_PER_CHANGE};
use super::{AsideKind, Failure, GENERATED, PRESUMING, Token, TokenKind};
use crate::source::{Name, Span};

/// How many packings, or definitions of one macro, can be pushed.
const MAX_SAVED: usize = 100;

static PACKING: LazyLock<Name> = LazyLock::new(|| Name::from("#pack"));

impl Reader<'_, '_> {
    pub fn pragma(&mut self, words: &[Token]) -> Result<(), Failure> {
        let Some((first, rest)) = words.split_first() else { return Ok(()) };
        match (first.text.as_str(), rest) {
            ("once", _) => self.state.macros.set(self.header.source.once_key, Some(Arc::new(Macro::Once))),
            ("GCC" | "clang", [word]) if word.text == "system_header" => self.cursor.system |= self.depth > 0,
            (GENERATED | PRESUMING, _) => self.state.macros.note_stand_in(first.text == PRESUMING),
            ("pack", _) => self.set_packing(rest),
            ("push_macro" | "pop_macro", [_, name, _]) => {
                self.move_macro(unquote(name).unwrap_or_default(), first.text == "push_macro");
            }
            _ => {
                if let Some(kind) = aside_kind(words) {
                    self.set_aside(kind, Span::new(self.site.0.start, self.lexer.offset()), rest);
                }
                return Ok(());
            }
        }
        self.spend(STEPS_PER_CHANGE)
    }

    pub fn pragma_operator(&mut self, operand: &[Token]) -> Result<(), Failure> {
        match self.expand_all(operand)?.first().and_then(unquote) {
            Some(words) => {
                let words = words.replace("\\\"", "\"").replace(r"\\", "\\");
                self.pragma(&Lexer::tokens_of(self.header.source.file, &words))?;
            }
            None => self.malformed(self.site.0, "`_Pragma` needs a string literal".into()),
        }
        Ok(())
    }

    #[inline]
    pub fn pack(&mut self) -> u8 {
        let pack = self.pack.unwrap_or_else(|| self.packings().pop().unwrap_or(0));
        *self.pack.insert(pack)
    }

    fn packings(&mut self) -> Vec<u8> {
        match self.state.macros.get(*PACKING).map(Arc::as_ref) {
            Some(Macro::Packing(packings)) => packings.clone(),
            _ => Vec::new(),
        }
    }

    fn set_packing(&mut self, operands: &[Token]) {
        let mut saved = self.packings();
        let mut current = saved.pop().unwrap_or(0);
        for operand in operands {
            match operand.text.as_str() {
                "push" if saved.len() < MAX_SAVED => saved.push(current),
                "pop" => current = saved.pop().unwrap_or(0),
                ")" if operands.len() == 2 => current = 0,
                word => current = word.parse().unwrap_or(current),
            }
        }
        self.pack = Some(current);
        saved.push(current);
        let packing = (saved != [0]).then(|| Arc::new(Macro::Packing(saved)));
        self.state.macros.set(*PACKING, packing);
    }

    fn move_macro(&mut self, name: &str, push: bool) {
        let macros = &mut self.state.macros;
        let (name, key) = (Name::from(name), Name::from(&format!("#saved {name}")));
        let mut saved = match macros.get(key).map(Arc::as_ref) {
            Some(Macro::Saved(saved)) => saved.clone(),
            _ => Vec::new(),
        };
        if !push {
            let Some(definition) = saved.pop() else { return };
            macros.set(name, definition);
        } else if saved.len() < MAX_SAVED {
            saved.push(macros.get(name).cloned());
        }
        macros.set(key, Some(Arc::new(Macro::Saved(saved))));
    }
}

/// What a pragma is set aside as, if it says something that the tokens do not.
pub fn aside_kind(words: &[Token]) -> Option<AsideKind> {
    match words.first()?.text.as_str() {
        "omp" | "acc" => Some(AsideKind::Parallel),
        "weak" | "redefine_extname" => Some(AsideKind::Linkage),
        _ => None,
    }
}

/// What stands between the quotes of a string literal.
pub fn unquote(token: &Token) -> Option<&'static str> {
    let (_, quoted) = token.text.as_str().split_once('"')?;
    quoted.strip_suffix('"').filter(|_| token.kind == TokenKind::String)
}
