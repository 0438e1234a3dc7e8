//! BehaviorTree.CPP's XML.

mod calls;
mod carried;
mod comments;
mod engine;
mod entries;
mod markup;
mod model;
mod script;
mod target;
mod upgrade;
mod write;

use dstruct_check::Diagnostic;
use dstruct_db::{Db, File, Member, ValidDefinition};
use rustc_hash::FxHashSet;

use self::entries::Entries;
use self::markup::Markup;
use self::model::NodeModel;
use self::target::Target;
use self::write::XmlWriter;

#[derive(Debug)]
pub struct Export {
    /// `None` if any diagnostic is an error.
    pub xml: Option<String>,
    pub diagnostics: Vec<Diagnostic>,
}

/// One document with `definitions`, the subtrees that they use, and a model of their nodes. They
/// are members of `root`, which has no errors. The main tree is the one that XML names, or else
/// the first that no other uses. A definition that takes children is written only where it is used.
pub fn export<'db>(db: &'db dyn Db, root: File, definitions: &[Member<'db>]) -> Export {
    let world = &root.declarations(db).world;
    let uses = definitions.iter().flat_map(|definition| &definition.resolved(db).uses);
    let used: FxHashSet<Member<'db>> = uses.map(|used| used.member).collect();
    let complete = definitions.iter().copied().filter(|it| !it.takes_children(db));
    let definitions = &Vec::from_iter(complete);
    let named =
        root.main_definition(db).filter(|main| root.is_xml(db) && definitions.contains(main));
    let main = named.or_else(|| definitions.iter().copied().find(|it| !used.contains(it)));

    let mut markup = Markup::default();
    let main = main.map(|main| ("main_tree_to_execute", main.name(db).as_str()));
    let target = Target::of(db, root);
    markup.open("root", [("BTCPP_format", target.format())].into_iter().chain(main));
    let mut model = NodeModel::new(db, root, target);
    let trees = definitions.iter().filter_map(|definition| definition.valid(db));
    let may_be_outermost =
        |it: &ValidDefinition<'db>| it.tree(db).ports.is_none() || !used.contains(&it.member(db));
    let has_types = has_types(db, root);
    let entries =
        Entries::new(db, world, trees.clone().filter(|it| has_types && may_be_outermost(it)));
    let mut diagnostics =
        XmlWriter::new(db, world, target, entries, &mut markup, &mut model).write(trees);
    if diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.retain(Diagnostic::is_error);
        return Export { xml: None, diagnostics };
    }
    diagnostics.extend(dstruct_check::not_kept(db, root));
    let outermost = definitions.iter().filter(|it| !used.contains(it));
    diagnostics
        .extend(dstruct_check::clashes_in_engine(db, outermost.filter_map(|it| it.valid(db))));
    model.write(&mut markup);
    markup.close();
    Export { xml: Some(markup.finish()), diagnostics }
}

/// Whether any entry can have a declared type. If none can, no tree needs to be put together.
fn has_types(db: &dyn Db, root: File) -> bool {
    let world = &root.declarations(db).world;
    let mut trees = root.members(db).iter().filter_map(|it| it.valid(db)).map(|it| it.tree(db));
    !world.variables.is_empty()
        || world.keys.values().any(|key| key.ty.is_some())
        || trees.any(|it| {
            !it.variables.is_empty() || it.ports.iter().flatten().any(|it| it.ty.is_some())
        })
}

/// A reason why the engine would refuse something. It has no source position yet.
struct Fault {
    message: String,
    help: &'static str,
}

impl Fault {
    fn new(message: String, help: &'static str) -> Fault {
        Fault { message, help }
    }
}
