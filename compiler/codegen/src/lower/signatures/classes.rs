//! The types of ports.
//!
//! A port without a declared type has that of its key, or else that of its literals. So the ports
//! and keys that must agree form sets, which a union-find keeps. The sets span all trees of a family.

use dstruct_machine::{Binding, Interface, KeyId, Machine};
use dstruct_model::{Name, Port};
use dstruct_tree::Type;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{conditions, declaration, declared_ports};
use crate::lower::ranges::Bounds;

/// Something that has a type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::lower) enum Holder {
    /// A tree, its key, and the name of that.
    Key(Name, KeyId, Name),
    /// A node type and its port.
    Port(Name, Name),
}

impl Holder {
    pub(in crate::lower) fn key(machine: &Machine, key: KeyId) -> Holder {
        Holder::Key(machine.instance_tree().name().clone(), key, machine.key(key).name().clone())
    }
}

/// What is known of holders that must have one type. Each set has it at its root.
#[derive(Clone, Default)]
struct Class {
    parent: Option<usize>,
    declared: Type,
    /// What holds all their literals.
    guessed: Type,
    /// For a port whose type is a range: what holds that, and all the keys that it is given.
    range: Option<Bounds>,
}

/// What is known of a key that a port is given.
pub(in crate::lower) struct Given {
    /// [`Type::Any`] if it has none of its own.
    pub ty: Type,
    pub range: Option<Bounds>,
}

#[derive(Default)]
pub(in crate::lower) struct Classes(IndexMap<Holder, Class, FxBuildHasher>);

impl Classes {
    /// Adds the ports of a node that calls the user's code.
    pub(in crate::lower) fn add_call(
        &mut self,
        machine: &Machine,
        interface: &Interface,
        given: impl Fn(KeyId) -> Given,
    ) {
        let declared = declared_ports(interface).filter_map(|port| interface.port(&port.name));
        let others = interface.ports.iter().filter(|it| declaration(interface, &it.name).is_none());
        for port in declared.chain(others) {
            let declared = declaration(interface, &port.name);
            let holder = Holder::Port(interface.type_name.clone(), port.name.clone());
            let Binding::Key(key) = port.binding else {
                self.add_port(holder, declared, port.guessed.clone());
                continue;
            };
            let (index, Given { ty, range }) =
                (self.add_port(holder, declared, Type::Any), given(key));
            if let Some(own) = &mut self.0[index].range {
                *own = range.or(Bounds::of_type(&ty)).map_or(*own, |it| it.hull(*own));
            } else if declared.is_some_and(|port| Type::of(port) != Type::Any) {
                // A key of another type is converted or refused where it is passed.
            } else if range.is_some() && ty != machine.key(key).ty.declared {
                // The next node may give it a key of another range.
                self.merge(self.root(index), Type::Any, machine.key(key).ty.declared.clone());
            } else {
                let key = self.add(Holder::key(machine, key), ty, Type::Any);
                self.unite(key, index);
            }
        }
    }

    pub(in crate::lower) fn add_conditions(&mut self, machine: &Machine) {
        for (name, ports) in conditions(machine) {
            for port in ports {
                let guessed = port.default.as_ref().map_or(Type::Any, Type::guess);
                self.add_port(Holder::Port(name.clone(), port.name.clone()), Some(port), guessed);
            }
        }
    }

    fn add_port(&mut self, holder: Holder, declared: Option<&Port>, guessed: Type) -> usize {
        let index = self.add(holder, declared.map_or(Type::Any, Type::of), guessed);
        self.0[index].range = self.0[index].range.or(declared.and_then(Bounds::of_port));
        index
    }

    /// Gives the holder's index. The first declared type wins, and a clash shows where it is used.
    pub(in crate::lower) fn add(&mut self, holder: Holder, declared: Type, guessed: Type) -> usize {
        let entry = self.0.entry(holder);
        let index = entry.index();
        entry.or_default();
        self.merge(self.root(index), declared, guessed);
        index
    }

    pub(in crate::lower) fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        let (root, child) = (one.min(other), one.max(other));
        if root != child {
            let linked = Class { parent: Some(root), ..Class::default() };
            let class = std::mem::replace(&mut self.0[child], linked);
            self.merge(root, class.declared, class.guessed);
        }
    }

    /// Where nothing says, it is a type of the user's, named after the first of its holders.
    pub(in crate::lower) fn ty(&self, holder: &Holder) -> Type {
        let Some(index) = self.0.get_index_of(holder) else { return Type::String };
        let (first, class) = self.0.get_index(self.root(index)).expect("it is an index");
        if let Some(range) = class.range {
            return range.smallest_type();
        }
        let (Holder::Key(.., name) | Holder::Port(_, name)) = first;
        let known = [&class.declared, &class.guessed].into_iter().find(|&ty| *ty != Type::Any);
        known.cloned().unwrap_or_else(|| Type::Other(name.clone()))
    }

    fn merge(&mut self, root: usize, declared: Type, guessed: Type) {
        let class = &mut self.0[root];
        if class.declared == Type::Any {
            class.declared = declared;
        }
        class.guessed = match (std::mem::take(&mut class.guessed), guessed) {
            (Type::Any, ty) | (ty, Type::Any) => ty,
            (one, other) if one == other => one,
            (Type::INT | Type::LONG, Type::INT | Type::LONG) => Type::LONG,
            (Type::INT | Type::LONG, Type::Double) | (Type::Double, Type::INT | Type::LONG) => {
                Type::Double
            }
            _ => Type::String,
        };
    }

    fn root(&self, index: usize) -> usize {
        std::iter::successors(Some(index), |&at| self.0[at].parent).last().unwrap_or(index)
    }
}
