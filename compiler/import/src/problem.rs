//! What an import has to say about its input.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_check::Code;
use dstruct_syntax::{Charset, MAX_FILE_BYTES, TextRange, decode};

/// A file's path and its decoded text.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub path: PathBuf,
    pub text: Box<str>,
}

impl Source {
    pub(crate) fn new(path: &Path, text: impl Into<Box<str>>) -> Arc<Source> {
        Arc::new(Source { path: path.into(), text: text.into() })
    }

    /// Reads `bytes` as [`decode`] does.
    pub(crate) fn decode(
        path: &Path,
        bytes: &[u8],
        named: Option<Charset>,
    ) -> Fallible<Arc<Source>> {
        const HELP: &str =
            "save the file as UTF-8, or name its encoding, as in `--encoding windows-1252`";
        let place = |text, offset| Excerpt::new(&Source::new(path, text), TextRange::empty(offset));
        if bytes.len() > MAX_FILE_BYTES {
            let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
            return Err(place(String::new(), 0).problem(Code::Limit, message).into());
        }
        decode(bytes, named).map(|text| Source::new(path, text)).map_err(|error| {
            let place = place(error.lossy, error.offset);
            place.problem(Code::Encoding, error.message).help(HELP).into()
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub source: Arc<Source>,
    pub range: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub code: Code,
    pub place: Excerpt,
    pub message: String,
    pub help: Option<String>,
    pub related: Vec<(Excerpt, String)>,
}

pub(crate) type Fallible<T> = Result<T, Box<Problem>>;

impl Excerpt {
    pub(crate) fn new(source: &Arc<Source>, range: TextRange) -> Excerpt {
        Excerpt { source: Arc::clone(source), range }
    }

    pub(crate) fn problem(self, code: Code, message: impl Into<String>) -> Problem {
        Problem { code, place: self, message: message.into(), help: None, related: Vec::new() }
    }
}

impl Problem {
    pub(crate) fn help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    pub(crate) fn related(mut self, place: Excerpt, message: impl Into<String>) -> Problem {
        self.related.push((place, message.into()));
        self
    }
}

/// The problems that do not stop an import. Only the first few on a topic are listed.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    topics: Vec<Topic>,
}

#[derive(Debug)]
struct Topic {
    name: &'static str,
    listed: Vec<Problem>,
    unlisted: usize,
}

impl Notes {
    /// Reports each different message on a topic, up to twenty.
    pub(crate) fn each(&mut self, topic: &'static str, problem: impl FnOnce() -> Problem) {
        self.add(topic, 20, problem);
    }

    /// Reports the first occurrence, and counts the others.
    pub(crate) fn once(&mut self, topic: &'static str, problem: impl FnOnce() -> Problem) {
        self.add(topic, 1, problem);
    }

    fn add(&mut self, name: &'static str, most: usize, problem: impl FnOnce() -> Problem) {
        match self.topics.iter_mut().find(|topic| topic.name == name) {
            Some(topic) if topic.listed.len() < most => {
                let problem = problem();
                if topic.listed.iter().all(|earlier| earlier.message != problem.message) {
                    topic.listed.push(problem);
                }
            }
            Some(topic) => topic.unlisted += 1,
            None => self.topics.push(Topic { name, listed: vec![problem()], unlisted: 0 }),
        }
    }

    pub(crate) fn finish(self) -> Vec<Problem> {
        let list = |Topic { mut listed, unlisted, .. }| {
            if let Some(last) = listed.last_mut().filter(|_| unlisted > 0) {
                last.message += &format!(" (and {unlisted} more like it)");
            }
            listed
        };
        self.topics.into_iter().flat_map(list).collect()
    }
}
