//! Prints a unit as one C99 header, which C++ can include too.

mod body;
mod layout;
mod leaves;
mod literals;
mod spelling;

use self::layout::{doc, enumeration, fingerprint, list};
use self::spelling::{FileNames, Spelling, TreeNames};
use crate::code::{Linkage, Ty};
use crate::text::{BANNER, Lines};
use crate::unit::{Leaves, Tree, Unit};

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
    let (mut spellings, mut first) = (Vec::new(), 0);
    for family in &unit.families {
        let spelling = names.of_family(unit, &family.leaves, first);
        let own = family.trees.iter().zip(first..).map(|(tree, at)| names.of_tree(tree, at));
        spellings.push((spelling, Vec::from_iter(own)));
        first += family.trees.len();
    }
    let file = &mut names;
    for (family, (names, own)) in unit.families.iter().zip(spellings) {
        let (leaves, names) = (&family.leaves, &names);
        leaves::types(&mut out, unit, leaves, names);
        leaves::constants(&mut out, unit, names);
        if unit.shared_leaves.is_some() {
            leaves::hooks(&mut out, "all trees", leaves, file, names);
        }
        for (tree, own) in family.trees.iter().zip(own) {
            Section { unit, leaves, tree, file, names, own, out: &mut out }.print();
        }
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

/// The part of the header for one tree.
struct Section<'a> {
    unit: &'a Unit,
    leaves: &'a Leaves,
    tree: &'a Tree,
    file: &'a mut FileNames,
    names: &'a Spelling,
    own: TreeNames,
    out: &'a mut Lines,
}

impl Section<'_> {
    fn print(mut self) {
        let tree = self.tree;
        self.own.claim_functions(self.file, tree);
        self.state();
        self.constructor();
        let public = tree.groups[0].iter().rev().filter(|it| it.linkage == Linkage::Public);
        for function in public {
            self.out.gap();
            doc(self.out, &function.doc);
            self.signature(function, ";");
        }
        if self.unit.shared_leaves.is_none() {
            leaves::hooks(self.out, &self.own.state, self.leaves, self.file, self.names);
        }
        if tree.has_scripts {
            self.out.lines(ALLOW_TAUTOLOGIES);
        }
        tree.groups.iter().rev().flatten().for_each(|function| self.function(function));
        if tree.has_scripts {
            self.out.lines("\n#ifdef __GNUC__\n#pragma GCC diagnostic pop\n#endif");
        }
    }

    fn state(&mut self) {
        let (tree, names, own) = (self.tree, self.names, &self.own);
        self.out.gap();
        let has_first_values = tree.keys.iter().any(|key| key.first.is_some());
        let late = if has_first_values {
            " Its first tick then gives variables their first values."
        } else {
            ""
        };
        doc(self.out, &format!("{}\n\nAll zero is idle.{late}", tree.doc));
        self.out.open(format!("typedef struct {} {{", own.state));
        let mut fields = own.keys.clone();
        for (key, name) in tree.keys.iter().zip(&own.keys) {
            doc(self.out, &key.doc);
            self.out.line(format!("{};", names.variable(key.ty, name)));
        }
        let mut arrays: Vec<_> = tree.arrays.iter().zip(&own.arrays).collect();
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
            self.out.line(format!("{}() = default;", own.state));
            list(self.out, &format!("{}(int) :", own.state), &zeros, "{}", " ");
            self.out.text += "#endif\n";
        }
        self.out.close(format!("}} {};", own.state));
    }

    fn constructor(&mut self) {
        let TreeNames { state, new, keys, .. } = &self.own;
        self.out.gap();
        doc(self.out, "With every node idle, and each field at its first value.");
        self.out.open(format!("DSTRUCT_INLINE {state} {new}(void) {{"));
        self.out.line(format!("{state} tree = {{0}};"));
        for (key, name) in self.tree.keys.iter().zip(keys) {
            if let Some(first) = &key.first {
                self.out.line(format!("tree.{name} = {};", self.expr(first)));
            }
        }
        self.out.line("return tree;");
        self.out.close("}");
    }

    /// What an array holds a `ty` as. An enum would take four bytes.
    fn element(&self, ty: Ty) -> Ty {
        if ty == Ty::Status { Ty::holding(self.unit.labels.len() as u64 + 3) } else { ty }
    }
}
