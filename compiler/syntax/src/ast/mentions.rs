//! Every name in an item, with the part that it plays.

use super::{
    Ast, AttributeKind, Body, Claim, ExprKind, FormulaKind, Ident, ItemKind, Operator, Signature,
    Statement,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declares a name of the shared namespace.
    Declaration,
    /// An action, condition or definition in an expression.
    Term,
    /// The name of a host node.
    Host,
    /// A name in a formula.
    Atom,
    /// A definition in a `verify` line.
    Verified,
    /// A structure's node that has no `node` declaration, so stands for the shared name.
    ImplicitNode,
    /// The name in a `node` declaration.
    NodeDeclaration,
    /// A mention of a node that the structure declares.
    DeclaredNode,
    Port {
        owner: Ident,
    },
    Argument {
        owner: Ident,
    },
    Label,
    /// A diagnostic's code in `@allow`.
    Code,
}

impl Role {
    /// Whether the name belongs to the namespace that a file shares with its imports.
    pub fn is_shared(self) -> bool {
        use Role::*;
        matches!(self, Declaration | Term | Host | Atom | Verified | ImplicitNode)
    }
}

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

    /// The signatures of an `action` or `condition` item.
    pub fn signatures(&self) -> &[Signature] {
        match &self.kind {
            ItemKind::Actions(signatures) | ItemKind::Conditions(signatures) => signatures,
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
        for Signature { name, ports, .. } in self.signatures() {
            ports.iter().flatten().for_each(|&port| visit(port, Role::Port { owner: *name }));
        }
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
            if let FormulaKind::Atom(name) = formula.kind {
                visit(name, Role::Atom);
            }
        }
    }

    fn visit_item(&self, visit: &mut impl FnMut(Ident, Role)) {
        match &self.kind {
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
                for attribute in &definition.attributes {
                    if let AttributeKind::Allow(codes) = &attribute.kind {
                        codes.iter().for_each(|&code| visit(code, Role::Code));
                    }
                }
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
