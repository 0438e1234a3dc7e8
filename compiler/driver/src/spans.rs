//! A JSON graph that says where each node is written.

use std::io::{self, Write};

use dstruct_db::{Body, Db, File, Location, Tracer, relative_path};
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
    let path = |file: File| relative_path(root.path(db), file.path(db));
    let paths = root.closure(db).iter().map(|&file| (file, path(file)));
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
