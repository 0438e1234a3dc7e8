//! Which distribution of Nav2 some XML was written for, if any.

use std::collections::BTreeSet;

use dstruct_model::{Library, Name};
use rustc_hash::FxHashMap;

use super::usage::NodeUsage;
use crate::{Db, File};

/// Anyone may call a node `Wait` or `Spin`. So nodes that share only their names with Nav2 count as
/// evidence only if there are this many.
const TELLING_NAMES: usize = 3;

/// The release that lacks the fewest of the nodes and ports in use, and the newest on a tie.
pub(super) fn best_fit(db: &dyn Db, documents: &[File]) -> Option<Library> {
    let engine = File::of_library(db, Library::Btcpp).ports_by_type(db);
    let used = documents.iter().flat_map(|document| &document.usage(db).nodes);
    let used: Vec<_> = used.filter(|(name, _)| !engine.contains_key(*name)).collect();
    if used.is_empty() {
        return None;
    }
    let is_version_3 = documents.last().is_some_and(|it| it.usage(db).is_version_3);
    let mut best: Option<(usize, Library)> = None;
    let mut has_nav2_nodes = false;
    for library in newest_first() {
        let types = File::of_library(db, library).ports_by_type(db);
        // Only Humble runs on version 3 of the engine.
        let mut misfits = usize::from(is_version_3 && library != Library::Nav2Humble);
        let mut known = BTreeSet::new();
        for &(name, node) in &used {
            let Some(ports) = types.get(name) else {
                misfits += 1 + node.ports.len();
                continue;
            };
            misfits += node.ports.iter().filter(|port| !ports.contains(port)).count();
            known.insert(name);
            has_nav2_nodes |= is_telling(node, ports) || known.len() >= TELLING_NAMES;
        }
        if best.is_none_or(|(fewest, _)| misfits < fewest) {
            best = Some((misfits, library));
        }
        // The older ones need not even be parsed.
        if misfits == 0 && has_nav2_nodes {
            break;
        }
    }
    best.filter(|_| has_nav2_nodes).map(|(_, library)| library)
}

/// The releases that the documents do not rule out, newest first.
///
/// The engine refuses a port that its node lacks, and a node that is not registered. But every
/// release may lack something, so one is ruled out only if another lacks strictly less. A bare name
/// that a release lacks says nothing, since it may be a node of the user's. Nor does
/// `BTCPP_format`, which no engine insists on.
pub(super) fn all_that_fit(db: &dyn Db, documents: &[File]) -> Vec<Library> {
    let types = |library| File::of_library(db, library).ports_by_type(db);
    let used: Vec<_> = documents.iter().flat_map(|document| &document.usage(db).nodes).collect();
    let lacked_by = |library| {
        // Each is a node's type, alone or with a port.
        let mut lacked: BTreeSet<(&Name, Option<&Name>)> = BTreeSet::new();
        for &(name, node) in &used {
            let ports = types(library).get(name);
            let mut elsewhere = newest_first().filter_map(|other| types(other).get(name));
            if ports.is_none() && !elsewhere.any(|ports| is_telling(node, ports)) {
                continue;
            }
            lacked.extend(ports.is_none().then_some((name, None)));
            let unknown =
                node.ports.iter().filter(|port| ports.is_none_or(|it| !it.contains(port)));
            lacked.extend(unknown.map(|port| (name, Some(port))));
        }
        lacked
    };
    let all: Vec<_> = newest_first().map(|library| (library, lacked_by(library))).collect();
    let fitting = all.iter().filter(|(_, lacked)| {
        !all.iter().any(|(_, other)| other.len() < lacked.len() && other.is_subset(lacked))
    });
    fitting.map(|&(library, _)| library).collect()
}

fn newest_first() -> impl Iterator<Item = Library> {
    Library::ALL.into_iter().rev().filter(|library| library.is_nav2())
}

/// Whether a node has more in common with Nav2's than its name.
fn is_telling(node: &NodeUsage, ports: &[Name]) -> bool {
    node.has_children || node.ports.iter().any(|port| ports.contains(port))
}

#[salsa::tracked]
impl File {
    /// For the main file of a library.
    #[salsa::tracked]
    fn ports_by_type(self, db: &dyn Db) -> FxHashMap<Name, Vec<Name>> {
        let items = self.closure(db).iter().flat_map(|file| file.syntax(db).items());
        let types = items.map(|item| item.ast()).flat_map(|ast| {
            ast.signatures().iter().map(|signature| {
                let ports = signature.ports.iter().flatten().map(|port| ast[port.name].clone());
                (ast[signature.name].clone(), ports.collect())
            })
        });
        types.collect()
    }
}
