//! Comparisons, assignments, effects and first values, as nodes with scripts.

use std::borrow::Cow;

use dstruct_model::{
    Argument, Assigned, Assignment, Call, Expression, Formula, KeyName, KeyScope, Literal, Name,
    Occasion, PortRole, ScalarType, Value, ValueTest,
};
use dstruct_tree::blackboard::Clause;

use super::Task::{Close, Formula as Test, Open, Script};
use super::{At, XmlWriter};
use crate::btcpp::Fault;
use crate::btcpp::script::ScriptWriter;
use crate::btcpp::target::Target;

const IF_THEN_ELSE: &str = "IfThenElse";
const SEQUENCE: &str = "Sequence";

/// The attributes whose scripts run after a node, each with the effects that belong in it.
const AFTERWARDS: [(&str, Option<Occasion>); 4] = [
    ("_onSuccess", Some(Occasion::Success)),
    ("_onFailure", Some(Occasion::Failure)),
    ("_onHalted", Some(Occasion::Halt)),
    ("_post", None),
];

impl<'a> XmlWriter<'a, '_> {
    pub(super) fn comparison(&mut self, at: At<'a>, test: &ValueTest) {
        let script = self.script_writer(at, None).test(test);
        let script = self.accept(at, script);
        self.open_until_done(at, "ScriptCondition", [("code", script.as_str())]);
    }

    /// One Script, unless a value depends on a condition. Only a node can tick that.
    pub(super) fn assignments(&mut self, at: At<'a>, assignments: &'a [Assignment]) {
        let runs = assignments.chunk_by(|one, other| asks(one).or(asks(other)).is_none());
        let runs = Vec::from_iter(runs.map(|run| (run, asks(&run[0]))));
        let mut tasks = Vec::new();
        for &(run, question) in &runs {
            match question {
                None => tasks.push(Script(self.assigning(at, run))),
                Some(formula) => {
                    let answer =
                        |truth| literal_assignment(run[0].target.clone(), Literal::Bool(truth));
                    let [yes, no] =
                        [true, false].map(|it| Script(self.assigning(at, &[answer(it)])));
                    tasks.extend([Open(IF_THEN_ELSE), Test(formula.root()), yes, no, Close]);
                }
            }
        }
        if runs.len() > 1 {
            tasks.insert(0, Open(SEQUENCE));
            tasks.push(Close);
        }
        self.then(at, tasks);
    }

    /// The call with its effects before its own scripts, and with a check after each write of a
    /// script or a port that may leave a range.
    pub(super) fn with_effects<'c>(&mut self, at: At<'a>, call: &'c Call) -> Cow<'c, Call> {
        let has_effects = call.ty.as_ref().is_some_and(|ty| !ty.effects.is_empty());
        if !has_effects && self.entries.writes(at.definition.name(self.db), at.expr).is_empty() {
            return Cow::Borrowed(call);
        }
        let mut args = call.args.to_vec();
        let code = call.args.iter().map(|argument| argument.name.as_str());
        let code = code.filter(|port| call.facts().role(port) == Some(PortRole::Script));
        for (port, occasion) in code.map(|port| (port, None)).chain(AFTERWARDS) {
            let Some(script) = self.extended(at, call, port, occasion).transpose() else {
                continue;
            };
            let value = Value::String(self.accept(at, script).into());
            match args.iter_mut().find(|argument| argument.name == port) {
                Some(argument) => argument.value = value,
                None => args.push(Argument { name: port.into(), value }),
            }
        }
        Cow::Owned(Call { args: args.into(), ..call.clone() })
    }

    /// The script in a port or attribute of `call`, if anything is added to it.
    fn extended(
        &self,
        at: At<'a>,
        call: &Call,
        port: &str,
        occasion: Option<Occasion>,
    ) -> Result<Option<String>, Fault> {
        let mut script = self.script_writer(at, Some(call));
        for (ty, occasion) in call.ty.iter().zip(occasion) {
            for assignment in ty.assignments_on(occasion) {
                self.assign(&mut script, at, assignment, Clause::Effect(occasion))?;
            }
        }
        let is_statement = |port: &str| {
            call.facts().role(port) == Some(PortRole::Script)
                || AFTERWARDS.iter().any(|it| it.0 == port)
        };
        let writes = self.entries.writes(at.definition.name(self.db), at.expr).iter();
        let checks = Vec::from_iter(writes.filter(|write| {
            let place = if is_statement(write.port) { write.port } else { "_post" };
            let has_limits = matches!(write.ty, ScalarType::Integer(..) | ScalarType::Enum(_));
            write.is_foreign && has_limits && place == port
        }));
        if script.is_empty() && checks.is_empty() {
            return Ok(None);
        }
        script.verbatim(call.argument(port).map_or("", Value::text));
        checks.iter().try_for_each(|write| script.check(write.key, write.ty))?;
        script.finish().map(Some)
    }

    /// Opens what gives entries their first values before a tree's first tick, if it needs that.
    /// IfThenElse hands on any result of the tree, where a sequence would hide a skip.
    pub(super) fn open_first_values(&mut self, root: At<'a>) -> bool {
        let variables = &root.definition.tree(self.db).variables;
        let start = self.entries.starts.remove(&root.definition).unwrap_or_default();
        let steps = usize::from(start.needs_shared) + start.ports.len() + variables.len().min(1);
        // Version 3 is refused where a node uses a value.
        if steps == 0 || self.target == Target::Version3 {
            return false;
        }
        self.markup.open(IF_THEN_ELSE, []);
        self.markup.open("RunOnce", [("name", "first values"), ("then_skip", "false")]);
        self.in_sequence(steps, |this| {
            if start.needs_shared {
                let id = this.first_values_id(root);
                this.markup.leaf("SubTree", [("ID", id.as_str())]);
            }
            for (name, value) in start.ports {
                this.unless_set(root, KeyName::local(name), value);
            }
            let first = variables.iter().filter_map(|(name, variable)| {
                let value =
                    variable.initial.clone().or_else(|| this.world.start_of(&variable.ty))?;
                Some(literal_assignment(KeyName::local(name.clone()), value))
            });
            if !variables.is_empty() {
                let script = this.assigning(root, &Vec::from_iter(first));
                this.markup.leaf("Script", [("code", script.as_str())]);
            }
        });
        self.markup.close();
        true
    }

    /// Writes the tree that sets the file's keys and variables, if another has used it.
    pub(super) fn write_first_values(&mut self) {
        let Some((id, at)) = self.first_values.take() else { return };
        self.markup.open("BehaviorTree", [("ID", id.as_str())]);
        let shared = std::mem::take(&mut self.entries.shared);
        self.in_sequence(shared.len(), |this| {
            for (name, value) in shared {
                this.unless_set(at, KeyName::outermost(name), value);
            }
        });
        self.markup.close();
    }

    fn first_values_id(&mut self, user: At<'a>) -> Name {
        if self.first_values.is_none() {
            self.first_values = Some((self.fresh_id("first-values".into()), user));
        }
        self.first_values.as_ref().map(|(id, _)| id.clone()).unwrap_or_default()
    }

    /// The host, or a tree further out, may have given the entry a value already.
    fn unless_set(&mut self, at: At<'a>, key: KeyName, value: Literal) {
        let sign = if key.scope == KeyScope::Outermost { "@" } else { "" };
        let entry = format!("{sign}{}", key.name);
        let script = self.assigning(at, &[literal_assignment(key, value)]);
        self.markup.open("Fallback", []);
        self.markup.leaf("WasEntryUpdated", [("entry", entry.as_str())]);
        self.markup.leaf("Script", [("code", script.as_str())]);
        self.markup.close();
    }

    fn in_sequence(&mut self, steps: usize, write: impl FnOnce(&mut Self)) {
        if steps == 1 {
            return write(self);
        }
        self.markup.open(SEQUENCE, []);
        write(self);
        self.markup.close();
    }

    fn assigning(&mut self, at: At<'a>, assignments: &[Assignment]) -> String {
        let mut script = self.script_writer(at, None);
        let added = assignments
            .iter()
            .try_for_each(|it| self.assign(&mut script, at, it, Clause::Assignments));
        self.accept(at, added.and_then(|()| script.finish()))
    }

    /// A port has the type of the entry that it stands for, where that is known.
    fn assign(
        &self,
        script: &mut ScriptWriter<'_>,
        at: At<'a>,
        assignment: &Assignment,
        clause: Clause,
    ) -> Result<(), Fault> {
        let target = &assignment.target;
        let mut writes = self.entries.writes(at.definition.name(self.db), at.expr).iter();
        let write = writes.find(|it| it.port == clause.port() && *it.key == target.name);
        script.assign(assignment, write.map(|it| it.ty).or(script.declared_type(target)))
    }

    fn script_writer<'c>(&self, at: At<'a>, action: Option<&'c Call>) -> ScriptWriter<'c>
    where
        'a: 'c,
    {
        ScriptWriter::new(self.world, at.definition.tree(self.db), action)
    }

    /// The script of the node at `at`, or else nothing, with an error.
    fn accept(&mut self, at: At<'a>, script: Result<String, Fault>) -> String {
        let fault = match self.target {
            Target::Version3 => Some(Fault::new(
                "this needs a script, and version 3 of BehaviorTree.CPP has none".into(),
                "use a library of version 4, or move this into a node of your own",
            )),
            _ => self.entries.take_fault(at.definition.name(self.db), at.expr),
        };
        fault.map_or(script, Err).unwrap_or_else(|fault| {
            self.refuse(self.location(at), fault);
            String::new()
        })
    }
}

fn literal_assignment(target: KeyName, value: Literal) -> Assignment {
    Assignment { target, value: Assigned::Value(Expression::Literal(value)) }
}

/// The formula that it assigns, if that names a condition.
fn asks(assignment: &Assignment) -> Option<&Formula> {
    assignment.formula().filter(|formula| formula.atoms().next().is_some())
}
