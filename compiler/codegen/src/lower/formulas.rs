//! The functions that test formulas: one for each routine, and for each atom that needs one.

use dstruct_machine::{self as ir, RoutineId};
use dstruct_model::{Name, deep};

use super::Lowering;
use super::control::Nesting;
use crate::code::{Block, Expr, Function, Op, Stmt, Ty};
use crate::names::slug;
use crate::unit::{Hook, Returns};

impl Lowering<'_> {
    /// The call of a routine, and the type of its value.
    pub(super) fn routine(&mut self, id: RoutineId) -> (Expr, Ty) {
        let routine = self.machine.routine(id);
        let ty = if routine.returns_status { Ty::Status } else { Ty::Bool };
        if let [ir::Stmt::Return(ir::Expr::Status(status))] = routine.code[..] {
            return (self.status(status), ty);
        }
        if !self.routines.contains_key(&id) {
            let title = routine.name.as_deref().unwrap_or_default();
            let write = |this: &mut Self| this.block(&routine.code, &mut Nesting::returning(ty));
            let call = deep(|| self.test(title, ty, write));
            self.routines.insert(id, call);
        }
        (self.routines[&id].clone(), ty)
    }

    /// `None` unless `name` is a value of an enum.
    pub(super) fn enum_test(&mut self, name: &Name) -> Option<Expr> {
        let &(index, value) = self.shared.enum_values.get(name)?;
        let (ty, declared) = (self.leaves.use_enum(index), &self.shared.world.enums[index].name);
        let hook = self.hook(declared, true, |this| Hook {
            name: declared.clone(),
            doc: this.shared.doc("present value of", declared),
            params: Vec::new(),
            returns: Returns::Value(ty),
        });
        Some(self.named_test(name, |this| {
            let now = this.local("now", ty);
            let is_it = now.clone().op(Op::Equal, Expr::Variant(index, value));
            vec![Stmt::Set(now, Expr::Hook(hook, Vec::new())), Stmt::Return(is_it)]
        }))
    }

    pub(super) fn atom(&mut self, name: &Name) -> Expr {
        self.enum_test(name).unwrap_or_else(|| {
            let hook = self.condition_hook(name);
            if self.is_short(hook) {
                return Expr::Hook(hook, Vec::new());
            }
            self.named_test(name, |this| this.call_with_ports(hook, None, Vec::new()))
        })
    }

    /// A function that is written once for each name.
    fn named_test(&mut self, name: &Name, write: impl FnOnce(&mut Self) -> Block) -> Expr {
        if let Some(function) = self.named_tests.get(name) {
            return Expr::Own(function.clone(), Vec::new());
        }
        let call = self.test(name, Ty::Bool, write);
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
