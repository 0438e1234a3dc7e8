use std::path::PathBuf;

use clap::Args;
use dstruct_core::describe::{self, count, list};
use dstruct_core::{File, Lowered, Member};
use dstruct_graph::{Bounds, NodeId};
use dstruct_model::Structure;
use dstruct_syntax::{nearest, normalize};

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
    /// Show the smallest module that holds these nodes, given by name or as #ID
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    containing: Vec<String>,
}

impl Analyze {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if !self.path.is_dir() {
            let file = session.load_and_check(&self.path)?;
            return Ok(print(&self.describe(session, file)?)?);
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
        match (chosen.as_slice(), self.containing.as_slice()) {
            (_, []) => {
                let reports = chosen.iter().map(|(member, lowered)| {
                    describe::report(member.name(db), lowered.structure())
                });
                Ok(reports.collect::<Vec<_>>().join("\n"))
            }
            ([(member, lowered)], nodes) => {
                smallest_module(member.name(db), lowered.structure(), nodes)
            }
            _ => Err(Failure::Usage("--containing needs the NAME of one definition".into())),
        }
    }
}

fn smallest_module(name: &str, structure: &Structure, given: &[String]) -> Result<String, Failure> {
    let mut nodes = Vec::new();
    for node in given {
        nodes.extend(find_nodes(name, structure, node.trim())?);
    }
    let module = Bounds::new(structure.graph()).smallest_module(nodes);
    let (first, last) = module.expect("each name gave a node").into_inner();
    let titles: Vec<String> =
        structure.nodes()[first..=last].iter().map(|node| node.title()).collect();
    Ok(format!(
        "The smallest module of {name} that holds {} has {} of its {}, #{first} to #{last}:\n  {}\n",
        list(given.iter().map(|node| node.trim().into())),
        describe::thousands(titles.len()),
        count(structure.nodes().len(), "node"),
        titles.join(", "),
    ))
}

/// The node that was declared with this name, or else all that call this action.
fn find_nodes(name: &str, structure: &Structure, given: &str) -> Result<Vec<NodeId>, Failure> {
    let (given, ids) = (normalize(given), structure.graph().nodes());
    let with = |has_it: &dyn Fn(NodeId) -> bool| -> Option<Vec<NodeId>> {
        Some(ids.clone().filter(|&id| has_it(id)).collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    };
    let number = given.strip_prefix('#').and_then(|number| number.parse().ok());
    let found = with(&|id| structure.node(id).title() == given)
        .or_else(|| with(&|id| structure.node(id).call.action == *given))
        .or_else(|| with(&|id| Some(id) == number));
    found.ok_or_else(|| {
        let actions = structure.nodes().iter().map(|node| node.call.action.as_str());
        let hint = match nearest(&given, actions) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("it has {}", describe::node_list(structure, 0..=ids.end - 1)),
        };
        Failure::Usage(format!("`{name}` has no node `{given}`; {hint}"))
    })
}
