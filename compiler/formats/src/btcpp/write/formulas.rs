//! A formula as a tree of the conditions in it, so that users implement only those.

use dstruct_model::exported::{
    ALWAYS_FAILURE, ALWAYS_SUCCESS, INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, WHILE_DO_ELSE,
};
use dstruct_model::{BinaryOp, Name, Subformula, Term};

use super::Task::{Close, Formula, Open, Operator};
use super::{At, XmlWriter};
use crate::btcpp::calls;
use crate::btcpp::model::Kind;

impl<'a> XmlWriter<'a, '_> {
    /// A formula in a structure is about one state, so it has no temporal operator.
    pub(super) fn formula(&mut self, at: At<'a>, formula: Subformula<'a>) {
        self.terms += 1;
        let negation = |operand| [Open(INVERTER), Formula(operand), Close];
        let (op, operands) = match formula.term() {
            Term::Constant(true) => return self.open_until_done(at, ALWAYS_SUCCESS, []),
            Term::Test(test) => return self.comparison(at, test),
            Term::Constant(false) | Term::Event(..) => {
                return self.open_until_done(at, ALWAYS_FAILURE, []);
            }
            Term::Atom(name) => return self.atom(at, name),
            Term::Unary(_, operand) => return self.then(at, negation(operand)),
            Term::Chain(op, operands) => (op, operands),
        };
        let (&last, earlier) = operands.split_last().expect("a chain has operands");
        let mut tasks = Vec::new();
        match op {
            BinaryOp::Iff => {
                // `<=>` is associative, so the first two can be the test of the third, and so on.
                tasks.extend(earlier.iter().map(|_| Open(WHILE_DO_ELSE)));
                tasks.push(Formula(operands[0]));
                for &operand in &operands[1..] {
                    tasks.extend(
                        [Formula(operand)].into_iter().chain(negation(operand)).chain([Close]),
                    );
                }
            }
            BinaryOp::Implies => {
                tasks.push(Operator(REACTIVE_FALLBACK));
                tasks.extend(
                    earlier.iter().copied().flat_map(negation).chain([Formula(last), Close]),
                );
            }
            _ => {
                tasks.push(Operator(if op == BinaryOp::And {
                    REACTIVE_SEQUENCE
                } else {
                    REACTIVE_FALLBACK
                }));
                tasks.extend(operands.iter().copied().map(Formula).chain([Close]));
            }
        }
        self.then(at, tasks);
    }

    fn atom(&mut self, at: At<'a>, name: &'a Name) {
        if let Some(formula) = self.world.defined.get(name) {
            return self.then(at, [Formula(formula.root())]);
        }
        if let Err(fault) = calls::check_atom(self.target.engine(self.db), name) {
            self.refuse(self.location(at), fault);
        }
        self.model.add(name, Kind::Condition, &[]);
        self.open_node(at, name, Kind::Condition, []);
    }
}
