//! Host nodes, whose children are structures of their own.

use dstruct_graph::Overflow;
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, NodeKind};

use super::{Added, Expander, Host};
use crate::ExprId;
use crate::lower::binding::{own_arguments, stays_a_node};
use crate::lower::carried::Carried;
use crate::lower::reading::{Depth, Reading};
use crate::lower::{Definitions, Located, Part};

impl Expander<'_> {
    /// Makes the host nodes ahead of their places. Inner ones come first in the tree's order, so
    /// this does not recurse. Those in a child that a use passes wait, since each mention of it
    /// needs its own, with blackboards of their own.
    pub(super) fn make_hosts(&mut self, definitions: &dyn Definitions) -> Result<(), Overflow> {
        let tree = self.tree;
        let mut is_passed = vec![false; tree.exprs().len()];
        for (id, expr) in tree.exprs().rev() {
            if is_passed[id.index()] || self.depth.copies(expr) {
                tree.children(id).iter().for_each(|child| is_passed[child.index()] = true);
            }
        }
        for (id, _) in tree.exprs().filter(|(id, _)| !is_passed[id.index()]) {
            if let Some(host) = self.make_host(definitions, id)? {
                self.hosts.insert(id, host);
            }
        }
        Ok(())
    }

    /// `None` unless the expression is a host node with parts.
    pub(super) fn host(&mut self, id: ExprId) -> Result<Option<Host>, Overflow> {
        match (self.hosts.remove(&id), self.depth) {
            (None, Depth::Graph(definitions)) => self.make_host(definitions, id),
            (made, _) => Ok(made),
        }
    }

    fn make_host(
        &mut self,
        definitions: &dyn Definitions,
        host: ExprId,
    ) -> Result<Option<Host>, Overflow> {
        let (expr, children) = (&self.tree[host], self.tree.children(host));
        let Some(call) = expr.call() else { return Ok(None) };
        if self.depth.copies(expr) {
            let (definition, lowered) = definitions.get(&call.action);
            if !stays_a_node(expr, lowered) {
                return Ok(None);
            }
            let mut carried = Some(Carried::default());
            let body = self.part(|this| this.copy(definitions, host, false, &mut carried))?;
            let handed_in = carried.iter().flat_map(|keys| keys.handed_in(&self.tree.name));
            let args = own_arguments(call, definition).chain(handed_in).collect();
            let call = Call { args, ..Call::new(SUBTREE, NodeKind::Host) };
            return Ok(Some(self.with_parts(call, vec![Part { host, child: host, body }])));
        }
        if children.is_empty() || self.depth.reading(call, children.len()) != Reading::Host {
            return Ok(None);
        }
        let parts = children.iter().map(|&child| {
            Ok(Part { host, child, body: self.part(|this| this.expr(child, false))? })
        });
        let parts = parts.collect::<Result<_, _>>()?;
        Ok(Some(self.with_parts(Call::clone(call), parts)))
    }

    pub(super) fn part(
        &mut self,
        add: impl FnOnce(&mut Self) -> Added,
    ) -> Result<Located, Overflow> {
        let body = self.structure(add)?;
        self.part_arcs += body.structure.graph().edge_count();
        Ok(body)
    }

    pub(super) fn with_parts(&mut self, call: Call, mut parts: Vec<Part>) -> Host {
        let children = parts.iter().map(|part| part.body.structure.clone()).collect();
        let first = self.parts.len();
        self.parts.append(&mut parts);
        (Call { children, ..call }, first)
    }
}
