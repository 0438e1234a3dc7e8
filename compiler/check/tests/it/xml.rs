//! BehaviorTree.CPP's XML as a source file.

use std::path::Path;

use dstruct_check::{Code, Options};
use dstruct_db::{Contents, Database};
use dstruct_model::Library;
use dstruct_syntax::apply_edits;
use dstruct_tree::Expr;

use crate::brief::brief;

fn document(trees: &[(&str, &str)], rest: &str) -> String {
    let trees =
        trees.iter().map(|(id, node)| format!("<BehaviorTree ID='{id}'>{node}</BehaviorTree>"));
    format!("<root BTCPP_format='4'>{}{rest}</root>", trees.collect::<String>())
}

fn tree(node: &str) -> String {
    document(&[("T", node)], "")
}

fn findings(files: &[(&str, &str)]) -> Vec<String> {
    let (db, root) = Database::with_files(files);
    let found =
        dstruct_check::diagnostics(&db, root, &Options { skip_info: true, ..Options::default() });
    found.iter().map(|diagnostic| brief(&db, diagnostic)).collect()
}

#[test]
fn xml_and_source_text_give_the_same_tree() {
    let node = "<Sequence name='s'><SubTree ID='S' p='1'/><SubTree ID='Gone'/></Sequence>";
    let xml = document(&[("T", node), ("S", "<a/>")], "");
    let source = r#"use btcpp tree T = Sequence(name = "s") { S(p = 1), SubTree(ID = "Gone") } tree S() = a"#;
    let [xml, source] = [("t.xml", xml.as_str()), ("t.dstruct", source)].map(|file| {
        let (db, root) = Database::with_files(&[file]);
        root.main_definition(&db).unwrap().tree(&db).unwrap().clone()
    });
    assert_eq!(xml, source);
}

#[test]
fn the_distribution_that_fits_best_is_assumed() {
    let assumed = |xml: &str| {
        let (db, root) = Database::with_files(&[("t.xml", xml)]);
        assert_eq!(root.library(&db), root.assumed_library(&db).or(Some(Library::Btcpp)));
        root.assumed_library(&db)
    };
    let spin = tree("<Spin spin_dist='1'/>");
    assert_eq!(assumed(&spin), Some(Library::Nav2Lyrical));
    assert_eq!(assumed(&spin.replace(" BTCPP_format='4'", "")), Some(Library::Nav2Humble));
    assert_eq!(assumed(&tree("<IsPathValid path='{path}'/>")), Some(Library::Nav2Kilted));
    assert_eq!(assumed(&tree("<Sequence><Spin/><Wait seconds='1'/></Sequence>")), None);
}

#[test]
fn the_nearest_nodes_file_gives_names_and_may_import_the_xml() {
    let xml = tree("<Go speed='1' sped='2'/>");
    let files = [
        ("a/b/t.xml", xml.as_str()),
        ("a/nodes.dstruct", "use nav2_jazzy import \"b/t.xml\" action Go(speed)"),
        ("nodes.dstruct", "action Go(sped)"),
    ];
    assert_eq!(findings(&files), ["unknown-port `sped` `Go`"]);
    let (db, root) = Database::with_files(&files);
    assert_eq!((root.library(&db), root.assumed_library(&db)), (Some(Library::Nav2Jazzy), None));
}

#[test]
fn a_model_may_be_repeated_and_gives_way_to_source_text() {
    let model = "<TreeNodesModel><Action ID='Near'/></TreeNodesModel>";
    let (first, second) = (document(&[("T", "<Near/>")], model), document(&[], model));
    let source = "import \"a.xml\" import \"b.xml\" condition Near";
    let files = [("spec.dstruct", source), ("a.xml", &first), ("b.xml", &second)];
    assert_eq!(findings(&files), [""; 0]);
    let (db, root) = Database::with_files(&files);
    let world = &root.declarations(&db).world;
    assert!(world.conditions.contains("Near") && !world.actions.contains_key("Near"));
    assert_eq!(root.main_definition(&db).unwrap().name(&db), "T");
}

#[test]
fn a_project_lends_the_nearest_tree() {
    let user = document(&[("Main", "<SubTree ID='S'/>")], "");
    let lender = document(&[("Main", "<b/>"), ("S", "<a/>")], "");
    let paths = ["x/user.xml", "y/s.xml", "x/s.xml"];
    let (db, root) =
        Database::with_project(&[(paths[0], &user), (paths[1], &lender), (paths[2], &lender)]);
    assert_eq!(root.definition(&db, "S").unwrap().file(&db).path(&db), Path::new("x/s.xml"));
    let main = root.main_definition(&db).unwrap().tree(&db).unwrap();
    assert!(matches!(main[main.root()], Expr::Subtree(_)));
    assert!(dstruct_check::compile(&db, root, &Options::default()).program.is_some());
}

#[test]
fn of_trees_that_are_equally_near_none_is_lent_unless_they_agree() {
    let user = document(&[("Main", "<SubTree ID='S'/>")], "");
    for (rival, is_lent) in [("<a/>", true), ("<b/>", false)] {
        let [one, other] = ["<a/>", rival].map(|leaf| document(&[("S", leaf)], ""));
        let files = [("user.xml", &*user), ("one.xml", &one), ("other.xml", &other)];
        let (db, root) = Database::with_project(&files);
        assert_eq!(root.definition(&db, "S").is_some(), is_lent);
    }
}

#[test]
fn a_comment_allows_a_warning_in_one_element() {
    let allow = "<!-- dstruct: allow(engine-refuses, syntax) -->";
    let xml = tree(&format!("<Sequence>{allow}<Inverter><a.b/></Inverter><c:d/></Sequence>"));
    assert_eq!(findings(&[("t.xml", &xml)]), ["invalid-allow `syntax`", "engine-refuses `c:d`"]);
}

#[test]
fn a_fix_renames_both_tags() {
    let xml =
        document(&[("T", "<Bepe></Bepe>")], "<TreeNodesModel><Action ID='Beep'/></TreeNodesModel>");
    let (mut db, root) = Database::with_files(&[("t.xml", &xml)]);
    let found = dstruct_check::diagnostics(&db, root, &Options::default());
    let typo = found.iter().find(|diagnostic| diagnostic.code == Code::Undeclared).unwrap();
    let fixed = apply_edits(&xml, &typo.fixes[0].edits);
    assert_eq!(fixed, xml.replace("Bepe", "Beep"));
    db.set_contents(root, Contents::text(&fixed));
    assert_eq!(dstruct_check::diagnostics(&db, root, &Options::default()), []);
}
