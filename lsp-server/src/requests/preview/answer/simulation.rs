//! The part of the answer that the simulator gives.

use dstruct_ide as ide;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Simulation {
    status: Option<String>,
    events: Vec<String>,
    error: Option<String>,
    caveat: Option<String>,
    values: Vec<ShownValue>,
    leaves: Vec<Leaf>,
    timers: Vec<String>,
    conditions: Vec<String>,
    enums: Vec<Enum>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Leaf {
    id: usize,
    name: String,
    title: String,
    is_condition: bool,
    is_running: bool,
    results: Vec<Option<String>>,
}

#[derive(Serialize)]
pub(super) struct Enum {
    name: String,
    values: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ShownValue {
    name: String,
    r#type: ValueType,
    value: Option<String>,
    has_changed: bool,
    is_settable: bool,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum ValueType {
    Bool,
    Enum { values: Vec<String> },
    Integer { range: Option<(i64, i64)> },
    Real,
    Text,
}

impl From<ide::Simulation> for Simulation {
    fn from(simulation: ide::Simulation) -> Simulation {
        let ide::Simulation { status, events, error, caveat, values, controls } = simulation;
        Simulation {
            status,
            events,
            error,
            caveat,
            values: convert_all(values),
            leaves: convert_all(controls.leaves),
            timers: convert_all(controls.timers),
            conditions: convert_all(controls.conditions),
            enums: convert_all(controls.enums),
        }
    }
}

impl From<ide::Leaf> for Leaf {
    fn from(ide::Leaf { id, name, title, is_condition, is_running, results }: ide::Leaf) -> Leaf {
        let results = results.iter().map(|result| Some(result.as_ref()?.as_str().into()));
        Leaf {
            id: id.index(),
            name: name.into(),
            title: title.into(),
            is_condition,
            is_running,
            results: results.collect(),
        }
    }
}

impl From<dstruct_model::Enum> for Enum {
    fn from(declared: dstruct_model::Enum) -> Enum {
        Enum { name: declared.name.into(), values: convert_all(declared.values) }
    }
}

impl From<ide::ShownValue> for ShownValue {
    fn from(shown: ide::ShownValue) -> ShownValue {
        let ide::ShownValue { name, ty, value, has_changed, is_settable } = shown;
        let r#type = match ty {
            ide::ValueType::Bool => ValueType::Bool,
            ide::ValueType::Enum(values) => ValueType::Enum { values: convert_all(values) },
            ide::ValueType::Integer(range) => ValueType::Integer { range },
            ide::ValueType::Real => ValueType::Real,
            ide::ValueType::Text => ValueType::Text,
        };
        ShownValue { name: name.into(), r#type, value, has_changed, is_settable }
    }
}

pub(super) fn convert_all<T: Into<U>, U>(items: impl IntoIterator<Item = T>) -> Vec<U> {
    items.into_iter().map(T::into).collect()
}
