//! For `verify Q refines K in Z`: which of K's return values make a difference to Z.

use std::collections::BTreeSet;

use dstruct_model::Label;
use rustc_hash::FxHashMap;

use crate::order::dependency_order;
use crate::{Db, ValidDefinition};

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

/// `original` is K and `within` is Z.
pub(super) fn observed<'db>(
    db: &'db dyn Db,
    original: ValidDefinition<'db>,
    within: ValidDefinition<'db>,
) -> Observed {
    if original == within {
        return Observed::Unused;
    }
    let mut copies = FxHashMap::default();
    copies.insert(original, Copies { negations: [false].into(), ..Copies::default() });
    let uses = |user: ValidDefinition<'db>| user.uses(db).iter().copied();
    for user in dependency_order([within], uses).nodes {
        if uses(user).any(|used| copies.contains_key(&used)) {
            copies.insert(user, copies_in(db, user, &copies));
        }
    }
    match copies.remove(&within) {
        None => Observed::Unused,
        Some(Copies { is_hosted: true, .. }) => Observed::Everything,
        Some(Copies { labels, .. }) => Observed::Labels(labels.into_iter().collect()),
    }
}

fn copies_in<'db>(
    db: &'db dyn Db,
    user: ValidDefinition<'db>,
    known: &FxHashMap<ValidDefinition<'db>, Copies>,
) -> Copies {
    // The graph does not show where the copy of such a definition ends, or does not hold it at all.
    let hides = |used: &ValidDefinition<'db>| used.takes_children(db) && known.contains_key(used);
    let mut copies = Copies { is_hosted: user.uses(db).iter().any(hides), ..Copies::default() };
    if copies.is_hosted {
        return copies;
    }
    for (index, body) in user.lowered(db).bodies().enumerate() {
        let graph = body.structure.graph();
        for (node, origin) in body.origins.iter().enumerate() {
            let Some((used, copied)) = user.copied(db, *origin) else { continue };
            let Some(inner) = known.get(&used) else { continue };
            // A copy's last node has no arcs of its own, so it has just those that leave the copy.
            let original = used.structure(db);
            if copied + 1 < original.nodes().len() {
                continue;
            }
            let negated = body.structure.node(node).negated ^ original.node(copied).negated;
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
