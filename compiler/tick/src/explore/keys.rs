//! The keys that only ever get constants. The simulator's blackboard evaluates what reads them.

use dstruct_tree::blackboard::{Access, EntryId, Form, Keys, Mention};
use dstruct_tree::script::{Assign, Blackboard, Role, Script};
use dstruct_tree::{Instance, InstanceId, Scalar, Whole};
use rustc_hash::FxHashSet;

use super::conditions::channel;
use super::pool::Cells;
use crate::literals::Port;
use crate::simulator::blackboard::{Board, Data, Layout, is_copied_from};
use crate::{Effect, Machine, Reading, Source, Stmt};

/// A *board* holds, by entry, the place of its value plus one. Until the tree writes an entry, the
/// host may have put anything there, so it has 0 and what reads it is free.
pub(super) struct Tracked {
    keys: Keys,
    entries: FxHashSet<EntryId>,
    /// The nodes that mention one, in preorder.
    users: Vec<usize>,
    layout: Option<Layout>,
    values: Vec<Scalar>,
    start: u32,
}

/// What running a script or reading a port gives.
pub(super) enum Evaluated {
    Exact { answer: u32, board: u32 },
    Free { board: u32 },
    Throws,
}

impl Tracked {
    pub(super) fn new(
        machine: &Machine,
        root: InstanceId,
        keys: Keys,
        is_wanted: bool,
        cells: &mut Cells,
    ) -> Tracked {
        let (whole, extent) = (machine.whole(), machine.whole().get(root).extent());
        let is_inside = |mention: &Mention| extent.contains(&mention.instance.index());
        let is_harmless = |it: &Mention| match it.naming.access {
            Access::Read | Access::Pass => true,
            _ => it.naming.form == Form::Constant || is_inside(it) && is_constant(machine, it),
        };
        let is_asked = |it: &Mention| {
            is_inside(it) && it.naming.access.reads() && asks_keys(machine, it.instance)
        };
        let bindings = keys.scopes().bindings().iter();
        let texts = bindings.filter(|it| matches!(it.constant(), Some(Scalar::Text(_))));
        let texts: FxHashSet<_> = texts.map(|binding| &binding.entry).collect();
        let entries = keys.entries().filter(|&(id, entry)| {
            let is_hosts =
                entry.subtree.is_none() && machine.world().keys.contains_key(&entry.name);
            let mentions = || keys.mentions_of(id);
            is_wanted
                && keys.open_nodes().is_empty()
                && !is_hosts
                && mentions().any(is_asked)
                && mentions().any(|it| it.naming.access.writes())
                && mentions().all(is_harmless)
                && !may_be_emptied(whole, mentions(), texts.contains(entry))
        });
        let entries: FxHashSet<EntryId> = entries.map(|(id, _)| id).collect();
        let users = keys.mentions().iter().filter(|mention| entries.contains(&mention.entry));
        let users = users.map(|mention| mention.instance.index()).collect();
        let layout = keys.entries().next().map(|_| Layout::new(whole));
        let constants = keys.scopes().bindings().iter().filter_map(|binding| {
            let mut mentions = keys.mentions_at(binding.subtree).iter();
            let entry = mentions.find(|it| keys[it.entry] == binding.entry)?.entry;
            Some((entry, binding.constant().filter(|_| entries.contains(&entry))?))
        });
        let constants: Vec<_> = constants.collect();
        let mut tracked = Tracked { keys, entries, users, layout, values: Vec::new(), start: 0 };
        for (entry, value) in constants {
            tracked.start = cells.set(
                tracked.start,
                entry.index() as u32,
                number(&mut tracked.values, Some(value)),
            );
        }
        tracked
    }

    pub(super) fn start(&self) -> u32 {
        self.start
    }

    /// Whether it or a node below it mentions a tracked key.
    pub(super) fn is_used_in(&self, instance: Instance<'_>) -> bool {
        let first = self.users.partition_point(|&user| user < instance.id().index());
        self.users.get(first).is_some_and(|user| instance.extent().contains(user))
    }

    /// For [`Source::Test`] and [`Source::Port`].
    pub(super) fn ask(
        &mut self,
        node: Instance<'_>,
        source: &Source,
        board: u32,
        cells: &mut Cells,
    ) -> Evaluated {
        use Reading::{AboveTally, AllowsMore, BelowTally, HasItem, WasUpdated};
        match *source {
            Source::Test(port) => {
                self.run(node, port, true, board, cells, |it| it.test(port).map(u32::from))
            }
            Source::Port(_, AllowsMore | AboveTally | BelowTally | HasItem | WasUpdated) => {
                Evaluated::Free { board }
            }
            Source::Port(port, reading) => {
                self.run(node, port, true, board, cells, |it| it.read(port, reading))
            }
            _ => Evaluated::Free { board },
        }
    }

    pub(super) fn perform(
        &mut self,
        node: Instance<'_>,
        effect: &Effect,
        operand: u32,
        board: u32,
        cells: &mut Cells,
    ) -> Evaluated {
        let Some(port) = effect.port() else { return Evaluated::Free { board } };
        let reads = effect.operand().is_none();
        self.run(node, port, reads, board, cells, |it| it.perform(effect, operand).map(|()| 0))
    }

    fn run(
        &mut self,
        node: Instance<'_>,
        port: &str,
        reads: bool,
        mut board: u32,
        cells: &mut Cells,
        evaluate: impl FnOnce(&mut Board<'_>) -> Result<u32, String>,
    ) -> Evaluated {
        let mentions = self.keys.mentions_at(node.id()).iter();
        let mentions = mentions.filter(|it| {
            channel(&it.naming.port) == channel(port)
                && it.naming.form != Form::Constant
                && it.naming.access != Access::Pass
        });
        let layout = &*self.layout.get_or_insert_with(|| Layout::new(node.whole()));
        let mut data = Data::default();
        let mut view = Board::new(layout, &mut data, node);
        let mut is_known = self.keys.open_nodes().binary_search(&node.id()).is_err();
        for Mention { entry, naming, .. } in mentions.clone() {
            match cells.get(board, entry.index() as u32).checked_sub(1) {
                Some(place) => view.assume(&naming.key, Some(self.values[place as usize].clone())),
                None if reads && (naming.access.reads() || naming.access == Access::Unknown) => {
                    is_known = false
                }
                None => view.assume(&naming.key, None),
            }
        }
        let answer = is_known.then(|| evaluate(&mut view));
        for mention in
            mentions.filter(|it| it.naming.access.writes() && self.entries.contains(&it.entry))
        {
            let key = &mention.naming.key;
            let value = match is_known {
                true => view.get(key),
                false => certain(node, mention)
                    .and_then(|it| view.write(key, &it).ok())
                    .and_then(|()| view.get(key)),
            };
            if is_known || matches!(mention.naming.form, Form::Target(..)) {
                board =
                    cells.set(board, mention.entry.index() as u32, number(&mut self.values, value));
            }
        }
        match answer {
            Some(Ok(answer)) => Evaluated::Exact { answer, board },
            Some(Err(_)) => Evaluated::Throws,
            None => Evaluated::Free { board },
        }
    }
}

fn number(values: &mut Vec<Scalar>, value: Option<Scalar>) -> u32 {
    // A NaN equals nothing, so it would take a new place each time.
    let Some(value) = value.filter(|it| !matches!(it, Scalar::Real(real) if real.is_nan())) else {
        return 0;
    };
    let place = values.iter().position(|known| *known == value).unwrap_or(values.len());
    values.extend((place == values.len()).then_some(value));
    place as u32 + 1
}

fn asks_keys(machine: &Machine, node: InstanceId) -> bool {
    let mut found = false;
    machine.node(node).visit(|stmt| {
        found |= matches!(stmt, Stmt::Ask(it) if matches!(it.source, Source::Test(_) | Source::Port(..)));
    });
    found
}

/// Whether SetBlackboard writes to an entry that may have no type. What that does depends on who
/// made the entry.
fn may_be_emptied<'a>(
    whole: &Whole,
    mut mentions: impl Iterator<Item = &'a Mention> + Clone,
    is_subtrees_text: bool,
) -> bool {
    let is_assignment = |it: &Mention| it.naming.form == Form::Plain && it.naming.access.may_set();
    let leaves_untyped = |it: &Mention| {
        matches!(it.naming.form, Form::Target(Assign::Create, _))
            || whole
                .get(it.instance)
                .call()
                .is_some_and(|call| is_copied_from(call, &it.naming.port))
    };
    mentions.clone().any(is_assignment) && (is_subtrees_text || mentions.any(leaves_untyped))
}

/// Whether a mention that may write can only write one of a few values.
fn is_constant(machine: &Machine, mention: &Mention) -> bool {
    let instance = machine.whole().get(mention.instance);
    if matches!(mention.naming.form, Form::Target(..)) {
        return assigned(instance, mention).is_some();
    }
    let mut found = false;
    machine.node(mention.instance).visit(|stmt| {
        let Stmt::Do(effect) = stmt else { return };
        let is_copy =
            *effect == Effect::SetKey && matches!(Port::of(instance, "value"), Port::Key(_));
        found |= effect.port() == Some(mention.naming.port.as_str()) && !is_copy;
    });
    found
}

fn text<'a>(instance: Instance<'a>, mention: &'a Mention) -> Option<&'a str> {
    Some(instance.call()?.argument(&mention.naming.port)?.text())
}

/// The constant on the right of an assignment.
fn assigned(instance: Instance<'_>, mention: &Mention) -> Option<Scalar> {
    let script = Script::parse(text(instance, mention)?).ok()?;
    match &script.keys().iter().find(|key| key.range == mention.naming.range)?.role {
        Role::Target { operator: Assign::Create | Assign::Set, constant, .. } => constant.clone(),
        _ => None,
    }
}

/// The same, if the script makes the assignment whatever it reads.
fn certain(instance: Instance<'_>, mention: &Mention) -> Option<Scalar> {
    let before = text(instance, mention)?.get(..mention.naming.range.start)?.trim_end();
    let starts_statement = before.is_empty() || before.ends_with(';');
    assigned(instance, mention).filter(|_| starts_statement)
}
