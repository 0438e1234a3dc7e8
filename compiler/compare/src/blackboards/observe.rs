//! What the host and the user's nodes read from the blackboards, and write to them.

use dstruct_machine::Status;
use dstruct_tree::blackboard::Access;
use dstruct_tree::{InstanceId, Scalar};

use super::{Blackboards, KeyState, StateId};
use crate::Doubt;
use crate::identity::{Argument, Identity};
use crate::shared_keys::SharedId;

impl Blackboards<'_, '_> {
    /// A key that the host may read between two ticks, and that may not be the same in both trees.
    pub(crate) fn host_doubt(&self, state: StateId) -> Option<Doubt> {
        let mut diverged = self.state(state).diverged.iter().map(|&key| &self.programs.keys[key]);
        let key = diverged.find(|key| key.is_hosts || key.is_result)?;
        Some(Doubt::Output(key.name.clone()))
    }

    /// The same for the keys that a node may read.
    pub(crate) fn node_doubt(
        &self,
        state: StateId,
        side: usize,
        node: InstanceId,
    ) -> Option<Doubt> {
        let (state, program) = (self.state(state), &self.programs.sides[side]);
        if state.diverged.is_empty() {
            return None;
        }
        let key = if program.key_names.is_open(node) {
            state.diverged.iter().copied().find(|&key| self.is_visible(side, node, key))
        } else {
            let inputs = program.identity(node).inputs.iter();
            let mut inputs = inputs.filter_map(|name| self.programs.keys.find(name));
            inputs.find(|key| state.diverged.contains(key))
        };
        Some(Doubt::Input(side, node, self.programs.keys[key?].name.clone()))
    }

    /// Whether two leaves are of one declared type and their ports get the same values, though from
    /// keys of other names, or from a key and a literal.
    pub(crate) fn have_same_inputs(&self, state: StateId, nodes: [InstanceId; 2]) -> bool {
        let [Some((old_type, old)), Some((new_type, new))] = [0, 1].map(|side| {
            let (program, node) = (&self.programs.sides[side], nodes[side]);
            let interface = program.machine.interface(node)?;
            let Identity { ports, inputs, .. } = program.identity(node);
            let key_ports =
                ports.iter().filter(|it| it.entry.is_some() && it.access != Access::Write);
            let reads_only_ports =
                !program.key_names.is_open(node) && inputs.len() == key_ports.count();
            reads_only_ports.then_some((&interface.type_name, ports))
        }) else {
            return false;
        };
        let is_same = |(old, new)| self.is_same_port(self.state(state), [old, new]);
        self.follows_values()
            && old_type == new_type
            && !old.is_empty()
            && old.len() == new.len()
            && old.iter().zip(new).all(is_same)
    }

    /// Lets the host write its keys.
    pub(crate) fn after_host(&mut self, state: StateId) -> StateId {
        let mut state = self.state(state).clone();
        self.forget_host_keys(&mut state);
        self.intern(state)
    }

    /// The states that the user's code in these nodes may leave, once it has `returned`.
    pub(crate) fn after_node(
        &mut self,
        state: StateId,
        nodes: [InstanceId; 2],
        returned: Status,
    ) -> Vec<StateId> {
        let mut state = self.state(state).clone();
        if (0..2).any(|side| self.programs.sides[side].key_names.is_open(nodes[side])) {
            self.expose(&mut state, nodes);
        }
        let Some(stores) = &mut self.stores else { return vec![self.intern(state)] };
        let [old, new] = [0, 1].map(|side| {
            stores[side].after_outputs(nodes[side], Some(returned), state.stores[side])
        });
        let pairs = old.iter().flat_map(|&old| new.iter().map(move |&new| [old, new]));
        pairs.map(|stores| self.intern(KeyState { stores, ..state.clone() })).collect()
    }

    /// Notes that a node may have written any key that it can reach.
    fn expose(&mut self, state: &mut KeyState, nodes: [InstanceId; 2]) {
        self.forget_host_keys(state);
        state.renamed.clear();
        for (side, node) in nodes.into_iter().enumerate() {
            let keys = self.programs.keys.of_side(side).map(|(_, key)| key);
            let keys = keys.filter(|&key| !self.programs.keys[key].is_hosts);
            state.exposed[side].extend(keys.filter(|&key| self.is_visible(side, node, key)));
        }
    }

    fn forget_host_keys(&mut self, state: &mut KeyState) {
        for (stores, store) in self.stores.iter_mut().flatten().zip(&mut state.stores) {
            *store = stores.end_step(*store);
        }
    }

    /// Whether the key may be on a blackboard around the node. If only the other tree has it, its
    /// subtree cannot be placed in this one.
    fn is_visible(&self, side: usize, node: InstanceId, key: SharedId) -> bool {
        let slots = self.programs.keys[key].slots;
        let owning_side = if slots[side].is_some() { side } else { 1 - side };
        let machine = self.programs.sides[owning_side].machine;
        let key = machine.key(slots[owning_side].expect("one tree has it"));
        let is_around = |it| machine.instance_tree().get(it).extent().contains(&node.index());
        key.owner.is_none() && (owning_side != side || key.entry.subtree.is_none_or(is_around))
    }

    fn is_same_port(&self, state: &KeyState, ports @ [old, new]: [&Argument; 2]) -> bool {
        let keys = [0, 1].map(|side| {
            let name = self.programs.sides[side].key_names.of(ports[side].entry.as_ref()?);
            self.programs.keys.find(&name)
        });
        let is_input = ports.iter().all(|port| port.access == Access::Read);
        let have_equal_sources = match keys {
            [Some(a), Some(b)] => (is_input || a == b) && self.are_equal(state, [a, b]),
            [None, None] => old.text == new.text,
            _ => false,
        };
        let [before, after] = [0, 1].map(|side| self.input(state, side, ports[side], keys[side]));
        old.name == new.name
            && (have_equal_sources
                || is_input && old.has_known_type() && before.is_some() && before == after)
    }

    /// What a port reads from its literal or its key, if that is known.
    fn input(
        &self,
        state: &KeyState,
        side: usize,
        port: &Argument,
        key: Option<SharedId>,
    ) -> Option<Scalar> {
        let Some(key) = key else { return port.read(&port.literal()?) };
        let slot = self.programs.keys[key].slots[side]
            .filter(|_| self.is_predictable(state, side, key))?;
        port.read(self.stores.as_ref()?[side].exactly(slot, state.stores[side])??.value()?)
    }
}
