//! All that touches the disk, and the text of messages. The command line, build scripts and the
//! language server share it.

mod batch;
mod cpp;
mod depfile;
mod disk;
mod error;
mod inputs;
mod output;
mod project;
mod report;
mod sources;
mod spans;
mod terminal;
mod walk;
mod workspace;

pub use batch::{Artifact, Batch, Destination, Job, Outcome, plan_outputs};
pub use cpp::{CppReader, read_cpp};
pub use depfile::{Depfile, DepfileFormat, depfile};
pub use disk::{Disk, is_standard_stream, read_bytes};
pub use dstruct_db::words::printable;
pub use error::FileError;
pub use inputs::{EXTENSION, Input, Search, discover, discover_with, search_folder, source_files};
pub use output::{rewrite_source, write_file};
pub use report::{MessageFormat, Renderer};
pub use sources::Sources;
pub use spans::write_json_with_spans;
pub use terminal::{standard_output, write_standard_output};
pub use walk::{DOCUMENT_EXTENSIONS, has_document_name, is_named_xml};
pub use workspace::Workspace;
