use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use dstruct_db::words::count;
use dstruct_db::{Contents, FileSystem, is_xml};
use dstruct_driver::{
    Disk, FileError, Search, is_named_xml, is_standard_stream, read_bytes, rewrite_source,
    write_standard_output,
};
use dstruct_syntax::{Encoding, MAX_FILE_BYTES, SourceFile, decode, format};

use crate::failure::Failure;
use crate::messages::print_lines;
use crate::progress::FileProgress;
use crate::session::Session;

/// Format files in place
#[derive(Args)]
pub(crate) struct Fmt {
    /// Files, folders, or - to format standard input to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

enum Outcome {
    Done,
    WouldChange,
    /// It is left alone.
    Xml,
    /// It cannot be decoded or parsed.
    Invalid(Contents),
}

impl Fmt {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        session.search = Search::Source;
        let (mut inputs, mut seen) = (session.discover(&self.paths), HashSet::new());
        inputs.retain(|input| seen.insert(Disk.canonical(&input.path)));
        let progress = FileProgress::new("Formatting", inputs.len());
        // Files stay out of the database, so that each is freed when it is done.
        let outcomes = session.workspace.map(&inputs, |_, input| {
            let outcome = self.format(&input.path);
            progress.advance();
            outcome
        });
        drop(progress);
        let mut unformatted = 0;
        for (input, outcome) in inputs.iter().zip(outcomes) {
            match outcome {
                Ok(Outcome::Done) => {}
                Ok(Outcome::WouldChange) => {
                    unformatted += 1;
                    print_lines([input.path.to_string_lossy()])?;
                }
                Ok(Outcome::Xml) => {
                    let path = input.path.display();
                    let message = format!("{path} is XML, and `fmt` formats only source text");
                    session.fail(Failure::Input(format!("{message}; it is left as it is")));
                }
                Ok(Outcome::Invalid(contents)) => {
                    let file = session.workspace.load_contents(&input.path, contents);
                    session.report(&dstruct_check::syntax_diagnostics(session.db(), file));
                }
                Err(failure) => session.fail(failure),
            }
        }
        if unformatted > 0 {
            session
                .messages
                .tell(&format!("`dstruct fmt` would change {}.", count(unformatted, "file")));
            return Err(Failure::Reported);
        }
        Ok(())
    }

    fn format(&self, path: &Path) -> Result<Outcome, Failure> {
        let is_stream = is_standard_stream(path);
        if !self.check && !is_stream && path.exists() && !path.is_file() {
            let reason = "it is not a file; give `-` to format standard input";
            return Err(FileError::because("rewrite", path, reason).into());
        }
        let Some(bytes) = read_bytes(path).map_err(|error| FileError::read(path, &error))? else {
            return Ok(Outcome::Invalid(Contents::TooLarge));
        };
        let encoding = Encoding::of(&bytes);
        let source = match decode(&bytes, None) {
            _ if is_named_xml(path) => return Ok(Outcome::Xml),
            Ok(text) if is_xml(path, &text) => return Ok(Outcome::Xml),
            Ok(text) => SourceFile::parse(text),
            Err(error) => return Ok(Outcome::Invalid(Contents::Undecodable(error.into()))),
        };
        drop(bytes);
        let Some(text) = format(&source) else {
            return Ok(Outcome::Invalid(Contents::text(source.text())));
        };
        let is_changed = text != source.text();
        if self.check {
            return Ok(if is_changed { Outcome::WouldChange } else { Outcome::Done });
        }
        drop(source);
        let bytes = encoding.encode(&text);
        if bytes.len() > MAX_FILE_BYTES {
            let (path, limit) = (path.display(), MAX_FILE_BYTES >> 20);
            return Err(Failure::Input(format!(
                "formatted, {path} would be larger than {limit} MiB"
            )));
        }
        if is_stream {
            write_standard_output(|out| out.write_all(&bytes))?;
        } else if is_changed {
            rewrite_source(path, &bytes)?;
        }
        Ok(Outcome::Done)
    }
}
