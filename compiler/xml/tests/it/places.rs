use dstruct_syntax::ast::{ExprKind, Span, Value};
use dstruct_syntax::{TextRange, apply_edits};
use dstruct_xml::{read, rename, value_range};

use crate::document;
use crate::items::PROJECT;

/// How `part` of the first argument's value is written.
fn spelling(xml: &str, part: &str) -> String {
    let file = read(xml);
    let item = file.item(0);
    let ExprKind::Call { args, .. } = &item.ast().exprs().next().unwrap().1.kind else { panic!() };
    let (Some(Value::String(value)), end) = (args[0].value.literal(), args[0].span.end) else {
        panic!()
    };
    let start = value.find(part).unwrap();
    let token = item.range(Span { start: end - 1, end });
    xml[value_range(xml, token, value, TextRange::new(start, start + part.len()))].into()
}

#[test]
fn a_part_of_a_value_is_found_through_entities() {
    let xml = document("<a p='x &lt; &#233;t&#xE9;\r\n&amp;& y'/>");
    assert_eq!(spelling(&xml, "été"), "&#233;t&#xE9;");
    assert_eq!(spelling(&xml, "\n&&"), "\r\n&amp;&");
    assert_eq!(spelling(&xml, "y"), "y");
    let old = |node| format!("<root><BehaviorTree>{node}</BehaviorTree></root>");
    assert_eq!(spelling(&old("<a p='${key}'/>"), "key"), "key");
    assert_eq!(spelling(&old("<SubTree ID='S' p='key'/>"), "key"), "key");
}

#[test]
fn an_element_is_renamed_with_its_closing_tag() {
    let xml = document("<A><A><Action ID='A'></Action></A><A/></A >");
    let file = read(xml.as_str());
    let renamed = file.item(0).ast().exprs().map(|(_, expr)| {
        let ExprKind::Call { name, .. } = expr.kind else { panic!() };
        apply_edits(&xml, &rename(file.item(0), name, "B"))
    });
    let expected = [
        "<A><A><Action ID='B'></Action></A><A/></A >",
        "<A><B><Action ID='A'></Action></B><A/></A >",
        "<A><A><Action ID='A'></Action></A><B/></A >",
        "<B><A><Action ID='A'></Action></A><A/></B >",
    ];
    assert_eq!(renamed.collect::<Vec<_>>(), expected.map(document));
}

#[test]
fn a_tree_is_renamed_with_its_model_and_as_the_main_tree() {
    let file = read(PROJECT);
    let renamed = |index| {
        let item = file.item(index);
        apply_edits(PROJECT, &rename(item, item.ast().definition().unwrap().name, "A&B"))
    };
    assert_eq!(renamed(1), PROJECT.replace("\"Main\"", "\"A&amp;B\""));
    assert_eq!(renamed(2).matches("ID=\"A&amp;B\"").count(), 2);
}
