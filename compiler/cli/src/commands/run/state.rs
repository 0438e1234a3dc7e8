//! States as users write them: in flags, and as JSON.

use std::collections::{BTreeMap, HashMap};

use dstruct_model::{Label, Literal, MAX_INTEGER, Name, State, Value};
use dstruct_syntax::normalize;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::calls::{items, needs_parsing};
use dstruct_report::describe::call_key;

const EXAMPLE: &str = r#"{"true": ["calm"], "returns": {"Dock": "s"}}"#;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct JsonState {
    r#true: Vec<String>,
    /// `null` is running.
    returns: BTreeMap<String, Option<JsonLabel>>,
    keys: BTreeMap<String, serde_json::Value>,
    /// A step of a counterexample has this too.
    #[serde(rename = "action")]
    _action: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a label or null")]
enum JsonLabel {
    Name(String),
    Integer(u64),
}

impl JsonLabel {
    fn into_text(self) -> String {
        match self {
            JsonLabel::Name(name) => name,
            JsonLabel::Integer(number) => number.to_string(),
        }
    }
}

#[derive(Default)]
pub(super) struct StateReader {
    /// A cache of the key of each call that had to be parsed.
    keys: HashMap<String, Name>,
}

impl StateReader {
    pub(super) fn flags(
        &mut self,
        truths: &[String],
        returns: &[String],
        keys: &[String],
    ) -> Result<State, String> {
        let truths = truths.iter().flat_map(|list| items(list));
        let returns = returns.iter().flat_map(|list| items(list)).map(|item| {
            match item.rsplit_once('=').filter(|(_, label)| !label.ends_with(')')) {
                Some((call, label)) => Ok((call.trim(), label.trim().trim_matches('`'))),
                None => Err(format!("--returns takes ACTION=LABEL, such as `{item}=s`")),
            }
        });
        let values = keys.iter().flat_map(|list| items(list)).map(|item| {
            let usage = || format!("--keys takes KEY=VALUE, such as `{item}=1`");
            let (key, text) = item.split_once('=').ok_or_else(usage)?;
            // A bare word is an enum's value, or a string.
            let word = |_| text.trim().trim_matches('`').into();
            entry(key.trim().trim_matches('`'), serde_json::from_str(text).unwrap_or_else(word))
        });
        let values = values.collect::<Result<_, _>>()?;
        Ok(State { values, ..self.state(truths, returns.collect::<Result<Vec<_>, _>>()?)? })
    }

    pub(super) fn json(&mut self, line: &str) -> Result<State, String> {
        let malformed = |reason: &str| format!("{reason}; each line is one state, like {EXAMPLE}");
        // Serde would read a list as the fields in order.
        if !line.trim_start().starts_with('{') {
            return Err(malformed("this is not a JSON object"));
        }
        let state: JsonState = serde_json::from_str(line)
            .map_err(|error| malformed(&error.to_string().replace(" at line 1 ", " at ")))?;
        let returns = state.returns.into_iter();
        let returns: Vec<_> =
            returns.filter_map(|(call, label)| Some((call, label?.into_text()))).collect();
        let returns = returns.iter().map(|(call, label)| (call.as_str(), label.as_str()));
        let values = state.keys.into_iter().map(|(key, value)| entry(&key, value));
        let values = values.collect::<Result<_, _>>()?;
        Ok(State { values, ..self.state(state.r#true.iter().map(String::as_str), returns)? })
    }

    fn state<'a>(
        &mut self,
        truths: impl Iterator<Item = &'a str>,
        returns: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<State, String> {
        let mut state = State::default();
        state.truths.extend(truths.map(|name| self.key(name)));
        for (call, label) in returns {
            if label.is_empty() {
                return Err(format!("`{call}` needs a label to return, such as `s`"));
            }
            let label = Label::new(&normalize(label));
            match state.returns.insert(self.key(call), label.clone()) {
                Some(other) if other != label => {
                    return Err(format!("`{call}` cannot return both `{other}` and `{label}`"));
                }
                _ => {}
            }
        }
        Ok(state)
    }

    /// A name or a call as a state spells it, however source text could.
    fn key(&mut self, text: &str) -> Name {
        if !needs_parsing(text) {
            return call_key(text);
        }
        self.keys.entry(text.into()).or_insert_with(|| call_key(text)).clone()
    }
}

fn entry(key: &str, value: serde_json::Value) -> Result<(Name, Literal), String> {
    let value = match value {
        serde_json::Value::Bool(truth) => Value::Bool(truth),
        serde_json::Value::Number(number) => Value::Number(number.to_string().into()),
        serde_json::Value::String(text) => Value::String(text.into()),
        _ => return Err(format!("the value of `{key}` must be a number, a string or a Boolean")),
    };
    let literal = Literal::of(&value).ok_or_else(|| format!("`{key}` is beyond ±{MAX_INTEGER}"))?;
    Ok((normalize(key.trim_start_matches('@')).into(), literal))
}
