//! The libraries declare each node type as the engine reports it.

use std::collections::BTreeMap;

use dstruct_tree::Type;
use serde::Deserialize;
use serde_json::Value;

use crate::program::Folder;
use crate::recording::{self, assert_no_differences};

/// An entry of a recording, or a declaration in a JSON graph.
#[derive(Deserialize)]
struct NodeType {
    name: String,
    #[serde(default)]
    category: String,
    #[serde(default)]
    port_details: Vec<Port>,
}

#[derive(Deserialize)]
struct Port {
    name: String,
    direction: String,
    r#type: Option<String>,
    default: Option<Value>,
}

#[test]
fn the_libraries_have_the_engines_node_types() {
    let builtin = declared("btcpp");
    for release in ["lyrical", "jazzy"] {
        let mut recorded = by_name(recording::cases(&format!("node-types-{release}")));
        // In dstruct a subtree is a definition with ports, and no node type.
        recorded.remove("SubTree");
        // The recording has only those of Nav2's nodes that need no ROS.
        let mut ours = declared(&format!("nav2_{release}"));
        ours.retain(|name, _| recorded.contains_key(name));
        ours.extend(builtin.clone());

        assert_eq!(Vec::from_iter(ours.keys()), Vec::from_iter(recorded.keys()));
        let differing = recorded.iter().filter(|&(name, theirs)| ours[name] != *theirs);
        assert_no_differences(differing.map(|(name, theirs)| {
            format!("{name} in {release}\nengine:  {theirs}\ndstruct: {}", ours[name])
        }));
    }
}

/// A JSON graph lists no library's node types, so this compiles the library as a file.
fn declared(library: &str) -> BTreeMap<String, String> {
    let file = format!("{}/../db/src/library/{library}.dstruct", env!("CARGO_MANIFEST_DIR"));
    let graph: Value = serde_json::from_str(&Folder::new().output(&["compile", &file])).unwrap();
    let mut types = Vec::new();
    for category in ["action", "condition", "control", "decorator"] {
        let list = Vec::<NodeType>::deserialize(&graph[format!("{category}s")]).unwrap();
        types.extend(list.into_iter().map(|it| NodeType { category: category.into(), ..it }));
    }
    by_name(types)
}

/// Each type's category and ports, in a form that leaves out mere spelling.
fn by_name(types: Vec<NodeType>) -> BTreeMap<String, String> {
    let signature = |it: NodeType| {
        let mut ports: Vec<String> = it.port_details.iter().map(describe).collect();
        ports.sort();
        (it.name, format!("{}({})", it.category, ports.join(", ")))
    };
    types.into_iter().map(signature).collect()
}

fn describe(port: &Port) -> String {
    let ty = port.r#type.as_deref().map_or(Type::Any, Type::new);
    let default = match &port.default {
        None => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    };
    let default = default.parse::<f64>().map_or(default, |number| number.to_string());
    format!("{} {}: {ty:?} = {default}", port.direction, port.name)
}
