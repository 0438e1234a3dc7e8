use crate::editor::{after, titles};

#[test]
fn a_sketch_gets_its_conditions_actions_and_ports() {
    let sketch =
        "/// Docs.\ntree T = [low] -> $Go(to = 1) ? Retry { Go(speed = 2) -> `go home` }\n";
    let declarations = "condition low\naction Go(to, speed), `go home`\n";
    assert_eq!(
        after("Declare all 3 undeclared names", &format!("// A header.\n\n{sketch}")),
        format!("// A header.\n\n{declarations}\n{}", sketch.replace('$', ""))
    );
    assert_eq!(after("Declare `a`", "tree T = $a"), "action a\n\ntree T = a");
}

#[test]
fn it_is_not_offered_where_the_warning_has_the_fix_or_a_declaration_may_be_hidden() {
    assert!(titles("action a\ntree T = a -> $b").is_empty());
    assert!(titles("action a\ntree T = $a -> b -> c").is_empty());
    assert!(titles("import \"missing\"\ntree T = $a -> b").is_empty());
    assert!(titles("acton a\ntree T = $a -> b").is_empty());
}
