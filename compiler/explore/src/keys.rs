//! What a search knows of the key slots: an abstract interpretation of the IR's expressions.
//!
//! A *store* gives each tracked key a [`Content`]: its entry, with a value that is known or a set
//! of values. An expression whose operands are all known has one outcome, which is the simulator's.
//! Otherwise it has every outcome that some values allow, a throw included, and each of those is
//! *free*: it still has to be confirmed with real values.
//!
//! A key that no expression uses is left out. So is one whose content the run cannot change.

mod content;
mod differences;
mod held;
mod history;
mod last_uses;
mod precision;
mod range;
mod results;
mod run;
mod scratch;
mod selection;
mod value;
mod watched;

use dstruct_machine::{Cell, Computation, KeyAccess, KeyId, Machine, Status};
use dstruct_tree::{Instance, InstanceId, Scalar};
use rustc_hash::FxHashMap;

use self::content::{Content, Doubt};
use self::differences::Differences;
pub use self::held::Held;
use self::history::{History, Lifetime};
use self::last_uses::last_uses;
pub use self::precision::{Precision, Watched};
use self::range::Range;
use self::run::{Operand, Way};
use self::scratch::scratch_keys;
use self::value::Value;
use crate::pool::Cells;

/// The stores of one search. Each is a number, and store 0 is the one at the start.
pub struct Stores<'a> {
    machine: &'a Machine,
    /// By key, and then for each of `differences`.
    histories: Vec<History>,
    differences: Differences,
    /// A store maps each key to an index into its history.
    stores: Cells,
    /// The nodes that depend on the store or change it, in preorder.
    users: Vec<usize>,
    /// For a node, the keys of the host that a step no longer needs once it has been ticked.
    last_uses: FxHashMap<InstanceId, Vec<KeyId>>,
    /// For a node, the variables whose values do not matter while it is idle.
    scratch_keys: FxHashMap<InstanceId, Vec<KeyId>>,
    precision: Precision,
    lacks_room: bool,
}

/// One thing that evaluating an expression may lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Possibility {
    /// `None` if it throws. An effect's answer is 0.
    pub answer: Option<u32>,
    pub store: u32,
    /// Whether it may be impossible, since it depends on a value that is not known.
    pub is_free: bool,
}

/// An expression as a statement runs it.
#[derive(Clone, Copy)]
pub enum Evaluation<'a> {
    /// For one of these answers.
    Ask(&'a Computation, &'a [u32]),
    /// For its effects, with the number that the control code passes in.
    Run(&'a Computation, u32),
}

impl<'a> Stores<'a> {
    /// For a search of the subtree at `root`.
    pub fn new(machine: &'a Machine, root: InstanceId, precision: &Precision) -> Stores<'a> {
        let mut histories = selection::histories(machine, root, precision);
        let differences = Differences::new(machine, &mut histories);
        let uses = machine.key_uses().all().iter();
        let tracked = uses.filter(|it| histories[it.key.index()].is_tracked());
        let mut users: Vec<usize> = tracked.map(|it| it.node.index()).collect();
        users.dedup();
        let keys = (0..machine.keys().len()).map(KeyId::new);
        let keys = keys.filter(|key| !precision.watched.contains_key(key));
        // Only a proof is content with values that differ from the simulator's.
        let is_proof = precision.finds_throws && !precision.follows_unread;
        let scratch_keys = scratch_keys(machine, keys.clone().filter(|_| is_proof));
        let last_uses = last_uses(
            machine,
            keys.filter(|key| histories[key.index()].lifetime == Lifetime::Step),
        );
        Stores {
            machine,
            histories,
            differences,
            stores: Cells::default(),
            users,
            last_uses,
            scratch_keys,
            precision: precision.clone(),
            lacks_room: false,
        }
    }

    /// Whether it or a node below it depends on the store or changes it.
    pub fn is_used_in(&self, instance: Instance<'_>) -> bool {
        let first = self.users.partition_point(|&user| user < instance.id().index());
        self.users.get(first).is_some_and(|user| instance.extent().contains(user))
    }

    /// Whether more room would have kept more values exact.
    pub fn has_widened(&self) -> bool {
        self.lacks_room || self.histories.iter().any(|history| history.has_widened)
    }

    /// A number from each range to which a test has narrowed the key.
    pub fn examples(&self, key: KeyId) -> impl Iterator<Item = f64> {
        self.histories[key.index()].refined_ranges().map(Range::example)
    }

    pub fn bytes(&self) -> usize {
        self.stores.bytes()
    }

    /// All that an expression may do from a store.
    pub fn evaluate(&mut self, evaluation: Evaluation<'_>, store: u32) -> Vec<Possibility> {
        let (computation, answers, number) = match evaluation {
            Evaluation::Ask(computation, answers) => (computation, answers, 0),
            Evaluation::Run(computation, number) => (computation, &[0][..], number),
        };
        let operands = self.operands(computation, store);
        // A script that comes from a key may write anything, so any use of a key may throw.
        let is_lost = !self.machine.key_uses().open_nodes().is_empty() && !operands.is_empty();
        let ways = (!is_lost).then(|| {
            run::ways(self.machine, computation, number, &operands, self.precision.room_within)
        });
        let mut all = match ways.flatten() {
            Some(ways) => self.possibilities(evaluation, &operands, ways, store),
            None => self.anything(computation, answers, store),
        };
        all.retain(|it| it.answer.is_some() || self.precision.finds_throws || !it.is_free);
        all
    }

    /// The stores that the user's code in a node may leave by writing to its output ports: before it
    /// has ticked a child, or else once it has `returned`. Only a success is sure to have written.
    pub fn after_outputs(
        &mut self,
        node: InstanceId,
        returned: Option<Status>,
        store: u32,
    ) -> Vec<u32> {
        let (machine, mut stores) = (self.machine, vec![store]);
        let is_sure = returned.map_or(machine.writes_first(node), |it| it == Status::SUCCESS);
        for output in machine.key_uses().at(node) {
            let KeyAccess::Output { is_declared } = output.access else { continue };
            if !self.histories[output.key.index()].is_tracked() {
                continue;
            }
            stores
                .iter_mut()
                .for_each(|store| *store = self.forget_differences(output.key, *store));
            let of_port = machine.domain_of_port(node, &output.port);
            let written = Content::of_output(machine.key(output.key), of_port.as_ref());
            for store in std::mem::take(&mut stores) {
                let old = self.content(output.key, store).clone();
                let contents = match () {
                    _ if written == [old.clone()] => vec![old],
                    _ if !is_declared => vec![old.perhaps_written()],
                    _ if is_sure => written.clone(),
                    _ => [&[old], &written[..]].concat(),
                };
                stores.extend(contents.into_iter().map(|it| self.put(output.key, it, store)));
            }
        }
        stores
    }

    /// Whether a port of the node is declared to give values that its key does not take.
    pub fn may_refuse_output(&self, node: InstanceId) -> bool {
        let machine = self.machine;
        let mut outputs = machine.key_uses().at(node).iter().filter(|it| it.access.is_output());
        self.precision.finds_throws
            && outputs.any(|it| {
                let of_port = machine.domain_of_port(node, &it.port);
                of_port.is_some_and(|domain| machine.key(it.key).ty.refused(&domain).is_some())
            })
    }

    /// Forgets the values of the host's keys that the rest of the step does not use.
    pub fn end_tick(&mut self, node: InstanceId, mut store: u32) -> u32 {
        for key in self.last_uses.get(&node).cloned().unwrap_or_default() {
            let slot = key.index() as u32;
            let index = self.histories[key.index()].after_step(self.stores.get(store, slot));
            store = self.stores.set(store, slot, index);
            store = self.forget_differences(key, store);
        }
        store
    }

    /// Gives their first values to the variables that a node writes before it reads them. It and all
    /// below it must be idle.
    pub(crate) fn rest(&mut self, node: InstanceId, store: u32) -> u32 {
        let keys = self.scratch_keys.get(&node).cloned().unwrap_or_default();
        keys.into_iter().fold(store, |store, key| {
            let store = self.stores.set(store, key.index() as u32, 0);
            self.forget_differences(key, store)
        })
    }

    /// Forgets the values of the host's keys, which may change before the next step.
    pub fn end_step(&mut self, store: u32) -> u32 {
        self.stores.entries(store).to_vec().into_iter().fold(store, |store, (slot, index)| {
            self.stores.set(store, slot, self.histories[slot as usize].after_step(index))
        })
    }

    /// The key's entry with its value, or `Some(None)` if it has none. `None` if that is not known.
    pub fn exactly(&self, key: KeyId, store: u32) -> Option<Option<Cell>> {
        let Content { cell, value, doubt: None } = self.content(key, store) else { return None };
        let value = match value {
            Some(value) => Some(value.known()?.clone()),
            None => None,
        };
        Some(cell.as_ref().map(|cell| cell.holding(value)))
    }

    /// A value that a key with a domain may hold in this store.
    pub fn example(&self, key: KeyId, store: u32) -> Option<Scalar> {
        self.machine.key(key).ty.domain.as_ref()?;
        match self.content(key, store).value.as_ref()? {
            Value::Known(value) => Some(value.clone()),
            unknown => Some(Scalar::Integer(unknown.range()?.example() as i64)),
        }
    }

    /// Whether two stores know different things of a key.
    pub fn differs(&self, key: KeyId, stores: [u32; 2]) -> bool {
        let [a, b] = stores.map(|store| self.stores.get(store, key.index() as u32));
        a != b
    }

    /// The store in which `key` holds what a key of another machine does in one of its stores. The
    /// caller knows that both keys have the same value.
    pub fn narrowed(
        &mut self,
        key: KeyId,
        store: u32,
        (other, other_key, other_store): (&Stores<'_>, KeyId, u32),
    ) -> u32 {
        let [own_type, other_type] = [(self.machine, key), (other.machine, other_key)]
            .map(|(machine, key)| &machine.key(key).ty)
            .map(|ty| (&ty.at_load, &ty.of_ports, &ty.declared, &ty.domain));
        if own_type != other_type || self.exactly(key, store).is_some() {
            return store;
        }
        self.put(key, other.content(other_key, other_store).clone(), store)
    }

    fn operands(&self, computation: &Computation, store: u32) -> Vec<Operand> {
        let operand = |key, is_read, difference_of| Operand {
            key,
            difference_of,
            content: self.content(key, store).clone(),
            is_read,
            is_refined: self.histories[key.index()].is_refined,
            writes: 0,
        };
        let mut operands = Vec::new();
        for (key, effect) in computation.code.key_effects() {
            // `k = 1` works on a key that the tree has not made, if the host has.
            let may_need_host = effect.needs_entry && self.content(key, store).cell.is_none();
            operands.push(operand(key, effect.is_read || may_need_host, None));
        }
        computation.code.visit(&mut |data| {
            if let Some((pair, slot)) = self.differences.of(data)
                && operands.iter().all(|known| known.key != slot)
            {
                operands.push(operand(slot, true, Some(pair)));
            }
        });
        operands
    }

    fn possibilities(
        &mut self,
        evaluation: Evaluation<'_>,
        before: &[Operand],
        ways: Vec<Way>,
        store: u32,
    ) -> Vec<Possibility> {
        let mut all = Vec::new();
        for Way { result, operands, needs_unseen_write: is_free, lacks_room } in ways {
            self.lacks_room |= lacks_room;
            let Some(result) = result else {
                all.push(Possibility { answer: None, store, is_free });
                continue;
            };
            let written =
                Vec::from_iter(operands.iter().filter(|it| it.writes > 0).map(|it| it.key));
            let store =
                operands.into_iter().fold(store, |store, operand| self.keep(operand, store));
            let store =
                written.into_iter().fold(store, |store, key| self.forget_differences(key, store));
            let range = result.as_ref().and_then(Value::range);
            let answers = match evaluation {
                Evaluation::Ask(_, answers) => answers,
                Evaluation::Run(..) => {
                    all.push(Possibility { answer: Some(0), store, is_free });
                    continue;
                }
            };
            let possible =
                answers.iter().filter(|&&it| range.is_none_or(|range| range.contains(it.into())));
            all.extend(possible.map(|&answer| Possibility {
                answer: Some(answer),
                store,
                is_free,
            }));
        }
        all.sort_unstable();
        all.dedup();
        // Without a declaration, a proof takes it that the host leaves a key alone.
        let is_in_doubt = before.iter().any(|operand| match operand.content.doubt {
            Some(Doubt::Untouched) => operand.is_read && !self.precision.finds_throws,
            doubt => doubt.is_some(),
        });
        if is_in_doubt || all.iter().filter(|it| !it.is_free).count() > 1 {
            all.iter_mut().for_each(|possibility| possibility.is_free = true);
        }
        all
    }

    /// Any answer or a throw, with any values in the keys that the expression writes.
    fn anything(
        &mut self,
        computation: &Computation,
        answers: &[u32],
        mut store: u32,
    ) -> Vec<Possibility> {
        computation.code.visit(&mut |data| {
            for (key, _) in data.accesses().filter(|(_, access)| access.writes()) {
                store = self.forget_differences(key, store);
                store = self.put(key, Content::of_key(self.machine.key(key)), store);
            }
        });
        let answers = answers.iter().copied().map(Some).chain([None]);
        answers.map(|answer| Possibility { answer, store, is_free: true }).collect()
    }

    /// Puts in the store what a way has written to a key, or has found out about it.
    fn keep(
        &mut self,
        Operand { key, content, writes, is_refined, .. }: Operand,
        store: u32,
    ) -> u32 {
        let history = &mut self.histories[key.index()];
        let index = match writes {
            0 if is_refined => history.add(content),
            0 => return store,
            _ => history.add_computed(content),
        };
        self.stores.set(store, key.index() as u32, index)
    }

    fn forget_differences(&mut self, written: KeyId, store: u32) -> u32 {
        self.stores.retain(store, |slot| !self.differences.involves(slot as usize, written))
    }

    fn content(&self, key: KeyId, store: u32) -> &Content {
        self.histories[key.index()].get(self.stores.get(store, key.index() as u32))
    }

    fn put(&mut self, key: KeyId, content: Content, store: u32) -> u32 {
        self.stores.set(store, key.index() as u32, self.histories[key.index()].add(content))
    }
}
