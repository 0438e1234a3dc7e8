//! DOT's grammar, read straight into nodes and arcs.

use std::ops::Range;
use std::sync::Arc;

use dstruct_core::Code;
use dstruct_model::{Name, deep};
use dstruct_syntax::{MAX_NESTING, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Arrow, Drawing, Look, Shape};
use super::lexer::{self, Kind, Token};
use crate::allowance::Allowance;
use crate::problem::{Fallible, Place, Problem, Source};

/// The graphs of a file.
pub(super) fn parse(source: &Arc<Source>) -> Fallible<Vec<Drawing>> {
    let mut parser =
        Parser::new(source, lexer::next(source, 0)?, Allowance::for_input(source.text.len()));
    let mut drawings = Vec::new();
    loop {
        parser.graph()?;
        while parser.eat(Kind::Symbol(';'))? {}
        drawings.push(parser.drawing);
        if parser.token.kind == Kind::End {
            return Ok(drawings);
        }
        parser = Parser::new(source, parser.token, parser.allowance);
    }
}

/// What `node [...]` and `edge [...]` have set so far.
#[derive(Clone, Default)]
struct Defaults {
    node: Look,
    edge: Look,
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    token: Token,
    drawing: Drawing,
    allowance: Allowance,
    /// Every mention of a node, so that a subgraph's nodes are a range of it.
    mentions: Vec<usize>,
    /// A named subgraph can be opened again.
    subgraphs: FxHashMap<Name, Vec<Range<usize>>>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Arc<Source>, token: Token, allowance: Allowance) -> Parser<'a> {
        Parser {
            source,
            token,
            drawing: Drawing::default(),
            allowance,
            mentions: Vec::new(),
            subgraphs: FxHashMap::default(),
        }
    }

    fn graph(&mut self) -> Fallible<()> {
        self.drawing.is_strict = self.eat_keyword("strict")?;
        self.drawing.range = self.token.range;
        if self.at_keyword("graph") {
            return Err(self
                .error("this graph is undirected")
                .help("write `digraph`, with `->` for its arcs")
                .into());
        } else if !self.eat_keyword("digraph")? {
            return Err(self.expected("`digraph`").into());
        }
        self.drawing.name = self.optional_id()?;
        self.block(Defaults::default(), 0)?;
        let labels = self.drawing.nodes.values().filter_map(|node| node.look.label.as_ref());
        self.spend(
            0,
            labels.map(|label| label.len()).fold(0, usize::saturating_add),
            self.drawing.range,
        )
    }

    fn block(&mut self, mut defaults: Defaults, depth: usize) -> Fallible<()> {
        if depth > MAX_NESTING {
            let error = self.error(format!("this is nested more than {MAX_NESTING} levels deep"));
            return Err(Problem { code: Code::Limit, ..error }.into());
        }
        let opening = self.token.range;
        self.expect('{')?;
        while !self.eat(Kind::Symbol('}'))? {
            if self.token.kind == Kind::End {
                return Err(Place::new(self.source, opening)
                    .problem(Code::Syntax, "this `{` is never closed")
                    .into());
            } else if !self.eat(Kind::Symbol(';'))? {
                deep(|| self.statement(&mut defaults, depth))?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, defaults: &mut Defaults, depth: usize) -> Fallible<()> {
        if self.eat_keyword("node")? {
            return self.attributes(&mut defaults.node);
        } else if self.eat_keyword("edge")? {
            return self.attributes(&mut defaults.edge);
        } else if self.eat_keyword("graph")? {
            return self.attributes(&mut Look::default());
        } else if self.at_id()
            && lexer::next(self.source, self.token.range.end)?.kind == Kind::Symbol('=')
        {
            return self.attribute(&mut Look::default());
        }
        let is_subgraph = !self.at_id();
        let first = self.endpoint(defaults, depth)?;
        let mut steps = Vec::new();
        while self.token.kind == Kind::Arrow {
            let arrow = self.advance()?.range;
            steps.push((arrow, self.endpoint(defaults, depth)?));
        }
        if self.token.kind == Kind::Line {
            return Err(self.error("`--` has no direction").help("write `->`").into());
        }
        let mut look = if steps.is_empty() { Look::default() } else { defaults.edge.clone() };
        self.attributes(&mut look)?;
        if !steps.is_empty() {
            return self.add_arcs(&first, &steps, &look);
        }
        for &node in self.mentions[first.own].iter().filter(|_| !is_subgraph) {
            self.drawing.nodes[node].look.update(&look);
        }
        Ok(())
    }

    fn add_arcs(
        &mut self,
        first: &Endpoint,
        steps: &[(TextRange, Endpoint)],
        look: &Look,
    ) -> Fallible<()> {
        let mut tails = self.members(first, steps[0].0)?;
        for &(range, ref endpoint) in steps {
            let heads = self.members(endpoint, range)?;
            self.spend(tails.len().saturating_mul(heads.len()), 0, range)?;
            for (&tail, &head) in
                tails.iter().flat_map(|tail| heads.iter().map(move |head| (tail, head)))
            {
                let arrow = Arrow::new(tail, head, look, range);
                let names = [
                    self.drawing.id(tail),
                    self.drawing.id(head),
                    arrow.label.as_deref().unwrap_or(""),
                ];
                self.spend(0, names.map(str::len).iter().sum(), range)?;
                self.drawing.arrows.push(arrow);
            }
            tails = heads;
        }
        Ok(())
    }

    fn spend(&mut self, items: usize, bytes: usize, range: TextRange) -> Fallible<()> {
        let place = || Place::new(self.source, range);
        self.allowance.spend(items, bytes, "writing out subgraphs and defaults", place)
    }

    fn members(&mut self, endpoint: &Endpoint, arrow: TextRange) -> Fallible<Vec<usize>> {
        let all_parts = endpoint.subgraph.as_ref().map(|name| self.subgraphs[name].as_slice());
        let parts = all_parts.unwrap_or(std::slice::from_ref(&endpoint.own));
        let mut nodes: Vec<usize> =
            parts.iter().flat_map(|part| &self.mentions[part.clone()]).copied().collect();
        self.spend(0, nodes.len(), arrow)?;
        if nodes.len() > 1 {
            let mut seen = FxHashSet::default();
            nodes.retain(|&node| seen.insert(node));
        }
        Ok(nodes)
    }

    /// A subgraph, or nodes with commas between them.
    fn endpoint(&mut self, defaults: &Defaults, depth: usize) -> Fallible<Endpoint> {
        let start = self.mentions.len();
        let subgraph = if self.eat_keyword("subgraph")? { self.optional_id()? } else { None };
        if self.token.kind == Kind::Symbol('{') {
            self.block(defaults.clone(), depth + 1)?;
        } else if subgraph.is_none() {
            self.node(defaults)?;
            while self.eat(Kind::Symbol(','))? {
                self.node(defaults)?;
            }
        }
        let own = start..self.mentions.len();
        if let Some(name) = &subgraph {
            self.subgraphs
                .entry(name.clone())
                .or_default()
                .extend((!own.is_empty()).then(|| own.clone()));
        }
        Ok(Endpoint { own, subgraph })
    }

    fn node(&mut self, defaults: &Defaults) -> Fallible<()> {
        let range = self.token.range;
        let entry = self.id("a node's name").map(|id| self.drawing.nodes.entry(id))?;
        self.mentions.push(entry.index());
        entry.or_insert_with(|| Shape { look: defaults.node.clone(), range });
        while self.eat(Kind::Symbol(':'))? {
            self.id("a port")?;
        }
        Ok(())
    }

    fn attributes(&mut self, look: &mut Look) -> Fallible<()> {
        while self.eat(Kind::Symbol('['))? {
            while !self.eat(Kind::Symbol(']'))? {
                self.attribute(look)?;
                while self.eat(Kind::Symbol(','))? || self.eat(Kind::Symbol(';'))? {}
            }
        }
        Ok(())
    }

    fn attribute(&mut self, look: &mut Look) -> Fallible<()> {
        let key = self.id("an attribute or `]`")?;
        self.expect('=')?;
        look.set(&key, self.id("a value")?);
        Ok(())
    }

    fn id(&mut self, what: &str) -> Fallible<Name> {
        self.optional_id()?.ok_or_else(|| self.expected(what).into())
    }

    fn optional_id(&mut self) -> Fallible<Option<Name>> {
        if !self.at_id() {
            return Ok(None);
        }
        let text = &self.source.text;
        let mut id = self.advance()?.value(text);
        while self.eat(Kind::Symbol('+'))? {
            if self.token.kind != Kind::Quoted {
                return Err(self.expected("a string after `+`").into());
            }
            id.to_mut().push_str(&self.advance()?.value(text));
        }
        Ok(Some(id.into()))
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
        Place::new(self.source, self.token.range).problem(Code::Syntax, message)
    }
}

/// One end of an edge statement.
struct Endpoint {
    /// The mentions written here.
    own: Range<usize>,
    subgraph: Option<Name>,
}
