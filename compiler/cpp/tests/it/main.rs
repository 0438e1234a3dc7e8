mod damage;
mod facts;
mod names;
mod ports;
mod registrations;

use std::path::Path;

use dstruct_cpp::Source;
use dstruct_model::registry::{RegisteredNode, Registry};
use dstruct_model::{Category, Direction, Port};

const SAMPLE: &str = include_str!("../samples/nodes.cpp");

fn read_files(files: &[(&str, &str)]) -> Registry {
    let source =
        |&(path, text): &(&str, &str)| Source { path: Path::new(path).into(), text: text.into() };
    dstruct_cpp::read(&Vec::from_iter(files.iter().map(source)))
}

fn read(text: &str) -> Registry {
    read_files(&[("main.cpp", text)])
}

/// Each node much as source text declares it. `..` stands for unread ports.
fn nodes(registry: &Registry) -> Vec<String> {
    let declaration = |node: &RegisteredNode| {
        let timing = node.timing.map(|timing| format!("@{timing:?} ").to_lowercase());
        let category = node.category.map_or("?", Category::keyword);
        format!("{}{category} {}({})", timing.unwrap_or_default(), node.id, ports(node))
    };
    registry.nodes.iter().map(declaration).collect()
}

fn ports(node: &RegisteredNode) -> String {
    let port = |(port, _): &(Port, _)| {
        let direction = port.direction.map_or("?", Direction::keyword);
        let ty = port.ty.as_ref().map(|ty| format!(": {ty}")).unwrap_or_default();
        let default = port.default.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
        format!("{direction} {}{ty}{default}", port.name)
    };
    let unread = node.has_unread_ports.then(|| "..".to_owned());
    Vec::from_iter(node.ports.iter().map(port).chain(unread)).join(", ")
}

#[test]
fn the_sample_reads_alike_however_it_was_saved() {
    let windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    for text in [SAMPLE, &windows, &SAMPLE.replace("  ", "\t"), SAMPLE.trim_end()] {
        let registry = read(text);
        assert_eq!(
            nodes(&registry),
            [
                "@lasting action Dock(in goal: geometry_msgs::msg::Pose, in speed: double = 0.5, \
                 in is_gentle: bool, out left_gap: int, out right_gap: int)",
                "@lasting action Drive(in goal: int, in speed: double = 0.5)",
                "condition IsHeard(inout words: std::vector<std::string>)",
            ]
        );
        assert!(registry.unread_registrations.is_empty());
        assert_eq!(registry.version_4_files.len(), 1);

        let [dock, _, simple] = &registry.nodes[..] else { unreachable!() };
        assert_eq!(dock.class.as_deref(), Some("robot::Dock"));
        assert_eq!(dock.place.range.start, text.find("Dock :").unwrap());
        let places = dock.ports.iter().map(|(_, place)| &text[place.range.clone()]);
        assert_eq!(Vec::from_iter(places)[..3], ["\"goal\"", "\"speed\"", "is_gentle"]);
        assert_eq!(&text[simple.place.range.clone()], "\"IsHeard\"");
        assert_eq!(&text[registry.unregistered[0].place.range.clone()], "Forgotten");
    }
}
