//! Keeps the manual true. `DSTRUCT_UPDATE_DOCS=1` rewrites what can be generated.
//!
//! - A `dstruct` block compiles without errors, or gives the code in its `error=CODE`. With
//!   `file=NAME` it is saved for the rest of its page, as is a `json`, `xml`, `dot` or `cpp` block.
//! - In a `console` block, each `$ dstruct …` prints what follows it. A line `…` stands for any lines.

use std::fs;
use std::path::{Path, PathBuf};

use dstruct_check::Code;
use serde_json::Value;

use crate::project::{Project, repository};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.chain(["README.md", "examples/README.md"].map(|name| repository().join(name))).collect()
}

#[track_caller]
fn expect_page(page: &Path, expected: &str) {
    if std::env::var_os("DSTRUCT_UPDATE_DOCS").is_some() {
        dstruct_driver::write_file(page, |out| out.write_all(expected.as_bytes())).unwrap();
    }
    let actual = fs::read_to_string(page).unwrap();
    let difference = actual.lines().zip(expected.lines()).zip(1..).find(|((a, b), _)| a != b);
    assert!(actual == expected, "{} is out of date: {difference:#?}", page.display());
}

#[test]
fn the_diagnostics_page_is_generated_from_the_code() {
    let mut page = "<!-- Generated from compiler/check/src/codes by \
                    `DSTRUCT_UPDATE_DOCS=1 cargo test -p dstruct docs`. -->\n\n# Diagnostics\n\n\
                    `dstruct explain CODE` prints these. Codes are stable.\n\n\
                    | code | severity | meaning |\n| --- | --- | --- |\n"
        .to_string();
    for code in Code::ALL {
        page +=
            &format!("| [`{code}`](#{code}) | {} | {} |\n", code.severity().name(), code.summary());
    }
    page.extend(Code::ALL.iter().map(|code| format!("\n## {code}\n\n{}", code.explanation())));
    expect_page(&repository().join("docs/diagnostics.md"), &page);
}

#[test]
fn every_block_does_what_its_page_says() {
    let mut blocks = 0;
    for page in pages() {
        let project = Project::new(&[]);
        project.copy("examples", "examples");
        project.copy("tests/figures", "tests/figures");
        // So that a block can import an example by its path under `examples`.
        project.copy("examples", "");
        let text = fs::read_to_string(&page).unwrap();
        let mut pieces: Vec<String> = text.split("\n```").map(String::from).collect();
        for block in pieces.iter_mut().skip(1).step_by(2) {
            let (info, body) = block.split_once('\n').unwrap();
            match info.split(' ').next() {
                Some("dstruct") => check_source(&project, info, body),
                Some("json" | "xml" | "dot" | "cpp") if info.contains(" file=") => {
                    project.write(info.split_once(" file=").unwrap().1, body);
                }
                Some("console") => *block = format!("{info}{}", replay(&project, body)),
                _ => continue,
            }
            blocks += 1;
        }
        expect_page(&page, &pieces.join("\n```"));
    }
    assert!(blocks > 40, "only {blocks} blocks were found");
}

fn check_source(project: &Project, info: &str, source: &str) {
    let option = |key: &str| info.split(' ').find_map(|word| word.strip_prefix(key));
    let name = option("file=").unwrap_or("block.dstruct");
    project.write(name, format!("{source}\n"));
    let command = match option("error=") {
        Some("verify-failed" | "vacuous" | "never-happens") => "verify",
        _ => "check",
    };
    let run = project.run(&format!("{command} {name} --message-format short"));
    match option("error=") {
        Some(code) => assert!(run.stderr.contains(&format!("[{code}]")), "{source}\n{run:?}"),
        None => assert!(run.status == 0 && !run.stderr.contains("warning["), "{source}\n{run:?}"),
    }
}

/// The session as it really goes. Shown output that fits the real one is kept.
fn replay(project: &Project, session: &str) -> String {
    let session = format!("\n{session}");
    let exchanges = session.split("\n$ ").skip(1).map(|exchange| {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let run = project.run(command.strip_prefix("dstruct ").expect(command));
        let real = run.stderr + &run.stdout;
        let output = if fits(shown, real.trim_end()) { shown } else { real.trim_end() };
        format!("\n$ {command}{}{output}", if output.is_empty() { "" } else { "\n" })
    });
    exchanges.collect()
}

fn fits(shown: &str, real: &str) -> bool {
    fn from(shown: &[&str], real: &[&str]) -> bool {
        match shown {
            [] => real.is_empty(),
            [gap, rest @ ..] if gap.trim() == "…" => {
                (0..=real.len()).any(|skipped| from(rest, &real[skipped..]))
            }
            [line, rest @ ..] => real.first() == Some(line) && from(rest, &real[1..]),
        }
    }
    from(&Vec::from_iter(shown.trim_end().lines()), &Vec::from_iter(real.lines()))
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("\n```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            assert!(target.exists(), "{}: {link}", page.display());
            let has_anchor =
                || anchors(&fs::read_to_string(&target).unwrap()).any(|found| found == anchor);
            assert!(anchor.is_empty() || has_anchor(), "{}: {link}", page.display());
        }
    }
}

/// As GitHub makes them from headings.
fn anchors(markdown: &str) -> impl Iterator<Item = String> {
    markdown.lines().filter(|line| line.starts_with('#')).map(|heading| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    })
}

#[test]
fn the_examples_are_free_of_warnings() {
    let found = Project::copy_of("examples").run("check --message-format json").exits(0);
    // That file's faults are what it is an example of.
    let is_stray = |it: &Value| it["severity"] != "info" && it["file"] != "nav2/deliver.xml";
    assert_eq!(found.json_lines().into_iter().find(is_stray), None);
}
