//! The runs of a machine, as a graph whose edges give values to a problem's variables.

use std::collections::BTreeMap;

use dstruct_explore::{Explorer, Graph, Precision, ViewId, Watch};
use dstruct_machine::Machine;
use dstruct_model::Budget;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use crate::limits::Bounded;
use crate::observed::{NodeNames, Observed};
use crate::variables::{Variable, VariableId};

pub(crate) struct Runs {
    pub(crate) graph: Graph,
    /// For each view on an edge: the value of every atom about a node, and of some conditions. After
    /// a stop all of those are open, so that no assumption about the future can rule the stop out.
    pub(crate) values: BTreeMap<ViewId, Vec<(VariableId, usize)>>,
}

/// Which runs to explore, and how closely.
pub(crate) struct Scope {
    /// The graph only tells apart runs that differ in these variables.
    pub(crate) used: Vec<VariableId>,
    pub(crate) max_count: Option<u32>,
    pub(crate) allows_cancel: bool,
    pub(crate) keys: Precision,
    /// The share of the check's budget that the explorer may use.
    pub(crate) max_steps: u64,
}

impl Runs {
    pub(crate) fn explore<'a>(
        machine: &'a Machine,
        variables: &[Variable<'_>],
        scope: &Scope,
        budget: &'a Budget<'_>,
    ) -> Bounded<(Explorer<'a>, Runs)> {
        let names = NodeNames::new(machine.instance_tree());
        let named = variables.iter().filter(|variable| matches!(variable, Variable::Condition(_)));
        let mut watch = Watch {
            named: named.map(|variable| variable.name().clone()).collect(),
            halts: scope.allows_cancel,
            halts_after_goal: machine.halts_after_goal(),
            answers_per_step: !machine.world().has_engine(),
            keys: scope.keys.clone(),
            max_count: scope.max_count,
            ..Watch::default()
        };
        let (mut owners, mut literals) = (Vec::new(), FxHashMap::default());
        let is_stopped =
            |&id: &VariableId| matches!(variables[id], Variable::Observed(_, Observed::Stopped));
        let stopped = scope.used.iter().copied().find(is_stopped);
        for &id in &scope.used {
            if let Variable::Observed(_, observed) = &variables[id] {
                watch.atoms.extend(observed.atoms(&names));
                owners.resize(watch.atoms.len(), id);
            }
            for value in 0..variables[id].value_count() {
                let name = variables[id].atom(value);
                watch.conditions.extend(name.clone());
                literals.extend(name.map(|name| (name, (id, value))));
            }
        }
        let budget = budget.share(scope.max_steps);
        let mut explorer = Explorer::new(machine, InstanceId::ROOT, &watch, budget)?;
        let graph = Graph::new(&mut explorer)?;
        let mut values = BTreeMap::new();
        for edge in graph.edges().iter().flatten() {
            values.entry(edge.view).or_insert_with(|| {
                let view = explorer.view(edge.view);
                let mut all: BTreeMap<_, _> = owners.iter().map(|&id| (id, 0)).collect();
                all.retain(|_, _| !view.is_after_stop);
                all.extend(stopped.map(|id| (id, view.is_after_stop.into())));
                all.extend(view.atoms.iter().map(|&atom| (owners[atom as usize], 1)));
                all.extend(view.given.iter().map(|(name, holds)| {
                    let (id, value) = literals[name];
                    (id, if *holds { value } else { 0 })
                }));
                all.into_iter().collect()
            });
        }
        Ok((explorer, Runs { graph, values }))
    }

    /// Whether a step with this view can give the variables these values.
    pub(crate) fn allows(&self, view: ViewId, values: &[usize]) -> bool {
        let own = self.values.get(&view);
        own.is_some_and(|own| own.iter().all(|&(id, value)| values[id] == value))
    }
}
