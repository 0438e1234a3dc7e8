"""Gives seeded inputs to the engine, and writes them with its answers for `cargo test` to replay.

Usage: record.py FOLDER SCALE    SCALE multiplies the number of cases; the stored recordings have 1.

Only outcomes are kept, and none of the engine's messages or descriptions.
It needs ../ticks and ../btcpp on PYTHONPATH.
"""

import json
import sys
from pathlib import Path

import keys
import loading
import node_types
import scripts
import ticks


def main() -> None:
    folder, scale = Path(sys.argv[1]), int(sys.argv[2])
    recordings = {
        "ticks-lyrical": ticks.of_trees("lyrical", 800 * scale),
        "ticks-jazzy": ticks.of_trees("jazzy", 150 * scale),
        "ticks-writes": ticks.of_writes(300 * scale),
        "ticks-subtrees": ticks.of_trees_to_import(100 * scale),
        "ticks-source": ticks.of_source(50 * scale),
        "loading": loading.of_documents(420 * scale),
        "scripts": scripts.of_scripts(4000 * scale),
        "literals": scripts.of_literals(1500 * scale),
        "key-types": keys.of_types(200 * scale),
        "key-reads": keys.of_reads(200 * scale),
        "node-types-lyrical": node_types.of_release("lyrical"),
        "node-types-jazzy": node_types.of_release("jazzy"),
    }
    for name, recording in recordings.items():
        lines = [json.dumps(it, ensure_ascii=False, separators=(",", ":")) for it in recording]
        (folder / f"{name}.jsonl").write_text("\n".join([*lines, ""]), encoding="utf-8")
        print(f"{name}: {len(lines) - 1} cases")


if __name__ == "__main__":
    main()
