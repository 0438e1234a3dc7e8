//! Actions, conditions, host nodes, and the uses of definitions.

use std::borrow::Cow;

use dstruct_model::exported::{INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, SUBTREE};
use dstruct_model::{Call, Name};
use dstruct_tree::Expr;
use dstruct_tree::blackboard::remaps_all;
use dstruct_xml::version3::{AUTOREMAP, SUBTREE_PLUS};

use super::{At, Task, XmlWriter};
use crate::btcpp::engine::has_compact_form;
use crate::btcpp::model::Kind;
use crate::btcpp::target::Target;
use crate::btcpp::{Fault, calls, upgrade};

impl<'a> XmlWriter<'a, '_> {
    pub(super) fn call(&mut self, at: At<'a>, call: &'a Call) {
        let tree = at.definition.tree(self.db);
        let children = tree.children(at.expr);
        self.begin_node(at);
        if let Some(formula) = call.formula.as_ref().or(self.world.defined.get(&call.action)) {
            return self.then(at, [Task::Formula(formula.root())]);
        }
        if !call.assignments.is_empty() {
            return self.assignments(at, &call.assignments);
        }
        let kind = calls::kind(call, children.len());
        self.model.add(&call.action, kind, &call.args);
        let call = &*self.with_effects(at, call);
        let call = &*match self.target {
            Target::Upgrade => {
                self.note_upgrade(at, call, upgrade::difference(call));
                upgrade::call(call, children.len())
            }
            Target::Version3 => upgrade::undo(call),
            Target::Version4 => Cow::Borrowed(call),
        };
        if let Err(fault) = calls::check(self.target.engine(self.db), call, children.len(), at.name)
        {
            self.refuse(self.location(at), fault);
        }
        let attributes = calls::attributes(call, at.name);
        let inner = |expr| At { negated: false, ..at.part(expr) };
        match children {
            [] if call.action == SUBTREE => self.open_subtree(at, attributes),
            [] => self.open_node(at, &call.action, kind, attributes),
            &[child] if call.action == SUBTREE => {
                let id = match &tree[child] {
                    Expr::Use(used) if tree.children(child).is_empty() => {
                        self.id_of(at.definition.used(self.db, &used.action)).clone()
                    }
                    _ => self.unnamed_id(inner(child)),
                };
                let (id, carried) = ([("ID", id.as_str())], self.carried_keys(at));
                let own = id.into_iter().chain(calls::attributes(call, at.name));
                self.open_subtree(at, own.chain(carried.iter().map(calls::attribute)));
            }
            _ => {
                self.open_node(at, &call.action, kind, attributes);
                let children = children.iter().map(|&child| (inner(child), Task::HostChild));
                self.then_each(children.chain([(at, Task::LastComments)]));
            }
        }
    }

    pub(super) fn subtree(&mut self, at: At<'a>, call: &'a Call) {
        self.begin_node(at);
        if let Err(fault) = calls::check_arguments(call, at.name) {
            self.refuse(self.location(at), fault);
        }
        let call = &*self.with_effects(at, call);
        let used = at.definition.used(self.db, &call.action);
        let (id, definition, carried) =
            (self.id_for(at), used.tree(self.db), self.carried_keys(at));
        if let Some((variable, _)) = definition.variables.first().filter(|_| remaps_all(call)) {
            let message = format!("with `_autoremap`, BehaviorTree.CPP would share `{variable}`");
            self.refuse(self.location(at), Fault::new(message, "pass each key through a port"));
        }
        let mut attributes = vec![("ID", id.as_str())];
        attributes.extend(calls::attributes(call, at.name));
        attributes.extend(carried.iter().map(calls::attribute));
        let ports = definition.ports.iter().flatten().filter(|_| !remaps_all(call));
        let mut left_out = ports.filter(|port| call.argument(&port.name).is_none());
        match self.target {
            // The model has the defaults, but version 3 does not read it, and a copy is not in it.
            _ if self.target == Target::Version3 || used.takes_children(self.db) => attributes
                .extend(
                    left_out.filter_map(|port| {
                        Some((port.name.as_str(), port.default.as_ref()?.text()))
                    }),
                ),
            Target::Upgrade => {
                self.note_upgrade(at, call, upgrade::subtree_difference(call));
                if left_out.next().is_some() {
                    self.model.leave_out_subtree(&definition.name);
                }
            }
            Target::Version3 | Target::Version4 => {}
        }
        self.open_subtree(at, attributes);
    }

    fn note_upgrade(&mut self, at: At<'a>, call: &Call, difference: Option<Fault>) {
        self.has_private_keys |= upgrade::names_a_private_key(call);
        if self.sharing.is_none() {
            self.sharing = upgrade::private_keys(call).map(|fault| (at, fault));
        }
        difference.into_iter().for_each(|fault| self.warn(at, fault));
    }

    /// Writes a plain use of a definition, which has no blackboard of its own. Where it could not
    /// merge with an operator, it becomes a `SubTree` with `_autoremap`. Elsewhere the definition
    /// is copied.
    pub(super) fn mention(&mut self, at: At<'a>, call: &'a Call, is_host_child: bool) {
        let used = at.definition.used(self.db, &call.action);
        let is_one_host =
            matches!(used.structure(self.db).nodes(), [only] if !only.call.children.is_empty());
        if is_host_child || is_one_host {
            self.begin_node(at);
            let id = self.id_for(at);
            self.open_subtree(at, [("ID", id.as_str()), ("_autoremap", "true")]);
        } else {
            let copy = self.copy_for(at);
            self.then(copy, [Task::Expr]);
        }
    }

    /// The ID of the tree that the use at `at` refers to.
    fn id_for(&mut self, at: At<'a>) -> Name {
        match self.copy_for(at) {
            At { definition, user: None, .. } => self.id_of(definition).clone(),
            copy => self.unnamed_id(At { negated: false, name: None, ..copy }),
        }
    }

    fn begin_node(&mut self, at: At<'a>) {
        if at.is_repeat {
            *self.repeats.get_or_insert(0) += 1;
        }
        if at.negated {
            self.open_until_done(at, INVERTER, []);
        }
    }

    /// `attributes` has the `ID`.
    fn open_subtree<'t>(
        &mut self,
        at: At<'a>,
        attributes: impl IntoIterator<Item = (&'t str, &'t str)>,
    ) {
        self.reset_if_test(at);
        if self.target != Target::Version3 {
            return self.open_until_done(at, SUBTREE, attributes);
        }
        // Only this kind of subtree takes literals, and keys in braces.
        let respell = |(name, value)| (if name == "_autoremap" { AUTOREMAP } else { name }, value);
        self.open_until_done(at, SUBTREE_PLUS, attributes.into_iter().map(respell));
    }

    /// Wraps the next node in a sequence if it is the test of a WhileDoElse. That node does not
    /// reset its first child, but the sequence does.
    fn reset_if_test(&mut self, at: At<'a>) {
        if self.is_test {
            self.open_until_done(at, REACTIVE_SEQUENCE, []);
        }
    }

    pub(super) fn open_node<'t>(
        &mut self,
        at: At<'a>,
        name: &'t Name,
        kind: Kind,
        attributes: impl IntoIterator<Item = (&'t str, &'t str)>,
    ) {
        if kind != Kind::Condition {
            self.reset_if_test(at);
        }
        if has_compact_form(name) {
            return self.open_until_done(at, name, attributes);
        }
        // From 4.7 on, the engine refuses the explicit form directly under this sequence.
        if self.markup.parent() == Some(REACTIVE_SEQUENCE) {
            self.open_until_done(at, REACTIVE_FALLBACK, []);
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
