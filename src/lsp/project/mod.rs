//! One project, kept up to date by a thread of its own.

mod diagnostics;
mod findings;
mod messages;
mod view;
mod worker;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use rayon::{ThreadPool, ThreadPoolBuildError};

pub use self::view::{Needs, View, Views};
use self::worker::{Change, Event, Worker};
use super::capabilities::Abilities;
use super::documents::Documents;
use super::outbox::Outbox;
use super::settings::Settings;
use crate::budget::Cancel;
use crate::source::FileId;
use crate::system::thread_pool;
use crate::workspace::Options;

/// A pool takes new work only when it runs dry, so each urgency has its own.
pub struct Pools {
    pub requests: ThreadPool,
    edits: ThreadPool,
    background: ThreadPool,
}

/// What all projects share.
#[derive(Clone)]
pub struct Environment {
    pub abilities: Abilities,
    pub outbox: Outbox,
    pub pools: Arc<Pools>,
}

/// Why a revision starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// More is likely to follow at once, and the text may be half written.
    Typing,
    /// A document was opened, saved or closed, or files or settings changed.
    Surroundings,
}

/// Dropping it stops the project's threads.
pub struct Project {
    options: Options,
    events: mpsc::Sender<Event>,
    views: Views,
    /// Cancelled when the next revision starts. That both stops its work and outdates its views.
    revision: Cancel,
}

impl Pools {
    pub fn new(jobs: Option<NonZeroUsize>) -> Result<Self, ThreadPoolBuildError> {
        Ok(Self { requests: thread_pool(jobs)?, edits: thread_pool(jobs)?, background: thread_pool(jobs)? })
    }
}

impl Project {
    pub fn start(root: Option<PathBuf>, options: Options, environment: Environment) -> Self {
        let (events, inbox) = mpsc::channel();
        let (publisher, views) = view::channel();
        let worker = Worker::new(root, options.clone(), environment, events.clone(), publisher);
        std::thread::spawn(move || worker.run(&inbox));
        Self { options, events, views, revision: Cancel::default() }
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn views(&self) -> Views {
        self.views.clone()
    }

    /// Whether the file is part of the program, as a header of another project can be.
    pub fn reads(&self, file: FileId) -> bool {
        self.views.latest().is_some_and(|view| view.analysis.snapshot.text(file).is_some())
    }

    /// Starts a new revision. `documents` are all that are open, in any project.
    pub fn change(&mut self, cause: Cause, documents: Documents, settings: Arc<Settings>) {
        std::mem::take(&mut self.revision).cancel();
        let change =
            Change { cause, documents: Arc::new(documents), settings, revision: self.revision.clone() };
        // The worker outlives every panic, and stops only when told to.
        let _ = self.events.send(Event::Changed(change));
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        self.revision.cancel();
        let _ = self.events.send(Event::Stop);
    }
}
