//! Every step that the world may give a tree. The rules are the manual's, written here a second time
//! from what the simulator reports, so that they share nothing with the explorer.

use std::collections::BTreeMap;

use dstruct_machine::{Source, Status, Stmt};
use dstruct_model::{Label, Name, NodeKind};
use dstruct_sim::{EventKind, Happening, Report, Simulator, Step};
use dstruct_tree::{InstanceId, Scalar};

/// A tree that needs more steps than this is passed over.
pub(super) const MAX_STEPS: usize = 8000;

/// What the host gives `h`, and what `Measure` writes. The trees' literals are 0, 1 and 2.
const VALUES: [i64; 4] = [-1, 0, 1, 2];

/// Whether the conditions keep their values as they must, and `Measure` writes when it succeeds.
pub(super) fn is_allowed(after: &Simulator, step: &Step, report: &Report) -> bool {
    let call = |node| after.machine().instance_tree().get(node).call();
    let mut known_c = None;
    let obeys = report.trace.iter().all(|&(node, happening)| {
        let (Some(call), Happening::Returned(status)) = (call(node), happening) else {
            return true;
        };
        let holds = status == Status::SUCCESS;
        if call.kind == NodeKind::Action && call.action != "Sleep" {
            known_c = None;
        }
        match call.action.as_str() {
            "a" | "b" => holds == step.truths.contains(&call.action),
            "c" => *known_c.get_or_insert(holds) == holds,
            "Measure" => !holds || step.outputs.contains_key(after.names().unique(node)),
            _ => true,
        }
    });
    obeys && step.assume.is_empty()
}

/// Every tick, or every halt, with what comes of it. `None` if there are too many.
pub(super) fn all_steps(from: &Simulator, halt: bool) -> Option<Vec<(Step, Report, Simulator)>> {
    let (machine, name) = (from.machine(), |node| from.names().unique(node).clone());
    let mut results: BTreeMap<InstanceId, Vec<Option<Label>>> = BTreeMap::new();
    for instance in machine.instance_tree().instances() {
        let is_named = instance.call().is_some_and(|call| matches!(&*call.action, "a" | "b"));
        machine.node(instance.id()).visit(|stmt| {
            let all = match stmt {
                Stmt::Ask(input) if input.source == Source::Action => {
                    input.values.iter().map(|&it| machine.label(Status(it))).collect()
                }
                Stmt::Ask(input) if input.source == Source::Condition && !is_named => {
                    vec![Some(Label::FAILURE), Some(Label::SUCCESS)]
                }
                _ => return,
            };
            results.insert(instance.id(), all);
        });
    }
    let (mut all, mut tried) = (Vec::new(), 0);
    for base in without_results(from, halt) {
        // Each has the first calls of a tick. Later ones get their first result.
        let mut pending: Vec<Vec<(InstanceId, Option<Label>)>> = vec![Vec::new()];
        while let Some(first) = pending.pop() {
            let (mut step, mut after) = (base.clone(), from.clone());
            let later = results.iter().map(|(&node, all)| (node, all[0].clone()));
            for (node, result) in first.iter().cloned().chain(later) {
                step.returns.entry(name(node)).or_default().push(result);
            }
            let report = after.step(&step).unwrap();
            let calls = report.events.iter();
            let calls =
                calls.filter(|it| it.kind != EventKind::Halt && results.contains_key(&it.node));
            let calls: Vec<_> = calls.map(|event| (event.node, event.result.clone())).collect();
            for (place, (node, _)) in calls.iter().enumerate().skip(first.len()) {
                let others = results[node][1..].iter();
                pending.extend(
                    others.map(|other| [&calls[..place], &[(*node, other.clone())]].concat()),
                );
            }
            all.extend(is_allowed(&after, &step, &report).then_some((step, report, after)));
            tried += 1;
            if tried > MAX_STEPS {
                return None;
            }
        }
    }
    Some(all)
}

/// Every choice of all that a step gives but for the results of calls.
fn without_results(from: &Simulator, halt: bool) -> Vec<Step> {
    let (machine, mut steps) = (from.machine(), vec![Step { halt, ..Step::default() }]);
    let mut vary = |count: usize, change: &dyn Fn(&mut Step, usize)| {
        let choices = std::mem::take(&mut steps).into_iter().take(MAX_STEPS + 1);
        steps.extend(
            choices.flat_map(|step| (0..count).map(move |choice| (step.clone(), choice))).map(
                |(mut step, choice)| {
                    change(&mut step, choice);
                    step
                },
            ),
        );
    };
    let perhaps = |name: &Name, choice: usize| (choice == 1).then(|| name.clone());
    let calls = || machine.instance_tree().instances().filter_map(|instance| instance.call());
    vary(2, &|step, choice| step.truths.extend(perhaps(&"a".into(), choice)));
    if calls()
        .any(|call| call.formula.is_some() || matches!(&*call.action, "b" | "both" | "Modelled"))
    {
        vary(2, &|step, choice| step.truths.extend(perhaps(&"b".into(), choice)));
    }
    let reads_host = |value: &str| value.split(' ').any(|word| word == "h");
    if calls().any(|call| call.args.iter().any(|it| reads_host(it.value.text()))) && !halt {
        vary(VALUES.len(), &|step, it| {
            _ = step.keys.insert("h".into(), Scalar::Integer(VALUES[it]))
        });
    }
    for instance in machine.instance_tree().instances() {
        let (node, name) = (machine.node(instance.id()), from.names().unique(instance.id()));
        if !node.wait.is_empty() {
            vary(2, &|step, choice| step.elapsed.extend(perhaps(name, choice)));
        }
        if node.any(|stmt| matches!(stmt, Stmt::Ask(it) if it.source == Source::RunsAgain)) {
            vary(2, &|step, choice| step.again.extend(perhaps(name, choice)));
        }
        if instance.call().is_some_and(|call| call.action == "Measure") {
            vary(VALUES.len() + 1, &|step, choice| {
                let value = VALUES.get(choice).map(|&it| ("level".into(), Scalar::Integer(it)));
                step.outputs.extend(value.map(|value| (name.clone(), [value].into())));
            });
        }
    }
    steps
}
