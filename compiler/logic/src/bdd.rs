//! Sets of states and of transitions, as binary decision diagrams under a [`Budget`].
//!
//! This is the only file that knows the library. Its operations keep their stacks on the heap and
//! ask a closure about every pair of nodes, which is where they are counted and cut short. OxiDD
//! is about as fast on our problems, but cannot be stopped within an operation.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use dstruct_model::Budget;
use rustc_hash::FxHashMap;

use crate::limits::{Bounded, MAX_BITS, Stop};

/// The memory that an operation's tables take for each call of its closure, allowing for their
/// growth.
const BYTES_PER_STEP: usize = 24;

/// What an operation costs before it visits a node.
const STEPS_PER_OPERATION: usize = 16;

/// Selects the current or the next state of a transition. The two copies of a bit are neighbours in
/// the variable order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Time {
    Now = 0,
    Next = 1,
}

#[derive(Clone)]
pub(crate) struct Set(Rc<Counted>);

struct Counted {
    bdd: Bdd,
    live_nodes: Rc<Cell<usize>>,
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.live_nodes.update(|count| count - self.bdd.size());
    }
}

impl Set {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.bdd.is_false()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.0.bdd.is_true()
    }

    pub(crate) fn contains(&self, state: &[bool]) -> bool {
        let bdd = &self.0.bdd;
        let mut node = bdd.root_pointer();
        while !node.is_terminal() {
            node = link(bdd, node, state[bdd.var_of(node).to_index() / 2]);
        }
        node.is_one()
    }

    /// Picks a state of this set that is close to `near`: each bit in turn keeps its value if it
    /// can. The set must not be empty.
    pub(crate) fn state_near(&self, near: &[bool]) -> Vec<bool> {
        assert!(!self.is_empty(), "an empty set has no state");
        let (bdd, mut state) = (&self.0.bdd, near.to_vec());
        let mut node = bdd.root_pointer();
        while !node.is_terminal() {
            let bit = &mut state[bdd.var_of(node).to_index() / 2];
            *bit ^= link(bdd, node, *bit).is_zero();
            node = link(bdd, node, *bit);
        }
        state
    }
}

fn link(bdd: &Bdd, node: BddPointer, value: bool) -> BddPointer {
    if value { bdd.high_link_of(node) } else { bdd.low_link_of(node) }
}

/// All states of a fixed number of bits.
pub(crate) struct Space<'a> {
    bits: usize,
    budget: &'a Budget<'a>,
    live_nodes: Rc<Cell<usize>>,
}

type Truth = Option<bool>;

impl<'a> Space<'a> {
    pub(crate) fn new(bits: usize, budget: &'a Budget<'a>) -> Bounded<Space<'a>> {
        if bits > MAX_BITS {
            return Err(Stop::Variables);
        }
        Ok(Space { bits, budget, live_nodes: Rc::default() })
    }

    pub(crate) fn bits(&self) -> usize {
        self.bits
    }

    pub(crate) fn budget(&self) -> &'a Budget<'a> {
        self.budget
    }

    pub(crate) fn constant(&self, value: bool) -> Set {
        self.set_of(&self.terminals()[..=usize::from(value)])
    }

    /// The states in which `values` are the bits from `first` on.
    pub(crate) fn cube(&self, first: usize, values: &[bool]) -> Set {
        let mut nodes = self.terminals().to_vec();
        for (offset, &value) in values.iter().enumerate().rev() {
            let (rest, zero) = (BddPointer::from_index(nodes.len() - 1), BddPointer::zero());
            let (low, high) = if value { (zero, rest) } else { (rest, zero) };
            nodes.push(BddNode::mk_node(BddVariable::from_index(2 * (first + offset)), low, high));
        }
        self.set_of(&nodes)
    }

    /// The states in which the number in these bits, highest bit first, lies in `range`. The bits
    /// must have room for its end.
    pub(crate) fn between(&self, bits: &[usize], range: &RangeInclusive<u64>) -> Bounded<Set> {
        let [mut above, mut below] = [self.constant(true), self.constant(true)];
        for (place, &bit) in bits.iter().rev().enumerate() {
            let (one, zero) = (self.cube(bit, &[true]), self.cube(bit, &[false]));
            above = match range.start() >> place & 1 {
                1 => self.and(&one, &above)?,
                _ => self.or(&one, &above)?,
            };
            below = match range.end() >> place & 1 {
                1 => self.or(&zero, &below)?,
                _ => self.and(&zero, &below)?,
            };
        }
        self.and(&above, &below)
    }

    /// The transitions that take one from the number in these bits, highest bit first.
    pub(crate) fn decrements(&self, bits: &[usize]) -> Bounded<Set> {
        let (mut one_less, mut same) = (self.constant(false), self.constant(true));
        for &bit in bits {
            let goes = |from: bool, to: bool| {
                self.and(&self.cube(bit, &[from]), &self.at(Time::Next, &self.cube(bit, &[to])))
            };
            let borrows = self.and(&one_less, &goes(false, true)?)?;
            one_less = self.or(&borrows, &self.and(&same, &goes(true, false)?)?)?;
            same = self.and(&same, &self.or(&goes(false, false)?, &goes(true, true)?)?)?;
        }
        Ok(one_less)
    }

    /// The transitions that go from the first number of a pair to the second. A number is held in
    /// the first `bits` bits of a state, highest bit first. `pairs` must not be empty.
    pub(crate) fn pairs(&self, bits: usize, pairs: &[(u32, u32)]) -> Bounded<Set> {
        self.budget.spend_holding(pairs.len() * bits, || self.live_bytes())?;
        let code = |&(from, to): &(u32, u32)| {
            let digits = (0..bits).rev().map(|place| (from >> place & 1) << 1 | to >> place & 1);
            (digits.fold(0_u64, |code, digit| code << 2 | u64::from(digit)), BddPointer::one())
        };
        let mut level: Vec<_> = pairs.iter().map(code).collect();
        level.sort_unstable_by_key(|&(code, _)| code);
        let mut nodes = self.terminals().to_vec();
        for variable in (0..2 * bits).rev().map(BddVariable::from_index) {
            let mut known = FxHashMap::default();
            let above = level.chunk_by(|left, right| left.0 >> 1 == right.0 >> 1).map(|halves| {
                let mut links = [BddPointer::zero(); 2];
                halves.iter().for_each(|&(code, node)| links[code as usize & 1] = node);
                let add = || {
                    nodes.push(BddNode::mk_node(variable, links[0], links[1]));
                    BddPointer::from_index(nodes.len() - 1)
                };
                let is_needless = links[0] == links[1];
                (
                    halves[0].0 >> 1,
                    if is_needless { links[0] } else { *known.entry(links).or_insert_with(add) },
                )
            });
            level = above.collect();
        }
        Ok(self.set_of(&nodes))
    }

    /// Moves a set of states to the given end of a transition.
    pub(crate) fn at(&self, time: Time, states: &Set) -> Set {
        let mut nodes = states.0.bdd.clone().to_nodes();
        for node in nodes.iter_mut().skip(2) {
            node.var = BddVariable::from_index(node.var.to_index() & !1 | time as usize);
        }
        self.set_of(&nodes)
    }

    pub(crate) fn not(&self, set: &Set) -> Set {
        self.keep(set.0.bdd.not())
    }

    pub(crate) fn and(&self, left: &Set, right: &Set) -> Bounded<Set> {
        match (left.is_full(), right.is_full()) {
            (true, _) => Ok(right.clone()),
            (_, true) => Ok(left.clone()),
            _ => self.apply(left, right, op_function::and),
        }
    }

    pub(crate) fn or(&self, left: &Set, right: &Set) -> Bounded<Set> {
        self.apply(left, right, op_function::or)
    }

    pub(crate) fn minus(&self, left: &Set, right: &Set) -> Bounded<Set> {
        self.apply(left, right, op_function::and_not)
    }

    pub(crate) fn is_subset(&self, left: &Set, right: &Set) -> Bounded<bool> {
        Ok(Rc::ptr_eq(&left.0, &right.0) || self.minus(left, right)?.is_empty())
    }

    /// Intersects `sets`. It does so in pairs, since each operation copies both of its operands.
    pub(crate) fn all(&self, mut sets: Vec<Set>) -> Bounded<Set> {
        while sets.len() > 1 {
            let pairs = sets.chunks(2).map(|pair| match pair {
                [left, right] => self.and(left, right),
                _ => Ok(pair[0].clone()),
            });
            sets = pairs.collect::<Bounded<_>>()?;
        }
        Ok(sets.pop().unwrap_or_else(|| self.constant(true)))
    }

    /// The union of `sets`.
    pub(crate) fn any(&self, sets: impl IntoIterator<Item = Set>) -> Bounded<Set> {
        Ok(self.not(&self.all(sets.into_iter().map(|set| self.not(&set)).collect())?))
    }

    /// The successors of `states` under `transitions` if `time` is `Now`, and otherwise their
    /// predecessors.
    pub(crate) fn across(&self, transitions: &Set, time: Time, states: &Set) -> Bounded<Set> {
        let start = self.budget.used();
        let ends = Bdd::binary_op_nested(
            &transitions.0.bdd,
            &self.at(time, states).0.bdd,
            |variable| variable.to_index() % 2 == time as usize,
            self.budgeted(start, op_function::and),
            self.budgeted(start, op_function::or),
        );
        let ends = self.finish(ends)?;
        Ok(if time == Time::Now { self.at(Time::Now, &ends) } else { ends })
    }

    fn apply(&self, left: &Set, right: &Set, op: impl Fn(Truth, Truth) -> Truth) -> Bounded<Set> {
        let op = self.budgeted(self.budget.used(), op);
        self.finish(Bdd::binary_op(&left.0.bdd, &right.0.bdd, op))
    }

    /// Wraps `op` so that each call spends a step. Once the budget is spent, it answers `false` for
    /// every pair of nodes. The operation then ends quickly, and `finish` drops its result.
    fn budgeted(
        &self,
        start: u64,
        op: impl Fn(Truth, Truth) -> Truth,
    ) -> impl Fn(Truth, Truth) -> Truth {
        move |left, right| {
            let tables = || (self.budget.used() - start) as usize * BYTES_PER_STEP;
            match self.budget.spend_holding(1, || self.live_bytes() + tables()) {
                Ok(()) => op(left, right),
                Err(_) => Some(false),
            }
        }
    }

    fn finish(&self, result: Bdd) -> Bounded<Set> {
        self.budget.spend_holding(STEPS_PER_OPERATION, || self.live_bytes())?;
        Ok(self.keep(result))
    }

    /// The memory of all live diagrams, given that a diagram's vector may be twice as long as it
    /// needs to be.
    fn live_bytes(&self) -> usize {
        2 * self.live_nodes.get() * size_of::<BddNode>()
    }

    fn terminals(&self) -> [BddNode; 2] {
        let variables = 2 * self.bits as u16;
        [BddNode::mk_zero(variables), BddNode::mk_one(variables)]
    }

    fn set_of(&self, nodes: &[BddNode]) -> Set {
        self.keep(Bdd::from_nodes(nodes).expect("the nodes are in order"))
    }

    fn keep(&self, bdd: Bdd) -> Set {
        self.live_nodes.update(|count| count + bdd.size());
        Set(Rc::new(Counted { bdd, live_nodes: self.live_nodes.clone() }))
    }
}
