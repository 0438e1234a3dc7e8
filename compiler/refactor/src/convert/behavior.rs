//! Finds where a converted definition could tick differently, although it selects the same actions.

use std::collections::BTreeSet;
use std::ops::Range;

use dstruct_db::{Db, ValidDefinition};
use dstruct_graph::{Child, NodeId};
use dstruct_model::Name;
use dstruct_tree::Expr;

use super::BodyKind;
use super::source_graph::SourceGraph;
use crate::observed;
use crate::ticks::{HALT_ORDER, Ticks};

/// The assumptions under which a conversion keeps the behavior, and what it changes in any case.
#[derive(Default)]
pub(super) struct Risks {
    pub(super) none_returns_default: bool,
    /// Undeclared names that go into a guard.
    pub(super) conditions: BTreeSet<Name>,
    /// Conditions that go into a guard, which reads no ports and remembers nothing.
    pub(super) stateless: BTreeSet<Name>,
    /// Tests that must never be running. While its test runs, an `if` leaves a running branch
    /// alone, but the same arcs in a structure halt it.
    never_running: BTreeSet<Name>,
    /// Nodes that must never be skipped. After a skip an operator goes on, but a structure ends,
    /// and an `if` throws.
    never_skipped: BTreeSet<Name>,
    /// The names of nodes that only one of the two versions has, or that they may number differently.
    pub(super) dropped_names: Vec<Name>,
    /// The dropped names that formulas use.
    observed: BTreeSet<Name>,
    reorders_halts: bool,
    has_halt_effects: bool,
    is_too_large: bool,
}

impl Risks {
    /// Adds the risks that depend on what the terms of `source` can do in a tick.
    pub(super) fn assess<'db>(
        &mut self,
        db: &'db dyn Db,
        definition: ValidDefinition<'db>,
        source: &SourceGraph<'_>,
        target: BodyKind,
    ) {
        let (member, tree) = (definition.member(db), definition.tree(db));
        let has_guards = target == BodyKind::Rules || tree[tree.root()] == Expr::Rules;
        let tests = source.terms.iter().filter(|term| has_guards && term.formula.is_some());
        let names = observed::declared_nodes(tree).chain(tests.flat_map(|term| &term.name));
        self.dropped_names = names.cloned().collect();
        // A structure has an order of its own for its nodes.
        if target == BodyKind::Structure || matches!(tree[tree.root()], Expr::Graph(_)) {
            self.dropped_names.extend(observed::numbered(db, member));
        }
        let observed = observed::names(db, member.root(db));
        self.observed.extend(self.dropped_names.iter().filter(|it| observed.contains(it)).cloned());

        let Some(ticks) = Ticks::of(db, member) else { return self.is_too_large = true };
        let nodes_where = |test: fn(&Ticks, _) -> bool| {
            let passes =
                |&node: &NodeId| source.terms[node].expr.is_some_and(|it| test(&ticks, it));
            Vec::from_iter(source.graph().nodes().filter(passes))
        };
        let name = |&node: &NodeId| source.terms[node].name.clone();
        self.never_skipped.extend(nodes_where(Ticks::may_skip).iter().filter_map(name));

        let running = nodes_where(Ticks::may_run);
        let running_in = |nodes: Range<NodeId>| {
            let position = |bound| running.partition_point(|&node| node < bound);
            &running[position(nodes.start)..position(nodes.end)]
        };
        let (graph, decomposition) = (source.graph(), source.decomposition());
        for module in 0..decomposition.modules().len() {
            let Some(branch) = source.branch(module) else { continue };
            let (test, all) =
                (decomposition.nodes(branch.test), decomposition.nodes(Child::Module(module)));
            let branches = test.end() + 1..all.end() + 1;
            if !running_in(branches.clone()).is_empty() {
                self.reorders_halts = true;
                let tests = running_in(*test.start()..branches.start).iter().filter_map(name);
                self.never_running.extend(tests.filter(|it| !self.conditions.contains(it)));
            }
        }
        // Nodes are numbered along the arcs, so a path skips the nodes that one of its arcs jumps
        // over.
        self.reorders_halts |= graph.nodes().any(|node| {
            graph.out(node).iter().any(|arc| !running_in(node + 1..arc.target()).is_empty())
        });
        // In a tree of one term, that term is the root, which `haltTree` halts once more than other
        // nodes.
        let moves_halts = self.reorders_halts || source.terms.len() == 1;
        self.has_halt_effects = moves_halts && ticks.has_halt_effects();
    }

    /// Whether no more than the order of a halt and a start can change.
    pub(super) fn keeps_behavior(&self) -> bool {
        self.assumptions().is_empty() && !self.is_too_large
    }

    /// The risks in words. Each completes a sentence that starts with "this".
    pub(super) fn caveats(&self) -> Vec<String> {
        let assumptions = self.assumptions();
        let caveats = [
            (!assumptions.is_empty())
                .then(|| format!("assumes that {}", assumptions.join(", and that "))),
            (!self.observed.is_empty())
                .then(|| format!("changes what formulas mean by {}", quoted(&self.observed))),
            self.reorders_halts.then(|| HALT_ORDER.into()),
            self.is_too_large
                .then(|| "may tick differently, and has too many nodes to check that".into()),
        ];
        caveats.into_iter().flatten().collect()
    }

    fn assumptions(&self) -> Vec<String> {
        let about = |names: &BTreeSet<Name>, one: &str, several: &str| match names.len() {
            0 => None,
            1 => Some(format!("{} {one}", quoted(names))),
            _ => Some(format!("{} {several}", quoted(names))),
        };
        let clauses = [
            about(&self.conditions, "is a condition", "are conditions"),
            about(&self.stateless, "has no ports or memory", "have no ports or memory"),
            about(&self.never_running, "is never running", "are never running"),
            about(&self.never_skipped, "is never skipped", "are never skipped"),
            self.none_returns_default.then(|| "no action returns `d`".into()),
            self.has_halt_effects.then(|| "no node depends on what a halt does".into()),
        ];
        clauses.into_iter().flatten().collect()
    }
}

fn quoted(names: &BTreeSet<Name>) -> String {
    dstruct_db::words::list(names.iter().map(|name| format!("`{name}`")))
}
