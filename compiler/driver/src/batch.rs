//! Compiling many files at once, each to an output of its own.

use std::collections::hash_map::Entry;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dstruct_check::{Diagnostic, Options, Severity};
use dstruct_db::{Database, File};
use dstruct_model::Program;
use rustc_hash::FxHashMap;

use crate::{FileError, Input, Sources, Workspace, write_standard_output};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Destination {
    StandardOutput,
    File(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    pub file: File,
    pub destination: Destination,
}

/// A function that writes one output. Every error in the input has been ruled out by the time it
/// runs.
pub type Artifact<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

#[derive(Debug)]
pub struct Outcome {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the output is there. `Ok(false)` if the diagnostics or the emitter kept it back.
    pub written: Result<bool, FileError>,
}

/// Loads `inputs`, and gives each an output under `folder`. Inputs that would share one get none.
pub fn plan_outputs(
    workspace: &mut Workspace,
    inputs: &[Input],
    folder: &Path,
    extension: &str,
) -> (Vec<Job>, Vec<FileError>) {
    let (mut jobs, mut errors) = (Vec::<Option<Job>>::new(), Vec::new());
    let mut claims: FxHashMap<PathBuf, (usize, File)> = FxHashMap::default();
    // Groot's project file only lists trees that are inputs themselves.
    let is_listing =
        |it: &&Input| it.folder.is_some() && it.path.extension().is_some_and(|it| it == "btproj");
    let inputs = &Vec::from_iter(inputs.iter().filter(|it| !is_listing(it)).cloned());
    for (input, loaded) in inputs.iter().zip(workspace.load_all(inputs)) {
        let Ok(file) = loaded.map_err(|error| errors.push(error)) else { continue };
        match claims.entry(folder.join(&input.relative).with_extension(extension)) {
            Entry::Vacant(free) => {
                let destination = Destination::File(free.key().clone());
                free.insert((jobs.len(), file));
                jobs.push(Some(Job { file, destination }));
            }
            Entry::Occupied(taken) if taken.get().1 == file => {}
            Entry::Occupied(taken) => {
                let (index, rival) = *taken.get();
                let (first, second) = (workspace.path(rival).display(), input.path.display());
                let reason = format!("it would be the output of both {first} and {second}");
                errors.push(FileError::because("write", taken.key(), reason));
                jobs[index] = None;
            }
        }
    }
    (jobs.into_iter().flatten().collect(), errors)
}

pub struct Batch<'a> {
    pub jobs: &'a [Job],
    pub deny_warnings: bool,
    /// Called on any thread, as each job ends.
    pub on_progress: &'a (dyn Fn() + Sync),
}

impl Batch<'_> {
    /// Runs the jobs on all cores. `emit` sees each program without errors, and may add to its
    /// diagnostics.
    pub fn run(
        &self,
        workspace: &mut Workspace,
        emit: impl for<'db> Fn(
            &'db Database,
            File,
            Program,
            &mut Vec<Diagnostic>,
        ) -> Option<Artifact<'db>>
        + Sync,
    ) -> Vec<Outcome> {
        let options = Options { skip_info: true, ..Options::default() };
        let fatal = if self.deny_warnings { Severity::Warning } else { Severity::Error };
        let sources = workspace.sources(self.jobs.iter().map(|job| job.file));
        workspace.map_roots(
            self.jobs,
            |job| job.file,
            |db, job| {
                let compiled = dstruct_check::compile(db, job.file, &options);
                let mut diagnostics = compiled.diagnostics;
                if compiled.program.is_some() {
                    diagnostics.extend(dstruct_check::not_kept(db, job.file));
                }
                let artifact = compiled
                    .program
                    .and_then(|program| emit(db, job.file, program, &mut diagnostics))
                    .filter(|_| diagnostics.iter().all(|diagnostic| diagnostic.severity < fatal));
                let written = artifact.map(|artifact| write(&sources, artifact, &job.destination));
                (self.on_progress)();
                Outcome { diagnostics, written: written.transpose().map(|done| done.is_some()) }
            },
        )
    }
}

fn write(sources: &Sources, artifact: Artifact<'_>, to: &Destination) -> Result<(), FileError> {
    match to {
        Destination::File(path) => sources.write_output(path, artifact),
        Destination::StandardOutput => write_standard_output(artifact),
    }
}
