//! Functions in Rust.

use dstruct_machine::Status;

use super::Module;
use super::layout::{Shape, doc, header, signature, statement};
use crate::code::{Expr, Function, Linkage, Stmt, Ty, Wrap};
use crate::text::INDENT;

/// Where a block stands.
#[derive(Clone, Copy, Default)]
struct Context {
    /// Whether its value is the function's.
    is_tail: bool,
    /// Whether a `Break` leaves a labelled block.
    is_in_once: bool,
}

impl Module<'_> {
    pub(super) fn function(&mut self, function: &Function) {
        self.out.gap();
        doc(self.out, &function.doc);
        if function.linkage == Linkage::Apart {
            self.out.line("#[inline(never)]");
        }
        let named = |name: &str, is_used| format!("{}{name}", if is_used { "" } else { "_" });
        let params = function.params.iter();
        let params =
            params.map(|&(name, ty)| (named(name, function.uses_local(name)), self.names.ty(ty)));
        let user = format!("&mut impl Leaves{}", if self.names.is_generic { "<T>" } else { "" });
        let params = params.chain([(named("user", function.uses_user()), user)]).collect();
        let visibility = if function.linkage == Linkage::Public { "pub " } else { "" };
        let head = format!("{visibility}fn {}", function.name);
        let returns = function.returns.map(|ty| self.names.ty(ty));
        if function.body.is_empty() {
            return signature(self.out, &head, params, returns, " {}");
        }
        signature(self.out, &head, params, returns, " {");
        self.out.indent += INDENT;
        self.block(&function.body, Context { is_tail: true, ..Context::default() });
        self.out.close("}");
    }

    fn block(&mut self, block: &[Stmt], context: Context) {
        for (stmt, count) in block.iter().zip(1..) {
            self.stmt(
                stmt,
                Context { is_tail: context.is_tail && count == block.len(), ..context },
            );
        }
    }

    fn stmt(&mut self, stmt: &Stmt, context: Context) {
        match stmt {
            Stmt::Let { name, ty, value, is_mutable } => {
                let is_open = matches!(ty, Ty::Integer { .. } | Ty::Float | Ty::Double)
                    || (!ty.is_scalar() && matches!(value, Expr::Zero(_)));
                let ty = if is_open { format!(": {}", self.names.ty(*ty)) } else { String::new() };
                self.put(
                    &format!("let {}{name}{ty} = ", if *is_mutable { "mut " } else { "" }),
                    value,
                    ";",
                );
            }
            Stmt::Set(place, Expr::Binary(left, op, right))
                if **left == *place && op.computes() =>
            {
                self.put(&format!("{} {}= ", self.expr(place), op.symbol()), right, ";");
            }
            Stmt::Set(place, value) => self.put(&format!("{} = ", self.expr(place)), value, ";"),
            Stmt::Do(call) | Stmt::Throw(call) => self.put("", call, ";"),
            Stmt::Return(value) if context.is_tail => self.put("", value, ""),
            Stmt::Return(value) => self.put("return ", value, ";"),
            Stmt::If(..) => self.branches("if ", stmt, Context { is_tail: false, ..context }),
            Stmt::Switch(value, arms, rest) => {
                self.out.open(format!("match {} {{", self.expr(value)));
                arms.iter().for_each(|(number, arm)| self.arm(&number.to_string(), arm, context));
                self.arm("_", rest, context);
                self.out.close("}");
            }
            Stmt::While(cond, body) => {
                match cond.as_ref().map(|cond| self.shape(cond)) {
                    Some(cond) => header(self.out, "while ", &cond),
                    None => self.out.open("loop {"),
                }
                self.block(body, Context::default());
                self.out.close("}");
            }
            Stmt::Once(body) => {
                self.out.open("'done: {");
                self.block(body, Context { is_tail: false, is_in_once: true });
                self.out.close("}");
            }
            Stmt::Break if context.is_in_once => self.out.line("break 'done;"),
            Stmt::Break => self.out.line("break;"),
            Stmt::Continue => self.out.line("continue;"),
        }
    }

    fn branches(&mut self, before: &str, stmt: &Stmt, context: Context) {
        let Stmt::If(cond, then, otherwise) = stmt else { return };
        let cond = self.shape(cond);
        header(self.out, before, &cond);
        self.block(then, context);
        self.out.indent -= INDENT;
        match &otherwise[..] {
            [] => self.out.line("}"),
            [next @ Stmt::If(..)] => self.branches("} else if ", next, context),
            _ => {
                self.out.open("} else {");
                self.block(otherwise, context);
                self.out.close("}");
            }
        }
    }

    fn arm(&mut self, pattern: &str, block: &[Stmt], context: Context) {
        match block {
            [] => self.out.line(format!("{pattern} => {{}}")),
            [Stmt::Do(value)] => self.put(&format!("{pattern} => "), value, ","),
            [Stmt::Return(value)] if context.is_tail => {
                self.put(&format!("{pattern} => "), value, ",")
            }
            [Stmt::If(cond, then, otherwise)] if otherwise.is_empty() => {
                self.arm(&format!("{pattern} if {}", self.expr(cond)), then, context);
            }
            _ => {
                self.out.open(format!("{pattern} => {{"));
                self.block(block, context);
                self.out.close("}");
            }
        }
    }

    fn put(&mut self, before: &str, expr: &Expr, after: &str) {
        let shape = self.shape(expr);
        statement(self.out, before, &shape, after);
    }

    fn expr(&self, expr: &Expr) -> String {
        self.shape(expr).flat()
    }

    pub(super) fn shape(&self, expr: &Expr) -> Shape {
        let names = self.names;
        let all = |exprs: &[Expr]| exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>();
        let call = |name: String, inner: &Expr| Shape::Call(name, vec![self.expr(inner)]);
        // After a cast, `<` would start the arguments of its type.
        let operand = |part: &Expr, is_enclosed: bool| match self.expr(part) {
            text if is_enclosed || matches!(part, Expr::Cast(..)) => format!("({text})"),
            text => text,
        };
        Shape::Word(match expr {
            Expr::Bool(_)
            | Expr::Integer(_)
            | Expr::Float(_)
            | Expr::Double(_)
            | Expr::Text(_)
            | Expr::Variant(..) => names.literal(expr),
            Expr::Status(Status(number)) => {
                let fixed = ["Running", "Success", "Failure", "Skipped"].into_iter();
                let mut all = fixed.chain(names.file.labels.iter().map(String::as_str));
                format!(
                    "Status::{}",
                    all.nth(*number as usize - 1).expect("the unit has its label")
                )
            }
            Expr::Halt => "Call::Halt".into(),
            Expr::Zero(ty) => names.zero(*ty),
            Expr::Absent => "None".into(),
            Expr::Local(name) => name.to_string(),
            Expr::Key(index) => format!("self.{}", self.state.keys[*index]),
            Expr::Slot(array, at, offset) => match (&self.state.arrays[*array], at, offset) {
                (array, _, None) => format!("self.{array}[{at}]"),
                (array, 0, Some(offset)) => format!("self.{array}[{offset} as usize]"),
                (array, _, Some(offset)) => format!("self.{array}[{at} + {offset} as usize]"),
            },
            Expr::Not(inner) => match self.shape(inner) {
                Shape::Call(name, arguments) => return Shape::Call(format!("!{name}"), arguments),
                _ => format!("!{}", operand(inner, inner.is_compound())),
            },
            Expr::Negate(inner) => {
                format!(
                    "-{}",
                    operand(inner, inner.is_compound() || matches!(**inner, Expr::Negate(_)))
                )
            }
            Expr::Binary(left, op, right) | Expr::Partial(left, op, right) => {
                let operands = [(left, false), (right, true)];
                let operands =
                    operands.map(|(it, is_right)| operand(it, op.encloses(it, is_right)));
                return Shape::Chain(operands.into(), op.symbol());
            }
            Expr::Join(is_all, parts) => {
                let parts = parts.iter().map(|part| match part {
                    Expr::Join(..) => format!("({})", self.expr(part)),
                    _ => self.expr(part),
                });
                return Shape::Chain(parts.collect(), if *is_all { "&&" } else { "||" });
            }
            Expr::Widen(inner, ty) => return call(format!("{}::from", names.ty(*ty)), inner),
            Expr::Cast(inner, ty) => {
                format!("{} as {}", operand(inner, inner.is_compound()), names.ty(*ty))
            }
            Expr::Own(name, arguments) => {
                return Shape::Call(
                    format!("self.{name}"),
                    [all(arguments), vec!["user".into()]].concat(),
                );
            }
            Expr::Hook(index, arguments) => {
                return Shape::Call(format!("user.{}", names.hooks[*index]), all(arguments));
            }
            Expr::Apply(builtin, ty, arguments) => {
                return Shape::Call(
                    format!("{}::{}", names.ty(*ty), builtin.name()),
                    all(arguments),
                );
            }
            Expr::Helper(helper, arguments) => {
                return Shape::Call(helper.name().into(), all(arguments));
            }
            Expr::Wrap(wrap, inner) => match wrap {
                Wrap::Borrow => format!("&{}", self.expr(inner)),
                Wrap::BorrowMut => format!("&mut {}", self.expr(inner)),
                Wrap::Some | Wrap::SomeScalar => return call("Some".into(), inner),
                Wrap::View => format!("{}.as_ref()", self.expr(inner)),
                Wrap::Keep => return call("T::Text::from".into(), inner),
                Wrap::Copy => format!("{}.clone()", self.expr(inner)),
            },
        })
    }
}
