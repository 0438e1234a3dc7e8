//! What a step of the simulator can set.

use std::collections::BTreeSet;

use dstruct_draw::Picture;
use dstruct_machine::{Choice, Input, Source, Status, Stmt};
use dstruct_model::{Enum, Label, Name};
use dstruct_sim::Simulator;
use dstruct_tree::InstanceId;

use super::inputs::{MOST_INPUTS, free_conditions};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Controls {
    /// The leaves that are visible or running.
    pub leaves: Vec<Leaf>,
    /// Timers and signals, as a step names them.
    pub timers: Vec<Name>,
    /// The conditions that formulas and modelled actions test.
    pub conditions: Vec<Name>,
    pub enums: Vec<Enum>,
}

/// A node whose result is the user's to choose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub id: InstanceId,
    /// The name by which a step sets its result. Equal conditions share a name, and so a value.
    pub name: Name,
    pub title: Name,
    pub is_condition: bool,
    pub is_running: bool,
    /// The results that it can have, where `None` is running. The first is the default if a step
    /// gives none.
    pub results: Vec<Option<Label>>,
}

impl Controls {
    pub(super) fn new(simulator: &Simulator, picture: &Picture) -> Controls {
        let (machine, names) = (simulator.machine(), simulator.names());
        let visible: BTreeSet<usize> = picture.nodes().map(|node| node.id).collect();
        let (mut leaves, mut timers) = (Vec::new(), BTreeSet::new());
        let ids = || machine.instance_tree().instances().map(|instance| instance.id());
        for id in ids() {
            let mut asked = None;
            machine.node(id).visit(|stmt| {
                let Stmt::Ask(input) = stmt else { return };
                match &input.source {
                    Source::Action | Source::Condition | Source::Unknown(Choice::Status) => {
                        asked = Some(input);
                    }
                    Source::Timer(_) => _ = timers.insert(names.unique(id).clone()),
                    Source::Signal(signal) => {
                        timers.insert(format!("{}.{signal}", names.unique(id)).into());
                    }
                    _ => {}
                }
            });
            let is_wanted = visible.contains(&id.index()) || simulator.is_running(id);
            leaves.extend(asked.filter(|_| is_wanted).map(|input| Leaf::new(simulator, id, input)));
        }
        // An enum's values get no switches of their own, since the user chooses one value for the
        // enum.
        let values: BTreeSet<&Name> =
            machine.world().enums.iter().flat_map(|it| &it.values).collect();
        leaves.retain(|leaf| !(leaf.is_condition && values.contains(&leaf.name)));
        let atoms = machine.atoms(ids()).into_iter().cloned().collect();
        Controls {
            leaves,
            timers: timers.into_iter().take(MOST_INPUTS).collect(),
            conditions: free_conditions(machine.world(), atoms, Vec::new()),
            enums: simulator.checked_enums().cloned().collect(),
        }
    }
}

impl Leaf {
    fn new(simulator: &Simulator, id: InstanceId, input: &Input) -> Leaf {
        let (machine, names) = (simulator.machine(), simulator.names());
        let is_condition = input.source == Source::Condition;
        let shared =
            machine.instance_tree().get(id).call().filter(|_| is_condition).map(|call| call.key());
        let results = if is_condition {
            vec![Some(Label::FAILURE), Some(Label::SUCCESS)]
        } else {
            let statuses = input.values.iter().map(|&value| Status(value));
            statuses.filter(|&it| it != Status::SKIPPED).map(|it| machine.label(it)).collect()
        };
        Leaf {
            id,
            name: shared.unwrap_or_else(|| names.unique(id).clone()),
            title: names.title(id).clone(),
            is_condition,
            is_running: simulator.is_running(id),
            results,
        }
    }
}
