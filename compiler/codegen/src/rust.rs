//! Prints a unit as Rust, laid out as rustfmt's default settings would.

mod body;
mod layout;
mod leaves;
mod spelling;

use self::layout::{Shape, doc, field, statement};
use self::spelling::{FileNames, Spelling, StateNames};
use crate::code::{Expr, Helper, Ty};
use crate::text::{BANNER, Lines};
use crate::unit::{Family, Leaves, Tree, Unit};

/// The widest fields that rustfmt keeps on the line of their struct literal.
const MAX_INLINE_FIELDS: usize = 18;

const ENUM_ATTRIBUTES: &str = "\
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(dead_code, clippy::enum_variant_names)]
#[allow(clippy::upper_case_acronyms)]";

/// A program need not use all, a local starts at zero, and the source chooses names and numbers.
const MODULE_ATTRIBUTES: &str = "\
#[allow(dead_code, unused_assignments, unused_imports)]
#[allow(clippy::approx_constant, clippy::too_many_arguments)]
#[allow(clippy::module_inception, clippy::upper_case_acronyms)]
#[allow(clippy::new_ret_no_self, clippy::wrong_self_convention)]";

/// A script computes what its author wrote, and its comparisons hold of NaN. Not every clippy
/// knows all of these lints.
const SCRIPT_ATTRIBUTES: &str = "\
#[allow(unknown_lints, clippy::manual_is_multiple_of)]
#[allow(clippy::manual_div_ceil, clippy::manual_rem_euclid)]
#[allow(clippy::almost_swapped, clippy::manual_clamp, clippy::manual_swap)]
#[allow(clippy::assign_op_pattern, clippy::misrefactored_assign_op)]
#[allow(clippy::bad_bit_mask, clippy::ineffective_bit_mask)]
#[allow(clippy::double_comparisons, clippy::manual_range_contains)]
#[allow(clippy::eq_op, clippy::erasing_op, clippy::identity_op)]
#[allow(clippy::if_same_then_else, clippy::ifs_same_cond)]
#[allow(clippy::impossible_comparisons, clippy::redundant_comparisons)]
#[allow(clippy::int_plus_one, clippy::neg_multiply)]
#[allow(clippy::neg_cmp_op_on_partial_ord, clippy::nonminimal_bool)]
#[allow(clippy::absurd_extreme_comparisons, clippy::overly_complex_bool_expr)]";

const STATUSES: &str = "\
/// It has not finished.
Running,
/// The label `s`.
Success,
/// The label `f`.
Failure,
/// It did not run. An action may not return this.
Skipped,";

const CALLS: &str = "\
/// It was not running.
Start,
/// It was running, and goes on.
Tick,
/// It was running, and must stop. What it returns is ignored.
Halt,";

const HELPERS: [(Helper, &str); 6] = [
    (
        Helper::NextCall,
        "\
fn next_call(is_running: bool) -> Call {
    if is_running {
        return Call::Tick;
    }
    Call::Start
}",
    ),
    (Helper::Since, "fn since(now: u32, then: u32) -> u32 {\n    now.wrapping_sub(then)\n}"),
    (Helper::SameText, "fn same_text(one: &str, other: &str) -> bool {\n    one == other\n}"),
    (
        Helper::IsClose,
        "\
fn is_close(one: f64, other: f64) -> bool {
    let tolerance = f64::from(f32::EPSILON);
    (-tolerance..=tolerance).contains(&(one - other))
}",
    ),
    (
        Helper::IsWhole,
        "\
fn is_whole(real: f64) -> bool {
    real < i64::MAX as f64 && (real as i64) as f64 == real
}",
    ),
    (
        Helper::IsWithin,
        "\
fn is_within(integer: i64, low: i64, high: i64) -> bool {
    (low..=high).contains(&integer)
}",
    ),
];

pub(crate) fn print(unit: &Unit) -> String {
    let (names, mut out) = (FileNames::new(unit), Lines::default());
    out.line(format!("// {BANNER}"));
    let labels = unit.labels.iter().map(|label| format!("The label `{label}`."));
    enumeration(&mut out, "What a tick returns.", "Status", STATUSES, labels.zip(&names.labels));
    enumeration(&mut out, "Why an action is called.", "Call", CALLS, std::iter::empty());
    for (index, declared) in unit.enums.iter().enumerate() {
        if unit.families.iter().any(|family| family.leaves.enums.contains(&index))
            || unit.constants.iter().any(|constant| constant.ty == Ty::Enum(index))
        {
            let values = declared.values.iter().map(|value| format!("`{value}`"));
            let (name, variants) = &names.enums[index];
            enumeration(&mut out, &declared.doc, name, "", values.zip(variants));
        }
    }
    constants(&mut out, unit, &names);
    let mut modules = names.modules.iter();
    for family in &unit.families {
        let (leaves, names) = (&family.leaves, &Spelling::new(&names, family));
        if unit.shared_leaves.is_some() {
            leaves::traits(&mut out, leaves, names);
        }
        for (tree, module) in family.trees.iter().zip(&mut modules) {
            out.gap();
            doc(&mut out, &format!("The code of `{}`.", tree.name));
            out.lines(MODULE_ATTRIBUTES);
            if tree.has_scripts {
                out.lines(SCRIPT_ATTRIBUTES);
            }
            out.open(format!("pub mod {module} {{"));
            let state = &StateNames::new(names.file, leaves, tree);
            Module { tree, leaves, names, state, out: &mut out }.print();
            out.close("}");
        }
    }
    out.text
}

fn constants(out: &mut Lines, unit: &Unit, file: &FileNames) {
    let names = Spelling::new(file, &Family::default());
    for (constant, name) in unit.constants.iter().zip(&file.constants) {
        out.gap();
        doc(out, &constant.doc);
        let lint = if constant.ty == Ty::Double { ", clippy::approx_constant" } else { "" };
        out.line(format!("#[allow(dead_code{lint})]"));
        let ty = if constant.ty == Ty::Text { "&str".into() } else { names.ty(constant.ty) };
        let value = Shape::Word(names.literal(&constant.value));
        statement(out, &format!("pub const {name}: {ty} = "), &value, ";");
    }
}

fn enumeration<'a>(
    out: &mut Lines,
    comment: &str,
    name: &str,
    fixed: &str,
    variants: impl Iterator<Item = (String, &'a String)>,
) {
    out.gap();
    doc(out, comment);
    out.lines(ENUM_ATTRIBUTES);
    out.open(format!("pub enum {name} {{"));
    out.lines(fixed);
    for (comment, variant) in variants {
        doc(out, &comment);
        out.line(format!("{variant},"));
    }
    out.close("}");
}

struct Module<'a> {
    tree: &'a Tree,
    leaves: &'a Leaves,
    names: &'a Spelling<'a>,
    state: &'a StateNames,
    out: &'a mut Lines,
}

impl<'a> Module<'a> {
    fn print(&mut self) {
        let (tree, names) = (self.tree, self.names);
        self.out.line("pub use super::{Call, Status};");
        for &index in &self.leaves.enums {
            self.out.gap();
            self.out.line(format!("pub use super::{};", names.ty(Ty::Enum(index))));
        }
        self.traits();
        let fields = self.state();
        let (params, arguments) = if names.is_generic { ("<T: Types>", "<T>") } else { ("", "") };
        let state = format!("{}{arguments}", self.state.name);
        self.out.gap();
        self.out.open(format!("impl{params} Default for {state} {{"));
        self.out.lines("fn default() -> Self {\n    Self::new()\n}");
        self.out.close("}");
        self.out.gap();
        self.out.open(format!("impl{params} {state} {{"));
        self.constructor(&fields);
        let functions = || tree.groups.iter().flat_map(|group| group.iter().rev());
        functions().for_each(|function| self.function(function));
        self.out.close("}");
        for (helper, code) in HELPERS {
            let is_call = |expr: &Expr| matches!(expr, Expr::Helper(it, _) if *it == helper);
            if functions().any(|function| function.has(is_call)) {
                self.out.gap();
                self.out.lines(code);
            }
        }
    }

    /// Those that all trees share have their usual names here too.
    fn traits(&mut self) {
        let Some(shared) = &self.names.file.shared_leaves else {
            return leaves::traits(self.out, self.leaves, self.names);
        };
        if self.names.is_generic {
            self.out.lines("\npub use super::Types;");
        }
        let alias = if shared == "Leaves" { "" } else { " as Leaves" };
        self.out.lines(&format!("\npub use super::{shared}{alias};"));
    }

    /// Gives the fields, each with its first value.
    fn state(&mut self) -> Vec<(&'a str, Shape)> {
        let (tree, names) = (self.tree, self.names);
        self.out.gap();
        doc(self.out, &tree.doc);
        self.out.line("#[derive(Clone, Debug, PartialEq)]");
        if tree.keys.is_empty() && tree.arrays.is_empty() && !names.is_generic {
            self.out.line(format!("pub struct {} {{}}", self.state.name));
            return Vec::new();
        }
        let params = if names.is_generic { "<T: Types>" } else { "" };
        self.out.open(format!("pub struct {}{params} {{", self.state.name));
        let mut fields: Vec<(&str, Shape)> = Vec::new();
        for (key, name) in tree.keys.iter().zip(&self.state.keys) {
            doc(self.out, &key.doc);
            let visibility = if key.is_public { "pub " } else { "" };
            field(self.out, &format!("{visibility}{name}: {}", names.ty(key.ty)));
            fields.push((name, self.shape(key.first.as_ref().unwrap_or(&Expr::Zero(key.ty)))));
        }
        for (array, name) in tree.arrays.iter().zip(&self.state.arrays) {
            self.out.line(format!("{name}: [{}; {}],", names.ty(array.ty), array.length));
            let zeros = format!("[{}; {}]", names.zero(array.ty), array.length);
            fields.push((name, Shape::Word(zeros)));
        }
        if names.is_generic && tree.keys.iter().all(|key| key.ty.is_scalar()) {
            self.out.line("_types: ::core::marker::PhantomData<T>,");
            fields.push(("_types", Shape::Word("::core::marker::PhantomData".into())));
        }
        self.out.close("}");
        fields
    }

    fn constructor(&mut self, fields: &[(&str, Shape)]) {
        self.out.line("/// With every node idle, and each field at its first value.");
        self.out.open(if self.names.is_generic {
            "pub fn new() -> Self {"
        } else {
            "pub const fn new() -> Self {"
        });
        let flat = |(name, value): &(&str, Shape)| format!("{name}: {}", value.flat());
        match Vec::from_iter(fields.iter().map(flat)).join(", ") {
            all if all.is_empty() => self.out.line("Self {}"),
            all if all.len() <= MAX_INLINE_FIELDS => self.out.line(format!("Self {{ {all} }}")),
            _ => {
                self.out.open("Self {");
                for entry in fields {
                    match entry {
                        (name, call @ Shape::Call(..)) => {
                            statement(self.out, &format!("{name}: "), call, ",");
                        }
                        _ => field(self.out, &flat(entry)),
                    }
                }
                self.out.close("}");
            }
        }
        self.out.close("}");
    }
}
