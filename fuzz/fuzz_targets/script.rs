//! Any text parses as a script or gets an error within it, names are where they are said to be,
//! and a run touches only the keys that the script names. Any text converts as a literal.

#![no_main]

use std::collections::HashMap;

use dstruct_tree::script::{Blackboard, Script};
use dstruct_tree::{Conversion, Scalar, Type};

#[derive(Default)]
struct Entries(HashMap<String, Option<Scalar>>);

impl Blackboard for Entries {
    fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    fn get(&self, key: &str) -> Option<Scalar> {
        self.0.get(key)?.clone()
    }

    fn create(&mut self, key: &str) {
        assert!(self.0.insert(key.into(), None).is_none());
    }

    fn set(&mut self, key: &str, value: Scalar) {
        assert!(self.0.insert(key.into(), Some(value)).is_some());
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for ty in ["int", "uint64", "float", "double", "vector<int>", text].map(Type::new) {
        assert_eq!(ty.convert(text) == Conversion::Refused, ty.parse(text).is_none());
    }
    let script = match Script::parse(text) {
        Ok(script) => script,
        Err(error) => return assert!(text.get(error.range).is_some()),
    };
    for key in script.keys() {
        assert_eq!(*key.name, text[key.range.clone()]);
    }
    let mut entries = Entries::default();
    if let Err(throw) = script.test(&mut entries) {
        assert!(!throw.to_string().is_empty());
    }
    assert!(entries.0.keys().all(|name| script.keys().iter().any(|key| key.name == name)));
});
