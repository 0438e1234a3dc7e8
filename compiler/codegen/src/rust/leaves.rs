//! The traits that the user implements.

use super::layout::{doc, signature};
use super::spelling::{Spelling, params};
use crate::text::Lines;
use crate::unit::{Hook, Leaves, Returns};

/// Outside a module the traits need their own.
const ATTRIBUTES: &str = "\
#[allow(dead_code, clippy::too_many_arguments, clippy::upper_case_acronyms)]
#[allow(clippy::new_ret_no_self, clippy::wrong_self_convention)]";

pub(super) fn traits(out: &mut Lines, leaves: &Leaves, names: &Spelling<'_>) {
    let shared = names.file.shared_leaves.as_deref();
    let (askers, attributes) =
        if shared.is_some() { ("trees ask", ATTRIBUTES) } else { ("tree asks", "") };
    if names.is_generic {
        out.gap();
        out.line("/// The types that you choose for keys and ports.");
        out.lines(attributes);
        types(out, leaves, names);
    }
    out.gap();
    out.line(format!("/// What the {askers} of your program."));
    out.lines(attributes);
    let params = if names.is_generic { "<T: Types + ?Sized = Self>" } else { "" };
    let head = format!("pub trait {}{params}", shared.unwrap_or("Leaves"));
    if leaves.hooks.is_empty() {
        return out.line(format!("{head} {{}}"));
    }
    out.open(format!("{head} {{"));
    for (hook, name) in leaves.hooks.values().zip(&names.hooks) {
        method(out, hook, name, names);
    }
    out.close("}");
}

fn types(out: &mut Lines, leaves: &Leaves, names: &Spelling<'_>) {
    out.open("pub trait Types {");
    if names.has_text {
        let from = if leaves.keeps_literals { " + From<&'static str>" } else { "" };
        out.line("/// Holds a string.");
        out.line(format!("type Text: Default + Clone + AsRef<str>{from};"));
    }
    for (opaque, name) in leaves.opaque.iter().zip(&names.opaque) {
        doc(out, &opaque.doc);
        let clone = if opaque.is_copied { " + Clone" } else { "" };
        out.line(format!("type {name}: Default{clone};"));
    }
    out.close("}");
}

fn method(out: &mut Lines, hook: &Hook, name: &str, names: &Spelling<'_>) {
    out.gap();
    let ports = params(hook);
    doc(out, &hook.doc_with_ports(&ports));
    let params = hook.params.iter().zip(ports).map(|(param, port)| (port, names.param(param)));
    let returns = match hook.returns {
        Returns::Value(ty) => Some(names.ty(ty)),
        Returns::Ignored => None,
        Returns::Never => Some("!".into()),
    };
    signature(out, &format!("fn {name}"), params.collect(), returns, ";");
}
