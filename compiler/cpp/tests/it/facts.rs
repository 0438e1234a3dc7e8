//! What the C++ says besides its node types.

use crate::{SAMPLE, read};

#[test]
fn keys_are_literals_and_constants() {
    let registry = read(
        r#"const char KEY[] = "c";
        void f() {
          blackboard->set("a", 1);
          store.template set<std::vector<int>>("@b", {});
          config().blackboard->set(KEY, 1);
          bb->set(std::string("d"), 1);
          setOutput("port", 1);
          flags.set(3, true);
          std::set<int>(x);
        }"#,
    );
    assert_eq!(Vec::from_iter(registry.keys.iter().map(|key| &*key.name)), ["a", "b", "c", "d"]);
    assert!(!registry.has_computed_keys);
}

#[test]
fn other_keys_are_computed() {
    for call in [
        r#"rootBlackboard()->set(name, 1)"#,
        r#"store->set<int>("a" + name, 1)"#,
        r#"p->set("a" + b, 1)"#,
    ] {
        let registry = read(&format!("void f(BT::Tree& tree) {{ {call}; }}"));
        assert!(registry.has_computed_keys && registry.keys.is_empty(), "{call}");
    }
}

#[test]
fn enums_give_their_values_to_scripts() {
    assert_eq!(read(SAMPLE).enum_values, ["High", "Low"]);
    assert!(!read(SAMPLE).has_unread_enums);
    let registry = read(
        r#"void f(BT::BehaviorTreeFactory& f) {
          f.registerScriptingEnum("ON", 1); f.registerScriptingEnums<other::Mode>();
        }"#,
    );
    assert_eq!((&registry.enum_values[..], registry.has_unread_enums), (&["ON".into()][..], true));
    assert!(registry.unread_registrations.is_empty());
}

#[test]
fn plugins_are_loaded_directly_or_by_a_known_host() {
    for (code, loads) in [
        ("void f() { factory.registerFromPlugin(name); }", true),
        ("struct Host : BT::TreeExecutionServer {};", true),
        ("nav2_behavior_tree::BehaviorTreeEngine engine(names);", true),
        ("class BehaviorTreeEngine {}; BehaviorTreeEngine engine;", false),
        (SAMPLE, false),
    ] {
        assert_eq!(!read(code).plugin_loaders.is_empty(), loads, "{code}");
    }
}

#[test]
fn headers_tell_the_version() {
    for (code, versions) in [
        ("#include \"behaviortree_cpp_v3/bt_factory.h\"", (1, 0)),
        ("#  include <behaviortree_cpp/bt_factory.h>", (0, 1)),
        (
            "#include <behaviortree_cpp/bt_factory.h>\nvoid f() { tree.root_node->executeTick(); }",
            (1, 0),
        ),
        ("// #include <behaviortree_cpp/bt_factory.h>", (0, 0)),
    ] {
        let registry = read(code);
        assert_eq!((registry.version_3_files.len(), registry.version_4_files.len()), versions);
    }
}
