//! For `verify Q refines K in Z`: which of K's return values make a difference to Z.

use std::collections::BTreeSet;

use dstruct_model::Label;
use dstruct_syntax::ast::{Claim, Ident};
use rustc_hash::FxHashMap;

use super::{line, named};
use crate::order::dependency_order;
use crate::{Code, Db, Diagnostic, Member};

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Observed {
    /// The labels on the arcs that leave a copy of K, as K spells them.
    Labels(Vec<Label>),
    /// K is in a child of a host node, which may act on any value.
    Everything,
    Unused,
}

/// The copies of K in one definition.
#[derive(Default)]
struct Copies {
    /// Whether some copy is negated, or not.
    negations: BTreeSet<bool>,
    labels: BTreeSet<Label>,
    is_hosted: bool,
}

/// `None` unless `member` is such a line, and K and Z have no errors.
#[salsa::tracked]
pub(super) fn observed<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Observed> {
    let (original, within) = names(db, member)?;
    let (original, within) = (named(db, member, original)?, named(db, member, within)?);
    if original == within {
        return Some(Observed::Unused);
    }
    let mut copies = FxHashMap::default();
    copies.insert(original, Copies { negations: [false].into(), ..Copies::default() });
    let uses = |user: Member<'db>| user.resolved(db).uses.iter().map(|used| used.member);
    for user in dependency_order([within], uses).nodes {
        if uses(user).any(|used| copies.contains_key(&used)) {
            copies.insert(user, copies_in(db, user, &copies));
        }
    }
    Some(match copies.remove(&within) {
        None => Observed::Unused,
        Some(Copies { is_hosted: true, .. }) => Observed::Everything,
        Some(Copies { labels, .. }) => Observed::Labels(labels.into_iter().collect()),
    })
}

fn copies_in<'db>(
    db: &'db dyn Db,
    user: Member<'db>,
    known: &FxHashMap<Member<'db>, Copies>,
) -> Copies {
    let mut copies = Copies::default();
    for (index, body) in user.lowered_unchecked(db).bodies().enumerate() {
        let graph = body.structure.graph();
        for (node, origin) in body.origins.iter().enumerate() {
            let Some(used) = user.copied(db, origin.site) else { continue };
            let Some(inner) = known.get(&used) else { continue };
            // A copy's last node has no arcs of its own, so it has just those that leave the copy.
            let original = used.lowered_unchecked(db).structure();
            if origin.inner() + 1 < original.nodes().len() {
                continue;
            }
            let negated = body.structure.node(node).negated ^ original.node(origin.inner()).negated;
            for negated in inner.negations.iter().map(|inner| inner ^ negated) {
                let exits = graph.out(node).iter().map(|edge| graph.label(edge.label()));
                copies.labels.extend(exits.map(|label| label.negated_if(negated)));
                copies.negations.insert(negated);
            }
            copies.labels.extend(inner.labels.iter().cloned());
            copies.is_hosted |= inner.is_hosted || index > 0;
        }
    }
    copies
}

/// An error if `member` is such a line, and Z does not use K.
pub(crate) fn check_context(db: &dyn Db, member: Member<'_>) -> Option<Diagnostic> {
    let (original, within) = names(db, member)?;
    (*observed(db, member) == Some(Observed::Unused)).then(|| {
        let (ast, location) = (member.ast(db), member.location(db, within.span()));
        let (original, within) = (&ast[original], &ast[within]);
        Diagnostic::new(
            Code::MisusedName,
            location,
            format!("`{within}` does not use `{original}`"),
        )
        .label(format!("there is no `{original}` to replace in it"))
        .help(format!("name a definition that uses `{original}` by name, or leave out the `in`"))
    })
}

fn names(db: &dyn Db, member: Member<'_>) -> Option<(Ident, Ident)> {
    match *line(member.ast(db))?.1 {
        Claim::Refines { original, within } => Some((original, within?)),
        _ => None,
    }
}
