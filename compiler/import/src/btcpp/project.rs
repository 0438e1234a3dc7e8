//! A document and all that it includes, in a database of their own.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dstruct_check::{Code, Diagnostic};
use dstruct_db::{Contents, Database, File, Location, NoFiles, is_xml};
use dstruct_syntax::ast::ItemKind;
use dstruct_syntax::{Markup, TextRange};
use rustc_hash::FxHashMap;

use crate::problem::{Excerpt, Fallible, Problem, Source};
use crate::{Files, Options};

pub(super) struct Project {
    pub(super) db: Database,
    pub(super) root: File,
    /// The documents, starting with the root.
    pub(super) documents: Vec<File>,
    sources: FxHashMap<File, Arc<Source>>,
}

/// Maps the canonical path of each file that was read to the file that first included it.
type Includers = FxHashMap<PathBuf, Option<PathBuf>>;

impl Project {
    /// Loads a document and its includes, and fails unless every tree can be resolved. Other
    /// problems that a check would find do not stop an import.
    pub(super) fn load(
        first: &Arc<Source>,
        files: &dyn Files,
        options: &Options,
    ) -> Fallible<Project> {
        let mut db = Database::new(NoFiles);
        db.read_xml_with(options.library.into_iter().collect(), Vec::new());
        let root = open(&mut db, &first.path, first)?;
        let sources = FxHashMap::from_iter([(root, Arc::clone(first))]);
        let mut project = Project { db, root, documents: vec![root], sources };
        let mut seen = Includers::from_iter([(files.identify(&first.path), None)]);
        let mut next = 0;
        while let Some(&file) = project.documents.get(next) {
            if let Some(error) =
                dstruct_check::syntax_diagnostics(&project.db, file).into_iter().next()
            {
                return Err(project.refusal(error));
            }
            project.open_includes(file, files, options, &mut seen)?;
            next += 1;
        }
        match dstruct_check::name_error(&project.db, root) {
            Some(obstacle) => Err(project.refusal(obstacle)),
            None => Ok(project),
        }
    }

    fn open_includes(
        &mut self,
        file: File,
        files: &dyn Files,
        options: &Options,
        seen: &mut Includers,
    ) -> Fallible<()> {
        let includes = file.syntax(&self.db).items().filter_map(|item| match &item.ast().kind {
            ItemKind::Import { path, span } => Some((path.clone(), item.range(*span))),
            _ => None,
        });
        let includer = files.identify(&self.sources[&file].path);
        for (written, range) in includes.collect::<Vec<_>>() {
            let (path, key) = (
                beside(&self.sources[&file].path, &written),
                beside(file.path(&self.db), &written),
            );
            let identity = files.identify(&path);
            if seen.contains_key(&identity) {
                let mut chain =
                    std::iter::successors(Some(&includer), |it| seen.get(*it)?.as_ref());
                if chain.any(|above| *above == identity) {
                    let message = format!("`{written}` includes itself by way of this line");
                    let problem = self.problem(Location { file, range }, Code::Import, message);
                    return Err(problem.help("remove one include of the loop").into());
                } else if self.db.known_file(&key).is_none() {
                    // It is a link to a file that has been read.
                    self.db.open(&key, Contents::text("<root/>"));
                }
                continue;
            }
            seen.insert(identity.clone(), Some(includer.clone()));
            let bytes = files.read(&identity).map_err(|reason| {
                let message = format!("cannot read `{}`: {reason}", path.display());
                let problem = self.problem(Location { file, range }, Code::Import, message);
                problem.help("the path is relative to the including file")
            })?;
            let named = options.encoding.or_else(|| dstruct_xml::declared_encoding(&bytes));
            let source = Source::decode(&path, &bytes, named)?;
            let included = open(&mut self.db, &key, &source)?;
            self.sources.insert(included, source);
            self.documents.push(included);
        }
        Ok(())
    }

    /// # Panics
    /// Unless `file` is one of the documents.
    pub(super) fn markup(&self, file: File) -> &Markup {
        file.syntax(&self.db).markup().expect("every document is XML")
    }

    /// The position of `<root>` in the root document.
    pub(super) fn start(&self) -> Location {
        Location { file: self.root, range: self.markup(self.root).root }
    }

    pub(super) fn problem(
        &self,
        location: Location,
        code: Code,
        message: impl Into<String>,
    ) -> Problem {
        self.place(location)
            .unwrap_or_else(|| Excerpt::new(&self.sources[&self.root], TextRange::default()))
            .problem(code, message)
    }

    fn place(&self, location: Location) -> Option<Excerpt> {
        Some(Excerpt::new(self.sources.get(&location.file)?, location.range))
    }

    fn refusal(&self, diagnostic: Diagnostic) -> Box<Problem> {
        let Diagnostic { code, location, message, help, related, .. } = diagnostic;
        let related =
            related.into_iter().filter_map(|it| Some((self.place(it.location)?, it.message)));
        Box::new(Problem {
            help,
            related: related.collect(),
            ..self.problem(location, code, message)
        })
    }
}

fn open(db: &mut Database, path: &Path, source: &Arc<Source>) -> Fallible<File> {
    if is_xml(path, &source.text) {
        return Ok(db.open(path, Contents::text(&source.text)));
    }
    let message = "this is no XML, which starts with `<` and is in no `.dstruct` file";
    Err(Excerpt::new(source, TextRange::default()).problem(Code::Syntax, message).into())
}

fn beside(includer: &Path, written: &str) -> PathBuf {
    let path = includer.parent().unwrap_or(includer).join(written);
    path.components().filter(|component| *component != Component::CurDir).collect()
}
