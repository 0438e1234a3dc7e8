//! How Rust spells names and types. Their lengths are bounded, and with them those of lines.

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::code::Ty;
use crate::names::{Scope, cut, identifier};
use crate::unit::{Hook, Param, Tree, Unit};

/// For definitions and the user's functions.
const LONG: usize = 56;
/// For all else.
const SHORT: usize = 36;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// The types and values that the generated code names.
const TYPES: &[&str] = &[
    "AsRef", "Call", "Clone", "Default", "From", "Leaves", "None", "Option", "Self", "Sized",
    "Some", "Status", "T", "Types",
];

fn snake(name: &str, length: usize) -> String {
    let name = cut(identifier(name).to_snake_case(), length);
    if KEYWORDS.split(' ').any(|keyword| keyword == name) { name + "_" } else { name }
}

fn camel(name: &str, length: usize) -> String {
    cut(identifier(name).to_upper_camel_case(), length)
}

pub(super) fn params(hook: &Hook) -> Vec<String> {
    let names = hook.params.iter().map(|param| param.name.as_str());
    Scope::new("_", &[]).claim_all(names, |name| snake(name, SHORT))
}

pub(super) struct FileNames {
    pub labels: Vec<String>,
    /// Each enum, with its variants.
    pub enums: Vec<(String, Vec<String>)>,
    pub modules: Vec<String>,
}

impl FileNames {
    pub(super) fn new(unit: &Unit) -> FileNames {
        let short = |name: &str| camel(name, SHORT);
        let mut statuses = Scope::new("", &["Running", "Success", "Failure", "Skipped", "Self"]);
        let labels = statuses.claim_all(unit.labels.iter().map(|label| label.as_str()), short);
        let enums = unit.enums.iter().map(|declared| declared.name.as_str());
        let enums = Scope::new("", TYPES).claim_all(enums, short);
        let variants = unit.enums.iter().map(|declared| {
            Scope::new("", &["Self"]).claim_all(declared.values.iter().map(|it| it.as_str()), short)
        });
        let modules = unit.trees.iter().map(|tree| tree.name.as_str());
        let modules = Scope::new("_", &[]).claim_all(modules, |name| snake(name, LONG));
        FileNames { labels, enums: enums.into_iter().zip(variants).collect(), modules }
    }
}

/// The names in one tree's module.
pub(super) struct Spelling<'a> {
    pub file: &'a FileNames,
    pub state: String,
    pub hooks: Vec<String>,
    pub keys: Vec<String>,
    pub arrays: Vec<String>,
    pub opaque: Vec<String>,
    /// Whether a variable holds text.
    pub has_text: bool,
    /// Whether the user chooses any type.
    pub is_generic: bool,
}

impl<'a> Spelling<'a> {
    pub(super) fn new(file: &'a FileNames, tree: &Tree) -> Spelling<'a> {
        let enums = tree.enums.iter().map(|&index| file.enums[index].0.as_str());
        let types: Vec<&str> = enums.chain(TYPES.iter().copied()).collect();
        let hooks = tree.hooks.iter().map(|hook| hook.name.as_str());
        let opaque = tree.opaque.iter().map(|opaque| opaque.name.as_str());
        let mut fields = Scope::new("_", &[]);
        let keys = tree.keys.iter().map(|key| key.name.as_str());
        let keys = fields.claim_all(keys, |name| snake(name, SHORT));
        let mut params = tree.hooks.iter().flat_map(|hook| &hook.params);
        let has_text = tree.keys.iter().any(|key| key.ty == Ty::Text)
            || params.any(|param| param.ty == Ty::Text && param.is_written);
        Spelling {
            file,
            state: Scope::new("", &types).claim(camel(&tree.name, LONG)),
            hooks: Scope::new("_", &[]).claim_all(hooks, |name| snake(name, LONG)),
            keys,
            arrays: tree.arrays.iter().map(|array| fields.claim(array.name.to_string())).collect(),
            opaque: Scope::new("", &["Self", "Text"]).claim_all(opaque, |name| camel(name, SHORT)),
            has_text,
            is_generic: has_text || !tree.opaque.is_empty(),
        }
    }

    pub(super) fn state_type(&self) -> String {
        format!("{}{}", self.state, if self.is_generic { "<T>" } else { "" })
    }

    /// As a variable holds it.
    pub(super) fn ty(&self, ty: Ty) -> String {
        match ty {
            Ty::Bool => "bool".into(),
            Ty::Integer { is_signed, bits } => {
                format!("{}{bits}", if is_signed { 'i' } else { 'u' })
            }
            Ty::Float => "f32".into(),
            Ty::Double => "f64".into(),
            Ty::Text => "T::Text".into(),
            Ty::Status => "Status".into(),
            Ty::Call => "Call".into(),
            Ty::Enum(index) => self.file.enums[index].0.clone(),
            Ty::Opaque(index) => format!("T::{}", self.opaque[index]),
        }
    }

    pub(super) fn param(&self, param: &Param) -> String {
        let ty = match param.ty {
            ty if param.is_written => format!("&mut {}", self.ty(ty)),
            Ty::Text => "&str".into(),
            ty @ Ty::Opaque(_) => format!("&{}", self.ty(ty)),
            ty => self.ty(ty),
        };
        if param.is_optional { format!("Option<{ty}>") } else { ty }
    }

    pub(super) fn variant(&self, index: usize, value: usize) -> String {
        let (name, variants) = &self.file.enums[index];
        format!("{name}::{}", variants[value])
    }

    pub(super) fn zero(&self, ty: Ty) -> String {
        match ty {
            Ty::Bool => "false".into(),
            Ty::Integer { .. } => "0".into(),
            Ty::Float | Ty::Double => "0.0".into(),
            Ty::Status => "Status::Running".into(),
            Ty::Call => "Call::Start".into(),
            Ty::Enum(index) => self.variant(index, 0),
            Ty::Text | Ty::Opaque(_) => "Default::default()".into(),
        }
    }
}
