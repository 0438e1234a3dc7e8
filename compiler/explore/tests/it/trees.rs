//! Trees and steps in a few words.
//!
//! A tree is `Type(port=value,…){children}`. `A` to `H` are actions, `I` is an instant one, a name
//! in lower case is a condition, `Custom` is of unknown behaviour, and all else is a library's.

use std::sync::Arc;

use dstruct_machine::Machine;
use dstruct_model::{
    Argument, Call, Category, Label, Library, NodeKind, NodeType, Timing, Value, World,
};
use dstruct_sim::{Outcome, Report, Simulator, Step};
use dstruct_tree::{Expr, ExprId, InstanceTree, Scalar, TreeBuilder};

pub(crate) fn machine(library: Library, mut text: &str) -> Machine {
    let mut builder = TreeBuilder::default();
    node(library, &mut text, &mut builder);
    assert_eq!(text, "");
    let tree = Arc::new(builder.finish("T".into(), None));
    dstruct_engine::lower(
        &InstanceTree::new(tree, |name| panic!("{name} is used")),
        &World::default(),
    )
}

fn node(library: Library, text: &mut &str, builder: &mut TreeBuilder) -> ExprId {
    let (name, mut rest) = text.split_at(text.find(['(', '{', '}', ' ']).unwrap_or(text.len()));
    let mut args = Vec::new();
    if let Some(inside) = rest.strip_prefix('(') {
        let (list, after) = inside.split_once(')').unwrap();
        let pairs = list.split(',').map(|pair| pair.split_once('=').unwrap());
        args.extend(
            pairs.map(|(name, text)| Argument {
                name: name.into(),
                value: Value::String(text.into()),
            }),
        );
        rest = after;
    }
    let mut children = Vec::new();
    if let Some(mut inside) = rest.strip_prefix('{') {
        while !inside.starts_with('}') {
            children.push(dstruct_model::deep(|| node(library, &mut inside, builder)));
        }
        rest = &inside[1..];
    }
    *text = rest.trim_start();
    let is_condition = name.starts_with(char::is_lowercase);
    let mut ty = NodeType::new(name, Category::Action);
    ty.timing = (name == "I").then_some(Timing::Instant);
    let is_known = name.len() > 1 && !is_condition && name != "Custom";
    ty.behavior = is_known.then(|| dstruct_engine::behavior(name, library));
    let kind = if is_condition { NodeKind::Condition } else { NodeKind::Action };
    let call = Call { args: args.into(), ty: Some(Arc::new(ty)), ..Call::new(name, kind) };
    builder.add(Expr::Call(Arc::new(call)), &children)
}

/// `A=fs` gives results, with `r` for running; `!N` is elapsed; `@k=1` is a key; `near` is true.
pub(crate) fn step(words: &str) -> Step {
    let mut step = Step::default();
    for word in words.split_whitespace() {
        match word.split_once('=') {
            Some((key, value)) if key.starts_with('@') => {
                step.keys.insert(key[1..].into(), Scalar::guess(value));
            }
            Some((name, letters)) => {
                let result =
                    |letter: char| (letter != 'r').then(|| Label::new(&letter.to_string()));
                step.returns.insert(name.into(), letters.chars().map(result).collect());
            }
            None if word == "HALT" => step.halt = true,
            None if word.starts_with('!') => _ = step.elapsed.insert(word[1..].into()),
            None => _ = step.truths.insert(word.into()),
        }
    }
    step
}

/// The outcome, and then each event as `start:A`.
pub(crate) fn summary(report: &Report) -> String {
    let outcome = match &report.outcome {
        Outcome::Finished(label) => label.to_string(),
        Outcome::Running if report.has_yielded() => "yield".into(),
        Outcome::Running => "r".into(),
        Outcome::Skipped => "k".into(),
        Outcome::Halted => "-".into(),
        Outcome::Threw { reason, .. } => format!("({reason})"),
        Outcome::Endless { .. } => return "endless".into(),
    };
    report
        .events
        .iter()
        .fold(outcome, |text, event| format!("{text} {}:{}", event.kind.word(), event.name))
}

/// Each row is a step, `=>`, and its summary.
#[track_caller]
pub(crate) fn ticks_in(library: Library, tree: &str, rows: &[&str]) {
    let mut simulator = Simulator::new(&machine(library, tree));
    for (number, row) in (1..).zip(rows) {
        let (input, expected) = row.split_once("=> ").unwrap();
        let report = simulator.step(&step(input)).unwrap();
        assert_eq!(summary(&report), expected, "step {number} of {tree}");
    }
}

#[track_caller]
pub(crate) fn ticks(tree: &str, rows: &[&str]) {
    ticks_in(Library::Nav2Lyrical, tree, rows);
}
