//! The pre- and post-conditions that any node may have, and the effects of an action.

use dstruct_model::Occasion;

use super::Draft;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Cond, Effect, Expr, Procedure, Status, Stmt};

impl Draft<'_> {
    pub(super) fn can_finish_at_gate(&self) -> bool {
        self.has("_failureIf") || self.has("_successIf")
    }

    /// Gives what holds the node's result at the end of its `after` block.
    pub(super) fn add_attributes(&mut self) -> Expr {
        let from_idle = block![
            self.test("_failureIf", yes(), FAILURE),
            self.test("_successIf", yes(), SUCCESS),
            self.test("_skipIf", yes(), SKIPPED),
            self.test("_while", no(), SKIPPED),
        ];
        if !from_idle.is_empty() {
            let stop = when(no(), block![run(Procedure::Reset), give(SKIPPED)]);
            let go_on = || when(self.running, block![self.test_script("_while"), stop]);
            let while_running = self.has("_while").then(go_on);
            let tests = either(self.is_idle(), from_idle, while_running);
            self.node.gate.insert(0, tests);
        }
        let on_success = block![self.effects(Occasion::Success), self.script("_onSuccess")];
        let on_failure = block![self.effects(Occasion::Failure), self.script("_onFailure")];
        // An effect that tests a formula overwrites the result.
        let asks = on_success.iter().chain(&on_failure).any(|it| !matches!(it, Stmt::Do(_)));
        let saved = asks.then(|| self.local("status", self.context.labels.greatest()));
        let status = saved.map_or(RESULT, Expr::Var);
        let is = |wanted| equal(status.clone(), wanted);
        let on = |cond, code: Block| (!code.is_empty()).then(|| when(cond, code));
        let after = block![
            saved.map(|saved| set(saved, RESULT)),
            on(is(SUCCESS), on_success),
            on(is(FAILURE), on_failure),
            on(all([not(is(RUNNING)), not(is(SKIPPED))]), block![self.script("_post")]),
        ];
        self.node.after.extend(after);
        let on_halt = block![self.effects(Occasion::Halt), self.script("_onHalted")];
        self.on_halt(on_halt);
        status
    }

    fn has(&self, attribute: &str) -> bool {
        self.instance.call().is_some_and(|call| call.argument(attribute).is_some())
    }

    fn test(&self, attribute: &'static str, answer: Cond, status: Status) -> Option<Block> {
        let test = || block![self.test_script(attribute), when(answer, give(status))];
        self.has(attribute).then(test)
    }

    fn script(&self, attribute: &'static str) -> Option<Effect> {
        self.has(attribute).then(|| self.run_script(attribute))
    }
}
