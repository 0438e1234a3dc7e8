//! The rule of a file without an engine: a call gives one answer throughout a step.
//!
//! A step is then a state of the paper's model, and a search of ticks must agree with a search of
//! states. So calls are equal here just when they are equal in the tree's graph. In
//!
//! ```text
//! tree Visit(in place) = Go(to = "{place}")
//! tree Round = Visit(place = "dock") -> Go(to = "dock")
//! ```
//!
//! both calls of `Go` have one variable, and the second succeeds whenever it is reached.

use std::collections::BTreeSet;

use dstruct_model::NodeKind;
use dstruct_tree::{Instance, InstanceId};

use super::{Conditions, Test};
use crate::explorer::{Fact, Watch};
use dstruct_machine::{Choice, Input, Machine, Node, Source, Status, Stmt};

impl Conditions {
    /// Gives each group of [`Machine::equal_calls`] one variable.
    pub(super) fn add_calls(
        &mut self,
        machine: &Machine,
        groups: Vec<Vec<InstanceId>>,
        watch: &Watch,
    ) {
        let is_hidden = self.find_opaque_hosts(machine, watch);
        for group in groups {
            let shown = group.into_iter().filter(|id| !is_hidden[id.index()]);
            let with_question =
                |id| Some((machine.instance_tree().get(id), question(machine.node(id))?));
            let calls: Vec<(Instance<'_>, &Input)> = shown.filter_map(with_question).collect();
            let Some(&(first, input)) = calls.first() else { continue };
            let users = calls.iter().map(|(call, _)| call.id());
            if input.source == Source::Condition {
                let tests = self.tests_of_condition(machine, first);
                for user in users {
                    tests.iter().for_each(|&test| self.note_use(test, user));
                    self.leaves.insert(user, tests.clone());
                }
            } else if calls.len() > 1 || is_in_host(machine, first) {
                // Only an engine knows how to skip a node.
                let results = input.values.iter().copied().filter(|&it| it != Status::SKIPPED.0);
                let results: Vec<u32> = results.collect();
                let variable = self.add(vec![None; results.len()]);
                let tests = (0..).map(|value| Test { variable, value });
                let results: Vec<(Test, u32)> = tests.zip(results).collect();
                for user in users {
                    self.note_use(results[0].0, user);
                    self.results.insert(user, results.clone());
                }
            }
        }
    }

    /// What a host node does with its children shows only in an atom about one of them, or in a
    /// script. Without those it need not tick any, which spares the search most of its work. Gives,
    /// for each instance, whether it is below such a host.
    fn find_opaque_hosts(&mut self, machine: &Machine, watch: &Watch) -> Vec<bool> {
        let instance_tree = machine.instance_tree();
        // A host is itself the last leaf, so that atom is never true of its children.
        let atoms = watch.atoms.iter().filter(|atom| atom.fact != Fact::LastLeaf);
        let is_scripted =
            |it: &Instance<'_>| machine.node(it.id()).any(|stmt| stmt.computation().is_some());
        let scripted = instance_tree.instances().filter(is_scripted);
        let shown =
            atoms.flat_map(|atom| atom.nodes.iter().copied()).chain(scripted.map(Instance::id));
        let shown: BTreeSet<usize> = shown.map(InstanceId::index).collect();
        let mut is_hidden = vec![false; instance_tree.instances().len()];
        for host in machine.unknown() {
            let below = host.index() + 1..instance_tree.get(host).extent().end;
            if !is_hidden[host.index()] && shown.range(below.clone()).next().is_none() {
                is_hidden[below].fill(true);
                self.opaque_hosts.insert(host);
            }
        }
        is_hidden
    }

    /// A bare name makes all its calls true. A call with arguments can also be true by itself.
    fn tests_of_condition(&mut self, machine: &Machine, leaf: Instance<'_>) -> Vec<Test> {
        let (world, call) =
            (machine.world(), machine.interface(leaf.id()).expect("a condition is a call"));
        let is_free = world.conditions.contains(&call.type_name);
        let is_enum_value =
            !is_free && world.enums.iter().any(|it| it.values.contains(&call.type_name));
        let has_own = call.spelling != call.type_name && !is_enum_value;
        let bare = (is_free || !has_own).then(|| self.named(&call.type_name));
        bare.into_iter().chain(has_own.then(|| self.add_condition(call.spelling.clone()))).collect()
    }
}

/// How the node asks for its own result, unless formulas give that.
fn question(node: &Node) -> Option<&Input> {
    let mut found = None;
    node.visit(|stmt| {
        if let Stmt::Ask(input) = stmt
            && let Source::Condition | Source::Action | Source::Unknown(Choice::Status) =
                input.source
        {
            found = Some(&**input);
        }
    });
    found
}

/// Whether it is a host node, or below one, which may tick it several times in a step.
fn is_in_host(machine: &Machine, node: Instance<'_>) -> bool {
    let mut around = std::iter::once(node).chain(node.ancestors());
    around.any(|it| machine.interface(it.id()).is_some_and(|call| call.kind == NodeKind::Host))
}
