"""Generates code, and holds it to what compilers, linters and rustfmt accept."""

import re
import subprocess
import sys
from pathlib import Path

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
DIALECTS = [
    ["gcc", "-std=c99", "-xc"],
    ["clang", "-std=c99", "-xc"],
    ["g++", "-std=c++11", "-xc++"],
    ["clang++", "-std=c++20", "-xc++"],
]


def run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        output = done.stdout[:3000] + done.stderr[:6000]
        sys.exit(f"This failed: {' '.join(map(str, command))}\n{output}")
    return done.stdout


def generate(source: Path, folder: Path, leaves: str | None = None) -> tuple[Path, Path]:
    """The header and the Rust file, which a second run must give again."""
    outputs = folder / f"{source.stem}.h", folder / f"{source.stem}.rs"
    for language, output in zip(["c", "rust"], outputs, strict=True):
        command = ["dstruct", "compile", source, "--emit", language, "--message-format=short"]
        command += ["--leaves", leaves] if leaves else []
        run(*command, "-o", output)
        assert run(*command) == output.read_text(), f"{output} is not the same each time"
    return outputs


def refusals(source: Path) -> dict[int, str]:
    """The lines of a file that cannot be generated, each with one reason."""
    command = ["dstruct", "compile", source, "--emit", "c", "--message-format=short"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    errors = re.findall(r":(\d+):\d+: error\[([\w-]+)\]: (.*)", done.stderr)
    assert done.returncode == bool(errors), done.stderr[-2000:]
    assert all(code == "cannot-export" for _, code, _ in errors), errors
    return {int(line): reason for line, _, reason in errors}


def lint(header: Path, rust: Path) -> None:
    for dialect in DIALECTS:
        run(*dialect, *STRICT, "-fsyntax-only", header)
    for edition in ["2021", "2024"]:
        run("rustfmt", "--check", "--config-path", empty_config(rust), "--edition", edition, rust)
    crate = rust.with_name("bare.rs")
    crate.write_text(
        "//! Needs only `core`.\n#![no_std]\n#![forbid(unsafe_code)]\n#![warn(missing_docs)]\n"
        f'include!("{rust.name}");\n'
    )
    options = ["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Dwarnings"]
    run("clippy-driver", *options, "--out-dir", rust.parent, crate)


def empty_config(beside: Path) -> Path:
    config = beside.with_name("rustfmt.toml")
    config.touch()
    return config
