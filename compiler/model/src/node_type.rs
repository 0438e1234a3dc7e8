//! What a declaration says about a kind of node: its ports, its children and how it ticks.

use crate::{Arity, Assignment, Effect, Facts, Library, Name, Occasion, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Category {
    #[default]
    Action,
    Condition,
    Control,
    Decorator,
}

impl Category {
    /// The word that declares it.
    pub fn keyword(self) -> &'static str {
        match self {
            Category::Action => "action",
            Category::Condition => "condition",
            Category::Control => "control",
            Category::Decorator => "decorator",
        }
    }

    /// How many children such a node takes, unless its type says otherwise.
    pub const fn arity(self) -> Arity {
        match self {
            Category::Action | Category::Condition => Arity::exactly(0),
            Category::Control => Arity::at_least(1),
            Category::Decorator => Arity::exactly(1),
        }
    }
}

/// How long an action takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timing {
    /// It never returns running.
    Instant,
    /// It takes time.
    Lasting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
    InOut,
}

impl Direction {
    pub fn keyword(self) -> &'static str {
        match self {
            Direction::In => "in",
            Direction::Out => "out",
            Direction::InOut => "inout",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Port {
    pub name: Name,
    pub direction: Option<Direction>,
    /// As written, except that the bounds of a range are worked out.
    pub ty: Option<Name>,
    pub default: Option<Value>,
    /// Whether the node throws without it.
    pub is_required: bool,
}

/// The library's node that a type ticks as: itself, or the one after `like`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Behavior {
    pub node: Name,
    /// The file's library. Nav2's distributions tick some nodes differently.
    pub library: Library,
    /// Whether the library declares that node `@volatile`.
    pub is_volatile: bool,
    pub facts: &'static Facts,
}

impl Behavior {
    /// With no facts. The engine, which has them, makes the behaviour of a node that is to be ticked.
    pub fn new(node: impl Into<Name>, library: Library) -> Behavior {
        Behavior { node: node.into(), library, is_volatile: false, facts: &Facts::UNKNOWN }
    }
}

/// A declared action, condition, control node or decorator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NodeType {
    pub name: Name,
    pub category: Category,
    /// `None` if its signature lists none, when any argument is allowed.
    pub ports: Option<Box<[Port]>>,
    pub arity: Arity,
    /// `None` if it may be either.
    pub timing: Option<Timing>,
    /// Whether it is a condition that may answer anew at every call, even within one tick.
    pub is_volatile: bool,
    /// `None` unless it is, repeats or is `like` a library's node.
    pub behavior: Option<Behavior>,
    /// What every call of an action does to keys and variables, in the order written.
    pub effects: Box<[Effect]>,
    /// Whether a library declares it. A user's declaration may be stale; a library's is not.
    pub is_builtin: bool,
}

impl NodeType {
    /// A type of which only the name and the category are known.
    pub fn new(name: impl Into<Name>, category: Category) -> NodeType {
        NodeType {
            name: name.into(),
            category,
            ports: None,
            arity: category.arity(),
            timing: None,
            is_volatile: false,
            behavior: None,
            effects: Box::default(),
            is_builtin: false,
        }
    }

    /// Whether it is volatile by its own `@volatile`, and not because the library's node that it
    /// repeats or is `like` is.
    pub fn adds_volatility(&self) -> bool {
        self.is_volatile && !self.behavior.as_ref().is_some_and(|behavior| behavior.is_volatile)
    }

    /// What its effects assign on an occasion, in order.
    pub fn assignments_on(&self, occasion: Occasion) -> impl Iterator<Item = &Assignment> {
        let effects = self.effects.iter().filter(move |effect| effect.occasion == occasion);
        effects.flat_map(|effect| &effect.assignments)
    }

    pub fn port(&self, name: &str) -> Option<&Port> {
        self.ports.as_ref()?.iter().find(|port| port.name == name)
    }
}

/// The attributes that hold a script: the pre-conditions, and then the post-conditions.
pub const SCRIPT_ATTRIBUTES: [&str; 8] = [
    "_failureIf",
    "_successIf",
    "_skipIf",
    "_while",
    "_onSuccess",
    "_onFailure",
    "_onHalted",
    "_post",
];

/// Whether an argument is for the engine itself, and so is allowed on every node: the instance's
/// `name`, and attributes that start with `_`.
pub fn is_attribute(argument: &str) -> bool {
    argument == "name" || argument.starts_with('_')
}
