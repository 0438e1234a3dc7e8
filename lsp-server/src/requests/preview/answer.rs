//! A picture as JSON.

use dstruct_ide::{Controls, Inputs, KeyUses, Leaf, Picture, Run, Script, Simulation, Standing};
use dstruct_model::{Enum, Label, Name, State};
use serde_json::{Value, json};

use crate::snapshot::Snapshot;

pub(super) fn picture(snapshot: &Snapshot<'_>, name: &str, picture: Picture) -> Value {
    let nodes = picture.nodes.iter().map(|node| {
        json!({ "id": node.id, "label": node.label, "location": snapshot.location(node.location) })
    });
    let selection = picture.run.map(|run| match run {
        Ok(Run { selection, action }) => json!({
            "path": selection.path,
            "selected": selection.selected,
            "action": *action,
            "returned": selection.returned.as_ref().map(Label::as_str),
        }),
        Err(error) => json!({ "error": error.to_string() }),
    });
    let counterexamples = picture.counterexamples.iter().map(|run| {
        let steps: Value = run.steps.iter().map(|(state, action)| step(state, action)).collect();
        json!({
            "title": run.claim,
            "loopStart": run.loop_start,
            "failingStep": run.failing_step,
            "steps": steps,
        })
    });
    let verdicts = picture.verdicts.iter().map(|Standing { claim, verdict, headline }| {
        json!({ "claim": claim, "verdict": verdict, "headline": headline })
    });
    json!({
        "name": name,
        "broken": false,
        "summary": picture.summary,
        "svg": picture.svg,
        "nodes": nodes.collect::<Value>(),
        "cursorNodes": picture.cursor_nodes,
        "inputs": inputs(&picture.inputs),
        "selection": selection,
        "verdicts": verdicts.collect::<Value>(),
        "counterexamples": counterexamples.collect::<Value>(),
        "scripts": picture.scripts.into_iter().map(script).collect::<Value>(),
        "view": view(picture.view),
        "bestView": view(picture.best_view),
        "whole": picture.is_whole,
        "keys": picture.keys,
        "key": picture.key.map(key),
        "simulation": picture.simulation.map(simulation),
    })
}

pub(crate) fn script(Script { title, steps, loop_start, failing_step }: Script) -> Value {
    json!({ "title": title, "steps": steps, "loopStart": loop_start, "failingStep": failing_step })
}

fn view(view: dstruct_draw::View) -> &'static str {
    match view {
        dstruct_draw::View::Graph => "graph",
        dstruct_draw::View::Tree => "tree",
    }
}

fn key(KeyUses { name, writers, readers, others, is_outermost, value }: KeyUses) -> Value {
    json!({
        "name": name,
        "writers": writers,
        "readers": readers,
        "others": others,
        "isOutermost": is_outermost,
        "value": value,
    })
}

fn simulation(Simulation { status, events, error, caveat, controls }: Simulation) -> Value {
    let Controls { leaves, timers, conditions, enums } = &controls;
    json!({
        "status": status,
        "events": events,
        "error": error,
        "caveat": caveat,
        "leaves": leaves.iter().map(leaf).collect::<Value>(),
        "timers": names(timers),
        "conditions": names(conditions),
        "enums": self::enums(enums),
    })
}

fn leaf(Leaf { id, name, title, is_condition, is_running, results }: &Leaf) -> Value {
    let results = results.iter().map(|result| result.as_ref().map(Label::as_str));
    json!({
        "id": id.index(),
        "name": **name,
        "title": **title,
        "isCondition": is_condition,
        "isRunning": is_running,
        "results": results.collect::<Value>(),
    })
}

fn enums(enums: &[Enum]) -> Value {
    enums.iter().map(|one| json!({ "name": *one.name, "values": names(&one.values) })).collect()
}

fn inputs(Inputs { conditions, enums, actions }: &Inputs) -> Value {
    let actions = actions.iter().map(|(name, labels)| {
        json!({ "name": **name, "labels": labels.iter().map(Label::as_str).collect::<Value>() })
    });
    json!({
        "conditions": names(conditions),
        "enums": self::enums(enums),
        "actions": actions.collect::<Value>(),
    })
}

fn step(state: &State, action: &str) -> Value {
    let returns = state.returns.iter().map(|(name, label)| (name.as_str(), label.as_str()));
    json!({ "true": names(&state.truths), "returns": returns.collect::<Value>(), "action": action })
}

fn names<'a>(names: impl IntoIterator<Item = &'a Name>) -> Value {
    names.into_iter().map(Name::as_str).collect()
}
