//! Runs a script where some keys have values that are not known, to learn all that it can do.
//!
//! Whether an operator throws depends only on the *shape* of its operands: `x && y` throws on an
//! integer other than 0 and 1, whichever it is. So each operator is tried on a few samples of each
//! shape, and the rules stay in `operators.rs`. A test whose answer is open is followed both ways.
//!
//! For example, with `x` any integer, `x > 0 ? (x = x / 2) : 0` has one ending in which `x` is still
//! an integer, and may throw, since 1 / 2 does not fit.
//!
//! Whole numbers are taken not to overflow.

use super::ast::{Arithmetic, Assign, Infix, Prefix, Script};
use super::code::Step;
use super::operators;
use crate::{Scalar, Type};

/// The most ways through a script that are followed at once.
const MAX_WAYS: usize = 256;

/// What is known of a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Exactly(Scalar),
    /// The integer 0 or 1, as a `bool` port writes it.
    Flag,
    Integer,
    /// A real without a fraction.
    Whole,
    Real,
    Text,
    /// A value of no known type. It is assumed to suit its readers, if any value does.
    Suitable,
}

/// What is known of an entry of the blackboard.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyShape {
    pub exists: bool,
    pub value: Option<Shape>,
    /// As [`Blackboard::ty`](super::Blackboard::ty) gives it.
    pub ty: Option<Type>,
}

/// One way in which a script can come to its end.
#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    /// Its truth, if it was run as a condition.
    pub truth: Option<bool>,
    pub keys: Vec<KeyShape>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Endings {
    pub endings: Vec<Ending>,
    pub may_throw: bool,
}

#[derive(Clone, PartialEq)]
struct Way {
    stack: Vec<Option<Shape>>,
    keys: Vec<KeyShape>,
}

/// The ways that wait at each step. Jumps only go forward, so one pass takes them all to the end.
struct Run {
    waiting: Vec<Vec<Way>>,
    may_throw: bool,
}

impl Shape {
    /// The shape of all values of a type.
    pub fn of_type(ty: &Type) -> Shape {
        match ty {
            Type::Bool => Shape::Flag,
            Type::Integer { .. } => Shape::Integer,
            Type::Float | Type::Double => Shape::Real,
            Type::String => Shape::Text,
            Type::Any | Type::Status | Type::Vector(_) | Type::Other(_) => Shape::Suitable,
        }
    }

    /// The narrowest shape that holds a value and others like it.
    pub fn around(value: &Scalar) -> Shape {
        match value {
            Scalar::Integer(_) => Shape::Integer,
            Scalar::Real(real) if real.fract() == 0.0 => Shape::Whole,
            Scalar::Real(_) => Shape::Real,
            Scalar::Text(_) => Shape::Text,
        }
    }

    /// Values that between them show every way in which the engine treats this shape.
    pub fn samples(&self) -> Vec<Scalar> {
        const WHOLE: [i32; 5] = [0, 1, 2, -1, i32::MAX];
        let whole = || WHOLE.into_iter().map(|it| Scalar::Real(it.into()));
        let integers = || WHOLE.into_iter().map(|it| Scalar::Integer(it.into()));
        let texts = || ["1", "text"].into_iter().map(|it| Scalar::Text(it.into()));
        match self {
            Shape::Exactly(value) => vec![value.clone()],
            Shape::Flag => integers().take(2).collect(),
            Shape::Integer => integers().collect(),
            Shape::Whole => whole().collect(),
            Shape::Real => whole().chain([Scalar::Real(0.5)]).collect(),
            Shape::Text => texts().collect(),
            Shape::Suitable => integers().chain([Scalar::Real(0.5)]).chain(texts()).collect(),
        }
    }

    fn is_exact(&self) -> bool {
        matches!(self, Shape::Exactly(_))
    }

    fn may_have_fraction(&self) -> bool {
        match self {
            Shape::Exactly(value) => Shape::around(value) == Shape::Real,
            shape => *shape == Shape::Real,
        }
    }

    /// Whether a value of this shape may be one that `fails`.
    fn may(&self, fails: impl FnMut(&Scalar) -> bool) -> bool {
        match self {
            Shape::Suitable => self.samples().iter().all(fails),
            _ => self.samples().iter().any(fails),
        }
    }
}

impl Script {
    /// The literals in it.
    pub fn constants(&self) -> impl Iterator<Item = Scalar> {
        self.steps().into_iter().filter_map(|step| match step {
            Step::Push(value) => Some(value),
            _ => None,
        })
    }

    /// All that it can do from `keys`, in which `place` finds each name that it uses. `None` if it
    /// has too many ways to follow.
    pub fn endings(
        &self,
        is_test: bool,
        keys: Vec<KeyShape>,
        place: impl Fn(&str) -> usize,
    ) -> Option<Endings> {
        let steps = self.steps();
        let mut run = Run { waiting: vec![Vec::new(); steps.len() + 1], may_throw: false };
        run.waiting[0].push(Way { stack: Vec::new(), keys });
        for (index, step) in steps.iter().enumerate() {
            let ways = std::mem::take(&mut run.waiting[index]);
            if ways.len() > MAX_WAYS {
                return None;
            }
            for way in ways {
                run.may_throw |= run.step(step, index + 1, way, &place).is_none();
            }
        }
        let mut endings = Vec::new();
        for Way { mut stack, keys } in run.waiting.pop()? {
            let truths = match (is_test, stack.pop().flatten()) {
                (false, _) => vec![None],
                (true, Some(value)) => {
                    run.unary(&value, Scalar::to_bool).into_iter().map(Some).collect()
                }
                (true, None) => {
                    run.may_throw = true;
                    Vec::new()
                }
            };
            for truth in truths {
                push_new(&mut endings, Ending { truth, keys: keys.clone() });
            }
        }
        Some(Endings { endings, may_throw: run.may_throw })
    }
}

impl Run {
    /// Takes a way on to wherever it can go. `None` if it surely throws.
    fn step(
        &mut self,
        step: &Step,
        next: usize,
        mut way: Way,
        place: impl Fn(&str) -> usize,
    ) -> Option<()> {
        let results = match step {
            Step::Push(value) => vec![Shape::Exactly(value.clone())],
            Step::Load(key) => match &way.keys[place(key)] {
                KeyShape { exists: false, .. } => return None,
                KeyShape { value: Some(Shape::Flag), .. } => exactly(Shape::Flag.samples()),
                KeyShape { value: Some(value), .. } => vec![value.clone()],
                KeyShape { value: None, .. } => {
                    way.stack.push(None);
                    return self.go(next, way);
                }
            },
            Step::Pop => {
                way.stack.pop();
                return self.go(next, way);
            }
            Step::Prepare(key, operator) => {
                let key = &mut way.keys[place(key)];
                key.exists |= *operator == Assign::Create;
                return key.exists.then(|| self.go(next, way))?;
            }
            Step::Store(key, operator) => {
                let (new, place) = (way.pop()?, place(key));
                for stored in self.store(&way.keys[place], *operator, new)? {
                    let mut way = way.clone();
                    way.keys[place].value = Some(stored.clone());
                    way.stack.push(Some(stored));
                    self.go(next, way);
                }
                return Some(());
            }
            Step::Prefix(operator) => self.prefix(*operator, &way.pop()?),
            Step::Infix(operator) => {
                let (right, left) = (way.pop()?, way.pop()?);
                self.infix(*operator, &left, &right)
            }
            Step::Compare(comparison, exit) => {
                let (right, left) = (way.pop()?, way.pop()?);
                let mut truths =
                    self.binary(&left, &right, |a, b| operators::compare(*comparison, a, b));
                if !(truths.is_empty() || left.is_exact() && right.is_exact()) {
                    truths = vec![false, true];
                }
                for holds in truths {
                    let mut way = way.clone();
                    let no = Shape::Exactly(Scalar::Real(0.0));
                    way.stack.push(Some(if holds { right.clone() } else { no }));
                    self.go(if holds { next } else { *exit }, way);
                }
                return Some(());
            }
            Step::Jump(to) => return self.go(*to, way),
            Step::JumpUnless(to) => {
                let test = way.pop()?;
                let mut zeros = self.unary(&test, |value| Some(value.to_real()? == 0.0));
                if !zeros.is_empty() && !test.is_exact() {
                    zeros = vec![false, true];
                }
                for is_zero in zeros {
                    self.go(if is_zero { *to } else { next }, way.clone());
                }
                return Some(());
            }
            Step::BadTarget => return None,
        };
        for result in results {
            let mut way = way.clone();
            way.stack.push(Some(result));
            self.go(next, way);
        }
        Some(())
    }

    fn go(&mut self, to: usize, way: Way) -> Option<()> {
        push_new(&mut self.waiting[to], way);
        Some(())
    }

    fn prefix(&mut self, operator: Prefix, operand: &Shape) -> Vec<Shape> {
        let results = self.unary(operand, |value| operators::prefix(operator, value));
        if operand.is_exact() || operator == Prefix::Not {
            return exactly(results);
        }
        widened(&results, operator == Prefix::Negate && operand.may_have_fraction())
    }

    /// `..` of two numbers counts as a throw, which it is as soon as its value is used.
    fn infix(&mut self, operator: Infix, left: &Shape, right: &Shape) -> Vec<Shape> {
        let results = self.binary(left, right, |a, b| operators::infix(operator, a, b));
        if left.is_exact() && right.is_exact() || matches!(operator, Infix::And | Infix::Or) {
            return exactly(results);
        }
        let may_have_fraction = match operator {
            Infix::Arithmetic(Arithmetic::Divide) => true,
            Infix::Arithmetic(_) => left.may_have_fraction() || right.may_have_fraction(),
            _ => false,
        };
        widened(&results, may_have_fraction)
    }

    /// What the key may hold afterwards.
    fn store(&mut self, key: &KeyShape, operator: Assign, new: Shape) -> Option<Vec<Shape>> {
        let values = match operator {
            Assign::Update(arithmetic) => {
                self.infix(Infix::Arithmetic(arithmetic), key.value.as_ref()?, &new)
            }
            Assign::Create | Assign::Set => vec![new],
        };
        let assigned = |old: Option<&Scalar>, new: &Scalar| {
            operators::assigned(key.ty.as_ref(), old, new.clone())
        };
        let stored = values.into_iter().flat_map(|new| {
            let results = match &key.value {
                Some(old) => self.binary(old, &new, |old, new| assigned(Some(old), new)),
                None => self.unary(&new, |new| assigned(None, new)),
            };
            match new {
                Shape::Exactly(_) if results.len() == 1 => exactly(results),
                // Text may be converted to any number.
                _ => widened(&results, new.may_have_fraction() || new == Shape::Text),
            }
        });
        Some(stored.collect())
    }

    /// The different results of an operation on the samples of its operand.
    fn unary<T: PartialEq>(
        &mut self,
        operand: &Shape,
        operation: impl Fn(&Scalar) -> Option<T>,
    ) -> Vec<T> {
        self.binary(operand, &Shape::Exactly(Scalar::Integer(0)), |value, _| operation(value))
    }

    fn binary<T: PartialEq>(
        &mut self,
        left: &Shape,
        right: &Shape,
        operation: impl Fn(&Scalar, &Scalar) -> Option<T>,
    ) -> Vec<T> {
        // A suitable value is chosen last, to suit the other operand.
        self.may_throw |= match left {
            Shape::Suitable => right.may(|b| left.may(|a| operation(a, b).is_none())),
            _ => left.may(|a| right.may(|b| operation(a, b).is_none())),
        };
        let (mut results, rights) = (Vec::new(), right.samples());
        for a in &left.samples() {
            rights.iter().filter_map(|b| operation(a, b)).for_each(|it| push_new(&mut results, it));
        }
        results
    }
}

impl Way {
    fn pop(&mut self) -> Option<Shape> {
        self.stack.pop().flatten()
    }
}

fn exactly(values: Vec<Scalar>) -> Vec<Shape> {
    values.into_iter().map(Shape::Exactly).collect()
}

/// The shape of all values like these results of samples, unless there are none. Results of several
/// kinds come only of a suitable operand.
fn widened(results: &[Scalar], may_have_fraction: bool) -> Vec<Shape> {
    let Some(first) = results.first() else { return Vec::new() };
    let is_mixed =
        results.iter().any(|it| std::mem::discriminant(it) != std::mem::discriminant(first));
    vec![match first {
        _ if is_mixed => Shape::Suitable,
        Scalar::Integer(_) => Shape::Integer,
        Scalar::Real(_) if may_have_fraction => Shape::Real,
        Scalar::Real(_) => Shape::Whole,
        Scalar::Text(_) => Shape::Text,
    }]
}

fn push_new<T: PartialEq>(all: &mut Vec<T>, item: T) {
    if !all.contains(&item) {
        all.push(item);
    }
}
