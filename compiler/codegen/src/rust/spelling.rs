//! How Rust spells names and types. Their lengths are bounded, and with them those of lines.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

use crate::code::{Expr, Ty};
use crate::names::{Scope, cut, identifier};
use crate::unit::{Family, Hook, Leaves, Param, Tree, Unit};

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

/// The user chose it for Rust, so a name such as `NPC` stays as it is.
fn trait_name(name: &str) -> String {
    let is_camel = name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric());
    if is_camel { cut(name.into(), SHORT) } else { camel(name, SHORT) }
}

pub(super) fn params(hook: &Hook) -> Vec<String> {
    let names = hook.params.iter().map(|param| param.name.as_str());
    Scope::new("_", &[]).claim_all(names, |name| snake(name, SHORT))
}

pub(super) struct FileNames {
    pub labels: Vec<String>,
    /// Each enum, with its variants.
    pub enums: Vec<(String, Vec<String>)>,
    pub constants: Vec<String>,
    pub modules: Vec<String>,
    /// The trait that all trees call, if there is one.
    pub shared_leaves: Option<String>,
}

impl FileNames {
    pub(super) fn new(unit: &Unit) -> FileNames {
        let short = |name: &str| camel(name, SHORT);
        let mut statuses = Scope::new("", &["Running", "Success", "Failure", "Skipped", "Self"]);
        let labels = statuses.claim_all(unit.labels.iter().map(|label| label.as_str()), short);
        let enums = unit.enums.iter().map(|declared| declared.name.as_str());
        let mut types = Scope::new("", TYPES);
        let shared_leaves = unit.shared_leaves.as_deref().map(|name| match trait_name(name) {
            name if name == "Leaves" => name,
            name => types.claim(name),
        });
        let enums = types.claim_all(enums, short);
        let variants = unit.enums.iter().map(|declared| {
            Scope::new("", &["Self"]).claim_all(declared.values.iter().map(|it| it.as_str()), short)
        });
        let constants = unit.constants.iter().map(|constant| constant.name.as_str());
        let constants = Scope::new("_", &[])
            .claim_all(constants, |name| cut(identifier(name).to_shouty_snake_case(), SHORT));
        let modules = unit.trees().map(|tree| tree.name.as_str());
        let modules = Scope::new("_", &[]).claim_all(modules, |name| snake(name, LONG));
        FileNames {
            labels,
            enums: enums.into_iter().zip(variants).collect(),
            constants,
            modules,
            shared_leaves,
        }
    }
}

/// The names in one tree's state.
pub(super) struct StateNames {
    pub name: String,
    pub keys: Vec<String>,
    pub arrays: Vec<String>,
}

impl StateNames {
    pub(super) fn new(file: &FileNames, leaves: &Leaves, tree: &Tree) -> StateNames {
        let enums = leaves.enums.iter().map(|&index| file.enums[index].0.as_str());
        let types: Vec<&str> = enums.chain(TYPES.iter().copied()).collect();
        let mut fields = Scope::new("_", &[]);
        let keys = tree.keys.iter().map(|key| key.name.as_str());
        StateNames {
            name: Scope::new("", &types).claim(camel(&tree.name, LONG)),
            keys: fields.claim_all(keys, |name| snake(name, SHORT)),
            arrays: tree.arrays.iter().map(|array| fields.claim(array.name.to_string())).collect(),
        }
    }
}

/// The names that the trees of a family share.
pub(super) struct Spelling<'a> {
    pub file: &'a FileNames,
    pub hooks: Vec<String>,
    pub opaque: Vec<String>,
    /// Whether a variable holds text.
    pub has_text: bool,
    /// Whether the user chooses any type.
    pub is_generic: bool,
}

impl<'a> Spelling<'a> {
    pub(super) fn new(file: &'a FileNames, Family { leaves, trees }: &Family) -> Spelling<'a> {
        let hooks = leaves.hooks.values().map(|hook| hook.name.as_str());
        let opaque = leaves.opaque.iter().map(|opaque| opaque.name.as_str());
        let mut params = leaves.hooks.values().flat_map(|hook| &hook.params);
        let has_text = trees.iter().flat_map(|tree| &tree.keys).any(|key| key.ty == Ty::Text)
            || params.any(|param| param.ty == Ty::Text && param.is_written);
        Spelling {
            file,
            hooks: Scope::new("_", &[]).claim_all(hooks, |name| snake(name, LONG)),
            opaque: Scope::new("", &["Self", "Text"]).claim_all(opaque, |name| camel(name, SHORT)),
            has_text,
            is_generic: has_text || !leaves.opaque.is_empty(),
        }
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

    pub(super) fn literal(&self, literal: &Expr) -> String {
        match literal {
            Expr::Bool(value) => value.to_string(),
            Expr::Integer(value) => value.to_string(),
            Expr::Float(value) => real(format!("{value:?}"), "f32"),
            Expr::Double(value) => real(format!("{value:?}"), "f64"),
            Expr::Text(text) => format!("\"{}\"", text.escape_default()),
            Expr::Variant(index, value) => self.variant(*index, *value),
            _ => unreachable!("it is a literal"),
        }
    }

    fn variant(&self, index: usize, value: usize) -> String {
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

fn real(digits: String, ty: &str) -> String {
    match digits.as_str() {
        "inf" => format!("{ty}::INFINITY"),
        "-inf" => format!("{ty}::NEG_INFINITY"),
        "NaN" => format!("{ty}::NAN"),
        _ => digits,
    }
}
