//! Maps the text to the nodes of a picture, and back.

use std::collections::BTreeSet;

use dstruct_check::{Diagnostic, Severity};
use dstruct_db::{Body, Db, File, Location, Member, Tracer};
use dstruct_draw::{Mark, Picture};
use dstruct_syntax::TextRange;
use dstruct_tree::{ExprId, InstanceId, InstanceTree};

use crate::cursor::member_at;
use crate::nodes::Marked;

/// Each finding costs a pass over the tree.
const MOST_FINDINGS: usize = 200;
const MOST_CURSOR_NODES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreviewNode {
    pub id: usize,
    pub label: String,
    pub location: Location,
}

pub(super) struct Places<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    /// The instance tree, if that is what the picture shows.
    instance_tree: Option<&'db InstanceTree>,
    /// The visible nodes.
    pub(super) nodes: Vec<PreviewNode>,
}

impl<'db> Places<'db> {
    pub(super) fn new(
        db: &'db dyn Db,
        body: Body<'db>,
        instance_tree: Option<&'db InstanceTree>,
        picture: &Picture,
    ) -> Places<'db> {
        let (member, mut tracer) = (body.member(), Tracer::new(db));
        let nodes = picture.nodes().map(|node| {
            let instance =
                instance_tree.map(|instance_tree| instance_tree.get(InstanceId::new(node.id)));
            let location = match instance {
                Some(instance) => member.root(db).written(db, instance).location(db),
                None => tracer.location(body, node.id),
            };
            PreviewNode { id: node.id, label: node.label.clone(), location }
        });
        Places { db, member, instance_tree, nodes: nodes.collect() }
    }

    /// The ids of the nodes that the cursor is on.
    pub(super) fn at_cursor(&self, offset: usize) -> Vec<usize> {
        let (db, member, range) = (self.db, self.member, TextRange::empty(offset));
        let file = member.root(db);
        if self.instance_tree.is_some() {
            return self.written_at(Location { file, range });
        }
        let is_touched = |place: Location| place.file == file && place.range.touches(offset);
        let touched = self.nodes.iter().filter(|node| is_touched(node.location));
        let mut ids: BTreeSet<usize> = touched.map(|node| node.id).collect();
        if member_at(db, file, offset) == Some(member)
            && let Some(marked) = Marked::new(db, member, &[range])
            && marked.host.is_none()
        {
            ids.extend(marked.nodes.into_iter().take(MOST_CURSOR_NODES));
        }
        ids.into_iter().collect()
    }

    /// Marks the nodes that have a warning or an error. Infos are too many to mean much here.
    pub(super) fn mark_findings(&self, picture: &mut Picture, findings: &[Diagnostic]) {
        let marked = findings.iter().filter_map(|finding| match finding.severity {
            Severity::Error => Some((finding, Mark::Error)),
            Severity::Warning => Some((finding, Mark::Warning)),
            Severity::Info => None,
        });
        for (finding, mark) in marked.take(MOST_FINDINGS) {
            for id in self.written_at(finding.location) {
                picture.mark(id, mark);
                picture.annotate(id, &finding.message);
            }
        }
    }

    /// The ids of the copies of the innermost expression that holds `place`. In a picture of a
    /// structure, only the visible nodes count.
    fn written_at(&self, place: Location) -> Vec<usize> {
        let db = self.db;
        let Some((member, expr)) = expr_at(db, place.file, place.range) else { return Vec::new() };
        let Some(instance_tree) = self.instance_tree else {
            let name = member.written(db, expr).location(db);
            let copies = self.nodes.iter().filter(|node| node.location == name);
            return copies.map(|node| node.id).collect();
        };
        let copies = instance_tree.instances().filter(|instance| {
            instance.expr_id() == expr && instance.tree().name == *member.name(db)
        });
        copies.map(|instance| instance.id().index()).take(MOST_CURSOR_NODES).collect()
    }
}

fn expr_at(db: &dyn Db, file: File, range: TextRange) -> Option<(Member<'_>, ExprId)> {
    let member = member_at(db, file, range.start)?;
    let holds =
        |&expr: &ExprId| member.location(db, member.written(db, expr).span()).range.contains(range);
    // Children come before their parent.
    Some((member, member.tree(db)?.exprs().map(|(expr, _)| expr).find(holds)?))
}
