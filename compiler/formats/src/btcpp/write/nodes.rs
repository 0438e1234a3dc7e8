//! Actions, conditions, host nodes, and the uses of definitions.

use dstruct_model::exported::{INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, SUBTREE};
use dstruct_model::{Call, Name};
use dstruct_tree::Expr;

use super::{At, Task, XmlWriter};
use crate::btcpp::calls;
use crate::btcpp::engine::has_compact_form;
use crate::btcpp::model::Kind;

impl<'a> XmlWriter<'a, '_> {
    pub(super) fn call(&mut self, at: At<'a>, call: &'a Call) {
        let tree = at.definition.tree(self.db);
        let children = tree.children(at.expr);
        self.begin_node(at);
        if let Some(formula) = call.formula.as_ref().or(self.world.defined.get(&call.action)) {
            return self.then(at, [Task::Formula(formula.root())]);
        }
        if let Err(fault) = calls::check(call, children.len(), at.name) {
            self.refuse(self.location(at), fault);
        }
        let (kind, attributes) =
            (calls::kind(call, children.len()), calls::attributes(call, at.name));
        self.model.add(&call.action, kind, &call.args);
        let inner = |expr| At { negated: false, ..at.part(expr) };
        match children {
            [] => self.open_node(at, &call.action, kind, attributes),
            &[child] if call.action == SUBTREE => {
                let id = match &tree[child] {
                    Expr::Use(used) => {
                        self.id_of(at.definition.used(self.db, &used.action)).clone()
                    }
                    _ => self.unnamed_id(inner(child)),
                };
                self.open_subtree(at, &id, &attributes.collect::<Vec<_>>());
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
        let id = self.id_of(at.definition.used(self.db, &call.action));
        self.open_subtree(at, id, &calls::attributes(call, at.name).collect::<Vec<_>>());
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
            let id = self.id_of(used);
            self.open_subtree(at, id, &[("_autoremap", "true")]);
        } else {
            self.copies += 1;
            self.then(At { definition: used, expr: used.tree(self.db).root(), ..at }, [Task::Expr]);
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

    fn open_subtree(&mut self, at: At<'a>, id: &str, attributes: &[(&str, &str)]) {
        self.reset_if_test(at);
        self.open_until_done(
            at,
            SUBTREE,
            [("ID", id)].into_iter().chain(attributes.iter().copied()),
        );
    }

    /// Wraps the next node in a sequence if it is the test of a WhileDoElse. That node does not
    /// reset its first child, but the sequence does.
    fn reset_if_test(&mut self, at: At<'a>) {
        if self.is_test {
            self.open_until_done(at, REACTIVE_SEQUENCE, []);
        }
    }

    pub(super) fn open_node(
        &mut self,
        at: At<'a>,
        name: &'a Name,
        kind: Kind,
        attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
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
