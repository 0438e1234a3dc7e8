//! Lists, comments and guards in C.

use crate::text::{Lines, comment_lines};

const MAX_WIDTH: usize = 100;

/// FNV-1a, which is the same on every machine.
pub(super) fn fingerprint(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

pub(super) fn enumeration(out: &mut Lines, head: &str, constants: &[String], end: &str) {
    list(out, &format!("{head} {{"), constants, &format!("}}{end}"), " ");
}

/// On one line if it fits, and otherwise with a line for each item.
pub(super) fn list(out: &mut Lines, before: &str, items: &[String], after: &str, padding: &str) {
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
pub(super) fn doc(out: &mut Lines, comment: &str) {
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
