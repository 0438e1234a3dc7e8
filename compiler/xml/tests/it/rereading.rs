//! A reading that shares trees with an earlier one must equal a fresh reading.

use std::sync::Arc;

use dstruct_xml::{read, reread};

/// Several of these change what another means.
const SECTIONS: [&str; 13] = [
    "<BehaviorTree ID='A'><Sequence><!-- first --><Go to='${x}'/><Stop/></Sequence></BehaviorTree>",
    "<BehaviorTree ID='B' note='n'><!-- dstruct: allow(unchecked) --><Go ID='a b'/></BehaviorTree>",
    "<BehaviorTree ID='C'><SequenceStar><A/><Condition ID='near'/></SequenceStar></BehaviorTree>",
    "<BehaviorTree ID='D'><SubTree ID='A'/></BehaviorTree>",
    "<BehaviorTree ID='Go'><Wait>soon</Wait></BehaviorTree>",
    "<BehaviorTree ID='E'><Action/></BehaviorTree>",
    "<BehaviorTree><Stop/></BehaviorTree>",
    "<BehaviorTree ID='MainTree'><Wait/></BehaviorTree>",
    "<BehaviorTree ID='F'><Sequence><Stop/>",
    "<TreeNodesModel><SubTree ID='A'><input_port name='p' default='1'/></SubTree></TreeNodesModel>",
    "<TreeNodesModel><Action ID='B'/></TreeNodesModel>",
    "<!-- loose -->",
    "\n  ",
];

#[test]
fn each_edit_gives_what_a_fresh_reading_gives() {
    let (mut random, mut earlier, mut shared) = (fastrand::Rng::with_seed(1), read(""), 0);
    for _ in 0..5000 {
        let version =
            ["", " BTCPP_format='3'"].get(random.usize(..8)).unwrap_or(&" BTCPP_format='4'");
        let sections: String = (0..6).map(|_| random.choice(SECTIONS).unwrap()).collect();
        let xml = format!("<root{version}>{sections}</root>");
        let file = reread(&earlier, xml.as_str());
        assert_eq!(file, read(xml.as_str()), "{xml}\nafter\n{}", earlier.text());
        let is_shared = |ast| earlier.items().any(|old| Arc::ptr_eq(old.ast(), ast));
        shared += file.items().filter(|item| is_shared(item.ast())).count();
        earlier = file;
    }
    assert!(shared > 1000, "{shared}");
}
