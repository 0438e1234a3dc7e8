//! Actions, conditions and host nodes.

use dstruct_core::Body;
use dstruct_model::Name;

use super::{At, FALLBACK, SEQUENCE, Task, Writer};
use crate::btcpp::calls;
use crate::btcpp::engine::{SUBTREE, has_compact_form};
use crate::btcpp::model::Kind;

impl<'a> Writer<'a, '_> {
    pub(super) fn node(&mut self, at: At<'a>) {
        let node = at.within.structure(self.db).node(at.node);
        let call = &*node.call;
        if at.is_repeat {
            *self.repeats.get_or_insert(0) += 1;
        }
        // A definition that is one host node merges with no operator, so it can stay a subtree.
        let subtree = at.within.original(self.db, at.node).filter(|original| {
            !call.children.is_empty() && original.structure(self.db).nodes().len() == 1
        });
        if node.negated != subtree.is_some_and(|it| it.structure(self.db).node(0).negated) {
            self.open_until_done(at, "Inverter", []);
        }
        if let Some(subtree) = subtree {
            return self.mention(at, subtree);
        }
        if let Some(formula) = call.formula.as_ref().or(self.world.defined.get(&call.action)) {
            return self.then(at, [Task::Formula(formula.root())]);
        }
        if let Err(fault) = calls::check(call).and_then(|()| calls::check_instance_name(node)) {
            self.refuse_node(at, fault);
        }
        let attributes = calls::attributes(call, node.name.as_deref());
        self.model.add(&call.action, calls::kind(call), &call.args);
        if call.children.is_empty() {
            return self.open_node(at, &call.action, calls::kind(call), attributes);
        }
        if call.action == SUBTREE {
            let tree = self.tracer.child(at.within, at.node, 0);
            let id = self.subtree_id(tree);
            let attributes: Vec<_> = attributes.collect();
            return self.open_until_done(
                at,
                SUBTREE,
                [("ID", id.as_str())].into_iter().chain(attributes),
            );
        }
        self.open_node(at, &call.action, calls::kind(call), attributes);
        for child in (0..call.children.len()).rev() {
            let within = self.tracer.child(at.within, at.node, child);
            self.then(At { within, node: 0, ..at }, [Task::HostChild]);
        }
    }

    pub(super) fn host_child(&mut self, at: At<'a>) {
        match at.within.definition(self.db) {
            Some(_) => self.mention(at, at.within),
            None => self.structure(at),
        }
    }

    /// A definition's name has no blackboard of its own.
    fn mention(&mut self, at: At<'a>, definition: Body<'a>) {
        let id = self.subtree_id(definition);
        self.open_until_done(at, SUBTREE, [("ID", id.as_str()), ("_autoremap", "true")]);
    }

    pub(super) fn open_node(
        &mut self,
        at: At<'a>,
        name: &'a Name,
        kind: Kind,
        attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        if has_compact_form(name) {
            return self.open_until_done(at, name, attributes);
        }
        // From 4.7 on, the engine refuses the explicit form directly under this sequence.
        if self.markup.parent() == Some(SEQUENCE) {
            self.open_until_done(at, FALLBACK, []);
        }
        self.open_until_done(at, kind.tag(), [("ID", name.as_str())].into_iter().chain(attributes));
    }

    /// Opens an element around the tasks that are added next.
    pub(super) fn open_until_done<'t>(
        &mut self,
        at: At<'a>,
        tag: &str,
        attributes: impl IntoIterator<Item = (&'t str, &'t str)>,
    ) {
        self.open(tag, attributes);
        self.then(at, [Task::Close]);
    }
}
