//! Writes structures as trees, from a stack of what is still to be written.

mod formulas;
mod limits;
mod modules;
mod nodes;

use std::collections::VecDeque;
use std::rc::Rc;

use dstruct_core::describe::count;
use dstruct_core::{Body, Code, Db, Diagnostic, Location, Member, Tracer};
use dstruct_graph::{Child, NodeId};
use dstruct_model::{Name, Subformula, World};
use rustc_hash::{FxHashMap, FxHashSet};

use self::modules::Quotient;
use super::markup::Markup;
use super::model::NodeModel;
use super::{Fault, calls};

const MAX_ERRORS: usize = 20;

const SEQUENCE: &str = "ReactiveSequence";
const FALLBACK: &str = "ReactiveFallback";

/// Where in the input the writer is.
#[derive(Clone, Copy)]
struct At<'a> {
    within: Body<'a>,
    /// The first node of what is being written.
    node: NodeId,
    /// Whether it has been written before, by another path.
    is_repeat: bool,
}

enum Task<'a> {
    Part(Child),
    /// A module's children from this one on.
    From(Rc<Quotient>, usize),
    Formula(Subformula<'a>),
    /// A sequence or a fallback, which merges with a parent of its own kind.
    Operator(&'static str),
    /// Any other element without attributes.
    Open(&'static str),
    /// The structure at hand, as the child of a host node.
    HostChild,
    Close,
}

/// What a [`Task::Close`] ends.
#[derive(Clone, Copy, PartialEq)]
enum Opened {
    Element,
    Operator,
    MergedOperator,
}

pub(super) struct Writer<'a, 'w> {
    db: &'a dyn Db,
    tracer: Tracer<'a>,
    world: &'a World,
    markup: &'w mut Markup,
    model: &'w mut NodeModel<'a>,
    /// The trees still to be written, with their IDs.
    queue: VecDeque<(Name, Body<'a>)>,
    ids: FxHashSet<Name>,
    /// How many subtrees without a name each definition has so far.
    unnamed: FxHashMap<Member<'a>, usize>,
    /// The next is last.
    tasks: Vec<(At<'a>, Task<'a>)>,
    opened: Vec<Opened>,
    /// `Some` once the tree at hand is known to be no behavior tree.
    repeats: Option<usize>,
    terms: usize,
    /// The messages of the errors so far.
    errors: FxHashSet<String>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a, 'w> Writer<'a, 'w> {
    pub(super) fn new(
        db: &'a dyn Db,
        world: &'a World,
        markup: &'w mut Markup,
        model: &'w mut NodeModel<'a>,
    ) -> Self {
        Writer {
            db,
            tracer: Tracer::new(db),
            world,
            markup,
            model,
            queue: VecDeque::new(),
            ids: FxHashSet::default(),
            unnamed: FxHashMap::default(),
            tasks: Vec::new(),
            opened: Vec::new(),
            repeats: None,
            terms: 0,
            errors: FxHashSet::default(),
            diagnostics: Vec::new(),
        }
    }

    pub(super) fn write(mut self, trees: impl Iterator<Item = Body<'a>>) -> Vec<Diagnostic> {
        trees.for_each(|tree| _ = self.subtree_id(tree));
        while let Some((id, tree)) = self.queue.pop_front() {
            if let Err(limit) = self.tree(id, tree) {
                self.diagnostics.push(*limit);
                break;
            }
            if let Some(repeats) = self.repeats.take() {
                self.warn_of_unfolding(tree, repeats);
            }
        }
        self.diagnostics
    }

    /// The ID under which `tree` is, or will be, in the document.
    fn subtree_id(&mut self, tree: Body<'a>) -> Name {
        let definition = tree.definition(self.db);
        let tree = definition.and_then(|it| Body::of(self.db, it)).unwrap_or(tree);
        let id = definition.map(|it| it.name(self.db).clone()).unwrap_or_else(|| {
            let number = self.unnamed.entry(tree.member()).or_default();
            *number += 1;
            // No identifier has a hyphen, so only a name in backticks can clash with this.
            let mut id = format!("{}-{number}", tree.member().name(self.db));
            while self.ids.contains(id.as_str()) {
                id.push('-');
            }
            id.into()
        });
        if self.ids.insert(id.clone()) {
            self.queue.push_back((id.clone(), tree));
        }
        id
    }

    /// Fails only at a limit. Other errors are gathered.
    fn tree(&mut self, id: Name, tree: Body<'a>) -> Result<(), Box<Diagnostic>> {
        if let Err(fault) = calls::check_tree(tree.member().name(self.db)) {
            self.refuse(tree.member().name_location(self.db), fault);
        }
        self.markup.open("BehaviorTree", [("ID", id.as_str())]);
        self.structure(At { within: tree, node: 0, is_repeat: false });
        while let Some((at, task)) = self.tasks.pop() {
            match task {
                Task::Part(Child::Node(node)) => self.node(At { node, ..at }),
                Task::Part(Child::Module(module)) => self.module(at, module),
                Task::From(quotient, position) => self.children_from(at, quotient, position),
                Task::Formula(formula) => self.formula(at, formula),
                Task::Operator(tag) => self.operator(tag),
                Task::Open(tag) => self.open(tag, []),
                Task::HostChild => self.host_child(at),
                Task::Close => self.close(),
            }
            self.check_limits(tree, at)?;
        }
        self.markup.close();
        Ok(())
    }

    fn structure(&mut self, at: At<'a>) {
        let structure = at.within.structure(self.db);
        match calls::check_labels(structure) {
            Ok(()) => self.then(at, [Task::Part(structure.analysis().decomposition.root())]),
            Err((node, fault)) => self.refuse_node(At { node, ..at }, fault),
        }
    }

    /// Does `tasks` next, in order.
    fn then(&mut self, at: At<'a>, tasks: impl IntoIterator<Item = Task<'a>>) {
        let start = self.tasks.len();
        self.tasks.extend(tasks.into_iter().map(|task| (at, task)));
        self.tasks[start..].reverse();
    }

    fn open<'t>(&mut self, tag: &str, attributes: impl IntoIterator<Item = (&'t str, &'t str)>) {
        self.markup.open(tag, attributes);
        self.opened.push(Opened::Element);
    }

    fn operator(&mut self, tag: &str) {
        let is_in_operator = self.opened.last().is_some_and(|&parent| parent != Opened::Element);
        if is_in_operator && self.markup.parent() == Some(tag) {
            self.opened.push(Opened::MergedOperator);
        } else {
            self.markup.open(tag, []);
            self.opened.push(Opened::Operator);
        }
    }

    fn close(&mut self) {
        if self.opened.pop() != Some(Opened::MergedOperator) {
            self.markup.close();
        }
    }

    fn refuse_node(&mut self, at: At<'a>, fault: Fault) {
        let location = self.tracer.location(at.within, at.node);
        self.refuse(location, fault);
    }

    /// A name that is used many times is refused once.
    fn refuse(&mut self, location: Location, fault: Fault) {
        if self.errors.len() < MAX_ERRORS && self.errors.insert(fault.message.clone()) {
            self.diagnostics.push(
                Diagnostic::new(Code::CannotExport, location, fault.message).help(fault.help),
            );
        }
    }

    fn warn_of_unfolding(&mut self, tree: Body<'a>, repeats: usize) {
        let (db, definition) = (self.db, tree.member());
        if definition.allows(db, Code::Unfolded) {
            return;
        }
        let is_itself = tree.definition(db).is_some() && !tree.structure(db).analysis().classes.bt;
        let subject = if is_itself { "" } else { "a part of " };
        let result = match repeats {
            0 => "is an equivalent tree".into(),
            _ => format!("is an equivalent tree that repeats {}", count(repeats, "node")),
        };
        let message = format!(
            "{subject}`{}` is not a behavior tree, so its export {result}",
            definition.name(db)
        );
        let help = "`dstruct explain unfolded` says what differs; `@allow(unfolded)` accepts it";
        self.diagnostics.push(
            Diagnostic::new(Code::Unfolded, definition.name_location(db), message).help(help),
        );
    }
}
