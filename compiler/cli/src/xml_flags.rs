//! The flags that say how BehaviorTree.CPP's XML is found and read, for every command.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dstruct_driver::Search;
use dstruct_model::Library;

use crate::failure::Failure;
use crate::session::Session;

#[derive(Args)]
#[command(next_help_heading = "XML")]
pub(crate) struct XmlFlags {
    /// Read XML with this library's nodes [default: the one that fits best]
    #[arg(long = "use", global = true, value_name = "LIBRARY", value_parser = library())]
    libraries: Vec<Library>,
    /// Read XML with the node types and trees of FILE, which is source text or XML
    #[arg(long, global = true, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// Search folders for XML trees too, as `check` and `verify` always do, and skip other XML
    /// even if it is named
    #[arg(long, global = true)]
    xml: bool,
}

pub(crate) fn library() -> impl TypedValueParser<Value = Library> {
    PossibleValuesParser::new(Library::names())
        .map(|name| Library::from_name(&name).expect("it is one of the libraries' names"))
}

impl XmlFlags {
    pub(crate) fn apply(self, session: &mut Session) -> Result<(), Failure> {
        let files = self.with.iter().map(|path| session.workspace.load(path));
        let files = files.collect::<Result<_, _>>()?;
        session.workspace.db.read_xml_with(self.libraries, files);
        session.search = if self.xml { Search::SourceAndXml } else { Search::Source };
        Ok(())
    }
}
