use serde_json::Value;

use crate::editor::Editor;
use crate::{NOT_BT, robot};

const MAIN: &str = "main.dstruct";

fn hover(editor: &mut Editor, name: &str, marked: &str) -> String {
    editor.at("hover", name, marked)["contents"]["value"].as_str().unwrap().into()
}

#[test]
fn hover_on_a_node_gives_its_declaration_exits_and_modules() {
    let expected = "\
```dstruct
action Dock {
  returns s when docked
  ensures F docked
}
```

Drives onto the `charger`.

In `Robot`:
- selected when `low`
- `f` leads to `blocked`
- any other value becomes the result

Modules that hold it, smallest first:
- sequence (-\\>): `low -> Dock`
- fallback (?): `low -> Dock ? blocked -> Wait ? Drive`";
    assert_eq!(hover(&mut robot(), "robot.dstruct", "Dock"), expected);
}

#[test]
fn hover_on_a_definition_gives_its_class_and_tree() {
    let mut editor = Editor::with_text("/// Two ways.\nstructure S { a -s-> b -f-> c  a -f-> c }");
    assert_eq!(
        hover(&mut editor, MAIN, "S {"),
        "```dstruct\nstructure S\n```\n\nTwo ways.\n\nBT · cyclomatic 2 · essential 1\n\nAs a tree:\n\n```dstruct\na -> b ? c\n```"
    );
}

#[test]
fn hover_works_on_later_mentions_operators_and_the_children_of_hosts() {
    let mut editor = Editor::with_text(&format!("{NOT_BT}tree T = Retry {{ x ? y -> z }}"));
    let text = hover(&mut editor, MAIN, "c -f-> e");
    assert!(text.contains("- `f` leads to `e`\n- `s` leads to `d`"), "{text}");
    assert!(text.contains("- prime (complexity 2): `a, b, c and d`\n- fallback"), "{text}");
    let text = hover(&mut editor, MAIN, "y -$> z");
    assert!(text.contains("In this child of `Retry`:") && text.ends_with("`x ? y -> z`"), "{text}");
}

#[test]
fn hover_in_a_rule_gives_its_guard() {
    let mut editor = Editor::with_text("rules R { when p & !q => A else => B }");
    let text = hover(&mut editor, MAIN, "A");
    assert!(
        text.contains("- returns `d` while its guard `p & !q` is false\n- `d` leads to `B`"),
        "{text}"
    );
    assert!(!hover(&mut editor, MAIN, "B").contains("guard"));
}

#[test]
fn what_users_wrote_stays_text_in_a_hover() {
    let mut editor = Editor::with_text(
        "/// <img src=x> ![a](b) `c`\naction `a``````b`\ntree `<T>` = `a``````b`",
    );
    let text = hover(&mut editor, MAIN, "= $`a");
    assert!(text.starts_with("```````dstruct\naction `a``````b`\n```````"), "{text}");
    assert!(text.contains("\\<img src=x\\> !\\[a\\](b) `c`\n\nIn `<T>`:"), "{text}");
}

#[test]
fn operators_say_what_they_do_even_in_broken_code() {
    let mut editor = Editor::with_text(
        "tree T = a -> !b ? [p -> q]\ntree U = c *m d *m e\ntree V = if c then d else e\n\
         tree W = x ? y ->\nspec safe = G (p -> !q)",
    );
    for (place, start) in [
        (
            "a -$>",
            "A sequence. Each tick starts from the left, and goes on while the operands succeed.",
        ),
        ("? [", "A fallback. Each tick starts from the left, and goes on while the operands fail."),
        ("? y", "A fallback."),
        ("!b", "A negation."),
        ("[p", "A test."),
        ("*m d", "Each tick starts from the left, and goes on while the operands return `m`."),
        ("*m$ e", "Each tick starts from the left, and goes on while the operands return `m`."),
        ("else", "A decision."),
    ] {
        let text = hover(&mut editor, MAIN, place);
        assert!(text.starts_with(start), "{place}: {text}");
        assert_eq!(text.contains("\n\nIn `"), place != "? y", "{place}: {text}");
    }
    for implication in ["[p -$>", "(p -$>"] {
        assert_eq!(editor.at("hover", MAIN, implication), Value::Null);
    }
}

#[test]
fn a_label_says_where_it_leads() {
    let mut editor = Editor::with_text(
        "structure S { a -s,m-> b -failure-> c }\naction A { returns f when true }",
    );
    for (place, expected) in [
        ("-$s,", "When `a` returns `s` (success), `b` is next."),
        (",$m", "When `a` returns `m`, `b` is next."),
        ("-failure$->", "When `b` returns `f` (failure), `c` is next."),
        (
            "m-$>",
            "When `a` returns `s` (success), `b` is next.\n\nWhen `a` returns `m`, `b` is next.",
        ),
        (
            "returns $f",
            "`A` returns `f` (failure) if this is the first of its `returns` clauses that is true.",
        ),
    ] {
        assert_eq!(hover(&mut editor, MAIN, place), expected, "{place}");
    }
}

#[test]
fn a_node_in_a_host_is_selected_only_when_the_host_ticks_its_child() {
    let mut editor =
        Editor::with_text("condition near\ntree T = RoundRobin { Spin, near -> Back }");
    let text = hover(&mut editor, MAIN, "Spin");
    let expected = "In this child of `RoundRobin`:\n\
                    - selected when `RoundRobin` ticks this child\n\
                    - any value goes to `RoundRobin`";
    assert!(text.ends_with(expected), "{text}");
    let text = hover(&mut editor, MAIN, "Back");
    assert!(
        text.contains("- selected when `RoundRobin` ticks this child while `near`\n"),
        "{text}"
    );
}

#[test]
fn a_definition_that_is_no_tree_is_shown_as_written() {
    let text = hover(&mut Editor::with_text(NOT_BT), MAIN, "NotBt");
    assert!(text.ends_with(&format!("As written:\n\n```dstruct\n{NOT_BT}```")), "{text}");
}

fn tree_shown(body: &str) -> String {
    let text = hover(&mut Editor::with_text(&format!("tree Big = {body}")), MAIN, "Big");
    let (_, tree) = text.split_once("As a tree:\n\n```dstruct\n").unwrap();
    tree.strip_suffix("\n```").unwrap().into()
}

#[test]
fn a_large_tree_is_laid_out_and_folded_from_the_inside() {
    let steps = |count, separator| {
        let steps = (0..count).map(|number| format!("AStepWithALongName{number}"));
        steps.collect::<Vec<_>>().join(separator)
    };
    assert_eq!(tree_shown(&steps(6, " ? ")), steps(6, "\n? "));

    let (few, many) = (steps(6, ", "), steps(40, ", "));
    assert_eq!(
        tree_shown(&format!("Recover {{ Plan {{ {many} }}, Wait, Retry {{ {few} }} }}")),
        "Recover {\n  Plan { … },\n  Wait,\n  Retry { … },\n}"
    );
    let wide = tree_shown(&format!("Sequence {{ {many} }}"));
    assert_eq!(wide, format!("Sequence {{\n  {},\n…", steps(28, ",\n  ")));
}
