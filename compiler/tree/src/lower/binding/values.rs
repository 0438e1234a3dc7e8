//! The keys in comparisons and assignments, and what replaces them.

use dstruct_model::{
    Assigned, Assignment, Call, Expression, Formula, FormulaBuilder, KeyName, KeyScope, Literal,
    Name, Port, StructureNode, Term, Value, ValueTest,
};

use crate::Type;

/// Gives the expression that replaces a key of the definition's own blackboard.
pub(super) type Replace<'a> = &'a dyn Fn(&Name) -> Expression;

/// The keys of its own blackboard that a call assigns.
pub(in crate::lower) fn assigned_keys(call: &Call) -> impl Iterator<Item = &Name> {
    call.assignments.iter().filter_map(|assignment| local(&assignment.target))
}

/// The keys of its own blackboard in a node's guard, test and assignments, with repeats.
pub(in crate::lower) fn local_keys(node: &StructureNode) -> impl Iterator<Item = &Name> {
    node.keys().filter_map(local)
}

fn local(key: &KeyName) -> Option<&Name> {
    (key.scope == KeyScope::Local).then_some(&key.name)
}

/// `None` if it names no key of its own blackboard.
pub(super) fn in_formula(formula: &Formula, replace: Replace<'_>) -> Option<Formula> {
    formula.tests().flat_map(ValueTest::keys).find_map(local)?;
    let mut builder = FormulaBuilder::default();
    formula.fold(|term| match term {
        Term::Constant(value) => builder.constant(value),
        Term::Atom(name) => builder.atom(name.clone()),
        Term::Event(event, node) => builder.event(event, node.clone()),
        Term::Test(test) => match in_expression(&test.left, replace) {
            Expression::Literal(Literal::Bool(value)) if test.is_bare => builder.constant(value),
            left => builder.test(ValueTest {
                left,
                right: in_expression(&test.right, replace),
                ..*test
            }),
        },
        Term::Unary(op, ()) => builder.unary(op),
        Term::Chain(op, operands) => builder.chain(op, operands.len()),
    });
    Some(builder.finish())
}

pub(super) fn in_assignment(assignment: &Assignment, replace: Replace<'_>) -> Assignment {
    let target = match local(&assignment.target).map(replace) {
        Some(Expression::Key(key)) => key,
        _ => assignment.target.clone(),
    };
    let value = match &assignment.value {
        Assigned::Value(expression) => Assigned::Value(in_expression(expression, replace)),
        Assigned::Truth(old) => Assigned::Truth(in_formula(old, replace).unwrap_or(old.clone())),
    };
    Assignment { target, value }
}

fn in_expression(expression: &Expression, replace: Replace<'_>) -> Expression {
    match expression {
        Expression::Key(key) => local(key).map_or_else(|| expression.clone(), replace),
        Expression::Apply(function, operands) => Expression::Apply(
            *function,
            operands.iter().map(|operand| in_expression(operand, replace)).collect(),
        ),
        Expression::Literal(_) | Expression::Constant(..) | Expression::Next(_) => {
            expression.clone()
        }
    }
}

/// What the literal `value` is to the expressions that read `port`.
pub(super) fn literal(value: &Value, port: Option<&Port>) -> Literal {
    let text = value.text();
    let as_written = || Literal::of(value).unwrap_or_else(|| Literal::Real(text.into()));
    let Some(ty) = port.and_then(|port| port.ty.as_deref()) else { return as_written() };
    match (Type::new(ty), value) {
        (Type::String, _) => Literal::Text(text.into()),
        (Type::Bool, _) => Literal::Bool(matches!(text, "true" | "True" | "TRUE" | "1")),
        (_, Value::Number(_) | Value::Bool(_)) | (Type::Any, _) => as_written(),
        // XML has only text.
        _ if text.parse::<f64>().is_ok_and(f64::is_finite) => {
            Literal::of(&Value::Number(text.into())).unwrap_or_else(as_written)
        }
        _ => Literal::Member(text.into()),
    }
}
