use dstruct_syntax::TokenKind;
use dstruct_xml::read;
use insta::assert_snapshot;

use crate::items::PROJECT;
use crate::{document, outline};

#[test]
fn a_mistake_gives_one_error_and_keeps_the_nodes_around_it() {
    let mistakes = [
        "<",
        "<Sp",
        "<Spin d",
        "<Spin d=",
        "<Spin d=\"",
        "<Spin d=\"1/>",
        "<Spin d=1/>",
        "<Spin d=“1”/>",
        "<Spin d='1' d='2'/>",
        "<Spin>",
        "<Spin></Spn>",
        "<Action/>",
        "<SubTree ID='U'><c/></SubTree>",
        "<<<<<<< HEAD",
    ];
    let outlines =
        mistakes.map(|it| outline(&document(&format!("<S><a/>\n{it}\n<b p=\"x\"/></S>"))));
    assert_snapshot!(outlines.join("\n"), @r#"
    broken tree T = S { a, ?, b p=String("x") }
    2:1: a name must follow `<`
    broken tree T = S { a, Sp, b p=String("x") }
    2:4: this tag does not end
    broken tree T = S { a, Spin d=String(""), b p=String("x") }
    2:7: expected `=` and a value after the attribute's name
    broken tree T = S { a, Spin d=String(""), b p=String("x") }
    2:9: an attribute's value needs straight quotes
    broken tree T = S { a, Spin d=String(""), b p=String("x") }
    2:9: this value has no closing quote
    broken tree T = S { a, Spin d=Number("1"), b p=String("x") }
    2:9: this value has no closing quote
    broken tree T = S { a, Spin d=Number("1"), b p=String("x") }
    2:9: an attribute's value needs straight quotes
    broken tree T = S { a, Spin d=String("“1”"), b p=String("x") }
    2:9: an attribute's value needs straight quotes
    broken tree T = S { a, Spin d=Number("1") d=Number("2"), b p=String("x") }
    2:13: this attribute is given twice
    broken tree T = S { a, Spin { b p=String("x") } }
    3:11: expected `</Spin>`, found `</S>`
    broken tree T = S { a, Spin, b p=String("x") }
    2:7: expected `</Spin>`, found `</Spn>`
    broken tree T = S { a, Action ?, b p=String("x") }
    2:1: `<Action>` needs an `ID`
    broken tree T = S { a, Subtree U { c }, b p=String("x") }
    2:1: a `<SubTree>` has no children
    broken tree T = S { a, ?, b p=String("x") }
    2:1: this is the marker of a merge conflict
    "#);
}

#[test]
fn a_mistake_stays_in_its_tree() {
    let xml = "<root><BehaviorTree ID='A'><S><a/>\n<BehaviorTree ID='B'><b/></BehaviorTree></root>";
    assert_snapshot!(outline(xml), @r"
    broken tree A = S { a }
    tree B = b
    1:29: `<S>` is never closed
    ");
}

#[test]
fn what_is_no_document_is_refused() {
    let texts = [
        "",
        "tree T = a",
        "<launch/>",
        "<root/><root/>",
        "<root><BehaviorTree>",
        "<root><!-- cut",
        "<!DOCTYPE root [<!ENTITY e 'ha'>]><root/>",
        "<root><BehaviorTree><a/><b/></BehaviorTree></root>",
        "<root><include/></root>",
    ];
    assert_snapshot!(texts.map(outline).join("\n"), @r"
    1:1: this file holds no XML element
    1:1: this file holds no XML element
    1:1: a BehaviorTree.CPP document starts with `<root>`, not `<launch>`
    1:8: Unusable: this stands outside `<root>`, so it is not read
    broken tree MainTree = missing
    1:8: `<BehaviorTree>` is never closed
    1:7: this comment is never closed
    1:17: entities are not expanded, as BehaviorTree.CPP expands none
    broken tree MainTree = a, b
    1:25: `MainTree` has a second root node
    import 
    1:7: `<include>` needs a `path`
    ");
}

/// A strict parser judges what is well formed, and then how many elements and attributes there are.
#[test]
fn damaged_documents_are_judged_as_a_strict_parser_judges_them() {
    let clean = PROJECT.replace(" && c < d", "").replace("&nbsp;", "");
    let pieces = ["<", ">", "/", "\"", "'", "=", " ", "</", "/>", "<a>", "</a>", "<b c='d'/>", "é"];
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut xml = clean.clone();
        for _ in 0..random.usize(1..4) {
            let start = xml.floor_char_boundary(random.usize(22..xml.len()));
            let end = xml.floor_char_boundary(start + random.usize(..3).pow(4));
            xml.replace_range(start..end, pieces[random.usize(..pieces.len())]);
        }
        let file = read(xml.as_str());
        for item in file.items() {
            item.tokens().iter().for_each(|token| _ = &file.text()[token.range()]);
            item.ast().for_each_mention(|name, _| _ = dstruct_xml::rename(item, name, "x"));
        }
        let Ok(strict) = roxmltree::Document::parse(&xml) else { continue };
        let of_meaning = ["second root", "needs a", "has no children", "starts with"];
        for error in file.errors() {
            assert!(of_meaning.iter().any(|it| error.message.contains(it)), "{error:?} in\n{xml}");
        }
        for item in file.items().filter(|item| item.ast().definition().is_some()) {
            let range = item.full_range();
            let tree = strict.descendants().find(|node| node.range() == range.into()).unwrap();
            let own = item.tokens().iter().filter(|token| range.contains(token.range()));
            let count = |kind| own.clone().filter(|token| token.kind == kind).count();
            assert_eq!(
                count(TokenKind::TagStart),
                tree.descendants().filter(|it| it.is_element()).count()
            );
            assert_eq!(
                count(TokenKind::Equals),
                tree.descendants().map(|it| it.attributes().len()).sum()
            );
            accepted += 1;
        }
    }
    assert!(accepted > 500, "{accepted}");
}
