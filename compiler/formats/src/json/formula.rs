//! Formulas as JSON: a Boolean, a name, or `{"op": …, "args": […]}`.

use std::fmt;

use dstruct_model::{BinaryOp, Formula, FormulaBuilder, UnaryOp, deep};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

/// Above what source text can reach: five operators in each of 1,000 brackets.
const MAX_DEPTH: usize = 6000;

pub(super) fn unary_name(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::Not => "not",
        UnaryOp::Next => "next",
        UnaryOp::Eventually => "eventually",
        UnaryOp::Always => "always",
    }
}

pub(super) fn binary_name(op: BinaryOp) -> &'static str {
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

impl<'de> de::Deserialize<'de> for StateFormula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut builder = FormulaBuilder::default();
        Operand { builder: &mut builder, depth: 0 }.deserialize(deserializer)?;
        Ok(StateFormula(builder.finish()))
    }
}

/// Pushes one formula.
struct Operand<'a> {
    builder: &'a mut FormulaBuilder,
    depth: usize,
}

impl<'de> DeserializeSeed<'de> for Operand<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if self.depth > MAX_DEPTH {
            let message = format!("this formula is nested more than {MAX_DEPTH} levels deep");
            return Err(de::Error::custom(message));
        }
        deep(|| deserializer.deserialize_any(self))
    }
}

impl<'de> Visitor<'de> for Operand<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a formula: true, false, a name, or an object with `op` and `args`")
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.builder.constant(value);
        Ok(())
    }

    fn visit_str<E>(self, name: &str) -> Result<(), E> {
        self.builder.atom(name.into());
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (mut op, mut count) = (None::<String>, None);
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "op" => op = Some(map.next_value()?),
                "args" if count.is_some() => return Err(de::Error::duplicate_field("args")),
                "args" => {
                    let operands = Operands { builder: self.builder, depth: self.depth + 1 };
                    count = Some(map.next_value_seed(operands)?);
                }
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        let op = op.ok_or_else(|| de::Error::missing_field("op"))?;
        let count = count.ok_or_else(|| de::Error::missing_field("args"))?;
        let chains = [BinaryOp::And, BinaryOp::Or, BinaryOp::Implies, BinaryOp::Iff];
        match (chains.into_iter().find(|&chain| binary_name(chain) == op), count) {
            (Some(chain), 2..) => self.builder.chain(chain, count),
            (Some(_), _) => return Err(de::Error::invalid_length(count, &"two or more `args`")),
            (None, _) if op != unary_name(UnaryOp::Not) => {
                let known = &["not", "and", "or", "implies", "iff"];
                return Err(de::Error::unknown_variant(&op, known));
            }
            (None, 1) => self.builder.unary(UnaryOp::Not),
            (None, _) => return Err(de::Error::invalid_length(count, &"one operand in `args`")),
        }
        Ok(())
    }
}

/// Pushes a list of formulas, and gives its length.
struct Operands<'a> {
    builder: &'a mut FormulaBuilder,
    depth: usize,
}

impl<'de> DeserializeSeed<'de> for Operands<'_> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Operands<'_> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of formulas")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<usize, A::Error> {
        let (Operands { builder, depth }, mut count) = (self, 0);
        while list.next_element_seed(Operand { builder, depth })?.is_some() {
            count += 1;
        }
        Ok(count)
    }
}
