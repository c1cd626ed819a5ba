//! Units in the cache on disk.
//!
//! What a unit includes is known only once it is read, so it takes two steps to find, as in ccache. Its
//! [`origin`] leads to the questions that it asked when last read. Those are asked again, and the origin with
//! today's answers leads to the unit.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Gaps;
use super::context::Context;
use super::inputs::{Finder, Inputs, Questions};
use super::store::Store;
use super::unit::Read;
use crate::cache::{Cache, Digest, codec};
use crate::ir::StoredUnit;
use crate::lower::Lowered;
use crate::preprocess::{Problem, Source};
use crate::source::{FileId, Location, Span};

#[derive(Serialize, Deserialize)]
struct Stored {
    unit: StoredUnit,
    skipped: Vec<(FileId, Vec<Span>)>,
    problems: Vec<Problem>,
    #[serde(with = "codec::arc")]
    gaps: Arc<Gaps>,
}

/// The digest of all that a unit depends on, besides its `Inputs`.
pub fn origin(main: &Source, context: &Context) -> Digest {
    let preludes = context.preludes.each_ref().map(|prelude| prelude.digest());
    Digest::of(&("unit", main.digest(), preludes, context.toolchain.layout))
}

pub fn key(origin: Digest, inputs: &Inputs, adopted: &FxHashSet<FileId>) -> Digest {
    let mut adopted = Vec::from_iter(adopted);
    adopted.sort_unstable();
    Digest::of(&(origin, inputs.digest, adopted))
}

pub fn save(origin: Digest, questions: &Questions, key: Digest, read: &Read, cache: &Cache) {
    let by_file = read.lowered.skipped().chunk_by(|a, b| a.file == b.file);
    let stored = Stored {
        unit: StoredUnit::new(read.lowered.unit(), cache),
        skipped: by_file.map(|places| (places[0].file, places.iter().map(|it| it.span).collect())).collect(),
        problems: read.problems.clone(),
        gaps: read.gaps.clone(),
    };
    cache.store(origin, questions);
    cache.store(key, &stored);
}

pub fn restore(
    origin: Digest,
    adopted: &FxHashSet<FileId>,
    context: &Context,
    store: &Store,
    cache: &Cache,
) -> Option<(Read, Inputs)> {
    cache.stored(origin).find_map(|questions: Questions| {
        let finder = Finder::new(context, store);
        finder.repeat(&questions);
        let inputs = finder.into_inputs(&questions);
        let Stored { unit, skipped, problems, gaps } = cache.stored(key(origin, &inputs, adopted)).next()?;
        let places =
            |(file, spans): (FileId, Vec<Span>)| spans.into_iter().map(move |span| Location { file, span });
        let lowered = Lowered::restored(unit.load(cache)?, skipped.into_iter().flat_map(places).collect());
        Some((Read { lowered, problems, gaps, history: None }, inputs))
    })
}
