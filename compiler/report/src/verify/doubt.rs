//! Why a verdict is `unknown`, and what would settle it, in words.

use dstruct_db::words::{library_list, load_doubt_advice, load_doubt_reason, name_list};
use dstruct_logic::Lack;
use dstruct_model::{Library, Name};
use dstruct_syntax::quote_name;

use super::{Doubt, Problem, Stop, Verdict, assumption_text};

/// A file with many trees may have many assumptions about the others.
const MOST_INAPPLICABLE: usize = 5;

/// A clause that can follow "because".
pub(super) fn reason(doubt: &Doubt) -> String {
    match doubt {
        Doubt::Stopped(stop) => stop.to_string(),
        Doubt::Run(_) => "it depends on the values of keys".into(),
        Doubt::MissingSubtrees(ids) if ids.len() == 1 => {
            format!("the subtree {} was not found", name_list(ids))
        }
        Doubt::MissingSubtrees(ids) => format!("the subtrees {} were not found", name_list(ids)),
        Doubt::Loading(doubt) => load_doubt_reason(doubt),
        Doubt::Releases(verdicts) => format!("it {}", by_verdict(verdicts)),
        Doubt::Undeclared(names) if names.len() == 1 => {
            format!("it holds only if {} is a condition, which is not declared", name_list(names))
        }
        Doubt::Undeclared(names) => format!(
            "it holds only if one of {} is a condition, and none is declared",
            name_list(names)
        ),
    }
}

/// The reason, and how to supply what was missing.
pub(super) fn lines(problem: &Problem, doubt: &Doubt) -> Vec<String> {
    let mut lines = vec![format!("There is no answer, because {}.", reason(doubt))];
    if let Doubt::Releases(verdicts) = doubt {
        lines.extend(verdicts.iter().filter_map(|(libraries, verdict)| {
            let Verdict::Unknown(doubt) = verdict else { return None };
            Some(format!("On {}, {}.", library_list(libraries), reason(doubt)))
        }));
    }
    lines.extend(advice(problem, doubt));
    lines
}

fn advice(problem: &Problem, doubt: &Doubt) -> Option<String> {
    Some(match doubt {
        Doubt::Stopped(Stop::Stateful) => {
            "Compare the two trees with `dstruct diff`, or write a `satisfies` claim about the new one."
                .into()
        }
        Doubt::Stopped(Stop::Bound(_)) => {
            "Try a smaller bound, or `F` or `G` without one.".into()
        }
        Doubt::Stopped(Stop::Wide) => "Declare it with a range, as in `key level: 0..100`.".into(),
        Doubt::Stopped(_) | Doubt::Run(_) => return None,
        Doubt::MissingSubtrees(_) => {
            "Import the file that has it, or give that file with `--with`.".into()
        }
        Doubt::Loading(doubt) => load_doubt_advice(doubt),
        Doubt::Releases(_) => name_a_release(&problem.libraries()),
        Doubt::Undeclared(names) => format!(
            "Only formulas that have no part in this claim make it one. If they are right, declare \
             `condition {}`.",
            declared(names)
        ),
    })
}

fn name_a_release(fitting: &[Library]) -> String {
    let newest = fitting.iter().max().map_or("", |library| library.name());
    format!("No file says which release of Nav2 runs the tree. Add a line such as `use {newest}`.")
}

fn declared(names: &[Name]) -> String {
    names.iter().map(|name| quote_name(name)).collect::<Vec<_>>().join(", ")
}

/// Such as "holds on `nav2_lyrical`, but fails on `nav2_jazzy` and `nav2_kilted`".
fn by_verdict(verdicts: &[(Vec<Library>, Verdict)]) -> String {
    let predicates = [
        ("holds", "holds"),
        ("fails", "fails"),
        ("vacuous", "is vacuous"),
        ("unknown", "is unknown"),
    ];
    let clauses = predicates.into_iter().filter_map(|(name, predicate)| {
        let alike = verdicts.iter().filter(|(_, verdict)| verdict.name() == name);
        let libraries: Vec<Library> = alike.flat_map(|(libraries, _)| libraries).copied().collect();
        (!libraries.is_empty()).then(|| format!("{predicate} on {}", library_list(&libraries)))
    });
    clauses.collect::<Vec<_>>().join(", but ")
}

/// What the reader should know of how the file was read, under a verdict other than `unknown`.
pub(super) fn remarks(problem: &Problem, verdict: &Verdict) -> Vec<String> {
    let (libraries, mut lines) = (problem.libraries(), Vec::new());
    if libraries.len() > 1 && !matches!(verdict, Verdict::Unknown(_)) {
        let all = library_list(&libraries);
        lines.push(format!("That is so on every release of Nav2 that fits the tree: {all}."));
    }
    if let Verdict::Fails(_) = verdict {
        if let Some(guess) = problem.world().library.filter(|_| libraries.len() > 1) {
            lines.push(format!("The run above is one on `{}`.", guess.name()));
        }
        lines.extend(problem.inapplicable().iter().take(MOST_INAPPLICABLE).map(|it| {
            let lack = match &it.lack {
                Lack::Node(path) => format!("node {}", path.to_text(quote_name)),
                Lack::Key(key) => format!("key {}", key.to_text(quote_name)),
            };
            let text = assumption_text(&it.assumption);
            format!("`{text}` does not apply, since this tree has no {lack}.")
        }));
    }
    lines
}
