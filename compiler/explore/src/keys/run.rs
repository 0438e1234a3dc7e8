//! Runs an expression on what is known of the keys, once for each way that it may go.
//!
//! [`Run`] is a domain of the IR's own evaluator. Wherever the outcome is open it calls
//! [`Run::choose`], and the expression is run again until every sequence of choices has been made.

mod domains;
mod refine;

use dstruct_machine::{
    Binary, Cell, Computation, Data, Domain, Evaluated, Key, KeyId, Machine, Throw, Unary, Usage,
    WrittenBy, evaluate,
};
use dstruct_model::Function;
use dstruct_tree::blackboard::KeyDomain;
use dstruct_tree::script::{Arithmetic, Infix, Prefix};
use dstruct_tree::{Scalar, Type};

use self::refine::{Origin, Step, Term};
use super::content::{Content, Doubt};
use super::range::Range;
use super::results;
use super::value::{Assumption, Shape, Trial, Unknown, Value};

/// The most ways through one expression that are followed.
const MAX_WAYS: usize = 4096;
/// A test of one key against a value of another has up to three ways, and may throw.
const WAYS_PER_VALUE: usize = 4;

/// A key that an expression uses.
#[derive(Clone)]
pub(super) struct Operand {
    pub key: KeyId,
    /// The two keys, if it is no key itself but the slot of their difference.
    pub difference_of: Option<[KeyId; 2]>,
    pub content: Content,
    pub is_read: bool,
    /// Whether what a test finds out about it is kept.
    pub is_refined: bool,
    /// How often this run has written it.
    pub writes: u32,
}

/// One way in which an expression may end.
pub(super) struct Way {
    /// `None` if it throws.
    pub result: Option<Option<Value>>,
    pub operands: Vec<Operand>,
    /// Whether it needs a key to hold what only a [`Doubt`] allows.
    pub needs_unseen_write: bool,
    /// Whether more room would have kept a value exact.
    pub lacks_room: bool,
}

/// `None` if there are too many, or if it depends on a text that is only known when the tree runs.
/// `room` is how many choices of values it may try for the keys that have a domain.
pub(super) fn ways(
    machine: &Machine,
    computation: &Computation,
    number: u32,
    operands: &[Operand],
    room: usize,
) -> Option<Vec<Way>> {
    let (mut ways, mut choices) = (Vec::new(), Vec::new());
    loop {
        let mut run = Run {
            machine,
            number,
            operands: operands.to_vec(),
            is_touched: vec![false; operands.len()],
            choices,
            made: 0,
            needs_unseen_write: false,
            is_lost: false,
            room,
            spread: 1,
            lacks_room: false,
        };
        let result = evaluate(&mut run, &computation.code).ok().map(|it| it.map(|term| term.value));
        if run.is_lost || ways.len() == MAX_WAYS.max(WAYS_PER_VALUE * room) {
            return None;
        }
        ways.push(Way {
            result,
            operands: run.operands,
            needs_unseen_write: run.needs_unseen_write,
            lacks_room: run.lacks_room,
        });
        choices = run.choices;
        while choices.pop_if(|(choice, count)| *choice + 1 == *count).is_some() {}
        match choices.last_mut() {
            Some((choice, _)) => *choice += 1,
            None => return Some(ways),
        }
    }
}

struct Run<'a> {
    machine: &'a Machine,
    /// What the control code passes in.
    number: u32,
    operands: Vec<Operand>,
    is_touched: Vec<bool>,
    /// Each choice so far, with the number of its alternatives. Those from `made` on are replayed.
    choices: Vec<(usize, usize)>,
    made: usize,
    needs_unseen_write: bool,
    is_lost: bool,
    room: usize,
    /// Among how many choices of values this run has taken one.
    spread: usize,
    lacks_room: bool,
}

impl Run<'_> {
    /// One of `0..count`.
    fn choose(&mut self, count: usize) -> usize {
        if count == 1 {
            return 0;
        }
        if self.made == self.choices.len() {
            self.choices.push((0, count));
        }
        self.made += 1;
        self.choices[self.made - 1].0
    }

    /// Takes the way that throws, or else the one that goes on with the trial's results.
    fn survive<T>(&mut self, trial: Trial<T>) -> Result<Vec<T>, Throw> {
        let throws = trial.results.is_empty() || trial.may_throw && self.choose(2) == 1;
        // Only the simulator says why a node throws.
        if throws { Err(Throw::NoValue) } else { Ok(trial.results) }
    }

    /// The index of a key's operand. Its first use settles whether anything unseen has written it.
    fn touch(&mut self, key: KeyId) -> usize {
        let index = self.operands.iter().position(|it| it.key == key).expect("it is an operand");
        let Operand { content, is_read, .. } = &self.operands[index];
        let is_in_doubt = content.doubt.is_some_and(|it| *is_read || it == Doubt::PerhapsWritten);
        if !std::mem::replace(&mut self.is_touched[index], true) && is_in_doubt {
            self.operands[index].content.doubt = None;
            if self.choose(2) == 1 {
                self.operands[index].content = Content::of_key(self.key(key));
                self.needs_unseen_write = true;
            }
        }
        index
    }

    /// An unknown queue has any items, and a known one may have any of its own at an unknown place.
    fn item(&mut self, ty: &Type, queue: &Value, position: &Value) -> Evaluated<Self> {
        let operation = |queue: &Scalar| Binary::Item(ty).apply(queue, &Scalar::Integer(0)).ok();
        self.survive(Trial::of_one(queue, Assumption::Readable, operation))?;
        let is_past_the_end = queue.known().zip(position.range()).is_some_and(|(queue, range)| {
            let first = Scalar::Integer(range.low.max(0.0) as i64);
            matches!(Binary::Item(ty).apply(queue, &first), Ok(None))
        });
        let has_item = !is_past_the_end && self.choose(2) == 1;
        Ok(has_item.then(|| Value::from(Unknown::given(ty)).into()))
    }
}

impl Domain for Run<'_> {
    type Value = Term;

    fn constant(&self, value: Scalar) -> Term {
        Value::Known(value).into()
    }

    fn operand(&self) -> u32 {
        self.number
    }

    fn key(&self, key: KeyId) -> &Key {
        self.machine.key(key)
    }

    fn cell(&mut self, key: KeyId) -> Option<&Cell> {
        let index = self.touch(key);
        self.operands[index].content.cell.as_ref()
    }

    fn value(&mut self, key: KeyId) -> Option<Term> {
        let operand = self.touch(key);
        if let Some(domain @ KeyDomain::Enum(_)) = &self.machine.key(key).ty.domain
            && let Some(Value::Unknown(_)) = self.operands[operand].content.value
        {
            self.operands[operand].content.value = Some(self.choose_member(domain));
        }
        let Operand { content, writes, .. } = &self.operands[operand];
        let origin = Origin::new(operand, *writes);
        Some(Term { value: content.value.clone()?, origin: Some(origin) })
    }

    fn replace(&mut self, key: KeyId, cell: Option<Cell>) {
        let index = self.touch(key);
        self.operands[index].content = Content::exact(cell.as_ref());
        self.operands[index].writes += 1;
    }

    fn write(&mut self, key: KeyId, by: &WrittenBy, new: Term) -> Result<(), Throw> {
        let (index, key) = (self.touch(key), self.machine.key(key));
        let new = if key.ty.is_checked { self.settle(new).value } else { new.value };
        if let (Some(domain), Value::Unknown(_)) = (&key.ty.domain, &new) {
            let value = Some(self.admit(domain, &new)?);
            self.operands[index].content = Content { value, ..Content::of_key(key) };
            self.operands[index].writes += 1;
            return Ok(());
        }
        let Content { cell, value: old, .. } = self.operands[index].content.clone();
        let (cell, mut is_unchanged) = (cell.unwrap_or_default(), key.ty.declared != Type::Float);
        let mut write = |old: Option<&Scalar>, new: &Scalar| {
            let mut cell = cell.holding(old.cloned());
            cell.write(key, by, new.clone()).ok()?;
            is_unchanged &=
                new.is_text() || cell.value().is_none_or(|it| it.to_real() == new.to_real());
            Some(cell)
        };
        let trial = match &old {
            Some(old) => {
                Trial::new([old, &new], Assumption::Suitable, |old, new| write(Some(old), new))
            }
            None => Trial::of_one(&new, Assumption::Suitable, |new| write(None, new)),
        };
        let (filled, emptied): (Vec<Cell>, Vec<Cell>) =
            self.survive(trial)?.into_iter().partition(|cell| cell.value().is_some());
        self.operands[index].content =
            if filled.is_empty() || !emptied.is_empty() && self.choose(2) == 1 {
                Content::exact(emptied.first())
            } else {
                let stored: Vec<&Scalar> = filled.iter().filter_map(Cell::value).collect();
                let value = Some(results::of_write(&new, &stored, is_unchanged));
                Content { value, ..Content::exact(filled.first()) }
            };
        self.operands[index].writes += 1;
        Ok(())
    }

    fn unary(&mut self, function: Unary<'_>, term: Term) -> Result<Term, Throw> {
        let is_test = matches!(
            function,
            Unary::Truth
                | Unary::IsNonzero
                | Unary::Prefix(Prefix::Not)
                | Unary::Convert(_, Type::Bool)
        );
        let Term { value, origin } = match function {
            _ if is_test => self.refine_truth(term),
            Unary::Apply(Function::Abs) => self.settle(term),
            _ => term,
        };
        if let Value::Known(value) = &value {
            return Ok(self.constant(function.apply(value)?));
        }
        let is_port = matches!(function, Unary::Convert(..) | Unary::Status);
        let lenient = if is_port { Assumption::Readable } else { Assumption::Suitable };
        let results = self.survive(Trial::of_one(&value, lenient, |it| function.apply(it).ok()))?;
        let origin = match (function, value.shape()) {
            (Unary::Prefix(Prefix::Negate) | Unary::Apply(Function::Negate), _) => {
                origin.map(|it| it.then(Step::Left(0.0, Arithmetic::Subtract)))
            }
            (Unary::Convert(_, Type::String), Shape::Text | Shape::Integer) => origin,
            (Unary::Convert(_, Type::Integer { .. } | Type::Double), shape)
                if shape != Shape::Text =>
            {
                origin
            }
            _ => None,
        };
        Ok(Term { value: results::of_unary(function, &value, &results), origin })
    }

    fn binary(&mut self, function: Binary<'_>, left: Term, right: Term) -> Evaluated<Self> {
        let [left, right] = match function {
            Binary::Infix(Infix::And | Infix::Or) => [left, right].map(|it| self.refine_truth(it)),
            _ => self.settle_operands(function, [left, right]),
        };
        if let (Value::Known(left), Value::Known(right)) = (&left.value, &right.value) {
            return Ok(function.apply(left, right)?.map(|value| self.constant(value)));
        }
        if let Binary::Item(ty) = function {
            return self.item(ty, &left.value, &right.value);
        }
        // `..` of two numbers counts as a throw, which it is as soon as its value is used.
        let (values, apply) =
            ([&left.value, &right.value], |a: &_, b: &_| function.apply(a, b).ok()?);
        let results = self.survive(Trial::new(values, Assumption::Suitable, apply))?;
        if let Some(truth) = self.refine_test(function, &left, &right) {
            return Ok(Some(self.constant(Scalar::Real(truth.into()))));
        }
        let value = results::of_binary(function, values, &results);
        let step = Step::of(function, values).filter(|_| value.range().is_some());
        let varying = if right.value.known().is_some() { left } else { right };
        let origin = varying.origin.zip(step).map(|(origin, step)| origin.then(step));
        Ok(Some(Term { value, origin }))
    }

    fn decide(&mut self, truth: Term) -> bool {
        match truth.value.range() {
            Some(Range { low, high }) if low == high => low == 1.0,
            _ => self.choose(2) == 1,
        }
    }

    /// The explorer does not count writes.
    fn was_updated(&mut self, _: KeyId, _: KeyId) -> bool {
        self.choose(2) == 1
    }

    fn lower(&mut self, _: Term, _: &Usage) -> Result<Data, Throw> {
        self.is_lost = true;
        Err(Throw::NoValue)
    }
}
