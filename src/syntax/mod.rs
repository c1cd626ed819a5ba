//! Parses expanded tokens with tree-sitter.
