//! The forms that `providedPorts` takes.

use crate::{ports, read};

/// The ports of a class with these members, after some declarations.
fn of_members(before: &str, members: &str) -> String {
    let registry = read(&format!(
        "using namespace BT;\n{before}\nstruct A : SyncActionNode {{\n{members}\n}};\n\
         void f() {{ factory.registerNodeType<A>(\"A\"); }}"
    ));
    ports(&registry.nodes[0])
}

fn of_body(before: &str, body: &str) -> String {
    of_members(before, &format!("static PortsList providedPorts() {{\n{body}\n}}"))
}

#[test]
fn lists_are_followed_through_their_methods() {
    for (body, expected) in [
        ("return {};", ""),
        ("return PortsList();", ""),
        (r#"return PortsList({InputPort("a"), OutputPort("b")});"#, "in a, out b"),
        (r#"return PortsList{{InputPort("a")}, {OutputPort("b")}};"#, "in a, out b"),
        (r#"static const PortsList p{InputPort("a")}; return p;"#, "in a"),
        (r#"PortsList p{InputPort("a")}; PortsList q(p); return std::move(q);"#, "in a"),
        (r#"PortsList p; p.emplace(InputPort("a")); p.insert(OutputPort("a")); return p;"#, "in a"),
        (r#"PortsList p, q{InputPort("a")}; p.insert(q.begin(), q.end()); return p;"#, "in a"),
        (r#"PortsList p{InputPort("a"), InputPort("b")}; p.erase("a"); return p;"#, "in b"),
        (r#"PortsList p{InputPort("a")}; p["a"] = OutputPort("a").second; return p;"#, "out a"),
        (r#"PortsList p{InputPort("a")}; p["a"].setDefaultValue("x"); return p;"#, r#"in a = "x""#),
        (r#"return {{"a", PortInfo(PortDirection::OUTPUT)}};"#, "out a"),
        (r#"return {CreatePort<int>(PortDirection::INOUT, "a")};"#, "inout a: int"),
        (
            r#"auto in = [](auto name) { return InputPort<int>(name); }; return {in("a")};"#,
            "in a: int",
        ),
    ] {
        assert_eq!(of_body("", body), expected, "{body}");
    }
}

#[test]
fn a_branch_gives_the_ports_of_both_arms() {
    for (body, expected) in [
        (r#"if (x) return {InputPort("a")}; return {InputPort("b")};"#, "in a, in b"),
        (r#"PortsList p{InputPort("a")}; if (x) p.erase("a"); return p;"#, "in a"),
        (r#"PortsList p{InputPort("a")}; if (x) p = {InputPort("b")}; return p;"#, "in a, in b"),
        (r#"if (x) return {InputPort<int>("a")}; return {OutputPort<bool>("a")};"#, "? a"),
        (
            "return {\n#ifdef X\nInputPort(\"a\"),\n#else\nInputPort(\"b\"),\n#endif\n};",
            "in a, in b",
        ),
        ("return {\n#if 1\nInputPort(\"a\"),\n#else\nInputPort(\"b\"),\n#endif\n};", "in a"),
        ("return {/* InputPort(\"a\"), */ InputPort(\"b\") // , InputPort(\"c\")\n};", "in b"),
    ] {
        assert_eq!(of_body("", body), expected, "{body}");
    }
}

#[test]
fn what_is_not_understood_leaves_the_list_open() {
    for (body, expected) in [
        (r#"return {InputPort("a"), Outside("b")};"#, "in a, .."),
        (r#"return {InputPort("a"), InputPort(name)};"#, "in a, .."),
        (r#"PortsList p{InputPort("a")}; add_more(p); return p;"#, "in a, .."),
        (
            r#"PortsList p{InputPort("a")}; auto& q = p; q.insert(InputPort("b")); return p;"#,
            "in a, ..",
        ),
        (r#"PortsList p{InputPort("a")}; ADD_PORT("b"); return p;"#, "in a, .."),
        (r#"PortsList p{InputPort("a")}; ADD_COMMON_PORTS; return p;"#, "in a, .."),
        (r#"PortsList p; std::ranges::copy(q, std::inserter(p, p.end())); return p;"#, ".."),
        (
            r#"PortsList p; for (int i = 0; i < 3; i++) p.insert(InputPort(name(i))); return p;"#,
            "..",
        ),
        (r#"const char* n = "a"; if (x) n = "b"; return {InputPort(n)};"#, ".."),
        (r#"std::string n = "a"; n += "b"; return {InputPort(n)};"#, ".."),
        (r#"return providedBasicPorts({InputPort("a")});"#, "in a, .."),
        ("return providedPorts();", ".."),
    ] {
        assert_eq!(of_body("", body), expected, "{body}");
    }
    assert!(of_body("", r#"return {InputPort("a") InputPort("b")};"#).ends_with(".."));
    assert_eq!(of_members("", "static PortsList providedPorts();"), "..");
    assert_eq!(of_members("", "COMMON_MEMBERS(A)"), "..");
}

#[test]
fn helpers_and_constants_are_followed() {
    let before = r#"
        #define NAME "a"
        namespace names { inline const std::string B = std::string("b") + "c"; }
        template <class T = int> auto In(StringView name, StringView text = {}) {
          return InputPort<T>(name, text);
        }
        void add(PortsList& ports) { ports.insert(OutputPort("d")); }
        PortsList both(const PortsList& a, const PortsList& b) {
          PortsList all;
          for (const auto& port : a) all.emplace(port.first, port.second);
          for (const auto& [name, info] : b) all[name] = info;
          return all;
        }"#;
    let body = "auto p = both({In(NAME), In<bool>(names::B)}, {In(\"e\")}); add(p); return p;";
    assert_eq!(of_body(before, body), "in a: int, in bc: bool, in e: int, out d");
}

#[test]
fn a_type_is_given_only_if_it_is_sure() {
    let before = "namespace gm = geometry_msgs::msg; using gm::Pose; typedef unsigned long Count;
        template <class T> using Many = std::vector<T>; namespace own { struct Box; struct Box {}; }";
    for (written, expected) in [
        ("std::string", ": string"),
        ("std::uint8_t", ": uint8"),
        ("unsigned int", ": unsigned"),
        ("Count", ": unsigned long"),
        ("Many<Pose>", ": std::vector<geometry_msgs::msg::Pose>"),
        ("own::Box*", ": own::Box*"),
        ("BT::Any", ""),
        ("Unseen", ""),
        ("Many<Unseen>", ""),
        ("std::function<void(int)>", ""),
    ] {
        let body = format!("return {{InputPort<{written}>(\"a\")}};");
        assert_eq!(of_body(before, &body), format!("in a{expected}"));
    }
}

#[test]
fn a_default_is_given_only_if_it_is_a_plain_literal() {
    for (ty, arguments, expected) in [
        ("double", r#"-1.f, """#, " = -1.0"),
        ("int", r#"1'000, """#, " = 1000"),
        ("int", r#"LIMIT, """#, " = 7"),
        ("bool", r#"true, """#, " = true"),
        ("int", r#""{key}", """#, r#" = "{key}""#),
        ("int", r#""a description""#, ""),
        ("int", r#"010, """#, ""),
        ("int", r#"0x1f, """#, ""),
        ("int", r#"1.5, """#, ""),
        ("unsigned", r#"-1, """#, ""),
        ("int", r#"2 * 3, """#, ""),
        ("std::chrono::seconds", r#"5s, """#, ""),
    ] {
        let body = format!("return {{InputPort<{ty}>(\"a\", {arguments})}};");
        assert_eq!(of_body("constexpr int LIMIT = 7;", &body), format!("in a: {ty}{expected}"));
    }
}
