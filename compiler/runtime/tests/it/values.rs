//! Selections with keys and variables, and graphs whose expressions are spoilt.

use dstruct_runtime::{Graph, Scalar, State};

/// ```text
/// tree Guard = [health < FLEE] -> [mood := wary] -> Run
///   ? [ammo > 0] -> Shoot(cost = 2) -> [60 / ammo >= speed] -> Taunt
/// ```
/// The arcs to the second branch from the rest of the first are left out.
const GUARD: &str = r#"{"format": "dstruct", "version": 1,
  "constants": [{"name": "FLEE", "value": 30}],
  "keys": [{"name": "health", "type": "0..100", "range": {"min": 0, "max": 100}},
           {"name": "speed", "type": "double"}],
  "variables": [{"name": "ammo", "type": "0..6", "range": {"min": 0, "max": 6}, "initial": 6},
                {"name": "mood", "type": "alert", "initial": {"member": "calm"}}],
  "enums": [{"name": "alert", "values": ["calm", "wary"]}],
  "actions": [{"name": "Shoot", "ports": ["cost"], "effects": [{"on": "success", "assignments": [
    {"target": {"key": "ammo"}, "value": {"op": "-", "args": [{"key": "ammo"}, {"local": "cost"}]}}]}]}],
  "structures": [{"name": "Guard", "nodes": [
    {"id": 0, "action": "health < FLEE", "kind": "condition", "formula":
      {"compare": "<", "left": {"key": "health"}, "right": {"constant": "FLEE", "value": 30}}},
    {"id": 1, "action": "mood := wary", "kind": "action", "assignments": [
      {"target": {"key": "mood"}, "value": {"member": "wary"}}]},
    {"id": 2, "action": "Run", "kind": "action"},
    {"id": 3, "action": "ammo > 0", "kind": "condition", "formula":
      {"compare": ">", "left": {"key": "ammo"}, "right": 0}},
    {"id": 4, "action": "Shoot", "kind": "action", "args": {"cost": 2}},
    {"id": 5, "action": "60 / ammo >= speed", "kind": "condition", "formula":
      {"compare": ">=", "left": {"op": "/", "args": [60, {"key": "ammo"}]}, "right": {"key": "speed"}}},
    {"id": 6, "action": "Taunt", "kind": "action"}],
   "edges": [{"source": 0, "target": 1, "label": "s"}, {"source": 1, "target": 2, "label": "s"},
     {"source": 0, "target": 3, "label": "f"}, {"source": 3, "target": 4, "label": "s"},
     {"source": 4, "target": 5, "label": "s"}, {"source": 5, "target": 6, "label": "s"}]}]}"#;

fn select(state: &State) -> Result<(String, Vec<(String, Scalar)>), String> {
    let graph = Graph::from_json(GUARD).unwrap();
    let guard = graph.structure("Guard").unwrap();
    let selection = guard.try_select(state).map_err(|error| error.to_string())?;
    let assigned = selection.assigned().map(|(key, value)| (key.into(), value));
    Ok((selection.node().action().into(), assigned.collect()))
}

fn shooting() -> State {
    State::new().value("health", 30).value("speed", 14.5).returns("Shoot", "s").clone()
}

#[test]
fn later_tests_see_what_the_path_has_assigned() {
    assert_eq!(select(&State::new()), Ok(("Run".into(), vec![("mood".into(), "wary".into())])));
    assert_eq!(select(shooting().running("Shoot")), Ok(("Shoot".into(), vec![])));
    // 60 / 4 is enough, where 60 / 6 would not be.
    assert_eq!(select(&shooting()), Ok(("Taunt".into(), vec![("ammo".into(), 4.into())])));
}

#[test]
fn a_state_takes_over_what_was_assigned() {
    let (graph, mut state) = (Graph::from_json(GUARD).unwrap(), shooting());
    let guard = graph.structure("Guard").unwrap();
    for left in [4, 2] {
        let selection = guard.select(&state);
        assert_eq!(Vec::from_iter(selection.assigned()), [("ammo", left.into())]);
        state.values(selection.assigned());
    }
    let thrown = guard.select(&state);
    assert_eq!(thrown.error().unwrap().to_string(), "at `60 / ammo >= speed`: division by zero");
    assert_eq!(thrown.returned(), None);
}

#[test]
fn a_value_that_does_not_fit_is_reported() {
    for (key, value, cause) in [
        (
            "ammo",
            Scalar::from(1),
            "at `Shoot(cost = 2)`: `ammo` cannot be -1, since its type is `0..6`",
        ),
        ("health", 101.into(), "`health` cannot be 101"),
        ("health", i64::MIN.into(), "`health` cannot be -9"),
        ("health", 0.5.into(), "`health` cannot be 0.5"),
        ("health", true.into(), "`health` cannot be true"),
        ("mood", "cross".into(), "`mood` cannot be \"cross\""),
        ("speed", "fast".into(), "\"fast\""),
        ("speed", f64::NAN.into(), "NaN"),
    ] {
        let error = select(shooting().value(key, value)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let untyped = Graph::from_json(&GUARD.replace(r#", "type": "double""#, "")).unwrap();
    let state = State::new().value("health", 99).returns("Shoot", "s").clone();
    let error = untyped.structure("Guard").unwrap().try_select(&state).unwrap_err().to_string();
    assert!(error.ends_with("`speed` has no value"), "{error}");
}

#[test]
fn a_spoilt_expression_or_type_is_refused_with_its_cause() {
    let right = r#""right": 0"#;
    for (from, to, cause) in [
        (right, r#""right": "x""#, "in `[ammo > 0]`, `>` cannot compare an integer with a string"),
        (right, r#""right": {"key": "amo"}"#, "`amo` is not among the `keys` or `variables`"),
        (right, r#""right": {"op": "abs", "args": [true]}"#, "takes integers, not a Boolean"),
        (right, r#""right": {"op": "abs", "args": [1, 2]}"#, "takes 1 `args`, not 2"),
        (right, r#""right": {"op": "^", "args": [1, 2]}"#, "no `op` `^`"),
        (right, r#""right": {"key": "ammo", "op": "-"}"#, "exactly one of"),
        (right, r#""right": 9007199254740992"#, "is beyond"),
        (right, r#""right": null"#, "expected a number"),
        (right, r#""right": 0, "bare": true"#, "can be `bare`"),
        (right, r#""rihgt": 0"#, "missing field `right`"),
        (r#"">=""#, r#""=>""#, "unknown variant `=>`"),
        (r#""constant": "FLEE""#, r#""constant": "RUN""#, "not among the `constants`"),
        (r#""value": 30"#, r#""value": 31"#, "another `value`"),
        (r#""member": "wary""#, r#""member": "warm""#, "no enum has the value `warm`"),
        (r#"{"member": "wary"}"#, "1", "holds a value of `alert`, but is assigned an integer"),
        (r#""target": {"key": "mood"}"#, r#""target": 1"#, "the `target` of an assignment"),
        (r#""local": "cost""#, r#""local": "price""#, "in `Shoot`, `price` is not a port"),
        (r#""initial": 6"#, r#""initial": 7"#, "`ammo` cannot start at 7"),
        (r#""max": 6"#, r#""max": 7"#, "has the `type` `0..6`, but the `range` 0..7"),
        (r#""double""#, r#""3..1""#, "the range 3..1 of `speed` is empty"),
        (r#""double""#, r#""0..9007199254740992""#, "goes beyond"),
        (r#""name": "mood""#, r#""name": "speed""#, "`speed` is declared twice"),
    ] {
        let error = Graph::from_json(&GUARD.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(error.contains(cause), "{to}: {error}");
    }
}

#[test]
fn the_deepest_expression_loads_on_a_small_stack() {
    let nested = |depth| {
        let opening = r#"{"op": "-", "args": ["#.repeat(depth);
        let right = format!(r#""right": {opening}7{}"#, "]}".repeat(depth));
        Graph::from_json(&GUARD.replace(r#""right": 0"#, &right))
    };
    let test = move || {
        let selected = |depth| {
            let graph = nested(depth).unwrap();
            graph.structure("Guard").unwrap().select(&shooting()).node().id()
        };
        assert_eq!([selected(198), selected(199)], [3, 6]);
        assert!(nested(100_000).unwrap_err().to_string().contains("more than 200 levels"));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}
