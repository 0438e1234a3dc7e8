mod damage;
mod items;
mod places;
mod rereading;
mod versions;

use dstruct_syntax::ast::{Ast, Body, ExprId, ExprKind, ItemKind, Port};
use dstruct_syntax::{LineIndex, SourceFile, TextRange};
use dstruct_xml::read;

fn document(node: &str) -> String {
    format!("<root BTCPP_format='4'><BehaviorTree ID='T'>{node}</BehaviorTree></root>")
}

/// A line for each item, remark and error.
fn outline(xml: &str) -> String {
    let file = read(xml);
    let items = file.items().map(|item| self::item(item.ast()));
    let remarks = file.markup().unwrap().remarks.iter().map(|remark| {
        format!("{}: {:?}: {}", place(&file, remark.range), remark.kind, remark.message)
    });
    let errors =
        file.errors().iter().map(|it| format!("{}: {}", place(&file, it.range), it.message));
    items.chain(remarks).chain(errors).collect::<Vec<_>>().join("\n")
}

fn place(file: &SourceFile, range: TextRange) -> String {
    let (line, column) = LineIndex::new(file.text()).position(file.text(), range.start);
    format!("{line}:{column}")
}

fn item(ast: &Ast) -> String {
    let keyword = match &ast.kind {
        ItemKind::Definition(definition) => {
            let Body::Tree(root) = definition.body else { panic!("XML has only trees") };
            let (name, ports) = (&ast[definition.name], ports(ast, definition.ports.as_deref()));
            let broken = if ast.broken { "broken " } else { "" };
            return format!("{broken}tree {name}{ports} = {}", expression(ast, root));
        }
        ItemKind::Import { path, .. } => return format!("import {path}"),
        ItemKind::Actions(_) => "action",
        ItemKind::Conditions(_) => "condition",
        ItemKind::Controls(_) => "control",
        ItemKind::Decorators(_) => "decorator",
        _ => return "invalid".into(),
    };
    let signature = &ast.signatures()[0];
    format!("{keyword} {}{}", ast[signature.name], ports(ast, signature.ports.as_deref()))
}

fn ports(ast: &Ast, ports: Option<&[Port]>) -> String {
    let port = |port: &Port| {
        let mut text = format!("{:?} {}", port.direction.unwrap(), ast[port.name]);
        text.extend(port.ty.map(|ty| format!(": {}", ast[ty.name().unwrap()])));
        text.extend(
            port.default.as_ref().map(|value| format!(" = {:?}", value.literal().unwrap())),
        );
        text
    };
    ports.map_or(String::new(), |it| {
        format!("({})", it.iter().map(port).collect::<Vec<_>>().join(", "))
    })
}

fn expression(ast: &Ast, id: ExprId) -> String {
    let list =
        |ids: &[ExprId]| ids.iter().map(|&id| expression(ast, id)).collect::<Vec<_>>().join(", ");
    match &ast[id].kind {
        ExprKind::Call { name, args, children } => {
            let mut text = ast
                .explicit_tag(*name)
                .map_or(String::new(), |explicit_tag| format!("{explicit_tag:?} "));
            text += if name.symbol().is_some() { &ast[*name] } else { "?" };
            text.extend(
                args.iter()
                    .map(|it| format!(" {}={:?}", ast[it.name], it.value.literal().unwrap())),
            );
            text.extend((!children.is_empty()).then(|| format!(" {{ {} }}", list(children))));
            text
        }
        ExprKind::Chain { operands, .. } => list(operands),
        _ => "missing".into(),
    }
}
