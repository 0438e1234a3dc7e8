//! The runs of a machine, as a graph whose edges give values to a problem's variables.

use std::collections::BTreeMap;
use std::rc::Rc;

use dstruct_explore::{Explorer, Graph, Precision, ViewId, Watch};
use dstruct_machine::Machine;
use dstruct_model::Budget;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use crate::limits::Bounded;
use crate::names::NodeNames;
use crate::observed::Observed;
use crate::variables::{Variable, VariableId};

pub(crate) struct Runs {
    pub(crate) graph: Graph,
    /// For each view on an edge.
    pub(crate) labels: BTreeMap<ViewId, Label>,
}

/// What a step says of the variables. After a stop it leaves all else open, so that no assumption
/// about the future can rule the stop out.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    /// The value of every atom about a node, and of some conditions.
    pub(crate) values: Vec<(VariableId, usize)>,
    pub(crate) codes: Vec<Code>,
}

/// The codes that a step allows a key, as `values.rs` explains them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Code {
    /// The highest first.
    pub(crate) bits: Rc<[VariableId]>,
    /// Each is the least and the greatest of a stretch.
    pub(crate) ranges: Vec<(u64, u64)>,
}

impl Code {
    /// The code in these bits. `values` has one for each variable.
    pub(crate) fn read(bits: &[VariableId], values: &[usize]) -> u64 {
        bits.iter().fold(0, |code, &bit| code << 1 | values[bit] as u64)
    }

    fn allows(&self, values: &[usize]) -> bool {
        let code = Code::read(&self.bits, values);
        self.ranges.iter().any(|&(least, greatest)| (least..=greatest).contains(&code))
    }
}

/// Which runs to explore, and how closely.
pub(crate) struct Scope {
    /// The graph only tells apart runs that differ in these variables.
    pub(crate) used: Vec<VariableId>,
    pub(crate) max_count: u32,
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
            max_count: Some(scope.max_count),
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
        let mut labels = BTreeMap::new();
        for edge in graph.edges().iter().flatten() {
            labels.entry(edge.view).or_insert_with(|| {
                let view = explorer.view(edge.view);
                let mut all: BTreeMap<_, _> = owners.iter().map(|&id| (id, 0)).collect();
                all.retain(|_, _| !view.is_after_stop);
                all.extend(stopped.map(|id| (id, view.is_after_stop.into())));
                all.extend(view.atoms.iter().map(|&atom| (owners[atom as usize], 1)));
                all.extend(view.given.iter().map(|(name, holds)| {
                    let (id, value) = literals[name];
                    (id, if *holds { value } else { 0 })
                }));
                Label { values: all.into_iter().collect(), codes: Vec::new() }
            });
        }
        Ok((explorer, Runs { graph, labels }))
    }

    /// How many bits hold a vertex.
    pub(crate) fn vertex_bits(&self) -> usize {
        self.graph.edges().len().next_power_of_two().ilog2() as usize
    }

    /// Whether a step with this view can give the variables these values.
    pub(crate) fn allows(&self, view: ViewId, values: &[usize]) -> bool {
        self.labels.get(&view).is_some_and(|label| {
            label.values.iter().all(|&(id, value)| values[id] == value)
                && label.codes.iter().all(|code| code.allows(values))
        })
    }
}
