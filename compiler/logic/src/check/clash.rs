//! Finds actions that run in the same step although their `ensures` contradict each other. The
//! assumptions then rule out every such step, so a proof would wrongly conclude that it never
//! happens.

use std::collections::BTreeSet;

use dstruct_model::Name;

use super::conflict::{self, Assumed};
use super::tableau::Tableau;
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::query::Query;
use crate::runs::{Label, Runs};
use crate::terms::{Gate, Term};
use crate::{Conflict, Origin};

/// Each conflict names actions that some edge of the graph runs together. Whether the other
/// assumptions let a run come to that edge is still to be checked. `links` give the
/// comparisons their meaning.
pub(super) fn candidates(
    encoder: &mut Encoder<'_>,
    query: &Query<'_>,
    runs: &Runs,
    links: &[Term],
) -> Bounded<Vec<Conflict>> {
    let is_selected = |values: &[(usize, usize)], term| matches!(*encoder.terms.gate(term), Gate::Is(id, value) if values.contains(&(id, value)));
    let groups = runs.labels.values().map(|Label { values, .. }| {
        let selected = query.promises.iter().filter(|it| is_selected(values, it.applies));
        selected.map(|promise| &promise.action).collect::<BTreeSet<&Name>>()
    });
    let mut pending = Vec::from_iter(groups.collect::<BTreeSet<_>>());
    pending.sort_by_key(BTreeSet::len);
    pending.retain(|group| group.len() > 1);
    if pending.is_empty() {
        return Ok(Vec::new());
    }
    let anything = Tableau::new(&encoder.space).with(encoder, links)?;
    let has_run = |encoder: &mut Encoder<'_>, runs: &Tableau| runs.has_run(&encoder.space);
    let (mut found, mut consistent, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    while let Some(group) = pending.pop() {
        let is_known = consistent.iter().any(|larger| group.is_subset(larger));
        if group.len() < 2 || is_known || !seen.insert(group.clone()) {
            continue;
        }
        let always = query.assumptions.iter().filter(|it| matches!(it.0.origin, Origin::Always(_)));
        let promises = query.promises.iter().filter(|promise| group.contains(&promise.action));
        let assumed: Assumed<'_> = always.chain(promises.map(|promise| &promise.ensured)).collect();
        let terms: Vec<_> = assumed.iter().map(|(_, term)| *term).collect();
        if anything.with(encoder, &terms)?.has_run(&encoder.space)? {
            consistent.push(group);
            continue;
        }
        let mut conflict = conflict::narrowed(encoder, &anything, assumed, &has_run)?;
        let is_blamed = |action: &&Name| {
            conflict
                .assumptions
                .iter()
                .any(|it| matches!(&it.origin, Origin::Ensures(own) if own == *action))
        };
        let blamed: Vec<&Name> = group.iter().copied().filter(is_blamed).collect();
        // The rest of the group may hold another conflict, without one of these actions.
        pending.extend(blamed.iter().map(|&one| &group - &BTreeSet::from([one])));
        conflict.together = blamed.into_iter().cloned().collect();
        found.extend(
            (conflict.together.len() > 1 && !found.contains(&conflict)).then_some(conflict),
        );
    }
    Ok(found)
}
