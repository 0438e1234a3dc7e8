//! `--depfile`, and the tool that it is for.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dstruct_db::FileSystem;
use dstruct_driver::{DepfileFormat, Destination, Disk, Job, depfile};

use crate::failure::Failure;
use crate::session::Session;

#[derive(Args)]
pub(super) struct DepfileArgs {
    /// List what each output depends on, for Make, Ninja and CMake
    #[arg(long, value_name = "FILE", requires = "to")]
    depfile: Option<PathBuf>,
    /// The tool that reads the depfile, which matters for paths with marks such as % or [
    #[arg(long, value_name = "TOOL", requires = "depfile")]
    depfile_format: Option<Tool>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Tool {
    /// GNU Make
    Make,
    /// Ninja
    Ninja,
    /// CMake with a Makefile generator
    CmakeMake,
    /// CMake with a Ninja generator
    CmakeNinja,
}

impl DepfileArgs {
    /// Where to write, and what, if a depfile was asked for.
    pub(super) fn prepare(
        &self,
        session: &Session,
        jobs: &[Job],
    ) -> Result<Option<(&Path, Vec<u8>)>, Failure> {
        let Some(path) = &self.depfile else { return Ok(None) };
        let canonical = Disk.canonical(path);
        let clashes = |job: &Job| match &job.destination {
            Destination::File(output) => Disk.canonical(output) == canonical,
            Destination::StandardOutput => false,
        };
        if jobs.iter().any(clashes) {
            let message = format!("{} cannot be both an output and the --depfile", path.display());
            return Err(Failure::Usage(message));
        }
        session.workspace.sources(jobs.iter().map(|job| job.file)).protect(path)?;
        let format = self.depfile_format.map(|tool| match tool {
            Tool::Make => DepfileFormat::Make,
            Tool::Ninja => DepfileFormat::Ninja,
            Tool::CmakeMake => DepfileFormat::CmakeMake,
            Tool::CmakeNinja => DepfileFormat::CmakeNinja,
        });
        let depfile = depfile(&session.workspace, jobs, format)?;
        if let Some(warning) = &depfile.warning {
            session.messages.show_warning(warning);
        }
        Ok(Some((path, depfile.bytes)))
    }
}
