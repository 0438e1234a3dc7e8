//! Chains, `if` and rules.

use dstruct_graph::Label;
use dstruct_model::exported::{REACTIVE_FALLBACK, REACTIVE_SEQUENCE};
use dstruct_tree::Expr;

use super::{At, Task, XmlWriter};
use crate::btcpp::Fault;

/// The control node whose children lead to each other by `label`, which is `s` or `f`.
pub(super) fn chain_tag(label: &Label, negated: bool) -> &'static str {
    if (*label == Label::SUCCESS) != negated { REACTIVE_SEQUENCE } else { REACTIVE_FALLBACK }
}

impl<'a> XmlWriter<'a, '_> {
    pub(super) fn chain(&mut self, at: At<'a>, label: &Label) {
        let operands = at.definition.tree(self.db).children(at.expr);
        if !label.is_boolean() {
            return self.refuse_label(at.part(operands[0]), label);
        }
        let operands = operands.iter().map(|&operand| (at.part(operand), Task::Expr));
        let operator = (at, Task::Operator(chain_tag(label, at.negated)));
        self.then_each([operator].into_iter().chain(operands).chain([(at, Task::Close)]));
    }

    pub(super) fn branch(&mut self, at: At<'a>, number: usize) {
        let expr = |expr| (at.part(expr), Task::Expr);
        let &[test, then, ..] = &at.definition.tree(self.db).children(at.expr)[2 * number..] else {
            let otherwise = at.definition.tree(self.db).children(at.expr)[2 * number];
            return self.then_each([expr(otherwise)]);
        };
        self.repeats.get_or_insert(0);
        let mut branches = [expr(then), (at, Task::Branch(number + 1))];
        if at.negated {
            branches.reverse();
        }
        let start = [(at, Task::Choice), expr(test)];
        self.then_each(start.into_iter().chain(branches).chain([(at, Task::Close)]));
    }

    /// Writes a list of rules that is only an `else`, and refuses any other. A guard or a second
    /// rule needs the label `d`, which the engine lacks.
    pub(super) fn rules(&mut self, at: At<'a>) {
        let tree = at.definition.tree(self.db);
        let rules = tree.children(at.expr);
        match (rules.iter().find(|&&rule| matches!(tree[rule], Expr::Guard(_))), rules) {
            (Some(&rule), _) => self.refuse_value(
                at.part(rule),
                &format!(
                    "is in a rule, which returns `{}` while its guard is false",
                    Label::DEFAULT
                ),
                "write the rules as `if [guard] then … else …`, or leave them out with `--only`",
            ),
            (None, &[expr]) => self.then(At { expr, ..at }, [Task::Expr]),
            (None, _) => self.refuse_label(at.part(rules[0]), &Label::DEFAULT),
        }
    }

    pub(super) fn refuse_label(&mut self, at: At<'a>, label: &Label) {
        let help =
            "test for that case with a condition, or leave this definition out with `--only`";
        self.refuse_value(at, &format!("has an arc labelled `{label}`"), help);
    }

    /// Refuses an expression, with the error at the first name in it.
    fn refuse_value(&mut self, mut at: At<'a>, what: &str, help: &'static str) {
        let tree = at.definition.tree(self.db);
        let title = loop {
            match &tree[at.expr] {
                Expr::Named(name) => break name.as_str(),
                Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => break &call.action,
                _ => at.expr = tree.children(at.expr)[0],
            }
        };
        let message =
            format!("`{title}` {what}, but BehaviorTree.CPP knows only success and failure");
        self.refuse(self.location(at), Fault::new(message, help));
    }
}
