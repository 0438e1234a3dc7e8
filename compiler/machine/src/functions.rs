//! The pure functions of the IR, on concrete values.

use dstruct_model::{Function, Name};
use dstruct_tree::script::{Comparison, Infix, Prefix, operators};
use dstruct_tree::{Scalar, Type};

use crate::throw::{MAX_TEXT_BYTES, Throw};
use crate::{Matching, Status};

#[derive(Clone, Copy, Debug)]
pub enum Unary<'a> {
    Prefix(Prefix),
    Apply(Function),
    /// 1 or 0, as a condition takes a value.
    Truth,
    /// 1 unless the value is zero, as `? :` takes it.
    IsNonzero,
    /// The number of the status that a text names.
    Status,
    /// What the port of this name and type reads.
    Convert(&'a Name, &'a Type),
}

#[derive(Clone, Copy, Debug)]
pub enum Binary<'a> {
    Infix(Infix),
    Apply(Function),
    Compare(Comparison),
    /// 1 if two texts match.
    SameCase(Matching),
    /// The item of a queue of this type at a position. There is none past its end.
    Item(&'a Type),
}

impl Unary<'_> {
    pub fn apply(self, value: &Scalar) -> Result<Scalar, Throw> {
        let number = |truth: bool| Scalar::Integer(truth.into());
        let result = match self {
            Unary::Prefix(operator) => operators::prefix(operator, value),
            Unary::Apply(function) => return on_integers(function, [value]),
            Unary::Truth => value.to_bool().map(number),
            Unary::IsNonzero => value.to_real().map(|real| number(real != 0.0)),
            Unary::Status => {
                Status::named(&value.to_text()).map(|status| Scalar::Integer(status.0.into()))
            }
            Unary::Convert(_, ty) => ty.read(value),
        };
        result.ok_or_else(|| match self {
            Unary::Prefix(_) | Unary::Apply(_) => Throw::Operands(vec![value.clone()]),
            Unary::Truth | Unary::IsNonzero => Throw::NotBoolean(value.clone()),
            Unary::Status => Throw::NotAStatus(value.clone()),
            Unary::Convert(port, _) => Throw::Unreadable(port.clone(), value.clone()),
        })
    }
}

impl Binary<'_> {
    pub fn apply(self, left: &Scalar, right: &Scalar) -> Result<Option<Scalar>, Throw> {
        let number = |truth: bool| Scalar::Real(truth.into());
        let result = match self {
            Binary::Infix(operator) if operators::is_void(operator, left, right) => {
                return Ok(None);
            }
            Binary::Infix(operator) => operators::infix(operator, left, right),
            Binary::Apply(function) => return on_integers(function, [left, right]).map(Some),
            Binary::Compare(comparison) => operators::compare(comparison, left, right).map(number),
            Binary::SameCase(matching) => {
                Some(number(matching.holds(&left.to_text(), &right.to_text())))
            }
            Binary::Item(ty) => {
                let items = queue_items(ty, &left.to_text()).map_err(Throw::Other)?;
                let position = right.to_integer().and_then(|it| usize::try_from(it).ok());
                return Ok(position.and_then(|position| items.into_iter().nth(position)));
            }
        };
        match result {
            Some(Scalar::Text(text)) if text.len() > MAX_TEXT_BYTES => Err(Throw::TooLong),
            Some(value) => Ok(Some(value)),
            None => Err(Throw::Operands(vec![left.clone(), right.clone()])),
        }
    }
}

fn on_integers<const N: usize>(
    function: Function,
    operands: [&Scalar; N],
) -> Result<Scalar, Throw> {
    let mut integers = [0; N];
    for (integer, operand) in integers.iter_mut().zip(operands) {
        let refusal = || Throw::Operands(operands.map(Scalar::clone).into());
        *integer = operand.to_integer().ok_or_else(refusal)?;
    }
    let result = function.apply(&integers).map(Scalar::Integer);
    result.map_err(|error| Throw::Arithmetic(error, function, integers.into()))
}

/// The items that a Loop decorator of this type finds in `text`. An error is why it throws.
pub fn queue_items(ty: &Type, text: &str) -> Result<Vec<Scalar>, String> {
    let item = |item| ty.parse(item).ok_or_else(|| format!("cannot read `{item}` in its `queue`"));
    text.split_terminator(';').map(item).collect()
}
