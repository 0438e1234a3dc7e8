mod depfile;
mod emit;
mod watch;

use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;
use dstruct_db::words::{count, list, thousands};
use dstruct_driver::{
    Batch, Destination, Input, Job, is_standard_stream, plan_outputs, write_file,
};

use self::depfile::DepfileArgs;
use self::emit::EmitArgs;
use crate::failure::Failure;
use crate::progress::FileProgress;
use crate::session::Session;

/// Compile to JSON graphs, pictures, or the input of other tools
#[derive(Args)]
pub(crate) struct Compile {
    /// Files, folders, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    emit: EmitArgs,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE", group = "to")]
    output: Option<PathBuf>,
    /// Write a file for each input, mirroring the folders under each PATH
    #[arg(long, value_name = "DIR", group = "to")]
    out_dir: Option<PathBuf>,
    /// Keep only these definitions
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    depfile: DepfileArgs,
    /// Write nothing for a file with a warning, and fail
    #[arg(long)]
    deny_warnings: bool,
    /// Compile again whenever a source file changes
    #[arg(long)]
    watch: bool,
}

impl Compile {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        self.emit.validate()?;
        if self.watch {
            return watch::watch(session, &self.paths, |session, inputs| {
                self.once(session, inputs)
            });
        }
        let inputs = session.discover(&self.paths);
        self.once(session, &inputs)
    }

    fn once(&self, session: &mut Session, inputs: &[Input]) -> Result<(), Failure> {
        let jobs = self.jobs(session, inputs)?;
        let depfile = self.depfile.prepare(session, &jobs)?;
        let progress = FileProgress::new("Compiling", jobs.len());
        let on_progress = &|| progress.advance();
        let batch = Batch { jobs: &jobs, deny_warnings: self.deny_warnings, on_progress };
        let outcomes = batch.run(&mut session.workspace, |db, file, mut program, diagnostics| {
            if !self.only.is_empty() {
                let mut members: Vec<_> = self
                    .only
                    .iter()
                    .map(|name| file.definition(db, name))
                    .collect::<Option<_>>()?;
                let mut seen = HashSet::new();
                members.retain(|&member| seen.insert(member));
                let chosen = members.iter().map(|member| Some(member.valid(db)?.compiled(db)));
                program.definitions = chosen.collect::<Option<_>>()?;
            }
            self.emit.artifact(db, file, program, &self.only, diagnostics)
        });
        drop(progress);

        let mut written = 0;
        for (job, outcome) in jobs.iter().zip(outcomes) {
            match jobs.len() {
                1 => session.report(&outcome.diagnostics),
                _ => session.report_one_of_many(job.file, &outcome.diagnostics),
            }
            match outcome.written {
                Ok(true) => written += 1,
                Ok(false) => {
                    let mut missing =
                        self.only.iter().map(|name| session.definition(job.file, name));
                    let failure = missing.find_map(Result::err).unwrap_or(Failure::Reported);
                    session.fail(failure);
                }
                Err(error) => session.fail(error),
            }
        }
        if self.watch || (inputs.len() > 1 && session.status() != 0) {
            let (done, all) = (thousands(written), count(inputs.len(), "file"));
            session.messages.tell(&format!("Compiled {done} of {all}: {}.", session.summary()));
        }
        if let Some((path, rules)) = depfile
            && (written > 0 || inputs.is_empty())
        {
            write_file(path, |out| out.write_all(&rules))?;
        }
        Ok(())
    }

    fn jobs(&self, session: &mut Session, inputs: &[Input]) -> Result<Vec<Job>, Failure> {
        if let Some(folder) = &self.out_dir {
            if inputs.is_empty() && session.status() == 0 {
                session.warn(&format!("nothing was compiled: {}", session.no_file_in(&self.paths)));
            }
            let extension = self.emit.extension();
            let (jobs, errors) = plan_outputs(&mut session.workspace, inputs, folder, extension);
            errors.into_iter().for_each(|error| session.fail(error));
            return Ok(jobs);
        }
        let destination = match &self.output {
            Some(path) if !is_standard_stream(path) => Destination::File(path.clone()),
            _ => Destination::StandardOutput,
        };
        match inputs {
            [only] => Ok(vec![Job { file: session.workspace.load(&only.path)?, destination }]),
            [] => Err(Failure::Usage(session.no_file_in(&self.paths))),
            _ => {
                let files = list(inputs.iter().map(|input| input.path.display().to_string()));
                let message = format!("{files} would write the same output; give --out-dir DIR");
                Err(Failure::Usage(message))
            }
        }
    }
}
