//! Any text reads as C++ files, and every place that the reader gives is within its file.
//! A form feed parts the text into a header and the file that may include it.

#![no_main]

use std::path::Path;

use dstruct_cpp::Source;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let files = ["nodes.hpp", "main.cpp"].into_iter().zip(text.splitn(2, '\x0c'));
    let source =
        |(path, text): (&str, &str)| Source { path: Path::new(path).into(), text: text.into() };
    let sources = Vec::from_iter(files.map(source));
    let registry = dstruct_cpp::read(&sources);

    assert!(registry.nodes.is_sorted_by_key(|node| &node.id));
    let ports = registry.nodes.iter().flat_map(|node| &node.ports).map(|(_, place)| place);
    let named = registry
        .keys
        .iter()
        .map(|key| &key.place)
        .chain(registry.unregistered.iter().map(|class| &class.place));
    for place in registry.nodes.iter().map(|node| &node.place).chain(ports).chain(named) {
        let source = sources.iter().find(|source| source.path == place.path).unwrap();
        assert!(source.text.get(place.range.clone()).is_some());
    }
});
