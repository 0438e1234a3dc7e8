//! The libraries declare each node type as the engine reports it.

use std::collections::BTreeMap;

use dstruct_model::Library;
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
    for (release, library) in [
        ("humble", Library::Nav2Humble),
        ("jazzy", Library::Nav2Jazzy),
        ("kilted", Library::Nav2Kilted),
        ("lyrical", Library::Nav2Lyrical),
        ("4_8", Library::Btcpp4_8),
    ] {
        let mut recorded = by_name(recording::cases(&format!("node-types-{release}")));
        // In dstruct a subtree is a definition with ports, and no node type.
        recorded.retain(|name, _| !name.starts_with("SubTree"));
        // The recording has only some of Nav2's nodes.
        let mut ours = declared(library.name());
        ours.retain(|name, _| recorded.contains_key(name));
        ours.extend(declared(library.engine().name()));

        assert_eq!(Vec::from_iter(ours.keys()), Vec::from_iter(recorded.keys()));
        // 4.8 gives a Loop's queue the type of a pointer, of which dstruct would make nothing.
        let is_compared = |name: &str| library != Library::Btcpp4_8 || !name.starts_with("Loop");
        let differing =
            recorded.iter().filter(|&(name, theirs)| is_compared(name) && ours[name] != *theirs);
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
        let list = Option::<Vec<NodeType>>::deserialize(&graph[format!("{category}s")]).unwrap();
        types.extend(
            list.into_iter().flatten().map(|it| NodeType { category: category.into(), ..it }),
        );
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
