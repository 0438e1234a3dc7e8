//! A node's questions and effects, as calls of the user's functions.

use dstruct_machine::{Input, Period, Source, Status, Values};

use super::Lowering;
use super::control::STATUS;
use crate::code::{Block, Expr, Helper, Op, Stmt, Ty};
use crate::tidy::HOLDS;
use crate::unit::{Hook, Param, Returns};

impl Lowering<'_> {
    /// The code for a question of yes or no ends by setting [`HOLDS`].
    pub(super) fn ask(&mut self, input: &Input) -> Block {
        let id = self.current.instance.id();
        let next_call = Expr::Helper(Helper::NextCall, vec![self.running(id)]);
        let holds = match &input.source {
            Source::Action => {
                let status = self.local(STATUS, Ty::Status);
                let call = Stmt::Set(status.clone(), self.call_action(next_call));
                let fail = Stmt::Set(status, Expr::Status(Status::FAILURE));
                let checks = self.unexpected(input).map(|it| Stmt::when(it, vec![fail.clone()]));
                return std::iter::once(call).chain(checks).collect();
            }
            Source::Modelled => return vec![Stmt::Do(self.call_action(next_call))],
            Source::Condition if input.values.len() == 1 => {
                return vec![Stmt::Do(self.check_condition())];
            }
            Source::Condition => self.check_condition(),
            Source::RunsAgain => unreachable!("the machine of generated code never asks it"),
            Source::Atom { name, .. } => self.atom(name),
            Source::Timer(period) => return self.has_elapsed(*period),
            Source::Signal(signal) => {
                let question = format!("Whether `{signal}` has happened");
                self.ask_user(signal, &question, None)
            }
            Source::Compute(computation) => return self.compute(computation, input),
            Source::Unknown(_) => self.refuse(
                "has children, and it is not known how it ticks them",
                "`use` its library, or declare it `like` a known node",
            ),
        };
        vec![Stmt::Set(self.local(HOLDS, Ty::Bool), holds)]
    }

    /// The reason has the current node as its subject.
    pub(super) fn throw(&mut self, reason: &str) -> Stmt {
        let title = self.names.title(self.current.instance.id());
        self.abort(&format!("`{title}` {reason}"))
    }

    pub(super) fn abort(&mut self, reason: &str) -> Stmt {
        let hook = self.hook("abort", false, |_| Hook {
            name: "abort".into(),
            doc: "Called where the tree throws. It must not return.".into(),
            params: vec![Param::plain("reason", Ty::Text)],
            returns: Returns::Never,
        });
        Stmt::Throw(Expr::Hook(hook, vec![self.text(&reason.replace('\0', ""))]))
    }

    /// Tests for what an action may not return, and the rest of the code does not expect.
    fn unexpected(&self, input: &Input) -> [Expr; 2] {
        let status = |op, status| Expr::local(STATUS).op(op, self.status(status));
        let may_run = input.values.contains(&Status::RUNNING.0);
        let labels =
            input.values.iter().map(|&value| Status(value)).filter(|&it| it > Status::SKIPPED);
        let takes_any = self.current.node.results.may_be(Status(Values::LARGE))
            && input.values.last() < Some(&Values::LARGE);
        let stray = if takes_any || labels.clone().count() == self.shared.labels.len() {
            status(Op::Equal, Status::SKIPPED)
        } else {
            let others = labels.map(|label| status(Op::Unequal, label));
            Expr::join(true, std::iter::once(status(Op::AtLeast, Status::SKIPPED)).chain(others))
        };
        let runs = if may_run { Expr::Bool(false) } else { status(Op::Equal, Status::RUNNING) };
        [runs, stray]
    }

    fn now(&mut self) -> Expr {
        let hook = self.hook("milliseconds", false, |_| Hook {
            name: "milliseconds".into(),
            doc: "The time in milliseconds since any fixed moment. It may wrap around.".into(),
            params: Vec::new(),
            returns: Returns::Value(Ty::MILLISECONDS),
        });
        Expr::Hook(hook, Vec::new())
    }

    pub(super) fn arm(&mut self) -> Block {
        let mut block = vec![Stmt::Set(self.extra("armed_at", Ty::MILLISECONDS), self.now())];
        let mut source = None;
        self.current.node.visit(|stmt| {
            if let dstruct_machine::Stmt::Ask(input) = stmt
                && let Source::Timer(Period::Key(port, key)) = input.source
            {
                source = Some((port, key));
            }
        });
        if let Some((port, key)) = source {
            // The node has just read the key, to see whether it must wait at all.
            let (read, period) = self.read_key(port, key, Ty::MILLISECONDS, true);
            block.extend(read);
            block.push(Stmt::Set(self.extra("period", Ty::MILLISECONDS), period));
        }
        block
    }

    fn has_elapsed(&mut self, period: Period) -> Block {
        let times = vec![self.now(), self.extra("armed_at", Ty::MILLISECONDS)];
        let waited = self.local("waited", Ty::MILLISECONDS);
        let measure = Stmt::Set(waited.clone(), Expr::Helper(Helper::Since, times));
        let holds = match period {
            Period::Fixed(period) => match u32::try_from(period.as_nanos().div_ceil(1_000_000)) {
                Ok(0) => Expr::Bool(true),
                Ok(period) if period < u32::MAX => waited.op(Op::AtLeast, Expr::number(period)),
                _ => Expr::Bool(false),
            },
            Period::Key(..) => waited.op(Op::AtLeast, self.extra("period", Ty::MILLISECONDS)),
            Period::Varying => {
                let waited = ("milliseconds", Ty::MILLISECONDS, waited);
                self.ask_user("elapsed", "Whether so many milliseconds make a period", Some(waited))
            }
        };
        vec![measure, Stmt::Set(self.local(HOLDS, Ty::Bool), holds)]
    }
}
