//! Any text parses as a script or gets an error within it, names are where they are said to be,
//! and a run touches only the keys that the script names. Any text converts as a literal.

#![no_main]

use std::sync::{Arc, LazyLock};

use dstruct_machine::{Blackboard, Data, Machine, Op, Usage};
use dstruct_model::{Call, NodeKind, World};
use dstruct_tree::script::Script;
use dstruct_tree::{Conversion, Expr, InstanceId, InstanceTree, TreeBuilder, Type};

static LEAF: LazyLock<Machine> = LazyLock::new(|| {
    let mut builder = TreeBuilder::default();
    builder.add(Expr::Call(Arc::new(Call::new("Leaf", NodeKind::Action))), &[]);
    let tree = InstanceTree::new(Arc::new(builder.finish("T".into(), None)), |_| unreachable!());
    dstruct_engine::lower(&tree, &World::default())
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for ty in ["int", "uint64", "float", "double", "vector<int>", text].map(Type::new) {
        assert_eq!(ty.convert(text) == Conversion::Refused, ty.parse(text).is_none());
    }
    let script = match Script::parse(text) {
        Ok(script) => script,
        Err(error) => return assert!(text.get(error.range).is_some()),
    };
    for key in script.keys() {
        assert_eq!(*key.name, text[key.range.clone()]);
    }
    let code = Op::Late(Box::new(Data::text(text)), Usage::Script { may_be_empty: false });
    let mut blackboard = Blackboard::new(&LEAF);
    if let Err(throw) = blackboard.run(&LEAF, InstanceId::ROOT, &Data::new(code), 0) {
        assert!(!throw.describe("code").is_empty());
    }
    let names = Vec::from_iter(script.keys().iter().map(|key| key.name.trim_start_matches('@')));
    assert!(blackboard.entries(&LEAF).all(|(entry, _)| names.contains(&entry.name.as_str())));
});
