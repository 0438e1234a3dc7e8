//! A fault of a tree's runs, in words.

use std::collections::BTreeSet;

use dstruct_db::print;
use dstruct_db::words::abridge;
use dstruct_engine::twin;
use dstruct_explore::lints::Fault;
use dstruct_machine::{KeyAccess, Machine, Op, Status};
use dstruct_model::{AtZero, Function, Memory, Occasion, PortRole, Release, Value};
use dstruct_syntax::quote_name;
use dstruct_tree::blackboard::{Clause, KeyDomain};
use dstruct_tree::{Expr, Instance, InstanceId, Scalar};

use crate::finding::{Change, Finding};
use crate::place::Anchor;
use crate::{Code, Severity};

pub(super) fn finding(machine: &Machine, fault: &Fault) -> Finding {
    let get = |node: &InstanceId| machine.instance_tree().get(*node);
    match fault {
        Fault::Unreachable(nodes) => unreachable(machine, nodes),
        Fault::EndlessTick(node) => endless_tick(get(node), machine.world().release()),
        Fault::Trapped(node) => trapped(get(node)),
        Fault::Restarted { action, parent, later } => {
            restarted(get(action), get(parent), get(later))
        }
        Fault::OutOfRange(node, clause) => out_of_range(machine, *node, clause),
        Fault::NeverRetries(node) => {
            about(Code::Ineffective, get(node), "never retries, as its child never fails")
                .help("remove it, or move what turns the failure into a success outside it")
        }
        Fault::NeverHoldsBack(node) => never_holds_back(get(node)),
        Fault::NeverSucceeds(node) => never_succeeds(get(node)),
        Fault::LastSuccessFails(node) => last_success_fails(get(node)),
        Fault::StaleGuard { guard, later, is_only_memory } => {
            stale_guard(get(guard), get(later), *is_only_memory)
        }
        Fault::StalePrecondition { node, attribute, writer } => {
            stale_precondition(get(node), attribute, get(writer))
        }
    }
}

/// In backticks: its type, the definition that it uses, or its operator.
fn title(node: Instance<'_>) -> String {
    let text = match node.expr() {
        Expr::Call(call) if call.is_bracketed() => format!("[{}]", call.action),
        Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => call.action.to_string(),
        Expr::Named(name) => quote_name(name).into(),
        Expr::Chain(label) => print::operator(label),
        Expr::Not | Expr::Guard(_) => return node.children().map(title).collect(),
        Expr::If => "if".into(),
        Expr::Rules | Expr::Graph(_) => node.tree().name.to_string(),
    };
    format!("`{}`", abridge(text, 60))
}

fn about(code: Code, node: Instance<'_>, predicate: &str) -> Finding {
    Finding::new(code, node, format!("{} {predicate}", title(node)))
}

fn unreachable(machine: &Machine, nodes: &[InstanceId]) -> Finding {
    let instance_tree = machine.instance_tree();
    let node = instance_tree.get(nodes[0]);
    // An operator has no name, so the first node below it stands for it.
    let mut below = node.extent().map(|index| instance_tree.get(InstanceId::new(index)));
    let named =
        below.find(|it| it.call().is_some() || matches!(it.expr(), Expr::Named(_))).unwrap_or(node);
    let message = format!("no run of `{}` ticks {}", instance_tree.name(), title(named));
    let mut finding = Finding::new(Code::Unreachable, node, message);
    let earlier = node.parent().into_iter().flat_map(Instance::children);
    let before = earlier.take_while(|sibling| sibling.id() < node.id()).last();
    if let Some(before) = before {
        let results = machine.node(before.id()).results;
        let never = match [Status::SUCCESS, Status::FAILURE].map(|status| results.may_be(status)) {
            [false, false] => Some("finishes"),
            [false, true] => Some("succeeds"),
            [true, false] => Some("fails"),
            [true, true] => None,
        };
        finding = finding
            .related_all(never.map(|verb| (before, format!("{} never {verb}", title(before)))));
    }
    let lost = nodes[1..].iter().map(|&lost| (instance_tree.get(lost), "not ticked either".into()));
    finding = finding.related_all(lost);
    let mut args = node.call().into_iter().flat_map(|call| &call.args);
    match args.find(|it| matches!(&*it.name, "_skipIf" | "_successIf" | "_failureIf" | "_while")) {
        Some(it) => {
            finding.help(format!("correct its `{}` or the nodes before it, or remove it", it.name))
        }
        None => finding.help("correct the nodes on the way to it, or remove it"),
    }
}

fn out_of_range(machine: &Machine, node: InstanceId, clause: &str) -> Finding {
    let writes = machine.key_uses().at(node).iter();
    let writes = writes.filter(|it| match &it.access {
        KeyAccess::Assign(_, constant) if it.port == clause => {
            constant.as_ref().is_none_or(|value| machine.key(it.key).ty.admit(value).is_none())
        }
        _ => false,
    });
    let mut causes = BTreeSet::new();
    for key in writes.map(|it| machine.key(it.key)) {
        if let Some(range @ KeyDomain::Range(..)) = &key.ty.domain {
            causes.insert(format!("sets `{}` outside its range {range}", key.name()));
        }
    }
    machine.node(node).visit(|stmt| {
        let Some(computation) = stmt.computation().filter(|it| it.port == clause) else { return };
        computation.code.visit(&mut |data| {
            if let Op::Apply(Function::Divide | Function::Remainder, operands) = &data.op
                && !matches!(operands[1].op, Op::Constant(Scalar::Integer(divisor)) if divisor != 0)
            {
                causes.insert("divides by zero".into());
            }
        });
    });
    let causes = Vec::from_iter(causes.into_iter().rev()).join(" or ");
    let causes = if causes.is_empty() { "throws" } else { &causes };
    let occasion = match Clause::of_port(clause) {
        Some(Clause::Effect(Occasion::Success)) => "succeeds",
        Some(Clause::Effect(_)) => "fails",
        _ => "is ticked",
    };
    let predicate = format!("{causes} whenever it {occasion}");
    about(Code::OutOfRange, machine.instance_tree().get(node), &predicate)
        .note("that throws, and the tree takes no further step")
        .help("correct the conditions on the way to it, or keep the value within bounds with `min` and `max`")
}

const TICKS_AGAIN: &str =
    "`tickOnce` ticks again at once after each round, and returns only when the loop ends";

fn trapped(node: Instance<'_>) -> Finding {
    let predicate =
        "has no limit, and its keys can reach values with which no round ends it or takes time";
    about(Code::EndlessTick, node, predicate)
        .note(TICKS_AGAIN)
        .help("give it a limit, or test those keys outside it")
}

fn endless_tick(node: Instance<'_>, release: Release) -> Finding {
    let predicate = "has no limit and nothing in it takes time, so one tick can last for ever";
    let finding = about(Code::EndlessTick, node, predicate);
    if release == Release::V3_8 {
        return finding
            .note("version 3 starts the next round within the same tick")
            .help("give it a limit, or put a `Delay` inside it");
    }
    finding.note(TICKS_AGAIN).help("give it a limit, or put a `Sleep` or a `Delay` inside it")
}

fn restarted(action: Instance<'_>, parent: Instance<'_>, later: Instance<'_>) -> Finding {
    let predicate = format!("starts again on each tick for as long as {} runs", title(later));
    let mut finding = about(Code::Restarted, action, &predicate).note(format!(
        "while the new start is running, {} is halted, so it may never finish",
        title(later)
    ));
    finding = finding.related(parent, "this starts from its first child on every tick");
    let twin = twin(parent.expr().flow(), Memory::RunningChild);
    let guard = "put a condition before the action that says when its work is done";
    let Some(twin) = twin else { return finding.help(guard) };
    if parent.call().is_some() {
        finding = offer_type(finding, parent, twin);
    }
    finding.help(format!("use a `{twin}`, which remembers where it is, or {guard}"))
}

fn never_holds_back(node: Instance<'_>) -> Finding {
    let finding =
        about(Code::Ineffective, node, "ticks its child every time that it is ticked itself");
    let has_negative_rate = node.call().is_some_and(|call| {
        let is_rate =
            |port| call.facts().role(port) == Some(PortRole::Positive(AtZero::NeverAgain));
        call.args.iter().any(|it| is_rate(&it.name) && it.value.text().starts_with('-'))
    });
    if has_negative_rate {
        return finding.help("give it a rate above 0");
    }
    let finding = finding
        .note("it starts afresh whenever its child has finished, since it is then reset")
        .help("it works only under a parent that does not reset it, such as a `PipelineSequence`");
    reset_by_parent(finding, node)
}

fn never_succeeds(node: Instance<'_>) -> Finding {
    let help = if node.call().is_some_and(|call| call.facts().watches_goal) {
        "use `GlobalUpdatedGoal`, which remembers the goal through a reset"
    } else {
        "make it the first child of a `WhileDoElse`, which does not reset it while a branch runs"
    };
    let finding = about(Code::Ineffective, node, "never succeeds here")
        .note(
            "it fails whenever it is ticked from idle, and it is always reset before its next tick",
        )
        .help(help);
    reset_by_parent(finding, node)
}

fn reset_by_parent(finding: Finding, node: Instance<'_>) -> Finding {
    let parent = node.ancestors().find(|above| above.expr().is_node());
    finding.related_all(parent.map(|parent| (parent, "this resets it".into())))
}

fn offer_type(finding: Finding, node: Instance<'_>, node_type: &str) -> Finding {
    finding
        .fix(format!("Change to `{node_type}`"), Change::Retype(Anchor::of(node), node_type.into()))
}

fn last_success_fails(node: Instance<'_>) -> Finding {
    let last = node.children().last().unwrap_or(node);
    let predicate = format!("fails when its last child, {}, succeeds", title(last));
    let wrap_around = Change::Set(Anchor::of(node), "wrap_around", Value::Bool(true));
    about(Code::Ineffective, node, &predicate)
        .note("from Lyrical on, it ends with a failure once it has left its last child")
        .help("set `wrap_around` to true, and it counts that success and starts over, as up to Kilted").related(last, "its success counts as a failure").fix("Set `wrap_around` to true", wrap_around)
}

fn stale_guard(guard: Instance<'_>, later: Instance<'_>, is_only_memory: bool) -> Finding {
    let predicate = format!("is not tested again while {} runs", title(later));
    let mut finding = about(Code::StaleGuard, guard, &predicate);
    let parent = guard.parent().unwrap_or(guard);
    let twin = twin(parent.expr().flow(), Memory::None).unwrap_or_default();
    finding = finding.related(parent, "this resumes at its running child");
    if is_only_memory {
        offer_type(finding, parent, twin)
            .help(format!("if it must hold throughout, use a `{twin}`"))
    } else {
        finding.help(format!("if it must hold throughout, put it in a `{twin}` before the rest"))
    }
}

/// Unlike the hint about a condition, this is seldom what was meant.
fn stale_precondition(node: Instance<'_>, attribute: &str, writer: Instance<'_>) -> Finding {
    let predicate =
        format!("never succeeds, and its `{attribute}` is not tested again while it runs");
    let finding = about(Code::StaleGuard, node, &predicate)
        .related(writer, "this changes the key meanwhile")
        .help("to stop it when the key changes, put the opposite test in `_while`");
    Finding { severity: Severity::Warning, ..finding }
}
