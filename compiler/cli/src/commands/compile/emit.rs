//! The formats that `compile` writes.

use clap::{Args, ValueEnum};
use dstruct_core::{Database, Diagnostic, File};
use dstruct_driver::{Artifact, write_json_with_spans};
use dstruct_formats::{btcpp, json};
use dstruct_model::Program;
use dstruct_syntax::normalize;

use crate::failure::Failure;

#[derive(Args)]
pub(super) struct EmitArgs {
    /// What to write
    #[arg(long, value_name = "FORMAT", default_value = "json")]
    emit: Emit,
    /// How a picture shows a structure [default: graph]
    #[arg(long)]
    view: Option<View>,
    /// Say in the JSON where each node is written
    #[arg(long)]
    spans: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// A graph that a program can execute
    Json,
    /// A picture
    Svg,
    /// A picture, for Graphviz to lay out
    Dot,
    /// A picture, for Markdown pages
    Mermaid,
    /// The `verify` lines, for NuSMV and nuXmv
    Smv,
    /// BehaviorTree.CPP's XML, version 4
    Btcpp,
}

#[derive(Clone, Copy, ValueEnum)]
enum View {
    /// Nodes and arcs, with modules as nested boxes
    Graph,
    /// The usual drawing of a behavior tree
    Tree,
}

impl EmitArgs {
    pub(super) fn validate(&self) -> Result<(), Failure> {
        if self.spans && self.emit != Emit::Json {
            return Err(Failure::Usage("--spans goes only with --emit json".into()));
        }
        if self.view.is_some() && !matches!(self.emit, Emit::Svg | Emit::Dot | Emit::Mermaid) {
            return Err(Failure::Usage("--view needs --emit svg, dot or mermaid".into()));
        }
        Ok(())
    }

    pub(super) fn extension(&self) -> &'static str {
        match self.emit {
            Emit::Json => "json",
            Emit::Svg => "svg",
            Emit::Dot => "dot",
            Emit::Mermaid => "mmd",
            Emit::Smv => "smv",
            Emit::Btcpp => "xml",
        }
    }

    /// `None` if the format cannot hold `program`, with the reasons added to `diagnostics`.
    pub(super) fn artifact<'db>(
        &self,
        db: &'db Database,
        file: File,
        program: Program,
        only: &[String],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Artifact<'db>> {
        let text = match self.emit {
            Emit::Json if self.spans => {
                return Some(Box::new(move |out| write_json_with_spans(db, file, &program, out)));
            }
            Emit::Json => return Some(Box::new(move |out| json::write(&program, out))),
            Emit::Svg => self.picture(&program, dstruct_draw::Format::Svg),
            Emit::Dot => self.picture(&program, dstruct_draw::Format::Dot),
            Emit::Mermaid => self.picture(&program, dstruct_draw::Format::Mermaid),
            Emit::Smv => smv(db, file, only, diagnostics)?,
            Emit::Btcpp => {
                let names = program.definitions.iter().map(|definition| &definition.name);
                let members: Vec<_> = names.filter_map(|name| file.definition(db, name)).collect();
                let export = btcpp::export(db, file, &members);
                diagnostics.extend(export.diagnostics);
                export.xml?
            }
        };
        Some(Box::new(move |out| out.write_all(text.as_bytes())))
    }

    fn picture(&self, program: &Program, format: dstruct_draw::Format) -> String {
        let view = match self.view {
            Some(View::Tree) => dstruct_draw::View::Tree,
            Some(View::Graph) | None => dstruct_draw::View::Graph,
        };
        dstruct_draw::document(&program.definitions, format, view)
    }
}

/// The `verify` lines about the definitions in `only`, or all if that is empty.
fn smv(
    db: &Database,
    file: File,
    only: &[String],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let mut checks = file.checks(db);
    checks.retain(|check| {
        let is_wanted =
            only.is_empty() || only.iter().any(|name| check.subject == *normalize(name));
        is_wanted && check.problem.is_some()
    });
    let problems =
        checks.iter().filter_map(|check| Some((&*check.claim, check.problem.as_deref()?)));
    dstruct_logic::smv(problems)
        .map_err(|index| diagnostics.push(checks[index].too_large_to_write()))
        .ok()
}
