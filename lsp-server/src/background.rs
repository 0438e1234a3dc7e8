//! Publishes the warnings and errors of the files that are not open.
//!
//! It works only while nothing changes, on one file at a time, and any edit cancels it.

use std::sync::Arc;
use std::time::Duration;

use dstruct_check::{Options, Severity};
use dstruct_db::{Contents, Db, File};
use dstruct_model::Name;
use dstruct_model::registry::Registry;
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Diagnostic, Url};

use crate::convert;
use crate::server::Server;
use crate::snapshot::Snapshot;
use crate::store::Generation;

/// How long nothing must change before work starts. It is longer than the pauses in typing.
const QUIET: Duration = Duration::from_millis(500);

/// All that a file's diagnostics depend on.
#[derive(Default, PartialEq)]
struct Inputs {
    files: Vec<(File, Contents)>,
    /// Its project's C++, if that has been read.
    registry: Option<Arc<Registry>>,
    /// The subtrees that its project has nowhere.
    lacking: Vec<Name>,
}

impl Inputs {
    fn of(db: &dyn Db, file: File) -> Inputs {
        let files = file.dependencies(db).into_iter().map(|it| (it, it.contents(db).clone()));
        Inputs {
            files: files.collect(),
            registry: file.project(db).and_then(|project| project.registry(db)).cloned(),
            lacking: file.lacking_trees(db).to_vec(),
        }
    }
}

#[derive(Default)]
struct Checked {
    inputs: Arc<Inputs>,
    /// The diagnostics that were published and the URI that they went to, if there were any.
    published: Option<(Url, Vec<Diagnostic>)>,
}

pub(crate) async fn run(server: Arc<Server>) {
    let mut checked = FxHashMap::default();
    loop {
        let generation = server.store().editor.generation;
        tokio::time::sleep(QUIET).await;
        let (now, needs_index) = {
            let store = server.store();
            (store.editor.generation, store.index_is_stale && store.editor.settings.unopened)
        };
        if now != generation {
            continue;
        }
        if needs_index {
            server.clone().index().await;
        }
        if sweep(&server, &mut checked).await.is_some() {
            server.changed_for_background.notified().await;
        }
    }
}

/// Checks every file that is not open. `None` if a change interrupts it.
async fn sweep(server: &Arc<Server>, checked: &mut FxHashMap<File, Checked>) -> Option<()> {
    let (generation, open, files) = {
        let editor = &server.store().editor;
        let open: FxHashSet<File> = editor.documents.values().map(|open| open.file).collect();
        let files = editor.index.iter().copied();
        let files: Vec<File> =
            files.filter(|it| editor.settings.unopened && !open.contains(it)).collect();
        (editor.generation, open, files)
    };
    let wanted: FxHashSet<File> = files.iter().copied().collect();
    let closed = std::mem::take(&mut server.store().closed);
    // Opening a file replaces its diagnostics, and closing it clears them.
    checked.retain(|file, _| !open.contains(file) && !closed.contains(file));
    let gone: Vec<Checked> =
        checked.extract_if(|file, _| !wanted.contains(file)).map(|it| it.1).collect();
    for (uri, _) in gone.into_iter().filter_map(|gone| gone.published) {
        server.client.publish_diagnostics(uri, Vec::new(), None).await;
    }
    for file in files {
        let last = checked.entry(file).or_default();
        let found =
            server.attempt(generation, Arc::new((file, last.inputs.clone())), check).await?;
        is_current(server, generation)?;
        let Ok(Some(found)) = found else { continue };
        let old = std::mem::replace(last, found).published;
        if old != last.published
            && let Some((uri, diagnostics)) =
                last.published.clone().or(old.map(|old| (old.0, Vec::new())))
        {
            server.client.publish_diagnostics(uri, diagnostics, None).await;
        }
    }
    is_current(server, generation)
}

fn is_current(server: &Server, generation: Generation) -> Option<()> {
    (server.store().editor.generation == generation).then_some(())
}

/// Checks one file. `None` if nothing that it reads has changed since the last check.
fn check(snapshot: &Snapshot<'_>, (file, last): &(File, Arc<Inputs>)) -> Result<Option<Checked>> {
    let db = snapshot.db;
    let inputs = Inputs::of(db, *file);
    if inputs == **last {
        return Ok(None);
    }
    let options = Options { skip_info: true, ..Options::default() };
    let mut found = dstruct_ide::diagnostics(db, *file, &options, &|_| None);
    let exists = !matches!(file.contents(db), Contents::Unreadable(_));
    found.retain(|found| exists && found.severity > Severity::Info);
    let diagnostics: Vec<_> = found.iter().map(|it| convert::diagnostic(snapshot, it)).collect();
    let published =
        (!diagnostics.is_empty()).then(|| (snapshot.page(*file).uri.clone(), diagnostics));
    Ok(Some(Checked { inputs: inputs.into(), published }))
}
