//! The verdict on two versions. It is that of the search on each release, unless a risk that no run
//! shows, such as a tree that may not load, makes it unknown.

use dstruct_compare::{self as compare, Doubt, Witness};
use dstruct_engine::load_doubt::LoadDoubt;
use dstruct_model::{Budget, Library};
use dstruct_tree::InstanceId;

use super::loading::{Risk, unshared_risk};
use super::releases::in_terms_of;
use super::subtrees::changed_references;
use super::version::{Case, Version, unshared_releases};

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Alike,
    Differs(Witness),
    Unknown(Reason),
}

/// Why there is no verdict. A `usize` is a side: 0 for the old version, and 1 for the new.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    Search(Doubt),
    /// A version does not load, or takes a setting from the host as it does.
    Engine(LoadDoubt),
    /// The reference to a subtree that cannot be found has changed.
    Subtree(usize, InstanceId),
    /// The engine may load only the other version.
    Loading(usize, Risk),
    /// Only this version fits these releases.
    Fits(usize, Vec<Library>),
    /// The releases that fit do not agree. Each verdict is that of some of them.
    Releases(Vec<(Vec<Library>, Verdict)>),
}

/// `is_unchanged` says whether they are the same node for node.
pub(super) fn decide(
    versions: [&Version; 2],
    cases: &[Case<'_>],
    is_unchanged: bool,
    budget: &Budget<'_>,
) -> Verdict {
    let subtrees = changed_references(versions);
    let risk = unshared_risk(versions.map(|version| (&version.risks, &*version.instance_tree)));
    let loading = risk.map(|(side, risk)| Reason::Loading(side, risk.clone()));
    let subtree = |&(side, node): &(usize, InstanceId)| match &loading {
        Some(include @ Reason::Loading(_, Risk::Include { .. })) => include.clone(),
        _ => Reason::Subtree(side, node),
    };
    let verdict = on_all_releases(cases, is_unchanged, budget);
    let reason = match &verdict {
        Verdict::Differs(witness) => {
            subtrees.iter().find(|&&(side, node)| witness.calls(side, node)).map(subtree)
        }
        Verdict::Unknown(_) => subtrees.first().map(subtree),
        Verdict::Alike => {
            let fits = || unshared_releases(versions).map(|(side, it)| Reason::Fits(side, it));
            subtrees.first().map(subtree).or(loading.clone()).or_else(fits)
        }
    };
    reason.map_or(verdict, Verdict::Unknown)
}

fn on_all_releases(cases: &[Case<'_>], is_unchanged: bool, budget: &Budget<'_>) -> Verdict {
    let mut verdicts: Vec<(Vec<Library>, Verdict)> = Vec::new();
    for case in cases {
        let verdict = on_one_release(case, is_unchanged, budget);
        let is_unknown = matches!(verdict, Verdict::Unknown(_));
        let kind = std::mem::discriminant(&verdict);
        match verdicts.iter_mut().find(|(_, earlier)| std::mem::discriminant(earlier) == kind) {
            Some((releases, _)) => releases.extend(&case.releases),
            None => verdicts.push((case.releases.clone(), verdict)),
        }
        if is_unknown {
            break;
        }
    }
    match <[_; 1]>::try_from(verdicts) {
        Ok([(_, verdict)]) => verdict,
        Err(verdicts) => Verdict::Unknown(Reason::Releases(verdicts)),
    }
}

fn on_one_release(case: &Case<'_>, is_unchanged: bool, budget: &Budget<'_>) -> Verdict {
    let [old, new] = case.readings;
    if old == new {
        return Verdict::Alike;
    }
    let machines = [(old, new), (new, old)]
        .map(|(own, other)| in_terms_of(&own.machine, other.machine.world()));
    let search = || match compare::compare(machines.each_ref().map(|it| it.force()), budget) {
        compare::Verdict::Alike => Verdict::Alike,
        compare::Verdict::Differs(witness) => Verdict::Differs(witness),
        compare::Verdict::Unknown(doubt) => Verdict::Unknown(Reason::Search(doubt)),
    };
    let Some(doubt) = new.load_doubt.as_ref().or(old.load_doubt.as_ref()) else { return search() };
    // Whatever loading does, one engine does the same with the same nodes. The search still has to see
    // whether a declaration gives them other defaults or models.
    if is_unchanged && old.load_doubt == new.load_doubt && search() == Verdict::Alike {
        return Verdict::Alike;
    }
    Verdict::Unknown(Reason::Engine(doubt.clone()))
}
