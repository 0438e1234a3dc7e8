"""Writes the leaves of generated trees, and runs them on the steps of `dstruct tick`.

A driver reads a step a line: `T` or `H` with the tree's number, then `NAME=DIGITS` for what each
call returns and `NAME:NUMBER` for the clock and the keys. It answers with `EVENT:NAME`s and the
status. Names are in hexadecimal. A leaf goes by its `id` port, or else by its function's name.
"""

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from toolchains import DIALECTS, STRICT, run

HERE = Path(__file__).parent
# Every timer's period. Steps without `elapsed` take so little that all together are shorter.
PERIOD, MOMENT = 100, 3
INTEGER_KEYS = ["p", "q", "n", "mode", "wait"]


@dataclass
class Suite:
    """Trees of one file, each with its steps."""

    source: Path
    runs: list[tuple[str, list[dict]]]
    enums: dict[str, list[str]] = field(default_factory=dict)
    # Functions that `dstruct tick` has no events for: signals, and conditions in models.
    silent: set[str] = field(default_factory=set)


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
            "uint32_t": 'return (uint32_t)number("clock", 0);',
            "void": "longjmp(thrown, 1);",
        }.get(returns, f"return ({returns})check({who});")
        unused = "".join(f"(void){name}; " for name in names)
        code.append(f"{returns} {name}_{leaf}({params}) {{ {unused}{body} }}")
    fields = re.search(rf"typedef struct {name} {{(.*?)}} {name};", header, re.DOTALL)[1]
    keys = [key for key in INTEGER_KEYS if f" {key};" in fields]
    sets = "".join(f'tree.{key} = (int32_t)number("{key}", tree.{key}); ' for key in keys)
    code.append(
        f"static int step_{name}(int is_halt) {{ static {name} tree = {{0}}; {sets}"
        f"if (is_halt) {{ {name}_halt(&tree, NULL); return 0; }} "
        f"return {name}_tick(&tree, NULL); }}"
    )
    return "\n".join(code)


def rust_leaves(module: str, name: str, enums: dict[str, list[str]]) -> tuple[str, str]:
    """The impls for one module, and an expression for its `Tree`."""
    leaves = re.search(r"pub trait Leaves[^{]*{(}|.*?\n    })", module, re.DOTALL)[1]
    methods = []
    for leaf, params, returns in re.findall(r"fn (\w+)\(([^)]*)\)(?: -> (\S+))?;", leaves):
        who = "id" if re.search(r"\bid:", params) else f'"{plain(leaf)}"'
        values = ", ".join(f"{returns}::{value.title()}" for value in enums.get(leaf, ()))
        body = {
            "Status": f"self.action({who}, call)",
            "": f"self.action({who}, call);",
            "bool": f"Driver::check(self, {who}) == 1",
            "u32": 'self.number("clock").unwrap() as u32',
            "!": "self.throw()",
        }.get(returns, f"[{values}][self.check({who})]")
        params = params.replace("T::", f"<Self as {name}::Types>::")
        methods.append(f"fn {leaf}({params}) -> {returns or '()'} {{ {body} }}")
    code = f"impl {name}::Leaves for Driver {{ {' '.join(methods)} }}"
    state, generic = re.search(r"pub struct (\w+)(<?)", module).groups()
    if generic:
        types = re.findall(r"^ +type (\w+):", module, re.MULTILINE)
        types = " ".join(f"type {it} = String;" for it in types)
        code += f"\nimpl {name}::Types for Driver {{ {types} }}"
    keys = [key for key in INTEGER_KEYS if f"pub {key}:" in module]
    sets = "".join(
        f'if let Some(it) = user.number("{key}") {{ tree.{key} = it as _; }} ' for key in keys
    )
    return code, (
        f"{{ let mut tree = {name}::{state}{'::<Driver>' * bool(generic)}::new(); "
        f"Box::new(move |user, is_halt| {{ {sets}"
        "if is_halt { tree.halt(user); 0 } else { tree.tick(user) as usize } }) }"
    )


def build(suite: Suite, header: Path, rust: Path) -> list[Path]:
    """The C under sanitizers, the same as optimised C++, and the Rust with overflow checks."""
    folder, names = header.parent, [name for name, _ in suite.runs]
    text = header.read_text()
    leaves = "\n".join(c_leaves(text, name) for name in names)
    table = f"static int (*const trees[])(int) = {{{', '.join(f'step_{it}' for it in names)}}};"
    (folder / "leaves.h").write_text(f'#include "{header.name}"\n{leaves}\n{table}\n')
    options = [*STRICT, "-I", folder, HERE / "driver.c", "-o"]
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    run(*DIALECTS[0], *sanitizers, *options, folder / "in-c")
    run(*DIALECTS[3], "-O2", *options, folder / "in-cpp")
    link_bare(header, names)

    text = rust.read_text()
    modules = re.findall(r"^pub mod (\w+) {(.*?)^}", text, re.DOTALL | re.MULTILINE)
    modules = {plain(name): (module, name) for name, module in modules}
    impls, trees = zip(
        *(rust_leaves(*modules[plain(it)], suite.enums) for it in names), strict=True
    )
    statuses = re.findall(r"^    (\w+),", re.search(r"enum Status {.*?}", text, re.DOTALL)[0], re.M)
    (folder / "leaves.rs").write_text(
        f'include!("{rust.name}");\n'
        f"const STATUSES: &[Status] = &[{', '.join(f'Status::{it}' for it in statuses)}];\n"
        + "\n".join(impls)
        + f"\nfn trees() -> Vec<Tree> {{ vec![{', '.join(trees)}] }}\n"
    )
    driver = shutil.copy(HERE / "driver.rs", folder)
    run("rustc", "--edition=2024", "-Awarnings", driver, "-o", folder / "in-rust")
    return [folder / name for name in ["in-c", "in-cpp", "in-rust"]]


def link_bare(header: Path, names: list[str]) -> None:
    """All that the optimised code needs from outside is the user's functions."""
    entries = "".join(
        f"void use_{it}({it} *tree) {{ {it}_tick(tree, 0); {it}_halt(tree, 0); }}\n" for it in names
    )
    source, objects = header.with_name("bare.c"), header.with_name("bare.o")
    source.write_text(f'#include "{header.name}"\n{entries}')
    run(*DIALECTS[0], *STRICT, "-O2", "-ffreestanding", "-c", source, "-o", objects)
    needed = run("nm", "--undefined-only", "--format=just-symbols", objects).split()
    leaves = [
        f"-Wl,--defsym={it}=0" for it in needed if it.rpartition("_")[0].startswith(tuple(names))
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


def tick(program: Path, suite: Suite, header: Path) -> list[list[dict]]:
    """Each run's lines as `dstruct tick --json` prints them, but with `plain` names."""
    enum = re.search(r"DSTRUCT_SKIPPED(.*?)}", header.read_text(), re.DOTALL)[1]
    statuses = [None, "s", "f", "skipped", *re.findall(r"dstruct_(\w+)", enum.lower())]
    script = []
    for number, (_, steps) in enumerate(suite.runs):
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
            numbers = step.get("keys", {}) | {"clock": clock % 2**32}
            words = [f"{plain(name).encode().hex()}={plan}" for name, plan in plans.items()]
            words += [f"{name.encode().hex()}:{value}" for name, value in numbers.items()]
            script.append(f"{'H' if step.get('halt') else 'T'}{number} {' '.join(words)} \n")
    lines = iter(run(program, stdin="".join(script)).splitlines())

    def answer(line: str) -> dict:
        *words, status = line.split()
        events = [(it.split(":")[0], bytes.fromhex(it.split(":")[1]).decode()) for it in words]
        events = [
            {"event": kind, "node": name} for kind, name in events if name not in suite.silent
        ]
        if status == "threw":
            return {"status": None, "events": events, "error": ""}
        return {"status": statuses[int(status)], "events": events}

    return [[answer(next(lines)) for _ in steps] for _, steps in suite.runs]
