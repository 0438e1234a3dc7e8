//! Finds where one definition was copied into another, so that it can be named there again.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use dstruct_graph::{Child, ModuleKind, NodeId};
use dstruct_model::{Budget, Comparison, Definition, Name, Structure};
use rustc_hash::FxHashMap;

pub(super) struct Copies<'a> {
    definitions: &'a [Definition],
    /// The definitions to look for, by the action of their source node, largest first.
    candidates: FxHashMap<&'a Name, Vec<usize>>,
    /// One step is one node compared.
    budget: Budget<'a>,
}

impl<'a> Copies<'a> {
    /// Once it has compared `steps` nodes it finds nothing more, which keeps the time linear.
    pub(super) fn new(definitions: &'a [Definition], steps: usize) -> Copies<'a> {
        let mut candidates: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, Definition { structure, ports, parameters, .. }) in
            definitions.iter().enumerate()
        {
            let source = structure.node(0);
            let is_plain =
                source.guard.is_none() && source.name.is_none() && source.call.children.is_empty();
            // The copy of a definition with ports has lost its arguments, and likewise with children.
            if ports.is_none()
                && parameters.is_empty()
                && (structure.nodes().len() > 1 || !is_plain)
            {
                candidates.entry(&source.call.action).or_default().push(index);
            }
        }
        for same_source in candidates.values_mut() {
            same_source.sort_by_key(|&index| Reverse(definitions[index].structure.nodes().len()));
        }
        Copies { definitions, candidates, budget: Budget::steps(steps as u64) }
    }

    /// The outermost copies in `structure`, in order. If `structure` is the definition at index
    /// `own`, only an earlier definition may match all of it. Otherwise two equal definitions would
    /// name each other.
    pub(super) fn find(
        &self,
        structure: &Structure,
        own: Option<usize>,
    ) -> Vec<(RangeInclusive<NodeId>, &'a Name)> {
        let decomposition = &structure.analysis().decomposition;
        let mut found = Vec::new();
        let mut pending = vec![(vec![decomposition.root()], false)];
        while let Some((siblings, is_path)) = pending.pop() {
            let mut next = 0;
            for &child in &siblings {
                let (first, last) = decomposition.nodes(child).into_inner();
                if first < next {
                    continue;
                }
                // Each run of a path's children is a module too.
                let ends_a_run = |node| {
                    siblings
                        .binary_search_by_key(&node, |&it| *decomposition.nodes(it).end())
                        .is_ok()
                };
                let is_module = |node| node == last || is_path && ends_a_run(node);
                if let Some(Definition { name, structure: copied, .. }) =
                    self.starting_at(structure, own, first, is_module)
                {
                    next = first + copied.nodes().len();
                    found.push((first..=next - 1, name));
                } else if let Child::Module(index) = child {
                    let is_path = decomposition.modules()[index].kind != ModuleKind::Prime;
                    pending.push((decomposition.children(index).collect(), is_path));
                }
            }
        }
        found.sort_by_key(|(nodes, _)| *nodes.start());
        found
    }

    fn starting_at(
        &self,
        structure: &Structure,
        own: Option<usize>,
        first: NodeId,
        may_end_at: impl Fn(NodeId) -> bool,
    ) -> Option<&'a Definition> {
        for &index in self.candidates.get(&structure.node(first).call.action)? {
            let definition = &self.definitions[index];
            let size = definition.structure.nodes().len();
            self.budget.spend(1).ok()?;
            let may_be = size < structure.nodes().len() || own.is_none_or(|own| index < own);
            if may_be
                && may_end_at(first + size - 1)
                && Comparison::as_written().within(self.budget.share(u64::MAX)).is_copy(
                    structure,
                    first,
                    &definition.structure,
                )
            {
                return Some(definition);
            }
        }
        None
    }
}
