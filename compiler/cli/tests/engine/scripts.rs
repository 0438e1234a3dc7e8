//! Scripts and literals have the values that the engine gives them.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::once;
use std::sync::Arc;

use dstruct_machine::{Blackboard, Data, Machine, Op, Usage};
use dstruct_model::{Argument, Call, Category, NodeKind, NodeType, Port, Value, World};
use dstruct_tree::script::Script;
use dstruct_tree::{Expr, InstanceId, InstanceTree, TreeBuilder, Type};
use serde::Deserialize;

use crate::recording::{self, assert_no_differences};

#[derive(Deserialize)]
struct Header {
    /// The keys that a port has created without a value, and their types.
    ports: BTreeMap<String, String>,
    /// The keys that were read back. A damaged script can make up others.
    keys: BTreeSet<String>,
}

#[derive(Deserialize)]
struct ScriptCase {
    script: String,
    /// `S`, `F`, `THROW` or `LOAD_ERROR`, and then `key=value` for each key that has one.
    answer: Vec<String>,
}

#[test]
fn scripts_give_the_engines_results_and_values() {
    let (header, cases): (Header, Vec<ScriptCase>) = recording::read("scripts");
    for outcome in ["S", "F", "THROW", "LOAD_ERROR"] {
        let count = cases.iter().filter(|case| case.answer[0] == outcome).count();
        assert!(count > cases.len() / 100, "only {count} scripts give {outcome}");
    }
    let machine = with_ports(&header.ports);
    assert_no_differences(cases.iter().filter_map(|ScriptCase { script, answer }| {
        let ours = test_as_condition(&machine, script, &header.keys);
        (ours != *answer).then(|| format!("{script}\nengine:  {answer:?}\ndstruct: {ours:?}"))
    }));
}

/// A leaf whose ports create these keys.
fn with_ports(types: &BTreeMap<String, String>) -> Machine {
    let port = |(name, ty): (&String, &String)| Port {
        name: name.into(),
        ty: Some(ty.into()),
        ..Port::default()
    };
    let argument =
        |name: &String| Argument { name: name.into(), value: Value::String("{=}".into()) };
    let ty = NodeType {
        ports: Some(types.iter().map(port).collect()),
        ..NodeType::new("Leaf", Category::Action)
    };
    let args = types.keys().map(argument).collect();
    let mut builder = TreeBuilder::default();
    builder.add(
        Expr::Call(Arc::new(Call {
            args,
            ty: Some(Arc::new(ty)),
            ..Call::new("Leaf", NodeKind::Action)
        })),
        &[],
    );
    let tree = InstanceTree::new(Arc::new(builder.finish("T".into(), None)), |_| unreachable!());
    dstruct_engine::lower(&tree, &World::default())
}

fn test_as_condition(machine: &Machine, script: &str, keys: &BTreeSet<String>) -> Vec<String> {
    if Script::parse(script).is_err() {
        return vec!["LOAD_ERROR".into()];
    }
    let script =
        Data::new(Op::Late(Box::new(Data::text(script)), Usage::Script { may_be_empty: false }));
    let mut blackboard = Blackboard::new(machine);
    let outcome =
        match blackboard.answer(machine, InstanceId::ROOT, &Data::new(Op::Truth(Box::new(script))))
        {
            Ok(1) => "S",
            Ok(_) => "F",
            Err(_) => return vec!["THROW".into()],
        };
    let values: BTreeMap<_, _> =
        blackboard.entries(machine).map(|(entry, value)| (entry.name.as_str(), value)).collect();
    let values = keys
        .iter()
        .filter_map(|key| Some(format!("{key}={}", values.get(key.as_str())?.to_text())));
    once(outcome.to_owned()).chain(values).collect()
}

#[derive(Debug, Deserialize)]
struct LiteralCase {
    r#type: String,
    text: String,
    /// `None` if the engine refuses the tree.
    value: Option<String>,
}

#[test]
fn literals_are_read_as_the_engine_reads_them() {
    let cases: Vec<LiteralCase> = recording::cases("literals");
    assert_no_differences(cases.iter().filter_map(|case| {
        let ours = Type::new(&case.r#type).parse(&case.text).map(|it| it.to_text().to_string());
        let agrees = match (&ours, &case.value) {
            (Some(ours), Some(theirs)) => ours == theirs || is_close(ours, theirs),
            (ours, theirs) => ours == theirs,
        };
        (!agrees).then(|| format!("{case:?}\ndstruct: {ours:?}"))
    }));
}

/// The engine prints six digits, and dstruct six decimals.
fn is_close(ours: &str, theirs: &str) -> bool {
    let [ours, theirs] = [ours, theirs].map(|text| text.parse::<f64>().unwrap());
    let tolerance = f64::max(1e-5 * theirs.abs(), 1e-6);
    theirs.is_finite() && (ours - theirs).abs() <= tolerance
}
