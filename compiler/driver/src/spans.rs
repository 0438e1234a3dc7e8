//! A JSON graph that says where each node is written.

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use dstruct_db::{Body, Db, File, Location, Tracer};
use dstruct_formats::json::{self, LineRange, Places};
use dstruct_model::Program;
use rustc_hash::FxHashMap;

/// Paths are relative to the folder of `root`, so the bytes are the same in every checkout.
pub fn write_json_with_spans(
    db: &dyn Db,
    root: File,
    program: &Program,
    out: &mut dyn Write,
) -> io::Result<()> {
    let folder = root.path(db).parent().unwrap_or(Path::new(""));
    let paths = root.closure(db).iter().map(|&file| (file, relative_path(file.path(db), folder)));
    let sources = Sources { db, root, tracer: Tracer::new(db), paths: paths.collect() };
    json::write_with_spans(program, sources, out)
}

struct Sources<'db> {
    db: &'db dyn Db,
    root: File,
    tracer: Tracer<'db>,
    paths: FxHashMap<File, String>,
}

impl Sources<'_> {
    fn span(&self, Location { file, range }: Location) -> Option<LineRange<'_>> {
        let position = |offset| file.lines(self.db).position(file.text(self.db), offset);
        let (start, end) = (position(range.start), position(range.end));
        Some(LineRange { file: self.paths.get(&file)?, start, end })
    }
}

impl<'db> Places for Sources<'db> {
    type Body = Body<'db>;

    fn definition(&mut self, name: &str) -> (Body<'db>, Option<LineRange<'_>>) {
        const FROM_ROOT: &str = "the program was compiled from this root";
        let member = self.root.definition(self.db, name).expect(FROM_ROOT);
        (Body::of(self.db, member).expect(FROM_ROOT), self.span(member.name_location(self.db)))
    }

    fn node(&mut self, body: Body<'db>, node: usize) -> Option<LineRange<'_>> {
        let location = self.tracer.location(body, node);
        self.span(location)
    }

    fn child(&mut self, body: Body<'db>, host: usize, child: usize) -> Body<'db> {
        self.tracer.child(body, host, child)
    }
}

/// With `/` on every system.
fn relative_path(path: &Path, folder: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let relative: PathBuf = up.chain(path.components().skip(shared)).collect();
    relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
