//! Follows a node through the definitions that copied it, to where it is written.

use dstruct_graph::NodeId;
use dstruct_model::Structure;
use dstruct_tree::Located;
use rustc_hash::FxHashMap;

use super::valid::ValidDefinition;
use crate::{Db, Location, Member};

/// A lowered definition, or the child of a host node that is written in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Body<'db> {
    definition: ValidDefinition<'db>,
    member: Member<'db>,
    /// An index into the definition's parts.
    part: Option<usize>,
}

impl<'db> Body<'db> {
    /// `None` unless `member` is valid.
    pub fn of(db: &'db dyn Db, member: Member<'db>) -> Option<Body<'db>> {
        Some(Body::new(db, member.valid(db)?, None))
    }

    fn new(db: &'db dyn Db, definition: ValidDefinition<'db>, part: Option<usize>) -> Body<'db> {
        Body { definition, member: definition.member(db), part }
    }

    /// The definition in which it is written.
    pub fn member(self) -> Member<'db> {
        self.member
    }

    pub fn structure(self, db: &'db dyn Db) -> &'db Structure {
        &self.located(db).structure
    }

    /// The definition whose body it is. For a host node's child that is only the name of a
    /// definition, that definition.
    pub fn definition(self, db: &'db dyn Db) -> Option<Member<'db>> {
        let Some(part) = self.part else { return Some(self.member) };
        let (tree, child) =
            (self.definition.tree(db), self.definition.lowered(db).parts[part].child);
        let name = tree[child].definition().filter(|_| tree.children(child).is_empty())?;
        Some(self.definition.used(db, name).member(db))
    }

    /// The definition, named in this body, from which `node` is copied.
    pub fn original(self, db: &'db dyn Db, node: NodeId) -> Option<Body<'db>> {
        Some(self.copied(db, node)?.0)
    }

    /// The node of which `node` is a copy.
    fn copied(self, db: &'db dyn Db, node: NodeId) -> Option<(Body<'db>, NodeId)> {
        let located = self.located(db);
        let (original, inner) = self.definition.copied(db, located.origins[node])?;
        Some((Body::new(db, original, located.original_part(node)), inner))
    }

    fn located(self, db: &'db dyn Db) -> &'db Located {
        self.definition.lowered(db).located(self.part)
    }
}

/// How far back a copy is followed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// To the definition in which it is written.
    Written,
    /// To the first that has its children. A use that passes a child into them makes new ones.
    Parts,
}

/// Remembers its answers, so that a long chain of definitions is followed once.
pub struct Tracer<'db> {
    db: &'db dyn Db,
    known: FxHashMap<(Body<'db>, NodeId, Goal), (Body<'db>, NodeId)>,
}

impl<'db> Tracer<'db> {
    pub fn new(db: &'db dyn Db) -> Tracer<'db> {
        Tracer { db, known: FxHashMap::default() }
    }

    /// Where the action, condition or host of `node` is named.
    pub fn location(&mut self, body: Body<'db>, node: NodeId) -> Location {
        let (body, node) = self.follow(body, node, Goal::Written);
        body.member.written(self.db, body.located(self.db).origins[node].expr).location(self.db)
    }

    /// `host` must have that child.
    pub fn child(&mut self, body: Body<'db>, host: NodeId, child: usize) -> Body<'db> {
        let (body, host) = self.follow(body, host, Goal::Parts);
        Body { part: Some(body.located(self.db).parts_of(host).start + child), ..body }
    }

    fn follow(&mut self, mut body: Body<'db>, mut node: NodeId, goal: Goal) -> (Body<'db>, NodeId) {
        let (db, mut copies) = (self.db, Vec::new());
        let found = loop {
            if let Some(&found) = self.known.get(&(body, node, goal)) {
                break found;
            }
            let is_there = goal == Goal::Parts && !body.located(db).parts_of(node).is_empty();
            let Some(original) = body.copied(db, node).filter(|_| !is_there) else {
                break (body, node);
            };
            copies.push((body, node, goal));
            (body, node) = original;
        };
        self.known.extend(copies.into_iter().map(|copy| (copy, found)));
        found
    }
}
