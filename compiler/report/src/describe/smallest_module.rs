//! The smallest module that holds some nodes, which a person names.

use dstruct_db::words::{count, distinct_names, list, node_name, thousands};
use dstruct_db::{Database, Db, ValidDefinition};
use dstruct_graph::{Bounds, NodeId};
use dstruct_model::{Name, nearest};
use dstruct_syntax::normalize;
use dstruct_tree::Expr;

/// A name or a call, spelled as in source text, as [`dstruct_model::Call::key`] spells it.
pub fn call_key(text: &str) -> Name {
    let parsed = text.ends_with([')', '`']).then(|| parse_call(text)).flatten();
    parsed.unwrap_or_else(|| normalize(text).into())
}

fn parse_call(text: &str) -> Option<Name> {
    let (db, file) = Database::with_text(&format!("tree ` ` = {text}"));
    let tree = file.definition(&db, " ")?.tree(&db)?;
    let is_alone = file.members(&db).len() == 1 && !text.starts_with('(');
    tree[tree.root()].call().filter(|_| is_alone).map(|call| call.key())
}

/// `given` is not empty. Fails with a message if the definition lacks one of them.
pub fn smallest_module<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    given: &[&str],
) -> Result<String, String> {
    let name = definition.name(db);
    let (structure, mut nodes) = (definition.structure(db), Vec::new());
    for node in given {
        nodes.extend(find_nodes(db, definition, node)?);
    }
    let module = Bounds::new(structure.graph()).smallest_module(nodes);
    let (first, last) = module.expect("each name gave a node").into_inner();
    let titles: Vec<String> =
        structure.nodes()[first..=last].iter().map(|node| node.title()).collect();
    Ok(format!(
        "The smallest module of {name} that holds {} has {} of its {}, #{first} to #{last}:\n  {}\n",
        list(given.iter().map(|&node| node.into())),
        thousands(titles.len()),
        count(structure.nodes().len(), "node"),
        titles.join(", "),
    ))
}

/// The nodes of the `node` with this name, or else all that make this call, or else the one with
/// this id. Messages write an id as `Name#3`.
fn find_nodes<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    given: &str,
) -> Result<Vec<NodeId>, String> {
    let (name, tree, lowered) = (definition.name(db), definition.tree(db), definition.lowered(db));
    let structure = lowered.structure();
    let (given, ids) = (call_key(given), structure.graph().nodes());
    let with = |has_it: &dyn Fn(NodeId) -> bool| -> Option<Vec<NodeId>> {
        Some(ids.clone().filter(|&id| has_it(id)).collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    };
    let is_wanted = |expr: &Expr| matches!(expr, Expr::Named(name) if **name == given);
    let declared = tree.exprs().find(|(_, expr)| is_wanted(expr)).and_then(|(named, _)| {
        let exprs = tree.descendants(named).min()?..named;
        with(&|id| exprs.contains(&lowered.body.origins[id].expr))
    });
    let is_numbered = |id| {
        given.rsplit_once('#').is_some_and(|(title, number)| {
            number.parse() == Ok(id) && (title.is_empty() || title == node_name(structure.node(id)))
        })
    };
    let found = declared
        .or_else(|| with(&|id| structure.node(id).title() == given))
        .or_else(|| with(&|id| structure.node(id).call.action == given))
        .or_else(|| with(&|id| structure.node(id).call.key() == given))
        .or_else(|| with(&is_numbered));
    found.ok_or_else(|| {
        let actions = structure.nodes().iter().map(|node| node.call.action.as_str());
        let hint = match nearest(&given, actions) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("it has {}", list(ids.map(distinct_names(structure)))),
        };
        format!("`{name}` has no node `{given}`; {hint}")
    })
}
