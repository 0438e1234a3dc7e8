//! Scripts and literals have the values that the engine gives them.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::once;

use dstruct_tree::script::{Blackboard, Script};
use dstruct_tree::{Scalar, Type};
use serde::Deserialize;

use crate::recording::{self, assert_no_differences};

#[derive(Deserialize)]
struct Header {
    /// The keys that a port has created without a value, and their types.
    ports: BTreeMap<String, String>,
    /// The keys that were read back. A damaged script can make up others.
    keys: BTreeSet<String>,
}

#[derive(Deserialize)]
struct ScriptCase {
    script: String,
    /// `S`, `F`, `THROW` or `LOAD_ERROR`, and then `key=value` for each key that has one.
    answer: Vec<String>,
}

#[test]
fn scripts_give_the_engines_results_and_values() {
    let (header, cases): (Header, Vec<ScriptCase>) = recording::read("scripts");
    for outcome in ["S", "F", "THROW", "LOAD_ERROR"] {
        let count = cases.iter().filter(|case| case.answer[0] == outcome).count();
        assert!(count > cases.len() / 100, "only {count} scripts give {outcome}");
    }
    assert_no_differences(cases.iter().filter_map(|ScriptCase { script, answer }| {
        let ours = test_as_condition(script, &header);
        (ours != *answer).then(|| format!("{script}\nengine:  {answer:?}\ndstruct: {ours:?}"))
    }));
}

fn test_as_condition(script: &str, header: &Header) -> Vec<String> {
    let Ok(script) = Script::parse(script) else { return vec!["LOAD_ERROR".into()] };
    let values = header.ports.keys().map(|key| (key.clone(), None)).collect();
    let mut entries = Entries { types: &header.ports, values };
    let outcome = match script.test(&mut entries) {
        Ok(true) => "S",
        Ok(false) => "F",
        Err(_) => return vec!["THROW".into()],
    };
    let values =
        header.keys.iter().filter_map(|key| Some(format!("{key}={}", entries.get(key)?.to_text())));
    once(outcome.to_owned()).chain(values).collect()
}

/// The outermost blackboard, on which `@key` is `key`.
struct Entries<'a> {
    types: &'a BTreeMap<String, String>,
    values: BTreeMap<String, Option<Scalar>>,
}

fn name(key: &str) -> &str {
    key.trim_start_matches('@')
}

impl Blackboard for Entries<'_> {
    fn has(&self, key: &str) -> bool {
        self.values.contains_key(name(key))
    }

    fn get(&self, key: &str) -> Option<Scalar> {
        self.values.get(name(key))?.clone()
    }

    fn ty(&self, key: &str) -> Option<Type> {
        Some(self.types.get(name(key)).map_or(Type::Any, |ty| Type::new(ty)))
    }

    fn create(&mut self, key: &str) {
        self.values.insert(name(key).into(), None);
    }

    fn set(&mut self, key: &str, value: Scalar) {
        self.values.insert(name(key).into(), Some(value));
    }
}

#[derive(Debug, Deserialize)]
struct LiteralCase {
    r#type: String,
    text: String,
    /// `None` if the engine refuses the tree.
    value: Option<String>,
}

#[test]
fn literals_are_read_as_the_engine_reads_them() {
    let cases: Vec<LiteralCase> = recording::cases("literals");
    assert_no_differences(cases.iter().filter_map(|case| {
        let ours = Type::new(&case.r#type).parse(&case.text).map(|it| it.to_text().to_string());
        let agrees = match (&ours, &case.value) {
            (Some(ours), Some(theirs)) => ours == theirs || is_close(ours, theirs),
            (ours, theirs) => ours == theirs,
        };
        (!agrees).then(|| format!("{case:?}\ndstruct: {ours:?}"))
    }));
}

/// The engine prints six digits, and dstruct six decimals.
fn is_close(ours: &str, theirs: &str) -> bool {
    let [ours, theirs] = [ours, theirs].map(|text| text.parse::<f64>().unwrap());
    let tolerance = f64::max(1e-5 * theirs.abs(), 1e-6);
    theirs.is_finite() && (ours - theirs).abs() <= tolerance
}
