//! What the handlers share, and how they read and change it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use dstruct_core::Db;
use dstruct_driver::source_files;
use salsa::Database as _;
use serde_json::Value;
use tokio::sync::Notify;
use tokio::task::{JoinError, spawn_blocking};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ConfigurationItem, InitializeParams, MessageType};

use crate::capabilities::Support;
use crate::settings::{SECTION, Settings};
use crate::snapshot::Snapshot;
use crate::verifier::Verifier;
use crate::workspace::{Tick, Workspace};

/// A panic in one handler must not lock the others out.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) trait Shareable: Send + Sync + 'static {}

impl<T: Send + Sync + 'static> Shareable for T {}

type Handler<P, T> = fn(&Snapshot<'_>, &P) -> Result<T>;

pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) verifier: Verifier,
    /// Wakes the publisher.
    pub(crate) changed: Arc<Notify>,
    /// What the client supports, and the settings that it started with.
    start: OnceLock<(Support, Settings)>,
    workspace: Mutex<Workspace>,
    /// Held while the folders are searched, so that no request sees half of the result.
    indexing: tokio::sync::Mutex<()>,
}

impl Session {
    pub(crate) fn new(client: Client) -> Session {
        let changed = Arc::new(Notify::new());
        Session {
            client,
            verifier: Verifier::start(changed.clone()),
            changed,
            start: OnceLock::new(),
            workspace: Mutex::new(Workspace::new()),
            indexing: tokio::sync::Mutex::default(),
        }
    }

    pub(crate) fn start(&self, params: InitializeParams) {
        let options = params.initialization_options.as_ref().unwrap_or(&Value::Null);
        let settings = self.read_settings(Settings::default(), options);
        self.start.get_or_init(|| (Support::new(&params), settings));
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        let mut workspace = self.workspace();
        workspace.start(folders.collect());
        workspace.view.settings = settings;
    }

    fn started(&self) -> &(Support, Settings) {
        self.start.get().expect("tower-lsp passes on nothing before `initialize`")
    }

    pub(crate) fn support(&self) -> &Support {
        &self.started().0
    }

    /// For the main thread only.
    pub(crate) fn workspace(&self) -> MutexGuard<'_, Workspace> {
        lock(&self.workspace)
    }

    /// Makes a change, after which diagnostics are published again.
    pub(crate) fn write<T>(&self, change: impl FnOnce(&mut Workspace) -> T) -> T {
        let mut workspace = self.workspace();
        workspace.view.now += 1;
        self.changed.notify_one();
        change(&mut workspace)
    }

    /// Answers a request from a snapshot. If a write cancels it, it runs again on the next, where
    /// it fails at once if its own document was edited.
    pub(crate) async fn read<P: Shareable, T: Shareable>(
        self: &Arc<Self>,
        params: P,
        handler: Handler<P, T>,
    ) -> Result<T> {
        let asked = self.workspace().view.now;
        self.read_since(asked, params, handler).await
    }

    /// For requests that look at every file.
    pub(crate) async fn read_all<P: Shareable, T: Shareable>(
        self: &Arc<Self>,
        params: P,
        handler: Handler<P, T>,
    ) -> Result<T> {
        let asked = self.workspace().view.now;
        // A task of its own, so that cancelling the request leaves no search half done.
        _ = tokio::spawn(self.clone().index()).await;
        self.read_since(asked, params, handler).await
    }

    async fn read_since<P: Shareable, T: Shareable>(
        self: &Arc<Self>,
        asked: Tick,
        params: P,
        handler: Handler<P, T>,
    ) -> Result<T> {
        let params = Arc::new(params);
        loop {
            if let Some(result) = self.attempt(asked, params.clone(), handler).await {
                return result;
            }
        }
    }

    /// `None` if a write cancels it.
    pub(crate) async fn attempt<P: Shareable, T: Shareable>(
        self: &Arc<Self>,
        asked: Tick,
        params: Arc<P>,
        handler: Handler<P, T>,
    ) -> Option<Result<T>> {
        let (session, db, view) = {
            let workspace = self.workspace();
            (self.clone(), workspace.db.clone(), workspace.view.clone())
        };
        let _cancel_on_drop = Cancel(db.cancellation_token());
        let work = move || handler(&Snapshot::new(&session, &db, &view, asked), &params);
        match spawn_blocking(work).await.map_err(JoinError::try_into_panic) {
            Ok(result) => Some(result),
            Err(Ok(payload)) if payload.is::<salsa::Cancelled>() => None,
            Err(_) => {
                let message = "dstruct-lsp failed on this request; its log has the details".into();
                Some(Err(Error { message, ..Error::internal_error() }))
            }
        }
    }

    /// Catches up with the disk, since an edit worked out from an old text would damage a file.
    /// Looks for new files only if the client has told of some, or never would.
    async fn index(self: Arc<Self>) -> Option<()> {
        let _alone = self.indexing.lock().await;
        let known = self.workspace().disk.paths();
        self.follow_disk(known).await;
        let folders = {
            let mut workspace = self.workspace();
            let is_stale =
                std::mem::take(&mut workspace.index_is_stale) || !self.support().watching;
            is_stale.then(|| workspace.view.folders.clone())?
        };
        let search = move || {
            folders.iter().flat_map(|folder| source_files(&folder.path)).flatten().collect()
        };
        let paths: Vec<PathBuf> = spawn_blocking(search).await.ok()?;
        let files = self.read(paths, |snapshot, paths| {
            let read = |path: &PathBuf| {
                snapshot.db.unwind_if_revision_cancelled();
                snapshot.db.file(path)
            };
            Ok(paths.iter().map(read).collect::<Vec<_>>())
        });
        let files = files.await.ok()?;
        self.workspace().view.index = files.into();
        Some(())
    }

    /// Reads again those of `paths` that have changed without a word from the client.
    pub(crate) async fn follow_disk(&self, paths: Vec<PathBuf>) {
        let disk = self.workspace().disk.clone();
        let changed = spawn_blocking(move || disk.changed(paths)).await.unwrap_or_default();
        if !changed.is_empty() {
            self.write(|workspace| workspace.reload(changed));
        }
    }

    pub(crate) fn configure(&self, given: &Value) {
        let settings = self.read_settings(self.started().1, given);
        if settings != self.workspace().view.settings {
            self.write(|workspace| {
                (workspace.view.settings, workspace.needs_refresh) = (settings, true)
            });
        }
    }

    /// Uses `otherwise` if the client has no answer.
    pub(crate) async fn ask_for_settings(self: Arc<Self>, otherwise: Value) {
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
        let answers = self.client.configuration(vec![item]).await.unwrap_or_default();
        if let Some(given) = answers.iter().chain([&otherwise]).find(|given| given.is_object()) {
            self.configure(given);
        }
    }

    fn read_settings(&self, base: Settings, given: &Value) -> Settings {
        let (settings, complaints) = base.with(given);
        for complaint in complaints {
            self.tell(MessageType::WARNING, complaint);
        }
        settings
    }

    pub(crate) fn tell(&self, kind: MessageType, message: String) {
        let client = self.client.clone();
        tokio::spawn(async move { client.show_message(kind, message).await });
    }
}

/// tower-lsp drops a handler that the client cancels. This passes that on to its queries.
struct Cancel(salsa::CancellationToken);

impl Drop for Cancel {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
