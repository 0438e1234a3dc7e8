//! Turns transitions back into concrete answers, from which a counterexample is made.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::{Name, deep};
use dstruct_tree::{InstanceId, Scalar};

use super::path::{Link, Path};
use super::{Explorer, Spent, State, Transition};
use crate::keys::Held;
use dstruct_machine::{Input, KeyId, Names, Procedure};
use dstruct_sim::Step;

/// The real state of a run, where a [`State`] has only representatives. Equal walks have equal
/// futures.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Walk {
    state: State,
    /// The states of the nodes, where they are not 0.
    nodes: BTreeMap<InstanceId, u32>,
}

/// One way to take a transition.
#[derive(Clone, Debug)]
pub struct Choices<'a> {
    pub transition: Transition,
    /// The input for the simulator. It replays only if the explorer's root is the tree's.
    pub step: Step,
    /// The halt after a goal, which the simulator takes as a step of its own.
    pub halt: Option<Step>,
    /// The free answers that it relies on, in order.
    pub free: Vec<(InstanceId, &'a Input, u32)>,
    /// What [`Report::answers`](dstruct_sim::Report::answers) must be, with those of the halt.
    pub answers: Vec<(InstanceId, u32)>,
    /// Whether it ends in a throw that needs some key to have a certain value.
    pub has_unsure_throw: bool,
    /// The keys of which it assumes something that may not be so.
    pub guessed: BTreeSet<KeyId>,
    /// What the watched keys must hold after it.
    pub held: Vec<(KeyId, Held)>,
}

#[derive(Default)]
struct Gathered<'a> {
    answers: Vec<(InstanceId, &'a Input, u32)>,
    free: Vec<(InstanceId, &'a Input, u32)>,
    has_unsure_throw: bool,
    guessed: BTreeSet<KeyId>,
    /// The values of enumerated keys, each with the node that writes it unless the host does.
    given: Vec<(Option<InstanceId>, KeyId, Scalar)>,
    /// How many of the answers come before the halt after a goal, if there is one.
    before_halt: Option<usize>,
    /// Each variable's first value.
    values: BTreeMap<u32, u32>,
    /// The guard of the step so far.
    known: u32,
}

impl Walk {
    pub fn state(&self) -> State {
        self.state
    }
}

impl<'a> Explorer<'a> {
    pub fn walk(&self) -> Walk {
        Walk { state: self.start(), nodes: BTreeMap::new() }
    }

    /// Takes the cheapest of the transitions from the walk's state that are `wanted`, an exact one
    /// if it can. `None` if there is none. Where [`View::given`](super::View::given) leaves a watched
    /// condition open, it is true if it is among `truths`, which must not contradict the view.
    pub fn advance(
        &mut self,
        walk: &mut Walk,
        names: &Names,
        mut truths: BTreeSet<Name>,
        wanted: impl Fn(&Explorer<'a>, &Transition) -> bool,
    ) -> Result<Option<Choices<'a>>, Spent> {
        let mut candidates = Vec::new();
        for procedure in self.host_calls() {
            for path in self.evaluate(self.root, procedure, walk.state)? {
                let transition = self.transition(procedure, &path);
                candidates
                    .extend(wanted(self, &transition).then_some((procedure, path, transition)));
            }
        }
        let best = candidates.into_iter().min_by_key(|(_, path, _)| (path.trust, path.cost));
        let Some((procedure, path, transition)) = best else { return Ok(None) };
        let mut gathered = Gathered { known: path.guard, ..Gathered::default() };
        gathered.values.extend(self.guards.required(path.guard));
        for (variable, value) in self.conditions.watched_values(&truths) {
            if *gathered.values.entry(variable).or_insert(value) == value {
                let read = self.read(variable, value);
                gathered.known = self.guards.then(gathered.known, read).expect("the values agree");
            }
        }
        walk.nodes.insert(self.root, walk.state.own);
        self.realize(walk, (self.root, procedure, walk.state.store, path), 0, &mut gathered)?;
        walk.state = transition.next;

        let read =
            gathered.values.iter().filter_map(|(&it, &value)| self.conditions.truth(it, value));
        truths.extend(read.cloned());
        for declared in &self.machine.world().enums {
            if !declared.values.iter().any(|value| truths.contains(value)) {
                truths.extend(declared.values.first().cloned());
            }
        }
        let step = |answers, halt| {
            let mut step = Step::from_answers(self.machine, names, truths.clone(), answers);
            // The simulator knows tracked keys itself. A node's assumed answers go in order, though.
            step.assume.retain(|name, _| gathered.free.iter().any(|it| names.unique(it.0) == name));
            Step { halt, ..step }
        };
        let answers = gathered.answers.iter().filter(|it| it.1.source.follows_from_step());
        let answers = answers.map(|&(node, _, answer)| (node, answer)).collect();
        let halt = gathered.before_halt.map(|count| step(gathered.answers.split_off(count), true));
        let mut step = step(gathered.answers, procedure == Procedure::HaltTree);
        for (writer, key, value) in gathered.given {
            let Some(node) = writer else {
                step.keys.insert(names.key(&self.machine.key(key).entry), value);
                continue;
            };
            let ports = self.machine.key_uses().at(node).iter();
            let ports = ports.filter(|it| it.key == key && it.access.is_output());
            let outputs = step.outputs.entry(names.unique(node).clone()).or_default();
            outputs.extend(ports.map(|it| (it.port.clone(), value.clone())));
        }
        Ok(Some(Choices {
            transition,
            step,
            halt,
            answers,
            free: gathered.free,
            has_unsure_throw: gathered.has_unsure_throw,
            guessed: gathered.guessed,
            held: self.view(transition.view).held.clone(),
        }))
    }

    /// Finds how the node, from the state that it is really in, does what `outcome` says. An outcome
    /// may stand for several values of the conditions, so the way must fit those that are known and
    /// the guard of all that comes `later`.
    fn realize(
        &mut self,
        walk: &mut Walk,
        (id, procedure, store, outcome): (InstanceId, Procedure, u32, Path),
        later: u32,
        gathered: &mut Gathered<'a>,
    ) -> Result<(), Spent> {
        let own = walk.nodes.remove(&id).unwrap_or(0);
        self.links = Some(Vec::new());
        let mut paths = self.evaluate(id, procedure, State { own, store })?;
        paths.retain(|it| {
            Path { own: self.representative(id, it.own), ..*it }.is_like(&outcome)
                && it.trust <= outcome.trust
                && self
                    .guards
                    .then(gathered.known, it.guard)
                    .and_then(|it| self.guards.then(it, later))
                    .is_some()
        });
        let path = paths.into_iter().min_by_key(|path| (path.trust, path.cost));
        let path = path.expect("a state can do what its representative can");
        walk.nodes.extend((path.own != 0).then_some((id, path.own)));

        let links = self.take_links(path.link);
        let guards: Vec<u32> = links.iter().map(|link| self.guard(link)).collect();
        let mut laters = vec![later];
        for &guard in guards.iter().skip(1).rev() {
            laters.push(self.guards.then(guard, laters[laters.len() - 1]).expect("the path fits"));
        }
        for ((link, guard), later) in links.into_iter().zip(guards).zip(laters.into_iter().rev()) {
            match link {
                Link::Answer { input, answer, is_free } => {
                    gathered.answers.push((id, input, answer));
                    gathered.free.extend(is_free.then_some((id, input, answer)));
                }
                Link::Read { variable, value } => {
                    _ = gathered.values.entry(variable).or_insert(value)
                }
                Link::Stale(_) => {}
                Link::UnsureThrow => gathered.has_unsure_throw = true,
                Link::Guess => gathered.guessed.extend(self.machine.key_uses().behind_nodes(&[id])),
                Link::Settled(key) => {
                    gathered.guessed.extend(self.machine.key_uses().behind(vec![key]));
                }
                Link::Given { key, store, is_output } => {
                    let value = self.stores.known(key, store).cloned();
                    gathered.given.extend(value.map(|it| (is_output.then_some(id), key, it)));
                }
                Link::HaltTree => gathered.before_halt = Some(gathered.answers.len()),
                Link::Child(child, procedure, store, outcome) => {
                    deep(|| {
                        self.realize(walk, (child, procedure, store, outcome), later, gathered)
                    })?;
                    continue;
                }
            }
            gathered.known = self.guards.then(gathered.known, guard).expect("the path fits");
        }
        // The guard would otherwise grow with the tree.
        gathered.known =
            self.guards.retain(gathered.known, |it| self.conditions.scope(it) != Some(id));
        Ok(())
    }

    fn guard(&mut self, link: &Link<'a>) -> u32 {
        match *link {
            Link::Answer { .. }
            | Link::HaltTree
            | Link::UnsureThrow
            | Link::Guess
            | Link::Settled(_)
            | Link::Given { .. } => 0,
            Link::Read { variable, value } => self.read(variable, value),
            Link::Stale(guard) | Link::Child(.., Path { guard, .. }) => guard,
        }
    }

    /// Stops keeping links, and gives those up to `last`.
    fn take_links(&mut self, mut last: u32) -> Vec<Link<'a>> {
        let (all, mut links) = (self.links.take().unwrap_or_default(), Vec::new());
        while let Some(place) = last.checked_sub(1) {
            let (before, link) = all[place as usize];
            links.push(link);
            last = before;
        }
        links.reverse();
        links
    }
}
