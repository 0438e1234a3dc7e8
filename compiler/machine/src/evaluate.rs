//! What an expression means, in any domain of values.
//!
//! The simulator's domain has concrete values, and the explorer's has sets of them. Both go through
//! [`evaluate`], so they cannot disagree about the order of reads, writes and throws.

use dstruct_tree::script::{Assign, Infix};
use dstruct_tree::{Scalar, Type};

use crate::cell::{Cell, WrittenBy};
use crate::data::{Binding, Data, Op, Read, SetRule, TakeItem, Usage};
use crate::functions::{Binary, Unary};
use crate::key::{Key, KeyId};
use crate::matching::Matching;
use crate::throw::Throw;

/// A kind of value, and key slots that hold such values.
pub trait Domain {
    type Value: Clone;

    fn constant(&self, value: Scalar) -> Self::Value;
    /// See [`Op::Operand`].
    fn operand(&self) -> u32;
    fn key(&self, key: KeyId) -> &Key;
    /// The key's entry, if it has one. Only its types count; [`Domain::value`] gives its value.
    fn cell(&mut self, key: KeyId) -> Option<&Cell>;
    fn value(&mut self, key: KeyId) -> Option<Self::Value>;
    /// Gives the key an empty entry, or with `None` removes its entry.
    fn replace(&mut self, key: KeyId, cell: Option<Cell>);
    /// Writes to a key that has an entry.
    fn write(&mut self, key: KeyId, by: &WrittenBy, value: Self::Value) -> Result<(), Throw>;
    fn unary(&mut self, function: Unary<'_>, value: Self::Value) -> Result<Self::Value, Throw>;
    fn binary(
        &mut self,
        function: Binary<'_>,
        left: Self::Value,
        right: Self::Value,
    ) -> Evaluated<Self>;
    /// Whether a value that is 1 or 0 is 1.
    fn decide(&mut self, truth: Self::Value) -> bool;
    /// See [`Op::WasUpdated`].
    fn was_updated(&mut self, key: KeyId, seen: KeyId) -> bool;
    /// See [`Op::Late`].
    fn lower(&mut self, text: Self::Value, usage: &Usage) -> Result<Data, Throw>;
}

/// `None` if the expression has no value.
pub type Evaluated<D> = Result<Option<<D as Domain>::Value>, Throw>;

pub fn evaluate<D: Domain>(domain: &mut D, data: &Data) -> Evaluated<D> {
    let integer = |domain: &D, value: usize| domain.constant(Scalar::Integer(value as i64));
    Ok(Some(match &data.op {
        Op::Constant(value) => domain.constant(value.clone()),
        Op::Nothing => return Ok(None),
        Op::Operand => integer(domain, domain.operand() as usize),
        Op::Load(key) => {
            require_entry(domain, *key)?;
            return Ok(domain.value(*key));
        }
        Op::Read(port) => return read(domain, port),
        Op::Prefix(operator, operand) => apply(domain, Unary::Prefix(*operator), operand)?,
        Op::Infix(first, rest) => {
            let mut left = evaluate(domain, first)?;
            for (operator, right) in rest {
                let operands = left.zip(evaluate(domain, right)?).ok_or(Throw::NoValue)?;
                left = domain.binary(Binary::Infix(*operator), operands.0, operands.1)?;
            }
            return Ok(left);
        }
        Op::Apply(function, operands) => {
            let first = required(domain, &operands[0])?;
            let Some(second) = operands.get(1) else {
                return domain.unary(Unary::Apply(*function), first).map(Some);
            };
            let second = required(domain, second)?;
            return domain.binary(Binary::Apply(*function), first, second);
        }
        Op::Compare(first, rest) => {
            let (mut left, mut truth) = (evaluate(domain, first)?, None);
            for (comparison, right) in rest {
                if truth.is_some_and(|truth| !domain.decide(truth)) {
                    return Ok(Some(domain.constant(Scalar::Real(0.0))));
                }
                let operands = left.zip(evaluate(domain, right)?).ok_or(Throw::NoValue)?;
                left = Some(operands.1.clone());
                truth = domain.binary(Binary::Compare(*comparison), operands.0, operands.1)?;
            }
            return Ok(truth);
        }
        Op::Choice(parts) => {
            let truth = apply(domain, Unary::IsNonzero, &parts[0])?;
            let branch = if domain.decide(truth) { &parts[1] } else { &parts[2] };
            return evaluate(domain, branch);
        }
        Op::Sequence(parts) => return parts.iter().try_fold(None, |_, it| evaluate(domain, it)),
        Op::Truth(value) => apply(domain, Unary::Truth, value)?,
        Op::Status(text) => apply(domain, Unary::Status, text)?,
        Op::Case(value, cases, matching) => {
            let position = find_case(domain, value, cases, *matching)?;
            integer(domain, position.unwrap_or(cases.len()))
        }
        Op::Assign(key, operator, value) => return assign(domain, *key, *operator, value),
        Op::Write(key, value) => {
            let value = required(domain, value)?;
            return output(domain, *key, value).map(|()| None);
        }
        Op::TakeItem(take) => {
            let has_item = take_item(domain, take)?;
            integer(domain, has_item.into())
        }
        Op::PrepareCopy { target, source } => {
            let Some(like) = domain.cell(*source).map(Cell::emptied) else {
                let name = domain.key(*source).name();
                return Err(Throw::Other(format!("copies the key `{name}`, which was removed")));
            };
            create(domain, *target, like);
            let is_set = domain.value(*source).is_some();
            integer(domain, is_set.into())
        }
        Op::Set { target, value, rule } => {
            return set(domain, *target, value, *rule).map(|()| None);
        }
        Op::Remove(key) => {
            domain.replace(*key, None);
            return Ok(None);
        }
        Op::WasUpdated { key, seen } => {
            let was_updated = domain.was_updated(*key, *seen);
            integer(domain, was_updated.into())
        }
        Op::Late(text, usage) => {
            let text = required(domain, text)?;
            let code = domain.lower(text, usage)?;
            return evaluate(domain, &code);
        }
        Op::Throw(throw) => return Err(throw.clone()),
    }))
}

fn required<D: Domain>(domain: &mut D, data: &Data) -> Result<D::Value, Throw> {
    evaluate(domain, data)?.ok_or(Throw::NoValue)
}

fn apply<D: Domain>(domain: &mut D, function: Unary<'_>, data: &Data) -> Result<D::Value, Throw> {
    let value = required(domain, data)?;
    domain.unary(function, value)
}

fn require_entry(domain: &mut impl Domain, key: KeyId) -> Result<(), Throw> {
    match domain.cell(key) {
        Some(_) => Ok(()),
        None => Err(Throw::MissingKey(domain.key(key).name().clone())),
    }
}

/// Gives the key this entry, unless it has one.
fn create(domain: &mut impl Domain, key: KeyId, cell: Cell) {
    if domain.cell(key).is_none() {
        domain.replace(key, Some(cell));
    }
}

fn not_set(domain: &impl Domain, port: &str, key: KeyId) -> Throw {
    let name = domain.key(key).name();
    Throw::Other(format!("reads its `{port}` from the key `{name}`, which is not set"))
}

fn read<D: Domain>(domain: &mut D, Read { port, key, ty, fallback }: &Read) -> Evaluated<D> {
    let converted = domain.value(*key).map(|it| domain.unary(Unary::Convert(port, ty), it));
    match (converted, fallback) {
        (Some(Ok(value)), _) => Ok(Some(value)),
        (_, Some(fallback)) => evaluate(domain, fallback),
        (Some(Err(throw)), None) => Err(throw),
        (None, None) => Err(not_set(domain, port, *key)),
    }
}

fn find_case(
    domain: &mut impl Domain,
    value: &Data,
    cases: &[Data],
    matching: Matching,
) -> Result<Option<usize>, Throw> {
    let Some(value) = evaluate(domain, value)? else { return Ok(None) };
    for (position, case) in cases.iter().enumerate() {
        if let Some(case) = evaluate(domain, case)?
            && let Some(is_same) = domain.binary(Binary::SameCase(matching), value.clone(), case)?
            && domain.decide(is_same)
        {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

/// The engine finds or creates the target before it evaluates the right side.
fn assign<D: Domain>(domain: &mut D, key: KeyId, operator: Assign, value: &Data) -> Evaluated<D> {
    match operator {
        Assign::Create => create(domain, key, Cell::default()),
        Assign::Set | Assign::Update(_) => require_entry(domain, key)?,
    }
    let mut value = required(domain, value)?;
    if let Assign::Update(arithmetic) = operator {
        let old = domain.value(key).ok_or(Throw::NoValue)?;
        let new = domain.binary(Binary::Infix(Infix::Arithmetic(arithmetic)), old, value)?;
        value = new.ok_or(Throw::NoValue)?;
    }
    domain.write(key, &WrittenBy::Script, value)?;
    Ok(domain.value(key))
}

/// Writes as an output port does.
pub(crate) fn output<D: Domain>(domain: &mut D, key: KeyId, value: D::Value) -> Result<(), Throw> {
    create(domain, key, Cell::default());
    domain.write(key, &WrittenBy::Port, value)
}

fn take_item(domain: &mut impl Domain, take: &TakeItem) -> Result<bool, Throw> {
    let (queue, position) = (required(domain, &take.queue)?, required(domain, &take.position)?);
    let Some(item) = domain.binary(Binary::Item(&take.ty), queue, position)? else {
        return Ok(false);
    };
    take.target.map_or(Ok(()), |target| output(domain, target, item)).map(|()| true)
}

fn set(
    domain: &mut impl Domain,
    target: KeyId,
    value: &Binding,
    rule: SetRule,
) -> Result<(), Throw> {
    let (value, held) = match value {
        Binding::Literal(text) => (domain.constant(Scalar::Text(text.clone())), Type::String),
        Binding::Key(source) if rule == SetRule::Verbatim && domain.value(*source).is_none() => {
            let emptied = domain.cell(target).map(Cell::emptied).unwrap_or_default();
            domain.replace(target, Some(emptied));
            return Ok(());
        }
        Binding::Key(source) => {
            let held = domain.cell(*source).map(|cell| cell.held().clone());
            domain.value(*source).zip(held).ok_or_else(|| not_set(domain, "value", *source))?
        }
    };
    create(domain, target, Cell::typed(Type::String));
    domain.write(target, &WrittenBy::SetBlackboard { held, rule }, value)
}
