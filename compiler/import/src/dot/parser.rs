//! DOT's grammar.
//!
//! No library serves: `dot-parser` is GPL, and `graphviz-rust` keeps no places for our errors.

use std::sync::Arc;

use dstruct_check::Code;
use dstruct_model::deep;
use dstruct_syntax::MAX_NESTING;

use super::drawing::Drawing;
use super::label::Id;
use super::lexer::{self, Kind, Token};
use super::statements::{Attributes, Block, Defaults, Endpoint, Statements};
use crate::allowance::Allowance;
use crate::problem::{Excerpt, Fallible, Problem, Source};

/// The graphs of a file.
pub(super) fn parse(source: &Arc<Source>) -> Fallible<Vec<Drawing>> {
    let mut parser = Parser { source, token: lexer::next(source, 0)? };
    let (mut drawings, mut allowance) = (Vec::new(), Allowance::for_input(source.text.len()));
    loop {
        let drawing;
        (drawing, allowance) = parser.graph(allowance)?.finish()?;
        drawings.push(drawing);
        while parser.eat(Kind::Symbol(';'))? {}
        if parser.token.kind == Kind::End {
            return Ok(drawings);
        }
    }
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    token: Token,
}

impl<'a> Parser<'a> {
    fn graph(&mut self, allowance: Allowance) -> Fallible<Statements<'a>> {
        let (is_strict, range) = (self.eat_keyword("strict")?, self.token.range);
        if self.at_keyword("graph") {
            return Err(self
                .error("this graph is undirected")
                .help("write `digraph`, with `->` for its arcs")
                .into());
        } else if !self.eat_keyword("digraph")? {
            return Err(self.expected("`digraph`").into());
        }
        let name = self.optional_id()?.map(|id| id.text);
        let drawing = Drawing { name, range, ..Drawing::default() };
        let mut graph = Statements::new(self.source, allowance, drawing, is_strict);
        self.block(&mut graph, &mut Block::default(), 0)?;
        Ok(graph)
    }

    fn block(&mut self, graph: &mut Statements, block: &mut Block, depth: usize) -> Fallible<()> {
        if depth > MAX_NESTING {
            let error = self.error(format!("this is nested more than {MAX_NESTING} levels deep"));
            return Err(Problem { code: Code::Limit, ..error }.into());
        }
        let opening = self.token.range;
        self.expect('{')?;
        while !self.eat(Kind::Symbol('}'))? {
            if self.token.kind == Kind::End {
                return Err(Excerpt::new(self.source, opening)
                    .problem(Code::Syntax, "this `{` is never closed")
                    .into());
            } else if !self.eat(Kind::Symbol(';'))? {
                deep(|| self.statement(graph, block, depth))?;
            }
        }
        Ok(())
    }

    fn statement(
        &mut self,
        graph: &mut Statements,
        block: &mut Block,
        depth: usize,
    ) -> Fallible<()> {
        if self.eat_keyword("node")? {
            let node = self.attributes()?.look;
            graph.set_defaults(block, &Defaults { node, ..Defaults::default() });
        } else if self.eat_keyword("edge")? {
            let edge = self.attributes()?.look;
            graph.set_defaults(block, &Defaults { edge, ..Defaults::default() });
        } else if self.eat_keyword("graph")? {
            self.attributes()?;
        } else if self.at_id()
            && lexer::next(self.source, self.token.range.end)?.kind == Kind::Symbol('=')
        {
            self.attribute(&mut Attributes::default())?;
        } else {
            self.nodes_or_edges(graph, block, depth)?;
        }
        Ok(())
    }

    fn nodes_or_edges(
        &mut self,
        graph: &mut Statements,
        block: &Block,
        depth: usize,
    ) -> Fallible<()> {
        let mut tail = self.endpoint(graph, block, depth)?;
        let mut steps = Vec::new();
        while self.token.kind == Kind::Arrow {
            steps.push((self.advance()?.range, self.endpoint(graph, block, depth)?));
        }
        if self.token.kind == Kind::Line {
            return Err(self.error("`--` has no direction").help("write `->`").into());
        }
        let attributes = self.attributes()?;
        if steps.is_empty() {
            graph.set_nodes(&tail, &attributes.look);
        }
        for (arrow, head) in steps {
            graph.connect(block, [&tail, &head], &attributes, arrow)?;
            tail = head;
        }
        Ok(())
    }

    /// A subgraph, or nodes with commas between them.
    fn endpoint(
        &mut self,
        graph: &mut Statements,
        block: &Block,
        depth: usize,
    ) -> Fallible<Endpoint> {
        let name = if self.eat_keyword("subgraph")? { self.optional_id()? } else { None };
        let has_body = self.token.kind == Kind::Symbol('{');
        if has_body || name.is_some() {
            let mut inner = graph.open(block, name.map(|id| id.text));
            if has_body {
                self.block(graph, &mut inner, depth + 1)?;
            }
            return Ok(graph.close(inner));
        }
        let first = self.node(graph, block)?;
        let mut last = first;
        while self.eat(Kind::Symbol(','))? {
            last = self.node(graph, block)?;
        }
        Ok(Endpoint::Mentions(first..last + 1))
    }

    fn node(&mut self, graph: &mut Statements, block: &Block) -> Fallible<usize> {
        let (range, id) = (self.token.range, self.id("a node's name")?);
        while self.eat(Kind::Symbol(':'))? {
            self.id("a port")?;
        }
        Ok(graph.mention(block, id.text, range))
    }

    fn attributes(&mut self) -> Fallible<Attributes> {
        let mut attributes = Attributes::default();
        while self.eat(Kind::Symbol('['))? {
            while !self.eat(Kind::Symbol(']'))? {
                self.attribute(&mut attributes)?;
                while self.eat(Kind::Symbol(','))? || self.eat(Kind::Symbol(';'))? {}
            }
        }
        Ok(attributes)
    }

    fn attribute(&mut self, attributes: &mut Attributes) -> Fallible<()> {
        let name = self.id("an attribute or `]`")?;
        self.expect('=')?;
        match (name.text.as_str(), self.id("a value")?) {
            ("key", value) => attributes.key = Some(value.text),
            (name, value) => attributes.look.set(name, value),
        }
        Ok(())
    }

    fn id(&mut self, what: &str) -> Fallible<Id> {
        self.optional_id()?.ok_or_else(|| self.expected(what).into())
    }

    fn optional_id(&mut self) -> Fallible<Option<Id>> {
        if !self.at_id() {
            return Ok(None);
        }
        let (text, is_html) = (&self.source.text, self.token.kind == Kind::Html);
        let mut id = self.advance()?.value(text);
        while self.eat(Kind::Symbol('+'))? {
            if self.token.kind != Kind::Quoted {
                return Err(self.expected("a string after `+`").into());
            }
            id.to_mut().push_str(&self.advance()?.value(text));
        }
        Ok(Some(Id { text: id.into(), is_html }))
    }

    fn at_id(&self) -> bool {
        let keywords = ["node", "edge", "graph", "digraph", "subgraph", "strict"];
        matches!(self.token.kind, Kind::Word | Kind::Quoted | Kind::Html)
            && !keywords.iter().any(|word| self.at_keyword(word))
    }

    fn at_keyword(&self, keyword: &str) -> bool {
        self.source.text[self.token.range].eq_ignore_ascii_case(keyword)
    }

    fn eat_keyword(&mut self, keyword: &str) -> Fallible<bool> {
        Ok(self.at_keyword(keyword) && self.eat(Kind::Word)?)
    }

    fn eat(&mut self, kind: Kind) -> Fallible<bool> {
        if self.token.kind == kind { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, symbol: char) -> Fallible<()> {
        if self.eat(Kind::Symbol(symbol))? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")).into())
        }
    }

    fn advance(&mut self) -> Fallible<Token> {
        let next = lexer::next(self.source, self.token.range.end)?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn expected(&self, what: &str) -> Problem {
        let found: String = self.source.text[self.token.range]
            .chars()
            .take(40)
            .take_while(|c| !c.is_control())
            .collect();
        match self.token.kind {
            Kind::End => self.error(format!("expected {what}, but the file ends")),
            Kind::Symbol(c) if c.is_control() => {
                self.error(format!("expected {what}, found {c:?}"))
            }
            _ => self.error(format!("expected {what}, found `{found}`")),
        }
    }

    fn error(&self, message: impl Into<String>) -> Problem {
        Excerpt::new(self.source, self.token.range).problem(Code::Syntax, message)
    }
}
