//! Compiles a script. It accepts exactly what the engine does, within two limits.

use std::fmt;
use std::ops::Range;

use super::code::{Arithmetic, Assign, Infix, KeyUse, Prefix, Role, Script, Step};
use super::lexer::{Token, token_at};
use super::operators;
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
fn levels(operator: Infix) -> (Level, Level) {
    match operator {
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
        if text.len() > MAX_BYTES {
            let message = format!("the script is longer than {MAX_BYTES} bytes");
            return Err(SyntaxError { range: 0..text.len(), message, is_limit: true });
        }
        let (token, range) = token_at(text, 0);
        let mut parser = Parser { text, token, range, end: 0, depth: 0, script: Script::default() };
        if token == Token::End {
            return Err(parser.error("the script is empty".into()));
        }
        loop {
            parser.expression(Level::Assignment)?;
            while parser.token == Token::Semicolon {
                parser.advance();
            }
            if parser.token == Token::End {
                return Ok(parser.script);
            }
            parser.emit(Step::Pop);
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    token: Token,
    range: Range<usize>,
    /// Where the token before ends.
    end: usize,
    depth: usize,
    script: Script,
}

impl Parser<'_> {
    fn expression(&mut self, least: Level) -> Result<(), SyntaxError> {
        if self.depth == MAX_NESTING {
            let message = format!("the script nests more than {MAX_NESTING} levels deep");
            return Err(SyntaxError { is_limit: true, ..self.error(message) });
        }
        self.depth += 1;
        let (start, first_step) = (self.range.start, self.script.steps.len());
        self.operand()?;
        loop {
            match self.token {
                Token::Assign(operator) if least == Level::Assignment => {
                    break self.assignment(operator, start..self.end, first_step)?;
                }
                Token::Question if least <= Level::Choice => break self.choice()?,
                Token::Compare(_) if least <= Level::Comparison => self.comparisons()?,
                Token::Infix(operator) if least <= levels(operator).0 => {
                    self.advance();
                    self.expression(levels(operator).1)?;
                    self.emit(Step::Infix(operator));
                }
                _ => break,
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<(), SyntaxError> {
        let text = &self.text[self.range.clone()];
        let step = match self.token {
            Token::Prefix(operator) => return self.prefix(operator),
            Token::Infix(Infix::Arithmetic(Arithmetic::Subtract)) => {
                return self.prefix(Prefix::Negate);
            }
            Token::Open => {
                self.advance();
                self.expression(Level::Assignment)?;
                return self.expect(Token::Close, "`)`");
            }
            Token::Name => {
                let range = self.range.clone();
                self.script.keys.push(KeyUse { name: text.into(), range, role: Role::Read });
                Step::Load(text.into())
            }
            Token::True => Step::Push(Scalar::Real(1.0)),
            Token::False => Step::Push(Scalar::Real(0.0)),
            // The engine reads an integer that is too large as 0.
            Token::Integer => Step::Push(Scalar::Integer(text.parse().unwrap_or(0))),
            Token::Hex => {
                Step::Push(Scalar::Integer(i64::from_str_radix(&text[2..], 16).unwrap_or(0)))
            }
            Token::Real => match leading_real(text) {
                Some((value, _)) => Step::Push(Scalar::Real(value)),
                None => return Err(self.error(format!("`{text}` is out of a double's range"))),
            },
            Token::Text => Step::Push(Scalar::Text(text[1..text.len() - 1].into())),
            _ => return Err(self.unexpected("a value")),
        };
        self.emit(step);
        self.advance();
        Ok(())
    }

    fn prefix(&mut self, operator: Prefix) -> Result<(), SyntaxError> {
        self.advance();
        self.expression(Level::Prefix)?;
        self.emit(Step::Prefix(operator));
        Ok(())
    }

    /// The left side is at `target`, and has been compiled from `first_step` on.
    fn assignment(
        &mut self,
        operator: Assign,
        target: Range<usize>,
        first_step: usize,
    ) -> Result<(), SyntaxError> {
        let operator_range = self.range.clone();
        self.advance();
        let [Step::Load(name)] = &self.script.steps[first_step..] else {
            self.script.steps[first_step] = Step::BadTarget;
            self.script.bad_targets.push(target);
            return self.expression(Level::Assignment);
        };
        let (name, key) = (name.clone(), self.script.keys.len() - 1);
        self.script.steps[first_step] = Step::Prepare(name.clone(), operator);
        self.expression(Level::Assignment)?;
        let constant = match &self.script.steps[first_step + 1..] {
            [Step::Push(value)] => Some(value.clone()),
            [Step::Push(value), Step::Prefix(sign)] => operators::prefix(*sign, value),
            _ => None,
        };
        self.script.keys[key].role = Role::Target { operator, operator_range, constant };
        self.emit(Step::Store(name, operator));
        Ok(())
    }

    fn choice(&mut self) -> Result<(), SyntaxError> {
        self.advance();
        let test = self.emit(Step::JumpUnless(0));
        self.expression(Level::Assignment)?;
        self.expect(Token::Colon, "the `:` of `? :`")?;
        let exit = self.emit(Step::Jump(0));
        self.land(test);
        self.expression(Level::Choice)?;
        self.land(exit);
        Ok(())
    }

    fn comparisons(&mut self) -> Result<(), SyntaxError> {
        let mut links = Vec::new();
        while let Token::Compare(comparison) = self.token {
            self.advance();
            self.expression(Level::BitOr)?;
            links.push(self.emit(Step::Compare(comparison, 0)));
        }
        self.emit(Step::Pop);
        self.emit(Step::Push(Scalar::Real(1.0)));
        links.into_iter().for_each(|link| self.land(link));
        Ok(())
    }

    /// Returns the step's index.
    fn emit(&mut self, step: Step) -> usize {
        self.script.steps.push(step);
        self.script.steps.len() - 1
    }

    /// Makes a jump lead to the next step.
    fn land(&mut self, jump: usize) {
        let next = self.script.steps.len();
        if let Step::Jump(to) | Step::JumpUnless(to) | Step::Compare(_, to) =
            &mut self.script.steps[jump]
        {
            *to = next;
        }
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
