//! The language's arithmetic in the engine's scripts, which compute with doubles, have no
//! functions, and throw only by accident.

use dstruct_model::{Function, Literal, MAX_INTEGER, Relation, ScalarType};

/// How tightly a term's top operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// `? :`, and what needs parentheses for the sake of 4.8: there `&&` binds no tighter than `||`,
    /// and `~` and `!` cannot be mixed with arithmetic.
    Logic,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// The least and the greatest value of an integer term. They are wide enough for any product.
type Bounds = (i128, i128);

const INTEGERS: Bounds = (-MAX_INTEGER as i128, MAX_INTEGER as i128);

/// An expression of a script.
#[derive(Clone)]
pub(super) struct Term {
    pub(super) text: String,
    level: Level,
    bounds: Bounds,
    may_throw: bool,
}

impl Term {
    fn new(text: String, level: Level) -> Term {
        Term { text, level, bounds: INTEGERS, may_throw: false }
    }

    pub(super) fn name(name: String, bounds: Option<(i64, i64)>) -> Term {
        let bounds = bounds.map_or(INTEGERS, |(least, greatest)| (least.into(), greatest.into()));
        Term { bounds, ..Term::new(name, Level::Atom) }
    }

    /// A string must have no `'`.
    pub(super) fn literal(value: &Literal) -> Term {
        let text = match value {
            Literal::Text(text) | Literal::Member(text) => format!("'{text}'"),
            _ => value.to_value().to_string(),
        };
        let level = if text.starts_with('-') { Level::Sum } else { Level::Atom };
        let bounds = value.to_integer().map_or(INTEGERS, |it| (it.into(), it.into()));
        Term { bounds, ..Term::new(text, level) }
    }

    fn integer(value: i64) -> Term {
        Term::literal(&Literal::Integer(value))
    }

    /// In parentheses if it binds less tightly than `level`.
    fn at(&self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }

    fn infix(&self, symbol: &str, right: &Term, level: Level) -> Term {
        // Release 4.8 reads `a - b + c` as `a - (b + c)`, so no operand has its operator's level.
        let tighter = match level {
            Level::Logic => Level::Comparison,
            Level::Comparison => Level::Sum,
            Level::Sum => Level::Product,
            Level::Product | Level::Atom => Level::Atom,
        };
        let text = format!("{} {symbol} {}", self.at(tighter), right.at(tighter));
        Term { may_throw: self.may_throw || right.may_throw, ..Term::new(text, level) }
    }

    fn prefix(&self, symbol: &str, level: Level) -> Term {
        Term { text: format!("{symbol}{}", self.at(Level::Atom)), level, ..self.clone() }
    }

    /// The engine computes only the branch that it takes.
    fn choose(&self, then: &Term, otherwise: &Term) -> Term {
        let [test, first, second] = [self, then, otherwise].map(|it| it.at(Level::Comparison));
        let may_throw = self.may_throw || then.may_throw || otherwise.may_throw;
        Term { may_throw, ..Term::new(format!("{test} ? {first} : {second}"), Level::Logic) }
    }

    /// Itself while `test` holds. Otherwise it reads `reason`, which names no key, so the engine
    /// throws with that name in its message.
    fn provided(&self, test: &Term, reason: &str) -> Term {
        let throw = Term { may_throw: true, ..Term::name(reason.into(), None) };
        Term { bounds: self.bounds, ..test.choose(self, &throw) }
    }

    pub(super) fn compare(&self, relation: Relation, right: &Term) -> Term {
        self.infix(relation.symbol(), right, Level::Comparison)
    }

    pub(super) fn not(&self) -> Term {
        self.prefix("!", Level::Logic)
    }

    /// `&&` computes both sides, which matters only if the right one can throw.
    pub(super) fn and(&self, right: &Term) -> Term {
        match right.may_throw {
            true => self.choose(right, &Term::literal(&Literal::Bool(false))),
            false => self.infix("&&", right, Level::Logic),
        }
    }

    pub(super) fn or(&self, right: &Term) -> Term {
        match right.may_throw {
            true => self.choose(&Term::literal(&Literal::Bool(true)), right),
            false => self.infix("||", right, Level::Logic),
        }
    }

    /// A key keeps the kind of its first value, so one for reals must never be given an integer.
    pub(super) fn as_real(&self) -> Term {
        self.infix("*", &Term::literal(&Literal::real(1.0)), Level::Product)
    }

    /// It throws, by `reason`, unless it is one of the values of a range or an enum.
    pub(super) fn within(self, ty: ScalarType<'_>, reason: &str) -> Term {
        match ty {
            ScalarType::Integer(least, greatest) => self.between(least, greatest, reason),
            ScalarType::Enum(declared) => {
                let values =
                    declared.values.iter().map(|it| Term::literal(&Literal::Member(it.clone())));
                let tests = values.map(|value| self.compare(Relation::Equal, &value).text);
                let test = Term::new(Vec::from_iter(tests).join(" || "), Level::Logic);
                self.provided(&test, reason)
            }
            _ => self,
        }
    }

    fn between(self, least: i64, greatest: i64, reason: &str) -> Term {
        let (low, high) = self.bounds;
        let text = self.at(Level::Sum);
        let test = match (low < least.into(), high > greatest.into()) {
            (false, false) => return self,
            (true, false) => format!("{text} >= {least}"),
            (false, true) => format!("{text} <= {greatest}"),
            (true, true) => format!("{least} <= {text} <= {greatest}"),
        };
        let clamp = |bound: i128| bound.clamp(least.into(), greatest.into());
        let checked = self.provided(&Term::new(test, Level::Comparison), reason);
        Term { bounds: (clamp(low), clamp(high)), ..checked }
    }

    /// Doubles round from here on, but never back to a smaller magnitude.
    pub(super) fn without_overflow(self) -> Term {
        self.between(-MAX_INTEGER, MAX_INTEGER, "INTEGER_OVERFLOW")
    }

    /// The operands are [`Term::without_overflow`], and the result may not be.
    pub(super) fn apply(function: Function, operands: &[Term]) -> Term {
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        let ((a_low, a_high), (b_low, b_high)) = (a.bounds, b.bounds);
        let (zero, size) = (Term::integer(0), a_low.abs().max(a_high.abs()));
        let (term, bounds) = match function {
            Function::Negate => (a.prefix("-", Level::Sum), (-a_high, -a_low)),
            Function::Add => (a.infix("+", b, Level::Sum), (a_low + b_low, a_high + b_high)),
            Function::Subtract => (a.infix("-", b, Level::Sum), (a_low - b_high, a_high - b_low)),
            Function::Multiply => {
                let mut corners = [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high];
                corners.sort_unstable();
                (a.infix("*", b, Level::Product), (corners[0], corners[3]))
            }
            Function::Divide => {
                let least = if a_low >= 0 && b_low >= 0 { 0 } else { -size };
                (a.quotient(b).unless_zero(b), (least, size))
            }
            Function::Remainder => {
                let whole = a.quotient(b).infix("*", b, Level::Product);
                let most = (b_low.abs().max(b_high.abs()) - 1).max(0);
                let bounds = (a_low.clamp(-most, 0), a_high.clamp(0, most));
                (a.infix("-", &whole, Level::Sum).unless_zero(b), bounds)
            }
            Function::Min => {
                (a.compare(Relation::Less, b).choose(a, b), (a_low.min(b_low), a_high.min(b_high)))
            }
            Function::Max => {
                (a.compare(Relation::Less, b).choose(b, a), (a_low.max(b_low), a_high.max(b_high)))
            }
            Function::Abs => {
                (a.compare(Relation::Less, &zero).choose(&a.prefix("-", Level::Sum), a), (0, size))
            }
        };
        Term { bounds, ..term }
    }

    /// `~` rounds toward zero before it flips the bits, and a second flips them back. Below 2^53 a
    /// quotient of doubles never rounds up to a whole number.
    fn quotient(&self, divisor: &Term) -> Term {
        self.infix("/", divisor, Level::Product).prefix("~~", Level::Logic)
    }

    fn unless_zero(self, divisor: &Term) -> Term {
        match (divisor.bounds.0..=divisor.bounds.1).contains(&0) {
            true => {
                let test = divisor.compare(Relation::NotEqual, &Term::integer(0));
                self.provided(&test, "DIVISION_BY_ZERO")
            }
            false => self,
        }
    }
}
