//! Each command keeps its flags, their short forms, their values and their defaults.

use std::collections::BTreeSet;

use crate::release::Release;

/// Such as `-o`, `--output`, `--output takes a value`, `--emit json` and `--emit default json`.
fn accepted(help: &str) -> BTreeSet<String> {
    let mut facts = BTreeSet::new();
    let mut flag = "";
    for line in help.lines().map(str::trim) {
        if line.starts_with('-') {
            for word in line.split("  ").next().unwrap().split([',', ' ']) {
                if word.starts_with('-') {
                    flag = word;
                    facts.insert(flag.into());
                } else if word.starts_with('<') {
                    facts.insert(format!("{flag} takes a value"));
                }
            }
        }
        let bracketed = |title| line.split_once(title)?.1.split(']').next();
        let values = bracketed("[possible values: ").into_iter().flat_map(|it| it.split(", "));
        facts.extend(values.map(|value| format!("{flag} {value}")));
        let default = bracketed("[default: ").and_then(|it| it.split(", but ").next());
        // Several words describe a default, and may be reworded. The recorded calls pin those.
        let default = default.filter(|value| !value.contains(' '));
        facts.extend(default.map(|value| format!("{flag} default {value}")));
    }
    facts
}

#[test]
fn commands_accept_what_they_did() {
    for release in Release::all() {
        let project = release.project();
        for (name, help) in release.texts("help") {
            let command = name.file_stem().unwrap().to_str().unwrap();
            let (old, new) = (accepted(&help), accepted(&project.output(&[command, "-h"], "")));
            assert!(old.contains("--message-format github"), "{old:?}");
            let lost: Vec<_> = old.difference(&new).collect();
            assert!(lost.is_empty(), "`{command}` has lost {lost:?}");
        }
    }
}
