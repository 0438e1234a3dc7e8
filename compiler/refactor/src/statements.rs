//! Takes a `structure` apart into its statements, and writes new ones.

use dstruct_db::WrittenGraph;
use dstruct_graph::{Label, NodeId};
use dstruct_syntax::ast::{Arc, Ast, Body, Ident, Span, Statement};
use dstruct_syntax::{Item, TextRange, quote_label, quote_name};

use crate::source::{LINE_BREAKS, trailing_end, write_comments};

/// The text of a `structure`, cut so that each comment goes with the statement it is about.
pub(crate) struct Statements<'a> {
    /// Up to the opening brace, with the comments on its line.
    pub(crate) head: &'a str,
    pub(crate) list: Vec<Commented<'a>>,
    /// From after the last statement's line.
    pub(crate) tail: &'a str,
}

pub(crate) struct Commented<'a> {
    item: Item<'a>,
    pub(crate) statement: &'a Statement,
    before: &'a str,
    after: &'a str,
}

impl<'a> Statements<'a> {
    pub(crate) fn of(item: Item<'a>) -> Option<Statements<'a>> {
        let definition = item.ast().definition()?;
        let Body::Structure(statements) = &definition.body else { return None };
        let (file, item_range) = (item.file(), item.full_range());
        let opening = item.range(Span { start: 0, end: definition.name.token + 2 });
        let mut end = trailing_end(file, opening.end);
        let head = &file.text()[item_range.start..end];
        let list = statements.iter().map(|statement| {
            let range = item.range(statement.span());
            let before = &file.text()[end..range.start];
            end = trailing_end(file, range.end);
            Commented { item, statement, before, after: &file.text()[range.end..end] }
        });
        Some(Statements { head, list: list.collect(), tail: &file.text()[end..item_range.end] })
    }

    /// The structure with `body` as its statements.
    pub(crate) fn around(&self, body: &str) -> String {
        let mut text = [self.head, body].concat();
        on_new_line(&mut text, self.tail);
        text
    }
}

impl<'a> Commented<'a> {
    pub(crate) fn range(&self) -> TextRange {
        self.item.range(self.statement.span())
    }

    pub(crate) fn arcs(&self) -> &'a [Arc] {
        match self.statement {
            Statement::Node { .. } => &[],
            Statement::Path { arcs, .. } => {
                &self.item.ast().arcs[arcs.start as usize..arcs.end as usize]
            }
        }
    }

    /// The node that it declares or starts with.
    pub(crate) fn first(&self) -> Ident {
        match *self.statement {
            Statement::Node { name: first, .. } | Statement::Path { first, .. } => first,
        }
    }

    /// Each mention of a node, in order.
    pub(crate) fn mentions(&self) -> impl Iterator<Item = Ident> + use<'a> {
        let steps = self.arcs().chunk_by(|left, right| left.target == right.target);
        [self.first()].into_iter().chain(steps.map(|step| step[0].target))
    }

    pub(crate) fn copy_to(&self, body: &mut String) {
        self.write_as(body, &self.item.file().text()[self.range()]);
    }

    /// Writes `text` between the comments that stood before and after the statement.
    pub(crate) fn write_as(&self, body: &mut String, text: &str) {
        on_new_line(body, self.before);
        body.extend([text, self.after]);
    }

    /// Like [`Self::write_as`], for a `text` that lacks the comments inside the statement. They are
    /// written before it.
    pub(crate) fn replace_in(&self, body: &mut String, text: &str) {
        let (file, mut all) = (self.item.file(), String::new());
        write_comments(&mut all, file, file.comments_in(self.range()));
        all += text;
        if !all.is_empty() || self.before.contains('/') || !self.after.is_empty() {
            self.write_as(body, all.trim_start());
        }
    }
}

/// Appends `text` on a new line, or after a blank one if it starts with that.
fn on_new_line(body: &mut String, text: &str) {
    let text = text.trim_start_matches([' ', '\t', ';']);
    body.truncate(body.trim_end().len());
    body.extend([if text.starts_with(LINE_BREAKS) { "" } else { "\n" }, text]);
}

/// Maps each of a structure's names to its node in the graph.
pub(crate) struct Numbering(Vec<NodeId>);

impl Numbering {
    pub(crate) fn new(ast: &Ast, own: &WrittenGraph) -> Numbering {
        let mut by_symbol = vec![0; ast.symbols.len()];
        for (id, node) in own.nodes.iter().enumerate() {
            node.name.symbol().inspect(|&symbol| by_symbol[symbol] = id);
        }
        Numbering(by_symbol)
    }

    pub(crate) fn of(&self, name: Ident) -> NodeId {
        name.symbol().map_or(0, |symbol| self.0[symbol])
    }
}

/// Writes arcs, joining each to the one before where it can: `a -s,f-> b -s-> c`.
#[derive(Default)]
pub(crate) struct Paths<'a> {
    text: String,
    /// The ends of the last arc, and where its labels end in `text`.
    last: Option<(&'a str, &'a str, usize)>,
}

impl<'a> Paths<'a> {
    pub(crate) fn arc(&mut self, source: &'a str, label: &str, target: &'a str) {
        match self.last {
            Some((from, to, end)) if (from, to) == (source, target) => {
                self.text.replace_range(end.., ",");
            }
            Some((_, to, _)) if to == source => self.text += " -",
            last => self.text.extend([last.map_or("", |_| "\n"), &quote_name(source), " -"]),
        }
        self.text += &quote_label(label);
        self.last = Some((source, target, self.text.len()));
        self.text.extend(["-> ", &quote_name(target)]);
    }

    pub(crate) fn finish(self) -> String {
        self.text
    }
}

/// Puts `s` before `f`, as people write them, and other labels after.
pub(crate) fn label_rank(label: &Label) -> (bool, bool) {
    (*label != Label::SUCCESS, *label != Label::FAILURE)
}
