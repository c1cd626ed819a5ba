//! Follows a Meson project's scripts, with every option at its default. What is not known is false.

mod expression;
mod functions;
mod value;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use indexmap::IndexMap;
use regex::Regex;
use rustc_hash::FxHashMap;

use self::value::Value;
use super::reading::{Reading, relevant};

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"#[^\n]*|\\\n|f?'''(?s:.*?)'''|f?'(?:[^'\\\n]|\\.)*'|\w+|[=!<>+]=|\n|\S")
        .expect("it is valid")
});

struct Interpreter<'a, 'r> {
    reading: &'a mut Reading<'r>,
    root: PathBuf,
    folder: PathBuf,
    variables: FxHashMap<String, Value>,
    settings: FxHashMap<String, Value>,
    /// What each `configuration_data()` holds.
    configurations: Vec<IndexMap<String, Value>>,
    /// For the whole project.
    options: Vec<String>,
    /// Each target's files and options.
    targets: Vec<(Vec<PathBuf>, Vec<String>)>,
    /// The `break`, `continue` or `subdir_done` that is under way.
    jump: Option<&'static str>,
}

/// The tokens that are left. Line ends within brackets are not among them.
type Tokens<'t> = &'t [&'t str];

pub fn read(reading: &mut Reading, script: &Path) {
    let folder = script.parent().unwrap_or(script);
    let (variables, settings, configurations, options, targets) = Default::default();
    let (root, jump) = (folder.into(), None);
    let mut meson = Interpreter {
        reading,
        root,
        folder: folder.into(),
        variables,
        settings,
        configurations,
        options,
        targets,
        jump,
    };
    for name in ["meson_options.txt", "meson.options", "meson.build"] {
        meson.read_file(&folder.join(name));
    }
    let Interpreter { options, targets, .. } = meson;
    let build = Reading::build_folder(folder);
    for (files, own) in &targets {
        let options = relevant(&[&own[..], &options].concat(), &build);
        files.iter().for_each(|file| reading.add_source(file, &options));
    }
    if !targets.is_empty() {
        reading.add_folder(folder, &relevant(&options, &build));
    }
}

impl Interpreter<'_, '_> {
    fn read_file(&mut self, path: &Path) {
        let Some(text) = self.reading.text(path) else { return };
        let mut depth = 0_usize;
        let is_kept = |token: &&str| {
            depth = (depth + usize::from("([{".contains(token)))
                .saturating_sub(usize::from(")]}".contains(token)));
            !token.starts_with(['#', '\\']) && (*token != "\n" || depth == 0)
        };
        let tokens: Vec<_> = TOKEN.find_iter(&text).map(|token| token.as_str()).filter(is_kept).collect();
        self.block(&mut &tokens[..], true);
        self.jump = None;
    }

    /// Only passes over the statements unless `runs`.
    fn block(&mut self, tokens: &mut Tokens, runs: bool) {
        if !self.reading.enter() {
            *tokens = &[];
            return;
        }
        while !matches!(tokens.first(), None | Some(&("elif" | "else" | "endif" | "endforeach")))
            && self.reading.spend(0)
        {
            let runs = runs && self.jump.is_none();
            match line(tokens) {
                ["if", test @ ..] => self.branches(test, tokens, runs),
                ["foreach", head @ ..] => self.for_each(head, tokens, runs),
                _ if !runs => {}
                ["break"] => self.jump = Some("break"),
                ["continue"] => self.jump = Some("continue"),
                [name, operator @ ("=" | "+="), value @ ..] => {
                    let value = self.evaluate(value);
                    let old = self.variables.remove(*name).filter(|_| *operator == "+=");
                    self.variables
                        .insert(name.to_string(), if let Some(old) = old { old.plus(value) } else { value });
                }
                expression => _ = self.evaluate(expression),
            }
        }
        self.reading.leave();
    }

    fn branches<'t>(&mut self, mut test: Tokens<'t>, tokens: &mut Tokens<'t>, mut runs: bool) {
        loop {
            let is_taken = runs && self.evaluate(test).is_true();
            self.block(tokens, is_taken);
            runs &= !is_taken;
            test = match line(tokens) {
                ["elif", test @ ..] => test,
                ["else"] => &["true"],
                _ => return,
            };
        }
    }

    fn for_each(&mut self, head: Tokens, tokens: &mut Tokens, runs: bool) {
        let (names, list) = head.split_at(head.iter().position(|token| *token == ":").map_or(0, |at| at + 1));
        let rounds: Vec<_> = match runs.then(|| self.evaluate(list)) {
            Some(Value::List(items)) => items.into_iter().map(|item| vec![item]).collect(),
            Some(Value::Dictionary(entries)) => {
                entries.into_iter().map(|(key, value)| vec![Value::Text(key), value]).collect()
            }
            _ => Vec::new(),
        };
        for values in rounds {
            self.variables.extend(names.iter().step_by(2).map(|name| name.to_string()).zip(values));
            self.block(&mut &tokens[..], true);
            if self.jump.take_if(|jump| *jump != "subdir_done") == Some("break") {
                break;
            }
        }
        self.block(tokens, false);
        line(tokens);
    }
}

/// Takes the next line.
fn line<'t>(tokens: &mut Tokens<'t>) -> Tokens<'t> {
    let (line, rest) =
        tokens.split_at(tokens.iter().position(|token| *token == "\n").unwrap_or(tokens.len()));
    *tokens = rest.get(1..).unwrap_or_default();
    line
}
