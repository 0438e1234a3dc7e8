//! What the parser gathers while it reads an item.

use std::borrow::Cow;

use chumsky::Boxed;
use chumsky::error::EmptyErr;
use chumsky::extra::SimpleState;
use dstruct_model::Expression;

use super::symbols::Symbols;
use crate::ast::*;
use crate::error::{Edit, ErrorKind, SyntaxError};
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
    /// For each formula, how many levels of arithmetic it has.
    heights: Vec<usize>,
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
    /// What the formula being read may speak of.
    pub(super) reach: Reach,
}

/// How far in time a formula can see.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    State,
    /// A step of a run, and those right after it.
    Step,
    Run,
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
            heights: Vec::new(),
            arcs: Vec::new(),
            errors: Vec::new(),
            mistakes: 0,
            quiet_until: 0,
            depth: 0,
            in_structure: false,
            in_children: false,
            reach: Reach::State,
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

    /// How many tokens the `<-` or `←` at `at` has, if one stands there.
    pub(super) fn back_arrow(&self, at: usize) -> Option<usize> {
        match (self.kind(at)?, self.kind(at + 1)) {
            (TokenKind::BackArrow, _) => Some(1),
            (TokenKind::Less, Some(TokenKind::Minus)) if self.is_glued(at + 1) => Some(2),
            _ => None,
        }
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

    /// Adds a formula. One whose arithmetic is too deep is reported and left out, so that all may
    /// recurse on what remains.
    pub(super) fn formula(&mut self, mut kind: FormulaKind, span: Span) -> FormulaId {
        let is_level = matches!(kind, FormulaKind::Apply { .. } | FormulaKind::Next(_));
        let below = kind.operands().map(|id| self.heights[id.index()]).max().unwrap_or(1);
        let mut height = below + usize::from(is_level);
        if height > Expression::MAX_DEPTH {
            let message =
                format!("this expression is more than {} levels deep", Expression::MAX_DEPTH);
            let error = SyntaxError::new(self.token_range(span.end as usize - 1), message)
                .help("each operator adds a level; name a part of it, or group it in parentheses");
            self.exceed_limit(error);
            (kind, height) = (FormulaKind::Missing, 1);
        }
        self.formulas.push(Formula { kind, span });
        self.heights.push(height);
        FormulaId(self.formulas.len() as u32 - 1)
    }

    /// Notes that a value is needed where formula `id` stands, so that a name there is no atom.
    pub(super) fn use_as_value(&mut self, id: FormulaId) -> FormulaId {
        let mut inner = id;
        while let FormulaKind::Parens(enclosed) = self.formulas[inner.index()].kind {
            inner = enclosed;
        }
        let kind = &mut self.formulas[inner.index()].kind;
        if let FormulaKind::Atom(name) = *kind {
            *kind = FormulaKind::Name(name);
        }
        id
    }

    pub(super) fn formula_kind(&self, id: FormulaId) -> &FormulaKind {
        &self.formulas[id.index()].kind
    }

    pub(super) fn expr_span(&self, id: ExprId) -> Span {
        self.exprs[id.index()].span
    }

    pub(super) fn formula_span(&self, id: FormulaId) -> Span {
        self.formulas[id.index()].span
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
        let follows_damage = previous.is_some_and(|token| token.damaged || token.precedes_junk)
            || self.tokens.get(at).is_some_and(|token| token.damaged);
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

    /// Reports that the item is beyond a limit, and gives up the rest of it.
    pub(super) fn exceed_limit(&mut self, error: SyntaxError) {
        self.report(SyntaxError { kind: ErrorKind::Limit, ..error });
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
