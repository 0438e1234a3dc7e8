//! The few rules of rustfmt that lines as short as ours can meet, and comments.

use crate::text::{INDENT, Lines, comment_lines};

const MAX_WIDTH: usize = 100;
/// The widest arguments that stay on the line of their call.
const MAX_ARGUMENTS: usize = 60;
/// Simple arguments that are all this short fill their lines.
const MAX_SHORT_ARGUMENT: usize = 10;

/// An expression, as far as it can be broken over lines.
pub(super) enum Shape {
    Word(String),
    Call(String, Vec<String>),
    /// Operands, and the operator between them.
    Chain(Vec<String>, &'static str),
}

impl Shape {
    pub(super) fn flat(&self) -> String {
        match self {
            Shape::Word(word) => word.clone(),
            Shape::Call(name, arguments) => format!("{name}({})", arguments.join(", ")),
            Shape::Chain(operands, op) => operands.join(&format!(" {op} ")),
        }
    }

    fn fits(&self, margins: usize) -> bool {
        let is_wide = matches!(self, Shape::Call(_, all) if all.len() > 1 && all.join(", ").len() > MAX_ARGUMENTS);
        !is_wide && margins + self.flat().len() <= MAX_WIDTH
    }
}

/// An expression between `before` and `after`.
pub(super) fn statement(out: &mut Lines, before: &str, shape: &Shape, after: &str) {
    let margins = out.indent + after.len();
    match shape {
        _ if shape.fits(margins + before.len()) => {
            out.line(format!("{before}{}{after}", shape.flat()))
        }
        _ if before.ends_with("= ") && shape.fits(margins + INDENT) => {
            out.line(before.trim_end());
            out.line(format!("{:INDENT$}{}{after}", "", shape.flat()));
        }
        Shape::Word(word) => out.line(format!("{before}{word}{after}")),
        Shape::Call(name, arguments) => {
            out.open(format!("{before}{name}("));
            list(out, arguments);
            out.close(format!("){after}"));
        }
        Shape::Chain(operands, op) => {
            out.line(format!("{before}{}", operands[0]));
            for (operand, count) in operands[1..].iter().zip(2..) {
                let after = if count == operands.len() { after } else { "" };
                out.line(format!("{:INDENT$}{op} {operand}{after}", ""));
            }
        }
    }
}

/// Opens the block of an `if` or a `while`.
pub(super) fn header(out: &mut Lines, before: &str, shape: &Shape) {
    let margins = out.indent + before.len();
    if shape.fits(margins + 2) || (matches!(shape, Shape::Call(..)) && !shape.fits(margins)) {
        statement(out, before, shape, " {");
    } else {
        statement(out, before, shape, "");
        out.line("{");
    }
    out.indent += INDENT;
}

fn list(out: &mut Lines, arguments: &[String]) {
    let is_simple = |it: &String| it.starts_with('"') || !it.contains(['(', ':']);
    let fills = arguments.iter().all(|it| it.len() <= MAX_SHORT_ARGUMENT && is_simple(it));
    let mut lines: Vec<String> = Vec::new();
    for argument in arguments {
        match lines.last_mut() {
            Some(line) if fills && out.indent + line.len() + argument.len() + 2 < MAX_WIDTH => {
                *line += &format!(" {argument},");
            }
            _ => lines.push(format!("{argument},")),
        }
    }
    lines.iter().for_each(|line| out.line(line));
}

/// A field with its type or its value.
pub(super) fn field(out: &mut Lines, text: &str) {
    match text.split_once(": ").filter(|_| out.indent + text.len() >= MAX_WIDTH) {
        Some((name, rest)) => {
            out.line(format!("{name}:"));
            out.line(format!("{:INDENT$}{rest},", ""));
        }
        None => out.line(format!("{text},")),
    }
}

/// A method's signature, with its parameters' names and types.
pub(super) fn signature(
    out: &mut Lines,
    head: &str,
    mut params: Vec<(String, String)>,
    returns: Option<String>,
    end: &str,
) {
    let returns = returns.map(|ty| format!(" -> {ty}")).unwrap_or_default();
    let one_line = |params: &[(String, String)]| {
        let params: String = params.iter().map(|(name, ty)| format!(", {name}: {ty}")).collect();
        format!("{head}(&mut self{params}){returns}{end}")
    };
    // At just this width, editions of rustfmt break a declaration in different ways.
    if end == ";" && out.indent + one_line(&params).len() == MAX_WIDTH {
        params.iter_mut().rev().take(1).for_each(|last| last.0.push('_'));
    }
    if out.indent + one_line(&params).len() <= MAX_WIDTH {
        return out.line(one_line(&params));
    }
    out.open(format!("{head}("));
    out.line("&mut self,");
    for (name, ty) in &params {
        let line = format!("{name}: {ty},");
        match ty.strip_prefix("Option<").and_then(|rest| rest.strip_suffix('>')) {
            Some(inner) if out.indent + line.len() > MAX_WIDTH => {
                out.open(format!("{name}: Option<"));
                out.line(format!("{inner},"));
                out.close(">,");
            }
            _ => out.line(line),
        }
    }
    out.close(format!("){returns}{end}"));
}

/// A doc comment in which only code spans are markup, so that nothing in it is run as a test.
pub(super) fn doc(out: &mut Lines, comment: &str) {
    for line in comment_lines(comment) {
        out.line(format!("/// {}", escaped(&line)).trim_end());
    }
}

fn escaped(line: &str) -> String {
    let has_spans = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let marker = line.find(|c: char| !c.is_ascii_digit());
    let (mut text, mut is_code) = (String::new(), false);
    for (at, c) in line.char_indices() {
        is_code ^= has_spans && c == '`';
        let starts_block = Some(at) == marker && ".)-+>#=~|".contains(c);
        if !is_code && (starts_block || "\\[]<*".contains(c) || (c == '`' && !has_spans)) {
            text.push('\\');
        }
        text.push(c);
    }
    text
}
