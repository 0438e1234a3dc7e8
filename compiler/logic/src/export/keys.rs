//! Keys as state variables of the model.
//!
//! Each key gets a finite list of *contents*, and its variable holds an index into that list. The
//! list starts with the key's content at load and with what the host or a leaf may write to it
//! (`samples.rs`). It is then closed under all the tree's expressions, up to a limit. For
//!
//! ```text
//! Script(code = "n := 0")   ...   Script(code = "n -= 1", _skipIf = "n == -2")
//! ```
//!
//! `n` may be absent, 0, -1, -2, -3, and so on up to the limit. Which of those a run can reach is
//! for the model checker to find out. An expression becomes a table from the contents of its keys to
//! its value and their new contents (`tables.rs`).
//!
//! A key with a small domain has all its values, unless the tree and the claim only test it.
//!
//! Every content is concrete, and each row of a table comes from the simulator's evaluation. Nothing
//! is shared with the explorer's abstraction of keys. Where a run needs a content that is not in
//! the list, the model [gives up](Stop::GivesUp), so that a short list never makes a claim true.

mod samples;
mod tables;

use std::collections::BTreeMap;

use dstruct_explore::Held;
use dstruct_machine::{
    Blackboard, Cell, Computation, Effect, Expr, KeyAccess, KeyId, Machine, Op, Stmt,
};
use dstruct_tree::blackboard::{AtLoad, KeyDomain};
use dstruct_tree::{InstanceId, Scalar};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use self::samples::Samples;
use self::tables::Evaluation;
use super::circuit::{Cases, Circuit, Stop, Stops, choose, constant, declare, flag, input};
use super::comparisons::Values;
use crate::limits::Bounded;
use crate::terms::Term;
use crate::translate::Translator;
use crate::values::{Subject, Subjects};
use crate::variables::VariableId;

/// How many contents the tree's own writes may add to a key.
const MAX_COMPUTED: usize = 64;

/// How far a node's own counter may go beyond the constants, as it must for a limit from the host.
const MIN_COUNTED: usize = 8;

/// The longest text that a key may hold. A script can double a text in each round.
const MAX_TEXT_BYTES: usize = 1 << 10;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Content {
    /// `None` if the blackboard has no entry for the key. Its count of writes is always zero.
    cell: Option<Cell>,
    /// Whether the host or a leaf wrote it. Such a value is assumed to suit those who read it.
    is_given: bool,
}

impl Content {
    fn new(cell: Option<&Cell>, is_given: bool) -> Content {
        Content { cell: cell.map(|cell| cell.holding(cell.value().cloned())), is_given }
    }

    fn value(&self) -> Option<&Scalar> {
        self.cell.as_ref()?.value()
    }

    fn describe(&self) -> String {
        match (&self.cell, self.value()) {
            (None, _) => "absent".into(),
            (_, None) => "empty".into(),
            (_, Some(Scalar::Text(text))) => format!("'{text}'"),
            (_, Some(number)) => number.to_string(),
        }
    }
}

struct EncodedKey {
    /// The first is the content at load.
    contents: IndexSet<Content, FxBuildHasher>,
    /// How many more contents may be added.
    room: usize,
    /// Indexes into `contents`: what the host or a leaf may write.
    given: Vec<u32>,
    samples: Samples,
    /// Its index into `contents` at this point of the step.
    now: Cases,
    /// `None` for a key that never changes, and for one that is just an input from the host.
    variable: Option<VariableId>,
}

impl EncodedKey {
    fn new(
        machine: &Machine,
        key: KeyId,
        subjects: &Subjects<'_>,
        blackboard: &mut Blackboard,
    ) -> EncodedKey {
        let at_load = Cell::at_load(machine.key(key));
        let mut contents = IndexSet::from_iter([Content::new(at_load.as_ref(), false)]);
        let samples = Samples::new(machine, key, subjects, blackboard);
        // Every value that a checked key admits suits its readers.
        let is_given = !machine.key(key).ty.is_checked;
        let given = samples.cells.iter().map(|cell| Content::new(Some(cell), is_given));
        let given = given.map(|content| contents.insert_full(content).0 as u32).collect();
        if machine.key_uses().of_key(key).any(|it| it.access.writes() && !it.access.is_output()) {
            let all = samples::whole_domain(machine, key, blackboard);
            contents.extend(all.iter().map(|cell| Content::new(Some(cell), false)));
        }
        let (now, variable) = Default::default();
        EncodedKey { contents, room: room(machine, key), given, samples, now, variable }
    }

    /// The index of a content that the tree has written. `None` if there is no room for it.
    fn add(&mut self, mut content: Content) -> Option<u32> {
        if let Some(capped) = content.value().and_then(|value| self.samples.capped(value)) {
            content.cell = content.cell.map(|cell| cell.holding(Some(capped)));
        }
        let is_long =
            matches!(content.value(), Some(Scalar::Text(it)) if it.len() > MAX_TEXT_BYTES);
        let index = self.contents.get_index_of(&content).or_else(|| {
            self.room = self.room.checked_sub(1).filter(|_| !is_long)?;
            Some(self.contents.insert_full(content).0)
        });
        index.map(|index| index as u32)
    }
}

/// A node that asks whether a key was written since it last asked.
struct Watcher {
    key: KeyId,
    /// Its answer at this point of the step.
    was_updated: Term,
    variable: Option<VariableId>,
}

pub(super) struct Keys<'a> {
    machine: &'a Machine,
    /// Those that some expression or the claim uses.
    encoded: BTreeMap<KeyId, EncodedKey>,
    /// By the slot in which the machine keeps what the node has seen.
    watchers: BTreeMap<KeyId, Watcher>,
    /// Scratch space, in which the rows of tables are evaluated.
    blackboard: Blackboard,
    /// The variable that is 1 after the first step, if the model needs one.
    has_started: Option<VariableId>,
}

impl<'a> Keys<'a> {
    /// Finds the contents of each key.
    pub(super) fn new(
        machine: &'a Machine,
        subjects: &Subjects<'_>,
        translator: &mut Translator<'_>,
    ) -> Bounded<Keys<'a>> {
        let (mut blackboard, mut encoded) = (Blackboard::new(machine), BTreeMap::new());
        let used = machine.key_uses().all().iter().filter(|it| !it.access.is_output());
        for key in used.map(|it| it.key).chain(subjects.all().filter_map(|it| it.slot)) {
            encoded
                .entry(key)
                .or_insert_with(|| EncodedKey::new(machine, key, subjects, &mut blackboard));
        }
        let (computations, mut watchers) = (computations(machine), BTreeMap::new());
        for (_, computation, _) in &computations {
            computation.code.visit(&mut |data| {
                if let Op::WasUpdated { key, seen } = data.op {
                    watchers
                        .insert(seen, Watcher { key, was_updated: Term::FALSE, variable: None });
                }
            });
        }
        let mut keys = Keys { machine, encoded, watchers, blackboard, has_started: None };
        keys.close(&computations, translator)?;
        Ok(keys)
    }

    /// Declares the variables, and lets the host write its keys. It must do so in the first step,
    /// in which it also gives a variable the first value that it lacks.
    pub(super) fn begin_step(
        &mut self,
        live: Term,
        translator: &mut Translator<'_>,
        stops: &mut Stops,
    ) {
        let (machine, mut host_keys) = (self.machine, Vec::new());
        for (&id, key) in &mut self.encoded {
            let is_watched = self.watchers.values().any(|watcher| watcher.key == id);
            let is_written = machine.key_uses().of_key(id).any(|it| it.access.writes());
            key.now.clear();
            if key.contents.len() == 1 {
                key.now = constant(0);
            } else if is_watched || is_written || !machine.key(id).ty.is_hosts {
                let (variable, now) =
                    declare(translator, variable_name(machine, id), key.contents.len());
                (key.variable, key.now) = (Some(variable), now);
            }
            let ty = &machine.key(id).ty;
            let is_given = ty.is_hosts || matches!(ty.at_load, AtLoad::Open(_));
            host_keys.extend(is_given.then_some((id, key.variable.is_some())));
        }
        let mut is_first = Term::FALSE;
        if !self.watchers.is_empty() || host_keys.iter().any(|&(_, has_state)| has_state) {
            let (variable, has_started) = flag(translator, "started".into());
            (self.has_started, is_first) = (Some(variable), !has_started);
        }
        for (&seen, watcher) in &mut self.watchers {
            let (variable, was_updated) = flag(translator, variable_name(machine, seen));
            let is_preset =
                Cell::at_load(machine.key(watcher.key)).is_some_and(|it| it.writes() > 0);
            let at_load = if is_preset { is_first } else { Term::FALSE };
            (watcher.variable, watcher.was_updated) =
                (Some(variable), translator.terms.or([was_updated, at_load]));
        }
        for (id, has_state) in host_keys {
            let (live, is_sure) = match machine.key(id).ty.is_hosts {
                true => (live, if has_state { is_first } else { Term::TRUE }),
                false => (is_first, Term::TRUE),
            };
            self.write_given((id, None), live, is_sure, translator, stops);
        }
    }

    /// Lets the user's code in a node write to its output ports. Where `is_sure`, it must write to
    /// those that are declared.
    pub(super) fn write_outputs(
        &mut self,
        node: InstanceId,
        live: Term,
        is_sure: Term,
        translator: &mut Translator<'_>,
        stops: &mut Stops,
    ) {
        let uses = self.machine.key_uses();
        for output in uses.at(node) {
            let KeyAccess::Output { is_declared } = output.access else { continue };
            let of_port = self.machine.domain_of_port(node, &output.port);
            let ty = &self.machine.key(output.key).ty;
            if of_port.as_ref().is_some_and(|domain| ty.refused(domain).is_some()) {
                let is_refused = flag(translator, format!("{}_is_refused", node.index())).1;
                stops.add(Stop::Throws, translator.terms.and([live, is_refused]));
            }
            if self.encoded.contains_key(&output.key) {
                let is_sure = if is_declared { is_sure } else { Term::FALSE };
                self.write_given((output.key, of_port.as_ref()), live, is_sure, translator, stops);
            }
        }
        if !self.encoded.is_empty() && uses.open_nodes().binary_search(&node).is_ok() {
            stops.add(Stop::GivesUp, live);
        }
    }

    /// Runs an expression where it is `live`, and gives its value if that is a small number.
    pub(super) fn run(
        &mut self,
        (node, computation, operand): (InstanceId, &Computation, &Cases),
        live: Term,
        translator: &mut Translator<'_>,
        stops: &mut Stops,
    ) -> Bounded<Cases> {
        Evaluation { keys: self, translator, stops, node, operand, live }.numbers(&computation.code)
    }

    /// Where `live`, gives any content to each key that one of `nodes` may write.
    pub(super) fn scramble(
        &mut self,
        nodes: &[InstanceId],
        live: Term,
        translator: &mut Translator<'_>,
    ) {
        let uses = nodes.iter().flat_map(|&node| self.machine.key_uses().at(node));
        let (mut used, mut written) =
            (IndexSet::<_, FxBuildHasher>::default(), IndexSet::<_, FxBuildHasher>::default());
        for it in uses {
            used.insert(it.key);
            written.extend(it.access.writes().then_some(it.key));
        }
        for (&id, key) in self.encoded.iter_mut().filter(|(id, _)| written.contains(*id)) {
            let any = input(translator, &variable_name(self.machine, id), key.contents.len());
            key.now = choose(&mut translator.terms, live, &any, &key.now);
        }
        for (&seen, watcher) in self.watchers.iter_mut().filter(|(_, it)| used.contains(&it.key)) {
            let any = flag(translator, format!("{}_input", variable_name(self.machine, seen))).1;
            watcher.was_updated = translator.terms.choose(live, any, watcher.was_updated);
        }
    }

    /// What each subject holds at this point of the step.
    pub(super) fn values(&self, subjects: &Subjects<'_>) -> Vec<Values> {
        let of_subject = |subject: &Subject| match subject.slot.map(|slot| &self.encoded[&slot]) {
            Some(key) => {
                let value = |index: u32| Held::exactly(key.contents[index as usize].value());
                key.now.iter().map(|&(index, when)| (value(index), when)).collect()
            }
            None => vec![(Held::OPEN, Term::TRUE)],
        };
        subjects.all().map(of_subject).collect()
    }

    /// Adds the next value of each variable to the circuit.
    pub(super) fn end_step(self, circuit: &mut Circuit) {
        for key in self.encoded.into_values() {
            let Some(variable) = key.variable else { continue };
            let legend = key
                .contents
                .iter()
                .zip(0..)
                .map(|(it, index)| format!("{index}: {}", it.describe()));
            circuit.legends.insert(variable, legend.collect::<Vec<_>>().join(", "));
            circuit.next.insert(variable, key.now);
        }
        let flags = self.watchers.values().map(|watcher| (watcher.variable, watcher.was_updated));
        for (variable, next) in flags.chain([(self.has_started, Term::TRUE)]) {
            circuit.next.extend(variable.map(|variable| (variable, vec![(1, next)])));
        }
    }

    /// Runs every expression on all contents at once, until none adds a content.
    fn close(
        &mut self,
        computations: &[(InstanceId, &Computation, Cases)],
        translator: &mut Translator<'_>,
    ) -> Bounded<()> {
        let count =
            |keys: &Keys<'_>| keys.encoded.values().map(|key| key.contents.len()).sum::<usize>();
        let mut known = 0;
        while known < count(self) {
            known = count(self);
            for (node, computation, operand) in computations {
                for used in self.machine.key_uses().at(*node) {
                    if let Some(key) = self.encoded.get_mut(&used.key) {
                        key.now = all_up_to(key.contents.len() as u32 - 1);
                    }
                }
                self.run(
                    (*node, computation, operand),
                    Term::TRUE,
                    translator,
                    &mut Stops::default(),
                )?;
            }
        }
        self.encoded.values_mut().for_each(|key| key.room = 0);
        Ok(())
    }

    /// Where `live`, the host or a leaf may write any value, or any that its port allows. Where also
    /// `is_sure`, it does.
    fn write_given(
        &mut self,
        (id, of_port): (KeyId, Option<&KeyDomain>),
        live: Term,
        is_sure: Term,
        translator: &mut Translator<'_>,
        stops: &mut Stops,
    ) {
        let (key, name) =
            (self.encoded.get_mut(&id).expect("it is encoded"), variable_name(self.machine, id));
        let wants = if is_sure == Term::TRUE {
            is_sure
        } else {
            flag(translator, format!("{name}_is_written")).1
        };
        let wants = translator.terms.or([is_sure, wants]);
        let writes = translator.terms.and([live, wants]);
        let mut given = key.given.clone();
        given.retain(|&it| {
            let value = key.contents[it as usize].value();
            of_port.zip(value).is_none_or(|(domain, value)| domain.contains(value))
        });
        // One more choice stands for all the values that the samples leave out.
        let has_others = !key.samples.is_complete || given.is_empty();
        let mut new = input(translator, &name, given.len() + usize::from(has_others));
        if let Some((_, is_other)) = new.pop_if(|_| has_others) {
            stops.add(Stop::GivesUp, translator.terms.and([writes, is_other]));
        }
        new.iter_mut().for_each(|case| case.0 = given[case.0 as usize]);
        key.now = choose(&mut translator.terms, writes, &new, &key.now);
        self.note_write(id, writes, translator);
    }

    fn note_write(&mut self, key: KeyId, when: Term, translator: &mut Translator<'_>) {
        for watcher in self.watchers.values_mut().filter(|watcher| watcher.key == key) {
            watcher.was_updated = translator.terms.or([watcher.was_updated, when]);
        }
    }
}

/// How many contents the tree's writes may add to a key. A node's own counter gets only enough to
/// pass the constants that may become its limit, since a loop has a copy of its table in each round.
fn room(machine: &Machine, key: KeyId) -> usize {
    let (uses, Some(owner)) = (machine.key_uses(), machine.key(key).owner) else {
        return MAX_COMPUTED;
    };
    let statements = uses.behind_nodes(&[owner]).into_iter().flat_map(|it| uses.statements_of(it));
    let limits = statements.flat_map(|it| &it.constants).filter_map(Scalar::to_real);
    (limits.fold(0.0, f64::max) as usize).saturating_add(MIN_COUNTED).min(MAX_COMPUTED)
}

/// Each expression of the machine, with its node and all the numbers that it may be passed.
fn computations(machine: &Machine) -> Vec<(InstanceId, &Computation, Cases)> {
    let mut all = Vec::new();
    for (index, node) in machine.nodes().iter().enumerate() {
        node.visit(|stmt| {
            let operand = match stmt {
                Stmt::Do(Effect::Run(_, Expr::Number(number))) => vec![(*number, Term::TRUE)],
                Stmt::Do(Effect::Run(..)) => {
                    let bounds = node.variables.iter().map(|variable| variable.bound);
                    all_up_to(bounds.fold(node.children.len() as u32, u32::max))
                }
                _ => all_up_to(0),
            };
            all.extend(stmt.computation().map(|it| (InstanceId::new(index), it, operand)));
        });
    }
    all
}

/// Cases that all hold at once, so that a table has a row for each.
fn all_up_to(greatest: u32) -> Cases {
    (0..=greatest).map(|value| (value, Term::TRUE)).collect()
}

fn variable_name(machine: &Machine, id: KeyId) -> String {
    let key = machine.key(id);
    match (key.owner, key.entry.subtree) {
        (Some(node), _) => format!("{}_{}", node.index(), key.name()),
        (None, Some(subtree)) => format!("{}_key_{}", subtree.index(), key.name()),
        (None, None) => format!("key_{}", key.name()),
    }
}
