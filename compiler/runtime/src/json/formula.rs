//! Formulas as JSON: a Boolean, a name, `{"op": …, "args": […]}`, or a comparison.

use dstruct_model::{BinaryOp, Expression, Formula, FormulaBuilder, Relation, UnaryOp, ValueTest};
use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny};
use serde_json::value::RawValue;

use super::cursor::Cursor;
use super::expression;

/// Deeper than any formula in source text, which can have five operators in each of 1,000 brackets.
const MAX_DEPTH: usize = 6000;

pub fn unary_name(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::Not => "not",
        UnaryOp::Next => "next",
        UnaryOp::Eventually | UnaryOp::Within(_) => "eventually",
        UnaryOp::Always | UnaryOp::Throughout(_) => "always",
    }
}

pub fn binary_name(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::And => "and",
        BinaryOp::Or => "or",
        BinaryOp::Implies => "implies",
        BinaryOp::Iff => "iff",
        BinaryOp::Until => "until",
        BinaryOp::Release => "release",
        BinaryOp::WeakUntil => "weak-until",
    }
}

/// A formula about one state. A graph holds no temporal ones.
pub(super) struct StateFormula(pub(super) Formula);

impl<'de> Deserialize<'de> for StateFormula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse(Cursor::new(<&RawValue>::deserialize(deserializer)?)).map(StateFormula)
    }
}

/// Reads a formula with a stack of its own. Serde's visitors recurse, and a formula can be deeper
/// than a thread's stack allows.
fn parse<E: de::Error>(mut json: Cursor<'_>) -> Result<Formula, E> {
    let (mut builder, mut open) = (FormulaBuilder::default(), Vec::<Operator>::new());
    loop {
        match open.last_mut() {
            Some(top) if top.in_args && json.eat(']') => top.in_args = false,
            Some(top) if !top.in_args && json.eat('}') => {
                top.finish(&mut builder)?;
                open.pop();
            }
            Some(top) if !top.in_args => top.field(&mut json)?,
            top => {
                if let Some(count) = top.and_then(|top| top.count.as_mut()) {
                    *count += 1;
                }
                if open.len() > MAX_DEPTH {
                    let message =
                        format!("this formula is nested more than {MAX_DEPTH} levels deep");
                    return Err(E::custom(message));
                } else if json.eat('{') {
                    open.push(Operator::default());
                } else if json.is_at('"') {
                    builder.atom(json.value::<String, E>(FORMULA)?.into());
                } else {
                    builder.constant(json.value(FORMULA)?);
                }
            }
        }
        if open.is_empty() {
            return Ok(builder.finish());
        }
    }
}

const FORMULA: &str = "a formula: true, false, a name, or an object with `op` or `compare`";

/// An object that is still being read.
#[derive(Default)]
struct Operator {
    op: Option<String>,
    /// How many `args` it has so far.
    count: Option<usize>,
    in_args: bool,
    compare: Option<String>,
    sides: [Option<Expression>; 2],
    is_bare: bool,
}

impl Operator {
    /// Reads a field, or the start of `args`.
    fn field<E: de::Error>(&mut self, json: &mut Cursor<'_>) -> Result<(), E> {
        match json.field::<E>()?.as_str() {
            "op" => self.op = Some(json.value("a string as `op`")?),
            "args" if self.count.is_some() => return Err(E::duplicate_field("args")),
            "args" if json.eat('[') => (self.count, self.in_args) = (Some(0), true),
            "args" => return Err(E::custom("expected a list of formulas as `args`")),
            "compare" => self.compare = Some(json.value("a string as `compare`")?),
            "left" => self.sides[0] = Some(expression::parse(json)?),
            "right" => self.sides[1] = Some(expression::parse(json)?),
            "bare" => self.is_bare = json.value("a Boolean as `bare`")?,
            _ => _ = json.value::<IgnoredAny, E>("a value")?,
        }
        Ok(())
    }

    fn test<E: de::Error>(&mut self, symbol: &str) -> Result<ValueTest, E> {
        if self.op.is_some() || self.count.is_some() {
            return Err(E::custom("a comparison has `left` and `right`, and no `op` or `args`"));
        }
        let relation = Relation::ALL.into_iter().find(|relation| relation.symbol() == symbol);
        let unknown = || E::unknown_variant(symbol, &["==", "!=", "<", "<=", ">", ">="]);
        let [left, right] = std::mem::take(&mut self.sides);
        let left = left.ok_or_else(|| E::missing_field("left"))?;
        let right = right.ok_or_else(|| E::missing_field("right"))?;
        let test = ValueTest::new(left, relation.ok_or_else(unknown)?, right);
        match ValueTest::is_true(test.left.clone()) {
            _ if !self.is_bare => Ok(test),
            bare if (bare.relation, &bare.right) == (test.relation, &test.right) => Ok(bare),
            _ => Err(E::custom("only a comparison `== true` can be `bare`")),
        }
    }

    fn finish<E: de::Error>(&mut self, builder: &mut FormulaBuilder) -> Result<(), E> {
        if let Some(symbol) = self.compare.take() {
            return self.test(&symbol).map(|test| builder.test(test));
        }
        let op = self.op.as_deref().ok_or_else(|| E::missing_field("op"))?;
        let count = self.count.ok_or_else(|| E::missing_field("args"))?;
        let chains = [BinaryOp::And, BinaryOp::Or, BinaryOp::Implies, BinaryOp::Iff];
        match (chains.into_iter().find(|&chain| binary_name(chain) == op), count) {
            (Some(chain), 2..) => builder.chain(chain, count),
            (Some(_), _) => return Err(E::invalid_length(count, &"two or more `args`")),
            (None, _) if op != unary_name(UnaryOp::Not) => {
                return Err(E::unknown_variant(op, &["not", "and", "or", "implies", "iff"]));
            }
            (None, 1) => builder.unary(UnaryOp::Not),
            (None, _) => return Err(E::invalid_length(count, &"one operand in `args`")),
        }
        Ok(())
    }
}
