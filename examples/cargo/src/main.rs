//! Ticks the tree that `build.rs` compiled, as a robot's world changes.

use dstruct_runtime::{Error, Graph, State};

fn main() -> Result<(), Error> {
    let graph = Graph::from_json(include_str!(concat!(env!("OUT_DIR"), "/vacuum.json")))?;
    let vacuum = graph.structure("Vacuum")?;
    let mut state = State::new();
    for news in ["dirty", "low", "docked"] {
        state.set(news, true);
        println!("{news}: {}", vacuum.select(&state).node().action());
    }
    Ok(())
}
