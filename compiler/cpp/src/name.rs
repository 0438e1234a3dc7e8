//! The name of a type, function or variable as it is written, such as `BT::InputPort<int>`.

use dstruct_model::Name;

use crate::token::{Kind, Token, text_at};

const MAX_DEPTH: usize = 12;
const MAX_SEGMENTS: usize = 12;
/// The most tokens between a template's angle brackets.
const MAX_ARGUMENT_TOKENS: usize = 256;

/// The words that the language's own types are made of.
pub(crate) const FUNDAMENTAL: [&str; 10] =
    ["bool", "char", "double", "float", "int", "long", "short", "signed", "unsigned", "void"];

/// No segments stand for something that is not a name, such as a function's type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Qualified {
    pub(crate) segments: Vec<Segment>,
    pub(crate) is_pointer: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Qualified>,
    /// The index of its token in the file.
    pub(crate) at: usize,
}

impl Qualified {
    /// The name that starts at `start`, and the index after it.
    pub(crate) fn parse(tokens: &[Token<'_>], start: usize) -> (Qualified, usize) {
        parse(tokens, start, 0)
    }

    /// The name that reaches from `start` to the end of `tokens`.
    pub(crate) fn parse_all(tokens: &[Token<'_>], start: usize) -> Qualified {
        parse_all(tokens, start, 0)
    }

    /// Without its qualifiers and arguments.
    pub(crate) fn last(&self) -> &str {
        self.segments.last().map_or("", |segment| &segment.name)
    }
}

fn parse_all(tokens: &[Token<'_>], start: usize, depth: usize) -> Qualified {
    let (mut name, end) = parse(tokens, start, depth);
    match (text_at(tokens, end), tokens.len().saturating_sub(end)) {
        (_, 0) | ("const" | "&", 1) => {}
        ("*", 1) => name.is_pointer = true,
        _ => name.segments.clear(),
    }
    name
}

fn parse(tokens: &[Token<'_>], mut at: usize, depth: usize) -> (Qualified, usize) {
    let mut segments = Vec::new();
    while depth < MAX_DEPTH && segments.len() < MAX_SEGMENTS {
        while let "::" | "const" | "typename" | "template" | "struct" | "enum" = text_at(tokens, at)
        {
            at += 1;
        }
        let token = tokens.get(at).filter(|it| matches!(it.kind, Kind::Word | Kind::Number));
        let Some(token) = token else { break };
        let mut segment = Segment { name: Name::new(&token.text), arguments: Vec::new(), at };
        let words = tokens[at..].iter().take(4).map(|token| &*token.text);
        let words: Vec<_> = words.take_while(|word| FUNDAMENTAL.contains(word)).collect();
        if words.len() > 1 {
            segment.name = words.join(" ").into();
        }
        at += words.len().max(1);
        if let Some(ends) = template_arguments(tokens, at) {
            for end in ends {
                if end > at + 1 {
                    segment.arguments.push(parse_all(&tokens[..end], at + 1, depth + 1));
                }
                at = end;
            }
            at += 1;
        }
        segments.push(segment);
        if text_at(tokens, at) != "::" {
            break;
        }
    }
    (Qualified { segments, is_pointer: false }, at)
}

/// The index of the `,` or `>` after each argument, if angle brackets open at `open`.
pub(crate) fn template_arguments(tokens: &[Token<'_>], open: usize) -> Option<Vec<usize>> {
    let (mut ends, mut angles, mut brackets) = (Vec::new(), 0, 0);
    for (index, token) in tokens.iter().enumerate().skip(open).take(MAX_ARGUMENT_TOKENS) {
        brackets += token.nesting();
        match (&*token.text, angles, brackets) {
            ("<", _, 0) => angles += 1,
            (_, 0, _) | (_, _, ..0) | (";", _, _) => break,
            (",", 1, 0) => ends.push(index),
            (">", 1, 0) => {
                ends.push(index);
                return Some(ends);
            }
            (">", _, 0) => angles -= 1,
            _ => {}
        }
    }
    None
}
