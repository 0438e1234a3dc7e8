use std::fs;

use dstruct_syntax::Encoding;

use crate::project::Project;

const UNTIDY: &str = "tree  T=a→b // Why.\n";
const TIDY: &str = "tree T = a -> b // Why.\n";

#[test]
fn a_folder_is_formatted_in_place_and_silently() {
    let project = Project::new(&[
        ("a.dstruct", UNTIDY),
        ("sub/b.dstruct", UNTIDY),
        ("tidy.dstruct", TIDY),
        (".gitignore", "made.dstruct"),
        ("made.dstruct", UNTIDY),
    ]);
    let modified = || fs::metadata(project.path("tidy.dstruct")).unwrap().modified().unwrap();
    let before = modified();
    let run = project.run("fmt").exits(0);
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", ""));
    let texts = ["a.dstruct", "sub/b.dstruct", "made.dstruct"].map(|name| project.read(name));
    assert_eq!(texts, [TIDY, TIDY, UNTIDY]);
    assert_eq!(modified(), before);
}

#[test]
fn check_lists_the_files_and_changes_none() {
    let project = Project::new(&[("a.dstruct", UNTIDY), ("b.dstruct", TIDY)]);
    let run = project.run("fmt --check . a.dstruct").exits(1).says("would change 1 file.");
    assert_eq!(run.stdout, "a.dstruct\n");
    assert_eq!(project.read("a.dstruct"), UNTIDY);
    project.run("fmt --check b.dstruct").exits(0);
    project.run_with(&["fmt", "--check", "-"], UNTIDY).exits(1);
    assert_eq!(project.run_with(&["fmt", "--check", "-"], TIDY).exits(0).stdout, "");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let project = Project::new(&[]);
    for text in [UNTIDY, TIDY] {
        assert_eq!(project.run_with(&["fmt", "-"], text).exits(0).stdout, TIDY);
    }
    let run = project.run_with(&["fmt", "-"], "tree T = a ->").exits(1).says("<stdin>:1:");
    assert_eq!(run.stdout, "");
}

#[test]
fn files_that_cannot_be_parsed_are_reported_and_the_rest_formatted() {
    let project = Project::new(&[("a.dstruct", "tree  T = a ->"), ("c.dstruct", UNTIDY)]);
    project.write("b.dstruct", b"tree  Caf\xE9 = a");
    let run = project.run("fmt --message-format short").exits(1);
    run.says("a.dstruct:1:").says("error[syntax]").says("b.dstruct:1:10: error[encoding]");
    assert_eq!(project.read("a.dstruct"), "tree  T = a ->");
    assert_eq!(fs::read(project.path("b.dstruct")).unwrap(), b"tree  Caf\xE9 = a");
    assert_eq!(project.read("c.dstruct"), TIDY);
    project.run("fmt missing.dstruct").exits(2).says("cannot read missing.dstruct");
}

#[test]
fn errors_of_meaning_do_not_stop_it() {
    let project = Project::new(&[("a.dstruct", "import  \"missing\"\ntree T=T")]);
    project.run("fmt").exits(0);
    assert_eq!(project.read("a.dstruct"), "import \"missing\"\ntree T = T\n");
}

#[test]
fn encodings_and_line_ends_are_kept() {
    use Encoding::*;
    let project = Project::new(&[]);
    for encoding in [Utf8, Utf8WithMark, Utf16Le, Utf16Be] {
        for end in ["\n", "\r\n", "\r"] {
            let encoded = |text: &str| encoding.encode(&text.replace('\n', end));
            project.write("a.dstruct", encoded("// 😀\nstructure É{a b}"));
            project.run("fmt").exits(0);
            let expected = encoded("// 😀\nstructure É {\n  a\n  b\n}\n");
            assert_eq!(fs::read(project.path("a.dstruct")).unwrap(), expected);
        }
    }
}

#[test]
fn the_examples_are_formatted() {
    Project::copy_of("examples").run("fmt --check").exits(0);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, Output};

    use super::*;

    const NOBODY: u32 = 65534;

    fn set_mode(project: &Project, name: &str, mode: u32) {
        fs::set_permissions(project.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }

    fn is_root(project: &Project) -> bool {
        fs::metadata(project.path("")).unwrap().uid() == 0
    }

    #[test]
    fn links_permissions_and_owners_are_kept() {
        let project = Project::new(&[("real/a.txt", UNTIDY)]);
        symlink("real/a.txt", project.path("link.dstruct")).unwrap();
        set_mode(&project, "real/a.txt", 0o750);
        if is_root(&project) {
            chown(project.path("real/a.txt"), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let access =
            || fs::metadata(project.path("real/a.txt")).map(|it| (it.mode(), it.uid(), it.gid()));
        let before = access().unwrap();
        project.run("fmt").exits(0);
        assert!(project.path("link.dstruct").is_symlink());
        assert_eq!(project.read("real/a.txt"), TIDY);
        assert_eq!(access().unwrap(), before);
    }

    #[test]
    fn a_read_only_file_or_a_device_is_refused() {
        let project = Project::new(&[("a.dstruct", UNTIDY), ("b.dstruct", TIDY)]);
        set_mode(&project, "a.dstruct", 0o444);
        set_mode(&project, "b.dstruct", 0o444);
        project.run("fmt").exits(2).says("cannot write a.dstruct: it is read-only");
        assert_eq!(project.read("a.dstruct"), UNTIDY);
        project.run("fmt b.dstruct").exits(0);
        project.run("fmt /dev/stdin").exits(2).says("it is not a file");
    }

    #[test]
    fn a_read_only_folder_loses_nothing() {
        let project = Project::new(&[("locked/a.dstruct", UNTIDY)]);
        set_mode(&project, "locked/a.dstruct", 0o666);
        set_mode(&project, "locked", 0o555);
        // No folder is read-only to root, and another user may not reach the build folder.
        let (built, copy) = (env!("CARGO_BIN_EXE_dstruct"), project.path("dstruct"));
        assert!(Command::new("cp").arg(built).arg(&copy).status().unwrap().success());
        let mut command = Command::new(copy);
        if is_root(&project) {
            ["", "dstruct"].iter().for_each(|name| set_mode(&project, name, 0o755));
            command.uid(NOBODY).gid(NOBODY);
        }
        let output = command.arg("fmt").current_dir(project.path("locked")).output().unwrap();
        set_mode(&project, "locked", 0o755);
        assert_failed(&output, "cannot write a.dstruct: permission denied");
        assert_eq!(project.read("locked/a.dstruct"), UNTIDY);
    }

    fn assert_failed(output: &Output, message: &str) {
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
        assert_eq!(output.status.code(), Some(2));
    }

    /// Formats a file that outgrows the size limit midway, and checks that it is still whole.
    fn past_the_size_limit(setup: &str) -> (Project, Output) {
        let text = UNTIDY.repeat(1000);
        let project = Project::new(&[("a.dstruct", &text)]);
        let script = format!("{setup} ulimit -c 0; ulimit -f 4; exec \"$0\" fmt");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_dstruct")]).current_dir(project.path(""));
        let output = shell.output().unwrap();
        assert!(project.read("a.dstruct") == text);
        (project, output)
    }

    fn file_count(project: &Project) -> usize {
        fs::read_dir(project.path("")).unwrap().count()
    }

    #[test]
    fn running_out_of_room_loses_nothing() {
        let (project, output) = past_the_size_limit("trap '' XFSZ;");
        assert_failed(&output, "cannot write a.dstruct");
        assert_eq!(file_count(&project), 1);
    }

    #[test]
    fn a_kill_in_mid_write_loses_nothing() {
        // Unless it is ignored, the limit's signal ends the process inside the write.
        let (project, output) = past_the_size_limit("");
        assert!(output.status.signal().is_some(), "{output:?}");
        project.run("fmt").exits(0);
        assert_eq!(project.read("a.dstruct"), TIDY.repeat(1000));
    }
}
