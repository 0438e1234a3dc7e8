//! Rust and C, for the command line and for build scripts.

use dstruct_check::{Code, Diagnostic};
pub use dstruct_codegen::{Language, Options};
use dstruct_codegen::{MAX_NODES, Subject, generate};
use dstruct_db::words::thousands;
use dstruct_db::{Db, File, Member};
use dstruct_model::Program;
use dstruct_syntax::ast::ItemKind;
use dstruct_tree::InstanceTree;
use rustc_hash::{FxHashMap, FxHashSet};

/// The code of the definitions in `program`, which `file` compiles to. `None` if any of them cannot
/// be generated, with the reasons added to `diagnostics`. Otherwise it gains a warning for each
/// tree whose engine may have other rules. A definition that takes children has code only where it
/// is used.
pub fn export(
    db: &dyn Db,
    file: File,
    program: &Program,
    options: Options<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let names = program.definitions.iter().map(|definition| &definition.name);
    let members = names.filter_map(|name| file.definition(db, name));
    let members: Vec<_> = members.filter(|member| !member.takes_children(db)).collect();
    let instance_trees = instance_trees(db, members.iter().copied())
        .map_err(|error| diagnostics.push(*error))
        .ok()?;
    let keys = key_docs(db, file);
    let docs = |subject: Subject<'_>| match subject {
        Subject::Name(name) => {
            let symbol = file.scope(db).get(name)?;
            let item = symbol.member.item(db);
            item.doc(symbol.ident.token).or_else(|| item.doc(0))
        }
        Subject::Port(owner, name) => {
            let symbol = file.scope(db).get(owner)?;
            let item = symbol.member.item(db);
            item.doc(
                symbol.ports(db)?.iter().find(|port| item.ast()[port.name] == name)?.span.start,
            )
        }
        Subject::Key(name) => keys.get(name).cloned(),
    };
    let refusals = match generate(options, &instance_trees, &program.world, &docs) {
        Ok(code) => {
            let definitions = members.iter().filter_map(|member| member.valid(db));
            diagnostics.extend(definitions.flat_map(|it| dstruct_check::approximations(db, it)));
            return Some(code);
        }
        Err(refusals) => refusals,
    };
    // Each copy of a definition has the same faults.
    let mut seen = FxHashSet::default();
    for refusal in refusals {
        let location =
            file.written(db, instance_trees[refusal.tree].get(refusal.node)).location(db);
        if seen.insert((location.file, location.range)) {
            let error = Diagnostic::new(Code::CannotExport, location, refusal.message);
            diagnostics.push(error.help(refusal.help));
        }
    }
    None
}

fn instance_trees<'db>(
    db: &'db dyn Db,
    members: impl Iterator<Item = Member<'db>>,
) -> Result<Vec<&'db InstanceTree>, Box<Diagnostic>> {
    let mut room = MAX_NODES;
    let instance_trees = members.map(|member| {
        let instance_tree = member.valid(db).and_then(|valid| valid.instance_tree(db));
        let Some(instance_tree) =
            instance_tree.filter(|instance_tree| instance_tree.instances().len() <= room)
        else {
            let (name, limit) = (member.name(db), thousands(MAX_NODES));
            let message =
                format!("with `{name}`, the generated code would have over {limit} nodes");
            let error = Diagnostic::new(Code::CannotExport, member.name_location(db), message);
            return Err(Box::new(error.help("choose fewer definitions with `--only`")));
        };
        room -= instance_tree.instances().len();
        Ok(&**instance_tree)
    });
    instance_trees.collect()
}

/// Those of keys, variables and constants. The user's comment wins over a library's.
fn key_docs(db: &dyn Db, file: File) -> FxHashMap<&str, String> {
    let mut docs = FxHashMap::default();
    for member in file.members(db) {
        let ast = member.ast(db);
        let declared: Vec<_> = match &ast.kind {
            ItemKind::Keys(keys) => keys.iter().map(|key| (key.name, key.span)).collect(),
            ItemKind::Variables(all) => all.iter().map(|it| (it.name, it.span)).collect(),
            ItemKind::Constants(all) => all.iter().map(|it| (it.name, it.span)).collect(),
            _ => continue,
        };
        for (name, span) in declared {
            let item = member.item(db);
            let Some(doc) = item.doc(span.start).or_else(|| item.doc(0)) else { continue };
            let name = ast[name].as_str();
            if !member.is_builtin(db) || !docs.contains_key(name) {
                docs.insert(name, doc);
            }
        }
    }
    docs
}
