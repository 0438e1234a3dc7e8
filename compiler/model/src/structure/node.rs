use std::sync::Arc;

use crate::{
    Argument, Assignment, Facts, Formula, KeyName, Name, NodeType, SCRIPT_ATTRIBUTES, Structure,
    Value, ValueTest,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NodeKind {
    #[default]
    Action,
    Condition,
    /// A node that the runtime implements, with structures as its children.
    Host,
}

/// What a node does. Copies of a node share it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Call {
    /// The name of the action, condition or host; for a leaf in brackets, the text in them.
    pub action: Name,
    pub kind: NodeKind,
    /// In the order written.
    pub args: Box<[Argument]>,
    /// The children of a host node in a graph. In a tree this is empty, since the tree holds them.
    pub children: Box<[Arc<Structure>]>,
    /// Set for a condition written as `[formula]`.
    pub formula: Option<Formula>,
    /// Not empty for an action written as `[v := e]`, which assigns and succeeds at once.
    pub assignments: Box<[Assignment]>,
    /// Set if it is a parameter of its definition: the place, among the children that a use passes,
    /// of the one that it stands for. Until a use replaces it, it is an action of which nothing is
    /// known.
    pub parameter: Option<usize>,
    /// `None` if its name is not declared as a node.
    pub ty: Option<Arc<NodeType>>,
}

/// A node of a structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StructureNode {
    pub call: Arc<Call>,
    /// The name from a `node` declaration that stands for this node alone.
    pub name: Option<Arc<str>>,
    /// Swaps the `s` and `f` that the call returns.
    pub negated: bool,
    /// While this is false, the node returns `d` and its action does not run.
    pub guard: Option<Formula>,
}

impl Call {
    pub fn new(action: impl Into<Name>, kind: NodeKind) -> Call {
        Call { action: action.into(), kind, ..Call::default() }
    }

    pub fn argument(&self, name: &str) -> Option<&Value> {
        self.args.iter().find(|argument| argument.name == name).map(|argument| &argument.value)
    }

    /// Whether it is written in brackets, as a test or as assignments.
    pub fn is_bracketed(&self) -> bool {
        self.formula.is_some() || !self.assignments.is_empty()
    }

    /// Whether it has a pre- or post-condition, such as `_skipIf`.
    pub fn has_script(&self) -> bool {
        self.script_attributes().next().is_some()
    }

    /// The names of its pre- and post-conditions.
    pub fn script_attributes(&self) -> impl Iterator<Item = &Name> {
        let names = self.args.iter().map(|argument| &argument.name);
        names.filter(|name| SCRIPT_ATTRIBUTES.contains(&name.as_str()))
    }

    /// The name of the library's node that it ticks as.
    pub fn behavior(&self) -> Option<&str> {
        Some(&self.ty.as_ref()?.behavior.as_ref()?.node)
    }

    /// Those of the library's node that it ticks as, or else [`Facts::UNKNOWN`].
    pub fn facts(&self) -> &'static Facts {
        let behavior = self.ty.as_ref().and_then(|ty| ty.behavior.as_ref());
        behavior.map_or(&Facts::UNKNOWN, |behavior| behavior.facts)
    }

    /// The action with its arguments sorted by name, such as `MoveTo(goal = "dock")`. Actions and
    /// conditions with equal keys return the same value throughout a state.
    pub fn key(&self) -> Name {
        if self.args.is_empty() {
            return self.action.clone();
        }
        let mut args: Vec<&Argument> = self.args.iter().collect();
        args.sort_by_key(|argument| &argument.name);
        let args: Vec<String> =
            args.iter().map(|argument| format!("{} = {}", argument.name, argument.value)).collect();
        format!("{}({})", self.action, args.join(", ")).into()
    }
}

impl StructureNode {
    pub fn new(call: Call) -> StructureNode {
        StructureNode { call: Arc::new(call), name: None, negated: false, guard: None }
    }

    /// Its guard, and the formulas that it tests or assigns.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let assigned = self.call.assignments.iter().filter_map(Assignment::formula);
        self.guard.iter().chain(&self.call.formula).chain(assigned)
    }

    /// The keys that its formulas and assignments name, with repeats.
    pub fn keys(&self) -> impl Iterator<Item = &KeyName> {
        let tests = self.guard.iter().chain(&self.call.formula).flat_map(Formula::tests);
        let assigned = self.call.assignments.iter().flat_map(Assignment::named_keys);
        tests.flat_map(ValueTest::keys).chain(assigned)
    }

    /// What people call this node: its name, or else its action, after a `!` if negated.
    pub fn title(&self) -> String {
        let sign = if self.negated { "!" } else { "" };
        match (&self.name, self.call.is_bracketed()) {
            (Some(name), _) => name.to_string(),
            (None, true) => format!("{sign}[{}]", self.call.action),
            (None, false) => format!("{sign}{}", self.call.action),
        }
    }
}
