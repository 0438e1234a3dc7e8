//! Finds a few values that stand for all that a key can hold.
//!
//! If the tree only tests a key against constants, then two values that pass the same tests lead to
//! the same runs. For `level < 20` and `level == 50`, the samples 0, 20 and 50 are *complete*: each
//! value from the host behaves as one of them does. For the same reason, a counter that only grows
//! can stop once it has passed all those constants.
//!
//! Neither is so if the tree copies the key, computes with it, or compares it with another key.

use dstruct_machine::{Blackboard, Cell, Data, Key, KeyId, Machine, Op};
use dstruct_tree::blackboard::{AtLoad, KeyDomain};
use dstruct_tree::script::{Arithmetic, Assign, Comparison, Infix, Kinds, Prefix};
use dstruct_tree::{InstanceId, Scalar};
use rustc_hash::FxHashSet;

use crate::values::Subjects;

/// The distances from a constant at which some test of a real may change its answer. A script's
/// `==` has a tolerance, and a Switch reads a real as text with six decimals.
const MARGINS: [f64; 3] = [0.0, f32::EPSILON as f64, 5e-7];

/// The most values that a domain may have, for the model to have them all.
const MAX_DOMAIN: u64 = 1024;

const WORDS: [&str; 6] = ["true", "false", "SUCCESS", "FAILURE", "RUNNING", "SKIPPED"];

pub(super) struct Samples {
    /// Entries that the host or a leaf may write. It is empty if neither writes to the key.
    pub cells: Vec<Cell>,
    /// Whether they stand for all such entries.
    pub is_complete: bool,
    /// For a counter that only grows: a whole number that stands for all above it too.
    cap: Option<f64>,
}

impl Samples {
    /// `blackboard` is scratch space.
    pub(super) fn new(
        machine: &Machine,
        id: KeyId,
        subjects: &Subjects<'_>,
        blackboard: &mut Blackboard,
    ) -> Samples {
        let (key, uses, mut usage) = (machine.key(id), machine.key_uses(), Usage::of(machine, id));
        let mut constants = Vec::from_iter(uses.statements_of(id).flat_map(|it| &it.constants));
        let mut is_number = false;
        for subject in subjects.all().filter(|it| it.slot == Some(id)) {
            constants.extend(&subject.asked.constants);
            usage.is_computed_with |= subject.is_computed_with;
            for (comparison, constant) in &subject.asked.tests {
                is_number |= !constant.is_text();
                let constant = Data::new(Op::Constant(constant.clone()));
                usage.tests.push(machine.load(id).compare(*comparison, constant));
            }
        }
        let mut outputs = uses.of_key(id).filter(|it| it.access.is_output());
        // A sample must not stand for values that only some of its ports can give.
        usage.is_computed_with |= outputs.clone().any(|it| {
            machine.domain_of_port(it.node, &it.port).is_some_and(|it| Some(it) != key.ty.domain)
        });
        let mut numbers: Vec<f64> = constants.iter().filter_map(|it| it.to_real()).collect();
        numbers.extend([0.0, 1.0]);
        numbers.retain(|number| number.is_finite());
        let greatest = numbers.iter().copied().fold(0.0, f64::max);
        let may_stop = usage.grows && !usage.is_computed_with && key.ty.domain.is_none();
        let cap = may_stop.then(|| greatest.floor() + 2.0);
        let is_open = key.ty.is_hosts || matches!(key.ty.at_load, AtLoad::Open(_));
        if !is_open && outputs.next().is_none() {
            return Samples { cells: Vec::new(), is_complete: true, cap };
        }

        let is_only_tested = !usage.grows && !usage.is_computed_with;
        let mut values = whole_numbers_around(&numbers);
        values.extend(constants.into_iter().filter(|it| it.is_text()).cloned());
        if is_only_tested {
            values.extend(reals_around(&numbers));
            // A key that a claim compares with a number is assumed to hold one.
            values.extend(if is_number { Vec::new() } else { texts_besides(&values) });
        }
        let bounds = key.ty.domain.as_ref().and_then(KeyDomain::bounds);
        values.extend(bounds.into_iter().flat_map(<[i64; 2]>::from).map(Scalar::Integer));
        values.extend(small_domain(key).into_iter().flat_map(KeyDomain::values));
        let (mut cells, mut seen) = (Vec::new(), FxHashSet::default());
        for value in values.iter().filter_map(|value| key.ty.declared.read(value)) {
            let Some(cell) = written(machine, id, value, blackboard) else { continue };
            let tests = usage.tests.iter().map(|test| {
                blackboard
                    .run(machine, InstanceId::ROOT, test, 0)
                    .map_err(|it| std::mem::discriminant(&it))
            });
            let behavior = (tests.collect::<Vec<_>>(), cell.holding(None));
            let is_new = seen.insert((behavior, (!is_only_tested).then(|| cell.clone())));
            cells.extend(is_new.then_some(cell));
        }
        let is_complete = is_only_tested
            || key.ty.declared == dstruct_tree::Type::Bool
            || small_domain(key).is_some();
        Samples { is_complete: is_complete && !cells.is_empty(), cells, cap }
    }

    /// The value that stands for a counter's `value`, if that is another one.
    pub(super) fn capped(&self, value: &Scalar) -> Option<Scalar> {
        let cap = self.cap?;
        match *value {
            Scalar::Integer(count) if count as f64 > cap => Some(Scalar::Integer(cap as i64)),
            Scalar::Real(count) if count > cap && count.fract() == 0.0 => Some(Scalar::Real(cap)),
            _ => None,
        }
    }
}

/// The key's entry with each value of its domain, or none unless that is small.
pub(super) fn whole_domain(machine: &Machine, id: KeyId, blackboard: &mut Blackboard) -> Vec<Cell> {
    let values = small_domain(machine.key(id)).into_iter().flat_map(KeyDomain::values);
    values.filter_map(|value| written(machine, id, value, blackboard)).collect()
}

fn small_domain(key: &Key) -> Option<&KeyDomain> {
    key.ty.domain.as_ref().filter(|domain| domain.size() <= MAX_DOMAIN)
}

/// Whether its type leaves it open what kind of value the key holds.
pub(super) fn is_untyped(key: &Key) -> bool {
    Kinds::of_type(&key.ty.declared) == Kinds::ANY
}

/// The key's entry once `value` has been written to it. The entry is also left in `blackboard`.
fn written(
    machine: &Machine,
    key: KeyId,
    value: Scalar,
    blackboard: &mut Blackboard,
) -> Option<Cell> {
    blackboard.put(key, None);
    blackboard.output(machine, InstanceId::ROOT, key, value).ok()?;
    blackboard.cell(key).cloned()
}

/// Those nearest to 0 come first, so that the plainest of equal samples is kept.
fn whole_numbers_around(numbers: &[f64]) -> Vec<Scalar> {
    let around =
        numbers.iter().flat_map(|it| [it.floor() - 1.0, it.floor(), it.ceil(), it.ceil() + 1.0]);
    let mut all: Vec<i64> = around.map(|number| number as i64).collect();
    all.sort_unstable_by_key(|&number| (number.unsigned_abs(), number < 0));
    all.dedup();
    all.into_iter().map(Scalar::Integer).collect()
}

/// Each point at which a test may change its answer, and a value in each gap between such points.
fn reals_around(numbers: &[f64]) -> Vec<Scalar> {
    let edges = numbers.iter().flat_map(|it| MARGINS.iter().flat_map(move |by| [it - by, it + by]));
    let mut points: Vec<f64> = edges.chain([f64::MIN, f64::MAX]).collect();
    points.sort_unstable_by(f64::total_cmp);
    points.dedup();
    let between = points.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    let plain = numbers.iter().flat_map(|it| [*it, it - 1.0, it + 1.0, it - 0.5, it + 0.5]);
    plain.chain(between).chain(points.iter().copied()).map(Scalar::Real).collect()
}

/// A text that is none of the `values`, the words that the engine knows, and the ways to spell each
/// number. A script reads a number from the start of a text, but a Switch only from all of it.
fn texts_besides(values: &[Scalar]) -> Vec<Scalar> {
    let text = |text: String| Scalar::Text(text.into());
    let other = (1..).map(|length| text("?".repeat(length))).find(|it| !values.contains(it));
    let numbers = values.iter().filter(|value| !value.is_text());
    let spelled = numbers.flat_map(|number| [number.to_string(), format!("{number}?")]);
    other.into_iter().chain(WORDS.map(String::from).into_iter().chain(spelled).map(text)).collect()
}

/// How the tree uses the value of one key.
struct Usage {
    key: KeyId,
    /// Expressions that use no other key, and whose values are all that the tree learns from it.
    tests: Vec<Data>,
    /// Whether a statement adds a positive whole number to it.
    grows: bool,
    /// Whether it is read in any other way.
    is_computed_with: bool,
}

impl Usage {
    fn of(machine: &Machine, key: KeyId) -> Usage {
        let mut usage = Usage { key, tests: Vec::new(), grows: false, is_computed_with: false };
        let mut nodes: Vec<InstanceId> = machine.key_uses().of_key(key).map(|it| it.node).collect();
        nodes.dedup();
        for node in nodes {
            machine.node(node).visit(|stmt| {
                if let Some(computation) = stmt.computation() {
                    let is_effect = matches!(stmt, dstruct_machine::Stmt::Do(_));
                    usage.add(&computation.code, is_effect);
                }
            });
        }
        usage
    }

    /// Counts the reads of the key in `code`, and those of them that are harmless.
    fn add(&mut self, code: &Data, is_effect: bool) {
        let (mut reads, mut harmless) = (0, 0);
        code.visit(&mut |data| {
            reads +=
                data.accesses().filter(|(key, access)| *key == self.key && access.reads()).count();
            let tests = self.tests_in(data);
            harmless += tests.len() + usize::from(self.ignores_value(data));
            self.tests.extend(tests);
        });
        let statements = match &code.op {
            _ if !is_effect => &[],
            Op::Sequence(statements) => &statements[..],
            _ => std::slice::from_ref(code),
        };
        let increments = statements.iter().filter(|it| self.is_increment(it)).count();
        self.grows |= increments > 0;
        self.is_computed_with |= reads > harmless + increments;
    }

    /// One test for each operand of this operation that is the key, and is only tested.
    fn tests_in(&self, data: &Data) -> Vec<Data> {
        let truth = |operand: &Data| Data::new(Op::Truth(Box::new(operand.clone())));
        let is_test = match &data.op {
            Op::Truth(operand) | Op::Status(operand) | Op::Prefix(Prefix::Not, operand) => {
                self.is_key(operand)
            }
            Op::Case(value, cases, _) => self.is_key(value) && cases.iter().all(is_constant),
            Op::Compare(first, rest) => {
                let operands = || std::iter::once(&**first).chain(rest.iter().map(|it| &it.1));
                let has_text = operands().any(|it| matches!(it.op, Op::Constant(Scalar::Text(_))));
                let is_equality =
                    rest.iter().all(|it| matches!(it.0, Comparison::Equal | Comparison::NotEqual));
                let mut variables = operands().filter(|it| !is_constant(it));
                // The samples do not cover the alphabetical order of texts.
                variables.next().is_some_and(|it| self.is_key(it))
                    && variables.next().is_none()
                    && (is_equality || !has_text)
            }
            Op::Choice(parts) if self.is_key(&parts[0]) => {
                return vec![parts[0].clone().choose(Data::integer(1), Data::integer(0))];
            }
            Op::Infix(first, rest) => {
                let operands = std::iter::once((&rest[0].0, &**first))
                    .chain(rest.iter().map(|it| (&it.0, &it.1)));
                let logical = operands.filter(|it| matches!(it.0, Infix::And | Infix::Or));
                return logical.filter(|it| self.is_key(it.1)).map(|it| truth(it.1)).collect();
            }
            _ => false,
        };
        Vec::from_iter(is_test.then(|| data.clone()))
    }

    /// Whether it asks only whether the key was written.
    fn ignores_value(&self, data: &Data) -> bool {
        matches!(data.op, Op::WasUpdated { key, .. } | Op::PrepareCopy { source: key, .. } if key == self.key)
    }

    /// Whether it is `key += 2` or `key = key + 2`.
    fn is_increment(&self, statement: &Data) -> bool {
        const ADD: Arithmetic = Arithmetic::Add;
        let step = match &statement.op {
            Op::Assign(key, ..) if *key != self.key => return false,
            Op::Assign(_, Assign::Update(ADD), step) => &**step,
            Op::Assign(_, Assign::Create | Assign::Set, sum)
                if let Op::Infix(first, rest) = &sum.op
                    && let [(Infix::Arithmetic(ADD), step)] = &rest[..]
                    && self.is_key(first) =>
            {
                step
            }
            _ => return false,
        };
        matches!(&step.op, Op::Constant(it) if !it.is_text() && it.to_integer() > Some(0))
    }

    fn is_key(&self, data: &Data) -> bool {
        match &data.op {
            Op::Load(key) => *key == self.key,
            Op::Read(read) => read.key == self.key && read.fallback.iter().all(is_constant),
            _ => false,
        }
    }
}

fn is_constant(data: &Data) -> bool {
    matches!(data.op, Op::Constant(_) | Op::Nothing)
}
