//! Functions in C.

use dstruct_machine::Status;

use super::Section;
use super::layout::{doc, list};
use super::literals::literal;
use crate::code::{Expr, Function, Linkage, Stmt, Ty, Wrap};
use crate::text::INDENT;
use crate::tidy::diverges;

impl Section<'_> {
    pub(super) fn signature(&mut self, function: &Function, end: &str) {
        let linkage = if function.linkage == Linkage::Apart { "APART" } else { "INLINE" };
        let returns = function.returns.map_or("void".into(), |ty| self.names.ty(ty));
        let head = format!("DSTRUCT_{linkage} {returns} {}(", self.own.functions[&function.name]);
        let own = function.params.iter().map(|&(name, ty)| self.names.variable(ty, name));
        let params = [format!("{} *tree", self.own.state), "void *user".into()];
        let params: Vec<String> = params.into_iter().chain(own).collect();
        list(self.out, &head, &params, &format!("){end}"), "");
    }

    pub(super) fn function(&mut self, function: &Function) {
        self.out.gap();
        if function.linkage != Linkage::Public {
            doc(self.out, &function.doc);
        }
        self.signature(function, " {");
        self.out.indent += INDENT;
        let uses_tree =
            function.has(|it| matches!(it, Expr::Own(..) | Expr::Key(_) | Expr::Slot(..)));
        let own = function.params.iter().map(|&(name, _)| (name, function.uses_local(name)));
        for (name, is_used) in
            [("tree", uses_tree), ("user", function.uses_user())].into_iter().chain(own)
        {
            if !is_used {
                self.out.line(format!("(void){name};"));
            }
        }
        self.block(&function.body, function);
        self.out.close("}");
    }

    fn block(&mut self, block: &[Stmt], function: &Function) {
        block.iter().for_each(|stmt| self.stmt(stmt, function));
    }

    fn stmt(&mut self, stmt: &Stmt, function: &Function) {
        match stmt {
            // Nothing else is zero for every type, in both C and C++.
            Stmt::Let { name, ty: ty @ Ty::Opaque(_), value: Expr::Zero(_), .. } => {
                self.out.line(format!("static {};", self.names.variable(*ty, name)));
            }
            Stmt::Let { name, ty, value, .. } => {
                self.put(&format!("{} = ", self.names.variable(*ty, name)), value);
            }
            Stmt::Set(place, Expr::Binary(left, op, right))
                if **left == *place && op.computes() =>
            {
                self.put(&format!("{} {}= ", self.place(place), op.symbol()), right);
            }
            Stmt::Set(place, value) => self.put(&format!("{} = ", self.place(place)), value),
            Stmt::Do(call) => self.put("", call),
            Stmt::Return(value) => self.put("return ", value),
            Stmt::Throw(call) => {
                self.put("", call);
                let stand_in = function.returns.map(|ty| match ty {
                    Ty::Status => Expr::Status(Status::FAILURE),
                    ty => Expr::Zero(ty),
                });
                match stand_in {
                    Some(value) => self.put("return ", &value),
                    None => self.out.line("return;"),
                }
            }
            Stmt::If(..) => self.branches("if", stmt, function),
            Stmt::Switch(value, arms, rest) => {
                self.out.line(format!("switch ({}) {{", self.expr(value)));
                let arms = arms.iter().map(|(number, arm)| (format!("case {number}:"), arm));
                for (label, arm) in arms.chain([("default:".into(), rest)]) {
                    self.out.open(label);
                    self.block(arm, function);
                    if !diverges(arm) {
                        self.out.line("break;");
                    }
                    self.out.indent -= INDENT;
                }
                self.out.line("}");
            }
            Stmt::While(cond, body) => {
                let head = cond.as_ref().map(|cond| format!("while ({}) {{", self.expr(cond)));
                self.out.open(head.as_deref().unwrap_or("for (;;) {"));
                self.block(body, function);
                self.out.close("}");
            }
            Stmt::Once(body) => {
                self.out.open("do {");
                self.block(body, function);
                self.out.close("} while (0);");
            }
            Stmt::Break => self.out.line("break;"),
            Stmt::Continue => self.out.line("continue;"),
        }
    }

    fn branches(&mut self, before: &str, stmt: &Stmt, function: &Function) {
        let Stmt::If(cond, then, otherwise) = stmt else { return };
        self.out.open(format!("{before} ({}) {{", self.expr(cond)));
        self.block(then, function);
        self.out.indent -= INDENT;
        match &otherwise[..] {
            [] => self.out.line("}"),
            [next @ Stmt::If(..)] => self.branches("} else if", next, function),
            _ => {
                self.out.open("} else {");
                self.block(otherwise, function);
                self.out.close("}");
            }
        }
    }

    fn put(&mut self, before: &str, expr: &Expr) {
        match self.call(expr) {
            Some((name, arguments)) => {
                list(self.out, &format!("{before}{name}("), &arguments, ");", "")
            }
            None => self.out.line(format!("{before}{};", self.expr(expr))),
        }
    }

    /// The name and the arguments, if it is a call.
    fn call(&self, expr: &Expr) -> Option<(String, Vec<String>)> {
        let (name, first, arguments): (_, &[&str], _) = match expr {
            Expr::Own(name, rest) => (self.own.functions[name].clone(), &["tree", "user"], rest),
            Expr::Hook(index, rest) => (self.names.hooks[*index].clone(), &["user"], rest),
            Expr::Helper(helper, rest) => (format!("dstruct_{}", helper.name()), &[], rest),
            Expr::Apply(builtin, _, rest) => (format!("dstruct_{}", builtin.name()), &[], rest),
            _ => return None,
        };
        let first = first.iter().map(|&argument| argument.into());
        Some((name, first.chain(arguments.iter().map(|argument| self.expr(argument))).collect()))
    }

    fn place(&self, expr: &Expr) -> String {
        let Expr::Slot(array, at, offset) = expr else { return self.expr(expr) };
        let offset = offset.as_ref().map(|offset| format!(" + {offset}")).unwrap_or_default();
        format!("tree->{}[{at}{offset}]", self.own.arrays[*array])
    }

    pub(super) fn expr(&self, expr: &Expr) -> String {
        let operand = |part: &Expr, is_compound: bool| match self.expr(part) {
            text if is_compound => format!("({text})"),
            text => text,
        };
        match expr {
            Expr::Bool(_)
            | Expr::Integer(_)
            | Expr::Float(_)
            | Expr::Double(_)
            | Expr::Text(_)
            | Expr::Variant(..) => literal(expr, self.names),
            Expr::Status(Status(number)) => self.file.statuses[*number as usize - 1].clone(),
            Expr::Halt => "DSTRUCT_HALT".into(),
            Expr::Zero(Ty::Bool) => "false".into(),
            Expr::Zero(Ty::Status) => "DSTRUCT_RUNNING".into(),
            Expr::Zero(Ty::Enum(index)) => self.expr(&Expr::Variant(*index, 0)),
            Expr::Zero(Ty::Text) | Expr::Absent => "NULL".into(),
            Expr::Zero(_) => "0".into(),
            Expr::Local(name) => name.to_string(),
            Expr::Key(index) => format!("tree->{}", self.own.keys[*index]),
            Expr::Slot(array, ..) if self.tree.arrays[*array].ty == Ty::Status => {
                format!("(dstruct_status){}", self.place(expr))
            }
            Expr::Slot(..) => self.place(expr),
            Expr::Not(inner) => format!("!{}", operand(inner, inner.is_compound())),
            Expr::Negate(inner) => {
                format!(
                    "-{}",
                    operand(inner, inner.is_compound() || matches!(**inner, Expr::Negate(_)))
                )
            }
            Expr::Binary(left, op, right) | Expr::Partial(left, op, right) => {
                let [left, right] = [(left, false), (right, true)]
                    .map(|(it, is_right)| operand(it, op.encloses(it, is_right)));
                format!("{left} {} {right}", op.symbol())
            }
            Expr::Join(is_all, parts) => {
                let parts = parts.iter().map(|part| operand(part, matches!(part, Expr::Join(..))));
                parts.collect::<Vec<_>>().join(if *is_all { " && " } else { " || " })
            }
            Expr::Cast(inner, ty) | Expr::Widen(inner, ty) => {
                format!("({}){}", self.names.ty(*ty), operand(inner, inner.is_compound()))
            }
            Expr::Own(..) | Expr::Hook(..) | Expr::Helper(..) | Expr::Apply(..) => {
                let (name, arguments) = self.call(expr).expect("it is a call");
                format!("{name}({})", arguments.join(", "))
            }
            Expr::Wrap(Wrap::Borrow | Wrap::BorrowMut | Wrap::SomeScalar, inner) => {
                format!("&{}", self.place(inner))
            }
            Expr::Wrap(Wrap::View, inner) => format!("dstruct_text({})", self.expr(inner)),
            Expr::Wrap(Wrap::Some | Wrap::Keep | Wrap::Copy, inner) => self.expr(inner),
        }
    }
}
