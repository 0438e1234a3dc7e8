//! Small random files with the libraries' control nodes, subtrees and keys, in source text or XML.

use fastrand::Rng;

/// The leaves that the trees call. `Mystery` is not declared.
const DECLARATIONS: &str = "condition p, q, Near(in radius: int = 1)
action A, B, Get(out v: int), Put(in v: int)
action Sure { returns s when p; returns f when q }
action Done { returns s when q }
@lasting action Drive
@instant action Log
";

/// A name, arguments, and the least and most children.
type Kind = (&'static str, &'static [(&'static str, &'static str)], usize, usize);

const OF_ANY_FILE: &[Kind] = &[
    ("p", &[], 0, 0),
    ("q", &[], 0, 0),
    ("Near", &[], 0, 0),
    ("A", &[], 0, 0),
    ("B", &[], 0, 0),
    ("Sure", &[], 0, 0),
    ("Done", &[], 0, 0),
    ("Drive", &[], 0, 0),
    ("Log", &[], 0, 0),
    ("Get", &[("v", "{k}")], 0, 0),
    ("Put", &[("v", "{k}")], 0, 0),
    ("Put", &[("v", "{m}")], 0, 0),
    ("Mystery", &[], 1, 2),
];

const OF_ENGINE: &[Kind] = &[
    ("Script", &[("code", "k := 1")], 0, 0),
    ("ScriptCondition", &[("code", "k == m")], 0, 0),
    ("SetBlackboard", &[("value", "{k}"), ("output_key", "m")], 0, 0),
    ("UnsetBlackboard", &[("key", "m")], 0, 0),
    ("Sleep", &[("msec", "5")], 0, 0),
    ("Sequence", &[], 1, 3),
    ("Fallback", &[], 1, 3),
    ("ReactiveSequence", &[], 2, 2),
    ("ReactiveFallback", &[], 2, 2),
    ("SequenceWithMemory", &[], 2, 2),
    ("AsyncSequence", &[], 2, 2),
    ("AsyncFallback", &[], 2, 2),
    ("Parallel", &[], 2, 2),
    ("ParallelAll", &[], 2, 2),
    ("IfThenElse", &[], 2, 3),
    ("WhileDoElse", &[], 2, 3),
    ("TryCatch", &[("catch_on_halt", "true")], 2, 2),
    ("Switch2", &[("variable", "{k}"), ("case_1", "0"), ("case_2", "1")], 3, 3),
    ("Inverter", &[], 1, 1),
    ("ForceSuccess", &[], 1, 1),
    ("ForceFailure", &[], 1, 1),
    ("KeepRunningUntilFailure", &[], 1, 1),
    ("Repeat", &[("num_cycles", "2")], 1, 1),
    ("RetryUntilSuccessful", &[("num_attempts", "2")], 1, 1),
    ("RunOnce", &[], 1, 1),
    ("Precondition", &[("if", "m == 1")], 1, 1),
    ("Timeout", &[("msec", "5")], 1, 1),
    ("Delay", &[("delay_msec", "5")], 1, 1),
    ("SkipUnlessUpdated", &[("entry", "k")], 1, 1),
    ("LoopInt", &[("queue", "1;2"), ("value", "{m}")], 1, 1),
];

/// Those that keep a finished child come twice.
const OF_NAV2: &[Kind] = &[
    ("GoalUpdated", &[], 0, 0),
    ("Wait", &[], 0, 0),
    ("ClearEntireCostmap", &[("service_name", "map")], 0, 0),
    ("PipelineSequence", &[], 2, 3),
    ("PipelineSequence", &[], 2, 2),
    ("RoundRobin", &[], 2, 3),
    ("RoundRobin", &[], 2, 2),
    ("RecoveryNode", &[], 2, 2),
    ("RateController", &[], 1, 1),
    ("DistanceController", &[], 1, 1),
    ("SpeedController", &[], 1, 1),
    ("GoalUpdatedController", &[], 1, 1),
    ("SingleTrigger", &[], 1, 1),
    ("PathLongerOnApproach", &[], 1, 1),
];

const OF_LYRICAL: &[Kind] = &[
    ("PersistentSequence", &[("current_child_idx", "{k}")], 2, 2),
    ("PersistentSequence", &[("current_child_idx", "0")], 2, 3),
    ("NonblockingSequence", &[], 2, 2),
    ("PauseResumeController", &[], 1, 2),
    ("RoundRobin", &[("wrap_around", "true")], 2, 2),
];

const ATTRIBUTES: [(&str, &str); 6] = [
    ("_skipIf", "k == 1"),
    ("_skipIf", "m == 1"),
    ("_while", "m == 0"),
    ("_successIf", "k == 0"),
    ("_onHalted", "m := 1"),
    ("_onSuccess", "k := 0"),
];

const SUBTREE_ARGUMENTS: [&[(&str, &str)]; 3] =
    [&[("k", "{m}"), ("m", "{k}")], &[("k", "{k}"), ("m", "1")], &[("_autoremap", "true")]];

pub(crate) struct Sample {
    /// The `use` line, if it has one, and the declarations.
    pub(crate) header: String,
    /// `D0`, `D1` and `D2`, each of which may use those before it.
    pub(crate) trees: String,
    pub(crate) is_xml: bool,
}

pub(crate) fn sample(seed: u64) -> Sample {
    let (library, kinds, is_xml): (_, &[&[Kind]], _) = match seed % 7 {
        0 | 6 => ("", &[OF_ANY_FILE], false),
        1 => ("use btcpp", &[OF_ANY_FILE, OF_ENGINE], false),
        2 => ("use nav2_jazzy", &[OF_ANY_FILE, OF_ENGINE, OF_NAV2, OF_NAV2], false),
        3 => ("use nav2_lyrical", &[OF_ANY_FILE, OF_NAV2, OF_LYRICAL, OF_LYRICAL], false),
        4 => ("use btcpp", &[OF_ANY_FILE, OF_ENGINE], true),
        _ => ("use nav2_lyrical", &[OF_ANY_FILE, OF_ENGINE, OF_NAV2, OF_LYRICAL], true),
    };
    let (rng, kinds) = (Rng::with_seed(seed), kinds.concat());
    let has_engine = !library.is_empty();
    let mut writer = SourceGenerator { rng, kinds, has_engine, is_xml, have_ports: Vec::new() };
    let mut trees: String = (0..3).map(|_| writer.definition()).collect();
    if is_xml {
        trees = format!("<root BTCPP_format=\"4\" main_tree_to_execute=\"D2\">\n{trees}</root>\n");
    }
    Sample { header: format!("{library}\n{DECLARATIONS}"), trees, is_xml }
}

struct SourceGenerator {
    rng: Rng,
    kinds: Vec<Kind>,
    has_engine: bool,
    is_xml: bool,
    /// For each definition so far.
    have_ports: Vec<bool>,
}

impl SourceGenerator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn definition(&mut self) -> String {
        let name = format!("D{}", self.have_ports.len());
        let has_ports = self.is_xml || self.rng.u8(..5) == 0;
        let heading = if has_ports { format!("{name}(k: int, m: int)") } else { name.clone() };
        let depth = if self.have_ports.is_empty() { self.rng.u8(..2) } else { 2 };
        let text = match self.rng.u8(..if self.has_engine { 8 } else { 4 }) {
            _ if self.is_xml => {
                format!("<BehaviorTree ID=\"{name}\">{}</BehaviorTree>\n", self.node(depth))
            }
            0 => format!("rules {heading} {{ {} }}\n", self.rules()),
            1 | 2 => format!("structure {heading} {{ {} }}\n", self.statements()),
            _ => format!("tree {heading} = {}\n", self.expr(depth)),
        };
        self.have_ports.push(has_ports);
        text
    }

    fn expr(&mut self, depth: u8) -> String {
        let Some(inner) = depth.checked_sub(1).filter(|_| !self.is_xml) else {
            return self.node(depth);
        };
        match self.rng.u8(..if self.has_engine { 12 } else { 7 }) {
            0 => format!("!{}", self.expr(inner)),
            1 | 2 => {
                let test =
                    if self.rng.bool() { self.expr(0) } else { self.pick(&["p", "q"]).into() };
                format!("(if {test} then {} else {})", self.branch(), self.expr(inner))
            }
            3..6 => {
                let operands: Vec<_> = (0..self.rng.u8(2..4)).map(|_| self.expr(inner)).collect();
                format!("({})", operands.join(self.pick(&[" -> ", " ? "])))
            }
            _ => self.node(depth),
        }
    }

    /// It has children unless `depth` is 0.
    fn node(&mut self, depth: u8) -> String {
        if depth == 0 && !self.have_ports.is_empty() && self.rng.u8(..3) == 0 {
            return self.subtree();
        }
        let fits = |kind: &&Kind| (kind.3 == 0) == (depth == 0);
        let kinds: Vec<Kind> = self.kinds.iter().filter(fits).copied().collect();
        let (name, arguments, least, most) = self.pick(&kinds);
        let mut arguments = arguments.to_vec();
        if self.has_engine && self.rng.u8(..8) == 0 {
            arguments.push(self.pick(&ATTRIBUTES));
        }
        let children = (0..self.rng.usize(least..=most)).map(|_| {
            let inner = self.rng.u8(..depth);
            self.expr(inner)
        });
        let children: Vec<String> = children.collect();
        self.call(name, &arguments, &children)
    }

    fn subtree(&mut self) -> String {
        let used = self.rng.usize(..self.have_ports.len());
        let arguments = if self.have_ports[used] { self.pick(&SUBTREE_ARGUMENTS) } else { &[] };
        let name = format!("D{used}");
        match self.is_xml {
            true => self.call("SubTree", &[&[("ID", &*name)], arguments].concat(), &[]),
            false => self.call(&name, arguments, &[]),
        }
    }

    fn call(&self, name: &str, arguments: &[(&str, &str)], children: &[String]) -> String {
        let quoted = |port: &str| if self.is_xml { port.into() } else { format!("`{port}`") };
        let arguments =
            arguments.iter().map(|(port, value)| format!("{}=\"{value}\"", quoted(port)));
        let arguments: Vec<String> = arguments.collect();
        if self.is_xml {
            return format!("<{name} {}>{}</{name}>", arguments.join(" "), children.concat());
        }
        let mut text = name.to_owned();
        text.extend((!arguments.is_empty()).then(|| format!("({})", arguments.join(", "))));
        text.extend((!children.is_empty()).then(|| format!(" {{ {} }}", children.join(", "))));
        text
    }

    /// Often one that cannot return `d`, since only that has a form in both rules and a tree.
    fn branch(&mut self) -> String {
        if self.rng.bool() { self.pick(&["Sure", "Done"]).into() } else { self.expr(0) }
    }

    fn rules(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.u8(..3) {
            let guard = self.pick(&["p", "!q", "p & q", "Near", "true"]);
            text += &format!("when {guard} => {}; ", self.branch());
        }
        format!("{text}else => {}", self.expr(1))
    }

    /// Arcs into one node mostly have one label, since only then is there a tree or a repair.
    fn statements(&mut self) -> String {
        let (count, mut text) = (self.rng.usize(1..6), String::new());
        let labels: Vec<&str> = (0..count).map(|_| self.pick(&["s", "s", "f"])).collect();
        for node in 0..count {
            let value = match self.rng.u8(..6) {
                0 => self.expr(1),
                1 if !self.have_ports.is_empty() => self.subtree(),
                2 | 3 => "Done".into(),
                _ => self.expr(0),
            };
            text += &format!("node n{node} = {value}; ");
            let Some(&label) = labels.get(node + 1) else { break };
            text += &format!("n{node} -{label}-> n{}; ", node + 1);
            let other = if label == "s" { "f" } else { "s" };
            let is_loose = self.rng.u8(..4) == 0;
            let target =
                (node + 1..count).find(|&it| labels[it] == other || is_loose && self.rng.bool());
            if let Some(target) = target.filter(|_| self.rng.u8(..3) > 0) {
                text += &format!("n{node} -{other}-> n{target}; ");
            }
        }
        text
    }
}
