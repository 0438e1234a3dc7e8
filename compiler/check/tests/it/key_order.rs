//! Where `check` says that every run reads a key before it is set, the simulator can never set it.

use dstruct_check::Options;
use dstruct_db::Database;
use dstruct_sim::{Simulator, Step};
use fastrand::Rng;

/// `#` gets a number, so that each action has results of its own.
const LEAVES: [&str; 7] = [
    "A#",
    "A#",
    r#"A#(_skipIf = "true")"#,
    r#"A#(_skipIf = "a == 0")"#,
    r#"ScriptCondition(code = "a == 1")"#,
    r#"Script(code = "a := 1")"#,
    r#"A#(_onFailure = "a := 1")"#,
];

const CONTROLS: [&str; 11] = [
    "Sequence",
    "Fallback",
    "ReactiveSequence",
    "ReactiveFallback",
    "SequenceWithMemory",
    "AsyncFallback",
    "PipelineSequence",
    "RecoveryNode",
    "Parallel",
    "IfThenElse",
    r#"Sequence(_successIf = "true")"#,
];

const DECORATORS: [&str; 6] = [
    "Inverter",
    "ForceSuccess",
    "RetryUntilSuccessful(num_attempts = 2)",
    "Repeat(num_cycles = 0)",
    "Timeout(msec = 5)",
    "RateController",
];

const ACTIONS: usize = 4;

fn tree(rng: &mut Rng, depth: u8) -> String {
    let Some(inner) = depth.checked_sub(1) else {
        return rng.choice(LEAVES).unwrap().replace('#', &rng.usize(..ACTIONS).to_string());
    };
    let (first, kind) = (tree(rng, inner), rng.u8(..4));
    if kind == 0 {
        return format!("{} {{ {first} }}", rng.choice(DECORATORS).unwrap());
    }
    let second_depth = rng.u8(..depth);
    let second = tree(rng, second_depth);
    match kind {
        1 => format!("({first} {} {second})", rng.choice(["->", "?"]).unwrap()),
        _ => format!("{} {{ {first}, {second} }}", rng.choice(CONTROLS).unwrap()),
    }
}

fn step(rng: &mut Rng) -> Step {
    let mut result = || vec![rng.choice([None, Some(true.into()), Some(false.into())]).unwrap()];
    let returns = (0..ACTIONS).map(|action| (format!("A{action}").into(), result())).collect();
    Step { returns, halt: rng.u8(..8) == 0, ..Step::default() }
}

#[test]
fn no_run_sets_a_key_that_is_said_to_be_read_first() {
    let mut rng = Rng::with_seed(1);
    let trees = Vec::from_iter((0..400).map(|_| tree(&mut rng, 3)));
    let definitions = trees.iter().zip(0..).map(|(tree, n)| format!("tree T{n} = {tree}\n"));
    let source =
        format!("use nav2_jazzy action A0, A1, A2, A3\n{}", String::from_iter(definitions));
    let (db, file) = Database::with_text(&source);
    let mut found = dstruct_check::diagnostics(&db, file, &Options::default());
    found.retain(|it| it.message.ends_with("before anything has set it"));
    assert!(found.len() >= 20, "only {} trees were warned of", found.len());
    for warning in found {
        let number = file.lines(&db).line_of(warning.location.range.start) - 1;
        let definition = file.definition(&db, &format!("T{number}")).unwrap().valid(&db).unwrap();
        let machine = dstruct_engine::lower(
            definition.instance_tree(&db).unwrap(),
            &file.declarations(&db).world,
        );
        let start = Simulator::new(&machine);
        for _ in 0..50 {
            let mut simulator = start.clone();
            for _ in 0..6 {
                // After a throw it refuses to step.
                _ = simulator.step(&step(&mut rng));
            }
            assert_eq!(simulator.keys().count(), 0, "{}", trees[number]);
        }
    }
}
