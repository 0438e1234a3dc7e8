//! Drives the real `dstruct-lsp` process.

mod actions;
mod background;
mod completion;
mod conversions;
mod cpp;
mod diagnostics;
mod editor;
mod edits;
mod hovers;
mod keys;
mod limits;
mod modules;
mod navigation;
mod preview;
mod process;
mod protocol;
mod text;
mod values;
mod verification;
mod workspace;
mod writing;
mod xml;

const NOT_BT: &str = "\
structure NotBt {
  a -f-> b -f-> c -s-> d -f-> e
  a -s-> d
  c -f-> e
}
";

const WORLD: &str = "\
enum battery { low, high }
/// Something is in the way.
condition blocked, docked

/// Drives onto the `charger`.
action Dock {
  returns s when docked
  ensures F docked
}
action Drive(goal, speed), Wait

tree Travel = blocked -> Wait ? Drive(goal = \"home\")
";

const ROBOT: &str = "\
import \"world.dstruct\"

tree Robot = low -> Dock ? Travel
";

/// A robot, whose file is open, and its world.
fn robot() -> editor::Editor {
    let mut editor = editor::Editor::start(&[("world.dstruct", WORLD), ("robot.dstruct", ROBOT)]);
    editor.open_from_disk("robot.dstruct");
    editor
}
