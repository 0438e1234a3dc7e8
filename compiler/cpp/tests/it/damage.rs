//! Broken and hostile C++ gives less knowledge, and nothing worse.

use dstruct_cpp::MAX_FILE_BYTES;

use crate::{SAMPLE, nodes, read, read_files};

const GOOD: &str =
    "struct Good : BT::ControlNode {}; void g() { f.registerNodeType<Good>(\"Good\"); }";

#[test]
fn a_damaged_file_gives_places_within_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces: Vec<&str> = SAMPLE.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    for _ in 0..400 {
        let mut damaged = pieces.clone();
        for _ in 0..random.usize(1..8) {
            let at = random.usize(..damaged.len());
            match random.u8(..4) {
                0 => _ = damaged.drain(at..damaged.len().min(at + random.usize(1..6))),
                1 => damaged.insert(at, pieces[random.usize(..pieces.len())]),
                2 => {
                    damaged.insert(at, random.choice(["é", "\\", "\0", "'", "##", "\n#"]).unwrap())
                }
                _ => damaged.swap(at, random.usize(..=at)),
            }
        }
        let text = damaged.concat();
        let registry = read(&text);
        let ports = registry.nodes.iter().flat_map(|node| &node.ports).map(|(_, place)| place);
        let named = registry
            .keys
            .iter()
            .map(|key| &key.place)
            .chain(registry.unregistered.iter().map(|class| &class.place));
        for place in registry.nodes.iter().map(|node| &node.place).chain(ports).chain(named) {
            assert!(
                place.path.ends_with("main.cpp") && text.get(place.range.clone()).is_some(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_file_may_end_anywhere() {
    let ends = SAMPLE.match_indices(|c: char| c.is_ascii_punctuation()).map(|(at, _)| at + 1);
    for end in ends {
        let registry = read_files(&[("cut.cpp", &SAMPLE[..end]), ("good.cpp", GOOD)]);
        assert!(nodes(&registry).contains(&"control Good()".to_owned()), "{end}");
    }
}

#[test]
fn deep_and_growing_code_spoils_only_itself() {
    let nested = |open: &str, close: &str| format!("{}x{}", open.repeat(3000), close.repeat(3000));
    let chain =
        |link: &dyn Fn(usize, usize) -> String| String::from_iter((0..300).map(|n| link(n, n + 1)));
    let register =
        |class: &str, id: &str| format!("\nvoid h() {{ f.registerNodeType<{class}>({id}); }}");
    let ports = |body: &str| {
        format!("struct A {{ PortsList providedPorts() {{ {body} }} }};{}", register("A", "\"A\""))
    };
    for code in [
        register("A", &nested("(", ")")),
        register("A", &nested("f(", ")")),
        register("A", &nested("[]{", "}")),
        register(&nested("A<", ">"), "x"),
        ports(&nested("if (x) {", "}")),
        ports(&format!("auto a = {{x}}; {} return a;", "a = {a, a};".repeat(300))),
        ports(&format!("auto a = \"x\"; {} return {{InputPort(a)}};", "a = a + a;".repeat(300))),
        ports("auto f = [&] { f(); f(); }; f();"),
        nested("namespace a { struct B {", "}; }") + &register("A", "x"),
        chain(&|a, b| format!("#define M{a} M{b} M{b}\n")) + &register("A", "M0"),
        chain(&|a, b| format!("struct C{a} : C{b}, C{b} {{}};")) + &register("C0", "\"A\""),
        chain(&|a, b| format!("using T{a} = std::pair<T{b}, T{b}>;")) + &register("T0", "\"A\""),
        chain(&|a, b| format!("auto f{a}() {{ return f{b}() + f{b}(); }}"))
            + &register("A", "f0()"),
        chain(&|a, b| format!("const auto c{a} = c{b};")) + &register("A", "c0"),
        "template <class T> struct A : A<A<T>> {};".to_owned() + &register("A<int>", "\"A\""),
        " ".repeat(MAX_FILE_BYTES) + GOOD,
    ] {
        let registry = read_files(&[("bad.cpp", &code), ("good.cpp", GOOD)]);
        let start = &code[..40];
        assert!(nodes(&registry).contains(&"control Good()".to_owned()), "{start}");
        let admits_it = registry.nodes.iter().any(|node| node.has_unread_ports);
        assert!(admits_it || !registry.unread_registrations.is_empty(), "{start}");
    }
}
