//! Which distribution of Nav2 some XML was written for, if any.

use std::collections::BTreeSet;

use dstruct_model::{Library, Name};
use rustc_hash::FxHashMap;

use super::usage::NodeUsage;
use crate::{Db, File};

/// `Wait` and `Spin` are anybody's names, so bare names count as Nav2's only in this number.
const TELLING_NAMES: usize = 3;

/// The one that lacks the fewest of the nodes and ports in use, and the newest on a tie.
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
    for library in Library::ALL.into_iter().rev().filter(|&it| it != Library::Btcpp) {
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

/// Whether more than the name is as in Nav2.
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
