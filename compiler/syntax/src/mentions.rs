//! Every name in an item, with the part that it plays.

use rustc_hash::FxHashMap;

use crate::ast::{
    Ast, AttributeKind, Body, Claim, ExprKind, FormulaKind, Ident, ItemKind, Operator, Port, Role,
    Signature, Statement, Type, Variable,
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
        let mut is_child = Vec::new();
        for symbol in
            self.definition().iter().flat_map(|it| &it.children).filter_map(|it| it.symbol())
        {
            is_child.resize(self.symbols.len(), false);
            is_child[symbol] = true;
        }
        let visit = &mut |name: Ident, role| {
            let may_be_child = matches!(role, Role::Term | Role::Host | Role::ImplicitNode);
            let names_child = name.symbol().is_some_and(|it| is_child.get(it) == Some(&true));
            visit(name, if may_be_child && names_child { Role::Child } else { role });
        };
        self.visit_item(visit);
        self.exprs.iter().for_each(|expr| visit_expr(&expr.kind, visit));
        self.formulas.iter().for_each(|formula| visit_formula(&formula.kind, visit));
    }

    fn visit_attributes(&self, visit: &mut impl FnMut(Ident, Role)) {
        // A required port belongs to the first signature that has it, or else to the first.
        let mut owners = None;
        let first =
            self.signatures().first().map(|it| it.name).or(self.definition().map(|it| it.name));
        for attribute in &self.attributes {
            match (&attribute.kind, first) {
                (AttributeKind::Allow(codes), _) => {
                    codes.iter().for_each(|&code| visit(code, Role::Code));
                }
                (AttributeKind::Required(ports), Some(first)) => {
                    let owners = owners.get_or_insert_with(|| self.owners_of_ports());
                    for &port in ports {
                        let owner = owners.get(&port.symbol).copied().unwrap_or(first);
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
                keys.iter().for_each(|key| visit_typed(key.name, Role::Key, key.ty, visit));
            }
            ItemKind::Variables(variables) => {
                visit_variables(variables, Role::ValueDeclaration, visit);
            }
            ItemKind::Constants(constants) => {
                constants.iter().for_each(|constant| visit(constant.name, Role::ValueDeclaration));
            }
            ItemKind::ModelledAction { clauses, effects, .. } => {
                let assignments = effects.iter().flat_map(|effect| &effect.assignments);
                assignments.for_each(|assignment| visit(assignment.target, Role::Target));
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
                visit_variables(&definition.variables, Role::PrivateVariable, visit);
                definition.children.iter().for_each(|&child| visit(child, Role::ChildDeclaration));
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
        visit_typed(port.name, Role::Port { owner }, port.ty, visit);
    }
}

fn visit_variables(variables: &[Variable], role: Role, visit: &mut impl FnMut(Ident, Role)) {
    variables.iter().for_each(|it| visit_typed(it.name, role, Some(it.ty), visit));
}

fn visit_typed(name: Ident, role: Role, ty: Option<Type>, visit: &mut impl FnMut(Ident, Role)) {
    visit(name, role);
    if let Some(Type::Named(ty)) = ty {
        visit(ty, Role::Type);
    }
}

fn visit_expr(kind: &ExprKind, visit: &mut impl FnMut(Ident, Role)) {
    match kind {
        ExprKind::Call { name, args, children } => {
            visit(*name, if children.is_empty() { Role::Term } else { Role::Host });
            args.iter().for_each(|arg| visit(arg.name, Role::Argument { owner: *name }));
        }
        ExprKind::Assign(all) => all.iter().for_each(|it| visit(it.target, Role::Target)),
        ExprKind::Chain { operator: Operator::Star(label), .. } => visit(*label, Role::Label),
        _ => {}
    }
}

fn visit_formula(kind: &FormulaKind, visit: &mut impl FnMut(Ident, Role)) {
    match kind {
        FormulaKind::Atom(name) => visit(*name, Role::Atom),
        FormulaKind::Name(name) => visit(*name, Role::Value),
        FormulaKind::Event { path, .. } => {
            path.iter().for_each(|step| visit(step.name, Role::Observed));
        }
        FormulaKind::Member { subtree, key } => {
            subtree.iter().for_each(|step| visit(step.name, Role::Observed));
            visit(*key, Role::SubtreeKey);
        }
        _ => {}
    }
}
