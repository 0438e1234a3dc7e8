//! What the name of a type stands for, through aliases and template arguments.

use std::cell::OnceCell;
use std::rc::Rc;

use dstruct_model::Name;

use super::{Found, Resolver, Scope, Wanted};
use crate::item::{ItemId, ItemKind};
use crate::name::{FUNDAMENTAL, Qualified, Segment};

/// Aliases can double a spelling at each step.
const MAX_SPELLING_BYTES: usize = 512;

/// The names that mean one thing even without their namespace.
const STANDARD: [&str; 8] =
    ["string", "vector", "map", "pair", "shared_ptr", "NodeStatus", "Any", "SharedQueue"];

#[derive(Clone)]
pub(crate) enum Type {
    Class(Rc<Class>),
    Enum(ItemId),
    /// A type or a namespace that the project does not define.
    External(External),
    /// A template parameter of the function that is read, which only its callers know.
    Open,
    Unknown,
}

#[derive(Clone)]
pub(crate) struct External {
    pub(crate) spelling: Name,
    /// Whether it is a name without a namespace, which may be an alias of anything.
    is_bare: bool,
    has_bare_arguments: bool,
}

/// A class with its template arguments.
pub(crate) struct Class {
    pub(crate) found: Found,
    pub(crate) arguments: Vec<Type>,
    bases: OnceCell<Vec<Type>>,
}

impl Class {
    pub(crate) fn new(found: Found, arguments: Vec<Type>) -> Rc<Class> {
        Rc::new(Class { found, arguments, bases: OnceCell::new() })
    }
}

impl Type {
    pub(crate) fn class(&self) -> Option<&Rc<Class>> {
        match self {
            Type::Class(class) => Some(class),
            _ => None,
        }
    }
}

impl Resolver<'_> {
    pub(crate) fn ty(&self, name: &Qualified, scope: &Scope) -> Type {
        let ty = self.prefix(&name.segments, scope).unwrap_or(Type::Unknown);
        if !name.is_pointer {
            return ty;
        }
        self.spelling(&ty).map_or(Type::Unknown, |pointee| {
            let spelling = format!("{pointee}*").into();
            Type::External(External { spelling, is_bare: false, has_bare_arguments: false })
        })
    }

    /// The type or namespace that some segments name. `None` if there are none.
    pub(crate) fn prefix(&self, segments: &[Segment], scope: &Scope) -> Option<Type> {
        segments.iter().fold(None, |owner, segment| Some(self.segment(owner, segment, scope)))
    }

    pub(crate) fn arguments(&self, segment: &Segment, scope: &Scope) -> Vec<Type> {
        segment.arguments.iter().map(|argument| self.ty(argument, scope)).collect()
    }

    pub(crate) fn bases<'c>(&self, class: &'c Class) -> &'c [Type] {
        // Finding a base never asks for the bases of this same `Class`, since its scope lacks it.
        class.bases.get_or_init(|| {
            let scope = class.found.scope(class.arguments.clone());
            let bases = self.program[class.found.item].bases().iter();
            bases.map(|base| self.ty(base, &scope)).collect()
        })
    }

    fn segment(&self, owner: Option<Type>, segment: &Segment, scope: &Scope) -> Type {
        let Some(_level) = self.descend() else { return Type::Unknown };
        if owner.is_none() {
            let class = scope.class.as_ref().filter(|_| segment.arguments.is_empty());
            let injected = || class.and_then(|class| self.ancestor(class, &segment.name));
            if let Some(ty) = self.parameter(&segment.name, scope).or_else(injected) {
                return ty;
            }
        }
        let arguments = self.arguments(segment, scope);
        let found = self.find_in(&owner, &segment.name, scope, Wanted::Type).into_iter();
        let mut found = found.filter(|found| !self.program[found.item].is_specialization);
        let Some(found) = found.next() else {
            return self.external(owner, &segment.name, &arguments);
        };
        match &self.program[found.item].kind {
            ItemKind::Alias(target) => self.ty(target, &found.scope(arguments)),
            ItemKind::Enum { .. } => Type::Enum(found.item),
            _ => Type::Class(Class::new(found, arguments)),
        }
    }

    /// The argument for a template parameter of the item, or of a class around it.
    fn parameter(&self, name: &str, scope: &Scope) -> Option<Type> {
        let item = &self.program[scope.item];
        // A body outside its class template names that template's parameters anew.
        let written = item.qualifier.last().map_or(&[][..], |class| &class.arguments);
        let position = written.iter().position(|argument| argument.last() == name);
        if let Some((class, position)) = scope.class.as_ref().zip(position) {
            return Some(class.arguments.get(position).cloned().unwrap_or(Type::Open));
        }
        let Some(position) = item.template.iter().position(|it| it.name == name) else {
            let class = scope.class.as_ref()?;
            return self.parameter(name, &class.found.scope(class.arguments.clone()));
        };
        if item.template[position].is_pack && scope.arguments.len() > position + 1 {
            return Some(Type::Unknown);
        }
        Some(match (scope.arguments.get(position), &item.template[position].default) {
            (Some(argument), _) => argument.clone(),
            (None, Some(default)) => self.ty(default, scope),
            (None, None) => Type::Open,
        })
    }

    /// A class, or the base of it, that has this name.
    fn ancestor(&self, class: &Rc<Class>, name: &str) -> Option<Type> {
        let _level = self.descend()?;
        if self.program[class.found.item].name == name {
            return Some(Type::Class(class.clone()));
        }
        self.bases(class).iter().find_map(|base| self.ancestor(base.class()?, name))
    }

    fn external(&self, owner: Option<Type>, name: &str, arguments: &[Type]) -> Type {
        let (mut spelling, mut has_bare_arguments) = match &owner {
            None => (name.to_owned(), false),
            Some(Type::External(it)) => (format!("{}::{name}", it.spelling), it.has_bare_arguments),
            Some(Type::Open) => return Type::Open,
            Some(_) => return Type::Unknown,
        };
        if !arguments.is_empty() {
            let spelled: Vec<_> = arguments.iter().map(|it| self.spelling(it)).collect();
            has_bare_arguments |= spelled.contains(&None);
            let spelled: Vec<_> = spelled.iter().map(|it| it.as_deref().unwrap_or("_")).collect();
            spelling = format!("{spelling}<{}>", spelled.join(", "));
        }
        if spelling.len() > MAX_SPELLING_BYTES {
            return Type::Unknown;
        }
        let is_standard = name.split(' ').all(|word| FUNDAMENTAL.contains(&word))
            || STANDARD.contains(&name)
            || name.starts_with(|c: char| c.is_ascii_digit())
            || name == "size_t"
            || (name.trim_start_matches('u').starts_with("int") && name.ends_with("_t"));
        let is_bare = owner.is_none() && !is_standard;
        Type::External(External { spelling: spelling.into(), is_bare, has_bare_arguments })
    }

    /// `None` unless we are sure which type it is.
    pub(crate) fn spelling(&self, ty: &Type) -> Option<Name> {
        let _level = self.descend()?;
        match ty {
            Type::Class(class) => {
                let name = self.program[class.found.item].qualified_name();
                let arguments = class.arguments.iter().map(|argument| self.spelling(argument));
                let arguments = arguments.collect::<Option<Vec<_>>>()?.join(", ");
                (arguments.len() <= MAX_SPELLING_BYTES).then(|| match &*arguments {
                    "" => name,
                    _ => format!("{name}<{arguments}>").into(),
                })
            }
            Type::Enum(item) => Some(self.program[*item].qualified_name()),
            Type::External(it) if !it.is_bare && !it.has_bare_arguments => {
                Some(it.spelling.clone())
            }
            _ => None,
        }
    }
}
