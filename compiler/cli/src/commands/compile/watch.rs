//! `--watch`. An event is only a hint: what counts is whether a file reads differently.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use dstruct_db::{Database, FileSystem};
use dstruct_driver::{
    Disk, EXTENSION, Input, discover_with, has_document_name, is_standard_stream,
};
use notify::{Event, RecursiveMode, Watcher};

use crate::failure::Failure;
use crate::session::Session;

/// An editor saves a file in several steps, which come within this time.
const SETTLING_TIME: Duration = Duration::from_millis(60);

/// Runs `compile` now and after each change, until the process is stopped.
pub(super) fn watch(
    session: &mut Session,
    paths: &[PathBuf],
    compile: impl Fn(&mut Session, &[Input]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    if paths.iter().any(|path| is_standard_stream(path)) {
        return Err(Failure::Usage("--watch cannot watch standard input".into()));
    }
    loop {
        session.start_over();
        let inputs = session.discover(paths);
        match compile(session, &inputs) {
            Err(Failure::File(error)) if error.is_closed_pipe() => return Err(error.into()),
            Err(failure) => session.fail(failure),
            Ok(()) => {}
        }
        let db = &mut session.workspace.db;
        loop {
            // The watch starts before the files are read again, so no change falls in between.
            let (sender, events) = mpsc::channel();
            let _watcher = start(db, paths, sender)
                .map_err(|error| Failure::Usage(format!("cannot watch for changes: {error}")))?;
            if reload(db) || discover_with(paths, session.search).0 != inputs {
                break;
            }
            wait(db, &events);
        }
    }
}

/// Watches folders, since an editor may save by replacing a file.
fn start(
    db: &Database,
    paths: &[PathBuf],
    sender: mpsc::Sender<notify::Result<Event>>,
) -> notify::Result<impl Watcher + use<>> {
    let mut watcher = notify::recommended_watcher(sender)?;
    let paths: Vec<PathBuf> = paths.iter().map(|path| Disk.canonical(path)).collect();
    let searched: Vec<&PathBuf> = paths.iter().filter(|path| path.is_dir()).collect();
    let files = db.known_files().into_iter().map(|file| file.path(db));
    let holders: BTreeSet<&Path> = files
        .chain(paths.iter().map(PathBuf::as_path))
        .filter_map(|path| path.ancestors().find(|above| above.is_dir()))
        .filter(|holder| !searched.iter().any(|folder| holder.starts_with(folder)))
        .collect();
    let flat = holders.into_iter().map(|folder| (folder, RecursiveMode::NonRecursive));
    let deep = searched.iter().map(|folder| (folder.as_path(), RecursiveMode::Recursive));
    for (folder, mode) in flat.chain(deep) {
        // A folder may go at any moment.
        watcher
            .watch(folder, mode)
            .or_else(|error| if folder.is_dir() { Err(error) } else { Ok(()) })?;
    }
    Ok(watcher)
}

/// Says whether any file changed.
fn reload(db: &mut Database) -> bool {
    let mut changed = false;
    for file in db.known_files() {
        let before = file.contents(db).clone();
        db.reload(file);
        changed |= *file.contents(db) != before;
    }
    for project in db.known_projects() {
        changed |= db.set_listing(project, Disk.list(project.folder(db)));
    }
    changed
}

fn wait(db: &Database, events: &Receiver<notify::Result<Event>>) {
    let may_matter = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == EXTENSION)
            || has_document_name(path)
            || path.ends_with(".gitignore")
            || !path.is_file()
            || db.known_file(path).is_some()
    };
    events.iter().find(|event| match event {
        Ok(event) if event.kind.is_access() => false,
        Ok(event) => event.need_rescan() || event.paths.iter().any(may_matter),
        Err(_) => true,
    });
    std::thread::sleep(SETTLING_TIME);
}
