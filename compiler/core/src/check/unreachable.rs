//! `unreachable`.

use dstruct_graph::NodeId;
use dstruct_model::Label;
use dstruct_syntax::ast::Span;
use dstruct_syntax::quote_label;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::describe::{list, node_name};
use crate::{Code, Db, Diagnostic, File, Located, Member};

/// A definition gets at most this many warnings.
const MAX_FINDINGS: usize = 100;

/// What all of a file's definitions together may spend on hard conditions.
const SPARE_STEPS: u64 = 1 << 23;

/// A node that no state reaches, and the nodes that are lost with it.
#[derive(Debug, PartialEq, Eq)]
struct Finding {
    span: Span,
    message: String,
    related: Vec<(Span, String)>,
}

/// `member` is a lowered definition, and its root's declarations are valid.
pub(super) fn check<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
) -> impl Iterator<Item = Diagnostic> + 'db {
    let findings = if dead_nodes(db, member).is_empty() { &[][..] } else { findings(db, member) };
    findings.iter().map(move |Finding { span, message, related }| {
        let related = related.iter().map(|(span, text)| (member.location(db, *span), text.clone()));
        Diagnostic::new(Code::Unreachable, member.location(db, *span), message)
            .label("never reached")
            .related_all(related)
            .help("correct the conditions on the way to it, or remove it")
    })
}

/// One definition's share. It is rounded, so that adding an item seldom checks the others again.
#[salsa::tracked]
fn spare_steps(db: &dyn Db, root: File) -> u64 {
    SPARE_STEPS / root.own_members(db).len().max(64).next_power_of_two() as u64
}

/// In order, each after its place in [`crate::Lowered::bodies`].
#[salsa::tracked(returns(deref))]
fn dead_nodes<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<(usize, NodeId)> {
    let (world, enums) = (&member.root(db).declarations(db).world, member.root(db).enum_index(db));
    let lowered = member.lowered_unchecked(db);
    let spare = spare_steps(db, member.root(db)) / (lowered.parts.len() as u64 + 1);
    let dead = lowered.bodies().enumerate().flat_map(|(index, body)| {
        let nodes = dstruct_logic::unreachable(world, enums, &body.structure, spare);
        nodes.into_iter().map(move |node| (index, node))
    });
    dead.collect()
}

#[salsa::tracked(returns(deref))]
fn findings<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Finding> {
    let bodies: Vec<&Located> = member.lowered_unchecked(db).bodies().collect();
    let by_body = dead_nodes(db, member).chunk_by(|left, right| left.0 == right.0);
    let findings = by_body.flat_map(|dead| {
        let body = Body { db, member, located: bodies[dead[0].0] };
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
struct Body<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    located: &'db Located,
}

impl<'db> Body<'db> {
    /// A node joins the region of an unreachable node that leads to it or is written at its site.
    fn regions(self, dead: Vec<NodeId>) -> Vec<Region<'db>> {
        let graph = self.located.structure.graph();
        let mut regions: Vec<Region<'db>> = Vec::new();
        let (mut by_node, mut by_site) = (FxHashMap::default(), FxHashMap::default());
        for &node in dead.iter().filter(|&&node| !self.is_inherited(node)) {
            let site = self.located.origins[node].site;
            let led_to = by_node.get(&node).copied().unwrap_or(regions.len());
            let region = *by_site.entry(site).or_insert(led_to);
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
        let inner = (0, self.located.origins[node].inner());
        self.copied(node)
            .is_some_and(|used| dead_nodes(self.db, used).binary_search(&inner).is_ok())
    }

    fn word(self, Region { nodes, entries }: &Region<'_>) -> Finding {
        let (first, name) = (nodes[0], self.member.name(self.db));
        let span = self.span(first);
        let message = match self.copied(first) {
            Some(used) if self.located.origins[first].inner() == 0 => {
                format!("no state reaches `{}` in `{name}`", used.name(self.db))
            }
            Some(used) => {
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
        Finding { span, message, related: related.take(Diagnostic::MAX_RELATED).collect() }
    }

    fn copied(self, node: NodeId) -> Option<Member<'db>> {
        self.member.copied(self.db, self.located.origins[node].site)
    }

    fn span(self, node: NodeId) -> Span {
        self.located.origins[node].site.span(self.member.ast(self.db))
    }

    fn name(self, node: NodeId) -> String {
        node_name(self.located.structure.node(node))
    }
}
