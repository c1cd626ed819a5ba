//! The rules. Each is one file, with its page, its check, its messages and its fix.

mod support;

pub use support::check::{check_def_use, check_liveness, check_ownership};
use support::definition::{Check, Kind, RuleDefinition};
pub use support::finding::{Edit, Finding, Fix, Place, Priority, Remedy, Step};
pub use support::suppress::{is_suppressed, suppression};
pub use support::triage::triage;
pub use support::{insertion, lines, removal};

/// Declares each rule's module, and its variant of `Rule`.
macro_rules! registry {
    ($($variant:ident: $module:ident,)*) => {
        $(mod $module;)*

        /// Ordered as in the registry.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub enum Rule {
            $($variant,)*
        }

        impl Rule {
            pub const ALL: [Self; [$(Self::$variant),*].len()] = [$(Self::$variant),*];

            fn definition(self) -> &'static RuleDefinition {
                match self {
                    $(Self::$variant => &$module::RULE,)*
                }
            }
        }
    };
}

// SARIF numbers the rules in this order, so a new one goes last.
registry! {
    Leak: leak,
    UseAfterFree: use_after_free,
    DoubleFree: double_free,
    StackCandidate: stack_candidate,
    DeadStore: dead_store,
    InvalidFree: invalid_free,
    MismatchedFree: mismatched_free,
    UnreadMember: unread_member,
    NeedlessCopy: needless_copy,
}
