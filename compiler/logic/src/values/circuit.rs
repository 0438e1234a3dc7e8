//! A comparison as terms over the codes of its keys.

use dstruct_explore::Held;
use dstruct_model::{Expression, Relation};
use dstruct_tree::Scalar;
use dstruct_tree::script::Comparison;

use super::codes::{Codes, Meaning};
use super::subjects::{Subjects, constant};
use super::word::Word;
use crate::terms::{Term, Terms};
use crate::variables::Compared;

/// Two sides that both have more cells than this are compared as integers, and not pair by pair.
const MAX_PAIRED: usize = 64;

pub(super) struct Circuit<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) subjects: &'a Subjects<'a>,
    pub(super) codes: &'a [Codes],
    pub(super) compared: &'a Compared,
}

/// Each thing that a side may be, and when it is that.
type Cells = Vec<(Term, Held)>;

enum Side {
    Cells(Cells),
    Integer(Integer),
}

struct Integer {
    /// It means nothing where either of the others holds.
    word: Word,
    has_no_value: Term,
    is_open: Term,
}

impl Circuit<'_> {
    /// When the comparison is sure to be false, and when it is sure to be true.
    pub(super) fn answers(&mut self) -> [Term; 2] {
        let test = &self.compared.test;
        let (comparison, is_few) = (test.relation.into(), |it: &Cells| it.len() <= MAX_PAIRED);
        let [left, right] = match [self.side(&test.left, 0), self.side(&test.right, 0)] {
            [Side::Cells(left), Side::Cells(right)] if is_few(&left) || is_few(&right) => {
                [left, right]
            }
            [Side::Integer(left), Side::Cells(right)] if is_few(&right) => {
                [self.cut(&left, comparison, &right), right]
            }
            [Side::Cells(left), Side::Integer(right)] if is_few(&left) => {
                let right = self.cut(&right, Comparison::mirrored(comparison), &left);
                [left, right]
            }
            sides => {
                let [left, right] = sides.map(|side| self.integer(side));
                return self.of_integers(&left, &right);
            }
        };
        let mut cases = [Vec::new(), Vec::new()];
        for ((if_left, left), (if_right, right)) in
            left.iter().flat_map(|it| std::iter::repeat(it).zip(&right))
        {
            if let Some(answer) = left.compare(comparison, right) {
                cases[usize::from(answer)].push(self.terms.and([*if_left, *if_right]));
            }
        }
        cases.map(|cases| self.terms.or(cases))
    }

    fn of_integers(&mut self, left: &Integer, right: &Integer) -> [Term; 2] {
        let (terms, relation) = (&mut *self.terms, self.compared.test.relation);
        let holds = match relation {
            Relation::Equal => left.word.is_equal(terms, &right.word),
            Relation::NotEqual => !left.word.is_equal(terms, &right.word),
            Relation::Less => left.word.is_less(terms, &right.word),
            Relation::AtLeast => !left.word.is_less(terms, &right.word),
            Relation::Greater => right.word.is_less(terms, &left.word),
            Relation::AtMost => !right.word.is_less(terms, &left.word),
        };
        let has_no_value = terms.or([left.has_no_value, right.has_no_value]);
        let is_known = terms.and([!has_no_value, !left.is_open, !right.is_open]);
        let is_false = terms.and([is_known, !holds]);
        [terms.or([has_no_value, is_false]), terms.and([is_known, holds])]
    }

    /// `expression`, so many steps later.
    fn side(&mut self, expression: &Expression, ahead: usize) -> Side {
        match expression {
            Expression::Literal(_) | Expression::Constant(..) => {
                Side::Cells(vec![(Term::TRUE, Held::exactly(constant(expression).as_ref()))])
            }
            Expression::Next(inner) => self.side(inner, ahead + 1),
            Expression::Key(name) => self.key(self.subjects.place(self.compared, name), ahead),
            Expression::Apply(function, operands) => {
                let (mut words, mut lacks, mut open) = (Vec::new(), Vec::new(), Vec::new());
                for operand in operands {
                    let side = self.side(operand, ahead);
                    let Integer { word, has_no_value, is_open } = self.integer(side);
                    words.push(word);
                    lacks.push(has_no_value);
                    open.push(is_open);
                }
                let (word, fails) = Word::apply(self.terms, *function, &words);
                let is_open = self.terms.or(open);
                lacks.push(self.terms.and([!is_open, fails]));
                Side::Integer(Integer { word, has_no_value: self.terms.or(lacks), is_open })
            }
        }
    }

    fn key(&mut self, place: usize, ahead: usize) -> Side {
        let (codes, terms) = (&self.codes[place], &mut *self.terms);
        let code = codes.word(terms, ahead);
        match codes.meaning {
            Meaning::Integers(least, greatest) => {
                let word = code.plus(terms, &Word::constant(least.into()));
                let word = word.within(least.into(), greatest.into());
                Side::Integer(Integer { word, has_no_value: Term::FALSE, is_open: Term::FALSE })
            }
            Meaning::Cells(ref cells) => {
                let when = |(cell, index): (&Held, i128)| {
                    (code.is_equal(terms, &Word::constant(index)), cell.clone())
                };
                Side::Cells(cells.iter().zip(0..).map(when).collect())
            }
        }
    }

    fn integer(&mut self, side: Side) -> Integer {
        let cells = match side {
            Side::Integer(integer) => return integer,
            Side::Cells(cells) => cells,
        };
        let (mut known, mut unset, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (when, cell) in cells {
            match cell.integer() {
                Some(value) => known.push((when, value)),
                None if cell == Held::UNSET => unset.push(when),
                None => open.push(when),
            }
        }
        let word = match known[..] {
            [(_, only)] => Word::constant(only.into()),
            _ => Word::select(self.terms, &known),
        };
        Integer { word, has_no_value: self.terms.or(unset), is_open: self.terms.or(open) }
    }

    /// An integer as stretches, which end where its comparison with one of `others` may change.
    fn cut(&mut self, integer: &Integer, comparison: Comparison, others: &Cells) -> Cells {
        let Integer { word, has_no_value, is_open } = integer;
        let ends = others.iter().flat_map(|(_, cell)| match cell.bounds() {
            Some((low, high)) => vec![Scalar::Real(low), Scalar::Real(high)],
            None => Vec::from_iter(cell.example()),
        });
        let ends = ends.filter(|end| end.to_real().is_none_or(f64::is_finite));
        let tests = Vec::from_iter(ends.map(|end| (comparison, end)));
        let is_known = self.terms.and([!*has_no_value, !*is_open]);
        let is_open = self.terms.and([!*has_no_value, *is_open]);
        let mut cells = vec![(*has_no_value, Held::UNSET), (is_open, Held::OPEN)];
        for piece in Held::integers(word.least as i64, word.greatest as i64).split(&tests) {
            let (least, greatest) = piece.bounds().expect("it is made of numbers");
            let is_within = word.is_between(self.terms, least as i128, greatest as i128);
            cells.push((self.terms.and([is_known, is_within]), piece));
        }
        cells
    }
}
