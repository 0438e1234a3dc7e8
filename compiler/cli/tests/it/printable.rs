//! No output for people has a user's control characters or line breaks.
//!
//! In these inputs `¤` stands for such characters, and `¶` for those that a name can hold.
#![cfg(unix)]

use crate::project::Project;

/// It follows each line break.
const MARKER: &str = "::mine";

const IN_NAME: &str = "\u{1b}[2J\u{7}\u{7f}\u{9b}\u{202E}\t.";

const XML: &str = r#"<root BTCPP_format="4" main_tree_to_execute="Main">
  <BehaviorTree ID="Main">
    <Sequence name="s¤">
      <Condition ID="Near¤"/>
      <Say name="say¤" text="{unset¤}" wrong="1"/>
      <Count total="{n¤}"/>
      <Say text="{n¤}" volume="{n¤}"/>
      <Count total="plain¤"/>
      <SubTree ID="Sub¤" name="sub¤" pause="{n¤}"/>
      <Precondition if="true" else="{unset¤}" name="pre¤"><Say name="last¤"/></Precondition>
      <Timeout msec="{late¤}" name="timeout¤"><Say/></Timeout>
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Sub¤"><Say text="{pause}" volume="{own¤}"/></BehaviorTree>
  <BehaviorTree ID="Other"><Control ID="Odd¤" name="odd¤"><SubTree ID="Gone¤"/></Control></BehaviorTree>
  <TreeNodesModel>
    <Condition ID="Near¤"/>
    <Action ID="Say"><input_port name="text"/><input_port name="volume" type="Loud¤"/></Action>
    <Action ID="Count"><output_port name="total" type="int">Counted¤</output_port></Action>
  </TreeNodesModel>
</root>"#;

const BROKEN_XML: &str = r#"<root BTCPP_format="4¤" main_tree_to_execute="Gone¤">
  <include path="gone¤.xml"/><include path="a¤.xml" ros_pkg="p¤"/>
  <BehaviorTree ID="A"><Sequence>
    <Repeat num_cycles="x¤"><Script code="'¤' $"/></Repeat>
    <SubTree ID="B" _autoremap="y¤" name="twice¤"/><SubTree ID="B" name="twice¤"/>
  </Sequence></BehaviorTree>
  <!-- dstruct: allow(a¶) --><BehaviorTree ID="B"><Go/></BehaviorTree>
</root>"#;

const SOURCE: &str = r#"condition `c¶`
action `A¶`, `B¶`, Go(to)
structure S { `a¶` -f-> `b¶` -f-> `c¶` -s-> `A¶` -f-> `B¶`; `a¶` -s-> `A¶`; `c¶` -f-> `B¶` }
tree T = Go(to = "¤", name = "¤") *`l¶` `Host¶` { `A¶` }
tree U = `c¶` -> (`c¶` ? `B¶`) -> Go(to = "¤")
spec `never¶` = G !`c¶`
verify U satisfies `never¶`
verify U refines T
"#;

const CLAIMS: &str = r#"import "tree¤.xml"
verify Main satisfies G !running(Say)
verify Main satisfies G !ticked(Timeout)
verify Main satisfies G (running(Main) => F !running(Main))
verify Main satisfies G (running(Main) | !running(Main))
"#;

const STEPS: &str = r#"{"true": ["Near¤"], "returns": {"Say": "s", "Count": "s"}, "keys": {"k¤": 1}}
{"status": "x¤", "events": [{"event": "halt", "node": "y¤"}]}
"#;

const COMMANDS: [&str; 24] = [
    "check",
    "check gone¤",
    "check empty¤",
    "check --wrong¤",
    "analyze . --xml",
    "analyze source¤.dstruct S --containing a¶",
    "analyze source¤.dstruct gone¤",
    "compile . --xml --out-dir out¤ --depfile out¤.d",
    "compile source¤.dstruct --emit btcpp -o out.xml",
    "compile tree¤.xml --emit c -o out.h",
    "convert source¤.dstruct S --to rules",
    "diff tree¤.xml changed¤.xml",
    "diff tree¤.xml broken¤.xml",
    "equiv source¤.dstruct T U",
    "explain code¤",
    "fmt --check . tree¤.xml",
    "import broken¤.xml -o out.txt",
    "import chart¤.dot -o out.txt",
    "repair source¤.dstruct S",
    "run source¤.dstruct T --returns Go=l¶",
    "run source¤.dstruct U --states steps¤",
    "tick tree¤.xml --states steps¤",
    "tick tree¤.xml Other --states steps¤",
    "verify .",
];

#[test]
fn no_command_shows_a_users_control_characters_or_line_breaks() {
    let raw = format!("{IN_NAME}\n{MARKER}");
    let spell = |text: &str, odd: &str| text.replace('¤', odd).replace('¶', IN_NAME);
    let in_xml: String = raw.chars().map(|c| format!("&#{};", u32::from(c))).collect();
    let in_string: String = raw.chars().map(|c| format!("\\u{:04x}", u32::from(c))).collect();
    // In a name, the reader of XML makes a space of a line break.
    let steps = STEPS.replace("Near¤", &format!("Near{}", in_string.replace("\\u000a", " ")));
    let project = Project::new(&[]);
    for (name, text) in [
        ("tree¤.xml", spell(XML, &in_xml)),
        (
            "changed¤.xml",
            spell(&XML.replace("Sequence", "Fallback").replace("{n¤", "{m¤"), &in_xml),
        ),
        ("broken¤.xml", spell(BROKEN_XML, &in_xml)),
        ("source¤.dstruct", spell(SOURCE, &in_string)),
        ("claims¤.dstruct", spell(CLAIMS, &in_string)),
        ("steps¤", spell(&steps, &in_string)),
        ("chart¤.dot", spell(r#"digraph "g¤" { "a¤" -> "b¤"; "b¤" -> "a¤" [label="l¤"] }"#, &raw)),
        ("empty¤/notes", String::new()),
    ] {
        project.write(&spell(name, &raw), text);
    }
    let mut leaks = Vec::new();
    for command in COMMANDS {
        for format in ["human", "short", "github"] {
            let words = command.split(' ').chain(["--message-format", format]);
            let words: Vec<String> = words.map(|word| spell(word, &raw)).collect();
            let run = project.run_with(&Vec::from_iter(words.iter().map(String::as_str)), "");
            let output = format!("{}{}", run.stdout, run.stderr);
            assert!(output.contains("[2J"), "`{command}` shows none of the text: {output}");
            leaks.extend(run.raw_lines(MARKER).into_iter().map(|line| (command, format, line)));
        }
    }
    assert!(leaks.is_empty(), "{leaks:#?}");
}

#[test]
fn results_for_programs_stay_exact_in_a_pipe() {
    let project = Project::new(&[("a.dstruct", &format!("tree T = `a{IN_NAME}`\naction b\n"))]);
    let graph = project.run("compile a.dstruct").exits(0).json();
    assert_eq!(graph["structures"][0]["nodes"][0]["action"], format!("a{IN_NAME}"));
    let run = project.run("check --message-format json").exits(0);
    assert_eq!(run.json()["message"], format!("`a{IN_NAME}` is not declared"));
    assert!(run.raw_lines(MARKER).is_empty());
}
