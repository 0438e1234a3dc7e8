//! The verdict in words.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use dstruct_model::{Call, Name, NodeKind, Timing};
use dstruct_tick::Names;
use dstruct_tick::compare::{Doubt, Verdict, Witness};
use dstruct_tree::{Instance, InstanceId};

use super::table::table;
use super::{Difference, Places, Version};
use crate::describe::{approximation, count, instance_title, list};

impl Difference {
    /// Why it is unknown whether the trees behave alike, if it is.
    pub fn doubt(&self, places: Places<'_>) -> Option<String> {
        let Some(Verdict::Unknown(doubt)) = self.verdict else { return None };
        let node = |side, id| self.node_at(side, id, places);
        Some(match doubt {
            Doubt::Spent(_) => {
                self.stop.map_or("their formulas are too large".into(), |stop| stop.to_string())
            }
            Doubt::Blackboard(side, id) => {
                format!("{} uses the blackboard as the other tree does not", node(side, id))
            }
            Doubt::UnknownNode(side, id) => format!(
                "the behaviour of {} is unknown, and the other tree does not use it in the same way",
                node(side, id)
            ),
            Doubt::Scope(side, id) => {
                format!("the keys of {} may be on another blackboard than before", node(side, id))
            }
            Doubt::Timers => {
                "they differ only if a longer timer or distance ends before a shorter one".into()
            }
            Doubt::Unconfirmed => {
                "they seem to differ, but no keys and steps were found that show it".into()
            }
        })
    }

    pub(super) fn verdict_text(&self, places: Places<'_>) -> String {
        let text = match &self.verdict {
            None if self.versions[0].is_none() => return "There is no old tree.\n".into(),
            None => return "There is no new tree.\n".into(),
            Some(Verdict::Alike) => {
                let provisos = [self.leaves_text(), self.names_text()];
                let provisos: String = provisos.into_iter().flatten().collect();
                format!("They behave alike on every sequence of ticks.\n{provisos}")
            }
            Some(Verdict::Differs(witness)) => self.witness_text(witness, places),
            Some(Verdict::Unknown(_)) => {
                let reason = self.doubt(places).unwrap_or_default();
                format!("Whether they behave alike is unknown: {reason}.\n")
            }
        };
        let mut libraries = self.versions.iter().flatten().map(|version| version.world.library);
        let approximation = libraries.find_map(approximation).map(|it| format!("{it}\n"));
        self.libraries_text().unwrap_or_default() + &text + &approximation.unwrap_or_default()
    }

    fn names_text(&self) -> Option<String> {
        let [Some(old), Some(new)] = &self.versions else { return None };
        let is_renamed = !leaves(old)
            .map(|it| it.argument("name"))
            .eq(leaves(new).map(|it| it.argument("name")));
        let is_named = |version| leaves(version).any(|leaf| leaf.argument("name").is_some());
        (is_renamed && is_named(old) && is_named(new))
            .then(|| "Leaves are matched by type and ports, whatever their names.\n".into())
    }

    /// A leaf of one type is the same code in both trees, however much each says of it.
    fn leaves_text(&self) -> Option<String> {
        let [old, new] = self.versions.each_ref().map(|it| it.as_ref().map(leaf_facts));
        let (old, new) = old.zip(new)?;
        let differing = old.iter().filter(|&(name, was)| new.get(name).is_some_and(|is| is != was));
        let names: Vec<String> = differing.map(|(name, _)| format!("`{name}`")).collect();
        (!names.is_empty()).then(|| {
            format!(
                "What only one version declares of {} is assumed of both.\n",
                list(names.into_iter())
            )
        })
    }

    fn libraries_text(&self) -> Option<String> {
        let [Some(old), Some(new)] = &self.versions else { return None };
        let (before, after) = (old.world.library?.name(), new.world.library?.name());
        let is_assumed = old.is_library_assumed || new.is_library_assumed;
        let hint = if is_assumed { "; `--use` gives both one library" } else { "" };
        (before != after).then(|| {
            format!("The old tree is read with {before}, and the new with {after}{hint}.\n")
        })
    }

    fn witness_text(&self, witness: &Witness, places: Places<'_>) -> String {
        let steps = count(witness.steps.len(), "step");
        let run = if witness.is_shortest { "A shortest run" } else { "A run" };
        let mut text = format!("They behave differently. {run} that shows it has {steps}:\n\n");
        let names = [0, 1].map(|side| Names::new(self.whole(side)));
        text.extend(table(witness, &names).iter().flat_map(|line| [line, "\n"]));
        if !witness.assumed.is_empty() {
            let nodes = list(witness.assumed.iter().map(|&id| self.node_at(1, id, places)));
            _ = writeln!(text, "\nThe behaviour of {nodes} is unknown, so this run assumes one.");
        }
        text
    }

    fn node_at(&self, side: usize, id: InstanceId, places: Places<'_>) -> String {
        format!("{} at {}", instance_title(self.whole(side).get(id)), places(side, id))
    }
}

fn leaves(version: &Version) -> impl Iterator<Item = &Arc<Call>> {
    let calls = version.whole.instances().filter_map(Instance::call);
    calls.filter(|call| call.kind != NodeKind::Host)
}

/// For each type of leaf: its kind, whether it is instant, and whether it has a model.
fn leaf_facts(version: &Version) -> BTreeMap<&Name, (NodeKind, bool, bool)> {
    let facts = leaves(version).map(|call| {
        let is_instant = call.ty.as_ref().is_some_and(|ty| ty.timing == Some(Timing::Instant));
        (&call.action, (call.kind, is_instant, version.world.model(&call.action).is_some()))
    });
    facts.collect()
}
