//! What is known of one revision, and how a request waits for it.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use crate::budget::Cancel;
use crate::ide::{Analysis, Finding};
use crate::lsp::documents::Documents;

/// Immutable. A revision publishes several, each of which knows more than the last.
#[derive(Clone)]
pub struct View {
    pub revision: Cancel,
    pub documents: Arc<Documents>,
    pub analysis: Analysis,
    /// Not grouped, and there once ownership has been analysed. Only those of the open documents are sure
    /// to be current.
    pub findings: Option<Arc<[Finding]>>,
    /// How long after this view the whole-program analysis is expected, judging by the last one.
    pub(super) whole_due: Duration,
}

#[derive(Clone, Default)]
pub(super) enum Published {
    #[default]
    Nothing,
    View(Arc<View>),
    /// This revision's analysis panicked.
    Failed(Cancel),
}

/// The revision has no answers, through a fault in heaplive.
pub struct Failed;

/// How long a request waits for the whole-program analysis. Every request waits for ownership.
#[derive(Clone, Copy)]
pub struct Needs {
    /// It waits only if the analysis is expected within this time.
    pub likely: Duration,
    pub at_most: Duration,
}

#[derive(Clone)]
pub struct Views(watch::Receiver<Published>);

pub(super) fn channel() -> (watch::Sender<Published>, Views) {
    let (sender, receiver) = watch::channel(Published::Nothing);
    (sender, Views(receiver))
}

impl View {
    pub fn is_current(&self) -> bool {
        self.revision.check().is_ok()
    }

    /// Whether the liveness of the whole program is known.
    pub fn is_whole(&self) -> bool {
        self.analysis.heap().is_some()
    }
}

impl Published {
    pub(super) fn view(&self) -> Option<Arc<View>> {
        match self {
            Self::View(view) => Some(view.clone()),
            Self::Nothing | Self::Failed(_) => None,
        }
    }
}

impl Needs {
    pub fn patience(patience: Duration) -> Self {
        Self { likely: patience, at_most: patience }
    }
}

impl Views {
    pub fn latest(&self) -> Option<Arc<View>> {
        self.0.borrow().view()
    }

    /// Whether an answer from `view` is outdated, or would follow the refresh that should replace it.
    pub fn supersede(&self, view: &View) -> bool {
        !view.is_current() || !view.is_whole() && self.latest().is_some_and(|latest| latest.is_whole())
    }

    /// Waits for a view of the newest revision. There is none if the project is stopped first.
    pub async fn current(&mut self, needs: Needs) -> Result<Option<Arc<View>>, Failed> {
        let Some(first) = self.wait(|view| view.findings.is_some()).await? else { return Ok(None) };
        let refined =
            |view: &View| view.findings.is_some() && (view.is_whole() || view.whole_due > needs.likely);
        if needs.at_most.is_zero() || refined(&first) {
            return Ok(Some(first));
        }
        let late = tokio::time::timeout(needs.at_most, self.wait(refined)).await;
        // The newest view knows most.
        late.unwrap_or_else(|_| {
            Ok(self.latest().filter(|view| view.is_current() && view.findings.is_some()).or(Some(first)))
        })
    }

    async fn wait(&mut self, suffices: impl Fn(&View) -> bool) -> Result<Option<Arc<View>>, Failed> {
        let published = self.0.wait_for(|published| match published {
            Published::Nothing => false,
            Published::View(view) => view.is_current() && suffices(view),
            Published::Failed(revision) => revision.check().is_ok(),
        });
        match published.await {
            Ok(published) => published.view().map(Some).ok_or(Failed),
            Err(_) => Ok(None),
        }
    }
}
