//! `heaplive explain`.

use super::{Error, Outcome, Status};
use crate::ide::Rule;

pub fn run(subject: &str) -> Result<Outcome, Error> {
    let Some(rule) = Rule::from_code(subject) else {
        let cause = format!("there is no such rule; the rules are {}", Rule::ALL.map(Rule::code).join(", "));
        return Err(Error::NoAnswer { place: subject.into(), cause });
    };
    let kind = if rule.is_advice() { " This is advice, which `check --advice` shows." } else { "" };
    let output = format!("# {}\n\n{}.{kind}\n\n{}\n", rule.code(), rule.summary(), rule.page());
    Ok(Outcome { output, status: Status::Clean })
}
