//! Follows a node through the definitions that copied it, to where it is written.

use dstruct_graph::NodeId;
use dstruct_model::Structure;
use rustc_hash::FxHashMap;

use super::{Located, Site};
use crate::{Db, Location, Meaning, Member};

/// A lowered definition, or the child of a host node that is written in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Body<'db> {
    member: Member<'db>,
    /// An index into [`super::Lowered::parts`].
    part: Option<usize>,
}

impl<'db> Body<'db> {
    /// `None` unless [`Member::lowered`] accepts it.
    pub fn of(db: &'db dyn Db, member: Member<'db>) -> Option<Body<'db>> {
        member.lowered(db).map(|_| Body { member, part: None })
    }

    /// The definition in which it is written.
    pub fn member(self) -> Member<'db> {
        self.member
    }

    pub fn structure(self, db: &'db dyn Db) -> &'db Structure {
        &self.located(db).structure
    }

    /// The definition that it is, or of which it is the bare name.
    pub fn definition(self, db: &'db dyn Db) -> Option<Member<'db>> {
        let Some(part) = self.part else { return Some(self.member) };
        let child = self.member.lowered_unchecked(db).parts[part].child;
        self.member.copied(db, Site::Expr(child))
    }

    /// The definition, named in this body, from which `node` is copied.
    pub fn original(self, db: &'db dyn Db, node: NodeId) -> Option<Body<'db>> {
        let member = self.member.copied(db, self.located(db).origins[node].site)?;
        Some(Body { member, part: None })
    }

    fn located(self, db: &'db dyn Db) -> &'db Located {
        let lowered = self.member.lowered_unchecked(db);
        self.part.map_or(&lowered.body, |part| &lowered.parts[part].body)
    }
}

/// Remembers its answers, so that a long chain of definitions is followed once.
pub struct Tracer<'db> {
    db: &'db dyn Db,
    known: FxHashMap<(Body<'db>, NodeId), (Member<'db>, Site)>,
}

impl<'db> Tracer<'db> {
    pub fn new(db: &'db dyn Db) -> Tracer<'db> {
        Tracer { db, known: FxHashMap::default() }
    }

    /// Where the action, condition or host of `node` is named.
    pub fn location(&mut self, body: Body<'db>, node: NodeId) -> Location {
        let (member, site) = self.trace(body, node);
        member.location(self.db, site.span(member.ast(self.db)))
    }

    /// # Panics
    /// Unless `host` has that child.
    pub fn child(&mut self, body: Body<'db>, host: NodeId, child: usize) -> Body<'db> {
        let (member, site) = self.trace(body, host);
        let Site::Expr(host) = site else { panic!("a host node is written as an expression") };
        let parts = &member.lowered_unchecked(self.db).parts;
        let first = parts.partition_point(|part| part.host.index() < host.index());
        Body { member, part: Some(first + child) }
    }

    fn trace(&mut self, mut body: Body<'db>, mut node: NodeId) -> (Member<'db>, Site) {
        let (db, mut copies) = (self.db, Vec::new());
        let found = loop {
            if let Some(&found) = self.known.get(&(body, node)) {
                break found;
            }
            let (member, origin) = (body.member, body.located(db).origins[node]);
            let name = origin.site.name(member.ast(db));
            match name.map(|name| member.resolved(db).meaning(name)) {
                Some(Meaning::Definition(original)) => {
                    copies.push((body, node));
                    (body, node) = (Body { member: original, part: None }, origin.inner());
                }
                _ => break (member, origin.site),
            }
        };
        self.known.extend(copies.into_iter().map(|copy| (copy, found)));
        found
    }
}
