//! The labels of flowcharts, such as `yes` and `no`, for which a tree has `s` and `f`.

use dstruct_graph::Graph;
use dstruct_model::Label;

use super::list;

/// What stands for success, and for failure.
const PAIRS: [(&str, &str); 3] = [("yes", "no"), ("true", "false"), ("y", "n")];

/// The labels of a graph that are answers to a question, each with the label that it stands for.
pub struct Answers(Vec<(Label, Label)>);

impl Answers {
    /// `None` if it has no such labels, or if two arcs of one node would then have one label.
    pub fn of(graph: &Graph) -> Option<Answers> {
        let find =
            |word: &str| graph.labels().iter().find(|it| it.as_str().eq_ignore_ascii_case(word));
        // Among other labels, a lone `n` is as likely to mean north.
        let has_others = graph.labels().iter().any(|label| meaning(label).is_none());
        let pairs = PAIRS.iter().map(|(yes, no)| [find(yes), find(no)]);
        let found = pairs.filter(|pair| !has_others || pair.iter().all(Option::is_some));
        let answers = found.flatten().flatten().filter_map(|it| Some((it.clone(), meaning(it)?)));
        let answers = Vec::from_iter(answers);
        let forks = |node, label: &Label| {
            let arcs = graph.out(node).iter();
            let mut arcs =
                arcs.filter(|arc| meaning(graph.label(arc.label())).as_ref() == Some(label));
            arcs.next().is_some_and(|first| arcs.any(|arc| arc.target() != first.target()))
        };
        let clashes = |node| forks(node, &Label::SUCCESS) || forks(node, &Label::FAILURE);
        (!answers.is_empty() && !graph.nodes().any(clashes)).then_some(Answers(answers))
    }

    pub fn contains(&self, label: &Label) -> bool {
        self.0.iter().any(|(answer, _)| answer == label)
    }

    /// The flags of `import` that map them.
    pub fn flags(&self) -> String {
        Vec::from_iter(self.0.iter().map(|(from, to)| format!("--label {from}={to}"))).join(" ")
    }

    /// Why they stand in the way of a tree.
    pub fn obstacle(&self) -> String {
        let labels = list(self.0.iter().map(|(label, _)| format!("`{label}`")));
        format!("`->`, `?` and `if` follow the labels `s` and `f`, not {labels}")
    }

    /// For a structure that is source text already.
    pub fn advice(&self) -> String {
        format!("{}: rename those, or import the chart with `{}`", self.obstacle(), self.flags())
    }
}

fn meaning(label: &Label) -> Option<Label> {
    let is = |word: &str| label.as_str().eq_ignore_ascii_case(word);
    let answer = PAIRS.iter().find_map(|(yes, no)| (is(yes) || is(no)).then(|| is(yes).into()));
    answer.or_else(|| label.is_boolean().then(|| label.clone()))
}
