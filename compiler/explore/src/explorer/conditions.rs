//! The conditions of a tree: which checks must agree, and for how long.
//!
//! Checks of one condition agree within a step, until it goes *stale* and may answer anew:
//!
//! | a condition | goes stale |
//! | --- | --- |
//! | that reads a key | when that key may have been written |
//! | that no formula names, with an engine | when an action is ticked, which may change the world |
//! | that is `@volatile` | after each check; a claim that names it speaks of the first |
//!
//! Nothing goes stale under [`Watch::answers_per_step`].

mod per_step;

use std::collections::BTreeSet;
use std::rc::Rc;

use dstruct_model::Name;
use dstruct_tree::blackboard::Access;
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Watch;
use dstruct_machine::{Binding, Callee, Effect, KeyId, Machine, Node, Procedure, Source, Stmt};

/// Whether a variable has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test {
    pub variable: u32,
    pub value: u32,
}

/// A condition with its arguments, an enum, or the result that equal calls share.
struct Variable {
    /// For each value, the name that a step must list as true to give the variable that value.
    truths: Vec<Option<Name>>,
    /// The first and the last node that check it.
    users: Option<(InstanceId, InstanceId)>,
    /// A node whose subtree has every check, and that runs at most once in a step. Guards can forget
    /// the variable when that node returns. `None` if they must keep it for the whole step.
    scope: Option<InstanceId>,
    is_watched: bool,
    /// Whether no formula names it, or the condition that it is a call of.
    is_unnamed: bool,
}

#[derive(Default)]
pub struct Conditions {
    variables: Vec<Variable>,
    atoms: FxHashMap<Name, Test>,
    leaves: FxHashMap<InstanceId, Vec<Test>>,
    results: FxHashMap<InstanceId, Vec<(Test, u32)>>,
    opaque_hosts: FxHashSet<InstanceId>,
    /// By node and port. Each list is sorted.
    stale: FxHashMap<(InstanceId, Name), Rc<[u32]>>,
}

/// Stands for the ports that the user's code in a node may write whenever it runs.
const OUTPUTS: &str = "<outputs>";

impl Conditions {
    /// For [`Conditions::stale`]: the moment after a condition's node has been checked.
    pub const AFTER_CHECK: &str = "_<checked>";

    pub fn new(machine: &Machine, root: InstanceId, watch: &Watch) -> Conditions {
        let (mut all, instance_tree, world) =
            (Conditions::default(), machine.instance_tree(), machine.world());
        let nodes = || {
            instance_tree.get(root).extent().map(|index| instance_tree.get(InstanceId::new(index)))
        };
        for declared in &world.enums {
            let variable = all.add(declared.values.iter().cloned().map(Some).collect());
            let tests = (0..).map(|value| Test { variable, value });
            all.atoms.extend(declared.values.iter().cloned().zip(tests));
        }
        watch.named.iter().for_each(|name| _ = all.named(name));
        for name in &watch.conditions {
            let variable = all.named(name).variable;
            all.variables[variable as usize].is_watched = true;
        }
        let mut leaves = Vec::new();
        for instance in nodes() {
            let checks =
                |stmt: &Stmt| matches!(stmt, Stmt::Ask(it) if it.source == Source::Condition);
            leaves.extend(machine.node(instance.id()).any(checks).then_some(instance));
            for name in machine.atoms([instance.id()]) {
                let test = all.named(name);
                all.note_use(test, instance.id());
            }
        }
        // A tree that has too many arcs for a graph is never decided on states.
        if let Some(groups) = watch.answers_per_step.then(|| machine.equal_calls()).flatten() {
            all.add_calls(machine, groups, watch);
            all.find_scopes(machine, root);
            return all;
        }
        let readers = all.add_leaves(machine, &leaves);
        all.find_scopes(machine, root);
        nodes().for_each(|instance| all.find_stale(machine, instance, &readers));
        if world.has_engine() {
            all.let_actions_change_the_world(machine, root);
        }
        all
    }

    /// See [`Watch::loosens`](super::Watch::loosens).
    pub(super) fn loosen(&mut self) {
        for variable in self.variables.iter_mut().filter(|variable| !variable.is_watched) {
            let only_user = variable.users.filter(|(first, last)| first == last);
            variable.scope = only_user.map(|(user, _)| user).or(variable.scope);
        }
    }

    pub(super) fn value_count(&self, variable: u32) -> u32 {
        self.variables[variable as usize].truths.len() as u32
    }

    /// The name by which formulas ask this, if they do.
    pub fn name(&self, Test { variable, value }: Test) -> Option<&Name> {
        self.truth(variable, value).filter(|&name| self.atoms.contains_key(name))
    }

    /// For a name that is watched, or that a formula of the tree uses.
    pub(super) fn atom(&self, name: &str) -> Test {
        self.atoms[name]
    }

    /// A condition's node succeeds if any of these holds. `None` if each call may answer anew.
    pub fn leaf(&self, node: InstanceId) -> Option<&[Test]> {
        self.leaves.get(&node).map(Vec::as_slice)
    }

    /// Each status that an action or host node may return, after the test that gives it. `None` if
    /// each call may answer anew.
    pub fn results(&self, node: InstanceId) -> Option<&[(Test, u32)]> {
        self.results.get(&node).map(Vec::as_slice)
    }

    /// Whether it is a host node whose children make no difference to what is watched.
    pub fn is_opaque(&self, node: InstanceId) -> bool {
        self.opaque_hosts.contains(&node)
    }

    /// The variables that may change when a node runs its script or effect in `port`, or with
    /// `None`, when it begins to run.
    pub fn stale(&self, node: InstanceId, port: Option<&str>) -> &[u32] {
        let key = (node, port.unwrap_or(OUTPUTS).into());
        self.stale.get(&key).map_or(&[], |variables| variables)
    }

    pub(super) fn truth(&self, variable: u32, value: u32) -> Option<&Name> {
        self.variables[variable as usize].truths[value as usize].as_ref()
    }

    pub(super) fn literal(&self, (variable, value): (u32, u32)) -> (Name, bool) {
        let truth = self.truth(variable, value);
        let name = truth.or_else(|| self.truth(variable, 1)).expect("one of two values is true");
        (name.clone(), truth.is_some())
    }

    /// Each watched variable, with the value that `truths` give it, or else its first.
    pub(super) fn watched_values(&self, truths: &BTreeSet<Name>) -> Vec<(u32, u32)> {
        let watched = self.variables.iter().zip(0..).filter(|(variable, _)| variable.is_watched);
        let is_true = |truth: &Option<Name>| truth.as_ref().is_some_and(|it| truths.contains(it));
        watched
            .map(|(it, id)| (id, it.truths.iter().position(is_true).unwrap_or(0) as u32))
            .collect()
    }

    pub(super) fn scope(&self, variable: u32) -> Option<InstanceId> {
        self.variables[variable as usize].scope
    }

    pub(super) fn is_watched(&self, variable: u32) -> bool {
        self.variables[variable as usize].is_watched
    }

    fn add(&mut self, truths: Vec<Option<Name>>) -> u32 {
        let (users, scope, is_watched, is_unnamed) = Default::default();
        self.variables.push(Variable { truths, users, scope, is_watched, is_unnamed });
        self.variables.len() as u32 - 1
    }

    fn add_condition(&mut self, name: Name) -> Test {
        Test { variable: self.add(vec![None, Some(name)]), value: 1 }
    }

    fn named(&mut self, name: &Name) -> Test {
        if !self.atoms.contains_key(name) {
            let test = self.add_condition(name.clone());
            self.atoms.insert(name.clone(), test);
        }
        self.atoms[name]
    }

    fn note_use(&mut self, test: Test, node: InstanceId) {
        let users = &mut self.variables[test.variable as usize].users;
        *users =
            Some(users.map_or((node, node), |(first, last)| (first.min(node), last.max(node))));
    }

    /// Gives the condition leaves their variables, and returns the variables that read each entry.
    ///
    /// ```text
    /// Near(to = "dock")    variable 1
    /// Near(to = "door")    variable 2
    /// [Near]               variable 3, which makes both calls succeed whenever it is true
    /// ```
    ///
    /// Two calls share a variable if they have the same type, instance name and ports, and those
    /// ports name the same entries.
    fn add_leaves(&mut self, machine: &Machine, leaves: &[Instance<'_>]) -> Readers {
        let (mut known, mut readers) = (FxHashMap::default(), Readers::default());
        // The simulator gives a formula of the tree one value for each of its atoms.
        let is_in_tree_formula: Vec<bool> =
            self.variables.iter().map(|it| it.users.is_some()).collect();
        for &leaf in leaves {
            let call = machine.interface(leaf.id()).expect("a condition is a call");
            let bare = self.atoms.get(&call.type_name).copied();
            let is_volatile = call.declaration.as_ref().is_some_and(|ty| ty.is_volatile);
            if bare.is_none() && is_volatile {
                continue;
            }
            let given = call.ports.iter().filter(|port| !port.is_default);
            let mut ports: Vec<(&Name, &Binding)> =
                given.map(|it| (&it.name, &it.binding)).collect();
            ports.sort_unstable_by_key(|&(name, _)| name);
            let inputs =
                call.keys().filter(|(it, _)| it.access.reads() || it.access == Access::Unknown);
            let mut entries: Vec<KeyId> = inputs.map(|(_, key)| key).collect();
            entries.sort_unstable();
            let mut tests = Vec::from_iter(bare);
            if bare.is_none() || !ports.is_empty() || !entries.is_empty() {
                let plain = if ports.is_empty() { &call.type_name } else { &call.spelling };
                let name = call.given_name.as_ref().unwrap_or(plain);
                let name = match self.atoms.contains_key(name) {
                    true => format!("{}#{}", call.type_name, leaf.id().index()).into(),
                    false => name.clone(),
                };
                let identity = (&call.type_name, &call.given_name, ports, entries.clone());
                let own = *known.entry(identity).or_insert_with(|| self.add_condition(name));
                entries
                    .iter()
                    .for_each(|&entry| readers.entry(entry).or_default().push(own.variable));
                self.variables[own.variable as usize].is_unnamed = bare.is_none();
                tests.push(own);
            }
            if is_volatile {
                let variables = tests.iter().map(|test| test.variable);
                let free =
                    variables.filter(|&it| is_in_tree_formula.get(it as usize) != Some(&true));
                self.add_stale(leaf.id(), Conditions::AFTER_CHECK, free.collect());
            }
            tests.iter().for_each(|&test| self.note_use(test, leaf.id()));
            self.leaves.insert(leaf.id(), tests);
        }
        for variables in readers.values_mut() {
            variables.sort_unstable();
            variables.dedup();
        }
        readers
    }

    fn find_scopes(&mut self, machine: &Machine, root: InstanceId) {
        let instance_tree = machine.instance_tree();
        // For each node, the outermost above it that can tick a child twice.
        let mut repeaters: FxHashMap<InstanceId, InstanceId> = FxHashMap::default();
        let mut ticks_in_halts = false;
        for id in instance_tree.get(root).extent().map(InstanceId::new) {
            let node = machine.node(id);
            ticks_in_halts |= has_tick(&node.on_halt);
            if let Some(outer) = repeaters.get(&id).copied().or(node.may_repeat().then_some(id)) {
                repeaters.extend(node.children.iter().map(|&child| (child, outer)));
            }
        }
        for variable in self.variables.iter_mut().filter(|it| !it.is_watched && !ticks_in_halts) {
            let Some((first, last)) = variable.users else { continue };
            let mut around = std::iter::once(instance_tree.get(first))
                .chain(instance_tree.get(first).ancestors());
            let common = around.find(|it| it.extent().contains(&last.index())).map(Instance::id);
            variable.scope = common.map(|id| repeaters.get(&id).copied().unwrap_or(id));
        }
    }

    fn find_stale(&mut self, machine: &Machine, instance: Instance<'_>, readers: &Readers) {
        let (uses, mut found) = (machine.key_uses(), Vec::<(&str, &Vec<u32>)>::new());
        for write in uses.at(instance.id()).iter().filter(|it| it.access.writes()) {
            let port = if write.access.is_output() { OUTPUTS } else { &write.port };
            found.extend(readers.get(&write.key).map(|variables| (port, variables)));
        }
        if uses.open_nodes().binary_search(&instance.id()).is_ok() {
            found.extend(readers.values().map(|variables| (OUTPUTS, variables)));
        }
        for (port, variables) in found {
            let matters = |variable: &u32| {
                let scope = self.variables[*variable as usize]
                    .scope
                    .map(|id| instance.instance_tree().get(id));
                scope.is_none_or(|scope| scope.extent().contains(&instance.id().index()))
            };
            self.add_stale(
                instance.id(),
                port,
                variables.iter().copied().filter(matters).collect(),
            );
        }
    }

    /// Makes the unnamed conditions stale at each action. Only those matter whose scope holds it.
    fn let_actions_change_the_world(&mut self, machine: &Machine, root: InstanceId) {
        let mut by_scope: FxHashMap<InstanceId, Vec<u32>> = FxHashMap::default();
        for (variable, id) in self.variables.iter().zip(0..).filter(|(it, _)| it.is_unnamed) {
            by_scope.entry(variable.scope.unwrap_or(root)).or_default().push(id);
        }
        let mut pending = vec![(root, Rc::<[u32]>::default())];
        while let Some((id, mut in_scope)) = pending.pop() {
            if let Some(own) = by_scope.get(&id) {
                in_scope = sorted_union(&in_scope, own);
            }
            let node = machine.node(id);
            pending.extend(node.children.iter().map(|&child| (child, Rc::clone(&in_scope))));
            if !in_scope.is_empty() && acts(node) {
                self.add_stale(id, OUTPUTS, in_scope);
            }
        }
    }

    /// `variables` is sorted.
    fn add_stale(&mut self, node: InstanceId, port: &str, variables: Rc<[u32]>) {
        let known = self.stale.entry((node, port.into()));
        known.and_modify(|known| *known = sorted_union(known, &variables)).or_insert(variables);
    }
}

fn sorted_union(left: &[u32], right: &[u32]) -> Rc<[u32]> {
    left.iter().chain(right).copied().collect::<BTreeSet<u32>>().into_iter().collect()
}

/// Whether ticking it runs the user's code, other than a condition, or is a leaf that writes keys.
fn acts(node: &Node) -> bool {
    let writes = |stmt: &Stmt| matches!(stmt, Stmt::Do(Effect::Run(..)));
    let calls = |stmt: &Stmt| {
        let Stmt::Ask(input) = stmt else { return false };
        matches!(input.source, Source::Action | Source::Modelled | Source::Unknown(_))
    };
    node.children.is_empty() && node.body.iter().any(writes) || node.any(calls)
}

type Readers = FxHashMap<KeyId, Vec<u32>>;

fn has_tick(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match stmt {
        Stmt::If(_, then, otherwise) => has_tick(then) || has_tick(otherwise),
        Stmt::Each { body, .. } | Stmt::Loop { body, .. } => has_tick(body),
        stmt => matches!(stmt, Stmt::Call(Callee::Child(_, Procedure::Tick))),
    })
}
