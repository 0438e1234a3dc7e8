use std::collections::{BTreeMap, HashSet};

use dstruct_check::Options;
use dstruct_db::Database;
use dstruct_refactor::{ActionKind, BodyKind, CodeAction, code_actions, convert};
use dstruct_syntax::{Edit, SourceFile, TextRange, format, line_ending};

use crate::editor::{checked, same_graph};
use crate::random;

const SEEDS: u64 = 90;

#[test]
fn every_action_anywhere_keeps_comments_and_meaning() {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for seed in 0..SEEDS {
        let (text, mut rng) = (random::file(seed), fastrand::Rng::with_seed(seed));
        let (db, file) = Database::with_text(&text);
        assert!(dstruct_check::compile(&db, file, &Options::default()).program.is_some(), "{text}");
        let (tokens, mut seen) = (file.syntax(&db).tokens(), HashSet::new());
        for (index, token) in tokens.iter().enumerate() {
            let last = tokens[(index + rng.usize(..16)).min(tokens.len() - 1)];
            let mut actions = code_actions(&db, file, TextRange::empty(token.range().start));
            if rng.u8(..4) == 0 {
                actions.extend(code_actions(&db, file, token.range().cover(last.range())));
            }
            for action in actions.iter().filter(|action| seen.insert(format!("{:?}", action.edits)))
            {
                let result = checked(&db, file, action);
                assert!(
                    !result.replace(line_ending(&text), "").contains(['\r', '\n']),
                    "{result:?}"
                );
                let words = action.title.split(' ').take_while(|word| !word.contains(['`', '(']));
                let kind: Vec<&str> = words.filter(|word| word.parse::<u8>().is_err()).collect();
                *counts.entry(kind.join(" ")).or_default() += 1;
            }
        }
    }
    assert_eq!(counts.len(), 7, "{counts:?}");
    assert!(counts.values().all(|&count| count >= 15), "{counts:?}");
}

#[test]
fn a_conversion_with_assumptions_selects_alike_where_they_hold() {
    let mut count = 0;
    // These seeds give no comments, which a conversion would bring along from around its item.
    for seed in (0..3 * SEEDS).step_by(3) {
        let (db, file) = Database::with_text(&random::file(seed));
        for member in file.definitions(&db) {
            let body_kinds = [BodyKind::Tree, BodyKind::Structure, BodyKind::Rules].into_iter();
            let conversions =
                body_kinds.filter_map(|body_kind| convert(&db, member, body_kind).ok());
            for conversion in conversions.filter(|it| !it.keeps_behavior) {
                let edits = vec![Edit::replace(member.item(&db).full_range(), conversion.text)];
                let title = conversion.caveats.join("; ");
                checked(&db, file, &CodeAction::new(title, ActionKind::Rewrite, edits));
                count += 1;
            }
        }
    }
    assert!(count >= 15, "{count}");
}

#[test]
fn every_tree_comes_back_from_its_structure() {
    for seed in 0..SEEDS {
        let text = random::file(seed);
        let (db, file) = Database::with_text(&text);
        let member = file.definition(&db, "D0").unwrap();
        if !text.contains("tree D0") {
            continue;
        }
        let (world, _) = text.split_once("tree D0").unwrap();
        let structure = convert(&db, member, BodyKind::Structure).unwrap().text;
        let (new_db, new_file) = Database::with_text(&format!("{world}{structure}"));
        let tree = convert(&new_db, new_file.definition(&new_db, "D0").unwrap(), BodyKind::Tree);
        let (last_db, last_file) = Database::with_text(&format!("{world}{}", tree.unwrap().text));
        let back = &last_file.program(&last_db).definitions[0].structure;
        assert!(same_graph(member.lowered(&db).unwrap().structure(), back), "{text}");
    }
}

#[test]
fn formatting_changes_no_program() {
    for seed in 0..SEEDS {
        let text = random::file(seed);
        let formatted = format(&SourceFile::parse(text.as_str())).unwrap();
        let [before, after] = [&text, &formatted].map(|text| {
            let (db, file) = Database::with_text(text);
            file.program(&db)
        });
        assert_eq!(before.definitions.len(), 3);
        assert_eq!(before, after, "{text}");
    }
}

#[test]
fn damaged_files_get_only_edits_that_fit() {
    for seed in 0..SEEDS {
        let (mut text, mut rng) = (random::file(seed), fastrand::Rng::with_seed(seed));
        let start = rng.usize(..text.len() - 4);
        text.replace_range(
            start..start + rng.usize(..4),
            rng.choice(["", "{", "}", "(", "/*", "D2"]).unwrap(),
        );
        let (db, file) = Database::with_text(&text);
        let errors = file.syntax(&db).errors().len();
        for start in (0..=text.len()).step_by(7) {
            let range = TextRange::new(start, text.len().min(start + rng.usize(..3) * 10));
            for action in code_actions(&db, file, range) {
                let result = dstruct_syntax::apply_edits(&text, &action.edits);
                assert!(
                    SourceFile::parse(result.as_str()).errors().len() <= errors,
                    "{text}\n{result}"
                );
            }
        }
    }
}
