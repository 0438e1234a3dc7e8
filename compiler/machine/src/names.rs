//! What steps and reports call the nodes of a tree.

use dstruct_model::Name;
use dstruct_tree::blackboard::Entry;
use dstruct_tree::{Expr, Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names {
    /// For each instance, the names that reach it, the most particular first: `Type#2` for the
    /// second of its type, its instance name, its call with arguments, and its type.
    of_instance: Vec<Vec<Name>>,
    titles: Vec<Name>,
    instances: FxHashMap<Name, Vec<InstanceId>>,
}

impl Names {
    pub fn new(instance_tree: &InstanceTree) -> Names {
        let mut counts = FxHashMap::default();
        let of_instance: Vec<Vec<Name>> =
            instance_tree.instances().map(|instance| all_names(instance, &mut counts)).collect();
        let mut instances: FxHashMap<Name, Vec<InstanceId>> = FxHashMap::default();
        for (index, names) in of_instance.iter().enumerate() {
            for name in names {
                instances.entry(name.clone()).or_default().push(InstanceId::new(index));
            }
        }
        Names { of_instance, titles: instance_tree.instances().map(title).collect(), instances }
    }

    /// Its instance name, or else its type or operator.
    pub fn title(&self, node: InstanceId) -> &Name {
        &self.titles[node.index()]
    }

    /// The plainest name by which a step reaches this node and no other.
    pub fn unique(&self, node: InstanceId) -> &Name {
        let (title, all) = (self.title(node), self.all(node));
        let mut names = all.iter().filter(|&name| name == title).chain(all.first());
        names.find(|name| self.nodes(name).len() == 1).unwrap_or(title)
    }

    /// What steps and reports call an entry: `ammo`, or `Twice#2.used` for a subtree's.
    pub fn key(&self, entry: &Entry) -> Name {
        match entry.subtree {
            Some(subtree) => format!("{}.{}", self.unique(subtree), entry.name).into(),
            None => entry.name.clone(),
        }
    }

    /// The names that reach a node, the most particular first. An operator has none.
    pub fn all(&self, node: InstanceId) -> &[Name] {
        &self.of_instance[node.index()]
    }

    /// The nodes that a name reaches, in preorder.
    pub fn nodes(&self, name: &str) -> &[InstanceId] {
        self.instances.get(name).map_or(&[], Vec::as_slice)
    }
}

/// `counts` has how many nodes of each type came before.
fn all_names<'a>(instance: Instance<'a>, counts: &mut FxHashMap<&'a Name, usize>) -> Vec<Name> {
    let Some(call) = instance.call() else { return Vec::new() };
    let number = counts.entry(&call.action).and_modify(|count| *count += 1).or_insert(1);
    let mut names = vec![format!("{}#{number}", call.action).into()];
    for name in instance
        .instance_name()
        .map(Name::from)
        .into_iter()
        .chain([call.key(), call.action.clone()])
    {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn title(instance: Instance<'_>) -> Name {
    match instance.expr() {
        Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => {
            match instance.instance_name() {
                Some(name) => name.into(),
                None if call.is_bracketed() => format!("[{}]", call.action).into(),
                None => call.action.clone(),
            }
        }
        Expr::Not => "!".into(),
        Expr::Chain(label) => match label.as_str() {
            "s" => "->".into(),
            "f" => "?".into(),
            label => format!("*{label}").into(),
        },
        Expr::If => "if".into(),
        Expr::Rules => "rules".into(),
        Expr::Guard(_) => "when".into(),
        Expr::Graph(_) => "structure".into(),
        Expr::Named(name) => Name::clone(name),
    }
}
