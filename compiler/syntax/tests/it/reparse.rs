use std::sync::Arc;

use dstruct_syntax::SourceFile;

const TEXT: &str = "import \"a\"\n/// Doc.\n@require(bt)\ntree T = a -> (b ? M(x = \"é\"))\naction A, B(x)\n\
    structure S {\n  node n = !a\n  n -s,f-> b\n}\nrules R { when a & b => H { c, d } else => [x] }\n\
    always G (a => X b)\ntree U = if a then b else c *m d\nverify T refines U in S\n";

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "", "", " ", "\n", "tree ", "tre x", "action", "(", ")", "{", "}", "[", "]", "->", "-", "?", "*", "!", "=",
    ",", ";", "\"", "`", "/*", "*/", "//", "@", "@allow(", "$", "a", "F", "if ", " else ", "node ", "😀",
];

#[test]
fn reparsing_equals_parsing_afresh() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut file = SourceFile::parse(TEXT);
        for _ in 0..10 {
            let mut text = file.text().to_owned();
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let end = text.floor_char_boundary(start + rng.usize(..4));
            text.replace_range(start..end, rng.choice(PIECES).unwrap());
            file = file.reparse(text.as_str());
            assert_eq!(file, SourceFile::parse(text.as_str()), "seed {seed}");
            let is_broken = file.items().any(|item| item.ast().broken);
            assert!(!is_broken || !file.errors().is_empty(), "a silent mistake in {text}");
        }
    }
}

#[test]
fn only_the_edited_item_is_parsed_again() {
    let old = SourceFile::parse(TEXT);
    let new = old.reparse(TEXT.replace("n -s,f-> b", "n -s-> b -f-> c"));
    let reparsed =
        old.items().zip(new.items()).filter(|(old, new)| !Arc::ptr_eq(old.ast(), new.ast()));
    assert_eq!(reparsed.map(|(old, _)| old.index()).collect::<Vec<_>>(), [3]);
}
