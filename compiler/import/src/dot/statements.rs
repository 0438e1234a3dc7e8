//! What DOT's statements do: Graphviz's rules for subgraphs, defaults, `strict` and keys.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use dstruct_model::Name;
use dstruct_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Arrow, Drawing, Vertex};
use super::label::{Id, Owner};
use super::look::{Border, Look};
use crate::allowance::Allowance;
use crate::problem::{Excerpt, Fallible, Source};

/// What `node [...]` and `edge [...]` set.
#[derive(Clone, Default)]
pub(super) struct Defaults {
    pub(super) node: Look,
    pub(super) edge: Look,
}

impl Defaults {
    fn update(&mut self, later: &Defaults) {
        self.node.update(&later.node);
        self.edge.update(&later.edge);
    }
}

/// A block between braces. The default value is the graph's own block.
#[derive(Default)]
pub(super) struct Block {
    subgraph: usize,
    /// The defaults of the enclosing blocks, overridden by those of its own subgraph.
    defaults: Defaults,
    first_mention: usize,
}

/// The graph or one of its subgraphs. One with a name can have several blocks.
#[derive(Default)]
struct Subgraph {
    /// The defaults that its own statements have set, without inherited ones.
    defaults: Option<Box<Defaults>>,
    mentions: Vec<Range<usize>>,
}

/// One end of an edge statement.
pub(super) enum Endpoint {
    Mentions(Range<usize>),
    Subgraph(usize),
}

/// The attributes in a statement's brackets.
#[derive(Default)]
pub(super) struct Attributes {
    pub(super) look: Look,
    pub(super) key: Option<Name>,
}

/// An arc as written, whose look a later statement may still change.
struct Edge {
    ends: (usize, usize),
    look: Look,
    range: TextRange,
}

type EdgeName = ((usize, usize), Option<Name>);

/// A graph, as far as it has been read.
pub(super) struct Statements<'a> {
    source: &'a Arc<Source>,
    allowance: Allowance,
    drawing: Drawing,
    is_strict: bool,
    edges: Vec<Edge>,
    /// The edges that can be named again: by their ends if strict, or else by ends and key. Each
    /// comes with the key that it was first given.
    named_edges: FxHashMap<EdgeName, (usize, Option<Name>)>,
    /// Every mention of a node, so that a block's nodes are a range of it.
    mentions: Vec<usize>,
    subgraphs: Vec<Subgraph>,
    /// The index of each named subgraph, by its parent and its name.
    named_subgraphs: FxHashMap<(usize, Name), usize>,
}

impl<'a> Statements<'a> {
    /// `drawing` has no nodes yet.
    pub(super) fn new(
        source: &'a Arc<Source>,
        allowance: Allowance,
        drawing: Drawing,
        is_strict: bool,
    ) -> Statements<'a> {
        let (edges, named_edges, mentions, named_subgraphs) = Default::default();
        let subgraphs = vec![Subgraph::default()];
        Statements {
            source,
            allowance,
            drawing,
            is_strict,
            edges,
            named_edges,
            mentions,
            subgraphs,
            named_subgraphs,
        }
    }

    pub(super) fn open(&mut self, parent: &Block, name: Option<Name>) -> Block {
        let new = self.subgraphs.len();
        let named = |name| *self.named_subgraphs.entry((parent.subgraph, name)).or_insert(new);
        let subgraph = name.map_or(new, named);
        self.subgraphs.extend((subgraph == new).then(Subgraph::default));
        let mut defaults = parent.defaults.clone();
        if let Some(own) = &self.subgraphs[subgraph].defaults {
            defaults.update(own);
        }
        Block { subgraph, defaults, first_mention: self.mentions.len() }
    }

    pub(super) fn close(&mut self, block: Block) -> Endpoint {
        let mentions = block.first_mention..self.mentions.len();
        self.subgraphs[block.subgraph].mentions.extend((!mentions.is_empty()).then_some(mentions));
        Endpoint::Subgraph(block.subgraph)
    }

    pub(super) fn set_defaults(&mut self, block: &mut Block, defaults: &Defaults) {
        block.defaults.update(defaults);
        self.subgraphs[block.subgraph].defaults.get_or_insert_default().update(defaults);
    }

    /// Records a mention of a node, and gives its index in `mentions`. Only the first mention gives
    /// a node its defaults.
    pub(super) fn mention(&mut self, block: &Block, id: Name, range: TextRange) -> usize {
        let entry = self.drawing.nodes.entry(id);
        self.mentions.push(entry.index());
        entry.or_insert_with(|| Vertex { look: block.defaults.node.clone(), text: None, range });
        self.mentions.len() - 1
    }

    /// Applies `look` to the nodes of a node statement. Attributes after a subgraph set nothing.
    pub(super) fn set_nodes(&mut self, nodes: &Endpoint, look: &Look) {
        if let Endpoint::Mentions(mentions) = nodes {
            for &node in &self.mentions[mentions.clone()] {
                self.drawing.nodes[node].look.update(look);
            }
        }
    }

    /// Adds the edges of one `->`, which is written at `range`.
    pub(super) fn connect(
        &mut self,
        block: &Block,
        ends: [&Endpoint; 2],
        given: &Attributes,
        range: TextRange,
    ) -> Fallible<()> {
        let (tails, heads) = (self.members(ends[0], range)?, self.members(ends[1], range)?);
        let count = tails.len().saturating_mul(heads.len());
        self.spend(
            count,
            given.key.as_ref().map_or(0, |key| key.len().saturating_mul(count)),
            range,
        )?;
        for &tail in &tails {
            heads.iter().for_each(|&head| self.edge(block, (tail, head), given, range));
        }
        Ok(())
    }

    /// Adds an edge, or updates the one that it names again. An existing edge takes the statement's
    /// attributes, but not the defaults.
    fn edge(&mut self, block: &Block, ends: (usize, usize), given: &Attributes, range: TextRange) {
        if self.is_strict || given.key.is_some() {
            match self.named_edges.entry((ends, given.key.clone().filter(|_| !self.is_strict))) {
                Entry::Vacant(entry) => _ = entry.insert((self.edges.len(), given.key.clone())),
                Entry::Occupied(entry) => {
                    let (edge, key) = entry.get();
                    // Another key asks for a second edge, which a strict graph refuses.
                    if given.key.is_none() || given.key == *key {
                        self.edges[*edge].look.update(&given.look);
                    }
                    return;
                }
            }
        }
        let mut look = block.defaults.edge.clone();
        look.update(&given.look);
        self.edges.push(Edge { ends, look, range });
    }

    fn members(&mut self, endpoint: &Endpoint, arrow: TextRange) -> Fallible<Vec<usize>> {
        let parts = match endpoint {
            Endpoint::Mentions(mentions) => std::slice::from_ref(mentions),
            Endpoint::Subgraph(subgraph) => &self.subgraphs[*subgraph].mentions,
        };
        let mut nodes: Vec<usize> =
            parts.iter().flat_map(|part| &self.mentions[part.clone()]).copied().collect();
        self.spend(0, nodes.len(), arrow)?;
        if nodes.len() > 1 {
            let mut seen = FxHashSet::default();
            nodes.retain(|&node| seen.insert(node));
        }
        Ok(nodes)
    }

    fn spend(&mut self, items: usize, bytes: usize, range: TextRange) -> Fallible<()> {
        let place = || Excerpt::new(self.source, range);
        self.allowance.spend(items, bytes, "writing out subgraphs and defaults", place)
    }

    /// Works out what the labels show. Also gives what is left of the allowance.
    pub(super) fn finish(mut self) -> Fallible<(Drawing, Allowance)> {
        let mut drawing = std::mem::take(&mut self.drawing);
        let graph = drawing.name.as_deref().unwrap_or("");
        for (name, vertex) in &mut drawing.nodes {
            let is_record = vertex.look.border == Some(Border::Record);
            let owner = Owner::Node { graph, name, is_record };
            vertex.text = self.first_shown(owner, vertex.look.label.iter(), vertex.range)?;
        }
        let edges = std::mem::take(&mut self.edges).into_iter();
        let visible = edges.filter(|edge| edge.look.is_invisible != Some(true));
        // Collecting straight from the edges' iterator lets the arrows reuse their memory.
        let arrows = visible.map(|Edge { ends, look, range }| {
            let (tail, head) = (drawing.id(ends.0), drawing.id(ends.1));
            self.spend(0, tail.len() + head.len(), range)?;
            let label =
                self.first_shown(Owner::Arc { graph, tail, head }, look.arc_labels(), range)?;
            let (tail, head) = if look.points_back == Some(true) { (ends.1, ends.0) } else { ends };
            Ok(Arrow { tail, head, label, range })
        });
        drawing.arrows = arrows.collect::<Fallible<_>>()?;
        Ok((drawing, self.allowance))
    }

    fn first_shown<'l>(
        &mut self,
        owner: Owner<'_>,
        labels: impl Iterator<Item = &'l Id>,
        range: TextRange,
    ) -> Fallible<Option<Name>> {
        for label in labels {
            self.spend(0, owner.length_of(label), range)?;
            let text = owner.show(label);
            if !text.is_empty() {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }
}
