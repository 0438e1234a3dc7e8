//! From machines to the code that both languages share.

mod constants;
mod control;
mod data;
mod dispatch;
mod formulas;
mod keys;
mod outside;
mod ports;
mod preceding;
mod protocol;
mod ranges;
mod signatures;
mod start;
mod type_names;
mod values;
mod variables;

use std::collections::BTreeSet;

use dstruct_machine::{KeyId, Machine, Names, Node, RoutineId, Status};
use dstruct_model::{Label, Name, World};
use dstruct_tree::{Instance, InstanceId, InstanceTree};
use rustc_hash::{FxHashMap, FxHashSet};

use self::data::Mark;
use self::keys::Keys;
use self::signatures::Signatures;
use self::type_names::TypeNames;
use self::variables::Storage;
use crate::code::{Block, Expr, Function, Linkage, Stmt, Ty};
use crate::tidy::{diverges, tidy};
use crate::unit::{Enum, Family, Hook, Leaves, Tree, Unit};
use crate::{Docs, Language, Options, Refusal, Subject};

/// A node with more children loops over them. Up to here each child has code of its own, which is
/// faster.
const MAX_UNROLLED: usize = 12;

pub(crate) fn unit(
    Options { language, leaves: shared_leaves }: Options<'_>,
    instance_trees: &[&InstanceTree],
    world: &World,
    docs: Docs<'_>,
) -> Result<Unit, Vec<Refusal>> {
    let machine = |instance_tree: &&InstanceTree| {
        dstruct_engine::lower_unrolled(instance_tree, world, MAX_UNROLLED)
    };
    let machines: Vec<Machine> = instance_trees.iter().map(machine).collect();
    let labels: BTreeSet<&Label> = machines.iter().flat_map(Machine::labels).collect();
    let labels: Vec<Label> = labels.into_iter().cloned().collect();
    let values = world.enums.iter().enumerate().flat_map(|(index, declared)| {
        declared.values.iter().enumerate().map(move |(at, value)| (value, (index, at)))
    });
    let (enum_values, type_names) = (values.collect(), TypeNames::new(&machines));
    let shared = Shared { language, world, docs, labels: &labels, enum_values, type_names };
    let constants = Vec::from_iter(world.constants.iter().map(|it| shared.constant(it.0, it.1)));
    let family_size = if shared_leaves.is_some() { machines.len().max(1) } else { 1 };
    let (mut families, mut refusals) = (Vec::new(), Vec::new());
    for (number, (signatures, keys)) in keys::plan(&machines, family_size).iter().enumerate() {
        let mut family = Family::default();
        for constant in &constants {
            if let Ty::Enum(index) = constant.ty {
                family.leaves.use_enum(index);
            }
        }
        for (keys, index) in keys.iter().zip(number * family_size..) {
            let (tree, faults) = lower_tree(&shared, signatures, keys, &mut family.leaves);
            family.trees.push(tree);
            refusals.extend(faults.into_iter().map(|fault| Refusal { tree: index, ..fault }));
        }
        families.push(family);
    }
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let enums = world.enums.iter().map(|declared| Enum {
        name: declared.name.clone(),
        doc: shared.doc("enum", &declared.name),
        values: declared.values.clone(),
    });
    let (enums, shared_leaves) = (enums.collect(), shared_leaves.map(Name::from));
    Ok(Unit { labels, enums, constants, shared_leaves, families })
}

/// A write must keep the marks that any read needs, and only lowering the reads shows which those
/// are. So a tree that has marks is lowered twice.
fn lower_tree(
    shared: &Shared<'_>,
    signatures: &Signatures,
    keys: &Keys<'_>,
    leaves: &mut Leaves,
) -> (Tree, Vec<Refusal>) {
    let mut lowering = Lowering::new(shared, signatures, keys, leaves, FxHashSet::default());
    lowering.write_functions();
    if !lowering.marks.is_empty() && lowering.refusals.is_empty() {
        let marks = lowering.marks.into_keys().collect();
        lowering = Lowering::new(shared, signatures, keys, leaves, marks);
        lowering.write_functions();
    }
    (lowering.tree, lowering.refusals)
}

/// What all trees of a file share.
struct Shared<'a> {
    language: Language,
    world: &'a World,
    docs: Docs<'a>,
    labels: &'a [Label],
    enum_values: FxHashMap<&'a Name, (usize, usize)>,
    type_names: TypeNames,
}

impl Shared<'_> {
    /// The source's comment, or else what the name is.
    fn doc(&self, noun: &str, name: &str) -> String {
        (self.docs)(Subject::Name(name)).unwrap_or_else(|| format!("The {noun} `{name}`."))
    }
}

struct Lowering<'a> {
    shared: &'a Shared<'a>,
    machine: &'a Machine,
    names: Names,
    signatures: &'a Signatures,
    keys: &'a Keys<'a>,
    leaves: &'a mut Leaves,
    tree: Tree,
    refusals: Vec<Refusal>,
    /// Where each variable is, by [`Machine::slot`].
    storage: Vec<Storage>,
    fields: FxHashMap<KeyId, (Expr, Ty)>,
    marks: FxHashMap<(KeyId, Mark), Expr>,
    /// The marks that writes keep up to date.
    needed_marks: FxHashSet<(KeyId, Mark)>,
    /// Sets the fields that get their first values at the first tick.
    first_values: Block,
    /// The functions of formulas, each after those that it calls.
    tests: Vec<Function>,
    /// Those of them that stand for an atom.
    named_tests: FxHashMap<Name, String>,
    /// The call of each routine that has been written.
    routines: FxHashMap<RoutineId, Expr>,
    current: Current<'a>,
}

/// The node whose functions are being written.
struct Current<'a> {
    instance: Instance<'a>,
    node: &'a Node,
    functions: Vec<Function>,
    /// What it keeps besides its variables, such as when its timer started.
    extras: Vec<(&'static str, Expr)>,
    /// The locals of the function that is being written.
    locals: Vec<(Name, Ty)>,
}

impl<'a> Current<'a> {
    fn new(machine: &'a Machine, id: InstanceId) -> Current<'a> {
        let (instance, node) = (machine.instance_tree().get(id), machine.node(id));
        Current { instance, node, functions: Vec::new(), extras: Vec::new(), locals: Vec::new() }
    }
}

impl<'a> Lowering<'a> {
    fn new(
        shared: &'a Shared<'a>,
        signatures: &'a Signatures,
        keys: &'a Keys<'a>,
        leaves: &'a mut Leaves,
        needed_marks: FxHashSet<(KeyId, Mark)>,
    ) -> Lowering<'a> {
        let machine = keys.machine;
        let (instance_tree, name) = (machine.instance_tree(), machine.instance_tree().name());
        let doc = shared.doc("state of", name);
        let mut tree = Tree { name: name.clone(), doc, ..Tree::default() };
        Lowering {
            shared,
            machine,
            names: Names::new(instance_tree),
            signatures,
            keys,
            leaves,
            storage: variables::storage(machine, &mut tree.arrays),
            tree,
            refusals: Vec::new(),
            fields: FxHashMap::default(),
            marks: FxHashMap::default(),
            needed_marks,
            first_values: Block::new(),
            tests: Vec::new(),
            named_tests: FxHashMap::default(),
            routines: FxHashMap::default(),
            current: Current::new(machine, InstanceId::ROOT),
        }
    }

    fn write_functions(&mut self) {
        let mut groups = vec![Vec::new()];
        for (index, linkage) in protocol::linkages(self.machine).into_iter().enumerate() {
            self.current = Current::new(self.machine, InstanceId::new(index));
            self.node_functions(linkage);
            groups.push(std::mem::take(&mut self.current.functions));
        }
        self.current = Current::new(self.machine, InstanceId::ROOT);
        self.entry_points();
        groups[0] = std::mem::take(&mut self.current.functions);
        groups.push(std::mem::take(&mut self.tests));
        self.tree.groups = groups;
    }

    /// Notes why the current node cannot be generated, unless a reason is known. The text has the
    /// node as its subject. It gives a stand-in, which is never printed.
    fn refuse(&mut self, reason: &str, help: &'static str) -> Expr {
        let node = self.current.instance.id();
        if self.refusals.last().is_none_or(|last| last.node != node) {
            let message = format!("`{}` {reason}", self.names.title(node));
            self.refusals.push(Refusal { tree: 0, node, message, help });
        }
        Expr::Absent
    }

    fn function(
        &mut self,
        name: String,
        params: &[(&'static str, Ty)],
        returns: Option<Ty>,
        write: impl FnOnce(&mut Self) -> Block,
    ) -> Function {
        let outer = std::mem::take(&mut self.current.locals);
        let body = write(self);
        let mut locals = std::mem::replace(&mut self.current.locals, outer);
        locals.retain(|(local, _)| params.iter().all(|param| param.0 != local));
        let mut body = tidy(body, &locals);
        // The IR has no code after a child that is sure to throw.
        if returns == Some(Ty::Status) && !diverges(&body) {
            body.push(Stmt::Return(Expr::Status(Status::FAILURE)));
        }
        let (params, doc) = (params.to_vec(), String::new());
        Function { name, doc, params, returns, body, linkage: Linkage::Private }
    }

    fn local(&mut self, name: &str, ty: Ty) -> Expr {
        if self.current.locals.iter().all(|local| local.0 != name) {
            self.current.locals.push((name.into(), ty));
        }
        Expr::local(name)
    }

    /// The hook of this name, which `declare` makes when it is first needed.
    fn hook(
        &mut self,
        name: &str,
        is_declared: bool,
        declare: impl FnOnce(&mut Self) -> Hook,
    ) -> usize {
        let key = (Name::from(name), is_declared);
        self.leaves.hooks.get_index_of(&key).unwrap_or_else(|| {
            let hook = declare(self);
            self.leaves.hooks.insert_full(key, hook).0
        })
    }

    /// A status of the machine, as the unit numbers it.
    fn status(&self, status: Status) -> Expr {
        let label = self.machine.label(status).filter(|label| !label.is_boolean());
        let index = label.and_then(|label| self.shared.labels.binary_search(&label).ok());
        Expr::Status(index.map_or(status, |index| Status(Status::FIRST_LABEL.0 + index as u32)))
    }
}
