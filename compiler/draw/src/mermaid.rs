//! Mermaid flowcharts. Fills and text keep the colours of the reader's theme.

use crate::face::{Face, Silhouette};
use crate::notation::{BoxKind, Notation};
use crate::view::View;

pub(crate) struct Mermaid;

impl Notation for Mermaid {
    const START: &str = "flowchart TB
  classDef definition fill:none,stroke:none
  classDef module fill:none,stroke:#8a94a1,stroke-dasharray:4 3
  classDef prime fill:none,stroke:#d9690f,stroke-width:3px
  classDef collapsed stroke-dasharray:4 3
";
    const END: &str = "";
    const CLOSE: &str = "end";

    fn open(id: &str, kind: BoxKind, title: &str) -> String {
        let class = match kind {
            BoxKind::Definition => "definition",
            BoxKind::Path => "module",
            BoxKind::Prime => "prime",
        };
        format!("subgraph {id} [\"{}\"]\ndirection TB\nclass {id} {class}", escape(title))
    }

    fn node(id: &str, face: &Face) -> String {
        let (open, close) = match face.silhouette {
            Silhouette::Action => ("[", "]"),
            Silhouette::Condition => ("([", "])"),
            Silhouette::Host => ("[[", "]]"),
            Silhouette::Subtree => (">", "]"),
            Silhouette::Operator => ("(", ")"),
            Silhouette::Prime => ("{{", "}}:::prime"),
            Silhouette::Collapsed { .. } => ("[", "]:::collapsed"),
        };
        let lines: Vec<String> = face.lines.iter().map(|(_, line)| escape(line)).collect();
        format!("{id}{open}\"{}\"{close}", lines.join("<br>"))
    }

    fn edge(from: &str, to: &str, label: Option<&str>, view: View) -> String {
        let line = if view == View::Graph { "-->" } else { "---" };
        let label = label.map(|label| format!("|\"{}\"|", escape(label))).unwrap_or_default();
        format!("{from} {line}{label} {to}")
    }
}

/// Mermaid finds HTML, Markdown, icons, formulas and even statements inside quotes, so all but
/// the plainest characters are written as entity codes.
fn escape(text: &str) -> String {
    if text.trim().is_empty() {
        return "#160;".into();
    }
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let plain = match c {
            // `direction TB` is a statement wherever it stands.
            c if c.is_whitespace() => c == ' ' && !escaped.ends_with("direction"),
            // These two delimit Mermaid's own placeholders for entity codes.
            'ﬂ' | '¶' => false,
            c => c.is_alphanumeric() || !c.is_ascii() || ",?!=".contains(c),
        };
        if plain {
            escaped.push(c);
        } else {
            escaped += &format!("#{};", u32::from(c));
        }
        // In a label of several lines, Mermaid decodes the entities and then still finds line
        // breaks, formulas and icons. An invisible word joiner hides them.
        if ["\\n", "$$", ":fa-"].iter().any(|markup| text[at..].starts_with(markup)) {
            escaped += "#8288;";
        }
    }
    escaped
}
