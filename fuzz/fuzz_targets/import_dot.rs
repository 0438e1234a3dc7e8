//! DOT imports as a sound file, as a flowchart and as a state machine.

#![no_main]

use dstruct_import::Options;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let machine = Options { fsm: true, default_label: Some("s".into()), ..Options::default() };
    for options in [Options::default(), machine] {
        dstruct_fuzz::import(&[("a.dot", bytes)], &options);
    }
});
