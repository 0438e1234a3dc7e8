//! Turns an item's tokens into words and groups for the printer.

use super::gap::Gap;
use super::printer::{Break, GroupStart, Printer};
use crate::ast::Ast;
use crate::file::Item;
use crate::range::TextRange;
use crate::token::{Token, TokenKind};

/// A cursor on an item's tokens, which hands each to the printer.
pub(super) struct Layout<'a, 'p> {
    pub(super) ast: &'a Ast,
    text: &'a str,
    /// The tokens not yet taken. The first is never one that is dropped.
    tokens: &'a [Token],
    printer: &'p mut Printer<'a>,
    /// The gap before the next token. `None` means a plain space.
    next: Option<Break>,
    level: u32,
    /// The innermost open group.
    group: Option<u32>,
}

impl<'a, 'p> Layout<'a, 'p> {
    pub(super) fn new(item: Item<'a>, printer: &'p mut Printer<'a>) -> Self {
        let (ast, text, tokens) = (item.ast(), item.file().text(), item.tokens());
        Layout { ast, text, tokens, printer, next: None, level: 0, group: None }
    }

    pub(super) fn at(&self, kind: TokenKind) -> bool {
        self.tokens.first().is_some_and(|token| token.kind == kind)
    }

    /// Sets the gap before the next token. It belongs to the current group and indentation.
    pub(super) fn gap(&mut self, gap: Gap) -> &mut Self {
        if gap.is_hard() && self.group.is_none() {
            self.printer.flush();
        }
        self.next = Some(self.place(gap));
        self
    }

    fn place(&self, gap: Gap) -> Break {
        Break::new(gap, self.level, self.group.unwrap_or_default())
    }

    /// Takes the next token.
    pub(super) fn token(&mut self) -> &mut Self {
        let place = self.next.take().unwrap_or_else(|| self.place(Gap::Space));
        self.printer.push(self.tokens[0], self.spelling(), place);
        self.advance()
    }

    fn spelling(&self) -> &'a str {
        let written = |index: usize| &self.text[self.tokens[index].range()];
        match self.tokens[0].kind {
            // Before the label `_m`, a plain star would read as `*_` and `m`.
            TokenKind::Star if written(1).starts_with('_') => "*_",
            kind => plain_spelling(kind).unwrap_or_else(|| written(0)),
        }
    }

    pub(super) fn tokens(&mut self, count: usize) -> &mut Self {
        (0..count).fold(self, |layout, _| layout.token())
    }

    /// Takes the next token with no space before it.
    pub(super) fn glued(&mut self) -> &mut Self {
        self.gap(Gap::None).token()
    }

    /// Takes an infix operator, which starts a line if its group is broken. Comments that would
    /// part it from its operand go before it. A `*` has a label, unless its `spelling` is given.
    pub(super) fn operator(&mut self, spelling: Option<&'a str>) {
        let first = self.tokens[0];
        let has_label = first.kind == TokenKind::Star && spelling.is_none();
        let operand = self.tokens[1 + usize::from(has_label)].range().start;
        let after = TextRange::new(self.tokens[usize::from(has_label)].range().end, operand);
        let (spelling, place) = (spelling.unwrap_or(self.spelling()), self.place(Gap::Line));
        if self.printer.is_pinned(after) {
            self.printer.push_after(operand, first.kind, spelling, place);
        } else {
            self.printer.push(first, spelling, place);
        }
        self.advance();
        if has_label {
            self.glued();
        }
    }

    /// Keeps the semicolon that ends an item if a `///` comment stands before it. Without it, the
    /// comment would document the next item.
    pub(super) fn end_item(&mut self, last: Token) {
        if last.kind == TokenKind::Semicolon && self.printer.has_doc_before(last) {
            self.printer.push(last, ";", self.place(Gap::None));
        }
    }

    fn advance(&mut self) -> &mut Self {
        self.tokens = &self.tokens[1..];
        while starts_with_dropped(self.tokens) {
            self.tokens = &self.tokens[1..];
        }
        self
    }

    /// Lays out tokens on one line if they fit, and otherwise breaks all of the group's own gaps.
    pub(super) fn group(&mut self, content: impl FnOnce(&mut Self)) {
        self.any_group(GroupStart::NextWord, content);
    }

    /// A group that, when broken, is indented as a whole, its first line included.
    pub(super) fn hanging_group(&mut self, content: impl FnOnce(&mut Self)) {
        self.indented(|layout| layout.any_group(GroupStart::Hanging, content));
    }

    fn any_group(&mut self, start: GroupStart, content: impl FnOnce(&mut Self)) {
        let group = self.printer.open_group(start);
        let outer = self.group.replace(group);
        dstruct_model::deep(|| content(self));
        self.printer.close_group(group);
        self.group = outer;
    }

    pub(super) fn indented(&mut self, content: impl FnOnce(&mut Self)) {
        self.level += 1;
        content(self);
        self.level -= 1;
    }

    /// An opening token, content that is indented if it needs lines of its own, and a closing token.
    pub(super) fn enclosed(&mut self, padding: Gap, content: impl FnOnce(&mut Self)) {
        self.group(|layout| {
            layout.token().indented(|layout| content(layout.gap(padding)));
            layout.gap(padding).token();
        });
    }

    /// Content that follows on the same line if it fits there, and is otherwise indented below.
    pub(super) fn beside_or_below(&mut self, content: impl FnOnce(&mut Self)) {
        self.any_group(GroupStart::LastWord, |layout| {
            layout.indented(|layout| content(layout.gap(Gap::Line)));
        });
    }

    /// Brackets around elements with commas between them. `element` is given each one's index.
    pub(super) fn list(&mut self, mut element: impl FnMut(&mut Self, usize)) {
        let (padding, end) = match self.at(TokenKind::OpenBrace) {
            true => (Gap::Line, Gap::SpacedListEnd),
            false => (Gap::SoftLine, Gap::ListEnd),
        };
        if self.tokens[1].kind.is_closer() {
            self.token().glued();
            return;
        }
        self.group(|layout| {
            layout.token().indented(|layout| {
                element(layout.gap(padding), 0);
                for index in 1.. {
                    if !layout.at(TokenKind::Comma) {
                        break;
                    }
                    element(layout.glued().gap(Gap::Line), index);
                }
            });
            layout.gap(end).token();
        });
    }

    /// Braces around statements, each on a line of its own.
    pub(super) fn block<T>(&mut self, statements: &[T], statement: impl Fn(&mut Self, &T)) {
        self.token().indented(|layout| {
            for (index, each) in statements.iter().enumerate() {
                statement(layout.gap(if index == 0 { Gap::Hard } else { Gap::Paragraph }), each);
            }
        });
        self.gap(if statements.is_empty() { Gap::None } else { Gap::Hard }).token();
    }
}

fn starts_with_dropped(tokens: &[Token]) -> bool {
    match tokens {
        [first, ..] if first.kind == TokenKind::Semicolon => true,
        [first, second, ..] => first.kind == TokenKind::Comma && second.kind.is_closer(),
        _ => false,
    }
}

/// The ASCII spelling of an operator that has several.
fn plain_spelling(kind: TokenKind) -> Option<&'static str> {
    Some(match kind {
        TokenKind::NotEqual => "!=",
        TokenKind::AtMost => "<=",
        TokenKind::AtLeast => ">=",
        TokenKind::Arrow => "->",
        TokenKind::Star => "*",
        TokenKind::Not => "!",
        TokenKind::And => "&",
        TokenKind::Or => "|",
        TokenKind::Implies => "=>",
        TokenKind::Iff => "<=>",
        TokenKind::Square => "G",
        TokenKind::Diamond => "F",
        TokenKind::Circle => "X",
        _ => return None,
    })
}
