//! Writes a source graph as rules: each branch on conditions, and each step of a `d` path, is one.

use dstruct_graph::{Child, Label, Step};
use dstruct_model::{BinaryOp, Formula, FormulaBuilder, UnaryOp};
use dstruct_syntax::{Comment, quote_atom};

use super::behavior::Risks;
use super::source_graph::{Branch, Chance, SourceGraph};
use super::{Refusal, tree};
use crate::source::{start_line, write_comments};

const SHAPES: &str = "rules stand for `if` chains that test conditions, and for paths of `d` arcs";

pub(super) fn write(source: &SourceGraph<'_>, risks: &mut Risks) -> Result<String, Refusal> {
    let (decomposition, mut text) = (source.decomposition(), String::new());
    let mut rest = decomposition.root();
    while let Child::Module(index) = rest {
        if operator(source, index) == Some(&Label::DEFAULT) {
            let mut steps: Vec<Child> = decomposition.children(index).collect();
            rest = steps.pop().expect("a module has children");
            for step in steps {
                rule(source, "when true", step, &mut text)?;
            }
            continue;
        }
        let branch = source.branch(index).ok_or_else(|| {
            Refusal::new("it does not start with a choice between two branches").help(SHAPES)
        });
        let (guard, branch) = match branch.and_then(|it| Ok((guard(source, &it, risks)?, it))) {
            Ok(found) => found,
            Err(refusal) if text.is_empty() => return Err(refusal),
            Err(_) => break,
        };
        for term in &source.terms[decomposition.nodes(branch.test)] {
            let comments =
                [&term.before, source.file.comments_in(term.range), &term.after].concat();
            let above: Vec<_> =
                comments.iter().map(|&it| Comment { starts_line: true, ..it }).collect();
            write_comments(&mut text, source.file, &above);
        }
        rule(source, &format!("when {}", guard.to_guard_text(quote_atom)), branch.then, &mut text)?;
        rest = branch.otherwise;
    }
    if text.is_empty() {
        return Err(Refusal::new("it has only one node").help(SHAPES));
    }
    rule(source, "else", rest, &mut text)?;
    Ok(text)
}

fn rule(
    source: &SourceGraph<'_>,
    head: &str,
    body: Child,
    text: &mut String,
) -> Result<(), Refusal> {
    let body_text = tree::write(source, body)?;
    // The comments above the body's first term go above the whole rule.
    let first = &source.terms[*source.decomposition().nodes(body).start()];
    let mut above = String::new();
    write_comments(&mut above, source.file, &first.before);
    let (above, body_text) = body_text.split_at(above.len());
    start_line(text);
    text.extend([above.trim_start(), head, " => ", body_text]);
    Ok(())
}

fn operator<'a>(source: &'a SourceGraph<'_>, module: usize) -> Option<&'a Label> {
    source.decomposition().modules()[module].operator().map(|id| source.graph().label(id))
}

/// The guard with which the branch is a rule.
fn guard(source: &SourceGraph<'_>, branch: &Branch, risks: &mut Risks) -> Result<Formula, Refusal> {
    let decomposition = source.decomposition();
    let Some(formula) = formula(source, branch.test) else {
        let reason = format!("the test of {} cannot be a guard", source.list(branch.test));
        return Err(
            Refusal::new(reason).help("a guard is a formula of conditions without arguments")
        );
    };
    let refuse = |what: &str| {
        let reason = format!("the branch with {} {what}", source.list(branch.then));
        Err(Refusal::new(reason)
            .help("a rule gives way to the next when it returns `d`, and only then"))
    };
    match branch.onward.as_slice() {
        [label] if *label == Label::DEFAULT => {}
        [] => match source.returns_default(decomposition.nodes(branch.then)) {
            Chance::Never => {}
            Chance::Unknown => risks.none_returns_default = true,
            Chance::Known => return refuse("can return `d` and stay selected"),
        },
        _ => return refuse("leads on to the other branch by a label other than `d`"),
    }
    let tested = source.terms[decomposition.nodes(branch.test)].iter();
    for term in tested {
        risks.conditions.extend(term.name.clone().filter(|_| term.is_undeclared_action));
        risks.stateless.extend(term.name.clone().filter(|_| term.is_more_than_an_atom));
    }
    Ok(formula)
}

/// The formula that is true when `test` succeeds, if `test` is a sequence or fallback of
/// conditions.
fn formula(source: &SourceGraph<'_>, test: Child) -> Option<Formula> {
    let mut builder = FormulaBuilder::default();
    for step in source.decomposition().walk(test) {
        match step {
            Step::Enter(_) => {}
            Step::Node(node) => {
                let term = &source.terms[node];
                builder.push(term.formula.as_ref()?.root());
                if term.negated {
                    builder.unary(UnaryOp::Not);
                }
            }
            Step::Leave(index) => {
                let label = operator(source, index).filter(|label| label.is_boolean())?;
                let op = if *label == Label::SUCCESS { BinaryOp::And } else { BinaryOp::Or };
                builder.chain(op, source.decomposition().children(index).count());
            }
        }
    }
    Some(builder.finish())
}
