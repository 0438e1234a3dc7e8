//! Keeps the client's diagnostics current, and tells it when hints, lenses or colours change.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use dstruct_db::File;
use dstruct_report::verify::Problem;
use rustc_hash::{FxHashMap, FxHashSet};
use tokio::time::{Instant, timeout_at};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Diagnostic, Url};

use crate::convert;
use crate::server::Server;
use crate::snapshot::Snapshot;
use crate::store::{Document, Generation};

/// How often the files that open documents import are looked at.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

enum VerdictsChanged {}

impl Notification for VerdictsChanged {
    type Params = serde_json::Map<String, serde_json::Value>;
    const METHOD: &str = "dstruct/verdictsChanged";
}

/// What was last found in a document.
#[derive(Default)]
struct Findings {
    checked: Generation,
    edited: Generation,
    diagnostics: Vec<Diagnostic>,
    problems: Vec<Arc<Problem>>,
    /// The files that it imports, directly or not. An open one comes with its last edit.
    imports: Vec<(File, Option<Generation>)>,
    awaits_cpp: bool,
}

struct Publisher {
    server: Arc<Server>,
    findings: FxHashMap<PathBuf, Findings>,
    has_new_verdicts: bool,
}

pub(crate) async fn run(server: Arc<Server>) {
    let changed = server.changed.clone();
    let mut publisher =
        Publisher { server, findings: FxHashMap::default(), has_new_verdicts: false };
    let mut next_poll = Instant::now() + POLL_INTERVAL;
    loop {
        if timeout_at(next_poll, changed.notified()).await.is_err() {
            publisher.poll_imports().await;
            next_poll = Instant::now() + POLL_INTERVAL;
        }
        while let Some((path, document)) = publisher.most_urgent() {
            publisher.check(path, document).await;
        }
        publisher.update_verifier();
        publisher.announce();
    }
}

impl Publisher {
    /// The most recently edited of the documents that have not been checked since the last change.
    fn most_urgent(&mut self) -> Option<(PathBuf, Document)> {
        if self.server.verifier.take_news() {
            self.has_new_verdicts = true;
            self.server.write(|_| ());
        }
        let editor = &self.server.store().editor;
        self.findings.retain(|path, _| editor.documents.contains_key(path));
        let is_due =
            |path| self.findings.get(path).is_none_or(|found| found.checked < editor.generation);
        let due = editor.documents.iter().filter(|&(path, _)| is_due(path));
        let (path, document) = due.max_by_key(|(_, document)| document.edited)?;
        Some((path.clone(), document.clone()))
    }

    async fn check(&mut self, path: PathBuf, document: Document) {
        let checked = self.server.store().editor.generation;
        // If this is cancelled, another document may have become more urgent.
        let attempt = self.server.attempt(checked, document.uri.clone().into(), find);
        let Some(found) = attempt.await else { return };
        // After a panic the document has no diagnostics, which is better than stale ones.
        let mut found = Findings { checked, edited: document.edited, ..found.unwrap_or_default() };
        if found.awaits_cpp {
            self.server.projects_changed.notify_one();
        }
        let is_news = {
            let mut store = self.server.store();
            let current = store.editor.documents.get(&path);
            let Some(current) = current.filter(|current| current.edited == document.edited) else {
                return;
            };
            let is_served = store.editor.serves(current);
            if current.is_deleted {
                found.diagnostics.clear();
            }
            let old = self.findings.get(&path).filter(|old| old.edited == found.edited);
            store.needs_refresh |= old.is_some_and(|old| old.imports != found.imports);
            match self.findings.get(&path) {
                // A document that the server does not serve gets no message, except one that clears
                // its old diagnostics.
                any if !is_served => any.is_some_and(|any| !any.diagnostics.is_empty()),
                _ => old.is_none_or(|old| old.diagnostics != found.diagnostics),
            }
        };
        let diagnostics = is_news.then(|| found.diagnostics.clone());
        let old = self.findings.insert(path.clone(), found);
        if let Some(diagnostics) = diagnostics {
            let Document { uri, version, .. } = document;
            self.server.client.publish_diagnostics(uri, diagnostics, Some(version)).await;
        }
        if old.map(|old| old.problems).unwrap_or_default() != self.findings[&path].problems {
            self.update_verifier();
        }
    }

    /// Gives the verifier every open document's problems, the most recently edited first.
    fn update_verifier(&self) {
        let timeout = self.server.store().editor.settings.verify_timeout;
        let mut all: Vec<&Findings> = self.findings.values().collect();
        all.sort_unstable_by_key(|found| std::cmp::Reverse(found.edited));
        self.server.verifier.want(all.into_iter().flat_map(|found| &found.problems), timeout);
    }

    /// Tells the client what to ask for again. Each message gets a task of its own, since a client
    /// may be slow to answer.
    fn announce(&mut self) {
        let all =
            std::mem::take(&mut self.server.store().needs_refresh) && !self.findings.is_empty();
        let verdicts = std::mem::take(&mut self.has_new_verdicts) || all;
        let (support, client) = (self.server.support(), || self.server.client.clone());
        if verdicts && support.refresh_lenses {
            let client = client();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if verdicts && support.preview {
            let client = client();
            tokio::spawn(async move {
                client.send_notification::<VerdictsChanged>(Default::default()).await
            });
        }
        if all && support.refresh_hints {
            let client = client();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
        if all && support.refresh_colors {
            let client = client();
            tokio::spawn(async move { client.semantic_tokens_refresh().await });
        }
    }

    async fn poll_imports(&self) {
        let imports = self.findings.values().flat_map(|found| &found.imports);
        let on_disk: FxHashSet<File> =
            imports.filter(|import| import.1.is_none()).map(|import| import.0).collect();
        let paths: Vec<PathBuf> = {
            let db = &self.server.store().db;
            on_disk.into_iter().map(|file| file.path(db).to_owned()).collect()
        };
        if !paths.is_empty() {
            self.server.follow_disk(paths).await;
        }
    }
}

fn find(snapshot: &Snapshot<'_>, uri: &Url) -> Result<Findings> {
    let (db, file, settings) =
        (snapshot.db, snapshot.document(uri)?.file, snapshot.editor.settings);
    let diagnostics =
        dstruct_ide::diagnostics(db, file, &settings.options(), &|one| snapshot.outcome(one));
    let awaits_cpp = file.awaits_cpp(db);
    let may_verify = settings.verify && !awaits_cpp;
    let checks = if may_verify { dstruct_report::verify::checks(db, file) } else { Vec::new() };
    let imports = file.dependencies(db).into_iter();
    let imports = imports.filter(|&it| it != file && !it.is_library(db) && !it.is_from_cpp(db));
    let edited = |file| snapshot.editor.document_of(file).map(|document| document.edited);
    Ok(Findings {
        diagnostics: diagnostics.iter().map(|found| convert::diagnostic(snapshot, found)).collect(),
        problems: checks.into_iter().filter_map(|check| check.problem).collect(),
        imports: imports.map(|file| (file, edited(file))).collect(),
        awaits_cpp,
        ..Findings::default()
    })
}
