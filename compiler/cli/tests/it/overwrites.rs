//! No command writes over a file that it read, whatever the path that leads there.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;

use crate::project::Project;

const FILES: [(&str, &str); 8] = [
    ("main.xml", r#"<root BTCPP_format="4"><include path="sub/part.xml"/></root>"#),
    ("sub/part.xml", r#"<root BTCPP_format="4"><BehaviorTree><Go/></BehaviorTree></root>"#),
    ("nodes.dstruct", "use btcpp\nimport \"types.dstruct\""),
    ("types.dstruct", "action Go"),
    ("with.dstruct", "action Stop"),
    ("source.dstruct", "import \"types.dstruct\" tree T = Go"),
    ("chart.dot", "digraph { a -> b [label=s] }"),
    ("unread.txt", ""),
];

/// `command` ends with a flag that takes the file to write.
#[track_caller]
fn spares(command: &str, sources: &[&str]) {
    let project = Project::new(&FILES);
    symlink(".", project.path("here")).unwrap();
    for (index, source) in sources.iter().enumerate() {
        let (soft, hard) = (format!("soft{index}"), format!("hard{index}"));
        symlink(source, project.path(&soft)).unwrap();
        fs::hard_link(project.path(source), project.path(&hard)).unwrap();
        let prefixed = ["", "here/", "sub/../", "gone/../"].map(|it| format!("{it}{source}"));
        let absolute = project.path(source).display().to_string();
        for path in prefixed.into_iter().chain([soft, hard, absolute]) {
            let args = Vec::from_iter(command.split(' ').chain([path.as_str()]));
            project.run_with(&args, "").exits(2).says("it is one of the files that were read");
        }
    }
    FILES.iter().for_each(|(name, text)| assert_eq!(project.read(name), *text));
    assert!(!project.path("out.json").exists());
    project.run(&format!("{command} unread.txt")).exits(0);
}

#[test]
fn no_flag_writes_over_a_file_that_was_read() {
    let of_xml = ["main.xml", "sub/part.xml", "nodes.dstruct", "types.dstruct", "with.dstruct"];
    spares("import main.xml --with with.dstruct -o", &of_xml);
    spares("compile main.xml --with with.dstruct -o", &of_xml);
    spares("compile main.xml --with with.dstruct -o out.json --depfile", &of_xml);
    spares("compile source.dstruct -o", &["source.dstruct", "types.dstruct"]);
    spares("import chart.dot -o", &["chart.dot"]);
}

#[test]
fn an_output_folder_may_not_lead_to_what_another_input_reads() {
    let project = Project::new(&FILES);
    project.write("part.dstruct", "tree Other = a");
    let run = project.run("compile part.dstruct main.xml --emit btcpp --out-dir sub");
    run.exits(2).says("cannot write sub/part.xml");
    assert_eq!(project.read("sub/part.xml"), FILES[1].1);
}

#[test]
fn the_file_behind_standard_input_counts_as_read() {
    let project = Project::new(&FILES);
    for (command, name) in [("compile", "types.dstruct"), ("import", "chart.dot")] {
        let (text, input) = (project.read(name), fs::File::open(project.path(name)).unwrap());
        let output = project.command(&[command, "-", "-o", name]).stdin(input).output().unwrap();
        assert_eq!((output.status.code(), project.read(name)), (Some(2), text));
    }
}

#[test]
fn a_file_that_was_only_looked_for_may_be_written() {
    let project = Project::new(&FILES[..2]);
    project.run("import main.xml -o nodes.dstruct").exits(0);
}
