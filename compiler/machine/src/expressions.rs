//! Lowers the language's own expressions to [`Data`]: those of a tree, and those of a claim.

use dstruct_model::{Expression, Function, KeyName, ValueTest};
use dstruct_tree::Scalar;
use dstruct_tree::script::{Arithmetic, Comparison, Infix, Kinds};

use crate::data::{Data, Op};

/// It is 1 if the test holds, and else 0. See [`lower_expression`].
pub fn lower_test(test: &ValueTest, read: &mut impl FnMut(&KeyName, u32) -> Data) -> Data {
    let comparison = Comparison::from(test.relation);
    lower_expression(&test.left, read).compare(comparison, lower_expression(&test.right, read))
}

/// `read` gives the value of a key. Its second argument is the number of `next`s around the key.
pub fn lower_expression(
    expression: &Expression,
    read: &mut impl FnMut(&KeyName, u32) -> Data,
) -> Data {
    lower(expression, 0, read)
}

fn lower(
    expression: &Expression,
    ahead: u32,
    read: &mut impl FnMut(&KeyName, u32) -> Data,
) -> Data {
    match expression {
        Expression::Literal(value) | Expression::Constant(_, value) => {
            Data::new(Op::Constant(value.into()))
        }
        Expression::Key(key) => read(key, ahead),
        Expression::Next(inner) => lower(inner, ahead + 1, read),
        Expression::Apply(function, operands) => {
            apply(*function, operands.iter().map(|it| lower(it, ahead, read)).collect())
        }
    }
}

fn apply(function: Function, operands: Vec<Data>) -> Data {
    let constant = |operand: &Data| match operand.op {
        Op::Constant(Scalar::Integer(value)) => Some(value),
        _ => None,
    };
    // What is constant looks so, for those who look for constants.
    let constants: Option<Vec<i64>> = operands.iter().map(constant).collect();
    if let Some(Ok(value)) = constants.map(|all| function.apply(&all)) {
        return Data::integer(value);
    }
    // A key without a type may hold a real, as those of scripts do.
    let of_scripts = match function {
        _ if operands.iter().all(|it| it.kinds == Kinds::INTEGER) => None,
        Function::Add => Some(Arithmetic::Add),
        Function::Subtract | Function::Negate => Some(Arithmetic::Subtract),
        Function::Multiply => Some(Arithmetic::Multiply),
        _ => None,
    };
    match (of_scripts.map(Infix::Arithmetic), &operands[..]) {
        (Some(operator), [only]) => Data::integer(0).infix(operator, only.clone()),
        (Some(operator), [left, right]) => left.clone().infix(operator, right.clone()),
        _ => Data::new(Op::Apply(function, operands)),
    }
}
