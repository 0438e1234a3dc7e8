//! The preprocessor's directives: a file's live tokens, its macros and what it includes.

use crate::macros::Macro;
use crate::token::{FileId, Token, lex, text_at};

#[derive(Default)]
pub(crate) struct Directives<'a> {
    /// In the order of the text.
    pub(crate) macros: Vec<Macro<'a>>,
    /// The first folder of each path that it includes.
    pub(crate) included_folders: Vec<String>,
    /// Whether code that may register something was left out.
    pub(crate) is_incomplete: bool,
}

/// An `#if` that is still open.
struct Conditional {
    arm: Arm,
    /// What becomes of the arms after this one.
    rest: Arm,
    /// How many brackets were open before it.
    nesting: isize,
}

/// In the order of how surely the code is left out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arm {
    Live,
    /// An earlier arm opened or closed a bracket, and this one would do it again.
    Unbalancing,
    Dead,
}

/// A file's code and its directives. We do not know the build's flags, so every arm of a
/// conditional counts unless its condition is a literal.
pub(crate) fn split(file: FileId, text: &str) -> (Vec<Token<'_>>, Directives<'_>) {
    let (mut code, mut directives) = (Vec::new(), Directives::default());
    let (mut open, mut nesting) = (Vec::<Conditional>::new(), 0);
    let (mut tokens, mut has_factory) = (lex(file, text).peekable(), false);
    while let Some(token) = tokens.next() {
        let arm = open.last().map_or(Arm::Live, |conditional| conditional.arm);
        if !(token.starts_line && token.is("#")) {
            if arm == Arm::Live {
                nesting += token.nesting();
                has_factory |= token.is("BehaviorTreeFactory") || token.is("BT_REGISTER_NODES");
                code.push(token);
            } else if arm == Arm::Unbalancing {
                directives.is_incomplete |= token.suggests_registration();
            }
            continue;
        }
        let line: Vec<_> = std::iter::from_fn(|| tokens.next_if(|it| !it.starts_line)).collect();
        match text_at(&line, 0) {
            "if" | "ifdef" | "ifndef" => {
                let mut conditional = Conditional { arm, rest: arm, nesting };
                conditional.enter(&line);
                open.push(conditional);
            }
            "elif" | "elifdef" | "elifndef" | "else" => {
                let Some(conditional) = open.last_mut() else { continue };
                if conditional.nesting != nesting {
                    conditional.rest = conditional.rest.max(Arm::Unbalancing);
                }
                conditional.enter(&line);
            }
            "endif" => _ = open.pop(),
            "define" if arm == Arm::Live => directives.macros.extend(Macro::parse(&line[1..])),
            "include" if arm == Arm::Live => {
                // Within a function, it may bring in registrations.
                directives.is_incomplete |= has_factory && nesting > 0;
                let quoted = line.get(1).and_then(Token::string);
                let path = quoted.as_deref().unwrap_or(text_at(&line, 2));
                directives.included_folders.extend(path.split('/').next().map(str::to_owned));
            }
            _ => {}
        }
    }
    (code, directives)
}

impl Conditional {
    fn enter(&mut self, directive: &[Token<'_>]) {
        let words = directive.iter().map(|token| &*token.text);
        let words: Vec<_> = words.filter(|word| !matches!(*word, "(" | ")")).collect();
        self.arm = self.rest;
        match words[..] {
            ["if" | "elif", "0" | "false"] => self.arm = Arm::Dead,
            ["if" | "elif", "0" | "false", "&", "&", ..] if !words.contains(&"|") => {
                self.arm = Arm::Dead;
            }
            ["if" | "elif", "1" | "true"] => self.rest = Arm::Dead,
            _ => {}
        }
    }
}
