//! Answers that are too long for a hint, and get a window of their own.

use std::fmt::Write;

use dstruct_db::words::{count, node_list, node_name, thousands};
use dstruct_db::{Db, File, Location};
use dstruct_graph::{Bounds, Child};
use dstruct_model::Name;
use dstruct_report::describe::{outline, report};
use dstruct_syntax::TextRange;

use crate::Outcomes;
use crate::cursor::member_at;
use crate::nodes::{Marked, modules_over};

/// No editor shows more than this in reasonable time.
const MOST_LINES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub title: String,
    pub text: String,
    /// The places to mark while it is shown.
    pub locations: Vec<Location>,
    /// The subject to ask about again after an edit. A report on a selection has none.
    pub subject: Option<Subject>,
}

/// What a report is about, in terms that stay valid when the text moves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Definition(Name),
    /// What a `verify` line says.
    Claim(String),
}

impl Subject {
    /// Where `file` has it now.
    pub fn offset(&self, db: &dyn Db, file: File) -> Option<usize> {
        let location = match self {
            Subject::Definition(name) => file.definition(db, name)?.name_location(db),
            Subject::Claim(claim) => {
                dstruct_report::verify::checks(db, file)
                    .into_iter()
                    .find(|check| check.claim == *claim)?
                    .location
            }
        };
        (location.file == file).then_some(location.range.start)
    }
}

impl Report {
    pub fn new(title: String, mut text: String) -> Report {
        if let Some((end, _)) = text.match_indices('\n').nth(MOST_LINES) {
            text.replace_range(end.., "\n…\n");
        }
        Report { title, text, locations: Vec::new(), subject: None }
    }

    pub fn about(self, subject: Subject) -> Report {
        Report { subject: Some(subject), ..self }
    }
}

/// The classes, equivalent tree and modules of the definition at `offset`.
pub fn decomposition(db: &dyn Db, file: File, offset: usize) -> Option<Report> {
    let definition = member_at(db, file, offset)?.valid(db)?;
    let name = definition.name(db);
    let report = Report::new(format!("Decomposition of {name}"), report(db, definition));
    Some(report.about(Subject::Definition(name.clone())))
}

/// The outcome of the `verify` line at `offset`.
pub fn verdict(db: &dyn Db, file: File, offset: usize, outcomes: Outcomes<'_>) -> Option<Report> {
    let check = dstruct_report::verify::checks(db, file)
        .into_iter()
        .find(|check| check.location.range.touches(offset))?;
    let text = match check.problem.as_ref().map(outcomes) {
        None => format!("not checked, since what it uses has errors: {}\n", check.claim),
        Some(None) => format!("not decided yet: {}\n", check.claim),
        Some(Some(outcome)) => check.report(&outcome),
    };
    Some(
        Report::new(format!("Verdict on {}", check.subject), text)
            .about(Subject::Claim(check.claim)),
    )
}

/// The smallest module that holds the nodes in `ranges`, which must all be in one definition.
pub fn smallest_module(db: &dyn Db, file: File, ranges: &[TextRange]) -> Option<Report> {
    let all = ranges.iter().copied().reduce(TextRange::cover)?;
    let meets = |item: TextRange| match all.is_empty() {
        true => item.touches(all.start),
        false => item.start < all.end && all.start < item.end,
    };
    let mut items = file.syntax(db).items().filter(|item| meets(item.full_range()));
    let (item, None) = (items.next()?, items.next()) else { return None };
    let member = file.own_members(db)[item.index()];
    let marked = Marked::new(db, member, ranges)?;
    let structure = &*marked.body.structure;
    let graph = structure.graph();
    let nodes = Bounds::new(graph).smallest_module(marked.nodes.iter().copied())?;
    let (first, last) = (*nodes.start(), *nodes.end());

    let mut text = format!(
        "The smallest module that holds the selection is {} ({} of {}).\n",
        node_list(structure, nodes.clone()),
        thousands(last - first + 1),
        count(graph.node_count(), "node"),
    );
    _ = writeln!(text, "It is entered only at {}.", node_name(structure.node(first)));
    for edge in graph.out(last) {
        let (label, target) = (graph.label(edge.label()), structure.node(edge.target()));
        _ = writeln!(text, "When it returns {label}, {} is next.", node_name(target));
    }
    let keys = if file.has_engine(db) { "the blackboard and " } else { "" };
    _ = writeln!(
        text,
        "A change inside it reaches the rest only through {keys}the value that it returns."
    );
    let modules = structure.analysis().decomposition.modules();
    let smallest = modules_over(structure, nodes.clone()).next();
    if let Some(index) = smallest.filter(|&index| modules[index].nodes() == nodes) {
        text.extend(["\n", &outline(structure, Child::Module(index))]);
    }

    let origins = &marked.body.origins[nodes];
    let mut spans: Vec<_> =
        origins.iter().map(|origin| member.written(db, origin.expr).name_span()).collect();
    spans.sort_unstable();
    spans.dedup();
    let locations = spans.into_iter().take(MOST_LINES).map(|span| member.location(db, span));
    let title = format!("Smallest module in {}", member.name(db));
    Some(Report { locations: locations.collect(), ..Report::new(title, text) })
}
