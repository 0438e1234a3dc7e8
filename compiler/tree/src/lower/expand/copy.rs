//! The use of a definition: a copy of its graph, in which each node that is a parameter is expanded
//! into the child that the use passes.

use std::sync::Arc;

use dstruct_graph::{Expansion, NodeId, Overflow};
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, NodeKind, StructureNode, deep};

use super::{Added, Expander, Host, conjoin};
use crate::ExprId;
use crate::lower::binding::Binding;
use crate::lower::carried::{Carried, has_own_blackboard};
use crate::lower::reading::Depth;
use crate::lower::{Definitions, Located, Lowered, Origin, Part};

/// One use of a definition.
struct Use<'a> {
    expr: ExprId,
    lowered: &'a Lowered,
    binding: Option<Binding<'a>>,
}

impl Expander<'_> {
    /// `carried` is `Some` inside a host node with a blackboard of its own.
    pub(super) fn copy(
        &mut self,
        definitions: &dyn Definitions,
        expr: ExprId,
        negated: bool,
        carried: &mut Option<Carried>,
    ) -> Added {
        let used = &self.tree[expr];
        let (tree, lowered) = definitions.get(used.definition().expect("only a use is copied"));
        self.part_arcs += lowered.part_arcs;
        self.has_bare_keys |= lowered.has_bare_keys;
        let binding = match self.depth {
            Depth::Graph(_) => {
                Binding::new(used, tree, lowered, &mut self.blackboards, definitions)
            }
            _ => None,
        };
        match &binding {
            Some(binding) => {
                self.variables.extend(binding.variables());
                self.assigned.extend(binding.assigned());
            }
            None => self.assigned.extend(lowered.assigned.iter().cloned()),
        }
        self.copy_nodes(&Use { expr, lowered, binding }, &lowered.body, negated, carried)
    }

    fn copy_nodes(
        &mut self,
        used: &Use<'_>,
        from: &Located,
        negated: bool,
        carried: &mut Option<Carried>,
    ) -> Added {
        let (structure, binding) = (&from.structure, used.binding.as_ref());
        // Neighbours mostly have the same guard, so they can share its conjunction with ours.
        let mut guards = (None, None, self.draft.guard.clone());
        Expansion::expand_each(self, structure.graph(), negated, |this, inner| {
            let original = structure.node(inner);
            if guards.0 != original.guard {
                let own = original.guard.as_ref();
                let own = own.and_then(|it| binding?.formula(it)).or_else(|| own.cloned());
                let all = conjoin(this.draft.guard.as_ref(), own.as_ref());
                guards = (original.guard.clone(), own, all);
            }
            let negated = original.negated ^ negated;
            let name = original.name.clone();
            let node = |call| StructureNode { call, name, negated, guard: guards.2.clone() };
            let origin = Origin { expr: used.expr, inner: inner as u32 };
            let parts = &used.lowered.parts[from.parts_of(inner)];
            let (call, first_part) = match (original.call.parameter, carried.as_mut()) {
                (Some(index), Some(carried)) => this.fenced_child(used.expr, index, carried)?,
                (Some(index), None) => {
                    let child = this.tree.children(used.expr)[index];
                    return this.named(original.name.as_deref(), |this| {
                        this.guarded(guards.1.as_ref(), |this| this.expr(child, negated))
                    });
                }
                (None, _) if parts.iter().any(|part| part.body.has_parameters) => {
                    deep(|| this.copy_host(used, from, inner, carried))?
                }
                (None, _) => {
                    let bound = binding.and_then(|binding| binding.apply(&original.call));
                    return this.add(node(bound.unwrap_or_else(|| original.call.clone())), origin);
                }
            };
            this.add_host(node(Arc::new(call)), origin, first_part)
        })
    }

    /// A host node whose children mention a parameter.
    fn copy_host(
        &mut self,
        used: &Use<'_>,
        from: &Located,
        host: NodeId,
        carried: &mut Option<Carried>,
    ) -> Result<Host, Overflow> {
        let bare =
            Call { children: Box::default(), ..Call::clone(&from.structure.node(host).call) };
        let bound = used.binding.as_ref().and_then(|binding| binding.apply(&bare));
        let mut call = bound.map_or(bare, Arc::unwrap_or_clone);
        let mut own = has_own_blackboard(&call).then(Carried::default);
        let mut parts = Vec::new();
        for index in from.parts_of(host) {
            let original = &used.lowered.parts[index].body;
            self.part_arcs -= original.structure.graph().edge_count();
            let carried = if own.is_some() { &mut own } else { &mut *carried };
            let body = self.part(|this| this.copy_nodes(used, original, false, carried))?;
            let body = Located { original: Some((used.expr, index)), ..body };
            parts.push(Part { host: used.expr, child: used.expr, body });
        }
        if let Some(own) = own {
            let added = match carried {
                Some(outer) => outer.hand_on(own, &self.tree.name),
                None => own.handed_in(&self.tree.name).collect(),
            };
            call.args = call.args.into_iter().chain(added).collect();
            // Renaming would not tell the keys of the two blackboards apart.
            self.has_bare_keys = true;
        }
        Ok(self.with_parts(call, parts))
    }

    /// The child that `host` passes, in a subtree that gives it the caller's keys again.
    fn fenced_child(
        &mut self,
        host: ExprId,
        index: usize,
        carried: &mut Carried,
    ) -> Result<Host, Overflow> {
        let child = self.tree.children(host)[index];
        let body = self.part(|this| this.expr(child, false))?;
        let args = carried.take_out(&body.structure, &self.tree.name).into();
        let call = Call { args, ..Call::new(SUBTREE, NodeKind::Host) };
        Ok(self.with_parts(call, vec![Part { host, child, body }]))
    }
}
