//! `unknown-port`.

use dstruct_db::SymbolKind;
use dstruct_db::words::list;
use dstruct_model::nearest;
use dstruct_syntax::ast::{Argument, ExprKind, Ident};
use dstruct_xml::version3::{PARALLEL, renamed_ports};
use rustc_hash::FxHashMap;

use super::distributions::libraries_where;
use super::effect::Effect;
use crate::finding::Finding;
use crate::wording::Wording;
use crate::{Code, Diagnostic};

/// Takes each node with its unknown argument. A model that is out of date lacks a port at every
/// use, so in XML the uses share one finding.
pub(super) fn check(wording: Wording<'_>, mut unknown: Vec<(Ident, Ident)>) -> Vec<Finding> {
    let key = |&(owner, argument): &(Ident, Ident)| (owner.symbol(), argument.symbol());
    unknown.sort_unstable_by_key(|pair| (key(pair), pair.1.token));
    let calls = wording.ast().exprs().take_while(|_| !unknown.is_empty());
    let given = calls.filter_map(|(_, expr)| match &expr.kind {
        ExprKind::Call { name, args, .. } => Some((name.token, &args[..])),
        _ => None,
    });
    let given: FxHashMap<u32, &[Argument]> = given.collect();
    let groups = unknown.chunk_by(|left, right| wording.ast().is_xml() && key(left) == key(right));
    let found = groups.flat_map(|uses| {
        let meant = meant(wording, uses[0].0, wording.text(uses[0].1));
        let has_meant = |&(owner, _): &(Ident, Ident)| {
            given[&owner.token].iter().any(|it| Some(&**wording.text(it.name)) == meant)
        };
        let (repeats, slips): (Vec<_>, Vec<_>) = uses.iter().copied().partition(has_meant);
        let groups = [(slips, false), (repeats, true)].into_iter().filter(|it| !it.0.is_empty());
        groups.map(move |(uses, is_given)| word(wording, &uses, meant, is_given))
    });
    found.collect()
}

/// The port or attribute that `name` is most likely meant for.
fn meant<'db>(wording: Wording<'db>, owner: Ident, name: &str) -> Option<&'db str> {
    let ports = ports(wording, owner);
    let renamed = counterpart(wording.text(owner), name).filter(|new| ports.contains(new));
    renamed.or_else(|| nearest(name, ports)).or_else(|| dstruct_xml::meant_attribute(name))
}

/// `is_given` says whether these nodes have the port that is `meant` too.
fn word(
    wording: Wording<'_>,
    uses: &[(Ident, Ident)],
    meant: Option<&str>,
    is_given: bool,
) -> Finding {
    let (owner, argument) = uses[0];
    let arguments = Vec::from_iter(uses.iter().map(|it| it.1));
    let name = wording.text(argument);
    let symbol = wording.symbol(owner);
    let is_subtree = symbol.is_some_and(|symbol| symbol.kind == SymbolKind::Definition);
    // The engine passes over an attribute that no port could be called, and any of a subtree.
    let is_port_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && dstruct_xml::forbidden_character(name).is_none();
    let effect = if is_port_name && !is_subtree { Effect::Refused } else { Effect::Misleads };
    let finding = wording.about(Code::UnknownPort, owner, &format!("has no port `{name}`"));
    let others = uses[1..].iter().map(|it| (it.1, "here too".into()));
    let finding = finding.at(argument).related_all(others);

    let is_builtin = symbol.is_some_and(|symbol| symbol.is_builtin);
    // No error, so that one tree can be ticked and verified under each distribution's rules.
    if let Some(others) = is_builtin.then(|| distributions_with(wording, owner, name)).flatten() {
        return finding
            .note("unless your build of Nav2 has the port, BehaviorTree.CPP refuses to load this")
            .help(format!("it has this port in {others}"));
    }
    let finding = effect.weigh(finding, wording, owner);
    let ports = ports(wording, owner);
    if wording.text(owner) == PARALLEL && name == "threshold" && is_builtin {
        return finding.help(match wording.is_version_3() {
            true => "write `success_threshold`, and `failure_threshold` as -1: by default one failure ends it",
            false => "in version 4, write `success_count`, and `failure_count` as -1: by default one failure ends it",
        });
    }
    if let Some(new) = meant.filter(|_| meant == counterpart(wording.text(owner), name)) {
        let finding = if is_given { finding } else { wording.suggest(finding, &arguments, new) };
        let (other, own) = if wording.is_version_3() { (4, 3) } else { (3, 4) };
        return finding
            .help(format!("that is its name in version {other}; version {own} has `{new}`"));
    }
    let names = list(ports.iter().map(|port| format!("`{port}`")));
    match meant {
        Some(meant) if is_given => finding.help(format!("`{meant}` is given too; remove this one")),
        Some(meant) => wording.suggest(finding, &arguments, meant),
        None if ports.is_empty() && wording.ast().is_xml() => {
            finding.help("it has no ports; remove this attribute")
        }
        None if ports.is_empty() => finding.help("it takes no arguments; remove this one"),
        None if is_builtin => finding.help(format!("it has {names}")),
        None => finding.help(format!("use one of {names}, or add the port")),
    }
}

/// The first few. A type that lists none of its own may have a library's.
fn ports<'db>(wording: Wording<'db>, owner: Ident) -> Vec<&'db str> {
    let (db, most) = (wording.db, Diagnostic::MAX_RELATED);
    if let Some(ty) = wording.member.resolved(db).node_type(owner) {
        return ty.ports.iter().flatten().take(most).map(|port| &*port.name).collect();
    }
    let Some(symbol) = wording.symbol(owner) else { return Vec::new() };
    let ports = symbol.ports(db).unwrap_or_default().iter().take(most);
    ports.map(|port| &*symbol.member.ast(db)[port.name]).collect()
}

/// What another release of the engine calls a port.
pub(super) fn counterpart(node: &str, port: &str) -> Option<&'static str> {
    let pairs = renamed_ports(node).iter().flat_map(|&(old, new)| [(old, new), (new, old)]);
    let earliest = (node == PARALLEL).then_some(("threshold", "success_threshold"));
    pairs.chain(earliest).find(|&(from, _)| from == port).map(|(_, to)| to)
}

/// Those of Nav2's libraries where the node has the port, if another of them is in use.
fn distributions_with(wording: Wording<'_>, owner: Ident, port: &str) -> Option<String> {
    let (db, node) = (wording.db, wording.text(owner));
    if wording.symbol(owner)?.member.file(db).is_engine_library(db) {
        return None;
    }
    libraries_where(db, |types| types.get(node).is_some_and(|ty| ty.port(port).is_some()))
}
