//! The `script` warnings about comparisons that do nothing, throw, or always give one result.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::ops::Range;

use dstruct_db::words::{abridge, list};
use dstruct_model::{Call, nearest};
use dstruct_tree::blackboard::is_spelled_like_enum;
use dstruct_tree::script::{Comparison, Expr, ExprKind, Script, operators};
use dstruct_tree::{Instance, Scalar};

use super::MAX_FINDINGS;
use super::analysis::Analysis;
use super::scripts::is_test;
use super::values::{KeyValues, Values};
use crate::Code;
use crate::finding::Finding;
use crate::place::{Anchor, Place};

/// A definition can be used many times, with other keys each time. So a comparison is reported only
/// if no use of it, in any tree of the file, is among the `plausible` ones.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Comparisons {
    pub(super) findings: Vec<Finding>,
    pub(super) plausible: Vec<Place>,
}

pub(super) fn check<'a>(analysis: &'a Analysis<'a>) -> Comparisons {
    let (values, mut found) = (LazyCell::new(|| KeyValues::new(analysis)), Comparisons::default());
    for node in analysis.instance_tree.instances().filter(|&node| analysis.is_own(node)) {
        let Some(call) = node.call() else { continue };
        for (argument, written) in call.args.iter().enumerate() {
            let Some(Ok(script)) = node.script(&written.name) else { continue };
            let (port, text) = (&written.name, written.value.text());
            let discarded = Vec::from_iter(discarded_comparisons(call, port, script));
            for statement in
                discarded.iter().take(MAX_FINDINGS.saturating_sub(found.findings.len()))
            {
                let at = |part| place(node, argument, part);
                found.findings.push(without_effect(port, text, statement, at));
            }
            for (left, operator, right) in operand_pairs(script, &discarded) {
                let test = Test { node, argument, text, left, operator, right };
                match (found.findings.len() < MAX_FINDINGS).then(|| test.check(&values)).flatten() {
                    Some(finding) => found.findings.push(finding),
                    None => found.plausible.push(test.place()),
                }
            }
        }
    }
    found
}

/// The statements that only compare, and whose result nothing uses. A test uses its last one.
fn discarded_comparisons<'a>(
    call: &Call,
    port: &str,
    script: &'a Script,
) -> impl Iterator<Item = &'a Expr> + use<'a> {
    let discarded = script.statements.len().saturating_sub(is_test(call, port).into());
    script.statements[..discarded].iter().filter(|statement| {
        let mut assigns = false;
        statement.visit(&mut |expr| assigns |= matches!(expr.kind, ExprKind::Assign(_)));
        matches!(statement.kind, ExprKind::Compare(..)) && !assigns
    })
}

fn without_effect(
    port: &str,
    text: &str,
    statement: &Expr,
    at: impl Fn(Range<usize>) -> Place,
) -> Finding {
    let message = format!("in `{port}`, nothing uses the result of this comparison");
    let finding = Finding::new(Code::Script, at(statement.range.clone()), message);
    let to_test = "to test it, make it the last statement of a `ScriptCondition`";
    if let ExprKind::Compare(key, rest) = &statement.kind
        && let (Some(_), [(Comparison::Equal, _)]) = (key.name(), &rest[..])
        && let Some(gap) = text[key.range.end..].find("==")
    {
        let operator = key.range.end + gap;
        return finding
            .help(format!("to assign, write `:=`; {to_test}"))
            .offer_text(":=", vec![at(operator..operator + 2)]);
    }
    finding.help(format!("remove it; or, {to_test}"))
}

/// `a < b < c` has two pairs. `skipped` are statements of the script, in order.
fn operand_pairs<'a>(
    script: &'a Script,
    skipped: &[&Expr],
) -> Vec<(&'a Expr, Comparison, &'a Expr)> {
    let (mut pairs, mut skipped) = (Vec::new(), skipped.iter().copied().peekable());
    script.visit(|expr| {
        if let ExprKind::Compare(first, rest) = &expr.kind
            && skipped.next_if(|&it| std::ptr::eq(it, expr)).is_none()
        {
            let lefts = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
            pairs.extend(lefts.zip(rest).map(|(left, (operator, right))| (left, *operator, right)));
        }
    });
    pairs
}

/// One comparison, in one use of its definition.
struct Test<'a> {
    node: Instance<'a>,
    /// The index of the argument that has the script, and its text.
    argument: usize,
    text: &'a str,
    left: &'a Expr,
    operator: Comparison,
    right: &'a Expr,
}

impl<'a> Test<'a> {
    fn check(&self, values: &KeyValues<'a>) -> Option<Finding> {
        [(self.left, self.right), (self.right, self.left)].into_iter().find_map(|(one, other)| {
            let Values::Strings(strings) = values.of(self.node, one) else { return None };
            match &other.kind {
                ExprKind::Literal(Scalar::Text(wanted)) => {
                    self.never_equal(one.name()?, &strings, other, wanted)
                }
                _ if values.of(self.node, other) == Values::Numbers => self.throws(one, &strings),
                _ => None,
            }
        })
    }

    /// `operand`, which is one of `strings`, is compared with a number.
    fn throws(&self, operand: &Expr, strings: &BTreeSet<&str>) -> Option<Finding> {
        if strings.iter().any(|text| may_stand_for_number(text)) {
            return None;
        }
        let message = format!("`{}` compares a string with a number", self.shown());
        let finding = Finding::new(Code::Script, self.place(), message)
            .note("BehaviorTree.CPP throws when it gets here");
        Some(match operand.name() {
            Some(key) => finding.help(format!(
                "the tree sets `{key}` only to {}; compare it with a string",
                quoted_list(strings)
            )),
            None => finding.help("compare a number with a number"),
        })
    }

    /// `key`, which holds one of `strings`, is compared with `literal`, whose text is `wanted`.
    fn never_equal(
        &self,
        key: &str,
        strings: &BTreeSet<&str>,
        literal: &Expr,
        wanted: &str,
    ) -> Option<Finding> {
        let outcome = match self.operator {
            _ if strings.contains(wanted) => return None,
            Comparison::Equal => "never",
            Comparison::NotEqual => "always",
            _ => return None,
        };
        let message = format!(
            "`{}` is {outcome} true, since nothing sets `{key}` to {}",
            self.shown(),
            quoted(wanted)
        );
        let finding = Finding::new(Code::Script, self.place(), message)
            .note(format!("the tree sets it only to {}", quoted_list(strings)));
        // The host program can be declared to write only the outermost blackboard.
        let remedy = match self.node.subtree() {
            None => format!("if the host program sets it too, declare `key {key}`"),
            Some(_) => "if the subtree's user sets it too, remap it".into(),
        };
        let Some(meant) = nearest(wanted, strings.iter().copied()) else {
            return Some(finding.help(remedy));
        };
        let finding = finding.help(format!("did you mean {}? Otherwise, {remedy}", quoted(meant)));
        let needs_no_escapes = meant.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c));
        let inside_quotes =
            place(self.node, self.argument, literal.range.start + 1..literal.range.end - 1);
        Some(if needs_no_escapes {
            finding.offer_text(meant, vec![inside_quotes])
        } else {
            finding
        })
    }

    fn place(&self) -> Place {
        place(self.node, self.argument, self.left.range.start..self.right.range.end)
    }

    fn shown(&self) -> String {
        abridge(self.text[self.left.range.start..self.right.range.end].into(), 60)
    }
}

fn place(node: Instance<'_>, argument: usize, part: Range<usize>) -> Place {
    Anchor { value: Some((argument, part)), ..Anchor::of(node) }.into()
}

/// The engine compares `'10'` and `'true'` as numbers, and also the name of an enum's value that
/// the program has registered.
fn may_stand_for_number(text: &str) -> bool {
    let (string, zero) = (Scalar::Text(text.into()), Scalar::Integer(0));
    is_spelled_like_enum(text) || operators::compare(Comparison::Equal, &string, &zero).is_some()
}

fn quoted(text: &str) -> String {
    format!("`'{}'`", abridge(text.into(), 40))
}

fn quoted_list(strings: &BTreeSet<&str>) -> String {
    list(strings.iter().map(|text| quoted(text)))
}
