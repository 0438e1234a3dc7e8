//! The formats that `compile` writes.

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, ValueEnum};
use dstruct_check::{Code, Diagnostic};
use dstruct_db::{Database, File};
use dstruct_draw::{Options, Picture};
use dstruct_driver::{Artifact, write_json_with_spans};
use dstruct_formats::code::{self, Language};
use dstruct_formats::{btcpp, json, smv};
use dstruct_model::{Definition, Program};

use crate::failure::Failure;

#[derive(Args)]
pub(super) struct EmitArgs {
    /// What to write
    #[arg(long, value_name = "FORMAT", default_value = "json")]
    emit: Emit,
    /// How a picture shows a structure [default: graph, but tree where that would hide children]
    #[arg(long)]
    view: Option<View>,
    /// Leave the arguments out of the picture of a whole tree
    #[arg(long)]
    no_ports: bool,
    /// Say in the JSON where each node is written
    #[arg(long)]
    spans: bool,
    /// Give all trees of an output one set of leaf functions, with this name
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    leaves: Option<String>,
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
    /// Rust that ticks each definition, with no dependency
    Rust,
    /// The same as one C header
    C,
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
        let is_picture = matches!(self.emit, Emit::Svg | Emit::Dot | Emit::Mermaid);
        if self.no_ports && !is_picture {
            return Err(Failure::Usage("--no-ports needs --emit svg, dot or mermaid".into()));
        }
        if self.view.is_some() && !is_picture {
            return Err(Failure::Usage("--view needs --emit svg, dot or mermaid".into()));
        }
        if self.leaves.is_some() && !matches!(self.emit, Emit::Rust | Emit::C) {
            return Err(Failure::Usage("--leaves needs --emit rust or c".into()));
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
            Emit::Rust => Language::Rust.extension(),
            Emit::C => Language::C.extension(),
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
        let code_in = |language| code::Options { language, leaves: self.leaves.as_deref() };
        let mut chosen = only.iter().filter_map(|name| file.definition(db, name));
        if matches!(self.emit, Emit::Rust | Emit::C | Emit::Btcpp)
            && let Some(member) = chosen.find(|member| member.takes_children(db))
        {
            let message = format!(
                "`{}` takes children, so it is written only where it is used",
                member.name(db)
            );
            let error = Diagnostic::new(Code::CannotExport, member.name_location(db), message);
            diagnostics.push(error.help("give `--only` a tree that uses it"));
            return None;
        }
        let text = match self.emit {
            Emit::Json if self.spans => {
                return Some(Box::new(move |out| write_json_with_spans(db, file, &program, out)));
            }
            Emit::Json => return Some(Box::new(move |out| json::write(&program, out))),
            Emit::Svg => self.picture(db, file, &program, dstruct_draw::Format::Svg),
            Emit::Dot => self.picture(db, file, &program, dstruct_draw::Format::Dot),
            Emit::Mermaid => self.picture(db, file, &program, dstruct_draw::Format::Mermaid),
            Emit::Rust => code::export(db, file, &program, code_in(Language::Rust), diagnostics)?,
            Emit::C => code::export(db, file, &program, code_in(Language::C), diagnostics)?,
            Emit::Smv => smv::export(db, file, only, diagnostics)?,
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

    fn picture(
        &self,
        db: &Database,
        file: File,
        program: &Program,
        format: dstruct_draw::Format,
    ) -> String {
        let view = self.view.map(|view| match view {
            View::Tree => dstruct_draw::View::Tree,
            View::Graph => dstruct_draw::View::Graph,
        });
        let options = Options { ports: !self.no_ports, ..Options::default() };
        let draw = |definition: &Definition| {
            let valid = file.definition(db, &definition.name)?.valid(db)?;
            let instance_tree = || valid.instance_tree(db).map(|instance_tree| &**instance_tree);
            Some(Picture::new(valid.tree(db), valid.lowered(db), instance_tree, view, options))
        };
        let pictures: Vec<Picture> = program.definitions.iter().filter_map(draw).collect();
        dstruct_draw::document(&pictures, format)
    }
}
