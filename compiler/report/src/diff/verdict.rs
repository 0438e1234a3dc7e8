//! The verdict in words.

use std::fmt::Write;

use dstruct_db::words::{count, library_list, list, printable};
use dstruct_machine::Names;
use dstruct_model::Name;
use dstruct_tree::{InstanceId, InstanceTree};
use rustc_hash::FxHashSet;

use super::releases::cause;
use super::table::table;
use super::{Difference, Places, Reason, Verdict, Witness};

impl Difference {
    pub(super) fn verdict_text(&self, places: Places<'_>) -> String {
        let text = match &self.verdict {
            None if self.versions[0].is_none() => return "There is no old tree.\n".into(),
            None => return "There is no new tree.\n".into(),
            Some(Verdict::Alike) => {
                let names = self.names_text().unwrap_or_default();
                format!("They behave alike on every sequence of ticks.\n{names}")
            }
            Some(Verdict::Differs(witness)) => {
                let run = self.witness_text(witness, places);
                format!("They behave differently. {run}{}", self.replay_text().unwrap_or_default())
            }
            Some(Verdict::Unknown(reason)) => self.unknown_text(reason, places),
        };
        self.libraries_text().unwrap_or_default() + &text
    }

    /// The run that tells the trees apart, or why there is no verdict. Otherwise it is empty.
    pub fn evidence(&self, places: Places<'_>) -> String {
        match &self.verdict {
            Some(Verdict::Differs(witness)) => self.witness_text(witness, places),
            Some(Verdict::Unknown(reason)) => self.unknown_text(reason, places),
            Some(Verdict::Alike) | None => String::new(),
        }
    }

    /// Where the trees run on different releases and have one shape: the node of the new tree that
    /// makes them differ.
    pub fn cause(&self) -> Option<InstanceId> {
        let witness = self.witness()?;
        let [before, after] = [0, 1].map(|side| self.version(side).world().library);
        (before != after && self.releases.is_empty()).then_some(())?;
        cause([0, 1].map(|side| self.instance_tree(side)), witness)
    }

    fn unknown_text(&self, reason: &Reason, places: Places<'_>) -> String {
        let why = self.explain(reason, places);
        let mut text = format!(
            "Whether they behave alike is unknown: {}.\n{}\n",
            printable(&why.cause),
            why.advice
        );
        let Reason::Releases(verdicts) = reason else { return text };
        for (releases, verdict) in verdicts {
            if let Verdict::Differs(witness) = verdict {
                let run = self.witness_text(witness, places);
                _ = write!(text, "\nThey differ on {}. {run}", library_list(&releases[..1]));
            }
        }
        text
    }

    fn names_text(&self) -> Option<&'static str> {
        let [old, new] = [0, 1].map(|side| leaf_names(self.instance_tree(side)));
        (!old.is_subset(&new) && !new.is_subset(&old))
            .then_some("A leaf with a new name is taken to do what it did before.\n")
    }

    fn libraries_text(&self) -> Option<String> {
        let [before, after] = [0, 1].map(|side| self.version(side).world().library);
        let (before, after) = (before?.name(), after?.name());
        // Two guesses are compared release by release, so it does not matter which each fits best.
        let is_guessed = |side| self.version(side).releases().next().is_some();
        let are_paired = !self.releases.is_empty() && is_guessed(0) && is_guessed(1);
        (before != after && !are_paired)
            .then(|| format!("The old tree is read with {before}, and the new with {after}.\n"))
    }

    /// `tick` guesses a release for each file on its own.
    fn replay_text(&self) -> Option<String> {
        let release = *self.releases.first()?;
        let guesses_another =
            |side| self.version(side).releases().next().is_some_and(|it| it != release);
        (0..2)
            .any(guesses_another)
            .then(|| format!("\nTo replay it, give `--use {}`.\n", release.name()))
    }

    fn witness_text(&self, witness: &Witness, places: Places<'_>) -> String {
        let steps = count(witness.steps.len(), "step");
        let run = if witness.is_shortest { "A shortest run" } else { "A run" };
        let mut text = format!("{run} that shows it has {steps}:\n\n");
        let names = [0, 1].map(|side| Names::new(self.instance_tree(side)));
        let machine = dstruct_engine::lower(self.instance_tree(1), self.version(1).world());
        text.extend(table(witness, &names, &machine).iter().flat_map(|line| [line, "\n"]));
        if !witness.assumed.is_empty() {
            let nodes = list(witness.assumed.iter().map(|&id| self.node_at(1, id, places)));
            _ = writeln!(text, "\nThe behaviour of {nodes} is unknown, so this run assumes one.");
        }
        if let Some(node) = self.cause() {
            _ = writeln!(text, "\nThe runs part at {}.", self.node_at(1, node, places));
        }
        text
    }
}

fn leaf_names(instance_tree: &InstanceTree) -> FxHashSet<(&Name, &str)> {
    let leaves = instance_tree.instances().filter(|node| node.extent().len() == 1);
    leaves.filter_map(|leaf| Some((&leaf.call()?.action, leaf.instance_name()?))).collect()
}
