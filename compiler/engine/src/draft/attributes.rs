//! The pre- and post-conditions that any node may have.

use super::Draft;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Cond, Effect, Procedure, Status};

impl Draft<'_> {
    pub(super) fn can_finish_at_gate(&self) -> bool {
        self.has("_failureIf") || self.has("_successIf")
    }

    pub(super) fn add_attributes(&mut self) {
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
        let after = block![
            self.script("_onSuccess").map(|script| when(SUCCESS, script)),
            self.script("_onFailure").map(|script| when(FAILURE, script)),
            self.script("_post").map(|script| when(finished(), script)),
        ];
        self.node.after.extend(after);
        self.on_halt(self.script("_onHalted"));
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
