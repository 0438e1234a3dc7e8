//! Every name in an item, with the part that it plays.

use rustc_hash::FxHashMap;

use crate::ast::{
    Ast, AttributeKind, Body, Claim, ExprKind, FormulaKind, Ident, ItemKind, Operator, Port, Role,
    Signature, Statement,
};

impl Ast {
    /// The names that the item declares, in the order written. An enum's own comes first.
    pub fn declared_names(&self) -> Vec<Ident> {
        let mut names = match &self.kind {
            ItemKind::Enum { name, values } => [*name].into_iter().chain(values.clone()).collect(),
            ItemKind::DefinedCondition { name, .. } | ItemKind::Spec { name, .. } => vec![*name],
            ItemKind::Definition(definition) => vec![definition.name],
            _ => self.signatures().iter().map(|signature| signature.name).collect(),
        };
        names.retain(|name: &Ident| name.symbol().is_some());
        names
    }

    /// The signatures of an `action`, `condition`, `control` or `decorator` item.
    pub fn signatures(&self) -> &[Signature] {
        match &self.kind {
            ItemKind::Actions(signatures)
            | ItemKind::Conditions(signatures)
            | ItemKind::Controls(signatures)
            | ItemKind::Decorators(signatures) => signatures,
            ItemKind::ModelledAction { signature, .. } => std::slice::from_ref(signature),
            _ => &[],
        }
    }

    /// Visits each name and label that is not missing, once, in no particular order. Of the
    /// labels in a `*` chain, only the first is visited.
    pub fn for_each_mention(&self, mut visitor: impl FnMut(Ident, Role)) {
        let visit = &mut |ident: Ident, role| {
            if ident.symbol().is_some() {
                visitor(ident, role);
            }
        };
        self.declared_names().into_iter().for_each(|name| visit(name, Role::Declaration));
        for Signature { name, ports, like, .. } in self.signatures() {
            visit_ports(*name, ports.as_deref(), visit);
            like.iter().for_each(|&like| visit(like, Role::Like));
        }
        self.visit_attributes(visit);
        self.visit_item(visit);
        for expr in &self.exprs {
            match &expr.kind {
                ExprKind::Call { name, args, children } => {
                    visit(*name, if children.is_empty() { Role::Term } else { Role::Host });
                    args.iter().for_each(|arg| visit(arg.name, Role::Argument { owner: *name }));
                }
                ExprKind::Chain { operator: Operator::Star(label), .. } => {
                    visit(*label, Role::Label)
                }
                _ => {}
            }
        }
        for formula in &self.formulas {
            match &formula.kind {
                FormulaKind::Atom(name) => visit(*name, Role::Atom),
                FormulaKind::Event { path, .. } => {
                    path.iter().for_each(|it| visit(it.name, Role::Observed))
                }
                _ => {}
            }
        }
    }

    fn visit_attributes(&self, visit: &mut impl FnMut(Ident, Role)) {
        // A required port belongs to the first signature that has it, or else to the first.
        let mut owners = None;
        for attribute in &self.attributes {
            match (&attribute.kind, self.signatures()) {
                (AttributeKind::Allow(codes), _) => {
                    codes.iter().for_each(|&code| visit(code, Role::Code));
                }
                (AttributeKind::Required(ports), [first, ..]) => {
                    let owners = owners.get_or_insert_with(|| self.owners_of_ports());
                    for &port in ports {
                        let owner = owners.get(&port.symbol).copied().unwrap_or(first.name);
                        visit(port, Role::Port { owner });
                    }
                }
                _ => {}
            }
        }
    }

    fn owners_of_ports(&self) -> FxHashMap<u32, Ident> {
        let owned = self.signatures().iter().rev().flat_map(|signature| {
            signature.ports.iter().flatten().map(|port| (port.name.symbol, signature.name))
        });
        owned.collect()
    }

    fn visit_item(&self, visit: &mut impl FnMut(Ident, Role)) {
        match &self.kind {
            ItemKind::Use { library } => visit(*library, Role::Library),
            ItemKind::Keys(keys) => {
                for key in keys {
                    visit(key.name, Role::Key);
                    key.ty
                        .and_then(|ty| ty.name())
                        .into_iter()
                        .for_each(|ty| visit(ty, Role::Type));
                }
            }
            ItemKind::ModelledAction { clauses, .. } => {
                let labels = clauses.iter().filter_map(|clause| clause.returns);
                labels.for_each(|label| visit(label, Role::Label));
            }
            ItemKind::Verify { subject, claim } => {
                visit(*subject, Role::Verified);
                if let Claim::Refines { original, within } = claim {
                    [original]
                        .into_iter()
                        .chain(within)
                        .for_each(|&name| visit(name, Role::Verified));
                }
            }
            ItemKind::Definition(definition) => {
                visit_ports(definition.name, definition.ports.as_deref(), visit);
                if let Body::Structure(statements) = &definition.body {
                    self.visit_structure(statements, visit);
                }
            }
            _ => {}
        }
    }

    fn visit_structure(&self, statements: &[Statement], visit: &mut impl FnMut(Ident, Role)) {
        let mut declared = vec![false; self.symbols.len()];
        for statement in statements {
            if let Statement::Node { name, .. } = statement {
                name.symbol().inspect(|&symbol| declared[symbol] = true);
            }
        }
        let role = |node: Ident| match node.symbol() {
            Some(symbol) if declared[symbol] => Role::DeclaredNode,
            _ => Role::ImplicitNode,
        };
        for statement in statements {
            match statement {
                Statement::Node { name, .. } => visit(*name, Role::NodeDeclaration),
                Statement::Path { first, arcs, .. } => {
                    let mut last = *first;
                    visit(last, role(last));
                    for arc in &self.arcs[arcs.start as usize..arcs.end as usize] {
                        visit(arc.label, Role::Label);
                        if std::mem::replace(&mut last, arc.target) != arc.target {
                            visit(last, role(last));
                        }
                    }
                }
            }
        }
    }
}

fn visit_ports(owner: Ident, ports: Option<&[Port]>, visit: &mut impl FnMut(Ident, Role)) {
    for port in ports.unwrap_or_default() {
        visit(port.name, Role::Port { owner });
        port.ty.and_then(|ty| ty.name()).into_iter().for_each(|ty| visit(ty, Role::Type));
    }
}
