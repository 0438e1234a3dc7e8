//! The repair that `not-a-bt` and `requirement` offer.

use std::sync::Arc;

use dstruct_check::repair::{self, Repaired};
use dstruct_check::{Code, Diagnostic, Options};
use dstruct_db::Database;
use dstruct_graph::Budget;
use dstruct_model::{Label, State, Structure, Valuation, World};
use dstruct_syntax::{SourceFile, apply_edits};
use fastrand::Rng;

/// The definition `T` of a source without errors, unmet requirements aside.
struct Checked {
    structure: Arc<Structure>,
    world: Arc<World>,
    complaint: Option<Diagnostic>,
}

fn check(text: &str) -> Checked {
    let (db, file) = Database::with_text(text);
    let (classes, others): (Vec<_>, Vec<_>) =
        (dstruct_check::diagnostics(&db, file, &Options::default()))
            .into_iter()
            .partition(|found| matches!(found.code, Code::NotABt | Code::Requirement));
    assert!(!others.iter().any(Diagnostic::is_error), "{text}\n{others:?}");
    Checked {
        structure: file.definition(&db, "T").unwrap().lowered(&db).unwrap().structure().clone(),
        world: file.declarations(&db).world.clone(),
        complaint: classes.into_iter().find(|found| found.message.starts_with("`T`")),
    }
}

fn help(text: &str) -> String {
    check(text).complaint.unwrap().help.unwrap()
}

/// The fix's title, and the text after it.
fn fixed(text: &str) -> Option<(String, String)> {
    let fix = check(text).complaint?.fixes.pop()?;
    Some((fix.title, apply_edits(text, &fix.edits)))
}

const NOT_BT: &str = "structure T {\n  a -f-> b -f-> c -s-> d -f-> e\n  a -s-> d\n  c -f-> e\n}\n";

#[test]
fn a_fix_follows_the_layout_around_it() {
    let arcs = "a -s-> b; a -f-> c";
    for (before, after) in [
        (format!("{{ {arcs} }}"), format!("{{ {arcs}; b -f-> c }}")),
        (format!("{{{arcs};}}"), format!("{{{arcs}; b -f-> c}}")),
        (format!("{{\r\n\t{arcs} // c\r\n}}"), format!("{{\r\n\t{arcs} // c\r\n\tb -f-> c\r\n}}")),
    ] {
        let model = "action b { returns s when done } structure T ";
        assert_eq!(fixed(&format!("{model}{before}")).unwrap().1, format!("{model}{after}"));
    }
}

#[test]
fn a_requirement_offers_the_repair_only_if_that_meets_it() {
    let three_labels = "structure T { a -s-> b -m-> c; a -f-> d }";
    for (requirement, body, is_offered) in [
        ("bt", NOT_BT, true),
        ("essential <= 1", NOT_BT, true),
        ("essential <= 0", NOT_BT, false),
        ("tr", NOT_BT, false),
        ("kbt", three_labels, true),
        ("bt", three_labels, false),
    ] {
        let text = format!("@require({requirement}) {body}");
        assert!(check(&text).complaint.is_some());
        let after = fixed(&text).map(|(_, after)| check(&after).complaint);
        assert_eq!(after, is_offered.then_some(None), "{text}");
    }
}

#[test]
fn a_huge_tangle_is_left_to_the_command() {
    let text = format!("tree T = {} Stop", "if a then Go else ".repeat(5_000));
    assert!(help(&text).starts_with("`dstruct repair` can search"));
}

const DECLARATIONS: &str = "condition p, q\naction A, Go(to), Retry\n\
    action M { returns s when p; returns m when q }\n";

fn expression(rng: &mut Rng, depth: usize, definitions: usize) -> String {
    const LEAVES: [&str; 7] = ["p", "q", "A", "M", "[p & q]", "Go(to = 1)", "Retry { A /**/ }"];
    let (form, leaf) = (if depth == 0 { rng.usize(..3) } else { rng.usize(..9) }, rng.usize(..));
    let operator = ["->", "?", "*m"][rng.usize(..3)];
    let mut operand = || expression(rng, depth - 1, definitions);
    match form {
        0 if definitions > 0 => format!("D{}", leaf % definitions),
        0..=2 => LEAVES[leaf % LEAVES.len()].into(),
        3 => format!("!{}", operand()),
        4 | 5 => format!("({} {operator} /* c */ {})", operand(), operand()),
        _ => format!("(if {} then {} // c\n else {})", operand(), operand(), operand()),
    }
}

fn definition(rng: &mut Rng, name: &str, definitions: usize) -> String {
    let (form, depth) = (rng.usize(..5), rng.usize(1..3));
    if form < 2 {
        return format!("tree {name} = {}\n", expression(rng, depth, definitions));
    } else if form == 2 {
        let [first, last] = [1, 0].map(|depth| expression(rng, depth, definitions));
        return format!("rules {name} {{ when p => {first} else => {last} }}\n");
    }
    let mut text = format!("structure {name} {{ // c\n");
    let mut free: Vec<(usize, &str)> = Vec::new();
    for head in 0..rng.usize(2..6) {
        let depth = usize::from(rng.u8(..4) == 0);
        text += &format!("  node `n {head}` = {}\n", expression(rng, depth, definitions));
        let label = ["s", "f", "m"][rng.usize(..3)];
        free.retain(|&(tail, free_label)| {
            let is_joined = free_label == label && (tail + 1 == head || rng.bool());
            if is_joined {
                text += &format!("  `n {tail}` -{label}-> `n {head}`\n");
            }
            !is_joined
        });
        free.extend(["s", "f", "m"].map(|label| (head, label)));
    }
    text + "}\n"
}

fn all_states() -> Vec<State> {
    let state = |number: usize| {
        let truths = [("p", 1), ("q", 2)].into_iter().filter(|(_, bit)| number & bit != 0);
        let returns =
            [("A", 4), ("Go", 20), ("Retry", 100)].into_iter().filter_map(|(name, unit)| {
                Some((name.into(), Label::new(["s", "f", "m", "d"].get(number / unit % 5)?)))
            });
        State {
            truths: truths.map(|(name, _)| name.into()).collect(),
            returns: returns.collect(),
            ..State::default()
        }
    };
    (0..500).map(state).collect()
}

#[test]
fn a_fix_makes_the_repair_keeps_comments_and_tells_the_truth_about_behavior() {
    let (mut rng, states) = (Rng::with_seed(1), all_states());
    let (mut same, mut changed) = (0, 0);
    for _ in 0..1000 {
        let definitions = [("D0", 0), ("D1", 1), ("T", 2)];
        let definitions = definitions.map(|(name, earlier)| definition(&mut rng, name, earlier));
        let text = DECLARATIONS.to_string() + &definitions.concat();
        let before = check(&text);
        let Some(fix) = before.complaint.and_then(|mut found| found.fixes.pop()) else { continue };
        let new_text = apply_edits(&text, &fix.edits);
        let (after, context) = (check(&new_text).structure, format!("{text}\n{new_text}"));
        assert!(after.analysis().classes.kbt, "{context}");
        let comments = |text: &str| SourceFile::parse(text).comments().len();
        assert!(comments(&new_text) >= comments(&text), "{context}");

        if before.structure.nodes().len() <= 8 {
            let best = repair::find(&before.world, &before.structure, &Budget::unlimited());
            let expected = Repaired::new(&before.structure, &best.unwrap()).structure;
            assert_eq!(after.graph(), expected.graph(), "{context}");
        }
        let goes_further = |state: &State| {
            let valuation = Valuation::new(&before.world, state);
            let [old, new] = [&before.structure, &after].map(|structure| {
                let nodes =
                    valuation.select(structure).path.into_iter().map(|at| structure.node(at));
                nodes.map(|node| (&node.call, node.negated, &node.guard)).collect::<Vec<_>>()
            });
            assert!(new.starts_with(&old), "{context}");
            new.len() > old.len()
        };
        let changes = states.iter().any(goes_further);
        let says_same = ["(behavior stays the same)", "(selects the same actions"]
            .iter()
            .any(|claim| fix.title.contains(claim));
        let says_changed = fix.title.ends_with("(changes behavior)");
        assert!(if changes { !says_same } else { !says_changed }, "{}\n{context}", fix.title);
        same += usize::from(says_same);
        changed += usize::from(says_changed);
    }
    assert!(same > 100 && changed > 100, "{same} {changed}");
}

#[test]
fn a_temporal_operator_where_it_cannot_stand_is_an_error_and_no_more() {
    for declaration in [
        "action b { returns s when X p }",
        "action b { returns s when p U q }",
        "spec later = F p  action b { returns s when later }",
        "condition b = G p",
    ] {
        let structure = "structure T { a -f-> b -f-> c -s-> d -f-> e; a -s-> d; c -f-> e }";
        let (db, file) = Database::with_text(&format!("{declaration}\n{structure}"));
        let found = dstruct_check::diagnostics(&db, file, &Options::default());
        assert_eq!(found.iter().filter(|it| it.is_error()).count(), 1, "{found:?}");
        let not_a_bt = found.iter().find(|it| it.code == Code::NotABt).unwrap();
        assert!(not_a_bt.help.as_ref().unwrap().contains("may change"), "{not_a_bt:?}");
    }
}
