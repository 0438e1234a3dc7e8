//! Why a verdict is unknown, and what would settle it, in words.

use dstruct_compare::Doubt;
use dstruct_db::NODES_FILE;
use dstruct_db::words::{library_list, load_doubt_advice, load_doubt_reason};
use dstruct_logic::Stop;
use dstruct_model::{Library, Spent};

use super::{Difference, Places, Reason, Risk, Verdict};

const AGES: [&str; 2] = ["old", "new"];

const NAME_THE_RELEASE: &str =
    "Name your release with `--use`, or with `use` in a nodes.dstruct beside the trees.";

/// A clause without its full stop, and whole sentences.
pub(super) struct Explanation {
    pub cause: String,
    pub advice: String,
}

fn explanation(cause: impl Into<String>, advice: impl Into<String>) -> Explanation {
    Explanation { cause: cause.into(), advice: advice.into() }
}

impl Difference {
    /// Why it is unknown whether the trees behave alike, if it is.
    pub fn doubt(&self, places: Places<'_>) -> Option<String> {
        let Some(Verdict::Unknown(reason)) = &self.verdict else { return None };
        Some(self.explain(reason, places).cause)
    }

    /// What the user can do about that.
    pub fn advice(&self, places: Places<'_>) -> Option<String> {
        let Some(Verdict::Unknown(reason)) = &self.verdict else { return None };
        Some(self.explain(reason, places).advice)
    }

    pub(super) fn explain(&self, reason: &Reason, places: Places<'_>) -> Explanation {
        match reason {
            Reason::Search(doubt) => self.explain_doubt(doubt, places),
            Reason::Engine(doubt) => {
                explanation(load_doubt_reason(doubt), load_doubt_advice(doubt))
            }
            &Reason::Subtree(side, node) => {
                let id = self.instance_tree(side).get(node).missing_subtree().unwrap_or_default();
                explanation(
                    format!(
                        "the subtree `{id}` at {} cannot be found, and the {} tree does not refer to it in the same way",
                        places(side, node),
                        AGES[1 - side]
                    ),
                    "Give its file with `--with`, or `<include>` it by a plain `path`.",
                )
            }
            Reason::Loading(side, risk) => self.explain_risk(*side, risk, places),
            Reason::Fits(side, releases) => explanation(
                format!(
                    "only the {} tree fits {}, where the other may not load",
                    AGES[*side],
                    library_list(releases)
                ),
                NAME_THE_RELEASE,
            ),
            Reason::Releases(verdicts) => {
                let clause = |(releases, verdict): &(Vec<Library>, Verdict)| {
                    let result = match verdict {
                        Verdict::Alike => "they are alike".into(),
                        Verdict::Differs(_) => "they differ".into(),
                        Verdict::Unknown(reason) => self.explain(reason, places).cause,
                    };
                    format!("on {}, {result}", library_list(releases))
                };
                let clauses: Vec<String> = verdicts.iter().map(clause).collect();
                explanation(clauses.join("; "), NAME_THE_RELEASE)
            }
        }
    }

    fn explain_doubt(&self, doubt: &Doubt, places: Places<'_>) -> Explanation {
        const TRY_VALUES: &str =
            "Declare with `key` what the host may set at any time, or try your values in `tick`.";
        let node = |side, id| self.node_at(side, id, places);
        match *doubt {
            Doubt::Spent(Spent::Steps) => {
                explanation("their formulas are too large", "Define fewer conditions by others.")
            }
            Doubt::Spent(spent) => explanation(
                Stop::from(spent).to_string(),
                "Allow more time or memory, or give the NAME of a smaller tree that holds the changes.",
            ),
            Doubt::Blackboard(side, id) => explanation(
                format!(
                    "{} uses the blackboard or its ports as the other tree does not",
                    node(side, id)
                ),
                TRY_VALUES,
            ),
            Doubt::Input(side, id, ref key) => explanation(
                format!(
                    "{} may read the key `{key}`, which may hold another value in the other tree",
                    node(side, id)
                ),
                "Give the key the same value in both. If the node is not declared, declare it with its ports, so that only those count.",
            ),
            Doubt::Output(ref key) => explanation(
                format!(
                    "they may leave different values in the key `{key}`, which the host may read"
                ),
                "That matters only if your program reads it. A key is taken for the tree's own if the tree sets it and tests it, and no `key` declares it.",
            ),
            Doubt::Overwritten(side, id, ref key) => explanation(
                format!(
                    "{} reads the key `{key}`, which a node whose code is not known may have written",
                    node(side, id)
                ),
                "Declare each node with its ports, so that only those count, and declare the key alike in both.",
            ),
            Doubt::UnknownNode(side, id) => explanation(
                format!(
                    "the behaviour of {} is unknown, and the other tree does not use it in the same way",
                    node(side, id)
                ),
                "Declare which of a library's nodes it is `like`.",
            ),
            Doubt::Scope(side, id) => explanation(
                format!("{} may not see the same keys as before", node(side, id)),
                "Give it the same blackboard. If it is not declared, declare it with its ports, so that only those count.",
            ),
            Doubt::Keys(side, id) => explanation(
                format!(
                    "{} gets its values from other keys, which may hold the same",
                    node(side, id)
                ),
                TRY_VALUES,
            ),
            Doubt::OtherLeaf(side, id) => explanation(
                format!(
                    "{} takes the place of a leaf of its type that has another name or remembers something else",
                    node(side, id)
                ),
                "Give both the same name; or if they do different things, say so in a port.",
            ),
            Doubt::Declaration(side, id) => explanation(
                format!("the versions do not declare the same of {}", node(side, id)),
                format!("Declare it alike in both, for example in one {NODES_FILE}."),
            ),
            Doubt::Domain(ref key) => explanation(
                format!("the host or a leaf may give `{key}` a value that only one version takes"),
                "They behave alike on all other runs. Declare it alike in both.",
            ),
            Doubt::Enum => explanation(
                "they are alike only if one version's enums are true of both",
                "Declare the enums alike in both.",
            ),
            Doubt::Yield(side, id) => explanation(
                format!(
                    "{} asks for another tick at once where the other tree waits for the next",
                    node(side, id)
                ),
                "That matters if your program calls `tickOnce` or `tickWhileRunning`, as Nav2 does.",
            ),
            Doubt::Timers => explanation(
                "they differ only if a timer or distance ends before one that should end first",
                "The engine's timers keep that order unless their periods are close.",
            ),
            Doubt::Unconfirmed => explanation(
                "they seem to differ, but no keys and steps were found that show it",
                "Give the timers in question different names, or try the values of your keys in `tick`.",
            ),
        }
    }

    fn explain_risk(&self, side: usize, risk: &Risk, places: Places<'_>) -> Explanation {
        let (age, node) = (AGES[side], self.version(side).risks[risk]);
        let node = node.map(|id| self.node_at(side, id, places)).unwrap_or_default();
        match risk {
            Risk::Include { package, path } => explanation(
                format!(
                    "only the {age} version includes `{path}` of the ROS package `{package}`, which is not read"
                ),
                "Include that file by a plain `path`.",
            ),
            Risk::ReadAtLoad { port, .. } => explanation(
                format!(
                    "{node} reads `{port}` only at load, and so misses later values of its key"
                ),
                "Give the port a literal.",
            ),
            Risk::Warning(message) => explanation(
                format!(
                    "the engine may not load the {age} version, of which alone `check` says: {message}"
                ),
                "Mend that in both versions, or `allow` it if your engine takes it.",
            ),
            Risk::Undeclared(_) => explanation(
                format!("{node} is not declared, and only the {age} tree needs it to load"),
                "Declare it, if your program registers it.",
            ),
        }
    }
}
