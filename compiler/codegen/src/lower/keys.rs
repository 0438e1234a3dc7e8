//! Finds the type of each key and port, and which ports are written or left out.

use dstruct_machine::literals::Port;
use dstruct_machine::{Effect, Machine, Reading, Source, Stmt};
use dstruct_model::{Call, Category, Direction, Name, NodeKind, Table, Value, is_attribute};
use dstruct_tree::blackboard::{Entry, Scopes};
use dstruct_tree::{Instance, Type};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// What a node gives one of its ports.
pub(super) enum Given<'a> {
    Absent,
    Literal(&'a str),
    Key(Entry),
}

/// A port, over all nodes of its type.
#[derive(Clone, Default)]
pub(super) struct Usage {
    pub is_written: bool,
    /// How many of them set it.
    pub count: usize,
}

/// The nodes of one type.
#[derive(Default)]
pub(super) struct Signature {
    pub count: usize,
    /// The declared ports in order, and then the others.
    pub ports: Table<Usage>,
}

/// Something that has a type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Key(Entry),
    /// A node type and its port.
    Port(Name, Name),
}

/// What is known of holders that must have one type. Each set has it at its root.
#[derive(Clone, Default)]
struct Class {
    parent: Option<usize>,
    declared: Type,
    /// What holds all their literals.
    guessed: Type,
}

pub(super) struct Keys<'a> {
    machine: &'a Machine,
    pub scopes: Scopes,
    pub signatures: Table<Signature>,
    classes: IndexMap<Holder, Class, FxBuildHasher>,
    /// The keys to which a subtree's argument gives a value, with its index among the bindings.
    bound: FxHashMap<Entry, usize>,
    written: FxHashSet<Entry>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(machine: &'a Machine) -> Keys<'a> {
        let scopes = Scopes::new(machine.instance_tree());
        let constants = scopes.bindings().iter().zip(0..).filter(|(it, _)| it.constant().is_some());
        let bound = constants.map(|(binding, index)| (binding.entry.clone(), index)).collect();
        let (signatures, classes, written) = Default::default();
        let mut keys = Keys { machine, scopes, signatures, classes, bound, written };
        keys.note_declarations();
        let nodes =
            || machine.instance_tree().instances().filter(|it| it.expr().definition().is_none());
        nodes().for_each(|instance| keys.note_node(instance));
        keys.note_atoms();
        nodes().for_each(|instance| keys.note_writes(instance));
        keys
    }

    /// A subtree's literal that nothing overwrites stays a literal.
    pub(super) fn given<'s>(&'s self, instance: Instance<'s>, port: &'s str) -> Given<'s> {
        match Port::of(instance, port) {
            Port::Absent => Given::Absent,
            Port::Literal(text) => Given::Literal(text),
            Port::Key(key) => {
                let entry = self.scopes.resolve(instance, key);
                let constant = self.first_value(&entry).filter(|_| !self.written.contains(&entry));
                constant.map_or(Given::Key(entry), Given::Literal)
            }
        }
    }

    /// The key that a port names without braces.
    pub(super) fn named(&self, instance: Instance<'_>, port: &str) -> Option<Entry> {
        let Port::Literal(key) = Port::of(instance, port) else { return None };
        Some(self.scopes.resolve(instance, key))
    }

    /// Whether any port or declaration names it.
    pub(super) fn has(&self, entry: &Entry) -> bool {
        self.classes.contains_key(&Holder::Key(entry.clone()))
    }

    pub(super) fn first_value(&self, entry: &Entry) -> Option<&str> {
        Some(self.scopes.bindings()[*self.bound.get(entry)?].value.text())
    }

    /// Where nothing says, it is a type of the user's, named after the first of its holders.
    pub(super) fn ty(&self, holder: &Holder) -> Type {
        let Some(index) = self.classes.get_index_of(holder) else { return Type::String };
        let (first, class) = self.classes.get_index(self.root(index)).expect("it is an index");
        let (Holder::Key(Entry { name, .. }) | Holder::Port(_, name)) = first;
        let known = [&class.declared, &class.guessed].into_iter().find(|&ty| *ty != Type::Any);
        known.cloned().unwrap_or_else(|| Type::Other(name.clone()))
    }

    fn note_declarations(&mut self) {
        let (instance_tree, world) = (self.machine.instance_tree(), self.machine.world());
        let outer = |name: &Name| Holder::Key(Entry { subtree: None, name: name.clone() });
        for port in instance_tree.root().tree().ports.iter().flatten() {
            self.note(outer(&port.name), Type::of(port), port.default.as_ref());
        }
        for (name, key) in &world.keys {
            self.note(outer(name), key.ty.as_deref().map_or(Type::Any, Type::new), None);
        }
        for binding in self.scopes.bindings().to_vec() {
            let copy = instance_tree.get(binding.subtree).children().next();
            let mut ports = copy.into_iter().flat_map(|copy| copy.tree().ports.iter().flatten());
            let ty = ports.find(|port| port.name == binding.port).map_or(Type::Any, Type::of);
            let literal = binding.constant().map(|_| &binding.value);
            self.note(Holder::Key(binding.entry.clone()), ty, literal);
        }
    }

    fn note_node(&mut self, instance: Instance<'_>) {
        let Some(call) = instance.call().filter(|_| !instance.is_subtree()) else { return };
        self.signatures.entry(call.action.clone()).or_default().count += 1;
        if self.has_stmt(instance, |stmt| *stmt == Stmt::Do(Effect::SetKey)) {
            return self.note_assignment(instance, call);
        }
        // The engine compares any value as text, so such a port leaves a key its own type.
        let is_loose = self.has_stmt(instance, |stmt| {
            matches!(stmt, Stmt::Ask(input) if matches!(input.source, Source::Port(_, Reading::Case)))
        });
        let declared = call.ty.iter().flat_map(|ty| ty.ports.iter().flatten());
        let others = call.args.iter().map(|argument| &argument.name);
        let others =
            others.filter(|&name| !is_attribute(name) && declaration(call, name).is_none());
        for name in declared.map(|port| &port.name).chain(others) {
            let port = declaration(call, name);
            let ty = port.map_or(Type::Any, Type::of);
            let given = Port::of(instance, name);
            let value = call.argument(name).or(port.and_then(|port| port.default.as_ref()));
            let literal = value.filter(|_| matches!(given, Port::Literal(_)));
            let mut is_written = matches!(
                port.and_then(|port| port.direction),
                Some(Direction::Out | Direction::InOut)
            );
            let key = if let Port::Key(key) = given {
                let entry = self.scopes.resolve(instance, key);
                is_written |= port.is_none_or(|port| port.direction.is_none())
                    && call.kind == NodeKind::Action
                    && !self.bound.contains_key(&entry);
                let text = Value::String(Name::default());
                let (ty, literal) =
                    if is_loose { (Type::Any, Some(&text)) } else { (ty.clone(), None) };
                Some(self.note(Holder::Key(entry), ty, literal))
            } else {
                None
            };
            let holder = Holder::Port(call.action.clone(), name.clone());
            let own = self.note(holder, ty.clone(), literal);
            if let Some(key) = key.filter(|_| ty == Type::Any) {
                self.unite(key, own);
            }
            let usage = self.signatures[&call.action].ports.entry(name.clone()).or_default();
            usage.count += usize::from(given != Port::Absent);
            usage.is_written |= is_written;
        }
    }

    /// A condition that no node has may still stand in a formula, where its ports have their defaults.
    fn note_atoms(&mut self) {
        let world = self.machine.world();
        for ty in world.types.values().filter(|ty| ty.category == Category::Condition) {
            if self.signatures.contains_key(&ty.name) {
                continue;
            }
            let mut signature = Signature { count: 1, ports: Table::default() };
            for port in ty.ports.iter().flatten().filter(|port| port.default.is_some()) {
                let holder = Holder::Port(ty.name.clone(), port.name.clone());
                self.note(holder, Type::of(port), port.default.as_ref());
                signature.ports.insert(port.name.clone(), Usage { is_written: false, count: 1 });
            }
            self.signatures.insert(ty.name.clone(), signature);
        }
    }

    fn note_assignment(&mut self, instance: Instance<'_>, call: &Call) {
        let Some(target) = self.named(instance, "output_key") else { return };
        self.written.insert(target.clone());
        if let Port::Key(key) = Port::of(instance, "value") {
            let source =
                self.note(Holder::Key(self.scopes.resolve(instance, key)), Type::Any, None);
            let target = self.note(Holder::Key(target), Type::Any, None);
            self.unite(source, target);
        } else {
            self.note(Holder::Key(target), Type::Any, call.argument("value"));
        }
    }

    fn note_writes(&mut self, instance: Instance<'_>) {
        let Some(call) = instance.call().filter(|_| !instance.is_subtree()) else { return };
        if self.has_stmt(instance, |stmt| *stmt == Stmt::Do(Effect::UnsetKey)) {
            self.written.extend(self.named(instance, "key"));
        }
        for (port, usage) in &self.signatures[&call.action].ports {
            if let (true, Port::Key(key)) = (usage.is_written, Port::of(instance, port)) {
                self.written.insert(self.scopes.resolve(instance, key));
            }
        }
    }

    fn has_stmt(&self, instance: Instance<'_>, is_wanted: impl Fn(&Stmt) -> bool) -> bool {
        self.machine.node(instance.id()).any(is_wanted)
    }

    /// Gives the holder's index. The first declared type wins, and a clash shows where it is used.
    fn note(&mut self, holder: Holder, declared: Type, literal: Option<&Value>) -> usize {
        let entry = self.classes.entry(holder);
        let index = entry.index();
        entry.or_default();
        self.merge(self.root(index), declared, literal.map_or(Type::Any, guess));
        index
    }

    fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        let (root, child) = (one.min(other), one.max(other));
        if root != child {
            let linked = Class { parent: Some(root), ..Class::default() };
            let class = std::mem::replace(&mut self.classes[child], linked);
            self.merge(root, class.declared, class.guessed);
        }
    }

    fn merge(&mut self, root: usize, declared: Type, guessed: Type) {
        let class = &mut self.classes[root];
        if class.declared == Type::Any {
            class.declared = declared;
        }
        class.guessed = match (std::mem::take(&mut class.guessed), guessed) {
            (Type::Any, ty) | (ty, Type::Any) => ty,
            (one, other) if one == other => one,
            (Type::INT | Type::Double, Type::INT | Type::Double) => Type::Double,
            _ => Type::String,
        };
    }

    fn root(&self, index: usize) -> usize {
        std::iter::successors(Some(index), |&at| self.classes[at].parent).last().unwrap_or(index)
    }
}

fn declaration<'c>(call: &'c Call, port: &str) -> Option<&'c dstruct_model::Port> {
    call.ty.as_ref()?.port(port)
}

fn guess(literal: &Value) -> Type {
    match literal {
        Value::Bool(_) => Type::Bool,
        Value::Number(text) if text.parse::<i32>().is_ok() => Type::INT,
        Value::Number(_) => Type::Double,
        Value::String(_) => Type::String,
    }
}
