//! An index of what a machine does with each key slot: which of its expressions read or write it,
//! and which ports leave that to the user's code.

use std::collections::BTreeSet;

use dstruct_model::{Name, NodeKind, Occasion};
use dstruct_tree::blackboard::{Access, Clause};
use dstruct_tree::script::Assign;
use dstruct_tree::{InstanceId, Scalar};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::data::{Binding, Computation, Data, Op};
use crate::functions::queue_items;
use crate::interface::Interface;
use crate::ir::{Node, Stmt};
use crate::key::KeyId;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KeyUses {
    /// In preorder of their nodes.
    uses: Vec<KeyUse>,
    /// For each key, indexes into `uses`.
    by_key: Vec<Vec<usize>>,
    statements: Vec<Statement>,
    /// In preorder.
    open_nodes: Vec<InstanceId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyUse {
    pub node: InstanceId,
    /// The port or attribute.
    pub port: Name,
    pub key: KeyId,
    pub access: KeyAccess,
    /// An index into [`KeyUses::statements`]. `None` for an output.
    statement: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeyAccess {
    Read,
    /// A script's assignment, with its right side if that is a constant.
    Assign(Assign, Option<Scalar>),
    /// The node's own code writes to its output port.
    Write,
    /// SetBlackboard writes a literal, or copies a key.
    Set {
        is_copy: bool,
    },
    Remove,
    /// The user's or Nav2's code may write through this port. If it `is_declared` as an output, a
    /// node that succeeds has done so.
    Output {
        is_declared: bool,
    },
}

/// One statement of a script, or one use of a port. Values flow only between the keys of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// Whether the control code depends on it.
    pub is_test: bool,
    /// Whether all it does is to assign one key's value to another.
    is_copy: bool,
    pub keys: Vec<KeyId>,
    /// Its constants, with the items of its queue and each number that the control code may pass in.
    pub constants: Vec<Scalar>,
}

impl KeyUse {
    /// Whether it happens when its node is halted, which may be before that was ever ticked.
    pub fn is_on_halt(&self) -> bool {
        self.port == "_onHalted" || self.port == Clause::Effect(Occasion::Halt).port()
    }

    pub fn is_on_success(&self) -> bool {
        self.port == "_onSuccess" || self.port == Clause::Effect(Occasion::Success).port()
    }
}

impl KeyAccess {
    pub fn reads(&self) -> bool {
        matches!(self, KeyAccess::Read | KeyAccess::Assign(Assign::Update(_), _))
    }

    pub fn writes(&self) -> bool {
        *self != KeyAccess::Read
    }

    pub fn is_output(&self) -> bool {
        matches!(self, KeyAccess::Output { .. })
    }
}

impl KeyUses {
    /// `open_nodes` are those that are known to write keys which they do not name.
    pub(crate) fn new(
        nodes: &[Node],
        interfaces: &[Option<Interface>],
        key_count: usize,
        open_nodes: &[InstanceId],
    ) -> KeyUses {
        let mut all = KeyUses { open_nodes: open_nodes.into(), ..KeyUses::default() };
        for (index, (node, interface)) in nodes.iter().zip(interfaces).enumerate() {
            let (id, first) = (InstanceId::new(index), all.uses.len());
            let mut seen = Vec::new();
            node.visit(|stmt| {
                if let Some(computation) = stmt.computation().filter(|it| !seen.contains(it)) {
                    all.add_computation(id, node, computation, matches!(stmt, Stmt::Ask(_)));
                    seen.push(computation);
                }
            });
            interface.iter().for_each(|interface| all.add_outputs(id, interface, first));
        }
        all.open_nodes.sort_unstable();
        all.open_nodes.dedup();
        all.by_key = vec![Vec::new(); key_count];
        for (index, used) in all.uses.iter().enumerate() {
            all.by_key[used.key.index()].push(index);
        }
        all
    }

    /// In preorder.
    pub fn all(&self) -> &[KeyUse] {
        &self.uses
    }

    /// In preorder.
    pub fn of_key(&self, key: KeyId) -> impl Iterator<Item = &KeyUse> + Clone {
        self.by_key[key.index()].iter().map(|&index| &self.uses[index])
    }

    pub fn at(&self, node: InstanceId) -> &[KeyUse] {
        let from_here = &self.uses[self.uses.partition_point(|it| it.node < node)..];
        &from_here[..from_here.partition_point(|it| it.node == node)]
    }

    pub fn statements(&self) -> &[Statement] {
        &self.statements
    }

    /// The statements that use a key.
    pub fn statements_of(&self, key: KeyId) -> impl Iterator<Item = &Statement> {
        self.of_key(key).filter_map(|it| Some(&self.statements[it.statement?]))
    }

    /// The nodes that may write any key, in preorder. They take a script or the name of a key from
    /// the blackboard, or stand for a subtree that is missing and shares all keys.
    pub fn open_nodes(&self) -> &[InstanceId] {
        &self.open_nodes
    }

    /// Whether an expression reads the key. What the user's nodes read makes no difference here.
    pub fn is_read(&self, key: KeyId) -> bool {
        self.of_key(key).any(|it| it.access.reads())
    }

    /// Whether an assignment stores anything but a constant.
    pub fn has_arithmetic(&self) -> bool {
        let computes = |it: &KeyUse| {
            matches!(
                it.access,
                KeyAccess::Assign(Assign::Update(_), _) | KeyAccess::Assign(_, None)
            )
        };
        self.uses.iter().any(computes)
    }

    /// The keys that the expressions of these nodes use, and those from which they are computed.
    pub fn behind_nodes(&self, nodes: &[InstanceId]) -> BTreeSet<KeyId> {
        let uses = nodes.iter().flat_map(|&node| self.at(node));
        self.behind(uses.filter(|it| !it.access.is_output()).map(|it| it.key).collect())
    }

    /// The keys on which some test depends.
    pub fn behind_tests(&self) -> BTreeSet<KeyId> {
        let tests = self.statements.iter().filter(|statement| statement.is_test);
        self.behind(tests.flat_map(|test| &test.keys).copied().collect())
    }

    /// The key and all those from which it gets values, if the tree writes them only by copying.
    pub fn copied_from(&self, key: KeyId) -> Option<BTreeSet<KeyId>> {
        let keys = self.behind(vec![key]);
        let writes = keys.iter().flat_map(|&key| self.of_key(key)).filter(|it| it.access.writes());
        let only_copies =
            writes.filter_map(|it| it.statement).all(|it| self.statements[it].is_copy);
        only_copies.then_some(keys)
    }

    /// These keys, and those from which they are computed.
    pub fn behind(&self, mut pending: Vec<KeyId>) -> BTreeSet<KeyId> {
        let mut found = BTreeSet::new();
        while let Some(key) = pending.pop() {
            if found.insert(key) {
                let writes = self.of_key(key).filter(|it| it.access.writes());
                let statements = writes.filter_map(|it| it.statement);
                pending.extend(statements.flat_map(|it| &self.statements[it].keys));
            }
        }
        found
    }

    fn add_computation(
        &mut self,
        id: InstanceId,
        node: &Node,
        computation: &Computation,
        is_test: bool,
    ) {
        for part in computation.code.statements() {
            let (mut keys, mut constants) = (Vec::new(), Vec::new());
            part.visit(&mut |data| {
                for (key, access) in data.accesses() {
                    let (port, statement) = (computation.port.into(), Some(self.statements.len()));
                    self.uses.push(KeyUse { node: id, port, key, access, statement });
                    keys.push(key);
                }
                add_constants(data, node, &mut constants);
                self.open_nodes.extend(matches!(data.op, Op::Late(..)).then_some(id));
            });
            let is_copy = matches!(
                &part.op,
                Op::Assign(_, Assign::Create | Assign::Set, value) if matches!(value.op, Op::Load(_))
            );
            self.statements.push(Statement { is_test, is_copy, keys, constants });
        }
    }

    /// The node's expressions have the uses from `first` on. A condition writes only to ports that
    /// are declared as outputs.
    fn add_outputs(&mut self, node: InstanceId, interface: &Interface, first: usize) {
        let of_ports = self.uses[first..]
            .iter()
            .filter(|it| !it.port.starts_with('_') && Clause::of_port(&it.port).is_none());
        let own: Vec<KeyId> = of_ports.map(|it| it.key).collect();
        for (port, key) in interface.keys() {
            let is_declared = port.access != Access::Unknown;
            let may_write =
                port.access.may_set() && (is_declared || interface.kind != NodeKind::Condition);
            if may_write && !own.contains(&key) {
                let (port, access) = (port.name.clone(), KeyAccess::Output { is_declared });
                self.uses.push(KeyUse { node, port, key, access, statement: None });
            }
        }
    }
}

/// All that an expression does with one key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyEffect {
    /// Whether it may depend on the value that the key had before.
    pub is_read: bool,
    /// Whether it throws unless the key had an entry before, as `k = 1` does.
    pub needs_entry: bool,
    pub is_written: bool,
    /// Whether the key is written unless the expression throws.
    pub is_overwritten: bool,
}

impl Data {
    /// For each key in it, in the order of their first uses.
    pub fn key_effects(&self) -> IndexMap<KeyId, KeyEffect, FxBuildHasher> {
        let mut effects: IndexMap<KeyId, KeyEffect, _> = IndexMap::default();
        for statement in self.statements() {
            statement.visit(&mut |data| {
                for (key, access) in data.accesses() {
                    let effect = effects.entry(key).or_default();
                    let is_plain_assignment = matches!(access, KeyAccess::Assign(Assign::Set, _));
                    effect.is_read |= access.reads() && !effect.is_overwritten;
                    effect.needs_entry |= is_plain_assignment && !effect.is_overwritten;
                    effect.is_written |= access.writes();
                }
            });
            if let Op::Assign(key, ..) | Op::Write(key, _) | Op::Set { target: key, .. } =
                statement.op
            {
                effects[&key].is_overwritten = true;
            }
        }
        effects
    }

    /// What this operation itself does with keys, apart from its operands.
    pub fn accesses(&self) -> impl Iterator<Item = (KeyId, KeyAccess)> {
        let read = |key| (key, KeyAccess::Read);
        let both = match &self.op {
            Op::Load(key) | Op::WasUpdated { key, .. } => [Some(read(*key)), None],
            Op::Read(port) => [Some(read(port.key)), None],
            Op::Assign(key, operator, value) => {
                let constant =
                    if let Op::Constant(it) = &value.op { Some(it.clone()) } else { None };
                [Some((*key, KeyAccess::Assign(*operator, constant))), None]
            }
            Op::Write(key, _) => [Some((*key, KeyAccess::Write)), None],
            Op::TakeItem(take) => [take.target.map(|key| (key, KeyAccess::Write)), None],
            Op::PrepareCopy { target, source } => {
                [Some(read(*source)), Some((*target, KeyAccess::Set { is_copy: true }))]
            }
            Op::Set { target, value, .. } => {
                let access = KeyAccess::Set { is_copy: value.key().is_some() };
                [value.key().map(read), Some((*target, access))]
            }
            Op::Remove(key) => [Some((*key, KeyAccess::Remove)), None],
            _ => [None, None],
        };
        both.into_iter().flatten()
    }
}

fn add_constants(data: &Data, node: &Node, constants: &mut Vec<Scalar>) {
    match &data.op {
        Op::Constant(value) => constants.push(value.clone()),
        Op::Set { value: Binding::Literal(text), .. } => constants.push(Scalar::Text(text.clone())),
        Op::TakeItem(take) if let Op::Constant(Scalar::Text(queue)) = &take.queue.op => {
            constants.extend(queue_items(&take.ty, queue).unwrap_or_default());
        }
        Op::Write(_, value) if value.op == Op::Operand => {
            constants.extend((0..=node.children.len() as i64).map(Scalar::Integer));
        }
        _ => {}
    }
}
