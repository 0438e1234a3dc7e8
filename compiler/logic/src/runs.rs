//! The runs of a machine, as a graph whose edges give values to a problem's variables.

use std::collections::BTreeMap;

use dstruct_tick::Machine;
use dstruct_tick::explore::{Budget, Explorer, Graph, ViewId, Watch};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use crate::meter::{Bounded, Meter};
use crate::observed::NodeNames;
use crate::variables::{Variable, VariableId};

pub(crate) struct Runs {
    pub(crate) graph: Graph,
    /// For each view on an edge: the value of every atom about a node, and of some conditions.
    pub(crate) values: BTreeMap<ViewId, Vec<(VariableId, usize)>>,
}

impl Runs {
    /// Tells apart only what the `used` variables can. `poll` asks the meter.
    pub(crate) fn explore<'a>(
        machine: &'a Machine,
        variables: &[Variable<'_>],
        used: &[VariableId],
        max_count: Option<u32>,
        meter: &Meter<'_>,
        poll: &'a dyn Fn(usize) -> bool,
    ) -> Bounded<(Explorer<'a>, Runs)> {
        let names = NodeNames::new(machine.whole());
        let (mut watch, mut owners, mut literals) =
            (Watch { max_count, ..Watch::default() }, Vec::new(), FxHashMap::default());
        for &id in used {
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
        let budget = Budget::new(u64::MAX, poll);
        let mut explorer =
            Explorer::new(machine, InstanceId::ROOT, &watch, budget).map_err(|_| meter.reason())?;
        let graph = Graph::new(&mut explorer).map_err(|_| meter.reason())?;
        let mut values = BTreeMap::new();
        for edge in graph.edges().iter().flatten() {
            values.entry(edge.view).or_insert_with(|| {
                let view = explorer.view(edge.view);
                let mut all: BTreeMap<_, _> = owners.iter().map(|&id| (id, 0)).collect();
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
