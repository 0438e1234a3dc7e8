//! The node types that a namespace declares, with what they take from a library.

use std::sync::Arc;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Arity, Behavior, Category, Effect, Library, NodeType, Table, Timing};
use dstruct_syntax::ast::{self, AttributeKind, ItemKind, Signature};

use crate::{Db, File, Member, Origin};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct NodeTypes {
    /// The library's node types, including those that the user declares again.
    pub builtin: Table<Arc<NodeType>>,
    pub declared: Table<Arc<NodeType>>,
}

impl NodeTypes {
    pub fn get(&self, name: &str) -> Option<&Arc<NodeType>> {
        self.declared.get(name).or_else(|| self.builtin.get(name))
    }
}

#[salsa::tracked]
impl File {
    #[salsa::tracked]
    pub fn node_types(self, db: &dyn Db) -> NodeTypes {
        let library = self.library(db).unwrap_or(Library::Btcpp);
        let types = signatures(db, self, true).map(|(member, it)| builtin(db, member, it, library));
        with_declared(db, self, types.map(|ty| (ty.name.clone(), Arc::new(ty))).collect())
    }

    /// What [`File::node_types`] would be with this library in place of its own.
    #[salsa::tracked]
    pub fn node_types_under(self, db: &dyn Db, library: Library) -> NodeTypes {
        with_declared(db, self, File::of_library(db, library).node_types(db).builtin.clone())
    }
}

/// The signatures in the library, or else those that the user wrote.
fn signatures(
    db: &dyn Db,
    root: File,
    are_builtin: bool,
) -> impl Iterator<Item = (Member<'_>, &Signature)> {
    let members = root.members(db).iter().filter(move |member| {
        !member.is_definition(db) && member.is_builtin(db) == are_builtin && !member.is_replaced(db)
    });
    members.flat_map(move |&member| member.ast(db).signatures().iter().map(move |it| (member, it)))
}

fn with_declared(db: &dyn Db, root: File, builtin: Table<Arc<NodeType>>) -> NodeTypes {
    let mut declared = Table::default();
    for (member, signature) in signatures(db, root, false) {
        let (ast, origin) = (member.ast(db), member.origin(db));
        let mut ty = node_type(db, member, signature);
        let model = signature.like.map_or(&ty.name, |like| &ast[like]);
        if let Some(model) = builtin.get(model).filter(|_| origin != Origin::Cpp { is_nav2: false })
        {
            inherit(&mut ty, model);
        }
        declared.entry(ty.name.clone()).or_insert_with(|| Arc::new(ty));
    }
    for &member in root.members(db).iter().filter(|member| member.is_definition(db)) {
        declared.extend(described(db, member).map(|ty| (ty.name.clone(), Arc::new(ty))));
    }
    NodeTypes { builtin, declared }
}

/// The type that a `control` or `decorator` with a body declares.
fn described<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<NodeType> {
    let ast = member.ast(db);
    let definition = ast.definition()?;
    let ty = NodeType::new(ast[definition.name].clone(), definition.describes?);
    let ports = Some(member.ports(db, definition.ports.as_deref().unwrap_or_default()));
    Some(NodeType { ports, arity: Arity::exactly(definition.children.len() as u32), ..ty })
}

/// The type of `SubTree(remaps) { Name }`, which is a subtree without a definition with ports. No
/// library declares it, since `SubTree(ID = "Name")` is also the leaf for a tree that is defined
/// elsewhere.
pub(super) fn subtree_type() -> NodeType {
    let behavior = Some(dstruct_engine::behavior(SUBTREE, Library::Btcpp));
    NodeType { behavior, is_builtin: true, ..NodeType::new(SUBTREE, Category::Decorator) }
}

fn builtin<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    signature: &Signature,
    library: Library,
) -> NodeType {
    let (ast, ty) = (member.ast(db), node_type(db, member, signature));
    let behavior =
        dstruct_engine::behavior(&ast[signature.like.unwrap_or(signature.name)], library);
    let arity = ty.arity.intersection(behavior.facts.children).unwrap_or(ty.arity);
    let behavior = Some(Behavior { is_volatile: ty.is_volatile, ..behavior });
    NodeType { arity, behavior, is_builtin: true, ..ty }
}

fn node_type<'db>(db: &'db dyn Db, member: Member<'db>, signature: &Signature) -> NodeType {
    let ast = member.ast(db);
    let mut ty = NodeType::new(ast[signature.name].clone(), ast.kind.category());
    ty.ports = signature.ports.as_deref().map(|written| member.ports(db, written));
    if let ItemKind::ModelledAction { effects, .. } = &ast.kind {
        let effect = |it: &ast::Effect| Effect {
            occasion: it.occasion,
            assignments: member.typed(db).assignments(&it.assignments),
        };
        ty.effects = effects.iter().map(effect).collect();
    }
    for attribute in &ast.attributes {
        match &attribute.kind {
            AttributeKind::Instant => ty.timing = Some(Timing::Instant),
            AttributeKind::Lasting => ty.timing = Some(Timing::Lasting),
            AttributeKind::Volatile => ty.is_volatile = true,
            &AttributeKind::Children { min, max } => ty.arity = Arity { min, max },
            AttributeKind::Required(names) => {
                for port in ty.ports.iter_mut().flatten() {
                    port.is_required |= names.iter().any(|&name| ast[name] == port.name);
                }
            }
            _ => {}
        }
    }
    ty
}

/// The user's ports win, and the behaviour stays the library's.
fn inherit(ty: &mut NodeType, model: &NodeType) {
    for port in ty.ports.iter_mut().flatten().filter(|port| port.default.is_none()) {
        port.is_required |= model.port(&port.name).is_some_and(|port| port.is_required);
    }
    ty.ports = ty.ports.take().or_else(|| model.ports.clone());
    // `@children` can narrow what the library's node takes.
    let narrowed = ty.arity.intersection(model.arity).filter(|_| ty.category == model.category);
    (ty.category, ty.arity) = (model.category, narrowed.unwrap_or(model.arity));
    ty.timing = model.timing.or(ty.timing);
    ty.is_volatile = ty.category == Category::Condition && (ty.is_volatile || model.is_volatile);
    ty.behavior = model.behavior.clone();
}
