//! How large a tree is once expanded, worked out without expanding it.

use dstruct_model::{Call, Formula, Name, ValueTest};

use crate::{Expr, Tree};

/// What an argument or a term of a formula is taken to weigh, apart from the names in it.
const TERM_BYTES: usize = 16;

/// The size that each use of a subtree adds for a port's default or a private variable, which
/// becomes a key of its blackboard.
const DEFAULT_BYTES: usize = 512;

/// The size of an expanded tree, in which a parameter is one node and a described node has its body.
/// Each count saturates and never overflows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    /// The most levels above a parameter, or above anything in a child that a use passes.
    pub depth: usize,
    /// Those of the definition's own ports.
    defaults: Defaults,
    parameters: Box<[Copies]>,
}

/// The copies that an expression has once its definition is expanded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Copies {
    count: usize,
    /// The bytes of the guards over all of them, which each of their nodes gets.
    guards: usize,
    /// The most levels above one.
    depth: usize,
    /// Whether it lies in a child that a use passes.
    is_passed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Defaults {
    bytes: usize,
    longest: usize,
}

impl Copies {
    const ONE: Copies = Copies { count: 1, guards: 0, depth: 0, is_passed: false };

    /// The copies of something that has `inner` within each of these.
    fn times(self, inner: Copies) -> Copies {
        let inherited = self.guards.saturating_mul(inner.count);
        Copies {
            count: self.count.saturating_mul(inner.count),
            guards: inherited.saturating_add(self.count.saturating_mul(inner.guards)),
            depth: self.depth.saturating_add(inner.depth).saturating_add(1),
            is_passed: self.is_passed || inner.is_passed,
        }
    }

    fn add(&mut self, more: Copies) {
        self.count = self.count.saturating_add(more.count);
        self.guards = self.guards.saturating_add(more.guards);
        self.depth = self.depth.max(more.depth);
    }
}

impl Size {
    /// What a use has of it, apart from the children that the use passes.
    fn of_copy(&self) -> Size {
        let mentions = self.parameters.iter().fold(0, |all, it| it.count.saturating_add(all));
        let less = |count: usize| if count == usize::MAX { count } else { count - mentions };
        let (nodes, instances) = (less(self.nodes), less(self.instances));
        Size { nodes, instances, text: self.text, beyond_bt: self.beyond_bt, ..Size::default() }
    }

    fn add(&mut self, one: &Size, copies: Copies) {
        let add = |total: &mut usize, count: usize, each: usize| {
            *total = total.saturating_add(count.saturating_mul(each));
        };
        add(&mut self.nodes, copies.count, one.nodes);
        add(&mut self.text, copies.count, one.text);
        add(&mut self.text, copies.guards, one.nodes);
        add(&mut self.instances, copies.count, one.instances.saturating_add(1));
        add(&mut self.beyond_bt, copies.count, one.beyond_bt);
    }
}

impl Tree {
    /// `size_of` gives the sizes of the definitions that it uses.
    pub fn size<'a>(&self, size_of: impl Fn(&Name) -> &'a Size) -> Size {
        let unmentioned = Copies { is_passed: true, ..Copies::default() };
        let parameters = vec![unmentioned; self.parameters.len()].into();
        let mut size = Size { defaults: self.size_of_defaults(), parameters, ..Size::default() };
        let mut pending = vec![(self.root(), Copies::ONE)];
        while let Some((id, copies)) = pending.pop() {
            let expr = &self[id];
            let used = expr.definition().map(&size_of);
            size.add(&own_size(expr, used), copies);
            if let Some(index) = expr.parameter() {
                size.parameters[index].add(copies);
            }
            if copies.is_passed || expr.parameter().is_some() {
                size.depth = size.depth.max(copies.depth);
            }
            for (index, &child) in self.children(id).iter().enumerate() {
                let inner = match (expr, used.map(|used| used.parameters[index])) {
                    // The graph has the child even if the body does not mention it.
                    (_, Some(it)) if expr.is_described() => Copies { count: it.count.max(1), ..it },
                    (_, Some(mentions)) => mentions,
                    (Expr::Guard(it), _) => Copies { guards: formula_bytes(it), ..Copies::ONE },
                    _ => Copies::ONE,
                };
                pending.push((child, copies.times(inner)));
            }
        }
        size
    }

    fn size_of_defaults(&self) -> Defaults {
        let lengths = self.defaults().map(|(_, value)| value.text().len());
        lengths.chain(self.variables.iter().map(|(name, _)| name.len())).fold(
            Defaults::default(),
            |all, length| Defaults {
                bytes: all.bytes + length + DEFAULT_BYTES,
                longest: all.longest.max(length),
            },
        )
    }
}

/// Without its children and its own instance. `used` is the size of the definition that it names.
fn own_size(expr: &Expr, used: Option<&Size>) -> Size {
    match (expr, used) {
        (Expr::Subtree(call), Some(used)) => {
            // Any node of the copy may get any of the arguments.
            let inner = used.of_copy();
            let given = call.args.iter().map(|argument| argument.value.text().len());
            let gained = inner.nodes.saturating_mul(given.fold(used.defaults.longest, usize::max));
            let own = call_bytes(call) + used.defaults.bytes;
            let nodes = inner.nodes.saturating_add(expr.is_described().into());
            Size { nodes, text: inner.text.saturating_add(gained).saturating_add(own), ..inner }
        }
        (_, Some(used)) => used.of_copy(),
        (Expr::Call(call), _) => Size { nodes: 1, text: call_bytes(call), ..Size::default() },
        (Expr::Not, _) => Size::default(),
        (Expr::Chain(label), _) if label.is_boolean() => Size::default(),
        _ => Size { beyond_bt: 1, ..Size::default() },
    }
}

fn call_bytes(call: &Call) -> usize {
    let args = call.args.iter().map(|it| it.name.len() + it.value.text().len() + TERM_BYTES);
    call.formula.as_ref().map_or(call.action.len(), formula_bytes) + args.sum::<usize>()
}

fn formula_bytes(formula: &Formula) -> usize {
    let tests = formula.tests().map(test_bytes).sum::<usize>();
    formula.size() * TERM_BYTES + formula.atoms().map(|atom| atom.len()).sum::<usize>() + tests
}

fn test_bytes(test: &ValueTest) -> usize {
    test.to_text(|name| name.into()).len()
}
