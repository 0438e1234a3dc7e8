//! Which files bear on behavior trees, and which of them each can see through its includes.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use aho_corasick::AhoCorasick;
use dstruct_model::registry::Place;
use memchr::memmem;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::token::{FileId, Span};
use crate::{MAX_FILE_BYTES, Source};

/// The declarations of the libraries that projects build on, which every file sees.
pub(crate) const KNOWN: FileId = 0;

/// A file that has none of these matters only if it includes one that has, or is included by one.
static MENTIONS: LazyLock<AhoCorasick> = LazyLock::new(|| {
    AhoCorasick::new([
        "behaviortree_",
        "BT::",
        "BehaviorTree",
        "BtActionServer",
        "CreateRosNodePlugin",
        "PortsList",
        "providedPorts",
        "registerNodeType",
        "registerBuilder",
        "registerSimple",
        "registerFromPlugin",
        "lackboard",
    ])
    .expect("a few short words fit")
});

pub(crate) struct File<'a> {
    pub(crate) path: Arc<Path>,
    pub(crate) text: &'a str,
    /// Itself and what it includes, directly or not. Sorted.
    pub(crate) visible: Vec<FileId>,
}

pub(crate) struct Files<'a> {
    pub(crate) all: Vec<File<'a>>,
    /// Those that would matter, and are over the limit.
    pub(crate) too_large: Vec<Arc<Path>>,
}

impl<'a> Files<'a> {
    pub(crate) fn select(sources: &'a [Source]) -> Files<'a> {
        let mut sources: Vec<(&Source, bool)> =
            sources.par_iter().map(|source| (source, MENTIONS.is_match(&*source.text))).collect();
        if !sources.iter().any(|&(_, mentions)| mentions) {
            sources.clear();
        }
        sources.sort_by_key(|(source, _)| source.path.as_os_str());
        remove_engine(&mut sources);
        let large = sources.extract_if(.., |(source, _)| source.text.len() > MAX_FILE_BYTES);
        let too_large = large.filter(|it| it.1).map(|(source, _)| source.path.clone()).collect();

        let includes = includes(&sources);
        let mut includers = vec![Vec::new(); sources.len()];
        for (file, included) in includes.iter().enumerate() {
            included.iter().for_each(|&header| includers[header].push(file));
        }
        let seeds = (0..sources.len()).filter(|&file| sources[file].1);
        let chosen = reachable(reachable(seeds, &includers), &includes);
        let id = |file| chosen.partition_point(|&other| other < file) as FileId + 1;
        let known = File {
            path: Path::new("known.hpp").into(),
            text: include_str!("known.hpp"),
            visible: vec![KNOWN],
        };
        let mut all = vec![known];
        all.par_extend(chosen.par_iter().map(|&file| File {
            path: sources[file].0.path.clone(),
            text: &sources[file].0.text,
            visible: reachable([file], &includes).into_iter().map(id).collect(),
        }));
        Files { all, too_large }
    }

    pub(crate) fn get(&self, file: FileId) -> &File<'a> {
        &self.all[file as usize]
    }

    pub(crate) fn sees(&self, file: FileId, other: FileId) -> bool {
        self.get(file).visible.binary_search(&other).is_ok()
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        let path = self.get(span.file).path.clone();
        Place { path, range: span.start as usize..span.end as usize }
    }
}

/// How many folders two paths start with alike.
pub(crate) fn nearness(a: &Path, b: &Path) -> usize {
    a.components().zip(b.components()).take_while(|(a, b)| a == b).count()
}

/// Leaves out a copy of BehaviorTree.CPP. Its samples stay only if the project has nothing else.
fn remove_engine(sources: &mut Vec<(&Source, bool)>) {
    let named = |name: &str| -> Vec<&Path> {
        let paths = sources.iter().map(|(source, _)| &*source.path);
        paths.filter(|path| path.file_name() == Some(OsStr::new(name))).collect()
    };
    let is_engine = |folder: &&Path| {
        folder.ends_with("behaviortree_cpp") || folder.ends_with("behaviortree_cpp_v3")
    };
    let headers = named("bt_factory.h").into_iter().filter_map(Path::parent).filter(is_engine);
    let mut folders: Vec<_> = headers.map(Path::to_owned).collect();
    for root in named("bt_factory.cpp").into_iter().filter_map(|it| it.parent()?.parent()) {
        if !folders.iter().any(|headers| headers.starts_with(root.join("include"))) {
            continue;
        }
        if sources.iter().any(|(source, mentions)| *mentions && !source.path.starts_with(root)) {
            folders.push(root.to_owned());
        } else {
            folders.extend(["src", "3rdparty", "tools"].map(|folder| root.join(folder)));
        }
    }
    sources.retain(|(source, _)| !folders.iter().any(|folder| source.path.starts_with(folder)));
}

/// What each file includes. We do not know the include path, so a header is the nearest file whose
/// path ends as written.
fn includes(sources: &[(&Source, bool)]) -> Vec<Vec<usize>> {
    let path = |file: usize| &*sources[file].0.path;
    let mut by_name = FxHashMap::<&OsStr, Vec<usize>>::default();
    for file in 0..sources.len() {
        by_name.entry(path(file).file_name().unwrap_or_default()).or_default().push(file);
    }
    let finder = memmem::Finder::new("include");
    let of_file = |file: usize| {
        let text = &*sources[file].0.text;
        let written = finder.find_iter(text.as_bytes()).filter_map(|at| included_path(text, at));
        let resolve = |written: &str| {
            let end = Path::new(written.rsplit("./").next()?);
            let candidates = by_name.get(end.file_name()?)?.iter().copied();
            let candidates =
                candidates.filter(|&other| other != file && path(other).ends_with(end));
            let is_beside = |other| path(other).parent() == path(file).parent();
            candidates.max_by_key(|&other| (nearness(path(other), path(file)), is_beside(other)))
        };
        written.filter_map(resolve).collect()
    };
    (0..sources.len()).into_par_iter().map(of_file).collect()
}

/// The path after the word `include` at an offset, if that is a directive.
fn included_path(text: &str, at: usize) -> Option<&str> {
    let before = text[..at].trim_end_matches([' ', '\t']).strip_suffix('#')?;
    let before = before.trim_end_matches([' ', '\t', '\u{feff}']);
    let rest = text[at + "include".len()..].trim_start().strip_prefix(['"', '<']);
    rest.filter(|_| before.is_empty() || before.ends_with('\n'))?.split(['"', '>', '\n']).next()
}

/// Sorted, and with the starts.
fn reachable(starts: impl IntoIterator<Item = usize>, edges: &[Vec<usize>]) -> Vec<usize> {
    let mut pending: Vec<usize> = starts.into_iter().collect();
    let mut seen: FxHashSet<usize> = pending.iter().copied().collect();
    while let Some(file) = pending.pop() {
        pending.extend(edges[file].iter().filter(|&&next| seen.insert(next)));
    }
    let mut files: Vec<_> = seen.into_iter().collect();
    files.sort_unstable();
    files
}
