//! A graph as serde reads it, not yet checked. Unknown fields are ignored, and so are `analysis`
//! and `whole`, which are computed again.

use std::fmt;

use dstruct_model::{Argument, Assigned, Assignment, Expression, Value};
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::expression::{StoredExpression, StoredLiteral, value};
use super::formula::StateFormula;

#[derive(Deserialize)]
#[serde(expecting = "a dstruct graph: an object with `format`, `version` and `structures`")]
pub(super) struct Header {
    pub(super) format: Option<String>,
    pub(super) version: Option<u64>,
}

#[derive(Deserialize)]
pub(super) struct Document {
    #[serde(default)]
    pub(super) enums: Vec<Enum>,
    #[serde(default)]
    pub(super) conditions: Vec<Declaration>,
    #[serde(default)]
    pub(super) actions: Vec<Declaration>,
    #[serde(default)]
    pub(super) controls: Vec<Declaration>,
    #[serde(default)]
    pub(super) decorators: Vec<Declaration>,
    #[serde(default)]
    pub(super) keys: Vec<Key>,
    #[serde(default)]
    pub(super) constants: Vec<Constant>,
    #[serde(default)]
    pub(super) variables: Vec<Key>,
    pub(super) library: Option<String>,
    pub(super) structures: Vec<Structure>,
    #[serde(default)]
    pub(super) bodies: Vec<Structure>,
    #[serde(default)]
    pub(super) parts: Vec<Structure>,
}

#[derive(Deserialize)]
pub(super) struct Enum {
    pub(super) name: String,
    pub(super) values: Vec<String>,
}

#[derive(Deserialize)]
pub(super) struct Constant {
    pub(super) name: String,
    pub(super) value: StoredLiteral,
}

/// A key or a variable.
#[derive(Deserialize)]
pub(super) struct Key {
    pub(super) name: String,
    #[serde(rename = "type")]
    pub(super) ty: Option<String>,
    pub(super) range: Option<Range>,
    pub(super) initial: Option<StoredLiteral>,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Range {
    pub(super) min: i64,
    pub(super) max: i64,
}

/// An action, a condition, a control node or a decorator.
#[derive(Deserialize)]
pub(super) struct Declaration {
    pub(super) name: String,
    pub(super) ports: Option<Vec<String>>,
    #[serde(default)]
    pub(super) port_details: Vec<Port>,
    pub(super) timing: Option<Timing>,
    #[serde(default)]
    pub(super) volatile: bool,
    pub(super) like: Option<String>,
    pub(super) children: Option<Children>,
    pub(super) formula: Option<StateFormula>,
    pub(super) returns: Option<Vec<Clause>>,
    #[serde(default)]
    pub(super) effects: Vec<Effect>,
}

#[derive(Deserialize)]
pub(super) struct Effect {
    pub(super) on: Occasion,
    #[serde(deserialize_with = "assignments")]
    pub(super) assignments: Box<[Assignment]>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Occasion {
    Success,
    Failure,
    Halt,
}

#[derive(Deserialize)]
pub(super) struct Port {
    pub(super) name: String,
    pub(super) direction: Option<Direction>,
    #[serde(rename = "type")]
    pub(super) ty: Option<String>,
    pub(super) range: Option<Range>,
    #[serde(default, deserialize_with = "default")]
    pub(super) default: Option<Value>,
    #[serde(default)]
    pub(super) required: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Timing {
    Instant,
    Lasting,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Children {
    pub(super) min: u32,
    pub(super) max: Option<u32>,
}

#[derive(Deserialize)]
pub(super) struct Clause {
    pub(super) label: String,
    pub(super) when: StateFormula,
}

#[derive(Default, Deserialize)]
pub(super) struct Structure {
    pub(super) name: Option<String>,
    pub(super) ports: Option<Vec<String>>,
    #[serde(default)]
    pub(super) port_details: Vec<Port>,
    #[serde(default)]
    pub(super) parameters: Vec<String>,
    #[serde(default)]
    pub(super) variables: Vec<Key>,
    pub(super) nodes: Vec<StoredNode>,
    pub(super) edges: Vec<Edge>,
}

#[derive(Deserialize)]
pub(super) struct StoredNode {
    pub(super) id: usize,
    pub(super) action: String,
    pub(super) kind: Kind,
    pub(super) parameter: Option<usize>,
    pub(super) name: Option<String>,
    #[serde(default)]
    pub(super) negated: bool,
    #[serde(default, deserialize_with = "arguments")]
    pub(super) args: Box<[Argument]>,
    #[serde(default)]
    pub(super) children: Box<[usize]>,
    pub(super) formula: Option<StateFormula>,
    #[serde(default, deserialize_with = "assignments")]
    pub(super) assignments: Box<[Assignment]>,
    pub(super) guard: Option<StateFormula>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Action,
    Condition,
    Host,
}

#[derive(Deserialize)]
pub(super) struct Edge {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) label: String,
}

/// Keeps the order of the arguments, and the spelling of numbers.
fn arguments<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Box<[Argument]>, D::Error> {
    struct Arguments;

    impl<'de> Visitor<'de> for Arguments {
        type Value = Box<[Argument]>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object of arguments")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let mut arguments = Vec::new();
            while let Some((name, raw)) = map.next_entry::<String, &RawValue>()? {
                let value = value(raw.get()).ok_or_else(|| {
                    de::Error::custom(format!("`{name}` is not a string, a number or a Boolean"))
                })?;
                arguments.push(Argument { name: name.into(), value });
            }
            Ok(arguments.into())
        }
    }

    deserializer.deserialize_map(Arguments)
}

fn default<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Value>, D::Error> {
    let fault = || de::Error::custom("a default is a string, a number or a Boolean");
    value(<&RawValue>::deserialize(deserializer)?.get()).map(Some).ok_or_else(fault)
}

fn assignments<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Box<[Assignment]>, D::Error> {
    #[derive(Deserialize)]
    struct Stored {
        target: StoredExpression,
        value: Option<StoredExpression>,
        formula: Option<StateFormula>,
    }

    let assignment = |Stored { target, value, formula }| {
        let Expression::Key(target) = target.0 else {
            return Err("the `target` of an assignment is an object with `key` or `local`");
        };
        match (value, formula) {
            (Some(value), None) => Ok(Assignment { target, value: Assigned::Value(value.0) }),
            (None, Some(formula)) => Ok(Assignment { target, value: Assigned::Truth(formula.0) }),
            _ => Err("an assignment has either `value` or `formula`"),
        }
    };
    match Vec::<Stored>::deserialize(deserializer)? {
        none if none.is_empty() => Err(de::Error::invalid_length(0, &"one or more `assignments`")),
        all => all.into_iter().map(assignment).collect::<Result<_, _>>().map_err(de::Error::custom),
    }
}
