//! How the engine converts a port's literal, or the value of its key, to the port's type.

use crate::scalar::{leading_integer, leading_real};
use crate::{Scalar, Type};

/// What becomes of a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion<'a> {
    /// It means what it says, or its type is not known.
    Exact,
    /// Only this part is read, and the rest would have mattered. Of a list, it is part of an item.
    Cut(&'a str),
    /// The engine throws.
    Refused,
}

const STATUSES: [&str; 5] = ["IDLE", "RUNNING", "SUCCESS", "FAILURE", "SKIPPED"];

impl Type {
    pub fn convert<'a>(&self, literal: &'a str) -> Conversion<'a> {
        if let Type::Vector(item) = self {
            let is_read = matches!(**item, Type::INT | Type::Double | Type::Bool);
            if !is_read || literal.starts_with("json:") {
                return Conversion::Exact;
            }
            let mut items = literal.split_terminator(';').map(|part| item.convert(part));
            if items.clone().any(|item| item == Conversion::Refused) {
                return Conversion::Refused;
            }
            return items.find(|&item| item != Conversion::Exact).unwrap_or(Conversion::Exact);
        }
        let Some((value, rest)) = self.leading(literal) else { return Conversion::Refused };
        // `3.0` as an int and `0.5f` as a double lose nothing.
        let is_same = || literal.trim_end().parse().is_ok_and(|real| value.to_real() == Some(real));
        if matches!(rest.trim_end(), "" | "f" | "F") || is_same() {
            return Conversion::Exact;
        }
        Conversion::Cut(&literal[..literal.len() - rest.len()])
    }

    /// The value of a literal, or `None` if it is refused. Statuses, lists and values of unknown
    /// types stay text.
    pub fn parse(&self, literal: &str) -> Option<Scalar> {
        let is_list = matches!(self, Type::Vector(_));
        if is_list && self.convert(literal) == Conversion::Refused {
            return None;
        }
        Some(self.leading(literal)?.0)
    }

    /// One spelling for the literals that give the same value, which no other value has.
    pub fn normal_form(&self, literal: &str) -> String {
        match (self, self.parse(literal)) {
            (Type::Float, Some(Scalar::Real(value))) => format!("{:?}", value as f32),
            // A real has too few digits for an integer past 63 bits.
            (Type::Integer { .. }, Some(Scalar::Real(_))) | (_, None) => literal.into(),
            (_, Some(value)) => value.to_string(),
        }
    }

    /// The literal that gives in version 4 what this one gives in version 3, if that is another.
    /// Version 3 reads numbers with `stoi` and its kin, which pass over white space and a `+`, and
    /// wrap a negative number around.
    pub fn respell_version_3(&self, literal: &str) -> Option<String> {
        if !matches!(self, Type::Integer { .. } | Type::Float | Type::Double) {
            return None;
        }
        let bare = literal.trim_start();
        let bare = bare.strip_prefix('+').filter(|it| !it.starts_with('-')).unwrap_or(bare);
        if let Type::Integer { is_signed: false, bits: bits @ (32 | 64) } = *self
            && let Some((value @ ..0, rest)) = leading_integer(bare)
        {
            return Some(format!("{}{rest}", i128::rem_euclid(value, 1 << bits)));
        }
        (bare != literal && self.leading(bare).is_some()).then(|| bare.into())
    }

    /// What a port of this type reads from a key that holds `value`, or `None` if it cannot.
    pub fn read(&self, value: &Scalar) -> Option<Scalar> {
        match (self, value) {
            (_, Scalar::Text(text)) => self.parse(text),
            (Type::Any | Type::Other(_), _) => Some(value.clone()),
            (Type::Bool, _) => Some(Scalar::Integer(value.to_bool()?.into())),
            (Type::Integer { .. }, _) => self.integer(value.to_integer()?.into()),
            (Type::Float, _) => Some(Scalar::Real((value.to_real()? as f32).into())),
            (Type::Double, _) => value.to_real().map(Scalar::Real),
            (Type::String, _) => Some(Scalar::Text(value.to_text())),
            (Type::Status, _) => {
                let status = STATUSES.get(usize::try_from(value.to_integer()?).ok()?)?;
                Some(Scalar::Text((*status).into()))
            }
            (Type::Vector(_), _) => None,
        }
    }

    /// The value that starts a literal, and the rest, which the engine ignores.
    fn leading<'a>(&self, literal: &'a str) -> Option<(Scalar, &'a str)> {
        match self {
            Type::Bool => match literal {
                "1" | "true" | "True" | "TRUE" => Some((Scalar::Integer(1), "")),
                "0" | "false" | "False" | "FALSE" => Some((Scalar::Integer(0), "")),
                _ => None,
            },
            Type::Integer { is_signed: false, bits: 64 } if literal.starts_with('-') => None,
            Type::Integer { .. } => {
                let (value, rest) = leading_integer(literal)?;
                Some((self.integer(value)?, rest))
            }
            Type::Float => {
                leading_real::<f32>(literal).map(|(value, rest)| (Scalar::Real(value.into()), rest))
            }
            Type::Double => leading_real(literal).map(|(value, rest)| (Scalar::Real(value), rest)),
            Type::Status if !STATUSES.contains(&literal) => None,
            _ => Some((Scalar::Text(literal.into()), "")),
        }
    }

    /// `None` if it is out of this type's range. Past 63 bits it becomes a real.
    fn integer(&self, value: i128) -> Option<Scalar> {
        let range = match *self {
            Type::Integer { is_signed: true, bits } => -(1 << (bits - 1))..1 << (bits - 1),
            Type::Integer { is_signed: false, bits } => 0..1 << bits,
            _ => return None,
        };
        let scalar = i64::try_from(value).map_or(Scalar::Real(value as f64), Scalar::Integer);
        range.contains(&value).then_some(scalar)
    }
}

#[cfg(test)]
mod tests {
    use super::Conversion::{Cut, Exact, Refused};
    use crate::{Scalar, Type};

    #[test]
    fn literals_convert_as_in_the_engine() {
        for (ty, literal, expected) in [
            ("int", "-3", Exact),
            ("int", "3.0", Exact),
            ("int", "3 ", Exact),
            ("int", "3.7", Cut("3")),
            ("int", "1e3", Cut("1")),
            ("int", "0x10", Cut("0")),
            ("int", "+3", Refused),
            ("int", " 3", Refused),
            ("int", "", Refused),
            ("int", "2147483648", Refused),
            ("unsigned", "-1", Refused),
            ("uint64", "18446744073709551615", Exact),
            ("double", ".5", Exact),
            ("double", "-inf", Exact),
            ("double", "0.1f", Exact),
            ("float", "0.1f", Exact),
            ("double", "1,5", Cut("1")),
            ("double", "2.5s", Cut("2.5")),
            ("double", "1e999", Refused),
            ("double", ".", Refused),
            ("float", "1e39", Refused),
            ("bool", "True", Exact),
            ("bool", "yes", Refused),
            ("NodeStatus", "success", Refused),
            ("vector<int>", "1;2;", Exact),
            ("vector<int>", "1;2,3", Cut("2")),
            ("vector<double>", "1,5; 2", Refused),
            ("Pose", "anything", Exact),
        ] {
            assert_eq!(Type::new(ty).convert(literal), expected, "{literal:?} as {ty}");
        }
    }

    #[test]
    fn version_3_reads_numbers_as_stoi_does() {
        let respelled = |ty, literal| Type::new(ty).respell_version_3(literal);
        assert_eq!(respelled("int", " +3").as_deref(), Some("3"));
        assert_eq!(respelled("double", "+.5").as_deref(), Some(".5"));
        assert_eq!(respelled("unsigned", "-1").as_deref(), Some("4294967295"));
        for (ty, literal) in [("int", "-3"), ("int", "+-3"), ("int", " x"), ("string", " 3")] {
            assert_eq!(respelled(ty, literal), None, "{literal:?} as {ty}");
        }
    }

    #[test]
    fn a_value_is_read_only_if_nothing_is_lost() {
        assert_eq!(Type::INT.read(&Scalar::Real(2.0)), Some(Scalar::Integer(2)));
        assert_eq!(Type::INT.read(&Scalar::Text("7".into())), Some(Scalar::Integer(7)));
        assert_eq!(Type::String.read(&Scalar::Integer(3)), Some(Scalar::Text("3".into())));
        assert_eq!(Type::INT.read(&Scalar::Real(2.5)), None);
        assert_eq!(Type::UNSIGNED.read(&Scalar::Integer(-1)), None);
        assert_eq!(Type::Bool.read(&Scalar::Integer(2)), None);
    }
}
