//! Source text, laid out and cut to fit a hover.

use dstruct_db::words::abridge;
use dstruct_syntax::SourceFile;

const MOST_LINES: usize = 30;
const MOST_COLUMNS: usize = 160;

/// This is more than a hover can show even when folded. The limit keeps a huge text from costing
/// more than a large one.
const MOST_BYTES: usize = 64 << 10;

/// `expression` as the formatter lays it out. `None` if it is huge, or is not source text.
pub(super) fn laid_out(expression: &str) -> Option<String> {
    const HEAD: &str = "tree T =";
    let source = (expression.len() <= MOST_BYTES).then(|| format!("{HEAD} {expression}"))?;
    let formatted = dstruct_syntax::format(&SourceFile::parse(source))?;
    let body = formatted.strip_prefix(HEAD)?;
    // A body that starts below the head is indented.
    let body = if body.starts_with('\n') { body.replace("\n  ", "\n") } else { body.into() };
    Some(body.trim().into())
}

/// Shortens `text` by folding its most deeply indented lines into `…`, which keeps its overall
/// shape visible. If that is not enough, it leaves out the end.
pub(super) fn cut(text: &str) -> String {
    let head = &text[..text.floor_char_boundary(MOST_BYTES)];
    let head = head.replace("\r\n", "\n").replace('\r', "\n");
    let all: Vec<&str> = head.lines().collect();
    let mut depths: Vec<usize> = all.iter().map(|line| indent(line)).collect();
    depths.sort_unstable();
    depths.dedup();
    // Folding the second level too would leave nothing between the outermost brackets.
    let deepest_first = depths.iter().skip(depths.len().min(2).saturating_sub(1)).rev();
    let mut lines = Vec::new();
    for &depth in deepest_first {
        lines = fold(&all, depth);
        if lines.len() <= MOST_LINES {
            break;
        }
    }
    if lines.len() > MOST_LINES || text.len() > MOST_BYTES {
        lines.truncate(MOST_LINES - 1);
        lines.push("…".into());
    }
    lines.join("\n")
}

/// Replaces each run of lines that are indented beyond `depth` with `…` at the end of the line
/// before it. A bracket that closes the run joins that line too.
fn fold(lines: &[&str], depth: usize) -> Vec<String> {
    let (mut kept, mut is_folding) = (Vec::<String>::new(), false);
    for &line in lines {
        let is_deep = indent(line) > depth;
        match kept.last_mut() {
            Some(last) if is_deep && !is_folding => {
                *last += if last.ends_with('(') { "…" } else { " …" };
            }
            Some(_) if is_deep => {}
            Some(last) if is_folding && line.trim_start().starts_with([')', '}']) => {
                let closer = abridge(line.trim_start().into(), MOST_COLUMNS);
                last.extend([if closer.starts_with('}') { " " } else { "" }, &closer]);
            }
            _ => kept.push(abridge(line.into(), MOST_COLUMNS)),
        }
        is_folding = is_deep;
    }
    kept
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}
