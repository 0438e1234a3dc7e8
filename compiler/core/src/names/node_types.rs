//! The node types that a namespace declares, with what they take from a library.

use std::sync::Arc;

use dstruct_model::{Arity, Behavior, Category, Library, NodeType, Port, Table, Timing};
use dstruct_syntax::ast::{self, Ast, AttributeKind, ItemKind, Signature};

use crate::{Db, File};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct NodeTypes {
    /// The library's, whether or not the user repeats them.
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
    /// Whether a library or a port's direction says how any keys flow.
    #[salsa::tracked(returns(copy))]
    pub fn describes_keys(self, db: &dyn Db) -> bool {
        let ports = self.node_types(db).declared.values().flat_map(|ty| ty.ports.iter().flatten());
        self.library(db).is_some() || ports.into_iter().any(|port| port.direction.is_some())
    }

    #[salsa::tracked]
    pub fn node_types(self, db: &dyn Db) -> NodeTypes {
        let declarations = |builtin: bool| {
            let members =
                self.members(db).iter().filter(|it| !it.is_definition(db) && !it.is_replaced(db));
            let members = members.filter(move |member| member.is_builtin(db) == builtin);
            members
                .map(|member| &**member.ast(db))
                .flat_map(|ast| ast.signatures().iter().map(move |signature| (ast, signature)))
        };
        let (mut types, library) = (NodeTypes::default(), self.library(db));
        for (ast, signature) in declarations(true) {
            let ty = builtin(ast, signature, library.unwrap_or(Library::Btcpp));
            types.builtin.insert(ty.name.clone(), Arc::new(ty));
        }
        for (ast, signature) in declarations(false) {
            let mut ty = node_type(ast, signature);
            let model = signature.like.map_or(&ty.name, |like| &ast[like]);
            if let Some(model) = types.builtin.get(model) {
                inherit(&mut ty, model);
            }
            types.declared.entry(ty.name.clone()).or_insert_with(|| Arc::new(ty));
        }
        types
    }
}

/// That of `SubTree(remaps) { Name }`, a subtree without a definition with ports. No library
/// declares it, since `SubTree(ID = "Name")` is also the leaf for a tree that is defined elsewhere.
pub(super) fn subtree_type() -> NodeType {
    let behavior = Some(Behavior::new("SubTree", Library::Btcpp));
    NodeType { behavior, is_builtin: true, ..NodeType::new("SubTree", Category::Decorator) }
}

fn builtin(ast: &Ast, signature: &Signature, library: Library) -> NodeType {
    let node = ast[signature.like.unwrap_or(signature.name)].clone();
    let ty = node_type(ast, signature);
    let behavior = Some(Behavior { node, library, is_volatile: ty.is_volatile });
    NodeType { behavior, is_builtin: true, ..ty }
}

fn node_type(ast: &Ast, signature: &Signature) -> NodeType {
    let category = match ast.kind {
        ItemKind::Conditions(_) => Category::Condition,
        ItemKind::Controls(_) => Category::Control,
        ItemKind::Decorators(_) => Category::Decorator,
        _ => Category::Action,
    };
    let mut ty = NodeType::new(ast[signature.name].clone(), category);
    ty.ports = signature.ports.as_deref().map(|written| read_ports(ast, written));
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
    (ty.category, ty.arity) = (model.category, model.arity);
    ty.timing = model.timing.or(ty.timing);
    ty.is_volatile = ty.category == Category::Condition && (ty.is_volatile || model.is_volatile);
    ty.behavior = model.behavior.clone();
}

pub fn read_ports(ast: &Ast, written: &[ast::Port]) -> Box<[Port]> {
    let port = |port: &ast::Port| Port {
        name: ast[port.name].clone(),
        direction: port.direction,
        ty: port.ty.map(|ty| ast[ty].clone()),
        default: port.default.clone(),
        is_required: false,
    };
    written.iter().map(port).collect()
}
