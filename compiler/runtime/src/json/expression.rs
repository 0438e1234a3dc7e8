//! Expressions as JSON: a literal, or an object with `key`, `local`, `member`, `constant` or `op`.

use dstruct_model::{Expression, Function, KeyName, Literal, MAX_INTEGER, Value};
use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny};
use serde_json::value::RawValue;

use super::cursor::Cursor;

const FUNCTIONS: [Function; 9] = {
    use Function::*;
    [Add, Subtract, Negate, Multiply, Divide, Remainder, Min, Max, Abs]
};

const LITERAL: &str = "a number, a string or a Boolean";

pub(super) struct StoredExpression(pub(super) Expression);

impl<'de> Deserialize<'de> for StoredExpression {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse(&mut Cursor::new(<&RawValue>::deserialize(deserializer)?)).map(StoredExpression)
    }
}

pub(super) struct StoredLiteral(pub(super) Literal);

impl<'de> Deserialize<'de> for StoredLiteral {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        constant(&mut Cursor::new(<&RawValue>::deserialize(deserializer)?)).map(StoredLiteral)
    }
}

/// Keeps the spelling of a number.
pub(super) fn value(json: &str) -> Option<Value> {
    match json.as_bytes().first()? {
        b'"' => serde_json::from_str::<String>(json).ok().map(|text| Value::String(text.into())),
        b'-' | b'0'..=b'9' => Some(Value::Number(json.into())),
        _ => json.parse().ok().map(Value::Bool),
    }
}

fn literal<E: de::Error>(json: &mut Cursor<'_>) -> Result<Literal, E> {
    let raw: Box<RawValue> = json.value(LITERAL)?;
    let value = value(raw.get()).ok_or_else(|| E::custom(format!("expected {LITERAL}")))?;
    Literal::of(&value).ok_or_else(|| E::custom(format!("{value} is beyond ±{MAX_INTEGER}")))
}

/// A literal, or the value of an enum.
fn constant<E: de::Error>(json: &mut Cursor<'_>) -> Result<Literal, E> {
    #[derive(Deserialize)]
    struct Member {
        member: String,
    }

    if !json.is_at('{') {
        return literal(json);
    }
    json.value("an object with `member`").map(|Member { member }| Literal::Member(member.into()))
}

pub(super) fn parse<E: de::Error>(json: &mut Cursor<'_>) -> Result<Expression, E> {
    nested(json, 1)
}

fn nested<E: de::Error>(json: &mut Cursor<'_>, depth: usize) -> Result<Expression, E> {
    if depth > Expression::MAX_DEPTH {
        let most = Expression::MAX_DEPTH;
        return Err(E::custom(format!("this expression is nested more than {most} levels deep")));
    } else if !json.eat('{') {
        return literal(json).map(Expression::Literal);
    }
    // It is boxed to keep the frames of this recursion small.
    let mut object = Box::<Object>::default();
    while !json.eat('}') {
        match json.field::<E>()?.as_str() {
            "value" => object.value = Some(constant(json)?),
            "args" if json.eat('[') => {
                while !json.eat(']') {
                    object.args.push(nested(json, depth + 1)?);
                }
            }
            field => object.field(field, json)?,
        }
    }
    object.finish().map_err(E::custom)
}

#[derive(Default)]
struct Object {
    /// Those of its fields that say what it is, each with the name that it holds.
    heads: Vec<(String, String)>,
    value: Option<Literal>,
    args: Vec<Expression>,
}

impl Object {
    /// Reads a field that holds no expression.
    fn field<E: de::Error>(&mut self, field: &str, json: &mut Cursor<'_>) -> Result<(), E> {
        match field {
            "key" | "local" | "member" | "constant" | "op" => {
                self.heads.push((field.into(), json.value(&format!("a string as `{field}`"))?));
            }
            "args" => return Err(E::custom("expected a list of expressions as `args`")),
            _ => _ = json.value::<IgnoredAny, E>("a value")?,
        }
        Ok(())
    }

    fn finish(self) -> Result<Expression, String> {
        let [(field, name)] = &self.heads[..] else {
            let fields = "`key`, `local`, `member`, `constant` and `op`";
            return Err(format!("an object in an expression has exactly one of {fields}"));
        };
        Ok(match field.as_str() {
            "key" => Expression::Key(KeyName::outermost(name)),
            "local" => Expression::Key(KeyName::local(name)),
            "member" => Expression::Literal(Literal::Member(name.into())),
            "constant" => {
                let value = self.value.ok_or(format!("the constant `{name}` has no `value`"))?;
                Expression::Constant(name.into(), value)
            }
            _ => Expression::Apply(function(name, self.args.len())?, self.args.into()),
        })
    }
}

fn function(op: &str, operands: usize) -> Result<Function, String> {
    let mut named = FUNCTIONS.into_iter().filter(|function| function.symbol() == op);
    let first = named.clone().next().ok_or_else(|| {
        format!("there is no `op` `{op}` in an expression; use +, -, *, /, %, min, max or abs")
    })?;
    let wrong = || format!("`{op}` takes {} `args`, not {operands}", first.arity());
    named.find(|function| function.arity() == operands).ok_or_else(wrong)
}
