use dstruct_db::Database;
use dstruct_refactor::{BodyKind, Conversion, Refusal, convert};

use crate::editor::{HALT_ORDER, after, titles};

const TO_TREE: &str = "Rewrite as a tree";
const TO_STRUCTURE: &str = "Rewrite as a structure";
const TO_RULES: &str = "Rewrite as rules";

fn converted(text: &str, body_kind: BodyKind) -> Result<Conversion, Refusal> {
    let (db, file) = Database::with_text(text);
    convert(&db, file.definition(&db, "T").unwrap(), body_kind)
}

#[test]
fn a_structure_becomes_its_compressed_tree() {
    let hidden = "structure $T {
        a -s-> b -f-> c -s-> d -f-> e -f-> f -s-> g -f-> h -s-> i
        a -f-> c; d -s-> g; e -s-> g; f -f-> h
    }";
    assert_eq!(after(TO_TREE, hidden), "tree T = a -> b ? c -> ((d ? e ? f) -> g ? h -> i)");
    let nodes = "condition a tree U = x ? y\nstructure $T { node n = !(U -> Go(x = 1)); a -s-> n; a -f-> b }";
    assert_eq!(
        after(TO_TREE, nodes),
        "condition a tree U = x ? y\ntree T = if a then !U ? !Go(x = 1) else b"
    );
}

#[test]
fn a_tree_becomes_arcs_with_a_node_for_each_term_that_is_no_plain_name() {
    let tree = "@require(bt)\ntree $T = !low -> Go(x = 1) -> a ? [p & q] -> a";
    let structure = "\
@require(bt)
structure T {
  node not_low = !low
  node Go = Go(x = 1)
  node test = [p & q]
  node a_2 = a
  not_low -s-> Go -s-> a -f-> test -s-> a_2
  not_low -f-> test
  Go -f-> test
}";
    assert_eq!(after(TO_STRUCTURE, tree), structure);
    assert_eq!(after(TO_STRUCTURE, "tree $T = a"), "structure T {\n  a\n}");
    assert_eq!(after(TO_STRUCTURE, "tree $T = [a]"), "structure T {\n  node a = [a]\n}");
}

#[test]
fn comments_stay_with_their_nodes() {
    let tree = "\
/// Docs.
tree T =
  // Safety first.
  stop -> Halt // At once.
  // Then work.
  ? (loaded ? Load) -> Drive
";
    let structure = "\
/// Docs.
structure T {
  // Safety first.
  stop -s-> Halt
  stop -f-> loaded
  Halt -f-> loaded // At once.
  // Then work.
  loaded -f-> Load -s-> Drive
  loaded -s-> Drive
}
";
    assert_eq!(after(TO_STRUCTURE, &tree.replace("T =", "$T =")), structure);
}

const WORLD: &str = "condition p, q\naction A {}\naction B { returns d when q }\n";

#[test]
fn rules_become_an_if_chain_and_back() {
    let rules = "rules T {\n  // One.\n  when p => A\n  // Two.\n  when !p & q => A -> A // Twice.\n  // Three.\n  else => B\n}";
    let tree = "tree T =\n  // One.\n  if p then A\n  // Two.\n  else if [!p & q] then A -> A // Twice.\n  // Three.\n  else B";
    assert_eq!(after(TO_TREE, &format!("{WORLD}${rules}")), format!("{WORLD}{tree}"));
    assert_eq!(after(TO_RULES, &format!("{WORLD}${tree}")), format!("{WORLD}{rules}"));
}

#[test]
fn a_structure_keeps_the_arcs_on_which_rules_give_way() {
    let rules = "rules T {\n  when p => A\n  when q => B\n  else => C\n}";
    let structure = "structure T {\n  p -s-> A\n  p -f-> q\n  q -s-> B -d-> C\n  q -f-> C\n}";
    assert_eq!(after(TO_STRUCTURE, &format!("{WORLD}${rules}")), format!("{WORLD}{structure}"));
    assert_eq!(after(TO_RULES, &format!("{WORLD}${structure}")), format!("{WORLD}{rules}"));
}

#[test]
fn a_path_of_d_arcs_is_rules_without_guards() {
    let rules = "rules T {\n  when true => a ? b\n  else => c\n}";
    assert_eq!(after(TO_RULES, "tree $T = (a ? b) *d c"), rules);
    assert_eq!(after(TO_TREE, &format!("${rules}")), "tree T = (a ? b) *d c");
}

#[test]
fn a_conversion_that_rests_on_an_assumption_states_it_and_is_not_offered() {
    for (body_kind, text, expected, assumption) in [
        (
            BodyKind::Rules,
            "tree $T = if a ? !b then x else y",
            "rules T {\n  when a | !b => x\n  else => y\n}\n",
            "assumes that `a` and `b` are conditions, and that no action returns `d`",
        ),
        // Without its brackets `a` would become an action.
        (
            BodyKind::Tree,
            "rules $T { when a => x else => y }",
            "tree T = if [a] then x else y\n",
            "assumes that no action returns `d`",
        ),
        (
            BodyKind::Tree,
            "structure $T { a -s-> x; a -f-> y }",
            "tree T = if a then x else y\n",
            "assumes that `a` is never running",
        ),
        (
            BodyKind::Structure,
            "use btcpp tree $T = RunOnce { x } -> y",
            "structure T {\n  node RunOnce = RunOnce { x }\n  RunOnce -s-> y\n}\n",
            "assumes that `RunOnce` is never skipped",
        ),
        (
            BodyKind::Tree,
            "structure $T { node fly = x; fly -s-> y } verify T satisfies G !halted(fly)",
            "tree T = x -> y\n",
            "changes what formulas mean by `fly`",
        ),
    ] {
        let conversion = converted(&text.replace('$', ""), body_kind).unwrap();
        assert_eq!((&*conversion.text, &*conversion.caveats[0]), (expected, assumption));
        let title = format!("Rewrite as {}", body_kind.describe());
        assert!(!titles(text).iter().any(|it| it.starts_with(&title)), "{text}");
    }
}

#[test]
fn the_title_says_when_a_halt_may_move() {
    assert_eq!(titles(&format!("{WORLD}tree $T = p -> q ? A")), [TO_STRUCTURE]);
    let reordered = format!("{TO_STRUCTURE} ({HALT_ORDER})");
    assert_eq!(titles(&format!("{WORLD}tree $T = p -> A ? B")), [reordered]);
    // Here the halt writes a key, which `B` would see before or after it starts.
    let script = r#"use btcpp tree $T = p -> A(_onHalted = "k := 1") ? B"#;
    assert_eq!(titles(&format!("{WORLD}{script}")), [""; 0]);
}

#[test]
fn a_refusal_gives_the_reason() {
    for (body_kind, text, reason) in [
        (
            BodyKind::Tree,
            "structure T { a -s-> b -s-> c -s-> e; a -f-> c }",
            "`a`, `b` and `c` form a module",
        ),
        (
            BodyKind::Tree,
            "structure T { a -s,f-> b -s-> c }",
            "`a` and `b` are joined by `f` and `s`",
        ),
        (BodyKind::Tree, "rules T { when p => B else => A }", "the rule with `B` can return `d`"),
        (BodyKind::Structure, "rules T { when p => A }", "while no guard is true it returns `d`"),
        (BodyKind::Rules, "tree T = A", "it has only one node"),
        (BodyKind::Rules, "tree T = p -> A ? B", "does not start with a choice"),
        (BodyKind::Rules, "tree T = if A then A else B", "the test of `A` cannot be a guard"),
        (BodyKind::Rules, "tree T = if p then B else A", "`B` can return `d` and stay selected"),
        (BodyKind::Rules, "structure T { p -s-> A -m-> B; p -f-> B }", "by a label other than `d`"),
        (BodyKind::Structure, "tree T = T", "it has errors"),
    ] {
        let refusal = converted(&format!("{WORLD}{text}"), body_kind).unwrap_err();
        assert!(refusal.reason.contains(reason), "{text}: {refusal:?}");
    }
}

#[test]
fn only_the_header_offers_the_forms_that_exist() {
    assert_eq!(titles("@require(bt) tr$ee T = a -> b"), [TO_STRUCTURE]);
    assert!(titles("tree T = a -$> b").is_empty());
    assert!(titles("structure $T { a -s,f-> b }").is_empty());
    assert!(titles("tree $T = a ->").is_empty());
}

#[test]
fn a_long_chain_converts_in_every_direction() {
    let branches: String = (0..5000).map(|index| format!("if [c{index}] then A else ")).collect();
    let mut text = format!("tree T = {branches}B");
    let tree = converted(&format!("{WORLD}{text}"), BodyKind::Tree).unwrap().text;
    for body_kind in [BodyKind::Structure, BodyKind::Rules, BodyKind::Tree] {
        text = converted(&format!("{WORLD}{text}"), body_kind).unwrap().text;
    }
    assert!(text == tree);
}

#[test]
fn a_tree_past_the_nesting_limit_is_refused() {
    // Each node leads on by the other label than the one before, so each is a level deeper.
    let nested = |count: usize| {
        let arcs = (0..count)
            .map(|index| format!("n{index} -{}-> n{}\n", ["m", "k"][index % 2], index + 1));
        converted(&format!("structure T {{ {} }}", arcs.collect::<String>()), BodyKind::Tree)
    };
    assert!(nested(1001).is_ok());
    assert_eq!(nested(1002).unwrap_err().reason, "it would nest more than 1000 levels deep");
}

#[test]
fn a_requirement_that_the_new_graph_fails_is_dropped_or_named() {
    let rules = "rules T { when p => A else => A }";
    let title = "Rewrite as a tree (drops `@require(tr)`, which would no longer be met)";
    assert_eq!(
        after(title, &format!("{WORLD}@require(tr) // Why.\n@require(essential <= 2)\n${rules}")),
        format!("{WORLD}// Why.\n@require(essential <= 2)\ntree T = if p then A else A")
    );
    let user = |name| format!("\n@require(bt) tree U = {name} -> A");
    let caveat = format!("({HALT_ORDER}; makes `U` fail `@require(bt)`)");
    assert_eq!(titles(&format!("{WORLD}${rules}{}", user("T")))[0], format!("{TO_TREE} {caveat}"));
    assert_eq!(titles(&format!("{WORLD}{rules}{}", user("$T"))), [format!("Inline `T` {caveat}")]);
}
