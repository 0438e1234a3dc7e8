//! Which class a name stands for, and what its bases bring.

use crate::{nodes, read, read_files};

fn class(name: &str, base: &str, port: &str) -> String {
    let ports =
        format!("static BT::PortsList providedPorts() {{ return {{BT::InputPort(\"{port}\")}}; }}");
    format!("class {name} : public {base} {{ public: {ports} }};\n")
}

#[test]
fn includes_tell_apart_classes_of_one_name() {
    let header = "struct Go : BT::ConditionNode { static BT::PortsList providedPorts(); };";
    let source = |port: &str| {
        format!(
            "#include \"go.hpp\"\n\
             BT::PortsList Go::providedPorts() {{ return {{BT::InputPort(\"{port}\")}}; }}"
        )
    };
    let main =
        |id: &str| format!("#include <go.hpp>\nvoid f() {{ x.registerNodeType<Go>(\"{id}\"); }}");
    let (a, b, first, second) = (source("a"), source("b"), main("First"), main("Second"));
    let mut files = [
        ("a/include/go.hpp", header),
        ("a/src/go.cpp", &a),
        ("a/src/main.cpp", &first),
        ("b/include/go.hpp", header),
        ("b/src/go.cpp", &b),
        ("b/src/main.cpp", &second),
    ];
    let registry = read_files(&files);
    assert_eq!(nodes(&registry), ["condition First(in a)", "condition Second(in b)"]);
    files.reverse();
    assert_eq!(read_files(&files), registry);
}

#[test]
fn namespaces_tell_them_apart_too() {
    let (a, b) = (class("Go", "BT::ControlNode", "a"), class("Go", "BT::ControlNode", "b"));
    let code = format!(
        r#"namespace a {{ {a} }} namespace x::b {{ {b} void f() {{ y.registerNodeType<Go>("B"); }} }}
        void g() {{ using namespace a; y.registerNodeType<Go>("A"); y.registerNodeType<c::Go>("C"); }}"#
    );
    assert_eq!(nodes(&read(&code)), ["control A(in a)", "control B(in b)", "? C(..)"]);
}

#[test]
fn ports_and_kind_are_inherited() {
    let code = r#"
        template <class T, class Base = BT::SyncActionNode> struct Typed : Base {
          static BT::PortsList providedPorts();
        };
        template <class U, class B> BT::PortsList Typed<U, B>::providedPorts() {
          return {BT::InputPort<U>("value")};
        }
        class EXPORT Plain final : public rclcpp::Node, public Typed<int> {
          RCLCPP_SMART_PTR_DEFINITIONS(Plain)
          using Typed::Typed;
        };
        using Check = Typed<bool, BT::ConditionNode>;
        struct Foreign : other::Base {};
        void f() {
          x.registerNodeType<Plain>("A"); x.registerNodeType<Check>("B"); x.registerNodeType<Foreign>("C");
        }"#;
    let expected = ["@instant action A(in value: int)", "condition B(in value: bool)", "? C(..)"];
    assert_eq!(nodes(&read(code)), expected);
}

#[test]
fn a_class_that_depends_on_the_build_accepts_any_port() {
    let (a, b) = (class("Go", "BT::ControlNode", "a"), class("Go", "BT::ControlNode", "b"));
    let code =
        format!("#ifdef X\n{a}#else\n{b}#endif\nvoid f() {{ y.registerNodeType<Go>(\"Go\"); }}");
    assert_eq!(nodes(&read(&code)), ["control Go(..)"]);
}

#[test]
fn well_known_bases_bring_their_ports_unless_the_project_has_its_own() {
    let user = r#"#include "nav2_behavior_tree/bt_service_node.hpp"
        struct Ask : nav2_behavior_tree::BtServiceNode<Service> {
          static BT::PortsList providedPorts() { return providedBasicPorts({BT::OutputPort("a")}); }
        };
        struct Hear : BT::RosTopicSubNode<Message> {};
        void f() { x.registerNodeType<Ask>("Ask"); x.registerNodeType<Hear>("Hear", params); }"#;
    let registry = read(user);
    let ask =
        "action Ask(out a, in service_name: string, in server_timeout: std::chrono::milliseconds)";
    assert_eq!(nodes(&registry), [ask, "condition Hear(in topic_name: string)"]);
    assert_eq!(registry.nodes[1].ports[0].1, registry.nodes[1].place);

    let own = r#"namespace nav2_behavior_tree { template <class S> struct BtServiceNode : BT::SyncActionNode {
        static BT::PortsList providedBasicPorts(BT::PortsList more) { return more; } }; }"#;
    let files = [("main.cpp", user), ("include/nav2_behavior_tree/bt_service_node.hpp", own)];
    assert_eq!(nodes(&read_files(&files))[0], "@instant action Ask(out a)");
}

#[test]
fn a_copy_of_the_engine_is_left_out() {
    let user = format!(
        "#include <behaviortree_cpp/bt_factory.h>\n{}void f() {{ x.registerNodeType<Go>(\"Go\"); }}",
        class("Go", "BT::SyncActionNode", "a")
    );
    let registry = read_files(&[
        ("main.cpp", &user),
        ("lib/include/behaviortree_cpp/bt_factory.h", "namespace BT { class SyncActionNode {}; }"),
        ("lib/src/bt_factory.cpp", "void f() { registerBuilder(a, b); registerFromPlugin(c); }"),
        ("lib/tests/sample.cpp", "struct Sample : BT::SyncActionNode {};"),
    ]);
    assert_eq!(nodes(&registry), ["@instant action Go(in a)"]);
    assert!(registry.unread_registrations.is_empty() && registry.plugin_loaders.is_empty());
    assert!(registry.unregistered.is_empty());
}
