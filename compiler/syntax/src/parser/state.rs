//! What the parser gathers while it reads an item.

use std::borrow::Cow;

use chumsky::Boxed;
use chumsky::error::EmptyErr;
use chumsky::extra::SimpleState;

use super::symbols::Symbols;
use crate::ast::*;
use crate::error::{Edit, SyntaxError};
use crate::names::{unquote, without_leading_zeros};
use crate::range::TextRange;
use crate::token::{Token, TokenKind, range_of};

pub(super) type Tokens<'a> = &'a [Token];
pub(super) type Extra<'a> = chumsky::extra::Full<EmptyErr, SimpleState<State<'a>>, ()>;
pub(super) type Input<'a, 'parse> = chumsky::input::InputRef<'a, 'parse, Tokens<'a>, Extra<'a>>;
pub(super) type Extras<'a, 'parse> = chumsky::input::MapExtra<'a, 'parse, Tokens<'a>, Extra<'a>>;

/// Boxed throughout, since long combinator types compile slowly.
pub(super) type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra<'a>>;

/// After this many errors in one item, the rest of it is skipped.
const MAX_ERRORS: usize = 100;

pub(super) struct State<'a> {
    text: &'a str,
    pub(super) tokens: &'a [Token],
    symbols: Symbols,
    pub(super) attributes: Vec<Attribute>,
    exprs: Vec<Expr>,
    formulas: Vec<Formula>,
    pub(super) arcs: Vec<Arc>,
    errors: Vec<SyntaxError>,
    /// How many mistakes were met, whether or not they were reported.
    mistakes: usize,
    /// A mistake before this token is not reported, since it is taken to follow from the previous
    /// one.
    quiet_until: usize,
    /// How many brackets and `if`s are open.
    pub(super) depth: usize,
    /// Whether a name after an expression starts the next statement, outside brackets.
    pub(super) in_structure: bool,
    /// Whether the innermost brackets hold a host node's children.
    pub(super) in_children: bool,
    /// Whether the formula being read may hold temporal operators.
    pub(super) temporal: bool,
}

impl<'a> State<'a> {
    pub(super) fn new(text: &'a str, tokens: &'a [Token]) -> State<'a> {
        State {
            text,
            tokens,
            symbols: Symbols::default(),
            attributes: Vec::new(),
            exprs: Vec::new(),
            formulas: Vec::new(),
            arcs: Vec::new(),
            errors: Vec::new(),
            mistakes: 0,
            quiet_until: 0,
            depth: 0,
            in_structure: false,
            in_children: false,
            temporal: false,
        }
    }

    pub(super) fn finish(self, kind: ItemKind, errors: &mut Vec<SyntaxError>) -> Ast {
        let inner = &self.tokens[..self.tokens.len() - 1];
        let broken = self.mistakes > 0
            || self.tokens.iter().any(|token| token.damaged)
            || inner.iter().any(|token| token.precedes_junk);
        errors.extend(self.errors);
        Ast {
            attributes: self.attributes.into(),
            kind,
            broken,
            symbols: self.symbols.into_names(),
            exprs: self.exprs.into(),
            formulas: self.formulas.into(),
            arcs: self.arcs.into(),
            explicit_tags: None,
        }
    }

    pub(super) fn kind(&self, at: usize) -> Option<TokenKind> {
        self.tokens.get(at).map(|token| token.kind)
    }

    pub(super) fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| &self.text[token.range()])
    }

    pub(super) fn range(&self, span: Span) -> TextRange {
        range_of(self.tokens, span)
    }

    /// The source text of `span`, as written.
    pub(super) fn source(&self, span: Span) -> &'a str {
        &self.text[self.range(span)]
    }

    /// Whether nothing stands between token `at` and the one before it.
    pub(super) fn is_glued(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| token.start == self.tokens[at - 1].end)
    }

    /// The range of `span` and the white space after it, which is what a fix deletes to remove it.
    pub(super) fn range_with_space_after(&self, span: Span) -> TextRange {
        let range = self.range(span);
        TextRange::new(range.start, self.text.len() - self.text[range.end..].trim_start().len())
    }

    pub(super) fn token_range(&self, at: usize) -> TextRange {
        self.range(Span { start: at as u32, end: at as u32 + 1 })
    }

    pub(super) fn name(&mut self, at: usize) -> Ident {
        self.intern(at, unquote(self.text(at)))
    }

    pub(super) fn label(&mut self, at: usize) -> Ident {
        let text = match self.kind(at) {
            Some(TokenKind::Number) => without_leading_zeros(self.text(at)).into(),
            _ => unquote(self.text(at)),
        };
        let short = ["success", "failure"].into_iter().find_map(|word| {
            let spellings = [word, &word[..1]];
            spellings.iter().any(|one| text.eq_ignore_ascii_case(one)).then_some(spellings[1])
        });
        self.intern(at, short.map_or(text, Cow::Borrowed))
    }

    fn intern(&mut self, at: usize, text: Cow<'a, str>) -> Ident {
        Ident { symbol: self.symbols.number(&text), token: at as u32 }
    }

    pub(super) fn expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span });
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub(super) fn formula(&mut self, kind: FormulaKind, span: Span) -> FormulaId {
        self.formulas.push(Formula { kind, span });
        FormulaId(self.formulas.len() as u32 - 1)
    }

    pub(super) fn expr_span(&self, id: ExprId) -> Span {
        self.exprs[id.index()].span
    }

    pub(super) fn formula_span(&self, id: FormulaId) -> Span {
        self.formulas[id.0 as usize].span
    }

    /// An error that says what should stand at token `at`.
    pub(super) fn expected(&self, at: usize, what: &str) -> SyntaxError {
        let message = match self.kind(at) {
            None => format!("expected {what} after `{}`", abridged(self.text(at - 1))),
            Some(TokenKind::String) => format!("expected {what}, found a string"),
            Some(_) => format!("expected {what}, found `{}`", abridged(self.text(at))),
        };
        SyntaxError::new(self.token_range(at.min(self.tokens.len() - 1)), message)
    }

    /// Reports that a comma should stand before token `at`.
    pub(super) fn missing_comma(&mut self, at: usize) {
        let comma = Edit::insert(self.token_range(at - 1).end, ",");
        self.unexpected(at, self.expected(at, "`,`").fix("Add a comma", vec![comma]));
    }

    /// Reports that token `at` cannot stand there, unless an earlier mistake explains it.
    pub(super) fn unexpected(&mut self, at: usize, error: SyntaxError) {
        let previous = at.checked_sub(1).map(|before| self.tokens[before]);
        let is_split_arrow = |token: &Token| token.kind == TokenKind::Minus && token.precedes_junk;
        let follows_damage = previous.is_some_and(|token| token.damaged || token.precedes_junk)
            || self.tokens.get(at).is_some_and(|token| token.damaged || is_split_arrow(token));
        if at < self.quiet_until || follows_damage {
            self.mistakes += 1;
        } else {
            self.report(error);
        }
        self.stay_quiet(at + 1);
    }

    /// Reports a mistake after which the parser still knows where it is.
    pub(super) fn report(&mut self, error: SyntaxError) {
        if !self.has_given_up() {
            self.errors.push(error);
        }
        self.mistakes += 1;
    }

    /// Reports nothing unexpected up to and including token `last`.
    pub(super) fn stay_quiet(&mut self, last: usize) {
        self.quiet_until = self.quiet_until.max(last + 1);
    }

    pub(super) fn mistakes(&self) -> usize {
        self.mistakes
    }

    pub(super) fn give_up(&mut self) {
        self.mistakes = self.mistakes.max(MAX_ERRORS);
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.mistakes >= MAX_ERRORS
    }
}

fn abridged(text: &str) -> String {
    let text = text.trim_matches('`');
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
