//! Keeps each project's listing and C++ current, on a thread that holds no snapshot.
//!
//! So the first findings do not wait for the C++, and an edit to a tree neither cancels its reading
//! nor starts one.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use dstruct_db::{FileSystem, Listing, Project};
use dstruct_driver::{Disk, read_cpp};
use dstruct_model::registry::Registry;
use rustc_hash::FxHashMap;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use crate::disk::{Stamp, stamp};
use crate::server::Server;

/// How often the C++ is looked at. Many clients report no changes on disk.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// A project's C++ files, as they were when they were read.
type Stamps = Vec<(PathBuf, Stamp)>;

struct Update {
    listing: Listing,
    stamps: Stamps,
    /// `None` if the C++ has not changed.
    registry: Option<Registry>,
}

pub(crate) async fn run(server: Arc<Server>) {
    let mut read: FxHashMap<Project, Stamps> = FxHashMap::default();
    loop {
        _ = timeout(POLL_INTERVAL, server.projects_changed.notified()).await;
        let (projects, are_stale) = {
            let mut store = server.store();
            (store.db.known_projects(), std::mem::take(&mut store.listings_are_stale))
        };
        for project in projects {
            let (folder, listing) = {
                let db = &server.store().db;
                (project.folder(db).to_owned(), project.listing(db).clone())
            };
            let last = read.remove(&project).unwrap_or_default();
            let work = move || update(folder, listing, are_stale, last);
            let Ok(Update { listing, stamps, registry }) = spawn_blocking(work).await else {
                continue;
            };
            read.insert(project, stamps);
            let is_news = registry.is_some() || {
                let db = &server.store().db;
                *project.listing(db) != listing
            };
            if is_news {
                server.write(|store| store.update_project(project, listing, registry));
            }
        }
    }
}

fn update(folder: PathBuf, mut listing: Listing, is_stale: bool, last: Stamps) -> Update {
    let stamps_of = |listing: &Listing| -> Stamps {
        listing.cpp.iter().map(|path| (path.clone(), stamp(path))).collect()
    };
    let mut stamps = stamps_of(&listing);
    // A new node comes with a change to the file that registers it.
    if is_stale || (stamps != last && !last.is_empty()) {
        listing = Disk.list(&folder);
        stamps = stamps_of(&listing);
    }
    let registry = (stamps != last).then(|| read_cpp(&listing.cpp, dstruct_cpp::read));
    Update { listing, stamps, registry }
}
