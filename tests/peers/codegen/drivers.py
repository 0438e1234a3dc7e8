"""Writes the leaves of generated trees, and runs them on the steps of `dstruct tick`.

A driver reads a step a line: `T` or `H` with the tree's number, then `NAME=DIGITS` for what each
call returns and `NAME:NUMBER` for the clock and the keys. It answers with `EVENT:NAME`s, then with
`NAME=VALUE` for each key, and with the status. Names and text are in hexadecimal, but a step gives
text as an index into WORDS. A double goes by its bits. A leaf goes by its `id` port, or else by its
function's name. `LEAFvalue:NUMBER` is what a leaf writes to its port `value`. `fresh:N` starts a
new tree, which in C is all zero if N is 0 and else comes from its constructor.
"""

import json
import re
import shutil
import struct
from dataclasses import dataclass, field
from pathlib import Path

from scripted import WORDS
from toolchains import DIALECTS, STRICT, run

HERE = Path(__file__).parent
# Every timer's period. Steps without `elapsed` take so little that all together are shorter.
PERIOD, MOMENT = 100, 3
WORD_LIST = ", ".join(map(json.dumps, WORDS))


@dataclass
class Suite:
    """Trees of one file, each with the steps of one run or more."""

    source: Path
    runs: list[tuple[str, list[dict]]]
    enums: dict[str, list[str]] = field(default_factory=dict)
    # Functions that `dstruct tick` has no events for: signals, and conditions in models.
    silent: set[str] = field(default_factory=set)
    # The name of the leaves that all trees share.
    leaves: str | None = None
    # The values of the keys that hold those of an enum.
    enum_keys: dict[str, list[str]] = field(default_factory=dict)

    @property
    def trees(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.runs))


def plain(name: str) -> str:
    """The same for a name in the source, in C and in Rust."""
    return re.sub(r"[_.]", "", name).lower() if re.fullmatch(r"[\w.]+", name, re.ASCII) else name


def c_leaves(header: str, name: str) -> str:
    code = []
    pattern = rf"^(\w+|enum \w+) {name}_(\w+)\(\s*(void \*user[^)]*)\);"
    for returns, leaf, params in re.findall(pattern, header, re.MULTILINE):
        names = re.findall(r"(\w+)\s*(?:,|$)", params)
        who = "id" if "id" in names else f'"{plain(leaf)}"'
        body = {
            "dstruct_status": f"return (dstruct_status)action({who}, call);",
            "bool": f"return check({who}) == 1;",
            "uint32_t": 'return (uint32_t)integer("clock");',
            "void": "stop(reason);",
        }.get(returns, f"return ({returns})check({who});")
        if output := re.search(r"(u?int\d+_t) \*value\b", params):
            given = f'"{plain(leaf)}value"'
            write = f"*value = ({output[1]})integer({given});"
            body = f'if (call != DSTRUCT_HALT && find({given}, ":")) {{ {write} }} {body}'
        unused = "".join(f"(void){name}; " for name in names)
        code.append(f"{returns} {name}_{leaf}({params}) {{ {unused}{body} }}")
    return "\n".join(code)


def c_step(header: str, name: str) -> str:
    fields = re.search(rf"typedef struct {name} {{(.*?)}} {name};", header, re.DOTALL)[1]
    fresh = f'if (find("fresh", ":")) {{ tree = integer("fresh") ? {name}_new() : zero; }} '
    sets, shows = fresh, ""
    types = r"bool|u?int\d+_t|double|const char|enum \w+"
    for ty, key in re.findall(rf"The \w+ `\w+`\.[^/]*/\n +({types}) \*?(\w+);", fields):
        kind = {"double": "real", "const char": "text"}.get(ty, "integer")
        cast = f"({ty})" * ty.startswith("enum")
        sets += f'if (find("{key}", ":")) {{ tree.{key} = {cast}{kind}("{key}"); }} '
        shows += f'show_{kind}("{key}", tree.{key}); '
    return (
        f"static int step_{name}(int is_halt) {{ static {name} tree = {{0}}, zero = {{0}}; "
        f"int status = 0; {sets}"
        f"if (is_halt) {{ {name}_halt(&tree, NULL); }} "
        f"else {{ status = {name}_tick(&tree, NULL); }} "
        f"{shows}return status; }}"
    )


def rust_leaves(code: str, module: str, enums: dict[str, list[str]]) -> str:
    """The impls of the traits that `code` declares and `module` has."""
    leaves = re.search(r"pub trait (?!Types)[^{]*{(}|.*?\n *})", code, re.DOTALL)[1]
    methods = []
    for leaf, params, returns in re.findall(r"fn (\w+)\(([^)]*)\)(?: -> (\S+))?;", leaves):
        who = "id" if re.search(r"\bid:", params) else f'"{plain(leaf)}"'
        values = ", ".join(f"{returns}::{value.title()}" for value in enums.get(leaf, ()))
        body = {
            "Status": f"self.action({who}, call)",
            "": f"self.action({who}, call);",
            "bool": f"Driver::check(self, {who}) == 1",
            "u32": 'self.number("clock").unwrap() as u32',
            "!": "self.throw(reason)",
        }.get(returns, f"[{values}][self.check({who})]")
        if re.search(r"\bvalue: &mut [iu]\d", params):
            body = f'if call != Call::Halt {{ self.set("{plain(leaf)}value", value); }} {body}'
        params = params.replace("T::", f"<Self as {module}::Types>::")
        methods.append(f"fn {leaf}({params}) -> {returns or '()'} {{ {body} }}")
    impls = f"impl {module}::Leaves for Driver {{ {' '.join(methods)} }}\n"
    if types := re.findall(r"^ +type (\w+):", code, re.MULTILINE):
        types = " ".join(f"type {it} = String;" for it in types)
        impls += f"impl {module}::Types for Driver {{ {types} }}\n"
    return impls


def rust_tree(module: str, name: str) -> str:
    """An expression for its `Tree`."""
    state, generic = re.search(r"pub struct (\w+)(<?)", module).groups()
    keys = re.findall(r"pub (\w+): (?:bool|[iu]\d+|f64|T::Text|[A-Z]\w+),", module)
    sets = "".join(f'user.set("{key}", &mut tree.{key}); ' for key in keys)
    shows = "".join(f'print!("{key}={{}} ", tree.{key}.show()); ' for key in keys)
    return (
        f"{{ let mut tree = {name}::{state}{'::<Driver>' * bool(generic)}::new(); "
        "Box::new(move |user, is_halt| { "
        f'if user.number("fresh").is_some() {{ tree = Default::default(); }} {sets}'
        "let status = if is_halt { tree.halt(user); 0 } else { tree.tick(user) as usize }; "
        f"{shows}status }}) }}"
    )


def build(suite: Suite, header: Path, rust: Path) -> list[Path]:
    """The C under sanitizers, the same as optimised C++, and the Rust with overflow checks."""
    folder, names = header.parent, suite.trees
    text = header.read_text()
    prefixes = [suite.leaves] if suite.leaves else names
    leaves = "\n".join([c_leaves(text, it) for it in prefixes] + [c_step(text, it) for it in names])
    table = f"static int (*const trees[])(int) = {{{', '.join(f'step_{it}' for it in names)}}};"
    (folder / "words.h").write_text(f"static const char *const words[] = {{{WORD_LIST}}};\n")
    (folder / "leaves.h").write_text(f'#include "{header.name}"\n{leaves}\n{table}\n')
    options = [*STRICT, "-I", folder, HERE / "driver.c", "-o"]
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    run(*DIALECTS[0], *sanitizers, *options, folder / "in-c")
    run(*DIALECTS[3], "-O2", *options, folder / "in-cpp")
    link_bare(header, names, prefixes)

    text = rust.read_text()
    modules = re.findall(r"^pub mod (\w+) {(.*?)^}", text, re.DOTALL | re.MULTILINE)
    modules = {plain(name): (module, name) for name, module in modules}
    modules = [modules[plain(it)] for it in names]
    with_traits = [(text, modules[0][1])] if suite.leaves else modules
    impls = [rust_leaves(code, name, suite.enums) for code, name in with_traits]
    trees = [rust_tree(module, name) for module, name in modules]
    statuses = re.findall(r"^    (\w+),", re.search(r"enum Status {.*?}", text, re.DOTALL)[0], re.M)
    for enum, body in re.findall(r"^pub enum (\w+) {(.*?)^}", text, re.DOTALL | re.MULTILINE):
        values = ", ".join(f"{enum}::{it}" for it in re.findall(r"^    (\w+),", body, re.MULTILINE))
        impls.append(f"key!({enum}: |at| [{values}][at as usize], |&it| (it as u8).to_string());")
    (folder / "leaves.rs").write_text(
        f'include!("{rust.name}");\n'
        f"const WORDS: &[&str] = &[{WORD_LIST}];\n"
        f"const STATUSES: &[Status] = &[{', '.join(f'Status::{it}' for it in statuses)}];\n"
        + "\n".join(impls)
        + f"\nfn trees() -> Vec<Tree> {{ vec![{', '.join(trees)}] }}\n"
    )
    driver = shutil.copy(HERE / "driver.rs", folder)
    run("rustc", "--edition=2024", "-Awarnings", driver, "-o", folder / "in-rust")
    return [folder / name for name in ["in-c", "in-cpp", "in-rust"]]


def link_bare(header: Path, names: list[str], prefixes: list[str]) -> None:
    """All that the optimised code needs from outside is the user's functions."""
    entries = "".join(
        f"void use_{it}({it} *tree) {{ {it}_tick(tree, 0); {it}_halt(tree, 0); }}\n" for it in names
    )
    source, objects = header.with_name("bare.c"), header.with_name("bare.o")
    source.write_text(f'#include "{header.name}"\n{entries}')
    run(*DIALECTS[0], *STRICT, "-O2", "-ffreestanding", "-c", source, "-o", objects)
    needed = run("nm", "--undefined-only", "--format=just-symbols", objects).split()
    leaves = [
        f"-Wl,--defsym={it}=0" for it in needed if it.rpartition("_")[0].startswith(tuple(prefixes))
    ]
    program = header.with_name("bare")
    run(
        "gcc",
        "-nostdlib",
        "-static",
        f"-Wl,--entry=use_{names[0]}",
        *leaves,
        objects,
        "-o",
        program,
    )


def encode(value: float | str) -> int:
    if isinstance(value, float):
        return struct.unpack("q", struct.pack("d", value))[0]
    return WORDS.index(value) if isinstance(value, str) else int(value)


def decode(value: str) -> float | str:
    if value.startswith("r"):
        return struct.unpack("d", struct.pack("q", int(value[1:])))[0]
    return bytes.fromhex(value[1:]).decode() if value.startswith("t") else int(value)


def tick(program: Path, suite: Suite, header: Path) -> list[list[dict]]:
    """Each run's lines as `dstruct tick --json --keys` prints them, but with `plain` names."""
    enum = re.search(r"DSTRUCT_SKIPPED(.*?)}", header.read_text(), re.DOTALL)[1]
    statuses = [None, "s", "f", "skipped", *re.findall(r"dstruct_(\w+)", enum.lower())]
    script = []
    for count, (tree, steps) in enumerate(suite.runs):
        number, fresh = suite.trees.index(tree), {"fresh": count % 2}
        # It wraps around during the run.
        clock = 2**32 - 3 * PERIOD
        for step in steps:
            clock += PERIOD if step.get("time passes") else MOMENT
            plans = dict.fromkeys([*step.get("true", ()), *step.get("elapsed", ())], "1")
            for name, values in suite.enums.items():
                plans[name] = next(str(at) for at, it in enumerate(values) if it in step["true"])
            for name, results in step.get("returns", {}).items():
                results = results if isinstance(results, list) else [results]
                plans[name] = "".join(str(statuses.index(it)) for it in results)
            numbers, fresh = step.get("keys", {}) | {"clock": clock % 2**32} | fresh, {}
            for name in numbers.keys() & suite.enum_keys.keys():
                numbers[name] = suite.enum_keys[name].index(numbers[name])
            for name, ports in step.get("outputs", {}).items():
                numbers[f"{plain(name)}value"] = ports["value"]
            words = [f"{plain(name).encode().hex()}={plan}" for name, plan in plans.items()]
            words += [f"{name.encode().hex()}:{encode(it)}" for name, it in numbers.items()]
            script.append(f"{'H' if step.get('halt') else 'T'}{number} {' '.join(words)} \n")
    lines = iter(run(program, stdin="".join(script)).splitlines())

    def answer(line: str) -> dict:
        *words, status = line.split()
        keys = {it.split("=")[0]: decode(it.split("=")[1]) for it in words if "=" in it}
        keys |= {it: values[keys[it]] for it, values in suite.enum_keys.items() if it in keys}
        events = [it.split(":") for it in words if ":" in it]
        events = [(kind, bytes.fromhex(name).decode()) for kind, name in events]
        events = [
            {"event": kind, "node": name} for kind, name in events if name not in suite.silent
        ]
        if status in ("threw", "overflowed"):
            return {"status": None, "events": events, "error": status}
        return {"status": statuses[int(status)], "events": events, "keys": keys}

    return [[answer(next(lines)) for _ in steps] for _, steps in suite.runs]
