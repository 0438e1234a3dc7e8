//! Removes the code that a node's children can never lead it to, and finds what it can return.

use super::unused::remove_unused;
use dstruct_machine::dsl::not;
use dstruct_machine::{
    Block, Callee, Choice, Cond, Expr, Node, Procedure, Source, Status, Stmt, Values,
};

/// If `is_open`, an action may return a label that the tree does not mention.
pub(super) fn prune(node: &mut Node, nodes: &[Node], is_open: bool) {
    let children: Vec<&Node> = node.children.iter().map(|child| &nodes[child.index()]).collect();
    let any_child = children
        .iter()
        .map(|&child| ChildSummary::of(child))
        .fold(ChildSummary::default(), ChildSummary::or);
    let bounds = |node: &Node| node.variables.iter().map(|variable| variable.bound).collect();
    loop {
        let (results, breaks) = (Values::NONE, None);
        let mut pruner = Pruner {
            children: &children,
            any_child,
            bounds: bounds(node),
            is_open,
            results,
            breaks,
        };
        let Node { gate, body, after, on_halt, clear, wait, .. } = &mut *node;
        for block in [gate, body] {
            pruner.block(block, Some(Known::NOTHING));
        }
        pruner.block(after, Some(Known { result: pruner.results, ticked: None }));
        for block in [on_halt, clear, wait] {
            pruner.block(block, Some(Known::NOTHING));
        }
        node.results = pruner.results;
        if !remove_unused(node) {
            return;
        }
    }
}

/// What a child may return, and whether a reset can change it.
#[derive(Clone, Copy, Default)]
struct ChildSummary {
    results: Values,
    runs: bool,
    clears: bool,
}

impl ChildSummary {
    fn of(node: &Node) -> ChildSummary {
        ChildSummary {
            results: node.results,
            runs: node.running.is_some(),
            clears: !node.clear.is_empty(),
        }
    }

    fn or(self, other: ChildSummary) -> ChildSummary {
        let (runs, clears) = (self.runs || other.runs, self.clears || other.clears);
        ChildSummary { results: self.results | other.results, runs, clears }
    }
}

/// What holds at a point of the code. It is `None` where no run arrives.
#[derive(Clone)]
struct Known {
    result: Values,
    /// The child that gave the result.
    ticked: Option<Expr>,
}

impl Known {
    const NOTHING: Known = Known { result: Values::ALL, ticked: None };

    fn join(left: Option<Known>, right: Option<Known>) -> Option<Known> {
        let (Some(one), Some(other)) = (&left, &right) else { return left.or(right) };
        let ticked = one.ticked.clone().filter(|_| one.ticked == other.ticked);
        Some(Known { result: one.result | other.result, ticked })
    }

    fn with(&self, result: Values) -> Option<Known> {
        (result != Values::NONE).then(|| Known { result, ticked: self.ticked.clone() })
    }

    fn has_finished(&self, child: &Expr) -> bool {
        let goes_on = self.result.may_be(Status::RUNNING) || self.result.may_be(Status::SKIPPED);
        !goes_on && self.ticked.as_ref() == Some(child)
    }
}

struct Pruner<'a> {
    children: &'a [&'a Node],
    any_child: ChildSummary,
    bounds: Vec<u32>,
    is_open: bool,
    results: Values,
    /// What holds at the breaks of the innermost loop.
    breaks: Option<Known>,
}

impl Pruner<'_> {
    fn block(&mut self, block: &mut Block, mut known: Option<Known>) -> Option<Known> {
        for stmt in std::mem::take(block) {
            let Some(before) = known else { break };
            known = self.stmt(stmt, before, block);
        }
        known
    }

    /// Adds what remains of `stmt` to `out`.
    fn stmt(&mut self, mut stmt: Stmt, known: Known, out: &mut Block) -> Option<Known> {
        let after = match &mut stmt {
            Stmt::If(cond, then, otherwise) => {
                let (if_true, if_false) = self.cond(cond, known.result);
                let after_then = self.block(then, known.with(if_true));
                let after_otherwise = self.block(otherwise, known.with(if_false));
                if if_true == Values::NONE || if_false == Values::NONE {
                    out.extend(then.drain(..).chain(otherwise.drain(..)));
                } else if !then.is_empty() {
                    out.push(stmt);
                } else if !otherwise.is_empty() {
                    out.push(Stmt::If(not(cond.clone()), std::mem::take(otherwise), Block::new()));
                }
                return Known::join(after_then, after_otherwise);
            }
            Stmt::Each { body, .. } => {
                let asks = sets_result(body);
                let entry =
                    Known { result: if asks { Values::ALL } else { known.result }, ticked: None };
                // A walk along arcs returns at the latest from the last child, which has none.
                let is_walk = body.iter().any(|stmt| matches!(stmt, Stmt::Follow(_)));
                self.looped(body, entry.clone());
                if body.is_empty() {
                    return Some(known);
                }
                (!is_walk).then_some(entry)
            }
            Stmt::Loop { body, .. } => self.looped(body, Known::NOTHING),
            Stmt::Break => {
                self.breaks = Known::join(self.breaks.take(), Some(known));
                None
            }
            Stmt::Continue | Stmt::Throw(_) => None,
            Stmt::Return(status) => {
                self.results = self.results | self.returned(status, &known);
                None
            }
            Stmt::Call(Callee::Routine(_)) => Some(Known::NOTHING),
            Stmt::Call(Callee::Child(child, Procedure::Tick)) => {
                Known { ticked: Some(child.clone()), ..known }.with(self.summary(child).results)
            }
            Stmt::Call(Callee::Child(child, Procedure::Reset)) => {
                let summary = self.summary(child);
                if !summary.clears && (!summary.runs || known.has_finished(child)) {
                    return Some(known);
                }
                Some(known)
            }
            Stmt::Ask(input) => {
                let is_free =
                    matches!(input.source, Source::Action | Source::Unknown(Choice::Status));
                let unlisted = (is_free && self.is_open).then_some(Values::LARGE);
                let result = input.values.iter().copied().take(64).chain(unlisted);
                let result = result.chain(input.values.last().copied()).collect();
                Some(Known { result, ticked: None })
            }
            Stmt::Set(var, _) => {
                let ticked = known.ticked.filter(|child| *child != Expr::Var(*var));
                Some(Known { ticked, ..known })
            }
            _ => Some(known),
        };
        out.push(stmt);
        after
    }

    /// Prunes a loop's body, and gives what holds wherever the loop is left.
    fn looped(&mut self, body: &mut Block, entry: Known) -> Option<Known> {
        let outer = self.breaks.take();
        self.block(body, Some(entry));
        std::mem::replace(&mut self.breaks, outer)
    }

    fn returned(&self, status: &Expr, known: &Known) -> Values {
        match status {
            Expr::Status(status) => Values::of(status.0),
            // A node only remembers results that finished it.
            Expr::Var(var) => Values::below(self.bounds[var.index()] + 1)
                .without(0)
                .without(Status::RUNNING.0)
                .without(Status::SKIPPED.0),
            _ => known.result,
        }
    }

    fn summary(&self, child: &Expr) -> ChildSummary {
        constant(child).map_or(self.any_child, |at| ChildSummary::of(self.children[at as usize]))
    }

    /// Simplifies `cond`, and gives the results with which it can be true, and false.
    fn cond(&self, cond: &mut Cond, result: Values) -> (Values, Values) {
        let decided = |holds| if holds { (result, Values::NONE) } else { (Values::NONE, result) };
        let is_all = matches!(cond, Cond::All(_));
        match cond {
            Cond::Equal(left, right) => match (constant(left), constant(right)) {
                (Some(left), Some(right)) => decided(left == right),
                (_, Some(value)) if *left == Expr::Result => {
                    (result & Values::of(value), result.without(value))
                }
                _ => (result, result),
            },
            Cond::Less(left, right) => match (constant(left), constant(right)) {
                (Some(left), Some(right)) => decided(left < right),
                (_, Some(0)) => decided(false),
                (Some(value), _) if *right == Expr::Result => {
                    (result & Values::from(value + 1), result & Values::below(value + 1))
                }
                _ => (result, result),
            },
            Cond::Running(child) if self.summary(child).runs => (result, result),
            Cond::Running(_) => decided(false),
            Cond::Not(inner) => {
                let (if_true, if_false) = self.cond(inner, result);
                (if_false, if_true)
            }
            Cond::All(parts) | Cond::Any(parts) => {
                let (mut open, mut settled) = (result, Values::NONE);
                parts.retain_mut(|part| {
                    let (if_true, if_false) = self.cond(part, open);
                    let (goes_on, settles) =
                        if is_all { (if_true, if_false) } else { (if_false, if_true) };
                    (open, settled) = (goes_on, settled | settles);
                    settles != Values::NONE
                });
                if parts.len() == 1 {
                    *cond = parts.remove(0);
                }
                if is_all { (open, settled) } else { (settled, open) }
            }
        }
    }
}

fn sets_result(block: &Block) -> bool {
    block.iter().any(|stmt| match stmt {
        Stmt::If(_, then, otherwise) => sets_result(then) || sets_result(otherwise),
        Stmt::Call(Callee::Own(procedure) | Callee::Child(_, procedure)) => procedure.returns(),
        _ => matches!(stmt, Stmt::Call(Callee::Routine(_)) | Stmt::Ask(_)),
    })
}

pub(super) fn constant(expr: &Expr) -> Option<u32> {
    match expr {
        Expr::Number(value) | Expr::Status(Status(value)) => Some(*value),
        Expr::Sum(parts) => Some(constant(&parts[0])? + constant(&parts[1])?),
        _ => None,
    }
}
