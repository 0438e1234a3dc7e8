//! Finds what a file declares by matching brackets, so that only the few bodies that matter need
//! to be parsed, and a macro that we cannot see spoils no more than one declaration.

use std::ops::Range;
use std::sync::Arc;

use dstruct_model::Name;
use rustc_hash::FxHashSet;

use crate::item::{Item, ItemKind, TemplateParameter};
use crate::name::{Qualified, template_arguments};
use crate::token::{Token, text_at};

/// How deep namespaces and classes may nest.
const MAX_DEPTH: usize = 32;

/// How the macros start that are known to declare no ports.
const HARMLESS_MACROS: [&str; 5] = ["EIGEN_", "FRIEND_TEST", "MOCK_", "Q_", "RCLCPP_"];

#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) items: Vec<Item>,
    /// What follows each `using namespace`. One inside a function counts for the whole file.
    pub(crate) used_namespaces: Vec<Vec<Name>>,
    /// The classes in which a macro that we cannot see declares members.
    pub(crate) classes_with_macros: FxHashSet<usize>,
}

/// A namespace or class that is open.
struct Block {
    names: Arc<[Name]>,
    class: Option<usize>,
    end: usize,
}

struct Outliner<'t, 'a> {
    tokens: &'t [Token<'a>],
    /// For each opening bracket, the index of the one that closes it. A brace that is left open
    /// reaches past the last token. Other tokens have their own index.
    closers: Vec<usize>,
    blocks: Vec<Block>,
    /// The parameters of the template that the next item is.
    template: Vec<TemplateParameter>,
    outline: Outline,
}

pub(crate) fn outline(tokens: &[Token<'_>]) -> Outline {
    let file = Block { names: Arc::new([]), class: None, end: tokens.len() };
    let outline = Outline { used_namespaces: used_namespaces(tokens), ..Outline::default() };
    let closers = closers(tokens);
    let mut outliner = Outliner { tokens, closers, blocks: vec![file], template: vec![], outline };
    let mut at = 0;
    while at < tokens.len() {
        while outliner.block().end <= at {
            outliner.blocks.pop();
        }
        at = outliner.item(at).max(at + 1);
    }
    outliner.outline
}

fn used_namespaces(tokens: &[Token<'_>]) -> Vec<Vec<Name>> {
    let is_directive =
        |&at: &usize| tokens[at].is("using") && text_at(tokens, at + 1) == "namespace";
    let names = (0..tokens.len()).filter(is_directive).map(|at| Qualified::parse(tokens, at + 2).0);
    names.map(|name| name.segments.into_iter().map(|segment| segment.name).collect()).collect()
}

/// Braces are matched apart from the others, so a stray parenthesis stays within its block.
fn closers(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut closers: Vec<usize> = (0..tokens.len()).collect();
    let (mut braces, mut others) = (Vec::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        let open = match &*token.text {
            "{" => {
                closers[index] = tokens.len();
                braces.push(index);
                None
            }
            "(" | "[" => {
                others.push(index);
                None
            }
            "}" => {
                braces.pop().inspect(|&brace| while others.pop_if(|it| *it > brace).is_some() {})
            }
            ")" | "]" => others.pop_if(|open| Some(&*open) > braces.last()),
            _ => None,
        };
        if let Some(open) = open {
            closers[open] = index;
        }
    }
    closers
}

impl<'t> Outliner<'t, '_> {
    fn block(&self) -> &Block {
        self.blocks.last().expect("the file's block ends after its last token")
    }

    fn text(&self, at: usize) -> &'t str {
        text_at(self.tokens, at)
    }

    /// The index after a token, or after the brackets that it opens.
    fn after(&self, at: usize) -> usize {
        self.closers.get(at).map_or(at, |&closer| self.tokens.len().min(closer + 1))
    }

    /// The first of `stops` outside brackets, or else the end of the block.
    fn find(&self, mut at: usize, stops: &[&str]) -> usize {
        while at < self.block().end && !stops.contains(&self.text(at)) {
            at = self.after(at);
        }
        at
    }

    /// Reads what starts at `at`, and gives the index to go on from.
    fn item(&mut self, at: usize) -> usize {
        match (self.text(at), self.text(at + 1)) {
            (";" | "}" | ":", _) | ("inline", "namespace") => at + 1,
            ("public" | "protected" | "private", _) => at + 1,
            ("extern", _) if self.text(at + 2) == "{" => at + 3,
            ("template", "<") => self.template_parameters(at + 1),
            ("namespace", _) => self.namespace(at),
            ("class" | "struct", _) => self.class(at).unwrap_or_else(|| self.declaration(at)),
            ("enum", _) | ("typedef", "enum") => self.enumeration(at),
            ("typedef", "struct") if self.text(self.find(at, &["{", ";"])) == "{" => at + 1,
            ("using" | "typedef", _) => self.alias(at),
            _ => self.declaration(at),
        }
    }

    fn push(&mut self, kind: ItemKind, name: &Qualified, tokens: Range<usize>) {
        let template = std::mem::take(&mut self.template);
        let (last, qualifier) = name.segments.split_last().unzip();
        self.outline.items.push(Item {
            kind,
            name: last.map(|last| last.name.clone()).unwrap_or_default(),
            span: self.tokens[last.map_or(tokens.start, |last| last.at)].span,
            enclosing: self.block().names.clone(),
            qualifier: qualifier.unwrap_or_default().to_vec(),
            class: self.block().class,
            template,
            is_specialization: last.is_some_and(|last| !last.arguments.is_empty()),
            tokens,
            code: Default::default(),
        });
    }

    fn enter(&mut self, name: &Qualified, class: Option<usize>, open: usize) -> usize {
        if self.blocks.len() > MAX_DEPTH {
            return self.after(open);
        }
        let inner = name.segments.iter().map(|segment| segment.name.clone());
        let names = self.block().names.iter().cloned().chain(inner).collect();
        self.blocks.push(Block { names, class, end: self.closers[open] });
        open + 1
    }

    fn template_parameters(&mut self, open: usize) -> usize {
        let mut start = open + 1;
        for end in template_arguments(self.tokens, open).unwrap_or_default() {
            let equals = (start..end).find(|&at| self.text(at) == "=");
            if end > start {
                let name = self.text(equals.unwrap_or(end) - 1).into();
                let default = equals.map(|at| Qualified::parse_all(&self.tokens[..end], at + 1));
                let is_pack = (start..end).any(|at| self.text(at) == "...");
                self.template.push(TemplateParameter { name, default, is_pack });
            }
            start = end + 1;
        }
        start
    }

    fn namespace(&mut self, at: usize) -> usize {
        let (name, next) = Qualified::parse(self.tokens, at + 1);
        let end = self.find(next, &["{", ";"]);
        if self.text(end) == "{" {
            return self.enter(&name, None, end);
        }
        self.push(ItemKind::Alias(Qualified::parse(self.tokens, next + 1).0), &name, at..end);
        end
    }

    fn class(&mut self, at: usize) -> Option<usize> {
        // The name is the last before the bases. Those before it are macros such as `EXPORT`.
        let (mut name, mut next) = (Qualified::default(), at + 1);
        while !matches!(self.text(next), ":" | "{") {
            match self.tokens.get(next)? {
                token if token.is("final") || token.is("[") => next = self.after(next),
                token if token.is_word() => (name, next) = Qualified::parse(self.tokens, next),
                _ => return None,
            }
            if next > at + 64 {
                return None;
            }
        }
        let mut bases = Vec::new();
        while let ":" | "," = self.text(next) {
            next += 1;
            while let "public" | "protected" | "private" | "virtual" = self.text(next) {
                next += 1;
            }
            let (base, end) = Qualified::parse(self.tokens, next);
            bases.push(base);
            next = self.find(end, &[",", "{", ";"]);
        }
        if self.text(next) != "{" {
            return None;
        }
        self.push(ItemKind::Class { bases }, &name, at..next);
        Some(self.enter(&name, Some(self.outline.items.len() - 1), next))
    }

    fn enumeration(&mut self, at: usize) -> usize {
        let open = self.find(at, &["{", ";"]);
        if self.text(open) != "{" {
            return open;
        }
        let (end, mut values, mut before) = (self.closers[open], Vec::new(), open);
        while before + 1 < end {
            values.push(self.text(before + 1).into());
            before = self.find(before + 1, &[",", "}"]);
        }
        let name = match (self.text(at), self.text(at + 1)) {
            ("typedef", _) => end + 1,
            (_, "class" | "struct") => at + 2,
            _ => at + 1,
        };
        self.push(ItemKind::Enum { values }, &Qualified::parse(self.tokens, name).0, at..end);
        end
    }

    fn alias(&mut self, at: usize) -> usize {
        let end = self.find(at, &[";"]);
        let tokens = &self.tokens[..end];
        let (name, target) = match (self.text(at), self.text(at + 1), self.text(at + 2)) {
            ("typedef", ..) => (end - 1, Qualified::parse_all(&tokens[..end - 1], at + 1)),
            (_, "namespace", _) => return end,
            (_, _, "=") => (at + 1, Qualified::parse_all(tokens, at + 3)),
            _ => (end - 1, Qualified::parse_all(tokens, at + 1)),
        };
        // `using Base::Base` inherits constructors.
        if !matches!(&target.segments[..], [.., a, b] if a.name == b.name) {
            self.push(ItemKind::Alias(target), &Qualified::parse(tokens, name).0, at..end);
        }
        end
    }

    /// A function, a variable, or the use of a macro that we cannot see.
    fn declaration(&mut self, start: usize) -> usize {
        let (mut name, mut parameters, mut at) = (Qualified::default(), None, start);
        let mut has_initializers = false;
        while at < self.block().end {
            let follows_name =
                at > start && (self.tokens[at - 1].is_word() || self.text(at - 1) == ">");
            match (self.text(at), &parameters) {
                (";", _) => break,
                ("operator", None) => {
                    name = Qualified::default();
                    at = self.find(at + 2, &["(", ";"]);
                    continue;
                }
                ("=", _) => {
                    at = self.find(at, &[";"]);
                    break;
                }
                ("decltype" | "__attribute__" | "alignas", _) => at += 1,
                ("(", None) => parameters = Some(at..self.after(at)),
                (":", Some(_)) => has_initializers = true,
                ("{", Some(parameters)) if !(has_initializers && follows_name) => {
                    let kind = ItemKind::Function { parameters: parameters.clone(), body: at };
                    self.push(kind, &name, start..self.after(at));
                    return self.after(at);
                }
                (_, None) if self.tokens[at].is_word() => {
                    let (word, end) = Qualified::parse(self.tokens, at);
                    let is_macro = at == start && self.tokens[at].looks_like_macro();
                    (name, at) = (word, end.max(at + 1));
                    let next = if self.text(at) == "(" { self.after(at) } else { at };
                    if is_macro && self.tokens.get(next).is_some_and(starts_item) {
                        at = next;
                        break;
                    }
                    continue;
                }
                _ => {}
            }
            at = self.after(at);
        }
        let end = at.min(self.tokens.len());
        let is_macro = self.tokens[start].looks_like_macro() && name.last() == self.text(start);
        if is_macro && !HARMLESS_MACROS.iter().any(|it| self.text(start).starts_with(it)) {
            self.outline.classes_with_macros.extend(self.block().class);
        }
        self.push(ItemKind::Declaration, &name, start..end);
        end
    }
}

/// Whether a token after a macro shows that the macro stood alone, without a semicolon.
fn starts_item(token: &Token<'_>) -> bool {
    token.starts_line && token.is_word()
}
