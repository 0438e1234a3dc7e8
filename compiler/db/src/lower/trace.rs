//! Follows a node through the definitions that copied it, to where it is written.

use dstruct_graph::NodeId;
use dstruct_model::Structure;
use dstruct_tree::{ExprId, Located};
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
        let child = self.definition.lowered(db).parts[part].child;
        Some(self.definition.used(db, self.definition.tree(db)[child].definition()?).member(db))
    }

    /// The definition, named in this body, from which `node` is copied.
    pub fn original(self, db: &'db dyn Db, node: NodeId) -> Option<Body<'db>> {
        let (original, _) = self.definition.copied(db, self.located(db).origins[node])?;
        Some(Body::new(db, original, None))
    }

    fn located(self, db: &'db dyn Db) -> &'db Located {
        let lowered = self.definition.lowered(db);
        self.part.map_or(&lowered.body, |part| &lowered.parts[part].body)
    }
}

/// Remembers its answers, so that a long chain of definitions is followed once.
pub struct Tracer<'db> {
    db: &'db dyn Db,
    known: FxHashMap<(Body<'db>, NodeId), (ValidDefinition<'db>, ExprId)>,
}

impl<'db> Tracer<'db> {
    pub fn new(db: &'db dyn Db) -> Tracer<'db> {
        Tracer { db, known: FxHashMap::default() }
    }

    /// Where the action, condition or host of `node` is named.
    pub fn location(&mut self, body: Body<'db>, node: NodeId) -> Location {
        let (definition, expr) = self.trace(body, node);
        definition.member(self.db).written(self.db, expr).location(self.db)
    }

    /// `host` must have that child.
    pub fn child(&mut self, body: Body<'db>, host: NodeId, child: usize) -> Body<'db> {
        let (definition, host) = self.trace(body, host);
        let first = definition.lowered(self.db).parts_of(host).start;
        Body::new(self.db, definition, Some(first + child))
    }

    fn trace(&mut self, mut body: Body<'db>, mut node: NodeId) -> (ValidDefinition<'db>, ExprId) {
        let (db, mut copies) = (self.db, Vec::new());
        let found = loop {
            if let Some(&found) = self.known.get(&(body, node)) {
                break found;
            }
            let origin = body.located(db).origins[node];
            let Some((original, inner)) = body.definition.copied(db, origin) else {
                break (body.definition, origin.expr);
            };
            copies.push((body, node));
            (body, node) = (Body::new(db, original, None), inner);
        };
        self.known.extend(copies.into_iter().map(|copy| (copy, found)));
        found
    }
}
