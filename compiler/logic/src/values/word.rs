//! Integers as terms, one for each bit, and the circuits of their arithmetic.

use dstruct_model::{Function, MAX_INTEGER};

use crate::terms::{Term, Terms};

/// An integer in two's complement. It has just the bits that its bounds need, so no operation
/// overflows.
#[derive(Clone)]
pub(super) struct Word {
    /// The lowest first. The last is the sign.
    bits: Vec<Term>,
    pub(super) least: i128,
    pub(super) greatest: i128,
}

impl Word {
    pub(super) fn constant(value: i128) -> Word {
        Word::new(value, value, |place| (value >> place & 1 == 1).into())
    }

    /// `bits` has the lowest first.
    pub(super) fn unsigned(bits: Vec<Term>) -> Word {
        Word::new(0, (1 << bits.len()) - 1, |place| bits.get(place).copied().unwrap_or(Term::FALSE))
    }

    /// The value of the case whose term holds, or else any. At most one may hold.
    pub(super) fn select(terms: &mut Terms, cases: &[(Term, i64)]) -> Word {
        let values = || cases.iter().map(|case| i128::from(case.1)).chain([0]);
        Word::new(values().min().unwrap_or(0), values().max().unwrap_or(0), |place| {
            terms.or(cases.iter().filter(|case| case.1 >> place & 1 == 1).map(|case| case.0))
        })
    }

    /// The same number, where it is known to lie within these bounds.
    pub(super) fn within(&self, least: i128, greatest: i128) -> Word {
        let least = self.least.max(least);
        Word::new(least, self.greatest.min(greatest).max(least), |place| self.bit(place))
    }

    /// Gives the result, and the term that says that there is none.
    pub(super) fn apply(terms: &mut Terms, function: Function, operands: &[Word]) -> (Word, Term) {
        let (left, right, mut fails) = (&operands[0], &operands[operands.len() - 1], Term::FALSE);
        let result = match function {
            Function::Negate => left.negated(terms),
            Function::Add => left.plus(terms, right),
            Function::Subtract => left.minus(terms, right),
            Function::Multiply => left.times(terms, right),
            Function::Abs => left.magnitude(terms),
            Function::Min | Function::Max => {
                let takes_left = left.is_less(terms, right).negated_if(function == Function::Max);
                Word::choose(terms, takes_left, left, right)
            }
            Function::Divide | Function::Remainder => {
                fails = right.is_equal(terms, &Word::constant(0));
                let (dividend, divisor) = (left.magnitude(terms), right.magnitude(terms));
                let (quotient, remainder) = dividend.divided(terms, &divisor);
                let (size, is_negative) = match function {
                    Function::Divide => (quotient, !terms.iff(left.sign(), right.sign())),
                    _ => (remainder, left.sign()),
                };
                let negative = size.negated(terms);
                Word::choose(terms, is_negative, &negative, &size)
            }
        };
        let most = i128::from(MAX_INTEGER);
        let overflows = !result.is_between(terms, -most, most);
        (result.within(-most, most), terms.or([fails, overflows]))
    }

    pub(super) fn plus(&self, terms: &mut Terms, other: &Word) -> Word {
        let bounds = (self.least + other.least, self.greatest + other.greatest);
        Word::sum(terms, bounds, Term::FALSE, |place| [self.bit(place), other.bit(place)])
    }

    pub(super) fn is_less(&self, terms: &mut Terms, other: &Word) -> Term {
        if self.greatest < other.least || self.least >= other.greatest {
            return (self.greatest < other.least).into();
        }
        let width = self.bits.len().max(other.bits.len());
        (0..width).fold(Term::FALSE, |is_less, place| {
            let is_sign = place + 1 == width;
            let [own, others] = [self, other].map(|it| it.bit(place).negated_if(is_sign));
            majority(terms, [!own, others, is_less])
        })
    }

    pub(super) fn is_equal(&self, terms: &mut Terms, other: &Word) -> Term {
        let places = 0..self.bits.len().max(other.bits.len());
        let same = Vec::from_iter(places.map(|place| terms.iff(self.bit(place), other.bit(place))));
        terms.and(same)
    }

    pub(super) fn is_between(&self, terms: &mut Terms, least: i128, greatest: i128) -> Term {
        if least == greatest {
            return self.is_equal(terms, &Word::constant(least));
        }
        let is_below = self.is_less(terms, &Word::constant(least));
        let is_above = Word::constant(greatest).is_less(terms, self);
        terms.and([!is_below, !is_above])
    }

    fn new(least: i128, greatest: i128, bit: impl FnMut(usize) -> Term) -> Word {
        let needed = |end: i128| i128::BITS - if end < 0 { !end } else { end }.leading_zeros();
        let width = needed(least).max(needed(greatest)) as usize + 1;
        let mut bits: Vec<Term> = (0..width).map(bit).collect();
        if least >= 0 {
            bits[width - 1] = Term::FALSE;
        }
        Word { bits, least, greatest }
    }

    fn bit(&self, place: usize) -> Term {
        self.bits.get(place).copied().unwrap_or(self.sign())
    }

    fn sign(&self) -> Term {
        self.bits[self.bits.len() - 1]
    }

    fn choose(terms: &mut Terms, test: Term, then: &Word, otherwise: &Word) -> Word {
        match test {
            Term::TRUE => then.clone(),
            Term::FALSE => otherwise.clone(),
            _ => Word::new(
                then.least.min(otherwise.least),
                then.greatest.max(otherwise.greatest),
                |place| terms.choose(test, then.bit(place), otherwise.bit(place)),
            ),
        }
    }

    fn sum(
        terms: &mut Terms,
        (least, greatest): (i128, i128),
        mut carry: Term,
        digits: impl Fn(usize) -> [Term; 2],
    ) -> Word {
        Word::new(least, greatest, |place| {
            let [left, right] = digits(place);
            let same = terms.iff(left, right);
            let digit = terms.iff(same, carry);
            carry = majority(terms, [left, right, carry]);
            digit
        })
    }

    fn minus(&self, terms: &mut Terms, other: &Word) -> Word {
        let bounds = (self.least - other.greatest, self.greatest - other.least);
        Word::sum(terms, bounds, Term::TRUE, |place| [self.bit(place), !other.bit(place)])
    }

    fn negated(&self, terms: &mut Terms) -> Word {
        Word::constant(0).minus(terms, self)
    }

    fn magnitude(&self, terms: &mut Terms) -> Word {
        let negated = self.negated(terms);
        Word::choose(terms, self.sign(), &negated, self).within(0, i128::MAX)
    }

    /// Long multiplication. It drops the bits that the product has no need of, which is exact in two's
    /// complement.
    fn times(&self, terms: &mut Terms, other: &Word) -> Word {
        let corners = [self.least, self.greatest].map(|it| [it * other.least, it * other.greatest]);
        let corners = corners.as_flattened().iter().copied();
        let (least, greatest) = corners.fold((0, 0), |(a, b), it| (it.min(a), it.max(b)));
        let mut product = Word::new(least, greatest, |_| Term::FALSE);
        for shift in 0..product.bits.len() {
            let digit =
                |place: usize| place.checked_sub(shift).map_or(Term::FALSE, |it| self.bit(it));
            let row =
                (0..product.bits.len()).map(|place| terms.and([other.bit(shift), digit(place)]));
            let row: Vec<Term> = row.collect();
            product =
                Word::sum(terms, (least, greatest), Term::FALSE, |it| [product.bit(it), row[it]]);
        }
        product
    }

    /// Long division of two numbers that are not negative. Gives the quotient and the remainder.
    fn divided(&self, terms: &mut Terms, divisor: &Word) -> (Word, Word) {
        let (mut quotient, mut rest) = (vec![Term::FALSE; self.bits.len() - 1], Word::constant(0));
        for place in (0..quotient.len()).rev() {
            let doubled = Word::new(0, 2 * rest.greatest + 1, |it| match it {
                0 => self.bit(place),
                _ => rest.bit(it - 1),
            });
            quotient[place] = !doubled.is_less(terms, divisor);
            let less = doubled.minus(terms, divisor);
            rest =
                Word::choose(terms, quotient[place], &less, &doubled).within(0, divisor.greatest);
        }
        (Word::unsigned(quotient).within(0, self.greatest), rest)
    }
}

fn majority(terms: &mut Terms, [a, b, c]: [Term; 3]) -> Term {
    let either = terms.or([a, b]);
    let cases = [terms.and([a, b]), terms.and([either, c])];
    terms.or(cases)
}
