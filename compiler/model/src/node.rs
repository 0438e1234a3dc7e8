use std::fmt::{self, Write};
use std::sync::Arc;

use smol_str::SmolStr;

use crate::{Formula, Name, Structure};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NodeKind {
    #[default]
    Action,
    Condition,
    /// A node that the runtime implements, with structures as its children.
    Host,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    String(SmolStr),
    /// Spelled as it was written, which is also valid JSON.
    Number(SmolStr),
    Bool(bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub name: Name,
    pub value: Value,
}

/// What a node does. Copies of a node share it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Call {
    /// The name of the action, condition or host; for `[formula]`, the formula's text.
    pub action: Name,
    pub kind: NodeKind,
    /// In the order written.
    pub args: Box<[Argument]>,
    pub children: Box<[Arc<Structure>]>,
    /// Set for a condition written as `[formula]`.
    pub formula: Option<Formula>,
}

/// A node of a structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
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

impl Node {
    pub fn new(call: Call) -> Node {
        Node { call: Arc::new(call), name: None, negated: false, guard: None }
    }

    /// What people call this node: its name, or else its action, after a `!` if negated.
    pub fn title(&self) -> String {
        let sign = if self.negated { "!" } else { "" };
        match (&self.name, &self.call.formula) {
            (Some(name), _) => name.to_string(),
            (None, Some(_)) => format!("{sign}[{}]", self.call.action),
            (None, None) => format!("{sign}{}", self.call.action),
        }
    }
}

/// As in source text, which is also valid JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Value::Number(number) => return f.write_str(number),
            Value::Bool(value) => return write!(f, "{value}"),
            Value::String(text) => text,
        };
        f.write_char('"')?;
        for c in text.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                '\n' => f.write_str("\\n")?,
                '\r' => f.write_str("\\r")?,
                '\t' => f.write_str("\\t")?,
                c if c.is_control() => write!(f, "\\u{:04x}", u32::from(c))?,
                c => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}
