//! Prints a unit as one C99 header, which C++ can include too.

mod body;
mod spelling;

use self::spelling::{FileNames, Spelling};
use crate::code::{Linkage, Ty};
use crate::text::{BANNER, Lines, comment_lines};
use crate::unit::{Hook, Returns, Tree, Unit};

const MAX_WIDTH: usize = 100;

const INCLUDES: &str = "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>";

/// A script tests what its author wrote, even if that is always true.
const ALLOW_TAUTOLOGIES: &str = "
#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored \"-Wtautological-compare\"
#endif";

pub(crate) fn print(unit: &Unit) -> String {
    let (mut names, mut out) = (FileNames::new(unit), Lines::default());
    out.lines(INCLUDES);
    shared(&mut out, &names.statuses, unit);
    out.lines("\n#ifdef __cplusplus\nextern \"C\" {\n#endif");
    let spellings: Vec<Spelling> =
        (0..unit.trees.len()).map(|at| names.of_tree(unit, at)).collect();
    for (tree, own) in unit.trees.iter().zip(spellings) {
        Section { unit, tree, file: &mut names, names: own, out: &mut out }.print();
    }
    out.lines("\n#ifdef __cplusplus\n}\n#endif");
    let guard = format!("DSTRUCT_HEADER_{:016X}", fingerprint(&out.text));
    format!("/* {BANNER} */\n\n#ifndef {guard}\n#define {guard}\n\n{}\n#endif\n", out.text)
}

/// What all headers in a translation unit share. Those with labels must agree on them.
fn shared(out: &mut Lines, constants: &[String], unit: &Unit) {
    let labels = format!("0x{:08X}", fingerprint(&constants.join(" ")) as u32);
    out.lines(&format!("\n#ifndef DSTRUCT_LABELS\n#define DSTRUCT_LABELS {labels}\n\n"));
    enumeration(out, "typedef enum", constants, " dstruct_status;");
    out.lines(include_str!("c/shared.h"));
    out.gap();
    if !unit.labels.is_empty() {
        out.line(format!("#elif DSTRUCT_LABELS != {labels}"));
        out.line("#error \"an earlier header has other labels: include this one first, or in another file\"");
    }
    out.line("#endif");
}

/// FNV-1a, which is the same on every machine.
fn fingerprint(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

fn enumeration(out: &mut Lines, head: &str, constants: &[String], end: &str) {
    list(out, &format!("{head} {{"), constants, &format!("}}{end}"), " ");
}

/// On one line if it fits, and otherwise with a line for each item.
fn list(out: &mut Lines, before: &str, items: &[String], after: &str, padding: &str) {
    let line = format!("{before}{padding}{}{padding}{after}", items.join(", "));
    if out.indent + line.len() <= MAX_WIDTH {
        return out.line(line);
    }
    out.open(before);
    for (item, count) in items.iter().zip(1..) {
        out.line(format!("{item}{}", if count < items.len() { "," } else { "" }));
    }
    out.close(after);
}

/// A comment that nothing in the text can end, nest or turn into a trigraph.
fn doc(out: &mut Lines, comment: &str) {
    let safe = comment_lines(comment).map(|line| {
        let mut safe = String::new();
        for c in line.chars() {
            if matches!(
                (safe.chars().last(), c),
                (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')
            ) {
                safe.push(' ');
            }
            safe.push(c);
        }
        safe
    });
    match &safe.collect::<Vec<_>>()[..] {
        [] => {}
        [line] => out.line(format!("/** {line} */")),
        lines => {
            out.line("/**");
            lines.iter().for_each(|line| out.line(format!(" * {line}").trim_end()));
            out.line(" */");
        }
    }
}

/// The part of the header for one tree.
struct Section<'a> {
    unit: &'a Unit,
    tree: &'a Tree,
    file: &'a mut FileNames,
    names: Spelling,
    out: &'a mut Lines,
}

impl Section<'_> {
    fn print(mut self) {
        let tree = self.tree;
        self.names.claim_functions(self.file, tree);
        self.types();
        self.state();
        let public = tree.groups[0].iter().rev().filter(|it| it.linkage == Linkage::Public);
        for function in public {
            self.out.gap();
            doc(self.out, &function.doc);
            self.signature(function, ";");
        }
        if !tree.hooks.is_empty() {
            self.out.gap();
            self.out.line(format!("/* You write these for {}. */", self.names.state));
        }
        tree.hooks.iter().enumerate().for_each(|(index, hook)| self.hook(index, hook));
        if tree.has_scripts {
            self.out.lines(ALLOW_TAUTOLOGIES);
        }
        tree.groups.iter().rev().flatten().for_each(|function| self.function(function));
        if tree.has_scripts {
            self.out.lines("\n#ifdef __GNUC__\n#pragma GCC diagnostic pop\n#endif");
        }
    }

    fn types(&mut self) {
        for &index in &self.tree.enums {
            self.out.gap();
            doc(self.out, &self.unit.enums[index].doc);
            enumeration(
                self.out,
                &self.names.ty(Ty::Enum(index)),
                &self.names.enums[&index].1,
                ";",
            );
        }
        for (opaque, (name, choice)) in self.tree.opaque.iter().zip(&self.names.opaque) {
            self.out.gap();
            self.out.lines(&format!("#ifndef {choice}\n#define {choice} void *\n#endif"));
            doc(self.out, &format!("{} Define {choice} to choose the type.", opaque.doc));
            self.out.line(format!("typedef {choice} {name};"));
        }
    }

    fn state(&mut self) {
        let (tree, names) = (self.tree, &self.names);
        self.out.gap();
        doc(self.out, &format!("{}\n\nAll zero is idle.", tree.doc));
        self.out.open(format!("typedef struct {} {{", names.state));
        let mut fields = names.keys.clone();
        for (key, name) in tree.keys.iter().zip(&names.keys) {
            doc(self.out, &key.doc);
            self.out.line(format!("{};", names.variable(key.ty, name)));
        }
        let mut arrays: Vec<_> = tree.arrays.iter().zip(&names.arrays).collect();
        // Widest first, so that nothing is padded.
        arrays.sort_by_key(|(array, _)| match self.element(array.ty) {
            Ty::Integer { bits, .. } => std::cmp::Reverse(bits),
            _ => std::cmp::Reverse(8),
        });
        for (array, name) in arrays {
            let element = names.variable(self.element(array.ty), name);
            self.out.line(format!("{element}[{}];", array.length));
            fields.push(name.clone());
        }
        if fields.is_empty() {
            self.out.line("char unused;");
        } else {
            let zeros: Vec<String> = fields.iter().map(|field| format!("{field}()")).collect();
            self.out.text += "#if defined(__cplusplus) && __cplusplus >= 201103L\n";
            self.out.line("/* Without these, C++ would warn of `= {0}`. */");
            self.out.line(format!("{}() = default;", names.state));
            list(self.out, &format!("{}(int) :", names.state), &zeros, "{}", " ");
            self.out.text += "#endif\n";
        }
        self.out.close(format!("}} {};", names.state));
    }

    /// What an array holds a `ty` as. An enum would take four bytes.
    fn element(&self, ty: Ty) -> Ty {
        if ty == Ty::Status { Ty::holding(self.unit.labels.len() as u64 + 3) } else { ty }
    }

    fn hook(&mut self, index: usize, hook: &Hook) {
        self.out.gap();
        let names = self.file.params(hook);
        doc(self.out, &hook.doc_with_ports(&names));
        let params =
            hook.params.iter().zip(&names).map(|(param, name)| self.names.param(param, name));
        let params: Vec<String> = std::iter::once("void *user".into()).chain(params).collect();
        let returns = match hook.returns {
            Returns::Value(ty) => self.names.ty(ty),
            Returns::Ignored => self.names.ty(Ty::Status),
            Returns::Never => "void".into(),
        };
        list(self.out, &format!("{returns} {}(", self.names.hooks[index]), &params, ");", "");
    }
}
