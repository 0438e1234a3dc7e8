//! Small random trees with nothing that the verifier leaves free.

use fastrand::Rng;

const DECLARATIONS: &str = "@lasting action Act
@instant action Sync
condition a, b
condition both = a & b
@lasting action Modelled {
  returns s when both
  returns f when b
}
";

const LEAVES: &[&str] = &[
    "Act",
    "Act",
    "Act",
    "Act",
    "Sync",
    "a",
    "b",
    "Modelled",
    "Sleep(msec = 5,",
    "ScriptCondition(code = \"k == 1\",",
    "Script(code = \"k := 2\",",
];
const DECORATORS: &[&str] = &[
    "Inverter",
    "ForceSuccess",
    "KeepRunningUntilFailure",
    "Repeat(num_cycles = 2,",
    "RetryUntilSuccessful(num_attempts = 2,",
    "RetryUntilSuccessful(num_attempts = -1,",
    "Repeat(num_cycles = 14,",
    "RunOnce",
    "Timeout(msec = 5,",
    "Delay(delay_msec = 5,",
    "RateController",
    "SingleTrigger",
];
const CONTROLS: &[&str] = &[
    "Sequence",
    "Fallback",
    "SequenceWithMemory",
    "ReactiveSequence",
    "ReactiveFallback",
    "Parallel(success_count = 1,",
    "ParallelAll",
    "PipelineSequence",
    "RoundRobin",
    "IfThenElse",
    "WhileDoElse",
    "TryCatch(catch_on_halt = true,",
];
const PAIRS: &[&str] =
    &["RecoveryNode(number_of_retries = 1,", "RecoveryNode(number_of_retries = 2,"];
const OPERATORS: &[&str] =
    &["(_ -> _)", "(_ ? _)", "(_ *m _)", "(if [a | !b] then _ else _)", "!(_)", "(both ? _)"];
const SCRIPTS: &[&str] = &[
    "_skipIf = \"k == 1\"",
    "_while = \"k < 2\"",
    "_failureIf = \"k == 2\"",
    "_onSuccess = \"k := 1\"",
    "_onHalted = \"k := 2\"",
    "_post = \"k = 0\"",
];

/// Source text with a tree `T`, and the names of its nodes.
pub(super) fn random(rng: &mut Rng) -> (String, Vec<String>) {
    let release = if rng.bool() { "jazzy" } else { "lyrical" };
    let (mut names, depth) = (Vec::new(), rng.usize(2..=3));
    let body = node(rng, depth, true, &mut names);
    let root = format!("Sequence {{ Script(code = \"k := 0\"), {body} }}");
    names.push("T".into());
    (format!("use nav2_{release}\n{DECLARATIONS}tree T = {root}\n"), names)
}

fn node(rng: &mut Rng, depth: usize, is_root: bool, names: &mut Vec<String>) -> String {
    let (kinds, count) = match if depth == 0 { 0 } else { rng.usize(2 * usize::from(is_root)..10) }
    {
        0..2 => (LEAVES, 0),
        2..4 => (DECORATORS, 1),
        4 => (PAIRS, 2),
        5 => (OPERATORS, 0),
        _ => (CONTROLS, 2 + usize::from(rng.u8(..4) == 0)),
    };
    let kind = kinds[rng.usize(..kinds.len())];
    if kinds == OPERATORS {
        let pieces = kind.split('_').map(String::from);
        return pieces
            .reduce(|text, piece| text + &node(rng, depth - 1, false, names) + &piece)
            .unwrap();
    }
    // Checks with instance names would be free to differ.
    if kind.len() == 1 {
        return kind.into();
    }
    let name = format!("n{}", names.len());
    names.push(name.clone());
    let script = if rng.u8(..8) == 0 { SCRIPTS[rng.usize(..SCRIPTS.len())] } else { "" };
    let call = format!(
        "{kind}{}name = \"{name}\", {script})",
        if kind.ends_with(',') { " " } else { "(" }
    );
    let children: Vec<String> = (0..count).map(|_| node(rng, depth - 1, false, names)).collect();
    if count == 0 { call } else { format!("{call} {{ {} }}", children.join(", ")) }
}
