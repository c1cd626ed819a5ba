//! Seeded mutation fuzzing. `cargo test` runs each target briefly; see README.md here for long runs.

mod mutate;
mod targets;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};
use std::{env, fs};

use fastrand::Rng;

use self::mutate::Mutator;

const SEEDS: &[&str] = &[
    include_str!("seeds/declarations.c"),
    include_str!("seeds/expressions.c"),
    include_str!("seeds/statements.c"),
    include_str!("seeds/macros.c"),
    include_str!("seeds/unconfigured.c"),
];

const BRIEF_RUN: u64 = 40;

/// One generated input. A target makes more from it with `mutate`, and the last is kept if it fails.
pub struct Case {
    random: Rng,
    pub text: String,
}

impl Case {
    fn new(number: u64) -> Self {
        let mut random = Rng::with_seed(number);
        let mut case = Self { text: random.choice(SEEDS).unwrap().to_string(), random };
        (0..1 << case.random.u8(..5)).for_each(|_| case.mutate());
        case
    }

    fn save(&self, target: &str, number: u64) {
        let file = env::temp_dir().join(format!("heaplive-{target}-{number}.c"));
        fs::write(&file, &self.text).unwrap();
        eprintln!("the text is in {}", file.display());
    }

    pub fn mutate(&mut self) {
        let donor = self.random.choice(SEEDS).unwrap();
        Mutator { random: &mut self.random, donor }.mutate(&mut self.text);
    }
}

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn run(name: &str, target: fn(&mut Case)) {
    let started = Instant::now();
    let first = setting("FUZZ_FIRST").unwrap_or(0);
    let duration = setting("FUZZ_SECONDS").map(Duration::from_secs);
    let mut count = 0;
    let mut slowest = (Duration::ZERO, first);
    while duration.map_or(count < BRIEF_RUN, |duration| count == 0 || started.elapsed() < duration) {
        let (number, case_started) = (first + count, Instant::now());
        let mut case = Case::new(number);
        if duration == Some(Duration::ZERO) {
            case.save(name, number);
        }
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| target(&mut case))) {
            eprintln!("{name}: case {number} failed");
            case.save(name, number);
            resume_unwind(panic);
        }
        slowest = slowest.max((case_started.elapsed(), number));
        count += 1;
    }
    println!(
        "{name}: {count} cases in {:.0?}; the slowest was {} ({:.0?})",
        started.elapsed(),
        slowest.1,
        slowest.0
    );
}

#[test]
fn preprocessor() {
    run("preprocessor", targets::preprocessor);
}

#[test]
fn lowering() {
    run("lowering", targets::lowering);
}

#[test]
fn edits() {
    run("edits", targets::edits);
}

#[test]
fn analyses() {
    run("analyses", targets::analyses);
}

#[test]
fn the_seeds_are_read_in_full() {
    for seed in SEEDS {
        let unit = crate::lower::snippet(seed);
        crate::lower::tests::invariants::verify(&unit);
        let mut flaws = unit.definitions.iter().filter_map(|definition| definition.function.flaw.as_ref());
        assert_eq!(flaws.find(|flaw| !(flaw.guessed && unit.lacks_headers)), None);
        assert!(unit.lacks_headers || unit.unread_mentions.is_empty());
    }
}
