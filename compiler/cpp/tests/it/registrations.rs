//! The ways to register a node type.

use crate::{nodes, read};

const CLASSES: &str = r#"
    struct A : BT::ControlNode {
      static constexpr const char* ID = "A";
      static BT::PortsList providedPorts() { return {BT::InputPort("a")}; }
    };
    struct B : BT::DecoratorNode { static constexpr const char* ID = "B"; };
"#;

#[test]
fn each_way_leads_to_the_id_and_the_class() {
    for code in [
        r#"BT_REGISTER_NODES(factory) { factory.registerNodeType<A>("A", node); }"#,
        r#"void f() { try { if (x) p->template registerNodeType<A>(A::ID); } catch (...) {} }"#,
        r#"void f() { factory.registerBuilder<A>("A", builder); }"#,
        r#"void f() { factory.registerBuilder(BT::CreateManifest<A>("A"), builder); }"#,
        r#"void f() { BT::TreeNodeManifest m; m.type = BT::getType<A>(); m.ports = A::providedPorts();
           m.registration_ID = "A"; factory.registerBuilder(m, builder); }"#,
        r#"CreateRosNodePlugin(A, "A");"#,
        "#define INNER(T, ...) f.registerNodeType<T>(#T, ##__VA_ARGS__)\n#define OUTER INNER\n\
         void g() { OUTER(A); }",
        "#define ALL(X) X(A)\n#define ONE(T) f.registerNodeType<T>(T::I##D);\nvoid g() { ALL(ONE) }",
        r#"template <class T, class... More> void add(F& f, More&&... more) {
             f.registerNodeType<T>(std::forward<More>(more)...);
           }
           template <class T> void outer(F& f) { add<T>(f, T::ID); }
           int main() { outer<A>(factory); }"#,
        r#"struct Host { template <class T> void add(std::string id) { f_.registerNodeType<T>(id); } };
           int main() { Host host; host.add<A>("A"); }"#,
        r#"template <class T> struct Entry { Entry(const char* id) { f().registerNodeType<T>(id); } };
           static Entry<A> entry("A");"#,
        r#"static bool done = defer([](auto& f) { f.template registerNodeType<A>("A"); });"#,
        r#"void f() { auto add = [&](auto id) { factory.registerNodeType<A>(id); }; add("A"); }"#,
        r#"std::string up(int n) { return up(n); } void f() { up(1); x.registerNodeType<A>("A"); }"#,
    ] {
        let registry = read(&format!("{CLASSES}{code}"));
        assert_eq!(nodes(&registry), ["control A(in a)"], "{code}");
        assert!(registry.unread_registrations.is_empty(), "{code}");
        assert_eq!(Vec::from_iter(registry.unregistered.iter().map(|it| &*it.id)), ["B"]);
    }
}

#[test]
fn a_fold_and_a_loop_register_each_item() {
    let code = r#"
        template <class... T> void all(F& f) { (f.registerNodeType<T>(T::ID), ...); }
        void g() {
          all<A, B>(factory);
          std::vector<std::string> ids{"C"};
          ids.push_back("D");
          for (const auto& id : ids) factory.registerSimpleAction(id, tick);
        }"#;
    let expected =
        ["control A(in a)", "decorator B()", "@instant action C()", "@instant action D()"];
    assert_eq!(nodes(&read(&format!("{CLASSES}{code}"))), expected);
}

#[test]
fn ports_may_come_with_the_registration() {
    let code = r#"void g(BT::PortsList theirs) {
        BT::PortsList ports{BT::OutputPort("b")};
        f.registerNodeType<B>("Given", ports);
        f.registerNodeType<B>("Perhaps", something);
        f.registerBuilder({BT::NodeType::CONTROL, "Manifest", {BT::InputPort("a")}}, builder);
        f.registerSimpleDecorator("Simple", tick, ports);
        f.registerSimpleCondition("Theirs", tick, theirs);
        f.registerNodeType<other::C>("Unseen");
    }"#;
    assert_eq!(
        nodes(&read(&format!("{CLASSES}{code}"))),
        [
            "decorator Given(out b)",
            "control Manifest(in a)",
            "decorator Perhaps(..)",
            "decorator Simple(out b)",
            "condition Theirs(..)",
            "? Unseen(..)"
        ]
    );
}

#[test]
fn a_registration_that_cannot_be_followed_is_unread() {
    for code in [
        "void f() { factory.registerNodeType<A>(name_of<A>()); }",
        r#"void f() { std::string id = "A"; read(id); factory.registerNodeType<A>(id); }"#,
        "void f() { for (auto& id : configured) factory.registerSimpleAction(id, tick); }",
        "void exported(F& f, std::string id) { f.registerNodeType<A>(id); }",
        "void f() { auto method = &BT::BehaviorTreeFactory::registerBuilder; }",
        "template <class T> struct Auto { Auto() { f.registerNodeType<T>(T::ID); } }; struct C : Auto<C> {};",
        "#define ENTRY(T) f.registerNodeType<T>(#T);\nvoid g() {\n#include \"nodes.def\"\n}",
        "BT_REGISTER_NODES(factory) {\n#include \"generated.inc\"\n}",
        "void g(BT::BehaviorTreeFactory& factory) { other::registerNodes(factory); }",
        "void g() { BT::BehaviorTreeFactory bt; other::setup(bt); }",
        "BT::BehaviorTreeFactory f;\nOTHER_REGISTER(A)",
        // The plugin's own registrations are generated.
        r#"void g() { factory.registerFromPlugin("libown.so"); }"#,
        // Another project registers these classes.
        "",
    ] {
        let registry = read(&format!("{CLASSES}{code}"));
        assert_eq!(registry.unread_registrations.len(), 1, "{code}");
        assert!(registry.nodes.is_empty(), "{code}");
    }
}

#[test]
fn dead_code_registers_nothing() {
    let code = r#"
        struct Host { Host(BT::BehaviorTreeFactory& given) : kept_(given) {} F& kept_; };
        template <class T> void unused(F& f, std::string id) { f.registerNodeType<T>(id); }
        void g() {
          BT::BehaviorTreeFactory factory;
          // factory.registerNodeType<A>("A");
          log("factory.registerNodeType<A>(\"A\")");
        #if 0
        #ifdef X
        #else
          factory.registerNodeType<B>("B");
        #endif
        #endif
          save(BT::writeTreeNodesModelXML(factory));
        }"#;
    let registry = read(&format!("{CLASSES}{code}"));
    assert!(registry.nodes.is_empty() && registry.unread_registrations.is_empty());
    assert_eq!(registry.unregistered.len(), 2);
}
