use std::fmt;

use dstruct_model::NodeKind;

use super::Structure;

/// A node of a [`Structure`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    structure: Structure<'a>,
    id: usize,
}

/// The value of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A string, without its quotes and escapes.
    String(&'a str),
    /// A number as it was written, ready for [`str::parse`].
    Number(&'a str),
    /// `true` or `false`.
    Bool(bool),
}

impl<'a> Node<'a> {
    pub(super) fn new(structure: Structure<'a>, id: usize) -> Node<'a> {
        Node { structure, id }
    }

    fn call(self) -> &'a dstruct_model::Call {
        &self.structure.model.node(self.id).call
    }

    /// Its `id` in the JSON graph.
    pub fn id(self) -> usize {
        self.id
    }

    /// The name of its action, condition or host.
    pub fn action(self) -> &'a str {
        &self.call().action
    }

    /// Its action with the arguments sorted by name, such as `MoveTo(goal = "dock")`.
    pub fn key(self) -> String {
        self.call().key().into()
    }

    /// Its key, and for a host node a number that tells it from those with other children:
    /// `Retry#1`, `Retry#2`. Within one definition, equal numbered keys mean the same action.
    ///
    /// The definition's own nodes are numbered first, as `dstruct run` numbers them, and then those
    /// within children, level by level.
    pub fn numbered_key(self) -> String {
        match self.call().kind {
            NodeKind::Host => self.structure.hosts.numbered_key(self.call()).into(),
            NodeKind::Action | NodeKind::Condition => self.key(),
        }
    }

    /// If it stands for a child that a use of its definition passes, that child's place among them.
    /// A selection takes it for an action.
    pub fn parameter(self) -> Option<usize> {
        self.call().parameter
    }

    /// Whether it only tests the state, so that there is nothing to run.
    pub fn is_condition(self) -> bool {
        self.call().kind == NodeKind::Condition
    }

    /// Whether it is written as `[v := e]`. The selection has made its assignments, so there is
    /// nothing to run.
    pub fn is_assignment(self) -> bool {
        !self.call().assignments.is_empty()
    }

    /// The argument of this name.
    pub fn argument(self, name: &str) -> Option<Value<'a>> {
        let argument = self.call().args.iter().find(|argument| argument.name == name)?;
        Some(match &argument.value {
            dstruct_model::Value::String(text) => Value::String(text),
            dstruct_model::Value::Number(spelling) => Value::Number(spelling),
            dstruct_model::Value::Bool(value) => Value::Bool(*value),
        })
    }

    /// The children of a host node, which the program runs as it sees fit. Other nodes have none.
    pub fn children(self) -> impl ExactSizeIterator<Item = Structure<'a>> {
        self.call().children.iter().map(move |model| Structure { model, ..self.structure })
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{} {}", self.id, self.key())
    }
}
