//! The nodes whose memory makes no difference, in words.

use dstruct_compare as compare;
use dstruct_db::words::{count, instance_title, load_doubt_reason, printable};
use dstruct_db::{Db, Location, ValidDefinition};
use dstruct_model::Label;
use dstruct_tree::{Expr, InstanceId};

/// The budget for one definition, which takes a few hundredths of a second.
const STEPS: u64 = 8_000_000;

/// A line for each such node, and one for those that were not decided.
pub(super) fn needless_memory<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
) -> Vec<String> {
    let member = definition.member(db);
    let root = member.root(db);
    let world = &root.declarations(db).world;
    // Without a library, no node's behaviour is known.
    let Some(instance_tree) = world.library.and_then(|_| definition.instance_tree(db)) else {
        return Vec::new();
    };
    let line = |(node, operator): &(InstanceId, Expr)| {
        let node = instance_tree.get(*node);
        let Location { file, range } = root.written(db, node).location(db);
        let line = file.lines(db).line_of(range.start) + 1;
        let place = match file.path(db).file_name().filter(|_| file != member.file(db)) {
            Some(name) => format!("{}:{line}", printable(&name.to_string_lossy())),
            None => format!("line {line}"),
        };
        let (in_source, in_xml) = match operator {
            Expr::Chain(label) if **label == Label::SUCCESS => ("`->`", "a ReactiveSequence"),
            Expr::Chain(_) => ("`?`", "a ReactiveFallback"),
            _ => ("`if`", "a WhileDoElse"),
        };
        let instead = if file.is_xml(db) { in_xml } else { in_source };
        format!("{} at {place} could be {instead}", instance_title(node))
    };
    let readings = definition.readings(db);
    let machines: Vec<_> = readings.iter().map(|it| &it.machine).collect();
    let found = compare::needless_memory(&machines, STEPS);
    if let Some(doubt) = readings.iter().find_map(|reading| reading.load_doubt.as_ref())
        && !found.nodes.is_empty()
    {
        return vec![format!("not decided, because {}", load_doubt_reason(doubt))];
    }
    let rest = format!("not decided for {}, within the limit", count(found.undecided, "node"));
    found.nodes.iter().map(line).chain((found.undecided > 0).then_some(rest)).collect()
}
