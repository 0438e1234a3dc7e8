//! JSON text in a buffer that is emptied between lines, so that only ending a line can fail.

use std::io::{self, Write};

use dstruct_model::{Formula, Subformula, Term, Value, deep};

use super::LineRange;
use dstruct_runtime::json::{binary_name, unary_name};

const BUFFER_BYTES: usize = 64 << 10;

pub(super) struct Text<'a> {
    buffer: Vec<u8>,
    out: &'a mut dyn Write,
}

impl<'a> Text<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Text<'a> {
        Text { buffer: Vec::new(), out }
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.out.write_all(&self.buffer)
    }

    #[inline]
    pub(super) fn raw(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    pub(super) fn number(&mut self, number: usize) -> &mut Self {
        self.raw(itoa::Buffer::new().format(number))
    }

    pub(super) fn boolean(&mut self, value: bool) -> &mut Self {
        self.raw(if value { "true" } else { "false" })
    }

    pub(super) fn string(&mut self, text: &str) -> &mut Self {
        serde_json::to_writer(&mut self.buffer, text).expect("a vector takes any bytes");
        self
    }

    pub(super) fn optional_string(&mut self, key: &str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.raw(key).string(text),
            None => self,
        }
    }

    pub(super) fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::String(text) => self.string(text),
            Value::Number(_) | Value::Bool(_) => self.raw(value.text()),
        }
    }

    pub(super) fn strings(&mut self, texts: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.list("[]", texts, |this, text| _ = this.string(text.as_ref()))
    }

    /// Items on one line, between the two `brackets`.
    pub(super) fn list<T>(
        &mut self,
        brackets: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        self.raw(&brackets[..1]);
        for (index, item) in items.into_iter().enumerate() {
            write(self.raw(if index == 0 { "" } else { ", " }), item);
        }
        self.raw(&brackets[1..])
    }

    /// An array with a line for each item. `margin` starts the line of its closing bracket.
    pub(super) fn lines<T>(
        &mut self,
        margin: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> io::Result<()> {
        self.raw("[");
        let mut is_empty = true;
        for item in items {
            self.raw(if is_empty { "" } else { "," }).raw(margin).raw("  ");
            write(self, item);
            is_empty = false;
            if self.buffer.len() >= BUFFER_BYTES {
                self.out.write_all(&self.buffer)?;
                self.buffer.clear();
            }
        }
        self.raw(if is_empty { "" } else { margin }).raw("]");
        Ok(())
    }

    pub(super) fn formula(&mut self, formula: Subformula<'_>) -> &mut Self {
        let (op, operands) = match formula.term() {
            Term::Constant(value) => return self.boolean(value),
            Term::Test(test) => return self.test(test),
            Term::Event(..) => return self.boolean(false),
            Term::Atom(name) => return self.string(name),
            Term::Unary(op, operand) => (unary_name(op), vec![operand]),
            Term::Chain(op, operands) => (binary_name(op), operands),
        };
        self.raw("{\"op\": ").string(op).raw(", \"args\": ");
        self.list("[]", operands, |this, operand| _ = deep(|| this.formula(operand))).raw("}")
    }

    pub(super) fn optional_formula(&mut self, key: &str, formula: Option<&Formula>) -> &mut Self {
        match formula {
            Some(formula) => self.raw(key).formula(formula.root()),
            None => self,
        }
    }

    pub(super) fn span(&mut self, span: Option<LineRange<'_>>) -> &mut Self {
        let Some(span) = span else { return self };
        self.raw(", \"span\": {\"file\": ").string(span.file);
        for (key, (line, column)) in [("start", span.start), ("end", span.end)] {
            self.raw(", ").string(key).raw(": {\"line\": ").number(line);
            self.raw(", \"column\": ").number(column).raw("}");
        }
        self.raw("}")
    }
}
