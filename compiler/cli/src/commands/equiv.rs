use std::path::PathBuf;

use clap::Args;
use dstruct_core::describe::{count, distinct_names, list};
use dstruct_core::repair::arc_text;
use dstruct_driver::printable;
use dstruct_graph::Difference;
use dstruct_model::Structure;

use crate::failure::Failure;
use crate::messages::print;
use crate::session::Session;

/// A route shows this many of its last labels.
const LABELS_SHOWN: usize = 20;

/// Decide whether two definitions have the same graph, whatever their actions
#[derive(Args)]
pub(crate) struct Equiv {
    /// A file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// One definition
    a: String,
    /// The other
    b: String,
}

impl Equiv {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let file = session.load_and_check(&self.path)?;
        let pair = [session.definition(file, &self.a)?, session.definition(file, &self.b)?];
        let names = pair.map(|(member, _)| member.name(session.db()).as_str());
        let structures = pair.map(|(_, lowered)| &**lowered.structure());
        let difference = structures[0].graph().first_difference(structures[1].graph());
        let lines = match &difference {
            None => agreement(names, structures),
            Some(difference) => disagreement(names, structures, difference),
        };
        print(&lines.iter().map(|line| printable(line) + "\n").collect::<String>())?;
        difference.map_or(Ok(()), |_| Err(Failure::Reported))
    }
}

fn agreement([a, b]: [&str; 2], structures: [&Structure; 2]) -> Vec<String> {
    let graph = structures[0].graph();
    let (nodes, arcs) = (count(graph.node_count(), "node"), count(graph.edge_count(), "arc"));
    let mut lines = vec![format!("{a} and {b} are structurally equivalent: {nodes}, {arcs}.")];
    // Equivalent graphs are numbered alike.
    let differs = |&node: &usize| {
        let [one, other] = structures.map(|structure| structure.node(node));
        (one.call.key(), one.negated, &one.guard) != (other.call.key(), other.negated, &other.guard)
    };
    let different: Vec<usize> = graph.nodes().filter(differs).collect();
    if !different.is_empty() {
        let [one, other] = structures.map(distinct_names);
        let pairs = different.iter().map(|&node| match [one(node), other(node)] {
            [one, other] if one == other => one,
            [one, other] => format!("{one} ({other} in {b})"),
        });
        lines.push(format!("Their actions differ at {}.", list(pairs)));
    }
    lines
}

fn disagreement(
    [a, b]: [&str; 2],
    structures: [&Structure; 2],
    Difference { route, nodes, label, heads, matched }: &Difference,
) -> Vec<String> {
    let skipped = route.len().saturating_sub(LABELS_SHOWN);
    let shown: Vec<&str> = route[skipped..].iter().map(|label| label.as_str()).collect();
    let place = match (route.len(), skipped) {
        (0, _) => "at their sources".into(),
        (_, 0) => format!("after {} from their sources", shown.join(", ")),
        (length, _) => format!("after {} that end in {}", count(length, "arc"), shown.join(", ")),
    };
    let mut lines =
        vec![format!("{a} and {b} are not structurally equivalent. They part {place}:")];
    let names = structures.map(distinct_names);
    for (side, definition) in [a, b].into_iter().enumerate() {
        let tail = names[side](nodes[side]);
        lines.push(match heads[side].map(&names[side]) {
            Some(head) => format!("  in {definition}, {}", arc_text(&tail, label.as_str(), &head)),
            None => format!("  in {definition}, {tail} has no {label} arc"),
        });
    }
    if let Some([one, other]) = *matched {
        let (one, other) = (names[0](one), names[1](other));
        lines.push(format!("  but another arc has matched {one} in {a} with {other} in {b}"));
    }
    lines
}
