//! Comparisons and assignments as the engine's scripts.

mod term;

use dstruct_model::{
    Assigned, Assignment, BinaryOp, Call, Expression, KeyName, KeyScope, Literal, Name, Port,
    Reference, Relation, Release, ScalarType, Subformula, Term as Symbol, ValueTest, World, deep,
};
use dstruct_tree::Tree;
use dstruct_tree::script::Script;

use self::term::Term;
use super::Fault;

/// `min`, `%` and each check repeat their operands, so a script can double at each level.
const MAX_BYTES: usize = 65_536;

type Fallible<T> = Result<T, Fault>;

/// Writes one script.
pub(super) struct ScriptWriter<'a> {
    world: &'a World,
    /// The definition that holds the node.
    tree: &'a Tree,
    /// The call whose effects the script has, if it has any.
    action: Option<&'a Call>,
    statements: Vec<String>,
}

impl<'a> ScriptWriter<'a> {
    pub(super) fn new(world: &'a World, tree: &'a Tree, action: Option<&'a Call>) -> Self {
        ScriptWriter { world, tree, action, statements: Vec::new() }
    }

    /// Ends the script with the value of a comparison.
    pub(super) fn test(mut self, test: &ValueTest) -> Fallible<String> {
        let last = self.comparison(test)?;
        self.statements.push(last.text);
        self.finish()
    }

    /// `ty` is that of the entry which the target stands for.
    pub(super) fn assign(
        &mut self,
        assignment: &Assignment,
        ty: Option<ScalarType<'_>>,
    ) -> Fallible<()> {
        let target = &assignment.target;
        let value = match &assignment.value {
            Assigned::Truth(formula) => self.formula(formula.root())?,
            Assigned::Value(value) => self.fitted(value, ty, &target.name)?,
        };
        self.statements.push(format!("{} := {}", script_name(target)?, value.text));
        Ok(())
    }

    /// Throws unless `key`, as a script or a port names it, holds a value of `ty`.
    pub(super) fn check(&mut self, key: &str, ty: ScalarType<'_>) -> Fallible<()> {
        let held = Term::name(checked_name(key)?, None).within(ty, &out_of_range(key));
        self.statements.push(held.text);
        Ok(())
    }

    /// Adds what the user has written.
    pub(super) fn verbatim(&mut self, script: &str) {
        let script = script.trim_matches([';', ' ', '\t', '\r', '\n']);
        self.statements.extend((!script.is_empty()).then(|| script.into()));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    pub(super) fn finish(self) -> Fallible<String> {
        let script = self.statements.join("; ");
        Script::parse(&script).map(|_| script).map_err(|_| too_large())
    }

    fn fitted(
        &mut self,
        value: &Expression,
        ty: Option<ScalarType<'_>>,
        target: &str,
    ) -> Fallible<Term> {
        let is_typed = match value {
            Expression::Key(key) => self.declared_type(key).is_some(),
            _ => true,
        };
        if let Some(known) = ty.zip(constant(value)).and_then(|(ty, value)| ty.admit(&value)) {
            return self.literal(&known);
        }
        let term = self.expression(value)?;
        Ok(match ty {
            Some(ty @ ScalarType::Integer(..)) => term.within(ty, &out_of_range(target)),
            Some(ty @ ScalarType::Enum(_)) if !is_typed => term.within(ty, &out_of_range(target)),
            Some(ScalarType::Float | ScalarType::Double) => term.without_overflow().as_real(),
            _ => term.without_overflow(),
        })
    }

    fn formula(&mut self, formula: Subformula<'_>) -> Fallible<Term> {
        let term = deep(|| match formula.term() {
            Symbol::Constant(truth) => self.literal(&Literal::Bool(truth)),
            Symbol::Event(..) => self.literal(&Literal::Bool(false)),
            Symbol::Test(test) => self.comparison(test),
            Symbol::Atom(name) => match self.world.defined.get(name) {
                Some(defined) => self.formula(defined.root()),
                None => Err(Fault::new(
                    format!("an effect tests the condition `{name}`, which a script cannot tick"),
                    "assign it in a leaf after the action, as in `[v := condition]`",
                )),
            },
            Symbol::Unary(_, operand) => Ok(self.formula(operand)?.not()),
            Symbol::Chain(op, operands) => self.chain(op, &operands),
        });
        term.and_then(limited)
    }

    fn chain(&mut self, op: BinaryOp, operands: &[Subformula<'_>]) -> Fallible<Term> {
        let (&last, earlier) = operands.split_last().expect("a chain has operands");
        earlier.iter().rev().try_fold(self.formula(last)?, |right, &left| {
            let left = self.formula(left)?;
            limited(match op {
                BinaryOp::And => left.and(&right),
                BinaryOp::Implies => left.not().or(&right),
                BinaryOp::Iff => left.compare(Relation::Equal, &right),
                _ => left.or(&right),
            })
        })
    }

    fn comparison(&mut self, test: &ValueTest) -> Fallible<Term> {
        let left = self.expression(&test.left)?.without_overflow();
        Ok(left.compare(test.relation, &self.expression(&test.right)?.without_overflow()))
    }

    /// The caller checks the result for an overflow, unless it checks a narrower range.
    fn expression(&mut self, expression: &Expression) -> Fallible<Term> {
        match expression {
            Expression::Literal(value) | Expression::Constant(_, value) => self.literal(value),
            Expression::Key(key) => self.read(key),
            Expression::Next(inner) => self.expression(inner),
            Expression::Apply(function, operands) => {
                if let Some(value) = constant(expression) {
                    return self.literal(&value);
                }
                let operands =
                    operands.iter().map(|it| Ok(self.expression(it)?.without_overflow()));
                limited(Term::apply(*function, &operands.collect::<Fallible<Vec<_>>>()?))
            }
        }
    }

    fn read(&mut self, key: &KeyName) -> Fallible<Term> {
        let ty = self.declared_type(key);
        let name = match self.action.filter(|_| key.scope == KeyScope::Local) {
            None => script_name(key)?,
            Some(call) => {
                let (port, action) = (&key.name, &call.action);
                let value = self.world.argument(call, port).ok_or_else(|| {
                    let message = format!(
                        "an effect of `{action}` reads `{port}`, which this call leaves out"
                    );
                    Fault::new(message, "give that port an argument, or a default")
                })?;
                match Reference::in_port(port, value.text()) {
                    Some(reference) => checked_name(reference.key)?,
                    None => {
                        return self.literal(&argument(
                            value.text(),
                            Literal::of(value),
                            ty,
                            port,
                        )?);
                    }
                }
            }
        };
        let is_port = key.scope == KeyScope::Local
            && (self.action.is_some() || self.variable(&key.name).is_none());
        let bounds = match ty {
            // A port may stand for a key of a wider range. It is read as an `int` if that is enough.
            Some(ScalarType::Integer(least, greatest)) if is_port => {
                let int = (i32::MIN.into(), i32::MAX.into());
                (least >= int.0 && greatest <= int.1).then_some(int)
            }
            Some(ScalarType::Integer(least, greatest)) => Some((least, greatest)),
            _ => None,
        };
        let is_number = ty.is_some_and(|ty| !matches!(ty, ScalarType::Text | ScalarType::Enum(_)));
        let may_be_text =
            is_port && !name.starts_with('@') && self.world.release() < Release::V4_9_1;
        Ok(Term::name(if is_number && may_be_text { self.as_number(&name) } else { name }, bounds))
    }

    fn literal(&self, value: &Literal) -> Fallible<Term> {
        let (Literal::Text(text) | Literal::Member(text)) = value else {
            return Ok(Term::literal(value));
        };
        let help = if text.contains(|c: char| c == '\'' || c.is_control()) {
            "its strings have no escapes; leave out `'` and control characters"
        } else if !text.is_ascii() && self.world.release() <= Release::V4_8 {
            "before 4.9 its strings are ASCII"
        } else {
            return Ok(Term::literal(value));
        };
        Err(Fault::new(format!("a script cannot spell {}", value.to_value()), help))
    }

    /// Before 4.9.1 a subtree's literal is a string. Only an assignment to a number converts it.
    fn as_number(&mut self, name: &str) -> String {
        let copy = format!("_{name}_number");
        self.statements.push(format!("{copy} := 0.0; {copy} = {name}"));
        copy
    }

    fn variable(&self, name: &Name) -> Option<&'a Name> {
        self.tree.variables.iter().find(|it| it.0 == *name).map(|(_, variable)| &variable.ty)
    }

    /// The type with which a key, variable or port is declared.
    pub(super) fn declared_type(
        &self,
        KeyName { name, scope }: &KeyName,
    ) -> Option<ScalarType<'a>> {
        let of_port =
            |ports: Option<&'a [Port]>| ports?.iter().find(|it| it.name == *name)?.ty.as_ref();
        let ty = match (scope, self.action) {
            (KeyScope::Local, Some(call)) => of_port(call.ty.as_ref()?.ports.as_deref()),
            (KeyScope::Local, None) => self.variable(name).or(of_port(self.tree.ports.as_deref())),
            _ => self.world.type_of(name),
        };
        ScalarType::named(ty?, self.world)
    }
}

/// What a port of type `ty` reads from a literal, which is `written` unless it is too large.
fn argument(
    text: &str,
    written: Option<Literal>,
    ty: Option<ScalarType<'_>>,
    port: &str,
) -> Fallible<Literal> {
    let spelled =
        text.parse().map(Literal::Bool).ok().or_else(|| text.parse().ok().map(Literal::real));
    let readings = [written.clone(), spelled, Some(Literal::Text(text.into()))];
    let read = ty.map_or(written, |ty| readings.iter().flatten().find_map(|it| ty.admit(it)));
    let message = || format!("an effect reads `{port}`, and `{text}` is no value of its type");
    read.ok_or_else(|| Fault::new(message(), "correct the argument"))
}

fn constant(expression: &Expression) -> Option<Literal> {
    expression.evaluate(&|_| None).ok()?
}

fn script_name(key: &KeyName) -> Fallible<String> {
    let sign = if key.scope == KeyScope::Outermost { "@" } else { "" };
    checked_name(&format!("{sign}{}", key.name))
}

fn checked_name(key: &str) -> Fallible<String> {
    let name = key.strip_prefix('@').unwrap_or(key);
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word
        && !name.starts_with(|c: char| c.is_ascii_digit())
        && !matches!(key, "true" | "false")
    {
        return Ok(key.into());
    }
    let message = format!("a script cannot name `{name}`");
    Err(Fault::new(message, "rename it, with ASCII letters, digits and `_`"))
}

fn out_of_range(key: &str) -> String {
    format!("OUT_OF_RANGE_{}", key.trim_start_matches('@'))
}

fn limited(term: Term) -> Fallible<Term> {
    if term.text.len() > MAX_BYTES { Err(too_large()) } else { Ok(term) }
}

fn too_large() -> Fault {
    let help = "scripts have no `min`, `max`, `abs` or `%`, so each repeats its operands; assign a part to a variable first";
    Fault::new("as a script, this would be too long or nested too deeply".into(), help)
}
