//! Random trees that keep a counter, a flag and a limit, and several ways to write each of those.

use fastrand::Rng;

use super::trees::Tree;

/// Placeholders for nodes, which an [`Encoding`] spells.
const LEAVES: &[&str] =
    &["$count", "$count", "$clear", "$is_full", "$raise", "$lower", "$is_up", "$show"];
const DECORATORS: &[&str] = &["$while_room", "$if_up", "$repeat", "$retry", "$if_host"];

/// Each counts to 3, and stays there: the first value, one more, and the test for the last.
const COUNTERS: &[[&str; 3]] = &[
    ["c := 0", "c = c < 3 ? c + 1 : c", "c >= 3"],
    ["rounds := 0", "rounds = rounds < 3 ? rounds + 1 : rounds", "rounds >= 3"],
    ["c := 3", "c -= c > 0 ? 1 : 0", "c == 0"],
    ["c := 1", "c *= c < 8 ? 2 : 1", "c > 5"],
    // This one ends a round early.
    ["c := 0", "c = c < 3 ? c + 1 : c", "c >= 2"],
];
/// Lowering it, raising it, and the test for whether it is up.
const FLAGS: &[[&str; 3]] = &[
    ["f := false", "f := true", "f"],
    ["f := true", "f := false", "!f"],
    ["mode := 'idle'", "mode := 'busy'", "mode == 'busy'"],
    ["mode := 'idle'", "mode := 'busy'", "mode != 'idle'"],
];
/// Setting it, and the argument that reads it.
const LIMITS: &[[&str; 2]] =
    &[["1", "2"], ["limit := 2", "\"{limit}\""], ["most := 1; most += 1", "\"{most}\""]];
/// Of a key that the host sets to 0 or 1.
const HOST_TESTS: &[&str] = &["k > 0", "0 < k", "!(k <= 0)"];

pub(super) struct Encoding {
    counter: [&'static str; 3],
    flag: [&'static str; 3],
    limit: [&'static str; 2],
    host_test: &'static str,
}

pub(super) fn random_tree(rng: &mut Rng) -> Tree {
    let closed =
        std::iter::repeat_with(|| Tree::random(rng)).find(|it| it.size() > 4 && it.is_closed());
    let mut tree = closed.unwrap();
    for index in 0..tree.size() {
        match tree.node(index).children.len() {
            0 if rng.bool() => tree.node(index).head = rng.choice(LEAVES).unwrap(),
            1 => tree.node(index).head = rng.choice(DECORATORS).unwrap(),
            _ => {}
        }
    }
    let node = tree.node(rng.usize(..tree.size()));
    *node = Tree { head: rng.choice(DECORATORS).unwrap(), children: vec![node.clone()] };
    tree
}

impl Encoding {
    pub(super) fn random(rng: &mut Rng) -> Encoding {
        Encoding {
            counter: *rng.choice(COUNTERS).unwrap(),
            flag: *rng.choice(FLAGS).unwrap(),
            limit: *rng.choice(LIMITS).unwrap(),
            host_test: rng.choice(HOST_TESTS).unwrap(),
        }
    }

    /// The tree, after a node that sets its keys once. That is a test, so the keys are the tree's own.
    pub(super) fn spell(&self, tree: &Tree) -> String {
        let Encoding { counter: [clear, count, is_full], flag: [lower, raise, is_up], .. } = self;
        let counter = clear.split(' ').next().unwrap();
        let [set_limit, limit] = self.limit;
        let script = |code: &str| format!("Script(code = \"{code}\")");
        let test = |code: &str| format!("ScriptCondition(code = \"{code}\")");
        let guard = |code: &str| format!("Precondition(`if` = \"{code}\", `else` = \"FAILURE\")");
        let nodes = [
            ("$count", script(count)),
            ("$clear", script(clear)),
            ("$is_full", test(is_full)),
            ("$show", format!("Show(n = \"{{{counter}}}\")")),
            ("$raise", script(raise)),
            ("$lower", script(lower)),
            ("$is_up", test(is_up)),
            ("$while_room", format!("Sequence(_while = \"!({is_full})\", _post = \"{count}\")")),
            ("$if_up", guard(is_up)),
            ("$if_host", guard(self.host_test)),
            ("$repeat", format!("Repeat(num_cycles = {limit})")),
            ("$retry", format!("RetryUntilSuccessful(num_attempts = {limit})")),
        ];
        let body = nodes.iter().fold(tree.to_string(), |text, (from, to)| text.replace(from, to));
        let start = test(&format!("{clear}; {lower}; {set_limit}; true"));
        format!("Sequence {{ RunOnce {{ {start} }}, {body} }}")
    }
}
