use std::path::PathBuf;

use clap::Args;
use dstruct_core::describe::{self, count, list};
use dstruct_core::{File, Lowered, Member};
use dstruct_graph::{Bounds, NodeId};
use dstruct_syntax::ast::{Ast, Body, ItemKind, Span, Statement};
use dstruct_syntax::nearest;

use crate::calls::{call_key, items};
use crate::failure::Failure;
use crate::messages::print;
use crate::session::Session;

/// Show classes, complexities, modules and the equivalent tree
#[derive(Args)]
pub(crate) struct Analyze {
    /// A file, a folder, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// One definition; the default is all of them
    name: Option<String>,
    /// Show the smallest module that holds these nodes, given by name, as a call or as #ID
    #[arg(long, value_name = "A,B")]
    containing: Vec<String>,
}

impl Analyze {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if !self.path.is_dir() {
            let file = session.load_and_check(&self.path)?;
            let text = self.describe(session, file)?;
            if text.is_empty() && session.status() == 0 {
                session.messages.tell("There is no definition to analyse.");
            }
            return Ok(print(&text)?);
        }
        if self.name.is_some() || !self.containing.is_empty() {
            let folder = self.path.display();
            return Err(Failure::Usage(format!("{folder} is a folder; name one of its files")));
        }
        let mut gap = "";
        for file in session.load_all(std::slice::from_ref(&self.path)) {
            session.check(file);
            let text = self.describe(session, file)?;
            if !text.is_empty() {
                print(&format!("{gap}{}\n\n{text}", session.workspace.path(file).display()))?;
                gap = "\n";
            }
        }
        Ok(())
    }

    fn describe(&self, session: &Session, file: File) -> Result<String, Failure> {
        let db = session.db();
        let chosen: Vec<(Member<'_>, &Lowered)> = match &self.name {
            Some(name) => vec![session.definition(file, name)?],
            None => {
                let members = file.own_members(db).iter();
                members.filter_map(|&member| Some((member, member.lowered(db)?))).collect()
            }
        };
        let given: Vec<&str> = self.containing.iter().flat_map(|list| items(list)).collect();
        match (chosen.as_slice(), given.as_slice()) {
            (_, []) if !self.containing.is_empty() => {
                Err(Failure::Usage("--containing needs a node".into()))
            }
            (_, []) => {
                let reports = chosen.iter().map(|(member, lowered)| {
                    describe::report(member.name(db), lowered.structure())
                });
                Ok(reports.collect::<Vec<_>>().join("\n"))
            }
            ([(member, lowered)], nodes) => {
                smallest_module(member.name(db), member.ast(db), lowered, nodes)
            }
            _ => Err(Failure::Usage("--containing needs the NAME of one definition".into())),
        }
    }
}

fn smallest_module(
    name: &str,
    ast: &Ast,
    lowered: &Lowered,
    given: &[&str],
) -> Result<String, Failure> {
    let (structure, mut nodes) = (lowered.structure(), Vec::new());
    for node in given {
        nodes.extend(find_nodes(name, ast, lowered, node)?);
    }
    let module = Bounds::new(structure.graph()).smallest_module(nodes);
    let (first, last) = module.expect("each name gave a node").into_inner();
    let titles: Vec<String> =
        structure.nodes()[first..=last].iter().map(|node| node.title()).collect();
    Ok(format!(
        "The smallest module of {name} that holds {} has {} of its {}, #{first} to #{last}:\n  {}\n",
        list(given.iter().map(|&node| node.into())),
        describe::thousands(titles.len()),
        count(structure.nodes().len(), "node"),
        titles.join(", "),
    ))
}

/// The nodes of the `node` with this name, or else all that make this call, or else the one with
/// this id. Messages write an id as `Name#3`.
fn find_nodes(
    name: &str,
    ast: &Ast,
    lowered: &Lowered,
    given: &str,
) -> Result<Vec<NodeId>, Failure> {
    let structure = lowered.structure();
    let (given, ids) = (call_key(given), structure.graph().nodes());
    let with = |has_it: &dyn Fn(NodeId) -> bool| -> Option<Vec<NodeId>> {
        Some(ids.clone().filter(|&id| has_it(id)).collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    };
    let declared = declaration(ast, &given).and_then(|span| {
        with(&|id| (span.start..span.end).contains(&lowered.body.origins[id].site.span(ast).start))
    });
    let is_numbered = |id| {
        given.rsplit_once('#').is_some_and(|(title, number)| {
            number.parse() == Ok(id)
                && (title.is_empty() || title == describe::node_name(structure.node(id)))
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
            None => format!("it has {}", list(ids.map(describe::distinct_names(structure)))),
        };
        Failure::Usage(format!("`{name}` has no node `{given}`; {hint}"))
    })
}

/// Where a `structure` declares the node `wanted`.
fn declaration(ast: &Ast, wanted: &str) -> Option<Span> {
    let ItemKind::Definition(definition) = &ast.kind else { return None };
    let Body::Structure(statements) = &definition.body else { return None };
    statements.iter().find_map(|statement| match *statement {
        Statement::Node { name, span, .. } if ast[name] == wanted => Some(span),
        _ => None,
    })
}
