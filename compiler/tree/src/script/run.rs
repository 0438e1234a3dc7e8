//! Runs a script on a blackboard.

use std::fmt;

use dstruct_model::Name;

use super::ast::{Assign, Infix, Script};
use super::code::Step;
use super::operators;
use crate::{Scalar, Type};

/// The length of the longest string that a script may build.
pub const MAX_TEXT_BYTES: usize = 1 << 20;

/// The blackboard as one node sees it. Keys come as the script names them, with any `@`.
pub trait Blackboard {
    /// Whether the key has an entry. A port that names a key creates an empty one at load.
    fn has(&self, key: &str) -> bool;

    /// `None` if the entry is missing or empty.
    fn get(&self, key: &str) -> Option<Scalar>;

    /// The type that text is converted to for the key. `None` if no text converts to it.
    fn ty(&self, _key: &str) -> Option<Type> {
        Some(Type::Any)
    }

    /// Adds an empty entry for a key that has none.
    fn create(&mut self, key: &str);

    /// Writes to a key that has an entry.
    fn set(&mut self, key: &str, value: Scalar);

    /// The same, for a value that was text and now has the key's type.
    fn set_converted(&mut self, key: &str, value: Scalar) {
        self.set(key, value);
    }
}

/// Why the engine throws. What the script wrote until then stays written.
#[derive(Clone, Debug, PartialEq)]
pub enum Throw {
    MissingKey(Name),
    /// An empty entry, or `..` of two numbers, is used as a value.
    NoValue,
    /// An operator does not apply to these values.
    Operands(Vec<Scalar>),
    /// The key cannot take a value of this kind.
    Assignment(Name, Scalar),
    BadTarget,
    NotBoolean(Scalar),
    /// A string grew past [`MAX_TEXT_BYTES`]. This limit is ours.
    TooLong,
}

impl Script {
    /// Returns the value of the last statement, if it has one.
    pub fn run(&self, blackboard: &mut impl Blackboard) -> Result<Option<Scalar>, Throw> {
        let mut stack: Vec<Option<Scalar>> = Vec::new();
        let pop = |stack: &mut Vec<Option<Scalar>>| stack.pop().flatten().ok_or(Throw::NoValue);
        let (steps, mut next) = (self.steps(), 0);
        while let Some(step) = steps.get(next) {
            next += 1;
            match step {
                Step::Push(value) => stack.push(Some(value.clone())),
                Step::Pop => drop(stack.pop()),
                Step::Load(key) if blackboard.has(key) => stack.push(blackboard.get(key)),
                Step::Prepare(key, _) if blackboard.has(key) => {}
                Step::Prepare(key, Assign::Create) => blackboard.create(key),
                Step::Load(key) | Step::Prepare(key, _) => {
                    return Err(Throw::MissingKey(key.clone()));
                }
                Step::Store(key, operator) => {
                    let value = store(blackboard, key, *operator, pop(&mut stack)?)?;
                    stack.push(Some(value));
                }
                Step::Prefix(operator) => {
                    let operand = pop(&mut stack)?;
                    let value = operators::prefix(*operator, &operand);
                    stack.push(Some(value.ok_or_else(|| Throw::Operands(vec![operand]))?));
                }
                Step::Infix(operator) => {
                    let (right, left) = (pop(&mut stack)?, pop(&mut stack)?);
                    let is_void = operators::is_void(*operator, &left, &right);
                    stack.push(if is_void { None } else { Some(infix(*operator, left, right)?) });
                }
                Step::Compare(comparison, exit) => {
                    let (right, left) = (pop(&mut stack)?, pop(&mut stack)?);
                    match operators::compare(*comparison, &left, &right) {
                        Some(true) => stack.push(Some(right)),
                        Some(false) => {
                            stack.push(Some(Scalar::Real(0.0)));
                            next = *exit;
                        }
                        None => return Err(Throw::Operands(vec![left, right])),
                    }
                }
                Step::Jump(to) => next = *to,
                Step::JumpUnless(to) => {
                    let test = pop(&mut stack)?;
                    if test.to_real().ok_or(Throw::NotBoolean(test))? == 0.0 {
                        next = *to;
                    }
                }
                Step::BadTarget => return Err(Throw::BadTarget),
            }
        }
        Ok(stack.pop().flatten())
    }

    /// Runs it as a condition.
    pub fn test(&self, blackboard: &mut impl Blackboard) -> Result<bool, Throw> {
        let value = self.run(blackboard)?.ok_or(Throw::NoValue)?;
        value.to_bool().ok_or(Throw::NotBoolean(value))
    }
}

fn infix(operator: Infix, left: Scalar, right: Scalar) -> Result<Scalar, Throw> {
    match operators::infix(operator, &left, &right) {
        Some(Scalar::Text(text)) if text.len() > MAX_TEXT_BYTES => Err(Throw::TooLong),
        Some(value) => Ok(value),
        None => Err(Throw::Operands(vec![left, right])),
    }
}

fn store(
    blackboard: &mut impl Blackboard,
    key: &Name,
    operator: Assign,
    mut value: Scalar,
) -> Result<Scalar, Throw> {
    let old = blackboard.get(key);
    if let Assign::Update(arithmetic) = operator {
        value = infix(Infix::Arithmetic(arithmetic), old.clone().ok_or(Throw::NoValue)?, value)?;
    }
    let stored = operators::assigned(blackboard.ty(key).as_ref(), old.as_ref(), value.clone());
    let was_text = value.is_text();
    let stored = stored.ok_or_else(|| Throw::Assignment(key.clone(), value))?;
    match was_text && !stored.is_text() {
        true => blackboard.set_converted(key, stored.clone()),
        false => blackboard.set(key, stored.clone()),
    }
    Ok(stored)
}

impl fmt::Display for Throw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |value: &Scalar| match value {
            Scalar::Text(text) => format!("'{}'", text.escape_debug()),
            number => number.to_string(),
        };
        match self {
            Throw::MissingKey(key) => write!(f, "the key `{key}` does not exist"),
            Throw::NoValue => f.write_str("an operand has no value"),
            Throw::Operands(values) => {
                let values: Vec<String> = values.iter().map(shown).collect();
                write!(f, "an operator does not apply to {}", values.join(" and "))
            }
            Throw::Assignment(key, value) => {
                write!(f, "the key `{key}` keeps its type, and cannot take {}", shown(value))
            }
            Throw::BadTarget => f.write_str("the left side of an assignment is not a key"),
            Throw::NotBoolean(value) => write!(f, "{} is neither true nor false", shown(value)),
            Throw::TooLong => write!(f, "a string is longer than {MAX_TEXT_BYTES} bytes"),
        }
    }
}

impl std::error::Error for Throw {}
