//! Which trees use which.

use dstruct_core::Code;
use dstruct_model::{Table, deep};

use super::SUBTREE;
use super::project::Tree;
use crate::problem::{Fallible, Place};
use crate::xml::Element;

/// The tree that `node` calls, if it is a subtree that is defined here.
pub(super) fn callee(node: &Element, trees: &Table<Tree>) -> Option<usize> {
    trees.get_index_of(node.attributes.get("ID").filter(|_| node.tag == SUBTREE)?)
}

/// For each tree, the subtrees that it calls and where.
pub(super) struct Calls<'a>(Vec<Vec<(usize, &'a Element)>>);

impl<'a> Calls<'a> {
    pub(super) fn new(trees: &'a Table<Tree>) -> Calls<'a> {
        fn collect<'a>(
            node: &'a Element,
            trees: &Table<Tree>,
            found: &mut Vec<(usize, &'a Element)>,
        ) {
            found.extend(callee(node, trees).map(|tree| (tree, node)));
            deep(|| node.children.iter().for_each(|child| collect(child, trees, found)));
        }
        let calls = trees.values().map(|tree| {
            let mut found = Vec::new();
            collect(&tree.root, trees, &mut found);
            found
        });
        Calls(calls.collect())
    }

    pub(super) fn is_called(&self, tree: usize) -> bool {
        self.0.iter().flatten().any(|&(callee, _)| callee == tree)
    }

    /// Every tree, after those that it calls.
    pub(super) fn callees_first(&self, trees: &Table<Tree>) -> Fallible<Vec<usize>> {
        let (mut entered, mut finished) = (vec![false; trees.len()], vec![false; trees.len()]);
        let mut order = Vec::new();
        for start in 0..trees.len() {
            let is_new = !std::mem::replace(&mut entered[start], true);
            let mut open = Vec::from_iter(is_new.then(|| (start, self.0[start].iter())));
            while let Some((tree, calls)) = open.last_mut() {
                match calls.next() {
                    Some(&(callee, _)) if finished[callee] => {}
                    Some(&(callee, node)) if entered[callee] => {
                        let place = Place::new(&trees[*tree].place.source, node.range);
                        let problem = place.problem(
                            Code::RecursiveDefinition,
                            format!("`{}` uses itself", trees[callee].name),
                        );
                        return Err(problem
                            .related(trees[callee].place.clone(), "it is defined here")
                            .into());
                    }
                    Some(&(callee, _)) => {
                        entered[callee] = true;
                        open.push((callee, self.0[callee].iter()));
                    }
                    None => {
                        finished[*tree] = true;
                        order.push(*tree);
                        open.pop();
                    }
                }
            }
        }
        Ok(order)
    }
}
