//! `<TreeNodesModel>`, from which Groot learns the node types, and the engine a subtree's ports.

use std::collections::BTreeMap;

use dstruct_db::{Db, File, Member, Symbol};
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Argument, Category, Direction, Domain, Name, NodeType, Port, Value, World};
use dstruct_tree::{Tree, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::comments::{comments_before, description};
use super::engine::{check_name, check_port, is_port};
use super::markup::Markup;
use super::target::Target;

/// The category of a node type in the model. A name that is used in two ways gets the later of the
/// two variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Condition,
    Action,
    Decorator,
    Control,
}

impl Kind {
    pub(super) fn of(category: Category) -> Kind {
        match category {
            Category::Condition => Kind::Condition,
            Category::Action => Kind::Action,
            Category::Decorator => Kind::Decorator,
            Category::Control => Kind::Control,
        }
    }

    pub(super) fn tag(self) -> &'static str {
        match self {
            Kind::Condition => "Condition",
            Kind::Action => "Action",
            Kind::Decorator => "Decorator",
            Kind::Control => "Control",
        }
    }
}

struct UsedType<'a> {
    kind: Kind,
    /// The ports that its uses give, each with whether any use gives it a literal. Such a port
    /// cannot be an output.
    given: BTreeMap<&'a str, bool>,
}

/// The node types of a document. They are sorted by name, so that moving a node does not change the
/// model.
pub(super) struct NodeModel<'a> {
    db: &'a dyn Db,
    root: File,
    world: &'a World,
    target: Target,
    entries: BTreeMap<&'a str, UsedType<'a>>,
    subtrees: BTreeMap<&'a str, (Member<'a>, &'a [Port])>,
    left_out: FxHashSet<&'a str>,
}

impl<'a> NodeModel<'a> {
    /// Starts with the user's declarations, used or not, that the engine would accept.
    pub(super) fn new(db: &'a dyn Db, root: File, target: Target) -> NodeModel<'a> {
        let world = &*root.declarations(db).world;
        let (entries, subtrees, left_out) = Default::default();
        let mut model = NodeModel { db, root, world, target, entries, subtrees, left_out };
        let types =
            root.node_types(db).declared.values().map(|ty| (&ty.name, Kind::of(ty.category)));
        for (name, kind) in types.chain(world.conditions.iter().map(|name| (name, Kind::Condition)))
        {
            if check_name(name, "a node").is_ok() {
                model.add(name, kind, &[]);
            }
        }
        model
    }

    /// With a library, the model says only what the user has declared. A guess from the uses would
    /// turn a typo into a declaration.
    fn is_guessing(&self) -> bool {
        !self.world.has_engine()
    }

    fn declared(&self, name: &str) -> Option<&'a NodeType> {
        self.root.node_types(self.db).declared.get(name).map(|ty| &**ty)
    }

    pub(super) fn add(&mut self, name: &'a Name, kind: Kind, args: &'a [Argument]) {
        let is_listed = match self.is_guessing() {
            true => self.target.engine(self.db).get(name).is_none(),
            false => self.declared(name).is_some(),
        };
        if !is_listed || name == SUBTREE {
            return;
        }
        let is_guessing = self.is_guessing();
        let entry = self.entries.entry(name).or_insert(UsedType { kind, given: BTreeMap::new() });
        if is_guessing {
            entry.kind = entry.kind.max(kind);
        }
        for argument in args.iter().filter(|argument| is_port(&argument.name)) {
            let is_key = matches!(&argument.value, Value::String(it) if it.starts_with('{') && it.ends_with('}'));
            *entry.given.entry(&argument.name).or_default() |= !is_key;
        }
    }

    pub(super) fn add_subtree(&mut self, member: Member<'a>, tree: &'a Tree) {
        if let Some(ports) = tree.ports.as_deref().filter(|ports| !ports.is_empty()) {
            self.subtrees.insert(&tree.name, (member, ports));
        }
    }

    /// Version 4 would refuse a use of this tree that leaves out a port of its model.
    pub(super) fn leave_out_subtree(&mut self, name: &'a str) {
        self.left_out.insert(name);
    }

    pub(super) fn write(mut self, markup: &mut Markup) {
        self.subtrees.retain(|name, _| !self.left_out.contains(name));
        if self.entries.is_empty() && self.subtrees.is_empty() && !self.is_guessing() {
            return;
        }
        markup.open("TreeNodesModel", []);
        for (name, entry) in &self.entries {
            self.write_entry(name, entry, markup);
        }
        for (name, &(member, ports)) in &self.subtrees {
            let symbol =
                self.root.scope(self.db).get(name).filter(|symbol| symbol.member == member);
            let docs = self.port_docs(symbol);
            markup.open(SUBTREE, [("ID", *name)]);
            for port in ports.iter().filter(|port| is_port(&port.name)) {
                write_port(
                    self.world,
                    port,
                    Direction::InOut,
                    docs.get(port.name.as_str()),
                    markup,
                );
            }
            markup.close();
        }
        markup.close();
    }

    fn write_entry(&self, name: &str, entry: &UsedType<'a>, markup: &mut Markup) {
        let symbol = self.root.scope(self.db).get(name).filter(|symbol| symbol.kind.is_node_type());
        let doc = symbol.and_then(|symbol| {
            let item = symbol.member.item(self.db);
            if item.ast().signatures().first().is_some_and(|it| it.name != symbol.ident) {
                return item.doc(symbol.ident.token);
            }
            comments_before(item).iter().for_each(|comment| markup.comment(comment));
            description(item, 0)
        });
        markup.open(entry.kind.tag(), [("ID", name)]);
        if let Some(doc) = doc {
            markup.open("description", []);
            markup.close_with_text(&doc);
        }
        let docs = self.port_docs(symbol);
        for port in self.ports(name, entry) {
            let name = port.name.as_str();
            let takes_a_literal = entry.given.get(name) == Some(&true);
            let guess = if takes_a_literal { Direction::In } else { Direction::InOut };
            write_port(self.world, &port, guess, docs.get(name), markup);
        }
        markup.close();
    }

    /// A node type's ports as they are declared. Without a library or a declared list, the ports
    /// that its uses give are added, and all are sorted by name.
    fn ports(&self, name: &str, entry: &UsedType<'a>) -> Vec<Port> {
        let declared = self.declared(name).and_then(|ty| ty.ports.as_deref());
        if let Some(declared) = declared.filter(|_| !self.is_guessing()) {
            return declared.into();
        }
        let used = entry.given.keys().map(|&name| Port { name: name.into(), ..Port::default() });
        let ports = used.chain(declared.into_iter().flatten().cloned());
        let ports = ports.filter(|port| is_port(&port.name) && check_port(&port.name).is_ok());
        BTreeMap::from_iter(ports.map(|port| (port.name.clone(), port))).into_values().collect()
    }

    fn port_docs(&self, owner: Option<Symbol<'a>>) -> FxHashMap<&'a str, String> {
        let Some(owner) = owner else { return FxHashMap::default() };
        let (item, ports) = (owner.member.item(self.db), owner.ports(self.db).unwrap_or_default());
        let docs = ports.iter().filter_map(|port| {
            Some((item.ast()[port.name].as_str(), description(item, port.span.start)?))
        });
        docs.collect()
    }
}

/// `guess` is for a port that is declared without a direction.
fn write_port(
    world: &World,
    port: &Port,
    guess: Direction,
    doc: Option<&String>,
    markup: &mut Markup,
) {
    let tag = match port.direction.unwrap_or(guess) {
        Direction::In => "input_port",
        Direction::Out => "output_port",
        Direction::InOut => "inout_port",
    };
    let ty = port.ty.as_deref().map(|ty| ("type", cpp_type(world, ty)));
    let default = port.default.as_ref().map(|value| ("default", value.text()));
    markup.open(tag, [("name", port.name.as_str())].into_iter().chain(ty).chain(default));
    match doc {
        Some(doc) => markup.close_with_text(doc),
        None => markup.close(),
    }
}

/// C++ has no ranges, and a blackboard holds an enum's value as its name.
fn cpp_type<'a>(world: &World, ty: &'a str) -> &'a str {
    match world.domain(ty) {
        Some(Domain::Range(..)) if Type::new(ty) == Type::INT => "int",
        Some(Domain::Range(..)) => "int64_t",
        Some(Domain::Enum(_)) => "std::string",
        Some(Domain::Bool) | None => ty,
    }
}
