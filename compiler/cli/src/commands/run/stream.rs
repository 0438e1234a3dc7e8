//! The lines of a file or a pipe, each as soon as it is complete.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use dstruct_driver::{FileError, is_standard_stream};
use dstruct_syntax::{EncodingError, MAX_FILE_BYTES};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::failure::Failure;

pub(crate) struct Lines {
    path: PathBuf,
    reader: BufReader<Box<dyn Read>>,
    number: usize,
    /// Whether the last line ended in CR, so that an LF after it ends no line.
    after_return: bool,
}

impl Lines {
    /// Reads UTF-8, or UTF-16 with a byte-order mark.
    pub(crate) fn open(path: &Path) -> Result<Lines, FileError> {
        let (path, bytes): (&Path, Box<dyn Read>) = if is_standard_stream(path) {
            (Path::new("<stdin>"), Box::new(io::stdin()))
        } else {
            (path, Box::new(fs::File::open(path).map_err(|error| FileError::read(path, &error))?))
        };
        let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
        let reader = BufReader::new(Box::new(text) as Box<dyn Read>);
        Ok(Lines { path: path.into(), reader, number: 0, after_return: false })
    }

    /// The next line that is not blank. A program that writes a line may wait for its answer before
    /// it writes another, so `answers` is flushed before any wait.
    pub(crate) fn next(&mut self, answers: &mut impl Write) -> Result<Option<String>, Failure> {
        loop {
            if self.must_wait() {
                answers.flush().map_err(FileError::standard_output)?;
            }
            match self.read_line()? {
                Some(text) if text.trim().is_empty() => {}
                line => return Ok(line),
            }
        }
    }

    /// Whether the next line has still to arrive.
    fn must_wait(&self) -> bool {
        !self.reader.buffer().iter().skip(usize::from(self.after_return)).any(ends_line)
    }

    fn read_line(&mut self) -> Result<Option<String>, Failure> {
        self.number += 1;
        let mut line = Vec::new();
        loop {
            let chunk =
                self.reader.fill_buf().map_err(|error| FileError::read(&self.path, &error))?;
            if chunk.is_empty() && line.is_empty() {
                return Ok(None);
            }
            if std::mem::take(&mut self.after_return) && chunk.starts_with(b"\n") {
                self.reader.consume(1);
                continue;
            }
            let end = chunk.iter().position(ends_line);
            let is_complete = end.is_some() || chunk.is_empty();
            line.extend_from_slice(&chunk[..end.unwrap_or(chunk.len())]);
            self.after_return = end.is_some_and(|end| chunk[end] == b'\r');
            let used = end.map_or(chunk.len(), |end| end + 1);
            self.reader.consume(used);
            if line.len() > MAX_FILE_BYTES {
                return Err(self.fault(&format!("this line is over {} MiB", MAX_FILE_BYTES >> 20)));
            } else if is_complete {
                let text = String::from_utf8(line).ok().filter(|text| !text.contains('\0'));
                let fault = || self.fault(&format!("this is not UTF-8; {}", EncodingError::HELP));
                return text.map(Some).ok_or_else(fault);
            }
        }
    }

    /// `message` after the place of the last line read.
    pub(crate) fn locate(&self, message: &str) -> String {
        format!("{}:{}: {message}", self.path.display(), self.number)
    }

    /// An error about the last line read.
    pub(crate) fn fault(&self, message: &str) -> Failure {
        Failure::Input(self.locate(message))
    }
}

fn ends_line(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
