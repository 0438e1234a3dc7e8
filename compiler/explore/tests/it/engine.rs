//! BehaviorTree.CPP's own nodes.

use crate::trees::ticks;

#[test]
fn a_sequence_resumes_and_a_halt_clears_its_place() {
    let rows = ["A=s => r start:A start:B", "=> r tick:B", "HALT => - halt:B", "A=f => f start:A"];
    ticks("Sequence{A B}", &rows);
    ticks("Fallback{A B}", &["A=f => r start:A start:B", "B=f => f tick:B", "A=s => s start:A"]);
}

#[test]
fn an_async_sequence_yields_only_after_a_child_that_took_one_tick() {
    ticks(
        "AsyncSequence{A B C}",
        &["A=s => yield start:A", "=> r start:B", "B=s C=s => s tick:B start:C"],
    );
}

#[test]
fn a_sequence_with_memory_keeps_its_place_through_failures_and_halts() {
    let rows = [
        "A=s => yield start:A",
        "B=f => f start:B",
        "HALT => -",
        "B=s => s start:B",
        "=> r start:A",
    ];
    ticks("SequenceWithMemory{A B}", &rows);
}

#[test]
fn a_reactive_node_starts_the_new_action_before_it_halts_the_old() {
    ticks("ReactiveSequence{A B}", &["A=s => r start:A start:B", "=> r start:A halt:B"]);
    ticks("ReactiveFallback{ok B}", &["=> r check:ok start:B", "ok => s check:ok halt:B"]);
}

#[test]
fn parallel_decides_after_each_child() {
    ticks("Parallel(success_count=1){A B}", &["=> r start:A start:B", "A=s => s tick:A halt:B"]);
    ticks("Parallel{A B}", &["A=s => r start:A start:B", "B=f => f tick:B"]);
    ticks("Parallel(failure_count=0){A B}", &["=> f start:A halt:A"]);
    ticks("Parallel{A(_skipIf=true)}", &["=> s"]);
    ticks("Parallel(success_count=2){A(_skipIf=true) B}", &["B=s => r start:B", "=> r"]);
    ticks("ParallelAll{A B}", &["A=f => r start:A start:B", "B=s => f tick:B"]);
}

#[test]
fn if_then_else_without_an_else_leaves_its_test_failed() {
    ticks(
        "IfThenElse{A B}",
        &["A=f => f start:A", "A=s => f", "HALT => -", "A=s => r start:A start:B"],
    );
    ticks("IfThenElse{ok A B}", &["=> r check:ok start:B", "ok => r tick:B"]);
    ticks("IfThenElse{A(_skipIf=true) B}", &["=> (has a first child that was skipped)"]);
}

#[test]
fn while_do_else_tests_again_but_does_not_rerun_an_action() {
    ticks("WhileDoElse{ok A B}", &["ok => r check:ok start:A", "=> r check:ok halt:A start:B"]);
    ticks("WhileDoElse{A B C}", &["A=s => r start:A start:B", "A=f => r tick:B"]);
}

#[test]
fn try_catch_always_fails_after_its_catch() {
    ticks("TryCatch{A B}", &["A=f => r start:A start:B", "B=s => f tick:B"]);
    ticks(
        "TryCatch(catch_on_halt=true){A B}",
        &["=> r start:A", "HALT => - halt:A start:B halt:B"],
    );
}

#[test]
fn a_switch_compares_as_text_or_as_numbers() {
    let rows = ["=> r start:C", "@k=wet => r halt:C start:A", "@k=2 => r halt:A start:B"];
    ticks("Switch2(variable={k},case_1=wet,case_2=2.0){A B C}", &rows);
}

#[test]
fn a_repeat_restarts_in_the_same_tick_only_what_was_running() {
    let rows = ["A=s => yield start:A", "=> r start:A", "A=s => s tick:A start:A"];
    ticks("Repeat(num_cycles=3){A}", &rows);
    ticks("Repeat(num_cycles={n}){Script(code=n=1)}", &["@n=2 => yield", "=> s"]);
    ticks("RetryUntilSuccessful(num_attempts={n}){AlwaysFailure(_post=n=1)}", &["@n=2 => f"]);
    ticks("Repeat(num_cycles=0){A}", &["=> s"]);
    ticks(
        "RetryUntilSuccessful(num_attempts={n}){A}",
        &["@n=2 A=f => yield start:A", "A=f => f start:A"],
    );
}

#[test]
fn some_memory_outlives_a_halt() {
    ticks("RunOnce{A}", &["A=f => f start:A", "HALT => -", "=> k"]);
    ticks("RunOnce(then_skip=false){A}", &["A=s => s start:A", "=> s"]);
    let rows =
        ["@k=0 => f", "@k=1 => r start:A", "HALT => - halt:A", "@k=0 A=s => s start:A", "=> f"];
    ticks("Precondition(if=k==1){A}", &rows);
}

#[test]
fn a_loop_takes_a_tick_for_each_item_and_one_more() {
    let rows = ["=> r", "=> r", "=> s"];
    ticks("LoopInt(queue=1;2,value={k}){ScriptCondition(code=k<3)}", &rows);
    ticks("LoopInt(queue=1;3,value={k}){ScriptCondition(code=k<3)}", &["=> r", "=> f"]);
    // It fills its queue only when it is ticked from idle.
    let tree = "WhileDoElse{LoopInt(queue=1,_failureIf=true){A} B C}";
    ticks(tree, &["=> r start:C", "=> r halt:C start:B"]);
    ticks("KeepRunningUntilFailure{A}", &["A=s => r start:A", "A=f => f start:A"]);
}

#[test]
fn writing_an_equal_value_is_an_update() {
    let rows = ["=> k", "@k=1 A=s => s start:A", "=> k", "@k=1 => r start:A", "=> r tick:A"];
    ticks("SkipUnlessUpdated(entry={k}){A}", &rows);
}

#[test]
fn timers_elapse_between_ticks() {
    ticks("Timeout(msec=5){A}", &["!Timeout => r start:A", "!Timeout => f halt:A"]);
    ticks("Timeout(msec=0){A}", &["=> r start:A", "!Timeout => r tick:A"]);
    ticks("Delay(delay_msec=5){A}", &["=> r", "!Delay => r start:A", "A=s => s tick:A", "=> r"]);
    ticks("Sleep(msec=5)", &["=> r", "=> r", "!Sleep => s"]);
}

#[test]
fn preconditions_apply_from_idle_and_while_also_when_running() {
    let rows = ["@k=1 => f", "@k=0 => r start:A", "@k=1 => r tick:A"];
    ticks("A(_failureIf=k==1,_successIf=k==1)", &rows);
    ticks("A(_while=k==1)", &["@k=1 => r start:A", "@k=0 => k halt:A"]);
    ticks("Sequence{A(_skipIf=true) B(_skipIf=true)}", &["=> k"]);
}

#[test]
fn halting_the_tree_runs_on_halted_twice_for_a_running_node() {
    let tree = "Sequence{A(_onHalted=n+=1) B(_onHalted=n+=10) ScriptCondition(code=n==12)}";
    ticks(tree, &["@n=0 => r start:A", "HALT => - halt:A", "A=s B=s => s start:A start:B"]);
}

#[test]
fn keys_are_set_and_unset() {
    ticks("SetBlackboard(output_key=k,value={other})", &["=> f", "@other=1 => s"]);
    let tree = "Sequence{SetBlackboard(output_key=k,value=on) ScriptCondition(code=k=='on') I \
                UnsetBlackboard(key=k) Repeat(num_cycles={k}){A}}";
    ticks(tree, &["=> (reads its `num_cycles` from the key `k`, which is not set) start:I"]);
}

#[test]
fn whoever_makes_a_key_decides_what_it_takes() {
    let (text, copy) =
        ("SetBlackboard(output_key=k,value=1)", "SetBlackboard(output_key=k,value={p})");
    ticks(
        &format!("Sequence{{{text} {copy}}}"),
        &[
            "@p=1 => (cannot write the key `k`: its type is `string`, and that of the value is `int`)",
        ],
    );
    ticks(copy, &["@p=1 @k=0 => s"]);
    ticks(
        &format!("Sequence{{Script(code=p:=1) {copy}}}"),
        &[
            "@k=0 => (cannot write the key `k`: its type is `int`, and that of the value is `int64`)",
        ],
    );
    ticks(
        &format!("Sequence{{UnsetBlackboard(key=p) {copy}}}"),
        &["=> (copies the key `p`, which was removed)"],
    );
    ticks(
        &format!("Sequence{{Script(code=k:=1) {text} Script(code=k:='on')}}"),
        &["=> (throws in `code`: the key `k` keeps its type, and cannot take 'on')"],
    );
    ticks("Sequence{Script(code=k:='2.5') ScriptCondition(code=k==2)}", &["@k=0 => s"]);
}

#[test]
fn what_the_engine_refuses_throws_with_a_reason() {
    ticks("IfThenElse{A}", &["=> (takes 2 to 3 children, but has 1)"]);
    ticks("Repeat{A}", &["=> (needs `num_cycles`)"]);
    ticks("Repeat(num_cycles=many){A}", &["=> (cannot read `many` as its `num_cycles`)"]);
    ticks(
        "Parallel(success_count=3){A B}",
        &["=> (has a `success_count` of 3, above its number of children)"],
    );
    ticks("I", &["I=r => (is instant, so it cannot be running) start:I"]);
    ticks(
        "Sequence{A}",
        &["A=m => (returned `m`, but the node above it takes only `s` and `f`) start:A"],
    );
}
