//! How C spells names and types. It keeps their case, and puts the name of the tree or of its
//! shared leaves in front.

use heck::ToShoutySnakeCase;
use rustc_hash::FxHashMap;

use crate::code::Ty;
use crate::names::{Scope, ascii, identifier};
use crate::unit::{Hook, Leaves, Param, Returns, Tree, Unit};

/// The keywords of C and C++, and names that compilers or the standard headers may define.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool break case \
    catch char class co_await co_return co_yield compl complex concept const const_cast consteval \
    constexpr constinit continue decltype default delete do double dynamic_cast else enum errno \
    explicit export extern false float for friend goto i386 if inline int linux long main mutable \
    namespace new noexcept noreturn not not_eq nullptr offsetof operator or or_eq private \
    protected public register reinterpret_cast requires restrict return short signed sizeof static \
    static_assert static_cast std stderr stdin stdout struct switch template this thread_local \
    throw true try typedef typeid typename typeof typeof_unqual union unix unreachable unsigned \
    using virtual void volatile while xor xor_eq EOF NULL";

/// How the names of the limits in `stdint.h` start.
const LIMITS: [&str; 7] = ["INT", "UINT", "SIZE_", "PTRDIFF_", "SIG_ATOMIC_", "WCHAR_", "WINT_"];

/// What follows `DSTRUCT_` in the names that all headers share. The statuses come first.
const SHARED: [&str; 12] = [
    "RUNNING", "SUCCESS", "FAILURE", "SKIPPED", "START", "TICK", "HALT", "LABELS", "INLINE",
    "APART", "HEADER", "TYPE",
];

/// With `_` after it if it is reserved.
fn unreserved(name: String) -> String {
    let is_limit = LIMITS.iter().any(|start| name.starts_with(start))
        && ["_MIN", "_MAX", "_WIDTH", "_C"].iter().any(|end| name.ends_with(end));
    let is_type = name.ends_with("_t") && name.starts_with(|c: char| c.is_ascii_lowercase());
    let is_ours = name.starts_with("dstruct_") || name.starts_with("DSTRUCT_");
    let is_keyword = RESERVED.split(' ').any(|word| word == name);
    if is_limit || is_type || is_ours || is_keyword { name + "_" } else { name }
}

fn prefixed(state: &str, name: &str) -> String {
    let name = Some(ascii(name)).filter(|name| !name.is_empty()).unwrap_or_else(|| "n".into());
    unreserved(format!("{}_{name}", state.trim_end_matches('_')))
}

pub(super) struct FileNames {
    pub statuses: Vec<String>,
    globals: Scope,
    /// Of each tree: its state, and the functions that tick and halt it.
    entries: Vec<[String; 3]>,
}

impl FileNames {
    pub(super) fn new(unit: &Unit) -> FileNames {
        let labels = unit.labels.iter().map(|label| label.as_str());
        let labels =
            Scope::new("_", &SHARED).claim_all(labels, |it| identifier(it).to_shouty_snake_case());
        let mut globals = Scope::new("_", &["tree", "user"]);
        let trees = unit.trees().map(|tree| tree.name.as_str());
        let states = globals.claim_all(trees, |name| unreserved(identifier(name)));
        let entries = states.into_iter().map(|state| {
            let [tick, halt] = ["tick", "halt"].map(|verb| globals.claim(prefixed(&state, verb)));
            [state, tick, halt]
        });
        let entries = entries.collect();
        let statuses = SHARED[..4].iter().copied().chain(labels.iter().map(String::as_str));
        let statuses = statuses.map(|status| format!("DSTRUCT_{status}")).collect();
        FileNames { statuses, globals, entries }
    }

    /// Those of the family that starts with the tree at `first`.
    pub(super) fn of_family(&mut self, unit: &Unit, leaves: &Leaves, first: usize) -> Spelling {
        let shared = unit.shared_leaves.as_deref().map(identifier);
        let prefix = shared.unwrap_or_else(|| self.entries[first][0].clone());
        let spell = |name: &str| prefixed(&prefix, name);
        let hooks = self.globals.claim_all(leaves.hooks.values().map(|it| it.name.as_str()), spell);
        let enums = leaves.enums.iter().map(|&index| {
            let declared = &unit.enums[index];
            let values =
                self.globals.claim_all(declared.values.iter().map(|it| it.as_str()), spell);
            // A tag may share its name with the function that reads the enum.
            let reader =
                leaves.hooks.values().position(|it| it.returns == Returns::Value(Ty::Enum(index)));
            let tag = reader
                .map_or_else(|| self.globals.claim(spell(&declared.name)), |at| hooks[at].clone());
            (index, (tag, values))
        });
        let enums = enums.collect();
        let opaque = || leaves.opaque.iter().map(|opaque| opaque.name.as_str());
        let choices =
            Scope::new("_", &[]).claim_all(opaque(), |name| prefixed("DSTRUCT_TYPE", name));
        let choices = choices.into_iter().map(|choice| choice.trim_end_matches('_').into());
        let opaque = self.globals.claim_all(opaque(), spell).into_iter().zip(choices).collect();
        let constants = unit.constants.iter().map(|constant| constant.name.as_str());
        Spelling { hooks, opaque, enums, constants: self.globals.claim_all(constants, spell) }
    }

    pub(super) fn of_tree(&mut self, tree: &Tree, index: usize) -> TreeNames {
        let [state, tick, halt] = self.entries[index].clone();
        let new = self.globals.claim(prefixed(&state, "new"));
        let mut fields = Scope::new("_", &[&state]);
        let keys =
            fields.claim_all(tree.keys.iter().map(|key| key.name.as_str()), |it| self.member(it));
        let arrays = tree.arrays.iter().map(|array| fields.claim(array.name.to_string())).collect();
        let functions = [("tick".into(), tick), ("halt".into(), halt)].into_iter().collect();
        TreeNames { state, new, keys, arrays, functions }
    }

    pub(super) fn params(&self, hook: &Hook) -> Vec<String> {
        let names = hook.params.iter().map(|param| param.name.as_str());
        Scope::new("_", &["user"]).claim_all(names, |name| self.member(name))
    }

    /// A field or parameter, which must not hide a type.
    fn member(&self, name: &str) -> String {
        let name = unreserved(identifier(name));
        if self.globals.has(&name) { name + "_" } else { name }
    }
}

/// The names of one tree.
pub(super) struct TreeNames {
    pub state: String,
    /// The function that makes one.
    pub new: String,
    pub keys: Vec<String>,
    pub arrays: Vec<String>,
    pub functions: FxHashMap<String, String>,
}

impl TreeNames {
    /// Private functions choose last, after the public names of all trees.
    pub(super) fn claim_functions(&mut self, file: &mut FileNames, tree: &Tree) {
        for function in tree.groups.iter().flatten() {
            let claim = || file.globals.claim(prefixed(&self.state, &function.name));
            self.functions.entry(function.name.clone()).or_insert_with(claim);
        }
    }
}

/// The names that the trees of a family share.
pub(super) struct Spelling {
    pub hooks: Vec<String>,
    pub constants: Vec<String>,
    /// Each type's name, and the macro that chooses it.
    pub opaque: Vec<(String, String)>,
    /// Each enum's tag and constants.
    pub enums: FxHashMap<usize, (String, Vec<String>)>,
}

impl Spelling {
    pub(super) fn ty(&self, ty: Ty) -> String {
        match ty {
            Ty::Bool => "bool".into(),
            Ty::Integer { is_signed, bits } => {
                format!("{}int{bits}_t", if is_signed { "" } else { "u" })
            }
            Ty::Float => "float".into(),
            Ty::Double => "double".into(),
            Ty::Text => "const char *".into(),
            Ty::Status => "dstruct_status".into(),
            Ty::Call => "dstruct_call".into(),
            Ty::Enum(index) => format!("enum {}", self.enums[&index].0),
            Ty::Opaque(index) => self.opaque[index].0.clone(),
        }
    }

    pub(super) fn variable(&self, ty: Ty, name: &str) -> String {
        format!("{}{}{name}", self.ty(ty), if ty == Ty::Text { "" } else { " " })
    }

    pub(super) fn param(&self, param: &Param, name: &str) -> String {
        match param.ty {
            ty if param.is_written => self.variable(ty, &format!("*{name}")),
            ty if ty == Ty::Text || (ty.is_scalar() && !param.is_optional) => {
                self.variable(ty, name)
            }
            ty => format!("const {} *{name}", self.ty(ty)),
        }
    }
}
