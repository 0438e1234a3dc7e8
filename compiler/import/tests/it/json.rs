use dstruct_import::Options;
use dstruct_model::{Program, Structure, World};
use fastrand::Rng;
use insta::assert_snapshot;

use crate::{compile, import_text, refusal};

fn to_json(program: &Program) -> String {
    let mut bytes = Vec::new();
    dstruct_formats::json::write(program, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn source(json: &str) -> String {
    import_text(json, &Options::default()).unwrap_or_else(|it| panic!("{}", it.message)).text
}

/// Every node and arc, without the nodes' names.
fn spell_out(structure: &Structure) -> String {
    let nodes = structure.nodes().iter().map(|node| {
        let children: Vec<_> = node.call.children.iter().map(|child| spell_out(child)).collect();
        let (call, sign) = (&node.call, if node.negated { "!" } else { "" });
        format!(
            "{sign}{} {:?} {:?} {:?} [{}]\n",
            call.action,
            call.kind,
            call.args,
            node.guard,
            children.join(",")
        )
    });
    format!("{}{:?}", nodes.collect::<String>(), structure.graph())
}

#[test]
fn a_file_comes_back_as_it_was_written() {
    let text = r#"enum Light { dark, bright }
condition near(radius), charged
condition safe = charged & !dark

action Dock, MoveTo(goal, speed)
action Land {
  returns s when safe
  returns m when bright
}

tree Patrol = near(radius = 2.50) -> !MoveTo(goal = "a \"b\"")

rules Reflex {
  when !safe => Land
  when dark | charged => Patrol ? Dock
  else => Dock
}

structure Mission {
  node fly = MoveTo(speed = 1)
  Land -m,s-> fly
  Land -f-> Dock
  fly -f-> Dock
}

tree Main = Retry(times = 3) { Mission, Patrol } ? (if [safe | bright] then Reflex else Dock)
"#;
    let json = to_json(&compile(text));
    let again = source(&json);
    assert_eq!(
        again.split_whitespace().collect::<Vec<_>>(),
        text.split_whitespace().collect::<Vec<_>>()
    );
    assert_eq!(to_json(&compile(&again)), json);
}

#[test]
fn a_sketch_gets_no_declarations() {
    let text = "tree T = [a & b] -> a -> Go\n";
    assert_eq!(source(&to_json(&compile(text))), text);
}

#[test]
fn parts_that_need_a_definition_get_one() {
    let mut program = compile(
        "rules R { when g => a }  structure S { a -s-> b -f-> c  a -f,m-> c }  tree T = H { S } -> R -> !a",
    );
    program.definitions.drain(..2);
    assert_snapshot!(source(&to_json(&program)), @r"
    tree T = H { T_part_2 } -> T_part -> !a

    rules T_part {
      when g => a
    }

    structure T_part_2 {
      a -s-> b
      a -f,m-> c
      b -f-> c
    }
    ");
}

fn random_expression(rng: &mut Rng, definitions: usize, depth: usize) -> String {
    let choice = if depth == 0 { rng.usize(..5) } else { rng.usize(..12) };
    if choice == 0 && definitions > 0 {
        return format!("D{}", rng.usize(..definitions));
    }
    let mut next = || random_expression(rng, definitions, depth - 1);
    match choice {
        0..5 => ["a", "b", "part", "c(x = 1)", "[p | !q]", "p", "`F`"][rng.usize(..7)].into(),
        5 => format!("!{}", next()),
        6 | 7 => format!("({} -> {})", next(), next()),
        8 => format!("({} ? {})", next(), next()),
        9 => format!("({} *d {})", next(), next()),
        10 => format!("(if {} then {} else {})", next(), next(), next()),
        _ => format!("H {{ {}, {} }}", next(), next()),
    }
}

fn random_definition(rng: &mut Rng, index: usize) -> String {
    let mut next = || random_expression(&mut rng.fork(), index, rng.usize(..3));
    let [w, x, y, z] = [next(), next(), next(), next()];
    match rng.usize(..5) {
        0 => format!("rules D{index} {{ when p => {x} }}\n"),
        1 => format!("rules D{index} {{ when p & q => {x} when (p => q) => {y} else => {z} }}\n"),
        2 => {
            let extra = ["", "n -f-> o", "n -f-> a  o -f-> k", "o -m-> a"][rng.usize(..4)];
            let nodes = format!("node n = {w} node o = {x} node k = {y}");
            format!("structure D{index} {{ {nodes} n -s-> o -s-> a -d,f-> k {extra} }}\n")
        }
        _ => format!("tree D{index} = {}\n", random_expression(rng, index, 3)),
    }
}

#[test]
fn random_programs_come_back_with_the_same_graphs_and_world() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let text: String = (0..4).map(|index| random_definition(&mut rng, index)).collect();
        let mut program = compile(&text);
        // As if the others were imported.
        program.definitions.drain(..rng.usize(..4));
        let again = compile(&source(&to_json(&program)));
        assert!(again.definitions.len() >= program.definitions.len());
        for (left, right) in program.definitions.iter().zip(&again.definitions) {
            assert_eq!(left.name, right.name, "{text}");
            assert_eq!(spell_out(&left.structure), spell_out(&right.structure), "{text}");
        }
        // A condition that only formulas imply may come back declared.
        let mut world = World::clone(&again.world);
        world.types.retain(|name, _| program.world.types.contains_key(name));
        assert_eq!(*program.world, world, "{text}");
    }
}

#[test]
fn depth_past_the_limit_of_source_text_comes_back() {
    let hosts: String = (1..1200).map(|n| format!("tree D{n} = H {{ D{} }}\n", n - 1)).collect();
    let mut hosts = compile(&format!("tree D0 = a\n{hosts}"));
    hosts.definitions.drain(..1199);
    assert_eq!(source(&to_json(&hosts)).matches('H').count(), 1199);

    let arc = |n: usize| format!("a{n} -{}-> a{}\n", ["s", "f"][n % 2], n + 1);
    let json =
        to_json(&compile(&format!("structure S {{ {} }}", (0..3000).map(arc).collect::<String>())));
    assert_eq!(to_json(&compile(&source(&json))), json);
}

#[test]
fn a_graph_that_no_file_could_give_is_refused() {
    let json = to_json(&compile("condition c  tree T = c -> Go"));
    let refusals = [
        json.replace("Go", "c"),
        json.replace("Go", "T"),
        json.replace("Go", r"a\nb"),
        "{\n  \"format\": \"dstruct\", é".into(),
        "{}".into(),
    ];
    assert_snapshot!(refusals.map(|json| refusal(&json)).join("\n"), @r#"
    1:1: misused-name: no source file has this graph: a name in `T` stands for two things, or is not in Unicode's form NFC
    1:1: recursive-definition: no source file has this graph: `T` uses itself
    1:1: syntax: no source file has this graph: this name has no closing backtick
    2:24: syntax: key must be a string
    1:1: syntax: this is not a dstruct graph: its `format` is not "dstruct"
    "#);
}

#[test]
fn a_condition_stays_volatile_by_its_attribute_or_by_its_library() {
    let text = "use nav2_jazzy
@volatile condition Die, Stuck like IsStuck
condition GoalUpdated, Timer like TimeExpired, Plain
tree T = Die -> Stuck -> GoalUpdated -> Timer -> Plain -> GlobalUpdatedGoal";
    let json = to_json(&compile(text));
    assert_eq!(json.matches("\"volatile\": true").count(), 2, "{json}");
    for program in [compile(text), compile(&source(&json))] {
        let nodes = program.definitions[0].structure.nodes().iter();
        let volatile = nodes.map(|node| node.call.ty.as_ref().unwrap().is_volatile);
        assert_eq!(Vec::from_iter(volatile), [true, true, true, true, false, true]);
    }
}

#[test]
fn a_constant_that_would_throw_comes_back_as_a_variable() {
    let text = "key k: 0..3
        tree P(in n: 0..3, var u: 0..2) = [n != 0 & k / n > 1] -> [n < 3] -> [u := n]
        tree T = P(n = 0) ? P(n = 3)";
    let again = source(&to_json(&compile(text)));
    assert!(again.contains("k / `given 0` > 1") && again.contains(":= `given 3`]"), "{again}");
    assert_eq!(source(&to_json(&compile(&again))), again);
}
