//! Words why a definition is not a decision structure.

use dstruct_db::words::list;
use dstruct_db::{Db, GraphProblem, Member};
use dstruct_syntax::ast::{Arc, Body};
use dstruct_syntax::{quote_label, quote_name};

use crate::Code;
use crate::finding::Finding;
use crate::place::Place;

pub(super) fn check<'db>(db: &'db dyn Db, member: Member<'db>) -> impl Iterator<Item = Finding> {
    member.graph_problems(db).iter().map(move |problem| word(db, member, problem))
}

fn word<'db>(db: &'db dyn Db, member: Member<'db>, problem: &GraphProblem) -> Finding {
    let (ast, name) = (member.ast(db), member.name(db));
    match problem {
        GraphProblem::Empty => {
            let is_rules = ast
                .definition()
                .is_some_and(|definition| matches!(definition.body, Body::Rules(_)));
            let (what, example) =
                if is_rules { ("rules", "else => Idle") } else { ("nodes", "Idle") };
            Finding::new(Code::Empty, Place::Name, format!("`{name}` has no {what}"))
                .help(format!("it must select something; add one, such as `{example}`"))
        }
        GraphProblem::DuplicateNode { first, second } => Finding::new(
            Code::DuplicateName,
            *second,
            format!("the node `{}` is declared twice", ast[*second]),
        )
        .label("declared again here")
        .related(*first, "first declared here")
        .help("rename or remove one"),
        GraphProblem::DuplicateLabel { first, second } => {
            let (first, second) = (ast.arcs[*first], ast.arcs[*second]);
            let source = &ast[first.source];
            let help = if ast[first.target] == ast[second.target] {
                "remove one of them".into()
            } else {
                format!(
                    "change a label; or, to use `{source}` twice, declare a second node: `node again = {}`",
                    quote_name(source)
                )
            };
            Finding::new(
                Code::DuplicateLabel,
                second.span(),
                format!("`{source}` has two `{}` arcs", ast[first.label]),
            )
            .label(format!("this one leads to `{}`", ast[second.target]))
            .related(first.span(), format!("this one leads to `{}`", ast[first.target]))
            .help(help)
        }
        GraphProblem::MultipleSources(sources) => {
            let names = list(sources.iter().map(|&source| format!("`{}`", ast[source])));
            let message = format!("`{name}` has {} nodes to start from: {names}", sources.len());
            Finding::new(Code::MultipleSources, Place::Name, message)
                .related_all(sources.iter().map(|&source| (source, "no arc leads here".into())))
                .help("a structure starts at one node; add an arc to each of the others, or look for a misspelt name")
        }
        GraphProblem::Cycle(arcs) => {
            const SHOWN: usize = 12;
            let arcs = || arcs.iter().map(|&arc| ast.arcs[arc]);
            let (first, last) =
                (arcs().next().expect("a cycle has an arc"), arcs().next_back().expect("likewise"));
            let step = |arc: Arc| {
                format!(" -{}-> {}", quote_label(&ast[arc.label]), quote_name(&ast[arc.target]))
            };
            let earlier = || arcs().take(arcs().len() - 1);
            let path: String = earlier().take(SHOWN).map(step).collect();
            let gap = if earlier().len() > SHOWN { " …" } else { "" };
            let message = format!(
                "`{name}` has a cycle: {}{path}{gap}{}",
                quote_name(&ast[first.source]),
                step(last)
            );
            Finding::new(Code::Cycle, last.span(), message)
                .label(format!("this leads back to `{}`", ast[last.target]))
                .related_all(earlier().map(|arc| (arc.span(), "part of the cycle".into())))
                .help("remove an arc: a structure starts again from its source on every tick, so it needs none to go back")
        }
    }
}
