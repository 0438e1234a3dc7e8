//! The uses that pass children. XML has no parameters, so each gets a copy of its definition with the
//! children written in.

use dstruct_model::{Argument, Value};

use super::{At, XmlWriter};
use crate::btcpp::Fault;
use crate::btcpp::carried::Carried;

impl<'a> XmlWriter<'a, '_> {
    /// The root of the copy that the use at `at` makes.
    pub(super) fn copy_for(&mut self, at: At<'a>) -> At<'a> {
        let tree = at.definition.tree(self.db);
        let name = tree[at.expr].definition().expect("only a use makes a copy");
        let definition = at.definition.used(self.db, name);
        let user = definition.takes_children(self.db).then(|| {
            self.users.push(at);
            self.users.len() - 1
        });
        self.copies += 1;
        At { definition, expr: definition.tree(self.db).root(), user, ..at }
    }

    /// The child that the parameter at `at` stands for.
    pub(super) fn passed_child(&self, at: At<'a>, index: usize) -> At<'a> {
        let user = self.users[at.user.expect("a definition with parameters is written for a use")];
        let expr = user.definition.tree(self.db).children(user.expr)[index];
        At { definition: user.definition, expr, user: user.user, ..at }
    }

    /// The remappings that give the children in the subtree at `at` their own keys.
    pub(super) fn carried_keys(&mut self, at: At<'a>) -> Vec<Argument> {
        let tree = at.definition.tree(self.db);
        let passes = tree[at.expr].definition().is_some() && !tree.children(at.expr).is_empty();
        if !passes && at.user.is_none() {
            return Vec::new();
        }
        let outward = std::iter::successors(Some(at), |inner| Some(self.users[inner.user?]));
        let (path, outermost): (Vec<_>, Vec<_>) =
            outward.map(|it| (it.expr, it.definition)).unzip();
        let (db, outermost) = (self.db, outermost[outermost.len() - 1]);
        let carried = self.carried.entry(outermost).or_insert_with(|| {
            Some(Carried::new(outermost.instance_tree(db)?, outermost.keys(db)?, self.world))
        });
        let name = &tree[at.expr].call().expect("a subtree has a call").action;
        let keys = carried.as_ref().map_or_else(
            || {
                let message = format!("`{}` is too large to follow its keys", outermost.name(db));
                Err(Fault::new(message, "use large definitions fewer times"))
            },
            |carried| carried.keys(&path, name),
        );
        let keys = keys.map_err(|fault| self.refuse(self.location(at), fault)).unwrap_or_default();
        let remap = |key: &str| Argument {
            name: key.into(),
            value: Value::String(format!("{{{key}}}").into()),
        };
        keys.into_iter().map(remap).collect()
    }
}
