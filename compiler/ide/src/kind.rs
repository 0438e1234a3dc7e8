use dstruct_db::{Scope, SymbolKind, ValueKind};
use dstruct_syntax::ast::Role;

/// What a thing is, for its icon or colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Action,
    Condition,
    Enum,
    EnumValue,
    Spec,
    Definition,
    Host,
    /// A node that a structure names.
    Node,
    Port,
    /// A blackboard key or a variable.
    Key,
    Constant,
    /// The type of a port or key.
    Type,
    Library,
    Label,
    Module,
    /// A `verify` line.
    Check,
    Keyword,
    File,
    Folder,
}

impl From<SymbolKind> for Kind {
    fn from(kind: SymbolKind) -> Kind {
        match kind {
            SymbolKind::Action => Kind::Action,
            SymbolKind::Condition | SymbolKind::DefinedCondition => Kind::Condition,
            SymbolKind::Control | SymbolKind::Decorator => Kind::Host,
            SymbolKind::Enum => Kind::Enum,
            SymbolKind::EnumValue => Kind::EnumValue,
            SymbolKind::Spec => Kind::Spec,
            SymbolKind::Definition => Kind::Definition,
        }
    }
}

impl From<ValueKind> for Kind {
    fn from(kind: ValueKind) -> Kind {
        match kind {
            ValueKind::Constant => Kind::Constant,
            ValueKind::Port(_) => Kind::Port,
            ValueKind::Key | ValueKind::Variable | ValueKind::PrivateVariable => Kind::Key,
        }
    }
}

impl Kind {
    pub(crate) fn of_mention(scope: &Scope<'_>, name: &str, role: Role) -> Kind {
        match role {
            Role::Host => Kind::Host,
            Role::NodeDeclaration | Role::DeclaredNode => Kind::Node,
            Role::Port { .. } | Role::Argument { .. } | Role::ChildDeclaration | Role::Child => {
                Kind::Port
            }
            Role::Key
            | Role::Value
            | Role::Target
            | Role::ValueDeclaration
            | Role::PrivateVariable
            | Role::SubtreeKey => Kind::Key,
            Role::Type => Kind::Type,
            Role::Library => Kind::Library,
            Role::Label => Kind::Label,
            Role::Code => Kind::Keyword,
            _ => match scope.get(name) {
                Some(symbol) => symbol.kind.into(),
                None if role == Role::Observed => Kind::Node,
                None if role == Role::Like => Kind::Host,
                None if role == Role::Verified => Kind::Definition,
                None if scope.implied_conditions.contains(name) => Kind::Condition,
                None => Kind::Action,
            },
        }
    }
}
