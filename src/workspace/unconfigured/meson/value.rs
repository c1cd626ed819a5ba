//! Meson's values, and the methods of its plain ones.

use indexmap::IndexMap;

#[derive(Clone, Default, PartialEq)]
pub enum Value {
    #[default]
    Unknown,
    Bool(bool),
    Number(i64),
    /// Files and feature options too.
    Text(String),
    List(Vec<Value>),
    Dictionary(IndexMap<String, Value>),
    /// An index into `Interpreter::configurations`.
    Configuration(usize),
    /// A dependency that is found, or include folders: the options that it brings.
    Options(Vec<String>),
    /// A dependency or a program that is not found.
    Missing,
}

impl Value {
    pub fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Bool(holds) => holds.to_string(),
            _ => String::new(),
        }
    }

    /// With lists replaced by their items.
    pub fn flatten(&self) -> Vec<&Self> {
        let (mut flat, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            match next {
                Self::List(items) => pending.extend(items.iter().rev()),
                _ => flat.push(next),
            }
        }
        flat
    }

    pub fn texts(&self) -> Vec<String> {
        self.flatten().into_iter().filter(|it| matches!(it, Self::Text(_))).map(Self::text).collect()
    }

    /// About how many bytes it holds, and how deeply it nests.
    pub fn measure(&self) -> (usize, usize) {
        let sum = |parts: &mut dyn Iterator<Item = &Self>| {
            parts.map(Self::measure).fold((8, 1), |all, (bytes, depth)| (all.0 + bytes, all.1.max(depth + 1)))
        };
        match self {
            Self::Text(text) => (8 + text.len(), 0),
            Self::Options(options) => (options.iter().map(String::len).sum(), 0),
            Self::List(items) => sum(&mut items.iter()),
            Self::Dictionary(entries) => sum(&mut entries.values()),
            _ => (8, 0),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::List(first), Self::List(second)) => Self::List([first, second].concat()),
            (Self::List(items), item) => Self::List([items, vec![item]].concat()),
            (Self::Dictionary(first), Self::Dictionary(second)) => {
                Self::Dictionary(first.into_iter().chain(second).collect())
            }
            (Self::Text(first), Self::Text(second)) => Self::Text(first + &second),
            (Self::Number(first), Self::Number(second)) => Self::Number(first.wrapping_add(second)),
            _ => Self::Unknown,
        }
    }

    pub fn at(&self, index: &Self) -> Option<Self> {
        match (self, index) {
            (Self::List(items), Self::Number(at)) => {
                items.get(usize::try_from(if *at < 0 { at + items.len() as i64 } else { *at }).ok()?).cloned()
            }
            (Self::Dictionary(entries), Self::Text(key)) => entries.get(key).cloned(),
            _ => None,
        }
    }

    pub fn contains(&self, item: &Self) -> bool {
        match self {
            Self::Text(text) => text.contains(&item.text()),
            Self::List(items) => items.contains(item),
            _ => self.at(item).is_some(),
        }
    }

    /// `None` if it has no such method.
    pub fn method(&self, name: &str, arguments: &[Self]) -> Option<Self> {
        let first = arguments.first().cloned().unwrap_or_default();
        let text = self.text();
        Some(match (self, name) {
            (Self::Options(_) | Self::Missing, "found") => Self::Bool(*self != Self::Missing),
            (Self::Options(_), "partial_dependency" | "as_system")
            | (Self::Text(_), "require" | "disable_auto_if" | "enable_auto_if") => self.clone(),
            (Self::List(_) | Self::Dictionary(_), "get") => self.at(&first).or(arguments.get(1).cloned())?,
            (Self::List(items), "length") => Self::Number(items.len() as i64),
            (Self::List(_) | Self::Dictionary(_) | Self::Text(_), "contains" | "has_key") => {
                Self::Bool(self.contains(&first))
            }
            (Self::Bool(holds), "to_int") => Self::Number((*holds).into()),
            (Self::Bool(_) | Self::Number(_), "to_string") => Self::Text(text),
            (Self::Text(_), _) => match name {
                "enabled" | "disabled" | "auto" => Self::Bool(text == name),
                "allowed" => Self::Bool(text != "disabled"),
                "to_upper" => Self::Text(text.to_uppercase()),
                "to_lower" => Self::Text(text.to_lowercase()),
                "to_int" => Self::Number(text.parse().ok()?),
                "strip" => Self::Text(text.trim().into()),
                "underscorify" => Self::Text(text.replace(|it: char| !it.is_ascii_alphanumeric(), "_")),
                "startswith" => Self::Bool(text.starts_with(&first.text())),
                "endswith" => Self::Bool(text.ends_with(&first.text())),
                "version_compare" => Self::Bool(first.text().starts_with('>')),
                "split" if arguments.is_empty() => {
                    Self::List(text.split_whitespace().map(|it| Self::Text(it.into())).collect())
                }
                "split" => Self::List(text.split(&first.text()).map(|it| Self::Text(it.into())).collect()),
                "join" => Self::Text(Self::List(arguments.into()).texts().join(&text)),
                "format" => {
                    let part = |part: &str| {
                        part.parse()
                            .ok()
                            .and_then(|at: usize| arguments.get(at))
                            .map_or(part.into(), Self::text)
                    };
                    Self::Text(text.split('@').map(part).collect())
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}
