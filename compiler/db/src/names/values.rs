//! The names that stand for values: constants, variables and keys, which have a namespace of their
//! own, and the ports and private variables of one item.

use dstruct_model::{Direction, Name};
use dstruct_syntax::ast::{Ast, Ident, ItemKind, Port, Type};
use rustc_hash::FxHashMap;

use crate::{Db, Location, Member, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueKind {
    Constant,
    Variable,
    Key,
    Port(Option<Direction>),
    PrivateVariable,
}

impl ValueKind {
    /// With its article, for messages.
    pub fn describe(self) -> &'static str {
        match self {
            ValueKind::Constant => "a constant",
            ValueKind::Variable | ValueKind::PrivateVariable => "a variable",
            ValueKind::Key => "a key",
            ValueKind::Port(_) => "a port",
        }
    }

    /// Whether only the item that declares it can name it.
    pub fn is_local(self) -> bool {
        matches!(self, ValueKind::Port(_) | ValueKind::PrivateVariable)
    }
}

/// The declaration of a name that stands for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ValueSymbol<'db> {
    pub kind: ValueKind,
    pub member: Member<'db>,
    /// The name and its type where they are declared, in the member's syntax tree.
    pub ident: Ident,
    pub ty: Option<Type>,
}

impl<'db> ValueSymbol<'db> {
    pub fn name(self, db: &'db dyn Db) -> &'db Name {
        &self.member.ast(db)[self.ident]
    }

    pub fn location(self, db: &'db dyn Db) -> Location {
        self.member.location(db, self.ident.span())
    }

    pub(crate) fn of_port(member: Member<'db>, port: &Port) -> ValueSymbol<'db> {
        ValueSymbol { kind: ValueKind::Port(port.direction), member, ident: port.name, ty: port.ty }
    }

    /// Whether it, and not an undeclared condition, is what its name means as an atom. A key or
    /// port of a C++ type other than `bool` may share its name with such a condition.
    pub(super) fn may_be_atom(self, db: &'db dyn Db) -> bool {
        match (self.kind, self.ty) {
            (ValueKind::Key | ValueKind::Port(_), None) => false,
            (ValueKind::Key | ValueKind::Port(_), Some(Type::Named(name))) => {
                self.member.ast(db)[name] == "bool"
            }
            _ => true,
        }
    }
}

/// Some values by name. A name that is declared twice means its first declaration.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct ValueNames<'db> {
    symbols: Vec<ValueSymbol<'db>>,
    by_name: FxHashMap<Name, u32>,
    /// Declarations of names that were taken. A key may be declared again, and is not among them.
    pub duplicates: Vec<ValueSymbol<'db>>,
}

impl<'db> ValueNames<'db> {
    pub fn get(&self, name: &str) -> Option<ValueSymbol<'db>> {
        self.by_name.get(name).map(|&index| self.symbols[index as usize])
    }

    /// In the order declared.
    pub fn symbols(&self) -> &[ValueSymbol<'db>] {
        &self.symbols
    }

    /// The ports and private variables that the expressions of an item can name.
    pub fn local_to(db: &'db dyn Db, member: Member<'db>) -> ValueNames<'db> {
        let (ast, mut names) = (member.ast(db), ValueNames::default());
        let (ports, variables) = match &ast.kind {
            ItemKind::Definition(definition) => (&definition.ports, &definition.variables[..]),
            ItemKind::ModelledAction { signature, .. } => (&signature.ports, &[][..]),
            _ => return names,
        };
        for port in ports.iter().flatten() {
            names.add(db, ast, ValueSymbol::of_port(member, port));
        }
        for variable in variables {
            let (kind, ty) = (ValueKind::PrivateVariable, Some(variable.ty));
            names.add(db, ast, ValueSymbol { kind, member, ident: variable.name, ty });
        }
        names
    }

    /// Adds what a `key`, `var` or `const` item declares.
    pub(super) fn declare(&mut self, db: &'db dyn Db, member: Member<'db>, ast: &Ast) {
        let mut add = |kind, ident, ty| self.add(db, ast, ValueSymbol { kind, member, ident, ty });
        match &ast.kind {
            ItemKind::Keys(all) => all.iter().for_each(|it| add(ValueKind::Key, it.name, it.ty)),
            ItemKind::Variables(all) => {
                all.iter().for_each(|it| add(ValueKind::Variable, it.name, Some(it.ty)));
            }
            ItemKind::Constants(all) => {
                all.iter().for_each(|it| add(ValueKind::Constant, it.name, None));
            }
            _ => {}
        }
    }

    /// What a library or the project's C++ declares gives way to source text.
    fn add(&mut self, db: &'db dyn Db, ast: &Ast, symbol: ValueSymbol<'db>) {
        if symbol.ident.symbol().is_none() {
            return;
        }
        let is_written = |it: &ValueSymbol<'db>| it.member.origin(db) == Origin::Import;
        let next = self.symbols.len() as u32;
        let index = *self.by_name.entry(ast[symbol.ident].clone()).or_insert(next);
        match self.symbols.get_mut(index as usize) {
            None => self.symbols.push(symbol),
            Some(_) if !is_written(&symbol) => {}
            Some(earlier) if !is_written(earlier) => *earlier = symbol,
            Some(earlier) if [earlier.kind, symbol.kind] == [ValueKind::Key; 2] => {}
            Some(_) => self.duplicates.push(symbol),
        }
    }
}
