//! Writes resolved trees as elements, from a stack of what is still to be written.

mod children;
mod formulas;
mod graphs;
mod limits;
mod nodes;
mod operators;
mod trees;
mod values;

use std::collections::VecDeque;
use std::rc::Rc;

use dstruct_check::{Code, Diagnostic};
use dstruct_db::{Db, Location, ValidDefinition};
use dstruct_graph::Child;
use dstruct_model::exported::WHILE_DO_ELSE;
use dstruct_model::{Name, Subformula, World};
use dstruct_tree::{Expr, ExprId};
use rustc_hash::{FxHashMap, FxHashSet};

use self::graphs::{Modules, Quotient};
use super::Fault;
use super::carried::Carried;
use super::comments::Comments;
use super::entries::Entries;
use super::markup::Markup;
use super::model::NodeModel;
use super::target::Target;

const MAX_ERRORS: usize = 20;

/// The expression that the writer is at, with what it inherits from the expressions around it.
#[derive(Clone, Copy)]
struct At<'a> {
    definition: ValidDefinition<'a>,
    expr: ExprId,
    /// If the definition takes children, the index in [`XmlWriter::users`] of the use that passes them.
    user: Option<usize>,
    /// Whether a `!` is on its way down to the leaves.
    negated: bool,
    /// The name from a `node` declaration, if this expression is that declaration's entire value.
    name: Option<&'a str>,
    /// Whether it has been written before, by another path.
    is_repeat: bool,
}

enum Task<'a> {
    Expr,
    /// The expression, as the child of a host node.
    HostChild,
    /// The `if` or `else if` with this number, and all after it.
    Branch(usize),
    /// A node or a module of a `structure`.
    Part(Rc<Modules<'a>>, Child),
    /// A module's children from this one on.
    From(Rc<Quotient<'a>>, usize),
    Formula(Subformula<'a>),
    /// A sequence or a fallback, which merges with a parent of its own kind.
    Operator(&'static str),
    /// A WhileDoElse, whose test comes next.
    Choice,
    /// Any other element without attributes.
    Open(&'static str),
    /// A Script with this code.
    Script(String),
    /// The comments after a host node's last child.
    LastComments,
    Close,
}

/// What a [`Task::Close`] ends.
#[derive(Clone, Copy, PartialEq)]
enum Opened {
    Element,
    Operator,
    MergedOperator,
}

pub(super) struct XmlWriter<'a, 'w> {
    db: &'a dyn Db,
    world: &'a World,
    target: Target,
    entries: Entries<'a>,
    /// The ID of the tree that sets the file's keys and variables, and its first user.
    first_values: Option<(Name, At<'a>)>,
    markup: &'w mut Markup,
    model: &'w mut NodeModel<'a>,
    comments: Comments<'a>,
    /// The trees still to be written, with their IDs.
    queue: VecDeque<(Name, At<'a>)>,
    ids: FxHashSet<Name>,
    /// How many subtrees without a name each definition has so far.
    unnamed: FxHashMap<ValidDefinition<'a>, usize>,
    /// The uses so far that pass children.
    users: Vec<At<'a>>,
    /// For each definition that has such a use; `None` if it is too large.
    carried: FxHashMap<ValidDefinition<'a>, Option<Carried<'a>>>,
    /// A stack of what is still to be written. The last task is done next.
    tasks: Vec<(At<'a>, Task<'a>)>,
    opened: Vec<Opened>,
    /// Whether the next element is the test of a WhileDoElse.
    is_test: bool,
    /// How many nodes the current tree has repeated. It is `Some` once that tree is known not to be
    /// a behavior tree.
    repeats: Option<usize>,
    terms: usize,
    copies: usize,
    /// Whether an upgraded node has named a key that starts with `_`.
    has_private_keys: bool,
    /// The first upgraded subtree that shares its keys, and what would differ for such a key.
    sharing: Option<(At<'a>, Fault)>,
    /// The messages of the errors so far.
    errors: FxHashSet<String>,
    /// The same for the warnings about an upgrade.
    said: FxHashSet<String>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> At<'a> {
    fn root_of(db: &'a dyn Db, definition: ValidDefinition<'a>) -> At<'a> {
        let expr = definition.tree(db).root();
        At { definition, expr, user: None, negated: false, name: None, is_repeat: false }
    }

    /// Moves to `expr`, which is one of several parts of the current expression and so does not
    /// inherit its name.
    fn part(self, expr: ExprId) -> At<'a> {
        At { expr, name: None, ..self }
    }
}

impl<'a, 'w> XmlWriter<'a, 'w> {
    pub(super) fn new(
        db: &'a dyn Db,
        world: &'a World,
        target: Target,
        entries: Entries<'a>,
        markup: &'w mut Markup,
        model: &'w mut NodeModel<'a>,
    ) -> Self {
        XmlWriter {
            db,
            world,
            target,
            entries,
            first_values: None,
            has_private_keys: false,
            sharing: None,
            markup,
            model,
            comments: Comments::new(db),
            queue: VecDeque::new(),
            ids: FxHashSet::default(),
            unnamed: FxHashMap::default(),
            users: Vec::new(),
            carried: FxHashMap::default(),
            tasks: Vec::new(),
            opened: Vec::new(),
            is_test: false,
            repeats: None,
            terms: 0,
            copies: 0,
            errors: FxHashSet::default(),
            said: FxHashSet::default(),
            diagnostics: Vec::new(),
        }
    }

    /// Fails only at a limit. Other errors are gathered.
    fn body(&mut self, root: At<'a>) -> Result<(), Box<Diagnostic>> {
        self.then(root, [Task::Expr]);
        while let Some((at, task)) = self.tasks.pop() {
            match task {
                Task::Expr => self.expr(at, false),
                Task::HostChild => self.expr(at, true),
                Task::Branch(number) => self.branch(at, number),
                Task::Part(modules, child) => self.part(at, modules, child),
                Task::From(quotient, position) => self.children_from(at, quotient, position),
                Task::Formula(formula) => self.formula(at, formula),
                Task::Operator(tag) => self.operator(tag),
                Task::Choice => {
                    self.open(WHILE_DO_ELSE, []);
                    self.is_test = true;
                }
                Task::Open(tag) => self.open(tag, []),
                Task::Script(code) => self.open_until_done(at, "Script", [("code", code.as_str())]),
                Task::LastComments => {
                    let comments = self.comments.inside(at.definition.member(self.db), at.expr);
                    comments.iter().for_each(|comment| self.markup.comment(comment));
                }
                Task::Close => self.close(),
            }
            self.check_limits(root, at)?;
        }
        Ok(())
    }

    fn expr(&mut self, at: At<'a>, is_host_child: bool) {
        let comments = self.comments.before(at.definition.member(self.db), at.expr);
        comments.iter().for_each(|comment| self.markup.comment(comment));
        let tree = at.definition.tree(self.db);
        let only = |at: At<'a>| At { expr: tree.children(at.expr)[0], ..at };
        match &tree[at.expr] {
            Expr::Call(call) => match call.parameter {
                Some(index) => {
                    let task = if is_host_child { Task::HostChild } else { Task::Expr };
                    self.then(self.passed_child(at, index), [task]);
                }
                None => self.call(at, call),
            },
            expr @ Expr::Subtree(call) if expr.is_described() => self.call(at, call),
            Expr::Use(call) => self.mention(at, call, is_host_child),
            Expr::Subtree(call) => self.subtree(at, call),
            Expr::Not => self.then(only(At { negated: !at.negated, ..at }), [Task::Expr]),
            Expr::Named(name) => {
                self.then(only(At { name: at.name.or(Some(name)), ..at }), [Task::Expr]);
            }
            Expr::Chain(label) => self.chain(at, label),
            Expr::If => self.branch(at, 0),
            Expr::Graph(graph) => self.graph(at, graph),
            Expr::Rules | Expr::Guard(_) => self.rules(at),
        }
    }

    /// Does `tasks` next, in order.
    fn then(&mut self, at: At<'a>, tasks: impl IntoIterator<Item = Task<'a>>) {
        self.then_each(tasks.into_iter().map(|task| (at, task)));
    }

    fn then_each(&mut self, tasks: impl IntoIterator<Item = (At<'a>, Task<'a>)>) {
        let start = self.tasks.len();
        self.tasks.extend(tasks);
        self.tasks[start..].reverse();
    }

    fn open<'t>(&mut self, tag: &str, attributes: impl IntoIterator<Item = (&'t str, &'t str)>) {
        self.is_test = false;
        self.markup.open(tag, attributes);
        self.opened.push(Opened::Element);
    }

    fn operator(&mut self, tag: &str) {
        self.is_test = false;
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

    fn location(&self, at: At<'a>) -> Location {
        at.definition.member(self.db).written(self.db, at.expr).location(self.db)
    }

    /// Warns that the node may behave differently, unless that has been said of another.
    fn warn(&mut self, at: At<'a>, Fault { message, help }: Fault) {
        let warning = Diagnostic::new(Code::NotKept, self.location(at), &message).help(help);
        let member = at.definition.member(self.db);
        if !dstruct_check::is_allowed_at(self.db, member, &warning) && self.said.insert(message) {
            self.diagnostics.push(warning);
        }
    }

    /// Reports an error, unless one with the same message was reported before. So a name that is
    /// used many times is refused once.
    fn refuse(&mut self, location: Location, fault: Fault) {
        if self.errors.len() < MAX_ERRORS && self.errors.insert(fault.message.clone()) {
            self.diagnostics.push(
                Diagnostic::new(Code::CannotExport, location, fault.message).help(fault.help),
            );
        }
    }
}
