//! What the handlers share, and how they read and change it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::thread;

use dstruct_db::Db;
use dstruct_driver::{Search, search_folder};
use salsa::Database as _;
use serde_json::Value;
use tokio::sync::Notify;
use tokio::task::spawn_blocking;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ConfigurationItem, InitializeParams, MessageType};

use crate::settings::{SECTION, Settings};
use crate::snapshot::{NOT_OURS, Snapshot};
use crate::store::{Generation, Store};
use crate::support::Support;
use crate::threads::lock;
use crate::verifier::Verifier;

pub(crate) trait Shareable: Send + Sync + 'static {}

impl<T: Send + Sync + 'static> Shareable for T {}

type Handler<P, T> = fn(&Snapshot<'_>, &P) -> Result<T>;

pub(crate) struct Server {
    pub(crate) client: Client,
    pub(crate) verifier: Verifier,
    /// Wakes the publisher.
    pub(crate) changed: Arc<Notify>,
    pub(crate) changed_for_background: Notify,
    /// Wakes the reader of projects.
    pub(crate) projects_changed: Notify,
    /// What the client supports, and the settings that it started with.
    start: OnceLock<(Support, Settings)>,
    store: Mutex<Store>,
    /// Held while the folders are searched, so that no request sees half of the result.
    indexing: tokio::sync::Mutex<()>,
}

impl Server {
    pub(crate) fn new(client: Client) -> Server {
        let changed = Arc::new(Notify::new());
        Server {
            client,
            verifier: Verifier::start(changed.clone()),
            changed,
            changed_for_background: Notify::new(),
            projects_changed: Notify::new(),
            start: OnceLock::new(),
            store: Mutex::new(Store::new()),
            indexing: tokio::sync::Mutex::default(),
        }
    }

    pub(crate) fn start(&self, params: InitializeParams) {
        let options = params.initialization_options.as_ref().unwrap_or(&Value::Null);
        let settings = self.read_settings(Settings::default(), options);
        self.start.get_or_init(|| (Support::new(&params), settings));
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        let mut store = self.store();
        store.change_folders(folders.collect(), &[]);
        store.editor.settings = settings;
    }

    fn started(&self) -> &(Support, Settings) {
        self.start.get().expect("tower-lsp passes on nothing before `initialize`")
    }

    pub(crate) fn support(&self) -> &Support {
        &self.started().0
    }

    /// For the main thread only.
    pub(crate) fn store(&self) -> MutexGuard<'_, Store> {
        lock(&self.store)
    }

    /// Makes a change, after which diagnostics are published again.
    pub(crate) fn write<T>(&self, change: impl FnOnce(&mut Store) -> T) -> T {
        let mut store = self.store();
        store.editor.generation += 1;
        self.changed.notify_one();
        self.changed_for_background.notify_one();
        let result = change(&mut store);
        if store.listings_are_stale {
            self.projects_changed.notify_one();
        }
        result
    }

    /// Answers a request from a snapshot. If a change cancels the handler, it runs again on a new
    /// snapshot, and fails with `ContentModified` if the change was to the request's own document.
    pub(crate) async fn read<P: Shareable, T: Shareable + Default>(
        self: &Arc<Self>,
        params: P,
        handler: Handler<P, T>,
    ) -> Result<T> {
        let asked = self.store().editor.generation;
        self.read_since(asked, params, handler).await
    }

    /// Like [`Server::read`], for requests that look at every file: it first updates the index.
    pub(crate) async fn read_all<P: Shareable, T: Shareable + Default>(
        self: &Arc<Self>,
        params: P,
        handler: Handler<P, T>,
    ) -> Result<T> {
        let asked = self.store().editor.generation;
        // A task of its own, so that cancelling the request leaves no search half done.
        _ = tokio::spawn(self.clone().index()).await;
        self.read_since(asked, params, handler).await
    }

    async fn read_since<P: Shareable, T: Shareable + Default>(
        self: &Arc<Self>,
        asked: Generation,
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

    /// Runs `handler` once, on another thread. `None` if a change cancels it.
    pub(crate) async fn attempt<P: Shareable, T: Shareable + Default>(
        self: &Arc<Self>,
        asked: Generation,
        params: Arc<P>,
        handler: Handler<P, T>,
    ) -> Option<Result<T>> {
        let (work, token) = self.prepare(asked, params, handler);
        let _cancel_on_drop = Cancel(token);
        settle(spawn_blocking(work).await.unwrap_or_else(|error| Err(Box::new(error))))
    }

    /// Answers before the next message is read, so that no edit can come between.
    pub(crate) fn read_at_once<P: Shareable, T: Shareable + Default>(
        self: &Arc<Self>,
        params: P,
        handler: Handler<P, T>,
    ) -> Result<T> {
        let (asked, params) = (self.store().editor.generation, Arc::new(params));
        loop {
            if let Some(result) = settle(self.prepare(asked, params.clone(), handler).0()) {
                return result;
            }
        }
    }

    /// Takes a snapshot for `handler` to run on.
    fn prepare<P: Shareable, T: Shareable>(
        self: &Arc<Self>,
        asked: Generation,
        params: Arc<P>,
        handler: Handler<P, T>,
    ) -> (impl FnOnce() -> thread::Result<Result<T>> + use<P, T>, salsa::CancellationToken) {
        let store = self.store();
        let (server, db, editor) = (self.clone(), store.db.clone(), store.editor.clone());
        let token = db.cancellation_token();
        let work = move || {
            let snapshot = Snapshot::new(&db, &editor, server.support(), &server.verifier, asked);
            handler(&snapshot, &params)
        };
        (move || catch_unwind(AssertUnwindSafe(work)), token)
    }

    /// Reads again the files that have changed on disk, since an edit worked out from an old text
    /// would damage them. Then searches the folders, if the client has reported new files or
    /// cannot report any.
    pub(crate) async fn index(self: Arc<Self>) -> Option<()> {
        let _alone = self.indexing.lock().await;
        let known = self.store().disk.paths();
        self.follow_disk(known).await;
        let (folders, has_xml) = {
            let mut store = self.store();
            let is_stale = std::mem::take(&mut store.index_is_stale) || !self.support().watching;
            is_stale.then(|| (store.editor.folders.clone(), store.editor.settings.xml))?
        };
        let kinds = if has_xml { Search::SourceAndXml } else { Search::Source };
        let search = move || {
            folders.iter().flat_map(|folder| search_folder(&folder.path, kinds)).flatten().collect()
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
        self.store().editor.index = files.into();
        self.changed_for_background.notify_one();
        Some(())
    }

    /// Reads again those of `paths` that have changed on disk since they were read.
    pub(crate) async fn follow_disk(&self, paths: Vec<PathBuf>) {
        let disk = self.store().disk.clone();
        let changed = spawn_blocking(move || disk.changed(paths)).await.unwrap_or_default();
        if !changed.is_empty() {
            self.write(|store| store.reload(changed));
        }
    }

    pub(crate) fn configure(&self, given: &Value) {
        let settings = self.read_settings(self.started().1, given);
        if settings != self.store().editor.settings {
            self.write(|store| {
                store.index_is_stale |= settings.xml != store.editor.settings.xml;
                (store.editor.settings, store.needs_refresh) = (settings, true);
            });
        }
    }

    /// Asks the client for its settings, and uses `otherwise` if it gives none.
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

/// The answer to a request, or `None` if its handler was cancelled.
fn settle<T: Default>(outcome: thread::Result<Result<T>>) -> Option<Result<T>> {
    match outcome {
        Ok(Err(error)) if error == NOT_OURS => Some(Ok(T::default())),
        Ok(result) => Some(result),
        Err(payload) if payload.is::<salsa::Cancelled>() => None,
        Err(_) => {
            let message = "dstruct-lsp failed on this request; its log has the details".into();
            Some(Err(Error { message, ..Error::internal_error() }))
        }
    }
}

/// Cancels a request's queries when dropped, which is how tower-lsp cancels a handler.
struct Cancel(salsa::CancellationToken);

impl Drop for Cancel {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
