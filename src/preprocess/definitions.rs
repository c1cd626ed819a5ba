//! Every definition that a unit's macros have, in this build or another, and so all that text which is
//! not expanded may come to.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hasher};
use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::macros::{Macro, Piece, PieceKind};
use super::table::Binding;
use super::{Aside, AsideKind, Token, TokenFlags, TokenKind};
use crate::source::{Name, Span};

/// The word that stands for any parameter in a replacement list that is spelled out.
pub const PARAMETER: &str = "#parameter";

static PARAMETER_NAME: LazyLock<Name> = LazyLock::new(|| Name::from(PARAMETER));
static HASH: LazyLock<Name> = LazyLock::new(|| Name::from("#"));

/// How many names are made by pasting, for one aside.
const MAX_PASTED_NAMES: usize = 4096;

/// The index is built only when asked for.
#[derive(Default)]
pub struct Definitions {
    writes: Box<[Arc<[Binding]>]>,
    by_name: OnceLock<FxHashMap<Name, Meanings>>,
}

#[derive(Default)]
struct Meanings {
    active: SmallVec<[Arc<Macro>; 1]>,
    /// From inactive code.
    rivals: Vec<Arc<Macro>>,
    fingerprint: OnceLock<u64>,
}

/// Answers questions about definitions, and notes which macros the answers rest on.
pub struct Consultation<'a> {
    definitions: &'a Definitions,
    asked: RefCell<FxHashSet<Name>>,
}

/// What was worked out in a consultation. It holds in every unit that defines those macros alike.
pub struct Derived<T> {
    pub value: T,
    asked: Box<[Name]>,
    answers: u64,
}

impl<T> Derived<T> {
    pub fn holds_for(&self, definitions: &Definitions) -> bool {
        self.answers == definitions.fingerprint(&self.asked)
    }
}

/// An aside's text, and after it every replacement list that it may come to, each after a `#`. The
/// names of macros are flagged `NAMES_MACRO`, and a parameter is spelled as `PARAMETER`.
pub struct Reach {
    pub tokens: Vec<Token>,
    /// How many of the tokens are the aside's own.
    pub written: usize,
}

impl Definitions {
    pub(super) fn new(writes: Box<[Arc<[Binding]>]>) -> Self {
        Self { writes, by_name: OnceLock::new() }
    }

    fn meanings(&self, name: Name) -> Option<&Meanings> {
        self.by_name.get_or_init(|| self.index()).get(&name)
    }

    pub fn consult(&self) -> Consultation<'_> {
        Consultation { definitions: self, asked: RefCell::default() }
    }

    fn fingerprint(&self, names: &[Name]) -> u64 {
        let mut hasher = FxHasher::default();
        for &name in names {
            hasher.write_u64(self.meanings(name).map_or(0, Meanings::fingerprint));
        }
        hasher.finish()
    }

    fn index(&self) -> FxHashMap<Name, Meanings> {
        let writes = || self.writes.iter().flat_map(|some| &**some);
        let mut by_name = FxHashMap::<Name, Meanings>::default();
        by_name.reserve(writes().count());
        for (name, definition) in writes() {
            let Some(definition) = definition else { continue };
            let meanings = by_name.entry(*name).or_default();
            meanings.active.extend(Macro::active(definition).cloned());
            if let Macro::Contested { rival, .. } = &**definition
                && meanings.rivals.last() != Some(rival)
            {
                meanings.rivals.push(rival.clone());
            }
        }
        by_name
    }
}

impl<'a> Consultation<'a> {
    pub fn conclude<T>(self, value: T) -> Derived<T> {
        let asked: Box<[Name]> = self.asked.into_inner().into_iter().collect();
        Derived { value, answers: self.definitions.fingerprint(&asked), asked }
    }

    fn meanings(&self, name: Name) -> Option<&'a Meanings> {
        self.asked.borrow_mut().insert(name);
        self.definitions.meanings(name)
    }

    /// The names that a macro puts for `name`, as a library's prefix does.
    pub fn renamings(&self, name: Name) -> impl Iterator<Item = Name> {
        self.meanings(name).into_iter().flat_map(Meanings::all).filter_map(|it| it.sole_token())
    }

    /// `None` for a contested macro whose other definitions are the same as the active one.
    pub fn reach(&self, aside: &Aside) -> Option<Reach> {
        let mut pending: Vec<&Macro> = Vec::new();
        let (mut text, mut callee) = (&*aside.text, None);
        if let AsideKind::Contested(name) = aside.kind {
            let meanings @ Meanings { active, rivals, .. } = self.meanings(name)?;
            let differs = |rival: &&Arc<Macro>| active.is_empty() || active.iter().any(|it| it != *rival);
            pending.extend(rivals.iter().filter(differs).map(Arc::as_ref));
            let is_call = !active.is_empty() && meanings.may_be_function();
            pending.retain(|&rival| is_call || *rival != Macro::Call);
            callee = Some(name).filter(|_| is_call);
            if pending.is_empty() {
                return None;
            }
            if pending.iter().all(|rival| rival.ignores_arguments()) {
                text = &[];
            }
        }
        let (file, span) = (aside.location.file, Span::default());
        let token = |text, kind| Token { text, kind, file, span, flags: TokenFlags::empty(), pack: 0 };
        let mut tokens = text.to_vec();
        let (mut seen, mut next, mut pasted) = (FxHashMap::default(), 0, 0);
        loop {
            for word in tokens[next..].iter_mut().filter(|token| token.kind == TokenKind::Identifier) {
                let names_macro = *seen.entry(word.text).or_insert_with(|| {
                    let meanings = self.meanings(word.text);
                    pending.extend(meanings.into_iter().flat_map(Meanings::all));
                    meanings.is_some_and(|it| !it.may_be_function())
                });
                word.flags.set(TokenFlags::NAMES_MACRO, names_macro);
            }
            next = tokens.len();
            let Some(definition) = pending.pop() else { break };
            tokens.push(token(*HASH, TokenKind::Punctuator));
            spell(definition.body(), &mut |text, kind| tokens.push(token(text, kind)));
            for name in pastings(definition.body(), text).take(MAX_PASTED_NAMES - pasted) {
                pasted += 1;
                tokens.extend([token(name, TokenKind::Identifier), token(";".into(), TokenKind::Punctuator)]);
            }
        }
        if let Some(callee) = callee {
            tokens.extend([token(*HASH, TokenKind::Punctuator), token(callee, TokenKind::Identifier)]);
        }
        Some(Reach { tokens, written: text.len() })
    }
}

impl Meanings {
    fn fingerprint(&self) -> u64 {
        *self.fingerprint.get_or_init(|| FxBuildHasher.hash_one((&self.active, &self.rivals)))
    }

    /// A stub that has another macro for a rival stands in for that one, and not for a function.
    fn may_be_function(&self) -> bool {
        let calls = self.rivals.iter().filter(|rival| ***rival == Macro::Call).count();
        calls > 0 && (calls == self.rivals.len() || self.active.is_empty())
    }

    fn all(&self) -> impl Iterator<Item = &Macro> {
        self.active.iter().chain(&self.rivals).map(Arc::as_ref)
    }
}

fn spell(body: &[Piece], write: &mut impl FnMut(Name, TokenKind)) {
    for piece in body {
        match &piece.kind {
            PieceKind::Token(text, kind) => write(*text, *kind),
            PieceKind::Parameter(_) => write(*PARAMETER_NAME, TokenKind::Invalid),
            PieceKind::Optional(pieces) => spell(pieces, write),
        }
    }
}

/// The names that `##` may make, when the parameters stand for some word of `text`.
fn pastings<'a>(body: &'a [Piece], text: &'a [Token]) -> impl Iterator<Item = Name> + 'a {
    let is_word = |piece: &Piece| matches!(piece.kind, PieceKind::Token(_, TokenKind::Identifier));
    let chains =
        body.chunk_by(|_, next| next.pasted).filter(move |it| it.len() > 1 && it.iter().any(is_word));
    chains.flat_map(move |chain| {
        let words = text.iter().filter(|word| matches!(word.kind, TokenKind::Identifier | TokenKind::Number));
        words.map(move |word| {
            let part = |piece: &Piece| match piece.kind {
                PieceKind::Token(text, _) => text.as_str(),
                _ => word.text.as_str(),
            };
            Name::from(&chain.iter().map(part).collect::<String>())
        })
    })
}
