//! The metrics of definitions: nodes, depth, memory and complexities.

use dstruct_engine::likely_facts;
use dstruct_model::{Metrics, NodeKind};
use dstruct_tree::{Counts, Lowered, count_graph};

use super::valid::{Used, ValidDefinition};
use crate::{Db, File};

impl<'db> ValidDefinition<'db> {
    pub fn metrics(self, db: &'db dyn Db) -> Metrics {
        let root = self.member(db).root(db);
        // Most graphs hide nothing, and a memo for each would cost more than counting again.
        if !self.shows_key_flow(db) && !self.has_hosts(db) {
            return with_complexity(
                count_graph(self.structure(db), likely_facts),
                self.lowered(db),
            );
        }
        measure_in_order(db, root);
        metrics(db, self)
    }

    /// Whether its engine or its own nodes' ports say in which direction keys flow. Keys belong to
    /// the tree as it is written, so that tree is then measured in place of its graph.
    pub(crate) fn shows_key_flow(self, db: &'db dyn Db) -> bool {
        self.features(db).has_directed_port || self.member(db).root(db).has_engine(db)
    }

    /// Whether its graph has a host node, whose children the graph does not show.
    pub fn has_hosts(self, db: &'db dyn Db) -> bool {
        self.structure(db).nodes().iter().any(|node| node.call.kind == NodeKind::Host)
    }

    fn skeleton(self, db: &'db dyn Db) -> &'db Lowered {
        skeleton(db, self).as_ref().unwrap_or_else(|| self.lowered(db))
    }
}

/// Computes the metrics of each definition after those that it uses, so that `metrics` never
/// recurses along a chain of definitions.
#[salsa::tracked]
fn measure_in_order(db: &dyn Db, root: File) {
    for &definition in &root.plan(db).order {
        counts(db, definition);
        metrics(db, definition);
    }
}

#[salsa::tracked(returns(copy))]
fn metrics<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Metrics {
    // A graph has lost its subtrees, and those of a library's nodes that are operators.
    let counted = if definition.shows_key_flow(db) {
        counts(db, definition).metrics
    } else {
        count_graph(definition.structure(db), likely_facts)
    };
    with_complexity(counted, definition.skeleton(db))
}

#[salsa::tracked]
fn counts<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Counts {
    definition.tree(db).count(likely_facts, |name| counts(db, definition.used(db, name)))
}

fn with_complexity(counted: Metrics, skeleton: &Lowered) -> Metrics {
    let analysis = skeleton.structure().analysis();
    Metrics { cyclomatic: analysis.cyclomatic, essential: analysis.essential, ..counted }
}

/// `None` where the graph is its own skeleton, or the skeleton would have too many arcs.
#[salsa::tracked]
fn skeleton<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Option<Lowered> {
    let used = Used { db, definition, lowered: ValidDefinition::skeleton };
    definition
        .has_hosts(db)
        .then(|| definition.tree(db).lower_skeleton(&used, likely_facts).ok())?
}
