//! Reads a document and all that it includes.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dstruct_core::Code;
use dstruct_model::Name;
use rustc_hash::FxHashMap;

use crate::encoding::decode;
use crate::problem::{Fallible, Notes, Place, Source};
use crate::xml::{self, Element};
use crate::{Charset, Files};

pub(super) struct Document {
    pub(super) source: Arc<Source>,
    pub(super) root: Element,
    /// The path in the `<include>` that first reached it.
    pub(super) included_as: Option<Name>,
}

/// Each document once, in the order of a depth-first walk from the first.
pub(super) fn load(
    first: &Arc<Source>,
    files: &dyn Files,
    charset: Option<Charset>,
    notes: &mut Notes,
) -> Fallible<Vec<Document>> {
    let mut documents = vec![parse(Arc::clone(first), None)?];
    let mut finished = vec![false];
    let mut known = FxHashMap::from_iter([(files.identify(&first.path), 0)]);
    // Each open document, with the next child of its root to look at.
    let mut open = vec![(0, 0)];
    while let Some((index, next)) = open.last_mut() {
        let Document { source, root, .. } = &documents[*index];
        let Some(element) = root.children.get(*next) else {
            finished[*index] = true;
            open.pop();
            continue;
        };
        *next += 1;
        let place = Place::new(source, element.range);
        let Some(written) = path_to_follow(element, &place, notes)? else { continue };
        let path = beside(&source.path, written);
        let unreadable = |error: String| {
            let message = format!("cannot read `{}`: {error}", path.display());
            place
                .clone()
                .problem(Code::Import, message)
                .help("the path is relative to the including file")
        };
        let id = files.identify(&path);
        match known.get(&id) {
            Some(&earlier) if finished[earlier] => {}
            Some(_) => {
                let message = format!("`{written}` includes itself by way of this line");
                return Err(place
                    .problem(Code::Import, message)
                    .help("remove one include of the loop")
                    .into());
            }
            None => {
                let source = decode(&path, files.read(&id).map_err(unreadable)?, charset)?;
                let document = parse(source, Some(written.clone()))?;
                known.insert(id, documents.len());
                open.push((documents.len(), 0));
                documents.push(document);
                finished.push(false);
            }
        }
    }
    Ok(documents)
}

fn parse(source: Arc<Source>, included_as: Option<Name>) -> Fallible<Document> {
    let root = xml::parse(&source)?;
    if root.tag != "root" {
        let message =
            format!("a BehaviorTree.CPP document starts with `<root>`, not `<{}>`", root.tag);
        return Err(Place::new(&source, root.range).problem(Code::Syntax, message).into());
    }
    Ok(Document { source, root, included_as })
}

fn path_to_follow<'a>(
    element: &'a Element,
    place: &Place,
    notes: &mut Notes,
) -> Fallible<Option<&'a Name>> {
    if element.tag != "include" {
        return Ok(None);
    }
    let Some(path) = element.attributes.get("path").filter(|path| !path.is_empty()) else {
        return Err(place.clone().problem(Code::Import, "`<include>` needs a `path`").into());
    };
    // The engine ignores the package when the path is absolute.
    let Some(package) = element.attributes.get("ros_pkg").filter(|_| Path::new(path).is_relative())
    else {
        return Ok(Some(path));
    };
    notes.each("ros_pkg", || {
        let message = format!("`{path}` is in the ROS package `{package}`, so it is not read");
        place
            .clone()
            .problem(Code::NotKept, message)
            .help("to import its trees too, include it by a plain `path`")
    });
    Ok(None)
}

/// Files written on Windows have backslashes in their paths.
fn beside(includer: &Path, written: &str) -> PathBuf {
    let path = includer.parent().unwrap_or(includer).join(written.replace('\\', "/"));
    path.components().filter(|component| *component != Component::CurDir).collect()
}
