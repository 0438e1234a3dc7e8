//! `unreachable`.

use dstruct_db::words::{list, node_name};
use dstruct_db::{Db, File, ValidDefinition};
use dstruct_graph::NodeId;
use dstruct_model::Label;
use dstruct_syntax::ast::Span;
use dstruct_syntax::quote_label;
use dstruct_tree::Located;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Code;
use crate::finding::Finding;
use crate::place::{Anchor, Place};

/// A definition gets at most this many warnings.
const MAX_FINDINGS: usize = 100;

/// What all of a file's definitions together may spend on hard conditions.
const SPARE_STEPS: u64 = 1 << 23;

/// The root's declarations must be valid.
pub(super) fn check<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
) -> impl Iterator<Item = Finding> + 'db {
    let (member, dead) = (definition.member(db), dead_nodes(db, definition));
    let findings = if dead.nodes.is_empty() { &[][..] } else { findings(db, definition) };
    findings.iter().cloned().chain((!dead.is_complete).then(|| {
        let message =
            format!("`{}` is too large to find all that no state reaches", member.name(db));
        Finding::new(Code::Unchecked, Place::Name, message)
            .note("`check` gives a file only so many steps; what it did report is true")
    }))
}

/// One definition's share. It is rounded, so that adding an item seldom checks the others again.
#[salsa::tracked]
fn spare_steps(db: &dyn Db, root: File) -> u64 {
    SPARE_STEPS / root.own_members(db).len().max(64).next_power_of_two() as u64
}

#[derive(Debug, PartialEq, Eq)]
struct DeadNodes {
    /// In order, each after its place in [`dstruct_tree::Lowered::bodies`].
    nodes: Vec<(usize, NodeId)>,
    is_complete: bool,
}

#[salsa::tracked]
fn dead_nodes<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> DeadNodes {
    let member = definition.member(db);
    let (world, enums) = (&member.root(db).declarations(db).world, member.root(db).enum_index(db));
    // A child may write any key, so such a definition is searched only where it is used.
    if definition.takes_children(db) {
        return DeadNodes { nodes: Vec::new(), is_complete: true };
    }
    let lowered = definition.lowered(db);
    let spare = spare_steps(db, member.root(db)) / (lowered.parts.len() as u64 + 1);
    let mut dead = DeadNodes { nodes: Vec::new(), is_complete: true };
    for (index, body) in lowered.bodies().enumerate() {
        let found = dstruct_logic::unreachable(world, enums, &body.structure, spare);
        dead.nodes.extend(found.nodes.into_iter().map(|node| (index, node)));
        dead.is_complete &= found.is_complete;
    }
    if !dead.nodes.is_empty() && definition.uses(db).iter().any(|used| used.takes_children(db)) {
        // A child that is mentioned twice is needed if either copy is reached.
        let bodies = Vec::from_iter(lowered.bodies());
        let source = |&(index, node): &(usize, NodeId)| {
            let origin = bodies[index].origins[node];
            (origin.expr, origin.inner(), bodies[index].original_part(node))
        };
        let all = bodies.iter().enumerate();
        let all = all.flat_map(|(index, it)| (0..it.origins.len()).map(move |node| (index, node)));
        let live = all.filter(|node| dead.nodes.binary_search(node).is_err());
        let live = FxHashSet::from_iter(live.map(|node| source(&node)));
        dead.nodes.retain(|node| !live.contains(&source(node)));
    }
    dead
}

#[salsa::tracked(returns(deref))]
fn findings<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Vec<Finding> {
    let bodies: Vec<&Located> = definition.lowered(db).bodies().collect();
    let by_body = dead_nodes(db, definition).nodes.chunk_by(|left, right| left.0 == right.0);
    let findings = by_body.flat_map(|dead| {
        let body = DeadBody { db, definition, located: bodies[dead[0].0] };
        let regions = body.regions(dead.iter().map(|&(_, node)| node).collect());
        regions.into_iter().map(move |region| body.word(&region))
    });
    findings.take(MAX_FINDINGS).collect()
}

/// Unreachable nodes that one warning covers.
#[derive(Default)]
struct Region<'db> {
    nodes: Vec<NodeId>,
    /// The arcs from reachable nodes to the first.
    entries: Vec<(NodeId, &'db Label)>,
}

#[derive(Clone, Copy)]
struct DeadBody<'db> {
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    located: &'db Located,
}

impl<'db> DeadBody<'db> {
    /// A node joins the region of an unreachable node that leads to it or comes from its expression.
    fn regions(self, dead: Vec<NodeId>) -> Vec<Region<'db>> {
        let graph = self.located.structure.graph();
        let mut regions: Vec<Region<'db>> = Vec::new();
        let (mut by_node, mut by_expr) = (FxHashMap::default(), FxHashMap::default());
        for &node in dead.iter().filter(|&&node| !self.is_inherited(node)) {
            let expr = self.located.origins[node].expr;
            let led_to = by_node.get(&node).copied().unwrap_or(regions.len());
            let region = *by_expr.entry(expr).or_insert(led_to);
            if region == regions.len() {
                regions.push(Region::default());
            }
            regions[region].nodes.push(node);
            for edge in graph.out(node) {
                by_node.entry(edge.target()).or_insert(region);
            }
        }
        regions.truncate(MAX_FINDINGS);
        for (tail, label, head) in graph.arcs() {
            if let Ok(region) = regions.binary_search_by_key(&head, |region| region.nodes[0])
                && dead.binary_search(&tail).is_err()
            {
                regions[region].entries.push((tail, label));
            }
        }
        regions
    }

    /// Whether it copies a node that is unreachable in its own definition, which has the warning.
    fn is_inherited(self, node: NodeId) -> bool {
        self.copied(node).is_some_and(|(used, inner)| {
            dead_nodes(self.db, used).nodes.binary_search(&(0, inner)).is_ok()
        })
    }

    fn word(self, Region { nodes, entries }: &Region<'_>) -> Finding {
        let (first, name) = (nodes[0], self.definition.name(self.db));
        let span = self.span(first);
        let expansion = self.in_expansion(first);
        let message = match self.copied(first).filter(|_| expansion.is_none()) {
            Some((used, 0)) => {
                format!("no state reaches `{}` in `{name}`", used.name(self.db))
            }
            Some((used, _)) => {
                let own = nodes.iter().filter(|&&node| self.span(node) == span);
                let own: Vec<String> = own.map(|&node| format!("`{}`", self.name(node))).collect();
                let (own, used) = (list(own.into_iter()), used.name(self.db));
                format!("no state reaches {own} where `{name}` uses `{used}`")
            }
            None => format!("no state reaches `{}` in `{name}`", self.name(first)),
        };
        let causes = entries.iter().map(|&(tail, label)| {
            let (name, label) = (self.name(tail), quote_label(label.as_str()));
            (self.span(tail), format!("`{name}` never returns {label} here"))
        });
        let lost = nodes.iter().map(|&node| (self.span(node), "not reached either".to_owned()));
        let mut seen = FxHashSet::from_iter([span]);
        let related = causes.chain(lost).filter(|(span, _)| seen.insert(*span));
        Finding::new(Code::Unreachable, expansion.map_or(span.into(), Place::Node), message)
            .label("never reached")
            .related_all(related)
            .help("correct the conditions on the way to it, or remove it")
    }

    /// Where `node` is written, if it comes from a definition that takes children.
    fn in_expansion(self, mut node: NodeId) -> Option<Anchor> {
        let (db, mut body, mut uses) = (self.db, self, Vec::new());
        while let Some((used, inner)) = body.copied(node).filter(|it| it.0.takes_children(db)) {
            uses.push((body.definition.name(db).clone(), body.located.origins[node].expr));
            let located = used.lowered(db).located(body.located.original_part(node));
            (body, node) = (DeadBody { db, definition: used, located }, inner);
        }
        uses.reverse();
        let written =
            Anchor::new(body.definition.name(db).clone(), body.located.origins[node].expr);
        (!uses.is_empty()).then_some(Anchor { uses, ..written })
    }

    fn copied(self, node: NodeId) -> Option<(ValidDefinition<'db>, NodeId)> {
        self.definition.copied(self.db, self.located.origins[node])
    }

    fn span(self, node: NodeId) -> Span {
        let member = self.definition.member(self.db);
        member.written(self.db, self.located.origins[node].expr).name_span()
    }

    fn name(self, node: NodeId) -> String {
        node_name(self.located.structure.node(node))
    }
}
