//! Graphviz DOT.

use crate::face::{Face, Silhouette};
use crate::notation::{BoxKind, Notation};
use crate::view::View;

pub(crate) struct Dot;

impl Notation for Dot {
    // `newrank` ranks all nodes at once; without it, nested clusters can make `dot` fail.
    const START: &str = r##"digraph dstruct {
  graph [fontname=Helvetica, labeljust=l, bgcolor=white, newrank=true, nodesep=0.25, ranksep=0.3]
  node [fontname=Helvetica, fontsize=12, shape=box, style=filled, fillcolor=white, color="#48505a", height=0.35, width=0.45]
  edge [fontname=Helvetica, fontsize=11, color="#48505a", arrowsize=0.7]
"##;
    const END: &str = "}\n";
    const CLOSE: &str = "}";

    fn open(id: &str, kind: BoxKind, title: &str) -> String {
        let style = match kind {
            BoxKind::Definition => "fontsize=14, peripheries=0",
            BoxKind::Path => {
                r##"style="rounded,dashed", color="#9aa4b1", fontcolor="#555e69", penwidth=1"##
            }
            BoxKind::Prime => {
                r##"style=rounded, color="#b34700", fontcolor="#b34700", penwidth=2.2"##
            }
        };
        let module = if kind == BoxKind::Definition { "" } else { ", fontsize=11, peripheries=1" };
        format!("subgraph cluster_{id} {{\ngraph [label=\"{}\", {style}{module}]", escape(title))
    }

    fn node(id: &str, face: &Face) -> String {
        let style = match face.silhouette {
            Silhouette::Action => r##"fillcolor="#e8f0fc""##,
            Silhouette::Condition => r##"shape=ellipse, fillcolor="#fff7dc""##,
            Silhouette::Host => r##"peripheries=2, fillcolor="#f0e9fb", ordering=out"##,
            Silhouette::Subtree => r##"shape=folder, fillcolor="#e4f5ee""##,
            Silhouette::Operator => "fontsize=14, ordering=out",
            Silhouette::Prime => r##"shape=hexagon, color="#b34700", penwidth=2.2, ordering=out"##,
            Silhouette::Collapsed { prime: false } => "style=dashed",
            Silhouette::Collapsed { prime: true } => {
                r##"style=dashed, color="#b34700", penwidth=2.2"##
            }
        };
        let lines: Vec<String> = face.lines.iter().map(|(_, line)| escape(line)).collect();
        format!("{id} [label=\"{}\", {style}]", lines.join("\\n"))
    }

    fn edge(from: &str, to: &str, label: Option<&str>, view: View) -> String {
        let label = label.map(|label| format!("label=\"{}\"", escape(label)));
        let plain = (view == View::Tree).then(|| "arrowhead=none".to_string());
        let attributes: Vec<String> = label.into_iter().chain(plain).collect();
        format!("{from} -> {to} [{}]", attributes.join(", "))
    }
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
