//! Parses a script. It accepts exactly what the engine does, within two limits.

use std::fmt;
use std::ops::Range;

use dstruct_model::Release;

use super::ast::{Arithmetic, Assign, Assignment, Expr, ExprKind, Infix, Prefix, Script};
use super::lexer::{Token, token_at};
use crate::Scalar;
use crate::scalar::leading_real;

/// The length of the longest script that is read.
pub const MAX_BYTES: usize = 1 << 16;

/// How deeply operands may lie within each other.
pub const MAX_NESTING: usize = 128;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// In bytes of the script.
    pub range: Range<usize>,
    pub message: String,
    /// Whether the script is only past one of our limits. The engine may still accept it.
    pub is_limit: bool,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Assignment,
    Choice,
    Or,
    And,
    Comparison,
    BitOr,
    BitAnd,
    Sum,
    Product,
    Prefix,
}

/// An operator's own level, and that of its right side.
fn levels(operator: Infix, release: Release) -> (Level, Level) {
    match operator {
        Infix::Or | Infix::And if release == Release::V4_8 => (Level::Or, Level::Comparison),
        // 4.8 groups arithmetic to the right. After `+` and `*` that changes only the rounding.
        Infix::Arithmetic(Arithmetic::Subtract) if release == Release::V4_8 => {
            (Level::Sum, Level::Sum)
        }
        Infix::Arithmetic(Arithmetic::Divide) if release == Release::V4_8 => {
            (Level::Product, Level::Product)
        }
        Infix::Or => (Level::Or, Level::And),
        Infix::And => (Level::And, Level::Comparison),
        Infix::BitOr | Infix::BitXor => (Level::BitOr, Level::BitAnd),
        Infix::BitAnd => (Level::BitAnd, Level::Sum),
        Infix::Join | Infix::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => {
            (Level::Sum, Level::Product)
        }
        Infix::Arithmetic(_) => (Level::Product, Level::Prefix),
    }
}

impl Script {
    pub fn parse(text: &str) -> Result<Script, SyntaxError> {
        Script::parse_in(text, Release::V4_10)
    }

    /// In 4.8, `&&` binds no tighter than `||`, and `a - b + c` is `a - (b + c)`. What only that
    /// release refuses is accepted here.
    pub fn parse_in(text: &str, release: Release) -> Result<Script, SyntaxError> {
        if text.len() > MAX_BYTES {
            let message = format!("the script is longer than {MAX_BYTES} bytes");
            return Err(SyntaxError { range: 0..text.len(), message, is_limit: true });
        }
        let (token, range) = token_at(text, 0);
        let mut parser = Parser { text, release, token, range, end: 0, depth: 0 };
        if token == Token::End {
            return Err(parser.error("the script is empty".into()));
        }
        let mut statements = Vec::new();
        while parser.token != Token::End {
            statements.push(parser.expression(Level::Assignment)?);
            while parser.token == Token::Semicolon {
                parser.advance();
            }
        }
        Ok(Script { statements })
    }
}

struct Parser<'a> {
    text: &'a str,
    release: Release,
    token: Token,
    range: Range<usize>,
    /// Where the token before ends.
    end: usize,
    depth: usize,
}

impl Parser<'_> {
    fn expression(&mut self, least: Level) -> Result<Expr, SyntaxError> {
        if self.depth == MAX_NESTING {
            let message = format!("the script nests more than {MAX_NESTING} levels deep");
            return Err(SyntaxError { is_limit: true, ..self.error(message) });
        }
        self.depth += 1;
        let start = self.range.start;
        let mut left = self.operand()?;
        loop {
            let kind = match self.token {
                Token::Assign(operator) if least == Level::Assignment => {
                    self.assignment(left, operator)?
                }
                Token::Question if least <= Level::Choice => self.choice(left)?,
                Token::Compare(_) if least <= Level::Comparison => self.comparisons(left)?,
                Token::Infix(operator) if least <= levels(operator, self.release).0 => {
                    self.infixes(left, least)?
                }
                _ => break,
            };
            let is_complete = matches!(kind, ExprKind::Assign(_) | ExprKind::Choice(_));
            left = Expr { kind, range: start..self.end };
            if is_complete {
                break;
            }
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr, SyntaxError> {
        let (range, text) = (self.range.clone(), &self.text[self.range.clone()]);
        let kind = match self.token {
            Token::Prefix(operator) => return self.prefix(operator),
            Token::Infix(Infix::Arithmetic(Arithmetic::Subtract)) => {
                return self.prefix(Prefix::Negate);
            }
            Token::Open => {
                self.advance();
                let inner = self.expression(Level::Assignment)?;
                return self.expect(Token::Close, "`)`").map(|()| inner);
            }
            Token::Name => ExprKind::Name(text.into()),
            _ => ExprKind::Literal(self.literal(text)?),
        };
        self.advance();
        Ok(Expr { kind, range })
    }

    fn literal(&self, text: &str) -> Result<Scalar, SyntaxError> {
        Ok(match self.token {
            Token::True => Scalar::Real(1.0),
            Token::False => Scalar::Real(0.0),
            // The engine reads an integer that is too large as 0.
            Token::Integer => Scalar::Integer(text.parse().unwrap_or(0)),
            Token::Hex => Scalar::Integer(i64::from_str_radix(&text[2..], 16).unwrap_or(0)),
            Token::Real => match leading_real(text) {
                Some((value, _)) => Scalar::Real(value),
                None => return Err(self.error(format!("`{text}` is out of a double's range"))),
            },
            Token::Text => Scalar::Text(text[1..text.len() - 1].into()),
            _ => return Err(self.unexpected("a value")),
        })
    }

    fn prefix(&mut self, operator: Prefix) -> Result<Expr, SyntaxError> {
        let start = self.range.start;
        self.advance();
        let operand = Box::new(self.expression(Level::Prefix)?);
        Ok(Expr { kind: ExprKind::Prefix(operator, operand), range: start..self.end })
    }

    fn assignment(&mut self, target: Expr, operator: Assign) -> Result<ExprKind, SyntaxError> {
        let operator_range = self.range.clone();
        self.advance();
        let value = self.expression(Level::Assignment)?;
        Ok(ExprKind::Assign(Box::new(Assignment { target, operator, operator_range, value })))
    }

    fn choice(&mut self, test: Expr) -> Result<ExprKind, SyntaxError> {
        self.advance();
        let then = self.expression(Level::Assignment)?;
        self.expect(Token::Colon, "the `:` of `? :`")?;
        Ok(ExprKind::Choice(Box::new([test, then, self.expression(Level::Choice)?])))
    }

    fn comparisons(&mut self, first: Expr) -> Result<ExprKind, SyntaxError> {
        let mut rest = Vec::new();
        while let Token::Compare(comparison) = self.token {
            self.advance();
            rest.push((comparison, self.expression(Level::BitOr)?));
        }
        Ok(ExprKind::Compare(Box::new(first), rest))
    }

    fn infixes(&mut self, first: Expr, least: Level) -> Result<ExprKind, SyntaxError> {
        let mut rest = Vec::new();
        while let Token::Infix(operator) = self.token
            && least <= levels(operator, self.release).0
        {
            self.advance();
            rest.push((operator, self.expression(levels(operator, self.release).1)?));
        }
        Ok(ExprKind::Infix(Box::new(first), rest))
    }

    fn advance(&mut self) {
        self.end = self.range.end;
        (self.token, self.range) = token_at(self.text, self.end);
    }

    fn expect(&mut self, token: Token, expected: &str) -> Result<(), SyntaxError> {
        if self.token != token {
            return Err(self.unexpected(expected));
        }
        self.advance();
        Ok(())
    }

    fn unexpected(&self, expected: &str) -> SyntaxError {
        let found = &self.text[self.range.clone()];
        self.error(match (self.token, found) {
            (Token::End, _) => format!("expected {expected}, but the script ends"),
            (Token::BadNumber, _) => format!("`{found}` is not a number"),
            (Token::Unknown, "'") => "this string has no closing `'`".into(),
            (Token::Unknown, "\"") => "a script's strings are written in single quotes".into(),
            (Token::Unknown, "{" | "}") => "a script names its keys without braces".into(),
            (Token::Unknown, _) => format!("a script cannot contain `{}`", found.escape_debug()),
            _ => format!("expected {expected}, found `{}`", found.escape_debug()),
        })
    }

    fn error(&self, message: String) -> SyntaxError {
        SyntaxError { range: self.range.clone(), message, is_limit: false }
    }
}
