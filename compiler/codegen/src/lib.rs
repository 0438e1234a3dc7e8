//! Internal to dstruct: trees as Rust and C.
//!
//! `lower` reads only the IR of `dstruct-machine`, and so knows no node types. It gives a program in
//! `code`, the little that both languages share, which `rust` and `c` print.

mod c;
mod code;
mod lower;
mod names;
mod rust;
mod text;
mod tidy;
mod unit;
mod visit;

use dstruct_model::World;
use dstruct_tree::{InstanceId, InstanceTree};

/// The most instances that the trees of one file should have. Each takes about a kilobyte of code.
pub const MAX_NODES: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Rust,
    C,
}

impl Language {
    pub fn extension(self) -> &'static str {
        match self {
            Language::Rust => "rs",
            Language::C => "h",
        }
    }
}

/// What to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options<'a> {
    pub language: Language,
    /// The name of one set of leaf functions for all trees. Without it each tree has its own.
    pub leaves: Option<&'a str>,
}

/// What may have a doc comment in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject<'a> {
    Name(&'a str),
    /// A node type or a definition, and one of its ports.
    Port(&'a str, &'a str),
    /// A key, a variable or a constant.
    Key(&'a str),
}

/// Gives a doc comment.
pub type Docs<'a> = &'a dyn Fn(Subject<'_>) -> Option<String>;

/// Why a node cannot be generated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// An index into the trees that were given.
    pub tree: usize,
    pub node: InstanceId,
    pub message: String,
    pub help: &'static str,
}

/// One file with the code of all `trees`.
pub fn generate(
    options: Options<'_>,
    trees: &[&InstanceTree],
    world: &World,
    docs: Docs<'_>,
) -> Result<String, Vec<Refusal>> {
    let unit = lower::unit(options, trees, world, docs)?;
    Ok(match options.language {
        Language::Rust => rust::print(&unit),
        Language::C => c::print(&unit),
    })
}
