//! Small random trees, and small edits of them.

use std::fmt;

use fastrand::Rng;

/// `Undeclared` is left out.
const DECLARATIONS: &str = "key k
@lasting action A, B, Go(in to)
action Untimed
@instant action Sync, Get(out value), Show(in n: int)
condition a, b, near
condition both = a & b
action Modelled {
  returns s when both
  returns f when b
}
";

const LEAVES: &[&str] = &[
    "A",
    "A",
    "B",
    "B",
    "Untimed",
    "Sync",
    "Sync",
    "near",
    "near",
    "both",
    "Modelled",
    "AlwaysSuccess",
    "AlwaysFailure",
];
/// The host sets `k` to 0 or 1 in every step. `n` is the tree's, and reading it unset throws.
const OPEN_LEAVES: &[&str] = &[
    "Undeclared",
    "Undeclared",
    "GoalUpdated",
    "A(_skipIf = \"k == 1\")",
    "A(_while = \"k == 1\")",
    "B(_onHalted = \"n := 1\")",
    "Sync(_onFailure = \"k := 1\")",
    "Script(code = \"n := k\")",
    "ScriptCondition(code = \"n == 1\")",
    "Go(to = \"{k}\")",
    "Go(to = \"1\")",
    "Get(value = \"{n}\")",
];
const DECORATORS: &[&str] = &[
    "Inverter",
    "ForceSuccess",
    "ForceFailure",
    "KeepRunningUntilFailure",
    "Repeat(num_cycles = 1)",
    "Repeat(num_cycles = 3)",
    "RetryUntilSuccessful(num_attempts = 2)",
    "RetryUntilSuccessful(num_attempts = 3)",
    "RunOnce",
    "SingleTrigger",
    "Sequence",
    "Timeout(msec = 5)",
    "Delay(delay_msec = 5)",
    "Repeat(num_cycles = \"{k}\")",
    "Precondition(`if` = \"k == 1\", `else` = \"SKIPPED\")",
];
/// Each takes two children, and all but the last three take more.
const CONTROLS: &[&str] = &[
    "Sequence",
    "Sequence",
    "Fallback",
    "Fallback",
    "SequenceWithMemory",
    "ReactiveSequence",
    "ReactiveFallback",
    "PipelineSequence",
    "RoundRobin",
    "RoundRobin(wrap_around = true)",
    "Parallel(success_count = 1)",
    "Parallel(success_count = \"{k}\")",
    "IfThenElse",
    "WhileDoElse",
    "RecoveryNode(number_of_retries = 1)",
    "RecoveryNode(number_of_retries = 2)",
    "RecoveryNode(number_of_retries = 3)",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tree {
    pub head: &'static str,
    pub children: Vec<Tree>,
}

fn head(rng: &mut Rng, children: usize) -> &'static str {
    let heads = match children {
        0 if rng.u8(..4) == 0 => OPEN_LEAVES,
        0 => LEAVES,
        1 => DECORATORS,
        2 => CONTROLS,
        _ => &CONTROLS[..CONTROLS.len() - 3],
    };
    heads[rng.usize(..heads.len())]
}

impl Tree {
    pub(super) fn random(rng: &mut Rng) -> Tree {
        let trees = std::iter::repeat_with(|| Tree::grown(rng, 3));
        trees.into_iter().find(|tree| (3..=9).contains(&tree.size()) && tree.is_fit()).unwrap()
    }

    fn grown(rng: &mut Rng, depth: usize) -> Tree {
        let count = if depth == 0 { 0 } else { [0, 0, 0, 1, 2, 2, 2, 3][rng.usize(..8)] };
        let children = (0..count).map(|_| Tree::grown(rng, depth - 1)).collect();
        Tree { head: head(rng, count), children }
    }

    /// Timers of one length elapse together, which steps that name them need not respect.
    fn is_fit(&self) -> bool {
        self.to_string().matches("msec").count() < 2
    }

    /// Whether it has no key, no timer and no leaf with hidden state, so that every verdict can be
    /// reached.
    pub(super) fn is_closed(&self) -> bool {
        !["msec", "\"", "Undeclared", "GoalUpdated"]
            .iter()
            .any(|word| self.to_string().contains(word))
    }

    pub(super) fn edited(&self, rng: &mut Rng) -> Tree {
        loop {
            let mut tree = self.clone();
            let node = tree.node(rng.usize(..self.size()));
            let count = node.children.len();
            match rng.u8(..8) {
                0 => *node = Tree { head: head(rng, 1), children: vec![node.clone()] },
                1 if count > 0 => *node = node.children.remove(rng.usize(..count)),
                2 if count > 1 => node.children.swap(0, rng.usize(1..count)),
                3 if count == 3 => {
                    let children = node.children.split_off(1);
                    node.children.push(Tree { head: node.head, children });
                }
                _ => node.head = head(rng, count),
            }
            if tree.is_fit() {
                return tree;
            }
        }
    }

    /// With the reactive counterpart of this node in its place, if it has one.
    pub(super) fn without_memory(&self, index: usize) -> Option<Tree> {
        let mut tree = self.clone();
        let node = tree.node(index);
        node.head = match node.head.split('(').next()? {
            "Sequence" | "SequenceWithMemory" | "PipelineSequence" => "ReactiveSequence",
            "Fallback" | "RoundRobin" => "ReactiveFallback",
            "IfThenElse" if node.children.len() == 3 => "WhileDoElse",
            _ => return None,
        };
        Some(tree)
    }

    /// With a hole for this node and all below it.
    pub(super) fn without(&self, index: usize) -> Tree {
        let mut tree = self.clone();
        *tree.node(index) = Tree { head: "_", children: Vec::new() };
        tree
    }

    pub(super) fn size(&self) -> usize {
        1 + self.children.iter().map(Tree::size).sum::<usize>()
    }

    pub(super) fn needs_nav2(&self) -> bool {
        let of_nav2 = ["GoalUpdated", "Pipeline", "Recovery", "RoundRobin", "SingleTrigger"];
        of_nav2.iter().any(|word| self.to_string().contains(word))
    }

    /// By its place in preorder.
    pub(super) fn node(&mut self, index: usize) -> &mut Tree {
        let Some(mut index) = index.checked_sub(1) else { return self };
        for child in &mut self.children {
            match index.checked_sub(child.size()) {
                Some(rest) => index = rest,
                None => return child.node(index),
            }
        }
        panic!("there is no such node")
    }
}

/// Only Nav2 halts the tree whenever it ends.
pub(super) fn source(tree: &impl fmt::Display, has_nav2: bool) -> String {
    let library = if has_nav2 { "nav2_lyrical" } else { "btcpp" };
    format!("use {library}\n{DECLARATIONS}tree T = {tree}\n")
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let children: Vec<String> = self.children.iter().map(Tree::to_string).collect();
        match children.is_empty() {
            true => write!(f, "{}", self.head),
            false => write!(f, "{} {{ {} }}", self.head, children.join(", ")),
        }
    }
}
