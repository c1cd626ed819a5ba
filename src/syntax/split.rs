//! Finds the top-level items of a unit. Unbalanced brackets cost only the item that holds them.

use std::ops::Range;

use super::Tokens;
use super::keyword::Keyword;
use crate::source::Name;

/// How many tokens ahead a function's head is looked for.
const MAX_HEAD_LENGTH: usize = 256;
/// After this many broken items a `}` in the first column ends any item, which keeps splitting linear.
const PATIENCE: u32 = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub tokens: Range<usize>,
    pub kind: ItemKind,
}

/// Indices count from the start of the item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Declaration,
    /// Between `head_end` and `body` stand the parameter declarations of an old-style definition.
    /// The body's braces need not balance.
    Function {
        head_end: usize,
        body: usize,
    },
    /// Neither a declaration nor a definition.
    Broken,
}

pub fn split(tokens: Tokens) -> Vec<Item> {
    let mut splitter = Splitter { tokens, items: Vec::new(), failures: 0, last_function: None };
    let mut at = 0;
    while at < tokens.0.len() {
        at = splitter.next(at);
    }
    splitter.items
}

struct Splitter<'t> {
    tokens: Tokens<'t>,
    items: Vec<Item>,
    failures: u32,
    /// The latest function, while a stray `}` could still turn out to be its real end.
    last_function: Option<usize>,
}

impl Splitter<'_> {
    /// Reads the item at `start`, and returns where the next one starts.
    fn next(&mut self, start: usize) -> usize {
        let (kind, end) = match self.tokens.text(start) {
            ";" => return start + 1,
            "}" => return self.stray_brace(start),
            _ => self.item(start),
        };
        if matches!(kind, ItemKind::Function { .. }) && self.opens_definition(start) {
            self.last_function = (!self.tokens.in_first_column(end - 1)).then_some(self.items.len());
        }
        self.items.push(Item { tokens: start..end, kind });
        end
    }

    /// Tells a definition from a statement such as `each(x) { ... }` that a surplus brace left outside.
    fn opens_definition(&self, start: usize) -> bool {
        self.last_function.is_none()
            || self.tokens.in_first_column(start)
            || self.tokens.text(start + 1) != "("
    }

    /// One closing brace too many ended a function early: all that followed belongs to it.
    fn stray_brace(&mut self, at: usize) -> usize {
        if let Some(function) = self.last_function {
            self.items.truncate(function + 1);
            self.items[function].tokens.end = at + 1;
        }
        at + 1
    }

    fn item(&mut self, start: usize) -> (ItemKind, usize) {
        let tokens = self.tokens;
        let (mut has_parameters, mut has_value) = (false, false);
        let mut tried_old_style = false;
        let mut at = start;
        while at < tokens.0.len() {
            if (has_parameters || has_value) && self.starts_function(at) && tokens.keyword(at).is_some() {
                break;
            }
            match tokens.text(at) {
                ";" => return (ItemKind::Declaration, at + 1),
                "}" => break,
                "{" if has_parameters && !has_value => return self.function(start, at, at),
                bracket @ ("{" | "(" | "[") => {
                    let end = match self.group(at) {
                        Ok(end) => end,
                        Err(end) => return (ItemKind::Broken, end),
                    };
                    let is_operand = at > start && tokens.keyword(at - 1).is_some_and(Keyword::takes_operand);
                    if bracket == "(" && !is_operand && !has_value {
                        has_parameters = true;
                        if !tried_old_style && self.may_declare_parameters(end) {
                            tried_old_style = true;
                            if let Some(body) = self.old_style_body(start, end) {
                                return self.function(start, end, body);
                            }
                        }
                    }
                    at = end;
                    continue;
                }
                "=" => has_value = true,
                "struct" | "union" | "enum" => has_parameters = false,
                _ => {}
            }
            at += 1;
        }
        (ItemKind::Broken, at)
    }

    fn function(&mut self, start: usize, head_end: usize, body: usize) -> (ItemKind, usize) {
        let (Ok(end) | Err(end)) = self.group(body);
        let is_statement = self.tokens.keyword(start).is_some_and(|first| !Self::may_start_head(first))
            && !self.tokens.is_assembly_specifier(start);
        let function = ItemKind::Function { head_end: head_end - start, body: body - start };
        (if is_statement { ItemKind::Broken } else { function }, end)
    }

    /// The end of the group that opens at `open`, or else the best place to start afresh.
    /// Between braces only braces count, so a body may hold any other mistake.
    fn group(&mut self, open: usize) -> Result<usize, usize> {
        let tokens = self.tokens;
        let (mut braces, mut others) = (0usize, 0usize);
        let mut outdented_brace = None;
        let mut at = open;
        while at < tokens.0.len() && !self.starts_function(at) {
            match tokens.text(at) {
                "{" => braces += 1,
                "}" if braces == 0 => break,
                "}" => {
                    braces -= 1;
                    if tokens.in_first_column(at) {
                        outdented_brace.get_or_insert(at + 1);
                    }
                }
                "(" | "[" if braces == 0 => others += 1,
                ")" | "]" if braces == 0 => others -= 1,
                ";" if braces == 0 => break,
                _ => {}
            }
            at += 1;
            if braces == 0 && others == 0 {
                return Ok(at);
            }
            if outdented_brace.is_some() && self.failures > PATIENCE {
                break;
            }
        }
        self.failures += 1;
        Err(outdented_brace.unwrap_or(at).max(open + 1))
    }

    /// Whether `type name(...) {` starts here in the first column, as no statement does.
    fn starts_function(&self, start: usize) -> bool {
        if !self.tokens.in_first_column(start) || !self.tokens.is_word(start) {
            return false;
        }
        let ahead = Tokens(&self.tokens.before(start + MAX_HEAD_LENGTH).0[start..]);
        let is_head_word = |at| ahead.is_word(at) && ahead.keyword(at).is_none_or(Self::may_start_head);
        let open = (0..).find(|&at| !is_head_word(at) && ahead.text(at) != "*").unwrap_or(0);
        open >= 2
            && ahead.text(open) == "("
            && ahead.name(open - 1).is_some()
            && ahead.text(ahead.after_group(open)) == "{"
    }

    fn may_start_head(keyword: &Keyword) -> bool {
        keyword.is_specifier() || *keyword == Keyword::Extension
    }

    fn may_declare_parameters(&self, at: usize) -> bool {
        self.tokens.is_word(at) && !self.tokens.keyword(at).is_some_and(Keyword::takes_operand)
    }

    /// Where the body starts, if declarations of the head's parameters lead from `head_end` to one.
    fn old_style_body(&self, start: usize, head_end: usize) -> Option<usize> {
        let tokens = self.tokens;
        let parameters = (start + 1..head_end).find_map(|open| self.identifier_list(open))?;
        let mut at = head_end;
        for _ in 0..parameters.len() {
            let ends = |&at: &usize| matches!(tokens.text(at), ";" | "=" | "}") || self.starts_function(at);
            let end = (at..tokens.0.len().min(at + MAX_HEAD_LENGTH)).find(ends)?;
            if tokens.text(end) != ";"
                || !tokens.0[at..end].iter().any(|token| parameters.contains(&token.text))
            {
                return None;
            }
            at = end + 1;
            if tokens.text(at) == "{" {
                return Some(at);
            }
        }
        None
    }

    fn identifier_list(&self, open: usize) -> Option<Vec<Name>> {
        if self.tokens.text(open) != "(" || self.tokens.name(open - 1).is_none() {
            return None;
        }
        let mut names = Vec::new();
        for at in (open + 1..open + MAX_HEAD_LENGTH).step_by(2) {
            names.push(self.tokens.name(at)?);
            match self.tokens.text(at + 1) {
                "," => {}
                ")" => return Some(names),
                _ => break,
            }
        }
        None
    }
}
