//! Answers for tests/peers/scripts what the engine should do.
//!
//! A line `TYPE<tab>LITERAL` gives the literal's value, or `refused`. Any other line is a script.
//! It is tested as a condition, with an empty port of each simple type on the keys `i`, `u`, `d`,
//! `b` and `s`. The answer is the outcome, and then each key that has a value.

use std::collections::BTreeMap;

use dstruct_tree::script::{Blackboard, Script};
use dstruct_tree::{Scalar, Type};

const PORTS: [(&str, Type); 5] = [
    ("i", Type::INT),
    ("u", Type::UNSIGNED),
    ("d", Type::Double),
    ("b", Type::Bool),
    ("s", Type::String),
];

struct Entries(BTreeMap<String, Option<Scalar>>);

fn name(key: &str) -> &str {
    key.trim_start_matches('@')
}

impl Blackboard for Entries {
    fn has(&self, key: &str) -> bool {
        self.0.contains_key(name(key))
    }

    fn get(&self, key: &str) -> Option<Scalar> {
        self.0.get(name(key))?.clone()
    }

    fn ty(&self, key: &str) -> Option<Type> {
        Some(PORTS.into_iter().find(|port| port.0 == name(key)).map_or(Type::Any, |port| port.1))
    }

    fn create(&mut self, key: &str) {
        self.0.insert(name(key).into(), None);
    }

    fn set(&mut self, key: &str, value: Scalar) {
        self.0.insert(name(key).into(), Some(value));
    }
}

fn answer(line: &str) -> String {
    if let Some((ty, literal)) = line.split_once('\t') {
        return Type::new(ty)
            .parse(literal)
            .map_or("refused".into(), |value| value.to_text().into());
    }
    let Ok(script) = Script::parse(line) else { return "LOAD_ERROR".into() };
    let mut entries = Entries(PORTS.iter().map(|port| (port.0.into(), None)).collect());
    let outcome = match script.test(&mut entries) {
        Ok(true) => "S",
        Ok(false) => "F",
        Err(_) => return "THROW".into(),
    };
    let values = entries
        .0
        .iter()
        .filter_map(|(key, value)| Some(format!("\t{key}={}", value.as_ref()?.to_text())));
    std::iter::once(outcome.to_owned()).chain(values).collect()
}

fn main() -> std::io::Result<()> {
    for line in std::io::stdin().lines() {
        println!("{}", answer(&line?));
    }
    Ok(())
}
