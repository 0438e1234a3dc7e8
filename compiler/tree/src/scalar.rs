//! The values that scripts and literals put on a blackboard, and how the engine casts them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use dstruct_model::Name;

/// The engine has no boolean value: a script's `true` is the real 1, and a port's the integer 1.
#[derive(Clone, Debug)]
pub enum Scalar {
    Integer(i64),
    Real(f64),
    Text(Name),
}

/// The largest integer that the engine lets become a real.
const MAX_EXACT: u64 = (1 << f64::MANTISSA_DIGITS) - 1;

/// The first real above every integer.
pub(crate) const INTEGER_LIMIT: f64 = -(i64::MIN as f64);

impl Scalar {
    /// What a literal argument of a subtree becomes: a number if all of it reads as one.
    pub fn guess(text: &str) -> Scalar {
        match (leading_integer(text), leading_real(text)) {
            (Some((value, "")), _) => Scalar::Integer(value),
            (_, Some((value, ""))) => Scalar::Real(value),
            _ => Scalar::Text(text.into()),
        }
    }

    /// Converts as the engine does. This and the next two give `None` where it throws.
    pub fn to_bool(&self) -> Option<bool> {
        match *self {
            Scalar::Integer(value @ (0 | 1)) => Some(value == 1),
            Scalar::Real(value) if value >= 0.0 || value.is_nan() => Some(value != 0.0),
            _ => None,
        }
    }

    pub fn to_integer(&self) -> Option<i64> {
        match *self {
            Scalar::Integer(value) => Some(value),
            Scalar::Real(value) => {
                let fits = (-INTEGER_LIMIT..INTEGER_LIMIT).contains(&value);
                (fits && value.fract() == 0.0).then_some(value as i64)
            }
            Scalar::Text(ref text) => Some(leading_integer(text)?.0),
        }
    }

    pub fn to_real(&self) -> Option<f64> {
        match *self {
            Scalar::Integer(value) => (value.unsigned_abs() <= MAX_EXACT).then_some(value as f64),
            Scalar::Real(value) => Some(value),
            Scalar::Text(ref text) => Some(leading_real(text)?.0),
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Scalar::Text(_))
    }

    /// As the engine turns it into a string: a real has six decimals.
    pub fn to_text(&self) -> Name {
        match *self {
            Scalar::Integer(value) => value.to_string().into(),
            Scalar::Real(value) if value.is_nan() => {
                if value.is_sign_negative() { "-nan" } else { "nan" }.into()
            }
            Scalar::Real(value) => format!("{value:.6}").into(),
            Scalar::Text(ref text) => text.clone(),
        }
    }
}

/// Whether two values are the same one, so that a NaN equals itself. A script's `==` is in
/// [`operators::compare`](crate::script::operators::compare).
impl PartialEq for Scalar {
    fn eq(&self, other: &Scalar) -> bool {
        match (self, other) {
            (Scalar::Integer(left), Scalar::Integer(right)) => left == right,
            (Scalar::Real(left), Scalar::Real(right)) => left.to_bits() == right.to_bits(),
            (Scalar::Text(left), Scalar::Text(right)) => left == right,
            _ => false,
        }
    }
}

impl Eq for Scalar {}

impl Hash for Scalar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Scalar::Integer(value) => value.hash(state),
            Scalar::Real(value) => value.to_bits().hash(state),
            Scalar::Text(text) => text.hash(state),
        }
    }
}

/// For people. Two different numbers never look alike, as they can in [`Scalar::to_text`].
impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Scalar::Integer(value) => write!(f, "{value}"),
            Scalar::Real(value) => write!(f, "{value:?}"),
            Scalar::Text(text) => f.write_str(text),
        }
    }
}

fn after_digits(text: &str) -> &str {
    text.trim_start_matches(|c: char| c.is_ascii_digit())
}

/// The integer that starts the text and what follows it, as `std::from_chars` reads it.
pub(crate) fn leading_integer<T: FromStr>(text: &str) -> Option<(T, &str)> {
    let rest = after_digits(text.strip_prefix('-').unwrap_or(text));
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// The same for a real. One that would round to zero or to infinity is refused.
pub(crate) fn leading_real<T: Copy + FromStr + Into<f64>>(text: &str) -> Option<(T, &str)> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let parse = |rest: &str| text[..text.len() - rest.len()].parse::<T>().ok();
    for word in ["infinity", "inf", "nan"] {
        if let Some((start, rest)) = unsigned.split_at_checked(word.len())
            && start.eq_ignore_ascii_case(word)
        {
            return Some((parse(rest)?, rest));
        }
    }
    let mut rest = after_digits(unsigned);
    rest = rest.strip_prefix('.').map_or(rest, after_digits);
    let is_zero = !unsigned[..unsigned.len() - rest.len()].contains(|c| matches!(c, '1'..='9'));
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(|c: char| c.is_ascii_digit()) {
            rest = after_digits(digits);
        }
    }
    let value = parse(rest)?;
    let real: f64 = value.into();
    (real.is_finite() && (real != 0.0 || is_zero)).then_some((value, rest))
}
