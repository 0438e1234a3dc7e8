//! Whether each node is known, and is used as its type says.
//!
//! Resolving names finds the unknown nodes and ports. [`findings`] looks in the resolved tree for
//! the rest.

mod children;
mod distributions;
mod effect;
mod first_calls;
mod foreign;
mod literals;
mod missing_port;
mod node_use;
mod settings;
mod signature;
mod unchecked;
mod undeclared;
mod unknown_port;
mod unregistered;
mod versions;

use dstruct_db::{Db, Meaning, Member, NameProblem};
use dstruct_tree::Expr;
use rustc_hash::FxHashMap;

use self::node_use::NodeUse;
use self::signature::Signature;
pub(super) use self::unchecked::Unchecked;
use super::speller::Speller;
use super::wording::Wording;
use crate::finding::Finding;

/// With `only_errors`, the warnings are left for when the member's file is checked itself.
pub(super) fn check<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    only_errors: bool,
    speller: &mut Speller,
    unchecked: &mut Unchecked<'db>,
) -> Vec<Finding> {
    let (wording, root) = (Wording { db, member }, member.root(db));
    let (mut found, mut unknown_ports) = (Vec::new(), Vec::new());
    for problem in &member.resolved(db).problems {
        match problem {
            NameProblem::Undeclared(mentions) if !only_errors && !root.scope(db).is_partial => {
                found.extend(undeclared::check(wording, mentions, speller, unchecked));
            }
            &NameProblem::UnknownPort { owner, argument }
                if !root.has_rival_port(db, wording.text(owner), wording.text(argument)) =>
            {
                unknown_ports.push((owner, argument));
            }
            _ => {}
        }
    }
    if member.is_definition(db) && !only_errors {
        found.extend(unregistered::check_modelled(wording));
    }
    found.extend(unknown_port::check(wording, unknown_ports));
    if member.is_definition(db) && root.has_engine(db) {
        found.extend(versions::misplaced_arguments(db, member).iter().cloned());
    }
    // Each query leaves a memo, which a file of many plain definitions can do without.
    if member.is_definition(db) && member.resolved(db).has_signatures() {
        found.extend(findings(db, member).iter().cloned());
    }
    found.retain(|finding| !only_errors || finding.is_error());
    found
}

#[salsa::tracked]
fn findings<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Finding> {
    let Some(tree) = member.tree(db) else { return Vec::new() };
    let (resolved, has_engine) = (member.resolved(db), member.root(db).has_engine(db));
    let mut signatures = FxHashMap::default();
    let mut found = Vec::new();
    for (id, expr) in tree.exprs() {
        let (call, is_subtree) = match expr {
            Expr::Call(call) if call.ty.is_some() => (call, false),
            Expr::Subtree(call) => (call, !expr.is_described()),
            _ => continue,
        };
        let written = member.written(db, id);
        let Some(name) = written.name() else { continue };
        let signature =
            signatures.entry(name.symbol()).or_insert_with(|| match resolved.meaning(name) {
                Meaning::Definition { member, .. } => Signature::of_subtree(member.tree(db)),
                _ => Signature::of_call(db, call),
            });
        let node = NodeUse {
            wording: Wording { db, member },
            tree,
            id,
            call,
            name,
            written,
            signature,
            is_subtree,
        };
        found.extend(children::check(node, has_engine));
        found.extend(missing_port::check(node));
        found.extend(literals::check(node));
        found.extend(settings::check(node));
    }
    found
}
