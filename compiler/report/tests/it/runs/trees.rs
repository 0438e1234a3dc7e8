//! Small random trees, with keys on ports, scripts that may throw, and leaves of every timing.

use fastrand::Rng;

/// Formulas name `a` and `b`, and none names `c`.
const DECLARATIONS: &str = "action Act
@lasting action Go
@instant action Sync
action Measure(out level: int)
key h: int
condition a, b, c
@volatile condition die
condition both = a & b
action Modelled {
  returns s when both
  returns f when b
}
always both | !both
";

const LEAVES: &[&str] = &[
    "Act",
    "Act",
    "Go",
    "Go",
    "Undeclared",
    "Sync",
    "a",
    "b",
    "c",
    "c",
    "die",
    "Modelled",
    "Sleep(msec = 5,",
];
const LEAVES_WITH_KEYS: &[&str] = &[
    "Sleep(msec = \"{k}\",",
    "ScriptCondition(code = \"k == 1\",",
    "ScriptCondition(code = \"k\",",
    "Script(code = \"k := 2\",",
    "Script(code = \"k = k < 2 ? k + 1 : 0\",",
    "Script(code = \"k = k / 2\",",
    "Script(code = \"other := k\",",
    "Script(code = \"n = n < 5 ? n + 1 : 0\",",
    "ScriptCondition(code = \"n * 2 != 8\",",
    "Script(code = \"mode = k ? 'on' : 'off'\",",
    "ScriptCondition(code = \"mode == 'on'\",",
    "ScriptCondition(code = \"other > 0\",",
    "SetBlackboard(value = \"{k}\", output_key = \"other\",",
    "SetBlackboard(value = \"1\", output_key = \"other\",",
    "UnsetBlackboard(key = \"other\",",
];
/// These make the tree depend on values from outside.
const LEAVES_WITH_INPUTS: &[&str] = &[
    "ScriptCondition(code = \"h == 1\",",
    "ScriptCondition(code = \"h > k && h < 2\",",
    "ScriptCondition(code = \"h\",",
    "Script(code = \"k := h\",",
    "Measure(level = \"{level}\", _onSuccess = \"level > 0\",",
    "ScriptCondition(code = \"level > 0\",",
    "Measure(level = \"{level}\", _onSuccess = \"k := level\",",
    "Measure(level = \"{level}\", _post = \"k := level > 1\",",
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
];
const DECORATORS_WITH_KEYS: &[&str] = &[
    "Repeat(num_cycles = \"{k}\",",
    "RetryUntilSuccessful(num_attempts = \"{k}\",",
    "Precondition(`if` = \"k > 0\",",
    "LoopInt(queue = \"1;2\", value = \"{k}\",",
];
const CONTROLS: &[&str] = &[
    "Sequence",
    "Fallback",
    "SequenceWithMemory",
    "ReactiveSequence",
    "ReactiveFallback",
    "Parallel(success_count = 1,",
    "ParallelAll",
    "IfThenElse",
    "WhileDoElse",
    "TryCatch(catch_on_halt = true,",
];
const CONTROLS_WITH_KEYS: &[&str] = &["Parallel(success_count = \"{k}\","];
const TRIPLES: &[&str] = &["Switch2(variable = \"{k}\", case_1 = \"1\", case_2 = \"2\","];
const NAV2_LEAVES: &[&str] = &["GoalUpdated", "ClearEntireCostmap(service_name = \"clear\","];
const NAV2_DECORATORS: &[&str] = &["RateController", "SingleTrigger"];
const NAV2_CONTROLS: &[&str] = &["PipelineSequence", "PipelineSequence", "RoundRobin"];
const NAV2_PAIRS: &[&str] = &[
    "RecoveryNode(number_of_retries = 1,",
    "RecoveryNode(number_of_retries = 2,",
    "RecoveryNode(number_of_retries = \"{k}\",",
];
const OPERATORS: &[&str] =
    &["(_ -> _)", "(_ ? _)", "(_ *m _)", "(if [a | !b] then _ else _)", "!(_)", "(both ? _)"];
const SCRIPTS: &[&str] = &[
    "_skipIf = \"k == 1\"",
    "_while = \"k < 2\"",
    "_failureIf = \"k == 2\"",
    "_onFailure = \"k := 1\"",
    "_onHalted = \"k := 2\"",
];

/// How a tree sets `k` first. One that never does throws where it reads it.
const STARTS: &[&str] =
    &["k := 0", "k := 0", "k := 1", "k := 1", "k := 2", "k := 1; other := 0", "1"];

pub(super) struct Sample {
    /// Source text with a tree `T`.
    pub(super) source: String,
    /// The names of its nodes.
    pub(super) nodes: Vec<String>,
    /// Whether it reads what the host or a leaf writes.
    pub(super) has_inputs: bool,
}

struct Builder<'a> {
    rng: &'a mut Rng,
    names: Vec<String>,
    has_nav2: bool,
    has_keys: bool,
    has_inputs: bool,
}

pub(super) fn random(rng: &mut Rng) -> Sample {
    let library = ["btcpp", "nav2_kilted", "nav2_lyrical"][rng.usize(..3)];
    let (has_keys, depth, start) =
        (rng.u8(..3) > 0, rng.usize(2..=3), STARTS[rng.usize(..STARTS.len())]);
    let has_inputs = has_keys && rng.u8(..3) == 0;
    let mut builder =
        Builder { rng, names: Vec::new(), has_nav2: library != "btcpp", has_keys, has_inputs };
    let body = builder.node(depth, true);
    let root = format!("Sequence {{ Script(code = \"n := 0; mode := 'off'; {start}\"), {body} }}");
    let source = format!("use {library}\n{DECLARATIONS}tree T = {root}\n");
    Sample { source, nodes: [builder.names, vec!["T".into()]].concat(), has_inputs }
}

impl Builder<'_> {
    fn node(&mut self, depth: usize, is_root: bool) -> String {
        let roll = if depth == 0 { 0 } else { self.rng.usize(2 * usize::from(is_root)..10) };
        let (kind, count) = match roll {
            0..2 if self.has_inputs && self.rng.bool() => {
                (self.pick(LEAVES_WITH_INPUTS, &[], &[]), 0)
            }
            0..2 => (self.pick(LEAVES, LEAVES_WITH_KEYS, NAV2_LEAVES), 0),
            2..4 => (self.pick(DECORATORS, DECORATORS_WITH_KEYS, NAV2_DECORATORS), 1),
            4 if self.has_nav2 => (self.pick(NAV2_PAIRS, &[], &[]), 2),
            4 if self.has_keys => (self.pick(TRIPLES, &[], &[]), 3),
            4 | 5 => {
                let pieces = self.pick(OPERATORS, &[], &[]).split('_').map(String::from);
                return pieces
                    .reduce(|text, it| text + &self.node(depth - 1, false) + &it)
                    .unwrap();
            }
            _ => {
                let count = 2 + usize::from(self.rng.u8(..4) == 0);
                (self.pick(CONTROLS, CONTROLS_WITH_KEYS, NAV2_CONTROLS), count)
            }
        };
        // Checks with instance names would be free to differ.
        if ["a", "b", "c", "die"].contains(&kind) {
            return kind.into();
        }
        let name = format!("n{}", self.names.len());
        self.names.push(name.clone());
        let has_script = self.has_keys && self.rng.u8(..6) == 0;
        let script = if has_script { self.pick(SCRIPTS, &[], &[]) } else { "" };
        let opening = if kind.ends_with(',') { " " } else { "(" };
        let call = format!("{kind}{opening}name = \"{name}\", {script})");
        let children: Vec<String> = (0..count).map(|_| self.node(depth - 1, false)).collect();
        if count == 0 { call } else { format!("{call} {{ {} }}", children.join(", ")) }
    }

    fn pick(
        &mut self,
        plain: &[&'static str],
        with_keys: &[&'static str],
        of_nav2: &[&'static str],
    ) -> &'static str {
        let kinds = match self.rng.u8(..8) {
            0..2 if self.has_keys && !with_keys.is_empty() => with_keys,
            2..4 if self.has_nav2 && !of_nav2.is_empty() && self.rng.bool() => of_nav2,
            _ => plain,
        };
        kinds[self.rng.usize(..kinds.len())]
    }
}
