use dstruct_syntax::ast::ItemKind;
use dstruct_syntax::{SourceFile, Token, TokenKind};
use unicode_width::UnicodeWidthStr;

use super::{formatted, random};

/// Formats `text`, and checks all that must hold of any result.
pub(super) fn checked(text: &str) -> String {
    let result = formatted(text);
    let (before, after) = (SourceFile::parse(text), SourceFile::parse(result.as_str()));
    let again = formatted(&result);
    if let Some((first, second)) = result.lines().zip(again.lines()).find(|(a, b)| a != b) {
        panic!("a second pass changes\n{first}\nto\n{second}\nin\n{result}\nfrom\n{text}");
    }
    assert_eq!(result, again);
    assert!(trees(&before) == trees(&after), "the meaning changed from\n{text}\nto\n{result}");
    assert_eq!(comments(&before), comments(&after), "in\n{result}");
    assert_eq!(documentation(&before), documentation(&after), "from\n{text}\nto\n{result}");
    assert!(result.lines().all(|line| line == line.trim_end()), "trailing space in\n{result}");
    assert!(!result.contains("\n\n\n"), "two blank lines in\n{result}");
    result
}

/// The syntax trees without their token numbers, which shift when a `;` or `,` goes.
fn trees(file: &SourceFile) -> Vec<String> {
    let is_place = |field: &str| {
        let name = field.rsplit_once(": ").map_or("", |(name, _)| name);
        ["start", "end", "token", "keyword"].iter().any(|place| name.ends_with(place))
    };
    let fields = file.items().flat_map(|item| {
        let tree = format!("{:?}", item.ast());
        let fields = tree.split(',').map(|field| match is_place(field) {
            true => field.replace(|c: char| c.is_ascii_digit(), ""),
            false => field.into(),
        });
        fields.collect::<Vec<_>>()
    });
    fields.collect()
}

/// Each comment's words, and how many names, keywords and brackets stand before it.
fn comments(file: &SourceFile) -> Vec<(usize, Vec<&str>)> {
    let tokens = file.tokens();
    let stays = |&(index, token): &(usize, &Token)| {
        let is_operator = ["U", "R", "W", "G", "F", "X"].contains(&&file.text()[token.range()])
            || (index > 0 && tokens[index - 1].kind == TokenKind::Star);
        let kind = token.kind;
        !is_operator
            && (kind.is_name() || kind.is_keyword() || kind.is_opener() || kind.is_closer())
    };
    let starts: Vec<usize> =
        tokens.iter().enumerate().filter(stays).map(|(_, token)| token.range().start).collect();
    let comments = file.comments().iter().map(|comment| {
        let before = starts.partition_point(|&start| start < comment.range.start);
        (before, file.text()[comment.range].split_whitespace().collect())
    });
    comments.collect()
}

/// The words that document each item, and each signature, port, key, variable and constant in it.
fn documentation(file: &SourceFile) -> Vec<Option<String>> {
    let docs = file.items().flat_map(|item| {
        let (ast, mut tokens) = (item.ast(), vec![0]);
        tokens.extend(ast.signatures().iter().map(|signature| signature.name.token));
        let ports = ast.signatures().iter().map(|signature| &signature.ports);
        let ports = ports.chain(ast.definition().map(|definition| &definition.ports));
        tokens.extend(ports.flatten().flatten().map(|port| port.span.start));
        match &ast.kind {
            ItemKind::Keys(keys) => tokens.extend(keys.iter().map(|key| key.span.start)),
            ItemKind::Variables(all) => tokens.extend(all.iter().map(|it| it.span.start)),
            ItemKind::Constants(all) => tokens.extend(all.iter().map(|it| it.span.start)),
            ItemKind::Definition(it) => tokens.extend(it.variables.iter().map(|it| it.span.start)),
            ItemKind::Enum { values, .. } => tokens.extend(values.iter().map(|value| value.token)),
            _ => {}
        }
        tokens.into_iter().map(move |token| item.doc(token))
    });
    docs.map(|doc| Some(doc?.split_whitespace().collect())).collect()
}

#[test]
fn random_files_keep_their_meaning_and_every_comment_in_its_place() {
    for seed in 0..600 {
        checked(&random::file(seed, [0, 2, 10, 45][seed as usize % 4]));
    }
}

#[test]
fn without_comments_the_layout_depends_on_the_tokens_alone() {
    let solid = |text: &str| formatted(text).replace("\n\n", "\n");
    for seed in 0..100 {
        let text = random::file(seed, 0);
        assert_eq!(solid(&text), solid(&text.replace('\n', " ")));
    }
}

#[test]
fn lines_of_short_names_are_never_too_long() {
    for seed in 0..300 {
        let text = random::file(seed, 0).replace("IsChargedEnoughForTheWholeWayHome", "");
        for line in formatted(&text).lines() {
            assert!(line.width() <= 100, "seed {seed}: {line}");
        }
    }
}

#[test]
fn line_endings_change_nothing_else() {
    for seed in 0..50 {
        let text = format!("\n{}", random::file(seed, 10));
        for end in ["\r\n", "\r"] {
            assert_eq!(formatted(&text.replace('\n', end)), formatted(&text).replace('\n', end));
        }
    }
}
