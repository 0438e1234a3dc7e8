//! The keys and variables of a state, as a selection reads and assigns them.

use std::collections::BTreeMap;
use std::fmt;

use crate::{
    ArithmeticError, Call, Expression, KeyName, KeyScope, Literal, Name, Reference, Relation,
    ScalarType, Value, ValueTest, World,
};

/// How far apart two reals may be and still be equal, as in the scripts of BehaviorTree.CPP.
const TOLERANCE: f64 = f32::EPSILON as f64;

/// Why a selection throws.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Arithmetic(ArithmeticError),
    /// A key or port is read, and has no value.
    Unset(Name),
    /// A value is given or assigned to a key whose type lacks it.
    Misfit {
        key: Name,
        ty: Name,
        value: Literal,
    },
    /// A key whose type is not known takes part in arithmetic, and holds no integer.
    NotAnInteger {
        key: Name,
        value: Literal,
    },
    Incomparable(Literal, Literal),
    /// An effect assigns to a port whose argument names no key.
    NotAKey(Name),
}

/// A graph has one blackboard.
#[derive(Clone, Debug)]
pub(super) struct Blackboard<'a> {
    world: &'a World,
    given: &'a BTreeMap<Name, Literal>,
    pub(super) assigned: BTreeMap<Name, Literal>,
}

/// What a name in an expression stands for.
enum Place<'a> {
    Key(&'a str),
    Argument(&'a Value),
}

impl<'a> Blackboard<'a> {
    pub(super) fn new(world: &'a World, given: &'a BTreeMap<Name, Literal>) -> Blackboard<'a> {
        Blackboard { world, given, assigned: BTreeMap::new() }
    }

    /// Whether each given value is of its key's type.
    pub(super) fn check(&self) -> Result<(), Fault> {
        self.given.iter().try_for_each(|(key, value)| self.fit(key, value.clone()).map(drop))
    }

    /// Here and below, `action` is the call whose effect the expression is in, if any.
    pub(super) fn test(&self, test: &ValueTest, action: Option<&Call>) -> Result<bool, Fault> {
        let (left, right) = (self.value(&test.left, action)?, self.value(&test.right, action)?);
        compare(&left, test.relation, &right).ok_or(Fault::Incomparable(left, right))
    }

    pub(super) fn value(&self, of: &Expression, action: Option<&Call>) -> Result<Literal, Fault> {
        let (function, operands) = match of {
            Expression::Literal(value) | Expression::Constant(_, value) => return Ok(value.clone()),
            Expression::Key(key) => return self.read(key, action),
            Expression::Next(inner) => return self.value(inner, action),
            Expression::Apply(function, operands) => (function, operands),
        };
        let integer = |operand: &Expression| {
            let value = self.value(operand, action)?;
            let key = || operand.to_text(|name| name.into()).into();
            value.to_integer().ok_or_else(|| Fault::NotAnInteger { key: key(), value })
        };
        let integers = operands.iter().map(integer).collect::<Result<Vec<_>, _>>()?;
        function.apply(&integers).map(Literal::Integer).map_err(Fault::Arithmetic)
    }

    pub(super) fn assign(
        &mut self,
        target: &KeyName,
        value: Literal,
        action: Option<&Call>,
    ) -> Result<(), Fault> {
        let Some(Place::Key(key)) = place(self.world, target, action) else {
            return Err(Fault::NotAKey(target.name.clone()));
        };
        self.assigned.insert(key.into(), self.fit(key, value)?);
        Ok(())
    }

    fn read(&self, name: &KeyName, action: Option<&Call>) -> Result<Literal, Fault> {
        match place(self.world, name, action).ok_or_else(|| Fault::Unset(name.name.clone()))? {
            Place::Argument(value) => {
                Literal::of(value).ok_or(Fault::Arithmetic(ArithmeticError::Overflow))
            }
            Place::Key(key) => match self.assigned.get(key).or_else(|| self.given.get(key)) {
                Some(value) => self.fit(key, value.clone()),
                None => self.world.first_value(key).ok_or_else(|| Fault::Unset(key.into())),
            },
        }
    }

    /// `value` as `key` holds it.
    fn fit(&self, key: &str, value: Literal) -> Result<Literal, Fault> {
        let Some(ty) = self.world.type_of(key) else { return Ok(value) };
        let Some(scalar) = ScalarType::named(ty, self.world) else { return Ok(value) };
        let fitted = scalar.admit(&value);
        fitted.ok_or_else(|| Fault::Misfit { key: key.into(), ty: ty.clone(), value })
    }
}

/// `None` for an action's port that has neither an argument nor a default.
fn place<'a>(world: &'a World, key: &'a KeyName, action: Option<&'a Call>) -> Option<Place<'a>> {
    let Some(call) = action.filter(|_| key.scope == KeyScope::Local) else {
        return Some(Place::Key(&key.name));
    };
    let value = world.argument(call, &key.name)?;
    Some(match Reference::in_port(&key.name, value.text()) {
        Some(reference) => Place::Key(reference.key.trim_start_matches('@')),
        None => Place::Argument(value),
    })
}

fn number(value: &Literal) -> Option<f64> {
    if let Literal::Bool(truth) = value { Some(f64::from(*truth)) } else { value.to_real() }
}

fn compare(left: &Literal, relation: Relation, right: &Literal) -> Option<bool> {
    use Literal::{Member, Text};
    if let (Text(left) | Member(left), Text(right) | Member(right)) = (left, right) {
        return relation.is_equality().then_some((left == right) == (relation == Relation::Equal));
    }
    let (left, right) = (number(left)?, number(right)?);
    let is_equal = (left - right).abs() <= TOLERANCE;
    Some(match relation {
        Relation::Equal => is_equal,
        Relation::NotEqual => !is_equal,
        Relation::Less => left < right,
        Relation::Greater => left > right,
        Relation::AtMost => left <= right,
        Relation::AtLeast => left >= right,
    })
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Arithmetic(error) => error.fmt(f),
            Fault::Unset(key) => write!(f, "`{key}` has no value"),
            Fault::Misfit { key, ty, value } => {
                write!(f, "`{key}` cannot be {}, since its type is `{ty}`", value.to_value())
            }
            Fault::NotAnInteger { key, value } => {
                write!(f, "`{key}` is {}, which is no integer", value.to_value())
            }
            Fault::Incomparable(left, right) => {
                write!(f, "{} cannot be compared with {}", left.to_value(), right.to_value())
            }
            Fault::NotAKey(port) => write!(f, "the port `{port}` is assigned, but is given no key"),
        }
    }
}
