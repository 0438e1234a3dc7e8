//! Slips with values. Each gets one error, and its fixes give what was meant.

use dstruct_syntax::{SourceFile, apply_edits};

/// A slip, words of its error, and the text that each fix gives.
#[rustfmt::skip]
const SLIPS: &[(&str, &str, &[&str])] = &[
    ("tree T = [x = 1]", "neither compares nor assigns", &["tree T = [x == 1]", "tree T = [x := 1]"]),
    ("tree T = [x = x + 1]", "neither", &["tree T = [x := x + 1]", "tree T = [x == x + 1]"]),
    ("tree T = [x = 1, y := 2]", "`=` does not assign", &["tree T = [x := 1, y := 2]"]),
    ("tree T = [x := 1, y == 2]", "`==` compares", &["tree T = [x := 1, y := 2]"]),
    ("tree T = [x := 1 y := 2]", "expected `,`", &["tree T = [x := 1, y := 2]"]),
    ("tree T = [a & x = 1]", "`=` does not compare", &["tree T = [a & x == 1]"]),
    ("always =", "expected a condition", &[]),
    ("always x + 1 = 2", "`=` does not compare", &["always x + 1 == 2"]),
    ("rules R { when x := 1 => A }", "cannot assign", &["rules R { when x == 1 => A }"]),
    ("tree T = [x += 1]", "no operator `+=`", &["tree T = [x := x + 1]"]),
    ("tree T = [x-=y+1]", "no operator `-=`", &["tree T = [x := x - (y+1)]"]),
    ("tree T = [x *= 2]", "no operator `*=`", &["tree T = [x := x * 2]"]),
    ("tree T = [x++]", "no operator `++`", &["tree T = [x := x + 1]"]),
    ("action A { on halt x-- }", "no operator `--`", &["action A { on halt x := x - 1 }"]),
    ("always x === 1", "no operator `===`", &["always x == 1"]),
    ("always x !== 1", "no operator `!==`", &["always x != 1"]),
    ("always x <> 1", "no operator `<>`", &["always x != 1"]),
    ("always x =< 1", "no operator `=<`", &["always x <= 1"]),
    ("tree T = [x => 1]", "implies", &["tree T = [x >= 1]"]),
    ("rules R { when x => 1 => A }", "implies", &["rules R { when x >= 1 => A }"]),
    ("always a < b < c", "chained", &["always a < b & b < c"]),
    ("always !0 <= b + 1 < c < 9", "chained", &["always !(0 <= b + 1 & b + 1 < c & c < 9)"]),
    ("tree T = x < 3 -> A", "square brackets", &["tree T = [x < 3] -> A"]),
    ("tree T = A -> x + 1 >= y & z ? B", "square brackets", &["tree T = A -> [x + 1 >= y & z] ? B"]),
    ("tree T = if 3 == x then A else B", "square brackets", &["tree T = if [3 == x] then A else B"]),
    ("tree T = x := x + 1 -> A", "an assignment stands", &["tree T = [x := x + 1] -> A"]),
    ("always G [x < 3]", "parentheses", &["always G (x < 3)"]),
    ("action A { on success x == 1 }", "`==` compares", &["action A { on success x := 1 }"]),
    ("action A { on success x = 1 }", "does not assign", &["action A { on success x := 1 }"]),
    ("action A { on succes x := 1 }", "found `succes`", &["action A { on success x := 1 }"]),
    ("action A { on failed x := 1 }", "found `failed`", &["action A { on failure x := 1 }"]),
    ("action A { on x := 1 }", "`success`, `failure` or `halt`", &[]),
    ("action A { on halt x := 1, on success y := 1 }", "no comma", &["action A { on halt x := 1 on success y := 1 }"]),
    ("action A { on halt }", "a variable to assign", &[]),
    ("var x = 0", "needs a type", &["var x: int = 0"]),
    ("var x = false, y: bool", "needs a type", &["var x: bool = false, y: bool"]),
    ("var x", "needs a type", &[]),
    ("var x: 0..5 := 0", "expected `=`", &["var x: 0..5 = 0"]),
    ("var x: 5 = 0", "expected `..`", &[]),
    ("var x: 0...5", "no operator `...`", &["var x: 0..5"]),
    ("var x: 0..=5", "no operator `..=`", &["var x: 0..5"]),
    ("var x: 0.. = 1", "expected a value", &[]),
    ("key x: 0..5 = 1", "no starting value", &[]),
    ("const N: int = 3", "type from its value", &["const N = 3"]),
    ("const N := 3", "expected `=`", &["const N = 3"]),
    ("const N", "expected `=`", &[]),
    ("cnst N = 3", "does not start an item", &["const N = 3"]),
    ("tree T = A(x := 1)", "expected `=`", &["tree T = A(x = 1)"]),
    ("always F<=3 p", "a bound is written", &["always F[<=3] p"]),
    ("always G[N] !p", "a bound is written", &["always G[<=N] !p"]),
    ("always F[0, 3] (p)", "a bound is written", &["always F[<=3] (p)"]),
    ("always F[<3] p", "a bound is written", &[]),
    ("always F[<=] p", "expected a value", &[]),
    ("tree T = [F[<=3] p]", "cannot stand here", &[]),
    ("always X > 3", "cannot be a name", &["always `X` > 3"]),
    ("tree T = A(x = G)", "cannot be a name", &["tree T = A(x = `G`)"]),
    ("tree T = [y := X - 1]", "cannot be a name", &["tree T = [y := `X` - 1]"]),
    ("tree T = [node > 1]", "is a keyword", &["tree T = [`node` > 1]"]),
    ("tree T = [a*_b > 1]", "joins trees", &["tree T = [a* _b > 1]"]),
    ("tree T = [next(x) > 1]", "`next` cannot stand here", &[]),
    ("tree T = [Sub.x > 1]", "key of a subtree cannot", &[]),
    ("always min(a) > 1", "takes two values, but has 1", &[]),
    ("always min(a, in b) > 1", "expected `)`", &[]),
    ("always abs(a, b) > 1", "takes one value, but has 2", &[]),
    ("always running(A#0)", "counted from 1", &["always running(A#1)"]),
    ("always running(A#99999999999)", "this many", &[]),
    ("always A#2", "a node, not a value", &[]),
    ("always x == !y", "expected a value", &[]),
    ("verify T reaches F p", "cannot stand here", &[]),
    ("action A(var x: bool)", "only a definition", &[]),
    ("tree T { } = A", "a name for a child", &[]),
    ("tree T { a b } = a", "expected `,`", &["tree T { a, b } = a"]),
    ("decorator D = A", "children", &[]),
    ("decorator D { a, b } = a", "has one child", &["control D { a, b } = a"]),
];

#[test]
fn a_slip_gets_one_error_and_the_right_fixes() {
    let mut wrong = Vec::new();
    for &(text, words, expected) in SLIPS {
        let file = SourceFile::parse(text);
        let fixes = file.errors().iter().flat_map(|error| &error.fixes);
        let fixed = Vec::from_iter(fixes.map(|(_, edits)| apply_edits(text, edits)));
        if !matches!(file.errors(), [only] if only.message.contains(words)) || fixed != expected {
            wrong.push(format!("{text}: {fixed:?} {:?}", file.errors()));
        }
        for &text in expected {
            assert_eq!(SourceFile::parse(text).errors(), [], "{text}");
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
