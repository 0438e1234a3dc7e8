//! An instance tree as a hierarchy. Its nodes appear as they are written, and each `structure` in
//! it appears as its modules.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use dstruct_graph::{Child, Decomposition, Graph};
use dstruct_tree::{Expr, Instance, InstanceId, InstanceTree};

use super::captions;
use super::item::{DrawnNode, Item};
use super::visible::{Hierarchy, mix};
use crate::face::{Face, argument_text};

pub(super) struct Instances<'a> {
    instance_tree: &'a InstanceTree,
    ports: bool,
    /// The structures that have been decomposed so far, which happens when one becomes visible.
    structures: RefCell<HashMap<InstanceId, Rc<Decomposed<'a>>>>,
}

/// An instance of a `structure`.
struct Decomposed<'a> {
    graph: &'a Graph,
    decomposition: Decomposition,
    /// What each node of the graph stands for.
    nodes: Vec<Instance<'a>>,
}

#[derive(Clone, Copy)]
pub(super) enum Id<'a> {
    Node {
        /// The outermost of the enclosing instances that get no shape of their own, or else the
        /// instance itself.
        outer: InstanceId,
        instance: Instance<'a>,
        /// The name from a `node` declaration among those enclosing instances.
        declared: Option<&'a str>,
    },
    /// A module of a `structure`, other than the one that holds all its nodes.
    Module(Instance<'a>, usize),
}

impl<'a> Id<'a> {
    fn of(outer: Instance<'a>) -> Id<'a> {
        let (mut instance, mut declared) = (outer, None);
        loop {
            match instance.expr() {
                Expr::Named(name) => declared = Some(name.as_str()),
                Expr::Graph(graph) if graph.node_count() == 1 => {}
                _ => return Id::Node { outer: outer.id(), instance, declared },
            }
            instance = instance.children().next().expect("these have one child");
        }
    }
}

impl<'a> Instances<'a> {
    pub(super) fn new(instance_tree: &'a InstanceTree, ports: bool) -> Instances<'a> {
        Instances { instance_tree, ports, structures: RefCell::default() }
    }

    /// The structure and the module of it that `id` is, if it is one.
    fn module(&self, id: Id<'a>) -> Option<(Rc<Decomposed<'a>>, usize)> {
        let (instance, index) = match id {
            Id::Node { instance, .. } => (instance, 0),
            Id::Module(instance, index) => (instance, index),
        };
        let Expr::Graph(graph) = instance.expr() else { return None };
        let decompose = || {
            let (decomposition, nodes) = (Decomposition::new(graph), instance.children().collect());
            Rc::new(Decomposed { graph, decomposition, nodes })
        };
        let mut structures = self.structures.borrow_mut();
        Some((structures.entry(instance.id()).or_insert_with(decompose).clone(), index))
    }

    fn extent(&self, id: Id<'a>) -> Range<usize> {
        match id {
            Id::Node { outer, .. } => self.instance_tree.get(outer).extent(),
            Id::Module(..) => {
                let (structure, index) = self.module(id).expect("it is a module");
                let module = &structure.decomposition.modules()[index];
                let [first, last] = [module.first, module.last].map(|at| structure.nodes[at]);
                first.extent().start..last.extent().end
            }
        }
    }
}

impl<'a> Hierarchy for Instances<'a> {
    type Id = Id<'a>;

    fn root(&self) -> Id<'a> {
        Id::of(self.instance_tree.root())
    }

    fn children(&self, id: Id<'a>, from: usize, limit: usize) -> Vec<Id<'a>> {
        let (Id::Node { instance, .. } | Id::Module(instance, _)) = id;
        let Some((structure, index)) = self.module(id) else {
            return instance.shown_children().skip(from).take(limit).map(Id::of).collect();
        };
        let child = |child| match child {
            Child::Node(node) => Id::of(structure.nodes[node]),
            Child::Module(index) => Id::Module(instance, index),
        };
        structure.decomposition.children(index).skip(from).take(limit).map(child).collect()
    }

    fn weight(&self, _: Id<'a>) -> usize {
        1
    }

    fn number(&self, id: Id<'a>) -> u64 {
        match id {
            Id::Node { instance, .. } => instance.id().index() as u64,
            Id::Module(instance, index) => mix(instance.id().index() as u64, 2 * index),
        }
    }

    fn item(&self, id: Id<'a>, is_open: bool) -> Item {
        let (Id::Node { instance, .. } | Id::Module(instance, _)) = id;
        let (extent, mut node) = (self.extent(id), None);
        let mut face = match (self.module(id), id) {
            (Some((structure, index)), _) => {
                Face::open(structure.graph, &structure.decomposition.modules()[index])
            }
            (None, Id::Node { declared, .. }) => Face::written(instance.expr(), declared),
            (None, Id::Module(..)) => unreachable!("a module lies in a structure"),
        }
        .compact();
        let mut hidden = extent.len();
        if let Id::Node { .. } = id {
            node = Some(DrawnNode { id: instance.id().index(), label: face.tag().into() });
            hidden = instance.extent().len() - 1;
        }
        let arguments = instance.call().iter().flat_map(|call| &call.args).collect::<Vec<_>>();
        let arguments = arguments.into_iter().filter(|argument| argument.name != "name");
        if self.ports {
            face.add_arguments(arguments.clone());
        }
        if !is_open && hidden > 0 {
            face.add_hidden(hidden);
        }
        let mut item = Item::new(node, face, extent.start..=extent.end - 1);
        arguments.for_each(|argument| item.add_note(&argument_text(argument)));
        item
    }

    fn rest(&self, id: Id<'a>, from: usize) -> Item {
        let nodes = self.extent(self.children(id, from, 1)[0]).start..self.extent(id).end;
        Item::new(None, Face::more(nodes.len()).compact(), nodes.start..=nodes.end - 1)
    }

    fn captions(&self, id: Id<'a>, names: &[Option<&str>]) -> Vec<String> {
        match (self.module(id), id) {
            (Some((structure, index)), _) => {
                captions::of_module(structure.graph, &structure.decomposition, index, names)
            }
            (None, Id::Node { instance, .. }) if *instance.expr() == Expr::If => {
                let count = instance.tree().children(instance.expr_id()).len();
                let shown = names.iter().filter(|name| name.is_some()).count();
                captions::of_conditional(count).take(shown).collect()
            }
            _ => Vec::new(),
        }
    }
}
