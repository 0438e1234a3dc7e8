//! What the checks of one instance tree's keys work from.

use dstruct_db::{Db, File, Nav2Keys, Origin, ValidDefinition};
use dstruct_model::{Call, HostKey, Library, Name, Table, Value};
use dstruct_tree::blackboard::{Entry, EntryId, KeyTypes, Keys, Mention};
use dstruct_tree::{Expr, Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashSet;

use crate::Code;
use crate::finding::Finding;
use crate::place::Anchor;

/// Nav2 puts these on every subtree's blackboard too.
const ON_EVERY_BLACKBOARD: [&str; 5] =
    ["node", "server_timeout", "cancel_timeout", "bt_loop_duration", "wait_for_service_timeout"];

/// Nav2 creates this with each goal, but leaves it empty for the tree to fill.
const CREATED_EMPTY: &str = "path";

/// What the checks need of a file beside its trees. Few edits change it.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Host {
    pub(super) keys: Table<HostKey>,
    /// The conditions that are no nodes of the host program.
    derived: FxHashSet<Name>,
    /// The node types of a distribution of Nav2 that is only assumed.
    pub(super) assumed: FxHashSet<Name>,
    /// The trees and ports with a default that the engine applies, and the tree here may lack.
    foreign_defaults: FxHashSet<(Name, Name)>,
    /// The keys that the project's C++ sets, as a node may on any blackboard, and its enum values.
    /// In a package that builds on Nav2, also the navigator's goals.
    set_in_cpp: FxHashSet<Name>,
    /// The node types that the C++ declares.
    from_cpp: FxHashSet<Name>,
    /// Whether the C++ also sets keys or enum values under names that it computes.
    pub(super) computes_keys: bool,
    pub(super) nav2: Nav2Keys,
    /// Those that its trees may be meant for.
    pub(super) libraries: Vec<Library>,
    pub(super) is_xml: bool,
    /// Whether version 3 of the engine runs it, as in Humble.
    pub(super) is_version_3: bool,
}

#[salsa::tracked]
fn host(db: &dyn Db, root: File) -> Host {
    let world = &root.declarations(db).world;
    let markup = root.is_xml(db).then(|| root.syntax(db).markup()).flatten();
    let values = world.enums.iter().flat_map(|declared| &declared.values);
    let is_from_nav2 = |name: &&Name| {
        let symbol = root.scope(db).get(name);
        symbol.is_some_and(|it| it.is_builtin && !it.member.file(db).is_engine_library(db))
    };
    let assumed = root.assumed_library(db).map(|_| world.types.keys().filter(is_from_nav2));
    let documents = root.closure(db).iter().filter(|file| file.is_xml(db));
    let documents = documents.filter_map(|file| file.syntax(db).markup());
    let in_cpp = root.registry(db).into_iter().flat_map(|registry| {
        registry.keys.iter().map(|key| &key.name).chain(&registry.enum_values)
    });
    let members = root.members(db).iter();
    let from_cpp = members.filter(|member| member.origin(db) == Origin::Cpp { is_nav2: false });
    // Nav2's own C++ may be in the project.
    let is_filled = |name: &Name| {
        name != CREATED_EMPTY || !world.keys.get(name).is_some_and(|it| it.is_builtin)
    };
    let goals =
        ["goal", "goals"].map(Name::new).into_iter().filter(|_| root.may_be_for_navigator(db));
    Host {
        set_in_cpp: in_cpp.filter(|name| is_filled(name)).cloned().chain(goals).collect(),
        from_cpp: from_cpp.map(|member| member.name(db).clone()).collect(),
        computes_keys: root
            .registry(db)
            .is_some_and(|it| it.has_computed_keys || it.has_unread_enums),
        foreign_defaults: documents.flat_map(|it| &it.foreign_defaults).cloned().collect(),
        assumed: assumed.into_iter().flatten().cloned().collect(),
        keys: world.keys.clone(),
        derived: world.defined.keys().chain(values).cloned().collect(),
        nav2: Nav2Keys::of(db, root),
        libraries: root.possible_libraries(db).to_vec(),
        is_xml: markup.is_some(),
        is_version_3: root.runs_on_version_3(db),
    }
}

pub(super) struct Analysis<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) root: File,
    pub(super) instance_tree: &'db InstanceTree,
    pub(super) keys: &'db Keys,
    pub(super) types: &'db KeyTypes,
    pub(super) host: &'db Host,
    /// The nodes that may write any key that they can see, in preorder.
    open: Vec<InstanceId>,
    is_main: bool,
    /// The definitions in it that are written in the file being checked.
    own: FxHashSet<&'db Name>,
}

impl<'db> Analysis<'db> {
    /// `None` if there is nothing to check.
    pub(super) fn new(
        db: &'db dyn Db,
        definition: ValidDefinition<'db>,
        is_main: bool,
    ) -> Option<Analysis<'db>> {
        let root = definition.member(db).root(db);
        // A library's nodes may read keys that they do not name.
        let keys = definition
            .keys(db)
            .filter(|keys| !keys.mentions().is_empty() || root.has_engine(db))?;
        let (mut own, mut pending) = (FxHashSet::default(), vec![definition]);
        while let Some(next) = pending.pop() {
            if next.member(db).file(db) == root && own.insert(next.name(db)) {
                pending.extend(next.uses(db));
            }
        }
        let (instance_tree, host) = (definition.instance_tree(db)?, host(db, root));
        let unknown = instance_tree.instances().filter(|instance| {
            matches!(instance.expr(), Expr::Call(call)
                if call.ty.is_none() && !call.is_bracketed() && !host.derived.contains(&call.action))
        });
        let mut open: Vec<_> = unknown.map(Instance::id).collect();
        open.extend(keys.open_nodes());
        open.sort();
        let types = definition.key_types(db)?;
        Some(Analysis { db, root, instance_tree, keys, types, host, open, is_main, own })
    }

    /// Whether a node that may write any key can reach this entry. A node that must read the entry
    /// to learn what to write does not count.
    pub(super) fn may_be_written_unseen(&self, id: EntryId) -> bool {
        let Analysis { instance_tree, keys, .. } = self;
        if self.host.set_in_cpp.contains(&keys[id].name) {
            return true;
        }
        let extent = instance_tree.get(keys[id].subtree.unwrap_or(InstanceId::ROOT)).extent();
        let from = self.open.partition_point(|node| node.index() < extent.start);
        let needs_it = |&node: &InstanceId| {
            keys.open_nodes().binary_search(&node).is_ok()
                && keys.mentions_at(node).iter().any(|mention| mention.entry == id)
        };
        self.open[from..]
            .iter()
            .take_while(|node| node.index() < extent.end)
            .any(|it| !needs_it(it))
    }

    /// Whether the entry may be set from outside this instance tree: by the tree's user, or by a
    /// default in another file's model.
    pub(super) fn is_input(&self, entry: &Entry) -> bool {
        let Some(subtree) = entry.subtree else { return !self.is_main };
        self.instance_tree.get(subtree).call().is_some_and(|call| {
            self.host.foreign_defaults.contains(&(call.action.clone(), entry.name.clone()))
        })
    }

    pub(super) fn declaration(&self, entry: &Entry) -> Option<&'db HostKey> {
        let is_everywhere =
            |key: &HostKey| key.is_builtin && ON_EVERY_BLACKBOARD.contains(&entry.name.as_str());
        self.host.keys.get(&entry.name).filter(|key| entry.subtree.is_none() || is_everywhere(key))
    }

    /// Whether the host program gives the entry a value that is worth reading.
    pub(super) fn is_set_by_host(&self, entry: &Entry) -> bool {
        self.declaration(entry).is_some_and(|key| !key.is_builtin || entry.name != CREATED_EMPTY)
    }

    /// Whether a mention hands a subtree's argument to a port that has a default in the C++. Such a
    /// node does without the key, which is how people make an argument optional.
    pub(super) fn is_optional_argument(&self, mention: &Mention) -> bool {
        let Some(call) = self.instance(mention).call() else { return false };
        let port = call.ty.as_ref().and_then(|ty| ty.port(&mention.naming.port));
        self.instance(mention).subtree().is_some()
            && self.host.from_cpp.contains(&call.action)
            && port.is_some_and(|port| port.default.is_some())
    }

    pub(super) fn instance(&self, mention: &Mention) -> Instance<'db> {
        self.instance_tree.get(mention.instance)
    }

    /// For any mention but a bare name, which may be in a rule's guard.
    pub(super) fn call(&self, mention: &Mention) -> &'db Call {
        self.instance(mention).call().expect("only a call has ports")
    }

    /// What a message calls the node that has the mention.
    pub(super) fn subject(&self, mention: &Mention) -> String {
        match self.instance(mention).call() {
            Some(call) if call.is_bracketed() => format!("`[{}]`", call.action),
            Some(call) => format!("`{}`", call.action),
            None => "a rule's guard".into(),
        }
    }

    pub(super) fn place(&self, mention: &Mention) -> Anchor {
        let value = mention.naming.argument.map(|index| (index, mention.naming.range.clone()));
        Anchor { value, ..Anchor::of(self.instance(mention)) }
    }

    pub(super) fn is_own(&self, instance: Instance<'_>) -> bool {
        self.own.contains(&instance.tree().name)
    }

    /// A warning at a mention, or at the use of the imported definition that has the mention.
    pub(super) fn finding(&self, code: Code, mention: &Mention, message: String) -> Finding {
        let (instance, place) = (self.instance(mention), self.place(mention));
        if self.is_own(instance) {
            return Finding::new(code, place, message);
        }
        let user = instance.ancestors().find(|&ancestor| self.is_own(ancestor));
        let user = user.unwrap_or(self.instance_tree.root());
        Finding::new(code, user, message).related(place, "named here")
    }

    /// The argument that links the key `name` of a subtree to the one outside, as it would be
    /// spelled there.
    pub(super) fn remapping(&self, subtree: Instance<'_>, name: &str) -> String {
        let key = Value::String(format!("{{{name}}}").into());
        format!("`{}`", self.root.written(self.db, subtree).spell(self.db, name, &key))
    }

    /// An argument as the file being checked would spell it.
    pub(super) fn argument(&self, name: &str, value: &str) -> String {
        let equals = if self.host.is_xml { "=" } else { " = " };
        format!("`{name}{equals}\"{value}\"`")
    }
}
