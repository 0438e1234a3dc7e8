//! Every run of a small tree, found by giving the simulator every step in every state.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use dstruct_model::{Event, Label, Name};
use dstruct_tick::{Machine, Report, Simulator, Source, Status, Step, Stmt};
use dstruct_tree::InstanceId;
use fastrand::Rng;

/// A tree that needs more steps than this is passed over.
const MAX_STEPS: usize = 6000;

/// An atom about a node, or else the condition `a`.
pub(super) struct Literal {
    atom: Option<(Event, String)>,
    is_negated: bool,
}

/// The value of each literal in one step.
pub(super) type Moment = [bool; 3];

pub(super) struct Runs {
    /// By state. Runs start in the first.
    pub(super) edges: Vec<Vec<(Moment, usize)>>,
}

impl Literal {
    pub(super) fn random(rng: &mut Rng, nodes: &[String]) -> Literal {
        let atom = (Event::ALL[rng.usize(..6)], nodes[rng.usize(..nodes.len())].clone());
        Literal { atom: Some(atom).filter(|_| rng.u8(..8) > 0), is_negated: rng.u8(..3) == 0 }
    }

    pub(super) fn holds(&self, after: &Simulator, step: &Step, report: &Report) -> bool {
        let Some((event, name)) = &self.atom else {
            return step.truths.contains("a") != self.is_negated;
        };
        let node = if name == "T" { InstanceId::ROOT } else { after.names().nodes(name)[0] };
        let activity = report.activity(after.machine().nodes().len())[node.index()];
        let holds = match event {
            Event::Ticked => activity.ticked,
            Event::Started => activity.started,
            Event::Succeeded => activity.succeeded,
            Event::Failed => activity.failed,
            Event::Halted => activity.halted,
            Event::Running => report.outcome.goes_on() && after.is_running(node),
        };
        holds != self.is_negated
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let atom = self
            .atom
            .as_ref()
            .map_or("a".into(), |(event, node)| format!("{}({node})", event.word()));
        write!(f, "{}{atom}", if self.is_negated { "!" } else { "" })
    }
}

fn state(simulator: &Simulator) -> (Vec<u32>, String) {
    (simulator.values().to_vec(), simulator.keys().map(|(_, value)| value.to_string()).collect())
}

/// The edges of the state `own`, in which only the condition changes.
pub(super) fn after_throw(literals: &[Literal; 3], own: usize) -> Vec<(Moment, usize)> {
    [false, true]
        .map(|a| (literals.each_ref().map(|it| (a && it.atom.is_none()) != it.is_negated), own))
        .into()
}

impl Runs {
    pub(super) fn search(machine: &Machine, literals: &[Literal; 3]) -> Option<Runs> {
        let mut states = vec![Some(Simulator::new(machine))];
        let mut numbers = BTreeMap::from([(states[0].as_ref().map(state), 0)]);
        let (mut edges, mut spent) = (Vec::new(), 0);
        while let Some(from) = states.get(edges.len()) {
            let Some(from) = from else {
                edges.push(after_throw(literals, edges.len()));
                continue;
            };
            let steps = all_steps(from, false)?;
            spent += steps.len();
            if spent > MAX_STEPS {
                return None;
            }
            let own = steps.into_iter().map(|(step, report, after)| {
                let moment = literals.each_ref().map(|it| it.holds(&after, &step, &report));
                let after = report.outcome.goes_on().then_some(after);
                let to = *numbers.entry(after.as_ref().map(state)).or_insert(states.len());
                states.extend((to == states.len()).then_some(after));
                (moment, to)
            });
            edges.push(own.collect::<BTreeSet<_>>().into_iter().collect());
        }
        Some(Runs { edges })
    }

    /// The states from which a run goes on for ever by steps that are `allowed`, with ones that
    /// are `fair` again and again.
    pub(super) fn lasting(
        &self,
        allowed: impl Fn(&Moment) -> bool,
        fair: impl Fn(&Moment) -> bool,
    ) -> Vec<bool> {
        let settle = |mut set: Vec<bool>, next: &dyn Fn(&[bool]) -> Vec<bool>| loop {
            let new = next(&set);
            if new == std::mem::replace(&mut set, new.clone()) {
                break set;
            }
        };
        settle(vec![true; self.edges.len()], &|outer| {
            settle(vec![false; self.edges.len()], &|inner| {
                let leads_on = |(it, to): &(Moment, usize)| {
                    allowed(it) && (inner[*to] || fair(it) && outer[*to])
                };
                self.edges.iter().map(|edges| edges.iter().any(leads_on)).collect()
            })
        })
    }
}

/// Every value of the conditions and timers, with every sequence of the actions' results.
pub(super) fn all_steps(
    from: &Simulator,
    has_halts: bool,
) -> Option<Vec<(Step, Report, Simulator)>> {
    let machine = from.machine();
    let name = |node: InstanceId| from.names().unique(node).clone();
    let mut results: BTreeMap<InstanceId, Vec<Option<Label>>> = BTreeMap::new();
    for (index, node) in machine.nodes().iter().enumerate() {
        node.visit(|stmt| match stmt {
            Stmt::Ask(input) if input.source == Source::Action => {
                results.insert(
                    InstanceId::new(index),
                    input.values.iter().map(|&it| machine.label(Status(it))).collect(),
                );
            }
            _ => {}
        });
    }
    let mut all = Vec::new();
    for bits in 0..8_usize << machine.timed().len() {
        let subset = |names: Vec<Name>, first: usize| {
            names
                .into_iter()
                .zip(first..)
                .filter(|&(_, bit)| bits >> bit & 1 == 1)
                .map(|it| it.0)
                .collect()
        };
        let truths = subset(vec!["a".into(), "b".into()], 1);
        let elapsed = subset(machine.timed().iter().map(|&node| name(node)).collect(), 3);
        let base = Step { truths, elapsed, halt: bits & 1 == 1, ..Step::default() };
        // Each has the first calls of a tick. Later ones get their first result.
        let mut pending: Vec<Vec<(InstanceId, Option<Label>)>> =
            Vec::from_iter((has_halts || !base.halt).then(Vec::new));
        while let Some(first) = pending.pop() {
            let (mut step, mut after) = (base.clone(), from.clone());
            for (node, result) in first
                .iter()
                .cloned()
                .chain(results.iter().map(|(&node, all)| (node, all[0].clone())))
            {
                step.returns.entry(name(node)).or_default().push(result);
            }
            let report = after.step(&step).unwrap();
            let calls = report
                .events
                .iter()
                .filter(|it| it.kind.word() != "halt" && results.contains_key(&it.node));
            let calls: Vec<_> = calls.map(|event| (event.node, event.result.clone())).collect();
            for (place, (node, _)) in calls.iter().enumerate().skip(first.len()) {
                pending.extend(
                    results[node][1..]
                        .iter()
                        .map(|other| [&calls[..place], &[(*node, other.clone())]].concat()),
                );
            }
            all.push((step, report, after));
            if all.len() > MAX_STEPS {
                return None;
            }
        }
    }
    Some(all)
}
