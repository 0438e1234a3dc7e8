use std::path::Path;

use dstruct_db::{Contents, Database};
use dstruct_refactor::code_actions;
use dstruct_syntax::apply_edits;

use crate::editor::{after, titles, unmark};

#[test]
fn a_tree_gets_the_parentheses_that_it_needs() {
    for (body, user, expected) in [
        ("a ? b", "x -> $U", "x -> (a ? b)"),
        ("a ? b", "x ? $U", "x ? a ? b"),
        ("a -> b", "$U ? x", "a -> b ? x"),
        ("a -> b", "!$U", "!(a -> b)"),
        ("!a", "!$U", "!(!a)"),
        ("a *m b", "x *m $U", "x *m a *m b"),
        ("a *m b", "x *k $U", "x *k (a *m b)"),
        ("if a then b else c", "if x then $U else U", "if x then (if a then b else c) else U"),
        ("if a then b else c", "if x then y else $U", "if x then y else if a then b else c"),
        ("a /* Why. */ ? b", "H { $U }", "H { a /* Why. */ ? b }"),
    ] {
        let file = |user| format!("tree U = {body}\ntree T = {user}");
        assert_eq!(after("Inline `U`", &file(user)), file(expected));
    }
}

#[test]
fn a_structure_or_rules_are_inlined_as_their_tree_if_they_have_one() {
    let used = "structure U { a -f-> b }\n";
    assert_eq!(
        after("Inline `U`", &format!("{used}tree T = $U -> c")),
        format!("{used}tree T = (a ? b) -> c")
    );
    let rules = "rules U { when p => a else => b }\n";
    assert!(titles(&format!("{rules}tree T = !$U")).is_empty(), "`a` may return `d`");
    let used = format!("action a {{}}\n{rules}");
    assert_eq!(
        after("Inline `U`", &format!("{used}tree T = !$U")),
        format!("{used}tree T = !(if [p] then a else b)")
    );
    assert!(titles("structure U { a -s,f-> b }\ntree T = $U -> c").is_empty());
}

#[test]
fn a_node_gets_a_declaration() {
    let result = after("Inline `U`", "tree U = a ? b\nstructure S { a -s-> $U }");
    assert_eq!(result, "tree U = a ? b\nstructure S {\n  node U = a ? b\n  a -s-> U\n}");
}

#[test]
fn a_structure_is_spliced_into_another_with_clashing_nodes_renamed() {
    let used = "structure U {\n  a -s,f-> b // Both.\n}\n";
    let result = after("Inline `U`", &format!("{used}structure S {{ a -s-> $U -s,m-> c }}"));
    let spliced = "\
structure S {
  a -s-> a_2
  node a_2 = a
  a_2 -s,f-> b // Both.
  a_2 -m-> c
  b -s,m-> c
}";
    assert_eq!(result, format!("{used}{spliced}"));
}

#[test]
fn an_imported_definition_takes_the_line_ends_of_its_user() {
    let (text, range) = unmark("import \"u\"\r\ntree T=$U -> c");
    let (mut db, file) = Database::with_text(&text);
    db.open(Path::new("u"), Contents::text("tree U = a // One.\n  -> b"));
    let result = apply_edits(&text, &code_actions(&db, file, range)[0].edits);
    assert_eq!(result, "import \"u\"\r\ntree T=a // One.\r\n  -> b -> c");
}

#[test]
fn a_use_that_a_verify_line_is_about_stays() {
    let file = |middle, other| {
        format!(
            "tree K = a tree M = {middle} -> b tree Z = M tree O = {other} verify O refines K in Z"
        )
    };
    assert!(titles(&file("$K", "K")).is_empty());
    assert_eq!(after("Inline `K`", &file("K", "$K")), file("K", "a"));
}

#[test]
fn a_node_that_would_no_longer_be_reset_is_not_inlined() {
    for (body, user, is_offered) in [
        ("Wait", "PipelineSequence { $U, Spin }", false),
        ("Wait", "PipelineSequence { Spin, $U }", true),
        ("Wait -> BackUp", "PipelineSequence { $U, Spin }", true),
        ("Wait", r#"PersistentSequence(current_child_idx = "{k}") { $U, Spin }"#, false),
        ("Wait", r#"RoundRobin(wrap_around = true) { $U, Spin(_skipIf = "k") }"#, false),
        ("Wait", "RoundRobin(wrap_around = true) { $U, Spin }", true),
        ("Wait", "Unknown { $U }", false),
    ] {
        let text = format!("use nav2_lyrical tree U = {body} tree T = {user}");
        assert_eq!(titles(&text) == ["Inline `U`"], is_offered, "{text}");
    }
}

#[test]
fn a_node_that_can_skip_is_inlined_only_where_the_parent_does_not_ask_whether_it_runs() {
    for (user, is_offered) in [
        ("Sequence { $U, Spin }", true),
        ("KeepRunningUntilFailure { $U }", true),
        ("AsyncSequence { $U, Spin }", false),
        ("Repeat(num_cycles = 2) { $U }", false),
        ("Timeout(msec = 5) { $U }", false),
    ] {
        let text = format!(r#"use nav2_lyrical tree U = IsStuck(_skipIf = "k") tree T = {user}"#);
        assert_eq!(titles(&text) == ["Inline `U`"], is_offered, "{text}");
    }
}

#[test]
fn a_name_that_a_formula_uses_stays() {
    let claim = "verify T satisfies G !halted(U)";
    assert!(titles(&format!("tree U = a ? b tree T = $U -> U {claim}")).is_empty());
}
