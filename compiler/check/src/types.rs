//! Words the errors of the type checker.

use dstruct_db::words::{abridge, list};
use dstruct_db::{
    Db, Member, Need, Passed, SymbolKind, TypeProblem, ValueKind, ValueNames, ValueSymbol,
    ValueType,
};
use dstruct_model::{ArithmeticError, Function, KeyScope, MAX_INTEGER, Name, Value, nearest};
use dstruct_syntax::ast::{
    Argument, ExprKind, FormulaId, FormulaKind, Ident, ItemKind, Span, Type,
};
use dstruct_syntax::{TokenKind, quote_atom};

use crate::Code;
use crate::finding::Finding;
use crate::place::Place;
use crate::wording::Wording;

/// A search for a near name reads every name, so an item gets only so many errors.
const MAX_ERRORS: usize = 200;

pub(super) fn check<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Finding> {
    let problems = member.typed(db).problems.iter().take(MAX_ERRORS);
    let wording = Wording { db, member };
    let worded = problems.filter_map(|problem| wording.type_problem(problem));
    worded.chain(wording.keys_out_of_reach()).collect()
}

impl<'db> Wording<'db> {
    fn type_problem(self, problem: &TypeProblem) -> Option<Finding> {
        let error = |span: Span, message: String| Finding::new(Code::Type, span, message);
        Some(match *problem {
            TypeProblem::NoValue(..) if self.member.root(self.db).scope(self.db).is_partial => return None,
            TypeProblem::NoValue(name, ref need) => self.no_value(name, need),
            TypeProblem::Mismatch(id, ref found, ref need) => self.mismatch(id, found, need),
            TypeProblem::Opaque(span, ref ty) => self.opaque(span, ty),
            TypeProblem::NotConstant(span) => {
                error(span, format!("{} has a value only in a run, but a constant is needed here", self.excerpt(span)))
                    .note("bounds, first values and computed arguments are worked out when the file is compiled")
                    .help("use only literals and `const`s; to compute in a run, assign, as in `[next := count + 1]`")
            }
            TypeProblem::Arithmetic(span, ArithmeticError::DivisionByZero) => {
                error(span, format!("{} divides by zero", self.excerpt(span)))
            }
            TypeProblem::Arithmetic(span, ArithmeticError::Overflow) => {
                error(span, format!("{} overflows: an integer is at most {MAX_INTEGER} in size", self.excerpt(span)))
                    .note("JSON and the scripts of BehaviorTree.CPP cannot hold a larger one exactly")
            }
            TypeProblem::OutOfRange { value: (span, value), holder, range: (least, greatest) } => {
                let message = format!("`{}` holds {least} to {greatest}, so it cannot be {value}", self.text(holder));
                let label = if value < least { "too small" } else { "too large" };
                self.with_declaration(error(span, message).label(label), holder)
                    .help("change the value, or widen the range")
            }
            TypeProblem::EmptyRange(span, (least, greatest)) => {
                error(span, format!("the range {least}..{greatest} has no values"))
                    .help("write the lower bound first; both bounds are in the range")
            }
            TypeProblem::Steps(span, steps) => {
                error(span, format!("a number of steps is from 0 to {}, but this is {steps}", u32::MAX))
            }
            TypeProblem::ReadOnly(name, kind) => self.read_only(name, kind),
            TypeProblem::ConstantOutput(span, port) => {
                error(span, format!("`{}` is an output, so it cannot be given a constant", self.text(port)))
                    .help("give it a variable to write to")
            }
        })
    }

    /// Version 3 has no `{@key}`, so an argument in a subtree cannot name an outermost key.
    fn keys_out_of_reach(self) -> impl Iterator<Item = Finding> {
        let arguments = self.is_version_3().then(|| self.arguments()).into_iter().flatten();
        arguments.filter_map(move |argument| {
            let Passed::Key(key) = self.member.typed(self.db).passed(&argument.value)? else {
                return None;
            };
            (key.scope == KeyScope::Outermost && self.member.may_be_in_subtree(self.db)).then(
                || {
                    let message = format!(
                        "version 3 of the engine cannot reach `{}` from inside a subtree",
                        key.name
                    );
                    Finding::new(Code::MisusedName, argument.span, message)
                        .help("give the definition a port, and pass the key to that")
                },
            )
        })
    }

    fn no_value(self, name: Ident, need: &Need) -> Finding {
        let (text, scope) = (self.text(name), self.member.root(self.db).scope(self.db));
        if let Some(symbol) = self.symbol(name) {
            let consequence =
                if *need == Need::Target { "cannot be assigned" } else { "has no value" };
            let predicate = format!("is {}, so it {consequence}", symbol.kind.describe());
            return self.about(Code::MisusedName, name, &predicate).help(match symbol.kind {
                SymbolKind::Enum => format!("it is a type, as in `var state: {}`", quote_atom(text)),
                kind if kind.is_condition() => {
                    format!("the world decides it; for a flag of the tree's own, declare `var {}: bool`", quote_atom(text))
                }
                _ => "name a constant, a variable, a key, a port or a value of an enum".into(),
            });
        }
        let locals = ValueNames::local_to(self.db, self.member);
        let mut known = self.members_of(need);
        if known.is_empty() {
            let values = locals.symbols().iter().chain(scope.values.symbols());
            let members = scope.symbols().iter().filter(|it| it.kind == SymbolKind::EnumValue);
            known.extend(
                values.map(|it| it.name(self.db)).chain(members.map(|it| it.name(self.db))),
            );
        }
        let message = match need.enumeration() {
            Some(owner) => format!("`{text}` is not a value of `{owner}`"),
            None => format!("`{text}` is not a constant, a variable, a key or a port"),
        };
        let finding = Finding::new(Code::MisusedName, name, message).label("not declared");
        let (spelled, quoted) = (quote_atom(text), Value::String(text.clone()).to_string());
        match (nearest(text, known.iter().map(|it| it.as_str())), need) {
            (Some(meant), _) if meant == text => finding.help("of an action's clauses, only its effects can name its ports"),
            (Some(meant), _) => self.suggest(finding, &[name], meant),
            _ if need.enumeration().is_some() => finding.help(self.list_members(need)),
            (_, Need::Target) => finding.help(format!("declare it, as in `var {spelled}: 0..10 = 0`")),
            (_, Need::Bound) => finding.help(format!("declare it, as in `const {spelled} = 10`")),
            (_, Need::Any | Need::HeldBy(..)) if self.is_passed(name) => {
                let key = Value::String(format!("{{{text}}}").into()).to_string();
                finding
                    .help(format!("text needs quotes: {quoted}; a key needs a declaration, or is written {key}"))
                    .offer_text(&quoted, vec![name.into()])
                    .offer_text(&key, vec![name.into()])
            }
            (_, Need::ComparedWith(_, ValueType::Text) | Need::HeldBy(_, ValueType::Text)) => {
                finding.help(format!("text needs quotes: {quoted}")).offer_text(&quoted, vec![name.into()])
            }
            _ => finding.help(format!(
                "if your program sets it, declare `key {spelled}: int`; if the tree does, `var {spelled}: 0..10 = 0`"
            )),
        }
    }

    fn mismatch(self, id: FormulaId, found: &ValueType, need: &Need) -> Finding {
        let (span, is) = (self.ast()[id].span, found.describe());
        let subject = self.excerpt(span);
        let message = match need {
            Need::Truth => format!("{subject} is {is}, but a test must be true or false"),
            Need::Operand(function) => {
                format!("`{}` works on integers, but {subject} is {is}", function.symbol())
            }
            Need::Bound => format!("a bound is an integer, but {subject} is {is}"),
            Need::Ordered(relation) => {
                format!("`{}` compares numbers, but {subject} is {is}", relation.symbol())
            }
            Need::ComparedWith(_, other) => {
                format!("{} cannot be compared with {is}", other.describe())
            }
            Need::HeldBy(holder, ty) => {
                format!("`{}` holds {}, but {subject} is {is}", self.text(*holder), ty.describe())
            }
            Need::Any | Need::Target => {
                format!("{subject} is a condition, which cannot stand here")
            }
        };
        let finding = Finding::new(Code::Type, span, message).label(format!("this is {is}"));
        let finding = match (need, &self.ast()[id].kind) {
            (Need::ComparedWith(left, ty), _) => {
                finding.related(self.ast()[*left].span, format!("this is {}", ty.describe()))
            }
            (Need::HeldBy(holder, _), _) => self.with_declaration(finding, *holder),
            (_, FormulaKind::Name(name) | FormulaKind::Atom(name)) => {
                self.with_declaration(finding, *name)
            }
            _ => finding,
        };
        self.advise(finding, id, found, need)
    }

    /// Adds what the writer most likely meant.
    fn advise(self, finding: Finding, id: FormulaId, found: &ValueType, need: &Need) -> Finding {
        let span = self.ast()[id].span;
        let wanted = if let Need::ComparedWith(_, ty) | Need::HeldBy(_, ty) = need {
            Some(ty)
        } else {
            None
        };
        let replace = |finding: Finding, help: &str, text: &str| {
            finding.help(format!("{help}: `{text}`")).offer_text(text, vec![span.into()])
        };
        let literal =
            if let FormulaKind::Literal(value) = &self.ast()[id].kind { value.text() } else { "" };
        match (found, wanted) {
            (ValueType::Text, Some(ValueType::Enum(_))) if self.members_of(need).iter().any(|it| *it == literal) => {
                replace(finding, "a value of an enum needs no quotes", &quote_atom(literal))
            }
            (_, Some(ValueType::Enum(_))) => finding.help(self.list_members(need)),
            (ValueType::Text, Some(ValueType::Integer(..))) if let Ok(number) = literal.parse::<i64>() => {
                replace(finding, "a number needs no quotes", &number.to_string())
            }
            (_, Some(ValueType::Bool)) if matches!(literal, "0" | "1" | "false" | "true") => {
                replace(finding, "write a Boolean as a word", &matches!(literal, "1" | "true").to_string())
            }
            (ValueType::Integer(..) | ValueType::Real, _) if *need == Need::Truth => {
                replace(finding, "compare it with a number", &format!("{} != 0", self.source(span)))
            }
            _ if *need == Need::Truth => finding.help("compare it with a value, with `==`"),
            (ValueType::Real, _) if !matches!(need, Need::ComparedWith(..)) => {
                finding.help("reals can only be compared; to compute, count in a smaller unit, such as millimetres")
            }
            (ValueType::Text, _) if *need == Need::Operand(Function::Add) => finding.help("strings can only be tested for equality"),
            _ if matches!(need, Need::Ordered(_)) => finding.help("it can be tested with `==` and `!=`"),
            _ => finding,
        }
    }

    fn opaque(self, span: Span, ty: &Name) -> Finding {
        let message = format!(
            "{} has the type `{ty}`, which dstruct cannot compute with",
            self.excerpt(span)
        );
        let enums = self.member.root(self.db).scope(self.db).symbols().iter();
        let enums =
            enums.filter(|it| it.kind == SymbolKind::Enum).map(|it| it.name(self.db).as_str());
        Finding::new(Code::Type, span, message).help(
            match nearest(ty, enums.chain(["bool", "int", "double", "string"])) {
                Some(meant) => format!("did you mean the type `{meant}`?"),
                None => "pass it to a port of a condition or an action, whose code knows that type"
                    .into(),
            },
        )
    }

    fn read_only(self, name: Ident, kind: ValueKind) -> Finding {
        let (reason, help) = match kind {
            ValueKind::Constant => ("is a constant", "declare it with `var` to let it change"),
            ValueKind::Key => {
                ("is a key, which the host owns", "declare it with `var` to let the tree own it")
            }
            _ if self.member.is_definition(self.db) => {
                ("is an `in` port", "declare it `out` or `inout`, or use a `var`")
            }
            _ => (
                "is a port of the action, which the action's own code writes",
                "assign to a variable",
            ),
        };
        let message = format!("`{}` {reason}, so it cannot be assigned", self.text(name));
        self.with_declaration(Finding::new(Code::Type, name, message), name).help(help)
    }

    /// Points also to the declaration of the value `name`, unless that is where it is written.
    fn with_declaration(self, finding: Finding, name: Ident) -> Finding {
        let (db, root) = (self.db, self.member.root(self.db));
        let symbol = self.value_symbol(name);
        let is_shown = |it: &ValueSymbol<'db>| {
            !it.member.is_builtin(db) && (it.member, it.ident) != (self.member, name)
        };
        let place =
            symbol.filter(|_| !self.is_argument_name(name)).filter(is_shown).and_then(|it| {
                let index = root.members(db).iter().position(|&member| member == it.member)?;
                let end = match it.ty {
                    Some(Type::Named(ty)) => ty.span(),
                    Some(Type::Range(_, greatest)) => it.member.ast(db)[greatest].span,
                    None => it.ident.span(),
                };
                Some((Place::TokensOf(index, it.ident.span().cover(end)), "declared here".into()))
            });
        finding.related_all(place)
    }

    fn members_of(self, need: &Need) -> Vec<&'db Name> {
        let owner =
            need.enumeration().and_then(|it| self.member.root(self.db).scope(self.db).get(it));
        let Some(ast) = owner.map(|it| it.member.ast(self.db)) else { return Vec::new() };
        ast.declared_names().into_iter().skip(1).map(|name| &ast[name]).collect()
    }

    fn list_members(self, need: &Need) -> String {
        let members = self.members_of(need).into_iter().map(|it| format!("`{it}`"));
        format!("the values of `{}` are {}", need.enumeration().map_or("", |it| it), list(members))
    }

    fn arguments(self) -> impl Iterator<Item = &'db Argument> {
        self.ast().exprs().flat_map(|(_, expr)| match &expr.kind {
            ExprKind::Call { args, .. } => &args[..],
            _ => &[],
        })
    }

    /// Whether `name` is given to a port, as an argument or as its default.
    fn is_passed(self, name: Ident) -> bool {
        let follows_equals =
            self.member.item(self.db).tokens()[name.token as usize - 1].kind == TokenKind::Equals;
        follows_equals
            && !matches!(self.ast().kind, ItemKind::Variables(_) | ItemKind::Constants(_))
    }

    fn is_argument_name(self, name: Ident) -> bool {
        self.arguments().any(|it| it.name == name)
    }

    fn source(self, span: Span) -> &'db str {
        &self.member.file(self.db).text(self.db)[self.member.item(self.db).range(span)]
    }

    /// Some source text in backticks, on one line.
    fn excerpt(self, span: Span) -> String {
        let words = Vec::from_iter(self.source(span).split_whitespace().take(40));
        format!("`{}`", abridge(words.join(" "), 40))
    }
}
