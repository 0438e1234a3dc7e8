use crate::editor::{after, titles};

const TREE: &str = "Extract into a new tree";

#[test]
fn a_selection_grows_to_the_smallest_module() {
    for (marked, user, part) in [
        ("a -> $b -> c$ -> d", "a -> TPart -> d", "b -> c"),
        ("a -> $b ? c$ -> d ? e", "TPart ? e", "a -> b ? c -> d"),
        ("a -> ($b ? c$)", "a -> TPart", "b ? c"),
        ("a ->$ !(b ? c) $-> d", "a -> TPart -> d", "!(b ? c)"),
        ("$Go(x = 1)$ -> b", "TPart -> b", "Go(x = 1)"),
        ("H { $a -> c$, b }", "H { TPart, b }", "a -> c"),
        ("if a then b else $if c$ then d else e", "if a then b else TPart", "if c then d else e"),
    ] {
        assert_eq!(
            after(TREE, &format!("tree T = {marked}\n")),
            format!("tree T = {user}\n\ntree TPart = {part}\n")
        );
    }
}

#[test]
fn a_name_a_whole_tree_or_a_cursor_is_not_extracted() {
    for marked in ["[a] -> $a$", "$a -> b$", "($a -> b$)", "a -> (b $? c)"] {
        assert!(!titles(&format!("tree T = {marked}")).contains(&TREE.into()), "{marked}");
    }
}

#[test]
fn the_new_name_captures_nothing_and_the_layout_is_kept() {
    let result =
        after(TREE, "@allow(undeclared) tree T=if$(a/*1*/?b)$then TPart else c // 2\ntree U = T");
    let part = "@allow(undeclared)\ntree TPart_2 = a /*1*/ ? b";
    assert_eq!(
        result,
        format!(
            "@allow(undeclared) tree T=if TPart_2 then TPart else c // 2\n\n{part}\ntree U = T"
        )
    );
}

#[test]
fn the_lines_of_a_module_move_with_their_comments() {
    let marked = "\
structure S {
  start -s-> a
  // The tangle.
  $a -f-> b -f-> c // Falls back.
  node b = x ? y
  a -s-> c -s-> end // Done.$
  b -s-> end
  // Last.
  end -f-> Stop
  start -f-> end
}
";
    let expected = "\
structure S {
  start -s-> SPart
  SPart -s-> end
  // Last.
  end -f-> Stop
  start -f-> end
}

structure SPart {
  // The tangle.
  a -f-> b -f-> c // Falls back.
  node b = x ? y
  a -s-> c // Done.
}
";
    let title = "Extract the module of `a`, `b` and `c` into a new structure";
    assert_eq!(after(title, marked), expected);
}
