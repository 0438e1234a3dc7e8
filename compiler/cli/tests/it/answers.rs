//! Small inputs on which it is easy to give a wrong answer. `tests/answers/README.md` has the format.

use std::fs;

use dstruct_syntax::SourceFile;
use serde_json::Value;

use crate::project::{Project, Run, repository};

#[test]
fn every_answer_is_the_right_one() {
    let table = fs::read_to_string(repository().join("tests/answers/expected.tsv")).unwrap();
    let mut wrong = Vec::new();
    for row in table.lines().skip(1) {
        let [folder, command, right, _why] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("this row does not have four columns: {row}");
        };
        let (is_right, run) = judge(&copy_of(folder), command, right);
        if !is_right {
            wrong.push(format!("{row}\nexit status {}\n{}{}", run.status, run.stdout, run.stderr));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn copy_of(folder: &str) -> Project {
    let project = Project::new(&[]);
    for entry in fs::read_dir(repository().join("tests/answers").join(folder)).unwrap() {
        let entry = entry.unwrap();
        project.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    project
}

fn judge(project: &Project, command: &str, right: &str) -> (bool, Run) {
    let run = |flags: &str, is_right: &dyn Fn(&Run) -> bool| {
        let run = project.run(&format!("{command}{flags}"));
        (is_right(&run), run)
    };
    let (program, operands) = command.split_once(' ').unwrap();
    if let Some(status) = right.strip_prefix("status ") {
        return run("", &|run| run.status.to_string() == status);
    }
    if let Some(text) = right.strip_prefix("says ") {
        return run("", &|run| run.stdout.contains(text) || run.stderr.contains(text));
    }
    match (program, right) {
        (_, "plain") => {
            run("", &|run| run.status < 2 && run.raw_lines("::error::made up").is_empty())
        }
        ("fmt", "same documentation") => {
            let before = documentation(&project.read(operands));
            run("", &|run| run.status == 0 && documentation(&project.read(operands)) == before)
        }
        ("verify", _) => run(" --json", &|run| has_verdicts(run, right)),
        ("diff", _) => run(" --json", &|run| has_comparison(run, right)),
        ("check", _) => run(" --message-format json", &|run| has_warnings(run, right)),
        _ => panic!("`{right}` means nothing for `{command}`"),
    }
}

/// `a|b` allows either.
fn allows(choices: &str, found: &str) -> bool {
    choices.split('|').any(|choice| choice == found)
}

fn has_verdicts(run: &Run, right: &str) -> bool {
    let json: Value = serde_json::from_str(&run.stdout).unwrap_or_default();
    let results = json["results"].as_array().into_iter().flatten();
    let mut verdicts: Vec<&str> = results.map(|it| it["verdict"].as_str().unwrap()).collect();
    if verdicts.is_empty() {
        verdicts.push("refused");
    }
    let wanted = match right {
        "same" => vec![verdicts[0]; verdicts.len().max(2)],
        _ => right.split(' ').collect(),
    };
    let all_hold = verdicts.iter().all(|&verdict| verdict == "holds");
    run.status == i32::from(!all_hold)
        && wanted.len() == verdicts.len()
        && wanted.iter().zip(&verdicts).all(|(choices, verdict)| allows(choices, verdict))
}

fn has_comparison(run: &Run, right: &str) -> bool {
    let json: Value = serde_json::from_str(&run.stdout).unwrap_or_default();
    let answer = match json.get("same_behavior").map(Value::as_bool) {
        Some(Some(true)) => "alike",
        Some(Some(false)) => "differ",
        Some(None) => "unknown",
        None => "refused",
    };
    run.status == i32::from(answer != "alike") && allows(right, answer)
}

fn has_warnings(run: &Run, right: &str) -> bool {
    let mut found = run.json_lines();
    found.retain(|diagnostic| diagnostic["severity"] != "info");
    let has = |code: &str| {
        assert!(dstruct_check::Code::from_name(code).is_some(), "there is no code `{code}`");
        found.iter().any(|diagnostic| diagnostic["code"] == code)
    };
    run.status < 2
        && match right.strip_prefix("no ") {
            Some(code) => !has(code),
            None if right == "quiet" => found.is_empty(),
            None => has(right),
        }
}

/// Each `///` comment, with the word that follows it.
fn documentation(text: &str) -> Vec<(String, String)> {
    let (file, mut all) = (SourceFile::parse(text), Vec::new());
    for item in file.items() {
        for (token, index) in item.tokens().iter().zip(0..) {
            all.extend(item.doc(index).map(|doc| (doc, text[token.range()].to_owned())));
        }
    }
    all
}
