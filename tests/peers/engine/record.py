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
        "ticks-lyrical": ticks.of_trees("lyrical", 600 * scale),
        "ticks-jazzy": ticks.of_trees("jazzy", 150 * scale),
        "ticks-kilted": ticks.of_trees("kilted", 150 * scale),
        "ticks-humble": ticks.of_trees("humble", 300 * scale),
        "ticks-4_8": ticks.of_trees("4_8", 100 * scale),
        "ticks-3_8": ticks.of_trees("3_8", 100 * scale),
        "ticks-writes": ticks.of_writes(300 * scale),
        "ticks-subtrees": ticks.of_trees_to_import(100 * scale),
        "ticks-source": ticks.of_source(50 * scale),
        "loading-lyrical": loading.of_documents("lyrical", 420 * scale),
        "loading-jazzy": loading.of_documents("jazzy", 108 * scale),
        "loading-kilted": loading.of_documents("kilted", 108 * scale),
        "loading-humble": loading.of_documents("humble", 216 * scale),
        "scripts": scripts.of_scripts(4000 * scale),
        "literals": scripts.of_literals(1500 * scale),
        "key-types": keys.of_types(200 * scale),
        "key-reads": keys.of_reads(200 * scale),
    }
    for release in ["humble", "jazzy", "kilted", "lyrical", "4_8"]:
        recordings[f"node-types-{release}"] = node_types.of_release(release)
    for name, recording in recordings.items():
        lines = [json.dumps(it, ensure_ascii=False, separators=(",", ":")) for it in recording]
        (folder / f"{name}.jsonl").write_text("\n".join([*lines, ""]), encoding="utf-8")
        print(f"{name}: {len(lines) - 1} cases")


if __name__ == "__main__":
    main()
