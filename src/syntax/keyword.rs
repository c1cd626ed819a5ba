//! The keywords of C and GNU C, in all of their spellings.

use std::sync::LazyLock;

use ustr::UstrMap;

use super::{BaseType, Modifiers};
use crate::source::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Keyword {
    Modifier(Modifiers),
    /// A specifier that changes nothing that is analysed, such as `restrict`.
    Inert,
    Base(BaseType),
    /// `struct` or `union`.
    Record,
    Enum,
    Typeof,
    BitInt,
    Alignas,
    Attribute,
    /// What keywords such as `__at` and `__interrupt` stand for: something has a fixed address or vector,
    /// which may follow.
    Placement,
    Extension,
    Asm,
    StaticAssert,
    LocalLabel,
    /// `sizeof` or `alignof`.
    Measure,
    /// `__real__` or `__imag__`.
    ComplexPart,
    Generic,
    /// `if`, `while` or `switch`.
    Conditional,
    For,
    Goto,
    Case,
    Default,
    /// `else`, `do`, `break`, `continue` or `return`.
    Plain,
}

/// Words that older programs use as names are keywords only in front of something that fits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reserved {
    Always,
    BeforeParenthesis,
    BeforeWord,
}

const SPELLINGS: &[(&str, Keyword)] = &[
    ("typedef", Keyword::Modifier(Modifiers::TYPEDEF)),
    ("extern", Keyword::Modifier(Modifiers::EXTERN)),
    ("static", Keyword::Modifier(Modifiers::STATIC)),
    ("auto __auto_type", Keyword::Modifier(Modifiers::AUTO)),
    ("constexpr", Keyword::Modifier(Modifiers::CONSTEXPR)),
    ("inline __inline __inline__ __forceinline", Keyword::Modifier(Modifiers::INLINE)),
    ("_Noreturn", Keyword::Modifier(Modifiers::NORETURN)),
    ("const __const __const__", Keyword::Modifier(Modifiers::CONST)),
    ("volatile __volatile __volatile__", Keyword::Modifier(Modifiers::VOLATILE)),
    ("_Atomic", Keyword::Modifier(Modifiers::ATOMIC)),
    ("signed __signed __signed__", Keyword::Modifier(Modifiers::SIGNED)),
    ("unsigned", Keyword::Modifier(Modifiers::UNSIGNED)),
    ("short", Keyword::Modifier(Modifiers::SHORT)),
    ("long", Keyword::Modifier(Modifiers::LONG)),
    ("__int64", Keyword::Modifier(Modifiers::LONG.union(Modifiers::LONG_LONG))),
    ("_Complex __complex __complex__", Keyword::Modifier(Modifiers::COMPLEX)),
    ("register restrict __restrict __restrict__ _Thread_local thread_local __thread", Keyword::Inert),
    ("_Nonnull _Nullable _Null_unspecified __cdecl __stdcall __fastcall __seg_fs __seg_gs", Keyword::Inert),
    ("void", Keyword::Base(BaseType::Void)),
    ("_Bool", Keyword::Base(BaseType::Bool)),
    ("char", Keyword::Base(BaseType::Char)),
    ("int", Keyword::Base(BaseType::Int)),
    ("__int128 __int128__", Keyword::Base(BaseType::Int128)),
    ("float", Keyword::Base(BaseType::Float)),
    ("double", Keyword::Base(BaseType::Double)),
    ("struct union", Keyword::Record),
    ("enum", Keyword::Enum),
    ("typeof __typeof __typeof__ typeof_unqual __typeof_unqual __typeof_unqual__", Keyword::Typeof),
    ("_BitInt", Keyword::BitInt),
    ("_Alignas alignas", Keyword::Alignas),
    ("__attribute__ __attribute __declspec", Keyword::Attribute),
    ("__placement__", Keyword::Placement),
    ("__extension__", Keyword::Extension),
    ("asm __asm __asm__", Keyword::Asm),
    ("_Static_assert static_assert", Keyword::StaticAssert),
    ("__label__", Keyword::LocalLabel),
    ("sizeof _Alignof alignof __alignof __alignof__", Keyword::Measure),
    ("__real__ __real __imag__ __imag", Keyword::ComplexPart),
    ("_Generic", Keyword::Generic),
    ("if while switch", Keyword::Conditional),
    ("for", Keyword::For),
    ("goto", Keyword::Goto),
    ("case", Keyword::Case),
    ("default", Keyword::Default),
    ("else do break continue return", Keyword::Plain),
];

static KEYWORDS: LazyLock<UstrMap<(&Keyword, Reserved)>> = LazyLock::new(|| {
    let spellings =
        SPELLINGS.iter().flat_map(|(words, keyword)| words.split(' ').map(move |word| (word, keyword)));
    spellings.map(|(word, keyword)| (Name::from(word), (keyword, reserved(word)))).collect()
});

fn reserved(word: &str) -> Reserved {
    match word {
        "typeof" | "typeof_unqual" | "alignas" | "alignof" | "static_assert" => Reserved::BeforeParenthesis,
        "constexpr" | "thread_local" => Reserved::BeforeWord,
        _ => Reserved::Always,
    }
}

impl Keyword {
    pub fn find(word: Name) -> Option<(&'static Self, Reserved)> {
        KEYWORDS.get(&word).copied()
    }

    /// Whether a declaration or a type name may start with it.
    pub fn is_specifier(&self) -> bool {
        self.is_type()
            || matches!(
                self,
                Self::Modifier(_) | Self::Inert | Self::Alignas | Self::Attribute | Self::Placement
            )
    }

    /// Whether it leaves no room for a typedef name among the same specifiers.
    pub fn is_type(&self) -> bool {
        match self {
            Self::Modifier(modifier) => Modifiers::INTEGER.contains(*modifier),
            _ => matches!(self, Self::Base(_) | Self::Record | Self::Enum | Self::Typeof | Self::BitInt),
        }
    }

    /// Whether the parentheses after it are its own, rather than a declarator's.
    pub fn takes_operand(&self) -> bool {
        matches!(
            self,
            Self::Typeof
                | Self::BitInt
                | Self::Alignas
                | Self::Attribute
                | Self::Placement
                | Self::Asm
                | Self::StaticAssert
                | Self::Modifier(Modifiers::ATOMIC)
        )
    }
}
