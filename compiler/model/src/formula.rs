//! Boolean and temporal formulas, stored flat so that no depth overflows the stack.

mod event;
mod print;

use std::sync::Arc;

pub use self::event::Event;
use crate::{Name, NodePath, ValueTest};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Next,
    Eventually,
    Always,
    /// `F[<=N]`: in this step or one of the next N.
    Within(u32),
    /// `G[<=N]`: in this step and each of the next N.
    Throughout(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Until,
    Release,
    WeakUntil,
    And,
    Or,
    Implies,
    Iff,
}

/// The outermost operator or atom of a formula, with operands of type `T`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term<'a, T> {
    Constant(bool),
    /// A condition, an enum value or a spec.
    Atom(&'a Name),
    /// An atom about a node, such as `ticked(N)`. A formula about one state has none.
    Event(Event, &'a NodePath),
    /// An atom about values, such as `health < 30`.
    Test(&'a ValueTest),
    Unary(UnaryOp, T),
    /// Two or more operands, which group to the right.
    Chain(BinaryOp, Vec<T>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Symbol {
    Constant(bool),
    Atom(Name),
    Event(Event, NodePath),
    Test(Arc<ValueTest>),
    Unary(UnaryOp),
    Chain(BinaryOp, u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Cell {
    symbol: Symbol,
    /// The number of cells in the subformula that ends at this cell, including this cell.
    size: u32,
}

/// A formula in postfix order. Cheap to clone.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Formula(Arc<[Cell]>);

/// A borrowed part of a [`Formula`], for walking it from the top.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subformula<'a>(&'a [Cell]);

impl Formula {
    pub fn constant(value: bool) -> Formula {
        Formula(Arc::new([Cell { symbol: Symbol::Constant(value), size: 1 }]))
    }

    pub fn atom(name: impl Into<Name>) -> Formula {
        Formula(Arc::new([Cell { symbol: Symbol::Atom(name.into()), size: 1 }]))
    }

    pub fn event(event: Event, node: impl Into<NodePath>) -> Formula {
        Formula(Arc::new([Cell { symbol: Symbol::Event(event, node.into()), size: 1 }]))
    }

    pub fn test(test: ValueTest) -> Formula {
        Formula(Arc::new([Cell { symbol: Symbol::Test(Arc::new(test)), size: 1 }]))
    }

    /// Applies `op` to a copy of `operand`. Use a [`FormulaBuilder`] to avoid the copy.
    pub fn unary(op: UnaryOp, operand: &Formula) -> Formula {
        let mut builder = FormulaBuilder::default();
        builder.push(operand.root());
        builder.unary(op);
        builder.finish()
    }

    /// Joins `operands` with `op`. A single operand is returned as it is. With no operands the
    /// result is `false` for `Or`, and otherwise `true`.
    pub fn chain<'a>(op: BinaryOp, operands: impl IntoIterator<Item = &'a Formula>) -> Formula {
        let mut builder = FormulaBuilder::default();
        let count = operands.into_iter().map(|operand| builder.push(operand.root())).count();
        builder.chain(op, count);
        builder.finish()
    }

    pub fn root(&self) -> Subformula<'_> {
        Subformula(&self.0)
    }

    /// The number of atoms, constants and operators.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Every atom, from left to right, with repeats.
    pub fn atoms(&self) -> impl Iterator<Item = &Name> {
        self.0.iter().filter_map(|cell| match &cell.symbol {
            Symbol::Atom(name) => Some(name),
            _ => None,
        })
    }

    /// The path in each atom such as `ticked(N)`, from left to right, with repeats.
    /// [`Formula::atoms`] leaves those atoms out.
    pub fn nodes(&self) -> impl Iterator<Item = &NodePath> {
        self.0.iter().filter_map(|cell| match &cell.symbol {
            Symbol::Event(_, node) => Some(node),
            _ => None,
        })
    }

    /// Every atom about values, from left to right, with repeats. [`Formula::atoms`] leaves them
    /// out.
    pub fn tests(&self) -> impl Iterator<Item = &ValueTest> {
        self.0.iter().filter_map(|cell| match &cell.symbol {
            Symbol::Test(test) => Some(&**test),
            _ => None,
        })
    }

    /// Computes a value from the atoms up, without recursion.
    pub fn fold<'a, T>(&'a self, mut combine: impl FnMut(Term<'a, T>) -> T) -> T {
        let Ok(value) = self.try_fold(|term| Ok::<_, std::convert::Infallible>(combine(term)));
        value
    }

    pub fn try_fold<'a, T, E>(
        &'a self,
        mut combine: impl FnMut(Term<'a, T>) -> Result<T, E>,
    ) -> Result<T, E> {
        const WELL_FORMED: &str = "the builder gives every operator its operands";
        let mut stack = Vec::new();
        for cell in self.0.iter() {
            let term = match &cell.symbol {
                Symbol::Constant(value) => Term::Constant(*value),
                Symbol::Atom(name) => Term::Atom(name),
                Symbol::Event(event, node) => Term::Event(*event, node),
                Symbol::Test(test) => Term::Test(test),
                Symbol::Unary(op) => Term::Unary(*op, stack.pop().expect(WELL_FORMED)),
                Symbol::Chain(op, count) => {
                    Term::Chain(*op, stack.drain(stack.len() - *count as usize..).collect())
                }
            };
            stack.push(combine(term)?);
        }
        Ok(stack.pop().expect(WELL_FORMED))
    }
}

impl<'a> Subformula<'a> {
    pub fn term(self) -> Term<'a, Subformula<'a>> {
        let (top, mut rest) = self.0.split_last().expect("a formula has a cell");
        match &top.symbol {
            Symbol::Constant(value) => Term::Constant(*value),
            Symbol::Atom(name) => Term::Atom(name),
            Symbol::Event(event, node) => Term::Event(*event, node),
            Symbol::Test(test) => Term::Test(test),
            Symbol::Unary(op) => Term::Unary(*op, Subformula(rest)),
            Symbol::Chain(op, _) => {
                let mut operands = Vec::new();
                while let Some(last) = rest.last() {
                    let (before, operand) = rest.split_at(rest.len() - last.size as usize);
                    operands.push(Subformula(operand));
                    rest = before;
                }
                operands.reverse();
                Term::Chain(*op, operands)
            }
        }
    }

    pub fn to_formula(self) -> Formula {
        Formula(self.0.into())
    }
}

/// A stack of formulas: push the operands, then apply their operator.
#[derive(Debug, Default)]
pub struct FormulaBuilder {
    cells: Vec<Cell>,
}

impl FormulaBuilder {
    pub fn constant(&mut self, value: bool) {
        self.apply(Symbol::Constant(value), 0);
    }

    pub fn atom(&mut self, name: Name) {
        self.apply(Symbol::Atom(name), 0);
    }

    pub fn event(&mut self, event: Event, node: NodePath) {
        self.apply(Symbol::Event(event, node), 0);
    }

    pub fn test(&mut self, test: ValueTest) {
        self.apply(Symbol::Test(Arc::new(test)), 0);
    }

    pub fn push(&mut self, formula: Subformula<'_>) {
        self.cells.extend_from_slice(formula.0);
    }

    /// Applies `op` to the top formula. Two negations cancel, so a Boolean formula is no deeper
    /// than its parentheses make it.
    pub fn unary(&mut self, op: UnaryOp) {
        let cancels = |top: &mut Cell| op == UnaryOp::Not && top.symbol == Symbol::Unary(op);
        if self.cells.pop_if(cancels).is_none() {
            self.apply(Symbol::Unary(op), 1);
        }
    }

    /// Joins the top `count` formulas, as [`Formula::chain`] does.
    pub fn chain(&mut self, op: BinaryOp, count: usize) {
        match count {
            0 => self.constant(op != BinaryOp::Or),
            1 => {}
            _ => self.apply(Symbol::Chain(op, count as u32), count),
        }
    }

    fn apply(&mut self, symbol: Symbol, operands: usize) {
        let mut start = self.cells.len();
        for _ in 0..operands {
            start -= self.cells[start - 1].size as usize;
        }
        self.cells.push(Cell { symbol, size: (self.cells.len() - start + 1) as u32 });
    }

    /// # Panics
    /// Unless the stack holds exactly one formula.
    pub fn finish(self) -> Formula {
        let size = self.cells.last().map(|top| top.size as usize);
        assert_eq!(size, Some(self.cells.len()), "a formula has one root");
        Formula(self.cells.into())
    }
}
