//! A step as a JSON object.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_machine::{Machine, Names};
use dstruct_model::{Label, Name};
use dstruct_tree::blackboard::KeyDomain;
use dstruct_tree::{Scalar, Type};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{BadStep, Expected, Step};
use crate::EventKind;

const EXAMPLE: &str = r#"{"true": ["near"], "returns": {"Dock": "s"}, "elapsed": ["Timeout"]}"#;

/// Serde writes it as a step, but with `true` and `false` for the Booleans of one machine.
#[derive(Clone, Serialize)]
pub struct TypedStep(Fields);

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct Fields {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    r#true: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    returns: BTreeMap<String, Results>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    elapsed: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    again: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    keys: BTreeMap<String, KeyValue>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    outputs: BTreeMap<String, BTreeMap<String, KeyValue>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    assume: BTreeMap<String, Vec<u32>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    halt: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    lenient: bool,
    #[serde(skip_serializing, deserialize_with = "present")]
    status: Option<Option<JsonLabel>>,
    #[serde(skip_serializing, deserialize_with = "present")]
    events: Option<Vec<JsonEvent>>,
    /// A state of a counterexample names the action that `dstruct run` selects in it.
    #[serde(rename = "action", skip_serializing)]
    _action: Option<IgnoredAny>,
}

/// Tells a field that is `null` from one that is left out.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"an event, like {"event": "start", "node": "Dock"}"#)]
struct JsonEvent {
    event: EventKind,
    node: String,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a label, null, or a list of those")]
enum Results {
    One(Option<JsonLabel>),
    Many(Vec<Option<JsonLabel>>),
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a label or null")]
enum JsonLabel {
    Name(String),
    Integer(u64),
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a string, a number, true or false")]
enum KeyValue {
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(String),
}

impl Step {
    /// Reads one line of `dstruct tick`'s input.
    pub fn from_json(line: &str) -> Result<Step, BadStep> {
        let malformed =
            |reason: &str| BadStep(format!("{reason}; each line is one step, like {EXAMPLE}"));
        // Serde would read a list as the fields in order.
        if !line.trim_start().starts_with('{') {
            return Err(malformed("this is not a JSON object"));
        }
        serde_json::from_str(line)
            .map_err(|error| malformed(&error.to_string().replace(" at line 1 ", " at ")))
    }
}

impl<'de> Deserialize<'de> for Step {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Step, D::Error> {
        fn by_name<T, U>(map: BTreeMap<String, T>, convert: impl Fn(T) -> U) -> BTreeMap<Name, U> {
            map.into_iter().map(|(name, value)| (name.into(), convert(value))).collect()
        }
        let fields = Fields::deserialize(deserializer)?;
        Ok(Step {
            truths: fields.r#true.into_iter().map(Name::from).collect(),
            returns: by_name(fields.returns, Results::into_labels),
            elapsed: fields.elapsed.into_iter().map(Name::from).collect(),
            again: fields.again.into_iter().map(Name::from).collect(),
            keys: by_name(fields.keys, KeyValue::into_scalar),
            outputs: by_name(fields.outputs, |ports| by_name(ports, KeyValue::into_scalar)),
            assume: by_name(fields.assume, |answers| answers),
            halt: fields.halt,
            lenient: fields.lenient,
            expected: Expected {
                status: fields.status.map(|status| status.map(JsonLabel::into_text)),
                events: fields.events.map(|events| {
                    events.into_iter().map(|it| (it.event, it.node.into())).collect()
                }),
            },
        })
    }
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.fields().serialize(serializer)
    }
}

impl Step {
    pub fn typed(&self, machine: &Machine, names: &Names) -> TypedStep {
        let mut fields = self.fields();
        for (name, value) in &mut fields.keys {
            let key = machine.key_of(&Step::entries(machine, names, name)[0]);
            value.respell(key.is_some_and(|it| machine.key(it).ty.declared == Type::Bool));
        }
        for (name, ports) in &mut fields.outputs {
            for (port, value) in ports {
                let domain =
                    names.nodes(name).first().and_then(|&it| machine.domain_of_port(it, port));
                value.respell(domain == Some(KeyDomain::Bool));
            }
        }
        TypedStep(fields)
    }

    fn fields(&self) -> Fields {
        fn by_name<T, U>(
            map: &BTreeMap<Name, T>,
            convert: impl Fn(&T) -> U,
        ) -> BTreeMap<String, U> {
            map.iter().map(|(name, value)| (name.to_string(), convert(value))).collect()
        }
        let list = |names: &BTreeSet<Name>| names.iter().map(Name::to_string).collect();
        Fields {
            r#true: list(&self.truths),
            returns: by_name(&self.returns, |labels| Results::of(labels)),
            elapsed: list(&self.elapsed),
            again: list(&self.again),
            keys: by_name(&self.keys, KeyValue::of),
            outputs: by_name(&self.outputs, |ports| by_name(ports, KeyValue::of)),
            assume: by_name(&self.assume, Vec::clone),
            halt: self.halt,
            lenient: self.lenient,
            ..Fields::default()
        }
    }
}

impl Results {
    fn of(labels: &[Option<Label>]) -> Results {
        let json =
            |label: &Option<Label>| label.as_ref().map(|label| JsonLabel::Name(label.to_string()));
        match labels {
            [only] => Results::One(json(only)),
            _ => Results::Many(labels.iter().map(json).collect()),
        }
    }

    fn into_labels(self) -> Vec<Option<Label>> {
        let label = |label: JsonLabel| Label::new(&label.into_text());
        match self {
            Results::One(result) => vec![result.map(label)],
            Results::Many(results) => results.into_iter().map(|result| result.map(label)).collect(),
        }
    }
}

impl JsonLabel {
    fn into_text(self) -> String {
        match self {
            JsonLabel::Name(name) => name,
            JsonLabel::Integer(number) => number.to_string(),
        }
    }
}

impl KeyValue {
    fn of(value: &Scalar) -> KeyValue {
        match value {
            Scalar::Integer(value) => KeyValue::Integer(*value),
            Scalar::Real(value) => KeyValue::Real(*value),
            Scalar::Text(text) => KeyValue::Text(text.to_string()),
        }
    }

    fn respell(&mut self, is_boolean: bool) {
        if let (true, KeyValue::Integer(value @ (0 | 1))) = (is_boolean, &*self) {
            *self = KeyValue::Bool(*value == 1);
        }
    }

    fn into_scalar(self) -> Scalar {
        match self {
            KeyValue::Bool(value) => Scalar::Integer(value.into()),
            KeyValue::Integer(value) => Scalar::Integer(value),
            KeyValue::Real(value) => Scalar::Real(value),
            KeyValue::Text(text) => Scalar::Text(text.into()),
        }
    }
}
