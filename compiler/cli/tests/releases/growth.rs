//! The one change that JSON output may undergo: an object gains a field.

use serde_json::{Value, json};

/// The first other change from `old` to `new`, with its JSON pointer.
pub(crate) fn breach(old: &Value, new: &Value) -> Option<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().find_map(|(key, old)| {
            let found = new.get(key).map_or(Some(" is gone".into()), |new| breach(old, new));
            found.map(|found| format!("/{key}{found}"))
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            let mut pairs = old.iter().zip(new).enumerate();
            pairs.find_map(|(index, (old, new))| Some(format!("/{index}{}", breach(old, new)?)))
        }
        _ => (old != new).then(|| format!(" was {old}, and is {new}")),
    }
}

#[test]
fn only_new_fields_pass() {
    let old = json!({"a": [{"b": null}]});
    assert_eq!(breach(&old, &json!({"a": [{"b": null, "c": 1}], "d": 2})), None);
    assert_eq!(breach(&old, &json!({"a": [{}]})).unwrap(), "/a/0/b is gone");
    assert_eq!(breach(&old, &json!({"a": [{"b": 0}]})).unwrap(), "/a/0/b was null, and is 0");
    assert!(breach(&old, &json!({"a": [{"b": null}, {"b": null}]})).is_some());
}
