//! The thread that brings a project up to date.
//!
//! A revision goes through up to three stages, and publishes a view after each: the open documents,
//! at once; the rest of the project's files; and the whole-program analyses. The last two are jobs on
//! other threads, so that a job which is slow to notice its cancellation never delays an edit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::diagnostics::Diagnostics;
use super::findings::Findings;
use super::messages::Messages;
use super::view::{Published, View};
use super::{Cause, Environment};
use crate::budget::{Cancel, Cancelled};
use crate::cache::Cache;
use crate::ide::{Analysis, AnalysisHost, Finding, Heap, Variant};
use crate::lsp::documents::Documents;
use crate::lsp::outbox::{Post, State};
use crate::lsp::settings::Settings;
use crate::source::{FileId, Location};
use crate::workspace::{Options, Scope, Snapshot, Workspace};

/// How long typing must stop before the background work starts.
const PAUSE: Duration = Duration::from_millis(250);
/// A whole-program analysis that takes less than this follows each keystroke without a pause.
const INSTANT: Duration = Duration::from_millis(8);

#[derive(Clone)]
pub struct Change {
    pub cause: Cause,
    pub documents: Arc<Documents>,
    pub settings: Arc<Settings>,
    pub revision: Cancel,
}

pub enum Event {
    Changed(Change),
    /// A job has ended. It is ignored if it was cancelled meanwhile.
    Done(Cancel, Outcome),
    Stop,
}

pub enum Outcome {
    Loaded(Arc<Snapshot>),
    /// With how long it took, unless an earlier analysis was only revised.
    Analysed(Arc<Heap>, Option<Duration>),
    /// The findings of all the project's files.
    Surveyed(Vec<Finding>),
    Panicked,
}

enum Step {
    Update,
    Continue,
    Accept(Outcome),
}

#[derive(PartialEq)]
enum Survey {
    Due,
    UnderWay,
    Done,
}

pub struct Worker {
    root: Option<PathBuf>,
    environment: Environment,
    /// A job that loads the project holds the lock until it ends or is cancelled.
    workspace: Arc<Mutex<Workspace>>,
    cache: Arc<Cache>,
    /// What typing adds to the cache is not written until a file is opened or saved.
    is_flush_due: bool,
    events: Sender<Event>,
    publisher: watch::Sender<Published>,
    change: Change,
    /// The files whose text the workspace takes from the editor.
    shared: Vec<FileId>,
    disk_is_checked: bool,
    baseline_is_read: bool,
    timer: Option<(Instant, Step)>,
    /// The whole-program analysis under way, which survives a revision that leaves its program alone.
    analysing: Option<(Cancel, Arc<Snapshot>)>,
    whole_cost: Option<Duration>,
    /// How far this revision has come with the findings of the files that are not open.
    survey: Survey,
    host: AnalysisHost,
    findings: Findings,
    diagnostics: Diagnostics,
    messages: Messages,
}

impl Worker {
    pub fn new(
        root: Option<PathBuf>,
        options: Options,
        environment: Environment,
        events: Sender<Event>,
        publisher: watch::Sender<Published>,
    ) -> Self {
        let workspace = match &root {
            Some(root) => Workspace::new(root, options),
            None => Workspace::detached(options),
        };
        let (documents, settings, revision) = Default::default();
        Self {
            root,
            environment,
            cache: workspace.cache().clone(),
            is_flush_due: true,
            workspace: Arc::new(Mutex::new(workspace)),
            events,
            publisher,
            change: Change { cause: Cause::Surroundings, documents, settings, revision },
            shared: Vec::new(),
            disk_is_checked: true,
            baseline_is_read: false,
            timer: None,
            analysing: None,
            whole_cost: None,
            survey: Survey::Due,
            host: AnalysisHost::default(),
            findings: Findings::default(),
            diagnostics: Diagnostics::default(),
            messages: Messages::default(),
        }
    }

    pub fn run(mut self, inbox: &Receiver<Event>) {
        self.report(State::Loading);
        while let Some(step) = self.next_step(inbox) {
            // A step that is cancelled leaves its work to the revision that cancelled it.
            if catch_unwind(AssertUnwindSafe(|| self.take(step))).is_err() {
                self.fail();
            }
        }
        self.stop_analysing();
        self.cache.flush();
        self.diagnostics.clear_closed(&self.environment.outbox);
        self.report(State::Ready);
    }

    fn next_step(&mut self, inbox: &Receiver<Event>) -> Option<Step> {
        loop {
            let wait =
                self.timer.as_ref().map_or(Duration::MAX, |(due, _)| due.duration_since(Instant::now()));
            match inbox.recv_timeout(wait) {
                Ok(Event::Changed(change)) => self.receive(change),
                Ok(Event::Done(job, outcome)) if job.check().is_ok() => return Some(Step::Accept(outcome)),
                Ok(Event::Done(..)) => {}
                Err(RecvTimeoutError::Timeout) => return self.timer.take().map(|(_, step)| step),
                Ok(Event::Stop) | Err(RecvTimeoutError::Disconnected) => return None,
            }
        }
    }

    /// The update waits until the inbox is empty, so that a burst of changes costs one.
    fn receive(&mut self, change: Change) {
        match change.cause {
            Cause::Typing => self.stop_analysing(),
            Cause::Surroundings => (self.disk_is_checked, self.is_flush_due) = (false, true),
        }
        (self.change, self.survey) = (change, Survey::Due);
        self.schedule(Duration::ZERO, Step::Update);
    }

    fn schedule(&mut self, delay: Duration, step: Step) {
        self.timer = Some((Instant::now() + delay, step));
    }

    fn take(&mut self, step: Step) -> Result<(), Cancelled> {
        match step {
            Step::Update => self.update(),
            Step::Continue => self.proceed(),
            Step::Accept(Outcome::Loaded(snapshot)) => {
                self.timer = None;
                self.show(snapshot)?;
                self.diagnose()?;
                self.proceed()
            }
            Step::Accept(Outcome::Analysed(heap, cost)) => self.refine(heap, cost),
            Step::Accept(Outcome::Surveyed(findings)) => {
                self.survey = Survey::Done;
                if std::mem::take(&mut self.is_flush_due) {
                    self.cache.flush();
                }
                self.findings.set_surveyed(findings);
                self.diagnose()?;
                self.diagnostics.send_closed(&*self.current_view()?, &self.environment);
                self.proceed()
            }
            Step::Accept(Outcome::Panicked) => {
                self.survey = Survey::Done;
                self.analysing = None;
                self.messages.fault(&self.environment.outbox);
                self.report(State::Ready);
                Ok(())
            }
        }
    }

    fn update(&mut self) -> Result<(), Cancelled> {
        if !std::mem::replace(&mut self.disk_is_checked, true) {
            lock(&self.workspace).check_disk();
            // A run in the terminal may have stored what the disk now needs.
            self.cache.flush();
            self.baseline_is_read = false;
        }
        self.share_documents(None);
        let read = || lock(&self.workspace).snapshot(Scope::Open, &self.change.revision, |_, _| ());
        let snapshot = if self.view().is_some() {
            self.environment.pools.edits.install(read)?
        } else {
            let _shown = self.environment.outbox.progress("Reading open files");
            self.environment.pools.edits.install(read)?
        };
        if !std::mem::replace(&mut self.baseline_is_read, true) {
            self.findings.read_baseline(&snapshot);
        }
        let complete = snapshot.complete;
        self.show(snapshot)?;
        if self.change.cause == Cause::Surroundings && !complete {
            self.start_loading();
            return self.diagnose();
        }
        self.diagnose()?;
        self.schedule(self.pause(complete), Step::Continue);
        Ok(())
    }

    fn pause(&self, loaded: bool) -> Duration {
        let is_instant = loaded && self.whole_cost.is_some_and(|cost| cost < INSTANT);
        if self.change.cause == Cause::Typing && !is_instant { PAUSE } else { Duration::ZERO }
    }

    /// Gives the workspace the project's own documents, and any other that it has ever read.
    /// Returns whether one was added, which `snapshot` then holds as it is on disk.
    fn share_documents(&mut self, snapshot: Option<&Snapshot>) -> bool {
        let is_read = |file| snapshot.is_some_and(|snapshot| snapshot.text(file).is_some());
        let mut workspace = lock(&self.workspace);
        let before = std::mem::take(&mut self.shared);
        for (&file, document) in self.change.documents.iter() {
            if document.root == self.root || before.contains(&file) || is_read(file) {
                workspace.set_document(file, document.text.clone());
                self.shared.push(file);
            }
        }
        before
            .iter()
            .filter(|file| !self.shared.contains(file))
            .for_each(|&file| workspace.close_document(file));
        self.shared.iter().any(|file| !before.contains(file))
    }

    /// Publishes the first view of a snapshot, which is enough to answer requests.
    fn show(&mut self, snapshot: Arc<Snapshot>) -> Result<(), Cancelled> {
        if self.share_documents(Some(&snapshot)) {
            self.schedule(Duration::ZERO, Step::Update);
            return Err(Cancelled);
        }
        let previous = self.view().map(|view| view.analysis.clone());
        let analysis = match &previous {
            Some(previous) => previous.followed_by(snapshot.clone()),
            None => Analysis::new(snapshot.clone()),
        };
        if self
            .analysing
            .as_ref()
            .is_some_and(|(_, analysed)| !Arc::ptr_eq(&analysed.program, &snapshot.program))
        {
            self.stop_analysing();
        }
        self.report(if snapshot.complete { State::Analysing } else { State::Loading });
        let outdated = previous.filter(|previous| {
            previous.has_all_hints() && !analysis.has_all_hints()
                || previous.has_whole_hints() && !analysis.has_whole_hints()
        });
        self.publish(View {
            revision: self.change.revision.clone(),
            documents: self.change.documents.clone(),
            whole_due: self.pause(snapshot.complete) + self.whole_cost.unwrap_or_default(),
            analysis,
            findings: None,
        });
        if let Some(outdated) = outdated {
            // The hints on the screen, in any document, may have rested on what has just changed.
            self.environment.outbox.post(Post::RefreshHints);
            self.environment.pools.background.spawn(move || drop(outdated));
        }
        Ok(())
    }

    fn diagnose(&mut self) -> Result<(), Cancelled> {
        let view = self.current_view()?;
        let files = self.own_files();
        let wanted = |location: Location| files.contains(&location.file);
        let (analysis, findings) = self.environment.pools.edits.install(|| {
            let analysis = view.analysis.with_ownership(&mut self.host, wanted, &view.revision, |_, _| ())?;
            let findings =
                analysis.findings(|at| wanted(at) && view.is_current(), self.change.settings.advice);
            view.revision.check().map(|()| (analysis, findings))
        })?;
        // What is found without the callees' code may be false.
        let is_loaded = analysis.snapshot.complete;
        let findings =
            is_loaded.then(|| self.findings.with(findings, &files, self.root.as_deref(), &analysis.snapshot));
        let view =
            View { analysis, findings: Some(findings.unwrap_or_default().into()), ..View::clone(&view) };
        if is_loaded {
            self.diagnostics.send_open(&view, &files, &self.environment);
        }
        self.publish(view);
        Ok(())
    }

    /// Starts the next job, if the revision needs one.
    fn proceed(&mut self) -> Result<(), Cancelled> {
        let view = self.current_view()?;
        let files = self.own_files();
        if files.is_empty() && self.root.is_none() {
            self.report(State::Ready);
        } else if !view.analysis.snapshot.complete {
            self.start_loading();
        } else {
            self.messages.warn(&view.analysis.snapshot.warnings, self.change.cause, &self.environment.outbox);
            if let Some((fault, file)) =
                self.findings.baseline_fault.as_ref().zip(view.analysis.snapshot.baseline())
            {
                self.messages.show(FileId::new(file), fault, &self.environment.outbox);
            }
            let has_hints = view.is_whole() || files.is_empty();
            if !has_hints && self.analysing.is_none() {
                self.start_analysing(&view, files);
            }
            match self.survey {
                Survey::Due => self.start_survey(&view),
                Survey::Done if has_hints => self.report(State::Ready),
                Survey::Done | Survey::UnderWay => {}
            }
        }
        Ok(())
    }

    fn start_loading(&self) {
        let (workspace, progress) =
            (self.workspace.clone(), self.environment.outbox.progress("Loading the project"));
        self.start_job(self.change.revision.clone(), move |cancel| {
            lock(&workspace).snapshot(Scope::Project, cancel, progress).map(Outcome::Loaded)
        });
    }

    fn start_analysing(&mut self, view: &View, files: Vec<FileId>) {
        let (job, analysis) = (Cancel::default(), view.analysis.clone());
        // Progress after every edit would keep the editor's status line flickering.
        let progress =
            self.whole_cost.is_none().then(|| self.environment.outbox.progress("Analysing the program"));
        self.analysing = Some((job.clone(), analysis.snapshot.clone()));
        let wants_advice = self.change.settings.advice;
        self.start_job(job, move |cancel| {
            let started = Instant::now();
            let report = |done, total| {
                if let Some(progress) = &progress {
                    progress(done, total);
                }
            };
            let is_open = |location: Location| files.contains(&location.file) && cancel.check().is_ok();
            // The answers are remembered, so neither the worker nor a request will wait for them.
            if let Some(heap) = analysis.revise_heap(cancel) {
                heap.advice(|location| wants_advice && is_open(location));
                return Ok(Outcome::Analysed(Arc::new(heap), None));
            }
            let heap = Heap::analyse(&analysis.snapshot, Variant::D, cancel, report)?;
            heap.hints(is_open);
            heap.advice(is_open);
            Ok(Outcome::Analysed(Arc::new(heap), Some(started.elapsed())))
        });
    }

    fn start_survey(&mut self, view: &View) {
        self.survey = Survey::UnderWay;
        let (analysis, mut host) = (Analysis::new(view.analysis.snapshot.clone()), self.host.clone());
        let is_wanted = self.root.is_some() && !self.change.settings.open_files_only;
        self.start_job(self.change.revision.clone(), move |cancel| {
            let wanted = |location: Location| is_wanted && analysis.snapshot.selects(location.file);
            let checked = analysis.with_ownership(&mut host, wanted, cancel, |_, _| ())?;
            Ok(Outcome::Surveyed(checked.findings(wanted, false)))
        });
    }

    fn start_job(
        &self,
        cancel: Cancel,
        job: impl FnOnce(&Cancel) -> Result<Outcome, Cancelled> + Send + 'static,
    ) {
        let events = self.events.clone();
        self.environment.pools.background.spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| cancel.check().and_then(|()| job(&cancel))));
            if let Ok(outcome) = result.unwrap_or(Ok(Outcome::Panicked)) {
                let _ = events.send(Event::Done(cancel, outcome));
            }
        });
    }

    fn stop_analysing(&mut self) {
        if let Some((job, _)) = self.analysing.take() {
            job.cancel();
        }
    }

    fn refine(&mut self, heap: Arc<Heap>, cost: Option<Duration>) -> Result<(), Cancelled> {
        self.analysing = None;
        self.whole_cost = cost.or(self.whole_cost);
        if let Some(view) = self.view().filter(|view| heap.holds_for(&view.analysis.snapshot)) {
            self.publish(View { analysis: view.analysis.with_heap(heap), ..View::clone(&view) });
            self.environment.outbox.post(Post::RefreshHints);
        }
        self.diagnose()?;
        self.proceed()
    }

    /// After a panic: requests must not wait for ever, and old diagnostics must not stay.
    fn fail(&mut self) {
        self.stop_analysing();
        self.diagnostics.clear_closed(&self.environment.outbox);
        (self.host, self.diagnostics) = Default::default();
        self.findings.set_surveyed(Vec::new());
        for file in self.own_files() {
            self.environment.outbox.post(Post::ClearDiagnostics(self.change.documents[&file].uri.clone()));
        }
        match self.current_view() {
            Ok(view) => self.publish(View { findings: Some(Arc::new([])), ..View::clone(&view) }),
            Err(Cancelled) => {
                drop(self.publisher.send_replace(Published::Failed(self.change.revision.clone())))
            }
        }
        self.messages.fault(&self.environment.outbox);
        self.report(State::Ready);
    }

    fn own_files(&self) -> Vec<FileId> {
        let own = self.change.documents.values().filter(|document| document.root == self.root);
        own.map(|document| document.file).collect()
    }

    fn view(&self) -> Option<Arc<View>> {
        self.publisher.borrow().view()
    }

    fn current_view(&self) -> Result<Arc<View>, Cancelled> {
        self.view().filter(|view| view.is_current()).ok_or(Cancelled)
    }

    fn publish(&self, view: View) {
        self.publisher.send_replace(Published::View(Arc::new(view)));
    }

    fn report(&self, state: State) {
        self.environment.outbox.post(Post::State { root: self.root.clone(), state });
    }
}

fn lock(workspace: &Mutex<Workspace>) -> MutexGuard<'_, Workspace> {
    workspace.lock().unwrap_or_else(PoisonError::into_inner)
}
