//! Scopes and types; syntax to IR.
