//! Numbers a tree's labels, and finds those that each action may return.

use std::collections::BTreeSet;
use std::sync::Arc;

use dstruct_model::{Flow, Label, World};
use dstruct_tree::{Expr, Instance, InstanceTree};

use dstruct_machine::Status;

pub(crate) struct Labels {
    /// Sorted, without `s` and `f`.
    names: Vec<Label>,
    /// For each instance: running, `s`, `f`, and the labels for which a node above has an arc.
    expected: Vec<Arc<[u32]>>,
    /// For each instance, whether any label at all would pass up to the root.
    open: Vec<bool>,
}

impl Labels {
    pub(crate) fn new(instance_tree: &InstanceTree, world: &World) -> Labels {
        let mut names = BTreeSet::new();
        for (_, expr) in instance_tree.trees().flat_map(|tree| tree.exprs()) {
            names.extend(expr.arc_labels());
            let model = expr.call().and_then(|call| world.model(&call.action));
            names.extend(model.iter().flat_map(|model| &model.returns).map(|(label, _)| label));
        }
        let names = names.into_iter().filter(|label| !label.is_boolean()).cloned().collect();
        let plain: Arc<[u32]> = [Status::RUNNING.0, Status::SUCCESS.0, Status::FAILURE.0].into();
        let count = instance_tree.instances().len();
        let mut labels = Labels { names, expected: vec![plain; count], open: vec![true; count] };
        for instance in instance_tree.instances() {
            let passes = passes_labels(instance);
            let expected = passes.then(|| labels.expected_below(instance));
            for child in instance.children().map(|child| child.id().index()) {
                labels.open[child] = passes && labels.is_open(instance);
                if let Some(expected) = &expected {
                    labels.expected[child] = Arc::clone(expected);
                }
            }
        }
        labels
    }

    /// Lets every action return each label that the tree has an arc for, wherever that arc is. Equal
    /// calls in different places can then give the same answer.
    pub(crate) fn expected_everywhere(mut self) -> Labels {
        let all = self.expected.iter().flat_map(|expected| expected.iter().copied());
        let all: Arc<[u32]> = all.collect::<BTreeSet<u32>>().into_iter().collect();
        self.expected.fill(all);
        self
    }

    pub(crate) fn status(&self, label: &Label) -> Status {
        Status::of_label(&self.names, label).expect("every label of the tree has a number")
    }

    pub(crate) fn expected(&self, instance: Instance<'_>) -> &Arc<[u32]> {
        &self.expected[instance.id().index()]
    }

    /// No status of the tree is greater.
    pub(crate) fn greatest(&self) -> u32 {
        Status::FIRST_LABEL.0 + self.names.len() as u32
    }

    pub(crate) fn is_open(&self, instance: Instance<'_>) -> bool {
        self.open[instance.id().index()]
    }

    pub(crate) fn names(&self) -> &[Label] {
        &self.names
    }

    fn expected_below(&self, instance: Instance<'_>) -> Arc<[u32]> {
        let above = self.expected(instance);
        let own = instance.expr().arc_labels().iter().map(|label| self.status(label).0);
        let mut added: Vec<u32> = own.filter(|own| above.binary_search(own).is_err()).collect();
        if added.is_empty() {
            return Arc::clone(above);
        }
        added.extend(above.iter());
        added.sort_unstable();
        added.into()
    }
}

/// The engine's nodes know only `s` and `f`, but operators and subtrees hand any other label on.
pub(crate) fn passes_labels(instance: Instance<'_>) -> bool {
    let Expr::Call(call) = instance.expr() else { return true };
    call.facts().is_operator() || call.facts().flow == Flow::Subtree
}
