//! How large a tree is once expanded, worked out without expanding it.

use std::iter::Sum;

use dstruct_model::{Call, Formula, Name};

use crate::{Expr, Tree};

/// What an argument or a term of a formula is taken to weigh, apart from the names in it.
const TERM_BYTES: usize = 16;

/// The size that each use of a subtree adds for a port's default, which becomes a key of its
/// blackboard.
const DEFAULT_BYTES: usize = 512;

/// The size of an expanded tree. Each count saturates and never overflows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// The number of nodes in its graph and in the children of its host nodes.
    pub nodes: usize,
    /// The bytes of names, arguments and formulas on those nodes.
    pub text: usize,
    /// The number of nodes in its [`InstanceTree`](crate::InstanceTree).
    pub instances: usize,
    /// The number of constructs other than calls, `->`, `?` and `!`. If it is 0, the tree is a BT
    /// and no node has more than two arcs.
    pub beyond_bt: usize,
    /// The defaults of the definition's own ports. Adding two sizes does not carry these over.
    defaults: Defaults,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Defaults {
    bytes: usize,
    longest: usize,
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Size>>(sizes: I) -> Size {
        sizes.fold(Size::default(), |total, size| Size {
            nodes: total.nodes.saturating_add(size.nodes),
            text: total.text.saturating_add(size.text),
            instances: total.instances.saturating_add(size.instances),
            beyond_bt: total.beyond_bt.saturating_add(size.beyond_bt),
            ..total
        })
    }
}

impl Tree {
    /// `size_of` gives the sizes of the definitions that it uses.
    pub fn size(&self, size_of: impl Fn(&Name) -> Size) -> Size {
        // Each expression counts once, so a sum over all of them needs no recursion.
        let own = |expr: &Expr| match expr {
            Expr::Call(call) => Size { nodes: 1, text: call_bytes(call), ..Size::default() },
            Expr::Use(call) => size_of(&call.action),
            Expr::Subtree(call) => {
                // Any node of the copy may get any of the arguments.
                let inner = size_of(&call.action);
                let given = call.args.iter().map(|argument| argument.value.text().len());
                let gained =
                    inner.nodes.saturating_mul(given.fold(inner.defaults.longest, usize::max));
                let own = call_bytes(call) + inner.defaults.bytes;
                Size { text: inner.text.saturating_add(gained).saturating_add(own), ..inner }
            }
            Expr::Not => Size::default(),
            Expr::Chain(label) if label.is_boolean() => Size::default(),
            _ => Size { beyond_bt: 1, ..Size::default() },
        };
        let guarded = self.exprs().filter_map(|(id, expr)| {
            let Expr::Guard(guard) = expr else { return None };
            let body: Size = self.descendants(id).map(|inner| own(&self[inner])).sum();
            Some(Size { text: body.nodes.saturating_mul(formula_bytes(guard)), ..Size::default() })
        });
        let instances = Size { instances: self.exprs().len(), ..Size::default() };
        let size = self.exprs().map(|(_, expr)| own(expr)).chain(guarded).chain([instances]).sum();
        Size { defaults: self.size_of_defaults(), ..size }
    }

    fn size_of_defaults(&self) -> Defaults {
        let lengths = self.defaults().map(|(_, value)| value.text().len());
        lengths.fold(Defaults::default(), |all, length| Defaults {
            bytes: all.bytes + length + DEFAULT_BYTES,
            longest: all.longest.max(length),
        })
    }
}

fn call_bytes(call: &Call) -> usize {
    let args = call.args.iter().map(|it| it.name.len() + it.value.text().len() + TERM_BYTES);
    call.formula.as_ref().map_or(call.action.len(), formula_bytes) + args.sum::<usize>()
}

fn formula_bytes(formula: &Formula) -> usize {
    formula.size() * TERM_BYTES + formula.atoms().map(|atom| atom.len()).sum::<usize>()
}
