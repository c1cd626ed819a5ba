use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::{Cache, Digest, Folder, Shareable};

const ROOT: &str = "/heaplive-project";

impl Shareable for String {}

struct Scratch(TempDir, u64);

impl Scratch {
    fn new() -> Self {
        Self::limited(1 << 30)
    }

    fn limited(bytes: u64) -> Self {
        Self(tempfile::tempdir().unwrap(), bytes)
    }

    fn open_for(&self, root: &Path) -> Cache {
        Cache::open(Some(&Folder { path: self.0.path().into(), max_bytes: self.1 }), root)
    }

    fn open(&self) -> Cache {
        self.open_for(Path::new(ROOT))
    }

    /// A run that stores the square of each number.
    fn run(&self, numbers: impl IntoIterator<Item = u64>) {
        let cache = self.open();
        for number in numbers {
            cache.store(Digest::of(&number), &(number * number));
        }
        cache.flush();
    }

    fn squares(&self, numbers: impl IntoIterator<Item = u64>) -> Vec<Option<u64>> {
        let cache = self.open();
        numbers.into_iter().map(|number| cache.stored(Digest::of(&number)).next()).collect()
    }

    fn files(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0.path().join("packs")).into_iter().flatten();
        entries.map(|entry| entry.unwrap().path()).collect()
    }
}

#[test]
fn a_later_run_of_the_same_project_finds_what_was_stored() {
    let scratch = Scratch::new();
    scratch.run([2, 3]);
    assert_eq!(scratch.squares([2, 3, 4]), [Some(4), Some(9), None]);
    assert_eq!(scratch.open_for(Path::new("/another")).stored::<u64>(Digest::of(&2_u64)).next(), None);
}

#[test]
fn the_values_of_a_key_come_newest_first_and_each_once() {
    let (scratch, key) = (Scratch::new(), Digest::of("key"));
    for values in [[1, 2], [2, 3]] {
        let cache = scratch.open();
        for value in values {
            cache.store(key, &value);
        }
        cache.flush();
    }
    assert_eq!(Vec::<i32>::from_iter(scratch.open().stored(key)), [3, 2, 1]);
}

#[test]
fn no_damage_to_a_pack_gives_a_wrong_value_and_the_next_run_mends_it() {
    let scratch = Scratch::new();
    scratch.run(10..13);
    let (path, whole) = (scratch.files().remove(0), fs::read(&scratch.files()[0]).unwrap());
    let flipped = (0..whole.len()).map(|at| [&whole[..at], &[whole[at] ^ 0x41], &whole[at + 1..]].concat());
    for damaged in flipped.chain((0..whole.len()).map(|length| whole[..length].to_vec())) {
        for file in scratch.files() {
            fs::remove_file(file).unwrap();
        }
        fs::write(&path, damaged).unwrap();
        let found = scratch.squares(10..13);
        assert!(found.contains(&None) && (10..).zip(found).all(|(n, it)| it.is_none_or(|it| it == n * n)));
        scratch.run(10..13);
        assert_eq!(scratch.squares(10..13), [Some(100), Some(121), Some(144)]);
    }
}

#[test]
fn a_run_that_is_killed_leaves_nothing_that_is_read() {
    let scratch = Scratch::new();
    let cache = scratch.open();
    cache.store(Digest::of(&5_u64), &vec![0_u8; 1 << 18]);
    std::mem::forget(cache);
    assert_eq!((scratch.files().len(), scratch.squares([5])), (1, vec![None]));
}

#[test]
fn runs_at_the_same_time_read_nothing_wrong() {
    let scratch = Scratch::new();
    std::thread::scope(|threads| {
        for thread in 0..4 {
            let scratch = &scratch;
            threads.spawn(move || {
                for number in (0..20).map(|round| 100 * thread + round) {
                    scratch.run([number]);
                    assert!(
                        (0..).zip(scratch.squares(0..400)).all(|(n, it)| it.is_none_or(|it| it == n * n))
                    );
                }
            });
        }
    });
    assert!(scratch.squares(0..400).iter().flatten().count() > 40);
}

#[test]
fn small_packs_are_merged() {
    let scratch = Scratch::new();
    for number in 0..40 {
        scratch.run([number]);
    }
    assert!(scratch.files().len() < 10 && scratch.squares(0..40).iter().all(Option::is_some));
}

#[test]
fn the_folder_stays_within_its_limit_and_keeps_the_latest() {
    let scratch = Scratch::limited(20_000);
    for first in (0..10).map(|run| 100 * run) {
        scratch.run(first..first + 100);
    }
    let bytes: u64 = scratch.files().iter().map(|file| file.metadata().unwrap().len()).sum();
    assert!(bytes <= 20_000 && scratch.squares(0..1000).contains(&None), "{bytes}");
    scratch.run([2000]);
    assert_eq!(scratch.squares([2000]), [Some(4_000_000)]);
}

#[test]
fn a_folder_inside_the_project_is_not_used() {
    let scratch = Scratch::new();
    let folder = scratch.0.path().canonicalize().unwrap();
    assert!(scratch.open().is_persistent() && !scratch.open_for(&folder).is_persistent());
}

#[test]
fn equal_values_are_shared_while_one_is_in_use() {
    let (cache, text) = (Cache::default(), || Arc::new(String::from("text")));
    let first = cache.intern(&text());
    assert!(Arc::ptr_eq(&first, &cache.intern(&text())));
    let digest = first.digest();
    drop(first);
    assert_eq!(cache.load_shared::<String>(digest), None);
}
