//! What the tokens so far say about the next one.

use crate::names::is_temporal_prefix;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

/// The part of an item that is being read, outside brackets.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Section {
    Attributes,
    /// After `action`, `condition`, `control` or `decorator`.
    Signatures,
    /// A definition's name and ports.
    Heading,
    /// Here `F` and `U` are operators.
    Formula,
    /// After `key`, `var` or `const`.
    Values,
    /// The formula after an `=` in such an item.
    Given,
    #[default]
    Other,
}

#[derive(Default)]
pub(super) struct Context {
    section: Section,
    is_structure: bool,
    previous: Option<TokenKind>,
    /// Whether the last token needs another after it, as an operator does.
    is_unfinished: bool,
    depth: usize,
    last_outermost_bracket: usize,
}

impl Context {
    /// Whether the item could end here.
    pub(super) fn may_end(&self) -> bool {
        self.depth == 0 && !self.is_unfinished
    }

    pub(super) fn follows_attributes(&self) -> bool {
        self.section == Section::Attributes
    }

    pub(super) fn follows_a_signature(&self) -> bool {
        self.section == Section::Signatures && self.may_end()
    }

    pub(super) fn is_among_ports(&self) -> bool {
        self.depth > 0
            && matches!(self.section, Section::Attributes | Section::Signatures | Section::Heading)
    }

    pub(super) fn is_among_arcs(&self) -> bool {
        self.is_structure && self.depth > 0
    }

    /// The token of the first bracket that is still open.
    pub(super) fn outermost_bracket(&self) -> Option<usize> {
        (self.depth > 0).then_some(self.last_outermost_bracket)
    }

    /// Whether `token` leaves the context as it is, as most tokens inside brackets do.
    pub(super) fn passes_over(&self, token: Token) -> bool {
        let kind = token.kind;
        self.depth > 0
            && !(kind.is_keyword() || kind.is_opener() || kind.is_closer() || kind == Attribute)
            && !(kind == Identifier && token.starts_line)
    }

    /// Takes token `index`. `word` is its text if it is an identifier.
    #[inline]
    pub(super) fn advance(&mut self, index: usize, kind: TokenKind, word: &str) {
        if kind.is_item_keyword() || kind == Attribute {
            (self.depth, self.is_structure) = (0, kind == Structure);
        }
        if self.depth == 0 {
            self.section = self.section_from(kind);
            self.last_outermost_bracket = index;
        }
        self.depth += usize::from(kind.is_opener());
        self.depth = self.depth.saturating_sub(kind.is_closer().into());
        self.is_unfinished = match kind {
            Identifier | QuotedName => self.awaits_label() || self.is_operator(word),
            Number => self.awaits_label(),
            // It ends the bound of `F[<=N]`.
            CloseBracket => self.is_in_formula(),
            String | Semicolon | True | False | Attribute => false,
            _ => !kind.is_closer(),
        };
        self.previous = Some(kind);
    }

    fn section_from(&self, kind: TokenKind) -> Section {
        match (kind, self.section) {
            (Attribute, _) => Section::Attributes,
            (Action | Condition | Control | Decorator, _) => Section::Signatures,
            (Tree | Structure | Rules, _) => Section::Heading,
            (Initially | Always | Spec | Satisfies | Reaches, _) => Section::Formula,
            (Key | Var | Const, _) => Section::Values,
            (Equals, Section::Values) => Section::Given,
            (Comma, Section::Given) => Section::Values,
            (Equals, Section::Signatures) => Section::Formula,
            (Equals | OpenBrace, Section::Signatures | Section::Heading) => Section::Other,
            _ if kind.is_item_keyword() => Section::Other,
            (_, section) => section,
        }
    }

    /// Whether the last token is the `*` of a tree, and not of a product.
    fn awaits_label(&self) -> bool {
        self.previous == Some(Star) && !self.is_in_formula() && self.section != Section::Values
    }

    fn is_in_formula(&self) -> bool {
        matches!(self.section, Section::Formula | Section::Given)
    }

    fn is_operator(&self, word: &str) -> bool {
        self.is_in_formula()
            && self.previous != Some(Dot)
            && (is_temporal_prefix(word) || !self.is_unfinished && matches!(word, "U" | "R" | "W"))
    }
}
