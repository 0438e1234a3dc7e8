//! A step with its names looked up, so that a leaf finds its answer without comparing any text.

use dstruct_machine::{Machine, Names, Status};
use dstruct_model::{Label, Name};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use crate::Step;

/// A step as one simulator has read it.
pub struct ResolvedStep<'a> {
    pub(super) step: &'a Step,
    /// For each node that the step's `truths` or `returns` reach.
    given: FxHashMap<InstanceId, Given>,
    /// The lists in `returns`. Each result has its status, if the tree knows its label.
    results: Vec<Vec<(Option<&'a Label>, Option<Status>)>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Given {
    pub is_true: bool,
    /// An index into the step's lists of results.
    pub results: Option<usize>,
    /// The place of that list's name among the node's names. The most particular name wins.
    rank: usize,
}

impl<'a> ResolvedStep<'a> {
    pub(super) fn new(machine: &Machine, names: &Names, step: &'a Step) -> ResolvedStep<'a> {
        let (mut given, mut results) = (FxHashMap::<_, Given>::default(), Vec::new());
        for &node in step.truths.iter().flat_map(|name| names.nodes(name)) {
            given.entry(node).or_default().is_true = true;
        }
        for (name, labels) in &step.returns {
            for &node in names.nodes(name) {
                let rank = names.all(node).iter().take_while(|&it: &&Name| it != name).count();
                let known = given.entry(node).or_default();
                if known.results.is_none() || rank < known.rank {
                    (known.results, known.rank) = (Some(results.len()), rank);
                }
            }
            let status = |label: Option<&Label>| {
                label.map_or(Some(Status::RUNNING), |it| machine.status(it))
            };
            results.push(labels.iter().map(|it| (it.as_ref(), status(it.as_ref()))).collect());
        }
        ResolvedStep { step, given, results }
    }

    pub(super) fn given(&self, node: InstanceId) -> Given {
        self.given.get(&node).copied().unwrap_or_default()
    }

    pub(super) fn results(&self, list: usize) -> &[(Option<&'a Label>, Option<Status>)] {
        &self.results[list]
    }
}
