//! Each of these would overflow the stack if the formatter recursed on it, or take minutes if it
//! looked at it quadratically often.

use dstruct_syntax::MAX_NESTING;

use super::formatted;

fn assert_stable_and_small(text: &str, growth: usize) {
    let result = formatted(text);
    assert!(result.len() <= growth * text.len(), "{} bytes became {}", text.len(), result.len());
    assert!(result == formatted(&result));
}

#[test]
fn the_deepest_nesting() {
    for (head, open, close) in [
        ("tree T =", "(a -> ", ")"),
        ("tree T =", "!(", " ? b)"),
        ("tree T =", "H { ", " }"),
        ("tree T =", "if a then ", " else b"),
        ("always", "G (a U ", " & b | c => d <=> e)"),
    ] {
        let text = format!("{head} {}z{}", open.repeat(MAX_NESTING), close.repeat(MAX_NESTING));
        assert_stable_and_small(&text, 40);
    }
}

#[test]
fn long_chains_and_lists() {
    for (head, step, tail) in [
        ("tree T = ", "a -> b ? ", "z"),
        ("tree T = ", "if a then b else ", "z"),
        ("tree T = ", "!!!", "z"),
        ("tree T = H { ", "a, ", "}"),
        ("tree T = a ", "/* c */ ", "-> z"),
        ("tree T = a ", "/**/ ? b ", ""),
        ("always ", "G ! ", "z"),
        ("action ", "a, ", "z"),
        ("structure S { a ", "-s-> b ", "}"),
        ("structure S { a -", "s,", "f-> b }"),
        ("structure S { a ", ";;;", "}"),
        ("", "tree T = a ", ""),
    ] {
        assert_stable_and_small(&format!("{head}{}{tail}", step.repeat(20_000)), 3);
    }
}
