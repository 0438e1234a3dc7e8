//! Lets another front end make the syntax trees that the parser does.

use std::sync::Arc;

use crate::ast::{Ast, ExplicitTag, Expr, ExprId, ExprKind, Ident, ItemKind, Span};
use crate::parser::symbols::Symbols;
use crate::range::TextRange;
use crate::token::{Token, TokenKind};

/// Builds one item: its tokens in the order written, and its expressions from the leaves up.
#[derive(Default)]
pub struct ItemBuilder {
    tokens: Vec<Token>,
    /// The number of tokens in the item's own text. It is set once tokens from elsewhere in the
    /// file follow.
    own_tokens: Option<usize>,
    symbols: Symbols,
    exprs: Vec<Expr>,
    explicit_tags: Vec<(u32, ExplicitTag)>,
}

/// What [`SourceFile::from_markup`](crate::SourceFile::from_markup) takes.
pub struct BuiltItem {
    pub(crate) tokens: Vec<Token>,
    pub(crate) own_tokens: usize,
    pub(crate) ast: Arc<Ast>,
}

impl ItemBuilder {
    pub fn reserve(&mut self, tokens: usize, exprs: usize) {
        self.tokens.reserve_exact(tokens);
        self.exprs.reserve_exact(exprs);
    }

    /// Adds a token, and gives its number.
    pub fn token(&mut self, kind: TokenKind, range: TextRange) -> u32 {
        self.tokens.push(Token {
            kind,
            starts_line: false,
            damaged: false,
            precedes_junk: false,
            start: range.start as u32,
            end: range.end as u32,
        });
        self.next_token() - 1
    }

    pub fn next_token(&self) -> u32 {
        self.tokens.len() as u32
    }

    /// The tokens that follow lie elsewhere in the file, as the ports in a tree's model do.
    pub fn end_own_text(&mut self) {
        self.own_tokens.get_or_insert(self.tokens.len());
    }

    /// Adds a name. `text` is in NFC, and is empty if the name is missing.
    pub fn name(&mut self, text: &str, token: u32) -> Ident {
        let symbol = if text.is_empty() { Ident::MISSING } else { self.symbols.number(text) };
        Ident { symbol, token }
    }

    /// Records the explicit tag of a call. Call it for names in the order written.
    pub fn set_explicit_tag(&mut self, name: Ident, explicit_tag: ExplicitTag) {
        self.explicit_tags.push((name.token, explicit_tag));
    }

    pub fn expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span });
        ExprId(self.exprs.len() as u32 - 1)
    }

    /// The item needs at least one token.
    pub fn finish(self, kind: ItemKind, broken: bool) -> BuiltItem {
        let ast = Ast {
            attributes: Box::default(),
            kind,
            broken,
            symbols: self.symbols.into_names(),
            exprs: self.exprs.into(),
            formulas: Box::default(),
            arcs: Box::default(),
            explicit_tags: Some(self.explicit_tags.into()),
        };
        let own_tokens = self.own_tokens.unwrap_or(self.tokens.len());
        BuiltItem { tokens: self.tokens, own_tokens, ast: Arc::new(ast) }
    }

    /// Finishes with a syntax tree that the same tokens gave before. All tokens must lie in the
    /// item's own text.
    pub fn finish_as(self, ast: Arc<Ast>) -> BuiltItem {
        BuiltItem { own_tokens: self.tokens.len(), tokens: self.tokens, ast }
    }
}
