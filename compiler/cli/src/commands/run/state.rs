//! States as users write them: in flags, and as JSON.

use std::collections::{BTreeMap, HashMap};

use dstruct_core::Database;
use dstruct_model::{Label, Name, State};
use dstruct_syntax::normalize;
use serde::Deserialize;
use serde::de::IgnoredAny;

const EXAMPLE: &str = r#"{"true": ["calm"], "returns": {"Dock": "s"}}"#;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct JsonState {
    r#true: Vec<String>,
    /// `null` is running.
    returns: BTreeMap<String, Option<String>>,
    /// A step of a counterexample has this too.
    #[serde(rename = "action")]
    _action: Option<IgnoredAny>,
}

#[derive(Default)]
pub(super) struct StateReader {
    /// The keys of the calls that took parsing.
    keys: HashMap<String, Name>,
}

impl StateReader {
    pub(super) fn flags(&mut self, truths: &[String], returns: &[String]) -> Result<State, String> {
        let truths = truths.iter().flat_map(|list| items(list));
        let returns = returns.iter().flat_map(|list| items(list)).map(|item| {
            match item.rsplit_once('=').filter(|(_, label)| !label.ends_with(')')) {
                Some((call, label)) => Ok((call.trim(), label.trim().trim_matches('`'))),
                None => Err(format!("--returns takes ACTION=LABEL, such as `{item}=s`")),
            }
        });
        self.state(truths, returns.collect::<Result<Vec<_>, _>>()?)
    }

    pub(super) fn json(&mut self, line: &str) -> Result<State, String> {
        let malformed = |reason: &str| format!("{reason}; each line is one state, like {EXAMPLE}");
        // Serde would read a list as the fields in order.
        if !line.trim_start().starts_with('{') {
            return Err(malformed("this is not a JSON object"));
        }
        let state: JsonState = serde_json::from_str(line)
            .map_err(|error| malformed(&error.to_string().replace(" at line 1 ", " at ")))?;
        let returns = state.returns.iter();
        let returns = returns.filter_map(|(call, label)| Some((call.as_str(), label.as_deref()?)));
        self.state(state.r#true.iter().map(String::as_str), returns)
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
        if !text.ends_with([')', '`']) {
            return normalize(text).into();
        }
        let parsed = || parse_call(text).unwrap_or_else(|| normalize(text).into());
        self.keys.entry(text.into()).or_insert_with(parsed).clone()
    }
}

fn parse_call(text: &str) -> Option<Name> {
    let (db, file) = Database::with_text(&format!("tree ` ` = {text}"));
    match file.definition(&db, " ")?.lowered(&db)?.structure().nodes() {
        [only] if file.members(&db).len() == 1 && !only.negated && !text.starts_with('(') => {
            Some(only.call.key())
        }
        _ => None,
    }
}

/// Splits at the commas outside parentheses, strings and backticks.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let (mut in_call, mut quote, mut escaped) = (false, None, false);
    let items = list.split(move |c: char| {
        match (quote, c) {
            _ if escaped => escaped = false,
            (Some('"'), '\\') => escaped = true,
            (Some(open), _) if c == open => quote = None,
            (None, '"' | '`') => quote = Some(c),
            (None, '(' | ')') => in_call = c == '(',
            _ => {}
        }
        c == ',' && !in_call && quote.is_none()
    });
    items.map(str::trim).filter(|item| !item.is_empty())
}
