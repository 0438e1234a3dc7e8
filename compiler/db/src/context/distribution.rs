//! Which libraries some XML may be written for, if it names none.

use std::collections::BTreeSet;

use dstruct_model::{Library, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::NodeUsage;
use crate::{Db, File};

/// Anyone may call a node `Wait` or `Spin`. So nodes that share only their names with Nav2 count as
/// evidence only if there are this many.
const TELLING_NAMES: usize = 3;

/// What the project around the documents says of their engine.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    /// Which version it is built with. That outweighs what the documents are written for.
    pub(super) is_version_3: Option<bool>,
    /// The distribution of Nav2 that it is built with, if it uses Nav2 at all.
    pub(super) distribution: Option<Library>,
    /// The node types that it has itself, which are no sign of Nav2.
    pub(super) own_nodes: &'a FxHashSet<Name>,
}

/// A node's type with all that the documents give it.
type Used<'a> = (&'a Name, &'a NodeUsage);

/// The libraries that remain, with the likeliest first. There is at least one, and all have the same
/// version of the engine, so that a tree means the same in each. The last document is the outermost.
pub(super) fn choose(db: &dyn Db, documents: &[File], evidence: Evidence<'_>) -> Vec<Library> {
    let usages = Vec::from_iter(documents.iter().map(|document| document.usage(db)));
    let used = usages.iter().flat_map(|usage| &usage.nodes);
    let used = Vec::from_iter(used.filter(|(name, _)| !evidence.own_nodes.contains(*name)));
    let is_nav2 = has_nav2_nodes(db, &used);
    if let Some(distribution) = evidence.distribution.filter(|_| is_nav2) {
        return vec![distribution];
    }
    let is_version_3 =
        evidence.is_version_3.unwrap_or_else(|| usages.last().is_some_and(|it| it.is_version_3));
    // Groot 2 writes `BTCPP_format="4"` for Humble too, and no engine insists on it. So Nav2's nodes
    // and ports may still show the other version.
    let is_settled = evidence.is_version_3.is_some() || !is_nav2;
    let candidates = Library::ALL.into_iter().rev().filter(|library| {
        library.is_nav2() == is_nav2 && (!is_settled || library.is_version_3() == is_version_3)
    });
    let needs_version_4 = usages.iter().any(|usage| usage.has_version_4_arguments);
    let mut fitting = that_fit(db, &Vec::from_iter(candidates), &used, needs_version_4);
    if fitting.iter().any(|library| library.is_version_3() == is_version_3) {
        fitting.retain(|library| library.is_version_3() == is_version_3);
    }
    fitting.sort_by_cached_key(|&library| misfits(db, library, &used));
    fitting
}

fn has_nav2_nodes(db: &dyn Db, used: &[Used<'_>]) -> bool {
    let is_of_engine = |name: &Name| {
        [Library::Btcpp, Library::Btcpp3_8].iter().any(|&it| types(db, it).contains_key(name))
    };
    let others = Vec::from_iter(used.iter().filter(|(name, _)| !is_of_engine(name)));
    // Without other nodes, Nav2's libraries need not even be parsed.
    let distributions = Library::ALL.into_iter().rev().filter(|it| it.is_nav2());
    distributions.take_while(|_| !others.is_empty()).any(|library| {
        let mut known = FxHashSet::default();
        others.iter().any(|&&(name, node)| {
            types(db, library).get(name).is_some_and(|ports| {
                known.insert(name);
                is_telling(node, ports) || known.len() >= TELLING_NAMES
            })
        })
    })
}

/// Something that the documents use and a library lacks.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Lack<'a> {
    Node(&'a Name),
    Port(&'a Name, &'a Name),
    Version4,
}

/// The candidates that the documents do not rule out.
///
/// The engine refuses a port that its node lacks, and a node that is not registered. But every
/// library may lack something, so one is ruled out only if another lacks strictly less. A bare name
/// that a library lacks says nothing, since it may be a node of the user's.
fn that_fit(
    db: &dyn Db,
    candidates: &[Library],
    used: &[Used<'_>],
    needs_version_4: bool,
) -> Vec<Library> {
    let lacked_by = |library: Library| {
        let mut lacked = BTreeSet::new();
        lacked.extend((needs_version_4 && library.is_version_3()).then_some(Lack::Version4));
        for &(name, node) in used {
            let ports = types(db, library).get(name);
            let mut elsewhere = candidates.iter().filter_map(|&other| types(db, other).get(name));
            if ports.is_none() && !elsewhere.any(|ports| is_telling(node, ports)) {
                continue;
            }
            lacked.extend(ports.is_none().then_some(Lack::Node(name)));
            let unknown =
                node.ports.iter().filter(|port| ports.is_none_or(|it| !it.contains(port)));
            lacked.extend(unknown.map(|port| Lack::Port(name, port)));
        }
        lacked
    };
    let all = Vec::from_iter(candidates.iter().map(|&library| (library, lacked_by(library))));
    let fitting = all.iter().filter(|(_, lacked)| {
        !all.iter().any(|(_, other)| other.len() < lacked.len() && other.is_subset(lacked))
    });
    fitting.map(|&(library, _)| library).collect()
}

/// How many of the nodes and ports in use a library lacks.
fn misfits(db: &dyn Db, library: Library, used: &[Used<'_>]) -> usize {
    let of_node = |&(name, node): &Used<'_>| match types(db, library).get(name) {
        Some(ports) => node.ports.iter().filter(|port| !ports.contains(port)).count(),
        None => 1 + node.ports.len(),
    };
    used.iter().map(of_node).sum()
}

/// Whether a node has more in common with a library's than its name.
fn is_telling(node: &NodeUsage, ports: &[Name]) -> bool {
    node.has_children || node.ports.iter().any(|port| ports.contains(port))
}

fn types(db: &dyn Db, library: Library) -> &FxHashMap<Name, Vec<Name>> {
    ports_by_type(db, File::of_library(db, library))
}

#[salsa::tracked]
fn ports_by_type(db: &dyn Db, library: File) -> FxHashMap<Name, Vec<Name>> {
    let items = library.closure(db).iter().flat_map(|file| file.syntax(db).items());
    let types = items.map(|item| item.ast()).flat_map(|ast| {
        ast.signatures().iter().map(|signature| {
            let ports = signature.ports.iter().flatten().map(|port| ast[port.name].clone());
            (ast[signature.name].clone(), ports.collect())
        })
    });
    types.collect()
}
