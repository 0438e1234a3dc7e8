//! Formulas, with a function for each operator, so that no line grows with a formula.

use dstruct_machine::Status;
use dstruct_model::{BinaryOp, Formula, Name, Subformula, Term, deep};

use super::Lowering;
use crate::code::{Block, Expr, Function, Op, Stmt, Ty};
use crate::names::slug;
use crate::unit::{Hook, Returns};

impl Lowering<'_> {
    pub(super) fn formula(&mut self, formula: &Formula) -> Expr {
        self.subformula(formula.root())
    }

    /// The status that the current action's model gives.
    pub(super) fn model(&mut self, clauses: &[(Status, Formula)]) -> Expr {
        let action = &self.current.instance.call().expect("an action is a call").action;
        self.named_test(action, Ty::Status, |this| {
            let mut body = Block::new();
            for (status, test) in clauses {
                body.push(Stmt::when(this.formula(test), vec![Stmt::Return(this.status(*status))]));
            }
            body.push(Stmt::Return(Expr::Status(Status::RUNNING)));
            body
        })
    }

    /// `None` unless `name` is a value of an enum.
    pub(super) fn enum_test(&mut self, name: &Name) -> Option<Expr> {
        let &(index, value) = self.shared.enum_values.get(name)?;
        let (ty, declared) = (self.use_enum(index), &self.shared.world.enums[index].name);
        let hook = self.hook(declared, true, |this| Hook {
            name: declared.clone(),
            doc: this.shared.doc("present value of", declared),
            params: Vec::new(),
            returns: Returns::Value(ty),
        });
        Some(self.named_test(name, Ty::Bool, |this| {
            let now = this.local("now", ty);
            let is_it = now.clone().op(Op::Equal, Expr::Variant(index, value));
            vec![Stmt::Set(now, Expr::Hook(hook, Vec::new())), Stmt::Return(is_it)]
        }))
    }

    fn subformula(&mut self, formula: Subformula<'_>) -> Expr {
        deep(|| match formula.term() {
            Term::Constant(value) => Expr::Bool(value),
            Term::Event(..) => Expr::Bool(false),
            Term::Atom(name) => self.atom(name),
            Term::Unary(_, operand) => self.subformula(operand).negated(),
            Term::Chain(op, operands) => {
                let operands = operands.into_iter().map(|it| self.subformula(it)).collect();
                self.test("", Ty::Bool, |this| this.chain(op, operands))
            }
        })
    }

    fn atom(&mut self, name: &Name) -> Expr {
        if let Some(defined) = self.shared.world.defined.get(name) {
            return self
                .named_test(name, Ty::Bool, |this| vec![Stmt::Return(this.formula(defined))]);
        }
        self.enum_test(name).unwrap_or_else(|| {
            let hook = self.condition_hook(name);
            if self.is_short(hook) {
                return Expr::Hook(hook, Vec::new());
            }
            self.named_test(name, Ty::Bool, |this| this.call_with_ports(hook, None, Vec::new()))
        })
    }

    /// Checks the operands from left to right for as long as the answer is open.
    fn chain(&mut self, op: BinaryOp, mut operands: Vec<Expr>) -> Block {
        if op == BinaryOp::Iff {
            let same = self.local("same", Ty::Bool);
            let flip = Stmt::Set(same.clone(), same.clone().negated());
            let mut body = vec![Stmt::Set(same.clone(), operands.remove(0))];
            body.extend(
                operands.into_iter().map(|it| Stmt::when(it.negated(), vec![flip.clone()])),
            );
            body.push(Stmt::Return(same));
            return body;
        }
        let last = operands.pop().expect("a chain has operands");
        let earlier = operands.into_iter().map(|operand| {
            let settles = if op == BinaryOp::Or { operand } else { operand.negated() };
            Stmt::when(settles, vec![Stmt::Return(Expr::Bool(op != BinaryOp::And))])
        });
        earlier.chain([Stmt::Return(last)]).collect()
    }

    /// A function that is written once for each name.
    fn named_test(&mut self, name: &Name, ty: Ty, write: impl FnOnce(&mut Self) -> Block) -> Expr {
        if let Some(function) = self.named_tests.get(name) {
            return Expr::Own(function.clone(), Vec::new());
        }
        let call = self.test(name, ty, write);
        let function = self.tests.last().expect("it has just been added");
        self.named_tests.insert(name.clone(), function.name.clone());
        call
    }

    fn test(&mut self, title: &str, ty: Ty, write: impl FnOnce(&mut Self) -> Block) -> Expr {
        let function = self.function(String::new(), &[], Some(ty), write);
        let name = format!("test_{}_{}", self.tests.len(), slug(title));
        let name = name.trim_end_matches('_');
        self.tests.push(Function { name: name.into(), ..function });
        Expr::Own(name.into(), Vec::new())
    }
}
