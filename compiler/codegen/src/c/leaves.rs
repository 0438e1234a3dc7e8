//! The types and constants of a family, and the functions that the user writes.

use super::layout::{doc, enumeration, fingerprint, list};
use super::literals::literal;
use super::spelling::{FileNames, Spelling};
use crate::code::Ty;
use crate::text::Lines;
use crate::unit::{Leaves, Returns, Unit};

pub(super) fn types(out: &mut Lines, unit: &Unit, leaves: &Leaves, names: &Spelling) {
    let mut declare = |comment: &str, write: &dyn Fn(&mut Lines)| {
        let mut declaration = Lines::default();
        write(&mut declaration);
        // Several headers may share leaves. What they declare alike is then declared once.
        let guard = format!("DSTRUCT_HEADER_{:016X}", fingerprint(&declaration.text));
        out.gap();
        if unit.shared_leaves.is_some() {
            out.lines(&format!("#ifndef {guard}\n#define {guard}"));
        }
        doc(out, comment);
        out.lines(&declaration.text);
        if unit.shared_leaves.is_some() {
            out.line("#endif");
        }
    };
    for &index in &leaves.enums {
        let (head, values) = (names.ty(Ty::Enum(index)), &names.enums[&index].1);
        declare(&unit.enums[index].doc, &|out| enumeration(out, &head, values, ";"));
    }
    for (opaque, (name, choice)) in leaves.opaque.iter().zip(&names.opaque) {
        declare(&format!("{} Define {choice} to choose the type.", opaque.doc), &|out| {
            out.lines(&format!("#ifndef {choice}\n#define {choice} void *\n#endif"));
            out.line(format!("typedef {choice} {name};"));
        });
    }
}

/// They are macros, since C takes nothing else of every type as a constant expression.
pub(super) fn constants(out: &mut Lines, unit: &Unit, names: &Spelling) {
    for (constant, name) in unit.constants.iter().zip(&names.constants) {
        out.gap();
        doc(out, &constant.doc);
        out.line(match literal(&constant.value, names) {
            negative if negative.starts_with('-') => format!("#define {name} ({negative})"),
            value => format!("#define {name} {value}"),
        });
    }
}

/// `callers` names the trees that call them.
pub(super) fn hooks(
    out: &mut Lines,
    callers: &str,
    leaves: &Leaves,
    file: &FileNames,
    names: &Spelling,
) {
    if !leaves.hooks.is_empty() {
        out.gap();
        out.line(format!("/* You write these for {callers}. */"));
    }
    for (hook, name) in leaves.hooks.values().zip(&names.hooks) {
        out.gap();
        let ports = file.params(hook);
        doc(out, &hook.doc_with_ports(&ports));
        let params = hook.params.iter().zip(&ports).map(|(param, port)| names.param(param, port));
        let params: Vec<String> = std::iter::once("void *user".into()).chain(params).collect();
        let returns = match hook.returns {
            Returns::Value(ty) => names.ty(ty),
            Returns::Ignored => names.ty(Ty::Status),
            Returns::Never => "void".into(),
        };
        list(out, &format!("{returns} {name}("), &params, ");", "");
    }
}
