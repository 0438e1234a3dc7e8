//! Expands a node of one `structure` into the statements of another.

use dstruct_db::{Db, Member, WrittenGraph};
use dstruct_graph::Label;
use dstruct_model::{Name, Namespace};
use dstruct_syntax::ast::{Ident, Role};
use dstruct_syntax::{Edit, Item, quote_name};

use crate::source;
use crate::statements::{Numbering, Paths, Statements};

pub(super) struct Splice<'db> {
    pub(super) edit: Edit,
    /// The name of the node that is expanded.
    pub(super) node: &'db Name,
    /// Whether any arc leaves that node.
    pub(super) leads_on: bool,
}

/// `None` unless `used` is a structure, and `mention` is all that a node of `member` stands for.
pub(super) fn splice<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    mention: Ident,
    role: Role,
    used: Member<'db>,
) -> Option<Splice<'db>> {
    let (item, own, inner) = (member.item(db), member.written_graph(db)?, used.written_graph(db)?);
    let ast = item.ast();
    let expanded = own.nodes.iter().find(|node| match node.value {
        Some(value) => ast[value].span == mention.span(),
        None => role == Role::ImplicitNode && node.name.symbol() == mention.symbol(),
    })?;
    let is_expanded = |name: Ident| name.symbol() == expanded.name.symbol();
    let kept = own.nodes.iter().filter(|node| !is_expanded(node.name));
    let names = node_names(kept.map(|node| ast[node.name].as_str()), used.item(db), inner);

    let (statements, mut body) = (Statements::of(item)?, String::new());
    let mut copy = Some(renamed_statements(used.item(db), inner, &names)?);
    for written in &statements.list {
        if !written.mentions().any(is_expanded) {
            written.copy_to(&mut body);
            continue;
        }
        let (mut paths, mut exits) = (Paths::default(), Paths::default());
        let steps = written.arcs().chunk_by(|left, right| left.target == right.target);
        for step in steps {
            let (source, target) = (step[0].source, step[0].target);
            let labels = || step.iter().map(|arc| ast[arc.label].as_str());
            if !is_expanded(source) {
                let target = if is_expanded(target) { &names[0] } else { ast[target].as_str() };
                labels().for_each(|label| paths.arc(&ast[source], label, target));
                continue;
            }
            for node in inner.graph.nodes() {
                let lacks =
                    |label: &&str| inner.graph.successor(node, &Label::new(label)).is_none();
                labels()
                    .filter(lacks)
                    .for_each(|label| exits.arc(&names[node], label, &ast[target]));
            }
        }
        let mut parts = [paths.finish(), copy.take().unwrap_or_default(), exits.finish()].to_vec();
        parts.retain(|part| !part.is_empty());
        let parts: Vec<&str> = parts.iter().map(|part| part.trim()).collect();
        let mut text = parts.join("\n");
        if text.rsplit('\n').next().is_some_and(|line| line.contains("//")) {
            text.push('\n');
        }
        written.replace_in(&mut body, &text);
    }
    Some(Splice {
        edit: source::replace(item.file(), item.full_range(), &statements.around(&body))?,
        node: &member.ast(db)[expanded.name],
        leads_on: statements.list.iter().flat_map(|it| it.arcs()).any(|it| is_expanded(it.source)),
    })
}

/// Names for the inner structure's nodes. Each keeps its name unless that is `taken`, and otherwise
/// gets a fresh one.
fn node_names<'a>(
    taken: impl Iterator<Item = &'a str>,
    item: Item<'_>,
    own: &WrittenGraph,
) -> Vec<String> {
    let mut names = Namespace::default();
    taken.for_each(|name| _ = names.take(name));
    let wanted = || own.nodes.iter().map(|node| item.ast()[node.name].as_str());
    let is_free: Vec<bool> = wanted().map(|name| names.take(name)).collect();
    wanted()
        .zip(is_free)
        .map(|(name, free)| if free { name.into() } else { names.fresh(name).into() })
        .collect()
}

fn renamed_statements(item: Item<'_>, own: &WrittenGraph, names: &[String]) -> Option<String> {
    let (ast, mut body) = (item.ast(), String::new());
    for (node, name) in own.nodes.iter().zip(names) {
        if node.value.is_none() && ast[node.name] != name {
            body += &format!("\nnode {} = {}", quote_name(name), quote_name(&ast[node.name]));
        }
    }
    let numbering = Numbering::new(ast, own);
    for written in &Statements::of(item)?.list {
        let rename = |name: Ident| {
            Edit::replace(
                item.range(name.span()),
                format!(" {} ", quote_name(&names[numbering.of(name)])),
            )
        };
        let edits: Vec<Edit> = written.mentions().map(rename).collect();
        written.write_as(&mut body, &source::edited(item.file(), written.range(), &edits));
    }
    Some(body)
}
